//! Each statement of the paper, and each counter-example to a plain reading of it.

use adder_runtime::paper::{
    Objective, bounds, cubic_tree, fibonacci_tree, reduce_arrivals, round_arrivals, square_root_adder,
};
use adder_runtime::{Algorithm, Op, Options, prefix};
use proptest::prelude::*;

use crate::prefix::assert_spans;
use crate::support::{all_profiles, profiles, seeded};

fn optimum(arrivals: &[u32]) -> u64 {
    cubic_tree(arrivals, Objective::Gates).unwrap().gate_delay(arrivals).unwrap()
}

fn fibonacci(arrivals: &[u32]) -> u64 {
    fibonacci_tree(arrivals).unwrap().gate_delay(arrivals).unwrap()
}

#[test]
fn the_five_input_figure() {
    let figure = [[0, 0, 0, 0, 0], [4, 3, 2, 1, 0], [0, 1, 2, 3, 4]];
    assert_eq!(figure.map(|arrivals| optimum(&arrivals)), [4, 6, 7]);
    assert_eq!(figure.map(|arrivals| fibonacci(&arrivals)), [4, 8, 9]);
}

#[test]
fn the_tight_example_and_the_worked_one() {
    assert_eq!((bounds::fibonacci_order(&[0, 1, 0]).unwrap(), fibonacci(&[0, 1, 0])), (5, 5));
    let arrivals = [3, 2, 3, 1, 0];
    assert_eq!((bounds::fibonacci_order(&arrivals).unwrap(), fibonacci(&arrivals)), (8, 7));
    assert_eq!(fibonacci_tree(&arrivals).unwrap().expression(4).unwrap(), "((((z5 z4) z3) z2) z1)");
}

#[test]
fn the_recurrence_can_be_a_gate_short() {
    let node = prefix::ripple(2).unwrap();
    assert_eq!((node.recurrence_delay(&[0, 1]).unwrap(), node.gate_delay(&[0, 1]).unwrap()), (2, 3));
    // Both trees are optimal by the recurrence, but only one in gates.
    let (arrivals, serial, other) = ([0, 1, 0], prefix::ripple(3).unwrap(), fibonacci_tree(&[0, 1, 0]).unwrap());
    let least = cubic_tree(&arrivals, Objective::Recurrence).unwrap().recurrence_delay(&arrivals).unwrap();
    assert_eq!((serial.recurrence_delay(&arrivals).unwrap(), least), (4, 4));
    assert_eq!((other.gate_delay(&arrivals).unwrap(), optimum(&arrivals)), (5, 4));
}

#[test]
fn profiles_that_break_a_plain_reading_of_the_split() {
    let profiles: [&[u32]; 6] = [&[0, 0, 4], &[1, 3, 0, 0], &[1, 3], &[3, 2, 0], &[0, 0, 1, 1, 2], &[3, 2, 2, 0, 4, 3]];
    for arrivals in profiles {
        assert_spans(&fibonacci_tree(arrivals).unwrap());
        assert!(fibonacci(arrivals) <= bounds::fibonacci_order(arrivals).unwrap(), "{arrivals:?}");
    }
}

#[test]
fn the_carry_theorem_on_every_small_profile() {
    for arrivals in (1..=4).flat_map(|width| all_profiles(width, 11)).chain(all_profiles(6, 5)) {
        let (delay, least) = (fibonacci(&arrivals), optimum(&arrivals));
        assert!(bounds::prefix_lower(&arrivals).unwrap() <= least && least <= delay, "{arrivals:?}");
        assert!(delay <= bounds::carry_delay_upper(&arrivals).unwrap(), "{arrivals:?}");
        assert!(
            reduce_arrivals(&arrivals) != arrivals || delay <= bounds::fibonacci_order(&arrivals).unwrap(),
            "{arrivals:?}"
        );
        assert_eq!(prefix::fastest_tree(&arrivals).unwrap().gate_delay(&arrivals).unwrap(), least, "{arrivals:?}");
    }
}

