use timing_adder::*;

fn main() {
    let _ = timing_adder!(widht = 8);
    let _ = timing_adder!(width = 8, delay = 9);
    let _ = timing_adder!(width = 8, width = 9);
    let _ = timing_adder!(width = 8, algorithm = koggestone);
    let _ = timing_adder!(width = 8 carry_in);
    let _ = timing_adder!(width);
    let _ = timing_adder!(8);
    let _ = timing_adder!(width = 8, op = sub);
    let _ = timing_multiplier!(width_a = 8);
    let _ = timing_adder!(width = 8, carry_in = 1);
    let _ = timing_adder!(width = 8, liberty = "cells.lib");
    let _ = timing_adder!(widht = 8, arivals = [0; 8]);
    let _ = timing_adder!(width = 8, b = 181);
}
