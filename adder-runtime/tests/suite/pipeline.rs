//! Stages: their delay, their registers, and what is refused.

use adder_runtime::{Circuit, Effort, ErrorKind, Gate, Model, Op, Options, Stages};

use crate::support::{assert_measured, run};

fn quick(text: &str) -> Options {
    Options::new().datapath(text).effort(Effort::Low)
}

/// The fewest registers of any cut of a pipeline's own gates into two stages as short as its own.
fn fewest_registers(pipeline: &Circuit) -> usize {
    let netlist = pipeline.netlist();
    let first = 2 + pipeline.arrivals().concat().len();
    let source = |mut net| loop {
        match netlist.driver(net) {
            Some(Gate::Register(taken)) => net = taken,
            _ => return net.index(),
        }
    };
    let gates = netlist.gates().iter().enumerate().filter(|(_, gate)| !matches!(gate, Gate::Register(_)));
    let gates: Vec<(usize, Vec<usize>)> =
        gates.map(|(index, gate)| (first + index, gate.inputs().map(source).collect())).collect();
    let outputs: Vec<usize> = netlist.outputs().iter().flat_map(|port| port.nets()).map(|&net| source(net)).collect();
    let registers = |late_gates: u32| {
        let mut states = vec![(false, 0); first + netlist.gates().len()];
        let mut crossing = Vec::new();
        for (place, (net, inputs)) in gates.iter().enumerate() {
            let is_late = late_gates >> place & 1 == 1;
            let start =
                inputs.iter().map(|&input| if states[input].0 == is_late { states[input].1 } else { 0 }).max()?;
            if start >= pipeline.delay() || !is_late && inputs.iter().any(|&input| states[input].0) {
                return None;
            }
            states[*net] = (is_late, start + 1);
            crossing.extend(inputs.iter().filter(|&&input| is_late && !states[input].0));
        }
        crossing.extend(outputs.iter().filter(|&&net| net >= 2 && !states[net].0));
        Some(crossing.into_iter().collect::<std::collections::BTreeSet<usize>>().len())
    };
    (0..1 << gates.len()).filter_map(registers).min().unwrap()
}

#[test]
fn two_stages_have_the_fewest_registers_of_any_cut() {
    for text in [
        "a: u3, b: u3 => y = a + b",
        "a: u2, b: u2 => y = a * b",
        "a: u4, b: u4 => y = a < b",
        "a: u7 => y = a + 1",
        "a: u4, b: u4 => y = a == b, z = b",
        "a: u1, b: u1, c: u1, d: u1, e: u1 => y = a + b + c + d + e",
    ] {
        for slack in 0..3 {
            let shortest = quick(text).stages(2).build().unwrap().delay();
            let pipeline = quick(text).stages(2).max_delay(shortest + slack).build().unwrap();
            assert!(pipeline.gates() <= 18, "{text} is too large to try every cut");
            assert_eq!(pipeline.registers(), fewest_registers(&pipeline), "{text} with {slack} to spare");
        }
    }
}

#[test]
fn every_operation_is_cut_evenly() {
    for &op in Op::ALL {
        let options = match op {
            Op::Sum => Options::new().widths([9, 9, 9]),
            Op::MultiplyAdd => Options::new().width(9).width_c(9),
            _ => Options::new().width(9),
        };
        let options = options.op(op).effort(Effort::Low);
        let whole = options.build().unwrap();
        for stages in [2, 3, 40] {
            let pipeline = options.clone().stages(stages).build().unwrap();
            assert_measured(&pipeline);
            assert_eq!((pipeline.delay(), pipeline.latency()), (whole.delay().div_ceil(stages as u64), stages - 1));
            assert_eq!(run(pipeline.netlist(), &[300, 457, 1]), run(whole.netlist(), &[300, 457, 1]));
            assert_eq!(pipeline.lower_bound(), None);
        }
    }
}

#[test]
fn arrival_times_hold_for_the_first_stage() {
    let options = quick("a: u8, b: u8 => y = a * b").arrivals_of("b", [9; 8]).stages(8);
    assert_eq!(options.build().unwrap().delay(), 9);
    let error = options.max_delay(8).build().unwrap_err();
    assert_eq!(error.to_string(), "`max_delay` is 8, but the least found in 8 stages is 9");
}

#[test]
fn auto_takes_the_fewest_stages() {
    for model in [Model::Gates, Model::Loaded] {
        let options = quick("a: i8, b: i8, c: i16 => y = a * b + c").model(model);
        for deadline in [4, 7, 12, 40] {
            let auto = options.clone().stages(Stages::Auto).max_delay(deadline).build().unwrap();
            assert!(auto.delay() <= deadline && (auto.latency() == 0) == (deadline == 40));
            if auto.latency() > 0 {
                let fewer = options.clone().stages(auto.latency()).max_delay(deadline).build();
                assert_eq!(fewer.unwrap_err().kind(), ErrorKind::Deadline);
            }
        }
    }
}

#[test]
fn slack_in_the_stages_is_spent_on_size() {
    let options = Options::new().width(32).stages(2).effort(Effort::Low);
    let (tight, loose) = (options.build().unwrap(), options.max_delay(20).build().unwrap());
    assert!(loose.delay() <= 20 && loose.gates() < tight.gates() && loose.registers() < tight.registers());
}

#[test]
fn deadlines_of_outputs_hold_in_the_last_stage() {
    let options = quick("a: u8, b: u8 => p = a * b, less = a < b").stages(2).max_delay(10);
    let pipeline = options.clone().required_of("less", [0]).build().unwrap();
    assert_eq!(pipeline.output_times()[16], 0);
    let error = options.required_of("p", [1; 16]).build().unwrap_err();
    assert!(
        error.kind() == ErrorKind::Deadline && error.to_string().starts_with("`required_p` asks for p["),
        "{error}"
    );
}

#[test]
fn what_makes_no_pipeline_is_refused() {
    let adder = || Options::new().width(8);
    for (options, option, words) in [
        (adder().stages(0), "stages", "from 1 to 1024"),
        (adder().stages(usize::MAX), "stages", "from 1 to 1024"),
        (adder().stages(Stages::Auto), "stages", "needs `max_delay`"),
        (adder().stages(Stages::Auto).max_delay(0), "max_delay", "in up to 1024 stages is 1"),
        (adder().enable(true), "enable", "needs registers"),
        (
            quick("clock: u1 => y = clock").stages(2),
            "datapath",
            "line 1, column 1: `clock` is an input of this pipeline",
        ),
        (quick("a: u1 => enable = a").stages(2).enable(true), "datapath", "column 10: `enable` is an input"),
    ] {
        let error = options.build().unwrap_err();
        assert!(error.option() == Some(option) && error.to_string().contains(words), "{error}");
    }
    assert!(quick("clock: u1 => enable = clock").build().is_ok());
}
