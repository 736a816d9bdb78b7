//! Plants a fault at each stage from a prepared design to its netlist. Those of Yosys and ABC need the tools themselves.

#[path = "../../../adder-cells/tests/made_up/mod.rs"]
mod made_up;

use adder_base::{ErrorKind, Id};
use adder_cells::{Annealer, Instantiator, Library, Parameters, TimingGraph};
use adder_ir::{Builder, Net};

use super::assembly::Assembly;
use super::points::Functions;
use super::proof::{prove_logic, verdict};
use super::*;
use crate::flat::{Bit, Direction, Element, Level, Module, Operation, Operator, Port};

const BITS: usize = 4;

/// Stands in for ABC, of which a design of arithmetic and registers needs only checks.
enum Unable {
    GivesUp,
    Panics,
}

impl Abc for Unable {
    fn run(&self, script: &str, _: &[(&str, &str)]) -> Result<(String, Option<String>)> {
        match self {
            Self::Panics if script.contains("read_lib") => panic!("planted"),
            _ => Ok(("UNDECIDED".into(), Some(String::new()))),
        }
    }
}

/// `y <= a OPERATOR b`, with the claims of its own source.
fn prepared(operator: Operator) -> Prepared {
    let [a, b, result, y] = [0, 1, 2, 3].map(|word| Vec::from_iter((0..BITS).map(|bit| 3 + BITS * word + bit)));
    let port = |name: &str, direction, bits: &[Bit]| {
        let (offset, is_ascending, open) = Default::default();
        Port { name: name.into(), direction, offset, is_ascending, is_vector: bits.len() > 1, bits: bits.into(), open }
    };
    let inputs = [("clk", &[2][..]), ("a", &a), ("b", &b)].map(|(name, bits)| port(name, Direction::Input, bits));
    let register = |bit: usize| {
        let clock = Level { bit: 2, inverted: false };
        (
            format!("r{bit}"),
            Element::Storage { is_latch: false, clock, data: result[bit], forces: [None; 2], output: y[bit] },
        )
    };
    let module = Module {
        name: "top".into(),
        ports: inputs.into_iter().chain([port("y", Direction::Output, &y)]).collect(),
        elements: (0..BITS).map(register).collect(),
        operations: vec![Operation { operator, a, b, y: result, signed: false, source: "top.v:1".into() }],
        bits: 3 + 4 * BITS,
        ..Module::default()
    };
    let mut functions = Functions::default();
    let claim = |(point, value)| Claim { point: Some(point), value, cares: Lit::TRUE, name: "y".into() };
    let claims = functions.of_module(&module).unwrap().into_iter().map(claim).collect();
    Prepared { module, reference: Reference { functions, claims }, unproved: Vec::new() }
}

const GOAL: Goal = Goal { period: None, effort: Effort::Low };

fn optimized(prepared: &Prepared, abc: &Unable) -> Result<Optimized> {
    optimize([prepared; 2], abc, &Target::new(&made_up::whole()), GOAL, &|_| Ok(()))
}

fn with_stage(library: &Library, operator: Operator, work: impl FnOnce(Stage)) {
    let (prepared, target) = (prepared(operator), Target::new(library));
    let catalog = Catalog::new(&target, &[], Clocking::default()).unwrap();
    work(Stage::new(&prepared, &catalog, &target, GOAL).unwrap());
}

fn searched<'a>(stage: &'a Stage<'a>) -> (TimingGraph<'a>, proof::LogicProof) {
    let drafter = Drafter::new(stage, &Unable::GivesUp, Effort::Low).unwrap();
    let Finished { logic, proof, .. } = Search { drafter: Box::leak(drafter.into()), progress: &|_| () }.run().unwrap();
    (logic, proof)
}

#[track_caller]
fn assert_caught<T>(outcome: Result<T>, words: &str) {
    let error = outcome.err().expect("the fault has passed");
    assert!(error.kind() == ErrorKind::Check && error.to_string().contains(words), "{error}");
}

#[test]
fn a_verdict_says_what_the_checkers_have_returned() {
    let mut design = prepared(Operator::Add);
    let sound = optimized(&design, &Unable::GivesUp).unwrap().checks.join("\n");
    assert!(sound.contains("at all 20 output bits") && sound.contains("Proved: 1 datapath"), "{sound}");
    assert!(!sound.contains("Not proved") && sound.contains("Simulated: the finished netlist"), "{sound}");
    design.unproved = vec!["y".into(); 3];
    let partly = optimized(&design, &Unable::GivesUp).unwrap().checks.join("\n");
    assert!(
        partly.contains("at 17 of 20") && partly.contains("Not proved, since ABC gave up: the other 3"),
        "{partly}"
    );
}

