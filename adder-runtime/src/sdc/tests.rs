use super::*;

const CLOCKS: &str = "create_clock -name c -period 10 clk\ncreate_clock -name v -period 4 -waveform {1 3}\n";

fn with<T>(text: &str, read: impl FnOnce(&mut Constraints) -> Result<T, Fault>) -> Result<T, String> {
    let bus = |name: &str, width, is_input| Bus { name: name.into(), width: Some(width), is_input };
    let (buses, cells) =
        ([bus("a", 2, true), bus("b", 1, true), bus("y", 2, false)], ["BUF1", "BUF2"].map(String::from));
    let subject = Subject { buses: &buses, units: Units::default(), cells: Some(&cells), inside: None };
    let constraints = super::read(&format!("{CLOCKS}{text}"), Path::new("test.sdc"), subject);
    constraints.and_then(|mut constraints| read(&mut constraints)).map_err(|fault| fault.message)
}

fn arrivals(text: &str) -> Result<Vec<f64>, String> {
    with(&format!("set_input_delay -clock c 1 {{a b}}\n{text}"), |constraints| {
        Ok(constraints
            .arrivals(&[0, 1])?
            .concat()
            .into_iter()
            .map(|own| own.map_or(-1.0, |own| own.times[0].max(own.times[1])))
            .collect())
    })
}

fn warnings(text: &str) -> String {
    with(text, |constraints| Ok(constraints.context.remarks.warnings.join("\n"))).unwrap()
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
fn what_is_not_honoured_is_named() {
    for (text, words) in [
        ("set_colour red", "test.sdc, line 3: the command \"set_colour\" is unknown"),
        ("source no/such.tcl", "source finds no file"),
        ("set_case_analysis 0 b", "set_case_analysis on a port"),
        ("set_timing_derate -late 1.1", "set_timing_derate is not honoured"),
        ("set_load 1 $nothing", "set_load is passed over"),
        ("set_input_delay 1 [lrange [all_inputs] 1 end]", "on their order"),
    ] {
        assert!(warnings(text).contains(words), "{text}: {}", warnings(text));
    }
    assert_eq!(
        warnings("set_case_analysis 0 test; set_false_path -to [get_pins r/D]; set_max_area 0; report_checks"),
        ""
    );
}

#[test]
#[cfg(feature = "liberty")]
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
    ] {
        let text = format!("set_input_delay -clock c 1 {{a b}}; set_output_delay -clock c 2 [all_outputs]\n{text}");
        assert_eq!(with(&text, |constraints| constraints.deadlines(&[0, 1])), Ok(deadlines.to_vec()), "{text}");
    }
}
