//! What every block shares: a table of gates, with a signal for each so that traces show it.

use rust_hdl_core::ast::{VerilogExpression, VerilogOp, VerilogOpUnary, VerilogStatement, Wrapper};
use rust_hdl_core::atom::Atom;
use rust_hdl_core::direction::Direction;
use rust_hdl_core::prelude::{Bit, Bits, Block, Local, Logic, Probe, Signal, Verilog};

use crate::emit::{repeater_module, write_verilog_gates};
use crate::netlist::{Gate, Net, Netlist, Port};

/// A port's signal, of any width.
pub trait Pin: Block {
    /// Its bits.
    fn width(&self) -> usize;
    /// Appends the value that it takes next, or has once it is updated.
    fn read(&self, bits: &mut Vec<bool>);
    /// Sets the value that it takes next.
    fn write(&mut self, bits: &[bool]);
}

impl<D: Direction> Pin for Signal<D, Bit> {
    fn width(&self) -> usize {
        1
    }

    fn read(&self, bits: &mut Vec<bool>) {
        bits.push(self.next);
    }

    fn write(&mut self, bits: &[bool]) {
        self.next = bits[0];
    }
}

impl<D: Direction, const N: usize> Pin for Signal<D, Bits<N>> {
    fn width(&self) -> usize {
        self.bits()
    }

    fn read(&self, bits: &mut Vec<bool>) {
        bits.extend((0..N).map(|bit| self.next.get_bit(bit)));
    }

    fn write(&mut self, bits: &[bool]) {
        // Each `replace_bit` copies the whole value, so only the bits that change are replaced.
        for (bit, &value) in bits.iter().enumerate() {
            if self.next.get_bit(bit) != value {
                self.next = self.next.replace_bit(bit, value);
            }
        }
    }
}

/// How the shared code reaches a block's fields.
pub trait Ports {
    /// A block with fresh ports.
    fn holding(engine: Engine) -> Self;
    /// Its gates.
    fn engine(&self) -> &Engine;
    /// The inputs, then the outputs, with their names.
    fn pins(&self) -> Vec<(&str, &dyn Pin)>;
    /// The same to write to.
    fn parts(&mut self) -> (&mut Engine, Vec<&mut dyn Pin>);
}

/// The gates of a block, and their values.
pub struct Engine {
    netlist: Netlist,
    nets: Vec<Signal<Local, Bit>>,
    /// The inputs for which `values` hold; a simulation updates a block far more often than they change.
    inputs: Vec<bool>,
    values: Vec<u64>,
}

impl Engine {
    /// Holds `netlist`.
    pub fn new(netlist: Netlist) -> Self {
        let nets = netlist.gates().iter().map(|_| Signal::default()).collect();
        Self { netlist, nets, inputs: Vec::new(), values: Vec::new() }
    }

    /// The same gates on new signals.
    #[must_use]
    pub fn another(&self) -> Self {
        Self::new(self.netlist.clone())
    }

    pub(super) fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// One assignment for each gate.
    pub fn hdl(&self) -> Verilog {
        if self.netlist.has_repeaters() { self.with_instances() } else { self.always_block() }
    }

    /// The form that RustHDL's own checks can see into.
    fn always_block(&self) -> Verilog {
        use VerilogExpression::{Binary, Index, Literal, Unary};
        let bit_of = |port: &Port, bit: usize| match VerilogExpression::Signal(port.name().to_string()) {
            scalar if port.width() == 1 => scalar,
            vector => Index(Box::new(vector), Box::new(VerilogExpression::Signal(bit.to_string()))),
        };
        let bits = |ports: &[Port]| {
            ports.iter().flat_map(|port| (0..port.width()).map(|bit| bit_of(port, bit))).collect::<Vec<_>>()
        };
        let leaves = [vec![Literal(false.into()), Literal(true.into())], bits(self.netlist.inputs())].concat();
        let name =
            |net: Net| leaves.get(net.index()).cloned().unwrap_or_else(|| VerilogExpression::Signal(net_name(net)));
        let gates = self.netlist.driven().map(|(net, gate)| {
            let value = match gate.map(|input| Box::new(name(input))) {
                Gate::And(x, y) => Binary(x, VerilogOp::BitAnd, y),
                Gate::Or(x, y) => Binary(x, VerilogOp::BitOr, y),
                Gate::Xor(x, y) => Binary(x, VerilogOp::BitXor, y),
                Gate::Not(x) => Unary(VerilogOpUnary::Not, x),
                Gate::Repeater(x) => *x,
            };
            VerilogStatement::Assignment(name(net), value)
        });
        let outputs = bits(self.netlist.outputs()).into_iter().zip(self.netlist.output_nets());
        Verilog::Combinatorial(
            gates.chain(outputs.map(|(port, net)| VerilogStatement::Assignment(port, name(net)))).collect(),
        )
    }

    /// An `always` block cannot hold the instances that keep repeaters alive.
    fn with_instances(&self) -> Verilog {
        const REPEATER: &str = "timing_adder_kept_repeater";
        let bit_name =
            |port: &Port, bit: usize| if port.width() == 1 { port.name().to_string() } else { port.bit_name(bit) };
        let mut code = String::new();
        // Writing to a string cannot fail.
        let _ = write_verilog_gates(&mut code, &self.netlist, REPEATER, bit_name);
        // RustHDL writes `cores` once for each instance of the block.
        let guard = REPEATER.to_uppercase();
        let cores = format!("`ifndef {guard}\n`define {guard}\n{}`endif\n", repeater_module(REPEATER));
        Verilog::Wrapper(Wrapper { code, cores })
    }
}

fn net_name(net: Net) -> String {
    format!("n{}", net.index())
}

/// `Logic::update`.
pub fn update(block: &mut impl Ports) {
    let (engine, mut pins) = block.parts();
    let (inputs, outputs) = pins.split_at_mut(engine.netlist.inputs().len());
    let mut bits = Vec::with_capacity(engine.inputs.len());
    inputs.iter().for_each(|pin| pin.read(&mut bits));
    if bits != engine.inputs {
        engine.values = engine.netlist.simulate(&bits.iter().map(|&bit| u64::from(bit)).collect::<Vec<_>>());
        engine.inputs = bits;
        for (signal, value) in engine.nets.iter_mut().zip(&engine.values[engine.netlist.first_gate()..]) {
            signal.next = value & 1 == 1;
            signal.update_all();
        }
    }
    for (pin, port) in outputs.iter_mut().zip(engine.netlist.outputs()) {
        pin.write(&port.nets().iter().map(|net| engine.values[net.index()] & 1 == 1).collect::<Vec<_>>());
    }
}

/// `Logic::connect`.
pub fn connect(block: &mut impl Ports) {
    let (engine, mut pins) = block.parts();
    engine.nets.iter_mut().for_each(Logic::connect);
    pins[engine.netlist.inputs().len()..].iter_mut().for_each(|pin| pin.connect());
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
        signal.accept(&net_name(net), probe);
    }
    probe.visit_end_scope(name, block);
}
