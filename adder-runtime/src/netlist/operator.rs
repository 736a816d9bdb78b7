//! Runs of gates that are written as one `+` or `*`, so that an FPGA's tools give them a carry chain or a multiplier.

use std::ops::Range;

use super::{Builder, Gate, Net, Netlist};

/// What an [`Operator`] computes, modulo 2 to the number of its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `x + y` plus this net. Both operands have a bit for each result.
    Sum(Net),
    /// `x * y`, with whether each is in two's complement.
    Product([bool; 2]),
}

/// Only [`Builder::operator`] makes one, so its gates always are what it says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub(crate) struct Operator {
    pub kind: Kind,
    pub x: Vec<Net>,
    pub y: Vec<Net>,
    pub results: Vec<Net>,
    /// The nets of its gates. No other gate reads them but for the results.
    pub gates: Range<u32>,
}

/// What a netlist consists of.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Gate(Net, Gate),
    Operator(&'a Operator),
}

/// The bits of a sum, and the carry into each column.
pub(crate) struct Added {
    pub sums: Vec<Net>,
    pub carries: Vec<Net>,
}

impl Operator {
    pub fn carry_in(&self) -> Net {
        if let Kind::Sum(carry) = self.kind { carry } else { Net::ZERO }
    }

    /// The carry-in, then the operands.
    pub fn inputs(&self) -> impl Iterator<Item = Net> {
        [self.carry_in()].into_iter().chain(self.x.iter().copied()).chain(self.y.iter().copied())
    }

    /// The results that its own gates drive, each with its place. Any other is a constant or an operand.
    pub fn driven(&self) -> impl Iterator<Item = (usize, Net)> {
        self.results.iter().copied().enumerate().filter(|(_, net)| self.gates.contains(&net.0))
    }

    /// The inputs of a sum that are no constants, column by column: those of a netlist that stands in for it.
    pub fn variables(&self) -> impl Iterator<Item = Net> {
        let columns = self.x.iter().zip(&self.y).flat_map(|(&x, &y)| [x, y]);
        [self.carry_in()].into_iter().chain(columns).filter(|net| !net.is_constant())
    }

    /// Its kind, its gates and its widths, then its nets.
    pub(super) fn table(&self) -> impl Iterator<Item = u32> {
        let kind = if let Kind::Product([x, y]) = self.kind { 1 + u32::from(x) + 2 * u32::from(y) } else { 0 };
        let rows = [&self.x, &self.y, &self.results];
        let head = [kind, self.carry_in().0, self.gates.start, self.gates.end].into_iter();
        head.chain(rows.map(|row| row.len() as u32)).chain(rows.into_iter().flatten().map(|net| net.0))
    }

    pub(super) fn from_table(mut table: &[u32]) -> Vec<Operator> {
        let mut operators = Vec::new();
        while let Some(&[kind, carry, start, end, x, y, results]) = table.split_off(..7) {
            let kind = if kind == 0 { Kind::Sum(Net(carry)) } else { Kind::Product([kind % 2 == 0, kind > 2]) };
            let row = |bits: u32| table.split_off(..bits as usize).into_iter().flatten().map(|&net| Net(net)).collect();
            let [x, y, results] = [x, y, results].map(row);
            operators.push(Operator { kind, x, y, results, gates: start..end });
        }
        operators
    }

    /// A sum with an inverter or a constant in every column, as the two operands of a `-`.
    pub fn difference(&self, netlist: &Netlist) -> Option<[Vec<Net>; 2]> {
        let inverse = |net: Net| if let Some(Gate::Not(source)) = netlist.driver(net) { Some(source) } else { None };
        let opposite = |net: Net| net.is_constant().then(|| Net(1 - net.0));
        let column = |(&x, &y): (&Net, &Net)| {
            let inverted = inverse(y).map(|y| (x, y)).or(inverse(x).map(|x| (y, x)));
            inverted.or(opposite(x.max(y)).map(|one| (x.min(y), one))).or(opposite(x.min(y)).map(|one| (x.max(y), one)))
        };
        let saves =
            matches!(self.kind, Kind::Sum(_)) && self.x.iter().chain(&self.y).any(|&net| inverse(net).is_some());
        let columns = self.x.iter().zip(&self.y).map(column);
        saves.then(|| columns.collect::<Option<(Vec<_>, Vec<_>)>>()).flatten().map(Into::into)
    }
}

