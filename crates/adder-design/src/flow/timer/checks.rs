//! Holds each arrival against the required time at an output, a register, a latch or a gate on a clock.

mod latches;

use std::collections::BTreeMap;

use adder_base::IdVec;
use adder_cells::{Cause, Check};
use adder_constraints::{Cycles, Derated, EARLY, Edge, LATE, Node, Rule};
use adder_ir::{InstanceId, Net};

use super::arrivals::{Arrival, Arrivals, Borrowings};
use super::clocks::ClockPath;
use super::{Tag, Timer, raise};
use crate::flow::frame::Feed;

/// Around a loop of latches each round borrows more. What is left after so many is a hundredth of a pulse.
const MAX_ROUNDS: usize = 100;
/// In ns.
const SETTLED: f64 = 1e-7;

/// The ns that a path may take.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// The part that grows with the clocks' periods.
    pub span: f64,
    pub fixed: f64,
}

impl Allowance {
    /// With all periods so many times as long.
    pub fn at(self, scale: f64) -> f64 {
        self.span * scale + self.fixed
    }
}

/// The longest path from one class to another, of those with one allowance.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub launch: usize,
    pub capture: usize,
    /// With the setup time, the delays outside and the latencies.
    pub time: f64,
    pub allowance: Allowance,
    /// With the pin that it is, unless it is a port.
    pub end: (Net, Option<(InstanceId, usize)>),
    /// When the data is there and its setup time has passed.
    pub ready: f64,
    last: Option<(Net, usize)>,
}

/// For one length of the periods.
pub(crate) struct Timing {
    pub needs: Vec<Need>,
    /// For each start and each end of the frame.
    pub starts: Vec<Vec<Tag>>,
    pub ends: Vec<Vec<Tag>>,
    /// How many there are of starts, and of ends.
    pub classes: [usize; 2],
    /// The worst, as a timer states it: 0 at a latch that borrows.
    pub slack: Option<f64>,
    arrivals: IdVec<Net, Vec<Arrival>>,
}

impl Timing {
    /// Each net from the start on, with its time.
    pub fn path(&self, need: &Need) -> Vec<(Net, f64)> {
        let steps = std::iter::successors(need.last, |&(net, place)| self.arrivals[net][place].before);
        let mut path: Vec<_> = steps.map(|(net, place)| (net, self.arrivals[net][place].time)).collect();
        path.reverse();
        path
    }

    /// From the edge that launches it, when each net is ready.
    pub fn latest(&self) -> IdVec<Net, f64> {
        self.arrivals.map(|all| all.iter().map(|own| own.time).fold(0.0, f64::max))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Taker {
    Port,
    Register,
    Latch,
    Gate,
}

/// Where paths end.
struct End<'e> {
    net: Net,
    pin: Option<(InstanceId, usize)>,
    nodes: &'e [Node],
    /// Of the frame: this one, or for a gate on a clock the one that it leads to.
    index: Option<usize>,
}

/// What takes one edge at an end.
#[derive(Clone, Copy)]
struct Capture {
    taker: Taker,
    edge: Option<Edge>,
    /// At a pin, with the pin that has it.
    clock: Option<(ClockPath, usize)>,
    /// The setup time or the output delay; and what the search knows of that.
    margin: f64,
    known_margin: f64,
    latency: f64,
    uncertainty: f64,
}

/// What a path takes and what it may take; with its slack, if that is not their difference.
type Required = (f64, Allowance, Option<f64>);

struct Checker<'a> {
    timer: &'a Timer<'a>,
    cycles: &'a Cycles<'a>,
    arrivals: Arrivals<'a>,
    scale: f64,
    needs: BTreeMap<(usize, usize, u64, u64), Need>,
    classes: BTreeMap<(Taker, Option<Edge>, u64, Vec<usize>), usize>,
    ends: Vec<Vec<Tag>>,
    slack: Option<f64>,
    borrowings: Borrowings,
}

