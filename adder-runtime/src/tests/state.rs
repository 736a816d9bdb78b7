//! Random texts with state against their interpreter, from the first cycle on and through stalls and resets.

use std::ops::Range;
use std::process::Command;

use adder_base::{Effort, Random};
use adder_cells::Target;
use adder_gen::{Algorithm, Fpga, Model};
use adder_ir::{Netlist, Port, Schematic};
use rust_hdl_core::prelude::simulate;

use super::cells::made_up;
use super::sequential::Sequential;
use crate::hdl::DynamicBlock;
use crate::options::{Options, Unit};

const CYCLES: usize = 60;

/// The bits of each port in one cycle, but for the clock: first the controls and the inputs, and then the outputs.
type Row = [Vec<(String, Vec<bool>)>; 2];

fn rows(program: &Sequential, netlist: &Netlist, random: &mut Random) -> Vec<Row> {
    let (clocking, mut run) = (netlist.clocking(), program.start(netlist.clocking().latency));
    let named =
        |port: &Port, bit: &dyn Fn(u64) -> bool| (port.name().to_string(), (0..port.width() as u64).map(bit).collect());
    let row = |_| {
        let (enable, reset) = (!clocking.enable || random.below(4) > 0, clocking.reset && random.below(20) == 0);
        let inputs =
            Vec::from_iter(netlist.inputs().iter().map(|_| [0, !0, random.word(), random.word()][random.below(4)]));
        let outputs = run.cycle(&inputs, enable);
        if reset {
            run = program.start(clocking.latency);
        }
        let controls = clocking
            .controls()
            .iter()
            .map(|&port| (port.to_string(), vec![if port == "reset" { reset } else { enable }]));
        let inputs = netlist.inputs().iter().zip(inputs).map(|(port, bits)| named(port, &|bit| bits >> bit & 1 == 1));
        [
            controls.chain(inputs).collect(),
            netlist.outputs().iter().zip(outputs).map(|(port, own)| named(port, &|bit| own.bit(bit))).collect(),
        ]
    };
    (0..CYCLES).map(row).collect()
}

#[track_caller]
fn assert_runs(netlist: &crate::Netlist, program: &Sequential, options: &Options, random: &mut Random) {
    let mut block: DynamicBlock = netlist.block().unwrap();
    for (cycle, [inputs, outputs]) in rows(program, &netlist.0, random).into_iter().enumerate() {
        for (clock, inputs) in [(false, &inputs[..]), (true, &[])] {
            block.set("clock", &[clock]).unwrap();
            inputs.iter().for_each(|(port, bits)| block.set(port, bits).unwrap());
            assert!(simulate(&mut block, 10));
            for (port, bits) in outputs.iter().filter(|_| !clock) {
                assert_eq!(block.get(port).unwrap(), bits, "{port} in cycle {cycle}: {options:?}");
            }
        }
    }
}

fn case(seed: u64) -> (Sequential, Options, Random) {
    let mut random = Random::new(seed);
    let program = Sequential::random(&mut random);
    let options = Options::new().datapath(&program.text).effort(Effort::Low).stages([1, 2, 3, 6][random.below(4)]);
    (program, options.enable(random.below(2) == 0).reset(random.below(2) == 0), random)
}

fn built(options: &Options) -> crate::Circuit {
    options.build().unwrap_or_else(|error| panic!("{error}: {options:?}"))
}

fn in_gates(seeds: Range<u64>) {
    let (mut transposed, mut saved, mut skewed) = (0, 0, 0);
    for (program, mut options, mut random) in seeds.map(case) {
        let limit = [None, None, None, Some(2), Some(3)][random.below(5)];
        options = limit.into_iter().fold(options, Options::max_fanout);
        options = options.model([Model::Gates, Model::Gates, Model::Loaded][random.below(3)]);
        options = options.algorithm(Algorithm::ALL[random.below(4) / 3 * random.below(Algorithm::ALL.len())]);
        let fastest = built(&options);
        assert_runs(fastest.netlist(), &program, &options, &mut random);
        let figures = fastest.state_figures().unwrap();
        transposed += usize::from(figures.is_transposed);
        saved += usize::from(figures.is_carry_save);
        skewed += figures
            .words
            .iter()
            .filter(|word| word.loop_period.is_some() && word.stages[0] < word.stages[word.stages.len() - 1])
            .count();

        let deadline = fastest.delay() + [0, 0, 1, 5][random.below(4)];
        let relaxed = built(&options.clone().max_delay(deadline));
        assert!(relaxed.delay() <= deadline && limit.is_none_or(|limit| relaxed.netlist().max_fanout() <= limit));
        assert_runs(relaxed.netlist(), &program, &options, &mut random);
    }
    assert!(transposed >= 3 && saved >= 3 && skewed >= 3, "{transposed}, {saved} and {skewed}");
}

