//! Reads the subset of Verilog that a netlist of cells is written in.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::notes::{self, Notes};
use super::{CellType, Fault, Instance, Schematic, Wire};
use crate::arith::{Function, PortShape};
use crate::base::error::{counted, quoted};
use crate::base::identifiers::is_verilog_identifier;
use crate::check::{Lookup, prove_even, prove_holding};
use crate::netlist::{Builder, Clocking, Gate, Net};

const WRITE_AGAIN: &str = "write it again with the command in its header";

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    cells: &'a [CellType],
    cell_indices: BTreeMap<&'a str, usize>,
    /// The ports as the file has them: direction, name and bits.
    ports: Vec<(&'a str, &'a str, usize)>,
    /// The bits of each port and net; none for an instance.
    widths: BTreeMap<&'a str, usize>,
    driven: BTreeMap<Wire, Net>,
    builder: Builder,
    clocking: Clocking,
}

/// The netlist in `text`, which has to have the ports of `function`. Its arithmetic is not checked.
pub(crate) fn parse(text: &str, function: &Arc<Function>) -> Result<Schematic, Fault> {
    let Notes { header, cells, times, pipeline } = notes::read(text)?;
    if cells.is_empty() {
        let is_ours = header.first().is_some_and(|line| line.contains("cells. Made by timing-adder"));
        return Err(match is_ours {
            true => (None, format!("does not end with the functions of its cells; {WRITE_AGAIN}")),
            false => (None, "is no netlist of cells from `timing-adder generate --liberty`".to_string()),
        });
    }
    let cell_indices = cells.iter().enumerate().map(|(index, cell)| (cell.name.as_str(), index)).collect();
    let (builder, (ports, widths, driven)) = (Builder::new(function.inputs()), Default::default());
    let clocking = pipeline.map(|(clocking, _)| clocking).unwrap_or_default();
    let mut parser =
        Parser { rest: text, line: 1, cells: &cells, cell_indices, ports, widths, driven, builder, clocking };
    parser.ports(function)?;
    let instances = parser.body()?;

    let Parser { driven, builder, .. } = parser;
    let output = |wire: Wire| driven.get(&wire).copied().ok_or_else(|| (None, format!("nothing drives {wire}")));
    let outputs: Vec<Net> = function.outputs().iter().flat_map(bits).map(output).collect::<Result<_, _>>()?;
    let is_clock = |wire: &&Wire| **wire == control(Clocking::CLOCK);
    let read = instances.iter().flat_map(|instance| &instance.wires).filter(|wire| !is_clock(wire));
    read.cloned().try_for_each(|wire| output(wire).map(drop))?;
    let logic = builder.finish_as(function, outputs).clocked(clocking);
    let holds = if clocking.enable { holding(&cells, &instances, function) } else { Ok(()) };
    holds.and(prove_even(&logic)).map_err(|finding| (None, format!("is no pipeline as its notes say: {finding}")))?;
    let port_names: BTreeSet<&str> =
        function.ports().map(|port| port.name.as_str()).chain(clocking.ports().iter().copied()).collect();
    let inner = |(wire, net): (Wire, Net)| match wire {
        Wire::Named(name, _) if !port_names.contains(name.as_str()) => Some((name, net)),
        _ => None,
    };
    let times_of = |port: &PortShape| {
        let times = times.get(port.name.as_str()).filter(|times| times.len() == port.ty.bits);
        times.cloned().ok_or_else(|| (None, format!("lacks the times of {}; {WRITE_AGAIN}", port.name)))
    };
    Ok(Schematic {
        wires: driven.into_iter().filter_map(inner).collect(),
        logic,
        period: pipeline.map(|(_, period)| period),
        arrivals: function.inputs().iter().map(times_of).collect::<Result<_, _>>()?,
        output_times: function.outputs().iter().map(times_of).collect::<Result<Vec<_>, _>>()?.concat(),
        header,
        cells,
        instances,
    })
}

fn control(name: &str) -> Wire {
    Wire::Named(name.to_string(), None)
}

fn holding(cells: &[CellType], instances: &[Instance], function: &Function) -> crate::check::Checked {
    let mut numbers = BTreeMap::new();
    let mut number = |wire: &Wire| {
        let next = numbers.len();
        *numbers.entry(wire.clone()).or_insert(next)
    };
    let mut lookups = Vec::new();
    for instance in instances {
        let (cell, nets) = (&cells[instance.cell], instance.wires.iter().map(&mut number).collect::<Vec<_>>());
        let (inputs, outputs) = nets.split_at(cell.inputs.len());
        for ((_, rows), &output) in cell.outputs.iter().zip(outputs) {
            let (rows, inputs, is_register) = (rows.clone(), inputs.to_vec(), cell.clock.is_some());
            lookups.push(Lookup { rows, inputs, output, is_register });
        }
    }
    let outputs: Vec<usize> = function.outputs().iter().flat_map(bits).map(|wire| number(&wire)).collect();
    let enable = number(&control(Clocking::ENABLE));
    prove_holding(&lookups, numbers.len(), enable, &outputs).map(drop)
}

