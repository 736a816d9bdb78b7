//! Mapping onto a real library, and the recipes of the manual.

use adder_runtime::cells::{Library, Target};
use serde_json::Value;
use timing_adder::rust_hdl::prelude::*;
use timing_adder::{Effort, Op, Options, hdl};

use crate::Desk;

pub const LIBRARY: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";
const WIRE_LOAD: &str =
    "wire_load (guess) { capacitance : 0.0001; resistance : 0.03; slope : 5; fanout_length (1, 8); }
    default_wire_load : guess; default_operating_conditions : typical;";

pub fn desk_with_library() -> Desk {
    let (desk, library) = (Desk::new(), std::fs::read_to_string(LIBRARY).expect("qflow-tech-osu018 is installed"));
    desk.write("cells.lib", &library);
    desk.write("wired.lib", &library.replace("default_operating_conditions : typical;", WIRE_LOAD));
    desk
}

/// OpenSTA's delay of `timing_adder` in `file`, for the arrival times of `a` and `b`.
fn opensta(desk: &Desk, library: &str, file: &str, arrivals: &[f64]) -> f64 {
    let mut script = format!(
        "read_liberty {library}\nread_verilog {file}\nlink_design timing_adder\ncreate_clock -name c -period 100\n\
         set_driving_cell -lib_cell BUFX2 [all_inputs]\nset_load 0.02 [all_outputs]\n\
         set_output_delay -clock c 0 [all_outputs]\nset_input_delay -clock c 0 [all_inputs]\n"
    );
    for (bit, time) in arrivals.iter().enumerate() {
        script += &format!("set_input_delay -clock c {time} [get_ports {{a[{bit}] b[{bit}]}}]\n");
    }
    desk.write("time.tcl", &(script + "report_checks -digits 4\n"));
    let report = desk.run("sta", "-no_splash -exit time.tcl");
    assert!(!report.contains("Error") && !report.contains("not found"), "{report}");
    report.lines().find_map(|line| line.trim().strip_suffix("data arrival time")).unwrap().trim().parse().unwrap()
}

