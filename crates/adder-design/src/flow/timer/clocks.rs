//! Follows each edge of each clock from its source to the pins that it reaches.

use adder_base::{IdVec, quoted};
use adder_cells::{Cause, Pin, Special};
use adder_constraints::{Cycles, Derated, EARLY, Edge, LATE, Node};
use adder_ir::{InstanceId, Net};

use super::delays::Delays;
use super::{Graph, Timer};

/// A net, and a place among the clocks on it.
pub(super) type ClockOnNet = (Net, usize);

/// One edge of a clock, somewhere on its way. Its times count from that edge, and are for each corner.
#[derive(Clone, Copy)]
pub(super) struct ClockPath {
    pub edge: Edge,
    /// Whether the signal here then rises or falls.
    pub sense: usize,
    source_latency: [f64; 2],
    /// With that, and with the cells and wires so far.
    times: [f64; 2],
    /// What stands for those, unless it is propagated.
    pub latency: [Option<f64>; 2],
    pub uncertainty: f64,
    pub before: Option<ClockOnNet>,
}

impl ClockPath {
    pub fn arrival(&self, corner: usize) -> f64 {
        self.latency[corner].map_or(self.times[corner], |latency| self.source_latency[corner] + latency)
    }

    pub fn source_latency(&self) -> f64 {
        self.source_latency[LATE]
    }

    pub fn with_no_past(self) -> Self {
        Self { before: None, ..self }
    }

    /// How much later it is in one corner than in the other.
    fn spread(&self) -> f64 {
        (self.times[LATE] - self.times[EARLY]).abs()
    }

    fn later(self, by: impl Fn(usize) -> f64) -> Self {
        Self { times: [LATE, EARLY].map(|corner| self.times[corner] + by(corner)), ..self }
    }
}

pub(super) struct Clocks(IdVec<Net, Vec<ClockPath>>);

impl Graph<'_> {
    fn clock_path(&self, edge: Edge, sense: usize) -> ClockPath {
        let (clock, of) = (&self.constraints.clocks[edge.clock], |times: [[f64; 2]; 2]| {
            times.map(|own| own[usize::from(edge.falls)])
        });
        let (source_latency, latency) =
            (of(clock.source_latency), [LATE, EARLY].map(|corner| Some(of(clock.latency?)[corner])));
        ClockPath {
            edge,
            sense,
            source_latency,
            times: source_latency,
            latency,
            uncertainty: clock.uncertainty,
            before: None,
        }
    }

    /// The clocks that start at a port or a pin, if any do. They take the place of all that comes from before it.
    pub(super) fn clocks_from(&self, node: Option<Node>) -> Option<Vec<ClockPath>> {
        let edges = |&clock: &usize| [false, true].map(|falls| self.clock_path(Edge { clock, falls }, falls.into()));
        Some(self.constraints.sources.get(&node?)?.iter().flat_map(edges).collect())
    }

    /// With all that is set on a port or a pin.
    fn past(&self, node: Option<Node>, paths: Vec<ClockPath>) -> Vec<ClockPath> {
        let Some(own) = node else { return paths };
        let mut paths = self.clocks_from(node).unwrap_or(paths);
        for path in &mut paths {
            let set = self.constraints.latency_at(own, path.edge);
            path.latency = [LATE, EARLY].map(|corner| set[corner].or(path.latency[corner]));
            path.uncertainty = self.constraints.uncertainty_at(own).unwrap_or(path.uncertainty);
        }
        paths
    }

    fn wire_derate(&self, corner: usize, edge: usize) -> f64 {
        self.constraints.settings.derate(None, Derated::Net, true, corner, edge)
    }
}

