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

mod map;
mod mapped;
mod naming;
mod surroundings;

pub use adder_cells::{Library, Target};
pub use mapped::Mapped;

use adder_base::Result;

use self::naming::Naming;
use crate::options::{Options, Unit};

const MAX_WIDTH: usize = 512;

impl Options {
    /// Builds the circuit from the cells of `target`, with all times in ns: the fastest that the
    /// search finds, or with a deadline the smallest found that meets it. Its function is proved.
    ///
    /// # Errors
    /// As for [`build`](Self::build); for an adder wider than 512 bits; and where the library lacks
    /// an inverter, a two-input gate, or a pipeline's flip-flop.
    pub fn map(&self, target: &Target) -> Result<Mapped> {
        let (options, naming) = if target.sdc.is_some() { self.for_sdc() } else { (self.clone(), Naming::default()) };
        let unit = Unit::Nanoseconds(target.library.units.ns);
        let mut request = options.resolve(unit, Some((MAX_WIDTH, "mapping onto cells")))?;
        naming.spell(&mut request)?;
        map::map(request, target, &naming)
    }
}