impl Netlist {
    pub(crate) fn operators(&self) -> &[Operator] {
        &self.operators
    }

    /// Its operators, and the gates outside them, in order.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.parts_from(Net(self.first_gate as u32))
    }

    pub(crate) fn parts_from(&self, mut next: Net) -> impl Iterator<Item = Part<'_>> {
        let mut operators = &self.operators[self.operators.partition_point(|operator| operator.gates.start < next.0)..];
        std::iter::from_fn(move || match operators {
            [first, rest @ ..] if first.gates.start == next.0 => {
                (next, operators) = (Net(first.gates.end), rest);
                Some(Part::Operator(first))
            }
            _ => {
                let part = Part::Gate(next, self.driver(next)?);
                next.0 += 1;
                Some(part)
            }
        })
    }
}

impl Builder {
    /// Adds the gates that define an operator. Of a product, `carries` is empty.
    pub fn operator(&mut self, kind: Kind, x: &[Net], y: &[Net], width: usize) -> Added {
        let start = self.next_net().0;
        let added = match kind {
            Kind::Sum(carry) => self.ripple(x, y, carry),
            Kind::Product(signed) => Added { sums: self.product([x, y], signed, width), carries: Vec::new() },
        };
        // Others look through an inverter, and would then read a net that only the operator's inside has.
        for gate in &mut self.0.gates[start as usize - self.0.first_gate..] {
            if let Gate::Not(source) = *gate {
                *gate = Gate::Xor(source, Net::ONE);
            }
        }
        let (x, y, results, gates) = (x.to_vec(), y.to_vec(), added.sums.clone(), start..self.next_net().0);
        self.0.operators.extend((!gates.is_empty()).then_some(Operator { kind, x, y, results, gates }));
        added
    }

    fn ripple(&mut self, x: &[Net], y: &[Net], mut carry: Net) -> Added {
        let mut added = Added { sums: Vec::with_capacity(x.len()), carries: Vec::with_capacity(x.len()) };
        for column in 0..x.len() {
            let half = self.xor(x[column], y[column]);
            added.sums.push(self.xor(half, carry));
            added.carries.push(carry);
            if column + 1 < x.len() {
                let (both, passed) = (self.and(x[column], y[column]), self.and(half, carry));
                carry = self.or(both, passed);
            }
        }
        added
    }

    /// Long multiplication. A sign bit's row is subtracted.
    fn product(&mut self, [x, y]: [&[Net]; 2], signed: [bool; 2], width: usize) -> Vec<Net> {
        let above = if signed[0] { x[x.len() - 1] } else { Net::ZERO };
        let mut total = vec![Net::ZERO; width];
        for (place, &factor) in y.iter().enumerate().take(width) {
            let subtracts = signed[1] && place + 1 == y.len();
            let bit = |column: usize| {
                let partial = self.and(x.get(column).copied().unwrap_or(above), factor);
                if subtracts { self.not(partial) } else { partial }
            };
            let row: Vec<Net> = (0..width - place).map(bit).collect();
            let sums = self.ripple(&total[place..], &row, Net(subtracts.into())).sums;
            total[place..].copy_from_slice(&sums);
        }
        total
    }

    /// `x + y + carry`, with an operator for each run of at least `shortest` columns that a carry travels along.
    pub fn add(&mut self, x: &[Net], y: &[Net], mut carry: Net, shortest: usize) -> Added {
        let mut added = Added { sums: Vec::with_capacity(x.len()), carries: Vec::with_capacity(x.len()) };
        while let start = added.sums.len()
            && start < x.len()
        {
            if carry.is_constant() && [x[start], y[start]].contains(&carry) {
                added.sums.push(if x[start] == carry { y[start] } else { x[start] });
                added.carries.push(carry);
                continue;
            }
            // Two equal bits are the carry out of their column, and the carry into it is its sum.
            let equal = (start..x.len()).find(|&column| x[column] == y[column]);
            let [xs, ys] =
                [x, y].map(|row| [&row[start..equal.unwrap_or(x.len())], equal.map(|_| Net::ZERO).as_slice()].concat());
            let run = match xs.len() < shortest {
                true => self.ripple(&xs, &ys, carry),
                false => self.operator(Kind::Sum(carry), &xs, &ys, xs.len()),
            };
            added.sums.extend(run.sums);
            added.carries.extend(run.carries);
            carry = equal.map_or(carry, |column| x[column]);
        }
        added
    }

