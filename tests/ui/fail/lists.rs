use timing_adder::*;

fn main() {
    let _ = timing_adder!(width = 4, arrivals = [0, 1, 2]);
    let _ = timing_adder!(arrivals = [0, -1, 2]);
    let _ = timing_adder!(arrivals = [0, 1.5, 2]);
    let _ = timing_adder!(arrivals = [0, 4294967296]);
    let _ = timing_adder!(arrivals = [0; 99999999999]);
    let _ = timing_adder!(arrivals = [0, 1; 2]);
    let _ = timing_adder!(width = 4, arrivals = 3);
    let _ = timing_sum!(operand_arrivals = [[0, 0], [1, -2]]);
}