fn bits(port: &PortShape) -> impl Iterator<Item = Wire> {
    (0..port.ty.bits).map(|bit| Wire::Named(port.name.clone(), (port.ty.bits > 1).then_some(bit)))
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
        (Some(self.line), message)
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

    fn declare(&mut self, bits: usize) -> Result<&'a str, Fault> {
        let name = self.name()?;
        self.widths.insert(name, bits).map_or(Ok(name), |_| Err(self.fault(format!("{name} is declared twice"))))
    }

    fn ports(&mut self, function: &Function) -> Result<(), Fault> {
        self.expect(&["module"]).and_then(|()| self.name()).and_then(|_| self.expect(&["("]))?;
        while self.name().map(|_| self.skip(","))? {}
        self.expect(&[")", ";"])?;
        while let direction @ ("input" | "output") = self.peek() {
            self.expect(&[direction])?;
            let mut bits = 1;
            if self.skip("[") {
                bits += self.number()?;
                self.expect(&[":", "0", "]"])?;
            }
            let name = self.declare(bits)?;
            self.ports.push((direction, name, bits));
            self.expect(&[";"])?;
        }
        let inputs = function.inputs().iter().map(|port| ("input", port.name.as_str(), port.ty.bits));
        let outputs = function.outputs().iter().map(|port| ("output", port.name.as_str(), port.ty.bits));
        let controls = self.clocking.ports().iter().map(|&name| ("input", name, 1));
        let wanted: Vec<_> = controls.chain(inputs).chain(outputs).collect();
        if self.ports != wanted {
            let (has, wanted) = (listed(&self.ports), listed(&wanted));
            return Err((None, format!("has the ports {has}, but the options give {wanted}")));
        }
        let nets = (0..function.inputs().len()).flat_map(|port| self.builder.input(port));
        self.driven.extend(function.inputs().iter().flat_map(bits).zip(nets));
        self.driven.extend([(Wire::Constant(false), Net::ZERO), (Wire::Constant(true), Net::ONE)]);
        self.driven.extend(self.clocking.enable.then(|| (control(Clocking::ENABLE), Net::ONE)));
        Ok(())
    }

    fn body(&mut self) -> Result<Vec<Instance>, Fault> {
        let mut instances = Vec::new();
        while !self.skip("endmodule") {
            if self.skip("wire") {
                self.declare(1)?;
            } else {
                instances.push(self.instance()?);
            }
            self.expect(&[";"])?;
        }
        self.take("the end", |token| token.is_empty().then_some(instances))
    }

    fn instance(&mut self) -> Result<Instance, Fault> {
        let token = self.peek();
        let index = self.cell_indices.get(token).copied();
        let index = self.take("a cell whose function the file gives", |_| index)?;
        let (cell, name, mut wires) = (&self.cells[index], self.declare(0)?.to_string(), Vec::new());
        for pin in cell.pins() {
            self.expect(&[if wires.is_empty() { "(" } else { "," }, ".", pin, "("])?;
            wires.push(self.wire()?);
            self.expect(&[")"])?;
        }
        self.expect(&[")"])?;
        let (inputs, outputs) = wires.split_at(cell.inputs.len());
        let net = |(pin, wire): (usize, &Wire)| {
            let is_clock = self.clocking.latency > 0 && *wire == control(Clocking::CLOCK);
            match self.driven.get(wire) {
                _ if is_clock != (cell.clock == Some(pin)) => Err(format!("{name} has {wire} on {}", cell.inputs[pin])),
                Some(&net) => Ok(net),
                // A register that holds reads its own output, which is then shown not to count.
                None if is_clock || self.clocking.enable => Ok(Net::ZERO),
                None => Err(format!("no cell before this one drives {wire}")),
            }
        };
        let inputs: Result<Vec<Net>, String> = inputs.iter().enumerate().map(net).collect();
        let inputs = inputs.map_err(|message| self.fault(message))?;
        for (wire, (_, rows)) in outputs.iter().zip(&cell.outputs) {
            let value = self.builder.table(rows, &inputs);
            let value = if cell.clock.is_some() { self.builder.push(Gate::Register(value)) } else { value };
            let is_clock = self.clocking.latency > 0 && *wire == control(Clocking::CLOCK);
            if self.driven.insert(wire.clone(), value).is_some() || is_clock {
                return Err(self.fault(format!("{wire} is driven twice")));
            }
        }
        Ok(Instance { cell: index, name, wires })
    }

    fn wire(&mut self) -> Result<Wire, Fault> {
        if let constant @ ("1'b0" | "1'b1") = self.peek() {
            return self.take("", |_| Some(Wire::Constant(constant == "1'b1")));
        }
        let name = self.name()?;
        let bit =
            self.skip("[").then(|| self.number().and_then(|bit| self.expect(&["]"]).map(|()| bit))).transpose()?;
        match (self.widths.get(name).copied().unwrap_or(0), bit) {
            (0, _) => Err(self.fault(format!("{name} is no net"))),
            (1, None | Some(0)) => Ok(Wire::Named(name.to_string(), None)),
            (bits, Some(bit)) if bit < bits => Ok(Wire::Named(name.to_string(), Some(bit))),
            (bits, _) => Err(self.fault(format!("{name} has {}, and a pin takes one of them", counted(bits, "bit")))),
        }
    }
}

fn listed(ports: &[(&str, &str, usize)]) -> String {
    const SHOWN: usize = 40;
    ports.iter().take(SHOWN).map(|(_, name, bits)| format!("{name}[{bits}]")).collect::<Vec<_>>().join(", ")
}
