//! The search for the fastest circuit, from its starts to its finalists.

use std::iter::repeat;

use adder_base::{Effort, Error, Result, map_side_by_side, side_by_side, try_cheapest, tuning};
use adder_ir::{Clocking, Net};

use super::anneal::{Annealer, Leg, Parameters};
use super::boundary::TimedBoundary;
use super::export::Snapshot;
use super::signals::Flavour;
use super::start::{Start, spread_loads};
use crate::timing::{CellTimes, TimingGraph, rounded};

tuning! {
    /// The budget is in edits for each gate.
    pub static SEARCH: SearchTuning {
        /// For each effort: the edits of all annealers together, and the gates past which the wait grows only with
        /// the fourth root of their number.
        edits: [(f64, f64); 3] = [(450.0, 600.0), (2700.0, 2500.0), (16_000.0, 2500.0)],
        /// With fewer, the price has no time to find its level.
        min_edits: f64 = 100.0,
        /// Below so many gates a circuit gets more edits, up to so many times: it takes little time,
        /// and a larger share of its result is luck.
        small_circuit: f64 = 700.0,
        most_bonus: [f64; 3] = [1.0, 2.0, 2.0],
        /// Below so many gates, one choice of structure in the heat is worth some percent of delay, and more edits do
        /// not undo it. So the best of several whole runs is taken.
        tiny_circuit: usize = 300,
        runs_for_tiny: [u64; 3] = [1, 4, 4],
        /// Successive halving leaves so many annealers at each point of the cooling. The longer one has run, the
        /// better its cost foretells its end.
        halving: [(usize, f64); 3] = [(4, 0.05), (2, 0.15), (1, 0.32)],
        /// The progress is told so often, and the full timer picks among so many circuits of the last leg.
        legs: usize = 12,
        finalists: usize = 8,
        /// With fewer gates of slack than these, a start with Ling's carries, or else with ORs as propagates, may win.
        slack_for_ling: u32 = 2,
        slack_for_ors: u32 = 5,
        /// The share of a search that goes before the cut into stages.
        before_cut: f64 = 0.1,
        /// For each effort, the short searches that a rival has to pass: the share of the budget that each takes, and
        /// the least part of its delay that a whole search is taken to reach.
        screens: [&'static [(f64, f64)]; 3] = [&[(0.2, 0.91)], &[(0.03, 0.86), (0.09, 0.91)], &[(0.03, 0.88)]],
        /// A compressor tree with more counters has no rivals: they differ in too small a part for a screen to tell.
        max_counters_for_rivals: [usize; 3] = [160, 160, usize::MAX],
    }
}

/// The edits for each gate on the way to the fastest circuit.
pub fn edits(effort: Effort, gates: usize) -> f64 {
    let (edits, knee) = effort.of(SEARCH.edits);
    let root = (knee / gates as f64).sqrt().min(1.0);
    let bonus = (SEARCH.small_circuit / gates as f64).sqrt().clamp(1.0, effort.of(SEARCH.most_bonus));
    (edits * bonus * root * root.sqrt()).max(SEARCH.min_edits)
}

pub struct Search<'a> {
    pub boundary: &'a TimedBoundary<'a>,
    pub parameters: Parameters,
    pub clocking: Clocking,
    pub effort: Effort,
    /// For each output bit and then for the registers; or none.
    pub deadlines: &'a [f64],
    /// The circuits to start from: for the fastest, or with so many gates of slack.
    pub starts: &'a dyn Fn(Option<u32>) -> Result<Vec<Start>>,
    /// The starts of other searches for the fastest circuit, which this one is not to be slower than.
    pub rivals: &'a dyn Fn() -> Vec<Vec<Start>>,
    pub progress: &'a dyn Fn(f64),
}

/// A circuit with its figures by the full timer, rounded.
pub struct Found {
    pub circuit: Snapshot,
    /// The latest of the outputs and the registers, each later by its lead.
    pub(super) end: f64,
    /// By how much it misses its deadlines.
    pub lateness: f64,
    pub(super) violations: usize,
    pub(super) area: f64,
}

