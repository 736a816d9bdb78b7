//! The checker against what the generators build. A proof must never pass a netlist that simulation shows to be wrong.

use adder_base::Random;
use adder_check::{
    Finding, Join, Knot, Network, Reason, Ripple, Step, prove_carries, prove_paths, prove_same, prove_sketch,
    prove_stand_ins,
};
use adder_ir::{Builder, Gate, Net, Netlist, Pair, PortShape};
use adder_lang::parse;

use crate::carry::{Algorithm, Problem, Work, and_or};
use crate::datapath::{Recipe, Setting, Sketch, sketch};
use crate::flow::{Spec, Stages, build};
use crate::prefix::{Textbook, lower};
use crate::timing::Costs;

const TEXTS: [&str; 10] = [
    "a: u4, b: u4, c: u1 => y = a + b + c",
    "a: u4, b: i4 => y = a - b, less = a < b, same = a == b",
    "a: i4, b: u4 => y = a * b",
    "a: i4, b: i4, c: u2 => y: u6 = c - a * b",
    "a: i7 => y = a * a",
    "a: u5, b: i4 => y = 85 * a - 170 * b",
    "a: u4, b: u4 => y = if a > b { a - b } else { b - a }",
    "a: u3, b: u3, m: u3 => let s = a + b, y: u3 = if s >= m { s - m } else { s }",
    "a: i3, b: u3, c: u3 => y = ((a + b) >> 1) + c, z = (a + 1) * b",
    "a: u3, b: u3, c: u3 => y = a + b != c + 2",
];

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

fn with_gate(netlist: &Netlist, index: usize, gate: Gate) -> Netlist {
    let mut gates = netlist.gates().to_vec();
    gates[index] = gate;
    netlist.rebuilt(gates, |net| net)
}

/// Copies of `netlist` with one gate changed so that its function changes.
fn faulty(netlist: &Netlist, tries: usize) -> Vec<Netlist> {
    let (mut random, right, mut faulty) = (Random::new(0), behaviour(netlist), Vec::new());
    for (index, gate) in netlist.gates().iter().enumerate().flat_map(|gate| vec![gate; tries]) {
        let mut input = |kept: Net| {
            if random.below(2) == 0 { kept } else { Net(random.below(netlist.first_gate() + index) as u32) }
        };
        let (x, y) = (input(gate.pins().0), input(gate.pins().1.unwrap_or(Net::ONE)));
        let changed =
            [Gate::And(x, y), Gate::Or(x, y), Gate::Xor(x, y), Gate::Not(x), Gate::Repeater(y)][random.below(5)];
        faulty.extend(Some(with_gate(netlist, index, changed)).filter(|mutant| behaviour(mutant) != right));
    }
    faulty
}

/// By the default recipe, and by the one that answers every question otherwise.
fn sketches(text: &str) -> [Sketch; 2] {
    let function = std::sync::Arc::new(parse(text).unwrap());
    let arrivals = vec![0; function.inputs().iter().map(|port| port.ty.bits).sum()];
    let setting = Setting {
        costs: Costs::GATES,
        algorithm: Algorithm::Auto,
        arrivals: &arrivals,
        has_slots: false,
        family: None,
    };
    let plain = sketch(&function, setting, &Recipe::default()).unwrap();
    let other = plain.asked.keys().fold(Recipe::default(), |recipe, &question| recipe.with(question, 1));
    [plain, sketch(&function, setting, &other).unwrap()]
}

#[test]
fn every_fault_in_a_sketch_is_refused() {
    let mut refused = 0;
    for (text, sketch) in TEXTS.into_iter().flat_map(|text| sketches(text).map(|sketch| (text, sketch))) {
        assert_eq!(prove_sketch(&sketch.netlist, &sketch.witness).map(drop), Ok(()), "{text}");
        for mutant in faulty(&sketch.netlist, 6) {
            assert!(prove_sketch(&mutant, &sketch.witness).is_err(), "{text}: {mutant:?}");
            assert!(prove_same(&sketch.netlist, &mutant).is_err());
            refused += 1;
        }
    }
    assert!(refused > 5000, "only {refused} faults were tried");
}

