//! Bad input is an error that names its cause.

use adder_runtime::{Algorithm, ErrorKind, Format, Model, Op, Options, paper};

#[track_caller]
fn refuses(options: Options, option: &str, bit: Option<usize>, words: &str) {
    let error = options.build().map(drop).unwrap_err();
    assert_eq!((error.kind(), error.option(), error.bit()), (ErrorKind::Usage, Some(option), bit), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

fn eight() -> Options {
    Options::new().width(8)
}

#[test]
fn widths() {
    refuses(Options::new(), "width", None, "is missing");
    refuses(Options::new().width(0), "width", None, "1 to 4096");
    refuses(Options::new().width(4097), "width", None, "1 to 4096");
    refuses(Options::new().width(usize::MAX).algorithm(Algorithm::HeldSpirkl), "width", None, "1 to 1048576");
    refuses(Options::new().width((1 << 20) + 1).algorithm(Algorithm::HeldSpirkl), "width", None, "1048577 bits");
    refuses(Options::new().arrivals(std::iter::repeat(0)), "arrivals", None, "too many bits");
    refuses(Options::new().arrivals([0u32; 0]), "arrivals", None, "0 bits");
    refuses(eight().op(Op::Multiply).width_b(129), "width_b", None, "1 to 128");
    refuses(eight().op(Op::MultiplyAdd), "width_c", None, "is missing");
    refuses(eight().op(Op::Multiply).width_out(17), "width_out", None, "to 16");
    refuses(Options::new().op(Op::Sum).widths([4]), "widths", None, "2 to 32");
    refuses(
        Options::new().op(Op::Sum).widths([4, 4]).operand_arrivals([[0; 4]; 3]),
        "operand_arrivals",
        None,
        "has 3 operands",
    );
}

#[test]
fn times() {
    refuses(eight().arrivals([0; 7]), "arrivals", None, "has 7 times, but `width` gives 8 bits for a");
    refuses(
        Options::new().arrivals_a([0; 3]).arrivals_b([0; 4]),
        "arrivals_b",
        None,
        "`arrivals_a` gives 3 bits for b",
    );
    refuses(Options::new().arrivals([0, 0, -1]), "arrivals", Some(2), "start at 0");
    refuses(Options::new().arrivals_b([0.0, 1.5]), "arrivals_b", Some(1), "write 2");
    refuses(Options::new().arrivals([f64::NAN]), "arrivals", Some(0), "not a number");
    refuses(Options::new().arrivals([1u64 << 32]), "arrivals", Some(0), "4294967295");
    refuses(Options::new().arrivals([4e9]).gate_delay(0.5), "arrivals", Some(0), "4294967295");
    refuses(eight().gate_delay(0.0), "gate_delay", None, "has to be from");
    refuses(eight().max_delay(7.5), "max_delay", None, "write 7");
    refuses(eight().required([9; 8]), "required", None, "needs 9: 8 for sum, then 1 for cout");
    refuses(eight().gate_delay(0.02).max_delay(0.5), "max_delay", None, "for 0.5 ns write 25");
    refuses(eight().max_fanout(1), "max_fanout", None, "2 or more");
}

#[test]
fn an_operation_takes_times_by_the_names_of_its_ports() {
    let sum = || Options::new().op(Op::Sum).widths([1, 1, 1, 2]);
    assert_eq!(sum().arrivals([1]).arrivals_of("d", [2, 3]).build().unwrap().arrivals()[2..], [vec![1], vec![2, 3]]);
    refuses(sum().arrivals([1]), "arrivals", None, "2 bits for d; give this input its own times, as `arrivals_d`");
    refuses(sum().arrivals_of("e", [0]), "arrivals", None, "`arrivals_e` names no input");
    refuses(sum().widths([1, 1]).arrivals_c([0]), "arrivals_c", None, "names no input");
    refuses(eight().carry_in(true).arrivals_of("cin", [0, 0]), "arrivals", None, "has 2 times, but cin has 1 bit");
    refuses(eight().carry_in(true).cin_arrival(-1), "cin_arrival", None, "`cin_arrival` is -1");
}

#[test]
fn options_that_do_not_go_together() {
    refuses(eight().signed(true), "signed", None, "does not go with `op = add`");
    refuses(eight().op(Op::Multiply).carry_in(true), "carry_in", None, "does not go with `op = multiply`");
    refuses(eight().op(Op::Carry).overflow(true), "overflow", None, "does not go with `op = carry`");
    refuses(eight().cin_arrival(3), "cin_arrival", None, "needs `carry_in`");
    refuses(eight().sub_arrival(3), "sub_arrival", None, "`op = add_sub`");
    refuses(eight().op(Op::Multiply).model(Model::Levels), "model", None, "compressor");
    refuses(eight().ports(["x", "y"]), "ports", None, "needs `arrivals_file`");
    refuses(eight().arrivals([0; 8]).arrivals_file("x"), "arrivals", None, "leave one out");
    assert!(eight().signed(false).build().is_ok());
}

#[test]
fn impossible_deadlines_give_the_least_value() {
    let message = |options: Options| options.build().map(drop).unwrap_err().to_string();
    assert_eq!(message(Options::new().width(64).max_delay(10)), "`max_delay` is 10, but the least possible is 12");
    assert_eq!(
        message(eight().algorithm(Algorithm::Ripple).max_delay(9)),
        "`max_delay` is 9, but that of `algorithm = ripple` is 15"
    );
    assert_eq!(
        message(Options::new().width(1).overflow(true).carry_in(true).required([9, 3])),
        "`required` asks for overflow at 3, but the least possible is 4"
    );
}

#[test]
fn nanoseconds_are_divided_exactly_and_rounded_up() {
    let adder = Options::new()
        .arrivals([0.0, 0.56, 0.57, 0.24])
        .carry_in(true)
        .cin_arrival(0.1)
        .gate_delay(0.08)
        .build()
        .unwrap();
    assert_eq!(adder.arrivals(), [vec![0, 7, 8, 3], vec![0, 7, 8, 3], vec![2]]);
}

#[test]
fn files_name_themselves_with_line_and_bit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |text: &str, options: Options| {
        std::fs::write(file.path(), text).map(|()| options.arrivals_file(file.path()).build()).unwrap()
    };
    let error = read("bit,arrival\n0,1\n1,0.5\n", Options::new()).unwrap_err();
    assert_eq!((error.kind(), error.option(), error.bit()), (ErrorKind::File, Some("arrivals_file"), Some(1)));
    assert!(error.to_string().starts_with(&format!("{}, line 3: bit 1 of a is 0.5", file.path().display())), "{error}");
    assert!(read("set_input_delay 1 {a b}", eight()).unwrap_err().to_string().contains("`gate_delay`"));
    assert_eq!(read("bit,a\n0,4\n", Options::new().arrivals_b([7])).unwrap().arrivals(), [[4], [7]]);
    assert_eq!(
        read("bit,a,b,c\n0,1,2,3\n1,1,,3\n", Options::new().op(Op::MultiplyAdd)).unwrap().arrivals(),
        [vec![1, 1], vec![2], vec![3, 3]]
    );
    let late_carry = "pin,arrival\na[0],1\nb[0],2\ncin,9\n";
    assert_eq!(
        read(late_carry, Options::new().carry_in(true).op(Op::AddSub)).unwrap().arrivals(),
        [[1], [2], [9], [0]]
    );
    assert_eq!(read(late_carry, Options::new().carry_in(true).cin_arrival(3)).unwrap().arrivals(), [[1], [2], [3]]);
    file.as_file().set_len(129 << 20).unwrap();
    assert!(Options::new().arrivals_file(file.path()).build().unwrap_err().to_string().contains("128 MB"));
}

#[test]
fn module_names() {
    let adder = eight().build().unwrap();
    let is_refused = |format, name| adder.export(format, Some(name)).is_err();
    for name in ["", "9lives", "a b", "x;\nendmodule", "module", "logic", "sum", "n20", "é"] {
        assert!(is_refused(Format::Verilog, name), "{name}");
    }
    for name in ["ENTITY", "a__b", "x_", "Cout", "ieee"] {
        assert!(is_refused(Format::Vhdl, name) && !is_refused(Format::Verilog, name), "{name}");
    }
}

#[test]
fn netlists_and_the_paper_refuse_wrong_shapes() {
    let adder = Options::new().width(2).build().unwrap();
    let netlist = adder.netlist();
    assert!(
        netlist.evaluate(&[[true; 2]]).is_err()
            && netlist.evaluate(&[[true; 3]; 2]).is_err()
            && netlist.delay(&[[0; 2]]).is_err()
    );
    assert!(netlist.with_gate(99, netlist.gates()[0]).is_err() && netlist.with_gate(0, netlist.gates()[6]).is_err());
    assert!(netlist.with_repeaters(1).is_err() && adder.prefix_graph().gate_delay(&[0]).is_err());
    assert!(
        paper::fibonacci_tree(&[]).is_err()
            && paper::square_root_adder(&[]).is_err()
            && paper::bounds::prefix_lower(&[]).is_err()
    );
    assert!(paper::cubic_tree(&[0; 1025], paper::Objective::Gates).is_err());
}
