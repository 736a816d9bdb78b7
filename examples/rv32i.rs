//! The ALU of an RV32I processor as one datapath, inside an execute stage. Prints its Verilog.

use timing_adder::rust_hdl::prelude::*;
use timing_adder::timing_datapath;

// `funct3` is bits 14 to 12 of the instruction, and `alternate` is its bit 30.
timing_datapath!(struct Alu, {
    a: u32, b: u32, funct3: u3, alternate: bool =>
    let amount = b[0..5],
    y: u32 = match concat(alternate, funct3) {
        0b0_000 => a + b,
        0b1_000 => a - b,
        0b0_001 | 0b1_001 => a << amount,
        0b0_010 | 0b1_010 => (a as i32) < (b as i32),
        0b0_011 | 0b1_011 => a < b,
        0b0_100 | 0b1_100 => a ^ b,
        0b0_101 => a >> amount,
        0b1_101 => (a as i32) >> amount,
        0b0_110 | 0b1_110 => a | b,
        _ => a & b,
    },
});

#[derive(LogicBlock, Default)]
struct Execute {
    pub clock: Signal<In, Clock>,
    pub instruction: Signal<In, Bits<32>>,
    pub rs1: Signal<In, Bits<32>>,
    pub rs2: Signal<In, Bits<32>>,
    pub rd: Signal<Out, Bits<32>>,
    alu: Alu,
    result: DFF<Bits<32>>,
}

impl Logic for Execute {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, result);
        self.alu.a.next = self.rs1.val();
        self.alu.b.next = self.rs2.val();
        self.alu.funct3.next = self.instruction.val().get_bits::<3>(12);
        self.alu.alternate.next = self.instruction.val().get_bit(30);
        self.result.d.next = self.alu.y.val();
        self.rd.next = self.result.q.val();
    }
}

fn main() {
    let mut stage = Execute::default();
    stage.connect_all();
    println!("// The ALU has a delay of {} in {} gates.\n{}", Alu::DELAY, Alu::GATES, generate_verilog(&stage));
}

#[test]
fn it_executes_each_instruction() {
    type Model = fn(u32, u32) -> u32;
    let instructions: [(u64, Model); 10] = [
        (0x0000_0033, u32::wrapping_add),
        (0x4000_0033, u32::wrapping_sub),
        (0x0000_1033, u32::wrapping_shl),
        (0x0000_2033, |a, b| (a.cast_signed() < b.cast_signed()).into()),
        (0x0000_3033, |a, b| (a < b).into()),
        (0x0000_4033, |a, b| a ^ b),
        (0x0000_5033, u32::wrapping_shr),
        (0x4000_5033, |a, b| a.cast_signed().wrapping_shr(b).cast_unsigned()),
        (0x0000_6033, |a, b| a | b),
        (0x0000_7033, |a, b| a & b),
    ];
    let (mut stage, corners) = (Execute::default(), [0, 1, 13, 31, 0x7fff_ffff, 0x8000_0000, 0xdead_beef, u32::MAX]);
    stage.connect_all();
    for (a, b) in corners.into_iter().flat_map(|a| corners.map(|b| (a, b))) {
        for (instruction, model) in instructions {
            (stage.instruction.next, stage.rs1.next, stage.rs2.next) = (instruction.into(), a.to_bits(), b.to_bits());
            for level in [false, true] {
                stage.clock.next = level.into();
                assert!(simulate(&mut stage, 10));
            }
            assert_eq!(stage.rd.val(), model(a, b).to_bits::<32>(), "{instruction:#x} on {a:#x}, {b:#x}");
        }
    }
    assert!(timing_adder::hdl::Testbench::new().run(Alu::default()).unwrap().passed());
}
