//! A Yosys or an ABC that makes a mistake, or takes too much, is found out.

use std::os::unix::fs::PermissionsExt;

use super::function::{FLAGS, simulated, write_top};
use crate::Desk;
use crate::cells::desk_with_library;

const BODY: &str = "reg [7:0] r; always @(posedge clk) r <= x == 16'h9c35 ? 8'd1 : x[7:0] - x[15:8]; assign y = r ^ (x[7:0] & x[15:8]);";
/// The last argument is Yosys's script.
const EDIT: &str = "for script; do :; done; sed -i";

/// Runs `optimize` with these lines of shell before Yosys, and before and after ABC.
fn with_tools(desk: &Desk, [yosys, before_abc, after_abc]: [&str; 3], flags: &str) -> (bool, String) {
    for (name, text) in [
        ("yosys", format!("{yosys}\nexec yosys \"$@\"")),
        ("yosys-abc", format!("{before_abc}\nyosys-abc \"$@\" || exit\n{after_abc}\ntrue")),
    ] {
        // No other thread's child may hold the file open as it starts.
        desk.write("text", &format!("#!/bin/sh\n{text}\n"));
        std::fs::set_permissions(desk.0.path().join("text"), std::fs::Permissions::from_mode(0o755)).unwrap();
        desk.run("cp", &format!("text {name}"));
    }
    let arguments = format!("optimize {FLAGS} -o netlist.v {flags}");
    desk.attempt(
        "env",
        &Vec::from_iter(
            ["YOSYS=./yosys", env!("CARGO_BIN_EXE_timing-adder")].into_iter().chain(arguments.split_whitespace()),
        ),
    )
}

#[test]
#[ignore = "needs yosys, iverilog and qflow-tech-osu018"]
fn a_pass_of_yosys_that_changes_the_function_is_left_out() {
    let desk = desk_with_library();
    write_top(&desk, BODY);
    for fault in
        ["chtype -map $sub $add", "chtype -map $and $or", "setparam -set CLK_POLARITY 0 t:$*dff", "chtype -map $eq $lt"]
    {
        let (succeeded, printed) =
            with_tools(&desk, [&format!("{EDIT} 's/^synth .*coarse:fine/{fault}; &/' \"$script\""), "", ""], "");
        assert!(succeeded && printed.contains("differs from the source"), "{fault}: {printed}");
        simulated(&desk);
    }
    let (succeeded, printed) =
        with_tools(&desk, [&format!("{EDIT} 's/^dfflegalize/chtype -map $_AND_ $_OR_; &/' \"$script\""), "", ""], "");
    assert!(!succeeded && printed.contains("even with no optimisation"), "{printed}");
}

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn a_difference_at_one_input_in_billions_is_found() {
    let desk = desk_with_library();
    write_top(&desk, "reg [15:0] r; always @(posedge clk) r <= x; assign y = {x, r} == 32'h9c35_6ad2 ? 0 : x[7:0];");
    let fault = "/coarse.il$/ && /^read_rtlil/ { system(\"sed -i s/1001110000110101/1001110000110111/ \" $2) }";
    let (succeeded, printed) =
        with_tools(&desk, [&format!("for script; do :; done; awk '{fault}' \"$script\""), "", ""], "");
    assert!(succeeded && printed.contains("differs from the source"), "{printed}");
}

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn a_mapping_of_abc_is_proved_or_said_not_to_be() {
    let desk = desk_with_library();
    write_top(&desk, BODY);
    let (succeeded, printed) =
        with_tools(&desk, ["", "", "grep -qs '^.gate' out.blif && sed -i -E '/^.gate/s/=i.2. /=i[3] /' out.blif"], "");
    assert!(!succeeded && printed.contains("ABC has changed the logic"), "{printed}");
    let (succeeded, printed) = with_tools(&desk, ["", "case \"$*\" in *iprove*) echo UNDECIDED; exit; esac", ""], "");
    assert!(succeeded && printed.contains("Not proved, since ABC gave up: ABC's mapping"), "{printed}");
    let (succeeded, printed) = with_tools(&desk, ["", "case \"$*\" in *iprove*) exit; esac", ""], "");
    assert!(!succeeded && printed.contains("ABC has not checked"), "{printed}");
}

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn a_tool_is_held_to_its_limits() {
    let desk = desk_with_library();
    write_top(&desk, BODY);
    for (tools, flags, complaint) in [
        (["exec sleep 600", "", ""], "--time-limit 1", "Yosys has not finished in 1 s; `--time-limit`"),
        (["", "exec sleep 600", ""], "--time-limit 5", "ABC has not finished in 5 s"),
        (
            ["exec yosys -p 'read_verilog huge.v'", "", ""],
            "--memory-limit 1",
            "Yosys needs more than 1 GB; `--memory-limit`",
        ),
    ] {
        let wires: String = (0..200).map(|own| format!("wire [16000000:0] w{own} = 0;")).collect();
        desk.write("huge.v", &format!("module huge; {wires} endmodule"));
        let (succeeded, printed) = with_tools(&desk, tools, flags);
        assert!(!succeeded && printed.contains(complaint), "{printed}");
    }
}
