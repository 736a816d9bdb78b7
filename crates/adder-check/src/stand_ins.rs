//! Proves that other adders can stand in for the sums of a sketch, by BDDs of each adder alone.

use adder_ir::{Gate, Kind, Net, Netlist, Operator};

use crate::diagrams::{Diagram, Diagrams};
use crate::finding::{Checked, Finding, ensure};
use crate::proof::{Link, Proof};
use crate::same::{Names, prove_outputs};

/// As [`prove_same`](super::prove_same), where `after` may also have each of `adders` in place of
/// a sum of `sketch`, in order.
pub fn prove_stand_ins(sketch: &Netlist, adders: &[Netlist], after: &Netlist) -> Checked<Proof> {
    let sums = sketch.operators().iter().filter(|operator| matches!(operator.kind, Kind::Sum(_)));
    let (mut names, mut sums) = (Names::new(sketch), sums.zip(adders).peekable());
    let mut own: Vec<u32> = (0..sketch.first_gate() as u32).collect();
    for (net, gate) in sketch.driven() {
        own.push(names.of(gate.map(|input| own[input.index()])));
        if let Some((sum, adder)) = sums.next_if(|(sum, _)| sum.gates.end == net.0 + 1) {
            ensure(adder.first_gate() == 2 + sum.variables().count(), Finding::Unfounded)?;
            let others = names.outputs(adder, sum.variables().map(|net| own[net.index()]));
            let are_equal = equal_results(sum, adder).ok_or(Finding::Unfounded)?;
            // A result that is not shown equal keeps its name, which `after` then has no use for.
            for (place, net) in sum.driven().filter(|(place, _)| are_equal.get(*place) == Some(&true)) {
                own[net.index()] = others[place];
            }
        }
    }
    ensure(sketch.inputs() == after.inputs(), Finding::Unfounded)?;
    prove_outputs(&mut names, sketch.output_nets().map(|net| own[net.index()]).collect(), after)
        .map(|even| even.and(Proof::of(Link::Blocks)))
}

fn equal_results(sum: &Operator, adder: &Netlist) -> Option<Vec<bool>> {
    let (mut diagrams, count) = (Diagrams::new(usize::MAX), adder.first_gate() - 2);
    // With the high columns nearest the root, a carry's diagram holds that of the one below.
    let variables: Vec<Diagram> = (0..count).rev().map(|variable| diagrams.variable(variable)).collect();
    let mut values = [&[Diagram::FALSE, Diagram::TRUE], &variables[..]].concat();
    for gate in adder.gates() {
        values.push(diagrams.gate(gate.map(|net| values[net.index()]))?);
    }
    let mut variables = variables.into_iter();
    let mut next = |net: Net| if net.is_constant() { Some(values[net.index()]) } else { variables.next() };
    let (mut carry, mut are_equal) = (next(sum.carry_in())?, Vec::new());
    for ((&x, &y), result) in sum.x.iter().zip(&sum.y).zip(adder.output_nets()) {
        let (x, y) = (next(x)?, next(y)?);
        let half = diagrams.gate(Gate::Xor(x, y))?;
        are_equal.push(diagrams.gate(Gate::Xor(half, carry))? == values[result.index()]);
        let (both, passed) = (diagrams.gate(Gate::And(x, y))?, diagrams.gate(Gate::And(half, carry))?);
        carry = diagrams.gate(Gate::Or(both, passed))?;
    }
    Some(are_equal)
}
