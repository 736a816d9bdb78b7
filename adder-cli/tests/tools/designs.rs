//! Whole designs through `optimize`, against Icarus and OpenSTA.

mod bad_input;
mod constraints;
mod equivalence;
mod faults;
mod function;
mod initial;
mod projects;
mod random_constraints;
mod retiming;
mod structure;
mod wires;

use adder_design::Design;
use adder_runtime::Effort;
use adder_runtime::cells::{Library, Target};
use serde_json::Value;
use timing_adder::rust_hdl::prelude::*;

use crate::Desk;
use crate::cells::{LIBRARY, desk_with_library, recipe};

pub const PORTS: &str = "(input clk, input rst, input [63:0] x, output [127:0] y)";
const CELLS: &str = "--liberty wired.lib --driver BUFX2 --load 0.02";

/// The inputs change between the clock's edges. A bit that the source leaves unknown is not compared.
const BENCH: &str = "module bench;
  reg clk = 0, rst = 1; reg [63:0] x = 0; wire [127:0] want, got; integer t, i, wrong = 0, known = 0;
  top source (clk, rst, x, want); mapped ours (clk, rst, x, got);
  initial begin
    for (t = 0; t < 600; t = t + 1) begin
      rst = t < 4; x = {$random, $random};
      if (t % 5 == 3) x = x | {$random, $random} | {$random, $random};
      if (t % 7 == 5) x = x & {$random, $random} & {$random, $random};
      #1 for (i = 0; i < 128; i = i + 1) if (t > 4 && want[i] !== 1'bx) begin known = known + 1; wrong = wrong + (want[i] !== got[i]); end
      clk = !clk; #1;
    end
    $display(\"%0d wrong of %0d\", wrong, known); $finish;
  end
endmodule";

/// What `optimize` says of a `top.v` that it refuses.
#[track_caller]
fn refusal(desk: &Desk, flags: &str) -> String {
    let arguments = format!("optimize top.v --top top --liberty cells.lib --effort low -o refused.v {flags}");
    let (succeeded, printed) =
        desk.attempt(env!("CARGO_BIN_EXE_timing-adder"), &Vec::from_iter(arguments.split_whitespace()));
    assert!(!succeeded && printed.starts_with("error: ") && !desk.0.path().join("refused.v").exists(), "{printed}");
    printed
}

#[track_caller]
fn optimize(desk: &Desk, arguments: &str) -> Value {
    let printed = desk.ours(&format!("optimize {arguments} -o netlist.v --json"));
    serde_json::from_str(printed.lines().next().unwrap()).expect(&printed)
}

#[track_caller]
fn simulate(desk: &Desk, source: &str) {
    desk.write("source.v", source);
    desk.write("bench.v", BENCH);
    // Yosys takes no notice of `three_state`.
    let driver = |size| format!("module TBUFX{size} (input A, EN, output Y); bufif1 (Y, !A, EN); endmodule\n");
    desk.write("tristate.v", &[1, 2].map(driver).concat());
    desk.write("flatten.ys", "read_liberty -ignore_miss_func cells.lib; blackbox TBUF*; read_verilog netlist.v; hierarchy -top top; flatten; rename top mapped; splitnets; opt_clean -purge; setundef -zero -init; write_verilog -noattr flat.v");
    desk.run("yosys", "-q -s flatten.ys");
    desk.run("iverilog", "-g2012 -s bench -o bench bench.v source.v flat.v tristate.v");
    let printed = desk.run("vvp", "-n bench");
    let known =
        printed.trim().strip_prefix("0 wrong of ").and_then(|rest| rest.split_whitespace().next()?.parse::<u32>().ok());
    assert!(known > Some(60_000), "{printed}\n{source}");
}

/// OpenSTA's worst slack of `netlist.v`.
#[track_caller]
fn worst_slack(desk: &Desk, libraries: &str, constraints: &str) -> f64 {
    desk.write(
        "time.tcl",
        &format!("{libraries}\nread_verilog netlist.v\nlink_design top\n{constraints}\nreport_checks -digits 4\n"),
    );
    let report = desk.run("sta", "-no_splash -exit time.tcl");
    assert!(!report.contains("Error") && !report.contains("not found"), "{report}");
    let slacks = report.lines().filter_map(|line| line.split_once("slack (")?.0.trim().parse().ok());
    slacks.reduce(f64::min).expect(&report)
}

/// At our period, OpenSTA finds next to no slack.
#[track_caller]
fn time(desk: &Desk, libraries: &str, report: &Value) {
    let period = report["period"].as_f64().unwrap();
    let constraints = format!(
        "create_clock -name c -period {period} clk\nset_input_delay -clock c 0 {{rst x}}\nset_driving_cell -lib_cell BUFX2 {{rst x}}
         set_output_delay -clock c 0 y\nset_load 0.02 y"
    );
    let slack = worst_slack(desk, libraries, &constraints);
    assert!(slack.abs() < 0.02 * period, "a slack of {slack} at {period}");
}

/// The netlist of a `top` with [`PORTS`] is right, is timed right, and is no worse than the plain flow's.
#[track_caller]
pub fn check(desk: &Desk, source: &str, flags: &str) -> Value {
    desk.write("top.v", source);
    let report = optimize(desk, &format!("top.v --top top {CELLS} {flags}"));
    simulate(desk, source);
    let rank = |own: &Value| {
        (own["slack"].as_f64().map_or(own["period"].as_f64(), |slack| Some(-slack.min(0.0))), own["area"].as_f64())
    };
    assert!(rank(&report) <= rank(&report["plain"]), "{report}");
    if report["period"].as_f64() > Some(0.0) {
        time(desk, "read_liberty wired.lib", &report);
    }
    report
}

fn top(body: &str) -> String {
    format!("module top {PORTS};\n{body}\nendmodule\n")
}

fn figure(report: &Value, name: &str) -> [f64; 2] {
    [&report[name], &report["plain"][name]].map(|value| value.as_f64().unwrap())
}

const ACCUMULATOR: &str = "reg signed [7:0] a, b; reg signed [19:0] sum;
  always @(posedge clk) begin
    {a, b} <= x[15:0];
    if (rst) sum <= 0; else if (x[16]) sum <= sum + a * b - (a > b ? a : b);
  end
  assign y = {sum < 0, sum};";

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn a_design_gets_faster_or_smaller_than_in_the_plain_flow() {
    let desk = desk_with_library();
    let fastest = check(&desk, &top(ACCUMULATOR), "--picture path.svg");
    let ([period, plain], row) = (figure(&fastest, "period"), &fastest["datapaths"][0]);
    assert!(period < 0.9 * plain && fastest["slack"].is_null(), "{fastest}");
    assert_eq!((row["source"].as_str(), &row["shape"].as_str().unwrap()[..17]), (Some("top.v:5"), "1 product, 2 sums"));
    assert!(row["arrival"].as_f64() < row["ready"].as_f64() && row["area"].as_f64() < fastest["area"].as_f64());
    assert!(!fastest["checks"].to_string().contains("Not proved"));
    let picture = desk.read("path.svg");
    assert!(
        roxmltree::Document::parse(&picture).is_ok() && picture.contains("sum_reg[") && picture.contains("top.v:5")
    );

    let small = check(&desk, &top(ACCUMULATOR), &format!("--effort low --period {plain}"));
    let ([area, plain_area], netlist) = (figure(&small, "area"), desk.read("netlist.v"));
    assert!(small["slack"].as_f64() >= Some(0.0) && area < 0.8 * plain_area, "{small}");
    desk.run(
        "taskset",
        &format!(
            "-c 0 {} optimize top.v --top top {CELLS} --effort low --period {plain} -o again.v",
            env!("CARGO_BIN_EXE_timing-adder")
        ),
    );
    assert_eq!(desk.read("again.v"), netlist, "on one core");

    let printed = desk.ours(&format!("optimize top.v --top top {CELLS} --effort low --period 0.5 -o netlist.v"));
    assert!(printed.contains("the timing is missed by") && printed.contains("plain flow"), "{printed}");
    simulate(&desk, &top(ACCUMULATOR));
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn arithmetic_with_little_to_do_goes_away() {
    let body = "reg [3:0] zeros; reg found; integer i;
      always @* begin
        {zeros, found} = 0;
        for (i = 11; i >= 0; i = i - 1) begin found = found | x[i]; zeros = zeros + !found; end
      end
      assign y = zeros;";
    let report = check(&desk_with_library(), &top(body), "");
    let [period, plain] = figure(&report, "period");
    assert!(period < 0.6 * plain && report["datapaths"] == Value::Array(Vec::new()), "{report}");
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn what_is_no_sum_passes_through() {
    let desk = desk_with_library();
    for body in [
        "assign y = {x[7:0] / (x[11:8] | 4'd1), $signed(x[21:16]) % $signed(x[27:24] | 4'd1), x[39:32] >> x[42:40]};",
        "reg [5:0] words [0:3]; always @(posedge clk) if (rst || x[0]) words[x[2:1]] <= x[8:3] + 3; assign y = words[x[10:9]];",
        "reg [3:0] a, b, c; wire low = !rst;
         always @(posedge clk or posedge rst) if (rst) a <= 4'b0101; else a <= a + x[3:0];
         always @(negedge clk or negedge low) if (!low) b <= 0; else b <= b - a;
         always @(negedge clk) c <= a * b;
         assign y = {a, b, c, c};",
        // Each word reads itself, though no bit does.
        "wire [7:0] p, q; assign p = x[8] ? {p[6:0], x[0]} : x[7:0]; assign q = {q[3:0], x[19:16]} + x[31:24]; assign y = {p, q};",
        "assign y = {x[3:0], x[3:0], 2'b10, !x[4]};",
    ] {
        check(&desk, &top(body), "--effort low");
    }
    // OpenSTA lets a latch borrow time, so these are only simulated.
    let source = top("reg [3:0] held; reg open; reg [3:0] count; wire gated = clk & open;
      always @* if (clk) held = count + 4'd5;
      always @* if (!clk) open = x[9] | rst;
      always @(posedge gated) count <= rst ? 0 : count + 1;
      assign y[7:0] = {count, held}; assign y[11:8] = x[8] ? x[3:0] - x[7:4] : 4'bz; assign y[127:12] = 0;");
    desk.write("top.v", &source);
    optimize(&desk, &format!("top.v --top top {CELLS} --effort low"));
    simulate(&desk, &source);
    assert_eq!(["LATCH ", "TBUF"].map(|cell| desk.read("netlist.v").matches(cell).count()), [5, 4]);
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn every_front_end_gives_the_same_design() {
    let desk = desk_with_library();
    let plain = top("assign y = x[4:0] + x[12:8] - 5'd3;");
    std::fs::create_dir(desk.0.path().join("headers")).unwrap();
    desk.write("headers/step.vh", "`define STEP(value) (value - `AMOUNT `NOTHING)\n");
    desk.write("part.sv", "module part #(parameter int N = 1) (input logic [N-1:0] a, b, output logic [127:0] s);\n  always_comb s = a + b;\nendmodule\n");
    desk.write(
        "top.v",
        &format!(
            "`include \"step.vh\"\nmodule top #(parameter N = 2, parameter SIGN = 1) {PORTS};
      wire [127:0] bit; part #(N) sum (x[N-1:0], x[N+7:8], bit); assign y = SIGN < 0 ? `STEP(bit) : 0;\nendmodule\n"
        ),
    );
    desk.write("plain.v", &plain);
    desk.yosys("read_verilog plain.v; proc; write_rtlil top.il; synth; abc -g NAND,AOI3,XNOR; write_json top.json");
    for sources in ["top.v part.sv -I headers -D AMOUNT=3 -D NOTHING= -P N=5 -P SIGN=-1", "top.il", "top.json"] {
        optimize(&desk, &format!("{sources} --top top {CELLS} --effort low"));
        simulate(&desk, &plain);
    }
}

fn reversed(value: &Value) -> Value {
    value
        .as_object()
        .map_or(value.clone(), |all| Value::from_iter(all.iter().rev().map(|(key, own)| (key, reversed(own)))))
}

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn the_netlist_rests_neither_on_the_order_of_keys_nor_on_the_cores() {
    let desk = desk_with_library();
    desk.write("top.v", &top(ACCUMULATOR));
    desk.yosys("read_verilog top.v; proc; write_json top.json");
    desk.write("other.json", &reversed(&serde_json::from_str(&desk.read("top.json")).unwrap()).to_string());
    let netlists = [("top.json", "0-63"), ("other.json", "0")].map(|(file, cores)| {
        let ours = env!("CARGO_BIN_EXE_timing-adder");
        desk.run("taskset", &format!("-c {cores} {ours} optimize {file} --top top {CELLS} --effort low -o netlist.v"));
        desk.read("netlist.v")
    });
    assert!(netlists[0].contains("module top (clk, rst, x, y)") && netlists[1].contains("module top (y, x, rst, clk)"));
    assert!(netlists[0].lines().skip(7).eq(netlists[1].lines().skip(7)), "{netlists:?}");
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn ports_keep_their_order_ranges_and_names() {
    let desk = desk_with_library();
    let ports = r"input [7:4] n1, output [0:3] \sum.out , inout [1:0] pad, input \wire , output u2, input [0:0] one, output [1:-2] \größe ";
    desk.write("top.v", &format!(r"module top ({ports}); assign \sum.out = n1[6:4] + pad; assign pad[0] = \wire ? n1[4] : 1'bz; assign u2 = !n1[7]; assign \größe = {{one, 3'd0}}; endmodule"));
    optimize(&desk, &format!("top.v --top top {CELLS} --effort low"));
    let netlist = desk.read("netlist.v");
    let start = "module top (n1, \\sum.out , pad, \\wire , u2, one, \\größe );\n  input [7:4] n1;\n  output [0:3] \\sum.out ;\n  \
        inout [1:0] pad;\n  input \\wire ;\n  output u2;\n  input [0:0] one;\n  output [1:-2] \\größe ;\n";
    assert!(netlist.contains(".A(one[0]), .Y(\\größe [1])"), "{netlist}");
    assert!(
        netlist.contains(start) && netlist.contains(".Y(pad[0])") && netlist.contains(".A(n1[7]), .Y(u2)"),
        "{netlist}"
    );
    desk.run("iverilog", &format!("-g2001 -s top -o top netlist.v {}", LIBRARY.replace(".lib", ".v")));
}

#[derive(LogicBlock, Default)]
struct Counter {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub x: Signal<In, Bits<64>>,
    pub y: Signal<Out, Bits<128>>,
    total: DFF<Bits<12>>,
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, total);
        self.total.d.next = self.total.q.val() + self.x.val().get_bits::<12>(0) - self.x.val().get_bits::<12>(20);
        if self.rst.val() {
            self.total.d.next = 0.into();
        }
        self.y.next = bit_cast::<128, 12>(self.total.q.val());
    }
}

#[test]
#[ignore = "needs yosys, iverilog and qflow-tech-osu018"]
fn a_rust_hdl_design_goes_through_the_library_call() {
    let (desk, library, mut counter) = (desk_with_library(), Library::read(LIBRARY).unwrap(), Counter::default());
    counter.connect_all();
    let source = generate_verilog(&counter);
    let optimized = Design::new("top").verilog(&source).effort(Effort::Low).optimize(&Target::new(&library)).unwrap();
    assert!(optimized.figures.period < optimized.plain.unwrap().period);
    assert!(optimized.datapaths[0].source.starts_with("<text>:") && optimized.warnings.is_empty());
    desk.write("netlist.v", &optimized.verilog);
    simulate(&desk, &source);
}

#[test]
#[ignore = "needs yosys, opensta and qflow-tech-osu018"]
fn the_manual_gets_a_netlist_that_opensta_signs_off() {
    let desk = desk_with_library();
    for (file, language) in [("filter.v", "verilog"), ("filter.sdc", "sdc"), ("signoff.tcl", "tcl"), ("steps.sh", "sh")]
    {
        desk.write(
            file,
            &recipe("designs.md", language).replace("timing-adder ", concat!(env!("CARGO_BIN_EXE_timing-adder"), " ")),
        );
    }
    let printed = desk.run("sh", "-e steps.sh");
    assert!(
        printed.contains("slack (MET)") && !printed.contains("VIOLATED") && !printed.to_lowercase().contains("warning"),
        "{printed}"
    );
}
