//! Gates that ABC is to map, and its answer as a netlist. All names that it sees are numbers of our own.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use adder_base::{Error, Id, Order, Result};
use adder_cells::Cell;
use adder_ir::{Builder, CellType, Instance, Net, Netlist, Port, PortShape, write_blif};
use indexmap::IndexMap;

use crate::tools::{Abc, abc_has_not};

/// Merges the nodes that it shows to be equal, and then looks for a difference at any output that is left. `cec` alone takes
/// twenty times as long for 100,000 cells. Its limits are conflicts and not seconds, so that every machine says the same.
const CHECK: &str = "miter -m in.blif; &get -n; &fraig -x -C 1000; &put; orpos; strash; iprove -N 4 -C 10000 -M 100000";

/// Cells as ABC is to read them.
pub struct Offer<'a> {
    /// The one at place 3 is called `g3`.
    pub cells: Vec<&'a Cell>,
    /// The commands that read the files.
    pub reading: &'static str,
    pub files: Vec<(&'static str, String)>,
}

pub struct Job<'a> {
    abc: &'a dyn Abc,
    pub offer: Offer<'a>,
    /// Its outputs are those of `outputs` that are gates, each once and in order.
    gates: Netlist,
    outputs: Vec<Net>,
}

pub struct Answer {
    /// Its types of cell are those on offer, and each instance comes after those that it reads.
    pub netlist: Netlist,
    text: String,
}

pub fn pin_name(pin: usize) -> char {
    char::from(b'a' + pin as u8)
}

/// A sum of products of the pins `a`, `b` and so on.
pub fn formula(truth: u64, pins: usize) -> String {
    let literal = |row: usize, pin: usize| format!("{}{}", if row >> pin & 1 == 1 { "" } else { "!" }, pin_name(pin));
    let product = |row: usize| format!("({})", (0..pins).map(|pin| literal(row, pin)).collect::<Vec<_>>().join("*"));
    (0..1 << pins).filter(|row| truth >> row & 1 == 1).map(product).collect::<Vec<_>>().join("+")
}

impl<'a> Job<'a> {
    pub fn new(abc: &'a dyn Abc, logic: Netlist, offer: Offer<'a>) -> Self {
        let outputs = Vec::from_iter(logic.output_nets());
        let distinct = BTreeSet::from_iter(logic.output_nets().filter(|&net| logic.driver(net).is_some()));
        let gates = Builder::continuing(logic).finish(&[PortShape::vector("o", distinct.len())], distinct);
        Self { abc, offer, gates, outputs }
    }

    /// `times` has the arrival time of each input and the required time of each output, in gates; or nothing.
    fn run(&self, script: &str, times: [Vec<f64>; 2], mapped: &str) -> Result<(String, Option<String>)> {
        let [arrivals, required] =
            times.map(|all| Vec::from_iter(all.iter().map(|time| (time * 100.0).round() / 100.0)));
        let mut earliest = BTreeMap::new();
        for (net, time) in self.outputs.iter().zip(required).filter(|own| self.gates.driver(*own.0).is_some()) {
            earliest.entry(net).and_modify(|own| *own = time.min(*own)).or_insert(time);
        }
        let required = Vec::from_iter(earliest.into_values());
        let blif = fmt::from_fn(|f| write_blif(f, &self.gates, "logic", &arrivals, &required)).to_string();
        let mut files = vec![("in.blif", blif.as_str()), ("mapped.blif", mapped)];
        files.extend(self.offer.files.iter().map(|(name, text)| (*name, text.as_str())));
        self.abc.run(&format!("{}; {script}", self.offer.reading), &files)
    }

    /// `script` starts with the gates as read.
    pub fn map(&self, script: &str, times: [Vec<f64>; 2]) -> Result<Answer> {
        let (log, text) = match self.gates.output_nets().next() {
            Some(_) => self.run(&format!("read_blif -n in.blif; {script}; write_blif out.blif"), times, "")?,
            None => (String::new(), Some(String::new())),
        };
        let answer = text.and_then(|text| Some(Answer { netlist: self.read(&text.replace("\\\n", " "))?, text }));
        answer.ok_or_else(|| abc_has_not("mapped the logic", &log))
    }

