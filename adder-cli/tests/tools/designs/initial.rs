//! No cell has an initial value.

use adder_design::Design;
use adder_runtime::Effort;
use adder_runtime::cells::{Library, Target};
use timing_adder::rust_hdl::prelude::*;

use super::function::{FLAGS, simulated, write_top};
use super::{optimize, refusal};
use crate::cells::{LIBRARY, desk_with_library};

const RING: &str = "reg [3:0] ring = 1; always @(posedge clk) ring <= {ring[2:0], ring[3]}; assign y = ring;";

#[test]
#[ignore = "needs yosys and qflow-tech-osu018"]
fn a_design_that_needs_them_is_refused_with_the_ways_out() {
    let desk = desk_with_library();
    for (body, name) in [
        (RING, "ring"),
        ("reg [3:0] n = 5; always @(posedge clk) n <= rst ? 0 : n + 1; assign y = n;", "n"),
        ("reg started = 0; always @(posedge clk) started <= 1; assign y = started;", "started"),
        ("reg [2:0] awake = 0; always @(posedge clk) awake <= {awake, 1'b1}; assign y = awake[2];", "awake"),
        ("reg seen = 0; always @(posedge clk) if (x[0]) seen <= 1; assign y = seen;", "seen"),
        (
            "reg [1:0] m [0:1]; initial begin m[0] = 1; m[1] = 2; end always @(posedge clk) m[x[0]] <= ~m[x[0]]; assign y = m[x[1]];",
            "m[0]",
        ),
    ] {
        write_top(&desk, body);
        let printed = refusal(&desk, "");
        assert!(
            [&format!("{name:?}"), "top.v:2", "`--reset`", "`--ignore-initial`"]
                .iter()
                .all(|own| printed.contains(own)),
            "{printed}"
        );
        optimize(&desk, &format!("{FLAGS} --ignore-initial"));
    }
    assert!(refusal(&desk, "--reset y").contains("`--reset` is \"y\", which is a port, but no input of one bit"));
}

#[test]
#[ignore = "needs yosys, iverilog and qflow-tech-osu018"]
fn a_register_that_is_reset_or_only_delays_is_taken() {
    let desk = desk_with_library();
    for body in [
        "reg [3:0] n = 5; always @(posedge clk) n <= rst ? 5 : n + 1; assign y = n;",
        "reg late = 0; reg [3:0] n = 0; always @(posedge clk) {late, n} <= {rst, late ? 4'd0 : n + x[3:0]}; assign y = n;",
        "reg [3:0] n = 9; always @(posedge clk or posedge rst) if (rst) n <= 9; else n <= n - 1; assign y = n;",
        "reg [3:0] a = 3, b = 7; always @(posedge clk) {a, b} <= {x[3:0], a * a}; assign y = b;",
        "reg [7:0] table_ [0:3]; reg [7:0] k = 7; initial begin table_[0] = 3; table_[1] = 9; table_[2] = 27; table_[3] = 81; end assign y = table_[x[1:0]] + k;",
    ] {
        write_top(&desk, body);
        optimize(&desk, FLAGS);
        simulated(&desk);
    }
}

#[test]
#[ignore = "needs yosys, iverilog and qflow-tech-osu018"]
fn a_named_reset_loads_them() {
    let desk = desk_with_library();
    write_top(&desk, RING);
    optimize(&desk, &format!("{FLAGS} --reset rst"));
    write_top(&desk, &RING.replace("<=", "<= rst ? 1 :"));
    simulated(&desk);
}

#[derive(LogicBlock, Default)]
struct Ticker {
    pub clk: Signal<In, Clock>,
    pub count: Signal<Out, Bits<4>>,
    state: DFF<Bits<4>>,
}

impl Logic for Ticker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, state);
        self.state.d.next = self.state.q.val() + 3;
        self.count.next = self.state.q.val();
    }
}

#[test]
#[ignore = "needs yosys, iverilog and qflow-tech-osu018"]
fn a_rust_hdl_register_in_a_loop_gets_a_new_reset() {
    let (desk, library, mut ticker) = (desk_with_library(), Library::read(LIBRARY).unwrap(), Ticker::default());
    ticker.connect_all();
    let (design, target) =
        (Design::new("top").verilog(generate_verilog(&ticker)).effort(Effort::Low), Target::new(&library));
    let complaint = design.optimize(&target).unwrap_err().to_string();
    assert!(complaint.contains("initial values") && complaint.contains("`ignore_initial`"), "{complaint}");
    assert!(!design.clone().ignore_initial(true).optimize(&target).unwrap().verilog.contains("run"));
    desk.write("netlist.v", &design.reset("!run").optimize(&target).unwrap().verilog);
    desk.write(
        "bench.v",
        "`timescale 1ns/1ps\nmodule bench; reg clk = 0, run = 0; wire [3:0] count; top ours (clk, count, run);
           initial repeat (3) begin #9 clk = 1; #9 clk = 0; run = 1; $write(\"%0d \", count); end endmodule",
    );
    desk.run("iverilog", &format!("-s bench -o bench bench.v netlist.v {}", LIBRARY.replace(".lib", ".v")));
    assert_eq!(desk.run("vvp", "-n bench"), "0 3 6 ");
}
