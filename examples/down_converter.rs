//! A digital down-converter for an iCE40: it moves one frequency of its input to 0, filters, and keeps one sample in four.
//! Prints its Verilog.

use timing_adder::rust_hdl::prelude::*;
use timing_adder::timing_datapath;

/// One turn of a sine, with 31 for 1.
const SINE: [i8; 32] = [
    0, 6, 12, 17, 22, 26, 29, 30, 31, 30, 29, 26, 22, 17, 12, 6, 0, -6, -12, -17, -22, -26, -29, -30, -31, -30, -29,
    -26, -22, -17, -12, -6,
];
/// A low-pass that lifts the droop of the CIC filter. It runs at the low rate.
const TAPS: [i8; 5] = [-1, 4, 10, 4, -1];

timing_datapath!(struct DownConverter, {
    x: i8, step: u16 =>
    // The oscillator, and the mixer. From here on each value is a pair: in phase, and in quadrature.
    reg phase: u16 = phase + step,
    let angle = phase >> 11,
    let mixed = [x * SINE[(angle + 8) as u5], -x * SINE[angle]].map(|product| product >> 4),

    // A CIC filter: two integrators at the full rate, and two combs at a quarter of it.
    reg count: u2 = count + 1,
    valid = count == 0,
    reg once: [i14; 2] = (0..2).map(|k| once[k] + mixed[k]),
    reg twice: [i14; 2] = (0..2).map(|k| twice[k] + once[k]),
    reg sample: [i14; 2] = if valid { twice } else { sample },
    reg comb: [i14; 2] = if valid { (0..2).map(|k| twice[k] - sample[k]) } else { comb },
    let newest: [i14; 2] = (0..2).map(|k| twice[k] - sample[k] - comb[k]),

    // The FIR filter.
    reg line: [[i14; 2]; 5] = if valid { [newest, line[0], line[1], line[2], line[3]] } else { line },
    y: [i14; 2] = (0..2).map(|k| (0..5).map(|age| TAPS[age] * line[age][k]).sum().shr_round(4).saturate::<i14>()),
}, fpga = ice40, stages = 8, reset);

fn main() {
    let mut block = DownConverter::default();
    block.connect_all();
    let (megahertz, cells) = (1000.0 / DownConverter::delay(), DownConverter::gates());
    println!("// About {megahertz:.0} MHz in {cells} cells.\n{}", generate_verilog(&block));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The same in plain Rust. Its CIC filter is the two moving sums that integrators and combs stand for.
    fn model(input: &[i64], step: i64, zeros: usize) -> Vec<[i64; 2]> {
        let channel = |turn: usize| {
            let wave = |time: usize| i64::from(SINE[(time * step as usize / 2048 + turn) % 32]);
            let mut mixed = vec![0; zeros];
            mixed.extend(input.iter().enumerate().map(|(time, x)| (x * wave(time)) >> 4));
            let at = |time: usize, age: usize| time.checked_sub(age).map_or(0, |time| mixed[time]);
            let cic = |time: usize| (0..16).map(|pair| at(time, 2 + pair / 4 + pair % 4)).sum::<i64>();
            let tap = |time: usize, age: usize| time.checked_sub(4 * (age + 1)).map_or(0, cic) * i64::from(TAPS[age]);
            let output = |time: usize| ((0..5).map(|age| tap(time, age)).sum::<i64>() + 8) >> 4;
            Vec::from_iter((0..mixed.len()).step_by(4).map(|time| output(time).clamp(-8192, 8191)))
        };
        channel(8).into_iter().zip(channel(16)).map(<[i64; 2]>::from).collect()
    }

    fn run(block: &mut DownConverter, input: &[i64], step: i64) -> Vec<[i64; 2]> {
        let mut outputs = Vec::new();
        // A cycle of reset, the input, and the cycles that its last sample takes.
        let cycles = [0].iter().chain(input).chain(std::iter::repeat_n(&0, DownConverter::latency()));
        for (cycle, &x) in cycles.enumerate() {
            (block.reset.next, block.x.next, block.step.next) = (cycle == 0, signed(x), (step as u64).into());
            for level in [false, true] {
                block.clock.next = Clock { clk: level };
                assert!(simulate(block, 10));
                if !level && cycle > 0 && block.valid.val() {
                    outputs.push([0, 1].map(|k| i64::try_from(block.y[k].val().bigint()).unwrap()));
                }
            }
        }
        outputs
    }

    #[test]
    fn it_agrees_with_plain_rust_and_finds_its_tone() {
        const STEP: i64 = 11_000;
        let mut block = DownConverter::default();
        block.connect_all();
        let mut level = |tone: i64| {
            let turn = std::f64::consts::TAU * tone as f64 / 65_536.0;
            let input = Vec::from_iter((0..200).map(|time| (120.0 * (turn * f64::from(time)).cos()) as i64));
            // Its first cycles are on the zeros that its latency starts with, and its counter runs in those too.
            let (outputs, zeros) = (run(&mut block, &input, STEP), DownConverter::latency());
            assert_eq!(outputs, model(&input, STEP, zeros));
            let [re, im] = outputs[40];
            (re as f64).hypot(im as f64)
        };
        let (near, far) = (level(STEP + 200), level(STEP + 9000));
        assert!(near > 1500.0 && far < near / 8.0, "{near} and {far}");
    }
}
