//! An and-inverter graph that folds constants and shares equal gates, so that equal logic is often one literal.

use std::fmt::Write;
use std::ops::Not;

use adder_ir::{Gate, Netlist};
use rustc_hash::FxHashMap;

/// A node, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, inverts: bool) -> Self {
        Self(self.0 ^ u32::from(inverts))
    }

    /// Given 64 values of every node.
    pub fn value(self, values: &[u64]) -> u64 {
        values[self.node()] ^ if self.is_inverted() { !0 } else { 0 }
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

/// Node 0 is false. Each other is a variable, or the AND of two earlier ones.
#[derive(Clone, Debug)]
pub struct Aig {
    nodes: Vec<Option<[Lit; 2]>>,
    shared: FxHashMap<[Lit; 2], Lit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self { nodes: vec![Some([Lit::FALSE; 2])], shared: FxHashMap::default() }
    }
}

impl Aig {
    pub fn nodes(&self) -> &[Option<[Lit; 2]>] {
        &self.nodes
    }

    pub fn variable(&mut self) -> Lit {
        self.nodes.push(None);
        Lit(2 * self.nodes.len() as u32 - 2)
    }

    pub fn and(&mut self, x: Lit, y: Lit) -> Lit {
        match [x.min(y), x.max(y)] {
            [x, y] if x == Lit::FALSE || x == !y => Lit::FALSE,
            [x, y] if x == Lit::TRUE || x == y => y,
            pair => *self.shared.entry(pair).or_insert_with(|| {
                self.nodes.push(Some(pair));
                Lit(2 * self.nodes.len() as u32 - 2)
            }),
        }
    }

    pub fn or(&mut self, x: Lit, y: Lit) -> Lit {
        !self.and(!x, !y)
    }

    pub fn xor(&mut self, x: Lit, y: Lit) -> Lit {
        let (plain_x, plain_y) = (x.inverted_if(x.is_inverted()), y.inverted_if(y.is_inverted()));
        self.choose(plain_x.min(plain_y), !plain_x.max(plain_y), plain_x.max(plain_y))
            .inverted_if(x.is_inverted() != y.is_inverted())
    }

    pub fn choose(&mut self, condition: Lit, yes: Lit, no: Lit) -> Lit {
        if yes == no {
            return yes;
        }
        let (yes, no) = (self.and(condition, yes), self.and(!condition, no));
        self.or(yes, no)
    }

    /// The outputs of `netlist` on these inputs.
    pub(super) fn add(&mut self, netlist: &Netlist, inputs: &[Lit]) -> Vec<Lit> {
        let mut lits = [&[Lit::FALSE, Lit::TRUE], inputs].concat();
        for gate in netlist.gates() {
            lits.push(match gate.map(|net| lits[net.index()]) {
                Gate::And(x, y) => self.and(x, y),
                Gate::Or(x, y) => self.or(x, y),
                Gate::Xor(x, y) => self.xor(x, y),
                Gate::Not(x) => !x,
                Gate::Repeater(x) | Gate::Register(x) => x,
            });
        }
        netlist.output_nets().map(|net| lits[net.index()]).collect()
    }

    /// The function with this truth table, in which the first input counts fastest.
    pub(super) fn table(&mut self, rows: &[bool], inputs: &[Lit]) -> Lit {
        let Some((&last, rest)) = inputs.split_last() else { return Lit::FALSE.inverted_if(rows[0]) };
        let (low, high) = rows.split_at(rows.len() / 2);
        let (low, high) = (self.table(low, rest), self.table(high, rest));
        self.choose(last, high, low)
    }

    /// 64 values of every node, given those of each variable.
    pub fn simulate(&self, mut variable: impl FnMut(usize) -> u64) -> Vec<u64> {
        let mut values = vec![0; self.nodes.len()];
        for (node, own) in self.nodes.iter().enumerate() {
            values[node] = own.map_or_else(|| variable(node), |[x, y]| x.value(&values) & y.value(&values));
        }
        values
    }

    /// With the output `o0` for the first of `outputs`, and so on.
    pub(super) fn blif(&self, outputs: &[Lit]) -> String {
        let (mut is_read, mut inputs, mut gates) = (vec![false; self.nodes.len()], String::new(), String::new());
        outputs.iter().for_each(|lit| is_read[lit.node()] = true);
        let digit = |lit: Lit| u8::from(!lit.is_inverted());
        for (node, own) in self.nodes.iter().enumerate().skip(1).rev() {
            // Writing to a string cannot fail.
            let _ = match *own {
                _ if !is_read[node] => continue,
                Some([x, y]) => {
                    (is_read[x.node()], is_read[y.node()]) = (true, true);
                    writeln!(gates, ".names n{} n{} n{node}\n{}{} 1", x.node(), y.node(), digit(x), digit(y))
                }
                None => write!(inputs, " n{node}"),
            };
        }
        let names: String = (0..outputs.len()).map(|place| format!(" o{place}")).collect();
        gates.extend(
            outputs.iter().zip(0..).map(|(&lit, place)| format!(".names n{} o{place}\n{} 1\n", lit.node(), digit(lit))),
        );
        format!(".model miter\n.inputs{inputs}\n.outputs{names}\n.names n0\n{gates}.end\n")
    }
}
