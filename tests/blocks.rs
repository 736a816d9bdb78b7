//! Every kind of block inside RustHDL: its checks, its waveforms, its Verilog, and cells from a file.

use std::process::Command;

use rust_hdl::core::check_timing::check_timing;
use timing_adder::hdl::{Adder, CircuitBlock, DynamicBlock, Testbench};
use timing_adder::rust_hdl::prelude::*;
use timing_adder::{Options, timing_adder, timing_datapath, timing_multiplier, timing_sum};

timing_adder!(struct Cells, arrivals = [0, 0.1, 0.2, 0.1], netlist = "tests/data/cells.v");
timing_adder!(struct ClockedCells, width = 1, stages = 2, enable, netlist = "tests/data/stages.v");

/// Calls `$check` with a block of each kind.
macro_rules! every_kind {
    ($check:ident) => {
        $check(timing_adder!(width = 1));
        $check(timing_adder!(width = 2));
        $check(timing_adder!(width = 5, op = add_sub, carry_in, overflow, signed_ports));
        $check(timing_adder!(width = 3, op = carry));
        $check(timing_adder!(width = 8, algorithm = sklansky, max_fanout = 2));
        $check(timing_adder!(width = 8, stages = 3, enable));
        $check(timing_adder!(width = 2, stages = 2 - 1));
        $check(timing_multiplier!(width = 3, width_c = 4, signed_ports));
        $check(timing_sum!(widths = [2, 1, 3]));
        $check(timing_datapath!({ a: i3, b: u1 => y = a * b, same = a, low = a < 0 }));
        $check(timing_datapath!({ a: u2 => same = a }));
        $check(timing_datapath!({ a: u2 => zero = a - a }));
        $check(Adder::<3>::default());
        $check(Cells::default());
        $check(ClockedCells::default());
        $check(Options::new().width(3).build().unwrap().block::<DynamicBlock>().unwrap());
    };
}

fn traced_signals(block: &impl Block) -> usize {
    let mut header = Vec::new();
    drop(write_vcd_header(&mut header, block));
    String::from_utf8(header).unwrap().matches("$var").count()
}

#[test]
fn every_kind_passes_the_checks_and_traces_its_ports_alone() {
    fn check(mut block: impl CircuitBlock) {
        block.connect_all();
        check_all(&block).unwrap();
        let (verilog, gates) = (generate_verilog(&block), block.netlist().gates().len());
        let ports = verilog.lines().find(|line| line.starts_with("module top(")).unwrap().split(',').count();
        assert_eq!(traced_signals(&block), ports);
        block.trace_gates();
        check_all(&block).unwrap();
        let inner = if verilog.contains("(* keep *)") { verilog.matches("  wire n").count() } else { gates };
        assert_eq!(traced_signals(&block), ports + inner);
        assert!(Testbench::new().run(block).unwrap().passed());
    }
    every_kind!(check);
}

/// RustHDL only prints what this check finds, so the test reads the output of a copy of itself.
#[test]
fn the_timing_check_finds_no_cycle() {
    const INNER: &str = "PRINT_TIMING_CHECKS";
    fn check(block: impl CircuitBlock) {
        check_timing(&block);
    }
    if std::env::var_os(INNER).is_some() {
        every_kind!(check);
        return;
    }
    let (folder, mut copy) = (tempfile::tempdir().unwrap(), Command::new(std::env::current_exe().unwrap()));
    let output = copy.args(["the_timing_check", "--nocapture"]).env(INNER, "").current_dir(&folder).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && printed.matches("Graph is cyclic: false").count() == 16, "{printed}");
}

#[test]
#[ignore = "needs yosys"]
fn yosys_validates_every_kind() {
    fn check(mut block: impl CircuitBlock) {
        block.connect_all();
        yosys_validate("timing_adder_kinds", &generate_verilog(&block)).unwrap();
        block.trace_gates();
        yosys_validate("timing_adder_kinds", &generate_verilog(&block)).unwrap();
    }
    every_kind!(check);
}

#[test]
fn the_verilog_says_what_the_block_is() {
    timing_adder!(struct Late, arrivals = [0, 3], op = subtract);
    let verilog = generate_verilog_unchecked(&Late::default());
    let figures = format!("// Delay {}, {} gates.", Late::DELAY, Late::GATES);
    for line in ["// A subtractor: ", &figures, "// timing-adder generate --op subtract --width 2 --arrivals 0,3"] {
        assert!(verilog.contains(line), "{line}: {verilog}");
    }
}

#[test]
fn a_bare_update_leaves_no_stale_output() {
    let mut adder = Adder::<4>::default();
    assert!(simulate(&mut adder, 10));
    adder.a.next = 5.into();
    adder.update();
    adder.a.next = 0.into();
    assert!(simulate(&mut adder, 10));
    assert_eq!(adder.sum.val(), 0);
}

#[test]
fn signed_ports_hold_signed_numbers() {
    let mut product = timing_multiplier!(width = 33, width_b = 4, signed_ports);
    let mut difference = timing_adder!(width = 8, op = subtract, overflow, signed_ports);
    (product.a.next, product.b.next) = (signed(-3_000_000_000), signed(7));
    (difference.a.next, difference.b.next) = (signed(-100), signed(29));
    assert!(simulate(&mut product, 10) && simulate(&mut difference, 10));
    assert_eq!(product.product.val(), signed::<37>(-21_000_000_000));
    assert_eq!((difference.sum.val(), difference.overflow.val()), (signed(127), true));
}

#[test]
fn a_netlist_of_cells_is_written_as_it_was_read() {
    const FILE: &str = "tests/data/cells.v";
    timing_adder!(struct Later<const N: usize>, width = N, netlist = FILE);
    assert_eq!((Cells::DELAY, Cells::GATES, Cells::SUM_TIMES[1], Cells::COUT_TIMES), (0.4017, 20, 0.2609, [0.4015]));
    assert_eq!((Later::<4>::delay(), Later::<4>::sum_times()), (Cells::DELAY, Cells::SUM_TIMES));
    assert_eq!((ClockedCells::DELAY, ClockedCells::LATENCY), (0.5, 1));
    assert!(Testbench::new().run(ClockedCells::default()).unwrap().passed());
    let instances = |text: &str| -> Vec<String> {
        text.lines()
            .filter(|line| line.contains(" (."))
            .map(|line| line.replace("(* keep *)", "").trim().into())
            .collect()
    };
    let written = generate_verilog_unchecked(&Cells::default());
    assert_eq!(instances(&written), instances(include_str!("data/cells.v")));
    assert_eq!(written, generate_verilog_unchecked(&Later::<4>::default()));

    let wrong =
        std::panic::catch_unwind(|| timing_adder!(width = 2 + 2, op = subtract, netlist = "tests/data/cells.v"));
    assert!(wrong.unwrap_err().downcast::<String>().unwrap().contains("computes something else"));
}
