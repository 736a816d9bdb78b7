//! The Verilog that RustHDL writes for the blocks.

use timing_adder::hdl::{Adder, CircuitBlock};
use timing_adder::rust_hdl::prelude::*;
use timing_adder::{timing_adder, timing_datapath, timing_multiplier};

use crate::Desk;

fn write(desk: &Desk, block: &mut impl Block) {
    block.connect_all();
    desk.write("top.v", &generate_verilog(block));
}

#[track_caller]
fn check(mut adder: impl CircuitBlock) {
    let (desk, netlist) = (Desk::new(), adder.netlist().clone());
    let width = netlist.inputs()[0].width();
    write(&desk, &mut adder);
    desk.prove_sum("read_verilog top.v", "top", width);
    desk.simulate(&format!("--width {width}"), "top", "top.v");
    desk.lint("top.v");
    let depth = netlist.delay(&[vec![0; width], vec![0; width]]).unwrap();
    assert_eq!(desk.depth_and_gates("top.v"), (depth, netlist.gates().len() as u64));
}

#[test]
#[ignore = "needs yosys, iverilog and verilator"]
fn blocks_are_proved_simulated_linted_and_as_deep_as_reported() {
    check(timing_adder!(width = 1));
    check(timing_adder!(width = 2));
    check(timing_adder!(width = 3));
    check(timing_adder!(arrivals = [0, 0, 1, 2, 3, 3, 2, 1]));
    check(timing_adder!(width = 33));
    check(timing_adder!(width = 64));
    check(timing_adder!(width = 65));
    check(timing_adder!(width = 17, algorithm = held_spirkl, max_fanout = 2));
}

#[test]
#[ignore = "needs iverilog and verilator"]
fn other_ports_and_constant_outputs() {
    let desk = Desk::new();
    write(&desk, &mut timing_adder!(width = 1, op = add_sub, carry_in, overflow, max_fanout = 2));
    desk.lint("top.v");
    desk.simulate("--width 1 --op add-sub --carry-in --overflow", "top", "top.v");
    write(&desk, &mut timing_multiplier!(width = 5, width_b = 1));
    desk.lint("top.v");
    desk.simulate("--width 5 --width-b 1 --op multiply", "top", "top.v");
}

#[derive(LogicBlock)]
struct Both {
    pub a: Signal<In, Bits<12>>,
    pub b: Signal<In, Bits<12>>,
    pub sum: Signal<Out, Bits<12>>,
    pub cout: Signal<Out, Bit>,
    first: Adder<12>,
    second: Adder<12>,
}

impl Logic for Both {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.a.next = self.a.val();
        self.first.b.next = self.b.val();
        self.second.a.next = self.b.val();
        self.second.b.next = self.a.val();
        self.sum.next = self.first.sum.val() & self.second.sum.val();
        self.cout.next = self.first.cout.val() | self.second.cout.val();
    }
}

#[test]
#[ignore = "needs yosys and iverilog"]
fn two_adders_of_one_width_in_one_design() {
    let plain = (timing_adder!(width = 12), timing_adder!(width = 12, algorithm = ripple));
    let repeated = (
        timing_adder!(width = 12, algorithm = sklansky, max_fanout = 2),
        timing_adder!(width = 12, algorithm = held_spirkl, max_fanout = 2),
    );
    for (first, second) in [plain, repeated] {
        let (desk, (a, b, sum, cout)) = (Desk::new(), Default::default());
        write(&desk, &mut Both { a, b, sum, cout, first, second });
        desk.prove_sum("read_verilog top.v", "top", 12);
        desk.simulate("--width 12", "top", "top.v");
    }
}

#[test]
#[ignore = "needs iverilog"]
fn array_ports_are_a_signal_for_each_element() {
    const TEXT: &str = "x:[i6;2],on:[bool;2]=>y:[i7;2]=[x[0]+x[1],x[on[0]]*on[1]]";
    const JOINED: &str = "module joined (input [11:0] x, input [1:0] on, output [13:0] y);
        top block (.x$0(x[5:0]), .x$1(x[11:6]), .on$0(on[0]), .on$1(on[1]), .y$0(y[6:0]), .y$1(y[13:7]));
        endmodule";
    fn check(mut block: impl Block) {
        let desk = Desk::new();
        write(&desk, &mut block);
        desk.write("joined.v", JOINED);
        desk.simulate(&format!("--datapath {TEXT}"), "joined", "joined.v top.v");
    }
    check(timing_datapath!({ x: [i6; 2], on: [bool; 2] => y: [i7; 2] = [x[0] + x[1], x[on[0]] * on[1]] }));
    check(
        timing_datapath!({ x: [i6; 2], on: [bool; 2] => y: [i7; 2] = [x[0] + x[1], x[on[0]] * on[1]] }, fpga = ice40),
    );
    let circuit = timing_adder::Options::new().datapath(TEXT).build().unwrap();
    check(circuit.block::<timing_adder::hdl::DynamicBlock>().unwrap());
}
