//! Makes a whole design faster or smaller on a cell library. Yosys reads it, and has to be installed.
//!
//! ```no_run
//! use adder_design::Design;
//! use adder_runtime::cells::{Library, Target};
//!
//! let text = "module mac (input clk, input [7:0] a, b, output reg [19:0] y);
//!               always @(posedge clk) y <= y + a * b;
//!             endmodule";
//! let library = Library::read("cells.lib")?;
//! let optimized = Design::new("mac").verilog(text).period(2.5).optimize(&Target::new(&library))?;
//! println!("{} ns, area {}\n{}", optimized.figures.period, optimized.figures.area, optimized.verilog);
//! # Ok::<(), adder_runtime::Error>(())
//! ```

mod json;
mod names;
mod process;
mod sources;
mod yosys;

use std::path::PathBuf;

use adder_runtime::__private::design::{self, Goal};
pub use adder_runtime::__private::design::{Datapath, Figures, Optimized, Step};
use adder_runtime::cells::Target;
use adder_runtime::{Effort, Error};
#[doc(hidden)]
pub use process::abandon;

use crate::process::Tools;
use crate::sources::Source;

type Result<T> = std::result::Result<T, Error>;

/// The sources of a design, and what it is to be built for.
#[derive(Clone, Debug)]
#[must_use]
pub struct Design {
    top: String,
    sources: Vec<Source>,
    includes: Vec<PathBuf>,
    defines: Vec<(String, String)>,
    parameters: Vec<(String, String)>,
    goal: Goal,
}

impl Design {
    /// With the name of its top module.
    pub fn new(top: impl Into<String>) -> Self {
        let (sources, includes, defines, parameters, goal) = Default::default();
        Self { top: top.into(), sources, includes, defines, parameters, goal }
    }

    /// Adds Verilog or SystemVerilog, such as that of RustHDL's `generate_verilog`.
    pub fn verilog(mut self, text: impl Into<String>) -> Self {
        self.sources.push(Source::Text(text.into()));
        self
    }

    /// Adds a file: Yosys's JSON if it ends in `.json`, RTLIL in `.il` or `.rtlil`, and otherwise Verilog or SystemVerilog.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.push(Source::File(path.into()));
        self
    }

    /// Adds a folder in which included files are looked for.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.includes.push(folder.into());
        self
    }

    /// Defines a macro of the preprocessor.
    pub fn define(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.defines.push((name.into(), value.into()));
        self
    }

    /// Sets a parameter of the top module to a constant of Verilog, such as `16` or `8'hff`.
    pub fn parameter(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.parameters.push((name.into(), value.to_string()));
        self
    }

    /// Asks for the smallest netlist that runs at this period in ns, and not for the fastest.
    pub fn period(mut self, ns: f64) -> Self {
        self.goal.period = Some(ns);
        self
    }

    /// How long to search.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.goal.effort = effort;
        self
    }

    /// Maps it onto the cells of `target`. Where a period or the target's SDC file cannot be met, it
    /// gives the fastest netlist that it finds, with a negative slack and a warning.
    ///
    /// Yosys is the program that the variable `YOSYS` names, or `yosys` on the PATH.
    ///
    /// # Errors
    /// Where Yosys does not start or refuses the design; for a combinational loop, or a design past
    /// the limits; and where the library lacks a cell that the design needs.
    pub fn optimize(&self, target: &Target) -> Result<Optimized> {
        design::check(target, self.goal)?;
        let tools = Tools::find()?;
        let read = yosys::read(self, &tools, &design::stubs(target))?;
        let mut optimized = design::optimize(&read.words, &read.gates, &tools, target, self.goal)?;
        optimized.warnings.splice(..0, read.warnings);
        Ok(optimized)
    }
}
