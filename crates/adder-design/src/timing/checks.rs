//! Holds each arrival against the required time at an output, a register, a latch or a gate on a clock.

use std::collections::BTreeMap;

use adder_base::IdVec;
use adder_cells::Cause;
use adder_constraints::{Cycles, Derated, EARLY, Edge, LATE, Node, Rule};
use adder_ir::{InstanceId, Net};

use super::arrivals::{Arrival, Arrivals, Borrowings, Tag, raise};
use super::timer::{ClockPath, TIMING, Timer};
use crate::frame::Feed;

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
pub struct End {
    net: Net,
    pub pin: Option<(InstanceId, usize)>,
    pub nodes: Vec<Node>,
    /// Of the frame: this one, or for a gate on a clock the one that it leads to.
    index: Option<usize>,
}

/// What takes one edge at an end.
#[derive(Clone, Copy)]
pub struct Capture {
    taker: Taker,
    pub edge: Option<Edge>,
    /// At a pin, with the pin that has it.
    pub clock: Option<(ClockPath, usize)>,
    /// The setup time or the output delay; and what the search knows of that.
    pub margin: f64,
    known_margin: f64,
    latency: f64,
    uncertainty: f64,
}

/// What a path takes and what it may take; with its slack, if that is not their difference.
pub type Required = (f64, Allowance, Option<f64>);

pub struct Checker<'a> {
    pub timer: &'a Timer<'a>,
    pub cycles: &'a Cycles<'a>,
    pub arrivals: Arrivals<'a>,
    pub scale: f64,
    needs: BTreeMap<(usize, usize, u64, u64), Need>,
    classes: BTreeMap<(Taker, Option<Edge>, u64, Vec<usize>), usize>,
    ends: Vec<Vec<Tag>>,
    slack: Option<f64>,
    pub borrowings: Borrowings,
}

