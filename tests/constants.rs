//! Constants and generics in the macros. Pedantic clippy must find nothing in what they expand to.
#![deny(warnings, clippy::pedantic, clippy::nursery)]

use timing_adder::hdl::{self, CircuitBlock, Testbench};
use timing_adder::rust_hdl::prelude::*;
use timing_adder::{Algorithm, Op, Options, Stages, timing_adder, timing_datapath, timing_multiplier, timing_sum};

const W: usize = 6;
const TIMES: [u32; W] = [0, 2, 4, 4, 2, 0];
const SLICE: &[f64] = &[0.0, 1.0, 3.0];
const LATE: u8 = 5;

#[track_caller]
fn assert_same(block: impl CircuitBlock, literal: &impl CircuitBlock) {
    assert_eq!(block.netlist().gates(), literal.netlist().gates());
    assert_eq!(generate_verilog_unchecked(&block).lines().count(), generate_verilog_unchecked(literal).lines().count());
    assert!(Testbench::new().random_vectors(50).run(block).unwrap().passed());
}

fn panic_of<T>(action: fn() -> T) -> String {
    *std::panic::catch_unwind(action).err().expect("it panics").downcast().unwrap()
}

const fn second<const A: usize, const B: usize>() -> usize {
    B
}

#[test]
fn a_constant_gives_the_gates_of_its_literal() {
    const FILE: &str = "tests/data/corner.csv";
    const SIGNED: bool = true;
    assert_same(timing_adder!(width = W) as hdl::Adder<6>, &timing_adder!(width = 6));
    assert_same(timing_adder!(width = 2 * 5, carry_in), &timing_adder!(width = 10, carry_in));
    assert_same(timing_adder!(width = second::<1, 3>(), op = carry), &timing_adder!(width = 3, op = carry));
    assert_same(timing_adder!(arrivals = TIMES), &timing_adder!(arrivals = [0, 2, 4, 4, 2, 0]));
    assert_same(timing_adder!(arrivals_b = SLICE), &timing_adder!(arrivals_b = [0, 1, 3]));
    assert_same(timing_adder!(arrivals = [1; W], max_delay = W * 2), &timing_adder!(arrivals = [1; 6], max_delay = 12));
    assert_same(timing_adder!(arrivals = [LATE, 0, TIMES[1]]), &timing_adder!(arrivals = [5, 0, 2]));
    assert_same(timing_adder!(width = 5, algorithm = Algorithm::Ripple), &timing_adder!(width = 5, algorithm = ripple));
    assert_same(
        timing_multiplier!(width = W, width_b = 3, signed = SIGNED),
        &timing_multiplier!(width = 6, width_b = 3, signed),
    );
    assert_same(
        timing_multiplier!(width = 3, arrivals_c = TIMES) as hdl::MultiplyAdd<3, 3, 6, 7>,
        &timing_multiplier!(width = 3, arrivals_c = [0, 2, 4, 4, 2, 0]),
    );
    assert_same(timing_sum!(widths = [W - 3; 3]) as hdl::Sum3<3, 3, 3, 5>, &timing_sum!(widths = [3; 3]));
    assert_same(
        timing_sum!(operand_arrivals = [TIMES, [LATE; 2], [1]]),
        &timing_sum!(operand_arrivals = [[0, 2, 4, 4, 2, 0], [5, 5], [1]]),
    );
    let from_file = timing_adder!(arrivals_file = "tests/data/corner.csv", ports = [x, y], gate_delay = 0.08);
    assert_same(
        timing_adder!(width = W / 2, arrivals_file = "tests/data/corner.csv", ports = [x, y], gate_delay = 0.08),
        &from_file,
    );
    assert_same(timing_adder!(width = 3, arrivals_file = FILE, ports = [x, y], gate_delay = 0.08), &from_file);
}

#[test]
fn a_datapath_takes_constants_for_widths_and_values() {
    const TAPS: [i32; 2] = [-3, 5];
    assert_same(
        timing_datapath!({
            X: i<W>, z: u<{ W / 2 }>, c: u<1> =>
            y: i<{ W + 3 }> = (TAPS[0] * X + TAPS[1] * z + c) >> const { W - 5 },
            big = X > i8::MIN + 130,
        }, arrivals_X = TIMES),
        &timing_datapath!({ X: i6, z: u3, c: u1 => y: i9 = (-3 * X + 5 * z + c) >> 1, big = X > 2 }, arrivals_X = [0, 2, 4, 4, 2, 0]),
    );
}

#[test]
fn a_value_from_another_macro_keeps_its_precedence() {
    macro_rules! doubled {
        ($k:expr, $t:ty) => {
            assert_same(timing_adder!(width = $k * 2), &timing_adder!(width = 8));
            assert_same(timing_adder!(arrivals = [$k * 2, <$t>::MIN, 0]), &timing_adder!(arrivals = [8, 0, 0]));
            assert_same(
                timing_datapath!({ a: u<{ $k * 2 }> => y: u12 = a * const { $k * 3 } + $k * 5 }),
                &timing_datapath!({ a: u8 => y: u12 = a * 12 + 20 }),
            );
        };
    }
    doubled!(3 + 1, std::primitive::u8);
}

#[test]
fn a_constant_may_be_a_path_a_field_a_call_or_a_slice() {
    struct Of<const N: usize>;
    impl<const N: usize> Of<N> {
        const K: usize = N;
    }
    const PAIR: (u8, u8) = (2, 9);
    assert_same(
        timing_datapath!({ a: u<Of::<3>::K> => y: u9 = a * Of::<5>::K + PAIR.1 + usize::pow(2, 3) + ::core::primitive::u8::BITS }),
        &timing_datapath!({ a: u3 => y: u9 = a * 5 + 25 }),
    );
    assert_same(timing_adder!(width = 2, arrivals = TIMES[4..]), &timing_adder!(arrivals = [2, 0]));
}

