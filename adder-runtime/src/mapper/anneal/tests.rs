//! The search's bookkeeping against the full timer.

use std::collections::BTreeMap;

use super::*;
use crate::flow::{Plan, Spec};
use crate::library::{Library, Reader};
use crate::mapper::catalog::Catalog;
use crate::mapper::signals::Flavour;
use crate::mapper::{Target, start};
use crate::options::Unit;
use crate::timing::boundary::{Boundary, Drive, InputBit, PortLoad};
use crate::timing::cells::CellTimes;
use crate::{Op, Options};

const SWEEPS: usize = 12;
/// So small that soft times are exact ones to within the tolerance.
const SOFTNESS: f64 = 1e-9;
const TOLERANCE: f64 = 1e-6;

/// Made up, with resistive wires, and with no two pins or edges of a cell alike.
fn library() -> Library {
    let mut text = String::from(
        r#"library (made_up) {
          default_wire_load : wires;
          wire_load (wires) { capacitance : 0.001; resistance : 0.5; slope : 1; fanout_length (1, 1); }
          lu_table_template (grid) {
            variable_1 : input_net_transition; index_1 ("0, 1");
            variable_2 : total_output_net_capacitance; index_2 ("0, 0.1");
          }"#,
    );
    let functions = [("!A", 1), ("A", 1), ("!(A B)", 2), ("!(A + B)", 2), ("A ^ B", 2), ("!(A B + C)", 3)];
    for (number, (function, inputs)) in functions.into_iter().enumerate() {
        for size in [1.0, 2.0] {
            let pins = &["A", "B", "C"][..inputs];
            text += &format!("cell (c{number}x{size}) {{ area : {};", size + inputs as f64);
            for (pin, share) in pins.iter().zip([1.0, 1.1, 1.2]) {
                let [rise, fall] = [0.002, 0.0018].map(|pf| pf * share * size);
                text += &format!(
                    "pin ({pin}) {{ direction : input; rise_capacitance : {rise}; fall_capacitance : {fall}; }}"
                );
            }
            text += &format!("pin (Y) {{ direction : output; function : \"{function}\";");
            text += &format!("timing () {{ related_pin : \"{}\";", pins.join(" "));
            for (table, slope) in
                [("cell_rise", 0.4), ("cell_fall", 0.3), ("rise_transition", 0.6), ("fall_transition", 0.5)]
            {
                let [a, b, c, d] = [0.0, slope / size, 0.2, 0.2 + slope / size].map(|ns| ns + 0.01 * inputs as f64);
                text += &format!("{table} (grid) {{ values (\"{a}, {b}\", \"{c}, {d}\"); }}");
            }
            text += "}}}";
        }
    }
    Library::parse(&(text + "}")).unwrap()
}

fn start_of<'a>(spec: &Spec, catalog: &'a Catalog<'a>) -> Network<'a> {
    let plan = Plan::best(spec, None).unwrap();
    let graph = &plan.graphs_with_slacks(&[]).unwrap()[0];
    start::start(catalog, &plan.sketch, graph, Flavour::OrPropagate, false).unwrap()
}

/// Each bit has a time, a driver or a load of its own.
fn constraints<'a>(spec: &Spec, library: &'a Library, outputs: usize) -> Constraints<'a> {
    let load = |pf: f64| PortLoad { load: [pf, 2.0 * pf], ..PortLoad::default() };
    let input = |bit: usize| InputBit {
        arrival: [0.03 * (bit % 5) as f64, 0.02],
        drive: [Drive::of(&library.cells[bit % 4]).unwrap(), Drive::Ideal { slew: 0.1, resistance: None }],
        port: load(0.001),
    };
    let (inputs, leads) = ((0..spec.arrivals.concat().len()).map(input).collect(), vec![0.0; outputs]);
    let boundary = Boundary {
        inputs,
        outputs: (1..=outputs).map(|bit| load(0.001 * bit as f64)).collect(),
        limits: Default::default(),
    };
    Constraints { boundary, leads, scale: outputs as f64 }
}

