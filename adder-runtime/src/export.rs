//! Writes circuits as text.

use std::fmt::{self, Display};

use adder_base::{Error, Result};
use adder_ir::{
    Format, Schematic, check_beside_operators, module_name, write_blif, write_testbench, write_verilog, write_vhdl,
};

use crate::circuit::Circuit;
use crate::report::{Report, Technology};

impl Circuit {
    /// Verilog-2001, in a module named after the macro for this kind of circuit.
    pub fn verilog(&self) -> String {
        Report::from(self).verilog()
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
        let report = Report::from(self);
        report.module_name(format, name).map(|name| report.into_text(format, name))
    }
}

impl Report {
    pub(crate) fn verilog(self) -> String {
        let name = self.function.title.to_string();
        self.into_text(Format::Verilog, name).to_string()
    }

    /// The name of its module, once all names and the netlist itself suit `format`.
    pub(crate) fn module_name(&self, format: Format, name: Option<&str>) -> Result<String> {
        if self.technology == Technology::Cells && !matches!(format, Format::Verilog | Format::Testbench) {
            return Err(Error::usage("a netlist of cells is written as Verilog alone"));
        }
        if self.technology == Technology::Fpga && format == Format::Blif {
            let complaint = "does not go with BLIF, which has no `+` for a carry chain; write Verilog or VHDL";
            return Err(Error::about("fpga", complaint));
        }
        let name = module_name(&self.function, self.netlist.clocking(), format, name)?;
        if format == Format::Vhdl && !self.netlist.operators().is_empty() {
            check_beside_operators(&self.function, &name)?;
        }
        Ok(name)
    }

    pub(crate) fn into_text(self, format: Format, name: String) -> impl Display {
        fmt::from_fn(move |f| {
            let mark = match format {
                Format::Vhdl => "--",
                Format::Blif => "#",
                _ => "//",
            };
            let header = self.header(&format!(" --format {format} --name {name}"));
            header.iter().try_for_each(|line| writeln!(f, "{mark} {line}"))?;
            match format {
                Format::Vhdl => write_vhdl(f, &self.netlist, &name),
                Format::Blif => {
                    // Yosys refuses BLIF's lines for times, so they are left out where they say nothing.
                    let arrivals = Some(self.arrivals.concat()).filter(|times| times.iter().any(|&time| time > 0.0));
                    write_blif(f, &self.netlist, &name, &arrivals.unwrap_or_default(), &[])
                }
                Format::Testbench => write_testbench(
                    f,
                    &self.function,
                    self.netlist.clocking(),
                    &name,
                    self.technology != Technology::Cells,
                ),
                _ if self.technology == Technology::Cells => {
                    let Report { netlist, arrivals, output_times, delay, .. } = self.clone();
                    Schematic { header, netlist: (*netlist).clone(), arrivals, output_times, delay }.write(f, &name)
                }
                _ => write_verilog(f, &self.netlist, &name),
            }
        })
    }
}
