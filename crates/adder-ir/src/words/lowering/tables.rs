//! Minimises a table of constants as logic, bit by bit.
//!
//! Each function is split on the variable that leaves the simplest two *cofactors*: what remains where that is 0, and
//! where it is 1. A function that is there already, or whose inverse is, takes no new gates.

use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::times::Ready;
use super::work::Lowering;
use crate::words::expression::{Bit, Logic};
use crate::words::linear::Linear;

/// A function of just the variables that it depends on. The first counts fastest in its rows.
#[derive(Clone, PartialEq, Eq, Hash)]
struct TruthTable {
    variables: Vec<usize>,
    rows: Vec<bool>,
}

impl TruthTable {
    fn new(variables: Vec<usize>, rows: Vec<bool>) -> Self {
        let mut table = Self { variables, rows };
        for place in (0..table.variables.len()).rev() {
            if (0..table.rows.len()).all(|row| table.rows[row] == table.rows[row ^ 1 << place]) {
                table.rows = table.half(place, 0);
                table.variables.remove(place);
            }
        }
        table
    }

    fn half(&self, place: usize, level: usize) -> Vec<bool> {
        self.rows.chunks(1 << place).skip(level).step_by(2).flatten().copied().collect()
    }

    fn cofactors(&self, place: usize) -> [Self; 2] {
        [0, 1].map(|level| {
            Self::new([&self.variables[..place], &self.variables[place + 1..]].concat(), self.half(place, level))
        })
    }

    fn inverse(&self) -> Self {
        Self { variables: self.variables.clone(), rows: self.rows.iter().map(|row| !row).collect() }
    }
}

struct Minimiser<'m, 'a> {
    lowering: &'m mut Lowering<'a>,
    /// The selector's bits, each with its time.
    variables: Vec<(Bit, Ready)>,
    known: FxHashMap<TruthTable, Linear>,
}

impl Lowering<'_> {
    /// `entries` are constants. A row that has none repeats the one that differs in its top bit, which then matters less.
    pub fn table(&mut self, selector: Linear, entries: &[Option<Linear>]) -> Linear {
        let mut numbers = Vec::from_iter(entries.iter().map(|entry| entry.clone().unwrap_or_default().constant));
        (1..numbers.len())
            .filter(|&row| entries[row].is_none())
            .for_each(|row| numbers[row] = numbers[row - (1 << row.ilog2())].clone());
        let signed = numbers.iter().any(Signed::is_negative);
        let width = numbers.iter().map(|number| number.bits()).max().unwrap_or(0).max(1) + u64::from(signed);
        let bits = self.words.bits(selector, 0..entries.len().ilog2() as usize);
        let variables = Vec::from_iter(bits.into_iter().map(|bit| (bit, self.times.of(&self.words, bit))));
        let (all, mut minimiser) =
            (Vec::from_iter(0..variables.len()), Minimiser { lowering: self, variables, known: FxHashMap::default() });
        // The high bits are most often the simple ones, and the others can then read their parts.
        let column = |place| {
            minimiser.function(&TruthTable::new(all.clone(), numbers.iter().map(|number| number.bit(place)).collect()))
        };
        let columns = Vec::from_iter((0..width).rev().map(column));
        let bits = columns.into_iter().rev().flat_map(|column| self.words.bits(column, 0..1)).collect();
        self.words.wires(bits, signed)
    }
}

impl Minimiser<'_, '_> {
    /// About its gates: each variable doubles them, and a function that is seldom 1, or seldom 0, has few.
    fn cost(&self, table: &TruthTable) -> usize {
        let ones = table.rows.iter().filter(|&&row| row).count();
        let is_there =
            table.variables.len() < 2 || self.known.contains_key(table) || self.known.contains_key(&table.inverse());
        if is_there { table.variables.len().min(1) } else { table.rows.len() + ones.min(table.rows.len() - ones) }
    }

    fn function(&mut self, table: &TruthTable) -> Linear {
        if let Some(known) = self.known.get(table) {
            return known.clone();
        } else if let Some(inverse) = self.known.get(&table.inverse()) {
            return self.lowering.words.opposite(inverse.clone());
        }
        // Only a latest variable may be taken last.
        let rank = |&place: &usize| {
            let [no, yes] = table.cofactors(place);
            (
                std::cmp::Reverse(self.variables[table.variables[place]].1),
                self.cost(&no) + if yes == no.inverse() { 0 } else { self.cost(&yes) },
            )
        };
        let Some(place) = (0..table.variables.len()).rev().min_by_key(rank) else {
            return Linear::constant(table.rows[0]);
        };
        let [no, yes] = table.cofactors(place).map(|cofactor| self.function(&cofactor));
        let (low, high, lowering) = (table.half(place, 0), table.half(place, 1), &mut *self.lowering);
        let variable = lowering.words.wires(vec![self.variables[table.variables[place]].0], false);
        let implies = |x: &[bool], y: &[bool]| x.iter().zip(y).all(|(x, y)| x <= y);
        // Where one cofactor implies the other, the multiplexer needs one AND.
        let function = match (implies(&low, &high), implies(&high, &low)) {
            (true, _) => {
                let more = lowering.words.bitwise(Logic::And, [variable, yes]);
                lowering.words.bitwise(Logic::Or, [no, more])
            }
            (_, true) => {
                let more = lowering.choose(variable, Linear::default(), no);
                lowering.words.bitwise(Logic::Or, [yes, more])
            }
            _ => lowering.choose(variable, yes, no),
        };
        self.known.insert(table.clone(), function.clone());
        function
    }
}
