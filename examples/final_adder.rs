//! The 32-bit adder behind a multiplier, whose middle bits come late.
//!
//! Simulates it, sets it beside the classic adders, and writes `final_adder.v`.

use timing_adder::hdl::{CircuitBlock, Testbench};
use timing_adder::rust_hdl::prelude::{Block, generate_verilog};
use timing_adder::{Algorithm, Options, timing_adder};

const ARRIVALS: [u32; 32] =
    [1, 1, 3, 4, 5, 6, 7, 8, 9, 10, 10, 11, 12, 12, 13, 13, 13, 14, 14, 14, 13, 13, 13, 12, 12, 11, 10, 9, 8, 6, 4, 1];

timing_adder!(struct FinalAdder, arrivals = ARRIVALS);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let report = Testbench::new().run(FinalAdder::default())?;
    println!("Simulated in RustHDL: {report}\n");
    if !report.passed() {
        return Err("the simulation failed".into());
    }

    let mut adder = FinalAdder::default();
    println!("{:<16}{:>6}{:>7}{:>9}", "adder", "delay", "gates", "fan-out");
    let row = |name: &str, delay, gates, fanout| println!("{name:<16}{delay:>6}{gates:>7}{fanout:>9}");
    row("timing_adder!", FinalAdder::delay(), FinalAdder::gates(), adder.netlist().max_fanout());
    for &algorithm in Algorithm::ALL.iter().filter(|&&algorithm| algorithm != Algorithm::Auto) {
        let other = Options::new().arrivals(ARRIVALS).algorithm(algorithm).build()?;
        row(&algorithm.to_string(), other.delay(), other.gates(), other.netlist().max_fanout());
    }

    adder.connect_all();
    std::fs::write("final_adder.v", generate_verilog(&adder))?;
    println!("\nWrote final_adder.v");
    Ok(())
}
