//! Makes a whole design faster or smaller on a cell library. Yosys reads it, and has to be installed.
//!
//! ```no_run
//! use adder_design::Design;
//! use adder_cells::{Library, Target};
//!
//! let text = "module mac (input clk, input [7:0] a, b, output reg [19:0] y);
//!               always @(posedge clk) y <= y + a * b;
//!             endmodule";
//! let library = Library::read("cells.lib")?;
//! let optimized = Design::new("mac").verilog(text).period(2.5).optimize(&Target::new(&library))?;
//! println!("{} ns, area {}\n{}", optimized.figures.period, optimized.figures.area, optimized.verilog);
//! # Ok::<(), adder_base::Error>(())
//! ```

#![warn(missing_docs)]

// Each of these uses only those before it: `circuit`, `read`, `frame`, `lift`, `timing`, `search`, `check`, `retime`.
mod check;
mod circuit;
mod common;
mod design;
mod flow;
mod frame;
mod lift;
mod outcome;
mod prepare;
mod read;
mod retime;
mod search;
#[cfg(test)]
mod tests;
mod timing;
mod tools;

pub use design::Design;
pub use outcome::{Datapath, Figures, Optimized, Placement, Step};
pub use tools::abandon;
