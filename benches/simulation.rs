//! What a block costs under RustHDL's `Simulation`, beside the plain operator: `cargo bench --bench simulation`.
//!
//! Add `--profile dev` for a debug build. On one core, as with `taskset -c 0`, the simulator's threads wait least.

use std::time::Instant;

use timing_adder::rust_hdl::prelude::*;
use timing_adder::{timing_adder, timing_multiplier};

const CYCLES: u64 = 5000;
const RUNS: usize = 7;

timing_adder!(struct Adder, width = 32);
timing_multiplier!(struct Mac, width = 16, width_c = 32, width_out = 32);

#[derive(LogicBlock, Default)]
struct PlainAdder {
    pub a: Signal<In, Bits<32>>,
    pub b: Signal<In, Bits<32>>,
    pub sum: Signal<Out, Bits<32>>,
}

impl Logic for PlainAdder {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.a.val() + self.b.val();
    }
}

#[derive(LogicBlock, Default)]
struct PlainMac {
    pub a: Signal<In, Bits<16>>,
    pub b: Signal<In, Bits<16>>,
    pub c: Signal<In, Bits<32>>,
    pub sum: Signal<Out, Bits<32>>,
}

impl Logic for PlainMac {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.a.val() * self.b.val() + self.c.val();
    }
}

/// A function that simulates `$core` with its sum fed back to `$total` through a register. It gives
/// the µs for a cycle, the last total, and the signals in the trace.
macro_rules! accumulator {
    ($core:ident, $total:ident, $($input:ident: $bits:literal),+) => {{
        #[derive(LogicBlock, Default)]
        struct Accumulator {
            pub clock: Signal<In, Clock>,
            $(pub $input: Signal<In, Bits<$bits>>,)+
            core: $core,
            register: DFF<Bits<32>>,
        }

        impl Logic for Accumulator {
            fn update(&mut self) {
                self.register.clock.next = self.clock.val();
                $(self.core.$input.next = self.$input.val();)+
                self.core.$total.next = self.register.q.val();
                self.register.d.next = self.core.sum.val();
            }

            fn connect(&mut self) {
                self.register.clock.connect();
                $(self.core.$input.connect();)+
                self.core.$total.connect();
                self.register.d.connect();
            }
        }

        |is_traced: bool| {
            let (sender, totals) = std::sync::mpsc::sync_channel(1);
            let mut simulation = simple_sim!(Accumulator, clock, 100_000_000, sim, {
                let (mut block, mut random) = (sim.init()?, 1u64);
                for _ in 0..CYCLES {
                    $(
                        // Knuth's multiplier for MMIX.
                        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                        block.$input.next = (random >> (64 - $bits)).into();
                    )+
                    wait_clock_cycle!(sim, clock, block);
                }
                sender.send(block.register.q.val().to_u64()).expect("the receiver waits");
                sim.done(block)
            });
            let (start, mut trace) = (Instant::now(), Vec::new());
            let outcome = match is_traced {
                true => simulation.run_traced(Box::default(), u64::MAX, &mut trace),
                false => simulation.run(Box::default(), u64::MAX),
            };
            outcome.expect("it simulates");
            let micros = start.elapsed().as_secs_f64() * 1e6 / CYCLES as f64;
            (micros, totals.recv().expect("it has ended"), String::from_utf8_lossy(&trace).matches("$var").count())
        }
    }};
}

type Run<'a> = &'a dyn Fn(bool) -> (f64, u64, usize);

fn main() {
    let designs: [(&str, Run, Run); 2] = [
        ("32-bit accumulator", &accumulator!(Adder, a, b: 32), &accumulator!(PlainAdder, a, b: 32)),
        ("16 x 16 + 32 MAC", &accumulator!(Mac, c, a: 16, b: 16), &accumulator!(PlainMac, c, a: 16, b: 16)),
    ];
    println!("{:<28}{:>10}{:>10}{:>7}{:>9}", "median µs for a cycle", "block", "operator", "ratio", "signals");
    for ((name, block, plain), is_traced) in designs.into_iter().flat_map(|design| [(design, false), (design, true)]) {
        let runs: Vec<_> = (0..RUNS).map(|_| [block(is_traced), plain(is_traced)]).collect();
        assert!(runs.iter().all(|[block, plain]| block.1 == plain.1), "the totals differ");
        let [ours, theirs] = [0, 1].map(|side| {
            let mut times: Vec<f64> = runs.iter().map(|run| run[side].0).collect();
            times.sort_by(f64::total_cmp);
            times[RUNS / 2]
        });
        let (name, signals) = (format!("{name}{}", if is_traced { ", traced" } else { "" }), runs[0][0].2);
        println!("{name:<28}{ours:>10.1}{theirs:>10.1}{:>7.2}{signals:>9}", ours / theirs);
    }
}
