//! Static timing of a whole design, as OpenSTA 2.0 does it before layout.
//!
//! In order: constants switch arcs off, each arc gets its delay, the clocks find their pins, arrival
//! times go forward from every start, and each end is checked against its required time.

mod arrivals;
mod checks;
mod clocks;
mod constants;
mod delays;

pub(crate) use checks::{Need, Timing};

use std::collections::BTreeMap;

use adder_base::{Id, IdVec};
use adder_cells::{CellTimes, TimingGraph};
use adder_constraints::{DesignConstraints, Node};
use adder_ir::{InstanceId, Net};

use self::clocks::Clocks;
use self::delays::Delays;
use super::assembly::Assembly;
use super::constraints::node;
use super::stage::Stage;

/// A register's delay rests on its clock's slew, and a latch's on its data's. Real designs settle in so many passes.
const PASSES: usize = 3;

/// A class of starts or of ends, and the ns that each edge of one of them takes outside the logic.
#[derive(Clone, Copy)]
pub(super) struct Tag {
    pub class: usize,
    pub delay: [f64; 2],
}

/// Gives the tag of `class` among `tags` at least this delay for an edge.
fn raise(tags: &mut Vec<Tag>, class: usize, edge: usize, delay: f64) {
    let place = tags.iter().position(|tag| tag.class == class).unwrap_or_else(|| {
        tags.push(Tag { class, delay: [f64::NEG_INFINITY; 2] });
        tags.len() - 1
    });
    tags[place].delay[edge] = tags[place].delay[edge].max(delay);
}

/// A netlist, with the names that constraints have for its parts.
struct Graph<'a> {
    stage: &'a Stage<'a>,
    assembly: &'a Assembly<'a>,
    netlist: &'a TimingGraph<'a>,
    constraints: &'a DesignConstraints,
    order: Vec<Net>,
    ports: BTreeMap<Net, Node>,
    /// Of the nets that are constant.
    values: IdVec<Net, Option<bool>>,
}

/// A pin and its cell, if that is a fixed one.
#[derive(Clone, Copy)]
struct PinNodes(Option<[Node; 2]>);

impl PinNodes {
    fn all(&self) -> &[Node] {
        self.0.as_ref().map_or(&[], |nodes| nodes)
    }

    fn pin(self) -> Option<Node> {
        self.0.map(|nodes| nodes[0])
    }
}

impl Graph<'_> {
    fn fixture(&self, instance: InstanceId) -> Option<usize> {
        instance.index().checked_sub(self.assembly.first_fixture.index())
    }

    fn fixtures(&self) -> impl Iterator<Item = InstanceId> + use<> {
        self.netlist.instances().ids().skip(self.assembly.first_fixture.index())
    }

    /// `pin` counts the inputs and then the outputs.
    fn nodes(&self, instance: InstanceId, pin: usize) -> PinNodes {
        PinNodes(self.fixture(instance).map(|fixture| [Node::Pin(fixture, pin), Node::Cell(fixture)]))
    }

    /// The instance that drives a net, and that pin's place.
    fn driver(&self, net: Net) -> Option<(InstanceId, usize)> {
        let id = self.netlist.nets[net].driver?;
        let instance = &self.netlist.instances()[id];
        Some((id, instance.inputs.len() + instance.outputs.iter().position(|&own| own == net)?))
    }

    fn driver_nodes(&self, net: Net) -> PinNodes {
        self.driver(net).map_or(PinNodes(None), |(instance, pin)| self.nodes(instance, pin))
    }

    /// The port by which a net is driven from outside.
    fn input_port(&self, net: Net) -> Option<Node> {
        self.ports.get(&net).copied().filter(|port| self.stage.surroundings.drivers.contains_key(port))
    }
}

/// All that does not rest on the clocks' periods.
pub(super) struct Timer<'a> {
    graph: Graph<'a>,
    delays: Delays,
    clocks: Clocks,
}

impl<'a> Timer<'a> {
    pub fn new(stage: &'a Stage<'a>, assembly: &'a Assembly) -> Self {
        let (netlist, frame) = (&assembly.graph, &stage.frame);
        let inputs = frame.starts.iter().zip(&assembly.starts).take(frame.input_ports);
        let ports = inputs.chain(frame.ends.iter().zip(&assembly.ends).take(frame.output_ports));
        let mut graph = Graph {
            stage,
            assembly,
            netlist,
            constraints: &stage.surroundings.constraints,
            order: netlist.order().collect(),
            ports: ports.map(|(&(_, site), &net)| (net, node(stage.logic.module, frame, site))).collect(),
            values: netlist.nets.map(|_| None),
        };
        graph.find_constants();
        let delays = Delays::new(&graph, None);
        let mut this = Self { clocks: Clocks::new(&graph, &delays), graph, delays };
        let passes = if this.has_latches() || !this.has_sharp_clocks() { PASSES } else { 1 };
        for _ in 1..passes {
            this.delays = Delays::new(&this.graph, Some(&this));
            this.clocks = Clocks::new(&this.graph, &this.delays);
        }
        this
    }

    /// A sentence for each kind of limit that some net passes.
    pub fn violations(&self) -> Vec<String> {
        CellTimes::of(self.graph.netlist, self.delays.late().clone())
            .violations(&self.graph.stage.surroundings.boundary)
    }
}
