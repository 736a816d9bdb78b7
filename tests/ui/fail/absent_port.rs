use timing_adder::*;

fn main() {
    let adder = timing_adder!(width = 8);
    let _ = adder.cin;
}
