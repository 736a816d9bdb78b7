//! What a circuit is mapped onto.

use std::path::PathBuf;

use adder_base::{Error, Result, glob, quoted, shell};

use crate::library::Library;
use crate::timing::Drive;

/// In pF. Far past any load on a chip, so more is a mistake of units.
const MAX_LOAD: f64 = 100.0;

/// A library, and what surrounds the circuit.
#[derive(Clone)]
#[must_use]
pub struct Target<'a> {
    /// What [`new`](Self::new) was given. Each other field is set by the method of its name.
    pub library: &'a Library,
    pub driver: Option<String>,
    pub load: Option<f64>,
    pub dont_use: Vec<String>,
    pub sdc: Option<PathBuf>,
    pub wires: Option<f64>,
    pub allows_late: bool,
    pub progress: Option<&'a dyn Fn(f64)>,
}

impl<'a> Target<'a> {
    /// Makes it again on another thread, to which its report of progress cannot go.
    pub fn quiet(&self) -> impl FnOnce() -> Self + Send {
        let Self { library, driver, load, dont_use, sdc, wires, allows_late, progress: _ } = self.clone();
        move || Self { library, driver, load, dont_use, sdc, wires, allows_late, progress: None }
    }

    /// All usable cells of `library`, with the default driver and load.
    pub fn new(library: &'a Library) -> Self {
        Self {
            library,
            driver: None,
            load: None,
            dont_use: Vec::new(),
            sdc: None,
            wires: None,
            allows_late: false,
            progress: None,
        }
    }

    /// The cell that drives each input. By default, the plain buffer nearest to twice the drive of the
    /// smallest inverter.
    pub fn driver(self, cell: impl Into<String>) -> Self {
        Self { driver: Some(cell.into()), ..self }
    }

    /// The pF on each output. By default, that of two of the smallest inverters.
    pub fn load(self, pf: f64) -> Self {
        Self { load: Some(pf), ..self }
    }

    /// Leave out these cells too, beside those that the library marks. `*` and `?` are wildcards,
    /// and spaces or commas part the names.
    pub fn dont_use(mut self, pattern: impl Into<String>) -> Self {
        let parts = |c: char| c.is_whitespace() || ",{}".contains(c);
        self.dont_use.extend(pattern.into().split(parts).filter(|pattern| !pattern.is_empty()).map(String::from));
        self
    }

    /// Takes arrival times, deadlines, drivers, loads and limits from an SDC file, for each port bit.
    /// Where it gives no driver or load, nor this target, there is none, as in a timer.
    pub fn sdc(self, path: impl Into<PathBuf>) -> Self {
        Self { sdc: Some(path.into()), ..self }
    }

    /// Builds for a placement, in which each µm of wire has so many fF. All times are then the placed ones.
    /// The library's areas have to be in µm².
    pub fn wires(self, ff_per_um: f64) -> Self {
        Self { wires: Some(ff_per_um), ..self }
    }

    /// Where the deadlines cannot be met, give the circuit of the best worst slack, with a warning.
    pub fn allow_late(self, on: bool) -> Self {
        Self { allows_late: on, ..self }
    }

    pub(crate) fn drive(&self) -> Result<Option<Drive<'a>>> {
        let cell = self.driver.as_ref().map(|name| self.library.driver(name, None)).transpose();
        Ok(cell.map_err(|why| Error::about("driver", format!("is {why}")))?.and_then(Drive::of))
    }

    /// The names of the cells that it forbids, with `more`. Both are sorted.
    pub(crate) fn left_out(&self, more: &[String]) -> Result<Vec<String>> {
        // A flow may write a cell as `library/cell`.
        let matches = |pattern: &str, name: &str| glob::matches(pattern.rsplit('/').next().unwrap_or(pattern), name);
        let names = &self.library.names;
        if let Some(pattern) = self.dont_use.iter().find(|own| !names.iter().any(|name| matches(own, name))) {
            let complaint = format!("has {}, which matches no cell of the library", quoted(pattern));
            return Err(Error::about("dont_use", complaint));
        }
        let is_forbidden = |name: &String| self.dont_use.iter().any(|pattern| matches(pattern, name));
        Ok(names.iter().filter(|name| is_forbidden(name) || more.binary_search(name).is_ok()).cloned().collect())
    }

    pub(crate) fn checked_load(&self) -> Result<Option<f64>> {
        match self.load.filter(|load| !(0.0..=MAX_LOAD).contains(load)) {
            Some(load) => Err(Error::about("load", format!("is {load}, but has to be from 0 to {MAX_LOAD} pF"))),
            None => Ok(self.load),
        }
    }

    /// The command's flags that give it again.
    pub fn flags(&self) -> Vec<String> {
        let mut flags = Vec::from_iter(self.library.paths.iter().map(|path| shell::flag("liberty", path.as_ref())));
        flags.extend(self.sdc.iter().map(|path| shell::flag("sdc", path.as_ref())));
        flags.extend(self.driver.iter().map(|cell| shell::flag("driver", cell.as_ref())));
        flags.extend(self.load.iter().map(|pf| format!("--load {pf}")));
        flags.extend(self.dont_use.iter().map(|pattern| shell::flag("dont-use", pattern.as_ref())));
        flags.extend(self.wires.iter().map(|ff| format!("--wires {ff}")));
        flags.extend(self.allows_late.then(|| "--allow-late".to_string()));
        flags
    }

    /// Told now and then what fraction of a search is done. `stages = auto` may start several.
    pub fn progress(self, report: &'a dyn Fn(f64)) -> Self {
        Self { progress: Some(report), ..self }
    }
}

impl std::fmt::Debug for Target<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { library, driver, load, dont_use, sdc, wires, .. } = self;
        let (library, more) = (library.name(), format_args!("dont_use: {dont_use:?}, sdc: {sdc:?}, wires: {wires:?}"));
        write!(f, "Target {{ library: {library:?}, driver: {driver:?}, load: {load:?}, {more}, .. }}")
    }
}
