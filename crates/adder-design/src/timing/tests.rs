use adder_cells::{Library, Target};

use super::analysis::Analysis;
use crate::frame::{Assembly, Stage};
use crate::tests::{catalog, cells, circuit};

/// No delay rests on a slew or a load. An inverter rises in 0.2 ns and falls in 0.1, a register takes 0.3, and its
/// setup time is 0.05 for a rise and 0.07 for a fall.
fn library() -> Library {
    let table = |name: &str, ns: f64| format!("{name} (scalar) {{ values (\"{ns}\"); }}");
    let arc = |pin: &str, [rise, fall]: [f64; 2], more: &str| {
        let slews = table("rise_transition", 0.01) + &table("fall_transition", 0.01);
        format!(
            "timing () {{ related_pin : {pin}; {more} {} {} {slews} }}",
            table("cell_rise", rise),
            table("cell_fall", fall)
        )
    };
    let [a, b] = ["A", "B"].map(|pin| arc(pin, [0.2, 0.1], "timing_sense : negative_unate;"));
    let input = "direction : input; capacitance : 0.001;";
    let (setup, launch) = (
        table("rise_constraint", 0.05) + &table("fall_constraint", 0.07),
        arc("C", [0.3; 2], "timing_type : rising_edge;"),
    );
    let text = format!(
        "library (fixed) {{
           cell (inv) {{ area : 1; pin (A) {{ {input} }} pin (Y) {{ direction : output; function : \"!A\"; {a} }} }}
           cell (nand2) {{ area : 2; pin (A) {{ {input} }} pin (B) {{ {input} }}
             pin (Y) {{ direction : output; function : \"!(A B)\"; {a} {b} }} }}
           cell (flop) {{ area : 5; ff (IQ, IQN) {{ clocked_on : C; next_state : D; }} pin (C) {{ {input} clock : true; }}
             pin (D) {{ {input} timing () {{ related_pin : C; timing_type : setup_rising; {setup} }} }}
             pin (Q) {{ direction : output; function : IQ; {launch} }} }} }}"
    );
    Library::parse(&text).unwrap()
}

/// From `r0` through two inverters and a NAND to `r1`, the data rises after 0.8 ns and falls after 0.7.
fn with_timing<T>(sdc: Option<&str>, work: impl FnOnce(&Analysis) -> T) -> T {
    let circuit = circuit("input clk d go; p = register d; x = and p go; n = not x; q = register n; output y = q");
    let (library, file) = (library(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, format!("create_clock -name c -period 1 clk\n{}", sdc.unwrap_or_default())).unwrap();
    let target = if sdc.is_some() { Target::new(&library).sdc(file.path()) } else { Target::new(&library) };
    let catalog = catalog(&library);
    let stage = Stage::new(&circuit, &catalog, &target, None).unwrap();
    let logic = "input clk d go p q; cell inv A : Y 10; cell nand2 A B : Y 1110
                 a = inv p; b = inv a; n = nand2 b go; output o = q d n";
    work(&Analysis::new(&stage, Assembly::new(&stage, &cells(&stage, logic), &[])))
}

fn picoseconds(ns: f64) -> i64 {
    (ns * 1e3).round() as i64
}

#[test]
fn the_least_period_is_the_longest_path_and_its_setup_time() {
    with_timing(None, |analysis| {
        let (lateness, worst) = analysis.worst(1.0).unwrap();
        assert_eq!([analysis.scale, lateness].map(picoseconds), [850, -150]);
        assert_eq!(
            Vec::from_iter(analysis.timing.path(worst).iter().map(|own| picoseconds(own.1))),
            [300, 500, 600, 800]
        );
    });
}

#[test]
fn each_constraint_moves_the_slack() {
    let shorter = "set_output_delay -clock c 0.1 y\n";
    for (sdc, slack) in [
        ("", 150),
        ("set_clock_uncertainty 0.04 [get_clocks c]", 110),
        ("set_clock_latency 0.2 [get_pins r1/C]", 350),
        ("set_input_delay -clock c 0.9 go", -150),
        ("set_output_delay -clock c 0.6 y", 100),
        ("set_timing_derate -late 1.1", 70),
        ("set_max_delay 0.5 -from [get_cells r0]", -350),
        ("set_multicycle_path 2 -to [get_cells r1]", 1150),
        (&format!("{shorter}set_false_path -from [get_cells r0]"), 600),
        (&format!("{shorter}set_case_analysis 0 go"), 600),
        ("set_case_analysis 1 go", 150),
    ] {
        assert_eq!(with_timing(Some(sdc), |analysis| analysis.timing.slack.map(picoseconds)), Some(slack), "{sdc}");
    }
}
