//! Our readings of constraints and reports, against OpenSTA's.

use serde_json::Value;

use crate::Desk;
use crate::author::{Author, Grammar};
use crate::cells::desk_with_library;

const WIDTH: usize = 4;

const GRAMMAR: Grammar = &[
    ("b", "0|1|2|3"),
    ("t", "@n|$late|[expr {$period * 0.0@b}]|$t(x)|[twice @n]|[lindex {@n @n} end]|$::env(LATE)"),
    ("c", "c|c|[get_clocks c]|v|c -clock_fall"),
    ("e", "||| -rise| -fall| -max| -min"),
    ("a", "| -add_delay"),
    ("i", "a|b|{a[@b] b[@b]}|[get_ports {b[*]}]|[get_ports a\\[@b\\]]|$data|[get_ports {*[@b]}]|$some"),
    ("o", "[all_outputs]|sum|cout|[get_ports {sum[@b]}]"),
];

fn file(seed: u64, commands: &str) -> String {
    let head = "set period 10; create_clock -name c -period $period; create_clock -name v -period 20 -waveform {@n 9}
        set late @n; set t(x) @n; set ::env(LATE) @n; set some a; proc twice {x} { expr {2 * $x} }
        set data [lsearch -all -inline -not -exact [all_inputs] [get_ports {a[@b]}]]
        set_input_delay -clock c @t [all_inputs]; set_output_delay -clock c @n [all_outputs]\n";
    let mut author = Author::new(seed, GRAMMAR);
    author.write(head) + &(0..8).map(|_| author.write(commands) + "\n").collect::<String>()
}

const DELAYS: &str = "set_input_delay -clock @c -add_delay@e @t @i|set_input_delay -clock @c @t @i|set_input_delay -clock c@a @t @i\
    |for {set i 0} {$i < @b} {incr i} { set_input_delay -clock @c [expr {$i * @n}] [get_ports \"b\\[$i\\]\"] }\
    |foreach p [all_inputs] { if {[string match b*@b* [get_full_name $p]]} { lappend some $p } }\
    |if {$late > @n} { set late @n; set ::env(LATE) @n } else { array set t {x @n} }|lassign {@n @n} late t(x)\
    |set_clock_latency -source@e @n [get_clocks v]|set_clock_latency@e @n [get_clocks c]";
const SURROUNDINGS: &str = "set_input_delay -clock c@e -add_delay @t @i|set_load [expr @n / 4] @o|set_load [expr @n / 9] @i\
    |set_driving_cell -lib_cell INVX1@e @i|set_driving_cell -lib_cell DFFPOSX1 -pin Q @i|set_input_transition@e @n @i\
    |set_driving_cell -lib_cell NAND2X1 -from_pin B -input_transition_rise @n -input_transition_fall @n @i|set_drive @n @i\
    |set_output_delay -clock @c @t @o|set_clock_uncertainty @n [get_clocks c]|set_clock_latency -source@e @n [get_clocks v]\
    |set_multicycle_path 2 -to @o|set_max_delay 7@b -from [all_inputs] -to @o\
    |set_timing_derate -late [expr 1 + @n]|set_false_path -through {a[@b]} -to @o|set_max_delay 8 -through {b[@b]}\
    |set_clock_uncertainty @n -rise_from c -to v|set_multicycle_path 2 -from {a[@b]}";

/// Runs `commands` on `mapped.v` under `test.sdc`.
fn opensta(desk: &Desk, commands: &str) -> String {
    let head = "read_liberty cells.lib; read_verilog mapped.v; link_design timing_adder; read_sdc test.sdc";
    desk.write("run.tcl", &format!("{head}\nset sta_report_default_digits 4\n{commands}\n"));
    let printed = desk.run("sta", "-no_splash -exit run.tcl");
    assert!(!printed.contains("Error"), "{printed}\n{}", desk.read("test.sdc"));
    printed
}

fn report(desk: &Desk, options: &str) -> Value {
    desk.ours(&format!("report --width {WIDTH} --effort low {options} -o report.json"));
    serde_json::from_str(&desk.read("report.json")).unwrap()
}

fn arrivals(report: &Value) -> Vec<f64> {
    ["arrivals_a", "arrivals_b"]
        .iter()
        .flat_map(|key| report[key].as_array().unwrap())
        .map(|time| time.as_f64().unwrap())
        .collect()
}

