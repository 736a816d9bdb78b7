//! Mapping onto the made-up library.

use std::cell::RefCell;

use adder_runtime::cells::{Library, Target};
use adder_runtime::{Algorithm, Effort, ErrorKind, Format, Model, Op, Options};

use crate::liberty::{CELLS, text, zoo};
use crate::support::run;

fn quick() -> Options {
    Options::new().effort(Effort::Low)
}

#[test]
fn every_op_maps_onto_any_complete_library() {
    let only_nor = [CELLS[0], CELLS[4]];
    let only_and = [CELLS[0], ("moth", "A B", "AB", 3.0, 1.0)];
    for cells in [&CELLS[..], &CELLS[..2], &only_nor, &only_and] {
        let library = Library::parse(&text(cells, false)).unwrap();
        let cases: [(Options, &[u128], &[u128]); 10] = [
            (quick().width(5).carry_in(true), &[31, 0, 1], &[0, 1]),
            (quick().width(1).overflow(true), &[1, 1], &[0, 1, 1]),
            (quick().op(Op::Subtract).width(3).overflow(true), &[4, 1], &[3, 1, 1]),
            (quick().op(Op::AddSub).width(4).sub_arrival(0.2), &[3, 5, 1], &[14, 0]),
            (quick().op(Op::Carry).width(6), &[63, 1], &[1]),
            (quick().op(Op::Multiply).width(1), &[1, 1], &[1]),
            (quick().op(Op::Multiply).width(3).signed(true), &[4, 4], &[16]),
            (quick().op(Op::MultiplyAdd).width(2).width_c(6), &[3, 3, 63], &[72]),
            (quick().op(Op::Sum).widths([5, 1, 2]).signed(true), &[16, 1, 2], &[64 - 19]),
            (quick().width(6).algorithm(Algorithm::BrentKung), &[21, 43], &[0, 1]),
        ];
        for (options, inputs, outputs) in cases {
            let mapped = options.map(&Target::new(&library)).unwrap();
            assert!(mapped.verify().is_proved());
            assert_eq!(run(mapped.netlist(), inputs), outputs, "{options:?}");
            assert!(
                !mapped.verilog().contains("assign")
                    && mapped.diagram().points.iter().all(|point| point.time <= mapped.delay())
            );
        }
    }
}

#[test]
fn columns_with_constants_map() {
    let library = zoo();
    for (a, b) in [(1, 2), (2, 1), (2, 2), (3, 1), (4, 1), (2, 3)] {
        let signed = quick().width(a).width_b(b).signed(true);
        for options in [signed.clone().op(Op::Multiply), signed.op(Op::MultiplyAdd).width_c(4).max_delay(9)] {
            assert!(options.map(&Target::new(&library)).unwrap().verify().is_proved());
        }
    }
}

#[test]
fn a_deadline_buys_area_and_an_impossible_one_gives_the_best_delay() {
    let library = zoo();
    let (target, options) = (Target::new(&library), quick().arrivals([0.0, 0.0, 0.1, 0.2, 0.3, 0.3, 0.2, 0.1]));
    let fastest = options.map(&target).unwrap();
    let relaxed = options.clone().max_delay(fastest.delay() + 0.3).map(&target).unwrap();
    assert!(relaxed.delay() <= fastest.delay() + 0.3 && relaxed.area() < 0.8 * fastest.area());
    assert!(fastest.delay() < options.clone().algorithm(Algorithm::Ripple).map(&target).unwrap().delay());
    assert_eq!(fastest.critical_path().last().unwrap().2, fastest.delay());

    let error = options.clone().max_delay(0.35).map(&target).unwrap_err();
    assert_eq!(
        (error.kind(), error.to_string()),
        (ErrorKind::Deadline, format!("`max_delay` is 0.35, but the least found is {}", fastest.delay()))
    );
    assert!(options.max_delay(fastest.delay()).map(&target).unwrap().delay() <= fastest.delay());
}

#[test]
fn auto_is_no_slower_than_any_named_algorithm_where_loads_are_dear() {
    let weak = CELLS.iter().filter(|cell| cell.4 <= 1.0).map(|cell| (cell.0, cell.1, cell.2, cell.3, cell.4 / 8.0));
    let library = Library::parse(&text(&Vec::from_iter(weak), false)).unwrap();
    let map = |options: Options| options.map(&Target::new(&library)).unwrap();
    for options in [quick().width(9), quick().width(12), quick().op(Op::Multiply).width(4)] {
        let auto = map(options.clone());
        for algorithm in Algorithm::NAMED {
            let named = map(options.clone().algorithm(algorithm)).delay();
            assert!(auto.delay() <= named, "{options:?}: {}, but {named} with {algorithm}", auto.delay());
        }
        // Whichever search has found it, its delay is a deadline that is met.
        assert!(map(options.max_delay(auto.delay())).area() <= auto.area());
    }
}

