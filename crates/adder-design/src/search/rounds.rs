//! Builds the design again and again for the times that the last short search has shown, and then searches at length.

use adder_base::{Effort, Error, IdVec, Result, both, map_side_by_side, quoted};
use adder_cells::{Found, Leg, Setting, TimingGraph, Trial, edits};
use adder_ir::Net;

use super::budgets::Budgets;
use super::compose::Style;
use super::drafts::{Choice, Draft, Drafter, SCRIPTS};
use super::owners::owners;
use super::proof::{LogicProof, prove_logic};
use super::times::Times;
use crate::frame::{Assembly, Stage};
use crate::lift::Part;
use crate::timing::Analysis;

pub const FIRST_CHOICE: Choice =
    Choice { script: 0, style: Style { is_recoded: false, has_ling: false }, slack_share: 0.3 };
const OTHER_SHARES: [f64; 2] = [0.0, 1.0];
/// With fewer cells of glue, no script matters.
const MIN_GLUE: usize = 8;
/// The first search, for speed. It stops while it is warm, so that no path has given up its slack yet.
const SURVEY: Leg = Leg { edits: 60.0, cooling: [0.0, 0.8], target: None };
/// The delay that a long search usually reaches, as a share of the survey's and of a start's; and the least that one has.
const GAIN_ON_SURVEY: f64 = 0.92;
const GAIN_ON_START: f64 = 0.7;
const MOST_GAIN_ON_SURVEY: f64 = 0.75;
/// A short search has this share of the edits of the long one, and for each gate at least so many.
const SHORT_SHARE: f64 = 0.07;
const MIN_SHORT_EDITS: f64 = 80.0;
/// Past so many gates each gets the same edits, and the wait grows as the design does.
const LARGE_DESIGN: usize = 12_000;
/// Of the full price, where that of a target starts.
const FIRST_PRICE: f64 = 0.02;
/// The long search is timed in full after each of its legs.
const LEGS: usize = 12;
/// The leg from which a circuit that is faster than it need be gives area back.
const RELAXING_LEG: usize = 5;
/// The full timer picks among so many circuits; and the last leg is run so often, while none is in time.
const FINALISTS: usize = 24;
const LAST_LEGS: usize = 4;
/// In inverter delays: what such a leg aims for beyond the miss; and a miss that the search cannot have seen.
const MARGIN: f64 = 0.02;
const BLIND_MISS: f64 = 2.0;
/// After such a miss the search starts again, with the late paths held to their time.
const ATTEMPTS: usize = 2;
/// The share of the wait that goes before the long search.
const EXPLORING: f64 = 0.4;

/// What the short searches compare, in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Scripts,
    Encodings,
    Carries,
    /// The same choice, for the newest times.
    Again,
}

const ROUNDS: [Round; 6] = [Round::Scripts, Round::Encodings, Round::Carries, Round::Again, Round::Again, Round::Again];

pub struct Search<'a> {
    pub drafter: &'a Drafter<'a>,
    pub progress: &'a dyn Fn(f64),
}

pub struct Finished<'a> {
    pub stage: &'a Stage<'a>,
    pub parts: &'a [Part],
    pub analysis: Analysis<'a>,
    /// Of each net of the logic.
    pub owners: IdVec<Net, Option<usize>>,
    pub logic: TimingGraph<'a>,
    pub proof: LogicProof,
}

struct Entry<'s> {
    draft: Draft,
    trial: Trial<'s>,
}

struct Candidate<'a> {
    draft: Draft,
    found: Found,
    analysis: Analysis<'a>,
}

fn enter<'s>(drafter: &'s Drafter, draft: Draft, setting: &'s Setting, leg: Leg) -> Result<Entry<'s>> {
    let mut trial = Trial::new(drafter.stage.catalog, setting, &draft.composed.start)?;
    trial.set_price(FIRST_PRICE);
    trial.run(leg);
    Ok(Entry { draft, trial })
}

fn analyse<'a>(drafter: &Drafter<'a>, found: &Found) -> Analysis<'a> {
    let stage = drafter.stage;
    Analysis::new(stage, Assembly::new(stage, &found.netlist(stage.catalog), &found.sizes()))
}

fn lost() -> Error {
    Error::defect("no circuit is kept")
}

