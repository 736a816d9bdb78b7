use timing_adder::timing_datapath;

timing_datapath!(struct Loop, { x: u8 => y: u8 = y + x });
timing_datapath!(struct Later, { x: u8 => let a = b + x, let b = a >> 1, y = b });
timing_datapath!(struct NoType, { x: u8 => reg total = total + x, y = total });
timing_datapath!(struct Start, { x: u8 => #[init(300)] reg total: u8 = total + x, y = total });
timing_datapath!(struct Cycles, { x: u8, n: u2 => y = delay(x, n) });
timing_datapath!(struct Clock, { clock: u1 => y = delay(clock, 1) });
timing_datapath!(struct Cells, { x: u8 => reg total: u8 = total + x, y = total }, netlist = "total.v");
timing_datapath!(struct Nothing, { x: u8 => y = x + 1 }, reset);

fn main() {}