#[test]
fn a_witness_that_leaves_out_a_step_or_a_claim_is_refused() {
    for sketch in sketches("a: i4, b: i4 => y = a * b") {
        let (claims, mut tried) = (&sketch.witness.claims, 0);
        for (index, claim) in claims.iter().enumerate() {
            let steps = if let Reason::Sum { heap, .. } = &claim.reason { heap.steps.len() } else { 0 };
            for step in 0..steps {
                let mut witness = sketch.witness.clone();
                let Reason::Sum { heap, .. } = &mut witness.claims[index].reason else { unreachable!() };
                // No step is needed to pass one bit through, or to turn x + 1 into !x + 2x.
                let is_idle = match heap.steps.remove(step) {
                    Step::Add { bits, .. } => bits.iter().filter(|bit| !bit.is_constant()).count() < 2,
                    Step::Partial { net, .. } => net == Net::ZERO,
                    Step::Product { .. } => false,
                };
                assert!(is_idle || prove_sketch(&sketch.netlist, &witness).is_err(), "step {step}");
                tried += usize::from(!is_idle);
            }
            let mut witness = sketch.witness.clone();
            witness.claims.remove(index);
            assert!(prove_sketch(&sketch.netlist, &witness).is_err(), "claim {index}");
        }
        assert!(tried > 15);
    }
}

/// `carries_of` adds a network for six inputs, and gives it with the net of each carry.
fn assert_faults_are_refused(carries_of: impl Fn(&mut Builder, Vec<Pair>) -> (Network, Vec<Net>)) {
    const WIDTH: usize = 6;
    let (inputs, outputs) =
        ([PortShape::vector("g", WIDTH), PortShape::vector("p", WIDTH)], [PortShape::vector("c", WIDTH)]);
    let (mut rippling, mut parallel) = (Builder::new(&inputs), Builder::new(&inputs));
    let pairs = rippling.input(0).into_iter().zip(rippling.input(1));
    let pairs: Vec<Pair> = pairs.map(|(generate, propagate)| Pair { generate, propagate }).collect();
    let (start, mut carries) = (rippling.next_net().0, vec![pairs[0].generate]);
    for (below, pair) in pairs[1..].iter().enumerate() {
        let passed = rippling.and(pair.propagate, carries[below]);
        carries.push(rippling.or(pair.generate, passed));
    }
    let ripples = [Ripple { inputs: pairs.clone(), carries: carries.clone(), gates: start..rippling.next_net().0 }];
    let (sketch, (network, nets)) = (rippling.finish(&outputs, carries), carries_of(&mut parallel, pairs));
    let (netlist, networks, images) = (parallel.finish(&outputs, nets), [network], vec![Net::ZERO; sketch.net_count()]);
    let proof = |netlist: &Netlist| prove_carries((&sketch, &ripples), (netlist, &networks), &images);
    assert_eq!(proof(&netlist).map(drop), Ok(()));
    let faulty = faulty(&netlist, 20);
    assert!(faulty.len() > 200 && faulty.iter().all(|mutant| proof(mutant).is_err()));
}

#[test]
fn every_fault_in_a_prefix_network_is_refused() {
    assert_faults_are_refused(|builder, pairs| {
        let (width, graph) = (pairs.len(), Textbook::Sklansky.graph(pairs.len()));
        let signals = lower(&graph, builder, pairs, |_| ());
        let joins = graph.nodes().iter().zip(&signals[width..]);
        let joins =
            joins.map(|(node, &pair)| Join { high: node.high() as u32, low: node.low() as u32, pair }).collect();
        let carries = (0..width).map(|bit| signals[graph.output(bit).unwrap()].generate).collect();
        (Network { width, joins, knots: Vec::new() }, carries)
    });
}

#[test]
fn every_fault_in_and_or_paths_is_refused() {
    assert_faults_are_refused(|builder, pairs| {
        let problem = Problem::new(Costs::GATES, &pairs, &[0; 14]);
        let paths = and_or::restructure(&problem, &Textbook::Sklansky.graph(pairs.len()), Work::Glance);
        let nets = paths.lower(builder, &pairs, |_| ());
        let gates = paths.gates.iter().zip(&nets[paths.leaves()..]);
        let knots = gates.map(|(gate, &net)| Knot { high: gate.high as u32, low: gate.low as u32, net }).collect();
        let carries = paths.outputs.iter().map(|signal| nets[signal.unwrap()]).collect();
        (Network { width: pairs.len(), joins: Vec::new(), knots }, carries)
    });
}

