//! What a circuit is mapped onto.

use crate::library::Library;

/// A library, and what surrounds the circuit.
#[derive(Clone)]
#[must_use]
pub struct Target<'a> {
    pub(crate) library: &'a Library,
    pub(crate) driver: Option<String>,
    pub(crate) load: Option<f64>,
    pub(crate) dont_use: Vec<String>,
    pub(crate) progress: Option<&'a dyn Fn(f64)>,
}

impl<'a> Target<'a> {
    /// All usable cells of `library`, with the default driver and load.
    pub fn new(library: &'a Library) -> Self {
        Self { library, driver: None, load: None, dont_use: Vec::new(), progress: None }
    }

    /// The cell that drives each input. By default, the buffer nearest to twice the drive of the
    /// smallest inverter.
    pub fn driver(self, cell: impl Into<String>) -> Self {
        Self { driver: Some(cell.into()), ..self }
    }

    /// The pF on each output. By default, that of two of the smallest inverters.
    pub fn load(self, pf: f64) -> Self {
        Self { load: Some(pf), ..self }
    }

    /// Leave out these cells too, beside those that the library marks. `*` and `?` are wildcards.
    pub fn dont_use(mut self, pattern: impl Into<String>) -> Self {
        self.dont_use.push(pattern.into());
        self
    }

    /// Told now and then what fraction of a search is done. A missed deadline starts a second search.
    pub fn progress(self, report: &'a dyn Fn(f64)) -> Self {
        Self { progress: Some(report), ..self }
    }
}

impl std::fmt::Debug for Target<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { library, driver, load, dont_use, .. } = self;
        let mut fields = f.debug_struct("Target");
        fields
            .field("library", &library.name())
            .field("driver", driver)
            .field("load", load)
            .field("dont_use", dont_use)
            .finish_non_exhaustive()
    }
}