#[test]
#[ignore = "needs opensta and qflow-tech-osu018"]
fn generated_input_delays_are_read_as_opensta_reads_them() {
    let desk = desk_with_library();
    desk.ours(&format!("generate --width {WIDTH} --effort low --liberty cells.lib -o mapped.v"));
    for seed in 0..100 {
        desk.write("test.sdc", &file(seed, DELAYS));
        let ours = arrivals(&report(&desk, "--arrivals-file test.sdc --gate-delay 0.0001 --algorithm ripple"));
        let bits =
            ["a", "b"].map(|port| (0..WIDTH).map(|bit| format!("{{{port}[{bit}]}} ")).collect::<String>()).concat();
        let source = concat!("source ", env!("CARGO_MANIFEST_DIR"), "/../scripts/pin_times.tcl");
        let printed = opensta(&desk, &format!("{source}\nforeach pin {{{bits}}} {{ puts [latest_arrival $pin] }}"));
        let theirs: Vec<f64> = printed.lines().filter_map(|line| line.parse().ok()).collect();
        // All differ by the least offset of a clock.
        let offsets: Vec<f64> = ours.iter().zip(&theirs).map(|(gates, ns)| ns - gates * 1e-4).collect();
        let is_same = offsets.len() == 2 * WIDTH && offsets.iter().all(|offset| (offset - offsets[0]).abs() < 3e-4);
        assert!(is_same && offsets[0] > -3e-4, "{ours:?} against {theirs:?}:\n{}", desk.read("test.sdc"));
    }
}

#[test]
#[ignore = "needs opensta and qflow-tech-osu018"]
fn generated_surroundings_give_the_slacks_of_opensta() {
    let (desk, mut compared) = (desk_with_library(), 0);
    for seed in 0..40 {
        desk.write("test.sdc", &file(seed, SURROUNDINGS));
        let options = "--liberty cells.lib --sdc test.sdc";
        let line = format!("generate --width {WIDTH} --effort low {options} -o mapped.v");
        let (is_met, printed) = desk.attempt(env!("CARGO_BIN_EXE_timing-adder"), &line.split(' ').collect::<Vec<_>>());
        if !is_met {
            assert!(printed.contains("`--sdc` asks for"), "{printed}");
            continue;
        }
        let (ours, theirs) = (report(&desk, options), opensta(&desk, "report_checks -format end -group_count 99"));
        for output in ours["outputs"].as_array().unwrap() {
            let rows = theirs.lines().filter(|row| row.starts_with(&format!("{} ", output["name"].as_str().unwrap())));
            let slack =
                rows.map(|row| row.split_whitespace().nth(4).unwrap().parse().unwrap()).fold(f64::INFINITY, f64::min);
            let error = (output["slack"].as_f64().unwrap() - slack).abs();
            assert!(
                error < 0.02 * output["time"].as_f64().unwrap(),
                "{output} against {slack}:\n{}",
                desk.read("test.sdc")
            );
        }
        compared += 1;
    }
    assert!(compared >= 20, "{compared}");
}

#[test]
#[ignore = "needs opensta and qflow-tech-osu018"]
fn whole_paths_are_read_as_their_endpoints_are() {
    let desk = desk_with_library();
    desk.write("test.sdc", &file(1, "set_load @n @o"));
    desk.ours(&format!("generate --width {WIDTH} --effort low --liberty cells.lib -o mapped.v"));
    let read = |format: &str| {
        desk.write("paths.rpt", &opensta(&desk, &format!("report_checks -group_count 99 {format}")));
        arrivals(&report(&desk, "--arrivals-file paths.rpt --ports sum,sum --gate-delay 0.0001"))
    };
    let endpoints = read("-format end");
    for format in [
        "",
        "-path_delay min_max -endpoint_count 3",
        "-format full_clock_expanded -fields {net slew capacitance input_pin}",
    ] {
        assert_eq!(read(format), endpoints, "{format}");
    }
}

#[test]
#[ignore = "needs opensta and qflow-tech-osu018"]
fn a_pipeline_has_the_clock_transition_and_the_derate_of_its_file() {
    let desk = desk_with_library();
    let file = |period: f64| {
        format!(
            "create_clock -name c -period {period} clock; set_clock_transition 0.5 [get_clocks c]; set_timing_derate -late 1.2
             set_input_delay -clock c 0 {{a b}}; set_output_delay -clock c 0 [all_outputs]; set_load 0.02 [all_outputs]\n"
        )
    };
    desk.write("test.sdc", &file(9.0));
    let options = "--stages 3 --liberty cells.lib --sdc test.sdc";
    desk.ours(&format!("generate --width {WIDTH} --effort low {options} -o mapped.v"));
    desk.write("test.sdc", &file(report(&desk, options)["delay"].as_f64().unwrap()));
    let printed = opensta(&desk, "report_worst_slack");
    let slack: f64 = printed.lines().find_map(|line| line.strip_prefix("worst slack ")?.parse().ok()).expect(&printed);
    assert!(slack.abs() < 0.005, "{slack}");
}
