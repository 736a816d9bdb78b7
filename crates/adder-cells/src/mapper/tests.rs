//! The search's bookkeeping against the full timer, and the proof against faults in its result.

#[path = "../../tests/made_up/mod.rs"]
mod made_up;

use adder_check::verify;
use adder_gen::{Plan, Spec};
use adder_ir::Clocking;
use adder_lang::{Op, Operation, parse};

use super::anneal::{Annealer, Leg, Parameters};
use super::boundary::TimedBoundary;
use super::catalog::Catalog;
use super::gate::{GateId, Kind};
use super::mapping::Mapping;
use super::network::Network;
use super::signals::Flavour;
use super::start::Start;
use super::sweep::{Prices, Rules, Sweep};
use super::target::Target;
use crate::library::Library;
use crate::timing::{Boundary, CellTimes, Drive, InputBit, PortLoad};
use adder_base::Random;
use adder_ir::Net;

const SWEEPS: usize = 12;
/// In ns: the rounding of `f32`, against a time that is worked out afresh.
const ROUNDING: f32 = 1e-5;
/// Of a delay: the search's tables and wires are not those of the full timer.
const MODEL_ERROR: f64 = 0.02;

fn specs() -> [Spec; 3] {
    let plain = Operation {
        op: Op::Multiply,
        widths: vec![4; 2],
        result_width: 8,
        signed: false,
        signed_ports: false,
        carry_in: false,
        overflow: false,
    };
    let adder = Operation { op: Op::AddSub, widths: vec![5; 2], result_width: 5, overflow: true, ..plain.clone() };
    let datapath = parse("a: i3, b: u3, c: u3 => y = (a + b) * c, less = a < b").unwrap();
    [(adder.function(), true), (plain.function(), false), (datapath, false)].map(|(function, is_adder)| {
        let arrivals = function.inputs().iter().map(|port| vec![0.0; port.ty.bits]).collect();
        Spec { has_slots: true, is_adder, ..Spec::new(function.into(), arrivals) }
    })
}

/// Each bit has a time, a driver or a load of its own.
fn boundary<'a>(spec: &Spec, library: &'a Library) -> Boundary<'a> {
    let load = |pf: f64| PortLoad { load: [pf, 2.0 * pf], ..PortLoad::default() };
    let input = |bit: usize| InputBit {
        arrival: [0.03 * (bit % 5) as f64, 0.02],
        drive: [Drive::of(&library.cells[bit % 4]).unwrap(), Drive::Ideal { slew: 0.1, resistance: None }],
        port: load(0.001),
    };
    Boundary {
        inputs: (0..spec.arrivals.concat().len()).map(input).collect(),
        outputs: (1..=spec.function.output_bits()).map(|bit| load(0.001 * bit as f64)).collect(),
        limits: Default::default(),
    }
}

fn with_each_annealer(test: impl Fn(Annealer, &Spec, &Boundary)) {
    let library = made_up::whole();
    let catalog = Catalog::new(&Target::new(&library), &[], Clocking::default()).unwrap();
    for (seed, spec) in (0..).zip(specs()) {
        let (boundary, plan) = (boundary(&spec, &library), Plan::for_cells(&spec, false).unwrap().swap_remove(0));
        let leads = vec![0.0; boundary.outputs.len()];
        let timed = TimedBoundary::new(&catalog, boundary.clone(), &leads, false);
        let start = Start {
            sketch: plan.sketch.clone(),
            graphs: plan.starting_graphs(None).unwrap().swap_remove(0),
            flavours: [(Net::ZERO, [Flavour::Ling, Flavour::XorPropagate][seed as usize % 2])].into(),
            ..Start::default()
        };
        test(Annealer::new(&timed, &start, Parameters::new(1.0), seed).unwrap(), &spec, &boundary);
    }
}

fn mapping<'a>(network: &Network<'a>) -> Mapping<'a> {
    network.snapshot(network.signals.meanings.clone().into()).mapping(network.catalog)
}

#[test]
fn edits_kept_and_undone_leave_the_books_right() {
    with_each_annealer(|mut annealer, _, boundary| {
        let (catalog, mut timer) = (annealer.network.catalog, annealer.exact_timer());
        // The only full pass on this network: from here on, all its times come from edits and refreshes.
        let order = annealer.network.order();
        (timer.reference, timer.idle_weight) = (timer.forward(&mut annealer.network, &order), 0.5);
        let (mut kept, mut undone) = (0, 0);
        let prices = Prices { temperature: catalog.unit_area, ..Prices::default() };
        let rules = Rules { timer, prices, guards_slack: false, tries: [1; 2], counts_slack: false };
        let mut sweep = Sweep::new(&mut annealer.network, &mut annealer.random, rules, &[]);
        for _ in 0..SWEEPS {
            let order = sweep.network.order();
            order.iter().rev().for_each(|&gate| timer.backward(sweep.network, gate));
            for gate in order {
                let (before, clock) = (sweep.network.gates.map(|gate| gate.wiring), sweep.clock);
                sweep.visit(gate);
                let changed = before.ids().any(|gate| before[gate] != sweep.network.gates[gate].wiring);
                kept += usize::from(changed);
                undone += usize::from(!changed && sweep.clock > clock);
            }
            let order = sweep.network.order();
            order.iter().for_each(|&gate| sweep.refresh(gate, sweep.network.gates[gate].wiring));
            let mut afresh = sweep.network.clone();
            timer.forward(&mut afresh, &order);
            for &gate in &order {
                let error = sweep.network.gates[gate].timing.distance(&afresh.gates[gate].timing);
                assert!(error < ROUNDING, "a time is off by {error}");
            }

            let netlist = mapping(sweep.network).graph;
            assert!((sweep.network.area - netlist.area()).abs() < 1e-6);
            let times = CellTimes::new(&netlist, catalog.net_model(), boundary);
            for (bit, time) in (0..).zip(times.outputs()) {
                let output = afresh.gates.iter().find(|gate| gate.wiring.kind == Kind::Output(bit)).unwrap();
                let own = f64::from(output.timing.end);
                assert!((own / time - 1.0).abs() < MODEL_ERROR, "an output is at {time}, not {own}");
            }
        }
        assert!(kept > 50 && undone > 50, "only {kept} edits were kept, and {undone} timed and undone");
    });
}

#[test]
fn every_fault_in_the_cells_is_refused() {
    with_each_annealer(|mut annealer, spec, _| {
        annealer.run(Leg::new(100.0, [0.0, 0.5], Some(2.0)));
        let (order, random, mut refused) = (annealer.network.order(), &mut Random::new(0), 0);
        assert_eq!(mapping(&annealer.network).prove().map(drop), Ok(()));
        let drives = |gate: &GateId| !matches!(annealer.network.gates[*gate].wiring.kind, Kind::Output(_));
        let order: Vec<GateId> = order.into_iter().filter(drives).collect();
        for (place, &gate) in order.iter().enumerate().flat_map(|gate| [gate; 3]) {
            let (mut faulty, mut wiring) = (annealer.network.clone(), annealer.network.gates[gate].wiring);
            if wiring.pins > 0 {
                wiring.sources[random.below(wiring.pins.into())] = order[random.below(place)];
                faulty.rewire(gate, wiring);
                let mapping = mapping(&faulty);
                if verify(&mapping.graph.netlist.lowered(false).0, &spec.function).counterexample().is_some() {
                    assert!(mapping.prove().is_err());
                    refused += 1;
                }
            }
        }
        assert!(refused > 80, "{refused}");
    });
}
