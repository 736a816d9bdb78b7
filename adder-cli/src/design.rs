//! A circuit of gates or of cells, behind one set of figures.

use adder_runtime::Port;
use adder_runtime::cells::Mapped;
use adder_runtime::front::Report;
use std::cell::RefCell;
use std::path::PathBuf;

use adder_runtime::cells::{Library, Target};
use adder_runtime::{Circuit, Diagram, Error, Model, Netlist, Options, Verdict};
use clap::ArgMatches;

use crate::progress::Progress;

pub struct Design {
    pub report: Report,
    pub made: Made,
}

pub enum Made {
    Gates(Box<Circuit>),
    Cells(Box<Mapped>),
}

/// Builds designs, from a cell library if the command names one.
pub struct Workshop<'a> {
    library: Option<Library>,
    matches: &'a ArgMatches,
    pub progress: &'a Progress,
    named_files: RefCell<Vec<PathBuf>>,
}

impl<'a> Workshop<'a> {
    pub fn new(matches: &'a ArgMatches, progress: &'a Progress) -> Result<Self, Error> {
        progress.step("reading");
        let files: Vec<Library> = matches
            .get_many::<PathBuf>("liberty")
            .into_iter()
            .flatten()
            .map(Library::read)
            .collect::<Result<_, _>>()?;
        let named_files = RefCell::new(files.iter().flat_map(Library::files).cloned().collect());
        Ok(Self { library: files.into_iter().reduce(Library::merge), matches, progress, named_files })
    }

    pub fn maps(&self) -> bool {
        self.library.is_some()
    }

    pub fn has_cell(&self, name: &str) -> bool {
        self.library.as_ref().is_some_and(|library| library.has(name))
    }

    pub fn target(&self) -> Option<Target<'_>> {
        let mut target = Target::new(self.library.as_ref()?);
        target = self.matches.get_one::<String>("driver").into_iter().fold(target, Target::driver);
        target = self.matches.get_one::<f64>("load").copied().into_iter().fold(target, Target::load);
        target = self.matches.get_many::<String>("dont_use").into_iter().flatten().fold(target, Target::dont_use);
        Some(self.matches.get_one::<PathBuf>("sdc").into_iter().fold(target, Target::sdc))
    }

    pub fn build(&self, options: &Options) -> Result<Design, Error> {
        self.progress.step("building");
        let Some(target) = self.target() else { return Ok(self.of_gates(options.build()?)) };
        let target = target.allow_late(self.matches.get_flag("allow_late"));
        let mapped = options.map(&target.progress(&|done| self.progress.done(done)))?;
        mapped.warnings().for_each(|warning| self.progress.warn(warning));
        Ok(self.design((&mapped).into(), Made::Cells(mapped.into())))
    }

    /// Those that a library has included, and that constraints have sourced so far.
    pub fn named_files(&self) -> Vec<PathBuf> {
        self.named_files.borrow().clone()
    }

    pub fn of_gates(&self, circuit: Circuit) -> Design {
        circuit.warnings().for_each(|warning| self.progress.warn(warning));
        self.design((&circuit).into(), Made::Gates(circuit.into()))
    }

    fn design(&self, report: Report, made: Made) -> Design {
        self.named_files.borrow_mut().extend_from_slice(&report.remarks.files);
        Design { report, made }
    }
}

impl Design {
    pub fn netlist(&self) -> &Netlist {
        match &self.made {
            Made::Gates(circuit) => circuit.netlist(),
            Made::Cells(mapped) => mapped.netlist(),
        }
    }

    pub fn is_on_fpga(&self) -> bool {
        matches!(&self.made, Made::Gates(circuit) if circuit.fpga_figures().is_some())
    }

    /// What the delay and the size count.
    pub fn units(&self) -> (&'static str, &'static str) {
        match &self.made {
            Made::Gates(circuit) if circuit.model() == Model::Levels => ("levels", "nodes"),
            Made::Gates(_) if self.is_on_fpga() => ("ns", "cells"),
            Made::Gates(_) => ("gates", "gates"),
            Made::Cells(_) => ("ns", "area"),
        }
    }

    /// Each output bit with its time and its slack.
    pub fn outputs(&self) -> impl Iterator<Item = (String, f64, f64)> {
        let names = self.netlist().outputs().iter().flat_map(Port::bit_names);
        let times = self.report.output_times.iter().zip(&self.report.required);
        names.zip(times).map(|(name, (time, required))| (name, *time, ((required - time) * 1e4).round() / 1e4))
    }

    pub fn diagram(&self) -> Diagram {
        match &self.made {
            Made::Gates(circuit) => circuit.diagram(),
            Made::Cells(mapped) => mapped.diagram(),
        }
    }

    pub fn verify(&self) -> Verdict {
        match &self.made {
            Made::Gates(circuit) => circuit.verify(),
            Made::Cells(mapped) => mapped.verify(),
        }
    }
}
