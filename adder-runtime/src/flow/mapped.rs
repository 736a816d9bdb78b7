//! A finished netlist of cells, and the figures measured on it.

use crate::base::error::{Error, Result};
use crate::base::index::IdVec;
use crate::check::verdict::{Verdict, verify};
use crate::flow::Spec;
use crate::mapper::diagram::diagram;
use crate::mapper::logic::logic;
use crate::mapper::{Constraints, GateId, Kind, Network, Target, Timer};
use crate::netlist::{Netlist, Port};
use crate::prefix::Diagram;
use crate::timing::resolution::rounded;

/// A checked netlist of library cells with its timing, from [`Options::map`](crate::Options::map).
///
/// Times are before layout, with the library's default wire load.
#[derive(Clone, Debug)]
pub struct Mapped {
    pub(crate) spec: Spec,
    pub(crate) libraries: Vec<String>,
    pub(crate) dont_use: Vec<String>,
    pub(crate) instances: Vec<Instance>,
    driver: String,
    load: f64,
    area: f64,
    max_fanout: usize,
    output_times: Vec<f64>,
    critical_path: Vec<(String, String, f64)>,
    logic: Netlist,
    verdict: Verdict,
    diagram: Diagram,
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub cell: String,
    /// Each pin with its net, the output last.
    pub pins: Vec<(String, String)>,
    pub drives_port: bool,
}

impl Mapped {
    pub(crate) fn new(spec: &Spec, target: &Target, mut network: Network, first_bit: isize) -> Result<Self> {
        let order = network.order();
        let plain =
            Constraints { arrivals: spec.arrivals.concat(), leads: vec![0.0; network.outputs.len()], scale: 0.0 };
        Timer { constraints: &plain, softness: 0.0, reference: 0.0 }.forward(&mut network, &order);
        let logic = logic(&spec.function, &network, &order);
        let verdict = verify(&logic, &spec.function);
        if !verdict.passed() {
            return Err(Error::defect(verdict));
        }

        let (catalog, gates) = (network.catalog, &network.gates);
        let names = net_names(&network, &order, &logic);
        let cell_of = |gate: GateId| {
            if let Kind::Cell(cell) = gates[gate].wiring.kind { Some(catalog.cells[cell]) } else { None }
        };
        let (mut instances, mut area) = (Vec::new(), 0.0);
        let mut place = |cell: &crate::library::Cell, inputs: Vec<String>, output: &String| {
            let pins =
                cell.pins.iter().map(|pin| pin.name.clone()).zip(inputs).chain([(cell.output.clone(), output.clone())]);
            instances.push(Instance {
                cell: cell.name.clone(),
                pins: pins.collect(),
                drives_port: !output.starts_with('n'),
            });
            area += cell.area;
        };
        for (gate, cell) in order.iter().filter_map(|&gate| Some((gate, cell_of(gate)?))) {
            place(
                cell,
                gates[gate].wiring.sources().iter().map(|&source| names[source].clone()).collect(),
                &names[gate],
            );
        }
        for &output in network.outputs.iter().filter(|&&output| gates[output].wiring.pins == 0) {
            // Not every library has tie cells, and a flow adds its own for constants on pins.
            let constant = if gates[output].literal.is_inverted() { "1'b0" } else { "1'b1" };
            place(catalog.cells[catalog.families[catalog.inverters][0]], vec![constant.to_string()], &names[output]);
        }

        let time = |gate: GateId| rounded(gates[gate].timing.latest());
        let end = network.outputs.iter().copied().max_by(|&x, &y| time(x).total_cmp(&time(y)));
        let path = end.map_or_else(Vec::new, |end| Timer::path_to(&network, end));
        let step = |&(gate, ns): &(GateId, f64)| {
            let kind = if gates[gate].wiring.pins == 0 { "input" } else { "output" };
            (names[gate].clone(), cell_of(gate).map_or(kind, |cell| &cell.name).to_string(), rounded(ns))
        };
        Ok(Self {
            spec: spec.clone(),
            libraries: target.library.paths.clone(),
            dont_use: target.dont_use.clone(),
            instances,
            driver: catalog.driver.name.clone(),
            load: catalog.load,
            area: (area * 1e4).round() / 1e4,
            max_fanout: gates
                .iter()
                .map(|gate| gate.sinks.iter().filter(|sink| cell_of(sink.gate).is_some()).count())
                .max()
                .unwrap_or(0),
            output_times: network.outputs.iter().map(|&output| time(output)).collect(),
            critical_path: path.iter().map(step).collect(),
            diagram: diagram(&network, &order, &path, first_bit),
            logic,
            verdict,
        })
    }

    /// When the last output is ready, in ns on the clock of the arrival times.
    pub fn delay(&self) -> f64 {
        self.output_times.iter().copied().fold(0.0, f64::max)
    }

    /// The area of the cells, in the library's unit.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.instances.len()
    }

    /// The most cell inputs on any one net.
    pub fn max_fanout(&self) -> usize {
        self.max_fanout
    }

    /// The cell that was taken to drive each input.
    pub fn driver(&self) -> &str {
        &self.driver
    }

    /// The pF that were taken to load each output.
    pub fn load(&self) -> f64 {
        self.load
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
        self.spec.deadlines.each(self.output_times.len()).unwrap_or_else(|| vec![self.delay(); self.output_times.len()])
    }

    /// From an input to the last output: each net, the cell that drives it, and its time.
    pub fn critical_path(&self) -> impl Iterator<Item = (&str, &str, f64)> {
        self.critical_path.iter().map(|(net, cell, time)| (net.as_str(), cell.as_str(), *time))
    }

    /// The logic of the cells as plain gates, to evaluate or simulate. It says nothing of timing.
    pub fn netlist(&self) -> &Netlist {
        &self.logic
    }

    /// How the function of the cells was checked: see [`Netlist::verify`].
    pub fn verify(&self) -> Verdict {
        self.verdict.clone()
    }

    /// The generate signals that the cells compute, with their times and the critical path.
    pub fn diagram(&self) -> Diagram {
        self.diagram.clone()
    }
}

/// A port's bit where the gate drives one, and otherwise a number.
fn net_names(network: &Network, order: &[GateId], logic: &Netlist) -> IdVec<GateId, String> {
    let bits = |ports: &[Port]| ports.iter().flat_map(Port::bit_names).collect::<Vec<_>>();
    let (inputs, mut names) = (bits(logic.inputs()), network.gates.map(|_| String::new()));
    for (number, &gate) in order.iter().enumerate() {
        names[gate] = if let Kind::Input(bit) = network.gates[gate].wiring.kind {
            inputs[bit].clone()
        } else {
            format!("n{number}")
        };
    }
    for (&output, name) in network.outputs.iter().zip(bits(logic.outputs())) {
        network.gates[output].wiring.sources().iter().chain([&output]).for_each(|&gate| names[gate].clone_from(&name));
    }
    names
}
