//! Follows each edge of each clock from its source to the pins that it reaches.

use adder_base::{Id, quoted};
use adder_cells::{Cause, Pin, Special};
use adder_constraints::{Cycles, EARLY, Edge, LATE, Node};
use adder_ir::InstanceId;

use super::timer::{ClockOnNet, ClockPath, Timer};

impl ClockPath {
    pub fn arrival(&self, corner: usize) -> f64 {
        self.latency[corner].map_or(self.times[corner], |latency| self.source_latency[corner] + latency)
    }

    /// How much later it is in one corner than in the other.
    fn spread(&self) -> f64 {
        (self.times[LATE] - self.times[EARLY]).abs()
    }

    fn later(self, by: impl Fn(usize) -> f64) -> Self {
        Self { times: [LATE, EARLY].map(|corner| self.times[corner] + by(corner)), ..self }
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
    fn clock_path(&self, edge: Edge, sense: usize) -> ClockPath {
        let clock = &self.constraints.clocks[edge.clock];
        let of = |times: [[f64; 2]; 2]| times.map(|own| own[usize::from(edge.falls)]);
        let (times, latency) = (of(clock.source_latency), clock.latency.map_or([None; 2], |own| of(own).map(Some)));
        ClockPath { edge, sense, source_latency: times, times, latency, uncertainty: clock.uncertainty, before: None }
    }

    /// The clocks that start at a port or a pin, if any do. They take the place of all that comes from before it.
    pub fn clocks_from(&self, node: Node) -> Option<Vec<ClockPath>> {
        let edges = |&clock: &usize| [false, true].map(|falls| self.clock_path(Edge { clock, falls }, falls.into()));
        Some(self.constraints.sources.get(&node)?.iter().flat_map(edges).collect())
    }

    /// With all that is set on a port or a pin.
    fn past(&self, node: Option<Node>, paths: Vec<ClockPath>) -> Vec<ClockPath> {
        let Some(node) = node else { return paths };
        let mut paths = self.clocks_from(node).unwrap_or(paths);
        for path in &mut paths {
            let set = self.constraints.latency_at(node, path.edge);
            path.latency = [LATE, EARLY].map(|corner| set[corner].or(path.latency[corner]));
            path.uncertainty = self.constraints.uncertainty_at(node).unwrap_or(path.uncertainty);
        }
        paths
    }

    pub fn find_clocks(&mut self) {
        self.clocks = self.netlist.nets.map(|_| Vec::new());
        for net in Vec::from_iter(self.order.iter().copied().filter(|&net| !self.is_still(net))) {
            let (instance, mut paths) = (self.netlist.nets[net].driver, Vec::new());
            let special = self.netlist.driver_of(net).and_then(|cell| cell.special);
            let is_enable = |pin| matches!(special, Some(Special::Tristate { enable, .. }) if enable.pin == pin);
            for arc in self.arcs[net].iter().filter(|arc| arc.cause == Cause::Logic && !is_enable(arc.pin)) {
                let delay = |corner: usize| arc.delay[corner] * self.derate(instance, true, corner, arc.edges[0]);
                let before = instance.map_or(Vec::new(), |own| self.clocks_with(own, arc.pin, arc.edges[0]));
                before.iter().for_each(|own| merge(&mut paths, ClockPath { sense: arc.edges[1], ..own.later(delay) }));
            }
            let driven = |own: ClockPath| {
                own.later(|corner| self.drives[net][corner][own.sense] * self.derate(None, true, corner, own.sense))
            };
            let from_port = self.past(self.live_port(net), Vec::new()).into_iter().map(driven);
            self.clocks[net] = self.past(self.driver_node(net), paths).into_iter().chain(from_port).collect();
        }
    }

    pub fn clocks_at(&self, instance: InstanceId, pin: usize) -> Vec<ClockPath> {
        let (net, node) = (self.input(instance, pin).0, self.node(instance, pin));
        let wired = |(place, own): (usize, &ClockPath)| {
            let wire =
                |corner| self.wire_to(instance, pin, own.sense, corner).0 * self.derate(None, true, corner, own.sense);
            ClockPath { before: Some((net, place)), ..own.later(wire) }
        };
        let paths = self.past(node, self.clocks[net].iter().enumerate().map(wired).collect());
        match node.and_then(|node| self.constraints.assumed.get(&node)) {
            Some(&rise) if paths.is_empty() => {
                vec![self.clock_path(rise, 0), self.clock_path(Edge { falls: !rise.falls, ..rise }, 1)]
            }
            _ => paths,
        }
    }

    /// Those at which the pin rises, or falls.
    pub fn clocks_with(&self, instance: InstanceId, pin: usize, sense: usize) -> Vec<ClockPath> {
        self.clocks_at(instance, pin).into_iter().filter(|own| own.sense == sense).collect()
    }

    /// Whether any is later in one corner than in the other, and so has pessimism to be taken out.
    pub fn has_clock_spread(&self) -> bool {
        let is_derated = (0..2).any(|edge| self.derate(None, true, LATE, edge) != self.derate(None, true, EARLY, edge));
        is_derated || self.clocks.iter().flatten().any(|path| path.spread() > 0.0)
    }

    /// What a check counts twice of the way that two clocks share. One has come by `launch`.
    pub fn pessimism(&self, launch: Option<ClockOnNet>, capture: &ClockPath, is_same_pin: bool) -> f64 {
        let way =
            |from: Option<ClockOnNet>| std::iter::successors(from, |&(net, place)| self.clocks[net][place].before);
        let shared = way(launch).find_map(|own| Some([own, way(capture.before).find(|other| other.0 == own.0)?]));
        let spread = |(net, place): ClockOnNet| match &self.clocks[net][place] {
            // A timer counts the driver outside a port with each wire from it.
            ClockPath { before: None, source_latency: [late, early], .. } => (late - early).abs(),
            path => path.spread(),
        };
        shared.map_or(0.0, |[x, y]| if is_same_pin { capture.spread() } else { spread(x).min(spread(y)) })
    }

    /// That of its ideal clocks, and otherwise that of its net.
    pub fn clock_slew(&self, instance: InstanceId, pin: usize, edge: usize, corner: usize) -> f64 {
        let clocks = self.clocks_at(instance, pin).into_iter().map(|path| &self.constraints.clocks[path.edge.clock]);
        let ideal = clocks.filter(|clock| clock.latency.is_some()).map(|clock| clock.transition[corner][edge]);
        let worst = ideal.reduce(if corner == LATE { f64::max } else { f64::min });
        worst.unwrap_or_else(|| self.wire_to(instance, pin, edge, corner).1)
    }

    /// Each clock pin, with its instance and the clocks that reach it.
    fn clocked(&self) -> impl Iterator<Item = (InstanceId, &Pin, Vec<ClockPath>)> {
        self.stage.frame.clock_pins().map(|(fixture, pin)| {
            let instance = InstanceId::new(self.assembly.first_fixture + fixture);
            (instance, self.input(instance, pin).1, self.clocks_at(instance, pin))
        })
    }

    /// A latch that several clocks reach.
    pub fn shared_latch(&self) -> Option<String> {
        let is_shared = |paths: &[ClockPath]| paths.iter().any(|own| own.edge.clock != paths[0].edge.clock);
        let is_latch = |id| self.netlist.cell_of(id).pins.iter().any(Pin::is_latch_data);
        let (latch, ..) = self.clocked().find(|(id, _, paths)| is_latch(*id) && is_shared(paths))?;
        Some(self.netlist.netlist.instance_name(latch))
    }

    /// Whether every register has a clock with no slew at all.
    pub fn has_sharp_clocks(&self) -> bool {
        let is_sharp = |path: &ClockPath| {
            let clock = &self.constraints.clocks[path.edge.clock];
            clock.latency.is_some() && clock.transition == [[0.0; 2]; 2]
        };
        self.clocked().all(|(.., paths)| !paths.is_empty() && paths.iter().all(is_sharp))
    }

    /// The least that the periods can be multiplied by for the pulses that the registers need, and what sets that.
    pub fn pulse_limit(&self) -> Option<(f64, String)> {
        let (cycles, mut worst) = (Cycles::new(&self.constraints.waveforms), None::<(f64, _, _, _)>);
        for (instance, pin, paths) in self.clocked() {
            let each = |own: &ClockPath| [(own.sense, cycles.pulse(own.edge)), (2, cycles.period(own.edge))];
            for (kind, has) in paths.iter().flat_map(each).filter(|&(_, has)| has > 0.0) {
                if pin.min_pulses[kind] / has > worst.map_or(0.0, |own| own.0) {
                    worst = Some((pin.min_pulses[kind] / has, kind, pin.min_pulses[kind], instance));
                }
            }
        }
        let (scale, kind, ns, instance) = worst?;
        let kind = if kind < 2 { "min_pulse_width" } else { "min_period" };
        let name = self.netlist.netlist.instance_name(instance);
        Some((scale, format!("{kind} is not met: {} needs {ns:.4} ns", quoted(&name))))
    }
}
