//! The structural proof must never pass a netlist that simulation shows to be wrong.

use super::*;
use crate::arith::Op;
use crate::base::random::Random;
use crate::flow::Plan;
use crate::options::{Options, Unit};
use crate::prefix::sklansky;

/// The output words for every input, 64 inputs to a word.
fn behaviour(netlist: &Netlist) -> Vec<u64> {
    let bits = netlist.first_gate() - 2;
    let lane = |block: usize, bit: usize| (0..64).map(|row| ((block * 64 + row) as u64 >> bit & 1) << row).sum();
    let words = |block: usize| {
        let values = netlist.simulate(&(0..bits).map(|bit| lane(block, bit)).collect::<Vec<u64>>());
        netlist.output_nets().map(|net| values[net.index()]).collect::<Vec<_>>()
    };
    (0..(1usize << bits).div_ceil(64)).flat_map(words).collect()
}

#[test]
fn every_fault_that_changes_the_function_is_refused() {
    let adders = [Op::Add, Op::Subtract, Op::AddSub].into_iter().flat_map(|op| {
        [(1, false), (1, true), (2, false), (4, false), (4, true)]
            .map(|(width, carry_in)| Options::new().op(op).width(width).carry_in(carry_in).overflow(true))
    });
    let others = [false, true].into_iter().flat_map(|signed| {
        let options = Options::new().signed(signed);
        [
            options.clone().op(Op::Multiply).width(4).width_b(3),
            options.clone().op(Op::MultiplyAdd).width(2).width_c(6),
            options.op(Op::Sum).widths([6, 1, 1, 2]),
        ]
    });
    let (mut random, mut refused) = (Random::new(0), 0);
    for options in adders.chain(others).chain([Options::new().op(Op::Carry).width(5)]) {
        let spec = options.resolve(Unit::Gates).unwrap();
        let adder = Plan::new(&spec).adder;
        let netlist = adder.finish(&sklansky(adder.input_nets().len()).unwrap()).netlist;
        assert_eq!(prove(&netlist, adder.witness()), Ok(()), "{options:?}");
        let right = behaviour(&netlist);
        for (index, gate) in netlist.gates().iter().enumerate().flat_map(|gate| [gate; 24]) {
            let mut input = |kept: Net| {
                if random.below(2) == 0 { kept } else { Net(random.below(netlist.first_gate() + index) as u32) }
            };
            let (x, y) = (input(gate.pins().0), input(gate.pins().1.unwrap_or(Net::ONE)));
            let changed =
                [Gate::And(x, y), Gate::Or(x, y), Gate::Xor(x, y), Gate::Not(x), Gate::Repeater(y)][random.below(5)];
            let mutant = netlist.with_gate(index, changed).unwrap();
            if behaviour(&mutant) != right {
                assert!(prove(&mutant, adder.witness()).is_err(), "{options:?}: gate {index} as {changed:?}");
                assert!(prove_same(&netlist, &mutant).is_err());
                refused += 1;
            }
        }
    }
    assert!(refused > 5000, "only {refused} faults were tried");
}

#[test]
fn a_witness_that_leaves_out_a_step_is_refused() {
    let spec = Options::new().op(Op::Multiply).width(4).signed(true).resolve(Unit::Gates).unwrap();
    let adder = Plan::new(&spec).adder;
    let netlist = adder.finish(&sklansky(adder.input_nets().len()).unwrap()).netlist;
    for step in 0..adder.witness().steps.len() {
        let mut witness = adder.witness().clone();
        witness.steps.remove(step);
        assert!(prove(&netlist, &witness).is_err(), "step {step}");
    }
}
