//! The macros' `netlist`: cells from a file, held to the options in place of a search.

use std::sync::Arc;

use adder_base::{Error, ErrorKind, Fault, Result};
use adder_check::{Verdict, prove_even, prove_holding, verify};
use adder_constraints::Source;
use adder_gen::Stages;
use adder_ir::{Clocking, Function, Port, Schematic};
use adder_lang::Subject;

use crate::options::{Options, Unit, check_keys};
use crate::report::Report;

const KEY: &str = "netlist";
/// Half of the last decimal that a time in ns is written with.
const SAME_TIME: f64 = 5e-5;

/// A netlist of cells with the ports, arrival times and deadlines of some options.
pub struct Loaded {
    /// What the file holds.
    pub schematic: Schematic,
    /// What the options ask for.
    pub subject: Subject,
    /// Its ports and its arithmetic.
    pub function: Arc<Function>,
    /// The figures that the file states.
    pub report: Report,
    source: Source,
}

impl Loaded {
    /// Reads a netlist that the command wrote. [`check`](Self::check) has yet to show its function.
    ///
    /// # Errors
    /// For a damaged file, and for one that was built for other options.
    pub fn new(options: &Options, source: Source) -> Result<Self> {
        check_keys(options, true)?;
        let (request, refusal) =
            (options.resolve(Unit::Nanoseconds(1.0), None)?, |fault: Fault| fault.in_file(&source.path).on(KEY));
        let (spec, text) = (&request.spec, source.text().map_err(|error| error.on(KEY))?);
        let schematic = Schematic::parse(&text, &spec.function).map_err(refusal)?;
        let (cells, logic) = (&schematic.netlist, schematic.netlist.lowered(false).0);
        let is_pipeline = prove_holding(cells).and_then(|_| prove_even(&logic));
        is_pipeline.map_err(|finding| refusal(Fault::new(format!("is no pipeline as its notes say: {finding}"))))?;
        let (Clocking { latency, enable }, is_any) = (cells.clocking(), spec.stages == Stages::Auto);
        if !((is_any || spec.stages == Stages::Count(latency + 1)) && (enable == spec.enable || is_any && latency == 0))
        {
            return Err(refusal(Fault::new(format!(
                "needs the options `stages = {}` and `enable = {enable}`",
                latency + 1
            ))));
        }
        let times = spec.arrivals.iter().flatten().zip(schematic.arrivals.iter().flatten());
        let mut bits = cells.inputs().iter().flat_map(Port::bit_names).zip(times).filter(|_| options.gives_arrivals());
        if let Some((name, (given, built))) = bits.find(|(_, (given, built))| (*given - *built).abs() > SAME_TIME) {
            return Err(refusal(Fault::new(format!(
                "was built for {name} at {built} ns, but the options say {given}; write it again"
            ))));
        }
        drop(bits);
        spec.deadlines.hold(&spec.function, schematic.delay, &schematic.output_times, "that of `netlist`")?;
        let report = Report {
            gates: cells.instances().len(),
            ..Report::new(&request, &logic, schematic.delay, schematic.output_times.clone())
        };
        Ok(Self { schematic, subject: request.subject, function: request.spec.function, report, source })
    }

    /// Holds the cells against the arithmetic of the options, as [`Netlist::verify`](crate::Netlist::verify) does.
    ///
    /// # Errors
    /// With inputs on which they differ.
    pub fn check(&self) -> Result<Verdict> {
        let verdict = verify(&self.schematic.netlist.lowered(false).0, &self.function);
        let Some(wrong) = verdict.counterexample() else { return Ok(verdict) };
        let message = format!("{}: computes something else than the options say: {wrong}", self.source.path.display());
        Err(Error::new(ErrorKind::Check, message).on(KEY))
    }
}