impl Timer<'_> {
    /// With all periods so many times as long. Only latches make the needs rest on that.
    pub fn at(&self, scale: f64) -> Timing {
        let (cycles, mut borrowings, mut round) =
            (Cycles::new(&self.graph.constraints.waveforms), Borrowings::new(), 0);
        let total = |all: &Borrowings| all.values().flatten().map(|own| own.time + 1.0).sum::<f64>();
        loop {
            let ((needs, classes, slack, own), arrivals) = (Default::default(), Arrivals::new(self, &borrowings));
            let ends = vec![Vec::new(); self.graph.assembly.ends.len()];
            let mut checker =
                Checker { timer: self, cycles: &cycles, arrivals, scale, needs, classes, ends, slack, borrowings: own };
            checker.check_all();
            round += 1;
            if (total(&checker.borrowings) - total(&borrowings)).abs() < SETTLED || round == MAX_ROUNDS {
                let Checker { mut arrivals, needs, classes, ends, slack, .. } = checker;
                let starts = self
                    .graph
                    .assembly
                    .starts
                    .iter()
                    .map(|net| arrivals.tags.remove(net).unwrap_or_default())
                    .collect();
                let (needs, classes) = (needs.into_values().collect(), [arrivals.classes.len(), classes.len()]);
                return Timing { needs, starts, ends, classes, slack, arrivals: arrivals.nets };
            }
            borrowings = checker.borrowings;
        }
    }

    /// For each net that carries a clock to a register, the end of the frame that it comes to, if any.
    fn clock_nets(&self) -> BTreeMap<Net, Option<usize>> {
        let (graph, mut found) = (&self.graph, BTreeMap::new());
        for &net in graph.order.iter().rev().filter(|&&net| !self.clocks.on(net).is_empty()) {
            let own_ends = graph.stage.frame.output_ports..graph.stage.frame.own_ends;
            if graph.netlist.clocks_a_cell(net) {
                found.insert(net, own_ends.into_iter().find(|&end| graph.assembly.ends[end] == net));
            }
            if let Some(&end) = found.get(&net) {
                let sources = self.delays.hops[net]
                    .iter()
                    .filter(|hop| hop.cause == Cause::Logic && !self.clocks.on(hop.from).is_empty());
                for hop in sources {
                    found.entry(hop.from).or_insert(end);
                }
            }
        }
        found
    }
}

impl Capture {
    fn by(taker: Taker, clock: Option<(ClockPath, usize)>, margin: f64, known_margin: f64) -> Self {
        let (edge, [latency, uncertainty]) =
            (clock.map(|own| own.0.edge), clock.map_or([0.0; 2], |own| [own.0.arrival(EARLY), own.0.uncertainty]));
        Self { taker, edge, clock, margin, known_margin, latency, uncertainty }
    }
}

