//! One net against its signal, as decision diagrams over the few signals that are open.

use std::collections::{BTreeMap, BTreeSet};

use adder_ir::{Gate, Net, Netlist};

use super::prover::{Prover, span};
use crate::diagrams::{Diagram, Diagrams};
use crate::meanings::{Column, Literal, Signal};

/// The most columns of a run that is worth taking apart.
const SHORT_RUN: usize = 4;
/// Far more than a window of a few cells takes, and still a moment.
const MAX_STEPS: usize = 1 << 20;

/// The least and the most that a signal may be.
type Bounds = [Diagram; 2];

/// Which runs of columns are taken apart: none, the short ones, or all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    Quick,
    Thorough,
    EachColumn,
}

/// One try at the proof of one net.
pub(super) struct Window<'a> {
    prover: &'a Prover<'a>,
    opened: &'a BTreeSet<usize>,
    diagrams: Diagrams,
    variables: usize,
    is_thorough: bool,
    /// The first column of each run, and the one after the last.
    cuts: BTreeSet<usize>,
    free_signals: BTreeMap<usize, Bounds>,
    free_runs: BTreeMap<usize, [Diagram; 2]>,
    /// For the side that is being worked out: the signals so far, and those of them that are not open.
    known: BTreeMap<usize, Bounds>,
    closed: BTreeSet<usize>,
}

impl<'a> Window<'a> {
    pub fn new(
        prover: &'a Prover<'a>,
        opened: &'a BTreeSet<usize>,
        roots: impl Iterator<Item = Literal>,
        care: Care,
    ) -> Self {
        let is_thorough = care != Care::Quick;
        let (meanings, mut next) = (prover.meanings, Vec::from_iter(roots));
        next.extend(opened.iter().filter(|_| is_thorough).map(|&signal| Literal(2 * signal as u32)));
        let (mut seen, mut spans) = (BTreeSet::new(), Vec::new());
        while let Some(literal) = next.pop().map(|literal| prover.behind(literal)) {
            if seen.insert(literal.signal()) && Self::is_open(prover, opened, literal) {
                next.extend(prover.operands(literal));
                spans.extend(span(meanings.of(literal), &meanings.columns));
            }
        }
        // A column that a net reads by itself is a run of its own.
        let mut cuts: BTreeSet<usize> = spans.iter().flat_map(|&(top, bottom)| [bottom, top + 1]).collect();
        let read =
            seen.iter().filter(|&&signal| signal != 0).filter_map(|signal| prover.columns_of.get(signal)).flatten();
        let read = read.filter(|column| spans.iter().any(|(top, bottom)| (bottom..=top).contains(column)));
        cuts.extend(read.flat_map(|&column| [column, column + 1]));
        for &signal in &seen {
            match meanings.signals[signal] {
                Signal::Ling(top, _) => cuts.insert(top.into()),
                Signal::LingPropagate(_, bottom) => cuts.insert(usize::from(bottom) + 1),
                _ => false,
            };
        }
        if is_thorough {
            let ends: Vec<usize> = cuts.iter().copied().collect();
            cuts.extend(
                ends.windows(2)
                    .filter(|run| care == Care::EachColumn || run[1] - run[0] <= SHORT_RUN)
                    .flat_map(|run| run[0]..run[1]),
            );
        }
        let (free_signals, free_runs, known, closed) = Default::default();
        Self {
            prover,
            opened,
            diagrams: Diagrams::new(MAX_STEPS),
            variables: 0,
            is_thorough,
            cuts,
            free_signals,
            free_runs,
            known,
            closed,
        }
    }

    fn is_open(prover: &Prover, opened: &BTreeSet<usize>, literal: Literal) -> bool {
        let signal = prover.meanings.of(literal);
        opened.contains(&literal.signal())
            || signal == Signal::Zero
            || !matches!(signal, Signal::Sum(..)) && span(signal, &[]).is_some()
    }

    fn variable(&mut self) -> Diagram {
        self.variables += 1;
        self.diagrams.variable(self.variables - 1)
    }

    fn and(&mut self, x: Diagram, y: Diagram) -> Option<Diagram> {
        self.diagrams.gate(Gate::And(x, y))
    }

