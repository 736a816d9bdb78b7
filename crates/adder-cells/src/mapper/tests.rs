//! The search's bookkeeping against the full timer, and the proof against faults in its result.

#[path = "../../tests/made_up/mod.rs"]
mod made_up;

use adder_check::verify;
use adder_gen::{Plan, Spec};
use adder_ir::{Builder, Clocking, PortShape};
use adder_lang::{Op, Operation, parse};

use super::anneal::{Annealer, Leg, Parameters};
use super::boundary::TimedBoundary;
use super::catalog::Catalog;
use super::gate::{GateId, Kind};
use super::mapping::Mapping;
use super::network::Network;
use super::signals::Flavour;
use super::speculation;
use super::start::Start;
use super::sweep::{Prices, Rules, Sweep};
use super::target::Target;
use crate::library::{Cell, Library};
use crate::timing::{Boundary, CellTimes, Drive, InputBit, Instantiator, NetModel, PortLoad, TimingGraph};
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

fn with_each_annealer(wires: Option<f64>, test: impl Fn(Annealer, &Spec, &Boundary)) {
    let library = made_up::whole();
    let catalog = Catalog::new(&Target { wires, ..Target::new(&library) }, &[], Clocking::default()).unwrap();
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
    with_each_annealer(None, |mut annealer, _, boundary| {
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
    with_each_annealer(None, |mut annealer, spec, _| {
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

#[test]
fn a_sweep_in_stretches_gains_as_much_as_one_in_a_piece() {
    with_each_annealer(None, |mut annealer, _, _| {
        // Only area counts, and a circuit that is built for speed has much to give.
        annealer.run(Leg::new(100.0, [0.0, 1.0], None));
        let gains = [1, 4].map(|stretches| {
            let (mut network, random, timer) = (annealer.network.clone(), &mut Random::new(0), annealer.exact_timer());
            for _ in 0..SWEEPS {
                let order = network.order();
                timer.forward(&mut network, &order);
                let rules =
                    Rules { timer, prices: Prices::default(), guards_slack: true, tries: [8; 2], counts_slack: false };
                speculation::sweep(&mut network, random, rules, &order, stretches);
            }
            assert!(mapping(&network).prove().is_ok() && (network.area - mapping(&network).graph.area()).abs() < 1e-6);
            annealer.network.area - network.area
        });
        assert!(gains[0] > 0.0 && gains[1] > 0.75 * gains[0], "{gains:?}");
    });
}

#[test]
fn the_search_foretells_the_delay_of_a_placement_that_it_has_not_seen() {
    with_each_annealer(Some(1.0), |mut annealer, _, boundary| {
        annealer.run(Leg::new(400.0, [0.0, 1.0], None));
        let (catalog, mapping) = (annealer.network.catalog, mapping(&annealer.network));
        assert!(mapping.prove().is_ok());
        let delay =
            |graph: &TimingGraph| CellTimes::new(graph, catalog.net_model(), boundary).outputs().fold(0.0, f64::max);
        let placed = delay(&catalog.placed(mapping.graph.clone(), delay));
        assert!((annealer.delay / placed - 1.0).abs() < 0.06, "{} against {placed}", annealer.delay);
        assert!(placed > 1.08 * delay(&mapping.graph));
    });
}

#[test]
fn a_placed_wire_is_a_load_and_nothing_else() {
    let library = made_up::whole();
    let (model, cell) = (NetModel::new(&library), &library.cells[0]);
    let arcs = Vec::from_iter(cell.arcs().map(|arc| (arc, (1.0, 0.0))));
    let net = model.time_arcs(cell, &arcs, [[0.01; 2]].into_iter(), Some(0.04)).0;
    // By its tables: 0.01 ns, and for each 0.1 pF 0.4 more to rise and 0.3 to fall.
    assert_eq!([0, 1].map(|edge| (net.at(edge, 0.01).0 * 1e6).round() / 1e6), [1.21, 1.16]);
}

#[test]
fn a_macro_takes_no_room_among_the_cells_and_a_clock_pin_no_wire() {
    let library = made_up::whole();
    let catalog = Catalog::new(&Target::new(&library).wires(0.2), &[], Clocking::default()).unwrap();
    let (inverter, flop) = (&library.cells[0], library.cells.iter().find(|cell| cell.name == "flop").unwrap());
    let memory = Cell { name: "memory".into(), area: 1e5, ..inverter.clone() };
    let mut cells = Instantiator::new(Builder::new(&[PortShape::vector("i", 2)]));
    let ([clock, data], [stored, inverse, held]) = ([Net(2), Net(3)], [(); 3].map(|()| cells.builder.wire()));
    cells.add(&[&memory], vec![data], vec![stored]);
    cells.add(&[inverter], vec![stored], vec![inverse]);
    cells.add(&[flop], vec![clock, inverse], vec![held]);
    let graph = cells.finish(|builder| builder.finish(&[PortShape::vector("o", 1)], [held]));
    let placed = catalog.placed(graph, |_| 0.0);
    assert!(placed.layout.as_ref().unwrap().side < 6.0 && placed.wire(clock).is_none());
    assert!([stored, inverse, held].iter().all(|&net| (1e-4..1e-3).contains(&placed.wire(net).unwrap())));
}
