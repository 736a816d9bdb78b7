//! The least delay of every span, loads aside.

use super::folded::Table;
use crate::carry::problem::Problem;
use crate::prefix::{NodeCosts, Optimum};
use crate::timing::{RELAXED, Ticks};

pub(super) enum Least {
    Dense(Optimum),
    Folded(Table),
}

impl Least {
    pub fn new(problem: &Problem) -> Self {
        if problem.folds.dense {
            Least::Dense(Optimum::new(NodeCosts::of(&problem.costs), &problem.arrivals))
        } else {
            Least::Folded(Table::new(problem))
        }
    }

    pub fn carry(&self, top: usize) -> Ticks {
        match self {
            Least::Dense(optimum) => optimum.delay(top, 0),
            Least::Folded(table) => table.times((top, 0)).generate,
        }
    }

    /// The least shift of the deadlines that is of use and that any graph could meet.
    pub fn shift(&self, problem: &Problem) -> Ticks {
        let needed = problem.deadlines.iter().enumerate().map(|(top, deadline)| self.carry(top) - deadline);
        needed.fold(problem.aim.earliest_end().unwrap_or(-RELAXED), Ticks::max)
    }
}

/// The earliest that each carry can be ready, loads aside. One graph can have them all so.
pub fn earliest_carries(problem: &Problem) -> Vec<Ticks> {
    let least = Least::new(problem);
    (0..problem.arrivals.len()).map(|top| least.carry(top)).collect()
}
