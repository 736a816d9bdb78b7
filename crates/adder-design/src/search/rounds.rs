//! Builds the design again and again for the times that the last short search has shown, and then searches at length.

use adder_base::{Effort, Error, IdVec, Result, both, cheapest, map_side_by_side, quoted, tuning};
use adder_cells::{Annealer, Leg, Parameters, TimedBoundary, TimingGraph, edits};
use adder_ir::Net;

use super::budgets::Budgets;
use super::compose::Style;
use super::drafts::{Choice, Draft, Drafter, SCRIPTS};
use super::owners::owners;
use super::proof::{LogicProof, prove_logic};
use super::settle::{Best, Candidate, LongSearch, analyse};
use super::times::Times;
use crate::frame::Stage;
use crate::lift::Part;
use crate::timing::Analysis;

pub const FIRST_CHOICE: Choice = Choice { script: 0, style: Style { plan: 0, has_ling: false }, slack_share: 0.3 };

tuning! {
    /// The budget is that of the mapper's search for the fastest circuit.
    static DESIGN: DesignTuning {
        /// The annealer's parameters. Delay is worth as much for so many gates as for one column of an adder.
        gates_per_column: f64 = 6.0,
        /// So many more, times the weight of wires, since a larger circuit has longer ones.
        for_wires: f64 = 18.0,
        max_tries: u64 = 4,
        /// Of the full price, where that of a target starts.
        first_price: f64 = 0.02,
        /// The shares of their slack that datapaths are tried with, beside that of the first choice.
        other_shares: [f64; 2] = [0.0, 1.0],
        /// With fewer cells of glue, no script matters.
        min_glue: usize = 8,
        /// The first search, for speed. It stops while it is warm, so that no path has given up its slack yet.
        survey: Leg = Leg { edits: 60.0, cooling: [0.0, 0.8], target: None },
        /// The delay that a long search usually reaches, as a share of the survey's and of a start's; and the least that one has.
        gain_on_survey: f64 = 0.92,
        gain_on_start: f64 = 0.7,
        most_gain_on_survey: f64 = 0.75,
        /// For a placement, which takes time too, a search has this share of the edits.
        placed_share: f64 = 0.8,
        /// A short search has this share of the edits of the long one, and for each gate at least so many.
        short_share: f64 = 0.07,
        min_short_edits: f64 = 80.0,
        /// At low effort, only a design of up to so many gates gets short searches, and only the first rounds of them.
        small_design: usize = 2000,
        brief_rounds: usize = 2,
        /// Past so many gates each gets the same edits, and the wait grows as the design does.
        large_design: usize = 12_000,
        /// The leg from which a circuit that is faster than it need be gives area back.
        relaxing_leg: usize = 5,
        /// In inverter delays, a miss that the search cannot have seen.
        blind_miss: f64 = 2.0,
        /// After such a miss the search starts again, with the late paths held to their time.
        attempts: usize = 2,
        /// The share of the wait that goes before the long search.
        exploring: f64 = 0.4,
    }
}

/// What the short searches compare, in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Scripts,
    Plans,
    Carries,
    /// The same choice, for the newest times.
    Again,
}

const ROUNDS: [Round; 6] = [Round::Scripts, Round::Plans, Round::Carries, Round::Again, Round::Again, Round::Again];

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
    annealer: Annealer<'s>,
}

/// The search against one set of times.
struct Attempt<'a> {
    drafter: &'a Drafter<'a>,
    progress: &'a dyn Fn(f64),
    boundary: TimedBoundary<'a>,
    parameters: Parameters,
}

fn enter<'s>(
    boundary: &'s TimedBoundary<'s>,
    parameters: Parameters,
    draft: Draft,
    leg: Leg,
    is_alone: bool,
) -> Result<Entry<'s>> {
    let mut annealer = Annealer::new(boundary, &draft.composed.start, parameters, 0)?;
    annealer.price *= DESIGN.first_price;
    annealer.is_alone = is_alone;
    annealer.run(leg);
    Ok(Entry { draft, annealer })
}

fn lost() -> Error {
    Error::defect("no circuit is kept")
}

