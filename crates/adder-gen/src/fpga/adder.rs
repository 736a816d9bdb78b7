//! Builds the netlist that stands in for one sum.

use std::collections::BTreeMap;

use adder_ir::{Builder, Net, Netlist, Operator, Pair, PortShape};

use super::blocks::{Column, Form, LUT_COLUMNS};
use super::layout::{Join, Layout, layout};
use crate::prefix::{NodeCosts, Optimum};
use crate::timing::{Family, RELAXED, Ticks};

struct Adder<'a> {
    family: &'a Family,
    builder: Builder,
}

/// A block before its carry comes.
struct Waiting<'a> {
    form: Form,
    columns: &'a [Column],
    /// Its sums for either carry, as far as its form has them.
    sums: [Vec<Net>; 2],
    verdict: Pair,
}

/// `timing` has, for each column, when its operands are ready and when its sum is required. With
/// `groupings` it may become blocks. Tells whether it is one chain.
pub(super) fn build(
    family: &Family,
    sum: &Operator,
    carry_time: Ticks,
    timing: &[(Ticks, Ticks)],
    groupings: Option<usize>,
) -> (Netlist, bool) {
    let builder = Builder::new(&[PortShape::vector("bits", sum.variables().count())]);
    let mut variables = builder.input(0).into_iter();
    let mut own = |net: Net| if net.is_constant() { net } else { variables.next().unwrap_or(net) };
    let carry_in = own(sum.carry_in());
    let width = timing.iter().rposition(|&(_, required)| required < RELAXED).map_or(0, |top| top + 1);
    let column = |place: usize| Column {
        bits: [own(sum.x[place]), own(sum.y[place])],
        ready: timing[place].0,
        required: timing[place].1,
    };
    let (mut adder, mut columns) = (Adder { family, builder }, (0..width).map(column).collect::<Vec<_>>());
    for _ in 0..groupings.unwrap_or(0) {
        columns = adder.grouped(&columns);
    }
    let layout = groupings.and_then(|_| layout(family, &columns, (!carry_in.is_constant()).then_some(carry_time)));
    let sums = match &layout {
        Some(layout) => adder.blocks(&columns, carry_in, layout),
        None => adder.chain(&columns, carry_in, false, family.shortest_chain),
    };
    let mut live = sums.into_iter().zip(&columns).filter(|(_, column)| column.required < RELAXED).map(|(sum, _)| sum);
    let results =
        timing.iter().map(|&(_, required)| (required < RELAXED).then(|| live.next()).flatten().unwrap_or(Net::ZERO));
    (
        adder.builder.finish(&[PortShape::vector("sums", timing.len())], results),
        layout.is_none() && columns.len() == width,
    )
}

