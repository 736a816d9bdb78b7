//! Gates and nets: the one form that every generator builds and every back end reads.

mod builder;
mod gate;
mod operator;
mod port;

use std::sync::Arc;

use crate::arith::Function;
use crate::base::error::{Error, Result, counted};
pub(crate) use builder::Builder;
pub(crate) use gate::Pair;
pub use gate::{Gate, Net};
pub(crate) use operator::{Added, Kind, Operator, Part};
pub(crate) use port::free_prefix;
pub use port::{Clocking, Port};

/// A circuit of one- and two-input gates and of registers, each after the gates that drive it.
///
/// ```
/// # use adder_runtime::Options;
/// let adder = Options::new().width(2).build()?;
/// let outputs = adder.netlist().evaluate(&[[true, true], [true, false]])?;
/// assert_eq!(outputs, [vec![false, false], vec![true]]); // 3 + 1: sum 0, cout 1
/// # Ok::<(), adder_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Netlist {
    /// `None` for a carry network on its own.
    function: Option<Arc<Function>>,
    clocking: Clocking,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
    first_gate: usize,
    gates: Vec<Gate>,
    /// In order. Only a netlist for an FPGA has any.
    operators: Vec<Operator>,
}

impl Netlist {
    /// The input ports, without a pipeline's `clock` and `enable`. An adder's operands come first, then `cin`, then `sub`.
    pub fn inputs(&self) -> &[Port] {
        &self.inputs
    }

    /// The output ports. An adder's result comes first, then `cout`, then `overflow`.
    pub fn outputs(&self) -> &[Port] {
        &self.outputs
    }

    /// The gates, registers included.
    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    /// The gate that drives `net`, unless it is a constant or an input.
    #[inline]
    pub fn driver(&self, net: Net) -> Option<Gate> {
        self.gates.get(net.index().checked_sub(self.first_gate)?).copied()
    }

    /// The most gate inputs on any one net.
    pub fn max_fanout(&self) -> usize {
        self.loads().into_iter().max().unwrap_or(0) as usize
    }

    /// The bits of each output port, given those of each input port, bit 0 first. For a pipeline,
    /// they are the outputs once these inputs have passed every register.
    ///
    /// # Errors
    /// Where the number of ports or of bits is wrong.
    pub fn evaluate(&self, inputs: &[impl AsRef<[bool]>]) -> Result<Vec<Vec<bool>>> {
        if inputs.len() != self.inputs.len() {
            let (has, given) = (counted(self.inputs.len(), "input port"), inputs.len());
            return Err(Error::usage(format!("the netlist has {has}, but {given} were given")));
        }
        let mut lanes = Vec::new();
        for (port, bits) in self.inputs.iter().zip(inputs) {
            if bits.as_ref().len() != port.width() {
                let (has, given) = (counted(port.width(), "bit"), bits.as_ref().len());
                return Err(Error::usage(format!("port {} has {has}, but {given} were given", port.name())));
            }
            lanes.extend(bits.as_ref().iter().map(|&bit| u64::from(bit)));
        }
        let values = self.simulate(&lanes);
        Ok(self.outputs.iter().map(|port| port.nets.iter().map(|net| values[net.index()] & 1 == 1).collect()).collect())
    }

    /// A copy with one gate replaced, to see that a testbench or a proof catches the fault.
    ///
    /// # Errors
    /// Where there is no such gate, or the new one reads a net that does not come before it.
    pub fn with_gate(&self, index: usize, gate: Gate) -> Result<Netlist> {
        if index >= self.gates.len() {
            return Err(Error::usage(format!("there is no gate {index} among {}", self.gates.len())));
        }
        if gate.inputs().any(|net| net.index() >= self.first_gate + index) {
            return Err(Error::usage(format!("gate {index} may read only the nets before it")));
        }
        if gate.is_register() && self.clocking.latency == 0 {
            return Err(Error::usage("a register needs a clock, and this netlist has none"));
        }
        let mut changed = Netlist { operators: Vec::new(), ..self.clone() };
        changed.gates[index] = gate;
        Ok(changed)
    }

