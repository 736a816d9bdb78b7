//! Every operation against machine arithmetic.

use adder_runtime::{Algorithm, Circuit, Effort, Model, Op, Options};
use proptest::prelude::*;

use crate::support::{assert_measured, run, seeded};

fn mask(width: usize) -> u128 {
    u128::MAX >> (128 - width)
}

fn signed(value: u128, width: usize) -> i128 {
    (value << (128 - width)) as i128 >> (128 - width)
}

fn quick(op: Op) -> Options {
    Options::new().op(op).effort(Effort::Low)
}

/// Holds a product or a sum against wrapping arithmetic.
#[track_caller]
fn assert_computes(circuit: &Circuit, op: Op, is_signed: bool, inputs: &[u128]) {
    let netlist = circuit.netlist();
    let read = |(port, &value): (&adder_runtime::Port, &u128)| {
        if is_signed { signed(value, port.width()) } else { (value & mask(port.width())) as i128 }
    };
    let terms: Vec<i128> = netlist.inputs().iter().zip(inputs).map(read).collect();
    let total = if op == Op::Sum { terms.iter().sum() } else { terms[0] * terms[1] + terms.get(2).unwrap_or(&0) };
    assert_eq!(run(netlist, inputs), [total as u128 & mask(netlist.outputs()[0].width())], "{terms:?}");
}

#[test]
fn every_small_adder_on_every_input() {
    for &algorithm in Algorithm::ALL {
        for (op, width, carry_in) in [Op::Add, Op::Subtract, Op::AddSub]
            .into_iter()
            .flat_map(|op| (2..8).map(move |code| (op, code / 2, code % 2 == 1)))
        {
            let adder = quick(op).algorithm(algorithm).width(width).carry_in(carry_in).overflow(true).build().unwrap();
            assert_measured(&adder);
            for code in 0..1u128 << (2 * width + 2) {
                let (a, b, cin, sub) = (code >> 2 & mask(width), code >> 2 >> width, code & 1, code >> 1 & 1);
                let subtracts = op == Op::Subtract || op == Op::AddSub && sub == 1;
                let (addend, carry) =
                    (if subtracts { !b & mask(width) } else { b }, if carry_in { cin } else { subtracts.into() });
                let total = a + addend + carry;
                let overflow = signed(a, width) + signed(addend, width) + carry as i128 != signed(total, width);
                let inputs = if carry_in { [a, b, cin, sub] } else { [a, b, sub, 0] };
                assert_eq!(
                    run(adder.netlist(), &inputs),
                    [total & mask(width), total >> width, overflow.into()],
                    "{op} {inputs:?}"
                );
            }
        }
    }
}

#[test]
fn a_carry_in_runs_through_all_ones() {
    for width in [1, 2, 3, 33] {
        assert_eq!(
            run(quick(Op::Add).width(width).carry_in(true).build().unwrap().netlist(), &[mask(width), 0, 1]),
            [0, 1]
        );
        assert_eq!(
            run(quick(Op::Carry).width(width).carry_in(true).build().unwrap().netlist(), &[mask(width), 0, 1]),
            [1]
        );
        // -1 + 0 neither carries nor overflows.
        assert_eq!(
            run(quick(Op::Add).width(width).overflow(true).build().unwrap().netlist(), &[mask(width), 0]),
            [mask(width), 0, 0]
        );
    }
}

#[test]
fn a_constant_carry_folds_away() {
    let ripple = |op| quick(op).width(16).algorithm(Algorithm::Ripple).build().unwrap();
    assert_eq!(ripple(Op::Subtract).gates(), ripple(Op::Add).gates() + 16);
    assert_eq!(ripple(Op::Subtract).netlist().inputs().len(), 2);
    // Where b is early, its inverters cost no time.
    let late_a = |op| quick(op).arrivals_a([1; 16]).build().unwrap().delay();
    assert_eq!(late_a(Op::Subtract), late_a(Op::Add));
}

#[test]
fn a_late_sub_delays_the_result() {
    let delay = |late: u32| quick(Op::AddSub).width(8).sub_arrival(late).build().unwrap().delay();
    assert_eq!(delay(10), delay(0) + 10);
}

#[test]
fn under_levels_the_ors_count_the_nodes() {
    let adder = quick(Op::Subtract).width(9).model(Model::Levels).build().unwrap();
    assert_eq!((adder.size(), adder.delay()), (adder.prefix_graph().nodes().len(), 4));
}

