//! A whole design onto cells, for `adder-design`, which reads it and runs ABC.
//!
//! Registers and other fixed cells make a *frame* around the logic. Its arithmetic is lifted into
//! *datapaths*, and the rest is *glue*, which ABC maps. Both then start one search.

mod abc;
mod aig;
mod analysis;
mod assembly;
mod budgets;
mod compose;
mod constraints;
mod drafts;
mod equivalence;
mod frame;
mod lift;
mod logic;
mod operands;
mod outcome;
mod owners;
mod plain;
mod points;
mod proof;
mod search;
mod stage;
mod storage;
#[cfg(test)]
mod tests;
mod timer;
mod times;
mod verilog;

pub(crate) use abc::Abc;
pub(crate) use aig::{Aig, Lit};
pub(crate) use equivalence::{Claim, Comparison, Prepared, Reference};
pub(crate) use points::Role;
pub(crate) use verilog::{FLOATS, stubs};

pub use points::Point;

pub use outcome::{Datapath, Figures, Optimized, Step};

use std::path::PathBuf;

use adder_base::{Effort, Error, Result, both};
use adder_cells::{Adjustment, Catalog, Target};
use adder_ir::Clocking;

use self::analysis::Analysis;
use self::drafts::Drafter;
use self::plain::{Plain, PlainResult};
use self::search::{Finished, Search};
use self::stage::Stage;

/// In ns.
const MAX_PERIOD: f64 = 1e6;
/// Up to so many cells, a design gets a second search unless the first is below this share of the plain flow's
/// period or area. For the smallest it costs seconds, and a large one gets it only where the first has lost.
const CLEAR_LEADS: [(usize, f64); 2] = [(500, 0.0), (5000, 0.75)];

/// What a design is built for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Goal {
    /// In ns.
    pub period: Option<f64>,
    /// Of the search.
    pub effort: Effort,
}

/// Refuses what is wrong whatever the design is.
pub fn check(target: &Target, goal: Goal) -> Result<()> {
    match goal.period {
        Some(_) if target.sdc.is_some() => {
            Err(Error::about("period", "does not go with `sdc`, whose clocks have their own"))
        }
        Some(period) if !(period > 0.0 && period <= MAX_PERIOD) => {
            Err(Error::about("period", format!("is {period}, but has to be above 0 and at most {MAX_PERIOD} ns")))
        }
        _ => Catalog::new(target, &[], Clocking::default())?.completed(target).map(drop),
    }
}

/// `words` has its arithmetic whole, and `gates` is the same design as the plain flow breaks it down.
/// `vet` sees the files that the SDC file names, before any search.
pub fn optimize(
    [words, gates]: [&Prepared; 2],
    abc: &dyn Abc,
    target: &Target,
    goal: Goal,
    vet: &dyn Fn(&[PathBuf]) -> Result<()>,
) -> Result<Optimized> {
    let (left_out, wire_load) = Stage::library_settings(&words.module, target)?;
    let library = target.library.adjusted(Adjustment { wire_load: wire_load.as_deref(), ..Adjustment::NONE });
    let target = &Target { library: library.as_ref().unwrap_or(target.library), ..target.clone() };
    let catalog = Catalog::new(target, &left_out, Clocking::default())?;
    let (stage, plain_stage) = (Stage::new(words, &catalog, target, goal)?, Stage::new(gates, &catalog, target, goal)?);
    vet(&stage.remarks.files)?;
    let (drafter, plain_flow) = (Drafter::new(&stage, abc, goal.effort)?, Plain::new(&plain_stage, target.library));
    let progress = |done: f64| target.progress.iter().for_each(|report| report(done));
    let (lifted, plain) = both(|| Search { drafter: &drafter, progress: &progress }.run(), || plain_flow.run(abc));
    let (mut best, flat);
    best = lifted?;
    let no_plain = plain.as_ref().err().map(|error| format!("there is no plain flow to compare with: {error}"));
    let plain = abc::unless_failed(plain)?;
    if !drafter.parts.is_empty() && plain.as_ref().is_some_and(|plain| is_close(&best, plain)) {
        flat = Drafter::new(&plain_stage, abc, goal.effort)?;
        let other = Search { drafter: &flat, progress: &progress }.run()?;
        best = if other.analysis.rank(other.stage) < best.analysis.rank(best.stage) { other } else { best };
    }
    let (stage, analysis, logic, proof, searched) = match &plain {
        Some(plain) if plain.analysis.rank(plain.stage) < best.analysis.rank(best.stage) => {
            (plain.stage, &plain.analysis, &plain.logic, plain_flow.prove(plain, abc)?, None)
        }
        _ => (best.stage, &best.analysis, &best.logic, best.proof, Some(&best)),
    };
    let checks = proof::verdict(stage, logic, proof, &analysis.assembly, abc)?;
    let mut optimized = Optimized::new(stage, analysis, searched, checks);
    optimized.plain = plain.as_ref().map(|plain| Figures::new(plain.stage, &plain.analysis));
    optimized.warnings.extend(no_plain);
    Ok(optimized)
}

/// Whether a search on the plain flow's gates may win. ABC sees through arithmetic that has little to do, as in `x > 0 ? x : 0`.
fn is_close(ours: &Finished, plain: &PlainResult) -> bool {
    let cells = plain.analysis.assembly.graph.instances().len();
    let lead = CLEAR_LEADS.iter().find(|(most, _)| cells <= *most).map_or(1.0, |own| own.1);
    let is_in_time = ours.stage.scale.is_some_and(|scale| ours.analysis.lateness(scale) <= 0.0);
    let figure = |analysis: &Analysis| if is_in_time { analysis.area() } else { analysis.scale };
    figure(&ours.analysis) > lead * figure(&plain.analysis)
}
