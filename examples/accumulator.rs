//! A clocked 16-bit accumulator that adds or subtracts, with flags. Prints its Verilog.

use timing_adder::hdl::AddSubOverflow;
use timing_adder::rust_hdl::prelude::*;
use timing_adder::timing_adder;

#[derive(LogicBlock)]
struct Accumulator {
    pub clock: Signal<In, Clock>,
    pub operand: Signal<In, Bits<16>>,
    pub subtract: Signal<In, Bit>,
    pub total: Signal<Out, Bits<16>>,
    /// After a subtraction, 1 where nothing was borrowed.
    pub carry: Signal<Out, Bit>,
    pub overflow: Signal<Out, Bit>,
    pub zero: Signal<Out, Bit>,
    pub negative: Signal<Out, Bit>,
    alu: AddSubOverflow<16>,
    register: DFF<Bits<16>>,
    carry_flag: DFF<Bit>,
    overflow_flag: DFF<Bit>,
}

impl Default for Accumulator {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            operand: Signal::default(),
            subtract: Signal::default(),
            total: Signal::default(),
            carry: Signal::default(),
            overflow: Signal::default(),
            zero: Signal::default(),
            negative: Signal::default(),
            // The register is ready at once; the operand comes through a multiplexer, and `sub` from a decoder.
            alu: timing_adder!(op = add_sub, overflow, arrivals_a = [0; 16], arrivals_b = [2; 16], sub_arrival = 3),
            register: DFF::default(),
            carry_flag: DFF::default(),
            overflow_flag: DFF::default(),
        }
    }
}

impl Logic for Accumulator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, register, carry_flag, overflow_flag);
        self.alu.a.next = self.register.q.val();
        self.alu.b.next = self.operand.val();
        self.alu.sub.next = self.subtract.val();
        self.register.d.next = self.alu.sum.val();
        self.carry_flag.d.next = self.alu.cout.val();
        self.overflow_flag.d.next = self.alu.overflow.val();
        self.total.next = self.register.q.val();
        self.carry.next = self.carry_flag.q.val();
        self.overflow.next = self.overflow_flag.q.val();
        self.zero.next = !self.register.q.val().any();
        self.negative.next = self.register.q.val().get_bit(15);
    }
}

fn verilog() -> String {
    let mut accumulator = Accumulator::default();
    accumulator.connect_all();
    generate_verilog(&accumulator)
}

fn main() {
    println!("{}", verilog());
}

#[test]
fn it_follows_machine_arithmetic() {
    let steps = [
        (5, false),
        (5, true),
        (1, true),
        (1, false),
        (0x7FFF, false),
        (1, false),
        (1, true),
        (0x8000, true),
        (0, true),
    ];
    let mut simulation = simple_sim!(Accumulator, clock, 100_000_000, sim, {
        let (mut block, mut total) = (sim.init()?, 0u16);
        for (operand, subtract) in steps {
            (block.operand.next, block.subtract.next) = (u16::to_bits(operand), subtract);
            wait_clock_cycle!(sim, clock, block);
            let (before, change) = (total.cast_signed(), operand.cast_signed());
            let overflow = if subtract { before.checked_sub(change) } else { before.checked_add(change) }.is_none();
            let carry = if subtract { total >= operand } else { total.checked_add(operand).is_none() };
            total = if subtract { total.wrapping_sub(operand) } else { total.wrapping_add(operand) };
            let flags = [block.carry.val(), block.overflow.val(), block.zero.val(), block.negative.val()];
            sim_assert_eq!(
                sim,
                (block.total.val().to_u16(), flags),
                (total, [carry, overflow, total == 0, total >= 0x8000]),
                block
            );
        }
        sim.done(block)
    });
    simulation.run(Box::default(), sim_time::ONE_MICROSECOND).unwrap();
    assert!(verilog().contains("module top$alu(a,b,sub,sum,cout,overflow);"));
}
