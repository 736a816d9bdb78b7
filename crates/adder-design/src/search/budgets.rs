//! The search's timer has one time for each start and one for each end, where constraints give one to each pair.

use adder_cells::{NO_DEADLINE, PortLoad, TimedBoundary};
use adder_constraints::{Derated, LATE};

use crate::frame::{Site, Stage};
use crate::timing::{Analysis, Need, Tag};

/// Paths that take this much of their allowance are held to it, whatever that costs others.
const CRITICAL: f64 = 0.9;
/// With more pairs of classes, all are held to their allowances, since each is weighed against all others.
const MAX_WEIGHED: usize = 1 << 10;

pub struct Budgets {
    /// On the search's clock: when each start is, and how much earlier than the target each end is needed.
    arrivals: Vec<[f64; 2]>,
    leads: Vec<f64>,
    pub target: f64,
}

/// For each class of starts its offset, and for each class of ends its required time.
struct Shares {
    offsets: Vec<f64>,
    required: Vec<f64>,
    target: f64,
}

/// The paths from one class to another.
#[derive(Clone, Copy)]
struct Pair {
    launch: usize,
    capture: usize,
    allowed: f64,
    /// By the longest, in a known netlist.
    taken: f64,
}

impl Shares {
    /// The loosest that hold each of `pairs` to its allowance. Any other class is not timed.
    fn holding(stage: &Stage, classes: [usize; 2], pairs: &[Pair]) -> Self {
        let longest = pairs.iter().map(|pair| pair.allowed).fold(0.0, f64::max);
        let mut required = vec![NO_DEADLINE + longest; classes[1]];
        pairs.iter().for_each(|pair| required[pair.capture] = required[pair.capture].min(pair.allowed));

        let target = required.iter().copied().fold(longest, f64::min).max(stage.catalog.unit_delay);
        pairs.iter().fold(Self { offsets: vec![-NO_DEADLINE; classes[0]], required, target }, Self::delaying)
    }

    /// With the start of `pair` so late that its end holds it to its allowance.
    fn delaying(mut self, pair: &Pair) -> Self {
        self.offsets[pair.launch] = self.offsets[pair.launch].max(self.required[pair.capture] - pair.allowed);
        self
    }

    /// Short paths stay short by themselves, so they are let go where holding them would take time from long ones.
    fn new(stage: &Stage, classes: [usize; 2], mut pairs: Vec<Pair>) -> Self {
        let share = |pair: &Pair| pair.taken / pair.allowed.max(1e-9);
        if pairs.len() > MAX_WEIGHED {
            return Self::holding(stage, classes, &pairs);
        }
        pairs.sort_by(|x, y| share(y).total_cmp(&share(x)));
        let (mut held, mut budgets) = (Vec::new(), Self::holding(stage, classes, &[]));
        for &pair in &pairs {
            let tighter = Self::holding(stage, classes, &[&held[..], &[pair]].concat());
            let given = |shares: &Self, own: &Pair| shares.required[own.capture] - shares.offsets[own.launch];
            let keeps_its_time = |own: &Pair| given(&tighter, own) >= given(&budgets, own).min(own.taken) - 1e-9;
            if share(&pair) >= CRITICAL || held.iter().all(keeps_its_time) {
                held.push(pair);
                budgets = tighter;
            }
        }
        // A class that is not held yet costs no other anything.
        pairs.iter().filter(|pair| held.iter().all(|own| own.launch != pair.launch)).fold(budgets, Self::delaying)
    }
}

impl Budgets {
    /// For a netlist that is only to be looked at.
    pub fn none(stage: &Stage) -> Self {
        let (frame, target) = (&stage.frame, stage.catalog.unit_delay);
        let leads = vec![target - NO_DEADLINE; frame.ends.len()];
        Self { arrivals: vec![[-NO_DEADLINE; 2]; frame.starts.len()], leads, target }
    }

    pub fn new(stage: &Stage, scale: f64, known: &Analysis) -> Self {
        // The search knows of no derate, so its clock runs that much slower.
        let derate = stage.surroundings.constraints.settings.derate(None, Derated::Cell, false, LATE, 0);
        let pair = |&Need { launch, capture, allowance, time, .. }: &Need| Pair {
            launch,
            capture,
            allowed: allowance.at(scale) / derate,
            taken: time / derate,
        };
        let timing = &known.timing;
        let shares = Shares::new(stage, timing.classes, timing.needs.iter().map(pair).collect());
        let last = |tags: &[Tag], time: &dyn Fn(&Tag) -> f64| tags.iter().map(time).fold(-NO_DEADLINE, f64::max);
        let arrival = |tags, edge: usize| last(tags, &|tag| tag.delay[edge] / derate + shares.offsets[tag.class]);
        let lead = |tag: &Tag| shares.target - shares.required[tag.class] + tag.delay[0].max(tag.delay[1]) / derate;
        Self {
            arrivals: timing.starts.iter().map(|tags| [0, 1].map(|edge| arrival(tags, edge))).collect(),
            leads: timing.ends.iter().map(|tags| last(tags, &lead)).collect(),
            target: shares.target,
        }
    }

    pub fn boundary<'a>(&self, stage: &'a Stage) -> TimedBoundary<'a> {
        let (frame, mut ports) = (&stage.frame, stage.surroundings.boundary.clone());
        ports.inputs.truncate(frame.input_ports);
        ports.inputs.iter_mut().zip(&self.arrivals).for_each(|(input, &arrival)| input.arrival = arrival);
        ports.outputs.resize(frame.own_ends, PortLoad::default());
        let mut boundary = TimedBoundary::new(stage.catalog, ports, &self.leads[..frame.own_ends], true);
        let placed = |fixture: usize| (!stage.catalog.is_macro(frame.fixtures[fixture].sizes[0][0])).then_some(fixture);
        for end in frame.own_ends..frame.ends.len() {
            let (Site::Pin(fixture, _), Some(pin)) = (frame.ends[end].1, frame.pin(end)) else { continue };
            boundary.add_pin(placed(fixture), pin, self.leads[end]);
        }
        for (start, [rise, fall]) in self.arrivals.iter().enumerate() {
            let Site::Pin(fixture, output) = frame.starts[start].1 else { continue };
            let sizes = frame.fixtures[fixture].sizes.iter().map(|views| views[output]);
            boundary.add_driver(placed(fixture), sizes, rise.max(*fall), frame.waits(start));
        }
        boundary
    }
}