impl Clocks {
    pub fn new(graph: &Graph, delays: &Delays) -> Self {
        let mut this = Self(graph.netlist.nets.map(|_| Vec::new()));
        for &net in graph.order.iter().filter(|&&net| !graph.is_still(net)) {
            let driven = |path: ClockPath| {
                path.later(|corner| delays.drives[net][corner][path.sense] * graph.wire_derate(corner, path.sense))
            };
            let from_port = graph.past(graph.live_port(net), Vec::new()).into_iter().map(driven);
            let mut paths: Vec<ClockPath> = Vec::new();
            if let Some((instance, _)) = graph.driver(net) {
                let enable = match graph.netlist.cell_of(instance).special {
                    Some(Special::Tristate { enable, .. }) => Some(enable.pin),
                    _ => None,
                };
                for hop in delays.hops[net].iter().filter(|hop| hop.cause == Cause::Logic && Some(hop.pin) != enable) {
                    let derate = |corner| {
                        graph.constraints.settings.derate(
                            graph.fixture(instance),
                            Derated::Cell,
                            true,
                            corner,
                            hop.edges[0],
                        )
                    };
                    for path in
                        this.at(graph, delays, instance, hop.pin).into_iter().filter(|own| own.sense == hop.edges[0])
                    {
                        merge(
                            &mut paths,
                            ClockPath { sense: hop.edges[1], ..path.later(|corner| hop.cell[corner] * derate(corner)) },
                        );
                    }
                }
            }
            this.0[net] = graph.past(graph.driver_nodes(net).pin(), paths).into_iter().chain(from_port).collect();
        }
        this
    }

    pub fn on(&self, net: Net) -> &[ClockPath] {
        &self.0[net]
    }

    fn at(&self, graph: &Graph, delays: &Delays, instance: InstanceId, pin: usize) -> Vec<ClockPath> {
        let (net, node) = (graph.netlist.instances()[instance].inputs[pin], graph.nodes(instance, pin).pin());
        if self.0[net].is_empty() && node.is_none() {
            return Vec::new();
        }
        let capacitance = graph.netlist.cell_of(instance).pins[pin].capacitance;
        let wired = |(place, path): (usize, &ClockPath)| {
            let wire = |corner| {
                delays.to_pin(net, path.sense, capacitance[path.sense], corner).0
                    * graph.wire_derate(corner, path.sense)
            };
            ClockPath { before: Some((net, place)), ..path.later(wire) }
        };
        let paths = graph.past(node, self.0[net].iter().enumerate().map(wired).collect());
        match node.and_then(|node| graph.constraints.assumed.get(&node)) {
            Some(&rise) if paths.is_empty() => {
                vec![graph.clock_path(rise, 0), graph.clock_path(Edge { falls: !rise.falls, ..rise }, 1)]
            }
            _ => paths,
        }
    }

    /// Whether any is later in one corner than in the other, and so has pessimism to be taken out.
    pub fn have_spread(&self, graph: &Graph) -> bool {
        let is_derated = (0..2).any(|edge| graph.wire_derate(LATE, edge) != graph.wire_derate(EARLY, edge));
        is_derated || self.0.iter().flatten().any(|path| path.spread() > 0.0)
    }

    /// What a check counts twice of the way that two clocks share. One has come by `launch`.
    pub fn pessimism(&self, launch: Option<ClockOnNet>, capture: &ClockPath, is_same_pin: bool) -> f64 {
        let way = |from: Option<ClockOnNet>| std::iter::successors(from, |&(net, place)| self.0[net][place].before);
        let shared = way(launch).find_map(|own| Some([own, way(capture.before).find(|other| other.0 == own.0)?]));
        let spread = |(net, place): ClockOnNet| match &self.0[net][place] {
            // A timer counts the driver outside a port with each wire from it.
            ClockPath { before: None, source_latency: [late, early], .. } => (late - early).abs(),
            path => path.spread(),
        };
        match shared {
            Some(_) if is_same_pin => capture.spread(),
            _ => shared.map_or(0.0, |[x, y]| spread(x).min(spread(y))),
        }
    }
}

fn merge(paths: &mut Vec<ClockPath>, path: ClockPath) {
    let key = |own: &ClockPath| (own.edge, own.sense, own.latency, own.uncertainty);
    match paths.iter_mut().find(|own| key(own) == key(&path)) {
        Some(own) => own.times = [own.times[LATE].max(path.times[LATE]), own.times[EARLY].min(path.times[EARLY])],
        None => paths.push(path),
    }
}

