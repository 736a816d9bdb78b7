use timing_adder::*;

fn main() {
    const N: usize = 8;
    const TIMES: [u32; 2] = [0, 1];
    let _ = timing_adder!(width = N);
    let _ = timing_adder!(width = 4 + 4);
    let _ = timing_adder!(arrivals = TIMES);
    let _ = timing_adder!(arrivals = [0; N]);
}
