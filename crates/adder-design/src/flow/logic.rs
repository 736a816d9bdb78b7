//! What drives each bit of a design: a gate, or an operation on words until that is broken down.

use std::collections::BTreeMap;

use adder_base::{Error, ErrorKind, Order, Result, quoted};
use adder_ir::{Builder, Gate, Net, Netlist, PortShape};

use crate::flat::{Bit, Module, Operation, Operator};

/// The nets of a loop that its error names.
const SHOWN: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Driver {
    /// The bit is 0.
    Nothing,
    /// A port, a fixed cell or a datapath.
    Outside,
    Gate(Gate<Bit>),
    Word(usize),
}

#[derive(Clone)]
pub(super) struct Logic<'a> {
    pub module: &'a Module,
    pub drivers: Vec<Driver>,
    /// For an output of a fixed cell, the bits from which paths lead to it.
    pub links: BTreeMap<Bit, Vec<Bit>>,
}

impl<'a> Logic<'a> {
    pub fn new(module: &'a Module) -> Result<Self> {
        let mut logic = Self { module, drivers: vec![Driver::Nothing; module.bits.max(2)], links: BTreeMap::new() };
        for (index, operation) in module.operations.iter().enumerate() {
            operation.y.iter().try_for_each(|&bit| logic.drive(bit, Driver::Word(index)))?;
        }
        Ok(logic)
    }

    pub fn drive(&mut self, bit: Bit, driver: Driver) -> Result<()> {
        if bit < 2 || std::mem::replace(&mut self.drivers[bit], driver) != Driver::Nothing {
            let name = self.module.names.get(&bit).map_or("a net".to_string(), |name| quoted(name));
            return Err(Error::new(ErrorKind::File, format!("{name} has more than one driver")));
        }
        Ok(())
    }

    pub fn add(&mut self, driver: Driver) -> Bit {
        self.drivers.push(driver);
        self.drivers.len() - 1
    }

    pub fn not_if(&mut self, inverts: bool, x: Bit) -> Bit {
        match x {
            _ if !inverts => x,
            0 | 1 => 1 - x,
            _ => self.add(Driver::Gate(Gate::Not(x))),
        }
    }

    pub fn and(&mut self, x: Bit, y: Bit) -> Bit {
        if x.min(y) < 2 { x.min(y) * x.max(y) } else { self.add(Driver::Gate(Gate::And(x, y))) }
    }

    fn or(&mut self, x: Bit, y: Bit) -> Bit {
        match x.min(y) {
            0 => x.max(y),
            1 => 1,
            _ => self.add(Driver::Gate(Gate::Or(x, y))),
        }
    }

    fn xor(&mut self, x: Bit, y: Bit) -> Bit {
        if x.min(y) < 2 { self.not_if(x.min(y) == 1, x.max(y)) } else { self.add(Driver::Gate(Gate::Xor(x, y))) }
    }

    /// `a + b`, or `a - b`, with carries that ripple.
    fn sum(&mut self, a: &[Bit], b: &[Bit], subtracts: bool) -> Vec<Bit> {
        let mut carry = Bit::from(subtracts);
        let column = |(&x, &y): (&Bit, &Bit)| {
            let y = self.not_if(subtracts, y);
            let (half, both) = (self.xor(x, y), self.and(x, y));
            let (bit, passed) = (self.xor(half, carry), self.and(half, carry));
            carry = self.or(both, passed);
            bit
        };
        a.iter().zip(b).map(column).collect()
    }