/// Gates are drawn at random and kept if the proof takes them, so it alone decides what a carry is.
#[test]
fn whatever_is_proved_to_be_a_carry_is_one() {
    const WIDTH: usize = 4;
    let (mut random, mut found) = (Random::new(0), 0);
    for _ in 0..20 {
        let mut builder = Builder::new(&[PortShape::vector("g", WIDTH), PortShape::vector("p", WIDTH)]);
        let pairs = builder.input(0).into_iter().zip(builder.input(1));
        let pairs: Vec<Pair> = pairs.map(|(generate, propagate)| Pair { generate, propagate }).collect();
        let mut nets: Vec<Net> = pairs.iter().flat_map(|pair| [pair.propagate, pair.generate]).skip(1).collect();
        let (mut knots, mut carries) = (Vec::new(), Vec::new());
        for _ in 0..3000 {
            let ([high, low], mut trial) = ([0; 2].map(|_| random.below(nets.len())), builder.clone());
            let net = trial.push([Gate::And, Gate::Or][random.below(2)](nets[high], nets[low]));
            knots.push(Knot { high: high as u32, low: low as u32, net });
            match prove_paths(trial.so_far(), &pairs, &knots) {
                Ok(proved) => {
                    (builder, carries) = (trial, proved);
                    nets.push(net);
                }
                Err(_) => drop(knots.pop()),
            }
        }
        for (top, net) in carries {
            let mut builder = builder.clone();
            let rippled = pairs[1..=top].iter().fold(pairs[0].generate, |carry, pair| {
                let passed = builder.and(pair.propagate, carry);
                builder.or(pair.generate, passed)
            });
            let differs = builder.xor(net, rippled);
            assert!(
                behaviour(&builder.finish(&[PortShape::vector("differs", 1)], [differs])).iter().all(|&word| word == 0)
            );
            found += usize::from(top > 1);
        }
    }
    assert!(found > 10, "only {found} carries came up");
}

#[test]
fn a_path_with_a_register_too_few_is_refused() {
    let pipeline = Spec::new(parse(TEXTS[2]).unwrap().into(), vec![vec![0.0; 4]; 2]);
    let netlist = &*build(&Spec { stages: Stages::Count(3), ..pipeline }).unwrap().netlist;
    assert!(prove_same(netlist, netlist).is_ok() && netlist.registers().count() > 10);
    for (net, taken) in netlist.registers() {
        let uneven = with_gate(netlist, net.index() - netlist.first_gate(), Gate::Repeater(taken));
        assert_eq!(prove_same(netlist, &uneven), Err(Finding::UnevenPaths));
    }
}

#[test]
fn every_fault_in_an_adder_that_stands_in_for_a_sum_is_refused() {
    let (inputs, outputs) = ([PortShape::vector("bits", 9)], [PortShape::vector("sums", 4)]);
    let adder = |shortest: usize| {
        let mut builder = Builder::new(&inputs);
        let bits = builder.input(0);
        let [x, y] = [1, 2].map(|first| bits[first..].iter().step_by(2).copied().collect::<Vec<_>>());
        let sums = builder.add(&x, &y, bits[0], shortest).sums;
        builder.finish(&outputs, sums)
    };
    let (sketch, gates) = (adder(1), adder(usize::MAX));
    let proof = |stand_in: &Netlist| prove_stand_ins(&sketch, std::slice::from_ref(stand_in), stand_in);
    assert_eq!((sketch.operators().len(), gates.operators().len(), proof(&gates).map(drop)), (1, 0, Ok(())));
    let faulty = faulty(&gates, 20);
    assert!(faulty.len() > 200 && faulty.iter().all(|mutant| proof(mutant).is_err()));
    assert!(faulty.iter().all(|mutant| prove_stand_ins(&sketch, std::slice::from_ref(&gates), mutant).is_err()));
}
