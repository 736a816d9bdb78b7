use timing_adder::{timing_adder, timing_datapath};

timing_datapath!(struct Unknown, { count: u8 => y = cuont + 1 });
timing_datapath!(struct Divides, { a: u8 => y = 3 / a });
timing_datapath!(struct Shifts, { a: u8, n: u32 => y = a << n });
timing_datapath!(struct Verilog, { input: u8 => y = input });
timing_datapath!(struct Rust, { a: u8 => loop = a });
timing_datapath!(struct Unfinished, { a: u8 => y = a + });
timing_datapath!(struct Clock, { clock: u1 => y = clock }, stages = 2);
timing_datapath!(struct NoBraces, a: u8 => y = a);
timing_datapath!(struct Huge, { a: u512, b: u512 => y = a * b });
timing_adder!(struct OtherMacro, { a: u8 => y = a });

timing_datapath!(struct Times, { total: u2 => y = total + 1 }, arrivals_totl = [0, 1]);
timing_datapath!(struct Early, { a: u2, b: u2 => y = a + b }, required_y = [9, 0, 9]);
timing_datapath!(struct Stages, { a: u2 => y = a + 1 }, stages = many, enable);

fn main() {
    // A mistake in the options leaves the type, so that its uses are quiet.
    let _ = (Times::default().total, Stages::default().clock, Stages::LATENCY);
}
