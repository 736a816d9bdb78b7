//! Proofs pass what is right, and show what is wrong.

use adder_runtime::{Algorithm, Effort, Gate, Op, Options};

#[test]
fn adders_are_proved() {
    for op in [Op::Add, Op::Subtract, Op::AddSub, Op::Carry] {
        for (width, carry_in) in [(1, false), (1, true), (65, false), (33, true)] {
            let options =
                Options::new().op(op).width(width).carry_in(carry_in).overflow(op != Op::Carry).effort(Effort::Low);
            let verdict = options.max_fanout(3).build().unwrap().netlist().verify().unwrap();
            assert!(verdict.is_proved() && verdict.vectors() == 0, "{op} {width}: {verdict}");
        }
    }
}

#[test]
fn a_fault_that_few_inputs_show_gets_a_counterexample() {
    let adder = Options::new().width(64).algorithm(Algorithm::Sklansky).build().unwrap();
    let netlist = adder.netlist();
    // The last AND passes a carry across the whole upper half.
    let index = netlist.gates().iter().rposition(|gate| matches!(gate, Gate::And(..))).unwrap();
    let broken = netlist.with_gate(index, Gate::Repeater(adder_runtime::Net::ZERO)).unwrap();
    let verdict = broken.verify().unwrap();
    assert!(!verdict.passed() && !verdict.is_proved() && verdict.to_string().starts_with("wrong: a = 0x"));
    let inputs = verdict.counterexample().unwrap().inputs();
    assert_ne!(broken.evaluate(&inputs).unwrap(), netlist.evaluate(&inputs).unwrap());
}

#[test]
fn multipliers_say_what_was_proved_and_what_was_simulated() {
    let build = |width| Options::new().op(Op::Multiply).width(width).signed(true).build().unwrap();
    let small = build(8).netlist().verify().unwrap();
    assert!(small.is_proved() && small.vectors() == 1 << 16);

    let large = build(12);
    let gates_alone = large.netlist().verify().unwrap();
    assert!(gates_alone.passed() && !gates_alone.is_proved() && gates_alone.to_string().contains("not proved"));
    let text = large.verify().to_string();
    assert!(
        text.contains("proved: the compressor")
            && text.contains("proved: the final adder")
            && text.contains("simulated: ")
    );

    let mut gates = large.netlist().gates().iter().enumerate();
    let first_and =
        gates.find_map(|(index, &gate)| if let Gate::And(x, y) = gate { Some((index, Gate::Or(x, y))) } else { None });
    let (index, changed) = first_and.unwrap();
    assert!(!large.netlist().with_gate(index, changed).unwrap().verify().unwrap().passed());
}
