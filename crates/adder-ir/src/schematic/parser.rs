//! Reads the subset of Verilog that such a file is written in.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use adder_base::{Fault, MAX_STAGES, counted, is_verilog_identifier, quoted};

use super::notes::Schematic;
use crate::netlist::{Builder, CellType, Clocking, Instance, InstanceId, Net, NetNames};
use crate::words::{Function, PortShape};

const WRITE_AGAIN: &str = "write it again with the command in its header";

#[derive(Default)]
struct Notes<'a> {
    header: Vec<String>,
    cells: Vec<CellType>,
    times: BTreeMap<&'a str, Vec<f64>>,
    clocking: Clocking,
    period: f64,
}

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    builder: Builder,
    /// The bits of each port and wire; none for an instance.
    declared: BTreeMap<&'a str, Vec<Net>>,
    net_names: BTreeMap<Net, String>,
    instance_names: BTreeMap<InstanceId, String>,
    driven: BTreeSet<Net>,
}

fn notes(text: &str) -> Result<Notes<'_>, Fault> {
    let (mut notes, time) =
        (Notes::default(), |word: &str| word.parse().ok().filter(|time| (0.0..f64::INFINITY).contains(time)));
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).peekable();
    while let Some((_, line)) = lines.next_if(|(_, line)| line.starts_with("//")) {
        notes.header.push(line[2..].trim().replace(char::is_control, " "));
    }
    for (number, line) in lines.skip_while(|(_, line)| !line.contains("endmodule")) {
        let Some(comment) = line.strip_prefix("//") else { continue };
        let damaged = || Fault::at(number, format!("the note {} is damaged", quoted(comment.trim())));
        match comment.split_whitespace().collect::<Vec<_>>()[..] {
            ["cell" | "register", _, ..] => notes.cells.push(CellType::parse(comment).ok_or_else(damaged)?),
            ["stages", count, ref rest @ ..] => {
                let stages: usize =
                    count.parse().ok().filter(|count| (1..=MAX_STAGES).contains(count)).ok_or_else(damaged)?;
                notes.clocking = Clocking::of_words(stages, rest).filter(|own| own.has_clock()).ok_or_else(damaged)?;
                notes.period = rest.first().copied().and_then(time).ok_or_else(damaged)?;
            }
            ["times", port, ref times @ ..] => {
                let times: Vec<f64> = times.iter().copied().map(time).collect::<Option<_>>().ok_or_else(damaged)?;
                notes.times.entry(port).or_default().extend(times);
            }
            _ => {}
        }
    }
    Ok(notes)
}

impl Schematic {
    /// It has to have the ports of `function`. What it computes is not checked.
    pub fn parse(text: &str, function: &Arc<Function>) -> Result<Self, Fault> {
        let Notes { header, cells, times, clocking, period } = notes(text)?;
        if cells.is_empty() {
            return Err(Fault::new(
                match header.first().is_some_and(|line| line.contains("cells. Made by timing-adder")) {
                    true => format!("does not end with the functions of its cells; {WRITE_AGAIN}"),
                    false => "is no netlist of cells from `timing-adder generate --liberty`".to_string(),
                },
            ));
        }
        let (mut builder, (declared, net_names, instance_names)) =
            (Builder::new(function.inputs()).with_controls(clocking), Default::default());
        let driven = builder.so_far().nets().collect();
        cells.into_iter().for_each(|cell| _ = builder.cell_type(cell));
        let mut parser = Parser { rest: text, line: 1, builder, declared, net_names, instance_names, driven };
        let outputs = parser.ports(function)?;
        parser.body()?;
        let Parser { builder, net_names, instance_names, driven, .. } = parser;
        let mut netlist = builder.finish_as(function, outputs);
        (netlist.net_names, netlist.instance_names) = (net_names, instance_names);
        let pins = netlist.instances().iter().flat_map(|instance| instance.inputs.iter().copied());
        if let Some(open) = netlist.output_nets().chain(pins).find(|net| !driven.contains(net)) {
            return Err(Fault::new(format!("nothing drives {}", NetNames::in_verilog(&netlist).of(open))));
        }
        let times_of = |port: &PortShape| {
            let times = times.get(port.name.as_str()).filter(|times| times.len() == port.ty.bits);
            times.cloned().ok_or_else(|| Fault::new(format!("lacks the times of {}; {WRITE_AGAIN}", port.name)))
        };
        let arrivals = function.inputs().iter().map(times_of).collect::<Result<_, _>>()?;
        let output_times = function.outputs().iter().map(times_of).collect::<Result<Vec<_>, _>>()?.concat();
        Ok(Self { header, netlist, arrivals, delay: output_times.iter().copied().fold(period, f64::max), output_times })
    }
}

