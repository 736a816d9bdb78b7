//! The same on cells.

#[path = "../../../crates/adder-cells/tests/made_up/mod.rs"]
pub(super) mod made_up;

use adder_cells::Target;
use adder_gen::{Algorithm, Stages};
use adder_ir::Schematic;

use super::*;

const SEEDS: u64 = 150;
/// A column that is made of another chain's carry.
const RARE_SEEDS: [u64; 1] = [349];

fn quick(text: &str) -> Options {
    Options::new().datapath(text).effort(Effort::Low)
}

#[test]
fn random_expressions_on_random_libraries() {
    for seed in seeds(SEEDS, SEEDS / 3).chain(RARE_SEEDS) {
        let random = &mut Random::new(seed);
        let program = program(seed, random);
        let library = made_up::library(random.word() | random.word(), random.below(3) == 0);
        let stages = [1, 1, 2, 4][random.below(4)];
        let mut options = quick(&program.text()).stages(stages).enable(stages > 1 && random.below(2) == 0);
        options = options.algorithm(Algorithm::ALL[random.below(2) * random.below(Algorithm::ALL.len())]);
        options = if random.below(3) == 0 { options.max_delay(1.5) } else { options };
        let mapped = options.map(&Target::new(&library).allow_late(true));
        let mapped = mapped.unwrap_or_else(|error| panic!("{seed}: {error}: {options:?}"));
        assert_eq!(mapped.latency(), stages - 1);

        // As a macro would read it.
        let written =
            Schematic::parse(&mapped.verilog(), &options.resolve(Unit::Nanoseconds(1.0), None).unwrap().spec.function);
        let logic = written.unwrap().netlist.lowered(false).0;
        assert_eq!(logic.clocking(), mapped.netlist().0.clocking());
        assert_computes(&logic, &*program, random);
    }
}

#[test]
fn adder_cells_serve_where_there_is_slack_and_wide_products_are_proved() {
    let (library, product) = (made_up::whole(), quick("a: u9, b: u9 => y = a * b"));
    let [fast, small] =
        [product.clone(), product.max_delay(20)].map(|options| options.map(&Target::new(&library)).unwrap());
    let [few, many] = [&fast, &small].map(|mapped| mapped.verilog().matches("  full_").count());
    assert!(few < 10 && many > 40, "{few} and {many}");
    assert!(fast.verify().is_proved() && small.verify().is_proved());
}

#[test]
fn a_constant_output_comes_from_a_tie_cell_if_there_is_one() {
    let verilog = |library| quick("a: u2 => y = 4 * a + 1").map(&Target::new(&library)).unwrap().verilog();
    let (tied, untied) = (verilog(made_up::whole()), verilog(made_up::library(0, false)));
    assert_eq!((tied.matches("  tie_1 ").count(), tied.matches("1'b").count()), (2, 0));
    assert_eq!(untied.matches("1'b").count(), 2);
}

#[test]
fn more_stages_give_a_shorter_period_and_auto_takes_the_fewest() {
    let (library, product) = (made_up::whole(), quick("a: u6, b: i6 => y = a * b"));
    let map = |options: Options| options.map(&Target::new(&library)).unwrap();
    let [one, two, three] = [1, 2, 3].map(|stages| map(product.clone().stages(stages)));
    assert!(two.delay() < 0.75 * one.delay() && three.delay() < 0.9 * two.delay());
    assert!(one.registers() == 0 && two.registers() == two.verilog().matches("  flop ").count());
    for known in [one, two, three] {
        let found = map(product.clone().stages(Stages::Auto).max_delay(known.delay()));
        assert!(found.latency() == known.latency() && found.delay() <= known.delay());
    }
}