    fn or(&mut self, x: Diagram, y: Diagram) -> Option<Diagram> {
        self.diagrams.gate(Gate::Or(x, y))
    }

    fn not(&mut self, [least, most]: Bounds) -> Option<Bounds> {
        Some([self.diagrams.gate(Gate::Not(most))?, self.diagrams.gate(Gate::Not(least))?])
    }

    fn both(&mut self, x: Bounds, y: Bounds) -> Option<Bounds> {
        Some([self.and(x[0], y[0])?, self.and(x[1], y[1])?])
    }

    fn either(&mut self, x: Bounds, y: Bounds) -> Option<Bounds> {
        Some([self.or(x[0], y[0])?, self.or(x[1], y[1])?])
    }

    fn xor(&mut self, x: Bounds, y: Bounds) -> Option<Bounds> {
        let (not_x, not_y) = (self.not(x)?, self.not(y)?);
        let (first, second) = (self.both(x, not_y)?, self.both(not_x, y)?);
        self.either(first, second)
    }

    /// Whether the columns `first..end` generate, and whether all of them pass a carry on and none generates.
    fn run(&mut self, first: usize, end: usize) -> Option<[Diagram; 2]> {
        let columns = &self.prover.meanings.columns[first..end];
        let (generates, passes) = match (columns, self.free_runs.get(&first)) {
            ([column], _) => (self.value(column.generate)?[0], self.value(column.either)?[0]),
            (_, Some(&run)) => return Some(run),
            _ => {
                // What constants in the columns make of it.
                let stops = |column: &Column| {
                    column.either == column.generate
                        || column.either == Literal::ZERO
                        || column.generate == Literal::ONE
                };
                let reached = columns.iter().rposition(stops).unwrap_or(0);
                let never_generates = columns[reached..].iter().all(|column| column.generate == Literal::ZERO);
                let always_generates = columns[reached].generate == Literal::ONE
                    && columns[reached..].iter().all(|column| column.either == Literal::ONE);
                let generates = match (never_generates, always_generates) {
                    (true, _) => Diagram::FALSE,
                    (_, true) => Diagram::TRUE,
                    _ => self.variable(),
                };
                match columns.iter().all(|column| column.either == Literal::ONE) {
                    true => (generates, Diagram::TRUE),
                    false if columns.iter().any(stops) => (generates, Diagram::FALSE),
                    false => (generates, self.variable()),
                }
            }
        };
        let not_generating = self.diagrams.gate(Gate::Not(generates))?;
        let run = [generates, self.and(passes, not_generating)?];
        self.free_runs.insert(first, run);
        Some(run)
    }

    /// The same for the columns from `bottom` to before `end`, which may be none.
    fn span(&mut self, bottom: usize, end: usize) -> Option<[Diagram; 2]> {
        let cuts: Vec<usize> = self.cuts.range(bottom..=end).copied().collect();
        (bottom == end || cuts.first() == Some(&bottom) && cuts.last() == Some(&end)).then_some(())?;
        let (mut generates, mut passes) = (Diagram::FALSE, Diagram::TRUE);
        for run in cuts.windows(2) {
            let [own, through] = self.run(run[0], run[1])?;
            let passed = self.and(through, generates)?;
            (generates, passes) = (self.or(own, passed)?, self.and(through, passes)?);
        }
        Some([generates, passes])
    }

    fn propagate(&mut self, bottom: usize, end: usize) -> Option<Bounds> {
        let [generates, passes] = self.span(bottom, end)?;
        Some([passes, self.or(generates, passes)?])
    }