timing_adder!(pub struct Acc<const N: usize>, width = N, arrivals_a = [2; N]);
timing_multiplier!(struct Staged<const N: usize, const P: usize, const S: usize = 2>, width = N, width_out = P, stages = S);

#[test]
fn a_generic_block_has_its_figures_as_functions() {
    timing_adder!(struct Literal, width = 9, arrivals_a = [2; 9]);
    assert_same(Acc::<9>::default(), &Literal::default());
    assert_eq!(
        (Acc::<9>::delay(), Acc::<9>::gates(), Acc::<9>::latency(), Acc::<9>::sum_times(), Acc::<9>::cout_times()),
        (Literal::DELAY, Literal::GATES, 0, Literal::SUM_TIMES, Literal::COUT_TIMES)
    );
    assert!(Acc::<1>::delay() < Acc::<9>::delay());
}

#[test]
fn a_constant_number_of_stages_always_has_a_clock() {
    assert_eq!([Staged::<4, 8, 1>::latency(), Staged::<4, 8>::latency(), Staged::<4, 8, 3>::latency()], [0, 1, 2]);
    let idle = Staged::<4, 8, 1>::default();
    assert!(!idle.clock.val().clk && generate_verilog_unchecked(&idle).contains("module top(clock,a,b,product);"));
    assert!(Testbench::new().run(idle).unwrap().passed());
    assert!(Testbench::new().run(Staged::<4, 7, 3>::default()).unwrap().passed());
    let auto = timing_adder!(width = 16, stages = Stages::Auto, max_delay = 4, enable);
    assert_same(auto, &timing_adder!(width = 16, stages = auto, max_delay = 4, enable));
}

#[test]
fn an_expression_may_use_the_parameters_of_its_function() {
    fn adder<const N: usize>() -> hdl::Adder<N> {
        timing_adder!(arrivals = [3; N])
    }
    fn tripler<const N: usize>() -> impl CircuitBlock {
        timing_datapath!({ x: i<N> => y: i<N> = 3 * x })
    }
    assert_same(adder::<4>(), &timing_adder!(arrivals = [3; 4]));
    assert_same(tripler::<5>(), &timing_datapath!({ x: i5 => y: i5 = 3 * x }));
}

#[test]
fn the_named_types_have_defaults() {
    assert_same(hdl::Adder::<7>::default(), &timing_adder!(width = 7));
    assert_same(hdl::AddSubCinOverflow::<3>::default(), &timing_adder!(width = 3, op = add_sub, carry_in, overflow));
    assert_same(hdl::CarryCin::<5>::default(), &timing_adder!(width = 5, op = carry, carry_in));
    assert_same(hdl::Multiplier::<4, 3, 6>::default(), &timing_multiplier!(width = 4, width_b = 3, width_out = 6));
    assert_same(hdl::MultiplyAdd::<3, 2, 5, 6>::default(), &timing_multiplier!(width = 3, width_b = 2, width_c = 5));
    assert_same(hdl::Sum2::<3, 2, 4>::default(), &timing_sum!(widths = [3, 2]));
}

#[test]
fn times_pass_from_block_to_block() {
    timing_multiplier!(struct First, width = 4);
    timing_adder!(struct Second, arrivals_a = First::PRODUCT_TIMES);
    timing_adder!(struct Third, arrivals_b = Second::sum_times(), carry_in, cin_arrival = Second::cout_times()[0]);
    timing_adder!(struct Behind<const N: usize>, width = N, arrivals_a = Acc::<N>::sum_times());
    let first = Options::new().op(Op::Multiply).width(4).build().unwrap().output_times();
    let second = Options::new().arrivals_a(&first).build().unwrap().output_times();
    let third = Options::new().arrivals_b(&second[..8]).carry_in(true).cin_arrival(second[8]).build().unwrap();
    assert_eq!((&First::PRODUCT_TIMES[..], &Second::sum_times()[..]), (&first[..], &second[..8]));
    assert_eq!((Third::default().netlist(), Third::delay()), (third.netlist(), third.delay()));
    assert!(Behind::<5>::delay() > Acc::<5>::delay());
}

#[test]
fn a_late_error_names_the_option_and_the_line() {
    let at = |line: u32| format!("the block at tests/constants.rs:{line} cannot be built: ");
    let (message, line) = (panic_of(|| timing_adder!(width = W + 1, arrivals = TIMES)), line!());
    assert_eq!(
        message,
        at(line) + "`arrivals` has 6 times, but `width` gives 7 bits for a; give one time for each bit"
    );
    let (message, line) = (panic_of(|| timing_adder!(width = W, max_delay = 2)), line!());
    assert!(message.starts_with(&at(line)) && message.contains("`max_delay`"), "{message}");
    let (message, line) = (panic_of(|| drop(hdl::Multiplier::<4, 4, 9>::default())), line!());
    assert!(message.starts_with(&(at(line) + "`width_out` is 9")), "{message}");
    let (message, line) = (panic_of(|| timing_datapath!({ x: u4 => y: u4 = x << const { -1 } })), line!());
    assert_eq!(message, at(line) + "`datapath`: a shift is by 0 to 4096 places");
    timing_adder!(struct Empty<const N: usize>, width = N);
    assert!(panic_of(Empty::<0>::delay).starts_with(&(at(line!() - 1) + "`width` gives 0 bits")));
}
