//! Truth tables of nets over a few others.

use adder_ir::{Gate, Net, Netlist};

use crate::finding::{Checked, Finding, ensure};

/// A function of up to five variables, with a bit for each row.
pub type TruthTable = u32;
pub const VARIABLES: [TruthTable; 5] = [0xAAAA_AAAA, 0xCCCC_CCCC, 0xF0F0_F0F0, 0xFF00_FF00, 0xFFFF_0000];
/// More than the deepest cell that a generator makes, a Booth row's carry with inverted factors.
const MAX_DEPTH: usize = 8;

/// Some leaves, with a table for each that together cover every value that they can take.
///
/// A leaf has a variable of its own, unless the gates show it to be a function of other leaves.
/// Generators fold and share gates, so a cell may rely on that: `x + x + y` needs no XOR.
pub(super) struct Window<'a> {
    netlist: &'a Netlist,
    /// In the order of the netlist, with no inverter among them.
    nets: [Net; 5],
    tables: [TruthTable; 5],
    count: usize,
}

impl<'a> Window<'a> {
    /// Gives the tables of `leaves` too.
    pub fn over<const N: usize>(netlist: &'a Netlist, leaves: [Net; N]) -> (Self, [TruthTable; N]) {
        let mut window = Self { netlist, nets: [Net::ZERO; 5], tables: [0; 5], count: 0 };
        let mut sources = leaves.map(|leaf| netlist.uninverted(leaf).0);
        sources.sort_unstable();
        for source in sources {
            if !source.is_constant() {
                window.tables[window.count] = window.table(source, MAX_DEPTH).unwrap_or(VARIABLES[window.count]);
                window.nets[window.count] = source;
                window.count += 1;
            }
        }
        let tables = leaves.map(|leaf| {
            let (source, inverted) = netlist.uninverted(leaf);
            window.table(source, 0).unwrap_or_default() ^ if inverted { !0 } else { 0 }
        });
        (window, tables)
    }

    pub fn expect(&self, net: Net, table: TruthTable) -> Checked {
        ensure(self.table(net, MAX_DEPTH) == Some(table), Finding::WrongGate(net))
    }

    /// `None` unless `net` depends on the leaves alone, within `depth` gates.
    fn table(&self, net: Net, depth: usize) -> Option<TruthTable> {
        if net.is_constant() {
            return Some(if net.0 == 0 { 0 } else { !0 });
        }
        let mut index = 0;
        while index < self.count {
            if self.nets[index].0 == net.0 {
                return Some(self.tables[index]);
            }
            index += 1;
        }
        if depth == 0 || self.count == 0 || net.0 < self.nets[0].0 {
            return None;
        }
        let of = |input: Net| self.table(input, depth - 1);
        match self.netlist.driver(net)? {
            Gate::And(x, y) => Some(of(x)? & of(y)?),
            Gate::Or(x, y) => Some(of(x)? | of(y)?),
            Gate::Xor(x, y) => Some(of(x)? ^ of(y)?),
            Gate::Not(x) => Some(!of(x)?),
            Gate::Repeater(x) => of(x),
            Gate::Register(_) => None,
        }
    }
}

/// The function `table` of other functions.
pub(super) fn composed(table: TruthTable, arguments: &[TruthTable]) -> TruthTable {
    let Some((&last, rest)) = arguments.split_last() else { return if table & 1 == 1 { !0 } else { 0 } };
    let (rows, low) = (1 << rest.len(), composed(table, rest));
    let ignores_last = (table ^ table >> rows) & ((1 << rows) - 1) == 0;
    if ignores_last { low } else { last & composed(table >> rows, rest) | !last & low }
}
