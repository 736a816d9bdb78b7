//! From the fastest circuit to ever smaller ones.
//!
//! The search first finds the fastest circuit. It then climbs a *ladder* of targets, each *rung* a
//! little later than the last, and keeps the smallest circuits that it passes. No step knows the
//! deadline, which only says where to stop. So a later deadline never gives more area, and one that
//! is a circuit's own delay gives that circuit or a smaller one.

use adder_base::{Result, side_by_side};

use super::anneal::{Chain, Leg};
use super::race::race;
use super::search::{Found, MIN_EDITS, Task, collect};
use super::setting::Setting;

/// A *span* is the time that the fastest circuit takes after the last input, and at least so many inverter delays.
const MIN_SPAN: f64 = 4.0;
/// In spans, the first rung's length. Area falls ever more slowly, so each is so many times as long as the last.
const FIRST_RUNG: f64 = 0.07;
const RUNG_GROWTH: f64 = 1.4;
/// Far past the slowest circuit that is worth building.
const MAX_RUNGS: usize = 32;
/// A rung keeps the smallest circuit in each of so many parts of its length.
const BINS: f64 = 32.0;
/// A chain's edits on the first rung, as a share of those for the fastest circuit. A prefix graph goes on
/// gaining long after a compressor has settled.
const SHARE_FOR_ADDERS: f64 = 1.2;
const SHARE_FOR_COMPRESSORS: f64 = 0.4;
/// The edits are halved so many spans up.
const HALVING_HEIGHT: f64 = 3.3;
/// The gates of slack that a new start gets for each inverter delay: a structure does best with less than there is.
const SLACK_FOR_STARTS: f64 = 0.3;
/// New starts that race on a rung; and how much larger than the leader one may be, and still catch up.
const MAX_RIVALS: usize = 4;
const PROMISE: f64 = 1.06;
/// The price falls steeply after the fastest circuit, to at most this part of the full one; and by about half each rung.
const MAX_RUNG_PRICE: f64 = 0.1;
const PRICE_FALL: f64 = 0.5;
/// Where in the cooling the leader starts again: hot enough to change its structure, and to keep some.
const REHEAT: f64 = 0.2;
/// A copy of each chain then slides down to the rung below: from here in the cooling, with this share
/// of the edits, and from this part of the rung's length above it.
const SLIDE_COOLING: f64 = 0.8;
const SLIDE_SHARE: f64 = 0.3;
const SLIDE_LEAD: f64 = 0.05;

struct Rung {
    /// From the rung below to this one, by the full timer.
    ends: [f64; 2],
    /// For each gate of each chain.
    edits: f64,
}

impl Task<'_> {
    /// The fastest circuit, and then all that the ladder passes up to `deadline`.
    pub fn search(&self, deadline: Option<f64>) -> Result<Vec<Found>> {
        let setting = Setting::new(&self.constraints, self.catalog, self.clocking.latency > 0);
        // How far the ladder goes is not known yet.
        let share = if deadline.is_some() { 0.5 } else { 1.0 };
        let (fastest, mut chains, edits) = self.fastest(&setting, &|done| (self.progress)(share * done))?;
        let (first, unit) = (self.figures(&fastest).end, self.catalog.unit_delay);
        let last_input = self.constraints.boundary.inputs.iter().flat_map(|input| input.arrival).fold(0.0, f64::max);
        let lead = self.constraints.leads.iter().copied().fold(0.0, f64::max);
        let span = (first - lead - if self.clocking.latency > 0 { 0.0 } else { last_input }).max(MIN_SPAN * unit);
        let is_compressor = chains[0].network.signals.origin.sketch.is_mostly_compressor();
        let edits = edits * if is_compressor { SHARE_FOR_COMPRESSORS } else { SHARE_FOR_ADDERS };
        let above = |height: f64| FIRST_RUNG + RUNG_GROWTH * height;
        let rung = |height: f64| Rung {
            ends: [height, above(height)].map(|height| first + span * height),
            edits: (edits / (1.0 + height / HALVING_HEIGHT)).max(MIN_EDITS),
        };
        let rungs = std::iter::successors(Some(0.0), |&height| Some(above(height))).take(MAX_RUNGS).map(rung);
        let rungs: Vec<Rung> = rungs.take_while(|rung| deadline.is_some_and(|time| rung.ends[0] <= time)).collect();
        let mut all = vec![fastest];
        for (number, rung) in rungs.iter().enumerate() {
            (self.progress)(share + (1.0 - share) * number as f64 / rungs.len() as f64);
            if number > 0 {
                let slack = (SLACK_FOR_STARTS * (rung.ends[1] - first) / unit).round() as u32;
                chains.splice(1.., self.chains(&setting, Some(slack))?);
            }
            let has_time_left = self.climb(rung, &mut chains, &mut all);
            if number > 0 && has_time_left {
                break;
            }
        }
        (self.progress)(1.0);
        Ok(all)
    }

    /// The first of `chains` is the leader, before and after. Tells whether it has far more time than it can use.
    fn climb(&self, rung: &Rung, chains: &mut Vec<Chain>, all: &mut Vec<Found>) -> bool {
        let order = chains[0].take_stock();
        // What the full timer adds to the search's.
        let offset = self.figures_of(&chains[0].network.snapshot(&order), &chains[0].network.signals).end
            - chains[0].stock.delay;
        let ([low, high], edits) = (rung.ends.map(|end| end - offset), rung.edits);
        let (price, area) = (chains[0].price.min(MAX_RUNG_PRICE * chains[0].full_price()), chains[0].stock.area);
        chains.iter_mut().for_each(|chain| chain.price = PRICE_FALL * price);
        let is_promising = |chain: &Chain| chain.network.area < PROMISE * area;
        let mut rivals = chains.drain(1..).take(MAX_RIVALS).filter(is_promising).collect();
        let cooled = race(&mut rivals, edits, Some(high));
        let running = chains.drain(..).chain(rivals).zip([REHEAT, cooled]);
        let mut runs: Vec<_> = running.map(|(chain, cooled)| (chain, cooled, Vec::new())).collect();
        let slide = Leg {
            edits: edits * SLIDE_SHARE / (1.0 - SLIDE_COOLING),
            cooling: [SLIDE_COOLING, 1.0],
            target: Some([high + SLIDE_LEAD * (high - low), low]),
        };
        let bin = |delay: f64| (BINS * (delay - low) / (high - low)).floor() as i64;
        side_by_side(&mut runs, |(chain, cooled, found)| {
            chain.run(Leg { edits, cooling: [*cooled, 1.0], target: Some([high; 2]) }, &mut |_, _| ());
            *found = collect(&mut chain.clone(), slide, rung.ends[0], bin);
        });
        for (chain, _, found) in runs {
            all.extend(found);
            chains.push(chain);
        }
        let cost = |chain: &Chain| chain.stock.area + price * (chain.stock.delay - high).max(0.0);
        chains.sort_by(|x, y| cost(x).total_cmp(&cost(y)));
        chains[0].stock.delay < low
    }
}
