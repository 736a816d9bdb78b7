//! Picks the circuit for an FPGA: its recipe, how much its adders hurry, and where its stages end.

use std::rc::Rc;

use adder_base::{Error, MAX_STAGES, Result};
use adder_check::{prove_sketch, prove_stand_ins};
use adder_ir::{Clocking, Net, Netlist};

use super::built::Built;
use super::contest::{Entrant, winner};
use super::plan::lateness;
use super::spec::{MAX_DEADLINE, Spec, Stages};
use crate::carry::Algorithm;
use crate::datapath::{Recipe, Setting, Sketch, sketch};
use crate::fpga::{Cutter, Hurry, Laid, Manner, fenced};
use crate::timing::{Cover, Family, Fpga, Ticks};

/// With no deadline, a percent of delay is worth this many of cells. So twice the cells have to
/// gain 6%, which is about what the model can tell apart.
const PRICE_OF_DELAY: usize = 12;
/// With no deadline, the most cells in percent of the plain form's, both counted with a register for each
/// input bit and a table for each output bit. It keeps a design below 60% more, since cells are only predicted.
const MAX_GROWTH: usize = 158;
/// The ends that are aimed for, in sixteenths of the way from the fastest form to the plain one.
const RUNGS: [Ticks; 5] = [0, 2, 4, 7, 11];
/// Halvings of that way, to find the fastest form that grows no more than it may.
const HALVINGS: usize = 7;
/// Searches for a deadline. Each aims earlier by what the one before it missed.
const AIMS: usize = 3;
/// Of the period, in ps.
const RESOLUTION: Ticks = 30;

/// A circuit with what it was made from, which is proved only if it is taken.
#[derive(Clone)]
struct Candidate {
    sketch: Rc<Sketch>,
    laid: Rc<Laid>,
    /// In place of the laid netlist.
    pipeline: Option<Rc<Netlist>>,
    cover: Cover,
}

struct Search<'a> {
    spec: &'a Spec,
    fpga: Fpga,
    family: &'static Family,
    arrivals: Vec<Ticks>,
    /// Of each output bit.
    deadlines: Option<Vec<Ticks>>,
}

/// A recipe with its adders as fast as they go, or with `deadlines` as small as those allow.
struct Trial<'a>(Candidate, Option<&'a [Ticks]>);

pub(super) fn build(spec: &Spec, fpga: Fpga) -> Result<Built> {
    let search = Search::new(spec, fpga);
    let (logics, how) = (
        search.logics()?,
        if spec.algorithm == Algorithm::Auto { "the least found" } else { "that of `algorithm = ripple`" },
    );
    let (best, figure) = match spec.stages {
        Stages::Count(1) => (search.pick(search.in_stages(&logics, 1)), how.to_string()),
        Stages::Count(stages) => (search.pick(search.in_stages(&logics, stages)), format!("{how} in {stages} stages")),
        Stages::Auto => (search.in_fewest_stages(&logics), format!("{how} in up to {MAX_STAGES} stages")),
    };
    search.proved(best)?.held(spec, &figure)
}

pub(super) fn front(spec: &Spec, fpga: Fpga) -> Result<Vec<Built>> {
    let search = Search::new(spec, fpga);
    let mut all = search.in_stages(&search.logics()?, if let Stages::Count(stages) = spec.stages { stages } else { 1 });
    all.sort_by_key(|candidate| (candidate.cover.delay, candidate.cover.cells));
    all.dedup_by(|slower, faster| slower.cover.cells >= faster.cover.cells);
    all.into_iter().map(|candidate| search.proved(candidate)).collect()
}

impl Candidate {
    /// The lower the better. Multiplications alone, so that it is the same on every machine.
    fn price(&self) -> f64 {
        (0..PRICE_OF_DELAY).fold(self.cover.cells.max(1) as f64, |price, _| price * self.cover.delay as f64)
    }

    /// An inner stage has the last deadline.
    fn lateness(&self, deadlines: &[Ticks]) -> Ticks {
        let last = deadlines.iter().copied().max().unwrap_or(0);
        lateness(self.cover.outputs.iter().copied(), deadlines).max(self.cover.delay - last)
    }

    fn rank(&self, deadlines: &[Ticks]) -> (Ticks, usize) {
        (self.lateness(deadlines).max(0), self.cover.cells)
    }
}

impl Entrant for Trial<'_> {
    fn sketch(&self) -> &Sketch {
        &self.0.sketch
    }

    fn end(&self) -> Ticks {
        self.0.cover.delay
    }

    fn beats(&self, other: &Self) -> bool {
        self.1.map_or_else(
            || self.0.price() < other.0.price(),
            |deadlines| self.0.rank(deadlines) < other.0.rank(deadlines),
        )
    }
}