impl<'a> Search<'a> {
    /// The first draft, its timing, and the annealer's parameters for it.
    fn start(&self) -> Result<(Draft, Analysis<'a>, Parameters)> {
        let (drafter, stage) = (self.drafter, self.drafter.stage);
        let (first, unknown) = (drafter.draft(FIRST_CHOICE, None)?, Budgets::none(stage).boundary(stage));
        let start = Annealer::new(&unknown, &first.composed.start, Parameters::new(1.0), 0)?;
        let known = analyse(stage, &start.circuit());
        if let Some(latch) = known.shared_latch.as_deref().map(quoted) {
            let advice = "which is not supported; leave it one, as with set_case_analysis";
            return Err(Error::about("sdc", format!("has several clocks reach the latch {latch}, {advice}")));
        }
        let per_column = DESIGN.gates_per_column + DESIGN.for_wires * stage.catalog.weight_of_wires();
        let columns = (start.gates() as f64 / per_column).max(1.0);
        Ok((first, known, Parameters { scale: columns, max_tries: DESIGN.max_tries, guards_slack: true }))
    }

    /// A quick netlist in which no path has given up its slack yet.
    pub fn survey(&self) -> Result<Finished<'a>> {
        let (stage, (first, known, parameters)) = (self.drafter.stage, self.start()?);
        let boundary = Budgets::new(stage, DESIGN.gain_on_start * known.scale, &known).boundary(stage);
        let Entry { draft, annealer } = enter(&boundary, parameters, first, DESIGN.survey, true)?;
        let circuit = annealer.circuit();
        self.proved(Candidate { draft, analysis: analyse(stage, &circuit), circuit })
    }

    pub fn run(&self) -> Result<Finished<'a>> {
        let (drafter, stage, (first, mut known, parameters)) = (self.drafter, self.drafter.stage, self.start()?);
        let (scale, mut best) = (stage.scale.unwrap_or(DESIGN.gain_on_start * known.scale), None);
        for _ in 0..DESIGN.attempts {
            let budgets = Budgets::new(stage, scale, &known);
            let attempt = Attempt { drafter, progress: self.progress, boundary: budgets.boundary(stage), parameters };
            let Some(missed) = attempt.run(&first, stage.scale.map(|_| budgets.target), &mut best)? else { break };
            known = missed;
        }
        self.proved(best.ok_or_else(lost)?).inspect(|_| (self.progress)(1.0))
    }

    fn proved(&self, Candidate { draft, circuit, analysis }: Candidate<'a>) -> Result<Finished<'a>> {
        let (drafter, stage) = (self.drafter, self.drafter.stage);
        let mapping = circuit.mapping(stage.catalog);
        let (proof, is_mapping_proved) = both(|| prove_logic(&draft.composed, &mapping), || drafter.prove_glue(&draft));
        let (mut proof, owners) = (proof?, owners(&draft.composed, &mapping));
        proof.is_mapping_proved = is_mapping_proved?;
        Ok(Finished { stage, parts: &drafter.parts, analysis, owners, logic: mapping.graph, proof })
    }
}

