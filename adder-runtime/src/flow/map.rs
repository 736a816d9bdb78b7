//! The flow onto the cells of a library.

use super::mapped::Mapped;
use super::surroundings::{self, Naming, Surroundings};
use super::{Deadlines, Plan, Spec};
use crate::base::error::{Error, Result};
use crate::carry::{Algorithm, Effort};
use crate::mapper::catalog::Catalog;
use crate::mapper::{self, Constraints, Starts, Target};
use crate::timing::Model;
use crate::timing::boundary::Boundary;
use crate::timing::resolution::within;
use crate::timing::spread::Spread;

/// The ns by which an output with no deadline may be later than the others.
const NO_DEADLINE: f64 = 1e3;
/// The search keeps tables of every span, which grow with the square of this.
const MAX_COLUMNS: usize = 2048;

pub(crate) fn map(asked: &Spec, target: &Target, naming: &Naming) -> Result<Mapped> {
    let from_file = target.sdc.as_ref().map(|path| surroundings::read(path, asked, target, naming)).transpose()?;
    let catalog = Catalog::new(target, from_file.as_ref().map_or(&[], |file| &file.dont_use))?;
    let (mut spec, boundary, target) = match from_file {
        Some(Surroundings { spec, boundary, .. }) => (spec, boundary, target.clone()),
        None => {
            let driver = target.driver.as_ref().unwrap_or(&catalog.driver.name);
            let (target, load) = (target.clone().driver(driver), target.checked_load()?.unwrap_or(catalog.load));
            let drive = target.drive()?.ok_or_else(|| Error::defect("the driver has no arc"))?;
            (
                asked.clone(),
                Boundary::uniform(&asked.arrivals.concat(), drive, asked.function.output_bits(), load),
                target.load(load),
            )
        }
    };
    let spread = spec.arrivals.iter().flatten().copied().fold(Spread::default(), Spread::with);
    let warnings = catalog.warnings.iter().cloned().chain(spread.warning(catalog.unit_delay, &spec.function));
    warnings.for_each(|warning| std::sync::Arc::make_mut(&mut spec.remarks).warn(warning));
    let (spec, target) = (&spec, &target);
    let outputs = spec.function.output_bits();
    let deadlines = spec.deadlines.each(outputs).unwrap_or_default();
    let last = deadlines.iter().copied().filter(|time| time.is_finite()).map(within).reduce(f64::max);
    let lead = |bit: usize| last.map_or(0.0, |last| (last - within(deadlines[bit])).max(-NO_DEADLINE));
    let constraints =
        Constraints { boundary, leads: (0..outputs).map(lead).collect(), scale: spec.function.summands() as f64 / 2.0 };
    // Starts come from the library-free model, with times in units of this library's own gate.
    let first = spec.arrivals.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    let in_gates = |ns: &f64| ((ns - first) / catalog.unit_delay).round().min(f64::from(u32::MAX));
    let arrivals = spec.arrivals.iter().map(|times| times.iter().map(in_gates).collect()).collect();
    let rough = Spec {
        arrivals,
        model: Model::Loaded,
        effort: Effort::Normal,
        deadlines: Deadlines::default(),
        ..spec.clone()
    };
    let plan = Plan::best(&rough, None)?;
    let columns = plan.all_chains;
    if columns > MAX_COLUMNS {
        let complaint = format!("has adders of {columns} bits in all, but mapping onto cells takes {MAX_COLUMNS}");
        return Err(Error::about("datapath", complaint));
    }
    let search = |deadline: Option<f64>| {
        let mut graphs = plan.graphs_with_slacks(if deadline.is_some() { &[1, 3, 8, 1 << 20] } else { &[0] })?;
        graphs.dedup();
        let starts =
            Starts { function: &spec.function, sketch: &plan.sketch, graphs, fixed: spec.algorithm != Algorithm::Auto };
        let mapping =
            mapper::search(&starts, &catalog, &constraints, deadline, spec.effort, target.progress.unwrap_or(&|_| ()))?;
        let mapped = Mapped::new(spec, target, &catalog, &constraints.boundary, mapping, &plan.sketch)?;
        Ok::<_, Error>((
            spec.deadlines.hold(&spec.function, mapped.delay(), mapped.output_times(), "the least found"),
            mapped,
        ))
    };
    let (mut held, mut mapped) = search(last)?;
    if held.is_err() {
        // The error then gives a delay that can be had by asking for it.
        (held, mapped) = search(None)?;
    }
    held.map(|()| mapped)
}
