//! The testbench finds faults, counts its vectors and writes traces.

use timing_adder::hdl::{Adder, AdderCin, DynamicBlock, Testbench};
use timing_adder::{Algorithm, Effort, ErrorKind, Gate, Op, Options};

#[test]
fn it_tries_every_input_where_there_are_few() {
    for signed in [false, true] {
        let multiplier: DynamicBlock =
            Options::new().op(Op::Multiply).width(8).signed(signed).build().unwrap().block().unwrap();
        assert_eq!(Testbench::new().run(multiplier).unwrap().to_string(), "all 65536 possible inputs are right");
    }
}

#[test]
fn it_catches_any_one_gate_changed() {
    // In a ripple adder each gate is needed as it is, but for an OR that might be an XOR.
    let adder = Options::new().width(20).algorithm(Algorithm::Ripple).build().unwrap();
    for (index, &gate) in adder.netlist().gates().iter().enumerate() {
        let changed = match gate {
            Gate::And(x, y) | Gate::Xor(x, y) => Gate::Or(x, y),
            Gate::Or(x, y) => Gate::And(x, y),
            _ => unreachable!("an adder has no other gates"),
        };
        let broken = adder.netlist().with_gate(index, changed).unwrap();
        let report = Testbench::new().run(broken.block::<Adder<20>>().unwrap()).unwrap();
        let inputs = report.first_wrong().unwrap_or_else(|| panic!("gate {index}: {report}")).inputs();
        assert_ne!(broken.evaluate(&inputs).unwrap(), adder.netlist().evaluate(&inputs).unwrap());
        assert!(!report.passed() && report.to_string().contains("but should give sum = 0x"));
    }
}

#[test]
fn corner_cases_alone_catch_a_lost_long_carry() {
    let adder = Options::new().width(200).algorithm(Algorithm::Sklansky).build().unwrap();
    let index = adder.netlist().gates().iter().rposition(|gate| matches!(gate, Gate::And(..))).unwrap();
    let broken = adder.netlist().with_gate(index, Gate::Repeater(timing_adder::Net::ZERO)).unwrap();
    let corners = Testbench::new().random_vectors(0);
    assert!(!corners.run(broken.block::<DynamicBlock>().unwrap()).unwrap().passed());
    let right = corners.run(adder.block::<DynamicBlock>().unwrap()).unwrap();
    assert_eq!(
        corners.random_vectors(7).run(adder.block::<Adder<200>>().unwrap()).unwrap().vectors(),
        right.vectors() + 7
    );
}

#[test]
fn a_trace_shows_the_ports_and_the_gates() {
    let (folder, adder) = (tempfile::tempdir().unwrap(), Options::new().width(3).effort(Effort::Low).build().unwrap());
    let path = folder.path().join("trace.vcd");
    let trace = |report: Result<timing_adder::hdl::TestbenchReport, timing_adder::Error>| {
        assert_eq!(report.unwrap().vectors(), 64);
        std::fs::read_to_string(&path).unwrap()
    };
    let typed = trace(Testbench::new().vcd(&path).run(adder.block::<Adder<3>>().unwrap()));
    assert!(
        typed.contains(" sum $end") && typed.contains("#63000") && typed.matches("$var").count() == 4 + adder.gates()
    );
    assert_eq!(typed, trace(Testbench::new().vcd(&path).run(adder.block::<DynamicBlock>().unwrap())));
    let nowhere = Testbench::new().vcd(folder.path().join("no/such.vcd"));
    assert_eq!(nowhere.run(adder.block::<Adder<3>>().unwrap()).unwrap_err().kind(), ErrorKind::File);
}

#[test]
fn a_block_type_has_to_fit() {
    let adder = Options::new().width(4).build().unwrap();
    assert!(adder.block::<Adder<5>>().is_err());
    assert_eq!(
        adder.block::<AdderCin<4>>().unwrap_err().to_string(),
        "the circuit has the ports a[4], b[4], sum[4], cout[1], but the block type has a[4], b[4], cin[1], sum[4], cout[1]"
    );
    let mut dynamic: DynamicBlock = adder.block().unwrap();
    assert!(
        dynamic.set("sum", &[true; 4]).is_err() && dynamic.set("a", &[true]).is_err() && dynamic.get("cin").is_err()
    );
}