impl Timer<'_> {
    /// With all periods so many times as long. Only latches make the needs rest on that.
    pub fn at(&self, scale: f64) -> Timing {
        let cycles = &Cycles::new(&self.constraints.waveforms);
        let round = |before: &Borrowings| {
            let ((needs, classes, slack, borrowings), arrivals) = (Default::default(), Arrivals::new(self, before));
            let ends = vec![Vec::new(); self.assembly.ends.len()];
            Checker { timer: self, cycles, arrivals, scale, needs, classes, ends, slack, borrowings }.checked()
        };
        let total = |all: &Borrowings| all.values().flatten().map(|own| own.time + 1.0).sum::<f64>();
        let (mut last, mut before) = (round(&Borrowings::new()), 0.0);
        for _ in 1..TIMING.max_rounds {
            if (total(&last.borrowings) - before).abs() < TIMING.settled {
                break;
            }
            (before, last) = (total(&last.borrowings), round(&last.borrowings));
        }
        let Checker { mut arrivals, needs, classes, ends, slack, .. } = last;
        let starts = self.assembly.starts.iter().map(|net| arrivals.tags.remove(net).unwrap_or_default()).collect();
        let (needs, classes) = (needs.into_values().collect(), [arrivals.classes.len(), classes.len()]);
        Timing { needs, starts, ends, classes, slack, arrivals: arrivals.nets }
    }

    /// For each net that carries a clock to a register, the end of the frame that it comes to, if any.
    fn clock_nets(&self) -> BTreeMap<Net, Option<usize>> {
        let (frame, mut found) = (&self.stage.frame, BTreeMap::new());
        for &net in self.order.iter().rev().filter(|&&net| !self.clocks[net].is_empty()) {
            if self.netlist.clocks_a_cell(net) {
                found.insert(net, (frame.output_ports..frame.own_ends).find(|&end| self.assembly.ends[end] == net));
            }
            let Some(&end) = found.get(&net) else { continue };
            let arcs = self.arcs[net].iter().filter(|arc| arc.cause == Cause::Logic);
            for arc in arcs.filter(|arc| !self.clocks[arc.from].is_empty()) {
                found.entry(arc.from).or_insert(end);
            }
        }
        found
    }

    fn end(&self, instance: InstanceId, pin: usize) -> End {
        let feed = self.fixture(instance).map(|fixture| self.stage.frame.fixtures[fixture].feeds[pin]);
        let index = if let Some(Feed::End(end)) = feed { Some(end) } else { None };
        End { net: self.input(instance, pin).0, pin: Some((instance, pin)), nodes: self.nodes(instance, pin), index }
    }

    /// Whether an arc leads from a pin of its driver to a net.
    fn leads_to(&self, pin: usize, net: Net) -> bool {
        self.arcs[net].iter().any(|arc| arc.pin == pin)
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
    fn checked(mut self) -> Self {
        let timer = self.timer;
        (0..timer.stage.frame.output_ports).for_each(|bit| self.check_output(bit));
        let pins = |id| (0..timer.netlist.cell_of(id).pins.len()).map(move |pin| (id, pin));
        let all = || timer.netlist.instances().ids().flat_map(pins);
        let varies = |&(id, pin): &(InstanceId, usize)| timer.value_at(id, pin).is_none();
        all().filter(|own| timer.fixture(own.0).is_some() && varies(own)).for_each(|(id, pin)| self.check_pin(id, pin));
        timer.clock_nets().into_iter().for_each(|(net, end)| self.check_gate(net, end));
        if !timer.constraints.exceptions.is_empty() {
            all().filter(varies).for_each(|(id, pin)| self.check_dead_end(id, pin));
        }
        self
    }

    /// A limit on a delay that names no end holds wherever a path stops: at a pin from which nothing goes on.
    fn check_dead_end(&mut self, instance: InstanceId, pin: usize) {
        let (timer, own) = (self.timer, self.timer.input(instance, pin).1);
        let mut outputs = timer.netlist.instances()[instance].outputs.iter().filter(|&&net| !timer.is_still(net));
        if !own.is_clock && own.checks.is_empty() && !outputs.any(|&net| timer.leads_to(pin, net)) {
            let end = End { index: None, ..timer.end(instance, pin) };
            (0..2).for_each(|edge| self.check(&end, edge, &[Capture::by(Taker::Port, None, 0.0, 0.0)]));
        }
    }

    fn check_output(&mut self, bit: usize) {
        let (constraints, net) = (self.timer.constraints, self.timer.assembly.ends[bit]);
        let (port, free) = (self.timer.ports[&net], Capture::by(Taker::Port, None, 0.0, 0.0));
        let end = End { net, pin: None, nodes: vec![port], index: Some(bit) };
        let delays = constraints.output_delays.get(&port);
        for edge in (0..2).filter(|_| !constraints.settings.constants.contains_key(&port)) {
            let captures = delays.into_iter().flatten().filter_map(|own| {
                let uncertainty = own.edge.map_or(0.0, |edge| constraints.clocks[edge.clock].uncertainty);
                Some(Capture { edge: own.edge, margin: own.times[edge]?, latency: own.latency, uncertainty, ..free })
            });
            self.check(&end, edge, &Vec::from_iter(captures.chain(delays.is_none().then_some(free))));
        }
    }

    fn check_pin(&mut self, instance: InstanceId, pin: usize) {
        let (timer, own) = (self.timer, self.timer.input(instance, pin).1);
        let is_latch = timer.netlist.views_of(instance).iter().any(|view| view.pins[pin].is_latch_data());
        let taker = if is_latch { Taker::Latch } else { Taker::Register };
        for edge in (0..2).filter(|_| !own.checks.is_empty()) {
            let (slew, mut clocked, mut unclocked) = (timer.wire_to(instance, pin, edge, LATE).1, vec![], vec![]);
            let derate = timer.constraints.settings.derate(timer.fixture(instance), Derated::Check, false, LATE, edge);
            for check in own.checks.iter().filter(|own| own.edge == edge && timer.is_checked(instance, pin, own)) {
                let (gate, sense, known) = (check.clock.pin, check.clock.inverted.into(), own.setup_time(edge, slew));
                let setup = check.table.at(slew, timer.clock_slew(instance, gate, sense, EARLY)) * derate;
                let active = timer.clocks_with(instance, gate, sense).into_iter();
                clocked.extend(active.map(|clock| Capture::by(taker, Some((clock, gate)), setup, known)));
                unclocked.push(Capture::by(Taker::Register, None, setup, known));
            }
            self.check(&timer.end(instance, pin), edge, if clocked.is_empty() { &unclocked } else { &clocked });
        }
    }

    /// The other pins of a cell that gates a clock have to be still before that lets it through.
    fn check_gate(&mut self, output: Net, index: Option<usize>) {
        let timer = self.timer;
        let (Some((instance, _)), Some(view)) = (timer.driver(output), timer.netlist.driver_of(output)) else { return };
        let is_clock = |pin: usize| !timer.clocks_at(instance, pin).is_empty();
        let Some(gate) = view.gates.iter().find(|gate| is_clock(gate.pin)) else { return };
        let clocks = timer.clocks_with(instance, gate.pin, gate.inverted.into());
        for pin in (0..view.pins.len()).filter(|&pin| !is_clock(pin) && timer.leads_to(pin, output)) {
            let mut end = timer.end(instance, pin);
            end.index = end.index.or(index);
            let named = [end.nodes.clone(), timer.nodes(instance, gate.pin)].concat();
            for edge in 0..2 {
                let margin = |own: ClockPath| timer.constraints.settings.gating_margin(&named, own.edge.clock, edge);
                let captures =
                    clocks.iter().map(|&own| Capture::by(Taker::Gate, Some((own, gate.pin)), margin(own), 0.0));
                self.check(&end, edge, &Vec::from_iter(captures));
            }
        }
    }

    /// The class of a capture, which the search learns of too.
    fn class(&mut self, end: &End, edge: usize, capture: &Capture) -> usize {
        let (next, named) = (self.classes.len(), self.timer.constraints.exceptions.at_end(&end.nodes));
        let class =
            *self.classes.entry((capture.taker, capture.edge, capture.uncertainty.to_bits(), named)).or_insert(next);
        if let Some(tags) = end.index.map(|index| &mut self.ends[index]) {
            raise(tags, class, edge, capture.margin - capture.known_margin - capture.latency);
        }
        class
    }

    fn check(&mut self, end: &End, edge: usize, captures: &[Capture]) {
        let capacitance = end.pin.map_or(0.0, |(instance, pin)| self.timer.input(instance, pin).1.capacitance[edge]);
        let (wire, _) = self.timer.nets[LATE][end.net].to_pin(edge, capacitance);
        let mut arrivals = self.arrivals.at(end.net, &end.nodes, edge, wire);
        if end.pin.is_none() && self.timer.input_port(end.net).is_some() {
            // What comes in at an inout does not come out at it.
            let is_inner = |own: Arrival| own.before.is_some() || own.launch.is_some();
            arrivals.retain(|own| own.before.is_none_or(|(net, place)| is_inner(self.arrivals.nets[net][place])));
        }
        for capture in captures {
            let class = self.class(end, edge, capture);
            for arrival in &arrivals {
                if capture.taker == Taker::Latch {
                    self.borrow(end, arrival, capture);
                }
                let Some((time, allowance, slack)) = self.required(end, arrival, capture) else { continue };
                let (launch, ready) = (self.arrivals.kinds[arrival.kind].class, arrival.time + capture.margin);
                let (end, last) = ((end.net, end.pin), arrival.before);
                let need = Need { launch, capture: class, time, allowance, end, ready, last };
                let key = (launch, class, allowance.span.to_bits(), allowance.fixed.to_bits());
                let worst = self.needs.entry(key).or_insert(need);
                *worst = if time > worst.time { need } else { *worst };
                let slack = slack.unwrap_or(allowance.at(self.scale) - time);
                self.slack = Some(self.slack.map_or(slack, |worst| worst.min(slack)));
            }
        }
    }

    pub fn pessimism(&self, end: &End, arrival: &Arrival, clock: &ClockPath) -> f64 {
        let is_same = arrival.launch.zip(end.pin).is_some_and(|(launch, pin)| launch.0 == pin.0);
        self.timer.pessimism(self.arrivals.kinds[arrival.kind].clock, clock, is_same)
    }

    /// `None` for a path that is not timed.
    fn required(&self, end: &End, arrival: &Arrival, capture: &Capture) -> Option<Required> {
        let (constraints, kind) = (self.timer.constraints, &self.arrivals.kinds[arrival.kind]);
        let (launch, rule) =
            (kind.edge, constraints.exceptions.rule(&kind.states, &end.nodes, arrival.edge, capture.edge));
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
                return self.at_latch(end, arrival, capture, rule).map(|(required, _)| required);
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
