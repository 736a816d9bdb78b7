//! How an operator is spelled, alike in Verilog and VHDL.

use std::collections::BTreeSet;

use adder_base::Id;

use crate::netlist::{Kind, Net, Netlist, Operator, Part, Port};

/// One `+`, `-` or `*`.
pub(super) struct Written {
    /// The net that it is named after.
    pub first: Net,
    pub sign: char,
    pub is_signed: bool,
    pub rows: [Vec<Net>; 2],
    /// A carry-in that the sign does not imply. It takes a column below the others, since Yosys
    /// would make a tree of LUTs of three terms.
    carry_in: Option<Net>,
    pub width: usize,
    /// Each bit of it that is read, with its net.
    pub results: Vec<(usize, Net)>,
}

/// A part of a concatenation.
pub(super) enum Piece<'a> {
    /// Constants, the highest first.
    Bits(String),
    Port(&'a Port),
    /// From a high bit down to a low one.
    Slice(&'a Port, usize, usize),
    Net(Net),
    Inverse(Net),
}

/// The parts that the text has, and in order the nets that it has wires for. A `-` does without
/// the inverters before it.
pub fn written(netlist: &Netlist) -> (Vec<Part<'_>>, Vec<Net>) {
    let first = 2 + netlist.input_bits() + netlist.clocking().ports().len();
    let is_port: BTreeSet<Net> = netlist.output_nets().filter(|_| !netlist.instances().is_empty()).collect();
    let wires = (first..netlist.first_gate()).map(Net::new).filter(|net| !is_port.contains(net));
    if netlist.operators().is_empty() {
        return (netlist.parts().collect(), wires.chain(netlist.driven().map(|(net, _)| net)).collect());
    }
    let reads = |operator: &Operator| match netlist.difference(operator) {
        Some([x, y]) => [x, y, vec![operator.carry_in()]].concat(),
        None => operator.inputs().collect(),
    };
    let is_read = netlist.live(reads);
    let parts = netlist.parts().filter(|part| part.is_among(&is_read)).collect();
    (parts, wires.chain(netlist.driven().map(|(net, _)| net).filter(|net| is_read[net.index()])).collect())
}

impl Written {
    pub const PIECES_ON_A_LINE: usize = 16;

    pub fn new(netlist: &Netlist, operator: &Operator, wires: &[Net]) -> Self {
        let (mut rows, mut is_signed) = ([operator.x.clone(), operator.y.clone()], false);
        let (sign, implied) = match (operator.kind, netlist.difference(operator)) {
            (Kind::Sum(_), None) => ('+', Net::ZERO),
            (Kind::Sum(_), Some(difference)) => {
                rows = difference;
                ('-', Net::ONE)
            }
            (Kind::Product(signed), _) => {
                is_signed = signed.contains(&true);
                let lacks_sign = |side: &usize| is_signed && !signed[*side];
                (0..2).filter(lacks_sign).for_each(|side| rows[side].push(Net::ZERO));
                // A factor as wide as the result has no use for a sign.
                rows.iter_mut().for_each(|row| row.truncate(operator.results.len()));
                ('*', Net::ZERO)
            }
        };
        let carry_in = Some(operator.carry_in()).filter(|&carry| carry != implied);
        let below = usize::from(carry_in.is_some());
        let read = operator.driven().filter(|(_, net)| wires.binary_search(net).is_ok());
        let mut results: Vec<(usize, Net)> = read.map(|(place, net)| (below + place, net)).collect();
        results.dedup_by_key(|(_, net)| *net);
        Self {
            first: Net(operator.gates.start),
            sign,
            is_signed,
            rows,
            carry_in,
            width: below + operator.results.len(),
            results,
        }
    }

    /// The lowest bit of a row, where there is a column for the carry-in: `1 + c` carries `c`, and `0 - !c` borrows `!c`.
    pub fn below(&self, side: usize) -> Option<Piece<'static>> {
        self.carry_in.map(|carry| match (self.sign, side) {
            ('+', 0) => Piece::Net(Net::ONE),
            ('+', _) => Piece::Net(carry),
            (_, 0) => Piece::Net(Net::ZERO),
            _ if carry == Net::ZERO => Piece::Net(Net::ONE),
            _ => Piece::Inverse(carry),
        })
    }
}

/// A row, from its highest bit down.
pub(super) fn pieces<'a>(netlist: &'a Netlist, nets: &[Net]) -> Vec<Piece<'a>> {
    let place = |net: Net| {
        let index = netlist.inputs().partition_point(|port| port.nets()[0] <= net).checked_sub(1)?;
        let port = &netlist.inputs()[index];
        Some((index, net.index() - port.nets()[0].index()))
            // RustHDL has a signal for each element of an array, and none for the whole.
            .filter(|(_, bit)| *bit < port.width() && port.shape().array.is_none())
    };
    let belong_together = |low: &Net, high: &Net| {
        low.is_constant() && high.is_constant()
            || place(*low).is_some_and(|(port, bit)| place(*high) == Some((port, bit + 1)))
    };
    let piece = |run: &[Net]| match (run, place(run[0])) {
        (&[only], _) => Piece::Net(only),
        (_, None) => Piece::Bits(run.iter().rev().map(|net| net.0.to_string()).collect()),
        (_, Some((port, _))) if run.len() == netlist.inputs()[port].width() => Piece::Port(&netlist.inputs()[port]),
        (_, Some((port, low))) => Piece::Slice(&netlist.inputs()[port], low + run.len() - 1, low),
    };
    nets.chunk_by(belong_together).rev().map(piece).collect()
}
