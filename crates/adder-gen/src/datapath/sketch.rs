//! A whole circuit whose carries still ripple.

use std::collections::BTreeMap;

use adder_check::{Ripple, Witness};
use adder_ir::{Gate, Net, Netlist, Pair};

use super::recipe::Question;

#[derive(Default)]
pub struct Sketch {
    /// With dead gates, and with ripples where its prefix networks will be.
    pub netlist: Netlist,
    pub ripples: Vec<Ripple>,
    pub witness: Witness,
    /// The full and half adders of its compressors.
    pub counters: Vec<Counter>,
    pub slots: Vec<Slot>,
    /// On an FPGA, the first net of each operator that is a final adder.
    pub finals: Vec<Net>,
    /// The questions that came up, each with the number of its answers.
    pub asked: BTreeMap<Question, usize>,
    /// What the outputs need, each after what it reads.
    pub pieces: Vec<Piece>,
    /// At least one, so that every circuit has a prefix graph to show.
    pub chains: Vec<Chain>,
}

impl Sketch {
    pub fn is_mostly_compressor(&self) -> bool {
        self.counters.len() > self.chains.iter().map(|chain| chain.inputs.len()).sum()
    }
}

#[derive(Clone, Copy)]
pub enum Piece {
    Gate(Net, Gate),
    Chain(usize),
}

/// A ripple up to the last carry that is read: the job of one prefix graph.
pub struct Chain {
    pub ripple: usize,
    pub inputs: Vec<Pair>,
    /// The carry out of each input, where something reads it.
    pub carries: Vec<Option<Net>>,
    pub adder: Adder,
}

/// What stands around a ripple.
#[derive(Default)]
pub struct Adder {
    /// The column of input 0, which is -1 for a carry-in.
    pub first_column: isize,
    /// The two bits behind each input but the first.
    pub operands: Vec<[Net; 2]>,
    /// Each XOR with a carry: its net, its other operand, and the input that the carry leaves.
    pub sums: Vec<(Net, Net, usize)>,
}

/// A repeater by which an adder of a compressor, or the one behind it, reads a bit.
#[derive(Clone, Copy)]
pub struct Slot {
    pub net: Net,
    /// Slots of one group have the same weight in the same heap.
    pub group: usize,
}

/// `bits` add up to `sum + 2 carry`.
#[derive(Clone, Copy)]
pub struct Counter {
    pub bits: [Net; 3],
    pub sum: Net,
    pub carry: Option<Net>,
}

/// The pieces and the chains that the outputs of `netlist` need. `adders` has one for each ripple.
pub(super) fn live_parts(netlist: &Netlist, ripples: &[Ripple], mut adders: Vec<Adder>) -> (Vec<Piece>, Vec<Chain>) {
    let mut live = vec![false; netlist.net_count()];
    netlist.output_nets().for_each(|net| live[net.index()] = true);
    let (mut pieces, mut chains) = (Vec::with_capacity(netlist.gates().len()), Vec::new());
    let (first_gate, mut end) = (netlist.first_gate(), netlist.net_count());
    for ripple in (0..ripples.len()).rev().map(Some).chain([None]) {
        let start = ripple.map_or(first_gate, |ripple| ripples[ripple].gates.end as usize);
        while end > start {
            end -= 1;
            if live[end] {
                let gate = netlist.gates()[end - first_gate];
                let (first, second) = gate.pins();
                (live[first.index()], live[second.unwrap_or(first).index()]) = (true, true);
                pieces.push(Piece::Gate(Net(end as u32), gate));
            }
        }
        let Some(ripple) = ripple else { break };
        let Ripple { inputs, carries, gates } = &ripples[ripple];
        end = gates.start as usize;
        let least_width = if ripple == 0 && chains.is_empty() { 1 } else { 2 };
        let width = carries.iter().rposition(|carry| live[carry.index()]).map_or(0, |top| top + 1);
        if width >= least_width {
            let carries = carries[..width].iter().map(|&carry| live[carry.index()].then_some(carry)).collect();
            for input in &inputs[..width] {
                (live[input.generate.index()], live[input.propagate.index()]) = (true, true);
            }
            pieces.push(Piece::Chain(0));
            chains.push(Chain {
                ripple,
                inputs: inputs[..width].to_vec(),
                carries,
                adder: std::mem::take(&mut adders[ripple]),
            });
        }
    }
    if chains.is_empty() {
        let inputs = vec![Pair { generate: Net::ZERO, propagate: Net::ZERO }];
        pieces.push(Piece::Chain(0));
        chains.push(Chain { ripple: ripples.len(), inputs, carries: vec![Some(Net::ZERO)], adder: Adder::default() });
    }
    pieces.reverse();
    chains.reverse();
    let places = pieces.iter_mut().filter(|piece| matches!(piece, Piece::Chain(_)));
    places.enumerate().for_each(|(number, piece)| *piece = Piece::Chain(number));
    (pieces, chains)
}
