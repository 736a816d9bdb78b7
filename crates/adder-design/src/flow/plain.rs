//! The plain flow, to measure against and to fall back on: Yosys's gates, as ABC maps, buffers and sizes them.

use std::collections::BTreeMap;
use std::fmt::Write;

use adder_base::{Error, Result};
use adder_cells::{Cell, DELAY, Drive, Library, Pin, Placement, SLEW, TimingGraph};

use super::abc::{Abc, Job, formula, pin_name};
use super::analysis::Analysis;
use super::assembly::Assembly;
use super::proof::LogicProof;
use super::stage::Stage;

const SCRIPT: &str = "strash; dch; map -G 250; topo; buffer -p -c -N 10; topo; upsize -c; dnsize -c";
const READING: &str = "read_lib -w cells.lib; read_constr loads.txt";
/// ABC carries the wire load on from there.
const MAX_FANOUT: usize = 20;
/// The loads of a buffer, as in that script.
const BRANCHES: usize = 10;
/// With so many pins of registers on it, a net has more load than ABC gives an output.
const MANY_PINS: usize = 4;

pub(super) struct Plain<'a> {
    pub stage: &'a Stage<'a>,
    library: &'a Library,
    cells: Vec<&'a Cell>,
}

pub(super) struct PlainResult<'a> {
    pub stage: &'a Stage<'a>,
    pub analysis: Analysis<'a>,
    pub logic: TimingGraph<'a>,
    /// ABC's own netlist.
    answer: String,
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
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{name} (t{number}) {{ values ({values}); }}");
    }
    text + "}\n"
}

impl<'a> Plain<'a> {
    pub fn new(stage: &'a Stage<'a>, library: &'a Library) -> Self {
        let cells = library.cells.iter().filter(|cell| cell.wide_truth.is_some() && stage.catalog.allows(cell));
        Self { stage, library, cells: cells.collect() }
    }

    /// ABC reads neither several files nor every dialect, so it gets the gates as we have read them.
    fn liberty(&self) -> String {
        let wires = &self.library.wire_load;
        let lengths: String = (1..=MAX_FANOUT)
            .map(|pins| format!("fanout_length ({pins}, {:.7});\n", wires.length(pins as f64)))
            .collect();
        let mut text = format!(
            "library (cells) {{\ntime_unit : \"1ns\";\ncapacitive_load_unit (1, pf);\ndefault_wire_load : \"wires\";\n\
             wire_load (\"wires\") {{ capacitance : {:.9}; resistance : 0; slope : {:.7};\n{lengths}}}\n",
            wires.capacitance, wires.slope
        );
        for (number, cell) in self.cells.iter().enumerate() {
            let [slews, loads] = [&cell.slews, &cell.loads].map(|axis| list(axis.iter().copied()));
            let axes = "variable_1 : input_net_transition; variable_2 : total_output_net_capacitance;";
            let _ = writeln!(text, "lu_table_template (t{number}) {{ {axes} index_1 ({slews}); index_2 ({loads}); }}");
            let _ = writeln!(text, "cell (g{number}) {{ area : {};", cell.area);
            for (index, Pin { capacitance: [rise, fall], .. }) in cell.pins.iter().enumerate() {
                let (name, mean) = (pin_name(index), (rise + fall) / 2.0);
                let _ = writeln!(
                    text,
                    "pin ({name}) {{ direction : input; capacitance : {mean:.9}; rise_capacitance : {rise:.9}; fall_capacitance : {fall:.9}; }}"
                );
            }
            let timings: String =
                cell.pins.iter().enumerate().map(|(index, pin)| timing(cell, number, index, pin)).collect();
            let function = formula(cell.wide_truth.unwrap_or(0), cell.pins.len());
            let _ = writeln!(text, "pin (y) {{ direction : output; function : \"{function}\";\n{timings}}}\n}}");
        }
        text + "}\n"
    }

