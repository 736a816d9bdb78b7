//! `optimize --wires`.

use serde_json::json;

use super::{ACCUMULATOR, CELLS, figure, optimize, refusal, simulate, time, top};
use crate::cells::desk_with_library;

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn a_design_is_built_and_timed_for_a_placement() {
    let (desk, flags) = (desk_with_library(), format!("top.v --top top {CELLS} --effort low"));
    desk.write("top.v", &top(ACCUMULATOR));
    let printed = desk.ours(&format!("optimize {flags} -o unplaced.v"));
    let first = "Times are before layout, with the library's wire load \"guess\", of 0.8 fF and 0.24 kOhm for a net with one load.";
    assert!(printed.starts_with(first), "{printed}");

    let fastest = optimize(&desk, &format!("{flags} --wires 1 --picture die.svg"));
    simulate(&desk, &top(ACCUMULATOR));
    time(&desk, "read_liberty wired.lib", &json!({ "period": fastest["before_layout"] }));
    let ([period, plain], [wire, _]) = (figure(&fastest, "period"), figure(&fastest, "wire"));
    assert!(period < 0.8 * plain && period > 1.1 * figure(&fastest, "before_layout")[0], "{fastest}");
    let picture = desk.read("die.svg");
    assert!(
        roxmltree::Document::parse(&picture).is_ok() && picture.contains(&format!("with {wire} um of wire at 1 fF/um"))
    );
    assert!(picture.matches("<rect").count() as f64 > figure(&fastest, "cells")[0]);

    // Instances stay as they are, so this only places the netlist that was built with no regard to wires.
    let unaware = optimize(&desk, &format!("unplaced.v --top top {CELLS} --effort low --wires 1"));
    assert!(period < 0.97 * figure(&unaware, "period")[0] && wire < figure(&unaware, "wire")[0], "{fastest}{unaware}");

    let slower = format!("{flags} --wires 1 --period {plain}");
    let small = optimize(&desk, &slower);
    assert!(small["slack"].as_f64() >= Some(0.0) && figure(&small, "area")[0] < figure(&fastest, "area")[0], "{small}");
    let printed =
        desk.run("taskset", &format!("-c 0 {} optimize {slower} -o again.v", env!("CARGO_BIN_EXE_timing-adder")));
    assert!(
        printed.starts_with("Times are after placement") && desk.read("again.v") == desk.read("netlist.v"),
        "{printed}"
    );
    assert!(!printed.contains("warning"), "{printed}");
    assert!(refusal(&desk, "--wires -1").contains("`--wires` is -1"));
}

#[test]
#[ignore = "needs yosys, iverilog and qflow-tech-osu018"]
fn designs_with_few_cells_or_odd_ones_are_placed_too() {
    let desk = desk_with_library();
    desk.write(
        "top.sdc",
        "create_clock -name c -period 3 clk\nset_input_delay -clock c 0 {rst x}\nset_output_delay -clock c 0 y\n",
    );
    for (body, flags) in [
        ("assign y = 5;", ""),
        (
            "reg [3:0] l, r; always @* if (!clk) l = x[3:0]; always @(posedge clk or posedge rst) if (rst) r <= 0; else r <= r + x[7:4]; assign y = {l, r};",
            "--sdc top.sdc",
        ),
        ("reg [7:0] p, q; always @(posedge clk) begin p <= x[3:0] * x[7:4]; q <= p; end assign y = q;", "--retime"),
    ] {
        desk.write("top.v", &top(body));
        let report = optimize(&desk, &format!("top.v --top top {CELLS} --effort low --wires 0.2 {flags}"));
        simulate(&desk, &top(body));
        assert!(report["wire"].as_f64() > Some(0.0), "{report}");
    }
}
