//! Proves an adder by working out what each net means.
//!
//! Every net gets a [`Meaning`] that follows from those of its gate's inputs by an identity of
//! Boolean algebra; a net that fits no identity is unknown. The adder is right if every output
//! means what it should. A propagate may be any function from `x ^ y` to `x | y`: where the two
//! differ the column generates, so a carry that covers the column is the same with either.

use super::Finding;
use crate::arith::{Function, Op};
use crate::netlist::{Gate, Net, Netlist};

/// Truth tables over a column's two bits and `sub`.
const FIRST: u8 = 0xAA;
const SECOND: u8 = 0xCC;
const SUB: u8 = 0xF0;
const ANY_COLUMN: u32 = u32::MAX;

/// Column 0 is the carry-in, so bit `i` of the operands is column `i + 1`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Unknown,
    /// A function of one column.
    Local {
        column: u32,
        table: u8,
    },
    /// Each column of `bottom..=top` propagates.
    Passes {
        top: u32,
        bottom: u32,
    },
    /// A column of `bottom..=source` generates, and all above it up to `top` propagate.
    Carries {
        top: u32,
        source: u32,
        bottom: u32,
    },
    /// The XOR of a function of `column` and the carry into it.
    Sum {
        column: u32,
        table: u8,
    },
    Overflow,
}

#[derive(Clone, Copy)]
struct Column {
    generate: u8,
    half: u8,
    either: u8,
}

impl Column {
    fn of(x: u8, y: u8) -> Self {
        Self { generate: x & y, half: x ^ y, either: x | y }
    }
}

struct Prover {
    columns: Vec<Column>,
    /// How many columns below each can generate.
    generators_below: Vec<u32>,
    /// How many columns below each can fail to propagate.
    blockers_below: Vec<u32>,
    /// The lowest column whose carry can reach each.
    reach: Vec<u32>,
    /// The meaning of the carry into bit 0.
    carry_in: Meaning,
}

fn constant(table: u8) -> Meaning {
    Meaning::Local { column: ANY_COLUMN, table }
}

pub(super) fn prove_adder(netlist: &Netlist, function: &Function) -> Result<(), Finding> {
    let ports = netlist.inputs();
    let invert = match function.op {
        Op::AddSub => SUB,
        Op::Subtract => !0,
        _ => 0,
    };
    let mut columns = vec![Column::of(FIRST, SECOND ^ invert); function.widths[0] + 1];
    let mut given = Vec::new();
    for (port, table) in [(0, FIRST), (1, SECOND)] {
        given.extend(ports[port].nets().iter().zip(1..).map(|(&net, column)| (net, Meaning::Local { column, table })));
    }
    if function.op == Op::AddSub {
        given.push((ports[ports.len() - 1].nets()[0], constant(SUB)));
    }
    let carry_in = if function.carry_in { Meaning::Local { column: 0, table: FIRST } } else { constant(invert) };
    columns[0] = Column::of(0, 0);
    if function.carry_in {
        given.push((ports[2].nets()[0], carry_in));
        columns[0] = Column::of(FIRST, FIRST);
    } else if invert == SUB {
        columns[0] = Column::of(SUB, SUB);
    } else if invert != 0 {
        // A constant carry belongs to bit 0, which then generates wherever it would propagate.
        columns[1] = Column { generate: columns[1].either, half: !columns[1].half, either: columns[1].either };
    }

    let prover = Prover::new(columns, carry_in);
    let meanings = prover.meanings(netlist, given);
    let mut outputs = netlist.output_nets().map(|net| meanings[net.index()]);
    let (sums, top) = (if function.op == Op::Carry { 0 } else { function.widths[0] }, function.widths[0] as u32);
    prover.check_sums(outputs.by_ref().take(sums))?;
    if !outputs.next().is_some_and(|cout| prover.is_carry_into(cout, top + 1)) {
        return Err("cout is not the last carry".to_string());
    }
    match outputs.next() {
        Some(overflow) if !prover.is_overflow(overflow) => {
            Err("overflow is not the XOR of the last two carries".to_string())
        }
        _ => Ok(()),
    }
}

