//! An SDC file on a whole design means what it means to OpenSTA.

use super::{optimize, worst_slack};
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
fn what_a_file_leaves_untimed_or_cannot_have_is_told() {
    let desk = desk_with_library();
    desk.write("top.v", DESIGN);
    desk.write("top.sdc", "create_clock -period 9 clk\nset_dont_use XOR*\nset_false_path -to [get_cells nothing*]\nset_false_path -through [get_nets core/*]\n");
    let printed = desk.ours("optimize top.v --top top --liberty wired.lib --sdc top.sdc --effort low -o netlist.v");
    for warning in [
        "no input delay for 18 bits",
        "no output delay for 32 bits",
        "no clock for 24 registers",
        "\"nothing*\" names no port",
        "line 4: set_false_path is passed over",
    ] {
        assert!(printed.contains(warning), "{warning}: {printed}");
    }
    assert!(!desk.read("netlist.v").contains("XOR2"));
}
