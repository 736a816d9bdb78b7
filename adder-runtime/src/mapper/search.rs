//! The search for the fastest circuit, from its starts to its finalists.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::anneal::{Chain, Leg, Stock};
use super::catalog::Catalog;
use super::export::{Mapping, Snapshot};
use super::race::{race, work};
use super::setting::{Constraints, Setting};
use super::signals::{Flavour, Signals};
use super::start::{Start, spread_loads, start};
use crate::arith::Function;
use crate::base::error::{Error, Result};
use crate::base::parallel::side_by_side;
use crate::carry::Effort;
use crate::library::CellNetlist;
use crate::netlist::Clocking;
use crate::timing::cells::CellTimes;
use crate::timing::resolution::rounded;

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
/// With fewer gates of slack than these, a start with Ling's carries, or else with ORs as propagates, may win.
const SLACK_FOR_LING: u32 = 2;
const SLACK_FOR_ORS: u32 = 5;
/// The share of a search that goes before the cut into stages.
const BEFORE_CUT: f64 = 0.1;

/// What a search is for.
pub(crate) struct Task<'a> {
    pub function: &'a Function,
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
pub(crate) struct Found {
    pub(super) snapshot: Snapshot,
    pub(super) signals: Arc<Signals>,
    /// It counts only if it is no faster than this rung, since an earlier deadline would not get that far.
    pub floor: f64,
}

/// By the full timer, and rounded.
pub(crate) struct Figures {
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

    pub fn netlist(&self, catalog: &Catalog, function: &Function) -> CellNetlist {
        self.snapshot.netlist(catalog, function).0
    }

    /// For each input bit, which of its sizes drives it.
    pub fn sizes(&self) -> Vec<usize> {
        self.snapshot.sizes()
    }

    pub fn mapping(&self, catalog: &Catalog, function: &Function) -> Mapping {
        self.snapshot.mapping(catalog, function, &self.signals)
    }
}

/// The edits for each gate on the way to the fastest circuit, of all chains together.
pub(crate) fn edits(effort: Effort, gates: usize) -> f64 {
    // Past so many gates the wait grows only with the fourth root of their number.
    let (edits, knee) = match effort {
        Effort::Low => (450.0, 600.0),
        Effort::Normal => (2700.0, 2500.0),
        Effort::High => (16_000.0, 2500.0),
    };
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
        self.figures_of(&found.snapshot)
    }

    pub(super) fn figures_of(&self, snapshot: &Snapshot) -> Figures {
        let (netlist, Constraints { boundary, leads, register_lead, .. }) =
            (snapshot.netlist(self.catalog, self.function).0, &self.constraints);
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
        let mut chains = self.chains(setting, None)?;
        let all = edits(self.effort, chains[0].network.gates.len());
        let edits = all / work(chains.len());
        let cooled = race(&mut chains, edits, None);
        chains.iter_mut().for_each(|chain| chain.network.signals.fixed = self.is_fixed);
        let chain = &mut chains[0];
        let leg = |number: usize| {
            let cooling = [number, number + 1].map(|end| cooled + (1.0 - cooled) * end as f64 / LEGS as f64);
            progress(cooling[0]);
            Leg { edits, cooling, target: None }
        };
        (0..LEGS - 1).for_each(|number| chain.run(leg(number), &mut |_, _| ()));
        let bin = FINE_BIN * self.catalog.unit_delay;
        let finalists = collect(chain, leg(LEGS - 1), 0.0, |delay| (delay / bin) as i64);
        let ranked = finalists.into_iter().take(FINALISTS).map(|found| {
            let figures = self.figures(&found);
            ((figures.violations, figures.area + chain.price * figures.end), found)
        });
        let best = ranked.reduce(|x, y| if y.0 < x.0 { y } else { x });
        Ok((best.ok_or_else(|| Error::defect("no circuit is kept"))?.1, chains, all))
    }
}