/// Proves that the outputs are the sum of two rows, whatever drives those.
pub(super) fn prove_rows(netlist: &Netlist, rows: &[[Net; 2]]) -> Result<(), Finding> {
    let (mut columns, mut given) = (vec![Column::of(0, 0)], Vec::new());
    for (bits, column) in rows.iter().zip(1..) {
        let mut table = |net: Net, table: u8| match net {
            Net::ZERO => 0,
            Net::ONE => !0,
            _ => {
                given.push((net, Meaning::Local { column, table }));
                table
            }
        };
        columns.push(Column::of(table(bits[0], FIRST), table(bits[1], SECOND)));
    }
    let prover = Prover::new(columns, constant(0));
    let meanings = prover.meanings(netlist, given);
    prover.check_sums(netlist.output_nets().map(|net| meanings[net.index()]))
}

impl Prover {
    fn new(columns: Vec<Column>, carry_in: Meaning) -> Self {
        let (mut generators_below, mut blockers_below, mut reach) = (vec![0], vec![0], vec![0]);
        for (index, column) in columns.iter().enumerate() {
            generators_below.push(generators_below[index] + u32::from(column.generate != 0));
            blockers_below.push(blockers_below[index] + u32::from(column.half != !0));
            reach.push(if column.half == 0 { index as u32 } else { reach[index] });
        }
        Self { columns, generators_below, blockers_below, reach, carry_in }
    }

    fn meanings(&self, netlist: &Netlist, given: Vec<(Net, Meaning)>) -> Vec<Meaning> {
        let mut all = vec![Meaning::Unknown; netlist.net_count()];
        let meanings = all.as_mut_slice();
        (meanings[0], meanings[1]) = (constant(0), constant(!0));
        for (net, meaning) in given {
            meanings[net.index()] = meaning;
        }
        for (net, gate) in netlist.driven() {
            if matches!(meanings[net.index()], Meaning::Unknown) {
                meanings[net.index()] = self.follow(gate.map(|input| meanings[input.index()]));
            }
        }
        all
    }

    fn follow(&self, gate: Gate<Meaning>) -> Meaning {
        let both_ways =
            |rule: fn(&Self, Meaning, Meaning) -> Option<Meaning>, x, y| rule(self, x, y).or_else(|| rule(self, y, x));
        let meaning = local(gate).or_else(|| match gate {
            Gate::Repeater(x) => Some(x),
            Gate::And(x, y) => both_ways(Self::and, x, y),
            Gate::Or(x, y) => both_ways(Self::or, x, y),
            Gate::Xor(x, y) => both_ways(Self::xor, x, y),
            Gate::Not(x) => self.xor(constant(!0), x),
        });
        meaning.unwrap_or(Meaning::Unknown)
    }

    fn as_passes(&self, meaning: Meaning) -> Option<(u32, u32)> {
        match meaning {
            Meaning::Passes { top, bottom } => Some((top, bottom)),
            Meaning::Local { column, table } => {
                let known = self.columns.get(column as usize)?;
                (table == known.half || table == known.either).then_some((column, column))
            }
            _ => None,
        }
    }

    fn as_carries(&self, meaning: Meaning) -> Option<(u32, u32, u32)> {
        match meaning {
            Meaning::Carries { top, source, bottom } => Some((top, source, bottom)),
            Meaning::Local { column, table } => {
                let column = if column == ANY_COLUMN { 0 } else { column };
                let known = self.columns[column as usize];
                // Where `sub` is the carry-in, the carry out of bit 0 is a function of that column.
                let with_sub =
                    column == 1 && self.carry_in == constant(SUB) && table == known.generate | known.half & SUB;
                if with_sub { Some((1, 1, 0)) } else { (table == known.generate).then_some((column, column, column)) }
            }
            _ => None,
        }
    }

    /// Whether `low` is below `high` and every column between them always propagates.
    fn adjoins(&self, high: u32, low: u32) -> bool {
        low < high && self.blockers_below[high as usize] == self.blockers_below[low as usize + 1]
    }

    /// Whether no column of `start..end` can generate.
    fn is_barren(&self, start: u32, end: u32) -> bool {
        start >= end || self.generators_below[start as usize] == self.generators_below[end as usize]
    }

