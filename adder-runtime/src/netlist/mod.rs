//! Gates and nets: the one form that every generator builds and every back end reads.

mod builder;

use crate::arith::{Function, PortShape};
use crate::base::error::{Error, Result, counted};
pub(crate) use builder::Builder;

/// A wire: a constant, an input bit or the output of a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Net(pub(crate) u32);

impl Net {
    /// The constant 0.
    pub const ZERO: Net = Net(0);
    /// The constant 1.
    pub const ONE: Net = Net(1);

    /// Its number: the two constants, then the input bits, then the gates in order.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn is_constant(self) -> bool {
        self.0 < 2
    }
}

/// A gate with its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Gate<N = Net> {
    /// `x & y`.
    And(N, N),
    /// `x | y`.
    Or(N, N),
    /// `x ^ y`.
    Xor(N, N),
    /// `!x`.
    Not(N),
    /// A copy of `x` that drives loads of its own.
    Repeater(N),
}

impl<N> Gate<N> {
    /// Its one or two inputs.
    pub fn inputs(self) -> impl Iterator<Item = N> {
        let (first, second) = self.pins();
        std::iter::once(first).chain(second)
    }

    /// Its kind in lower case, such as `and`.
    pub fn name(self) -> &'static str {
        match self {
            Gate::And(..) => "and",
            Gate::Or(..) => "or",
            Gate::Xor(..) => "xor",
            Gate::Not(_) => "not",
            Gate::Repeater(_) => "repeater",
        }
    }

    #[inline(always)]
    pub(crate) fn pins(self) -> (N, Option<N>) {
        match self {
            Gate::And(x, y) | Gate::Or(x, y) | Gate::Xor(x, y) => (x, Some(y)),
            Gate::Not(x) | Gate::Repeater(x) => (x, None),
        }
    }

    pub(crate) fn map<M>(self, mut f: impl FnMut(N) -> M) -> Gate<M> {
        match self {
            Gate::And(x, y) => Gate::And(f(x), f(y)),
            Gate::Or(x, y) => Gate::Or(f(x), f(y)),
            Gate::Xor(x, y) => Gate::Xor(f(x), f(y)),
            Gate::Not(x) => Gate::Not(f(x)),
            Gate::Repeater(x) => Gate::Repeater(f(x)),
        }
    }
}

impl Gate<u64> {
    /// The gate's output for 64 input patterns at once.
    pub(crate) fn value(self) -> u64 {
        match self {
            Gate::And(x, y) => x & y,
            Gate::Or(x, y) => x | y,
            Gate::Xor(x, y) => x ^ y,
            Gate::Not(x) => !x,
            Gate::Repeater(x) => x,
        }
    }
}

/// An input or an output of a [`Netlist`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    name: String,
    nets: Vec<Net>,
    is_vector: bool,
}

impl Port {
    /// The same in RustHDL, Verilog and VHDL.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its nets, bit 0 first.
    pub fn nets(&self) -> &[Net] {
        &self.nets
    }

    /// Its number of bits.
    pub fn width(&self) -> usize {
        self.nets.len()
    }

    /// `a[3]`, or `cin` for a single wire.
    pub fn bit_name(&self, bit: usize) -> String {
        if self.is_vector { format!("{}[{bit}]", self.name) } else { self.name.clone() }
    }

    pub(crate) fn bit_names(&self) -> impl Iterator<Item = String> {
        (0..self.width()).map(|bit| self.bit_name(bit))
    }

    /// False for a flag such as `cout`, and true for an operand, even of one bit.
    pub(crate) fn is_vector(&self) -> bool {
        self.is_vector
    }

    fn split(shapes: Vec<PortShape>, mut nets: impl Iterator<Item = Net>) -> Vec<Port> {
        let port = |(name, width): PortShape| Port {
            name,
            nets: nets.by_ref().take(width.unwrap_or(1)).collect(),
            is_vector: width.is_some(),
        };
        shapes.into_iter().map(port).collect()
    }
}

/// A combinational circuit of one- and two-input gates, each after the gates that drive it.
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
    function: Option<Function>,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
    first_gate: usize,
    gates: Vec<Gate>,
}

impl Netlist {
    /// The input ports: the operands, then `cin`, then `sub`.
    pub fn inputs(&self) -> &[Port] {
        &self.inputs
    }

    /// The output ports: the result, then `cout`, then `overflow`.
    pub fn outputs(&self) -> &[Port] {
        &self.outputs
    }

    /// The gates.
    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    /// The gate that drives `net`, unless it is a constant or an input.
    pub fn driver(&self, net: Net) -> Option<Gate> {
        self.gates.get(net.index().checked_sub(self.first_gate)?).copied()
    }

    /// The most gate inputs on any one net.
    pub fn max_fanout(&self) -> usize {
        self.loads().into_iter().max().unwrap_or(0) as usize
    }

    /// The bits of each output port, given those of each input port, bit 0 first.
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
                return Err(Error::usage(format!("port {} has {has}, but {given} were given", port.name)));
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
        let mut changed = self.clone();
        changed.gates[index] = gate;
        Ok(changed)
    }

    /// The netlist of a macro's constant table.
    #[doc(hidden)]
    pub fn from_table(function: Function, gates: &[Gate<u32>], outputs: &[u32]) -> Netlist {
        let mut netlist = Builder::new(function.inputs()).finish_as(function, outputs.iter().map(|&net| Net(net)));
        netlist.gates = gates.iter().map(|gate| gate.map(Net)).collect();
        netlist
    }

    /// What it computes, for the macros.
    #[doc(hidden)]
    pub fn function(&self) -> Option<&Function> {
        self.function.as_ref()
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
            inputs: self.inputs.clone(),
            outputs: self.outputs.iter().map(port).collect(),
            first_gate: self.first_gate,
            gates,
        }
    }
}
