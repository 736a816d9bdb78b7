//! Random designs under random constraints, against OpenSTA.

use serde_json::Value;

use crate::author::{Author, Grammar};
use crate::cells::desk_with_library;

const SEEDS: u64 = 160;
/// In ns. Our model of a resistive wire is simpler than OpenSTA's.
const TOLERANCE: f64 = 0.01;
const WIRE_LOADS: &str =
    "wire_load (small) { capacitance : 0.002; resistance : 0.05; slope : 1; fanout_length (1, 1); }
    wire_load (big) { capacitance : 0.01; resistance : 0.02; slope : 2; fanout_length (1, 1); }
    default_operating_conditions";

const HEAD: &str = "module top (input clk, other, rst, mode, input [2:0] a, input [0:-1] b, inout [1:0] io, output reg [2:0] y, output [2:0] z, output w);
  reg [2:0] p, q; wire kept;
  BUFX2 keeper (.A(p[0] ^ a[1]), .Y(kept));
";
/// A design has one of each.
const PARTS: [&[&str]; 6] = [
    &[
        "always @(posedge clk) p <= a + b;",
        "always @(posedge clk or posedge rst) if (rst) p <= 1; else p <= p + a;",
        "always @(negedge clk) p <= mode ? a : io;",
    ],
    &[
        "always @(posedge clk) q <= p - a;",
        "always @(posedge other) q <= p ^ {kept, io};",
        "always @* if (clk) q = p + a;",
        "always @* if (!clk) q = p * a;",
        "reg half; always @(posedge clk) half <= !half; always @(posedge half) q <= p + 1;",
        "wire gated = clk & (p == a); always @(posedge gated) q <= a;",
        "wire gated; AND2X1 gate (.A(clk), .B(p[1] ^ mode), .Y(gated)); always @(posedge gated) q <= q + p;",
    ],
    &[
        "always @(posedge clk) y <= p + q + kept;",
        "always @(negedge other) y <= mode ? q : p * q;",
        "always @(posedge other or negedge rst) if (!rst) y <= 0; else y <= y + q;",
    ],
    &["assign z = a + b;", "assign z = mode ? p + q : a;", "assign z = q + kept;"],
    &["assign w = !clk;", "assign w = kept & mode;", "assign w = 1'b0;", "assign w = io[0];"],
    &["assign io = p[2] ? q[1:0] : 2'bz;", "assign io = 2'bz;", "assign io = p[1:0] + b;"],
];

const GRAMMAR: Grammar = &[
    ("c", "c|c|d|v"),
    ("e", "||| -rise| -fall| -max| -min"),
    ("g", "|| -rise| -fall"),
    ("i", "[get_ports a*]|[get_ports {b[-1]}]|mode|rst|[get_ports io*]|[get_ports {a[1] b*}]"),
    ("o", "[get_ports y*]|[get_ports z*]|w|[get_ports io*]|[all_outputs]|[get_ports {z[2]}]"),
    (
        "R",
        "[get_cells p_reg*]|[get_cells q_reg*]|[get_cells y_reg*]|[get_cells {p_reg[0] y_reg[2]}]\
    |[all_registers]",
    ),
    ("K", "[get_pins p_reg*/CLK]|[get_pins q_reg*/CLK]|[get_pins {y_reg[2]/CLK}]"),
    ("D", "[get_pins p_reg*/D]|[get_pins y_reg*/D]|[get_pins q_reg*/D]|[all_registers -data_pins]"),
    (
        "f",
        "-from @i|-from @R|-from @K|-from [get_clocks @c]|-rise_from [get_clocks @c]|-fall_from @i\
    |-from [all_inputs]",
    ),
    ("t", "-to @o|-to @R|-to @D|-to [get_clocks @c]|-fall_to [get_clocks @c]|-rise_to @D|-fall_to @o"),
    (
        "h",
        "-through @i|-through @o|-through [get_pins keeper/Y]|-through [get_pins p_reg*/Q]\
    |-rise_through [get_pins q_reg*/Q]|-through [get_cells keeper]\
    |-through [get_pins p_reg*/Q] -through [get_pins keeper/A]|-through [get_nets mode]",
    ),
    ("p", "@f|@t|@f @t|@f @t|@h|@f @h|@h @t|@t@g"),
    ("l", "-early|-late"),
];

