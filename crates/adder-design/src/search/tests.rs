use adder_base::{Effort, Result};
use adder_cells::{Annealer, Parameters, Target};

use super::abc::{Job, Offer};
use super::budgets::Budgets;
use super::drafts::Drafter;
use super::proof::prove_logic;
use super::rounds::FIRST_CHOICE;
use crate::frame::Stage;
use crate::tests::{REGISTERED_SUM, Unable, assert_caught, catalog, circuit, made_up, rewired};
use crate::tools::Abc;

#[test]
fn cells_that_are_not_their_datapath_are_caught() {
    let (circuit, library) = (circuit(REGISTERED_SUM), made_up::whole());
    let catalog = catalog(&library);
    let stage = Stage::new(&circuit, &catalog, &Target::new(&library), None).unwrap();
    let draft = Drafter::new(&stage, &Unable::GivesUp, Effort::Low).unwrap().draft(FIRST_CHOICE, None).unwrap();
    let boundary = Budgets::none(&stage).boundary(&stage);
    let found = Annealer::new(&boundary, &draft.composed.start, Parameters::new(1.0), 0).unwrap().circuit();
    let mut mapping = found.mapping(stage.catalog);
    assert!(prove_logic(&draft.composed, &mapping).is_ok());
    mapping.graph = rewired(&mapping.graph, 0);
    assert_caught(prove_logic(&draft.composed, &mapping), "");
}

/// Always gives this BLIF, for gates that have one output twice.
struct Answering(&'static str);

impl Abc for Answering {
    fn run(&self, _: &str, files: &[(&str, &str)]) -> Result<(String, Option<String>)> {
        let asked = files[0].1;
        assert!(asked.contains(".outputs o[0] o[1]\n") && asked.contains(".output_required o[1] 2.5 2.5\n"), "{asked}");
        Ok(("done".into(), Some(self.0.into())))
    }
}

fn mapped(answer: &'static str) -> Result<String> {
    let (library, abc) = (made_up::whole(), Answering(answer));
    let cells = ["inv_1", "nand_1"].map(|name| library.cells.iter().find(|cell| cell.name == name).unwrap()).into();
    let logic = "input i[2]; n = not i[0]; never = and n i[0]; x = and i[0] i[1]; output o = x i[1] never x".parse()?;
    let job = Job::new(&abc, logic, Offer { cells, reading: "", files: Vec::new() });
    Ok(job.map("", [vec![0.0; 2], vec![4.0, 1.0, 1.0, 2.501]])?.netlist.to_string())
}

#[test]
fn an_answer_is_put_in_order_and_loses_its_wires() {
    let answer = ".gate g0 a=w O=v\n.barbuf v o[1]\n.gate zero O=o[0]\n.gate g1 b=i[0] \\\n a=i[1] O=w\n";
    let netlist = mapped(answer).unwrap();
    assert!(netlist.ends_with("n4 = nand_1 i[1] i[0]\no[3] = inv_1 n4\noutput o = o[3] i[1] 0 o[3]\n"), "{netlist}");
}

#[test]
fn an_answer_that_is_no_netlist_of_our_cells_is_refused() {
    for answer in [
        ".gate zero O=o[0]\n",
        ".gate zero O=o[0]\n.gate g0 a=o[1] O=o[1]\n",
        ".gate zero O=o[0]\n.gate g1 a=i[0] O=o[1]\n",
        ".gate zero O=o[0]\n.gate other a=i[0] O=o[1]\n",
        ".gate zero O=o[0]\n.names i[0] o[1]\n",
    ] {
        assert_eq!(mapped(answer).unwrap_err().to_string(), "ABC has not mapped the logic: done", "{answer}");
    }
}
