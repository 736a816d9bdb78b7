use timing_adder::*;

// Uses of a faulty item raise no errors of their own.
timing_adder!(struct Short, width = 4, carry_in, arrivals = [0, 1]);
const _: () = assert!(Short::DELAY < 9 && Short::GATES > 0);
timing_multiplier!(struct Empty, width = 0);
timing_adder!(#[derive(Clone)] struct Derived, width = 4);

fn main() {
    let mut adder = Short::default();
    adder.cin.next = adder.sum.val().any();
    let _ = Empty::default().product;
}
