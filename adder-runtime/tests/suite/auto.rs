//! `auto`: the least delay, deadlines, fan-out, the models, and the same gates everywhere.

use adder_runtime::paper::{Objective, cubic_tree};
use adder_runtime::{Algorithm, Effort, ErrorKind, Gate, Model, Op, Options};
use proptest::prelude::*;

use crate::support::{assert_measured, profiles, quick, seeded};

/// The least time of each sum bit and of `cout`, by the cubic program.
fn least_times(arrivals: &[u32]) -> Vec<u64> {
    let carry = |bits: &[u32]| cubic_tree(bits, Objective::Gates).unwrap().gate_delay(bits).unwrap() + 1;
    let sum = |bit: usize| {
        if bit == 0 { 0 } else { carry(&arrivals[..bit]) }.max(u64::from(arrivals[bit]) + u64::from(bit > 0)) + 1
    };
    (0..arrivals.len()).map(sum).chain([carry(arrivals)]).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_prefix_adder_is_faster(arrivals in profiles(1..36)) {
        let (least, adder) = (least_times(&arrivals), quick(&arrivals).build()?);
        assert_measured(&adder);
        prop_assert_eq!(Some(adder.delay()), least.iter().copied().max());
        prop_assert_eq!(adder.lower_bound(), Some(adder.delay()));
        let carry = quick(&arrivals).op(Op::Carry).build()?;
        assert_measured(&carry);
        prop_assert_eq!(carry.delay(), least[arrivals.len()]);
    }

    #[test]
    fn each_output_meets_its_own_deadline(arrivals in profiles(1..28), slacks in prop::collection::vec(0..4u64, 29), pick in any::<prop::sample::Index>()) {
        let least = least_times(&arrivals);
        let mut required: Vec<u64> = least.iter().zip(slacks).map(|(time, slack)| time + slack).collect();
        let adder = quick(&arrivals).required(&required).build()?;
        prop_assert!(adder.output_times().iter().zip(&required).all(|(time, deadline)| time <= deadline));

        let bit = pick.index(least.len());
        required[bit] = least[bit] - 1;
        let error = quick(&arrivals).required(&required).build().unwrap_err();
        prop_assert_eq!((error.kind(), error.option(), error.bit()), (ErrorKind::Deadline, Some("required"), Some(bit)));
        let ending = format!("the least possible is {}", least[bit]);
        prop_assert!(error.to_string().ends_with(&ending), "{}", error);
    }

    #[test]
    fn a_late_carry_in_costs_only_what_it_must(arrivals in prop::collection::vec(0..6u32, 1..24), late in 0..30u32) {
        let pairs: Vec<u32> = [late].into_iter().chain(arrivals.iter().map(|time| time + 1)).collect();
        let carry = |bits: &[u32]| cubic_tree(bits, Objective::Gates).unwrap().gate_delay(bits).unwrap();
        let adder = quick(&arrivals).carry_in(true).cin_arrival(late).build()?;
        prop_assert_eq!(adder.delay(), carry(&pairs).max(carry(&pairs[..arrivals.len()]) + 1));
    }

    #[test]
    fn fan_out_is_bounded_and_a_delay_that_was_found_can_be_asked_for(
        arrivals in profiles(1..28),
        limit in 2..6usize,
        op in prop::sample::select(vec![Op::Add, Op::AddSub, Op::Carry]),
        model in prop::sample::select(Model::ALL),
    ) {
        let options = quick(&arrivals).op(op).model(model).max_fanout(limit);
        let fastest = options.build()?;
        prop_assert!(fastest.netlist().max_fanout() <= limit);
        prop_assert!(options.clone().required(fastest.output_times()).build()?.size() <= fastest.size() || model == Model::Levels);
        for deadline in [fastest.delay(), fastest.delay() + 3] {
            let adder = options.clone().max_delay(deadline).build()?;
            prop_assert!(adder.delay() <= deadline && adder.netlist().max_fanout() <= limit);
        }
    }

    #[test]
    fn the_least_delay_in_an_error_can_be_had(arrivals in prop::collection::vec(1..8u32, 2..20), model in prop::sample::select(Model::ALL)) {
        let options = quick(&arrivals).model(model);
        let message = options.clone().max_delay(0).build().unwrap_err().to_string();
        let least: u64 = message.rsplit(' ').next().unwrap().parse()?;
        prop_assert!(options.max_delay(least).build()?.delay() <= least);
    }
}

#[test]
fn a_loose_deadline_ends_at_the_ripple_adder() {
    let arrivals = [3, 0, 7, 7, 1, 0, 0, 9, 2, 2, 5, 0];
    for (model, op) in Model::ALL.iter().flat_map(|&model| [(model, Op::Add), (model, Op::Carry)]) {
        let options = quick(&arrivals).model(model).op(op);
        let ripple = options.clone().algorithm(Algorithm::Ripple).build().unwrap();
        assert_eq!(options.max_delay(ripple.delay()).build().unwrap().netlist(), ripple.netlist(), "{model} {op}");
    }
}

