//! One run of a subcommand: its library, its progress, and the files that it may write.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use adder_base::{Remarks, Result};
use adder_runtime::cells::{Library, Mapped, Target};
use adder_runtime::front::Report;
use adder_runtime::{Circuit, Options};
use clap::ArgMatches;

use crate::output;
use crate::progress::Progress;

/// A circuit, for what its `Report` does not hold.
pub enum Made {
    Gates(Box<Circuit>),
    Cells(Box<Mapped>),
}

pub struct Job<'a> {
    pub matches: &'a ArgMatches,
    pub library: Option<Library>,
    pub progress: Progress,
}

impl<'a> Job<'a> {
    pub fn new(matches: &'a ArgMatches) -> Result<Self> {
        let mut job = Self { matches, library: None, progress: Progress::new() };
        job.check_outputs(&job.paths(&["sources", "arrivals-file", "liberty", "sdc"]))?;
        job.progress.step("reading");
        let libraries = job.paths(&["liberty"]).into_iter().map(Library::read).collect::<Result<Vec<_>>>()?;
        libraries.iter().try_for_each(|library| job.check_outputs(library.files()))?;
        job.library = libraries.into_iter().reduce(Library::merge);
        Ok(job)
    }

    /// Those of the flags among `ids` that this subcommand has.
    pub fn paths(&self, ids: &[&str]) -> Vec<PathBuf> {
        ids.iter().filter_map(|id| self.matches.try_get_raw(id).ok()?).flatten().map(PathBuf::from).collect()
    }

    /// All values of a flag.
    pub fn values<T: Clone + Send + Sync + 'static>(&self, id: &str) -> impl Iterator<Item = T> {
        self.matches.get_many(id).into_iter().flatten().cloned()
    }

    /// Refuses an output that cannot be written, or is among the files that have been `read`.
    pub fn check_outputs(&self, read: &[PathBuf]) -> Result<()> {
        self.paths(&["output", "picture", "equivalence"]).iter().try_for_each(|path| output::check(path, read))
    }

    pub fn target(&self) -> Option<Target<'_>> {
        let mut target = Target::new(self.library.as_ref()?);
        target = self.values::<String>("driver").fold(target, Target::driver);
        target = self.values("load").fold(target, Target::load);
        target = self.values("wires").fold(target, Target::wires);
        target = self.values::<String>("dont-use").fold(target, Target::dont_use);
        Some(self.values::<PathBuf>("sdc").fold(target, Target::sdc))
    }

    /// From cells if the command names a library.
    pub fn build(&self, options: &Options) -> Result<(Report, Made)> {
        self.progress.step("building");
        let Some(target) = self.target() else {
            let circuit = options.build()?;
            return Ok((self.noted(&circuit)?, Made::Gates(circuit.into())));
        };
        let target = target.allow_late(self.matches.get_flag("allow-late"));
        let mapped = options.map(&target.progress(&|done| self.progress.done(done)))?;
        Ok((self.noted(&mapped)?, Made::Cells(mapped.into())))
    }

    /// The report of a circuit, once its warnings are shown and the files that it has read are safe.
    pub fn noted(&self, circuit: impl Into<Report>) -> Result<Report> {
        let report = circuit.into();
        let Remarks { warnings, notes, files, .. } = &report.remarks;
        warnings.iter().chain(notes).for_each(|remark| self.progress.warn(remark.in_flags()));
        self.check_outputs(files).map(|()| report)
    }

    pub fn write(&self, path: Option<&Path>, text: &dyn Display) -> Result<()> {
        if output::is_file(path) {
            self.progress.step("writing")
        } else {
            self.progress.finish()
        }
        output::write(path, text)
    }
}