/// A file starts with one of each.
const CLOCKS: [&str; 5] = [
    "create_clock -name c -period [expr 1 + @n] [get_ports clk]\
    |create_clock -name c -period 1 -waveform {0.1 0.7} clk",
    "create_clock -name d -period 2 [get_ports other]\
    |create_clock -name d -period [expr 1 + @n] -waveform {0.2 0.9} other\
    |create_generated_clock -name d -source clk -divide_by 2 other\
    |create_generated_clock -name d -source clk -multiply_by 3 other\
    |create_generated_clock -name d -source clk -edges {2 4 6} other\
    |create_generated_clock -name d -source clk -divide_by 1 -invert other",
    "create_clock -name v -period 2 -waveform {@n 1.5}|create_clock -name v -period 1",
    "set_input_delay -clock @c @n [all_inputs]|set_input_delay -clock c @n {a b mode}|set_input_delay -clock @c @n @i",
    "set_output_delay -clock @c @n [all_outputs]|set_output_delay -clock c @n @o",
];
const COMMANDS: &str = "set_input_delay -clock @c@e -add_delay @n @i|set_input_delay -clock @c -clock_fall @n @i|set_input_delay @n @i\
    |set_output_delay -clock @c@e -add_delay @n @o|set_output_delay -clock @c -clock_fall -@n @o\
    |set_clock_uncertainty @n [get_clocks @c]|set_clock_uncertainty @n [get_ports clk]\
    |set_clock_uncertainty -setup @n @K|set_clock_uncertainty @n -rise_from @c -to @c\
    |set_clock_uncertainty @n -from @c -fall_to @c|set_clock_latency@e @n [get_clocks @c]\
    |set_clock_latency -source @l @n [get_clocks @c]|set_clock_latency -source@e @n [get_ports clk]\
    |set_clock_latency@e @n @K|set_clock_latency @n [get_ports other]|set_clock_transition@e @n [get_clocks c]\
    |set_propagated_clock [get_clocks c]\
    |set_propagated_clock [all_clocks]; set_driving_cell -lib_cell INVX1 clk; set_timing_derate -late 1.1; set_timing_derate -early 0.9\
    |set_driving_cell -lib_cell INVX1@e [all_inputs]|set_driving_cell -lib_cell BUFX2 @i\
    |set_input_transition@e @n [all_inputs]|set_load [expr @n / 10] @o|set_timing_derate -late [expr 1 + @n]\
    |set_timing_derate -early [expr 1 - @n / 2]|set_timing_derate -late -cell_check [expr 1 + @n]\
    |set_timing_derate -late -data@g -cell_delay [expr 1 + @n]|set_timing_derate @l -clock [expr 1 + @n]\
    |set_timing_derate -late [expr 1 + @n] @R|set_false_path @p|set_false_path @p|set_multicycle_path 2 @p\
    |set_multicycle_path -setup -start 3 @p|set_max_delay @n @p|set_max_delay [expr 1 + @n] @p\
    |set_max_delay -ignore_clock_latency @n @p|set_min_delay @n @p|set_clock_groups -asynchronous -group c -group d\
    |set_clock_groups -logically_exclusive -group @c|set_case_analysis 0 mode|set_case_analysis 1 mode\
    |set_case_analysis 1 [get_pins {p_reg[1]/Q}]|set_logic_zero @i|set_disable_timing [get_cells keeper]\
    |set_disable_timing @i|set_disable_timing @K|set_disable_timing @D|set_disable_timing -from CLK -to Q @R\
    |set_clock_gating_check -setup @n|set_max_time_borrow @n [get_clocks c]|set_wire_load_model -name small\
    |set_wire_load_model -name big|set_units -time ns -capacitance fF|create_clock -name e -period 1.5 -add clk\
    |if {[llength [get_cells -quiet half_reg]]} { create_generated_clock -name h -source [get_pins half_reg/CLK] -divide_by 2 [get_pins half_reg/Q] }";
/// What the mixes may be refused for.
const REFUSALS: [&str; 5] = [
    "set_propagated_clock is not",
    "no latch can be disabled",
    "-master_clock",
    "reach the latch",
    "set_clock_latency -source",
];

#[test]
#[ignore = "needs yosys, opensta and qflow-tech-osu018"]
fn the_slack_is_that_of_opensta() {
    let (desk, mut compared) = (desk_with_library(), 0);
    desk.write("wires.lib", &desk.read("cells.lib").replacen("default_operating_conditions", WIRE_LOADS, 1));
    desk.write("time.tcl", "read_liberty wires.lib; read_verilog netlist.v; link_design top\nread_sdc top.sdc\nreport_worst_slack -digits 4");
    for seed in 0..SEEDS {
        let mut author = Author::new(seed, GRAMMAR);
        let design = format!("{HEAD}{}\nendmodule\n", PARTS.map(|own| own[author.below(own.len())]).join("\n"));
        let commands = CLOCKS.into_iter().chain(std::iter::repeat_n(COMMANDS, 2 + author.below(7)));
        let file: String = commands.map(|own| author.write(own) + "\n").collect();
        desk.write("top.v", &design);
        desk.write("top.sdc", &file);
        let line = "optimize top.v --top top --liberty wires.lib --sdc top.sdc --effort low -o netlist.v --json";
        let (is_taken, printed) = desk.attempt(env!("CARGO_BIN_EXE_timing-adder"), &Vec::from_iter(line.split(' ')));
        if !is_taken {
            assert!(REFUSALS.iter().any(|own| printed.contains(own)), "{seed}: {printed}{design}{file}");
            continue;
        }
        let ours = serde_json::from_str::<Value>(printed.lines().next().unwrap()).unwrap()["slack"].as_f64();
        // OpenSTA crashes on a few.
        let report = desk.attempt("sta", &["-no_splash", "-exit", "time.tcl"]).1;
        let Some(theirs) = report.lines().find_map(|line| line.strip_prefix("worst slack ")) else { continue };
        let theirs = theirs.parse::<f64>().ok().filter(|slack| *slack < 1e20);
        let is_same = ours.zip(theirs).map_or(ours == theirs, |(ours, theirs)| (ours - theirs).abs() < TOLERANCE);
        assert!(is_same, "{seed}: {ours:?} against {theirs:?}\n{design}{file}");
        compared += 1;
    }
    assert!(compared > SEEDS * 3 / 4, "{compared}");
}
