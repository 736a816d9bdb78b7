//! A finished netlist of cells, and the figures measured on it.

use std::path::PathBuf;

use crate::base::error::Result;
use crate::check::Proof;
use crate::check::verdict::{Verdict, verify_built};
use crate::flow::surroundings::Group;
use crate::flow::{Spec, cell_proof};
use crate::library::{CellNetlist, NetId};
use crate::mapper::catalog::Catalog;
use crate::mapper::{Mapping, Target};
use crate::netlist::Netlist;
use crate::prefix::Diagram;
use crate::timing::boundary::{Boundary, InputBit};
use crate::timing::cells::CellTimes;
use crate::timing::net::NEVER;
use crate::timing::resolution::rounded;

/// A checked netlist of library cells with its timing, from [`Options::map`](crate::Options::map).
///
/// Times are before layout, with the library's default wire load unless an SDC file names another.
#[derive(Clone, Debug)]
pub struct Mapped {
    pub(crate) spec: Spec,
    pub(crate) libraries: Vec<PathBuf>,
    pub(crate) sdc: Option<PathBuf>,
    /// Of all cells of the library, sorted.
    pub(crate) cell_names: Vec<String>,
    pub(crate) dont_use: Vec<String>,
    pub(crate) cell_netlist: CellNetlist,
    pub(crate) driver: Option<String>,
    pub(crate) load: Option<f64>,
    violations: Vec<String>,
    output_times: Vec<f64>,
    critical_path: Vec<(String, String, f64)>,
    logic: Netlist,
    delay: f64,
    pub(crate) allows_late: bool,
    diagram: Diagram,
    proof: Proof,
}

impl Mapped {
    pub(crate) fn new(
        spec: &Spec,
        target: &Target,
        catalog: &Catalog,
        boundary: &Boundary,
        mapping: Mapping,
    ) -> Result<Self> {
        let proof = cell_proof::prove(&mapping, &spec.function)?;
        let (netlist, sketch) = (&mapping.netlist, mapping.sketch()?);
        let times = CellTimes::new(netlist, catalog.net_model(), boundary);
        let output_times: Vec<f64> = times.outputs().map(rounded).collect();
        let last = (0..output_times.len()).max_by(|&x, &y| output_times[x].total_cmp(&output_times[y])).unwrap_or(0);
        let (end, port, delay) = match times.last_register().filter(|&(_, time)| rounded(time) > output_times[last]) {
            Some((end, time)) => (end, "setup", rounded(time)),
            None => (times.output_end(last), "output", output_times[last]),
        };
        let path = times.path_to(end);
        let step = |&(net, ns): &(NetId, f64)| {
            let driver = netlist.nets()[net].driver.map_or("input", |instance| &netlist.cell_of(instance).name);
            (netlist.net_name(net), driver.to_string(), rounded(ns))
        };
        Ok(Self {
            spec: spec.clone(),
            libraries: target.library.paths.clone(),
            cell_names: target.library.names.clone(),
            dont_use: target.dont_use.clone(),
            sdc: target.sdc.clone(),
            driver: target.driver.clone(),
            load: target.load,
            violations: times.violations(boundary),
            output_times,
            critical_path: path.iter().map(step).chain([(netlist.net_name(end.0), port.to_string(), delay)]).collect(),
            diagram: mapping.diagram(&times, &path, sketch),
            logic: netlist.logic(&spec.function, false).0,
            delay,
            proof,
            allows_late: target.allows_late,
            cell_netlist: mapping.netlist,
        })
    }

