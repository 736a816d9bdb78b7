//! What every block shares: a table of gates, with a signal for each so that traces show it.

use rust_hdl_core::prelude::{Bit, Block, Local, Logic, Probe, Signal};

use super::Pin;
use crate::netlist::{Net, Netlist};

/// How the shared code reaches a block's fields.
pub trait Ports {
    /// A block with fresh ports.
    fn holding(engine: Engine) -> Self;
    /// Its gates.
    fn engine(&self) -> &Engine;
    /// Any clock and enable, the inputs, then the outputs, with their names.
    fn pins(&self) -> Vec<(&str, &dyn Pin)>;
    /// The same to write to.
    fn parts(&mut self) -> (&mut Engine, Vec<&mut dyn Pin>);
}

/// The gates of a block, and their values.
pub struct Engine {
    netlist: Netlist,
    net_prefix: String,
    nets: Vec<Signal<Local, Bit>>,
    is_enabled: bool,
    /// The inputs for which `values` hold; a simulation updates a block far more often than they change.
    inputs: Vec<bool>,
    values: Vec<u64>,
}

impl Engine {
    /// Holds `netlist`.
    pub fn new(netlist: Netlist) -> Self {
        let nets = netlist.gates().iter().map(|_| Signal::default()).collect();
        let (net_prefix, mut values) = (netlist.net_prefix(), vec![0; netlist.net_count()]);
        values[Net::ONE.index()] = 1;
        Self { netlist, net_prefix, nets, is_enabled: true, inputs: Vec::new(), values }
    }

    /// The same gates on new signals.
    #[must_use]
    pub fn another(&self) -> Self {
        Self::new(self.netlist.clone())
    }

    pub(super) fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    pub(super) fn net_name(&self, net: Net) -> String {
        format!("{}{}", self.net_prefix, net.index())
    }

    /// The pins before the first output.
    pub(super) fn input_pins(&self) -> usize {
        self.netlist.clocking().ports().len() + self.netlist.inputs().len()
    }

    /// The last register first, so that none takes a value that has just moved.
    fn tick(&mut self) {
        for (net, gate) in self.netlist.driven().rev().filter(|(_, gate)| gate.is_register()) {
            self.values[net.index()] = self.values[gate.pins().0.index()];
        }
    }

    fn settle(&mut self, inputs: Vec<bool>) {
        self.values[2..].iter_mut().zip(&inputs).for_each(|(value, &bit)| *value = u64::from(bit));
        self.inputs = inputs;
        for ((net, gate), signal) in self.netlist.driven().zip(&mut self.nets) {
            if !gate.is_register() {
                self.values[net.index()] = gate.map(|input| self.values[input.index()]).value();
            }
            signal.next = self.values[net.index()] & 1 == 1;
            signal.update_all();
        }
    }
}

/// `Logic::update`. As with RustHDL's `DFF`, an edge takes the inputs that came with it or before.
pub fn update(block: &mut impl Ports) {
    let (engine, mut pins) = block.parts();
    let (inputs, outputs) = pins.split_at_mut(engine.input_pins());
    let (controls, inputs) = inputs.split_at(engine.netlist.clocking().ports().len());
    let ticks = engine.is_enabled && controls.first().is_some_and(|clock| clock.has_risen());
    if ticks {
        engine.tick();
    }
    let mut bits = Vec::with_capacity(engine.inputs.len());
    if let Some(enable) = controls.get(1) {
        enable.read(&mut bits);
        engine.is_enabled = bits.pop() == Some(true);
    }
    inputs.iter().for_each(|pin| pin.read(&mut bits));
    if ticks || bits != engine.inputs {
        engine.settle(bits);
    }
    for (pin, port) in outputs.iter_mut().zip(engine.netlist.outputs()) {
        pin.write(&port.nets().iter().map(|net| engine.values[net.index()] & 1 == 1).collect::<Vec<_>>());
    }
}

/// `Logic::connect`.
pub fn connect(block: &mut impl Ports) {
    let (engine, mut pins) = block.parts();
    engine.nets.iter_mut().for_each(Logic::connect);
    pins[engine.input_pins()..].iter_mut().for_each(|pin| pin.connect());
}

/// `Block::update_all`. All gates settle in one pass, however deep they are.
pub fn update_all(block: &mut impl Ports) {
    update(block);
    block.parts().1.into_iter().for_each(Block::update_all);
}

/// `Block::has_changed`. No gate changes unless an input has.
pub fn has_changed(block: &impl Ports) -> bool {
    block.pins().iter().any(|(_, pin)| pin.has_changed())
}

/// `Block::accept`.
pub fn accept(block: &(impl Ports + Block), name: &str, probe: &mut dyn Probe) {
    probe.visit_start_scope(name, block);
    for (port, pin) in block.pins() {
        pin.accept(port, probe);
    }
    let engine = block.engine();
    for ((net, _), signal) in engine.netlist.driven().zip(&engine.nets) {
        signal.accept(&engine.net_name(net), probe);
    }
    probe.visit_end_scope(name, block);
}
