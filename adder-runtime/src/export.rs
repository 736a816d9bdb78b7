//! Writes circuits as text.

use std::fmt::{self, Display, Formatter};

use adder_base::{Error, Result};
use adder_ir::{Format, check_beside_operators, module_name, write_blif, write_testbench, write_verilog, write_vhdl};

use crate::circuit::Circuit;
use crate::report::Report;

impl Circuit {
    /// Verilog-2001, in a module named after the macro for this kind of circuit.
    pub fn verilog(&self) -> String {
        self.text(Format::Verilog, self.request.spec.function.title.into()).to_string()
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
        let name = module_name(&self.request.spec.function, self.built.netlist.clocking(), format, name)?;
        match format {
            Format::Blif if self.fpga_figures().is_some() => {
                return Err(Error::about(
                    "fpga",
                    "does not go with BLIF, which has no `+` for a carry chain; write Verilog or VHDL",
                ));
            }
            Format::Vhdl if !self.built.netlist.operators().is_empty() => {
                check_beside_operators(&self.request.spec.function, &name)?
            }
            _ => {}
        }
        Ok(self.text(format, name))
    }

    fn text(&self, format: Format, name: String) -> impl Display + use<'_> {
        fmt::from_fn(move |f| {
            let (netlist, report) = (&*self.built.netlist, Report::from(self));
            write_header(f, &report, format, &name)?;
            // Yosys refuses BLIF's lines for times, so they are left out where they say nothing.
            let arrivals = Some(report.arrivals.concat()).filter(|times| times.iter().any(|&time| time > 0.0));
            match format {
                Format::Vhdl => write_vhdl(f, netlist, &name),
                Format::Blif => write_blif(f, netlist, &name, &arrivals.unwrap_or_default(), &[]),
                Format::Testbench => write_testbench(f, &self.request.spec.function, netlist.clocking(), &name),
                _ => write_verilog(f, netlist, &name),
            }
        })
    }
}

pub(crate) fn write_header(f: &mut Formatter<'_>, report: &Report, format: Format, name: &str) -> fmt::Result {
    let (mark, word) = match format {
        Format::Vhdl => ("--", "vhdl"),
        Format::Blif => ("#", "blif"),
        Format::Testbench => ("//", "testbench"),
        _ => ("//", "verilog"),
    };
    report.header(&format!(" --format {word} --name {name}")).iter().try_for_each(|line| writeln!(f, "{mark} {line}"))
}
