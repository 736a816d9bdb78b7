//! A sketch whose slots are filled in another way, for the checker to prove anew.

use std::collections::BTreeMap;

use adder_base::{Error, Result};
use adder_check::{Heap, Reason, Step, Witness};
use adder_ir::{Gate, Net, Netlist};

use super::sketch::Sketch;

pub struct Rewired {
    pub netlist: Netlist,
    pub witness: Witness,
    /// For each net of the sketch, its new number.
    pub nets: Vec<Net>,
}

impl Sketch {
    /// With each slot of `sources` reading another net.
    pub fn rewired(&self, sources: &BTreeMap<Net, Net>) -> Result<Rewired> {
        self.reordered(sources).ok_or_else(|| Error::defect("a compressor reads its own sum"))
    }

    fn reordered(&self, sources: &BTreeMap<Net, Net>) -> Option<Rewired> {
        let first = self.netlist.first_gate();
        let gate = |net: Net| sources.get(&net).map(|&source| Gate::Repeater(source)).or(self.netlist.driver(net));
        let mut nets: Vec<Option<Net>> =
            (0..self.netlist.net_count()).map(|net| (net < first).then_some(Net(net as u32))).collect();
        let mut gates = Vec::new();
        for (root, _) in self.netlist.driven() {
            let mut open = vec![root];
            while let Some(&net) = open.last().filter(|_| open.len() <= nets.len()) {
                match gate(net)?.inputs().find(|input| nets[input.index()].is_none()) {
                    _ if nets[net.index()].is_some() => drop(open.pop()),
                    Some(input) => open.push(input),
                    None => {
                        gates.push(gate(net)?.map(|input| nets[input.index()].unwrap_or(input)));
                        nets[net.index()] = Some(Net((first + gates.len() - 1) as u32));
                    }
                }
            }
            open.is_empty().then_some(())?;
        }
        let nets: Vec<Net> = nets.into_iter().collect::<Option<_>>()?;
        let (mut witness, rename) = (self.witness.clone(), |net: &mut Net| *net = nets[net.index()]);
        let in_heap = |heap: &mut Heap| {
            for step in &mut heap.steps {
                match step {
                    Step::Product { .. } => {}
                    Step::Partial { net, leaves, .. } => leaves.iter_mut().chain([net]).for_each(rename),
                    Step::Add { bits, sum, carry, .. } => {
                        bits[0] = sources
                            .get(sum)
                            .copied()
                            .filter(|_| bits[0] != *sum && bits[1..] == [Net::ZERO; 2])
                            .unwrap_or(bits[0]);
                        bits.iter_mut().chain([sum]).chain(carry).for_each(rename);
                    }
                }
            }
        };
        for claim in &mut witness.claims {
            match &mut claim.reason {
                Reason::Wiring(_) | Reason::Lifted { .. } => {}
                Reason::Choice(bits) | Reason::Bitwise(bits) => bits.iter_mut().for_each(rename),
                Reason::Sum { heap, bits, .. } => {
                    in_heap(heap);
                    bits.iter_mut().for_each(rename);
                }
                Reason::Rows { heap, rows } => {
                    in_heap(heap);
                    rows.bits.iter_mut().for_each(|(_, net)| rename(net));
                }
                Reason::IsZero { heap, columns, differs, bit, .. } => {
                    in_heap(heap);
                    columns
                        .iter_mut()
                        .flatten()
                        .chain(differs.iter_mut().map(|(net, _)| net))
                        .chain([bit])
                        .for_each(rename);
                }
            }
        }
        Some(Rewired { netlist: self.netlist.rebuilt(gates, |net| nets[net.index()]), witness, nets })
    }
}
