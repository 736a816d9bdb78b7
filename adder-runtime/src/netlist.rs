//! The netlist as users see it.

use std::sync::Arc;

use adder_base::{Error, Result, counted};
use adder_check::{Verdict, verify};
use adder_gen::{Costs, Ticks, last_end, with_repeaters};
use adder_ir::{Gate, Net, Port};

/// A circuit of one- and two-input gates and of registers, each gate after those that drive it.
///
/// ```
/// # use adder_runtime::Options;
/// let adder = Options::new().width(2).build()?;
/// let outputs = adder.netlist().evaluate(&[[true, true], [true, false]])?;
/// assert_eq!(outputs, [vec![false, false], vec![true]]); // 3 + 1: sum 0, cout 1
/// # Ok::<(), adder_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Netlist(pub(crate) Arc<adder_ir::Netlist>);

impl From<adder_ir::Netlist> for Netlist {
    fn from(netlist: adder_ir::Netlist) -> Self {
        Self(netlist.into())
    }
}

impl AsRef<adder_ir::Netlist> for Netlist {
    fn as_ref(&self) -> &adder_ir::Netlist {
        &self.0
    }
}

impl Netlist {
    /// The input ports, without a pipeline's `clock` and `enable`. An adder's operands come first, then `cin`, then `sub`.
    pub fn inputs(&self) -> &[Port] {
        self.0.inputs()
    }

    /// The output ports. An adder's result comes first, then `cout`, then `overflow`.
    pub fn outputs(&self) -> &[Port] {
        self.0.outputs()
    }

    /// The gates, registers included.
    pub fn gates(&self) -> &[Gate] {
        self.0.gates()
    }

    /// The gate that drives `net`, unless it is a constant or an input.
    pub fn driver(&self, net: Net) -> Option<Gate> {
        self.0.driver(net)
    }

    /// The most gate inputs on any one net.
    pub fn max_fanout(&self) -> usize {
        self.0.max_fanout()
    }

    /// The bits of each output port, given those of each input port, bit 0 first. For a pipeline,
    /// they are the outputs once these inputs have passed every register.
    ///
    /// # Errors
    /// Where the number of ports or of bits is wrong; and where it has state, so that they rest on earlier inputs too.
    pub fn evaluate(&self, inputs: &[impl AsRef<[bool]>]) -> Result<Vec<Vec<bool>>> {
        if self.0.clocking().has_state {
            return Err(Error::usage("this netlist has state; make a block of it, and simulate that"));
        }
        if inputs.len() != self.inputs().len() {
            let (has, given) = (counted(self.inputs().len(), "input port"), inputs.len());
            return Err(Error::usage(format!("the netlist has {has}, but {given} were given")));
        }
        let mut lanes = Vec::new();
        for (port, bits) in self.inputs().iter().zip(inputs) {
            check_port_width(port.name(), port.width(), bits.as_ref())?;
            lanes.extend(bits.as_ref().iter().map(|&bit| u64::from(bit)));
        }
        let values = self.0.simulate(&lanes);
        let bits = |port: &Port| port.nets().iter().map(|net| values[net.index()] & 1 == 1).collect();
        Ok(self.outputs().iter().map(bits).collect())
    }

    /// A copy with one gate replaced, to see that a testbench or a proof catches the fault.
    ///
    /// # Errors
    /// Where there is no such gate, or the new one reads a net that does not come before it.
    pub fn with_gate(&self, index: usize, gate: Gate) -> Result<Netlist> {
        if index >= self.gates().len() {
            return Err(Error::usage(format!("there is no gate {index} among {}", self.gates().len())));
        }
        if gate.inputs().any(|net| net.index() >= self.0.first_gate() + index) {
            return Err(Error::usage(format!("gate {index} may read only the nets before it")));
        }
        if gate.is_register() && !self.0.clocking().has_clock() {
            return Err(Error::usage("a register needs a clock, and this netlist has none"));
        }
        Ok(self.0.with_gate(index, gate).into())
    }

    /// The time of the last output at 1 for each gate, given the arrival times of each input port.
    /// For a pipeline, it is that of the slowest stage.
    ///
    /// # Errors
    /// Unless there is one time for each input bit.
    pub fn delay(&self, arrivals: &[impl AsRef<[u32]>]) -> Result<u64> {
        if !arrivals.iter().map(|times| times.as_ref().len()).eq(self.inputs().iter().map(Port::width)) {
            let list = |port: &Port| format!("{} for {}", counted(port.width(), "time"), port.name());
            let lists: Vec<String> = self.inputs().iter().map(list).collect();
            return Err(Error::usage(format!("the netlist needs a list of {}", lists.join(", then one of "))));
        }
        let arrivals: Vec<Ticks> = arrivals.iter().flat_map(|times| times.as_ref()).map(|&time| time.into()).collect();
        let times = Costs::GATES.arrival_times(&self.0, &arrivals);
        Ok(times[last_end(&self.0, &times).index()] as u64)
    }

    /// The same logic with repeaters, so that no net has more than `max_fanout` gate inputs on it.
    /// Each repeater tree favours the sinks with the longest way to go.
    ///
    /// # Errors
    /// For a limit below 2.
    pub fn with_repeaters(&self, max_fanout: usize) -> Result<Netlist> {
        if max_fanout < 2 {
            return Err(Error::about("max_fanout", format!("is {max_fanout}, but has to be 2 or more")));
        }
        Ok(with_repeaters(&self.0, &Costs::GATES, max_fanout).into())
    }

    /// Checks the gates alone, with no knowledge of how they were made.
    ///
    /// An adder of up to 1024 bits, or another circuit without products whose BDDs stay small, is
    /// proved with those. Registers are read as wires. Anything else is simulated: on every input
    /// up to 16 input bits, and otherwise on corner cases and seeded random vectors. One with state is run from its
    /// first cycle on those, with stalls and resets.
    ///
    /// ```
    /// # use adder_runtime::{Gate, Options};
    /// let adder = Options::new().width(32).build()?;
    /// assert!(adder.netlist().verify()?.is_proved());
    ///
    /// let a = adder.netlist().inputs()[0].nets();
    /// let broken = adder.netlist().with_gate(40, Gate::And(a[0], a[1]))?;
    /// assert!(broken.verify()?.counterexample().is_some());
    /// # Ok::<(), adder_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// For the circuit of a bare prefix graph, which states no arithmetic.
    pub fn verify(&self) -> Result<Verdict> {
        let function =
            self.0.function().ok_or_else(|| Error::usage("a bare prefix circuit states no arithmetic to verify"))?;
        Ok(verify(&self.0, function))
    }
}

pub(crate) fn check_port_width(port: &str, width: usize, bits: &[bool]) -> Result<()> {
    if bits.len() == width {
        return Ok(());
    }
    Err(Error::usage(format!("port {port} has {}, but {} were given", counted(width, "bit"), bits.len())))
}