    fn and(&self, high: Meaning, low: Meaning) -> Option<Meaning> {
        let (top, joint) = self.as_passes(high)?;
        let carries = self.as_carries(low).filter(|low| self.adjoins(joint, low.0));
        let passes = self.as_passes(low).filter(|low| self.adjoins(joint, low.0));
        let carries = carries.map(|(_, source, bottom)| Meaning::Carries { top, source, bottom });
        carries.or(passes.map(|(_, bottom)| Meaning::Passes { top, bottom }))
    }

    fn or(&self, high: Meaning, low: Meaning) -> Option<Meaning> {
        let ((top, source, joint), (low_top, low_source, bottom)) = (self.as_carries(high)?, self.as_carries(low)?);
        let same_top = top == low_top || self.adjoins(top.max(low_top) + 1, top.min(low_top));
        (same_top && low_source < joint && self.is_barren(low_source + 1, joint)).then_some(Meaning::Carries {
            top,
            source,
            bottom,
        })
    }

    fn xor(&self, x: Meaning, carry: Meaning) -> Option<Meaning> {
        let top = self.columns.len() as u32 - 1;
        let is_carry_below_top = if top == 1 { x == self.carry_in } else { self.is_carry_into(x, top) };
        if is_carry_below_top && self.is_carry_into(carry, top + 1) {
            return Some(Meaning::Overflow);
        }
        let Meaning::Local { column, table } = x else { return None };
        let column = if column == ANY_COLUMN { self.as_carries(carry)?.0 + 1 } else { column };
        self.is_carry_into(carry, column).then_some(Meaning::Sum { column, table })
    }

    fn is_carry_into(&self, meaning: Meaning, column: u32) -> bool {
        self.as_carries(meaning).is_some_and(|(top, source, bottom)| {
            self.adjoins(column, top)
                && self.is_barren(source + 1, column)
                && self.is_barren(self.reach[column as usize], bottom)
        })
    }

    fn is_overflow(&self, meaning: Meaning) -> bool {
        // At one bit with a constant carry, the XOR is a function of that column alone.
        let folded = match self.carry_in {
            Meaning::Local { column: ANY_COLUMN, table } if self.columns.len() == 2 => {
                let column = self.columns[1];
                let cout = column.generate | column.either & self.columns[0].generate;
                meaning == Meaning::Local { column: 1, table: cout ^ table }
            }
            _ => false,
        };
        folded || meaning == Meaning::Overflow
    }

    fn check_sums(&self, sums: impl Iterator<Item = Meaning>) -> Result<(), Finding> {
        for (meaning, column) in sums.zip(1u32..) {
            let half = self.columns[column as usize].half;
            let is_here = |at: u32| at == column || at == ANY_COLUMN;
            let right = match meaning {
                Meaning::Sum { column: at, table } => {
                    table == half && (at == column || half == !0 && self.adjoins(column, at - 1))
                }
                Meaning::Local { column: at, table }
                    if is_here(at) && self.is_barren(self.reach[column as usize], column) =>
                {
                    table == half
                }
                Meaning::Local { column: 1, table } if column == 1 && self.carry_in == constant(SUB) => {
                    table == half ^ SUB
                }
                // The inverse of a carry that is one column's generate.
                Meaning::Local { column: at, table } if half == !0 => {
                    self.is_carry_into(Meaning::Local { column: at, table: !table }, column)
                }
                _ => half == 0 && self.is_carry_into(meaning, column),
            };
            if !right {
                return Err(format!(
                    "bit {} of the result is not the sum of its column and the carry into it",
                    column - 1
                ));
            }
        }
        Ok(())
    }
}

/// The meaning of a gate whose inputs all belong to one column.
fn local(gate: Gate<Meaning>) -> Option<Meaning> {
    let (mut shared, mut is_local) = (ANY_COLUMN, true);
    let tables = gate.map(|input| match input {
        Meaning::Local { column, table } if column == ANY_COLUMN || shared == ANY_COLUMN || column == shared => {
            shared = shared.min(column);
            u64::from(table)
        }
        _ => {
            is_local = false;
            0
        }
    });
    is_local.then(|| Meaning::Local { column: shared, table: tables.value() as u8 })
}
