//! A block whose ports are not in its type.

use adder_base::{Error, Result, quoted};
use adder_ir::{PortShape, Type};
use rust_hdl_core::atom::AtomKind;
use rust_hdl_core::prelude::{Block, Logic, Probe};
use rust_hdl_core::signal::get_signal_id;

use super::engine::{Engine, Ports};
use super::pin::{Pin, signal_name};
use super::view::View;
use crate::netlist::check_port_width;

/// A block for any circuit, where even the widths are known only at run time.
///
/// It simulates and gives Verilog like any other. A parent's `#[hdl_gen]` code needs ports that
/// are fields, so inside a design use one of the other block types.
///
/// ```
/// # use adder_runtime::{Options, hdl::DynamicBlock};
/// let mut adder: DynamicBlock = Options::new().width(2).build()?.block()?;
/// adder.set("a", &[true, true])?;
/// adder.set("b", &[false, true])?;
/// assert!(rust_hdl_core::prelude::simulate(&mut adder, 10));
/// assert_eq!(adder.get("sum")?, [true, false]);
/// # Ok::<(), adder_runtime::Error>(())
/// ```
pub struct DynamicBlock {
    ports: Vec<DynamicPort>,
    engine: Engine,
}

impl DynamicBlock {
    /// Sets the value that an input takes next, bit 0 first. That of an array has element 0 first.
    ///
    /// # Errors
    /// Where there is no such input, or it has another width.
    pub fn set(&mut self, input: &str, bits: &[bool]) -> Result<()> {
        let port = self.ports.iter_mut().find(|port| port.shape.name == input && port.kind == AtomKind::InputParameter);
        let port = port.ok_or_else(|| Error::usage(format!("there is no input {}", quoted(input))))?;
        check_port_width(input, port.width(), bits)?;
        port.write(bits);
        Ok(())
    }

    /// The value of a port, bit 0 first.
    ///
    /// # Errors
    /// Where there is no such port.
    pub fn get(&self, port: &str) -> Result<&[bool]> {
        let found = self.ports.iter().find(|candidate| candidate.shape.name == port);
        Ok(&found.ok_or_else(|| Error::usage(format!("there is no port {}", quoted(port))))?.value)
    }
}

impl std::fmt::Debug for DynamicBlock {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.ports.iter().map(|port| (&port.shape.name, &port.value))).finish()
    }
}

impl Ports for DynamicBlock {
    fn holding(engine: Engine) -> Self {
        let netlist = engine.netlist();
        let clocks = netlist.clocking().ports().iter().map(|name| PortShape::wire(name));
        let inputs = clocks.chain(netlist.inputs().iter().map(|port| port.shape().clone()));
        let inputs = inputs.map(|port| DynamicPort::new(&port, AtomKind::InputParameter));
        let outputs = netlist.outputs().iter().map(|port| DynamicPort::new(port.shape(), AtomKind::OutputParameter));
        Self { ports: inputs.chain(outputs).collect(), engine }
    }

    fn engine(&self) -> &Engine {
        &self.engine
    }

    fn pins(&self) -> Vec<(&str, &dyn Pin)> {
        self.ports.iter().map(|port| (port.shape.name.as_str(), port as &dyn Pin)).collect()
    }

    fn parts(&mut self) -> (&mut Engine, Vec<&mut dyn Pin>) {
        (&mut self.engine, self.ports.iter_mut().map(|port| port as &mut dyn Pin).collect())
    }

    fn is_pending(&self) -> bool {
        self.engine.is_stale() || self.ports.iter().any(|port| port.changed || port.next != port.value)
    }

    fn update_pins(&mut self) {
        self.ports.iter_mut().for_each(Block::update_all);
    }

    fn have_pins_changed(&self) -> bool {
        self.ports.iter().any(|port| port.changed)
    }
}

crate::__block_traits!(impl [] DynamicBlock);

/// What `Signal` is for a width that is a constant.
struct DynamicPort {
    shape: PortShape,
    kind: AtomKind,
    /// RustHDL's number for each of its signals.
    ids: Vec<usize>,
    next: Vec<bool>,
    value: Vec<bool>,
    changed: bool,
    connected: bool,
}

impl DynamicPort {
    fn new(port: &PortShape, kind: AtomKind) -> Self {
        let (shape, value) = (port.clone(), vec![false; port.ty.bits]);
        let ids = value.chunks(port.element().bits).map(|_| get_signal_id()).collect();
        Self { shape, kind, ids, next: value.clone(), value, changed: false, connected: false }
    }
}

impl Pin for DynamicPort {
    fn width(&self) -> usize {
        self.value.len()
    }

    fn read(&self, bits: &mut [bool]) {
        bits.copy_from_slice(&self.next);
    }

    fn write(&mut self, bits: &[bool]) {
        self.next.copy_from_slice(bits);
    }

    fn has_risen(&self) -> bool {
        self.changed && self.value[0]
    }
}

impl Logic for DynamicPort {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.connected = true;
    }
}

impl Block for DynamicPort {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {
        self.changed = self.value != self.next;
        self.value.clone_from(&self.next);
    }

    fn has_changed(&self) -> bool {
        self.changed
    }

    fn accept(&self, _: &str, probe: &mut dyn Probe) {
        let (Self { kind, connected, changed, .. }, Type { signed, bits }) = (self, self.shape.element());
        for (element, (value, &id)) in self.value.chunks(bits).zip(&self.ids).enumerate() {
            let view = View { kind: *kind, id, value, signed, connected: *connected, changed: *changed };
            probe.visit_atom(&signal_name(&self.shape, element), &view);
        }
    }
}
