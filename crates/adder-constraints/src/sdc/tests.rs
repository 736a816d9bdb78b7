use std::path::Path;

use adder_base::{Fault, Units};

use super::*;

const CLOCKS: &str = "create_clock -name c -period 10 clk\ncreate_clock -name v -period 4 -waveform {1 3}\n";

/// With or without the names of a library.
fn read_for<T>(
    library: Option<&LibraryNames>,
    text: &str,
    read: impl FnOnce(&mut Constraints) -> Result<T, Fault>,
) -> Result<T, String> {
    let buses = [Bus::new("a", Some(2), true), Bus::new("b", Some(1), true), Bus::new("y", Some(2), false)];
    let subject = SdcSubject { buses: &buses, units: Units::default(), library, inside: None, has_stages: false };
    let constraints = super::read_sdc(&format!("{CLOCKS}{text}"), Path::new("test.sdc"), subject);
    constraints.and_then(|mut constraints| read(&mut constraints)).map_err(|fault| fault.message.to_string())
}

fn on_cells<T>(text: &str, read: impl FnOnce(&mut Constraints) -> Result<T, Fault>) -> Result<T, String> {
    read_for(Some(&LibraryNames { cells: vec!["BUF1".into()], ..LibraryNames::default() }), text, read)
}

fn arrivals(text: &str) -> Result<Vec<f64>, String> {
    read_for(None, &format!("set_input_delay -clock c 1 {{a b}}\n{text}"), |constraints| {
        let arrivals = constraints.arrivals(&[0, 1])?;
        Ok([(0, 0), (0, 1), (1, 0)]
            .map(|bit| arrivals.get(&bit).map_or(-1.0, |own| own.times[0].max(own.times[1])))
            .into())
    })
}

fn warnings(constraints: &mut Constraints) -> Result<String, Fault> {
    Ok(constraints.context.remarks.warnings.iter().map(|warning| &**warning).collect::<Vec<_>>().join("\n"))
}

#[test]
fn clocks_count_from_the_earliest() {
    for (text, times) in [
        ("set_clock_latency 3 c", [1.0, 1.0, 1.0]),
        ("set_clock_latency $nothing c", [1.0, 1.0, 1.0]),
        ("set_input_delay -clock v 1 b", [1.0, 1.0, 2.0]),
        ("set_input_delay -clock c -clock_fall -add 0.5 {a[1]}", [1.0, 5.5, 1.0]),
        ("set_input_delay -clock v 1 b; set_clock_latency -source 3 [get_ports clk]", [3.0, 3.0, 1.0]),
        ("set_input_delay -clock v 1 b; set_clock_latency 3 c; set_propagated_clock [all_clocks]", [1.0, 1.0, 2.0]),
        ("set_clock_latency 2 c; set_input_delay -clock c -network_latency_included 1 b", [3.0, 3.0, 1.0]),
        (
            "create_generated_clock -name g -source clk -divide_by 2 r/Q; set_input_delay -clock g -clock_fall 0 b",
            [1.0, 1.0, 10.0],
        ),
        ("set_input_delay -clock v -min 0 b; unset_input_delay -clock c {a[0]}", [-1.0, 1.0, -1.0]),
        ("set_units -time 10ps; set_input_delay -clock c 20 b", [1.0, 1.0, 0.2]),
    ] {
        assert_eq!(arrivals(text), Ok(times.to_vec()), "{text}");
    }
}

#[test]
fn queries_find_our_bits() {
    for (ports, is_late) in [
        ("[lsearch -all -inline -not -exact [all_inputs] [get_ports {a[1]}]]", [true, false, true]),
        ("[lreplace [all_inputs] [set i [lsearch [all_inputs] [get_ports clk]]] $i]", [true; 3]),
        ("[all_inputs -no_clocks]", [true; 3]),
        ("[remove_from_collection [all_inputs] {a[0] c}]", [false, true, true]),
        ("[get_ports -regexp {a\\[[1-9]\\]}]", [false, true, false]),
        ("[get_ports -nocase B]", [false, false, true]),
        ("[get_ports * -filter {direction == input && name !~ a*}]", [false, false, true]),
        ("[filter_collection [all_inputs] {full_name =~ *0] || name == b}]", [true, false, true]),
        ("[lmap p [all_inputs] {if {[get_name $p] ne {a[1]}} continue; set p}]", [false, true, false]),
        ("[list [get_ports b] {rst a?0?}]", [true, false, true]),
    ] {
        let times = is_late.map(|is_late| if is_late { 2.0 } else { 1.0 }).to_vec();
        assert_eq!(
            arrivals(&format!("set_input_delay -clock c [expr [get_property c period] / 5] {ports}")),
            Ok(times),
            "{ports}"
        );
    }
}

