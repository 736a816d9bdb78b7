//! Where the gates of a network lie while it is edited, and so how long each wire is.
//!
//! The user's placer will find a placement of its own, and a circuit that is tuned to any one would be slow in that. So a
//! network has several at once, and a wire's length is the mean over those. An edit moves no gate, and puts a new one among
//! its sinks. Now and then the placer catches up.

use std::array::from_fn;
use std::collections::BTreeMap;

use adder_base::{IdVec, map_side_by_side, tuning};

use super::gate::{GateId, Kind};
use super::model::Role;
use super::network::Network;
use super::timer::most;
use super::wires::Wires;
use crate::placement::{Hypergraph, Spot};

/// As many as one vector instruction takes.
const PLACEMENTS: usize = 4;

tuning! {
    /// How the search keeps track of wires.
    static FLOOR: FloorTuning {
        /// The least wire for each load, in sides of the smallest inverter: a new gate lies on top of its sink.
        least: f64 = 1.5,
        /// Past three pins, a Steiner tree grows with the root of their number and of their box's area, times this.
        detour: f32 = 0.64,
        /// The placer catches up after so many sweeps. Every other time one placement starts afresh, or the circuit
        /// would come to fit them all.
        sweeps: u64 = 16,
    }
}

/// By axis, and then by placement.
type Spots = [[f32; PLACEMENTS]; 2];

#[derive(Clone)]
pub(super) struct Floor {
    /// A port has none: it is on the nearest edge.
    spots: IdVec<GateId, Option<Spots>>,
    side: f32,
    pub pf_per_um: f32,
    /// In µm, for each pin.
    least: f32,
    /// Since the first placement.
    sweeps: u64,
}

impl Floor {
    /// Between two gates, in the mean.
    #[inline]
    pub fn distance(&self, from: GateId, to: GateId) -> f32 {
        let (Some([xs, ys]), Some([other_xs, other_ys])) = (&self.spots[from], &self.spots[to]) else { return 0.0 };
        mean(from_fn(|own| (xs[own] - other_xs[own]).abs() + (ys[own] - other_ys[own]).abs()))
    }

    /// A key by which gates that lie near each other sort near each other: Morton's.
    pub fn rank(&self, gate: GateId) -> u32 {
        let [x, y] = self.spots[gate].unwrap_or_default().map(|places| (places[0] / self.side * 65535.0) as u32);
        (0..16).map(|bit| (x >> bit & 1 | (y >> bit & 1) << 1) << (2 * bit)).sum()
    }
}

#[inline(always)]
fn mean(all: [f32; PLACEMENTS]) -> f32 {
    ((all[0] + all[2]) + (all[1] + all[3])) / PLACEMENTS as f32
}