impl Adder<'_> {
    /// Two columns whose sums nothing reads carry as one does that holds their carries for a 0 and for a 1.
    fn grouped(&mut self, mut columns: &[Column]) -> Vec<Column> {
        let mut grouped = Vec::new();
        while let [low, rest @ ..] = columns {
            let Some(high) = rest.first().filter(|high| low.required == RELAXED && high.required == RELAXED) else {
                grouped.push(*low);
                columns = rest;
                continue;
            };
            let bits = [Net::ZERO, Net::ONE].map(|carry| self.chain(&[*low, *high], carry, true, usize::MAX)[2]);
            grouped.push(Column { bits, ready: low.ready.max(high.ready) + self.family.hop(), required: RELAXED });
            columns = &rest[1..];
        }
        grouped
    }

    /// The sums, and the carry-out if that is wanted.
    fn chain(&mut self, columns: &[Column], carry: Net, carries_out: bool, shortest: usize) -> Vec<Net> {
        let row = |side: usize| {
            columns.iter().map(|column| column.bits[side]).chain(carries_out.then_some(Net::ZERO)).collect::<Vec<_>>()
        };
        self.builder.add(&row(0), &row(1), carry, shortest).sums
    }

    fn shortest_for(&self, columns: &[Column]) -> usize {
        if columns.len() <= LUT_COLUMNS { usize::MAX } else { self.family.shortest_chain }
    }

    fn blocks(&mut self, columns: &[Column], carry_in: Net, layout: &Layout) -> Vec<Net> {
        let (lowest, mut waiting) = (&columns[..layout.lowest], Vec::new());
        let mut sums = self.chain(lowest, carry_in, true, self.shortest_for(lowest));
        let (first_carry, mut start) = (sums.pop().unwrap_or(carry_in), layout.lowest);
        for &(end, form, _) in &layout.blocks {
            waiting.push(self.waiting(form, &columns[start..end], end < columns.len()));
            start = end;
        }
        let carries = match layout.join {
            Join::Chain => self.chained_carries(first_carry, &waiting),
            Join::Serial | Join::Tree => self.lut_carries(first_carry, &waiting, layout),
        };
        for (Waiting { form, columns, sums: [without, with], .. }, carry) in waiting.into_iter().zip(carries) {
            let (zeros, shortest) = (vec![Net::ZERO; columns.len()], self.family.shortest_chain);
            sums.extend(match form {
                Form::Ripple => self.chain(columns, carry, false, shortest),
                Form::Increment => self.builder.add(&without, &zeros, carry, shortest).sums,
                Form::Select => {
                    without.into_iter().zip(with).map(|(no, yes)| self.builder.select(carry, yes, no)).collect()
                }
            });
        }
        sums
    }

    fn waiting<'c>(&mut self, form: Form, columns: &'c [Column], carries_out: bool) -> Waiting<'c> {
        let (shortest, mut carries) = (self.shortest_for(columns), [Net::ZERO; 2]);
        let sums = [Net::ZERO, Net::ONE].map(|carry| {
            if form == Form::Ripple || (form, carry) == (Form::Increment, Net::ONE) {
                return Vec::new();
            }
            let mut sums = self.chain(columns, carry, carries_out, shortest);
            carries[carry.index()] = sums.pop_if(|_| carries_out).unwrap_or(Net::ZERO);
            sums
        });
        if form == Form::Increment {
            let passes =
                columns.iter().map(|column| self.builder.or(column.bits[0], column.bits[1])).collect::<Vec<_>>();
            carries[1] = self.all(&passes);
        }
        Waiting { form, columns, sums, verdict: Pair { generate: carries[0], propagate: carries[1] } }
    }

    fn all(&mut self, nets: &[Net]) -> Net {
        if let [only] = nets {
            return *only;
        }
        let (low, high) = nets.split_at(nets.len().next_power_of_two() / 2);
        let (low, high) = (self.all(low), self.all(high));
        self.builder.and(low, high)
    }

    /// The carry into each block. That of a block with no sums is never read.
    fn chained_carries(&mut self, first: Net, blocks: &[Waiting]) -> Vec<Net> {
        let (mut x, mut y, mut taps) = (Vec::new(), Vec::new(), Vec::new());
        for (index, Waiting { columns, verdict, .. }) in blocks[..blocks.len() - 1].iter().enumerate() {
            let is_read = index > 0 && columns.iter().any(|column| column.required < RELAXED);
            taps.push(is_read.then_some(x.len()));
            // A 1 and a 0 pass the carry on, and their sum is its inverse.
            x.extend(is_read.then_some(Net::ONE).into_iter().chain([verdict.generate]));
            y.extend(is_read.then_some(Net::ZERO).into_iter().chain([verdict.propagate]));
        }
        [&mut x, &mut y].into_iter().for_each(|row| row.push(Net::ZERO));
        let sums = self.builder.add(&x, &y, first, self.family.shortest_chain).sums;
        let tapped = taps.into_iter().map(|tap| tap.map_or(first, |column| self.builder.not(sums[column])));
        tapped.chain(sums.last().copied()).collect()
    }

    fn lut_carries(&mut self, first: Net, blocks: &[Waiting], layout: &Layout) -> Vec<Net> {
        let verdicts = blocks.iter().map(|block| block.verdict);
        let inputs = [Pair { generate: first, propagate: Net::ZERO }].into_iter().chain(verdicts);
        let mut spans = inputs.enumerate().map(|(input, pair)| ((input, input), pair)).collect();
        let times: Vec<Ticks> =
            [layout.first_carry].into_iter().chain(layout.blocks.iter().map(|block| block.2)).collect();
        let hop = self.family.hop();
        let tree = (layout.join == Join::Tree)
            .then(|| Optimum::new(NodeCosts { low: hop, high: hop, high_input: hop }, &times));
        (0..blocks.len()).map(|top| self.span(&mut spans, tree.as_ref(), (top, 0)).generate).collect()
    }

    /// Of the fastest splits in `tree`, it takes the one with the most halves that exist.
    fn span(
        &mut self,
        spans: &mut BTreeMap<(usize, usize), Pair>,
        tree: Option<&Optimum>,
        (top, bottom): (usize, usize),
    ) -> Pair {
        if let Some(&known) = spans.get(&(top, bottom)) {
            return known;
        }
        let (lowest, highest) = tree.map_or((top, top), |tree| tree.splits(top, bottom, tree.delay(top, bottom)));
        let halves = |split: usize| [(top, split), (split - 1, bottom)];
        let split = (lowest..=highest)
            .max_by_key(|&split| halves(split).iter().filter(|half| spans.contains_key(half)).count());
        let [high, low] = halves(split.unwrap_or(top)).map(|half| self.span(spans, tree, half));
        let passed = self.builder.and(high.propagate, low.generate);
        let pair = Pair {
            generate: self.builder.or(high.generate, passed),
            propagate: self.builder.and(high.propagate, low.propagate),
        };
        spans.insert((top, bottom), pair);
        pair
    }
}
