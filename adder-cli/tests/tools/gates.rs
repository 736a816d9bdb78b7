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
        desk.check_every_format(options);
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

#[test]
#[ignore = "needs iverilog and verilator"]
fn the_testbench_computes_each_operator_of_the_language_by_verilogs_own() {
    let text = "a:i7,b:u5,s:u3=>p=a/-3+a%5,q=a.rem_euclid(6)^(a<<s)&(a>>s)|b,r=[a,b,-4,b.reverse_bits()][s[1..3]],t=a.leading_zeros()";
    let desk = Desk::new();
    desk.ours(&format!("generate --datapath {text} --name all -o all.v"));
    desk.lint("all.v");
    desk.simulate(&format!("--datapath {text}"), "all", "all.v");
}