    /// Adds a part of another netlist. `images` has the net here for each net there, and gets those of the part.
    pub fn copy(&mut self, part: Part, images: &mut [Net]) {
        match part {
            Part::Gate(net, gate) => images[net.index()] = self.push(gate.map(|input| images[input.index()])),
            Part::Operator(operator) => {
                let [x, y] = [&operator.x, &operator.y]
                    .map(|nets| nets.iter().map(|net| images[net.index()]).collect::<Vec<_>>());
                let kind =
                    if let Kind::Sum(carry) = operator.kind { Kind::Sum(images[carry.index()]) } else { operator.kind };
                let results = self.operator(kind, &x, &y, operator.results.len()).sums;
                operator.driven().for_each(|(place, net)| images[net.index()] = results[place]);
            }
        }
    }

    /// Adds all of `inner`, with these nets on its input bits, and gives those of its output bits.
    pub fn inline(&mut self, inner: &Netlist, inputs: impl Iterator<Item = Net>) -> Vec<Net> {
        let mut images: Vec<Net> = [Net::ZERO, Net::ONE].into_iter().chain(inputs).collect();
        images.resize(inner.net_count(), Net::ZERO);
        inner.parts().for_each(|part| self.copy(part, &mut images));
        inner.output_nets().map(|net| images[net.index()]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::PortShape;
    use crate::base::random::Random;

    /// What `nets` hold where the input bits are those of `inputs`.
    fn number(builder: &Builder, inputs: u64, nets: &[Net], signed: bool) -> i64 {
        let values =
            builder.0.simulate(&(0..builder.0.first_gate - 2).map(|bit| inputs >> bit & 1).collect::<Vec<_>>());
        let worth = |(place, net): (usize, &Net)| {
            (values[net.index()] as i64 & 1) * if signed && place + 1 == nets.len() { -1 << place } else { 1 << place }
        };
        nets.iter().enumerate().map(worth).sum()
    }

    #[test]
    fn a_product_has_the_gates_of_its_operator() {
        for (signed, width) in
            [[false, false], [false, true], [true, false], [true, true]].into_iter().zip([7, 7, 5, 7])
        {
            let mut builder = Builder::new(&[PortShape::vector("x", 3), PortShape::vector("y", 4)]);
            let (x, y) = (builder.input(0), builder.input(1));
            let results = builder.operator(Kind::Product(signed), &x, &y, width).sums;
            for inputs in 0..128 {
                let product = number(&builder, inputs, &x, signed[0]) * number(&builder, inputs, &y, signed[1]);
                assert_eq!(number(&builder, inputs, &results, false), product.rem_euclid(1 << width));
            }
        }
    }

    #[test]
    fn rows_with_constants_and_repeated_bits_add_up() {
        let mut random = Random::new(3);
        for _ in 0..300 {
            let mut builder = Builder::new(&[PortShape::vector("bits", 4)]);
            let [x, y, carry] =
                [9, 9, 1].map(|bits| (0..bits).map(|_| Net(random.below(6) as u32)).collect::<Vec<_>>());
            let sums = builder.add(&x, &y, carry[0], 3).sums;
            for inputs in 0..16 {
                let total: i64 = [&x, &y, &carry].map(|nets| number(&builder, inputs, nets, false)).iter().sum();
                assert_eq!(number(&builder, inputs, &sums, false), total % 512);
            }
            let mut columns = builder.0.operators.iter().flat_map(|operator| operator.x.iter().zip(&operator.y));
            assert!(columns.all(|(x, y)| x != y || x.is_constant()), "a router may fail on one net at both pins");
        }
    }
}
