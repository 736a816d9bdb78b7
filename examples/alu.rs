//! The arithmetic of an RV32-style core, for any register width. Prints its Verilog.

use timing_adder::rust_hdl::prelude::*;
use timing_adder::{timing_adder, timing_datapath};

const XLEN: usize = 32;
const INSTRUCTION_BYTES: usize = 4;
/// The decoder's choice comes this many gates after the operands.
const DECODING: u32 = 3;

timing_adder!(struct Arithmetic<const N: usize>, width = N, op = add_sub, sub_arrival = DECODING);

timing_datapath!(struct Comparisons<const N: usize>, {
    a: u<N>, b: u<N> =>
    let signed_a: i<N> = a,
    let signed_b: i<N> = b,
    equal = a == b,
    less = signed_a < signed_b,
    below = a < b,
});

timing_datapath!(struct Step<const N: usize>, { pc: u<N> => after: u<N> = pc + INSTRUCTION_BYTES });

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(test), expect(dead_code, reason = "only the test plays the decoder"))]
enum Branch {
    Never,
    Beq,
    Bne,
    Blt,
    Bge,
    Bltu,
    Bgeu,
}

#[derive(LogicBlock, Default)]
struct Alu<const N: usize> {
    pub a: Signal<In, Bits<N>>,
    pub b: Signal<In, Bits<N>>,
    pub subtract: Signal<In, Bit>,
    pub branch: Signal<In, Branch>,
    pub pc: Signal<In, Bits<N>>,
    pub result: Signal<Out, Bits<N>>,
    pub taken: Signal<Out, Bit>,
    /// The address of the instruction that follows.
    pub link: Signal<Out, Bits<N>>,
    arithmetic: Arithmetic<N>,
    comparisons: Comparisons<N>,
    step: Step<N>,
}

impl<const N: usize> Logic for Alu<N> {
    #[hdl_gen]
    fn update(&mut self) {
        self.arithmetic.a.next = self.a.val();
        self.arithmetic.b.next = self.b.val();
        self.arithmetic.sub.next = self.subtract.val();
        self.result.next = self.arithmetic.sum.val();

        self.comparisons.a.next = self.a.val();
        self.comparisons.b.next = self.b.val();
        match self.branch.val() {
            Branch::Beq => self.taken.next = self.comparisons.equal.val(),
            Branch::Bne => self.taken.next = !self.comparisons.equal.val(),
            Branch::Blt => self.taken.next = self.comparisons.less.val(),
            Branch::Bge => self.taken.next = !self.comparisons.less.val(),
            Branch::Bltu => self.taken.next = self.comparisons.below.val(),
            Branch::Bgeu => self.taken.next = !self.comparisons.below.val(),
            Branch::Never => self.taken.next = false,
        }

        self.step.pc.next = self.pc.val();
        self.link.next = self.step.after.val();
    }
}

fn main() {
    let mut alu = Alu::<XLEN>::default();
    alu.connect_all();
    let delays = [Arithmetic::<XLEN>::delay(), Comparisons::<XLEN>::delay(), Step::<XLEN>::delay()];
    println!("// The delays of the sum, the comparisons and the next address: {delays:?}.\n{}", generate_verilog(&alu));
}

#[cfg(test)]
fn check<const N: usize>() {
    let (mut alu, modulus) = (Alu::<N>::default(), 1i128 << N);
    alu.connect_all();
    let corners = [0, 1, 5, modulus / 2 - 1, modulus / 2, modulus - 4, modulus - 1];
    let bits = |number: i128| number.rem_euclid(modulus).cast_unsigned().to_bits::<N>();
    let signed = |number: i128| if number < modulus / 2 { number } else { number - modulus };
    for (a, b) in corners.into_iter().flat_map(|a| corners.map(|b| (a, b))) {
        let branches = [
            (Branch::Never, false),
            (Branch::Beq, a == b),
            (Branch::Bne, a != b),
            (Branch::Blt, signed(a) < signed(b)),
            (Branch::Bge, signed(a) >= signed(b)),
            (Branch::Bltu, a < b),
            (Branch::Bgeu, a >= b),
        ];
        for ((branch, taken), subtract) in branches.into_iter().zip([false, true].into_iter().cycle()) {
            (alu.a.next, alu.b.next, alu.pc.next) = (bits(a), bits(b), bits(a));
            (alu.branch.next, alu.subtract.next) = (branch, subtract);
            assert!(simulate(&mut alu, 10));
            let expected = (bits(if subtract { a - b } else { a + b }), taken, bits(a + 4));
            assert_eq!((alu.result.val(), alu.taken.val(), alu.link.val()), expected, "{a}, {b}, {branch:?}");
        }
    }
    assert!(generate_verilog(&alu).contains("module top$comparisons(a,b,equal,less,below);"));
}

#[test]
fn it_computes_at_any_width() {
    check::<8>();
    check::<XLEN>();
    check::<64>();
}