impl Checker<'_> {
    fn check_all(&mut self) {
        let graph = &self.timer.graph;
        (0..graph.stage.frame.output_ports).for_each(|bit| self.check_output(bit));
        for instance in graph.fixtures() {
            let pins = graph.netlist.cell_of(instance).pins.iter().enumerate();
            pins.filter(|(pin, own)| !own.checks.is_empty() && graph.value_at(instance, *pin).is_none())
                .for_each(|(pin, _)| self.check_pin(instance, pin));
        }
        self.timer.clock_nets().into_iter().for_each(|(net, end)| self.check_gate(net, end));
        if !graph.constraints.exceptions.is_empty() {
            graph.netlist.instances().ids().for_each(|instance| self.check_dead_ends(instance));
        }
    }

    /// A limit on a delay that names no end holds wherever a path stops: at a pin from which nothing goes on.
    fn check_dead_ends(&mut self, id: InstanceId) {
        let (timer, graph) = (self.timer, &self.timer.graph);
        let (instance, pins) = (&graph.netlist.instances()[id], &graph.netlist.cell_of(id).pins);
        let goes_on = |pin: usize| {
            let hops =
                instance.outputs.iter().filter(|&&net| !graph.is_still(net)).flat_map(|&net| &timer.delays.hops[net]);
            pins[pin].is_clock || !pins[pin].checks.is_empty() || hops.into_iter().any(|hop| hop.pin == pin)
        };
        for pin in (0..pins.len()).filter(|&pin| !goes_on(pin) && graph.value_at(id, pin).is_none()) {
            let nodes = graph.nodes(id, pin);
            let end = End { net: instance.inputs[pin], pin: Some((id, pin)), nodes: nodes.all(), index: None };
            (0..2).for_each(|edge| self.check(&end, edge, &[Capture::by(Taker::Port, None, 0.0, 0.0)]));
        }
    }

    /// The end of the frame that a fixture's pin is.
    fn end_of(&self, instance: InstanceId, pin: usize) -> Option<usize> {
        let graph = &self.timer.graph;
        if let Feed::End(end) = graph.stage.frame.fixtures[graph.fixture(instance)?].feeds[pin] {
            Some(end)
        } else {
            None
        }
    }

    fn check_output(&mut self, bit: usize) {
        let (graph, net) = (&self.timer.graph, self.timer.graph.assembly.ends[bit]);
        let (constraints, port) = (graph.constraints, graph.ports[&net]);
        let (end, delays) =
            (End { net, pin: None, nodes: &[port], index: Some(bit) }, constraints.output_delays.get(&port));
        for edge in (0..2).filter(|_| !constraints.settings.constants.contains_key(&port)) {
            let free = Capture::by(Taker::Port, None, 0.0, 0.0);
            let captures = delays.into_iter().flatten().filter_map(|own| {
                let uncertainty = own.edge.map_or(0.0, |edge| constraints.clocks[edge.clock].uncertainty);
                Some(Capture { edge: own.edge, margin: own.times[edge]?, latency: own.latency, uncertainty, ..free })
            });
            self.check(&end, edge, &Vec::from_iter(captures.chain(delays.is_none().then_some(free))));
        }
    }

    fn setup_time(&self, instance: InstanceId, pin: usize, check: &Check) -> (f64, f64) {
        let (timer, graph) = (self.timer, &self.timer.graph);
        let (own, net) = (&graph.netlist.cell_of(instance).pins[pin], graph.netlist.instances()[instance].inputs[pin]);
        let slew = timer.delays.to_pin(net, check.edge, own.capacitance[check.edge], LATE).1;
        let clock_slew = timer.clock_slew(instance, check.clock.pin, check.clock.inverted.into(), EARLY);
        let derate =
            graph.constraints.settings.derate(graph.fixture(instance), Derated::Check, false, LATE, check.edge);
        (check.table.at(slew, clock_slew) * derate, own.setup_time(check.edge, slew))
    }

    fn check_pin(&mut self, instance: InstanceId, pin: usize) {
        let (timer, graph) = (self.timer, &self.timer.graph);
        let (views, nodes) = (graph.netlist.views_of(instance), graph.nodes(instance, pin));
        let is_latch = views.iter().any(|view| view.pins[pin].is_latch_data());
        let (net, index) = (graph.netlist.instances()[instance].inputs[pin], self.end_of(instance, pin));
        for edge in 0..2 {
            let (mut clocked, mut unclocked) = (Vec::new(), Vec::new());
            for check in
                views[0].pins[pin].checks.iter().filter(|own| own.edge == edge && graph.is_checked(instance, pin, own))
            {
                let ((margin, known), gate) = (self.setup_time(instance, pin, check), check.clock.pin);
                let active = timer
                    .clocks_at(instance, gate)
                    .into_iter()
                    .filter(|own| own.sense == usize::from(check.clock.inverted));
                let taker = if is_latch { Taker::Latch } else { Taker::Register };
                clocked.extend(active.map(|clock| Capture::by(taker, Some((clock, gate)), margin, known)));
                unclocked.push(Capture::by(Taker::Register, None, margin, known));
            }
            let end = End { net, pin: Some((instance, pin)), nodes: nodes.all(), index };
            self.check(&end, edge, if clocked.is_empty() { &unclocked } else { &clocked });
        }
    }

    /// The other pins of a cell that gates a clock have to be still before that lets it through.
    fn check_gate(&mut self, output: Net, index: Option<usize>) {
        let (timer, graph) = (self.timer, &self.timer.graph);
        let (Some((instance, _)), Some(view)) = (graph.driver(output), graph.netlist.driver_of(output)) else { return };
        let is_clock = |pin: usize| !timer.clocks_at(instance, pin).is_empty();
        let Some(gate) = view.gates.iter().find(|gate| is_clock(gate.pin)) else { return };
        let clocks = timer.clocks_at(instance, gate.pin);
        for pin in (0..view.pins.len())
            .filter(|&pin| !is_clock(pin) && timer.delays.hops[output].iter().any(|hop| hop.pin == pin))
        {
            let (nodes, net) = (graph.nodes(instance, pin), graph.netlist.instances()[instance].inputs[pin]);
            let named = [nodes.all(), graph.nodes(instance, gate.pin).all()].concat();
            let end = End {
                net,
                pin: Some((instance, pin)),
                nodes: nodes.all(),
                index: self.end_of(instance, pin).or(index),
            };
            for edge in 0..2 {
                let capture = |&clock: &ClockPath| {
                    let margin = graph.constraints.settings.gating_margin(&named, clock.edge.clock, edge);
                    Capture::by(Taker::Gate, Some((clock, gate.pin)), margin, 0.0)
                };
                self.check(
                    &end,
                    edge,
                    &Vec::from_iter(clocks.iter().filter(|own| own.sense == usize::from(gate.inverted)).map(capture)),
                );
            }
        }
    }

    /// The class of a capture, which the search learns of too.
    fn class(&mut self, end: &End, edge: usize, capture: &Capture) -> usize {
        let (next, named) = (self.classes.len(), self.timer.graph.constraints.exceptions.at_end(end.nodes));
        let class =
            *self.classes.entry((capture.taker, capture.edge, capture.uncertainty.to_bits(), named)).or_insert(next);
        if let Some(tags) = end.index.map(|index| &mut self.ends[index]) {
            raise(tags, class, edge, capture.margin - capture.known_margin - capture.latency);
        }
        class
    }

    fn check(&mut self, end: &End, edge: usize, captures: &[Capture]) {
        let (timer, graph) = (self.timer, &self.timer.graph);
        let capacitance =
            end.pin.map_or(0.0, |(instance, pin)| graph.netlist.cell_of(instance).pins[pin].capacitance[edge]);
        let mut arrivals =
            self.arrivals.at(end.net, end.nodes, edge, timer.delays.to_pin(end.net, edge, capacitance, LATE).0);
        // What comes in at an inout does not come out at it.
        let is_own = |own: &Arrival| {
            own.before
                .map(|(net, place)| self.arrivals.nets[net][place])
                .is_some_and(|own| own.before.is_none() && own.launch.is_none())
        };
        arrivals.retain(|own| end.pin.is_some() || graph.input_port(end.net).is_none() || !is_own(own));
        for capture in captures {
            let class = self.class(end, edge, capture);
            for arrival in &arrivals {
                if capture.taker == Taker::Latch {
                    self.borrow(end, arrival, capture);
                }
                let Some((time, allowance, slack)) = self.required(end, arrival, capture) else { continue };
                let (launch, ready) = (self.arrivals.kinds[arrival.kind].class, arrival.time + capture.margin);
                let need = Need {
                    launch,
                    capture: class,
                    time,
                    allowance,
                    end: (end.net, end.pin),
                    ready,
                    last: arrival.before,
                };
                let worst = self
                    .needs
                    .entry((launch, class, allowance.span.to_bits(), allowance.fixed.to_bits()))
                    .or_insert(need);
                *worst = if time > worst.time { need } else { *worst };
                let slack = slack.unwrap_or(allowance.at(self.scale) - time);
                self.slack = Some(self.slack.map_or(slack, |worst| worst.min(slack)));
            }
        }
    }

    fn pessimism(&self, end: &End, arrival: &Arrival, clock: &ClockPath) -> f64 {
        let is_same = arrival.launch.zip(end.pin).is_some_and(|(launch, pin)| launch.0 == pin.0);
        self.timer.clocks.pessimism(self.arrivals.kinds[arrival.kind].clock, clock, is_same)
    }

    /// `None` for a path that is not timed.
    fn required(&self, end: &End, arrival: &Arrival, capture: &Capture) -> Option<Required> {
        let (constraints, kind) = (self.timer.graph.constraints, &self.arrivals.kinds[arrival.kind]);
        let (launch, rule) =
            (kind.edge, constraints.exceptions.rule(&kind.states, end.nodes, arrival.edge, capture.edge));
        let is_limited = matches!(rule, Rule::MaxDelay(..));
        let are_apart = capture.edge.is_some_and(|edge| constraints.are_apart(launch, edge));
        let is_timed = match capture.taker {
            Taker::Port => is_limited || !are_apart,
            Taker::Gate => !is_limited && !are_apart && launch.is_some(),
            _ => !are_apart && (is_limited || launch.is_some()),
        };
        let uncertainty = |edge: Edge| constraints.uncertainty_between(launch, edge).unwrap_or(capture.uncertainty);
        let taken = arrival.time + capture.margin;
        let on_clock =
            taken - capture.latency - capture.clock.map_or(0.0, |(clock, _)| self.pessimism(end, arrival, &clock));
        let (time, span, fixed) = match (rule, capture.edge) {
            (Rule::False, _) => return None,
            _ if !is_timed => return None,
            (Rule::Cycles(..) | Rule::MaxDelay(_, false), _) if capture.taker == Taker::Latch => {
                return self.at_latch(end, arrival, capture, rule).map(|own| own.check);
            }
            (Rule::MaxDelay(limit, true), _) => {
                let margin = if capture.taker == Taker::Latch { 0.0 } else { capture.margin };
                let start = arrival.launch.map_or(-launch.map_or(0.0, |edge| self.cycles.time(edge)), |own| own.1);
                (arrival.time + margin - start, 0.0, limit)
            }
            (Rule::MaxDelay(limit, _), Some(edge)) if capture.taker != Taker::Port => {
                (on_clock, 0.0, limit - uncertainty(edge))
            }
            (Rule::MaxDelay(limit, _), _) => (taken, 0.0, limit),
            (Rule::Cycles(count, of_launch), edge) => {
                (on_clock, self.cycles.span(launch, edge?, (count, of_launch)), -uncertainty(edge?))
            }
        };
        Some((time, Allowance { span, fixed }, None))
    }
}
