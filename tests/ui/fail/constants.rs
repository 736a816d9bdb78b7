use timing_adder::*;

const N: usize = 8;
const ON: bool = true;
const WIDTHS: [usize; 2] = [4, 4];

timing_adder!(struct Wider<const M: usize>, width = M + 1);
timing_multiplier!(struct Product<const M: usize>, width = M);
timing_adder!(struct Typed<'a>, width = 8);
timing_datapath!(struct Untyped, { a: u<N> => y = a + 1 });

// Uses of a faulty item raise no errors of their own.
timing_adder!(struct Misspelled<const M: usize>, width = M, modle = loaded);

fn main() {
    let _: [u64; 4] = Misspelled::<4>::sum_times();
    let _ = timing_adder!(width = N, carry_in = ON);
    let _ = timing_adder!(width = N, width_b = N);
    let _ = timing_adder!(width = N carry_in);
    let _ = timing_adder!(max_delay = N);
    let _ = timing_adder!(width = N, stages = atuo);
    let _ = timing_datapath!({ a: u8 => y: u8 = a + N ~ 2 });
    let _ = timing_datapath!({ a: U8 => y = a });
    let _ = timing_sum!(widths = WIDTHS);
}