impl<'a> Search<'a> {
    fn new(spec: &'a Spec, fpga: Fpga) -> Self {
        Self { spec, fpga, family: fpga.family(), arrivals: spec.arrival_ticks(), deadlines: spec.deadline_ticks() }
    }

    fn sketch(&self, recipe: &Recipe) -> Option<Rc<Sketch>> {
        let (costs, algorithm, family) = (self.spec.costs(), self.spec.algorithm, Some(self.family));
        sketch(
            &self.spec.function,
            Setting { costs, algorithm, arrivals: &self.arrivals, has_slots: false, family },
            recipe,
        )
        .map(Rc::new)
    }

    fn hurry<'s>(&'s self, sketch: &'s Sketch) -> Hurry<'s> {
        Hurry::new(&sketch.netlist, &sketch.finals, self.family, &self.arrivals)
    }

    fn laid(&self, sketch: &Rc<Sketch>, hurry: &Hurry, aim: &[Ticks], manner: Manner) -> Candidate {
        let laid = hurry.laid(aim, manner);
        let cover = Cover::new(&laid.netlist, self.family, &self.arrivals);
        Candidate { sketch: Rc::clone(sketch), laid: laid.into(), pipeline: None, cover }
    }

    fn all_at(&self, end: Ticks) -> Vec<Ticks> {
        vec![end; self.spec.function.output_bits()]
    }

    /// The circuits with no registers to choose from, the plain one first. Those that no deadline
    /// has shaped are always among them, so a delay that an error gives can be asked for.
    fn logics(&self) -> Result<Vec<Candidate>> {
        let first = self.sketch(&Recipe::default()).ok_or_else(|| Error::defect("a value is not built"))?;
        let (at_once, never) = (self.all_at(0), self.all_at(self.spec.costs().ticks(MAX_DEADLINE)));
        let mut all = vec![self.laid(&first, &self.hurry(&first), &never, Manner::default())];
        if self.spec.algorithm != Algorithm::Auto {
            return Ok(all);
        }
        let best_for = |aim: &[Ticks], deadlines: Option<&[Ticks]>| {
            let trial =
                |sketch: Rc<Sketch>| Trial(self.laid(&sketch, &self.hurry(&sketch), aim, Manner::default()), deadlines);
            let make = |recipe: &Recipe| self.sketch(recipe).map(trial);
            if self.spec.is_adder {
                Rc::clone(&first)
            } else {
                winner(self.spec.effort, 0, trial(Rc::clone(&first)), make).1.0.sketch
            }
        };
        let mut sketches = vec![best_for(&at_once, None)];
        all.extend(self.ladder(&sketches[0], &never, self.most_cells(&all[0])));
        // The stages of a pipeline may be met by any logic, so the smallest is wanted.
        let deadlines = if self.spec.stages == Stages::Count(1) { self.deadlines.as_ref() } else { Some(&never) };
        if let Some(deadlines) = deadlines {
            sketches.extend(
                Some(best_for(deadlines, Some(deadlines))).filter(|other| other.netlist != sketches[0].netlist),
            );
            sketches.iter().for_each(|sketch| all.extend(self.aimed(sketch, deadlines)));
        }
        Ok(all)
    }

    fn most_cells(&self, plain: &Candidate) -> usize {
        let around = self.arrivals.len() * self.family.lone_register + self.spec.function.output_bits();
        (plain.cover.cells + around) * MAX_GROWTH / 100 - around
    }

    /// From plain chains to the fastest blocks.
    fn ladder(&self, sketch: &Rc<Sketch>, never: &[Ticks], most_cells: usize) -> Vec<Candidate> {
        let hurry = self.hurry(sketch);
        let mut all = vec![self.laid(sketch, &hurry, never, Manner::default())];
        for manner in hurry.manners() {
            let mut aim = |end: Ticks| {
                all.push(self.laid(sketch, &hurry, &self.all_at(end), manner));
                let Cover { delay, cells, .. } = all[all.len() - 1].cover;
                (delay, all[0].cover.delay - delay, cells <= most_cells)
            };
            let (first, gain @ 1.., is_small) = aim(0) else { continue };
            for rung in RUNGS {
                aim(first + gain * rung / 16);
            }
            // The search for blocks only estimates, so it may have aimed earlier than the fastest is.
            let (mut too_early, mut enough) = (first - self.family.hop(), first + gain);
            for _ in (0..HALVINGS).filter(|_| !is_small) {
                let end = (too_early + enough) / 2;
                if aim(end).2 { enough = end } else { too_early = end }
            }
        }
        all
    }

