//! The macros' `netlist`: cells from a file, held to the options in place of a search.

use super::{Key, Options, Spec, Subject, Unit};
use crate::arith::Function;
use crate::arrivals::Source;
use crate::base::error::{Error, ErrorKind, Result};
use crate::check::verdict::{Verdict, verify};
use crate::flow::Stages;
use crate::netlist::Clocking;
use crate::schematic::{self, Schematic};

const KEY: &str = "netlist";
/// Half of the last decimal that a time in ns is written with.
const SAME_TIME: f64 = 5e-5;

/// A netlist of cells with the ports, arrival times and deadlines of some options.
pub struct Loaded {
    pub(crate) schematic: Schematic,
    subject: Subject,
    spec: Spec,
    source: Source,
}

impl Options {
    /// Reads a netlist that the command wrote. [`Loaded::check`] has yet to show its function.
    #[doc(hidden)]
    pub fn load(&self, source: Source) -> Result<Loaded> {
        self.check_for_netlist()?;
        let (subject, spec) = self.resolve_within(Unit::Nanoseconds(1.0), None)?;
        let text = source.text().map_err(|error| error.on(KEY))?;
        let schematic = schematic::parse(&text, &spec.function);
        let schematic = schematic.map_err(|(line, message)| source.error(line, &message).on(KEY))?;
        let loaded = Loaded { schematic, subject, spec, source };
        loaded.check_stages()?;
        if self.gives_arrivals() {
            loaded.check_arrivals()?;
        }
        loaded.spec.deadlines.hold(
            &loaded.spec.function,
            loaded.delay(),
            loaded.output_times(),
            "that of `netlist`",
        )?;
        Ok(loaded)
    }

    /// Refuses the options that only a search reads.
    #[doc(hidden)]
    pub fn check_for_netlist(&self) -> Result<()> {
        use Key::*;
        match [Algorithm, Model, Fpga, MaxFanout, Effort, GateDelay].into_iter().find(|&key| self.has(key)) {
            Some(key) => Err(Error::about(key, "does not go with `netlist`, whose cells are chosen and timed in ns")),
            None => Ok(()),
        }
    }

    pub(crate) fn gives_arrivals(&self) -> bool {
        use Key::*;
        let keys = [Arrivals, ArrivalsA, ArrivalsB, ArrivalsC, OperandArrivals, CinArrival, SubArrival, ArrivalsFile];
        keys.into_iter().any(|key| self.has(key)) || self.named.keys().any(|(key, _)| *key == Arrivals)
    }
}

impl Loaded {
    fn check_stages(&self) -> Result<()> {
        let (Clocking { latency, enable }, spec) = (self.clocking(), &self.spec);
        let is_any = spec.stages == Stages::Auto;
        if (is_any || spec.stages == Stages::Count(latency + 1)) && (enable == spec.enable || is_any && latency == 0) {
            return Ok(());
        }
        let message = format!("needs the options `stages = {}` and `enable = {enable}`", latency + 1);
        Err(self.source.error(None, &message).on(KEY))
    }

    fn check_arrivals(&self) -> Result<()> {
        let lists = self.spec.arrivals.iter().zip(&self.schematic.arrivals);
        for (port, (given, built)) in self.spec.function.inputs().iter().zip(lists) {
            if let Some(bit) = (0..given.len()).find(|&bit| (given[bit] - built[bit]).abs() > SAME_TIME) {
                let (name, given, built) = (port.bit_name(bit), given[bit], built[bit]);
                let message =
                    format!("was built for {name} at {built} ns, but the options say {given}; write it again");
                return Err(self.source.error(None, &message).on(KEY));
            }
        }
        Ok(())
    }

    /// Holds the cells against the arithmetic of the options, as [`Netlist::verify`](crate::Netlist::verify) does.
    ///
    /// # Errors
    /// With inputs on which they differ.
    pub fn check(&self) -> Result<Verdict> {
        let verdict = verify(&self.schematic.logic, &self.spec.function);
        let Some(wrong) = verdict.counterexample() else { return Ok(verdict) };
        let message = format!("{}: computes something else than the options say: {wrong}", self.source.path.display());
        Err(Error::new(ErrorKind::Check, message).on(KEY))
    }

    /// In ns, as the file states it.
    pub fn delay(&self) -> f64 {
        self.output_times().iter().copied().chain(self.schematic.period).fold(0.0, f64::max)
    }

    /// Its registers.
    pub fn clocking(&self) -> Clocking {
        self.schematic.logic.clocking()
    }

    /// The same for each output bit.
    pub fn output_times(&self) -> &[f64] {
        &self.schematic.output_times
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.schematic.instances.len()
    }

    /// What reading its files of times gave.
    pub fn remarks(&self) -> &crate::base::remarks::Remarks {
        &self.spec.remarks
    }

    /// What the options ask for.
    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    /// Its ports and its arithmetic.
    pub fn function(&self) -> &Function {
        &self.spec.function
    }
}
