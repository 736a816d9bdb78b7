//! The flow onto the cells of a library.

use super::mapped::Mapped;
use super::{Deadlines, Plan, Spec};
use crate::arith::Op;
use crate::base::error::{Error, Result};
use crate::carry::{Algorithm, Effort};
use crate::mapper::catalog::Catalog;
use crate::mapper::{self, Constraints, Starts, Target};
use crate::timing::Model;
use crate::timing::boundary::Boundary;
use crate::timing::resolution::within;

pub(crate) fn map(spec: &Spec, target: &Target) -> Result<Mapped> {
    let catalog = Catalog::new(target)?;
    let (outputs, widths) = (spec.function.output_bits(), &spec.function.widths);
    let deadlines: Option<Vec<f64>> = spec.deadlines.each(outputs).map(|times| times.into_iter().map(within).collect());
    let last = deadlines.as_ref().map(|deadlines| deadlines.iter().copied().fold(0.0, f64::max));
    let bits = match spec.function.op {
        Op::Multiply | Op::MultiplyAdd => widths[0] * widths[1] + widths.get(2).unwrap_or(&0),
        _ => widths.iter().sum(),
    };
    let constraints = Constraints {
        boundary: Boundary::uniform(&spec.arrivals.concat(), catalog.driver, outputs, catalog.load),
        leads: (0..outputs)
            .map(|bit| deadlines.as_ref().zip(last).map_or(0.0, |(deadlines, last)| last - deadlines[bit]))
            .collect(),
        scale: bits as f64 / 2.0,
    };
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
    let plan = Plan::new(&rough);
    let search = |deadline: Option<f64>| {
        let mut graphs = plan.graphs_with_slacks(if deadline.is_some() { &[1, 3, 8, 1 << 20] } else { &[0] })?;
        graphs.dedup();
        let starts =
            Starts { function: &spec.function, adder: &plan.adder, graphs, fixed: spec.algorithm != Algorithm::Auto };
        let mapping =
            mapper::search(&starts, &catalog, &constraints, deadline, spec.effort, target.progress.unwrap_or(&|_| ()))?;
        let mapped = Mapped::new(spec, target, &catalog, &constraints.boundary, mapping, plan.adder.first_column())?;
        Ok::<_, Error>((spec.deadlines.hold(&spec.function, mapped.output_times(), "the least found"), mapped))
    };
    let (mut held, mut mapped) = search(last)?;
    if held.is_err() {
        // The error then gives a delay that can be had by asking for it.
        (held, mapped) = search(None)?;
    }
    held.map(|()| mapped)
}
