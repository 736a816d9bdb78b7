//! Tries the ways to build an expression, one change at a time, and keeps the best.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::{Plan, Spec};
use crate::base::error::{Error, Result};
use crate::carry::Effort;
use crate::check;
use crate::datapath::{Question, Recipe, Topic};
use crate::timing::{Model, Ticks};

/// Enough to answer each topic of most expressions once, however large they are.
const MIN_TRIALS: usize = 10;

/// About a 16 x 16 product, for which a macro still refuses a deadline within seconds.
const MAX_BITS_FOR_ALL_OTHERS: usize = 512;

/// The most trials, and the gates that they may build in all. The first keeps the time linear in
/// the size of the expression, and the second keeps a macro quick.
fn allowance(effort: Effort) -> (usize, usize) {
    match effort {
        Effort::Low => (MIN_TRIALS, 0),
        Effort::Normal => (64, 100_000),
        Effort::High => (2_000, 40_000_000),
    }
}

struct Trial<'a> {
    recipe: Recipe,
    plan: Plan<'a>,
    /// With deadlines, no earlier than the last.
    end: Ticks,
    /// Found only where the ends do not decide.
    size: OnceCell<usize>,
}

struct Contest<'a> {
    best: Trial<'a>,
    /// The arrival times that the gates are arranged for.
    expected: Vec<Ticks>,
    tried: BTreeSet<Recipe>,
    trials_left: usize,
}

impl<'a> Plan<'a> {
    /// The plan that is likely to be the fastest, or the smallest that meets `deadlines`. It is proved.
    pub fn best(spec: &'a Spec, deadlines: Option<&[Ticks]>) -> Result<Self> {
        let expected = expected_arrivals(spec);
        let plan = Plan::new(spec, deadlines, &Recipe::default(), &expected);
        let plan = plan.ok_or_else(|| Error::defect("a value is not built"))?;
        if spec.is_adder { plan } else { Contest::new(plan, expected).winner().plan }.proved()
    }

    /// The best plan; and since only real cells tell which is better, with plain partial products and with Booth's.
    #[cfg(feature = "liberty")]
    pub(crate) fn for_cells(spec: &'a Spec) -> Result<Vec<Self>> {
        let (expected, deadlines) = (spec.arrival_ticks(), spec.deadline_ticks());
        let with = |recipe: &Recipe| {
            Plan::new(spec, deadlines.as_deref(), recipe, &expected)
                .ok_or_else(|| Error::defect("a value is not built"))
        };
        if spec.is_adder {
            return Ok(vec![with(&Recipe::default())?]);
        }
        let Trial { recipe, plan, .. } = Contest::new(with(&Recipe::default())?, expected.clone()).winner();
        let encodings =
            if plan.sketch.asked.keys().any(|question| question.topic == Topic::Encoding) { 0..2 } else { 0..0 };
        let mut plans = vec![plan];
        for answer in encodings {
            let other = with(&recipe.with_all(Topic::Encoding, answer))?;
            let is_new = plans.iter().all(|plan| {
                plan.sketch.counters.len().abs_diff(other.sketch.counters.len()) > plan.sketch.counters.len() / 10
            });
            plans.extend(is_new.then_some(other));
        }
        Ok(plans)
    }

    /// Plans in each style of compressor, proved, for where the estimates that [`best`](Self::best)
    /// goes by have misled. The plain ones come first, and the others only for a small circuit.
    pub(super) fn others(spec: &'a Spec, deadlines: Option<&'a [Ticks]>) -> impl Iterator<Item = Result<Self>> {
        let mut profiles = vec![expected_arrivals(spec), spec.arrival_ticks()];
        profiles.dedup();
        let in_each_style = move |(expected, is_plain): (Vec<Ticks>, bool)| {
            Recipe::in_each_style(is_plain).filter_map(move |recipe| Plan::new(spec, deadlines, &recipe, &expected))
        };
        let rounds = profiles.into_iter().flat_map(|expected| [(expected.clone(), true), (expected, false)]);
        let is_small = spec.function.size() <= MAX_BITS_FOR_ALL_OTHERS;
        let count = if spec.is_adder {
            0
        } else if is_small {
            usize::MAX
        } else {
            1
        };
        rounds.take(count).flat_map(in_each_style).map(Self::proved)
    }

    fn proved(self) -> Result<Self> {
        check::prove(&self.sketch.netlist, &self.sketch.witness)?;
        Ok(self)
    }
}

/// An input with many loads, such as a factor's bit, comes through repeaters.
fn expected_arrivals(spec: &Spec) -> Vec<Ticks> {
    let mut times = spec.arrival_ticks();
    let is_repeated = spec.max_fanout.is_some() && !spec.is_adder;
    if let Some(plan) = is_repeated.then(|| Plan::new(spec, None, &Recipe::default(), &times)).flatten() {
        times.iter_mut().zip(&plan.burdens[2..]).for_each(|(time, burden)| *time += burden);
    }
    times
}