#[test]
fn the_least_sizes_that_are_proved() {
    for (width, levels, nodes) in [(16, 4, 31), (32, 5, 74), (32, 6, 56), (64, 6, 167), (64, 8, 118), (128, 10, 244)] {
        let adder = Options::new().width(width).model(Model::Levels).max_delay(levels).build().unwrap();
        assert_eq!(
            (adder.size(), adder.prefix_graph().nodes().len()),
            (nodes, nodes),
            "{width} bits in {levels} levels"
        );
    }
}

#[test]
fn snirs_bound_is_met_wherever_a_zero_deficiency_circuit_exists() {
    // Zhu, Cheng and Graham: at depth d, up to F(d + 3) - 1 inputs.
    for (depth, widest) in [(4, 12), (5, 20), (6, 33), (7, 54), (8, 88)] {
        for width in [widest / 2 + 2, widest - 1, widest] {
            let adder = quick(&vec![0; width]).model(Model::Levels).max_delay(depth).build().unwrap();
            assert_eq!(adder.size(), 2 * width - 2 - depth, "{width} bits in {depth} levels");
        }
    }
}

#[test]
fn at_fan_out_four_it_keeps_up_with_unlimited_kogge_stone() {
    let options = Options::new().width(48);
    let (bounded, textbook) =
        (options.clone().max_fanout(4).build().unwrap(), options.algorithm(Algorithm::KoggeStone).build().unwrap());
    assert_measured(&bounded);
    assert!(bounded.delay() <= textbook.delay() + 1 && bounded.gates() <= textbook.gates());
    let repeaters = bounded.netlist().gates().iter().filter(|gate| matches!(gate, Gate::Repeater(_))).count();
    assert!(repeaters < bounded.gates() / 10);
}

#[test]
fn under_load_the_front_starts_at_the_least_delay() {
    let options = quick(&[0; 16]).model(Model::Loaded);
    assert!(options.front().unwrap()[0].delay() <= options.algorithm(Algorithm::KoggeStone).build().unwrap().delay());
}

#[test]
fn the_loaded_model_spreads_the_load() {
    let options = Options::new().width(64).effort(Effort::Low);
    let (plain, loaded) = (options.build().unwrap(), options.clone().model(Model::Loaded).build().unwrap());
    assert!(loaded.netlist().max_fanout() < plain.netlist().max_fanout());
    assert!(loaded.delay() < options.model(Model::Loaded).algorithm(Algorithm::Sklansky).build().unwrap().delay());
}

#[test]
fn the_front_runs_from_the_fastest_to_the_ripple_adder() {
    let options = quick(&[0, 1, 2, 4, 5, 5, 6, 6, 6, 5, 5, 4, 3, 2, 1, 0]);
    let front = options.front().unwrap();
    assert_eq!(front[0].netlist(), options.build().unwrap().netlist());
    assert_eq!(front[front.len() - 1].gates(), 5 * 16 - 3);
    assert!(front.len() > 3 && front.is_sorted_by(|x, y| x.delay() < y.delay() && x.size() > y.size()));
}

#[test]
fn the_diagram_and_the_critical_path_have_the_times_of_the_gates() {
    let adder = quick(&[0, 0, 1, 2, 3, 3, 2, 1]).carry_in(true).max_fanout(2).build().unwrap();
    let (path, diagram) = (adder.critical_path(), adder.diagram());
    assert!(path.is_sorted_by(|x, y| x.1 + 1.0 == y.1) && path[path.len() - 1].1 == adder.delay() as f64);
    assert_eq!((diagram.first_bit, diagram.columns), (-1, 9));
    let cout = diagram.points.iter().find(|point| (point.top, point.bottom) == (8, 0)).unwrap();
    assert_eq!(cout.time, adder.output_times()[8] as f64);
    assert!(diagram.points.iter().any(|point| point.critical));
}

/// A change to the search may change these; a change of machine or compiler may not.
#[test]
fn the_gates_are_the_same_on_every_machine() {
    let digest = |options: Options| {
        let adder = options.build().unwrap();
        let nets = adder.netlist().gates().iter().flat_map(|gate| gate.inputs());
        nets.fold(0u32, |digest, net| digest.wrapping_mul(31).wrapping_add(net.index() as u32))
    };
    let options = quick(&(0..40).map(|bit| bit * 7 % 5).collect::<Vec<u32>>());
    let all = [
        options.clone(),
        options.clone().max_fanout(3),
        options.model(Model::Loaded),
        Options::new().op(Op::Multiply).width(9),
    ];
    assert_eq!(all.map(digest), [1965747720, 4113220149, 2691772335, 286280097]);
}

#[test]
fn a_barely_reached_delay_gets_nearly_the_size_of_high_effort() {
    let arrivals = [
        11, 4, 4, 7, 7, 9, 6, 1, 1, 6, 6, 0, 9, 3, 2, 4, 5, 10, 1, 7, 9, 1, 11, 8, 1, 11, 1, 11, 5, 0, 4, 11, 0, 11, 5,
        1, 8, 8, 3, 7, 1, 1, 0, 3, 4, 1, 3, 10, 0, 10, 10, 7, 3, 6, 0, 2, 10, 6, 5, 0, 7, 2, 9, 11,
    ];
    const AT_HIGH_EFFORT: usize = 815;
    let size = Options::new().arrivals(arrivals).build().unwrap().size();
    assert!(100 * size <= 103 * AT_HIGH_EFFORT, "{size}");
}