impl Timer<'_> {
    pub(super) fn clocks_at(&self, instance: InstanceId, pin: usize) -> Vec<ClockPath> {
        self.clocks.at(&self.graph, &self.delays, instance, pin)
    }

    /// That of its ideal clocks, and otherwise that of its net.
    pub(super) fn clock_slew(&self, instance: InstanceId, pin: usize, edge: usize, corner: usize) -> f64 {
        let clocks =
            self.clocks_at(instance, pin).into_iter().map(|path| &self.graph.constraints.clocks[path.edge.clock]);
        let ideal = clocks.filter(|clock| clock.latency.is_some()).map(|clock| clock.transition[corner][edge]);
        ideal.reduce(if corner == LATE { f64::max } else { f64::min }).unwrap_or_else(|| {
            let (net, cell) =
                (self.graph.netlist.instances()[instance].inputs[pin], self.graph.netlist.cell_of(instance));
            self.delays.to_pin(net, edge, cell.pins[pin].capacitance[edge], corner).1
        })
    }

    fn clock_pins(&self) -> impl Iterator<Item = (InstanceId, usize)> {
        let netlist = self.graph.netlist;
        let pins = move |id: InstanceId| {
            netlist.cell_of(id).pins.iter().enumerate().filter(|own| own.1.is_clock).map(move |own| (id, own.0))
        };
        self.graph.fixtures().flat_map(pins)
    }

    /// A latch that several clocks reach.
    pub fn shared_latch(&self) -> Option<String> {
        let netlist = self.graph.netlist;
        let is_latch = |id| netlist.cell_of(id).pins.iter().any(Pin::is_latch_data);
        let is_shared =
            |id, pin| self.clocks_at(id, pin).windows(2).any(|pair| pair[0].edge.clock != pair[1].edge.clock);
        self.clock_pins()
            .find(|&(id, pin)| is_latch(id) && is_shared(id, pin))
            .map(|(id, _)| netlist.netlist.instance_names[&id].clone())
    }

    /// Whether every register has a clock with no slew at all.
    pub(super) fn has_sharp_clocks(&self) -> bool {
        self.clock_pins().all(|(instance, pin)| {
            let is_sharp = |path: &ClockPath| {
                let clock = &self.graph.constraints.clocks[path.edge.clock];
                clock.latency.is_some() && clock.transition == [[0.0; 2]; 2]
            };
            let paths = self.clocks_at(instance, pin);
            !paths.is_empty() && paths.iter().all(is_sharp)
        })
    }

    /// The least that the periods can be multiplied by for the pulses that the registers need, and what sets that.
    pub fn pulse_limit(&self) -> Option<(f64, String)> {
        const NEEDS: [&str; 3] = ["min_pulse_width", "min_pulse_width", "min_period"];
        let (netlist, cycles) = (self.graph.netlist, Cycles::new(&self.graph.constraints.waveforms));
        let limits = self.clock_pins().flat_map(|(instance, pin)| {
            let (least, cycles) = (netlist.cell_of(instance).pins[pin].min_pulses, &cycles);
            let each = move |path: ClockPath| [(path.sense, cycles.pulse(path.edge)), (2, cycles.period(path.edge))];
            let all = self
                .clocks_at(instance, pin)
                .into_iter()
                .flat_map(each)
                .filter(move |&(kind, has)| least[kind] > 0.0 && has > 0.0);
            all.map(move |(kind, has)| (least[kind] / has, NEEDS[kind], least[kind], instance))
        });
        let (scale, kind, ns, instance) = limits.reduce(|x, y| if y.0 > x.0 { y } else { x })?;
        Some((
            scale,
            format!(
                "{kind} is not met: {} needs {ns:.4} ns",
                quoted(&netlist.netlist.instance_names[&instance].clone())
            ),
        ))
    }
}