impl<'a> Trial<'a> {
    fn new(recipe: Recipe, plan: Plan<'a>) -> Self {
        let end = plan.least_end().max(plan.last_deadline().unwrap_or(0));
        Self { recipe, plan, end, size: OnceCell::new() }
    }

    /// Under load the last of the speed is dear, and is not bought unless a deadline asks for it.
    fn weighs_size(&self) -> bool {
        self.plan.costs.model == Model::Loaded && self.plan.deadlines.is_none()
    }

    fn size(&self) -> usize {
        let margin = if self.weighs_size() { self.plan.costs.unit } else { 0 };
        *self.size.get_or_init(|| self.plan.likely_size(&self.plan.ending_at(self.end + margin)))
    }

    fn beats(&self, other: &Trial) -> bool {
        if self.weighs_size() {
            // A percent of delay is worth two of size. It counts from the last input.
            let start = self.plan.arrivals.iter().copied().max().unwrap_or(0).min(self.end.min(other.end) - 1);
            let cost = |trial: &Trial| i128::from(trial.end - start).pow(2) * trial.size() as i128;
            return cost(self) < cost(other);
        }
        self.end < other.end || self.end == other.end && self.size() < other.size()
    }
}

impl<'a> Contest<'a> {
    fn new(plan: Plan<'a>, expected: Vec<Ticks>) -> Self {
        let (most, gates) = allowance(plan.spec.effort);
        let trials_left = (gates / plan.sketch.netlist.net_count()).clamp(MIN_TRIALS, most);
        Self { best: Trial::new(Recipe::default(), plan), expected, tried: [Recipe::default()].into(), trials_left }
    }

    fn winner(mut self) -> Trial<'a> {
        loop {
            let before = self.best.recipe.clone();
            let near_misses = self.answer_each(Self::general_questions);
            // Another compressor may make up a gate.
            let style = Question { topic: Topic::Style, site: None };
            let styles = self.general_questions().get(&style).copied().unwrap_or(0);
            for (end, recipe) in near_misses {
                for answer in (0..styles).filter(|&answer| answer != recipe.answer(style)) {
                    if end <= self.best.end + self.best.plan.costs.unit {
                        self.enter(recipe.with(style, answer));
                    }
                }
            }
            self.answer_each(Self::particular_questions);
            if self.best.recipe == before {
                break;
            }
        }
        // Whatever trials are left, so that no circuit is slower than the plain method's.
        if self.best.plan.sketch.asked.keys().any(|question| question.topic >= Topic::Plainness) {
            self.trials_left = usize::MAX;
            Recipe::in_each_style(true).for_each(|recipe| drop(self.enter(recipe)));
        }
        self.best
    }

    /// Each topic that the best has asked about, with the number of its answers.
    fn general_questions(&self) -> BTreeMap<Question, usize> {
        let mut general = BTreeMap::new();
        for (&question, &answers) in &self.best.plan.sketch.asked {
            let most = general.entry(Question { site: None, ..question }).or_insert(0);
            *most = answers.max(*most);
        }
        general
    }

    /// Those on a topic that came up in more than one place.
    fn particular_questions(&self) -> BTreeMap<Question, usize> {
        let (mut asked, mut sites) = (self.best.plan.sketch.asked.clone(), BTreeMap::<Topic, usize>::new());
        asked.keys().for_each(|question| *sites.entry(question.topic).or_default() += 1);
        asked.retain(|question, _| sites[&question.topic] > 1);
        asked
    }

    /// Tries the other answers to each question in turn. Returns the recipes of another shape
    /// that lost, with their ends, the earliest first.
    fn answer_each(&mut self, questions: fn(&Self) -> BTreeMap<Question, usize>) -> Vec<(Ticks, Recipe)> {
        let (mut losers, mut last) = (Vec::new(), None);
        // A new best may raise new questions.
        while let Some((question, answers)) = questions(self).into_iter().find(|(question, _)| Some(*question) > last) {
            if self.trials_left == 0 {
                break;
            }
            let from = self.best.recipe.clone();
            for answer in (0..answers).filter(|&answer| answer != from.answer(question)) {
                losers.extend(self.enter(from.with(question, answer)).filter(|_| question.topic != Topic::Style));
            }
            last = Some(question);
        }
        losers.sort();
        losers
    }

    /// Returns the end and the recipe of whichever is not the best afterwards.
    fn enter(&mut self, recipe: Recipe) -> Option<(Ticks, Recipe)> {
        if self.trials_left == 0 || !self.tried.insert(recipe.clone()) {
            return None;
        }
        self.trials_left -= 1;
        let Plan { spec, deadlines, .. } = &self.best.plan;
        let plan = Plan::new(spec, deadlines.as_deref(), &recipe, &self.expected)?;
        let mut trial = Trial::new(recipe, plan);
        if trial.beats(&self.best) {
            std::mem::swap(&mut trial, &mut self.best);
        }
        Some((trial.end, trial.recipe))
    }
}