impl<'a> Attempt<'a> {
    /// Gives the timing of its netlist, if the boundary has hidden a late path from the search.
    fn run(&self, first: &Draft, target: Option<f64>, best: &mut Best<'a>) -> Result<Option<Analysis<'a>>> {
        let (stage, mut survey) =
            (self.drafter.stage, enter(&self.boundary, self.parameters, first.clone(), DESIGN.survey, false)?);
        let is_in_time = |best: &Best<'a>| best.as_ref().is_some_and(|best| best.analysis.rank(stage).0 <= 0.0);
        let mut entry = None;
        if target.is_some_and(|time| time > DESIGN.most_gain_on_survey * survey.annealer.delay) {
            self.settle(entry.insert(self.explore(&mut survey, target)?), target, 0, best);
        }
        if entry.is_none() || !is_in_time(best) {
            let entry = entry.insert(self.explore(&mut survey, None)?);
            self.settle(entry, None, 0, best);
            if target.is_some() && is_in_time(best) {
                self.settle(entry, target, DESIGN.relaxing_leg, best);
            }
        }
        let (Some(entry), Some((target, scale))) = (entry, target.zip(stage.scale)) else { return Ok(None) };
        // A placement that the search has not seen differs by as much.
        if stage.catalog.has_wires() && is_in_time(best) {
            return Ok(None);
        }
        let analysis = analyse(stage, &entry.annealer.circuit());
        let unseen = analysis.lateness(scale) - (entry.annealer.delay - target);

        Ok((unseen > DESIGN.blind_miss * stage.catalog.unit_delay).then_some(analysis))
    }

    fn edits(&self, annealer: &Annealer) -> f64 {
        let share = if self.drafter.stage.catalog.has_wires() { DESIGN.placed_share } else { 1.0 };
        share * edits(self.drafter.effort, annealer.gates().min(DESIGN.large_design))
    }

    /// Beside that of `base`.
    fn rivals(&self, round: Round, base: &Draft, has_target: bool) -> Vec<Choice> {
        let (choice, style) = (base.choice, base.choice.style);
        match round {
            Round::Scripts if base.glue.netlist.instances().len() >= DESIGN.min_glue => {
                (1..SCRIPTS.len()).map(|script| Choice { script, ..choice }).collect()
            }
            Round::Plans => {
                let plans = base.built.iter().map(|part| part.plans).max().unwrap_or(0);
                (1..plans).map(|plan| Choice { style: Style { plan, ..style }, ..choice }).collect()
            }
            Round::Carries if base.built.is_empty() => Vec::new(),
            Round::Carries if has_target => {
                DESIGN.other_shares.map(|slack_share| Choice { slack_share, ..choice }).to_vec()
            }
            Round::Carries => vec![Choice { style: Style { has_ling: true, ..style }, ..choice }],
            _ => Vec::new(),
        }
    }

    /// The best draft by short searches, each built for the times of the best before it.
    fn explore(&self, Entry { draft, annealer }: &mut Entry, target: Option<f64>) -> Result<Entry<'_>> {
        let (drafter, delay) = (self.drafter, annealer.delay);
        let fastest = Times::new(annealer, &draft.composed, target.map_or(delay, |time| time / DESIGN.gain_on_survey));
        let mut latest = fastest.clone();
        latest.end = target.unwrap_or(delay);
        let leg = Leg::new((DESIGN.short_share * self.edits(annealer)).max(DESIGN.min_short_edits), [0.0, 1.0], target);
        let is_brief = drafter.effort == Effort::Low;
        if is_brief && annealer.gates() > DESIGN.small_design {
            let draft = drafter.draft(FIRST_CHOICE, Some([&fastest, &latest]))?;
            return enter(&self.boundary, self.parameters, draft, Leg { edits: 0.0, ..leg }, true);
        }
        let (mut best, boundary, parameters) = (None::<Entry>, &self.boundary, self.parameters);
        for (number, round) in
            ROUNDS.into_iter().enumerate().take(if is_brief { DESIGN.brief_rounds } else { ROUNDS.len() })
        {
            (self.progress)(DESIGN.exploring * number as f64 / ROUNDS.len() as f64);
            let (known, kept) = (Some([&fastest, &latest]), best.as_ref().map(|best| &best.draft));
            let choice = kept.map_or(FIRST_CHOICE, |draft| draft.choice);
            let (base, mut choices) = match kept.filter(|_| round != Round::Again) {
                Some(draft) => (draft.clone(), Vec::new()),
                None => drafter.draft(choice, known).map(|new| (new.clone(), vec![new.choice]))?,
            };
            choices.extend(self.rivals(round, &base, target.is_some()));
            let entries = map_side_by_side(&choices, |&choice| {
                drafter
                    .variant(&base, choice, known)?
                    .map(|draft| enter(boundary, parameters, draft, leg, choices.len() == 1))
                    .transpose()
            });
            let entries = best.take().map(Ok).into_iter().chain(entries.into_iter().filter_map(Result::transpose));
            let entries: Vec<Entry> = entries.collect::<Result<_>>()?;
            let price = entries.iter().map(|entry| entry.annealer.price).fold(0.0, f64::max);
            let numbered = entries.into_iter().enumerate();
            let (place, winner) = cheapest(numbered, |own| own.1.annealer.cost(target, price)).ok_or_else(lost)?;
            let Entry { draft, annealer } = best.insert(winner);
            let end = target.unwrap_or(annealer.delay);
            latest = Times::new(annealer, &draft.composed, end);
            if round == Round::Again && place == 0 {
                break;
            }
        }
        best.ok_or_else(lost)
    }

    /// The long search, from its leg `first` on.
    fn settle(&self, Entry { draft, annealer }: &mut Entry, aim: Option<f64>, first: usize, best: &mut Best<'a>) {
        let progress = &|done: f64| (self.progress)(DESIGN.exploring + (1.0 - DESIGN.exploring) * done);
        LongSearch { stage: self.drafter.stage, draft, edits: self.edits(annealer), progress }
            .run(annealer, aim, first, best);
    }
}
