//! The flow onto the cells of a library.

use std::sync::Arc;

use adder_base::{Error, ErrorKind, MAX_STAGES, Result};
use adder_cells::{
    Boundary, Catalog, Constraints, Figures, Found, InputBit, Mapping, NO_DEADLINE, Start, Target, Task,
};
use adder_gen::{Algorithm, Plan, Spec, Stages};
use adder_ir::Clocking;

use super::mapped::Mapped;
use super::naming::Naming;
use super::surroundings::{self, Surroundings, take_deadlines};
use crate::options::Resolved;
use crate::spread::Spread;

/// The search keeps tables of every span, which grow with the square of this.
const MAX_COLUMNS: usize = 2048;
/// One more stage that gains less than this fraction shows that registers take all the time.
const MIN_STAGE_GAIN: f64 = 0.01;

struct Job<'a> {
    spec: &'a Spec,
    target: &'a Target<'a>,
    catalog: &'a Catalog<'a>,
    boundary: &'a Boundary<'a>,
    clocking: Clocking,
    /// For each output bit and then for the registers, if there is any.
    deadlines: Option<Vec<f64>>,
}

/// A circuit, and by how much it misses its deadlines.
struct Outcome<'a> {
    mapping: Mapping<'a>,
    lateness: f64,
}

pub(crate) fn map(mut request: Resolved, target: &Target, naming: &Naming) -> Result<Mapped> {
    let library = target
        .sdc
        .as_ref()
        .map(|path| surroundings::library(path, &request.spec, target, naming))
        .transpose()?
        .flatten();
    let target = &Target { library: library.as_ref().unwrap_or(target.library), ..target.clone() };
    let from_file =
        target.sdc.as_ref().map(|path| surroundings::read(path, &mut request, target, naming)).transpose()?;
    let spec = &request.spec.clone();
    let left_out = from_file.as_ref().map_or(&[][..], |file| &file.dont_use);
    let clocking = Clocking { latency: usize::from(spec.stages != Stages::Count(1)), enable: spec.enable };
    let catalog = Catalog::new(target, left_out, clocking)?;
    let (mut boundary, groups, target) = match from_file {
        Some(Surroundings { boundary, groups, .. }) => (boundary, groups, target.clone()),
        None => {
            let (target, drive, load) = target.completed(&catalog)?;
            let boundary = Boundary::uniform(&spec.arrivals.concat(), drive, spec.function.output_bits(), load);
            (boundary, Vec::new(), target)
        }
    };
    // `enable` is ready at 0, and driven as the first input is.
    boundary.inputs.extend(spec.enable.then(|| InputBit { arrival: [0.0; 2], ..boundary.inputs[0] }));
    let spread = spec.arrivals.iter().flatten().copied().fold(Spread::default(), Spread::with);
    let warnings = catalog.warnings.iter().cloned().chain(spread.warning(catalog.unit_delay, &spec.function));
    warnings.for_each(|warning| request.remarks.warn(warning));

    let in_stages = |stages: usize| Job::new(spec, &target, &catalog, &boundary, stages).run();
    let outcome = match spec.stages {
        Stages::Count(stages) => in_stages(stages)?,
        Stages::Auto => in_fewest_stages(spec, &catalog, in_stages)?,
    };
    let Outcome { mapping, lateness } = outcome;
    let is_pipeline = mapping.graph.netlist.clocking().latency > 0;
    take_deadlines(&mut request.spec.deadlines, &mapping.graph, &groups, &catalog, &boundary);
    let mut mapped = Mapped::new(&request, &target, &catalog, &boundary, mapping)?;
    let times =
        mapped.output_times().iter().zip(request.spec.deadlines.each(spec.function.output_bits()).unwrap_or_default());
    let outputs = times.map(|(time, deadline)| time - deadline).fold(0.0, f64::max);
    let lateness = if is_pipeline { lateness } else { outputs };
    match request.spec.deadlines.hold(&spec.function, mapped.delay(), mapped.output_times(), "the least found") {
        Ok(()) if lateness <= 0.0 => return Ok(mapped),
        Err(error) if !target.allows_late => return Err(error),
        Ok(()) if !target.allows_late => {
            let message =
                format!("the deadlines give each stage too little time: the least found is {}", mapped.delay());
            return Err(Error::new(ErrorKind::Deadline, message).on("required"));
        }
        _ => mapped.report.remarks.warn(format!("the deadlines are missed: the worst slack is -{lateness:.4} ns")),
    }
    Ok(mapped)
}

fn in_fewest_stages<'a>(
    spec: &Spec,
    catalog: &Catalog,
    in_stages: impl Fn(usize) -> Result<Outcome<'a>>,
) -> Result<Outcome<'a>> {
    let (mut best, period) = (in_stages(1)?, spec.deadlines.max_delay.unwrap_or(0.0));
    // No stage can do more than the period less a register's delay.
    let fewest = 1.0 + best.lateness / (period - catalog.register_delay).max(catalog.unit_delay);
    for stages in (fewest.ceil() as usize).clamp(2, MAX_STAGES)..=MAX_STAGES {
        if best.lateness <= 0.0 {
            break;
        }
        let next = in_stages(stages)?;
        if next.lateness > 0.0f64.max(best.lateness - MIN_STAGE_GAIN * period) {
            return Ok(if next.lateness < best.lateness { next } else { best });
        }
        best = next;
    }
    Ok(best)
}

