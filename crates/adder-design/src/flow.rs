//! From a prepared design to its netlist: the search, the plain flow beside it, and the checks of the better one.

use std::path::PathBuf;
use std::sync::OnceLock;

use adder_base::{Effort, Result, both, refuse_overwrite, tuning};
use adder_cells::{Adjustment, Catalog, Target};
use adder_ir::Clocking;

use crate::check::{Equivalence, Prepared, check_netlist, check_reading};
use crate::frame::{Stage, Surroundings};
use crate::outcome::{Figures, Optimized};
use crate::retime::{Retimed, retime};
use crate::search::{Drafter, Finished, Plain, Search};
use crate::timing::Analysis;
use crate::tools::{Abc, unless_failed};

tuning! {
    /// When the plain flow's gates get a search too.
    static SECOND_SEARCH: SecondSearch {
        /// Up to so many cells, unless the first search is below this share of the plain flow's period or area. For the
        /// smallest designs it costs seconds, and a large one gets it only where the first has lost.
        clear_leads: [(usize, f64); 2] = [(500, 0.0), (5000, 0.75)],
        /// For a placement that share of the area is so many times as large, since the plain flow spends no area on its wires.
        for_wires: f64 = 1.15,
    }
}

/// What a design is built for.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    /// In ns.
    pub period: Option<f64>,
    pub effort: Effort,
    /// The files that are going to be written.
    pub outputs: Vec<PathBuf>,
    pub equivalence: Option<Equivalence>,
    pub retimes: bool,
}

impl Goal {
    pub fn refuse_outputs(&self, read: &[PathBuf]) -> Result<()> {
        self.outputs.iter().try_for_each(|path| refuse_overwrite(path, read))
    }
}

/// `words` has the design's arithmetic whole, and `gates` breaks it down as the plain flow does. `all` has the cells that the target allows.
pub fn optimize(
    words: &Prepared,
    gates: impl FnOnce() -> Result<Prepared> + Send,
    abc: &dyn Abc,
    target: &Target,
    all: &Catalog,
    goal: &Goal,
) -> Result<Optimized> {
    let stage = Stage::new(&words.circuit, all, target, goal.period)?;
    goal.refuse_outputs(&stage.remarks.files)?;
    let Surroundings { dont_use, constraints, .. } = &*stage.surroundings;
    let wire_load = constraints.settings.wire_load.as_deref();
    let library = target.library.adjusted(Adjustment { wire_load, ..Adjustment::NONE });
    if library.is_none() && dont_use.is_empty() {
        return build(words, gates, &stage, abc, target, goal);
    }
    // An SDC file can be read only once the registers have cells, and this one changes what those may be.
    let target = &Target { library: library.as_ref().unwrap_or(target.library), ..target.clone() };
    let allowed = Catalog::new(target, dont_use, Clocking::default())?;
    build(words, gates, &Stage::new(&words.circuit, &allowed, target, goal.period)?, abc, target, goal)
}

/// `stage` is that of `words`.
fn build(
    words: &Prepared,
    gates: impl FnOnce() -> Result<Prepared> + Send,
    stage: &Stage,
    abc: &dyn Abc,
    target: &Target,
    goal: &Goal,
) -> Result<Optimized> {
    let (drafter, library, plain_gates, plain_stage) =
        (Drafter::new(stage, abc, goal.effort)?, target.library, OnceLock::new(), OnceLock::new());
    let (progress, quiet) = (|done: f64| target.progress.iter().for_each(|report| report(done)), target.quiet());
    // All of the plain flow runs beside the search.
    let plain_flow = || -> Result<_> {
        let gates = gates()?;
        let gates = plain_gates.get_or_init(|| gates);
        let own = stage.beside(&gates.circuit, &quiet(), goal.period)?;
        let flow = Plain::new(plain_stage.get_or_init(|| own), library, abc);
        Ok((gates, flow.run(), flow))
    };
    let (lifted, plain) = both(|| Search { drafter: &drafter, progress: &progress }.run(), plain_flow);
    let (gates, plain, plain_flow) = plain?;
    let flat;
    let rank = |own: &Finished| own.analysis.rank(own.stage);
    let mut warnings = Vec::from_iter(words.warning.clone().or(gates.warning.clone()));
    warnings.extend(plain.as_ref().err().map(|error| format!("there is no plain flow to compare with: {error}")));
    let (mut best, mut prepared, mut figures, mut is_plain) = (lifted?, words, None, false);
    let retimed = goal.retimes.then(|| retime(&best, abc, target, goal.effort)).transpose()?;
    if let Some((mut plain, answer)) = unless_failed(plain)? {
        figures = Some(Figures::new(&plain));
        if !drafter.parts.is_empty() && is_close(&best, &plain) {
            flat = Drafter::new(plain.stage, abc, goal.effort)?;
            let other = Search { drafter: &flat, progress: &progress }.run()?;
            if rank(&other) < rank(&best) {
                (best, prepared) = (other, gates);
            }
        }
        if rank(&plain) < rank(&best) {
            plain.proof.is_mapping_proved = plain_flow.job.prove(&answer)?;
            (best, prepared, is_plain) = (plain, gates, true);
        }
    }
    match retimed {
        Some(Retimed::Moved(moved, checks)) => {
            let stage = Stage::new(&moved.circuit, stage.catalog, target, goal.period)?;
            let drafter = Drafter::new(&stage, abc, goal.effort)?;
            let other = Search { drafter: &drafter, progress: &progress }.run()?;
            if rank(&other) < rank(&best) {
                let last = check_netlist(&moved, &other, abc, ["the finished netlist", "the retimed one"])?;
                return Ok(Optimized::new(
                    &other,
                    figures,
                    false,
                    [check_reading(words), checks, last].concat(),
                    warnings,
                ));
            }
            warnings.push("no register has moved, since the netlist is better so".into());
        }
        Some(Retimed::Unmoved(why)) => warnings.push(why.into()),
        None => {}
    }
    let checks =
        [check_reading(prepared), check_netlist(prepared, &best, abc, ["the finished netlist", "the source"])?];
    let equivalence = goal.equivalence.as_ref().map(|own| own.script(prepared, &best));
    Ok(Optimized { equivalence, ..Optimized::new(&best, figures, is_plain, checks.concat(), warnings) })
}

/// Whether a search on the plain flow's gates may win. ABC sees through arithmetic that has little to do, as in `x > 0 ? x : 0`.
fn is_close(ours: &Finished, plain: &Finished) -> bool {
    let cells = plain.analysis.assembly.graph.instances().len();
    let lead = SECOND_SEARCH.clear_leads.iter().find(|(most, _)| cells <= *most).map_or(1.0, |own| own.1);

    let is_in_time = ours.stage.scale.is_some_and(|scale| ours.analysis.lateness(scale) <= 0.0);
    let figure = |analysis: &Analysis| if is_in_time { analysis.area() } else { analysis.scale };
    let factor = if is_in_time && ours.stage.catalog.has_wires() { SECOND_SEARCH.for_wires } else { 1.0 };
    figure(&ours.analysis) > (factor * lead).min(1.0) * figure(&plain.analysis)
}
