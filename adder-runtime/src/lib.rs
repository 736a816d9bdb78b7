//! Builds the fastest prefix adder for given input arrival times, and multipliers around it.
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
//! | `verify` | `Circuit::verify` and `Netlist::verify`: proofs with BDDs |
//! | `liberty` | `cells`: mapping onto a cell library |

mod arrivals;
mod build;
#[cfg(feature = "liberty")]
pub mod cells;
mod check;
mod circuit;
mod datapath;
mod diagram;
mod emit;
mod error;
mod function;
mod glob;
#[cfg(feature = "rust-hdl")]
pub mod hdl;
mod netlist;
mod options;
pub mod paper;
pub mod prefix;
mod random;
mod search;
mod smooth;

#[cfg(any(feature = "verify", feature = "rust-hdl"))]
pub use check::vectors::Counterexample;
#[cfg(feature = "verify")]
pub use check::verdict::Verdict;
pub use circuit::Circuit;
pub use diagram::{Diagram, Point};
pub use emit::Format;
pub use error::{Error, ErrorKind};
pub use netlist::{Gate, Net, Netlist, Port};
pub use options::{Algorithm, Effort, Model, Op, Options, Time};

/// What the macros and the command share with this crate. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::function::{Function, PortShape};
    #[cfg(feature = "rust-hdl")]
    pub use crate::hdl::private::*;
    pub use crate::options::{Form, Key, Value};
}
