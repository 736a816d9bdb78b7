//! A whole design onto cells, for `adder-design`, which reads it and runs ABC.
//!
//! Registers and other fixed cells make a *frame* around the logic. Its arithmetic is lifted into
//! *datapaths*, and the rest is *glue*, which ABC maps. Both then start one search.

mod abc;
mod analysis;
mod assembly;
mod budgets;
mod clocks;
mod compose;
mod drafts;
mod frame;
mod lift;
mod logic;
mod module;
mod operands;
mod outcome;
mod owners;
mod plain;
mod proof;
mod search;
mod stage;
mod storage;
mod times;
mod verilog;

pub use abc::Abc;
pub use module::{Bit, Direction, Element, Level, Module, Operation, Operator, Port};
pub use outcome::{Datapath, Figures, Optimized, Step};
pub use verilog::stubs;

use self::analysis::Analysis;
use self::drafts::Drafter;
use self::plain::{Plain, PlainResult};
use self::search::{Finished, Search};
use self::stage::Stage;
use crate::base::error::{Error, ErrorKind, Result};
use crate::carry::Effort;
use crate::mapper::Target;
use crate::mapper::catalog::Catalog;
use crate::netlist::Clocking;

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

/// An error of a kind.
pub fn error(kind: ErrorKind, message: impl Into<String>) -> Error {
    Error::new(kind, message)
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
        _ => target.drive().and(target.checked_load()).and(Catalog::new(target, &[], Clocking::default())).map(drop),
    }
}

/// `module` has its arithmetic in words, and `gates` is the same design as the plain flow breaks it down.
pub fn optimize(module: &Module, gates: &Module, abc: &dyn Abc, target: &Target, goal: Goal) -> Result<Optimized> {
    let left_out = Stage::left_out(module, target)?;
    let catalog = Catalog::new(target, &left_out, Clocking::default())?;
    let (stage, plain_stage) =
        (Stage::new(module, &catalog, target, goal)?, Stage::new(gates, &catalog, target, goal)?);
    let (drafter, plain) = (Drafter::new(&stage, abc, goal.effort)?, Plain::new(&plain_stage, target.library));
    let progress = |done: f64| target.progress.iter().for_each(|report| report(done));
    let search = Search { drafter: &drafter, progress: &progress };
    let (lifted, plain) = std::thread::scope(|scope| {
        let plain = scope.spawn(|| plain.run(abc));
        (search.run(), plain.join().unwrap_or_else(|_| Err(Error::defect("the plain flow has stopped"))))
    });
    let flat;
    let mut best = lifted?;
    if !drafter.parts.is_empty() && plain.as_ref().is_ok_and(|plain| is_close(&best, plain)) {
        flat = Drafter::new(&plain_stage, abc, goal.effort)?;
        let other = Search { drafter: &flat, progress: &progress }.run()?;
        best = if other.analysis.rank(other.stage) < best.analysis.rank(best.stage) { other } else { best };
    }
    Ok(Optimized::new(&stage, best, plain))
}

/// Whether a search on the plain flow's gates may win. ABC sees through arithmetic that has little to do, as in `x > 0 ? x : 0`.
fn is_close(ours: &Finished, plain: &PlainResult) -> bool {
    let cells = plain.analysis.assembly.netlist.instances().len();
    let lead = CLEAR_LEADS.iter().find(|(most, _)| cells <= *most).map_or(1.0, |own| own.1);
    let is_in_time = ours.stage.scale.is_some_and(|scale| ours.analysis.lateness(scale) <= 0.0);
    let figure = |analysis: &Analysis| if is_in_time { analysis.area() } else { analysis.scale() };
    figure(&ours.analysis) > lead * figure(&plain.analysis)
}