#[test]
fn small_multipliers_on_every_input() {
    for (a, b) in (1..=5).flat_map(|a| (1..=5).map(move |b| (a, b))).chain([(8, 8), (1, 8), (8, 2)]) {
        for is_signed in [false, true] {
            let multiplier = quick(Op::Multiply).width(a).width_b(b).signed(is_signed).build().unwrap();
            assert_measured(&multiplier);
            assert_eq!(multiplier.netlist().outputs()[0].width(), a + b);
            (0..1u128 << (a + b))
                .for_each(|code| assert_computes(&multiplier, Op::Multiply, is_signed, &[code, code >> a]));
        }
    }
}

#[test]
fn the_least_signed_value_times_itself() {
    for width in [1, 2, 16, 33, 64] {
        let (multiplier, least) = (quick(Op::Multiply).width(width).signed(true).build().unwrap(), 1 << (width - 1));
        assert_eq!(run(multiplier.netlist(), &[least, least]), [least * least]);
    }
}

#[test]
fn the_final_adder_is_built_for_the_rows() {
    let figures = |algorithm| {
        Options::new().op(Op::Multiply).width(16).algorithm(algorithm).build().map(|m| (m.delay(), m.gates())).unwrap()
    };
    let (auto, textbook) = (figures(Algorithm::Auto), figures(Algorithm::KoggeStone));
    assert!(auto.0 <= 22 && auto.0 < textbook.0 && auto.1 < textbook.1, "{auto:?} against {textbook:?}");
    // A late addend enters the tree last, and so costs far less than its lateness.
    let delay = |late: u32| quick(Op::MultiplyAdd).width(16).arrivals_c([late; 32]).build().unwrap().delay();
    assert!(delay(8) <= delay(0) + 2);
}

#[test]
fn slack_costs_no_gates_where_nodes_fold_away() {
    let increment = quick(Op::Sum).widths([32, 1]);
    let fastest = increment.build().unwrap();
    assert!(increment.max_delay(fastest.delay() + 1).build().unwrap().gates() <= fastest.gates());
}

#[test]
fn results_are_just_wide_enough() {
    let width = |options: Options| options.build().unwrap().netlist().outputs()[0].width();
    assert_eq!(width(quick(Op::Sum).widths([1; 15])), 4);
    assert_eq!(width(quick(Op::Sum).widths([1; 16])), 5);
    assert_eq!(width(quick(Op::Sum).widths([8; 4]).signed(true)), 10);
    assert_eq!(width(quick(Op::Sum).widths([8, 8, 8, 8, 1]).signed(true)), 11);
    assert_eq!(width(quick(Op::MultiplyAdd).width(8).width_c(9)), 17);
    assert_eq!(width(quick(Op::MultiplyAdd).width(8).width_c(8)), 16);
    assert_eq!(width(quick(Op::MultiplyAdd).width(8).width_c(15).signed(true)), 16);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn products_and_sums_with_any_options(
        lists in prop::collection::vec(prop::collection::vec(0..9u32, 1..12), 3..7),
        op in prop::sample::select(vec![Op::Multiply, Op::MultiplyAdd, Op::Sum]),
        algorithm in prop::sample::select([Algorithm::ALL, &[Algorithm::Auto; 4]].concat()),
        (is_signed, wraps, loaded) in any::<(bool, bool, bool)>(),
        limit in prop::option::of(2..5usize),
        values in prop::collection::vec(prop::collection::vec(prop_oneof![any::<u128>(), Just(u128::MAX)], 6), 20),
    ) {
        let mut options = quick(op).algorithm(algorithm).signed(is_signed).model(if loaded { Model::Loaded } else { Model::Gates });
        options = match op {
            Op::Sum => options.operand_arrivals(&lists),
            Op::Multiply => options.arrivals_a(&lists[0]).arrivals_b(&lists[1]),
            _ => options.arrivals_a(&lists[0]).arrivals_b(&lists[1]).arrivals_c(&lists[2]),
        };
        if wraps {
            options = options.clone().width_out(options.build()?.arrivals().iter().map(Vec::len).max().unwrap());
        }
        options = limit.into_iter().fold(options, Options::max_fanout);
        let fastest = options.build()?;
        let same_deadline = options.max_delay(fastest.delay()).build()?;
        prop_assert!(same_deadline.delay() <= fastest.delay() && limit.is_none_or(|limit| same_deadline.netlist().max_fanout() <= limit));
        for inputs in values {
            assert_computes(&same_deadline, op, is_signed, &inputs);
        }
    }
}
