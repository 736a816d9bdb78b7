//! What a macro's block holds: gates from a search, or the cells of its `netlist`.

use std::path::PathBuf;

use adder_base::{Error, ErrorKind, Fault, Result};
use adder_check::{prove_even, prove_holding, verify};
use adder_constraints::Source;
use adder_gen::Stages;
use adder_ir::{Clocking, Schematic};

use crate::options::{Key, Options, Unit, Value};
use crate::report::{Report, Technology};

/// Half of the last decimal that a time in ns is written with.
const SAME_TIME: f64 = 5e-5;

/// What a macro's block holds.
pub struct Content {
    /// For a file, with the figures that it states.
    pub report: Report,
    /// The lines of comment in its Verilog.
    pub header: Vec<String>,
    file: Option<PathBuf>,
}

impl Content {
    /// Builds it, or reads the netlist that the command wrote. That has yet to be [`checked`](Self::checked).
    ///
    /// # Errors
    /// As for [`Options::build`]; for a damaged file, and for one that was built for other options.
    pub fn new(options: &Options) -> Result<Self> {
        if let Some(Value::File(source)) = options.get(Key::Netlist) {
            return Self::load(options, source);
        }
        let report = Report::from(&options.build()?);
        Ok(Self { header: report.header(""), report, file: None })
    }

    fn load(options: &Options, source: &Source) -> Result<Self> {
        let in_file = |fault: Fault| fault.in_file(&source.path).on(Key::Netlist);
        let refusal = |complaint: String| in_file(Fault::new(complaint));
        let request = options.resolve(Unit::Gates, None)?;
        let (spec, text) = (&request.spec, source.text().map_err(|error| error.on(Key::Netlist))?);
        let Schematic { header, netlist, arrivals, output_times, delay } =
            Schematic::parse(&text, &spec.function).map_err(in_file)?;
        let report = Report::new(&request, Technology::Cells, netlist.into(), delay, output_times);
        let (Clocking { latency, enable, reset, has_state }, is_any) =
            (report.netlist.clocking(), spec.stages == Stages::Auto);
        // With state, the cells are simulated with their controls.
        if !has_state {
            let is_pipeline = prove_holding(&report.netlist).and_then(|_| prove_even(&report.logic.0));
            is_pipeline.map_err(|finding| refusal(format!("is no pipeline as its notes say: {finding}")))?;
        }
        if reset != spec.reset {
            return Err(refusal(format!("needs the option `reset = {reset}`")));
        } else if has_state != spec.has_state() {
            return Err(refusal(format!(
                "was written for a datapath with{} state; write it again",
                if has_state { "" } else { "out" }
            )));
        }
        let stages = latency + 1;
        if !((is_any || spec.stages == Stages::Count(stages))
            && (enable == spec.enable || is_any && !report.netlist.clocking().has_clock()))
        {
            return Err(refusal(format!("needs the options `stages = {stages}` and `enable = {enable}`")));
        }
        let times = spec.arrivals.iter().flatten().zip(arrivals.iter().flatten());
        let bits = spec.function.inputs().iter().flat_map(|port| (0..port.ty.bits).map(|bit| port.bit_name(bit)));
        for (name, (given, built)) in bits.zip(times).filter(|_| options.gives_arrivals()) {
            if (given - built).abs() > SAME_TIME {
                let complaint = format!("was built for {name} at {built} ns, but the options say {given}");
                return Err(refusal(format!("{complaint}; write it again")));
            }
        }
        spec.deadlines.hold(&spec.function, delay, &report.output_times, "that of `netlist`")?;
        Ok(Self { report, header, file: Some(source.path.clone()) })
    }

    /// Holds a file's cells against the arithmetic of the options, as [`Netlist::verify`](crate::Netlist::verify)
    /// does, and puts the verdict in the summary. Gates have been proved as they were built.
    ///
    /// # Errors
    /// With inputs on which they differ.
    pub fn checked(mut self) -> Result<Self> {
        let (Some(path), Report { logic, function, delay, gates, .. }) = (&self.file, &self.report) else {
            return Ok(self);
        };
        let verdict = verify(&logic.0, function);
        if let Some(wrong) = verdict.counterexample() {
            let message = format!("{}: computes something else than the options say: {wrong}", path.display());
            return Err(Error::new(ErrorKind::Check, message).on(Key::Netlist));
        }
        let is_placed = self.header.iter().any(|line| line.contains(" ns after placement"));
        let when = if is_placed { "after placement" } else { "before layout" };
        self.report.summary = format!("Delay {delay} ns {when}, {gates} cells; {verdict}.");
        Ok(self)
    }
}