    /// The netlist of a macro's constant tables.
    #[doc(hidden)]
    pub fn from_table(
        function: Function,
        clocking: Clocking,
        gates: &[Gate<u32>],
        operators: &[u32],
        outputs: &[u32],
    ) -> Netlist {
        let netlist = Builder::new(function.inputs()).finish_as(&function.into(), outputs.iter().map(|&net| Net(net)));
        let (gates, operators) = (gates.iter().map(|gate| gate.map(Net)).collect(), Operator::from_table(operators));
        Netlist { gates, operators, clocking, ..netlist }
    }

    /// Its operators as such a table.
    #[doc(hidden)]
    pub fn operator_table(&self) -> Vec<u32> {
        self.operators.iter().flat_map(Operator::table).collect()
    }

    /// What it computes, for the macros.
    #[doc(hidden)]
    pub fn function(&self) -> Option<&Function> {
        self.function.as_deref()
    }

    /// Its registers' ports, for the macros and the command.
    #[doc(hidden)]
    pub fn clocking(&self) -> Clocking {
        self.clocking
    }

    /// What stands before a net's number in its name, for the command.
    #[doc(hidden)]
    pub fn net_prefix(&self) -> String {
        free_prefix('n', self.inputs.iter().chain(&self.outputs).map(Port::name))
    }

    pub(crate) fn clocked(self, clocking: Clocking) -> Netlist {
        Netlist { clocking, ..self }
    }

    /// Each register's net, with the net that it takes.
    pub(crate) fn registers(&self) -> impl Iterator<Item = (Net, Net)> {
        self.driven().filter(|(_, gate)| gate.is_register()).map(|(net, gate)| (net, gate.pins().0))
    }

    /// The net behind any inverters, and whether `net` is its inverse.
    #[inline(always)]
    pub(crate) fn uninverted(&self, mut net: Net) -> (Net, bool) {
        let mut inverted = false;
        while let Some(Gate::Not(source)) = self.driver(net) {
            (net, inverted) = (source, !inverted);
        }
        (net, inverted)
    }

    pub(crate) fn has_repeaters(&self) -> bool {
        self.gates.iter().any(|gate| matches!(gate, Gate::Repeater(_)))
    }

    pub(crate) fn first_gate(&self) -> usize {
        self.first_gate
    }

    pub(crate) fn net_count(&self) -> usize {
        self.first_gate + self.gates.len()
    }

    /// Each gate with the net that it drives.
    pub(crate) fn driven(&self) -> impl DoubleEndedIterator<Item = (Net, Gate)> {
        self.gates.iter().enumerate().map(|(index, &gate)| (Net((self.first_gate + index) as u32), gate))
    }

    pub(crate) fn output_nets(&self) -> impl Iterator<Item = Net> {
        self.outputs.iter().flat_map(|port| port.nets.iter().copied())
    }

    /// The gate inputs on each net.
    pub(crate) fn loads(&self) -> Vec<u32> {
        let mut loads = vec![0; self.net_count()];
        for gate in &self.gates {
            let (first, second) = gate.pins();
            loads[first.index()] += 1;
            if let Some(second) = second {
                loads[second.index()] += 1;
            }
        }
        loads
    }

    /// The value of every net for 64 patterns at once, given a word for each input bit.
    pub(crate) fn simulate(&self, inputs: &[u64]) -> Vec<u64> {
        let mut values = Vec::with_capacity(self.net_count());
        values.extend([0, !0]);
        values.extend(inputs);
        values.resize(self.net_count(), 0);
        let known = values.as_mut_slice();
        for (index, gate) in self.gates.iter().enumerate() {
            known[self.first_gate + index] = gate.map(|net| known[net.index()]).value();
        }
        values
    }

    /// The same ports on other gates; `renamed` gives the new net of each old output.
    pub(crate) fn rebuilt(&self, gates: Vec<Gate>, renamed: impl Fn(Net) -> Net) -> Netlist {
        let port = |port: &Port| Port { nets: port.nets.iter().map(|&net| renamed(net)).collect(), ..port.clone() };
        Netlist {
            function: self.function.clone(),
            clocking: self.clocking,
            inputs: self.inputs.clone(),
            outputs: self.outputs.iter().map(port).collect(),
            first_gate: self.first_gate,
            gates,
            operators: Vec::new(),
        }
    }

    /// A list with an entry for each net, in which the constants and the input bits stand for themselves.
    pub(crate) fn leaves_as_they_are(&self) -> Vec<Net> {
        (0..self.net_count()).map(|net| if net < self.first_gate { Net(net as u32) } else { Net::ZERO }).collect()
    }
}
