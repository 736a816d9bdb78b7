//! A circuit of gates or of cells, behind one set of figures.

use std::cell::RefCell;
use std::path::PathBuf;

use adder_runtime::cells::{Library, Mapped, Target};
use adder_runtime::{Circuit, Diagram, Error, Model, Netlist, Options, Port, Verdict};
use clap::ArgMatches;

use crate::progress::Progress;

pub enum Design {
    Gates(Box<Circuit>),
    Cells(Box<Mapped>),
}

/// Builds designs, from a cell library if the command names one.
pub struct Workshop<'a> {
    library: Option<Library>,
    matches: &'a ArgMatches,
    pub progress: &'a Progress,
    named_files: RefCell<Vec<PathBuf>>,
}

impl<'a> Workshop<'a> {
    pub fn new(matches: &'a ArgMatches, progress: &'a Progress) -> Result<Self, Error> {
        progress.step("reading");
        let files: Vec<Library> = matches
            .get_many::<PathBuf>("liberty")
            .into_iter()
            .flatten()
            .map(Library::read)
            .collect::<Result<_, _>>()?;
        let named_files = RefCell::new(files.iter().flat_map(Library::files).cloned().collect());
        Ok(Self { library: files.into_iter().reduce(Library::merge), matches, progress, named_files })
    }

    pub fn maps(&self) -> bool {
        self.library.is_some()
    }

    pub fn has_cell(&self, name: &str) -> bool {
        self.library.as_ref().is_some_and(|library| library.has(name))
    }

    pub fn target(&self) -> Option<Target<'_>> {
        let mut target = Target::new(self.library.as_ref()?);
        target = self.matches.get_one::<String>("driver").into_iter().fold(target, Target::driver);
        target = self.matches.get_one::<f64>("load").copied().into_iter().fold(target, Target::load);
        target = self.matches.get_many::<String>("dont_use").into_iter().flatten().fold(target, Target::dont_use);
        Some(self.matches.get_one::<PathBuf>("sdc").into_iter().fold(target, Target::sdc))
    }

    pub fn build(&self, options: &Options) -> Result<Design, Error> {
        self.progress.step("building");
        let Some(target) = self.target() else { return Ok(self.of_gates(options.build()?)) };
        let target = target.allow_late(self.matches.get_flag("allow_late"));
        let mapped = options.map(&target.progress(&|done| self.progress.done(done)))?;
        self.named_files.borrow_mut().extend_from_slice(mapped.files());
        mapped.warnings().for_each(|warning| self.progress.warn(warning));
        Ok(Design::Cells(mapped.into()))
    }

    /// Those that a library has included, and that constraints have sourced so far.
    pub fn named_files(&self) -> Vec<PathBuf> {
        self.named_files.borrow().clone()
    }

    pub fn of_gates(&self, circuit: Circuit) -> Design {
        self.named_files.borrow_mut().extend_from_slice(circuit.files());
        circuit.warnings().for_each(|warning| self.progress.warn(warning));
        Design::Gates(circuit.into())
    }
}

/// One net of the critical path.
pub struct Step {
    pub net: String,
    pub driver: String,
    pub time: f64,
}

fn bit_names(ports: &[Port]) -> Vec<String> {
    ports.iter().flat_map(|port| (0..port.width()).map(|bit| port.bit_name(bit))).collect()
}

impl Design {
    pub fn netlist(&self) -> &Netlist {
        match self {
            Design::Gates(circuit) => circuit.netlist(),
            Design::Cells(mapped) => mapped.netlist(),
        }
    }

    pub fn is_on_fpga(&self) -> bool {
        matches!(self, Design::Gates(circuit) if circuit.fpga_figures().is_some())
    }

    pub fn delay(&self) -> f64 {
        match self {
            Design::Gates(circuit) => circuit.real_times().0,
            Design::Cells(mapped) => mapped.delay(),
        }
    }

    pub fn size(&self) -> f64 {
        match self {
            Design::Gates(circuit) => circuit.size() as f64,
            Design::Cells(mapped) => mapped.area(),
        }
    }

    /// What the delay and the size count.
    pub fn units(&self) -> (&'static str, &'static str) {
        match self {
            Design::Gates(circuit) if circuit.model() == Model::Levels => ("levels", "nodes"),
            Design::Gates(_) if self.is_on_fpga() => ("ns", "cells"),
            Design::Gates(_) => ("gates", "gates"),
            Design::Cells(_) => ("ns", "area"),
        }
    }

    pub fn max_fanout(&self) -> usize {
        match self {
            Design::Gates(circuit) => circuit.netlist().max_fanout(),
            Design::Cells(mapped) => mapped.max_fanout(),
        }
    }

    /// For each input port.
    pub fn arrivals(&self) -> Vec<Vec<f64>> {
        match self {
            Design::Gates(circuit) => circuit.real_bounds().0.to_vec(),
            Design::Cells(mapped) => mapped.arrivals().to_vec(),
        }
    }

    /// Each output bit with its time and its slack.
    pub fn outputs(&self) -> Vec<(String, f64, f64)> {
        let (times, deadlines): (Vec<f64>, Vec<f64>) = match self {
            Design::Gates(circuit) => (circuit.real_times().1, circuit.real_bounds().1),
            Design::Cells(mapped) => (mapped.output_times().to_vec(), mapped.output_deadlines()),
        };
        let output =
            |(name, (time, deadline)): (String, (f64, f64))| (name, time, ((deadline - time) * 1e4).round() / 1e4);
        bit_names(self.netlist().outputs()).into_iter().zip(times.into_iter().zip(deadlines)).map(output).collect()
    }

    /// Its nets have the names that they have in the Verilog.
    pub fn critical_path(&self) -> Vec<Step> {
        let step = |net: &str, driver: &str, time: f64| Step { net: net.into(), driver: driver.into(), time };
        let circuit = match self {
            Design::Gates(circuit) => circuit,
            Design::Cells(mapped) => {
                return mapped.critical_path().map(|(net, driver, time)| step(net, driver, time)).collect();
            }
        };
        let (netlist, path, prefix) = (circuit.netlist(), circuit.critical_path(), circuit.netlist().net_prefix());
        let port_bit = |ports: &[Port], net| {
            ports.iter().find_map(|port| Some(port.bit_name(port.nets().iter().position(|&own| own == net)?)))
        };
        let inner = path.iter().filter_map(|&(net, time)| match netlist.driver(net) {
            Some(_) => Some(step(&format!("{prefix}{}", net.index()), circuit.driver_name(net), time)),
            None => Some(step(&port_bit(netlist.inputs(), net)?, "input", time)),
        });
        inner
            .chain(path.last().and_then(|&(net, time)| Some(step(&port_bit(netlist.outputs(), net)?, "output", time))))
            .collect()
    }

    pub fn diagram(&self) -> Diagram {
        match self {
            Design::Gates(circuit) => circuit.diagram(),
            Design::Cells(mapped) => mapped.diagram(),
        }
    }

    pub fn verify(&self) -> Verdict {
        match self {
            Design::Gates(circuit) => circuit.verify(),
            Design::Cells(mapped) => mapped.verify(),
        }
    }
}
