//! The plain flow, to measure against and to fall back on: Yosys's gates, as ABC maps, buffers and sizes them.

use std::collections::BTreeMap;

use adder_base::{Result, tuning};
use adder_cells::{Cell, DELAY, Drive, Library, Pin, SLEW, WireLoad};
use adder_ir::{Builder, Instance, Net, Netlist};

use super::abc::{Answer, Job, Offer, formula, pin_name};
use super::rounds::Finished;
use crate::frame::{Assembly, Stage};
use crate::timing::Analysis;
use crate::tools::Abc;

const SCRIPT: &str = "strash; dch; map -G 250; topo; buffer -p -c -N 10; topo; upsize -c; dnsize -c";

tuning! {
    /// What the plain flow does about load.
    static PLAIN: PlainFlow {
        /// ABC carries the wire load on from there.
        max_fanout: usize = 20,
        /// The loads of a buffer, as in that script.
        branches: usize = 10,
        /// With so many pins of registers on it, a net has more load than ABC gives an output.
        many_pins: usize = 4,
    }
}

pub struct Plain<'a> {
    stage: &'a Stage<'a>,
    pub job: Job<'a>,
}

fn list(numbers: impl Iterator<Item = f64>) -> String {
    format!("\"{}\"", numbers.map(|number| format!("{number:.7}")).collect::<Vec<_>>().join(", "))
}

fn timing(cell: &Cell, number: usize, index: usize, pin: &Pin) -> String {
    let sense = match [true, false].map(|follows| pin.arcs.iter().any(|arc| (arc.from == arc.to) == follows)) {
        [true, false] => "positive_unate",
        [false, true] => "negative_unate",
        _ => "non_unate",
    };
    let mut text = format!("timing () {{ related_pin : \"{}\"; timing_sense : {sense};\n", pin_name(index));
    for (name, to, which) in
        [("cell_rise", 0, DELAY), ("cell_fall", 1, DELAY), ("rise_transition", 0, SLEW), ("fall_transition", 1, SLEW)]
    {
        let worst = |point: usize| {
            pin.arcs.iter().filter(|arc| arc.to == to).map(|arc| arc.table[point][which]).fold(f64::MIN, f64::max)
        };
        let row = |row: usize| list((0..cell.loads.len()).map(|column| worst(row * cell.loads.len() + column)));
        let values = (0..cell.slews.len()).map(row).collect::<Vec<_>>().join(", ");
        text += &format!("{name} (t{number}) {{ values ({values}); }}\n");
    }
    text + "}\n"
}

/// ABC reads neither several files nor every dialect, so it gets the gates as we have read them.
fn liberty(wires: &WireLoad, cells: &[&Cell]) -> String {
    let length = |pins: usize| format!("fanout_length ({pins}, {:.7});\n", wires.length(pins as f64));
    let lengths: String = (1..=PLAIN.max_fanout).map(length).collect();
    let mut text = format!(
        "library (cells) {{\ntime_unit : \"1ns\";\ncapacitive_load_unit (1, pf);\ndefault_wire_load : \"wires\";\n\
         wire_load (\"wires\") {{ capacitance : {:.9}; resistance : 0; slope : {:.7};\n{lengths}}}\n",
        wires.capacitance, wires.slope
    );
    for (number, cell) in cells.iter().enumerate() {
        let [slews, loads] = [&cell.slews, &cell.loads].map(|axis| list(axis.iter().copied()));
        let axes = "variable_1 : input_net_transition; variable_2 : total_output_net_capacitance;";
        text += &format!("lu_table_template (t{number}) {{ {axes} index_1 ({slews}); index_2 ({loads}); }}\n");
        text += &format!("cell (g{number}) {{ area : {};\n", cell.area);
        for (index, Pin { capacitance: [rise, fall], .. }) in cell.pins.iter().enumerate() {
            let edges = format!("rise_capacitance : {rise:.9}; fall_capacitance : {fall:.9};");
            let (name, mean) = (pin_name(index), (rise + fall) / 2.0);
            text += &format!("pin ({name}) {{ direction : input; capacitance : {mean:.9}; {edges} }}\n");
        }
        let timings: String = cell.pins.iter().zip(0..).map(|(pin, index)| timing(cell, number, index, pin)).collect();
        let function = formula(cell.wide_truth.unwrap_or(0), cell.pins.len());
        text += &format!("pin (y) {{ direction : output; function : \"{function}\";\n{timings}}}\n}}\n");
    }
    text + "}\n"
}

