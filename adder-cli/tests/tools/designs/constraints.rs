//! An SDC file on a whole design means what it means to OpenSTA.

use super::{optimize, refusal, worst_slack};
use crate::cells::desk_with_library;

const DESIGN: &str = "module slow (input clk, enable, input [7:0] a, b, output reg [15:0] product);
  reg [7:0] p, q;
  always @(posedge clk) if (enable) {p, q, product} <= {a, b, 16'd0 + p * q};
endmodule
module top (input clk, other, enable, input [7:0] a, b, output [15:0] product, output reg [7:0] count, output [7:0] sum);
  reg half; reg [7:0] seen, lazy;
  slow core (clk, enable, a, b, product);
  always @(posedge other) {count, seen} <= {count + seen, product[7:0] ^ product[15:8]};
  always @(posedge clk) half <= !half;
  always @(posedge half) lazy <= lazy * 8'd13 + 8'd7;
  assign sum = lazy + a;
endmodule";

const COMMON: &str = "create_clock -name fast -period 1.5 [get_ports clk]
create_clock -name other -period 1.4 [get_ports other]
create_generated_clock -name half -source [get_ports clk] -divide_by 2 [get_pins half_reg/Q]
set_input_delay -clock fast 0.2 [get_ports {enable a* b*}]
set_driving_cell -lib_cell BUFX2 [get_ports {enable a* b*}]
set_output_delay -clock fast 0.1 [get_ports {product* sum*}]
set_output_delay -clock other 0.3 [get_ports count*]
set_load 0.02 [all_outputs]
";
const APART: &str = "set_clock_groups -asynchronous -group {fast half} -group other\n";
const TWO_CYCLES: &str =
    "set_multicycle_path 2 -setup -from [get_cells {core/p_reg* core/q_reg*}] -to [get_cells core/product_reg*]\n";

#[test]
#[ignore = "needs yosys, opensta and qflow-tech-osu018"]
fn clocks_and_exceptions_give_the_slack_of_opensta() {
    let desk = desk_with_library();
    desk.write("top.v", DESIGN);
    let cases = [
        (true, format!("{APART}{TWO_CYCLES}set_clock_uncertainty 0.05 [all_clocks]")),
        (true, "set_false_path -from [get_clocks fast] -to [get_clocks other]\nset_false_path -to [get_cells core/product_reg*]\nset_false_path -from [get_pins lazy_reg*/CLK] -to [get_ports sum*]".to_string()),
        (false, APART.to_string()),
        (false, TWO_CYCLES.to_string()),
        (false, format!("{APART}{TWO_CYCLES}set_max_delay 0.4 -from [get_ports a*] -to [get_ports sum*]")),
        (false, format!("{APART}{TWO_CYCLES}set_clock_latency 1.0 [get_clocks half]")),
    ];
    for (is_met, exceptions) in cases {
        desk.write("top.sdc", &format!("{COMMON}{exceptions}\n"));
        let report = optimize(&desk, "top.v --top top --liberty wired.lib --sdc top.sdc --effort low");
        let (ours, theirs) =
            (report["slack"].as_f64().unwrap(), worst_slack(&desk, "read_liberty wired.lib", "read_sdc top.sdc"));
        assert!((ours - theirs).abs() < 0.03 && (ours >= 0.0) == is_met, "{exceptions}: {ours} against {theirs}");
    }
}

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn what_a_file_leaves_untimed_is_told() {
    let desk = desk_with_library();
    desk.write("top.v", DESIGN);
    desk.write("top.sdc", "create_clock -period 9 clk\nset_dont_use XOR*\nset_false_path -to [get_cells nothing*]\n");
    let printed = desk.ours("optimize top.v --top top --liberty wired.lib --sdc top.sdc --effort low -o netlist.v");
    for warning in [
        "no input delay for 18 bits",
        "no output delay for 32 bits",
        "no clock for 24 registers",
        "\"nothing*\" names no",
    ] {
        assert!(printed.contains(warning), "{warning}: {printed}");
    }
    assert!(!desk.read("netlist.v").contains("XOR2"));
}

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn what_cannot_be_honoured_is_refused_by_name() {
    let desk = desk_with_library();
    desk.write(
        "top.v",
        &DESIGN.replace(
            "assign sum = lazy + a;",
            "reg [7:0] held; always @* if (clk) held = lazy + a; assign sum = held;",
        ),
    );
    for (command, name) in [
        ("set_false_path -through [get_nets n*]", "line 2: set_false_path"),
        ("set_data_check -from {a[0]} -to {a[1]} 0.1", "line 2: set_data_check"),
        ("catch {set_sense -stop_propagation [get_pins half_reg/CLK]}", "line 2: set_sense"),
        ("set_load $::env(NOT_SET_ANYWHERE) [all_outputs]", "NOT_SET_ANYWHERE"),
        ("set_frobnication 3", "set_frobnication"),
        ("create_clock -name second -period 5 -add clk", "the latch \"held_reg[0]\""),
    ] {
        desk.write("top.sdc", &format!("create_clock -period 9 clk\n{command}\n"));
        let printed = refusal(&desk, "--sdc top.sdc");
        assert!(printed.contains(name), "{command}: {printed}");
    }
}

const SMALL: &str = "module top (input clk, rst, input [3:0] x, output reg [3:0] y, output [3:0] z);
  always @(posedge clk or posedge rst) if (rst) y <= 0; else y <= y + x;
  assign z = x - y;
endmodule";

/// In the manner of the open flows' files: all from variables, and the clock found by its index.
const OF_A_FLOW: &str = "current_design top
set ::env(PERIOD) 2.5
set port [get_port clk]
create_clock {*}$port -name main -period $::env(PERIOD)
set index [lsearch [all_inputs] $port]
set others [lreplace [all_inputs] $index $index {}]
set_input_delay [expr $::env(PERIOD) / 5] -clock [get_clocks main] $others
set_output_delay [expr $::env(PERIOD) / 5] -clock [get_clocks main] [all_outputs]
set_driving_cell -lib_cell [lindex [split INVX1/Y /] 0] -pin Y [all_inputs]
set_max_fanout 10 [current_design]
set_load 0.033 [all_outputs]
set_clock_uncertainty 0.25 [get_clocks main]
set_clock_transition 0.15 [get_clocks main]
set_timing_derate -early 0.95
set_timing_derate -late 1.05
";

#[test]
#[ignore = "needs yosys, opensta and qflow-tech-osu018"]
fn the_files_of_flows_and_those_with_no_delays_give_the_slack_of_opensta() {
    let desk = desk_with_library();
    desk.write("top.v", SMALL);
    for file in [
        format!("{OF_A_FLOW}set_propagated_clock [all_clocks]"),
        format!("{OF_A_FLOW}unset_propagated_clock [all_clocks]"),
        "create_clock -period 1 clk; set_output_delay -clock clk 0.7 z; set_input_transition 0.9 x".into(),
        "create_clock -period 1 clk; set_drive 40 x".into(),
    ] {
        desk.write("top.sdc", &file);
        let ours = optimize(&desk, "top.v --top top --liberty wired.lib --sdc top.sdc --effort low")["slack"]
            .as_f64()
            .unwrap();
        let theirs = worst_slack(&desk, "read_liberty wired.lib", "read_sdc top.sdc");
        assert!((ours - theirs).abs() < 0.01, "{file}: {ours} against {theirs}");
    }
}

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn no_period_is_shorter_than_a_register_takes() {
    let desk = desk_with_library();
    desk.write("top.v", SMALL);
    for (limit, period) in [("min_period : 7;", 7.0), ("min_pulse_width_high : 4;", 8.0)] {
        let library = desk.read("cells.lib").replace("min_pulse_width_high", "unknown_attribute");
        desk.write("slow.lib", &library.replace("clock : true;", &format!("clock : true; {limit}")));
        let flags = "top.v --top top --liberty slow.lib --effort low";
        assert_eq!(optimize(&desk, flags)["period"].as_f64(), Some(period));
        assert!(
            desk.ours(&format!("optimize {flags} --period 5 -o netlist.v")).contains("is not met: \"y_reg[0]\" needs")
        );
    }
}
