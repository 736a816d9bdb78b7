//! The dynamic program of Rautenbach, Szegedy and Werber, written plainly so as to be an oracle.

use adder_base::{Error, Result};
use adder_gen::{GraphBuilder, NodeCosts, Ticks};

use crate::prefix::PrefixGraph;

const MAX_INPUTS: usize = 1024;

/// Which delay [`cubic_tree`] makes least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// [`PrefixGraph::recurrence_delay`], as published. The tree may miss the least true delay.
    Recurrence,
    /// [`PrefixGraph::gate_delay`].
    Gates,
}

/// An optimal prefix tree, found by trying every split of every span.
///
/// # Errors
/// For no inputs or more than 1024.
pub fn cubic_tree(arrivals: &[u32], objective: Objective) -> Result<PrefixGraph> {
    let width = arrivals.len();
    if !(1..=MAX_INPUTS).contains(&width) {
        let complaint = format!("gives {width} inputs, but the cubic program takes 1 to {MAX_INPUTS}");
        return Err(Error::about("arrivals", complaint));
    }
    let costs = if objective == Objective::Gates { NodeCosts::GATES } else { NodeCosts::RECURRENCE };
    let mut builder = GraphBuilder::new(width);
    // The delay and the signal of each span, by its top and bottom input.
    let mut best: Vec<Vec<(Ticks, usize)>> = Vec::new();
    for (top, &arrival) in arrivals.iter().enumerate() {
        let mut row = vec![(Ticks::from(arrival), top); top + 1];
        for bottom in (0..top).rev() {
            let delay = |split: usize| costs.join(row[split].0, split == top, best[split - 1][bottom].0);
            let split = (bottom + 1..=top).min_by_key(|&split| delay(split)).unwrap_or(top);
            row[bottom] = (delay(split), builder.join(row[split].1, best[split - 1][bottom].1));
        }
        best.push(row);
    }
    Ok(PrefixGraph(builder.finish_tree(best[width - 1][0].1)))
}