impl Found {
    pub fn cost(&self) -> (f64, usize, f64) {
        (self.lateness, self.violations, self.area)
    }
}

/// Successive halving: the annealers cool side by side, and the worse ones drop out. Puts the best first, and the
/// others by how long they have lasted. Gives how far the best has cooled.
pub(super) fn halve(annealers: &mut [Annealer], edits: f64, target: Option<f64>) -> f64 {
    let (mut cooled, mut running) = (0.0, annealers.len());
    for (left, end) in SEARCH.halving {
        if running > left {
            let leg = Leg::new(edits, [cooled, end], target);
            side_by_side(&mut annealers[..running], |annealer| annealer.run(leg));
            annealers[..running].sort_by(|x, y| x.cost(target, x.price).total_cmp(&y.cost(target, y.price)));
            (running, cooled) = (left, end);
        }
    }
    cooled
}

/// The work of that and of the rest of the winner's cooling, in whole runs.
fn halving_work(annealers: usize) -> f64 {
    let round = |(work, running): (f64, usize), (left, end): (usize, f64)| {
        (work + running.saturating_sub(left) as f64 * end, running.min(left))
    };
    SEARCH.halving.into_iter().fold((1.0, annealers), round).0
}

/// Those that are worth a try. Behind a large compressor the search finds Ling's carries for itself.
fn flavours(start: &Start, slack: Option<u32>) -> &'static [Flavour] {
    use Flavour::{Ling, OrPropagate, XorPropagate};
    match (slack, start.sketch.is_mostly_compressor()) {
        (None, false) if !start.is_pinned => &[OrPropagate, Ling],
        (None, _) => &[OrPropagate],
        (Some(slack), false) if slack < SEARCH.slack_for_ling && !start.is_pinned => &[XorPropagate, Ling],
        (Some(slack), false) if slack < SEARCH.slack_for_ors => &[XorPropagate, OrPropagate],
        (Some(_), _) => &[XorPropagate],
    }
}

impl<'a> Search<'a> {
    pub(super) fn timed(&self, circuit: Snapshot) -> Found {
        let TimedBoundary { catalog, ports, leads, whole, .. } = self.boundary;
        let netlist = whole.as_ref().map_or_else(|| circuit.netlist(catalog), |whole| circuit.closed(catalog, whole));
        let timed = |netlist: &TimingGraph| {
            let times = CellTimes::new(netlist, catalog.net_model(), ports);
            let ends: Vec<f64> = times.outputs().chain(times.last_register().map(|last| last.1)).map(rounded).collect();
            (
                ends.iter().zip(leads).map(|(time, lead)| time + lead).fold(0.0, f64::max),
                ends,
                times.violations(ports).len(),
            )
        };
        let netlist = catalog.placed(netlist, |netlist| timed(netlist).0);
        let (end, ends, violations) = timed(&netlist);
        let lateness = ends.iter().zip(self.deadlines).map(|(time, deadline)| time - deadline).fold(0.0, f64::max);
        Found {
            circuit: Snapshot { layout: netlist.layout.clone(), ..circuit },
            end,
            lateness,
            violations,
            area: netlist.area(),
        }
    }

