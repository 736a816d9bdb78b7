//! The figures of a circuit in one form, whether it is of gates, for an FPGA or of cells.

use adder_base::Remarks;

use crate::options::Resolved;

/// Times count gates, or ns on cells and on an FPGA.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Its delay and size in a sentence or two.
    pub summary: String,
    /// The command's flags that give it again.
    pub flags: Vec<String>,
    /// When the last output is ready; for a pipeline, its period.
    pub delay: f64,
    /// In the model: gates, prefix nodes, an FPGA's cells, or area.
    pub size: f64,
    /// Its gates, or its cells.
    pub gates: usize,
    /// The registers on every path.
    pub latency: usize,
    /// All its registers.
    pub registers: usize,
    /// The most pins on a net.
    pub max_fanout: usize,
    /// For each input port.
    pub arrivals: Vec<Vec<f64>>,
    /// For each output bit.
    pub output_times: Vec<f64>,
    /// The same for its required time, which is the delay where none was set.
    pub required: Vec<f64>,
    /// From an input to the last output.
    pub critical_path: Vec<Step>,
    /// What reading the user's files gave.
    pub remarks: Remarks,
}

/// One net of a path.
#[derive(Clone, Debug)]
pub struct Step {
    /// As in the Verilog.
    pub net: String,
    /// What drives it, or `input`; for the last step `output` or `setup`.
    pub driver: String,
    /// When it is ready.
    pub time: f64,
}

impl Report {
    /// With what every target has alike.
    pub(crate) fn new(request: &Resolved, logic: &adder_ir::Netlist, delay: f64, output_times: Vec<f64>) -> Self {
        Self {
            flags: request.flags(),
            delay,
            latency: logic.clocking().latency,
            registers: logic.registers().count(),
            arrivals: request.spec.arrivals.clone(),
            required: request.spec.deadlines.each_or(output_times.len(), delay),
            output_times,
            remarks: request.remarks.clone(),
            ..Self::default()
        }
    }

    /// The lines of comment that start its file: the figures, and the command that writes it again with these flags too.
    pub fn header(&self, more: &str) -> Vec<String> {
        /// Some tools cannot scan a much longer line.
        const LINE: usize = 4000;
        let mut lines = vec![format!("{} Made by timing-adder {} with:", self.summary, env!("CARGO_PKG_VERSION"))];
        let command = format!("timing-adder generate {}{more}", self.flags.join(" "));
        let mut rest = command.as_str();
        while !rest.is_empty() {
            let (line, more) = rest.split_at(rest.floor_char_boundary(LINE));
            lines.push(line.to_string());
            rest = more;
        }
        lines
    }
}
