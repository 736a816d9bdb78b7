//! Searches structure, polarity, buffers and sizes together, against the library's timing.

mod anneal;
pub(crate) mod catalog;
mod diagram;
mod export;
mod moves;
mod network;
mod odds;
mod signals;
mod splits;
mod start;
mod synthesis;
mod target;
mod timer;

pub(crate) use export::Mapping;
pub(crate) use timer::Constraints;

use std::ops::Range;

use anneal::Chain;
use signals::Flavour;

use crate::arith::Function;
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::carry::Effort;
use crate::datapath::Sketch;
use crate::prefix::PrefixGraph;
use catalog::Catalog;
pub use target::Target;

/// The chains run two at a time, and meet this often. Threads change nothing but the wait.
const LEGS: usize = 12;
/// Until this leg the two chains stay apart, so that each can find a structure of its own.
const FIRST_SHARED_LEG: usize = LEGS / 3;
/// The trials of all starts together make half the edits of one chain, and so a fifth of all.
const TRIAL_SHARE: f64 = 0.2;
/// Past this many columns the wait stops growing, but for the edits that any result needs.
const MAX_FULLY_SEARCHED_COLUMNS: f64 = 100.0;
const MIN_EDITS_PER_COLUMN: f64 = 2000.0;

/// The circuits that the search starts from.
pub(crate) struct Starts<'a> {
    pub function: &'a Function,
    pub sketch: &'a Sketch,
    /// For each start, a graph for each chain of the sketch.
    pub graphs: Vec<Vec<PrefixGraph>>,
    /// Whether to keep the structure of the graph.
    pub fixed: bool,
}

/// The best netlist found: the smallest that meets `deadline`, or else the fastest.
pub(crate) fn search<'a>(
    starts: &Starts,
    catalog: &'a Catalog<'a>,
    constraints: &'a Constraints<'a>,
    deadline: Option<f64>,
    effort: Effort,
    progress: &dyn Fn(f64),
) -> Result<Mapping<'a>> {
    let Starts { function, sketch, ref graphs, fixed } = *starts;
    let flavours: &[Flavour] = match deadline {
        Some(_) => &[Flavour::XorPropagate, Flavour::OrPropagate],
        None if fixed => &[Flavour::OrPropagate],
        None => &[Flavour::OrPropagate, Flavour::Ling],
    };
    let mut chains = Vec::new();
    for (graph, &flavour) in graphs.iter().flat_map(|graph| flavours.iter().map(move |flavour| (graph, flavour))) {
        let network = start::start(catalog, sketch, graph, flavour, fixed);
        let network = network.ok_or_else(|| Error::defect("a gate has no cell"))?;
        chains.push(Chain::new(network, constraints, deadline, chains.len() as u64));
    }

    let edits = edits(effort, constraints.scale);
    let trial = edits / 2 / chains.len() as u64;
    let pairs = chains.len().div_ceil(2);
    for (index, pair) in chains.chunks_mut(2).enumerate() {
        side_by_side(pair, trial, 0.0..1.0);
        progress(TRIAL_SHARE * (index + 1) as f64 / pairs as f64);
    }
    let by_rank = |x: &Chain, y: &Chain| x.rank().partial_cmp(&y.rank()).unwrap_or(std::cmp::Ordering::Equal);
    chains.sort_by(by_rank);
    chains.truncate(2);
    let mut finished = Vec::new();
    for leg in 0..LEGS {
        side_by_side(&mut chains, edits / LEGS as u64, leg as f64 / LEGS as f64..(leg + 1) as f64 / LEGS as f64);
        progress(1.0 - (1.0 - TRIAL_SHARE) * (LEGS - 1 - leg) as f64 / LEGS as f64);
        // Once the shape has set, both go on from the better one.
        if leg >= FIRST_SHARED_LEG && chains.len() == 2 {
            chains.sort_by(|x, y| x.cost.total_cmp(&y.cost));
            let mut twin = chains[0].clone();
            twin.random = Random::new((LEGS + leg) as u64);
            finished.push(std::mem::replace(&mut chains[1], twin));
            finished.sort_by(by_rank);
            finished.truncate(1);
        }
    }
    chains.append(&mut finished);
    chains.sort_by(by_rank);
    Ok(chains.swap_remove(0).into_best().export(function.inputs().to_vec(), function.outputs().to_vec()))
}

fn side_by_side(chains: &mut [Chain], edits: u64, cooling: Range<f64>) {
    std::thread::scope(|scope| {
        for chain in chains {
            scope.spawn(|| chain.run(edits, &cooling));
        }
    });
}

/// For each of the two chains.
fn edits(effort: Effort, scale: f64) -> u64 {
    let per_column = match effort {
        Effort::Low => 8_000.0,
        Effort::Normal => 70_000.0,
        Effort::High => 360_000.0,
    };
    (per_column * scale.min(MAX_FULLY_SEARCHED_COLUMNS)).max(MIN_EDITS_PER_COLUMN * scale) as u64
}