    fn aimed(&self, sketch: &Rc<Sketch>, deadlines: &[Ticks]) -> Vec<Candidate> {
        let (hurry, mut all) = (self.hurry(sketch), Vec::new());
        for manner in hurry.manners() {
            let mut aim = deadlines.to_vec();
            for _ in 0..AIMS {
                all.push(self.laid(sketch, &hurry, &aim, manner));
                match all[all.len() - 1].lateness(deadlines) {
                    ..=0 => break,
                    late => aim.iter_mut().for_each(|time| *time -= late.max(self.family.step)),
                }
            }
        }
        all
    }

    /// Of `candidates`, which start with the plain one: the smallest that is the least late, or with no deadline the best buy.
    fn pick(&self, mut candidates: Vec<Candidate>) -> Candidate {
        let most = self.most_cells(&candidates[0]);
        match &self.deadlines {
            Some(deadlines) => candidates.sort_by_key(|candidate| candidate.rank(deadlines)),
            None => {
                candidates.retain(|candidate| candidate.cover.cells <= most);
                candidates.sort_by(|x, y| x.price().total_cmp(&y.price()));
            }
        }
        candidates.swap_remove(0)
    }

    fn cutter<'c>(&self, logic: &'c Candidate, period: Ticks) -> Cutter<'c> {
        Cutter::new(&logic.laid.netlist, &logic.cover, self.family, &self.arrivals, period)
    }

    /// Each of `logics` in its shortest stages, and in those that just meet the deadline.
    fn in_stages(&self, logics: &[Candidate], stages: usize) -> Vec<Candidate> {
        if stages == 1 {
            return logics.to_vec();
        }
        let (required, mut all) = (self.deadlines.as_deref().unwrap_or_default(), Vec::new());
        for (index, logic) in logics.iter().enumerate() {
            if logics[..index].iter().any(|earlier| earlier.laid.netlist == logic.laid.netlist) {
                continue;
            }
            let (mut too_short, mut enough) = (0, 2 * logic.cover.delay + self.family.launch + self.family.hop());
            while enough - too_short > RESOLUTION {
                let period = (too_short + enough) / 2;
                if self.cutter(logic, period).stages(&[]) <= stages { enough = period } else { too_short = period }
            }
            let mut periods = vec![enough];
            periods.extend(required.iter().copied().max().filter(|&last| last > enough));
            // An output that is due early has to leave the last stage, or be early in it.
            periods.extend(required.iter().copied().min().filter(|first| *first > enough && !periods.contains(first)));
            for period in periods {
                let mut cutter = self.cutter(logic, period);
                if cutter.stages(&[]) <= stages {
                    let pipeline = cutter.finish(Clocking { latency: stages - 1, enable: self.spec.enable });
                    let cover = Cover::new(&pipeline, self.family, &self.arrivals);
                    all.push(Candidate { pipeline: Some(pipeline.into()), cover, ..logic.clone() });
                }
            }
        }
        all
    }

    /// Or else the least late of those that were tried.
    fn in_fewest_stages(&self, logics: &[Candidate]) -> Candidate {
        let required = self.deadlines.as_deref().unwrap_or_default();
        let period = required.iter().copied().max().unwrap_or(0);
        let likely = logics.iter().map(|logic| self.cutter(logic, period).stages(required)).min().unwrap_or(1);
        // A cut changes the loads, so it may take a stage less than it seems to, or some more.
        let counts =
            [likely - 1, likely, likely + 1, likely + 2, 2 * likely + 2].map(|stages| stages.clamp(1, MAX_STAGES));
        let mut tried = Vec::new();
        for stages in counts {
            tried.push(self.pick(self.in_stages(logics, stages)));
            if tried[tried.len() - 1].lateness(required) <= 0 {
                break;
            }
        }
        self.pick(tried)
    }

    fn proved(&self, Candidate { sketch, laid, pipeline, cover }: Candidate) -> Result<Built> {
        let netlist = pipeline.map_or_else(|| laid.netlist.clone(), Rc::unwrap_or_clone);
        let (netlist, cover) = fenced(&netlist, &cover);
        let proof = prove_sketch(&sketch.netlist, &sketch.witness)?;
        let proof = proof.and(prove_stand_ins(&sketch.netlist, &laid.adders, &netlist)?);
        // A counter of one bit and a constant is only an inverter.
        let counts = |bits: [Net; 3]| bits.iter().filter(|bit| !bit.is_constant()).count() > 1;
        let has_compressor =
            sketch.counters.iter().any(|counter| counts(counter.bits)) || laid.adders.len() > sketch.finals.len();
        let is_plain = laid.is_plain && !has_compressor && netlist.clocking().latency == 0;
        Ok(Built::on_fpga(self.fpga, netlist, cover, is_plain, proof))
    }
}
