//! The figures of one design, for people and for programs.

use adder_runtime::Port;
use adder_runtime::front::Report;
use serde_json::{Map, Value, json};

use crate::design::{Design, Made};

/// Rises only where a key changes its meaning or goes away.
pub const SCHEMA: u32 = 1;

pub fn row(cells: &[&str]) -> Vec<String> {
    cells.iter().map(ToString::to_string).collect()
}

/// Columns of text: the first `left` flush left, and the rest flush right.
pub fn aligned(rows: &[Vec<String>], left: usize) -> String {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(String::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let cell = |(column, text): (usize, &String)| match widths[column] {
        width if column < left => format!("{text:<width$}"),
        width => format!("{text:>width$}"),
    };
    rows.iter()
        .map(|row| row.iter().enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_string() + "\n")
        .collect()
}

/// With the same decimals as other times of its kind.
pub fn time(design: &Design, time: f64) -> String {
    match &design.made {
        Made::Cells(_) => format!("{time:.4}"),
        Made::Gates(_) if design.is_on_fpga() => format!("{time:.3}"),
        Made::Gates(_) => time.to_string(),
    }
}

pub fn text(design: &Design, has_sdc: bool) -> String {
    let (time_unit, size_unit) = design.units();
    let input = |(port, times): (&Port, Vec<f64>)| {
        let (first, last) =
            (times.iter().copied().fold(f64::INFINITY, f64::min), times.iter().copied().fold(0.0, f64::max));
        let when = if first == last { first.to_string() } else { format!("{first} to {last}") };
        format!(
            "{}{} at {when}",
            port.name(),
            if times.len() > 1 { format!("[{}:0]", times.len() - 1) } else { String::new() }
        )
    };
    let inputs: Vec<String> = design.netlist().inputs().iter().zip(design.report.arrivals.clone()).map(input).collect();
    let Report { latency, registers, .. } = design.report;
    let stages =
        (latency > 0).then(|| row(&["stages", &format!("{}: latency {latency}, {registers} registers", latency + 1)]));
    let mut figures = vec![
        row(&["inputs", &inputs.join(", ")]),
        row(&["delay", &format!("{} {time_unit}", time(design, design.report.delay))]),
    ];
    match &design.made {
        Made::Gates(circuit) => {
            if let Some(bound) = circuit.lower_bound() {
                let verdict = match circuit.delay() as i64 - bound as i64 {
                    0 => "met".to_string(),
                    by @ ..0 => format!("beaten, by {}", -by),
                    by => format!("not met, by {by}"),
                };
                figures.push(row(&["lower bound", &format!("{bound} for any prefix adder: {verdict}")]));
                figures
                    .extend(circuit.any_circuit_bound().map(|bound| row(&["", &format!("{bound} for any circuit")])));
            }
            figures.push(row(&["size", &format!("{} {size_unit}", circuit.size())]));
            figures.extend(stages);
            let built_by = match circuit.fpga_figures() {
                Some(own) if own.is_plain => format!("{}, for {}: the plain form", circuit.algorithm(), own.fpga),
                Some(own) => format!("{}, for {}", circuit.algorithm(), own.fpga),
                None => format!("{}, model {}", circuit.algorithm(), circuit.model()).replace('_', "-"),
            };
            figures.push(row(&["built by", &built_by]));
        }
        Made::Cells(mapped) => {
            figures.push(row(&["area", &format!("{} in {} cells", mapped.area(), mapped.cells())]));
            figures.extend(stages);
            figures.push(row(&[
                "timed",
                &match has_sdc {
                    true => "before layout, with the drivers and loads of the SDC file".to_string(),
                    false => format!("before layout, driven by {} into {} pF", mapped.driver(), mapped.load()),
                },
            ]));
        }
    }
    figures.push(row(&["fan-out", &design.report.max_fanout.to_string()]));

    let mut outputs = vec![row(&["output", "time", "slack"])];
    outputs.extend(design.outputs().map(|(name, at, slack)| vec![name, time(design, at), time(design, slack)]));
    let mut path = vec![row(&["critical path", "", "time"])];
    path.extend(
        design.report.critical_path.iter().map(|step| row(&[&step.net, &step.driver, &time(design, step.time)])),
    );
    [aligned(&figures, 2), aligned(&outputs, 1), aligned(&path, 2)].join("\n")
}

/// Whole numbers without a decimal point.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 { json!(value as i64) } else { json!(value) }
}

pub fn json(design: &Design) -> String {
    let mut object = Map::new();
    let mut put = |key: &str, value: Value| object.insert(key.to_string(), value);
    put("schema", json!(SCHEMA));
    put("delay", number(design.report.delay));
    put("size", number(design.report.size));
    put("max_fanout", json!(design.report.max_fanout));
    put("gates", json!(design.report.gates));
    put("latency", json!(design.report.latency));
    put("registers", json!(design.report.registers));
    let (bound, any_circuit_bound) = match &design.made {
        Made::Gates(circuit) => {
            put("model", json!(circuit.model().to_string()));
            put("algorithm", json!(circuit.algorithm().to_string()));
            if let Some(figures) = circuit.fpga_figures() {
                put("model", json!("fpga"));
                put("fpga", json!(figures.fpga.to_string()));
                put("plain", json!(figures.is_plain));
            }
            (circuit.lower_bound(), circuit.any_circuit_bound())
        }
        Made::Cells(mapped) => {
            put("model", json!("liberty"));
            put("area", number(mapped.area()));
            put("driver", json!(mapped.driver()));
            put("load", number(mapped.load()));
            (None, None)
        }
    };
    put("lower_bound", json!(bound));
    put("meets_lower_bound", json!(bound.map(|bound| design.report.delay <= bound as f64)));
    put("any_circuit_bound", json!(any_circuit_bound));
    for (port, times) in design.netlist().inputs().iter().zip(design.report.arrivals.clone()) {
        if let (name @ ("cin" | "sub"), [time]) = (port.name(), &times[..]) {
            put(&format!("{name}_arrival"), number(*time));
        }
        put(&format!("arrivals_{}", port.name()), times.into_iter().map(number).collect());
    }
    let outputs = design
        .outputs()
        .map(|(name, time, slack)| json!({ "name": name, "time": number(time), "slack": number(slack) }));
    put("outputs", outputs.collect());
    let path = design
        .report
        .critical_path
        .iter()
        .map(|step| json!({ "net": step.net, "driver": step.driver, "time": number(step.time) }));
    put("critical_path", path.collect());
    format!("{}\n", Value::Object(object))
}