    /// ABC takes one driver and one load, so it gets those of the last ports.
    fn loads(&self) -> String {
        let (boundary, catalog) = (&self.stage.surroundings.boundary, self.stage.catalog);
        let number = |cell: &Cell| self.cells.iter().position(|own| own.name == cell.name && own.pins.len() == 1);
        let own = boundary
            .inputs
            .last()
            .and_then(|input| if let Drive::Cell { cell, .. } = input.drive[0] { number(cell) } else { None });
        let load = boundary.outputs.last().map_or(catalog.load, |port| port.load[0]);
        format!("set_driving_cell g{}\nset_load {}\n", own.or(number(catalog.driver)).unwrap_or(0), load * 1e3)
    }

    pub fn run(&self, abc: &dyn Abc) -> Result<PlainResult<'a>> {
        let (stage, job, liberty, loads) = (self.stage, Job::new(&self.stage.reference), self.liberty(), self.loads());
        let answer =
            job.map(abc, READING, SCRIPT, &[("cells.lib", &liberty), ("loads.txt", &loads)], &job.blif(None))?;
        let Placement { inputs, cells, outputs } = answer.placement;
        let cell = |(number, pins): (usize, Vec<usize>)| {
            Some((*self.cells.get(number).filter(|cell| cell.pins.len() == pins.len())?, pins))
        };
        let cells = cells
            .into_iter()
            .map(cell)
            .collect::<Option<_>>()
            .ok_or_else(|| Error::defect("ABC has a cell of its own"))?;
        let bare = Placement { inputs, cells, outputs };
        let finish = |placement: &Placement<&'a Cell>| {
            let logic =
                stage.catalog.netlist_of(&stage.reference, placement, stage.frame.input_ports, stage.frame.own_ends);
            let analysis = Analysis::new(stage, Assembly::new(stage, &logic, &[]));
            PlainResult { stage, analysis, logic, answer: answer.text.clone() }
        };
        let (unbuffered, buffered) = (finish(&bare), self.buffered(&bare).as_ref().map(finish));
        Ok(buffered.filter(|own| own.analysis.rank(stage) < unbuffered.analysis.rank(stage)).unwrap_or(unbuffered))
    }

    /// ABC sees one load for all the registers' pins on a net, as of a reset or an enable. So they get a tree of buffers.
    fn buffered(&self, bare: &Placement<&'a Cell>) -> Option<Placement<&'a Cell>> {
        let buffer = *self.cells.iter().find(|cell| cell.is_buffer() && cell.name == self.stage.catalog.driver.name)?;
        let (mut placement, mut pins) = (bare.clone(), BTreeMap::<usize, Vec<usize>>::new());
        for (end, &wire) in bare.outputs.iter().enumerate().skip(self.stage.frame.own_ends).filter(|own| *own.1 > 1) {
            pins.entry(wire).or_default().push(end);
        }
        let mut open: Vec<(usize, Vec<usize>)> = pins.into_iter().filter(|(_, ends)| ends.len() >= MANY_PINS).collect();
        while let Some((wire, ends)) = open.pop() {
            let own = 2 + placement.inputs + placement.cells.len();
            placement.cells.push((buffer, vec![wire]));
            match ends.len() {
                ..=BRANCHES => ends.into_iter().for_each(|end| placement.outputs[end] = own),
                count => {
                    open.extend(ends.chunks(count.div_ceil(BRANCHES).max(BRANCHES)).map(|part| (own, part.to_vec())))
                }
            }
        }
        (placement.cells.len() > bare.cells.len()).then_some(placement)
    }

    pub fn prove(&self, result: &PlainResult, abc: &dyn Abc) -> Result<LogicProof> {
        let (mut proof, files) = (LogicProof::default(), [("cells.lib", self.liberty()), ("loads.txt", self.loads())]);
        let files = files.each_ref().map(|(name, text)| (*name, text.as_str()));
        proof.is_mapping_proved = Job::new(&self.stage.reference).prove(abc, READING, &files, &result.answer)?;
        Ok(proof)
    }
}
