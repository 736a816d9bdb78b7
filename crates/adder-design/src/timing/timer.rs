//! All that is known of a netlist's timing before the clocks' periods are. The files beside this one fill it in.

use std::collections::BTreeMap;

use adder_base::{Id, IdVec, tuning};
use adder_cells::{Cause, CellTimes, NEVER, NetTiming, Pin, TimingGraph};
use adder_constraints::{Derated, DesignConstraints, Edge, LATE, Node};
use adder_ir::{InstanceId, Net};

use crate::frame::{Assembly, Site, Stage};

tuning! {
    /// How far static timing goes where a figure rests on itself.
    pub static TIMING: TimingSteps {
        /// A register's delay rests on its clock's slew, and a latch's on its data's. Real designs settle in so many.
        passes: usize = 3,
        /// Around a loop of latches each round borrows more. What is left after so many is a hundredth of a pulse.
        max_rounds: usize = 100,
        /// In ns, the change at which borrowing has settled.
        settled: f64 = 1e-7,
        /// Of the search for the least period with latches, which then is right to a part in ten thousand.
        doublings: u32 = 6,
        halvings: usize = 14,
    }
}

/// An arc of the cell that drives a net.
#[derive(Clone, Copy)]
pub struct TimedArc {
    pub from: Net,
    pub pin: usize,
    /// At that pin, and at the output.
    pub edges: [usize; 2],
    pub cause: Cause,
    /// For each corner, before any derate.
    pub delay: [f64; 2],
    /// What the slew of a clock adds to the late delay, which the search does not see.
    pub for_slew: f64,
}

/// A net, and a place among the clocks on it.
pub type ClockOnNet = (Net, usize);

/// One edge of a clock, somewhere on its way. Its times count from that edge, and are for each corner.
#[derive(Clone, Copy)]
pub struct ClockPath {
    pub edge: Edge,
    /// Whether the signal here then rises or falls.
    pub sense: usize,
    pub source_latency: [f64; 2],
    /// With that, and with the cells and wires so far.
    pub times: [f64; 2],
    /// What stands for those, unless it is propagated.
    pub latency: [Option<f64>; 2],
    pub uncertainty: f64,
    pub before: Option<ClockOnNet>,
}

pub struct Timer<'a> {
    pub stage: &'a Stage<'a>,
    pub assembly: &'a Assembly<'a>,
    pub netlist: &'a TimingGraph<'a>,
    pub constraints: &'a DesignConstraints,
    pub order: Vec<Net>,
    pub ports: BTreeMap<Net, Node>,
    pub constants: IdVec<Net, Option<bool>>,
    /// For each corner. The early one is reckoned for clocks alone.
    pub nets: [IdVec<Net, NetTiming>; 2],
    pub arcs: IdVec<Net, Vec<TimedArc>>,
    /// What the driver outside a port takes for its load, for each corner and each edge.
    pub drives: IdVec<Net, [[f64; 2]; 2]>,
    pub clocks: IdVec<Net, Vec<ClockPath>>,
}

impl<'a> Timer<'a> {
    pub fn new(stage: &'a Stage<'a>, assembly: &'a Assembly) -> Self {
        let (netlist, frame) = (&assembly.graph, &stage.frame);
        let ports = frame.ports(&assembly.starts, &assembly.ends);
        let mut this = Self {
            stage,
            assembly,
            netlist,
            constraints: &stage.surroundings.constraints,
            order: netlist.order().collect(),
            ports: ports.map(|(port, place, net)| (net, frame.node(Site::Port(port, place)))).collect(),
            constants: netlist.nets.map(|_| None),
            nets: [(); 2].map(|()| netlist.nets.map(|_| NetTiming::ideal([NEVER; 2]))),
            arcs: netlist.nets.map(|_| Vec::new()),
            drives: netlist.nets.map(|_| Default::default()),
            clocks: IdVec::default(),
        };
        this.find_constants();
        for _ in 0..TIMING.passes {
            this.find_delays();
            this.find_clocks();
            if !this.has_latches() && this.has_sharp_clocks() {
                break;
            }
        }
        this
    }

    pub fn has_latches(&self) -> bool {
        self.arcs.iter().flatten().any(|arc| arc.cause == Cause::Latch)
    }

    /// A sentence for each kind of limit that some net passes.
    pub fn violations(&self) -> Vec<String> {
        CellTimes::of(self.netlist, self.nets[LATE].clone()).violations(&self.stage.surroundings.boundary)
    }

    pub fn fixture(&self, instance: InstanceId) -> Option<usize> {
        instance.index().checked_sub(self.assembly.first_fixture)
    }

    /// The net on an input, and what the library says of that.
    pub fn input(&self, instance: InstanceId, pin: usize) -> (Net, &'a Pin) {
        (self.netlist.instances()[instance].inputs[pin], &self.netlist.cell_of(instance).pins[pin])
    }

    /// What constraints call a pin, if it is a fixture's. `pin` counts the inputs and then the outputs.
    pub fn node(&self, instance: InstanceId, pin: usize) -> Option<Node> {
        Some(Node::Pin(self.fixture(instance)?, pin))
    }

    /// The same, and then its cell.
    pub fn nodes(&self, instance: InstanceId, pin: usize) -> Vec<Node> {
        self.fixture(instance).map_or(Vec::new(), |fixture| vec![Node::Pin(fixture, pin), Node::Cell(fixture)])
    }

    /// The instance that drives a net, and that pin's place.
    pub fn driver(&self, net: Net) -> Option<(InstanceId, usize)> {
        let id = self.netlist.nets[net].driver?;
        let instance = &self.netlist.instances()[id];
        Some((id, instance.inputs.len() + instance.outputs.iter().position(|&own| own == net)?))
    }

    pub fn driver_node(&self, net: Net) -> Option<Node> {
        self.driver(net).and_then(|(instance, pin)| self.node(instance, pin))
    }

    /// The port by which a net is driven from outside.
    pub fn input_port(&self, net: Net) -> Option<Node> {
        self.ports.get(&net).copied().filter(|port| self.stage.surroundings.drivers.contains_key(port))
    }

    /// For a cell's delay, or with no instance for a wire's.
    pub fn derate(&self, instance: Option<InstanceId>, is_clock: bool, corner: usize, edge: usize) -> f64 {
        let what = if instance.is_some() { Derated::Cell } else { Derated::Net };
        self.constraints.settings.derate(instance.and_then(|own| self.fixture(own)), what, is_clock, corner, edge)
    }

    /// The delay of the wire to an input, and the slew there.
    pub fn wire_to(&self, instance: InstanceId, pin: usize, edge: usize, corner: usize) -> (f64, f64) {
        let (net, pin) = self.input(instance, pin);
        self.nets[corner][net].to_pin(edge, pin.capacitance[edge])
    }
}
