//! The long search on one draft, which the full timer steers to the period.

use adder_base::{cheapest, map_side_by_side, tuning};
use adder_cells::{Annealer, Leg, Snapshot};

use super::drafts::Draft;
use crate::frame::{Assembly, Stage};
use crate::timing::Analysis;

tuning! {
    /// How the full timer has the last word.
    static LONG: LongTuning {
        /// The search is timed in full before each of its legs.
        legs: usize = 12,
        /// The full timer picks among so many circuits; and the last leg is run so often, while none is in time.
        finalists: usize = 24,
        last_legs: usize = 4,
        /// In inverter delays, what such a leg aims for beyond the miss.
        margin: f64 = 0.02,
        /// Placing takes long, so it comes before these legs alone.
        placed_legs: [usize; 4] = [2, 5, 8, 10],
        /// The part of the period that is left over for a placer that does worse than ours.
        placed_margin: f64 = 0.02,
    }
}

pub struct Candidate<'a> {
    pub draft: Draft,
    pub circuit: Snapshot,
    pub analysis: Analysis<'a>,
}

pub type Best<'a> = Option<Candidate<'a>>;

pub fn analyse<'a>(stage: &'a Stage<'a>, circuit: &Snapshot) -> Analysis<'a> {
    Analysis::new(stage, Assembly::new(stage, &circuit.netlist(stage.catalog), &circuit.sizes()))
}

pub struct LongSearch<'s, 'a> {
    pub stage: &'a Stage<'a>,
    pub draft: &'s Draft,
    /// For each gate.
    pub edits: f64,
    pub progress: &'s dyn Fn(f64),
}

impl<'a> LongSearch<'_, 'a> {
    /// From its leg `first` on.
    pub fn run(&self, annealer: &mut Annealer, mut aim: Option<f64>, first: usize, best: &mut Best<'a>) {
        let (stage, is_placed) = (self.stage, self.stage.catalog.has_wires());
        let spare = aim.filter(|_| is_placed).map_or(0.0, |time| LONG.placed_margin * time);
        annealer.is_alone = true;
        for number in first..LONG.legs {
            // A placement that is in time by luck is no result, so it only steers.
            let lateness = if is_placed {
                let scale = stage.scale.filter(|_| aim.is_some() && LONG.placed_legs.contains(&number));
                scale.map(|scale| analyse(stage, &annealer.circuit()).lateness(scale))
            } else {
                Some(self.weigh(vec![annealer.circuit()], best))
            };
            // Where the search's timer has to end for the full one to be just in time.
            aim = aim.map(|aim| lateness.map_or(aim, |lateness| annealer.delay - lateness - spare));
            if number + 1 < LONG.legs {
                annealer.run(self.leg(number, aim));
            }
        }
        for _ in 0..LONG.last_legs {
            let lateness = self.weigh(annealer.finalists(self.leg(LONG.legs - 1, aim), LONG.finalists), best);
            let Some(aim) = aim.as_mut().filter(|_| lateness > 0.0) else { break };
            *aim -= lateness + LONG.margin * stage.catalog.unit_delay + spare;
        }
    }

    fn leg(&self, number: usize, aim: Option<f64>) -> Leg {
        let cooling = [number, number + 1].map(|end| end as f64 / LONG.legs as f64);
        (self.progress)(cooling[0]);
        Leg::new(self.edits, cooling, aim)
    }

    /// Keeps the best, and gives the least that any is late by.
    fn weigh(&self, all: Vec<Snapshot>, best: &mut Best<'a>) -> f64 {
        let stage = self.stage;
        let analyses = map_side_by_side(&all, |circuit| analyse(stage, circuit));
        let late = analyses.iter().map(|analysis| stage.scale.map_or(0.0, |scale| analysis.lateness(scale)));
        let least = late.fold(f64::INFINITY, f64::min);
        let candidate = |(circuit, analysis)| Candidate { draft: self.draft.clone(), circuit, analysis };
        let new = all.into_iter().zip(analyses).map(candidate);
        *best = cheapest(best.take().into_iter().chain(new), |own| own.analysis.rank(stage));
        least
    }
}