#[test]
fn bounds_are_exact_at_exact_powers() {
    for base in [0, 1, 70, u32::MAX - 100] {
        let at = |times: &[u32]| times.iter().map(|time| base + time).collect::<Vec<_>>();
        // 1 + φ = φ², and 1 + φ + φ³ + ... + φ^79 = φ^80, which is no longer so without the 1.
        assert_eq!(bounds::carry_delay_upper(&at(&[0, 1])).unwrap(), u64::from(base) + 6);
        let odd: Vec<u32> = (1..80).step_by(2).collect();
        assert_eq!(bounds::carry_delay_upper(&at(&odd)).unwrap(), u64::from(base) + 79 + 4);
        assert_eq!(bounds::carry_delay_upper(&at(&[&odd[..], &[0]].concat())).unwrap(), u64::from(base) + 80 + 4);
        assert_eq!(bounds::any_circuit_lower(&at(&[3, 3])).unwrap(), u64::from(base) + 4);
        assert_eq!(bounds::any_circuit_lower(&at(&[90, 90, 0])).unwrap(), u64::from(base) + 92);
    }
    assert_eq!(bounds::prefix_lower(&[0; 8]).unwrap(), 5);
    assert_eq!(bounds::prefix_lower(&[0; 9]).unwrap(), 6);
}

#[test]
fn reduction_and_rounding_shift_the_times_down() {
    assert_eq!(reduce_arrivals(&[0, 98, 100]), [0, 3, 5]);
    // ⌈log_φ 4⌉ = 3.
    assert_eq!(round_arrivals(&[7, u32::MAX, u32::MAX - 2, 0], 2), [0, 6, 4, 0]);
    assert_eq!(round_arrivals(&[1, 4, 2, 1], 3), [1, 4, 2, 1]);
}

#[test]
fn the_square_root_adder_at_every_small_width() {
    for width in 1..=130 {
        assert_spans(&square_root_adder(&vec![0; width]).unwrap());
    }
    // The larger group has to be the high one.
    assert_eq!(square_root_adder(&[8, 0, 0]).unwrap().gate_delay(&[8, 0, 0]).unwrap(), 10);
}

#[test]
fn loads_add_up_past_the_fan_out_that_the_paper_claims() {
    let fanout = |width: usize| square_root_adder(&vec![0; width]).unwrap().circuit().max_fanout();
    assert!(fanout(256) > 16 + 1 && fanout(4096) > 64 + 1);
}

