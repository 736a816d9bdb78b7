//! Puts a circuit between registers, and takes it through Yosys and nextpnr.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use timing_adder::Fpga;

pub type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const SEEDS: [&str; 3] = ["1", "2", "3"];

pub struct Device {
    pub fpga: Fpga,
    synthesis: &'static str,
    flags: &'static str,
    /// What nextpnr calls a LUT.
    cell: &'static str,
}

pub const DEVICES: [Device; Fpga::ALL.len()] = [
    Device { fpga: Fpga::Ice40, synthesis: "synth_ice40", flags: "--hx8k --package ct256", cell: "ICESTORM_LC" },
    Device {
        fpga: Fpga::Ecp5,
        synthesis: "synth_ecp5 -nowidelut",
        flags: "--25k --package CABGA256",
        cell: "TRELLIS_COMB",
    },
];

/// Verilog that reads the bus `fed` and drives the bus `result`.
pub struct Bench {
    pub modules: String,
    pub body: String,
    pub inputs: usize,
    pub outputs: usize,
}

pub struct Placed {
    /// The median of the placements.
    pub megahertz: f64,
    /// Those of the registers around it too.
    pub cells: u64,
    /// nextpnr's, for each placement.
    pub reports: Vec<Value>,
    /// The design as nextpnr has packed it.
    pub design: Value,
}

impl Device {
    pub fn place(&self, Bench { modules, body, inputs, outputs }: &Bench) -> Result<Placed> {
        let folder = tempfile::tempdir()?;
        let folder = folder.path();
        // Shift registers feed and drain it, since a package has too few pins.
        let top = format!(
            "{modules}
module top (input clock, input load, input in, output out);
  reg [{inputs}-1:0] fed;
  reg [{outputs}-1:0] held, drain;
  wire [{outputs}-1:0] result;
  {body}
  always @(posedge clock) begin
    fed <= {{fed, in}};
    held <= result;
    drain <= load ? held : drain >> 1;
  end
  assign out = drain[0];
endmodule\n"
        );
        fs::write(folder.join("top.v"), top)?;
        // An older nextpnr does not know the cells in which a newer Yosys keeps the names of modules.
        let script =
            format!("read_verilog top.v; {} -top top; delete t:$scopeinfo; write_json top.json", self.synthesis);
        run(folder, "YOSYS", "yosys", &["-q", "-p", &script])?;
        let (placer, mut reports) = (format!("nextpnr-{}", self.fpga), Vec::<Value>::new());
        let flags = format!(
            "{} --json top.json --freq 300 --timing-allow-fail --report report.json --write routed.json --seed",
            self.flags
        );
        for seed in SEEDS {
            let variable = placer.to_uppercase().replace('-', "_");
            run(folder, &variable, &placer, &flags.split(' ').chain([seed]).collect::<Vec<_>>())?;
            reports.push(serde_json::from_slice(&fs::read(folder.join("report.json"))?)?);
        }
        let achieved = |report: &Value| report["fmax"].as_object()?.values().next()?["achieved"].as_f64();
        let mut rates: Vec<f64> = reports.iter().map(achieved).collect::<Option<_>>().ok_or("a report has no clock")?;
        rates.sort_by(f64::total_cmp);
        let cells = reports[0]["utilization"][self.cell]["used"].as_u64().ok_or("a report has no cells")?;
        let design = serde_json::from_slice(&fs::read(folder.join("routed.json"))?)?;
        Ok(Placed { megahertz: rates[rates.len() / 2], cells, reports, design })
    }
}

/// Runs the program that the environment's `variable` names, or else `tool`.
fn run(folder: &Path, variable: &str, tool: &str, arguments: &[&str]) -> Result<()> {
    let program = std::env::var_os(variable).unwrap_or(tool.into());
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.map_err(|error| format!("{tool} does not start, and {variable} can name it: {error}"))?;
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}
