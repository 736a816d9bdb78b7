use timing_adder::*;

fn main() {
    let _ = timing_adder!(width = 32, max_delay = 9);
    let _ = timing_adder!(width = 3, required = [9, 9, 3, 9]);
    let _ = timing_adder!(width = 3, required = [9, 9, 9]);
}