#[test]
fn no_profile_overflows_a_small_stack() {
    let profiles: [fn(u32) -> u32; 3] = [|bit| bit * 1000, |bit| u32::MAX - bit, |bit| bit % 2 * u32::MAX];
    let build = move || {
        for arrivals in profiles.map(|time| (0..50_000).map(time).collect::<Vec<u32>>()) {
            assert!(fibonacci(&arrivals) <= bounds::carry_delay_upper(&arrivals).unwrap());
            let delay = square_root_adder(&arrivals).unwrap().gate_delay(&arrivals).unwrap();
            assert!(delay as f64 <= bounds::adder_delay_upper(&arrivals).unwrap());
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(build).unwrap().join().unwrap();
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn true_delay_is_the_recurrence_or_one_more(arrivals in profiles(1..40)) {
        for graph in [fibonacci_tree(&arrivals)?, square_root_adder(&arrivals)?, prefix::han_carlson(arrivals.len())?] {
            let (recurrence, gates) = (graph.recurrence_delay(&arrivals)?, graph.gate_delay(&arrivals)?);
            prop_assert!(recurrence <= gates && gates <= recurrence + 1);
            prop_assert_eq!(graph.circuit().delay(&[&arrivals, &arrivals])?, gates);
        }
    }

    #[test]
    fn the_carry_theorems(arrivals in profiles(1..60)) {
        let (circuit, delay, least) = (fibonacci_tree(&arrivals)?.circuit(), fibonacci(&arrivals), optimum(&arrivals));
        prop_assert!(circuit.gates().len() == bounds::carry_size_upper(arrivals.len()) && circuit.max_fanout() <= 2);
        prop_assert!(delay <= bounds::carry_delay_upper(&arrivals)? && delay <= least + 5);
        prop_assert!(delay as f64 <= bounds::rounded_carry_delay_upper(&arrivals, 3)?);
        prop_assert!(delay as f64 <= bounds::carry_delay_upper_binary(&arrivals)?);
        prop_assert!(bounds::any_circuit_lower(&arrivals)? <= least && bounds::prefix_lower(&arrivals)? <= least);
        let published = cubic_tree(&arrivals, Objective::Recurrence)?.gate_delay(&arrivals)?;
        prop_assert!(published <= least + 1 && published as f64 <= bounds::cubic_delay_upper(&arrivals)?);
        prop_assert_eq!(prefix::fastest_tree(&arrivals)?.gate_delay(&arrivals)?, least);
    }

    #[test]
    fn exact_bounds_agree_with_plain_arithmetic(arrivals in prop::collection::vec(0..30u32, 1..50)) {
        let numbers: Vec<u64> = std::iter::successors(Some((0, 1)), |&(x, y)| Some((y, x + y))).map(|pair| pair.0).take(60).collect();
        let first = |at_least: u64| (1..).find(|&k| numbers[k] >= at_least).unwrap() as u64;
        let sum = |offset: usize| arrivals.iter().map(|&time| numbers[time as usize + offset]).sum::<u64>();
        prop_assert_eq!(bounds::fibonacci_order(&arrivals)?, first(sum(3) - arrivals.len() as u64));
        let weight = bounds::golden_weight(&arrivals)?;
        prop_assert_eq!(bounds::carry_delay_upper(&arrivals)?, (weight + 1e-11) as u64 + 4);
        prop_assert_eq!(bounds::prefix_lower(&arrivals)?, ((weight - 1e-11).ceil() as u64).max(first(sum(1)) - 1));
        prop_assert_eq!(bounds::any_circuit_lower(&arrivals)?, (bounds::binary_weight(&arrivals)? - 1e-11).ceil() as u64);
    }

    #[test]
    fn the_adder_theorem(arrivals in profiles(3..300)) {
        let graph = square_root_adder(&arrivals)?;
        assert_spans(&graph);
        prop_assert!(graph.gate_delay(&arrivals)? as f64 <= bounds::adder_delay_upper(&arrivals)?);
        prop_assert!(graph.circuit().gates().len() as f64 <= bounds::adder_size_upper(arrivals.len()));
    }

    #[test]
    fn repeaters_bound_the_fan_out_for_log_n_more_delay(arrivals in profiles(2..300), limit in 2..5usize) {
        let (graph, times) = (square_root_adder(&arrivals)?, [&arrivals, &arrivals]);
        let (free, bounded) = (graph.circuit(), graph.circuit().with_repeaters(limit)?);
        let log = u64::from(arrivals.len().next_power_of_two().ilog2());
        prop_assert!(bounded.max_fanout() <= limit && bounded.delay(&times)? <= free.delay(&times)? + log);
        let inputs = [3, 5].map(|period| arrivals.iter().zip(0..).map(|(time, bit)| (time ^ bit) % period > 0).collect::<Vec<_>>());
        prop_assert_eq!(bounded.evaluate(&inputs)?, free.evaluate(&inputs)?);
    }

    #[test]
    fn the_algorithm_option_is_the_paper_with_a_gate_before(arrivals in profiles(1..40)) {
        let options = Options::new().arrivals(&arrivals).algorithm(Algorithm::HeldSpirkl);
        prop_assert_eq!(options.build()?.prefix_graph().clone(), square_root_adder(&arrivals)?);
        prop_assert_eq!(options.op(Op::Carry).build()?.delay(), fibonacci(&arrivals) + 1);
    }
}