    pub(super) fn annealers(&self, starts: &[Start], slack: Option<u32>) -> Result<Vec<Annealer<'a>>> {
        let mut annealers = Vec::new();
        for start in starts {
            for &flavour in flavours(start, slack) {
                let start = Start { flavours: [(Net::ZERO, flavour)].into(), ..start.clone() };
                annealers.push(Annealer::new(self.boundary, &start, self.parameters, annealers.len() as u64)?);
            }
        }
        if self.clocking.latency > 0 {
            // Where a stage ends rests on the times, which a start's are not.
            let leg = Leg::new(SEARCH.before_cut * edits(self.effort, annealers[0].gates()), [0.5, 1.0], None);
            side_by_side(&mut annealers, |annealer| annealer.run(leg));
            for annealer in &mut annealers {
                let timer = annealer.exact_timer();
                annealer.network.cut(self.clocking, &timer).ok_or_else(|| Error::defect("there is no register"))?;
                spread_loads(&mut annealer.network);
            }
        }
        Ok(annealers)
    }

    /// With the annealers of its run, the winner first, and the edits for each gate that the run has taken.
    pub(super) fn fastest(&self, starts: &[Start], progress: &dyn Fn(f64)) -> Result<(Found, Vec<Annealer<'a>>, f64)> {
        let annealers = self.annealers(starts, None)?;
        let (gates, price) = (annealers[0].gates(), annealers[0].full_price());
        let count = if gates < SEARCH.tiny_circuit { self.effort.of(SEARCH.runs_for_tiny) } else { 1 };
        let (budget, stays_pinned) = (edits(self.effort, gates), starts.iter().all(|start| start.is_pinned));
        let edits = budget / halving_work(annealers.len());
        let forks = Vec::from_iter((1..count).map(|run| Vec::from_iter(annealers.iter().map(|own| own.fork(run)))));
        // Each with how far its winner has cooled, and with its finalists.
        let mut runs: Vec<_> =
            [annealers].into_iter().chain(forks).map(|annealers| (annealers, 0.0, Vec::new())).collect();
        side_by_side(&mut runs, |(annealers, cooled, _)| {
            *cooled = halve(annealers, edits, None);
            annealers.iter_mut().for_each(|annealer| annealer.network.signals.fixed = stays_pinned);
        });
        let cooled = runs[0].1;
        for number in 1..=SEARCH.legs {
            let cooling = [number - 1, number].map(|end| cooled + (1.0 - cooled) * end as f64 / SEARCH.legs as f64);
            let leg = Leg::new(edits, cooling, None);
            progress(cooling[0]);
            side_by_side(&mut runs, |(annealers, _, finalists)| match number < SEARCH.legs {
                true => annealers[0].run(leg),
                false => *finalists = annealers[0].finalists(leg, SEARCH.finalists),
            });
        }
        let finalists = runs.iter_mut().zip(0..).flat_map(|(run, place)| run.2.drain(..).zip(repeat(place)));
        let finalists = finalists.map(|(circuit, place)| Ok((place, self.timed(circuit))));
        let (place, best) = try_cheapest(finalists, |(_, found)| (found.violations, found.area + price * found.end))?;
        Ok((best, runs.swap_remove(place).0, budget))
    }

    /// The fastest circuit of each rival that a screen of short searches leaves a hope of ending before `end`.
    /// It is the very circuit that a search with the rival's starts gives.
    pub(super) fn fastest_of_rivals(&self, end: f64, budget: f64) -> Result<Vec<Found>> {
        let arrivals = self.boundary.ports.inputs.iter().flat_map(|input| input.arrival);
        let first = if self.boundary.has_clock { 0.0 } else { arrivals.fold(end, f64::min) };
        let entered = (self.rivals)().into_iter().map(|starts| Ok((self.annealers(&starts, None)?, starts)));
        let mut rivals = entered.collect::<Result<Vec<_>>>()?;
        for &(share, most_gain) in self.effort.of(SEARCH.screens) {
            let leg = Leg::new((share * budget).max(SEARCH.min_edits), [0.0, 1.0], None);
            let probe = |mut annealer: Annealer| {
                annealer.run(leg);
                annealer.circuit()
            };
            let probes = map_side_by_side(&rivals, |rival| Vec::from_iter(rival.0.iter().cloned().map(probe)));
            let has_hope = |circuit| most_gain * (self.timed(circuit).end - first) < end - first;
            let hopes = probes.into_iter().map(|circuits| circuits.into_iter().any(has_hope));
            rivals = rivals.into_iter().zip(hopes).filter_map(|(rival, has_hope)| has_hope.then_some(rival)).collect();
        }
        rivals.iter().map(|(_, starts)| Ok(self.fastest(starts, &|_| ())?.0)).collect()
    }
}
