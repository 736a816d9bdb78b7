//! Circuits for FPGAs through Yosys and nextpnr, beside plain Verilog: `cargo bench --bench fpga`.
//!
//! With `-- fit` it prints each family's figures for the delay model. A family's name runs that one alone.
//! `YOSYS`, `NEXTPNR_ICE40` and `NEXTPNR_ECP5` name the tools where they are not on the PATH.

mod fit;
mod place;

use place::{Bench, DEVICES, Device, Result};
use timing_adder::{Algorithm, Circuit, Format, Options, Port};

const WIDTHS: [usize; 6] = [16, 24, 32, 48, 64, 128];

/// A datapath with its one output `y`, and the same in Verilog.
struct Case {
    name: String,
    inputs: String,
    bits: usize,
    formula: &'static str,
}

impl Case {
    fn new(inputs: &str, width: usize, bits: usize, formula: &'static str) -> Self {
        let inputs: Vec<String> = inputs.chars().map(|name| format!("{name}: u{width}")).collect();
        Self { name: format!("`{formula}`, {width} bits"), inputs: inputs.join(", "), bits, formula }
    }

    fn options(&self, device: &Device) -> Options {
        Options::new().datapath(format!("{} => y: u{} = {}", self.inputs, self.bits, self.formula)).fpga(device.fpga)
    }
}

fn cases() -> Vec<Case> {
    let others = [
        Case::new("ab", 64, 64, "a - b"),
        Case::new("ab", 64, 1, "a < b"),
        Case::new("a", 64, 64, "a + 1"),
        Case::new("abcdef", 16, 19, "a + b + c + d + e + f"),
        Case::new("ab", 16, 32, "a * b"),
    ];
    WIDTHS.into_iter().map(|width| Case::new("ab", width, width + 1, "a + b")).chain(others).collect()
}

/// `circuit` with a wire for each input, or in its place the Verilog `formula`.
fn bench(circuit: &Circuit, formula: Option<&str>) -> Result<Bench> {
    let (netlist, mut body, mut inputs) = (circuit.netlist(), String::new(), 0);
    for port in netlist.inputs() {
        body += &format!("wire [{0}-1:0] {1} = fed[{inputs} +: {0}];\n", port.width(), port.name());
        inputs += port.width();
    }
    let pins: String = netlist.inputs().iter().map(|port| format!(".{0}({0}), ", port.name())).collect();
    let clock = if circuit.latency() > 0 { ".clock(clock), " } else { "" };
    body += &formula
        .map_or(format!("ours ours ({clock}{pins}.y(result));"), |formula| format!("assign result = {formula};"));
    let modules = circuit.export(Format::Verilog, Some("ours"))?.to_string();
    Ok(Bench { modules, body, inputs, outputs: netlist.outputs().iter().map(Port::width).sum() })
}

/// Places `bench`, and prints its row beside the clock and the cells of its rival.
fn row(device: &Device, name: &str, (circuit, bench): (&Circuit, &Bench), rival: &Bench) -> Result<()> {
    let (ours, rival) = std::thread::scope(|scope| {
        let rival = scope.spawn(|| device.place(rival));
        (device.place(bench), rival.join().expect("placing does not panic"))
    });
    let (ours, rival, figures) = (ours?, rival?, circuit.fpga_figures().ok_or("it is not for an FPGA")?);
    let (gain, error) = (ours.megahertz / rival.megahertz, figures.delay * ours.megahertz / 10.0 - 100.0);
    let (ours, rival) =
        (format!("{:.0}/{}", ours.megahertz, ours.cells), format!("{:.0}/{}", rival.megahertz, rival.cells));
    let form = if figures.is_plain { ", the plain form" } else { "" };
    println!("| {} | {name} | {rival} | {ours}{form} | {gain:.2} | {error:+.0}% |", device.fpga);
    Ok(())
}

fn compare(device: &Device) -> Result<()> {
    for case in cases() {
        let circuit = case.options(device).build()?;
        row(device, &case.name, (&circuit, &bench(&circuit, None)?), &bench(&circuit, Some(case.formula))?)?;
    }
    let wide = Case::new("ab", 128, 129, "a + b");
    let circuit = wide.options(device).stages(4).build()?;
    row(
        device,
        &format!("{}, in 4 stages", wide.name),
        (&circuit, &bench(&circuit, None)?),
        &bench(&circuit, Some(wide.formula))?,
    )?;
    compare_late(device)
}

/// The low bits of `a` come out of a plain adder. The rival is built for equal times.
fn compare_late(device: &Device) -> Result<()> {
    const LATE_BITS: usize = 32;
    const WIDTH: usize = 64;
    let before = Case::new("ab", LATE_BITS, LATE_BITS, "a + b").options(device).algorithm(Algorithm::Ripple).build()?;
    let mut times = before.fpga_figures().ok_or("it is not for an FPGA")?.output_times.clone();
    times.resize(WIDTH, 0.0);
    let options = Case::new("ab", WIDTH, WIDTH + 1, "a + b").options(device);
    let behind_adder = |circuit: &Circuit| {
        let body = format!(
            "(* keep *) wire [{LATE_BITS}-1:0] late = fed[0 +: {LATE_BITS}] + fed[2*{WIDTH} +: {LATE_BITS}];
  ours ours (.a({{fed[{WIDTH}-1:{LATE_BITS}], late}}), .b(fed[{WIDTH} +: {WIDTH}]), .y(result));"
        );
        bench(circuit, None).map(|bench| Bench { body, inputs: 2 * WIDTH + LATE_BITS, ..bench })
    };
    let (timed, even) = (options.clone().arrivals_a(times).build()?, options.build()?);
    row(device, "`a + b`, 64 bits, late; against even blocks", (&timed, &behind_adder(&timed)?), &behind_adder(&even)?)
}

/// From circuits all along the fronts of the cases.
fn fit(device: &Device) -> Result<()> {
    let mut samples = fit::Samples::default();
    for case in cases() {
        for circuit in case.options(device).front()?.iter().step_by(2) {
            let placed = device.place(&bench(circuit, None)?)?;
            placed.reports.iter().for_each(|report| samples.add(report, &placed.design));
        }
    }
    println!("{}: {}", device.fpga, samples.row());
    Ok(())
}

fn main() -> Result<()> {
    let has = |word: &str| std::env::args().any(|argument| argument == word);
    let is_named = |device: &Device| has(&device.fpga.to_string());
    let mut devices = DEVICES.iter().filter(|device| is_named(device) || !DEVICES.iter().any(is_named));
    devices.try_for_each(if has("fit") { fit } else { compare })
}
