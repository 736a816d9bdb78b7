//! A registered 16 x 16 signed multiply-accumulate unit with a 40-bit total. Prints its Verilog.

use timing_adder::rust_hdl::prelude::*;
use timing_adder::timing_multiplier;

timing_multiplier! {
    /// The total passes the gate that clears it, so it comes a little after the factors.
    struct Core,
    width = 16,
    signed_ports,
    arrivals_c = [2; 40],
    width_out = 40,
}

#[derive(LogicBlock, Default)]
struct MultiplyAccumulate {
    pub clock: Signal<In, Clock>,
    pub a: Signal<In, Signed<16>>,
    pub b: Signal<In, Signed<16>>,
    /// Start a new total with this product.
    pub first: Signal<In, Bit>,
    /// Includes a product two clock edges after its factors were set.
    pub total: Signal<Out, Signed<40>>,
    core: Core,
    held_a: DFF<Signed<16>>,
    held_b: DFF<Signed<16>>,
    held_first: DFF<Bit>,
    register: DFF<Signed<40>>,
}

impl Logic for MultiplyAccumulate {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_a, held_b, held_first, register);
        self.held_a.d.next = self.a.val();
        self.held_b.d.next = self.b.val();
        self.held_first.d.next = self.first.val();
        self.core.a.next = self.held_a.q.val();
        self.core.b.next = self.held_b.q.val();
        self.core.c.next = self.register.q.val();
        if self.held_first.q.val() {
            self.core.c.next = 0.into();
        }
        self.register.d.next = self.core.sum.val();
        self.total.next = self.register.q.val();
    }
}

fn verilog() -> String {
    let mut unit = MultiplyAccumulate::default();
    unit.connect_all();
    generate_verilog(&unit)
}

fn main() {
    println!("// The core: delay {}, {} gates.\n{}", Core::DELAY, Core::GATES, verilog());
}

#[test]
fn it_sums_products() {
    let steps = [
        (3, 4, true),
        (-7, 9, false),
        (i16::MIN, i16::MIN, false),
        (i16::MAX, i16::MIN, true),
        (-1, -1, false),
        (0, 0, false),
    ];
    let mut simulation = simple_sim!(MultiplyAccumulate, clock, 100_000_000, sim, {
        let (mut block, mut total) = (sim.init()?, 0i64);
        for (a, b, first) in steps {
            (block.a.next, block.b.next, block.first.next) = (signed(a.into()), signed(b.into()), first);
            wait_clock_cycle!(sim, clock, block);
            sim_assert_eq!(sim, block.total.val(), signed::<40>(total), block);
            total = if first { 0 } else { total } + i64::from(a) * i64::from(b);
        }
        sim.done(block)
    });
    simulation.run(Box::default(), sim_time::ONE_MICROSECOND).unwrap();
    assert!(verilog().contains("module top$core(a,b,c,sum);"));
}