impl<'a> Job<'a> {
    fn new(
        spec: &'a Spec,
        target: &'a Target<'a>,
        catalog: &'a Catalog<'a>,
        boundary: &'a Boundary<'a>,
        stages: usize,
    ) -> Self {
        let with_period = |mut each: Vec<f64>| {
            let last = each.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            each.extend((stages > 1).then_some(spec.deadlines.max_delay.unwrap_or(last)));
            each
        };
        let (clocking, deadlines) = (
            Clocking { latency: stages - 1, enable: spec.enable && stages > 1 },
            spec.deadlines.each(spec.function.output_bits()),
        );
        Self { spec, target, catalog, boundary, clocking, deadlines: deadlines.map(with_period) }
    }

    fn lateness(&self, figures: &Figures) -> f64 {
        let times = figures.outputs.iter().chain(&figures.registers);
        times
            .zip(self.deadlines.iter().flatten())
            .map(|(time, deadline)| time - deadline)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn run(&self) -> Result<Outcome<'a>> {
        let deadlines = self.deadlines.as_deref().unwrap_or_default();
        let last = deadlines.iter().copied().filter(|time| time.is_finite()).reduce(f64::max);
        let leads: Vec<f64> = deadlines.iter().map(|time| (last.unwrap_or(0.0) - time).max(-NO_DEADLINE)).collect();
        let even = vec![0.0; self.spec.function.output_bits() + 1];
        if leads.iter().all(|&lead| lead == 0.0) {
            return self.search(&even, last, &|done| done).map(|(_, outcome)| outcome);
        }
        // The deadlines may be the times of a circuit that one deadline for all outputs has given.
        let first =
            self.search(&even, last.filter(|_| deadlines.iter().all(|time| time.is_finite())), &|done| done / 2.0)?;
        let second = self.search(&leads, last, &|done| 0.5 + done / 2.0)?;
        Ok(if first.0 < second.0 { first.1 } else { second.1 })
    }

    /// The best circuit on the ladder for these `leads`, with its rank: the lower the better.
    fn search(
        &self,
        leads: &[f64],
        deadline: Option<f64>,
        part: &dyn Fn(f64) -> f64,
    ) -> Result<((f64, usize, f64), Outcome<'a>)> {
        let (outputs, rough) = (self.spec.function.output_bits(), self.spec.rough(self.catalog.unit_delay, leads));
        let plans = Plan::for_cells(&rough)?;
        if let Some(columns) = plans.iter().map(|plan| plan.all_chains).find(|&columns| columns > MAX_COLUMNS) {
            let complaint = format!("has adders of {columns} bits in all, but mapping onto cells takes {MAX_COLUMNS}");
            return Err(Error::about("datapath", complaint));
        }
        let starts = |slack: Option<u32>| {
            let of = |plan: &Plan| {
                let start = |graphs| Start::new(Arc::clone(&plan.sketch), graphs);
                // Where loads are dear its low fan-out wins, but a hot search would take it apart.
                let is_open =
                    slack.is_none() && self.spec.algorithm == Algorithm::Auto && !plan.sketch.is_mostly_compressor();
                let pinned = is_open.then(|| Start { is_pinned: true, ..start(plan.named(Algorithm::KoggeStone)) });
                Ok(plan.starting_graphs(slack)?.into_iter().map(start).chain(pinned).collect::<Vec<_>>())
            };
            plans.iter().map(of).collect::<Result<Vec<_>>>().map(|all| all.concat())
        };
        let (function, register_lead) = (&self.spec.function, leads.get(outputs).copied().unwrap_or(0.0));
        let columns = outputs.max(function.inputs().iter().map(|port| port.ty.bits).sum::<usize>() / 2);
        let scale = (columns as f64 * function.summands() as f64 / 2.0).sqrt();
        let task = Task {
            catalog: self.catalog,
            constraints: Constraints {
                boundary: self.boundary,
                leads: leads[..outputs].to_vec(),
                register_lead,
                scale,
            },
            clocking: self.clocking,
            effort: self.spec.effort,
            is_fixed: self.spec.algorithm != Algorithm::Auto,
            starts: &starts,
            progress: &|done| self.target.progress.iter().for_each(|report| report(part(done))),
        };
        let mut all = task.search(deadline)?;
        let ranked = |found: &Found| {
            let figures = task.figures(found);
            (figures.end >= found.floor).then(|| (self.lateness(&figures).max(0.0), figures.violations, figures.area))
        };
        let fastest = all.remove(0);
        all.sort_by(|x, y| x.area().total_cmp(&y.area()));
        let mut best = (ranked(&fastest).unwrap_or_default(), &fastest);
        for found in &all {
            if (best.0.0, best.0.1) == (0.0, 0) && best.0.2 <= found.area() {
                break;
            }
            best = ranked(found).filter(|rank| *rank < best.0).map_or(best, |rank| (rank, found));
        }
        Ok((best.0, Outcome { mapping: best.1.mapping(self.catalog), lateness: best.0.0 }))
    }
}
