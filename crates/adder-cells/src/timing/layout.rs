//! A netlist's cells on a die, and the wires between them.

use std::sync::Arc;

use adder_base::{Id, IdVec, map_side_by_side};
use adder_ir::{Clocking, InstanceId, Net};

use super::graph::{Reader, TimingGraph};
use crate::placement::{Hypergraph, Spot};

/// The period differs by a few percent from one placement to the next, so the median of so many counts.
const PLACEMENTS: [u64; 5] = [0, 1, 2, 3, 4];

/// Lengths are in µm.
#[derive(Debug)]
pub struct Layout {
    /// Of the square die.
    pub side: f32,
    pub spots: IdVec<InstanceId, Spot>,
    /// A clock has none, since it gets a tree.
    lengths: IdVec<Net, Option<f32>>,
    pub(crate) pf_per_um: f64,
}

impl Layout {
    /// Of all nets, in whole µm.
    pub fn wire(&self) -> f64 {
        self.lengths.iter().flatten().fold(0.0, |sum, &length| sum + f64::from(length)).round()
    }
}

impl TimingGraph<'_> {
    /// In pF, once it is placed.
    pub fn wire(&self, net: Net) -> Option<f64> {
        self.layout.as_ref().and_then(|layout| Some(layout.pf_per_um * f64::from(layout.lengths[net]?)))
    }

    /// What its times hold for.
    pub fn when(&self) -> &'static str {
        if self.layout.is_some() { "after placement" } else { "before layout" }
    }

    pub fn unplaced(&self) -> Self {
        let mut unplaced = self.clone();
        unplaced.layout = None;
        unplaced
    }

    /// With the typical one of several placements, by their `time`. None of them knows of timing, as a user's placer may not.
    pub(crate) fn placed(&self, pf_per_um: f64, time: impl Fn(&Self) -> f64 + Sync) -> Self {
        let (mut cells, clock) = (Hypergraph::default(), self.netlist.control(Clocking::CLOCK));
        self.cells().for_each(|cell| _ = cells.add_cell(cell.area));
        let is_data = |&net: &Net| !net.is_constant() && Some(net) != clock && !self.clocks_a_cell(net);
        let nets = Vec::from_iter(self.nets.ids().filter(is_data).filter(|&net| !self.nets[net].readers.is_empty()));
        for &net in &nets {
            let (own, cell) =
                (&self.nets[net], |own: &Reader| if let Reader::Pin(id, _) = own { Some(*id) } else { None });
            let has_port = self.input_bit(net).is_some() || own.readers.iter().any(|reader| cell(reader).is_none());
            cells.add_net(own.readers.iter().filter_map(cell).chain(own.driver).map(Id::index), has_port);
        }
        let mut all = map_side_by_side(&PLACEMENTS, |&seed| {
            let (placement, mut lengths) = (cells.place(seed), self.nets.map(|_| None));
            nets.iter().zip(&cells.nets).for_each(|(&net, own)| lengths[net] = Some(placement.length(own)));
            let layout =
                Layout { side: placement.side, spots: placement.spots.into_iter().collect(), lengths, pf_per_um };
            let mut placed = self.clone();
            placed.layout = Some(Arc::new(layout));
            (time(&placed), placed)
        });
        all.sort_by(|x, y| x.0.total_cmp(&y.0));
        all.swap_remove(all.len() / 2).1
    }
}
