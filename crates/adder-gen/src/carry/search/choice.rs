//! Picks the search that suits a problem.

use adder_base::Effort;

use super::least::Least;
use super::tuning::Work;
use super::{loaded, unloaded};
use crate::carry::problem::{Aim, Problem};
use crate::prefix::PrefixGraph;
use crate::timing::Model;

pub fn search_graph(problem: &Problem, work: Work) -> PrefixGraph {
    let (least, width) = (Least::new(problem), problem.arrivals.len());
    let load_counts =
        problem.costs.model == Model::Loaded || (problem.max_fanout.is_some() && problem.costs.repeater > 0);
    if load_counts && width > 2 {
        return loaded::search(problem, &least, work.steps(width));
    }
    let shift = if problem.aim == Aim::Deadlines { 0 } else { least.shift(problem) };
    let retries =
        matches!(work, Work::For(Effort::Normal)) && problem.costs.model == Model::Gates && problem.folds.dense;
    unloaded::smallest(problem, &least, &problem.shifted(shift), work.steps(width), retries)
}
