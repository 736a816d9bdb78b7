//! The search for the fastest circuit, from its starts to its finalists.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::{Effort, Error, Result, side_by_side};
use adder_ir::Clocking;

use super::anneal::{Chain, Leg, Stock};
use super::catalog::Catalog;
use super::export::{Mapping, Snapshot};
use super::race::{race, work};
use super::setting::{Constraints, Setting};
use super::signals::{Flavour, Signals};
use super::start::{Start, spread_loads, start};
use crate::timing::{CellTimes, TimingGraph, rounded};

/// On the way to the fastest, a circuit is kept for each so many inverter delays, and the full
/// timer picks among so many of them.
pub(super) const FINE_BIN: f64 = 0.02;
const FINALISTS: usize = 8;
/// How often the search for the fastest tells its progress.
const LEGS: usize = 12;
/// For each gate. With fewer, the price has no time to find its level.
pub(super) const MIN_EDITS: f64 = 100.0;
/// Below so many gates a circuit gets more edits for each, up to twice as many: it takes little time,
/// and a larger share of its result is luck.
const SMALL_CIRCUIT: f64 = 700.0;
/// Below so many gates, one choice of structure in the heat is worth some percent of delay, and more edits do
/// not undo it. So the best of several whole runs is taken.
const TINY_CIRCUIT: usize = 300;
const RUNS_FOR_TINY: u64 = 4;
/// With fewer gates of slack than these, a start with Ling's carries, or else with ORs as propagates, may win.
const SLACK_FOR_LING: u32 = 2;
const SLACK_FOR_ORS: u32 = 5;
/// The share of a search that goes before the cut into stages.
const BEFORE_CUT: f64 = 0.1;

/// What a search is for.
pub struct Task<'a> {
    pub catalog: &'a Catalog<'a>,
    pub constraints: Constraints<'a>,
    pub clocking: Clocking,
    pub effort: Effort,
    /// Whether to keep the structure of the prefix graphs.
    pub is_fixed: bool,
    /// The circuits to start from: for the fastest, or with so many gates of slack.
    pub starts: &'a dyn Fn(Option<u32>) -> Result<Vec<Start>>,
    pub progress: &'a dyn Fn(f64),
}

/// A circuit that the search has passed.
pub struct Found {
    pub(super) snapshot: Snapshot,
    pub(super) signals: Arc<Signals>,
    /// It counts only if it is no faster than this rung, since an earlier deadline would not get that far.
    pub floor: f64,
}

/// By the full timer, and rounded.
pub struct Figures {
    pub outputs: Vec<f64>,
    /// When the last register has its data and its setup time has passed.
    pub registers: Option<f64>,
    /// The latest of them all, each later by its lead.
    pub end: f64,
    pub violations: usize,
    pub area: f64,
}

impl Found {
    pub fn area(&self) -> f64 {
        self.snapshot.area
    }

    pub fn netlist<'a>(&self, catalog: &'a Catalog<'a>) -> TimingGraph<'a> {
        self.snapshot.netlist(catalog, &self.signals.origin.sketch.netlist).0
    }

    /// For each input bit, which of its sizes drives it.
    pub fn sizes(&self) -> Vec<usize> {
        self.snapshot.sizes()
    }

    pub fn mapping<'a>(&self, catalog: &'a Catalog<'a>) -> Mapping<'a> {
        self.snapshot.mapping(catalog, &self.signals)
    }
}

/// The edits for each gate on the way to the fastest circuit, of all chains together.
pub fn edits(effort: Effort, gates: usize) -> f64 {
    // Past so many gates the wait grows only with the fourth root of their number.
    let (edits, knee) = effort.of([(450.0, 600.0), (2700.0, 2500.0), (16_000.0, 2500.0)]);
    let root = (knee / gates as f64).sqrt().min(1.0);
    let bonus = if effort == Effort::Low { 1.0 } else { (SMALL_CIRCUIT / gates as f64).sqrt().clamp(1.0, 2.0) };
    (edits * bonus * root * root.sqrt()).max(MIN_EDITS)
}

/// Runs a leg, and keeps the best circuit for each `bin` of delay, in their order.
pub(super) fn collect(chain: &mut Chain, leg: Leg, floor: f64, bin: impl Fn(f64) -> i64) -> Vec<Found> {
    let mut kept: BTreeMap<i64, (Stock, Snapshot)> = BTreeMap::new();
    chain.run(leg, &mut |stock, snapshot| {
        let bin = bin(stock.delay);
        if kept.get(&bin).is_none_or(|(best, _)| (stock.excess, stock.area) < (best.excess, best.area)) {
            kept.insert(bin, (stock, snapshot()));
        }
    });
    let signals = Arc::new(chain.network.signals.frozen());
    kept.into_values().map(|(_, snapshot)| Found { snapshot, signals: Arc::clone(&signals), floor }).collect()
}