/// The text of the first block in that language on a page of the manual.
pub fn recipe(page: &str, language: &str) -> String {
    let page = std::fs::read_to_string(format!("{}/../docs/{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap().to_string()
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn mapped_netlists_are_right_and_timed_as_by_opensta() {
    let desk = desk_with_library();
    let late = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.5, 0.5, 0.4, 0.3, 0.2, 0.1];
    let list = format!("--arrivals {}", late.map(|time| time.to_string()).join(","));
    let cases: [(&str, &[f64]); 6] = [
        (&list, &late),
        (&format!("{list} --max-delay 1.6"), &late),
        ("--width 12 --op add-sub --overflow", &[]),
        ("--width 5 --op multiply --signed", &[]),
        ("--width 4 --op multiply --max-delay 9", &[]),
        ("--width 3 --width-b 1 --op multiply", &[]),
    ];
    for (library, (options, arrivals)) in
        ["cells.lib", "wired.lib"].into_iter().flat_map(|library| cases.map(|case| (library, case)))
    {
        let options = format!("{options} --effort low --liberty {library} --driver BUFX2 --load 0.02");
        desk.ours(&format!("generate {options} --name timing_adder -o mapped.v"));
        let report: Value = serde_json::from_str(&desk.ours(&format!("report --json {options}"))).unwrap();
        let (ours, theirs) = (report["delay"].as_f64().unwrap(), opensta(&desk, library, "mapped.v", arrivals));
        assert!((ours / theirs - 1.0).abs() < 0.02, "{options}: {ours} against {theirs}");
        assert!(!options.contains("--max-delay 1.6") || theirs <= 1.6);

        let log = desk.yosys("read_liberty -ignore_miss_func cells.lib; read_verilog mapped.v; hierarchy -top timing_adder; stat -liberty cells.lib; flatten; write_verilog flat.v");
        assert!(log.contains(&format!("'\\timing_adder': {}.0", report["area"])), "{options}");
        desk.simulate(&options, "timing_adder", "flat.v");
    }
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn a_pipeline_of_cells_is_right_and_has_its_period() {
    let (desk, library) = (desk_with_library(), Library::read(LIBRARY).unwrap());
    for (stages, enable) in [(2, false), (4, true)] {
        let shape = format!("--op multiply --width 6 --stages {stages} {}", if enable { "--enable" } else { "" });
        let options = Options::new().op(Op::Multiply).width(6).stages(stages).enable(enable).effort(Effort::Low);
        let mapped = options.map(&Target::new(&library).driver("BUFX2").load(0.02)).unwrap();
        desk.write("mapped.v", &mapped.verilog());
        desk.write(
            "time.tcl",
            "read_liberty cells.lib; read_verilog mapped.v; link_design timing_multiplier
             create_clock -name c -period 10 clock; set data [get_ports {a* b* enable}]
             set_driving_cell -lib_cell BUFX2 $data; set_input_delay -clock c 0 $data
             set_load 0.02 [all_outputs]; set_output_delay -clock c 0 [all_outputs]; report_checks -digits 4\n",
        );
        let report = desk.run("sta", "-no_splash -exit time.tcl");
        let slack = report.lines().find_map(|line| line.trim().strip_suffix("slack (MET)")).expect(&report);
        let period = 10.0 - slack.trim().parse::<f64>().unwrap();
        assert!((mapped.delay() / period - 1.0).abs() < 0.02, "{} against {period}", mapped.delay());

        desk.yosys("read_liberty -ignore_miss_func cells.lib; read_verilog mapped.v; hierarchy -top timing_multiplier; flatten; zinit -all; write_verilog flat.v");
        desk.simulate(&shape, "timing_multiplier", "flat.v");
        let mut block: hdl::DynamicBlock = mapped.block().unwrap();
        block.connect_all();
        desk.write("block.v", &generate_verilog(&block));
        desk.simulate(&shape, "top", "block.v");
        assert!(hdl::Testbench::new().run(block).unwrap().passed());
    }
}

#[test]
#[ignore = "needs yosys, opensta and qflow-tech-osu018"]
fn the_yosys_recipe_keeps_the_structure_and_mapping_beats_it() {
    let desk = desk_with_library();
    desk.ours("generate --width 32 --model loaded -o adder.v");
    desk.write("abc.constr", "set_driving_cell BUFX2\nset_load 20\n");
    desk.write("keep.ys", &recipe("models.md", "yosys"));
    desk.run("yosys", "-q -s keep.ys");
    desk.prove_sum("read_liberty -ignore_miss_func cells.lib; read_verilog synthesized.v", "timing_adder", 32);
    desk.write("default.ys", "read_verilog adder.v; synth; abc -liberty cells.lib -constr abc.constr; opt_clean -purge; write_verilog -noattr default.v");
    desk.run("yosys", "-q -s default.ys");
    desk.ours("generate --width 32 --effort low --liberty cells.lib --driver BUFX2 --load 0.02 -o mapped.v");
    let [mapped, kept, default] =
        ["mapped.v", "synthesized.v", "default.v"].map(|file| opensta(&desk, "cells.lib", file, &[]));
    assert!(mapped < 0.9 * kept && kept < 0.8 * default, "{mapped}, {kept} and {default} ns");
}

#[test]
#[ignore = "needs yosys, opensta and qflow-tech-osu018"]
fn the_walkthrough_reads_what_opensta_writes() {
    let desk = desk_with_library();
    desk.write("design.v", &recipe("walkthrough.md", "verilog"));
    desk.write("times.tcl", &(recipe("walkthrough.md", "tcl") + "write_sdc written.sdc\n"));
    desk.write("pin_times.tcl", include_str!("../../../scripts/pin_times.tcl"));
    desk.write("steps.sh", &recipe("walkthrough.md", "sh"));
    desk.run("sh", "-e steps.sh");
    let arrivals = |options: &str| {
        desk.ours(&format!("report --gate-delay 0.08 {options} -o report.json"));
        let report: Value = serde_json::from_str(&desk.read("report.json")).unwrap();
        report["arrivals_a"].as_array().unwrap().iter().map(|time| time.as_u64().unwrap()).collect::<Vec<_>>()
    };
    let product = arrivals("--arrivals-file times.csv");
    assert!(product.len() == 16 && product[0] > 0 && product[15] > 3 * product[0], "{product:?}");
    assert_eq!(arrivals("--arrivals-file written.sdc --ports p,q"), [0; 8]);
}

/// Two adders side by side, with no logic of its own to add to their delay.
#[derive(LogicBlock)]
struct Lanes {
    pub a: Signal<In, Bits<12>>,
    pub b: Signal<In, Bits<12>>,
    pub c: Signal<In, Bits<12>>,
    pub d: Signal<In, Bits<12>>,
    pub sum: Signal<Out, Bits<12>>,
    pub cout: Signal<Out, Bit>,
    pub other: Signal<Out, Bits<12>>,
    first: hdl::Adder<12>,
    second: hdl::Adder<12>,
}

impl Logic for Lanes {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.a.next = self.a.val();
        self.first.b.next = self.b.val();
        self.second.a.next = self.c.val();
        self.second.b.next = self.d.val();
        self.sum.next = self.first.sum.val();
        self.cout.next = self.first.cout.val();
        self.other.next = self.second.sum.val();
    }
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn a_block_of_cells_keeps_its_delay_through_rust_hdl_and_yosys() {
    let (desk, library) = (desk_with_library(), Library::read(LIBRARY).unwrap());
    let late = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.5, 0.5, 0.4, 0.3, 0.2, 0.1];
    let target = Target::new(&library).driver("BUFX2").load(0.02);
    let mapped = Options::new().arrivals(late).effort(Effort::Low).map(&target).unwrap();
    let mut alone: hdl::Adder<12> = mapped.block().unwrap();
    let (a, b, c, d, sum, cout, other) = Default::default();
    let mut lanes = Lanes { a, b, c, d, sum, cout, other, first: alone.clone(), second: alone.clone() };
    lanes.connect_all();
    yosys_validate("timing_adder_lanes", &generate_verilog(&lanes)).unwrap();

    desk.write("top.v", &generate_verilog(&lanes));
    desk.write(
        "cells.ys",
        &(recipe("cells.md", "yosys") + "rename top timing_adder; write_verilog -noattr renamed.v\n"),
    );
    desk.run("yosys", "-q -s cells.ys");
    let theirs = opensta(&desk, "cells.lib", "renamed.v", &late);
    assert!((mapped.delay() / theirs - 1.0).abs() < 0.02, "{} against {theirs}", mapped.delay());
    let outputs = ["    .Y(", "    .YS("].map(|pin| desk.read("renamed.v").matches(pin).count());
    assert_eq!(outputs[0] + outputs[1], 2 * mapped.cells());

    alone.connect_all();
    desk.write("alone.v", &generate_verilog(&alone));
    desk.simulate("--width 12", "top", "alone.v");
    assert!(hdl::Testbench::new().run(alone).unwrap().passed());
}

#[test]
#[ignore = "needs bash and qflow-tech-osu018"]
fn the_header_replays_whatever_the_paths_are() {
    let desk = desk_with_library();
    desk.write("in.sdc", "set_input_delay 0.3 {x y}; set_load 0.1 [all_outputs]");
    for name in ["é 'x'.lib", "back\\slash", "-dash", "two\nlines"] {
        desk.write(name, &desk.read("cells.lib"));
        let (ours, library) = (env!("CARGO_BIN_EXE_timing-adder"), format!("--liberty={name}"));
        let arguments =
            ["generate", "--width=2", "--effort=low", "--sdc=in.sdc", "--ports=x,y", "--dont-use=XOR* XNOR*", &library];
        let (is_written, file) = desk.attempt(ours, &arguments);
        let again = file.lines().nth(1).unwrap().replacen("// timing-adder", ours, 1);
        assert!(is_written && desk.attempt("bash", &["-c", &again]) == (true, file), "{again}");
    }
    let clash = desk
        .attempt(env!("CARGO_BIN_EXE_timing-adder"), &["generate", "--width=2", "--liberty=cells.lib", "--name=LATCH"]);
    assert!(!clash.0 && clash.1.contains("taken by a cell"));
}
