//! The search's timer has one time for each start and one for each end, where a timetable has one for each pair.

use super::analysis::{Analysis, Need};
use super::frame::Site;
use super::stage::Stage;
use crate::mapper::{Constraints, Launch, NO_DEADLINE, Setting};
use crate::timing::boundary::{Boundary, InputBit, PortLoad};

/// Paths that take this much of their allowance are held to it, whatever that costs others.
const CRITICAL: f64 = 0.9;
/// With more pairs of classes, all are held to their allowances, since each is weighed against all others.
const MAX_WEIGHED: usize = 1 << 10;
/// The gates for which delay is worth as much as for one column of an adder.
const GATES_PER_COLUMN: f64 = 6.0;

pub(super) struct Budgets {
    /// For each class of starts, and of ends.
    offsets: Vec<f64>,
    dues: Vec<f64>,
    /// On the search's clock, when the ends with no lead are due.
    pub target: f64,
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

impl Budgets {
    /// The loosest that hold each of `pairs` to its allowance. Any other class is not timed.
    fn holding(stage: &Stage, pairs: &[Pair]) -> Self {
        let table = &stage.timetable.allowances;
        let (mut offsets, mut dues) =
            (vec![-NO_DEADLINE; table.len()], vec![NO_DEADLINE; table.first().map_or(0, Vec::len)]);
        let longest = pairs.iter().map(|pair| pair.allowed).fold(0.0, f64::max);
        dues.iter_mut().for_each(|due| *due += longest);
        pairs.iter().for_each(|pair| dues[pair.capture] = dues[pair.capture].min(pair.allowed));
        pairs
            .iter()
            .for_each(|pair| offsets[pair.launch] = offsets[pair.launch].max(dues[pair.capture] - pair.allowed));
        let target = dues.iter().copied().fold(longest, f64::min).max(stage.catalog.unit_delay);
        Self { offsets, dues, target }
    }

    /// For a netlist that is only to be looked at.
    pub fn none(stage: &Stage) -> Self {
        Self::holding(stage, &[])
    }

    /// Short paths stay short by themselves, so they are let go where holding them would take time from long ones.
    pub fn new(stage: &Stage, scale: f64, known: &Analysis) -> Self {
        let pair = |need: &Need| {
            Some(Pair {
                launch: need.launch,
                capture: need.capture,
                allowed: need.allowance?.at(scale),
                taken: need.time,
            })
        };
        let (mut pairs, share) =
            (Vec::from_iter(known.needs.iter().filter_map(pair)), |pair: &Pair| pair.taken / pair.allowed.max(1e-9));
        if pairs.len() > MAX_WEIGHED {
            return Self::holding(stage, &pairs);
        }
        pairs.sort_by(|x, y| share(y).total_cmp(&share(x)));
        let (mut held, mut budgets) = (Vec::new(), Self::none(stage));
        for &pair in &pairs {
            let tighter = Self::holding(stage, &[&held[..], &[pair]].concat());
            let given = |budgets: &Self, own: &Pair| budgets.dues[own.capture] - budgets.offsets[own.launch];
            if share(&pair) >= CRITICAL
                || held.iter().all(|own| given(&tighter, own) >= given(&budgets, own).min(own.taken) - 1e-9)
            {
                held.push(pair);
                budgets = tighter;
            }
        }
        // A class that is not held yet costs no other anything.
        for pair in pairs.iter().filter(|pair| held.iter().all(|own| own.launch != pair.launch)) {
            budgets.offsets[pair.launch] = budgets.offsets[pair.launch].max(budgets.dues[pair.capture] - pair.allowed);
        }
        budgets
    }

    /// For logic of about so many `gates`.
    pub fn setting(&self, stage: &Stage, gates: usize) -> Setting {
        let (frame, timetable) = (&stage.frame, &stage.timetable);
        let arrival = |start: usize, edge: usize| {
            timetable.starts[start]
                .iter()
                .map(|tag| tag.delay[edge] + self.offsets[tag.class])
                .fold(-NO_DEADLINE, f64::max)
        };
        let lead = |end: usize| {
            let each = timetable.ends[end]
                .iter()
                .map(|tag| self.target - self.dues[tag.class] + tag.delay[0].max(tag.delay[1]));
            each.fold(-NO_DEADLINE, f64::max)
        };
        let input =
            |start: usize| InputBit { arrival: [arrival(start, 0), arrival(start, 1)], ..stage.boundary.inputs[start] };
        let mut outputs = stage.boundary.outputs.clone();
        outputs.resize(frame.own_ends, PortLoad::default());
        let boundary =
            Boundary { inputs: (0..frame.input_ports).map(input).collect(), outputs, limits: stage.boundary.limits };
        let (leads, scale) = ((0..frame.own_ends).map(lead).collect(), (gates as f64 / GATES_PER_COLUMN).max(1.0));
        let setting =
            Setting::new(&Constraints { boundary: &boundary, leads, register_lead: 0.0, scale }, stage.catalog, true);
        let pins: Vec<_> =
            (frame.own_ends..frame.ends.len()).filter_map(|end| Some((frame.pin(end)?, lead(end)))).collect();
        let launch = |start: usize| {
            let Site::Pin(fixture, output) = frame.starts[start].1 else { return None };
            let sizes = frame.fixtures[fixture].sizes.iter().map(|views| views[output]).collect();
            Some(Launch { sizes, arrival: arrival(start, 0), waits_for: frame.waits(start) })
        };
        setting.framed(stage.catalog, &pins, &(0..frame.starts.len()).filter_map(launch).collect::<Vec<_>>())
    }
}