fn assert_agrees_with_full_timer(chain: &Chain, spec: &Spec) {
    let (network, gates) = (&chain.network, &chain.network.gates);
    let mapping = network.clone().export(spec.function.inputs().to_vec(), spec.function.outputs().to_vec());
    let netlist = &mapping.netlist;
    let times = CellTimes::new(netlist, &network.catalog.net_model, &chain.constraints.boundary);
    assert!((network.area - netlist.area()).abs() < TOLERANCE, "area {}, not {}", network.area, netlist.area());

    let gate_of: BTreeMap<_, _> = mapping.nets.iter().map(|&(gate, net)| (net, gate)).collect();
    for &(gate, net) in &mapping.nets {
        let name = netlist.net_name(net);
        let mut sinks: Vec<_> = gates[gate].sinks.iter().map(|sink| (sink.gate, sink.pin, sink.capacitance)).collect();
        sinks.sort_by_key(|&(gate, pin, _)| (gate, pin));
        let readers = netlist.nets()[net].readers.iter().map(|reader| match *reader {
            Reader::Pin(instance, pin) => {
                let gate = gate_of[&netlist.instances()[instance].outputs[0]];
                (gate, pin, netlist.cell_of(instance).pins[pin].capacitance)
            }
            Reader::Output(bit) => (network.outputs[bit], 0, [0.0; 2]),
        });
        assert_eq!(sinks, readers.collect::<Vec<_>>(), "the sinks of {name}");
        assert!(!sinks.is_empty() || gates[gate].wiring.pins == 0, "nothing reads {name}");
        let error = gates[gate].timing.net.distance(times.net(net));
        assert!(error < TOLERANCE, "the timing of {name} is off by {error}");
    }
    for (&output, time) in network.outputs.iter().zip(times.outputs()) {
        assert!((gates[output].timing.net.latest() - time).abs() < TOLERANCE, "an output is not at {time}");
    }
}

#[test]
fn edits_kept_and_undone_leave_the_books_right() {
    let library = library();
    let catalog = Catalog::new(&Target::new(&library), &[]).unwrap();
    let cases = [Options::new().op(Op::AddSub).width(6).overflow(true), Options::new().op(Op::Multiply).width(3)];
    for (seed, options) in (0..).zip(cases) {
        let spec = options.resolve(Unit::Gates).unwrap();
        let network = start_of(&spec, &catalog);
        let constraints = constraints(&spec, &library, network.outputs.len());
        let mut chain = Chain::new(network, &constraints, None, seed);
        let mut timer = Timer { softness: SOFTNESS, ..Timer::exact(&constraints) };
        // The only full pass: from here on, all times come from edits and refreshes.
        let order = chain.network.order();
        timer.reference = timer.forward(&mut chain.network, &order);

        let (mut kept, mut undone) = (0, 0);
        for _ in 0..SWEEPS {
            let order = chain.network.order();
            order.iter().rev().for_each(|&gate| timer.backward(&mut chain.network, gate));
            for gate in order {
                if matches!(chain.network.gates[gate].wiring.kind, Kind::Input(_) | Kind::Cell(_)) {
                    chain.refresh(&timer, gate);
                    let (before, clock) = (chain.network.gates.map(|gate| gate.wiring), chain.clock);
                    chain.try_edit(&timer, gate, catalog.unit_area);
                    let changed = before.ids().any(|gate| before[gate] != chain.network.gates[gate].wiring);
                    kept += usize::from(changed);
                    undone += usize::from(!changed && chain.clock > clock);
                }
            }
            chain.network.order().into_iter().for_each(|gate| chain.refresh(&timer, gate));
            assert_agrees_with_full_timer(&chain, &spec);
        }
        assert!(kept > 100 && undone > 100, "only {kept} edits were kept, and {undone} timed and undone");
    }
}
