//! Builds arithmetic for the times at which its inputs arrive: adders, multipliers and whole expressions.
//!
//! This crate holds every algorithm behind the macros of `timing-adder`, for values that are known
//! only at run time. Given the same options, it gives the same gates as they do.
//!
//! ```
//! use adder_runtime::{Algorithm, Options};
//!
//! let options = Options::new().arrivals([0, 0, 1, 2, 3, 3, 2, 1]);
//! let fastest = options.build()?;
//! let textbook = options.algorithm(Algorithm::BrentKung).build()?;
//! assert!(fastest.delay() < textbook.delay());
//! assert!(fastest.verilog().contains("module timing_adder"));
//! # Ok::<(), adder_runtime::Error>(())
//! ```
//!
//! | feature | adds |
//! | --- | --- |
//! | `rust-hdl` | `hdl`: RustHDL blocks and their testbench |
//! | `liberty` | `cells`: mapping onto a cell library |

mod arith;
mod arrivals;
mod base;
mod carry;
#[cfg(feature = "liberty")]
pub mod cells;
mod check;
mod datapath;
#[cfg(feature = "liberty")]
mod design;
mod emit;
mod flow;
mod fpga;
#[cfg(feature = "rust-hdl")]
pub mod hdl;
#[cfg(feature = "liberty")]
mod library;
#[cfg(feature = "liberty")]
mod mapper;
mod netlist;
mod options;
mod passes;
pub mod prefix;
mod schematic;
mod sdc;
mod tcl;
mod timing;

pub use base::error::{Error, ErrorKind};
pub use carry::{Algorithm, Effort, paper};
pub use check::vectors::Counterexample;
pub use check::verdict::Verdict;
pub use emit::Format;
pub use flow::Stages;
pub use flow::circuit::{Circuit, FpgaFigures};
pub use netlist::{Gate, Net, Netlist, Port};
pub use options::{Op, Options, Time};
pub use prefix::diagram::{Diagram, Point};
pub use timing::Model;
pub use timing::fabric::Fpga;

/// What the macros and the command share with this crate. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::arith::{Function, PortShape, Type};
    pub use crate::arrivals::Source;
    pub use crate::base::remarks::Remarks;
    pub use crate::base::spelling::nearest;
    #[cfg(feature = "rust-hdl")]
    pub use crate::hdl::private::*;
    /// For `adder-design`.
    #[cfg(feature = "liberty")]
    pub mod design {
        pub use crate::design::*;
    }
    pub use crate::netlist::Clocking;
    pub use crate::options::{Form, Key, Loaded, Operation, Subject, Value, full_width, outline, time, times};
}