    /// Whether ABC proves its answer equal to the gates. Where it finds them to differ, that is an error.
    pub fn prove(&self, answer: &Answer) -> Result<bool> {
        if answer.text.is_empty() {
            return Ok(true);
        }
        let script = format!("read_blif -n mapped.blif; strash; {CHECK}");
        let log = self.run(&script, Default::default(), &answer.text)?.0;
        match log.lines().filter_map(|line| line.split_whitespace().next()).next_back() {
            Some("SATISFIABLE") => Err(Error::defect("ABC has changed the logic")),
            Some("UNSATISFIABLE") => Ok(true),
            Some("UNDECIDED") => Ok(false),
            _ => Err(abc_has_not("checked its mapping", &log)),
        }
    }

    fn read(&self, blif: &str) -> Option<Netlist> {
        // Each name with its cell and the names on the pins. The constants and the inputs come first, as in a netlist.
        let leaves =
            ["0", "1"].map(String::from).into_iter().chain(self.gates.inputs().iter().flat_map(Port::bit_names));
        let mut nodes: IndexMap<String, (&str, Vec<&str>)> = leaves.map(|name| (name, Default::default())).collect();
        for line in blif.lines() {
            let (cell, pins) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                [".gate", "zero" | "_const0_", output] => ("wire", vec!["0", output]),
                [".gate", "one" | "_const1_", output] => ("wire", vec!["1", output]),
                [".gate", cell, ref pins @ ..] => (cell, pins.to_vec()),
                [".barbuf", input, output] => ("wire", vec![input, output]),
                [".names", ..] => return None,
                _ => continue,
            };
            let (output, inputs) = pins.split_last()?;
            let inputs = BTreeSet::from_iter(inputs).into_iter().filter_map(|pin| pin.rsplit('=').next());
            nodes.insert(output.rsplit('=').next()?.to_string(), (cell, inputs.collect()));
        }
        let sources = nodes.values().map(|(_, pins)| pins.iter().map(|&pin| nodes.get_index_of(pin)).collect());
        let (sources, port): (Vec<Vec<usize>>, _) = (sources.collect::<Option<_>>()?, &self.gates.outputs()[0]);
        let output = |bit: usize| nodes.get_index_of(&port.bit_name(bit));
        let end = |net: &Net| port.nets().binary_search(net).map_or(Some(net.index()), output);
        let ends: Vec<usize> = self.outputs.iter().map(end).collect::<Option<_>>()?;
        let order = Order::of(nodes.len(), ends.iter().copied(), |node| sources[node].iter().copied());
        let (mut builder, mut nets) = (Builder::beside(&self.gates), Vec::from_iter((0..nodes.len()).map(Net::new)));
        for cell in &self.offer.cells {
            let inputs = cell.pins.iter().map(|pin| pin.name.clone()).collect();
            let outputs = vec![(cell.output.clone(), cell.rows())];
            builder.cell_type(CellType { name: cell.name.clone(), inputs, outputs, clock: None });
        }
        for node in order.nodes.into_iter().filter(|&node| node >= self.gates.first_gate()) {
            let inputs: Vec<Net> = sources[node].iter().map(|&source| nets[source]).collect();
            let Some(number) = nodes[node].0.strip_prefix('g') else {
                nets[node] = *inputs.first().filter(|_| nodes[node].0 == "wire")?;
                continue;
            };
            let fits = |cell: &usize| self.offer.cells.get(*cell).is_some_and(|own| own.pins.len() == inputs.len());
            nets[node] = builder.wire();
            builder.instance(Instance { cell: number.parse().ok().filter(fits)?, inputs, outputs: vec![nets[node]] });
        }
        let outputs = ends.iter().map(|&end| nets[end]);
        order.cycles.is_empty().then(|| builder.finish(&[PortShape::vector("o", ends.len())], outputs))
    }
}