#[test]
fn each_output_has_its_own_deadline() {
    let (library, required) = (zoo(), [2.0, 2.0, 2.0, 2.0, 2.0, 2.0, 0.42]);
    let adder = quick().width(6).required(required).map(&Target::new(&library)).unwrap();
    assert!(adder.output_times().iter().zip(required).all(|(&time, deadline)| time <= deadline));
    let hurried = quick().width(6).max_delay(0.3).map(&Target::new(&library).allow_late(true)).unwrap();
    let late_carry =
        quick().width(6).required([0.2, 2.0, 2.0, 2.0, 2.0, 2.0, 2.0]).map(&Target::new(&library)).unwrap();
    assert!(adder.area() < hurried.area() && late_carry.area() < adder.area() && late_carry.delay() > 0.42);
}

#[test]
fn a_later_deadline_never_gives_more_area() {
    let library = zoo();
    for options in [quick().arrivals([0.0, 0.1, 0.3, 0.3, 0.2, 0.0, 0.1]), quick().op(Op::Multiply).width(3)] {
        let map = |options: Options| options.map(&Target::new(&library)).unwrap();
        let mut last = map(options.clone());
        let (first, area) = (last.delay(), last.area());
        for step in 0..16 {
            let next = map(options.clone().max_delay(first + 0.002 * f64::from(step * step)));
            let again = map(options.clone().max_delay(next.delay()));
            assert!(next.area() <= last.area() && again.area() <= next.area(), "{options:?} at step {step}");
            last = next;
        }
        assert!(last.area() < 0.8 * area);
    }
}

#[test]
fn the_times_of_a_circuit_are_deadlines_that_it_meets() {
    let library = zoo();
    let target = Target::new(&library);
    for options in [quick().width(9), quick().op(Op::Multiply).width(4)] {
        let fastest = options.map(&target).unwrap();
        let relaxed = options.clone().max_delay(1.2 * fastest.delay()).map(&target).unwrap();
        for (known, slack) in [(&fastest, 0.0), (&fastest, 0.005), (&relaxed, 0.0)] {
            let required = known.output_times().iter().map(|time| time + slack);
            assert!(options.clone().required(required).map(&target).unwrap().area() <= known.area());
        }
    }
}

#[test]
fn deadlines_may_be_missed_if_that_is_allowed() {
    let (library, required) = (zoo(), [9.0, 9.0, 9.0, 9.0, 9.0, 9.0, 9.0, 9.0, 0.1]);
    let (target, options) = (Target::new(&library), quick().width(8));
    assert_eq!(options.clone().required(required).map(&target).unwrap_err().kind(), ErrorKind::Deadline);
    let late = options.clone().required(required).map(&target.clone().allow_late(true)).unwrap();
    let carry = late.output_times()[8];
    assert!(carry < options.map(&target).unwrap().output_times()[8], "the carry gets all the speed");
    let warning = format!("the deadlines are missed: the worst slack is {:.4} ns", 0.1 - carry);
    assert!(late.warnings().eq([warning.as_str()]) && late.verilog().contains("--allow-late"));
}

#[test]
fn two_runs_give_the_same_cells_and_report_their_progress() {
    let (library, seen) = (zoo(), RefCell::new(Vec::new()));
    let note = |done: f64| seen.borrow_mut().push(done);
    let verilog = |target: Target| quick().width(6).map(&target).unwrap().verilog();
    assert_eq!(verilog(Target::new(&library).progress(&note)), verilog(Target::new(&library)));
    assert!(seen.borrow().is_sorted() && seen.borrow().last() == Some(&1.0));
}

#[test]
fn cells_can_be_left_out() {
    let library = zoo();
    let verilog =
        quick().width(4).map(&Target::new(&library).dont_use("?e?").dont_use("ib*").dont_use("jay")).unwrap().verilog();
    assert!(
        ["bee", "eel", "hen", "ibis", "jay"].iter().all(|cell| !verilog.contains(&format!("  {cell} ")))
            && verilog.contains("  ant ")
    );
}

