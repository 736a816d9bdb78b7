//! Faults are planted in each form and in each retimed netlist, and the proofs have to find them.

use std::sync::Arc;

use adder_check::{Finding, prove_encoding, prove_retimed, verify};
use adder_ir::{Clocking, Function, Gate, Netlist};

use super::forms::{accumulating, transposed};
use super::rewriter::Rewriter;
use crate::flow::{Spec, build};
use crate::retime::{Closed, DelayGraph, Machine, Schedule};

const MAC: &str = "a: i3, b: i3, c: u1 => #[init(-7)] reg t: i8 = (if c { 3 } else { t }) + a * b, y: i8 = t";
const FILTER: &str = "x: i4 => y = 5 * x - 3 * delay(x, 1) + 5 * delay(x, 3) + 3 * delay(x, 4) + 1";
const COUNTER: &str = "=> #[init(5)] reg n: u8 = n + 3, y: u8 = n";

fn parse(text: &str) -> Arc<Function> {
    adder_lang::parse(text).unwrap().into()
}

fn rewritings(function: &Function) -> Vec<Rewriter<'_>> {
    transposed(function).into_iter().chain(accumulating(function, false)).collect()
}

fn retimed(text: &str, stages: usize) -> (Machine, Closed) {
    let machine = Machine::new(parse(text));
    let spec =
        Spec::new(machine.step.clone(), machine.step.inputs().iter().map(|port| vec![0.0; port.ty.bits]).collect());
    let logic = build(&spec).unwrap().netlist;
    let mut graph = DelayGraph::of_gates(&logic, &spec.costs(), &spec.arrival_ticks(), 0);
    machine.feed_back(&mut graph, &logic);
    let placed = graph.retime(Schedule { stages, period: graph.least_period(stages, &[]), required: &[] }).unwrap();
    let open =
        graph.pipeline(&logic, &placed, Clocking { latency: stages - 1, has_state: true, ..Clocking::default() });
    let closed = machine.close(&graph, &placed, open, false);
    (machine, closed)
}

#[test]
fn a_fault_in_the_new_state_is_found() {
    for (text, forms) in [(MAC, 2), (FILTER, 1), (COUNTER, 1)] {
        let function = parse(text);
        let all = rewritings(&function);
        assert_eq!(all.len(), forms, "{text}");
        for rewriter in all {
            assert!(prove_encoding(&function, &rewriter.new, &rewriter.witness).is_ok());
            let faults: [fn(&mut Function, usize); 3] = [
                |new, number| new.state[number].start ^= num_bigint::BigInt::from(1),
                |new, number| new.state[number].cycles += 1,
                |new, number| new.state[number].next = new.state[number].present,
            ];
            for (number, plant) in (0..rewriter.new.state.len()).flat_map(|number| faults.map(|plant| (number, plant)))
            {
                let mut faulty = rewriter.new.clone();
                plant(&mut faulty, number);
                assert_eq!(prove_encoding(&function, &faulty, &rewriter.witness), Err(Finding::OtherState), "{text}");
            }
        }
    }
}

#[test]
fn a_form_of_another_text_is_refused() {
    for (text, from, to) in
        [(FILTER, "+ 3 * delay", "+ 7 * delay"), (FILTER, "(x, 3)", "(x, 2)"), (MAC, "{ 3 }", "{ 2 }")]
    {
        let (function, other) = (parse(text), parse(&text.replace(from, to)));
        let other = Function { inputs: function.inputs.clone(), outputs: function.outputs.clone(), ..(*other).clone() };
        let all = rewritings(&other);
        assert!(
            !all.is_empty() && all.iter().all(|own| prove_encoding(&function, &own.new, &own.witness).is_err()),
            "{to}"
        );
    }
}

#[test]
fn a_fault_in_a_retimed_netlist_is_found() {
    for (text, stages) in [(MAC, 1), (MAC, 4), (FILTER, 1), (FILTER, 3), (COUNTER, 3)] {
        let (machine, closed) = retimed(text, stages);
        let netlist = &closed.netlist;
        assert!(machine.prove(&closed, netlist).is_ok() && verify(netlist, &machine.function).passed());
        for (index, (net, gate)) in netlist.driven().enumerate() {
            let wrong = match gate {
                Gate::And(x, y) => Gate::Or(x, y),
                Gate::Or(x, y) | Gate::Xor(x, y) => Gate::And(x, y),
                Gate::Not(x) | Gate::Repeater(x) => Gate::And(x, x),
                Gate::Register(_) => Gate::Register(net),
            };
            assert!(machine.prove(&closed, &netlist.with_gate(index, wrong)).is_err(), "{text}: gate {index}");
        }
        let later = netlist.clone().clocked(Clocking { latency: stages, ..netlist.clocking() });
        assert!(machine.prove(&closed, &later).is_err());
        for bit in 0..closed.witness.taken.len() {
            let mut witness = closed.witness.clone();
            witness.taken[bit] = witness.taken[bit].map(|stage| stage + 1);
            assert!(prove_retimed(&machine.function, &closed.open, &witness, netlist).is_err(), "{text}: bit {bit}");
        }
    }
}

#[test]
fn start_values_are_those_of_idle_inputs_and_each_is_checked() {
    let (machine, closed) = retimed("a: i4, b: i4 => y = delay(a, 0) * b", 3);
    let (netlist, text) = (&closed.netlist, closed.netlist.to_string());
    assert!(netlist.registers().any(|(net, _)| netlist.starts_high(net)), "a signed product has inverted bits");
    for line in text.lines().filter(|line| line.contains("= register")) {
        let flipped = line.strip_suffix(" high").map_or(format!("{line} high"), String::from);
        let faulty: Netlist = text.replace(&format!("{line}\n"), &format!("{flipped}\n")).parse().unwrap();
        assert_eq!(prove_retimed(&machine.function, &closed.open, &closed.witness, &faulty), Err(Finding::WrongStart));
    }
}

#[test]
fn logic_runs_behind_the_outputs_only_where_the_start_value_has_a_past() {
    let last_stage = |text: &str| retimed(text, 1).1.state_stages.into_iter().max().flatten();
    let steady = "a: u8, b: u8 => reg p: u16 = a * b, y: u16 = p";
    let restless = "a: u8, b: u8 => #[init(65535)] reg p: u16 = a * b, y: u16 = p";
    assert_eq!([steady, restless].map(last_stage), [Some(1), Some(0)]);
    let (machine, closed) = retimed(steady, 1);
    assert_eq!(
        prove_retimed(&parse(restless), &closed.open, &closed.witness, &closed.netlist),
        Err(Finding::WrongStart)
    );
    assert!(machine.prove(&closed, &closed.netlist).is_ok());
}
