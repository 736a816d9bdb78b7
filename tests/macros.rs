//! The macros as a user meets them. Pedantic clippy must find nothing in what they expand to.
#![deny(warnings, clippy::pedantic, clippy::nursery)]

use timing_adder::hdl::{self, CircuitBlock, Testbench};
use timing_adder::rust_hdl::prelude::*;
use timing_adder::{Algorithm, Effort, Model, Op, Options, timing_adder, timing_multiplier, timing_sum};

timing_adder!(pub struct Wide, width = 65, arrivals = [0; 65]);
const _: () = assert!(Wide::DELAY <= 12 && Wide::GATES > 0);

mod without_imports {
    timing_adder::timing_adder!(#[doc = "Documented."] pub struct Inner, width = 3, carry_in = true,);
    timing_adder::timing_adder!(#[cfg(any())] struct Inner, width = 4);
    timing_adder::timing_adder!(struct Unused, width = 1);
}

/// The macro's gates are the builder's, and they simulate right.
#[track_caller]
fn assert_same(block: impl CircuitBlock, options: &Options) {
    assert_eq!(block.netlist(), options.build().unwrap().netlist());
    let report = Testbench::new().random_vectors(100).run(block).unwrap();
    assert!(report.passed() && report.vectors() > 3, "{report}");
}

#[test]
fn adders_are_gate_for_gate_those_of_the_runtime() {
    let new = Options::new;
    let adder: hdl::Adder<8> = timing_adder!(width = 8, arrivals = [0, 0, 1, 2, 3, 3, 2, 1]);
    assert_same(adder, &new().arrivals([0, 0, 1, 2, 3, 3, 2, 1]));
    assert_same(Wide::default(), &new().width(65));
    assert_same(without_imports::Inner::default(), &new().width(3).carry_in(true));
    assert_same(timing_adder!(width = 1), &new().width(1));
    assert_same(timing_adder!(arrivals = [4_294_967_295, 0], op = carry), &new().arrivals([u32::MAX, 0]).op(Op::Carry));
    assert_same(
        timing_adder!(width = 33, algorithm = held_spirkl, max_fanout = 2),
        &new().width(33).algorithm(Algorithm::HeldSpirkl).max_fanout(2),
    );
    assert_same(
        timing_adder!(width = 20, model = loaded, effort = low),
        &new().width(20).model(Model::Loaded).effort(Effort::Low),
    );
    assert_same(
        timing_adder!(width = 12, max_fanout = 3, max_delay = 12),
        &new().width(12).max_fanout(3).max_delay(12),
    );
    assert_same(
        timing_adder!(width = 3, model = levels, required = [0, 1, 2, 2]),
        &new().width(3).model(Model::Levels).required([0, 1, 2, 2]),
    );
}

#[test]
fn a_port_exists_where_its_option_is_on() {
    let four = || Options::new().width(4);
    assert_same(
        timing_adder!(width = 4, carry_in, cin_arrival = 9) as hdl::AdderCin<4>,
        &four().carry_in(true).cin_arrival(9),
    );
    assert_same(
        timing_adder!(width = 4, op = subtract, overflow) as hdl::AdderOverflow<4>,
        &four().op(Op::Subtract).overflow(true),
    );
    assert_same(
        timing_adder!(width = 4, carry_in, overflow) as hdl::AdderCinOverflow<4>,
        &four().carry_in(true).overflow(true),
    );
    assert_same(timing_adder!(width = 4, op = add_sub, overflow = false) as hdl::AddSub<4>, &four().op(Op::AddSub));
    assert_same(
        timing_adder!(width = 4, op = add_sub, carry_in) as hdl::AddSubCin<4>,
        &four().op(Op::AddSub).carry_in(true),
    );
    let all: hdl::AddSubCinOverflow<4> = timing_adder!(width = 4, op = add_sub, carry_in, overflow, sub_arrival = 2);
    assert_same(all, &four().op(Op::AddSub).carry_in(true).overflow(true).sub_arrival(2));
    assert_same(
        timing_adder!(width = 4, op = carry, carry_in) as hdl::CarryCin<4>,
        &four().op(Op::Carry).carry_in(true),
    );
}

#[test]
fn products_and_sums() {
    timing_sum!(struct Votes, widths = [1; 32]);
    let with = |op| Options::new().op(op);
    assert_same(timing_multiplier!(width = 1) as hdl::Multiplier<1, 1, 2>, &with(Op::Multiply).width(1));
    assert_same(
        timing_multiplier!(width = 12, width_b = 7, signed),
        &with(Op::Multiply).width(12).width_b(7).signed(true),
    );
    assert_same(
        timing_multiplier!(width = 4, arrivals_c = [5; 9]) as hdl::MultiplyAdd<4, 4, 9, 10>,
        &with(Op::MultiplyAdd).width(4).arrivals_c([5; 9]),
    );
    let sum: hdl::Sum3<2, 3, 1, 4> = timing_sum!(operand_arrivals = [[0; 2], [1, 2, 3], [4]]);
    assert_same(sum, &with(Op::Sum).operand_arrivals([&[0, 0][..], &[1, 2, 3], &[4]]));
    assert_same(Votes::default(), &with(Op::Sum).widths([1; 32]));
}

#[test]
fn a_file_is_read_from_beside_the_manifest() {
    let adder = timing_adder!(arrivals_file = "tests/data/corner.csv", ports = [x, "y"], gate_delay = 0.08);
    assert_same(adder, &Options::new().arrivals_a([0, 3, 7]).arrivals_b([1, 2, 8]));
}

#[test]
fn the_widest_adder() {
    let mut adder = timing_adder!(width = 4096, effort = low);
    (adder.a.next, adder.b.next) = (Bits::mask(), 1.into());
    assert!(simulate(&mut adder, 10));
    assert!(adder.cout.val() && !adder.sum.val().any());
}

#[test]
fn options_may_come_through_another_macro() {
    macro_rules! sized {
        ($name:ident, $visibility:vis, $width:expr, $time:literal, $times:expr, $algorithm:ident) => {
            timing_adder!($visibility struct $name, width = $width, arrivals_a = [$time; $width], arrivals_b = $times, algorithm = $algorithm);
        };
    }
    sized!(Three, , 3, 2, [0, 1, 5], ripple);
    assert_same(
        Three::default(),
        &Options::new().arrivals_a([2; 3]).arrivals_b([0, 1, 5]).algorithm(Algorithm::Ripple),
    );
}

#[derive(LogicBlock)]
struct Tripler {
    pub x: Signal<In, Bits<65>>,
    pub total: Signal<Out, Bits<65>>,
    first: Wide,
    second: hdl::Adder<65>,
}

impl Logic for Tripler {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.a.next = self.x.val();
        self.first.b.next = self.x.val();
        self.second.a.next = self.first.sum.val();
        self.second.b.next = self.x.val();
        self.total.next = self.second.sum.val();
    }
}

#[test]
fn two_adders_in_one_parent() {
    let second = timing_adder!(width = 65, algorithm = ripple);
    let mut parent = Tripler { x: Signal::default(), total: Signal::default(), first: Wide::default(), second };
    parent.connect_all();
    parent.x.next = u128::from(u64::MAX).to_bits();
    assert!(simulate(&mut parent, 20));
    assert_eq!(parent.total.val(), (u128::from(u64::MAX) * 3 % (1 << 65)).to_bits::<65>());
    let verilog = generate_verilog(&parent);
    assert!(verilog.contains("module top$first(") && verilog.contains("module top$second(") && !verilog.contains('+'));
}