impl<'a> Search<'a> {
    pub fn run(&self) -> Result<Finished<'a>> {
        let (drafter, stage) = (self.drafter, self.drafter.stage);
        let first = drafter.draft(FIRST_CHOICE, None)?;
        let unknown = Budgets::none(stage).setting(stage, 1);
        let mut start = Trial::new(stage.catalog, &unknown, &first.composed.start)?;
        let unsearched = analyse(drafter, &start.found().ok_or_else(lost)?);
        if let Some(latch) = unsearched.shared_latch.as_deref().map(quoted) {
            return Err(Error::about(
                "sdc",
                format!(
                    "has several clocks reach the latch {latch}, which is not supported; leave it one, as with set_case_analysis"
                ),
            ));
        }
        let (scale, mut best) = (stage.scale.unwrap_or(GAIN_ON_START * unsearched.scale), None);
        let mut known = unsearched;
        for _ in 0..ATTEMPTS {
            let budgets = Budgets::new(stage, scale, &known);
            let (setting, target) = (budgets.setting(stage, start.gates()), stage.scale.map(|_| budgets.target));
            let Some(missed) = self.attempt(&first, &setting, target, &mut best)? else { break };
            known = missed;
        }
        let Candidate { draft, found, analysis } = best.ok_or_else(lost)?;
        let mapping = found.mapping(stage.catalog);
        let (proof, is_mapping_proved) = both(|| prove_logic(&draft.composed, &mapping), || drafter.prove_glue(&draft));
        let mut proof = proof?;
        proof.is_mapping_proved = is_mapping_proved?;
        (self.progress)(1.0);
        Ok(Finished {
            stage,
            parts: &drafter.parts,
            analysis,
            owners: owners(&draft.composed, &mapping),
            logic: mapping.graph,
            proof,
        })
    }

    /// Gives the timing of its netlist, if the setting has hidden a late path from the search.
    fn attempt(
        &self,
        first: &Draft,
        setting: &Setting,
        target: Option<f64>,
        best: &mut Option<Candidate<'a>>,
    ) -> Result<Option<Analysis<'a>>> {
        let (stage, mut survey) = (self.drafter.stage, enter(self.drafter, first.clone(), setting, SURVEY)?);
        let is_in_time =
            |best: &Option<Candidate<'a>>| best.as_ref().is_some_and(|best| best.analysis.rank(stage).0 <= 0.0);
        let mut entry = None;
        if target.is_some_and(|time| time > MOST_GAIN_ON_SURVEY * survey.trial.delay()) {
            self.settle(entry.insert(self.explore(&mut survey, setting, target)?), target, 0, best);
        }
        if entry.is_none() || !is_in_time(best) {
            let entry = entry.insert(self.explore(&mut survey, setting, None)?);
            self.settle(entry, None, 0, best);
            if target.is_some() && is_in_time(best) {
                self.settle(entry, target, RELAXING_LEG, best);
            }
        }
        let (Some(mut entry), Some((target, scale))) = (entry, target.zip(stage.scale)) else { return Ok(None) };
        let analysis = analyse(self.drafter, &entry.trial.found().ok_or_else(lost)?);
        let unseen = analysis.lateness(scale) - (entry.trial.delay() - target);
        Ok((unseen > BLIND_MISS * stage.catalog.unit_delay).then_some(analysis))
    }

    fn edits(&self, trial: &Trial) -> f64 {
        edits(self.drafter.effort, trial.gates().min(LARGE_DESIGN))
    }

    /// Beside that of `base`.
    fn rivals(&self, round: Round, base: &Draft, has_target: bool) -> Vec<Choice> {
        let (choice, style) = (base.choice, base.choice.style);
        match round {
            Round::Scripts if base.glue.netlist.instances().len() >= MIN_GLUE => {
                (1..SCRIPTS.len()).map(|script| Choice { script, ..choice }).collect()
            }
            Round::Encodings if base.built.iter().any(|part| part.has_encodings) => {
                vec![Choice { style: Style { is_recoded: true, ..style }, ..choice }]
            }
            Round::Carries if base.built.is_empty() => Vec::new(),
            Round::Carries if has_target => OTHER_SHARES.map(|slack_share| Choice { slack_share, ..choice }).to_vec(),
            Round::Carries => vec![Choice { style: Style { has_ling: true, ..style }, ..choice }],
            _ => Vec::new(),
        }
    }

    /// The best draft by short searches, each built for the times of the best before it.
    fn explore<'s>(&'s self, survey: &mut Entry, setting: &'s Setting, target: Option<f64>) -> Result<Entry<'s>> {
        let (drafter, delay) = (self.drafter, survey.trial.delay());
        let fastest =
            Times::new(&mut survey.trial, &survey.draft.composed, target.map_or(delay, |time| time / GAIN_ON_SURVEY));
        let mut latest = fastest.clone();
        latest.end = target.unwrap_or(delay);
        let edits = (SHORT_SHARE * self.edits(&survey.trial)).max(MIN_SHORT_EDITS);
        let leg = Leg { edits, cooling: [0.0, 1.0], target: target.map(|time| [time; 2]) };
        if drafter.effort == Effort::Low {
            return enter(
                drafter,
                drafter.draft(FIRST_CHOICE, Some([&fastest, &latest]))?,
                setting,
                Leg { edits: 0.0, ..leg },
            );
        }
        let mut best = None::<Entry>;
        for (number, round) in ROUNDS.into_iter().enumerate() {
            (self.progress)(EXPLORING * number as f64 / ROUNDS.len() as f64);
            let (known, kept) = (Some([&fastest, &latest]), best.as_ref().map(|best| &best.draft));
            let (base, mut choices) = match kept.filter(|_| round != Round::Again) {
                Some(draft) => (draft.clone(), Vec::new()),
                None => drafter
                    .draft(kept.map_or(FIRST_CHOICE, |draft| draft.choice), known)
                    .map(|new| (new.clone(), vec![new.choice]))?,
            };
            choices.extend(self.rivals(round, &base, target.is_some()));
            let entries = map_side_by_side(&choices, |&choice| {
                drafter.variant(&base, choice, known)?.map(|draft| enter(drafter, draft, setting, leg)).transpose()
            });
            let entries = best.take().map(Ok).into_iter().chain(entries.into_iter().filter_map(Result::transpose));
            let mut entries: Vec<Entry> = entries.collect::<Result<_>>()?;
            let price = entries.iter().map(|entry| entry.trial.price()).fold(0.0, f64::max);
            let costs: Vec<f64> = entries.iter_mut().map(|entry| entry.trial.cost(target, price)).collect();
            let winner = (0..costs.len()).min_by(|&x, &y| costs[x].total_cmp(&costs[y])).ok_or_else(lost)?;
            let Entry { draft, trial } = best.insert(entries.swap_remove(winner));
            let end = target.unwrap_or(trial.delay());
            latest = Times::new(trial, &draft.composed, end);
            if round == Round::Again && winner == 0 {
                break;
            }
        }
        best.ok_or_else(lost)
    }

    /// The long search, from its leg `first` on.
    fn settle(
        &self,
        Entry { draft, trial }: &mut Entry,
        mut aim: Option<f64>,
        first: usize,
        best: &mut Option<Candidate<'a>>,
    ) {
        let (drafter, stage, edits) = (self.drafter, self.drafter.stage, self.edits(trial));
        let leg = |number: usize, aim: Option<f64>| {
            (self.progress)(EXPLORING + (1.0 - EXPLORING) * number as f64 / LEGS as f64);
            Leg {
                edits,
                cooling: [number, number + 1].map(|end| end as f64 / LEGS as f64),
                target: aim.map(|time| [time; 2]),
            }
        };
        // Gives the least that any is late by.
        let mut weigh = |all: Vec<Found>| {
            let mut least = f64::INFINITY;
            for (analysis, found) in map_side_by_side(&all, |found| analyse(drafter, found)).into_iter().zip(all) {
                least = least.min(stage.scale.map_or(0.0, |scale| analysis.lateness(scale)));
                if best.as_ref().is_none_or(|best| analysis.rank(stage) < best.analysis.rank(stage)) {
                    *best = Some(Candidate { draft: draft.clone(), found, analysis });
                }
            }
            least
        };
        for number in first..LEGS {
            let lateness = weigh(trial.found().into_iter().collect());
            // Where the search's timer has to end for the full one to be just in time.
            aim = aim.map(|_| trial.delay() - lateness);
            if number + 1 < LEGS {
                trial.run(leg(number, aim));
            }
        }
        for _ in 0..LAST_LEGS {
            let lateness = weigh(trial.collect(leg(LEGS - 1, aim)).into_iter().take(FINALISTS).collect());
            let Some(aim) = aim.as_mut().filter(|_| lateness > 0.0) else { break };
            *aim -= lateness + MARGIN * stage.catalog.unit_delay;
        }
    }
}
