//! Simulates a block from its gates.

use std::sync::Arc;

use adder_ir::{Clocking, Controls, Net, Netlist, Simulation};
use rust_hdl_core::atom::AtomKind;
use rust_hdl_core::prelude::{Block, Probe};
use rust_hdl_core::signal::get_signal_id;

use super::design::Design;
use super::pin::Pin;
use super::view::View;

/// How the shared code reaches a block's fields.
pub trait Ports {
    /// A block with fresh ports.
    fn holding(engine: Engine) -> Self;
    /// Its gates.
    fn engine(&self) -> &Engine;
    /// Any clock, enable and reset, the inputs, then the outputs, with their names.
    fn pins(&self) -> Vec<(&str, &dyn Pin)>;
    /// The same to write to.
    fn parts(&mut self) -> (&mut Engine, Vec<&mut dyn Pin>);
    /// Whether the gates may have something to do. A simulation updates a block far more often
    /// than its inputs change.
    fn is_pending(&self) -> bool;
    /// `Block::update_all` on every port.
    fn update_pins(&mut self);
    /// `Block::has_changed` of any port. No gate changes unless an input has.
    fn have_pins_changed(&self) -> bool;
}

/// The values on the nets of one instance.
pub struct Engine {
    pub(super) design: Arc<Design>,
    /// RustHDL's number for the one signal that stands for all nets.
    id: usize,
    /// In its place, each net with its name and its number.
    traced: Option<Vec<(String, Net, usize)>>,
    simulation: Simulation,
    /// Room for the bits of one port.
    port_bits: Vec<bool>,
    /// Whether the levels may be for other inputs than those that the ports hold.
    is_stale: bool,
}

impl Engine {
    /// An instance of `design`, with every register at its start value.
    pub fn new(design: Arc<Design>) -> Self {
        let simulation = design.simulation.another();
        let port_bits = vec![false; design.logic.0.ports().map(|port| port.width()).max().unwrap_or(1)];
        let id = get_signal_id();
        Self { design, id, traced: None, simulation, port_bits, is_stale: true }
    }

    /// The same gates on new signals.
    #[must_use]
    pub fn another(&self) -> Self {
        Self::new(Arc::clone(&self.design))
    }

    /// See [`Ports::is_pending`].
    #[inline(always)]
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    pub(super) fn netlist(&self) -> &Netlist {
        &self.design.logic.0
    }

    pub(super) fn trace_gates(&mut self) {
        self.traced =
            Some(self.design.inner_nets().into_iter().map(|(name, net)| (name, net, get_signal_id())).collect());
    }

    /// RustHDL declares in Verilog, and traces in a waveform, the same signals. To be declared and not
    /// traced, the nets pass as one signal whose name lists them all, and whose type has no fields.
    fn show_nets(&self, probe: &mut dyn Probe) {
        let mut show = |name: &str, id: usize, value: &[bool]| {
            let kind = AtomKind::LocalSignal;
            probe.visit_atom(name, &View { kind, id, value, signed: false, connected: true, changed: false });
        };
        match &self.traced {
            Some(nets) => {
                nets.iter().for_each(|(name, net, id)| show(name, *id, &[self.simulation.levels[net.index()]]))
            }
            None if self.design.net_list.is_empty() => {}
            None => show(&self.design.net_list, self.id, &[]),
        }
    }

    /// The place of the first output among `pins` ports. A block whose stages are not known to its
    /// macro has a clock even where the netlist has none.
    pub(super) fn first_output(&self, pins: usize) -> usize {
        pins - self.netlist().outputs().len()
    }

    /// Likewise the place of the first input that is no clock or control.
    pub(super) fn first_input(&self, pins: usize) -> usize {
        self.first_output(pins) - self.netlist().inputs().len()
    }

    /// Returns whether any bit has changed.
    fn read(&mut self, inputs: &[&mut dyn Pin]) -> bool {
        let mut has_changed = false;
        for (pin, port) in inputs.iter().zip(self.design.logic.0.inputs()) {
            let bits = &mut self.port_bits[..port.width()];
            let held = &mut self.simulation.levels[port.nets()[0].index()..][..bits.len()];
            pin.read(bits);
            has_changed |= held != bits;
            held.copy_from_slice(bits);
        }
        has_changed
    }

    fn write(&mut self, outputs: &mut [&mut dyn Pin]) {
        for (pin, port) in outputs.iter_mut().zip(self.design.logic.0.outputs()) {
            let (nets, values, bits) =
                (port.nets(), self.simulation.levels.as_slice(), &mut self.port_bits[..port.width()]);
            let mut bit = 0;
            while bit < bits.len() {
                bits[bit] = values[nets[bit].index()];
                bit += 1;
            }
            pin.write(bits);
        }
    }
}

/// As with RustHDL's `DFF`, an edge takes the inputs that came with it or before.
fn evaluate(block: &mut impl Ports) -> &mut Engine {
    let (engine, mut pins) = block.parts();
    let (first_input, first_output) = (engine.first_input(pins.len()), engine.first_output(pins.len()));
    let (inputs, outputs) = pins.split_at_mut(first_output);
    let (controls, inputs) = inputs.split_at(first_input);
    let ticks = controls.first().is_some_and(|clock| clock.has_risen());
    if ticks {
        engine.simulation.tick();
    }
    let mut levels = Controls::RUNNING;
    for (pin, &port) in controls.iter().skip(1).zip(engine.design.logic.0.clocking().controls()) {
        pin.read(std::slice::from_mut(if port == Clocking::ENABLE { &mut levels.enable } else { &mut levels.reset }));
    }
    if engine.simulation.control(levels) | engine.read(inputs) || ticks || engine.is_stale {
        engine.simulation.settle();
        engine.write(outputs);
    }
    engine
}

/// `Logic::update`, which leaves the ports as they are.
pub fn update(block: &mut impl Ports) {
    evaluate(block).is_stale = true;
}

/// `Logic::connect`.
pub fn connect(block: &mut impl Ports) {
    let (engine, mut pins) = block.parts();
    let first_output = engine.first_output(pins.len());
    pins[first_output..].iter_mut().for_each(|pin| pin.drive());
}

/// `Block::update_all`.
pub fn update_all(block: &mut impl Ports) {
    if block.is_pending() {
        evaluate(block).is_stale = false;
    }
    block.update_pins();
}

/// `Block::accept`.
pub fn accept(block: &(impl Ports + Block), name: &str, probe: &mut dyn Probe) {
    probe.visit_start_scope(name, block);
    for (port, pin) in block.pins() {
        pin.accept(port, probe);
    }
    block.engine().show_nets(probe);
    probe.visit_end_scope(name, block);
}
