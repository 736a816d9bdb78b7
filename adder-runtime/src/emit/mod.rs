//! Writes circuits as text.

mod blif;
#[cfg(feature = "liberty")]
mod cells;
pub(crate) mod names;
mod operators;
mod testbench;
mod verilog;
mod vhdl;

use std::fmt::{self, Display, Formatter};

use crate::base::error::{Error, Result, counted};
use crate::flow::circuit::{Circuit, FpgaFigures};
use crate::timing::Model;

#[cfg(feature = "rust-hdl")]
pub(crate) use operators::written;
#[cfg(feature = "liberty")]
pub(crate) use testbench::write as write_testbench;
#[cfg(feature = "rust-hdl")]
pub(crate) use verilog::{Dialect, repeater_module, write_gates as write_verilog_gates};

/// A kind of text that a circuit can be written as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Verilog-2001, one operator for each gate; for an FPGA also `+`, `-` and `*`.
    #[default]
    Verilog,
    /// VHDL-93, likewise.
    Vhdl,
    /// BLIF, with the arrival times.
    Blif,
    /// A self-checking Verilog testbench for the module of the same name.
    Testbench,
}

impl Circuit {
    /// Verilog-2001, in a module named after the macro for this kind of circuit.
    pub fn verilog(&self) -> String {
        Export { circuit: self, format: Format::Verilog, name: self.spec().function.title.into() }.to_string()
    }

    /// The circuit as text in `format`, under `name` or else the name that [`verilog`](Self::verilog) gives.
    ///
    /// ```
    /// # use adder_runtime::{Format, Options};
    /// let vhdl = Options::new().width(8).build()?.export(Format::Vhdl, Some("final_adder"))?.to_string();
    /// assert!(vhdl.contains("entity final_adder is"));
    /// # Ok::<(), adder_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// For a name that is no identifier in that format, is a keyword, or is taken by a port or net;
    /// for a datapath's port whose name VHDL does not take; and for BLIF on an FPGA.
    pub fn export(&self, format: Format, name: Option<&str>) -> Result<impl Display + use<'_>> {
        let name = names::checked(&self.spec().function, self.netlist().clocking(), format, name)?;
        match format {
            Format::Blif if self.fpga_figures().is_some() => {
                return Err(Error::about(
                    "fpga",
                    "does not go with BLIF, which has no `+` for a carry chain; write Verilog or VHDL",
                ));
            }
            Format::Vhdl if !self.netlist().operators().is_empty() => {
                names::check_beside_operators(&self.spec().function, &name)?
            }
            _ => {}
        }
        Ok(Export { circuit: self, format, name })
    }

    /// Its delay and size in a sentence or two, for the macros.
    #[doc(hidden)]
    pub fn figures(&self) -> String {
        let size = if self.model() == Model::Levels { "prefix nodes" } else { "gates" };
        let mut figures = match self.fpga_figures() {
            Some(FpgaFigures { delay, cells, is_plain, .. }) => {
                format!(
                    "Delay about {delay} ns, {}{}.",
                    counted(*cells, "cell"),
                    if *is_plain { ", in the plain form" } else { "" }
                )
            }
            None => format!("Delay {}, {} {size}.", self.delay(), self.size()),
        };
        if self.latency() > 0 {
            figures += &format!(" Latency {}, {}.", self.latency(), counted(self.registers(), "register"));
        }
        figures
    }

    /// The lines of comment in its RustHDL module, for the macros.
    #[doc(hidden)]
    pub fn header(&self) -> Vec<String> {
        header(&self.figures(), &self.spec().flags())
    }
}

struct Export<'a> {
    circuit: &'a Circuit,
    format: Format,
    name: String,
}

impl Display for Export<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { circuit, format, name } = self;
        write_header(f, *format, &circuit.figures(), circuit.spec().flags(), name)?;
        match format {
            Format::Verilog => verilog::write(f, circuit.netlist(), name),
            Format::Vhdl => vhdl::write(f, circuit.netlist(), name),
            Format::Blif => blif::write(f, circuit, name),
            Format::Testbench => testbench::write(f, &circuit.spec().function, circuit.netlist().clocking(), name),
        }
    }
}

/// A comment with the figures and the command that writes the file again.
pub(crate) fn write_header(
    f: &mut Formatter<'_>,
    format: Format,
    summary: &str,
    mut flags: Vec<String>,
    name: &str,
) -> fmt::Result {
    let (mark, word) = match format {
        Format::Verilog => ("//", "verilog"),
        Format::Vhdl => ("--", "vhdl"),
        Format::Blif => ("#", "blif"),
        Format::Testbench => ("//", "testbench"),
    };
    flags.push(format!("--format {word} --name {name}"));
    header(summary, &flags).iter().try_for_each(|line| writeln!(f, "{mark} {line}"))
}

fn header(summary: &str, flags: &[String]) -> Vec<String> {
    /// Some tools cannot scan a much longer line.
    const LINE: usize = 4000;
    let mut lines = vec![format!("{summary} Made by timing-adder {} with:", env!("CARGO_PKG_VERSION"))];
    let command = format!("timing-adder generate {}", flags.join(" "));
    let mut rest = command.as_str();
    while !rest.is_empty() {
        let (line, more) = rest.split_at(rest.floor_char_boundary(LINE));
        lines.push(line.to_string());
        rest = more;
    }
    lines
}