    /// Moves each deadline of an SDC file to where it leaves the output its true slack: the least over all `groups`.
    pub(super) fn take_deadlines(&mut self, groups: &[Group], catalog: &Catalog, boundary: &Boundary) {
        // Behind a register all paths start alike.
        let Some(deadlines) =
            self.spec.deadlines.from_file.as_mut().filter(|_| self.cell_netlist.clocking().latency == 0)
        else {
            return;
        };
        deadlines.fill(f64::INFINITY);
        for group in groups {
            let inputs =
                boundary.inputs.iter().zip(&group.arrivals).map(|(own, &arrival)| InputBit { arrival, ..*own });
            let boundary =
                Boundary { inputs: inputs.collect(), outputs: boundary.outputs.clone(), limits: boundary.limits };
            let times = CellTimes::new(&self.cell_netlist, catalog.net_model(), &boundary);
            for (bit, &net) in self.cell_netlist.output_nets().iter().enumerate() {
                let edges =
                    times.net(net).at_port().into_iter().zip(group.deadlines[bit]).filter(|own| own.0 > NEVER / 2.0);
                let moved = edges.map(|(time, deadline)| deadline + (self.output_times[bit] - rounded(time)));
                deadlines[bit] = moved.map(|time| (time * 1e9).round() / 1e9).fold(deadlines[bit], f64::min);
            }
        }
    }

    /// For the command, which overwrites none of them: the files that its files name.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.spec.remarks.files
    }

    /// When the last output is ready, in ns on the clock of the arrival times. For a pipeline, it is
    /// the shortest period of an ideal clock.
    pub fn delay(&self) -> f64 {
        self.delay
    }

    /// The rising edges of the clock that a result takes: one less than the stages.
    pub fn latency(&self) -> usize {
        self.cell_netlist.clocking().latency
    }

    /// The number of one-bit registers.
    pub fn registers(&self) -> usize {
        self.logic.registers().count()
    }

    /// The area of the cells, in the library's unit.
    pub fn area(&self) -> f64 {
        self.cell_netlist.area()
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.cell_netlist.instances().len()
    }

    /// The most cell inputs on any one net.
    pub fn max_fanout(&self) -> usize {
        self.cell_netlist.max_fanout()
    }

    /// The cell that was taken to drive each input. With an SDC file it is only for those that the file
    /// gives none, and empty for an ideal source.
    pub fn driver(&self) -> &str {
        self.driver.as_deref().unwrap_or_default()
    }

    /// The pF that were taken to load each output; with an SDC file, each that the file gives no load.
    pub fn load(&self) -> f64 {
        self.load.unwrap_or(0.0)
    }

    /// For the command's report.
    #[doc(hidden)]
    pub fn has_sdc(&self) -> bool {
        self.sdc.is_some()
    }

    /// What may be wrong with the files that were read, what went unused of them, and each kind of
    /// limit on fan-out, transition or capacitance that is not met.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.spec.remarks.all().chain(self.violations.iter().map(String::as_str))
    }

    /// The arrival times of each input port.
    pub fn arrivals(&self) -> &[Vec<f64>] {
        &self.spec.arrivals
    }

    /// When each output bit is ready, in the order of `required`.
    pub fn output_times(&self) -> &[f64] {
        &self.output_times
    }

    /// The deadline of each output bit; the delay where none was set.
    pub fn output_deadlines(&self) -> Vec<f64> {
        self.spec.deadlines.each_or(self.output_times.len(), self.delay())
    }

    /// From an input to the last output: each net, the cell that drives it, and its time.
    pub fn critical_path(&self) -> impl Iterator<Item = (&str, &str, f64)> {
        self.critical_path.iter().map(|(net, cell, time)| (net.as_str(), cell.as_str(), *time))
    }

    /// The logic of the cells as plain gates, to evaluate or simulate. It says nothing of timing.
    pub fn netlist(&self) -> &Netlist {
        &self.logic
    }

    /// [`Netlist::verify`], together with the proof that every netlist of cells has passed.
    pub fn verify(&self) -> Verdict {
        verify_built(&self.logic, &self.spec.function, self.proof)
    }

    /// The generate signals that the cells compute, with their times and the critical path.
    pub fn diagram(&self) -> Diagram {
        self.diagram.clone()
    }
}
