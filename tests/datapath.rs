//! `timing_datapath!` and pipelines, as RustHDL blocks.

use timing_adder::hdl::{CircuitBlock, DynamicBlock, Testbench};
use timing_adder::rust_hdl::prelude::*;
use timing_adder::{Gate, Options, timing_adder, timing_datapath, timing_multiplier, timing_sum};

timing_datapath!(pub struct Mac, {
    a: i16, b: i16, acc: i40 =>
    /// Comments of any kind are passed over.
    let product = a * b,
    total: i40 = acc + product,
    rounded: i16 = (total + 16384) >> 15, // to the nearest
    negative = total < 0,
}, arrivals_acc = [3; 40], stages = 2);

#[test]
fn the_macro_gives_the_gates_of_the_runtime() {
    let text = "a: i16, b: i16, acc: i40 => let product = a * b, total: i40 = acc + product, \
                rounded: i16 = (total + 16384) >> 15, negative = total < 0";
    let circuit = Options::new().datapath(text).arrivals_of("acc", [3; 40]).stages(2).build().unwrap();
    let block = Mac::default();
    assert_eq!(block.netlist().gates(), circuit.netlist().gates());
    assert_eq!((Mac::DELAY, Mac::GATES, Mac::LATENCY), (circuit.delay(), circuit.gates(), 1));
    let _: (Clock, Signed<40>, Bit) = (block.clock.val(), block.acc.val(), block.negative.val());
    let bench = Testbench::new().random_vectors(50);
    assert!(bench.run(block).unwrap().passed() && bench.run(circuit.block::<Mac>().unwrap()).unwrap().passed());
}

macro_rules! scaler {
    ($name:ident, $type:ty, $factor:expr) => {
        timing_datapath!(struct $name, { engine: $type, n3: i1, file: u1 => y = engine * $factor - n3 + file }, arrivals_file = [2]);
    };
}
scaler!(Scaler, u5, 2 + 1);

#[test]
fn another_macro_may_fill_in_parts() {
    let mut block = Scaler::default();
    (block.engine.next, block.n3.next) = (10.into(), signed_cast(1.into()));
    assert!(simulate(&mut block, 10));
    assert_eq!((block.y.val(), Scaler::LATENCY), (31.into(), 0));
}

#[test]
fn every_macro_takes_stages_and_enable() {
    #[track_caller]
    fn check(block: impl CircuitBlock, vectors: u64) {
        let report = Testbench::new().run(block).unwrap();
        assert!(report.passed() && report.vectors() == vectors, "{report}");
    }
    check(timing_adder!(width = 4, op = add_sub, stages = 3, enable), 512);
    check(timing_adder!(width = 4, stages = auto, max_delay = 2, max_fanout = 2), 256);
    check(timing_multiplier!(width = 4, signed, stages = 20), 256);
    check(timing_sum!(widths = [3, 3, 2], stages = 2, enable), 256);
    check(timing_datapath!({ a: i4, b: u3 => y = a * b, b2 = b, one = 1 }, stages = 2, required_b2 = [0; 3]), 128);
    check(Options::new().width(3).stages(4).enable(true).build().unwrap().block::<DynamicBlock>().unwrap(), 64);
}

#[test]
fn the_testbench_catches_a_missing_register() {
    let pipeline = Options::new().width(3).stages(3).enable(true).build().unwrap();
    for (index, &gate) in pipeline.netlist().gates().iter().enumerate() {
        let Gate::Register(taken) = gate else { continue };
        let broken = pipeline.netlist().with_gate(index, Gate::Repeater(taken)).unwrap();
        assert!(!Testbench::new().run(broken.block::<DynamicBlock>().unwrap()).unwrap().passed(), "gate {index}");
    }
}

timing_datapath!(struct Increment, { x: u8 => y: u8 = x + 1 }, stages = 3, enable);

/// A pipeline beside the same delay in RustHDL's own registers, both fed by a counter.
#[derive(LogicBlock, Default)]
struct SideBySide {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    counter: DFF<Bits<8>>,
    first: DFF<Bits<8>>,
    second: DFF<Bits<8>>,
    pipeline: Increment,
}

impl Logic for SideBySide {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counter, first, second);
        self.counter.d.next = self.counter.q.val() + 7;
        self.pipeline.clock.next = self.clock.val();
        self.pipeline.enable.next = self.run.val();
        self.pipeline.x.next = self.counter.q.val();
        if self.run.val() {
            self.first.d.next = self.counter.q.val() + 1;
            self.second.d.next = self.first.q.val();
        }
    }
}

#[test]
fn its_registers_keep_step_with_those_of_rust_hdl() {
    let mut block = SideBySide::default();
    block.clock.connect();
    block.run.connect();
    block.connect_all();
    check_all(&block).unwrap();
    for step in 0..100 {
        block.run.next = step < 2 || step % 5 < 3;
        for level in [false, true] {
            block.clock.next = level.into();
            assert!(simulate(&mut block, 20));
        }
        assert!(step < 1 || block.pipeline.y.val() == block.second.q.val(), "step {step}");
    }
    assert_ne!(block.second.q.val(), bits::<8>(0));
}

timing_datapath!(struct Transposed, { m: [[u3; 40]; 2], flags: [bool; 2] => t = (0..40).map(|j| [m[0][j], m[1][j] + flags[1]]) });

#[test]
fn an_array_port_is_an_array_of_signals() {
    let mut block = Transposed::default();
    (block.m[1][37].next, block.flags[1].next) = (7.into(), true);
    assert!(simulate(&mut block, 10));
    let _: [u64; 40 * 2 * 4] = Transposed::T_TIMES;
    assert_eq!([block.t[37][0].val(), block.t[37][1].val()], [Bits::<4>::from(0), 8.into()]);
    block.connect_all();
    assert!(generate_verilog(&block).contains("= m$1$37["));
    assert!(
        Testbench::new()
            .random_vectors(20)
            .run(timing_datapath!({ x: [i4; 3] => y = x.rev() }, stages = 2))
            .unwrap()
            .passed()
    );
}

trait Table {
    const ROWS: [[i8; 2]; 4];
}

struct Small;

impl Table for Small {
    const ROWS: [[i8; 2]; 4] = [[1, -2], [3, -4], [5, -6], [7, -8]];
}

const NEGATE: u8 = 3;
const WEIGHTS: &[u16] = &[1, 10, 100];

timing_datapath!(struct Looked<T: Table, const N: usize>, {
    row: u2, x: [u<N>; const { WEIGHTS.len() }] =>
    fn sign(v: i<N>) -> i2 { v.signum() }
    entries: [i<N>; 2] = match row { NEGATE => T::ROWS[row].iter().map(|v| -v), _ => T::ROWS[row] },
    weighted: u12 = WEIGHTS.iter().zip(x).map(|(w, v)| w * v).sum() + WEIGHTS[1].pow(2) + WEIGHTS.len().min(row),
    limited: i2 = sign((x[0] as i<N>).saturate::<i<N>>()),
});

#[test]
fn tables_and_taps_are_constants_of_rust() {
    let mut block = Looked::<Small, 5>::default();
    (block.row.next, block.x[0].next, block.x[2].next) = (3.into(), 17.into(), 2.into());
    assert!(simulate(&mut block, 10));
    assert_eq!([block.entries[0].val(), block.entries[1].val()], [signed(-7), signed(8)]);
    assert_eq!((block.weighted.val(), block.limited.val()), ((217 + 100 + 3).into(), signed(-1)));
    assert_eq!(Looked::<Small, 5>::entries_times().len(), 10);
}
