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

mod flat;
mod flow;
mod initial;
mod json;
mod limits;
mod module;
mod names;
mod prepare;
mod process;
mod reference;
mod registers;
mod source;
mod sources;
mod yosys;

pub use flat::Port;
pub use flow::Point;
pub use source::Source;

use std::path::PathBuf;

use adder_base::{Effort, Error};
use adder_cells::Target;

use self::flow::{Goal, stubs};
use self::process::{Folder, Limits, Tools};
use self::sources::Input;
use self::yosys::Yosys;

pub use flow::{Datapath, Figures, Optimized, Step};
pub use process::abandon;

type Result<T> = std::result::Result<T, Error>;

/// The sources of a design, and what it is to be built for.
#[derive(Clone, Debug)]
#[must_use]
pub struct Design {
    top: String,
    sources: Vec<Input>,
    includes: Vec<PathBuf>,
    defines: Vec<(String, String)>,
    parameters: Vec<(String, String)>,
    reset: Option<String>,
    ignores_initial: bool,
    limits: Limits,
    outputs: Vec<PathBuf>,
    goal: Goal,
}

impl Design {
    /// With the name of its top module.
    pub fn new(top: impl Into<String>) -> Self {
        let (sources, includes, defines, parameters, reset, ignores_initial, limits, outputs, goal) =
            Default::default();
        Self { top: top.into(), sources, includes, defines, parameters, reset, ignores_initial, limits, outputs, goal }
    }

    /// Adds Verilog or SystemVerilog, such as that of RustHDL's `generate_verilog`.
    pub fn verilog(mut self, text: impl Into<String>) -> Self {
        self.sources.push(Input::Text(text.into()));
        self
    }

    /// Adds a file: Yosys's JSON if it ends in `.json`, RTLIL in `.il` or `.rtlil`, and otherwise Verilog or SystemVerilog.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.push(Input::File(path.into()));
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

    /// Has the registers take their initial values at a clock edge while this input is 1, or 0 for `"!port"`.
    /// It is added if the design lacks it.
    pub fn reset(mut self, port: impl Into<String>) -> Self {
        self.reset = Some(port.into());
        self
    }

    /// Lets the registers start anywhere. Without this, a design that needs its initial values is refused.
    pub fn ignore_initial(mut self, on: bool) -> Self {
        self.ignores_initial = on;
        self
    }

    /// The seconds that each run of Yosys or ABC may take; 900 by default.
    pub fn time_limit(mut self, seconds: u32) -> Self {
        self.limits.seconds = seconds;
        self
    }

    /// The GB that each run of Yosys or ABC may take on Linux; 8 by default.
    pub fn memory_limit(mut self, gigabytes: u32) -> Self {
        self.limits.gigabytes = gigabytes;
        self
    }

    /// For the command: a file that it is going to write, and that the design therefore may not read.
    pub fn output(mut self, path: impl Into<PathBuf>) -> Self {
        self.outputs.push(path.into());
        self
    }

    fn refuse_outputs(&self, read: &[PathBuf]) -> Result<()> {
        self.outputs.iter().try_for_each(|path| adder_base::refuse_overwrite(path, read))
    }

    /// Maps it onto the cells of `target`. Where a period or the target's SDC file cannot be met, it
    /// gives the fastest netlist that it finds, with a negative slack and a warning.
    ///
    /// Yosys is the program that the variable `YOSYS` names, or `yosys` on the PATH.
    ///
    /// # Errors
    /// Where Yosys does not start or refuses the design; for a combinational loop, initial values that would be lost,
    /// a constraint that cannot be honoured, or a design past the limits; and where the library lacks a cell that the design needs.
    pub fn optimize(&self, target: &Target) -> Result<Optimized> {
        flow::check(target, self.goal)?;
        let (tools, folder, stubs) = (Tools::find(self.limits)?, Folder::new()?, stubs(target));
        let mut yosys = Yosys::new(self, &tools, &folder, &stubs);
        let source = source::read(&mut yosys)?;
        self.refuse_outputs(&yosys.files)?;
        let [words, gates] = prepare::prepare(&mut yosys, &source, &tools)?;
        if !self.ignores_initial {
            initial::check(&source.netlist, &words.fates)?;
        }
        drop(source);
        let vet = |files: &[PathBuf]| self.refuse_outputs(files);
        let mut optimized = flow::optimize([&words.prepared, &gates.prepared], &tools, target, self.goal, &vet)?;
        optimized.warnings.splice(..0, yosys.warnings.into_iter().chain(words.warning.or(gates.warning)));
        Ok(optimized)
    }
}
