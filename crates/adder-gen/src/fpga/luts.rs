//! Fixes the borders between look-up tables.
//!
//! A synthesis tool takes routes for faster than they are, and would save tables by putting them in
//! series. It cannot see through a repeater, which takes no cell.

use adder_ir::{Builder, Gate, Net, Netlist, Part};

use crate::timing::Cover;

struct Fencer<'a> {
    netlist: &'a Netlist,
    cover: &'a Cover,
    builder: Builder,
    /// Of the nets that cells drive.
    images: Vec<Net>,
}

/// `netlist` with the gates of each table of `cover` apart, and a repeater wherever one table reads
/// another; and the cover of that.
pub fn fenced(netlist: &Netlist, cover: &Cover) -> (Netlist, Cover) {
    let (builder, images) = (Builder::beside(netlist).sharing(), netlist.leaves_as_they_are());
    let mut fencer = Fencer { netlist, cover, builder, images };
    for part in netlist.parts() {
        match part {
            Part::Gate(net, gate) if let Some(leaves) = cover.table(net) => {
                fencer.images[net.index()] = fencer.cone(gate, leaves)
            }
            Part::Gate(_, Gate::Register(_)) => fencer.builder.copy(part, &mut fencer.images),
            Part::Gate(..) => {}
            Part::Operator(operator) => {
                // The inverters that a chain has by itself.
                for net in operator.inputs().filter(|&net| cover.table(net).is_none()) {
                    if let (Some(Gate::Not(source)), Net::ZERO) = (netlist.driver(net), fencer.images[net.index()]) {
                        fencer.images[net.index()] = fencer.builder.shared(Gate::Not(fencer.images[source.index()]));
                    }
                }
                fencer.builder.copy(part, &mut fencer.images);
            }
        }
    }
    let Fencer { builder, images, .. } = fencer;
    let fenced = builder.finish_beside(netlist, |net| images[net.index()]);
    let cover = cover.renamed(&images, fenced.net_count());
    (fenced, cover)
}

impl Fencer<'_> {
    fn cone(&mut self, gate: Gate, leaves: &[Net]) -> Net {
        let copy = gate.map(|input| match self.netlist.driver(input) {
            Some(gate) if !leaves.contains(&input) => self.cone(gate, leaves),
            _ if self.cover.table(input).is_some() => self.builder.shared(Gate::Repeater(self.images[input.index()])),
            _ => self.images[input.index()],
        });
        self.builder.shared(copy)
    }
}
