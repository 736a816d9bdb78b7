use timing_adder::*;

fn main() {
    let _ = timing_adder!(width = 0);
    let _ = timing_adder!(width = 4097);
    let _ = timing_adder!(width = 5000, algorithm = held_spirkl);
    let _ = timing_adder!(width = -8);
    let _ = timing_adder!();
    let _ = timing_multiplier!(width = 8, width_b = 129);
    let _ = timing_sum!(widths = [8, 0, 8]);
    let _ = timing_sum!(widths = [1; 9]);
}
