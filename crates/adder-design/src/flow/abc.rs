//! What is handed to ABC, and read back. All names in it are numbers of our own.

use std::collections::BTreeMap;
use std::fmt::Write;

use adder_base::{Error, ErrorKind, Id, Order, Result};
use adder_cells::{Catalog, CellId, DELAY, Placement};
use adder_ir::{Gate, Net, Netlist};

/// What a cell is taken to drive: so many times its own pin, as in a fast path with few branches.
const GAIN: f64 = 3.0;
/// Past so many conflicts a check gives up. Its own limit in seconds is out of reach, so that every machine says the same.
const CHECK: &str = "cec -C 200000 -T 1000000";

/// Runs ABC.
pub trait Abc: Sync {
    /// In a new folder with these files. Gives what it prints, and the file `out.blif` if it writes that.
    fn run(&self, script: &str, files: &[(&str, &str)]) -> Result<(String, Option<String>)>;
}

/// `None` where ABC has failed at a script. A limit stays an error, or a slow machine would give other gates.
pub(super) fn unless_failed<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::File => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Gates for ABC to map.
pub(super) struct Job<'a> {
    netlist: &'a Netlist,
    /// The outputs that are gates, each once.
    outputs: Vec<Net>,
}

/// ABC's answer, with the number of each cell.
pub(super) struct Answer {
    pub placement: Placement<usize>,
    pub text: String,
}

/// A sum of products of the pins `a`, `b` and so on.
pub(super) fn formula(truth: u64, pins: usize) -> String {
    let literal = |row: usize, pin: usize| format!("{}{}", if row >> pin & 1 == 1 { "" } else { "!" }, pin_name(pin));
    let product = |row: usize| format!("({})", (0..pins).map(|pin| literal(row, pin)).collect::<Vec<_>>().join("*"));
    (0..1 << pins).filter(|row| truth >> row & 1 == 1).map(product).collect::<Vec<_>>().join("+")
}

pub(super) fn last_line(log: &str) -> String {
    log.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it says nothing").escape_debug().to_string()
}

/// `n3` of `a=n3`.
fn net_on(pin: &str) -> &str {
    pin.rsplit('=').next().unwrap_or(pin)
}

pub(super) fn pin_name(pin: usize) -> char {
    char::from(b'a' + pin as u8)
}

/// The smallest cell of each function, with times in gates.
pub(super) fn genlib(catalog: &Catalog) -> String {
    let mut text = String::from("GATE zero 0 O=CONST0;\nGATE one 0 O=CONST1;\n");
    let gates = || catalog.smallest.iter().copied();
    if !gates().any(|cell| catalog.cells[cell].is_buffer()) {
        text += "GATE wire 1 O=a; PIN a NONINV 1 999 1 0 1 0\n";
    }
    for (id, cell) in gates().map(|id: CellId| (id.index(), catalog.cells[id])) {
        // Writing to a string cannot fail.
        let _ = writeln!(
            text,
            "GATE g{id} {:.4} O={};",
            cell.area.max(1e-3) / catalog.unit_area,
            formula(cell.truth.into(), cell.pins.len())
        );
        for (index, pin) in cell.pins.iter().enumerate() {
            let load = GAIN * pin.capacitance[0] + catalog.net_model().wire(2).0;
            let delay = |arc| cell.at(arc, catalog.unit_slew, load)[DELAY];
            let gates =
                (pin.arcs.iter().map(delay).sum::<f64>() / pin.arcs.len() as f64 / catalog.unit_delay).max(0.01);
            let _ = writeln!(text, "  PIN {} UNKNOWN 1 999 {gates:.3} 0 {gates:.3} 0", pin_name(index));
        }
    }
    text
}