/// The place among `cells` of a buffer or an inverter.
fn number(cells: &[&Cell], cell: &Cell) -> Option<usize> {
    cells.iter().position(|own| own.name == cell.name && own.pins.len() == 1)
}

/// ABC takes one driver and one load, so it gets those of the last ports.
fn loads(stage: &Stage, cells: &[&Cell]) -> String {
    let (boundary, catalog) = (&stage.surroundings.boundary, stage.catalog);
    let drive = boundary.inputs.last().map(|input| input.drive[0]);
    let own = if let Some(Drive::Cell { cell, .. }) = drive { number(cells, cell) } else { None };
    let load = boundary.outputs.last().map_or(catalog.load, |port| port.load[0]);
    format!("set_driving_cell g{}\nset_load {}\n", own.or(number(cells, catalog.driver)).unwrap_or(0), load * 1e3)
}

impl<'a> Plain<'a> {
    pub fn new(stage: &'a Stage<'a>, library: &'a Library, abc: &'a dyn Abc) -> Self {
        let cells =
            Vec::from_iter(library.cells.iter().filter(|own| own.wide_truth.is_some() && stage.catalog.allows(own)));
        let files = vec![
            ("cells.lib", liberty(&stage.catalog.expected().wire_load, &cells)),
            ("loads.txt", loads(stage, &cells)),
        ];
        let offer = Offer { cells, reading: "read_lib -w cells.lib; read_constr loads.txt", files };
        Self { stage, job: Job::new(abc, stage.reference.clone(), offer) }
    }

    /// Nothing of it is proved yet.
    pub fn run(&self) -> Result<(Finished<'a>, Answer)> {
        let (stage, frame, answer) = (self.stage, &self.stage.frame, self.job.map(SCRIPT, Default::default())?);
        let finish = |mapped: &Netlist| {
            let logic = stage.catalog.netlist_of(mapped, &self.job.offer.cells, frame.input_ports, frame.own_ends);
            let analysis = Analysis::new(stage, Assembly::new(stage, &logic, &[]));
            Finished { stage, parts: &[], analysis, owners: logic.nets.map(|_| None), logic, proof: Default::default() }
        };
        let (bare, buffered) = (finish(&answer.netlist), self.buffered(&answer.netlist).as_ref().map(finish));
        Ok((buffered.filter(|own| own.analysis.rank(stage) < bare.analysis.rank(stage)).unwrap_or(bare), answer))
    }

    /// ABC sees one load for all the registers' pins on a net, as of a reset or an enable. So they get a tree of buffers.
    fn buffered(&self, bare: &Netlist) -> Option<Netlist> {
        let cell = number(&self.job.offer.cells, self.stage.catalog.driver)
            .filter(|&own| self.job.offer.cells[own].is_buffer())?;
        let (mut outputs, mut pins) = (Vec::from_iter(bare.output_nets()), BTreeMap::<Net, Vec<usize>>::new());
        for (end, net) in bare.output_nets().enumerate().skip(self.stage.frame.own_ends) {
            pins.entry(net).or_default().push(end);
        }
        pins.retain(|net, ends| !net.is_constant() && ends.len() >= PLAIN.many_pins);
        let mut builder = (!pins.is_empty()).then(|| Builder::continuing(bare.clone()))?;
        let mut open = Vec::from_iter(pins);
        while let Some((net, ends)) = open.pop() {
            let (own, share) = (builder.wire(), ends.len().div_ceil(PLAIN.branches).max(PLAIN.branches));
            builder.instance(Instance { cell, inputs: vec![net], outputs: vec![own] });
            if ends.len() <= PLAIN.branches {
                ends.into_iter().for_each(|end| outputs[end] = own);
            } else {
                open.extend(ends.chunks(share).map(|part| (own, part.to_vec())));
            }
        }
        Some(builder.finish_like(bare, outputs))
    }
}
