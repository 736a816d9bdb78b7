//! Coordinate descent over recipes: tries the ways to build an expression, one change at a time, and keeps the best.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::Effort;

use super::tuning::FLOW;
use crate::datapath::{Question, Recipe, Sketch, Topic};
use crate::timing::Ticks;

/// What a recipe gives.
pub(super) trait Candidate {
    fn sketch(&self) -> &Sketch;
    /// When it is likely to be done.
    fn end(&self) -> Ticks;
    fn beats(&self, other: &Self) -> bool;
}

struct Descent<T, Make> {
    best: T,
    recipe: Recipe,
    make: Make,
    tried: BTreeSet<Recipe>,
    trials_left: usize,
}

/// `first` is what `recipe` gives. A recipe that loses by `unit` or less gets another chance.
pub(super) fn best_recipe<T: Candidate>(
    effort: Effort,
    unit: Ticks,
    (recipe, first): (Recipe, T),
    make: impl Fn(&Recipe) -> Option<T>,
) -> (Recipe, T) {
    let (most, gates) = effort.of(FLOW.recipes);
    let trials_left = (gates / first.sketch().netlist.net_count()).clamp(FLOW.min_recipes, most);
    let mut descent = Descent { best: first, tried: [recipe.clone()].into(), recipe, make, trials_left };
    descent.run(unit);
    (descent.recipe, descent.best)
}

impl<T: Candidate, Make: Fn(&Recipe) -> Option<T>> Descent<T, Make> {
    fn run(&mut self, unit: Ticks) {
        loop {
            let before = self.recipe.clone();
            let near_misses = self.answer_each(Self::general_questions);
            // Another compressor may make up a gate.
            let style = Question { topic: Topic::Style, site: None };
            let styles = self.general_questions().get(&style).copied().unwrap_or(0);
            for (end, recipe) in near_misses {
                for answer in (0..styles).filter(|&answer| answer != recipe.answer(style)) {
                    if end <= self.best.end() + unit {
                        self.enter(recipe.with(style, answer));
                    }
                }
            }
            self.answer_each(Self::particular_questions);
            if self.recipe == before {
                break;
            }
        }
        // Whatever trials are left, so that no circuit is slower than the plain method's.
        if self.best.sketch().asked.keys().any(|question| question.topic >= Topic::Plainness) {
            self.trials_left = usize::MAX;
            Recipe::in_each_style(true).for_each(|recipe| drop(self.enter(recipe)));
        }
    }

    /// Each topic that the best has asked about, with the number of its answers.
    fn general_questions(&self) -> BTreeMap<Question, usize> {
        let mut general = BTreeMap::new();
        for (&question, &answers) in &self.best.sketch().asked {
            let most = general.entry(Question { site: None, ..question }).or_insert(0);
            *most = answers.max(*most);
        }
        general
    }

    /// Those on a topic that came up in more than one place.
    fn particular_questions(&self) -> BTreeMap<Question, usize> {
        let (mut asked, mut sites) = (self.best.sketch().asked.clone(), BTreeMap::<Topic, usize>::new());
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
            let from = self.recipe.clone();
            for answer in (0..answers).filter(|&answer| answer != from.answer(question)) {
                losers.extend(self.enter(from.with(question, answer)).filter(|_| question.topic != Topic::Style));
            }
            last = Some(question);
        }
        losers.sort();
        losers
    }

    /// Returns the end and the recipe of whichever is not the best afterwards.
    fn enter(&mut self, mut recipe: Recipe) -> Option<(Ticks, Recipe)> {
        if self.trials_left == 0 || !self.tried.insert(recipe.clone()) {
            return None;
        }
        self.trials_left -= 1;
        let mut trial = (self.make)(&recipe)?;
        if trial.beats(&self.best) {
            std::mem::swap(&mut trial, &mut self.best);
            std::mem::swap(&mut recipe, &mut self.recipe);
        }
        Some((trial.end(), recipe))
    }
}
