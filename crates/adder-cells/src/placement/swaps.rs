//! Detailed placement: two cells change places where that makes their wires shorter, or only a little longer.

use adder_base::{Random, tuning};

use super::hypergraph::{Hypergraph, Spot};
use super::length::{corners, distance, to_edge};

tuning! {
    /// Lengths are in pitches.
    static SWAPS: SwapTuning {
        /// How far off the other cell may be, along each axis; and by what factor their areas may differ.
        reach: f32 = 1.5,
        max_ratio: f32 = 2.5,
        /// The wire that a swap may add in the mean, at first. It falls to none.
        temperature: f32 = 0.3,
        /// A swap hardly ever changes the box around more.
        max_pins: usize = 20,
    }
}

pub(super) fn swap_cells(
    graph: &Hypergraph,
    spots: &mut [Spot],
    [side, pitch]: [f32; 2],
    passes: usize,
    random: &mut Random,
) {
    let mut nets = vec![Vec::new(); spots.len()];
    for (number, net) in graph.nets.iter().enumerate().filter(|(_, net)| net.cells.len() <= SWAPS.max_pins) {
        net.cells.iter().for_each(|&cell| nets[cell as usize].push(number));
    }
    let half_perimeter = |spots: &[Spot], number: usize| {
        let (net, pin) = (&graph.nets[number], |cell: &u32| spots[*cell as usize]);
        let [low, high] = corners(net.cells.iter().map(pin));
        distance(low, high) + if net.has_port { to_edge([low, high], side) } else { 0.0 }
    };
    let mut lengths = Vec::from_iter((0..graph.nets.len()).map(|net| half_perimeter(spots, net)));

    // A slot is the spot that the cell of its number has at first.
    let across = (side / pitch) as usize + 1;
    let bin = |spot: Spot| spot.iter().fold(0, |bin, own| bin * across + ((own / pitch) as usize).min(across - 1));
    let (mut slots, mut new) = (vec![Vec::new(); across * across], Vec::new());
    spots.iter().enumerate().for_each(|(slot, &spot)| slots[bin(spot)].push(slot));
    let (mut cell_in, mut slot_of) = (Vec::from_iter(0..spots.len()), Vec::from_iter(0..spots.len()));
    for left in (0..passes).rev() {
        let temperature = SWAPS.temperature * pitch * left as f32 / passes as f32;
        for cell in 0..cell_in.len() {
            let near = spots[cell].map(|own| own + SWAPS.reach * pitch * (random.below(1024) as f32 / 512.0 - 1.0));
            let other = slots[bin(near)].get(random.below(slots[bin(near)].len())).map_or(cell, |&slot| cell_in[slot]);
            let [x, y] = [cell, other].map(|own| graph.areas[own]);
            if other == cell || x.max(y) > SWAPS.max_ratio * x.min(y) {
                continue;
            }
            spots.swap(cell, other);
            new.clear();
            new.extend(nets[cell].iter().chain(&nets[other]).map(|&net| (net, half_perimeter(spots, net))));
            let added: f32 = new.iter().map(|&(net, length)| length - lengths[net]).sum();
            if added < 0.0 || added < temperature * random.exponential() as f32 {
                new.iter().for_each(|&(net, length)| lengths[net] = length);
                cell_in.swap(slot_of[cell], slot_of[other]);
                slot_of.swap(cell, other);
            } else {
                spots.swap(cell, other);
            }
        }
    }
}