fn on_fpgas(seeds: Range<u64>) {
    for (program, options, mut random) in seeds.map(case) {
        let options = options.fpga(Fpga::ALL[random.below(2)]);
        let free = built(&options);
        assert_runs(free.netlist(), &program, &options, &mut random);
        let deadline = free.built.delay() + [0.0, 0.5, 3.0][random.below(3)];
        let relaxed = built(&options.clone().max_delay(deadline));
        assert!(relaxed.built.delay() <= deadline);
        assert_runs(relaxed.netlist(), &program, &options, &mut random);
    }
}

fn on_random_libraries(seeds: Range<u64>) {
    for (program, options, mut random) in seeds.map(case) {
        let (library, options) =
            (made_up::library(random.word() | random.word(), random.below(3) == 0), options.reset(true));
        let mapped = options.map(&Target::new(&library)).unwrap_or_else(|error| panic!("{error}: {options:?}"));
        // As a macro would read it.
        let written =
            Schematic::parse(&mapped.verilog(), &options.resolve(Unit::Nanoseconds(1.0), None).unwrap().spec.function);
        assert_runs(&written.unwrap().netlist.into(), &program, &options, &mut random);
    }
}

#[test]
fn random_state_in_gates() {
    in_gates(0..80);
}

#[test]
fn random_state_on_fpgas() {
    on_fpgas(1000..1040);
}

#[test]
fn random_state_on_random_libraries() {
    on_random_libraries(2000..2016);
}

#[test]
#[ignore = "takes minutes"]
fn more_random_state() {
    in_gates(80..300);
    on_fpgas(1040..1200);
    on_random_libraries(2016..2040);
}

#[test]
#[ignore = "needs iverilog"]
fn random_state_in_icarus() {
    let folder = tempfile::tempdir().unwrap();
    let run = |tool: &str, arguments: &[&str]| {
        let output = Command::new(tool).args(arguments).current_dir(&folder).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    for (program, options, mut random) in (3000..3120).map(case) {
        let options = Fpga::ALL.get(random.below(4)).into_iter().fold(options, |options, &family| options.fpga(family));
        let circuit = built(&options);
        let rows = rows(&program, &circuit.netlist().0, &mut random);
        let (mut bench, mut pins) =
            (String::from("module bench; reg clock = 0; integer right = 0;\n"), String::from(".clock(clock)"));
        for (kind, ports) in ["reg", "wire"].into_iter().zip(&rows[0]) {
            for (name, bits) in ports {
                bench += &format!("{kind} [{}:0] {name};\n", bits.len() - 1);
                pins += &format!(", .{name}({name})");
            }
        }
        bench += &format!("timing_datapath dut ({pins});\ninitial begin\n");
        let number = |bits: &[bool]| {
            format!("{}'b{}", bits.len(), String::from_iter(bits.iter().rev().map(|&bit| ['0', '1'][usize::from(bit)])))
        };
        for [inputs, outputs] in &rows {
            inputs.iter().for_each(|(name, bits)| bench += &format!("{name} = {}; ", number(bits)));
            let tests = Vec::from_iter(outputs.iter().map(|(name, bits)| format!("{name} === {}", number(bits))));
            bench += &format!("#1 right = right + ({}); clock = 1; #1 clock = 0;\n", tests.join(" && "));
        }
        std::fs::write(
            folder.path().join("all.v"),
            format!("{bench}$display(\"%0d\", right); end endmodule\n{}", circuit.verilog()),
        )
        .unwrap();
        assert_eq!(run("iverilog", &["-g2001", "-o", "bench", "all.v"]), "");
        assert_eq!(run("vvp", &["bench"]).trim(), CYCLES.to_string(), "{options:?}");
    }
}