#[test]
fn what_cannot_be_mapped_is_refused() {
    let library = zoo();
    let (target, options) = (Target::new(&library), quick().width(2));
    let message = |options: Options, target: Target| options.map(&target).unwrap_err().to_string();
    assert!(message(options.clone(), target.clone().driver("yak")).contains("no cell of the library"));
    assert!(message(options.clone(), target.clone().dont_use("yak")).contains("matches no cell"));
    assert!(message(options.clone(), target.clone().load(-1.0)).contains("`load` is -1"));
    assert!(message(options.clone().model(Model::Loaded), target.clone()).contains("does not go with a cell library"));
    assert!(message(quick().width(513), target.clone()).contains("1 to 512"));
    let mapped = options.map(&target).unwrap();
    assert!(mapped.export(Format::Vhdl, None).is_err() && mapped.export(Format::Verilog, Some("bee")).is_err());
}

/// Any change to the search, its random draws or its timer shows here.
#[test]
fn the_cells_are_pinned() {
    let library = zoo();
    let digest = |options: Options| {
        let verilog = options.map(&Target::new(&library)).unwrap().verilog();
        let module = &verilog[verilog.find("\nmodule ").unwrap()..=verilog.find("\n// For").unwrap()];
        module.bytes().fold(0u32, |digest, byte| digest.wrapping_mul(31).wrapping_add(byte.into()))
    };
    let all = [
        quick().width(8),
        quick().width(6).max_delay(0.8),
        quick().op(Op::AddSub).width(5).overflow(true),
        quick().op(Op::Multiply).width(3),
    ];
    assert_eq!(all.map(digest), [2014285262, 1548592762, 660614061, 2760200876]);
}

#[test]
fn an_sdc_file_gives_times_loads_and_limits_in_the_units_of_the_library() {
    let (file, library) = (tempfile::NamedTempFile::new().unwrap(), Library::parse(&text(&CELLS, true)).unwrap());
    let map = |more: &str| {
        let delays =
            "create_clock -name c -period 2000; set_input_delay -clock c 10 {a b}; set_input_delay -clock c 60 {a[1]}";
        std::fs::write(file.path(), format!("{delays}\n{more}")).unwrap();
        quick().width(6).map(&Target::new(&library).sdc(file.path()))
    };
    let (plain, loaded) = (map("").unwrap(), map("set_load 500 [all_outputs]").unwrap());
    assert_eq!((&plain.arrivals()[0][..2], plain.warnings().count()), (&[0.01, 0.06][..], 0));
    assert!(loaded.delay() > plain.delay() + 0.4);
    let from_file = quick().width(6).arrivals_file(file.path()).map(&Target::new(&library)).unwrap();
    assert!(from_file.arrivals() == plain.arrivals() && from_file.warnings().any(|note| note.contains("not set_load")));

    let limited = map("set_max_fanout 2 [current_design]; set_dont_use {ibis j*}").unwrap();
    assert!(plain.max_fanout() > 2 && limited.max_fanout() == 2 && limited.warnings().count() == 0);
    assert!(!limited.verilog().contains("ibis") && !limited.verilog().contains("jay"));
    assert!(
        map("set_max_transition 1 cout")
            .unwrap()
            .warnings()
            .any(|warning| warning.starts_with("max_transition is not met on 1 net"))
    );
    let relaxed = map("set_output_delay -clock c 500 [all_outputs]").unwrap();
    assert!(relaxed.output_deadlines() == [1.5; 7] && relaxed.area() < plain.area());
    assert_eq!(map("set_output_delay -clock c 1990 cout").unwrap_err().kind(), ErrorKind::Deadline);
    assert!(
        map("set_driving_cell -lib_cell yak a")
            .unwrap_err()
            .to_string()
            .contains("line 2: set_driving_cell has \"yak\"")
    );
}

#[test]
fn times_in_a_wrong_unit_get_a_warning() {
    let library = zoo();
    let on_cells = |late: f64| quick().arrivals([0.0, late]).map(&Target::new(&library)).unwrap().warnings().count();
    let in_gates =
        |late: f64, gate: f64| quick().arrivals([0.0, late]).gate_delay(gate).build().unwrap().warnings().count();
    assert_eq!(
        [on_cells(0.062), on_cells(62.0), in_gates(0.9, 0.08), in_gates(62.0, 0.01), in_gates(0.9, 80.0)],
        [0, 1, 0, 1, 1]
    );
}