impl Task<'_> {
    pub fn figures(&self, found: &Found) -> Figures {
        self.figures_of(&found.snapshot, &found.signals)
    }

    pub(super) fn figures_of(&self, snapshot: &Snapshot, signals: &Signals) -> Figures {
        let (netlist, Constraints { boundary, leads, register_lead, .. }) =
            (snapshot.netlist(self.catalog, &signals.origin.sketch.netlist).0, &self.constraints);
        let times = CellTimes::new(&netlist, &self.catalog.grid.net_model, boundary);
        let (outputs, registers): (Vec<f64>, _) =
            (times.outputs().map(rounded).collect(), times.last_register().map(|(_, time)| rounded(time)));
        let ends =
            outputs.iter().zip(leads).map(|(time, lead)| time + lead).chain(registers.map(|time| time + register_lead));
        Figures {
            end: ends.fold(0.0, f64::max),
            outputs,
            registers,
            violations: times.violations(boundary).len(),
            area: netlist.area(),
        }
    }

    pub(super) fn chains<'s>(&'s self, setting: &'s Setting, slack: Option<u32>) -> Result<Vec<Chain<'s>>> {
        let mut chains = Vec::new();
        for from in (self.starts)(slack)? {
            // Behind a large compressor the search finds Ling's carries for itself.
            let flavours: &[Flavour] = match slack {
                Some(slack) if slack < SLACK_FOR_LING && !self.is_fixed && !from.sketch.is_mostly_compressor() => {
                    &[Flavour::XorPropagate, Flavour::Ling]
                }
                Some(slack) if slack < SLACK_FOR_ORS && !from.sketch.is_mostly_compressor() => {
                    &[Flavour::XorPropagate, Flavour::OrPropagate]
                }
                Some(_) => &[Flavour::XorPropagate],
                None if self.is_fixed || from.is_pinned || from.sketch.is_mostly_compressor() => {
                    &[Flavour::OrPropagate]
                }
                None => &[Flavour::OrPropagate, Flavour::Ling],
            };
            for &flavour in flavours {
                let network = start(self.catalog, setting, &from, flavour, self.is_fixed || from.is_pinned);
                let network = network.ok_or_else(|| Error::defect("a gate has no cell"))?;
                chains.push(Chain::new(network, chains.len() as u64));
            }
        }
        if self.clocking.latency > 0 {
            // Where a stage ends rests on the times, which a start's are not.
            let edits = BEFORE_CUT * edits(self.effort, chains[0].network.gates.len());
            let leg = Leg { edits, cooling: [0.5, 1.0], target: None };
            side_by_side(&mut chains, |chain| chain.run(leg, &mut |_, _| ()));
            for chain in &mut chains {
                let timer = chain.exact_timer();
                chain.network.cut(self.clocking, &timer).ok_or_else(|| Error::defect("there is no register"))?;
                spread_loads(&mut chain.network);
            }
        }
        Ok(chains)
    }

    /// With the chains of the race, its winner first, and the edits for each gate that it has taken.
    pub(super) fn fastest<'s>(
        &'s self,
        setting: &'s Setting,
        progress: &dyn Fn(f64),
    ) -> Result<(Found, Vec<Chain<'s>>, f64)> {
        let chains = self.chains(setting, None)?;
        let gates = chains[0].network.gates.len();
        let (all, is_fixed, bin) = (edits(self.effort, gates), self.is_fixed, FINE_BIN * self.catalog.unit_delay);
        let count = if gates < TINY_CIRCUIT && self.effort != Effort::Low { RUNS_FOR_TINY } else { 1 };
        let edits = all / work(chains.len());
        let mut runs: Vec<_> = (1..count).map(|run| chains.iter().map(|chain| chain.fork(run)).collect()).collect();
        runs.insert(0, chains);
        let mut runs: Vec<_> =
            runs.into_iter().map(|chains| Run { chains, cooled: 0.0, finalists: Vec::new() }).collect();
        side_by_side(&mut runs, |run| {
            run.cooled = race(&mut run.chains, edits, None);
            run.chains.iter_mut().for_each(|chain| chain.network.signals.fixed = is_fixed);
        });
        for number in 0..LEGS {
            let cooling =
                |run: &Run| [number, number + 1].map(|end| run.cooled + (1.0 - run.cooled) * end as f64 / LEGS as f64);
            progress(cooling(&runs[0])[0]);
            side_by_side(&mut runs, |run| {
                let (leg, chain) = (Leg { edits, cooling: cooling(run), target: None }, &mut run.chains[0]);
                match number + 1 {
                    LEGS => run.finalists = collect(chain, leg, 0.0, |delay| (delay / bin) as i64),
                    _ => chain.run(leg, &mut |_, _| ()),
                }
            });
        }
        let price = runs[0].chains[0].price;
        let finalists = runs
            .iter_mut()
            .enumerate()
            .flat_map(|(place, run)| run.finalists.drain(..).take(FINALISTS).map(move |found| (place, found)));
        let ranked = finalists.map(|(place, found)| {
            let figures = self.figures(&found);
            ((figures.violations, figures.area + price * figures.end), place, found)
        });
        let (_, place, best) =
            ranked.reduce(|x, y| if y.0 < x.0 { y } else { x }).ok_or_else(|| Error::defect("no circuit is kept"))?;
        Ok((best, runs.swap_remove(place).chains, all))
    }
}

/// A race, and then the rest of its winner's cooling.
struct Run<'s> {
    chains: Vec<Chain<'s>>,
    cooled: f64,
    finalists: Vec<Found>,
}
