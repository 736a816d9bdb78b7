//! A netlist's cells on a die, and the wires between them.

use std::sync::Arc;

use adder_base::{IdVec, map_side_by_side};
use adder_ir::{InstanceId, Net};

use super::graph::{Reader, TimingGraph};
use crate::library::Cell;
use crate::placement::{Hypergraph, Spot};

/// The period differs by a few percent from one placement to the next, so the median of so many counts.
const PLACEMENTS: [u64; 5] = [0, 1, 2, 3, 4];

/// Lengths are in µm.
#[derive(Debug)]
pub struct Layout {
    /// Of the square die.
    pub side: f32,
    /// A macro has none.
    pub spots: IdVec<InstanceId, Option<Spot>>,
    /// Without the way to any clock pin, which gets a tree.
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
    pub(crate) fn placed(
        &self,
        pf_per_um: f64,
        is_macro: impl Fn(&Cell) -> bool,
        time: impl Fn(&Self) -> f64 + Sync,
    ) -> Self {
        let (mut cells, mut nets) = (Hypergraph::default(), Vec::new());
        let numbers: IdVec<InstanceId, _> =
            self.cells().map(|cell| (!is_macro(cell)).then(|| cells.add_cell(cell.area))).collect();
        for (net, own) in self.nets.ids().zip(self.nets.iter()).filter(|(net, _)| !net.is_constant()) {
            // `None` is on the edge of the die.
            let end = |reader: &Reader| match *reader {
                Reader::Pin(id, pin) => (!self.cell_of(id).pins[pin].is_clock).then_some(numbers[id]),
                Reader::Output(_) => Some(None),
            };
            let mut ends = Vec::from_iter(own.readers.iter().filter_map(end));
            if !ends.is_empty() {
                ends.extend(own.driver.map(|id| numbers[id]).into_iter().chain(self.input_bit(net).map(|_| None)));
                cells.add_net(ends.iter().flatten().copied(), ends.contains(&None));
                nets.push(net);
            }
        }
        let mut all = map_side_by_side(&PLACEMENTS, |&seed| {
            let (placement, mut lengths) = (cells.place(seed), self.nets.map(|_| None));
            nets.iter().zip(&cells.nets).for_each(|(&net, own)| lengths[net] = Some(placement.length(own)));
            let layout = Layout {
                side: placement.side,
                spots: numbers.map(|own| own.map(|own| placement.spots[own])),
                lengths,
                pf_per_um,
            };
            let mut placed = self.clone();
            placed.layout = Some(Arc::new(layout));
            (time(&placed), placed)
        });
        all.sort_by(|x, y| x.0.total_cmp(&y.0));
        all.swap_remove(all.len() / 2).1
    }
}
