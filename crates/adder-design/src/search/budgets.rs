//! The search's timer has one time for each start and one for each end, where constraints give one to each pair.

use adder_cells::{Boundary, Constraints, InputBit, Launch, NO_DEADLINE, PortLoad, Setting};
use adder_constraints::{Derated, LATE};

use crate::frame::{Site, Stage};
use crate::timing::{Analysis, Need, Tag};

/// Paths that take this much of their allowance are held to it, whatever that costs others.
const CRITICAL: f64 = 0.9;
/// With more pairs of classes, all are held to their allowances, since each is weighed against all others.
const MAX_WEIGHED: usize = 1 << 10;
/// The gates for which delay is worth as much as for one column of an adder.
const GATES_PER_COLUMN: f64 = 6.0;

pub struct Budgets {
    /// On the search's clock: when each start is, and how much earlier than the target each end is due.
    arrivals: Vec<[f64; 2]>,
    leads: Vec<f64>,
    pub target: f64,
}

/// The same for each class of starts, and of ends.
struct Shares {
    offsets: Vec<f64>,
    dues: Vec<f64>,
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
        let (mut offsets, mut dues) = (vec![-NO_DEADLINE; classes[0]], vec![NO_DEADLINE; classes[1]]);
        let longest = pairs.iter().map(|pair| pair.allowed).fold(0.0, f64::max);
        dues.iter_mut().for_each(|due| *due += longest);
        pairs.iter().for_each(|pair| dues[pair.capture] = dues[pair.capture].min(pair.allowed));
        pairs
            .iter()
            .for_each(|pair| offsets[pair.launch] = offsets[pair.launch].max(dues[pair.capture] - pair.allowed));
        let target = dues.iter().copied().fold(longest, f64::min).max(stage.catalog.unit_delay);
        Self { offsets, dues, target }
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
}

impl Budgets {
    /// For a netlist that is only to be looked at.
    pub fn none(stage: &Stage) -> Self {
        let (frame, target) = (&stage.frame, stage.catalog.unit_delay);
        Self {
            arrivals: vec![[-NO_DEADLINE; 2]; frame.starts.len()],
            leads: vec![target - NO_DEADLINE; frame.ends.len()],
            target,
        }
    }

    pub fn new(stage: &Stage, scale: f64, known: &Analysis) -> Self {
        // The search knows of no derate, so its clock runs that much slower.
        let (timing, derate) =
            (&known.timing, stage.surroundings.constraints.settings.derate(None, Derated::Cell, false, LATE, 0));
        let pair = |need: &Need| Pair {
            launch: need.launch,
            capture: need.capture,
            allowed: need.allowance.at(scale) / derate,
            taken: need.time / derate,
        };
        let Shares { offsets, dues, target } =
            Shares::new(stage, timing.classes, timing.needs.iter().map(pair).collect());
        let arrival = |tags: &Vec<Tag>| {
            [0, 1].map(|edge| {
                tags.iter().map(|tag| tag.delay[edge] / derate + offsets[tag.class]).fold(-NO_DEADLINE, f64::max)
            })
        };
        let lead = |tags: &Vec<Tag>| {
            let each = tags.iter().map(|tag| target - dues[tag.class] + tag.delay[0].max(tag.delay[1]) / derate);
            each.fold(-NO_DEADLINE, f64::max)
        };
        Self {
            arrivals: timing.starts.iter().map(arrival).collect(),
            leads: timing.ends.iter().map(lead).collect(),
            target,
        }
    }

    /// For logic of about so many `gates`.
    pub fn setting(&self, stage: &Stage, gates: usize) -> Setting {
        let (frame, ports) = (&stage.frame, &stage.surroundings.boundary);
        let input = |start: usize| InputBit { arrival: self.arrivals[start], ..ports.inputs[start] };
        let mut outputs = ports.outputs.clone();
        outputs.resize(frame.own_ends, PortLoad::default());
        let boundary = Boundary { inputs: (0..frame.input_ports).map(input).collect(), outputs, limits: ports.limits };
        let (leads, scale) = (self.leads[..frame.own_ends].to_vec(), (gates as f64 / GATES_PER_COLUMN).max(1.0));
        let setting =
            Setting::new(&Constraints { boundary: &boundary, leads, register_lead: 0.0, scale }, stage.catalog, true);
        let pins: Vec<_> =
            (frame.own_ends..frame.ends.len()).filter_map(|end| Some((frame.pin(end)?, self.leads[end]))).collect();
        let launch = |start: usize| {
            let Site::Pin(fixture, output) = frame.starts[start].1 else { return None };
            let sizes = frame.fixtures[fixture].sizes.iter().map(|views| views[output]).collect();
            Some(Launch {
                sizes,
                arrival: self.arrivals[start][0].max(self.arrivals[start][1]),
                waits_for: frame.waits(start),
            })
        };
        setting.framed(stage.catalog, &pins, &(0..frame.starts.len()).filter_map(launch).collect::<Vec<_>>())
    }
}
