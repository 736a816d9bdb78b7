//! `algorithm = auto`: finds a prefix graph for given arrival times and deadlines.

mod arena;
mod balance;
mod loaded;
mod needs;
mod resplit;
mod shrink;
mod spine;
mod start;
mod unloaded;

use crate::carry::Effort;
use crate::prefix::{NodeCosts, Optimum, PrefixGraph};
use crate::timing::{Costs, Model, RELAXED, Ticks};
use resplit::Sizes;

pub(crate) struct Problem {
    pub costs: Costs,
    /// When each input's generate is ready.
    pub arrivals: Vec<Ticks>,
    /// When each carry is needed, or [`RELAXED`].
    pub deadlines: Vec<Ticks>,
    /// With no deadline from the user, `deadlines` count from the end of the circuit, which is
    /// to be as early as it can. Other paths than the carries keep it from before this time.
    pub earliest_end: Option<Ticks>,
    pub max_fanout: Option<usize>,
    /// Under load: whether to buy all the speed there is, and not only what is worth its gates.
    pub at_any_size: bool,
}

impl Problem {
    fn sizes(&self) -> Sizes {
        if self.costs.model == Model::Levels { Sizes { carry: 1, inner: 1 } } else { Sizes { carry: 2, inner: 3 } }
    }

    /// The deadlines, `shift` later.
    fn shifted(&self, shift: Ticks) -> Vec<Ticks> {
        self.deadlines.iter().map(|&time| if time == RELAXED { time } else { time + shift }).collect()
    }

    /// The least shift of the deadlines that any graph could meet, loads aside.
    fn least_shift(&self, optimum: &Optimum) -> Ticks {
        let needed = self.deadlines.iter().enumerate().map(|(top, deadline)| optimum.delay(top, 0) - deadline);
        needed.fold(self.earliest_end.unwrap_or(-RELAXED), Ticks::max)
    }
}

/// With no `effort`, a graph as fast but of any size, at once.
pub(crate) fn search(problem: &Problem, effort: Option<Effort>) -> PrefixGraph {
    let optimum = Optimum::new(NodeCosts::of(&problem.costs), &problem.arrivals);
    let work = effort.map_or(0, |effort| steps(effort, problem.arrivals.len()));
    let load_counts =
        problem.costs.model == Model::Loaded || (problem.max_fanout.is_some() && problem.costs.repeater > 0);
    if load_counts && work > 0 && problem.arrivals.len() > 2 {
        return loaded::search(problem, &optimum, work);
    }
    let shift = if problem.earliest_end.is_some() { problem.least_shift(&optimum) } else { 0 };
    unloaded::smallest(problem, &optimum, &problem.shifted(shift), work)
}

fn steps(effort: Effort, width: usize) -> u64 {
    let per_bit = match effort {
        Effort::Low => 10_000,
        Effort::Normal => 90_000,
        Effort::High => 10_000_000,
    };
    // Past these widths, a build would take longer than anyone waits for a few percent.
    per_bit * width.min(if effort == Effort::High { 512 } else { 2048 }) as u64
}