#[test]
#[should_panic = "planted"]
fn a_panic_in_a_thread_is_not_taken_for_abc_giving_up() {
    drop(optimized(&prepared(Operator::Add), &Unable::Panics));
}

#[test]
fn a_module_that_is_not_its_source_is_caught() {
    let wrong = Prepared { module: prepared(Operator::Subtract).module, ..prepared(Operator::Add) };
    assert!(matches!(wrong.reference.compare(&wrong.module, &Unable::GivesUp), Ok(Comparison::Differs(Some(_)))));
    assert_caught(optimized(&wrong, &Unable::GivesUp), "differ from the source");
}

#[test]
fn cells_that_are_not_their_datapath_are_caught() {
    let library = made_up::whole();
    with_stage(&library, Operator::Add, |stage| {
        let drafter = Drafter::new(&stage, &Unable::GivesUp, Effort::Low).unwrap();
        let draft = drafter.draft(search::FIRST_CHOICE, None).unwrap();
        let boundary = budgets::Budgets::none(&stage).boundary(&stage);
        let found = Annealer::new(&boundary, &draft.composed.start, Parameters::new(1.0), 0).unwrap().circuit();
        let mut mapping = found.mapping(stage.catalog);
        assert!(prove_logic(&draft.composed, &mapping).is_ok());
        mapping.graph = rewired(&mapping.graph, 0);
        assert_caught(prove_logic(&draft.composed, &mapping), "");
    });
}

#[test]
fn logic_that_is_lifted_wrongly_is_caught() {
    let library = made_up::whole();
    with_stage(&library, Operator::Multiply, |other| {
        let (logic, proof) = searched(&other);
        with_stage(&library, Operator::Add, |stage| {
            let assembly = Assembly::new(&stage, &logic, &[]);
            assert_caught(verdict(&stage, &logic, proof, &assembly, &Unable::GivesUp), "differ from Yosys's");
        });
    });
}

#[test]
fn a_register_on_the_wrong_cell_is_caught() {
    let (library, inverting) = (made_up::whole(), made_up::library(0, true));
    let wrong = inverting.cells.iter().find(|cell| cell.name == "flop").unwrap();
    let (prepared, target) = (prepared(Operator::Add), Target::new(&library));
    let catalog = Catalog::new(&target, &[], Clocking::default()).unwrap();
    let mut stage = Stage::new(&prepared, &catalog, &target, GOAL).unwrap();
    let sound = Stage::new(&prepared, &catalog, &target, GOAL).unwrap();
    let (logic, proof) = searched(&sound);
    stage.frame.fixtures[1].sizes = vec![vec![wrong]];
    let assembly = Assembly::new(&stage, &logic, &[]);
    assert_caught(verdict(&stage, &logic, proof, &assembly, &Unable::GivesUp), "a register has the wrong cell");
}

/// With the last pin of the last instance but `from_last` on the other of the first two operand bits.
fn rewired<'a>(graph: &TimingGraph<'a>, from_last: usize) -> TimingGraph<'a> {
    let (netlist, operands) = (&graph.netlist, [Net(3), Net(4)]);
    let mut wrong = Instantiator::new(Builder::beside(netlist));
    netlist.nets().skip(2 + netlist.input_bits()).for_each(|_| _ = wrong.builder.wire());
    for id in netlist.instances().ids() {
        let mut instance = netlist.instances()[id].clone();
        if id.index() + from_last + 1 == netlist.instances().len() {
            let pin = instance.inputs.last_mut().unwrap();
            *pin = operands[usize::from(*pin == operands[0])];
        }
        wrong.add(graph.views_of(id), instance.inputs, instance.outputs);
    }
    let mut wrong = wrong.finish(|builder| builder.finish_beside(netlist, |net| net));
    wrong.netlist.net_names.clone_from(&netlist.net_names);
    wrong
}

#[test]
fn a_wire_that_is_assembled_wrongly_is_caught() {
    with_stage(&made_up::whole(), Operator::Add, |stage| {
        let (logic, proof) = searched(&stage);
        // A pin of a register, and one of the logic.
        for from_last in [0, BITS] {
            let mut assembly = Assembly::new(&stage, &logic, &[]);
            assert!(verdict(&stage, &logic, proof, &assembly, &Unable::GivesUp).is_ok());
            assembly.graph = rewired(&assembly.graph, from_last);
            assert_caught(verdict(&stage, &logic, proof, &assembly, &Unable::GivesUp), "a cell is wired wrongly");
        }
    });
}
