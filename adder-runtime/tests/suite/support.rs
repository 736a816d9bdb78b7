use adder_runtime::{Circuit, Effort, Gate, Netlist, Options};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Profiles whose times are close together, far apart, or near the largest there is.
pub fn profiles(widths: std::ops::Range<usize>) -> impl Strategy<Value = Vec<u32>> {
    let times = prop::sample::select(vec![0..=0, 0..=2, 0..=6, 0..=6, 0..=40, 0..=u32::MAX, u32::MAX - 9..=u32::MAX]);
    times.prop_flat_map(move |times| prop::collection::vec(times, widths.clone()))
}

/// Every profile of `width` bits with times below `bound`.
pub fn all_profiles(width: u32, bound: u32) -> impl Iterator<Item = Vec<u32>> {
    (0..bound.pow(width)).map(move |code| (0..width).map(|bit| code / bound.pow(bit) % bound).collect())
}

pub fn quick(arrivals: &[u32]) -> Options {
    Options::new().arrivals(arrivals).effort(Effort::Low)
}

/// The value of each output port, given that of each input port.
pub fn run(netlist: &Netlist, inputs: &[u128]) -> Vec<u128> {
    let bits = |(port, value): (&adder_runtime::Port, &u128)| {
        (0..port.width()).map(|bit| value >> bit & 1 == 1).collect::<Vec<_>>()
    };
    let outputs = netlist.evaluate(&netlist.inputs().iter().zip(inputs).map(bits).collect::<Vec<_>>()).unwrap();
    outputs.iter().map(|bits| bits.iter().rev().fold(0, |value, &bit| value << 1 | u128::from(bit))).collect()
}

/// The delay at 1 for each gate, found backwards from the ends and so without the timer under test.
fn longest_path(circuit: &Circuit) -> u64 {
    let (netlist, arrivals) = (circuit.netlist(), circuit.arrivals().concat());
    let first_gate = 2 + arrivals.len();
    let (mut to_an_end, mut longest) = (vec![None; first_gate + netlist.gates().len()], 0);
    netlist.outputs().iter().flat_map(|port| port.nets()).for_each(|net| to_an_end[net.index()] = Some(0));
    for (index, gate) in netlist.gates().iter().enumerate().rev() {
        let Some(behind) = to_an_end[first_gate + index] else { continue };
        let from_inputs = if matches!(gate, Gate::Register(_)) { 0 } else { behind + 1 };
        gate.inputs().for_each(|net| to_an_end[net.index()] = to_an_end[net.index()].max(Some(from_inputs)));
        longest = longest.max(behind);
    }
    let from_ports = to_an_end[2..].iter().zip(arrivals).filter_map(|(gates, time)| Some((*gates)? + u64::from(time)));
    from_ports.fold(longest, u64::max)
}

/// The circuit's own figures have to be those of its gates, none of which may be dead.
#[track_caller]
pub fn assert_measured(circuit: &Circuit) {
    let netlist = circuit.netlist();
    assert_eq!([longest_path(circuit), netlist.delay(&circuit.arrivals()).unwrap()], [circuit.delay(); 2]);
    let outputs = netlist.outputs().iter().flat_map(|port| port.nets().iter().copied());
    let mut read: Vec<_> = netlist
        .gates()
        .iter()
        .flat_map(|gate| gate.inputs())
        .chain(outputs)
        .filter(|&net| netlist.driver(net).is_some())
        .collect();
    read.sort_unstable();
    read.dedup();
    assert_eq!(read.len(), circuit.gates() + circuit.registers(), "a gate is dead");
}
