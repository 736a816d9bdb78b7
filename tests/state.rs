//! Blocks with `reg` and `delay`.

use timing_adder::hdl::{CircuitBlock, DynamicBlock, Testbench};
use timing_adder::rust_hdl::prelude::*;
use timing_adder::{Gate, Options, timing_adder, timing_datapath, timing_multiplier};

timing_datapath!(struct Mac, {
    a: i6, b: i6, clear: bool =>
    y: i16 = total,
    #[init(-3)]
    reg total: i16 = (if clear { 0 } else { total }) + a * b,
}, stages = 3, enable, reset);

timing_datapath!(struct Fir<const N: usize>, {
    x: i4, taps: [i4; N] => y: i10 = (0..N).map(|k| taps[k] * delay(x, k)).sum()
}, fpga = ice40, stages = 2);

timing_datapath!(struct Counter, { => #[init(254)] reg count: u8 = count + 1, y: u8 = count });

#[derive(LogicBlock, Default)]
struct Parent {
    pub clock: Signal<In, Clock>,
    pub y: Signal<Out, Signed<16>>,
    counter: Counter,
    mac: Mac,
}

impl Logic for Parent {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counter, mac);
        self.mac.enable.next = true;
        self.mac.reset.next = false;
        self.mac.clear.next = false;
        self.mac.a.next = signed_cast(self.counter.y.val().get_bits::<6>(0));
        self.mac.b.next = signed_cast(self.counter.y.val().get_bits::<6>(0));
        self.y.next = self.mac.y.val();
    }
}

#[test]
fn blocks_in_a_design_start_as_the_rule_says() {
    let (mut parent, mut seen) = (Parent::default(), Vec::new());
    parent.connect_all();
    assert!(generate_verilog(&parent).contains("if (reset)"));
    check_timing(&parent);
    for level in [false, true].repeat(9) {
        parent.clock.next = Clock { clk: level };
        assert!(simulate(&mut parent, 10));
        seen.extend((!level).then(|| i64::try_from(parent.y.val().bigint()).unwrap()));
    }
    // Two cycles of zeros, and then the squares of -2, -1, 0, 1, 2 and 3.
    assert_eq!(seen, [-3, -3, -3, 1, 2, 2, 3, 7, 16]);
}

#[test]
fn the_testbench_drives_every_form_of_block() {
    #[track_caller]
    fn check(block: impl CircuitBlock) {
        let report = Testbench::new().random_vectors(200).run(block).unwrap();
        assert!(report.passed() && report.vectors() >= 200, "{report}");
    }
    check(Mac::default());
    check(Fir::<1>::default());
    check(Fir::<3>::default());
    check(Counter::default());
    check(timing_datapath!({ x: i6 => y: i8 = x + (delay(y, 2) >> 1) }, enable));
    check(timing_multiplier!(width = 4, signed, stages = 3, reset));
    check(timing_adder!(width = 4, stages = auto, max_delay = 100, reset, enable));
    assert_eq!((Mac::LATENCY, Counter::LATENCY, Fir::<3>::latency()), (2, 0, 1));
}

#[test]
fn the_testbench_and_verify_name_the_cycle_of_a_fault() {
    let circuit =
        Options::new().datapath("x: u4 => reg t: u8 = t + x, y: u8 = t").stages(2).reset(true).build().unwrap();
    assert!(
        circuit.verify().is_proved() && circuit.verify().to_string().contains("by their start values and by one step")
    );
    let (netlist, x) = (circuit.netlist(), circuit.netlist().inputs()[0].nets()[0]);
    let register = netlist.gates().iter().position(Gate::is_register).unwrap();
    let broken = netlist.with_gate(register, Gate::Not(x)).unwrap();
    let report = Testbench::new().run(broken.block::<DynamicBlock>().unwrap()).unwrap();
    assert!(report.to_string().contains("is wrong: in cycle "), "{report}");
    assert!(broken.verify().unwrap().to_string().starts_with("wrong: in cycle "));
    assert!(netlist.evaluate(&[[true; 4]]).unwrap_err().to_string().contains("has state"));
    assert!(netlist.with_repeaters(2).unwrap().verify().unwrap().passed());
}
