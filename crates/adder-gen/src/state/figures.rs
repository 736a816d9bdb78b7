//! Where the state of a finished block stands, and what its loops allow.

use std::collections::BTreeMap;

use super::forms::Held;
use crate::retime::{Closed, DelayGraph};
use crate::timing::Ticks;

/// How a block with state was built. Stages count from 1, at the inputs. Logic that has moved across the
/// user's own registers may lie before the first and behind the last.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateFigures {
    /// Each stage that registers lead into, with their number.
    pub registers: Vec<(i64, usize)>,
    /// Each `reg` that an output rests on, and each `delay` of a line's own past.
    pub words: Vec<StateWord>,
    /// Whether sums of delayed terms are in transposed form.
    pub is_transposed: bool,
    /// Whether accumulators hold a sum and its carries.
    pub is_carry_save: bool,
    /// The least period by the model that has given those of the loops.
    period: f64,
}

/// One number of the state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateWord {
    /// As in the text.
    pub name: String,
    /// For each bit that is read, the stage that makes its next value. Where these differ, the word is *skewed*.
    pub stages: Vec<Option<i64>>,
    /// If it lies on a loop, the shortest period that this allows as it was built, in any number of stages.
    pub loop_period: Option<f64>,
    /// Whether that loop is what sets the block's period.
    pub sets_period: bool,
}

impl StateFigures {
    /// The retimer's `graph` could have had the period `least`. One unit of the user's time has `unit` ticks.
    pub(crate) fn new(held: &Held, closed: &Closed, graph: &DelayGraph, least: Ticks, unit: Ticks) -> Self {
        let (function, mut registers) = (&held.machine.function, BTreeMap::new());
        closed.register_stages.iter().for_each(|stage| *registers.entry(stage + 1).or_default() += 1);
        let (mut bits, mut words) = (closed.state_stages.iter().zip(graph.state_periods()), Vec::new());
        for state in &function.state {
            let own = bits.by_ref().take(function.expression.type_of(state.present).bits);
            let (stages, periods): (Vec<_>, Vec<_>) =
                own.map(|(stage, period)| (stage.map(|stage| stage + 1), period)).unzip();
            let (period, is_read) = (periods.into_iter().max().flatten(), stages.iter().any(Option::is_some));
            let loop_period = period.map(|ticks| ticks as f64 / unit as f64);
            let word = |name: &String| StateWord {
                name: name.clone(),
                stages,
                loop_period,
                sets_period: period >= Some(least),
            };
            words.extend(state.name.as_ref().filter(|_| is_read).map(word));
        }
        let Held { is_transposed, is_carry_save, .. } = *held;
        Self {
            registers: registers.into_iter().collect(),
            words,
            is_transposed,
            is_carry_save,
            period: least as f64 / unit as f64,
        }
    }

    /// With all times scaled, so that the block's least period is this one.
    #[must_use]
    pub fn with_period(&self, period: f64) -> Self {
        let scaled = |time: f64| (time / self.period.max(time).max(f64::MIN_POSITIVE) * period * 1e3).round() / 1e3;
        let word = |word: &StateWord| StateWord { loop_period: word.loop_period.map(scaled), ..word.clone() };
        Self { words: self.words.iter().map(word).collect(), period, ..self.clone() }
    }

    /// The word whose loop sets the period, if one does.
    pub fn critical_loop(&self) -> Option<&StateWord> {
        self.words.iter().find(|word| word.sets_period)
    }
}