    fn result(&mut self, operation: &Operation) -> Vec<Bit> {
        let [a, b] = [&operation.a, &operation.b].map(|operand| operation.sized(operand, operation.y.len()));
        let exact = || {
            [&operation.a, &operation.b].map(|own| operation.sized(own, operation.a.len().max(operation.b.len()) + 1))
        };
        let mut bitwise =
            |gate: &dyn Fn(&mut Self, Bit, Bit) -> Bit| a.iter().zip(&b).map(|(&x, &y)| gate(self, x, y)).collect();
        match operation.operator {
            Operator::Not => bitwise(&|this, x, _| this.not_if(true, x)),
            Operator::And => bitwise(&Self::and),
            Operator::Or => bitwise(&Self::or),
            Operator::Xor => bitwise(&Self::xor),
            Operator::Xnor => bitwise(&|this, x, y| {
                let differs = this.xor(x, y);
                this.not_if(true, differs)
            }),
            Operator::Choose(select) => bitwise(&|this, x, y| {
                let other = this.not_if(true, select);
                let (x, y) = (this.and(other, x), this.and(select, y));
                this.or(x, y)
            }),
            Operator::Add | Operator::Subtract => self.sum(&a, &b, operation.operator == Operator::Subtract),
            Operator::Multiply => b.iter().enumerate().fold(vec![0; a.len()], |total, (shift, &factor)| {
                let row: Vec<Bit> = (0..a.len())
                    .map(|place| place.checked_sub(shift).map_or(0, |place| self.and(a[place], factor)))
                    .collect();
                self.sum(&total, &row, false)
            }),
            Operator::Less | Operator::LessOrEqual => {
                let ([a, b], swaps) = (exact(), operation.operator == Operator::LessOrEqual);
                let sign = if swaps { self.sum(&b, &a, true) } else { self.sum(&a, &b, true) }[a.len() - 1];
                vec![self.not_if(swaps, sign)]
            }
            Operator::Equal | Operator::NotEqual => {
                let [a, b] = exact();
                let mut differs: Vec<Bit> = a.into_iter().zip(b).map(|(x, y)| self.xor(x, y)).collect();
                while differs.len() > 1 {
                    differs =
                        differs.chunks(2).map(|pair| self.or(pair[0], pair.get(1).copied().unwrap_or(0))).collect();
                }
                vec![self.not_if(operation.operator == Operator::Equal, differs[0])]
            }
        }
    }

    /// Breaks an operation down into gates.
    pub fn lower(&mut self, index: usize) {
        let operation = &self.module.operations[index];
        let result = self.result(operation);
        for (place, &bit) in operation.y.iter().enumerate() {
            self.drivers[bit] = Driver::Gate(Gate::Repeater(result.get(place).copied().unwrap_or(0)));
        }
    }

    pub fn lowered(mut self) -> Self {
        (0..self.module.operations.len()).for_each(|index| self.lower(index));
        self
    }

    /// The bit of which `bit` is only another name.
    pub fn behind(&self, mut bit: Bit) -> Bit {
        while let Driver::Gate(Gate::Repeater(source)) = self.drivers[bit] {
            bit = source;
        }
        if bit > 1 && self.drivers[bit] == Driver::Nothing { 0 } else { bit }
    }

    /// An operation's first bit waits for its operands, and its others for that.
    pub fn sources(&self, bit: Bit) -> Vec<Bit> {
        match self.drivers[bit] {
            Driver::Nothing | Driver::Outside => self.links.get(&bit).cloned().unwrap_or_default(),
            Driver::Gate(gate) => gate.inputs().collect(),
            Driver::Word(index) => match &self.module.operations[index] {
                operation if operation.y[0] == bit => operation.inputs().collect(),
                operation => vec![operation.y[0]],
            },
        }
    }

    pub fn order(&self, roots: &[Bit]) -> Order {
        Order::of(self.drivers.len(), roots.iter().copied(), |bit| self.sources(bit))
    }

    pub fn refuse_loops(&self, roots: &[Bit]) -> Result<()> {
        let Some(cycle) = self.order(roots).cycles.into_iter().next() else { return Ok(()) };
        let names: Vec<String> =
            cycle.iter().filter_map(|bit| self.module.names.get(bit)).take(SHOWN).map(|name| quoted(name)).collect();
        let through = if names.is_empty() { String::new() } else { format!(" through {}", names.join(", ")) };
        Err(Error::new(ErrorKind::File, format!("the design has a combinational loop{through}")))
    }

    /// The gates between some bits, with one port for the inputs and one for the outputs.
    pub fn netlist(&self, inputs: &[Bit], outputs: &[Bit]) -> Netlist {
        let (mut builder, mut nets) =
            (Builder::new(&[PortShape::vector("i", inputs.len())]), vec![Net::ZERO; self.drivers.len()]);
        nets[1] = Net::ONE;
        inputs.iter().zip(builder.input(0)).for_each(|(&bit, net)| nets[bit] = net);
        for bit in self.order(outputs).nodes {
            let Driver::Gate(gate) = self.drivers[bit] else { continue };
            nets[bit] = match gate.map(|bit| nets[bit]) {
                Gate::And(x, y) | Gate::Or(x, y) if x == y => x,
                Gate::Xor(x, y) if x == y => Net::ZERO,
                Gate::And(x, y) => builder.and(x, y),
                Gate::Or(x, y) => builder.or(x, y),
                Gate::Xor(x, y) => builder.xor(x, y),
                Gate::Not(x) => builder.not(x),
                Gate::Repeater(x) | Gate::Register(x) => x,
            };
        }
        builder.finish(&[PortShape::vector("o", outputs.len())], outputs.iter().map(|&bit| nets[bit]))
    }
}