#[test]
fn doubt_is_an_error_on_our_ports_alone() {
    for (command, words) in [
        ("set_input_delay $nothing", "not set"),
        ("if {$nothing} {set_input_delay 2 PORT}; list", "may or may not hold"),
        ("set_input_delay -reference_pin clk 2", "\"-reference_pin\" is not supported"),
    ] {
        let on = |port: &str| arrivals(&format!("{} {port}", command.replace("PORT", port)));
        assert!(on("b").unwrap_err().contains(words) && on("rst") == Ok(vec![1.0; 3]), "{command}");
    }
    assert!(arrivals("set_input_delay 2 $nothing").unwrap_err().contains("cannot be followed"));
    assert!(arrivals("in_corner slow {set_input_delay 2 b}").unwrap_err().contains("\"in_corner\""));
}

#[test]
fn what_a_file_of_arrivals_passes_over_is_named() {
    for (text, words) in [
        ("set_colour red", "test.sdc, line 3: the command \"set_colour\" is unknown"),
        ("source no/such.tcl", "source finds no file"),
        ("set_input_delay 1 [lrange [all_inputs] 1 end]", "on their order"),
    ] {
        let warnings = read_for(None, text, warnings).unwrap();
        assert!(warnings.contains(words), "{text}: {warnings}");
    }
}

#[test]
fn on_cells_what_may_change_a_slack_is_honoured_or_refused_by_name() {
    for (text, name) in [
        ("set_colour red", "set_colour"),
        ("source no/such.tcl", "no/such.tcl"),
        ("set_case_analysis 0 b", "set_case_analysis"),
        ("set_disable_timing b", "set_disable_timing"),
        ("set_load 1 $nothing", "set_load"),
        ("set_resistance 2 b", "set_resistance"),
        ("catch {unset_path_exceptions -to y}", "unset_path_exceptions"),
        ("set_wire_load_model -name absent", "absent"),
        ("set_operating_conditions hot", "set_operating_conditions"),
        ("read_spef wires.spef", "read_spef"),
        ("set sta_crpr_enabled 0", "sta_crpr_enabled"),
    ] {
        let complaint = on_cells(text, warnings).expect_err(text);
        assert!(complaint.contains(name), "{text}: {complaint}");
    }
    let elsewhere = "set_case_analysis 0 test; set_false_path -to [get_pins r/D]; set_max_area 0; report_checks";
    assert_eq!(on_cells(elsewhere, warnings), Ok(String::new()));
}

#[test]
fn deadlines_are_those_of_a_setup_check() {
    const NONE: f64 = f64::INFINITY;
    for (text, deadlines) in [
        ("", [8.0, 8.0]),
        ("set_clock_uncertainty 0.5 c; set_clock_latency 3 c", [7.5, 7.5]),
        ("set_clock_latency -min 1 c; set_clock_latency -max 2 c", [7.0, 7.0]),
        ("set_output_delay -clock v 0.25 {y[0]}", [0.75, 8.0]),
        ("set_output_delay -clock v 0 {y[0]}; set_clock_groups -asynchronous -group c", [NONE, 8.0]),
        ("set_multicycle_path 3 -to {y[1]}; set_multicycle_path -hold 2 -to y", [8.0, 28.0]),
        ("set_max_delay 5 -from [all_inputs]; set_false_path -from c -to {y[1]}", [3.0, NONE]),
        ("set_false_path -from b; set_max_delay 6 -from {a[0]} -to {y[0]}", [4.0, 8.0]),
        ("set_false_path -through {y[1]}", [8.0, NONE]),
        ("set_max_delay 9 -to y; set_max_delay 5 -from c", [7.0, 7.0]),
        ("set_max_delay 5 -to y; set_multicycle_path 3 -from {a b} -to y", [3.0, 3.0]),
        ("set_clock_uncertainty 1 c; set_clock_uncertainty 0.25 -rise_from c -rise_to c", [7.75, 7.75]),
        ("set_clock_uncertainty 1 -fall_from c -to c", [8.0, 8.0]),
        (
            "create_generated_clock -name g -source clk -multiply_by 2 out; set_output_delay -clock g 1 {y[0]}",
            [4.0, 8.0],
        ),
        ("set_units -time ps; set_max_delay 5 -to {y[0]}", [3.0, 8.0]),
    ] {
        let text = format!("set_input_delay -clock c 1 {{a b}}; set_output_delay -clock c 2 [all_outputs]\n{text}");
        let groups = on_cells(&text, |constraints| constraints.launch_groups(&[0, 1])).expect(&text);
        let earliest = |bit: usize| groups.iter().flat_map(|group| group.deadlines[bit]).fold(NONE, f64::min);
        assert_eq!([0, 1].map(earliest), deadlines, "{text}");
    }
}
