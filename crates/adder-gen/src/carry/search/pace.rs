//! How a node's time follows from its operands', where load costs nothing.

use crate::carry::folds::Times;
use crate::carry::problem::Problem;
use crate::prefix::{NodeCosts, PrefixGraph};
use crate::timing::{Costs, Ticks};

pub(super) trait Pace {
    type Time: Copy;

    fn input(&self, problem: &Problem, input: usize) -> Self::Time;
    fn join(&self, high: Self::Time, high_is_input: bool, low: Self::Time) -> Self::Time;
    fn generate(time: Self::Time) -> Ticks;
    fn differ(x: Self::Time, y: Self::Time) -> bool;

    /// Of each signal.
    fn times(&self, problem: &Problem, graph: &PrefixGraph) -> Vec<Self::Time> {
        let mut times: Vec<Self::Time> = (0..graph.width()).map(|input| self.input(problem, input)).collect();
        for node in graph.nodes() {
            times.push(self.join(times[node.high()], node.high() < graph.width(), times[node.low()]));
        }
        times
    }
}

/// With no constant input, a node's propagate is earlier than its generate, so one time serves.
impl Pace for NodeCosts {
    type Time = Ticks;

    fn input(&self, problem: &Problem, input: usize) -> Ticks {
        problem.arrivals[input]
    }

    #[inline(always)]
    fn join(&self, high: Ticks, high_is_input: bool, low: Ticks) -> Ticks {
        NodeCosts::join(self, high, high_is_input, low)
    }

    #[inline(always)]
    fn generate(time: Ticks) -> Ticks {
        time
    }

    #[inline(always)]
    fn differ(x: Ticks, y: Ticks) -> bool {
        x != y
    }
}

/// Gate by gate.
impl Pace for Costs {
    type Time = Times;

    fn input(&self, problem: &Problem, input: usize) -> Times {
        problem.folds.input_times(input, problem.arrivals[input])
    }

    #[inline(always)]
    fn join(&self, high: Times, _: bool, low: Times) -> Times {
        Times::join(self, high, low)
    }

    #[inline(always)]
    fn generate(time: Times) -> Ticks {
        time.generate
    }

    #[inline(always)]
    fn differ(x: Times, y: Times) -> bool {
        x.generate != y.generate || x.propagate != y.propagate
    }
}
