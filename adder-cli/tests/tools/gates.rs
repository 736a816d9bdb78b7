//! The command's Verilog, VHDL and BLIF.

use serde_json::Value;

use crate::{Desk, WIDTHS};

#[test]
#[ignore = "needs yosys, iverilog and verilator"]
fn adders_are_proved_simulated_linted_and_as_deep_as_reported() {
    let desk = Desk::new();
    let others = ["held-spirkl", "ripple", "sklansky", "kogge-stone", "brent-kung", "han-carlson"]
        .map(|name| (33, format!("--algorithm {name}")));
    let bounded = ["--max-fanout 2", "--max-fanout 3 --algorithm held-spirkl"].map(|options| (21, options.to_string()));
    for (width, options) in WIDTHS.map(|width| (width, String::new())).into_iter().chain(others).chain(bounded) {
        let options = format!("--width {width} {options}");
        desk.ours(&format!("generate {options} -o adder.v"));
        desk.prove_sum("read_verilog adder.v", "timing_adder", width);
        desk.simulate(&options, "timing_adder", "adder.v");
        desk.lint("adder.v");
        let report: Value = serde_json::from_str(&desk.ours(&format!("report --json {options}"))).unwrap();
        assert_eq!(
            desk.depth_and_gates("adder.v"),
            (report["delay"].as_u64().unwrap(), report["gates"].as_u64().unwrap()),
            "{options}"
        );
    }
}

#[test]
#[ignore = "needs yosys, iverilog, verilator and ghdl"]
fn every_op_in_every_format() {
    let desk = Desk::new();
    for options in [
        "--width 1 --overflow",
        "--arrivals 0,1,2,3,4,5,5,4,3,2,1 --carry-in --cin-arrival 7 --model loaded",
        "--width 9 --op subtract --overflow",
        "--width 12 --op add-sub --carry-in --overflow --max-fanout 3",
        "--width 20 --op carry",
        "--width 1 --op multiply",
        "--width 11 --width-b 6 --op multiply --signed",
        "--width 5 --width-c 12 --width-out 12 --op multiply-add",
        "--widths 9,1,4,4 --op sum --signed",
    ] {
        for ending in ["v", "vhd", "blif"] {
            desk.ours(&format!("generate {options} --name dut -o dut.{ending}"));
        }
        desk.lint("dut.v");
        desk.simulate(options, "dut", "dut.v");

        assert_eq!(desk.run("ghdl", "-a --std=93c -Werror dut.vhd"), "");
        assert!(desk.attempt("sh", &["-c", "ghdl --synth --std=93c --out=verilog dut > from_vhdl.v"]).0);
        desk.simulate(options, "dut", "from_vhdl.v");

        // ABC reads the arrival times, which Yosys does not.
        assert!(desk.attempt("yosys-abc", &["-c", "read_blif -n dut.blif; write_blif from_abc.blif"]).0);
        let from_abc = desk.read("from_abc.blif");
        assert!(!options.contains("--cin-arrival 7") || from_abc.contains(".input_arrival cin 7 7"), "{from_abc}");
        let is_timing = |line: &&str| {
            [".input_arr", ".default_", ".and_gate", ".output_req"].iter().any(|start| line.starts_with(start))
        };
        desk.write("plain.blif", &from_abc.lines().filter(|line| !is_timing(line)).collect::<Vec<_>>().join("\n"));
        desk.yosys("read_blif -wideports plain.blif; write_verilog from_blif.v");
        desk.simulate(options, "dut", "from_blif.v");
    }
}

#[test]
#[ignore = "needs iverilog"]
fn the_testbench_fails_on_a_wrong_adder() {
    let desk = Desk::new();
    for width in [4, 40] {
        desk.write("adder.v", &desk.ours(&format!("generate --width {width}")).replacen(" | ", " & ", 1));
        desk.ours(&format!("generate --width {width} --format testbench -o tb.v"));
        desk.run("iverilog", "-o tb tb.v adder.v");
        let (succeeded, printed) = desk.attempt("vvp", &["tb"]);
        assert!(!succeeded && printed.starts_with("FAIL: a="), "{printed}");
    }
}

#[test]
#[ignore = "needs iverilog and verilator"]
fn two_adders_of_one_width_in_one_design() {
    let desk = Desk::new();
    desk.ours("generate --width 12 --max-fanout 2 --algorithm sklansky --name first -o first.v");
    desk.ours("generate --width 12 --max-fanout 2 --algorithm held-spirkl --name second -o second.v");
    let ports = "input [11:0] a, input [11:0] b, output [11:0] sum, output cout";
    let body = "wire [12:0] x, y; first f (a, b, x[11:0], x[12]); second s (a, b, y[11:0], y[12]); assign {cout, sum} = x == y ? x : 0;";
    desk.write("both.v", &format!("module both ({ports});\n{body}\nendmodule\n"));
    desk.lint("both.v first.v second.v");
    desk.simulate("--width 12", "both", "both.v first.v second.v");
}