impl<'a> Job<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let mut outputs: Vec<Net> = netlist.output_nets().filter(|&net| netlist.driver(net).is_some()).collect();
        outputs.sort_unstable();
        outputs.dedup();
        Self { netlist, outputs }
    }

    /// `times` has one for each input and one for each output, in gates.
    pub fn blif(&self, times: Option<[Vec<f64>; 2]>) -> String {
        let names = |nets: &mut dyn Iterator<Item = usize>| nets.map(|net| format!(" n{net}")).collect::<String>();
        let (inputs, outputs) =
            (names(&mut (2..self.netlist.first_gate())), names(&mut self.outputs.iter().map(|net| net.index())));
        let mut text = format!(".model logic\n.inputs{inputs}\n.outputs{outputs}\n");
        if let Some([arrivals, deadlines]) = times {
            text += ".default_input_arrival 0 0\n";
            text.extend(
                arrivals.iter().zip(2..).map(|(time, net)| format!(".input_arrival n{net} {time:.2} {time:.2}\n")),
            );
            let mut due = BTreeMap::new();
            for (net, time) in self.netlist.output_nets().zip(deadlines) {
                due.entry(net).and_modify(|own: &mut f64| *own = own.min(time)).or_insert(time);
            }
            text.extend(
                self.outputs.iter().map(|net| format!(".output_required n{0} {1:.2} {1:.2}\n", net.index(), due[net])),
            );
        }
        for (net, gate) in self.netlist.driven() {
            let rows = match gate {
                Gate::And(..) => "11 1",
                Gate::Or(..) => "00 0",
                Gate::Xor(..) => "01 1\n10 1",
                Gate::Not(_) => "0 1",
                Gate::Repeater(_) | Gate::Register(_) => "1 1",
            };
            let _ = writeln!(text, ".names{}\n{rows}", names(&mut gate.inputs().chain([net]).map(Net::index)));
        }
        text + ".end\n"
    }

    /// `script` starts with the gates as read, and `reading` is what loads the cells from `files`.
    pub fn map(
        &self,
        abc: &dyn Abc,
        reading: &str,
        script: &str,
        files: &[(&str, &str)],
        blif: &str,
    ) -> Result<Answer> {
        let (log, text) = match self.outputs[..] {
            [] => (String::new(), Some(String::new())),
            _ => abc.run(
                &format!("{reading}; read_blif -n in.blif; {script}; write_blif out.blif"),
                &[files, &[("in.blif", blif)]].concat(),
            )?,
        };
        let answer = text.and_then(|text| Some(Answer { placement: self.placement(&text)?, text }));
        answer.ok_or_else(|| Error::new(ErrorKind::File, format!("ABC has not mapped the logic: {}", last_line(&log))))
    }

    /// Whether ABC proves its answer equal to the gates. Where it finds them to differ, that is an error.
    pub fn prove(&self, abc: &dyn Abc, reading: &str, files: &[(&str, &str)], answer: &str) -> Result<bool> {
        if self.outputs.is_empty() {
            return Ok(true);
        }
        let (script, blif) = (format!("{reading}; read_blif -n mapped.blif; strash; {CHECK} in.blif"), self.blif(None));
        let (log, _) = abc.run(&script, &[files, &[("in.blif", &blif), ("mapped.blif", answer)]].concat())?;
        if log.contains("NOT EQUIVALENT") {
            return Err(Error::defect("ABC has changed the logic"));
        }
        let is_proved = log.contains("Networks are equivalent");
        if !is_proved && !log.to_lowercase().contains("undecided") {
            return Err(Error::new(ErrorKind::File, format!("ABC has not checked its mapping: {}", last_line(&log))));
        }
        Ok(is_proved)
    }

    fn placement(&self, text: &str) -> Option<Placement<usize>> {
        let (text, first) = (text.replace("\\\n", " "), self.netlist.first_gate());
        // Each with its cell, or else with the one wire that it is.
        let mut nodes: Vec<(&str, Vec<&str>)> = Vec::new();
        let mut numbers: BTreeMap<String, usize> = (0..first).map(|net| (format!("n{net}"), net)).collect();
        for line in text.lines() {
            let mut words: Vec<&str> = line.split_whitespace().collect();
            let (cell, mut pins) = match words[..] {
                [".gate", cell, ..] => (cell, words.split_off(2)),
                [".barbuf", _, _] => ("wire", words.split_off(1)),
                [".names", ..] => return None,
                _ => continue,
            };
            let output = pins.pop()?;
            pins.sort_unstable();
            numbers.insert(net_on(output).to_string(), first + nodes.len());
            nodes.push(match cell {
                "zero" | "_const0_" => ("wire", vec!["n0"]),
                "one" | "_const1_" => ("wire", vec!["n1"]),
                _ => (cell, pins.into_iter().map(net_on).collect()),
            });
        }
        let sources = nodes.iter().map(|(_, pins)| pins.iter().map(|&pin| numbers.get(pin).copied()).collect());
        let sources: Vec<Vec<usize>> = sources.collect::<Option<_>>()?;
        let ends = self.netlist.output_nets().map(|net| numbers.get(&format!("n{}", net.index())).copied());
        let ends: Vec<usize> = ends.collect::<Option<_>>()?;
        let of = |node: usize| node.checked_sub(first).map_or(&[][..], |node| &sources[node]).iter().copied();
        let order =
            Some(Order::of(first + nodes.len(), ends.iter().copied(), of)).filter(|order| order.cycles.is_empty())?;
        let (mut wires, mut cells) = (Vec::from_iter(0..first + nodes.len()), Vec::new());
        for node in order.nodes.into_iter().filter(|&node| node >= first) {
            let pins: Vec<usize> = of(node).map(|source| wires[source]).collect();
            wires[node] = match nodes[node - first].0 {
                "wire" => *pins.first()?,
                cell => {
                    cells.push((cell.strip_prefix('g')?.parse().ok()?, pins));
                    first + cells.len() - 1
                }
            };
        }
        Some(Placement { inputs: first - 2, cells, outputs: ends.into_iter().map(|end| wires[end]).collect() })
    }
}