impl Network<'_> {
    /// The cell that stays as it is, if a gate stands for a pin of one.
    fn fixture(&self, gate: GateId) -> Option<usize> {
        match self.gates[gate].wiring.kind {
            Kind::Input(bit, _) => self.boundary.inputs[bit as usize].fixture,
            Kind::Output(bit) => self.boundary.outputs[bit as usize].fixture,
            Kind::Cell(_) | Kind::Free => None,
        }
    }

    /// In µm, of the net that a gate drives.
    #[inline]
    pub fn length(&self, floor: &Floor, gate: GateId) -> f32 {
        let (mut low, mut high) = ([[f32::MAX; PLACEMENTS]; 2], [[f32::MIN; PLACEMENTS]; 2]);
        let (sinks, mut pins, mut has_port) = (&self.gates[gate].sinks, 0, false);
        for gate in sinks.iter().map(|sink| sink.gate).chain([gate]) {
            let Some(spots) = floor.spots[gate].as_ref().map(|own| own.as_flattened()) else {
                has_port = true;
                continue;
            };
            for ((low, high), &place) in low.as_flattened_mut().iter_mut().zip(high.as_flattened_mut()).zip(spots) {
                (*low, *high) = (if *low < place { *low } else { place }, most(*high, place));
            }
            pins += 1;
        }
        if pins == 0 || sinks.is_empty() {
            return 0.0;
        }
        let detour = FLOOR.detour * most((pins as f32).sqrt() - 3f32.sqrt(), 0.0);
        let lengths = from_fn(|own| {
            let [width, height] = [0, 1].map(|axis| high[axis][own] - low[axis][own]);
            let to_edge = -most(most(-low[0][own], -low[1][own]), most(high[0][own], high[1][own]) - floor.side);
            width + height + detour * (width * height).sqrt() + if has_port { to_edge } else { 0.0 }
        });
        most(mean(lengths), floor.least * (pins - 1) as f32)
    }

    /// Puts the gates that the edits have added among their sinks, or else beside a source.
    pub fn locate_new_gates(&mut self) {
        let Some(mut floor) = self.floor.take() else { return };
        floor.spots.resize(self.gates.len(), None);
        for &(gate, _) in self.edits.iter().rev().filter(|edit| edit.1.kind == Kind::Free) {
            let (own, mut sum, mut count) = (&self.gates[gate], Spots::default(), 0.0);
            for spots in own.sinks.iter().filter_map(|sink| floor.spots[sink.gate]) {
                (sum, count) = (from_fn(|axis| from_fn(|own| sum[axis][own] + spots[axis][own])), count + 1.0);
            }
            let beside = || own.wiring.sources().iter().find_map(|&source| floor.spots[source]).unwrap_or_default();
            floor.spots[gate] =
                Some(if count > 0.0 { sum.map(|places| places.map(|place| place / count)) } else { beside() });
        }
        self.floor = Some(floor);
    }

    /// With the cell of each gate that is no port.
    fn hypergraph(&self) -> (Hypergraph, IdVec<GateId, Option<usize>>) {
        let (mut graph, mut fixtures) = (Hypergraph::default(), BTreeMap::new());
        let mut cells = self.gates.map(|_| None);
        // A fixture has its area from the first of its gates, which is an input if it has an output.
        for gate in self.gates.ids() {
            let area = match self.gates[gate].wiring.kind {
                Kind::Cell(cell) => self.catalog.models[cell].area,
                Kind::Input(bit, size) => self.boundary.source(bit, size).area,
                Kind::Output(_) | Kind::Free => self.catalog.unit_area,
            };
            cells[gate] = match self.fixture(gate) {
                Some(fixture) => Some(*fixtures.entry(fixture).or_insert_with(|| graph.add_cell(area))),
                None => self.role(gate).filter(|&role| role != Role::Follower).map(|_| graph.add_cell(area)),
            };
        }
        for gate in self.gates.ids().filter(|&gate| self.role(gate) == Some(Role::Follower)) {
            let leader = self.alike(self.gates[gate].wiring).find(|&own| self.role(own) == Some(Role::Leader));
            cells[gate] = leader.and_then(|leader| cells[leader]);
        }
        for (gate, own) in
            self.gates.ids().zip(self.gates.iter()).filter(|own| !matches!(own.1.wiring.kind, Kind::Output(_)))
        {
            let pins = || own.sinks.iter().map(|sink| cells[sink.gate]).chain([cells[gate]]);
            if !own.sinks.is_empty() {
                graph.add_net(pins().flatten(), pins().any(|cell| cell.is_none()));
            }
        }
        (graph, cells)
    }

    /// Before each sweep. Tells whether the gates have moved.
    pub fn keep_placed(&mut self) -> bool {
        let Some(floor) = &mut self.floor else { return false };
        floor.sweeps += 1;
        let is_due = floor.sweeps % FLOOR.sweeps == 1;
        if is_due {
            self.place();
        }
        is_due
    }

    /// If it is built for a placement. One that it has follows the edits.
    pub fn place(&mut self) {
        let Some(Wires { pf_per_um, unit_length, .. }) = self.catalog.wires else { return };
        let ((graph, cells), sweeps) = (self.hypergraph(), self.floor.as_ref().map_or(0, |floor| floor.sweeps));
        let turn = (sweeps / FLOOR.sweeps) as usize % (2 * PLACEMENTS);
        let placements = map_side_by_side(&from_fn::<_, PLACEMENTS, _>(|own| own), |&own| {
            // No seed is one of those by which a finished netlist is judged.
            let seed = !(sweeps * PLACEMENTS as u64 + own as u64);
            let Some(floor) = self.floor.as_ref().filter(|_| turn != 2 * own + 1) else { return graph.place(seed) };
            let mut spots = vec![Spot::default(); graph.len()];
            for (cell, old) in cells.iter().zip(floor.spots.iter()).filter_map(|(cell, old)| cell.zip(*old)) {
                spots[cell] = old.map(|places| places[own]);
            }
            graph.follow(&spots, seed)
        });
        let (side, least) = (placements[0].side, (FLOOR.least * unit_length) as f32);
        let spots = cells.map(|cell| cell.map(|cell| from_fn(|axis| from_fn(|own| placements[own].spots[cell][axis]))));
        self.floor = Some(Box::new(Floor { spots, side, pf_per_um: pf_per_um as f32, least, sweeps }));
    }
}