    fn definition(&mut self, signal: Signal) -> Option<Bounds> {
        let columns = &self.prover.meanings.columns;
        let (top, bottom) = span(signal, columns).unwrap_or_default();
        match signal {
            Signal::Zero => Some([Diagram::FALSE; 2]),
            Signal::Own(x, _) => self.value(x),
            Signal::And(x, y) => self.value(x).zip(self.value(y)).and_then(|(x, y)| self.both(x, y)),
            Signal::Xor(x, y) => self.value(x).zip(self.value(y)).and_then(|(x, y)| self.xor(x, y)),
            Signal::Parity([x, y, z]) | Signal::Majority([x, y, z]) => {
                let [x, y, z] = [self.value(x)?, self.value(y)?, self.value(z)?];
                if matches!(signal, Signal::Parity(_)) {
                    return self.xor(x, y).and_then(|half| self.xor(half, z));
                }
                let (both, either) = (self.both(x, y)?, self.either(x, y)?);
                self.both(either, z).and_then(|passed| self.either(both, passed))
            }
            Signal::Generate(..) => Some([self.span(bottom, top + 1)?[0]; 2]),
            Signal::Ling(..) => self
                .run(top, top + 1)
                .zip(self.span(bottom, top))
                .and_then(|(own, rest)| Some([self.or(own[0], rest[0])?; 2])),
            Signal::Propagate(..) => self.propagate(bottom, top + 1),
            Signal::LingPropagate(..) => {
                let (above, lowest) = (self.propagate(bottom + 1, top + 1)?, self.propagate(bottom, bottom + 1)?);
                self.both(above, [lowest[1]; 2])
            }
            Signal::Sum(half, _) => {
                self.value(half).zip(self.span(bottom, top + 1)).and_then(|(half, carry)| self.xor(half, [carry[0]; 2]))
            }
            Signal::Input(_) | Signal::Copy(..) | Signal::Slot(_) => None,
        }
    }

    fn value(&mut self, literal: Literal) -> Option<Bounds> {
        let literal = self.prover.behind(literal);
        let (signal, meaning) = (literal.signal(), self.prover.meanings.of(literal));
        // A column may be made of another chain's span, for which there are no runs here.
        let has_runs = span(meaning, &self.prover.meanings.columns)
            .is_none_or(|(top, bottom)| self.is_cut_for(meaning, top, bottom));
        let bounds = match self.known.get(&signal) {
            Some(&bounds) => bounds,
            None if Self::is_open(self.prover, self.opened, literal) && has_runs => self.definition(meaning)?,
            None => {
                let may_open = has_runs || self.is_thorough || !Self::is_open(self.prover, self.opened, literal);
                self.closed.extend(may_open.then_some(signal));
                self.free(signal)?
            }
        };
        self.known.insert(signal, bounds);
        if literal.is_inverted() { self.not(bounds) } else { Some(bounds) }
    }

    fn is_cut_for(&self, signal: Signal, top: usize, bottom: usize) -> bool {
        let inner = match signal {
            Signal::Ling(..) => top,
            Signal::LingPropagate(..) => bottom + 1,
            _ => bottom,
        };
        [bottom, inner, top + 1].iter().all(|cut| self.cuts.contains(cut))
    }

    fn free(&mut self, signal: usize) -> Option<Bounds> {
        if !self.free_signals.contains_key(&signal) {
            let least = self.variable();
            let more = if self.prover.ranks[signal]?.is_exact { Diagram::FALSE } else { self.variable() };
            let most = self.or(least, more)?;
            self.free_signals.insert(signal, [least, most]);
        }
        self.free_signals.get(&signal).copied()
    }

    /// Whether the last net of `cone` lies within `literal`; and the closed signals of that, and of the leaves.
    pub fn test(
        &mut self,
        netlist: &Netlist,
        cone: &BTreeSet<Net>,
        leaves: &BTreeMap<Net, Literal>,
        literal: Literal,
    ) -> Option<(bool, [BTreeSet<usize>; 2])> {
        let [least, most] = self.value(literal)?;
        let (wanted, mut values) = (std::mem::take(&mut self.closed), BTreeMap::new());
        self.known.clear();
        for (&net, &leaf) in leaves {
            let [least, most] = self.value(leaf)?;
            let chosen = if least == most { least } else { self.variable() };
            let more = self.and(chosen, most)?;
            values.insert(net, self.or(least, more)?);
        }
        for &net in cone {
            let value = self.diagrams.gate(netlist.driver(net)?.map(|input| values[&input]))?;
            values.insert(net, value);
        }
        let value = values[cone.last()?];
        let holds = self.and(least, value)? == least && self.and(value, most)? == value;
        Some((holds, [wanted, std::mem::take(&mut self.closed)]))
    }
}
