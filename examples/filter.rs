//! An 8-tap low-pass filter: a delay line, and all its arithmetic as one pipelined block. Prints its Verilog.

use timing_adder::rust_hdl::prelude::*;
use timing_adder::timing_datapath;

timing_datapath! {
    struct WeightedSum, {
        x0: i16, x1: i16, x2: i16, x3: i16, x4: i16, x5: i16, x6: i16, x7: i16 =>
        y: i32 = -128 * x0 + 512 * x1 + 3072 * x2 + 8191 * x3 + 8191 * x4 + 3072 * x5 + 512 * x6 - 128 * x7,
    },
    stages = 2,
    // The Verilog goes on to a synthesis tool.
    model = loaded,
}

#[derive(LogicBlock, Default)]
struct Filter {
    pub clock: Signal<In, Clock>,
    pub sample: Signal<In, Signed<16>>,
    pub filtered: Signal<Out, Signed<32>>,
    /// The newest sample first.
    taps: [DFF<Signed<16>>; 8],
    sum: WeightedSum,
    result: DFF<Signed<32>>,
}

impl Logic for Filter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, result);
        for i in 0..8 {
            self.taps[i].clock.next = self.clock.val();
        }
        self.taps[0].d.next = self.sample.val();
        for i in 1..8 {
            self.taps[i].d.next = self.taps[i - 1].q.val();
        }
        self.sum.clock.next = self.clock.val();
        self.sum.x0.next = self.taps[0].q.val();
        self.sum.x1.next = self.taps[1].q.val();
        self.sum.x2.next = self.taps[2].q.val();
        self.sum.x3.next = self.taps[3].q.val();
        self.sum.x4.next = self.taps[4].q.val();
        self.sum.x5.next = self.taps[5].q.val();
        self.sum.x6.next = self.taps[6].q.val();
        self.sum.x7.next = self.taps[7].q.val();
        self.result.d.next = self.sum.y.val();
        self.filtered.next = self.result.q.val();
    }
}

fn verilog() -> String {
    let mut filter = Filter::default();
    filter.connect_all();
    generate_verilog(&filter)
}

fn main() {
    println!("{}", verilog());
}

#[test]
fn it_follows_machine_arithmetic() {
    const WEIGHTS: [i64; 8] = [-128, 512, 3072, 8191, 8191, 3072, 512, -128];
    // An impulse, the steps between the extremes, and noise.
    let noise = (0..200u32).map(|step| (step.wrapping_mul(0x9E37_79B9) >> 16) as i16);
    let samples: Vec<i16> =
        [&[1][..], &[0; 9], &[i16::MIN; 9], &[i16::MAX; 9]].concat().into_iter().chain(noise).collect();
    let checked = std::sync::Arc::new(std::sync::atomic::AtomicUsize::new(0));
    let (count, counter) = (samples.len(), checked.clone());
    let mut simulation = simple_sim!(Filter, clock, 100_000_000, sim, {
        let mut block = sim.init()?;
        for (step, &sample) in samples.iter().enumerate() {
            block.sample.next = signed_cast(sample.cast_unsigned().to_bits());
            wait_clock_cycle!(sim, clock, block);
            // The register of the result takes one clock more.
            if let Some(newest) = step.checked_sub(WeightedSum::LATENCY + 1) {
                let window = samples[..=newest].iter().rev().zip(WEIGHTS);
                let expected: i64 = window.map(|(&sample, weight)| i64::from(sample) * weight).sum();
                sim_assert_eq!(sim, block.filtered.val().inner().to_u32().cast_signed(), expected as i32, block);
                counter.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            }
        }
        sim.done(block)
    });
    simulation.run(Box::default(), 100 * sim_time::ONE_MICROSECOND).unwrap();
    assert_eq!(checked.load(std::sync::atomic::Ordering::Relaxed), count - 2);
    assert!(verilog().contains("module top$sum(clock,x0,"));
}
