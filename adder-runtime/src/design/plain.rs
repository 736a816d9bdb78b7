//! The plain flow, to measure against and to fall back on: Yosys's gates, as ABC maps, buffers and sizes them.

use std::fmt::Write;

use super::abc::{Abc, Job, formula, pin_name};
use super::analysis::Analysis;
use super::assembly::Assembly;
use super::stage::Stage;
use crate::base::error::{Error, Result};
use crate::library::{Cell, DELAY, Library, Pin, Placement, SLEW};
use crate::timing::boundary::Drive;

const SCRIPT: &str = "strash; dch; map -G 250; topo; buffer -p -c -N 10; topo; upsize -c; dnsize -c";
const READING: &str = "read_lib -w cells.lib; read_constr loads.txt";
/// ABC carries the wire load on from there.
const MAX_FANOUT: usize = 20;

pub(super) struct Plain<'a> {
    pub stage: &'a Stage<'a>,
    library: &'a Library,
    cells: Vec<&'a Cell>,
}

pub(super) struct PlainResult<'a> {
    pub stage: &'a Stage<'a>,
    pub analysis: Analysis,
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
        let Stage { boundary, catalog, .. } = self.stage;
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
        let logic = stage.catalog.netlist_of(
            &stage.function,
            &Placement { inputs, cells, outputs },
            stage.frame.input_ports,
            stage.frame.own_ends,
        );
        super::proof::simulate(stage, &logic)?;
        Ok(PlainResult { stage, analysis: Analysis::new(stage, Assembly::new(stage, &logic, &[])) })
    }
}
