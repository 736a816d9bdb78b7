//! Maps a circuit onto the cells of a Liberty library, with buffers and sizes, for its own timing.
//!
//! Times are in ns here, loads in pF, and areas in the library's unit.
//!
//! ```no_run
//! use adder_runtime::Options;
//! use adder_runtime::cells::{Library, Target};
//!
//! let library = Library::read("sky130hd_tt.lib.gz")?;
//! let target = Target::new(&library).driver("sky130_fd_sc_hd__buf_2").load(0.005);
//! let adder = Options::new().arrivals([0.0, 0.1, 0.3, 0.2]).max_delay(0.9).map(&target)?;
//! println!("{} ns, area {}\n{}", adder.delay(), adder.area(), adder.verilog());
//! # Ok::<(), adder_runtime::Error>(())
//! ```

mod catalog;
mod diagram;
mod liberty;
mod library;
mod logic;
mod mapped;
mod mapper;
mod verilog;
mod waveform;

pub use library::Library;
pub use mapped::Mapped;

use catalog::Catalog;
use mapper::Constraints;

use crate::error::{Error, Result};
use crate::options::{Op, Options, Unit};

const MAX_WIDTH: usize = 512;

/// A library, and what surrounds the circuit.
#[derive(Clone)]
#[must_use]
pub struct Target<'a> {
    library: &'a Library,
    driver: Option<String>,
    load: Option<f64>,
    dont_use: Vec<String>,
    progress: Option<&'a dyn Fn(f64)>,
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

impl Options {
    /// Builds the circuit from the cells of `target`, with all times in ns: the fastest that the
    /// search finds, or with a deadline the smallest that meets it. Its function is checked.
    ///
    /// # Errors
    /// As for [`build`](Self::build); for an adder wider than 512 bits; and where the library lacks
    /// an inverter or a two-input gate.
    pub fn map(&self, target: &Target) -> Result<Mapped> {
        let spec = self.resolve_within(Unit::Nanoseconds, Some((MAX_WIDTH, "mapping onto cells")))?;
        let catalog = Catalog::new(target)?;
        let (outputs, widths) = (spec.function.output_bits(), &spec.function.widths);
        let deadlines: Option<Vec<f64>> =
            spec.deadlines.each(outputs).map(|times| times.into_iter().map(mapped::within).collect());
        let last = deadlines.as_ref().map(|deadlines| deadlines.iter().copied().fold(0.0, f64::max));
        let bits = match spec.function.op {
            Op::Multiply | Op::MultiplyAdd => widths[0] * widths[1] + widths.get(2).unwrap_or(&0),
            _ => widths.iter().sum(),
        };
        let constraints = Constraints {
            arrivals: spec.arrivals.concat(),
            leads: (0..outputs)
                .map(|bit| deadlines.as_ref().zip(last).map_or(0.0, |(deadlines, last)| last - deadlines[bit]))
                .collect(),
            scale: bits as f64 / 2.0,
        };
        let search = |deadline: Option<f64>| {
            let (network, first_bit) =
                mapper::search(&spec, &catalog, &constraints, deadline, target.progress.unwrap_or(&|_| ()))?;
            let mapped = Mapped::new(&spec, target, network, first_bit)?;
            Ok::<_, Error>((spec.deadlines.hold(&spec.function, mapped.output_times(), "the least found"), mapped))
        };
        let (mut held, mut mapped) = search(last)?;
        if held.is_err() {
            // The error then gives a delay that can be had by asking for it.
            (held, mapped) = search(None)?;
        }
        held.map(|()| mapped)
    }
}
