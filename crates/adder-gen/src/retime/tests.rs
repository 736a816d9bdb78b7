use adder_ir::{Clocking, Netlist};

use super::graph::{DelayGraph, Schedule};
use crate::timing::{Costs, Model, Ticks};

fn read(text: &str) -> Netlist {
    text.parse().unwrap()
}

fn graph(logic: &Netlist, arrivals: &[Ticks]) -> DelayGraph {
    DelayGraph::of_gates(logic, &Costs::of(Model::Gates), arrivals, 0)
}

fn retimed(logic: &str, arrivals: &[Ticks], schedule: Schedule) -> Option<Netlist> {
    let graph = graph(&read(logic), arrivals);
    Some(graph.pipeline(&read(logic), &graph.retime(schedule)?, Clocking::pipeline(schedule.stages, false)))
}

/// It is narrowest behind `x`.
const WAIST: &str = "input a b; x = and a b; n = not x; r = repeater x; o = or n r; p = xor n r; output y = o p";
const CHAIN: &str = "input a b; x = not a; y = not x; z = and y b; output z = z";

#[test]
fn a_border_goes_where_the_fewest_signals_cross() {
    let after = "input a b; stages 2; x = and a b; q = register x; n = not q; r = repeater q; o = or n r; p = xor n r
                 output y = o p";
    assert_eq!(retimed(WAIST, &[0, 0], Schedule { stages: 2, period: 2, required: &[] }), Some(read(after)));
}

#[test]
fn an_early_required_time_moves_the_border_back() {
    let after = "input a b; stages 2; x = and a b; n = not x; r = repeater x; n1 = register n; r1 = register r
                 o = or n1 r1; p = xor n1 r1; output y = o p";
    assert_eq!(retimed(WAIST, &[0, 0], Schedule { stages: 2, period: 2, required: &[1] }), Some(read(after)));
}

#[test]
fn a_signal_has_a_register_for_each_stage_that_it_waits() {
    let after = "input a b; stages 3; x = not a; x1 = register x; y = not x1; y1 = register y; b1 = register b
                 b2 = register b1; z = and y1 b2; output z = z";
    assert_eq!(retimed(CHAIN, &[0, 0], Schedule { stages: 3, period: 1, required: &[] }), Some(read(after)));
    assert_eq!(retimed(CHAIN, &[0, 0], Schedule { stages: 2, period: 1, required: &[] }), None);
}

#[test]
fn a_late_input_takes_its_time_from_the_first_stage() {
    let periods = |arrivals| [1, 2, 3].map(|stages| graph(&read(CHAIN), arrivals).least_period(stages, &[]));
    assert_eq!([periods(&[0, 0]), periods(&[3, 0])], [[3, 2, 1], [6, 3, 3]]);
}

/// Of a step whose last input is one bit of state, which starts at 0.
fn with_loop(step: &str, cycles: i64) -> DelayGraph {
    let logic = read(step);
    let mut graph = graph(&logic, &vec![0; logic.input_bits()]);
    graph.feed_back(1 + logic.input_bits(), &[(cycles, true)]);
    graph
}

#[test]
fn a_loop_has_as_many_periods_as_it_has_registers() {
    let step = "input a q; w = not a; x = xor w q; y = not x; z = not y; n = and z a; output y = q; output next = n";
    let periods = [1, 2, 4].map(|cycles| with_loop(step, cycles).least_period(8, &[]));
    assert_eq!(periods, [4, 2, 1]);
    assert_eq!(with_loop(step, 2).state_periods(), [Some(2)]);
}

#[test]
fn the_users_registers_move_into_the_logic_on_either_side() {
    let before = "input a q; w = not a; x = not w; y = not x; z = not y; output y = q; output next = z";
    let behind = "input a q; w = not q; x = not w; y = not x; z = not y; output y = z; output next = a";
    assert_eq!([before, behind].map(|step| with_loop(step, 3).least_period(1, &[])), [1, 1]);
    assert_eq!(with_loop(before, 3).state_periods(), [None]);
}