impl<'a> Parser<'a> {
    /// The next word or mark; empty at the end.
    fn peek(&mut self) -> &'a str {
        loop {
            let rest = self.rest.trim_start();
            self.line += self.rest[..self.rest.len() - rest.len()].matches('\n').count();
            if !rest.starts_with("//") {
                self.rest = rest;
                let word = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '\'');
                return &rest[..rest.ceil_char_boundary(word.unwrap_or(rest.len()).max(1))];
            }
            self.rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        }
    }

    fn take<T>(&mut self, wanted: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Result<T, Fault> {
        let token = self.peek();
        let found = if token.is_empty() { "the end".to_string() } else { quoted(token) };
        let value = read(token).ok_or_else(|| self.fault(format!("expected {wanted}, but found {found}")))?;
        self.rest = &self.rest[token.len()..];
        Ok(value)
    }

    fn fault(&self, message: String) -> Fault {
        Fault::at(self.line, message)
    }

    fn skip(&mut self, token: &str) -> bool {
        self.peek() == token && self.expect(&[token]).is_ok()
    }

    fn expect(&mut self, tokens: &[&str]) -> Result<(), Fault> {
        tokens.iter().try_for_each(|&wanted| self.take(wanted, |token| (token == wanted).then_some(())))
    }

    fn name(&mut self) -> Result<&'a str, Fault> {
        self.take("a name", |token| is_verilog_identifier(token).then_some(token))
    }

    fn number(&mut self) -> Result<usize, Fault> {
        self.take("a number", |token| token.parse::<u32>().ok().map(|number| number as usize))
    }

    fn declare(&mut self, name: &'a str, nets: Vec<Net>) -> Result<(), Fault> {
        self.declared.insert(name, nets).map_or(Ok(()), |_| Err(self.fault(format!("{name} is declared twice"))))
    }

    /// Gives the net of each output bit.
    fn ports(&mut self, function: &Function) -> Result<Vec<Net>, Fault> {
        self.expect(&["module"]).and_then(|()| self.name()).and_then(|_| self.expect(&["("]))?;
        while self.name().map(|_| self.skip(","))? {}
        self.expect(&[")", ";"])?;
        let mut ports = Vec::new();
        while let direction @ ("input" | "output") = self.peek() {
            self.expect(&[direction])?;
            let mut bits = 1;
            if self.skip("[") {
                bits += self.number()?;
                self.expect(&[":", "0", "]"])?;
            }
            ports.push((direction, self.name()?, bits));
            self.expect(&[";"])?;
        }
        let outputs: Vec<Net> = (0..function.output_bits()).map(|_| self.builder.wire()).collect();
        let (netlist, controls) = (self.builder.so_far(), self.builder.so_far().clocking().ports());
        let mut wanted: Vec<_> = controls.iter().map(|&name| ("input", name, 1)).collect();
        wanted.extend(function.inputs().iter().map(|port| ("input", port.name.as_str(), port.ty.bits)));
        wanted.extend(function.outputs().iter().map(|port| ("output", port.name.as_str(), port.ty.bits)));
        if ports != wanted {
            return Err(Fault::new(format!(
                "has the ports {}, but the options give {}",
                listed(&ports),
                listed(&wanted)
            )));
        }
        let inputs = controls
            .iter()
            .filter_map(|port| netlist.control(port))
            .chain(netlist.nets().skip(2).take(netlist.input_bits()));
        let mut nets = inputs.chain(outputs.iter().copied()).collect::<Vec<_>>().into_iter();
        ports.into_iter().try_for_each(|(_, name, bits)| self.declare(name, nets.by_ref().take(bits).collect()))?;
        Ok(outputs)
    }

    fn body(&mut self) -> Result<(), Fault> {
        while !self.skip("endmodule") {
            if self.skip("wire") {
                let (name, net) = (self.name()?, self.builder.wire());
                self.net_names.insert(net, name.to_string());
                self.declare(name, vec![net])?;
            } else {
                self.instance()?;
            }
            self.expect(&[";"])?;
        }
        self.take("the end", |token| token.is_empty().then_some(()))
    }

    fn instance(&mut self) -> Result<(), Fault> {
        let token = self.peek();
        let index = self.builder.so_far().cell_types().iter().rposition(|cell| cell.name == token);
        let (index, name) = (self.take("a cell whose function the file gives", |_| index)?, self.name()?);
        self.declare(name, Vec::new())?;
        let netlist = self.builder.so_far();
        let (cell, clock) = (netlist.cell_types()[index].clone(), netlist.control(Clocking::CLOCK));
        // With state a register may read any net. In a pipeline, one that holds reads its own, which is then shown not to count.
        let Clocking { enable, has_state, .. } = netlist.clocking();
        let looks_ahead = if has_state { cell.clock.is_some() } else { enable };
        let mut inputs = Vec::new();
        for (place, pin) in cell.pins().enumerate() {
            self.expect(&[if place == 0 { "(" } else { "," }, ".", pin, "("])?;
            let (wire, net) = self.wire()?;
            self.expect(&[")"])?;
            inputs.push(net);
            let is_new = place >= cell.inputs.len() && self.driven.insert(net);
            return Err(self.fault(match place < cell.inputs.len() {
                true if (Some(net) == clock) != (cell.clock == Some(place)) => format!("{name} has {wire} on {pin}"),
                true if !self.driven.contains(&net) && !looks_ahead => format!("no cell before this one drives {wire}"),
                false if !is_new => format!("{wire} is driven twice"),
                _ => continue,
            }));
        }
        let outputs = inputs.split_off(cell.inputs.len());
        self.instance_names.insert(self.builder.instance(Instance { cell: index, inputs, outputs }), name.to_string());
        self.expect(&[")"])
    }

    /// With its name.
    fn wire(&mut self) -> Result<(String, Net), Fault> {
        if let constant @ ("1'b0" | "1'b1") = self.peek() {
            return self.take("", |_| Some((constant.to_string(), Net((constant == "1'b1").into()))));
        }
        let name = self.name()?;
        let bit =
            self.skip("[").then(|| self.number().and_then(|bit| self.expect(&["]"]).map(|()| bit))).transpose()?;
        match (self.declared.get(name).map_or(&[][..], Vec::as_slice), bit) {
            ([], _) => Err(self.fault(format!("{name} is no net"))),
            (&[net], None | Some(0)) => Ok((name.to_string(), net)),
            (nets, Some(bit)) if bit < nets.len() => Ok((format!("{name}[{bit}]"), nets[bit])),
            (nets, _) => {
                Err(self.fault(format!("{name} has {}, and a pin takes one of them", counted(nets.len(), "bit"))))
            }
        }
    }
}

fn listed(ports: &[(&str, &str, usize)]) -> String {
    const SHOWN: usize = 40;
    ports.iter().take(SHOWN).map(|(_, name, bits)| format!("{name}[{bits}]")).collect::<Vec<_>>().join(", ")
}
