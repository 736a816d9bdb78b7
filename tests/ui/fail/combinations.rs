use timing_adder::*;

fn main() {
    let _ = timing_adder!(width = 8, signed);
    let _ = timing_adder!(width = 8, cin_arrival = 3);
    let _ = timing_adder!(width = 8, op = multiply);
    let _ = timing_multiplier!(width = 8, carry_in);
    let _ = timing_multiplier!(width = 8, model = levels);
    let _ = timing_adder!(width = 8, max_fanout = 1);
}
