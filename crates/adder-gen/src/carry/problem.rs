//! What a carry network is asked for.

use adder_ir::Pair;

use super::folds::Folds;
use crate::timing::{Costs, RELAXED, Ticks};

#[derive(Clone)]
pub struct Problem {
    pub costs: Costs,
    /// When each input's nets are ready.
    pub arrivals: Vec<Ticks>,
    pub folds: Folds,
    /// When each carry is needed, or [`RELAXED`].
    pub deadlines: Vec<Ticks>,
    pub aim: Aim,
    pub max_fanout: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// The smallest graph that meets the deadlines.
    Deadlines,
    /// The deadlines count from the end of the circuit, which is to be as early as it can. Other
    /// paths than the carries keep it from before `earliest_end`.
    Speed { earliest_end: Ticks, price: Price },
}

/// How much size to pay for speed under load, where the last of it is dear.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Price {
    Modest,
    Any,
}

impl Aim {
    pub(super) fn earliest_end(self) -> Option<Ticks> {
        if let Aim::Speed { earliest_end, .. } = self { Some(earliest_end) } else { None }
    }
}

impl Problem {
    /// Every carry as early as it can be. `times` are those of all nets.
    pub fn new(costs: Costs, inputs: &[Pair], times: &[Ticks]) -> Self {
        let arrival = |input: &Pair| times[input.generate.index()].max(times[input.propagate.index()]);
        let (arrivals, aim) =
            (inputs.iter().map(arrival).collect(), Aim::Speed { earliest_end: 0, price: Price::Modest });
        Self { costs, arrivals, folds: Folds::of(inputs), deadlines: vec![0; inputs.len()], aim, max_fanout: None }
    }

    /// The deadlines, `shift` later.
    pub(super) fn shifted(&self, shift: Ticks) -> Vec<Ticks> {
        self.deadlines.iter().map(|&time| if time == RELAXED { time } else { time + shift }).collect()
    }
}
