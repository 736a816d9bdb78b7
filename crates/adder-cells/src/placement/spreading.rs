//! Spreads cells evenly over a square, in the order in which they lie, by cutting it in two again and again.

use super::hypergraph::Spot;

/// Areas are summed in whole parts of a µm², since the order within a half differs from one version of Rust to the next.
const PARTS: f32 = 1024.0;

/// Gives each cell a rectangle in proportion to its area within `corners`, and puts it in the middle of that.
pub(super) fn spread(areas: &[f32], spots: &[Spot], corners: [Spot; 2]) -> Vec<Spot> {
    // The bits of a positive number are in its order, and the cell's number breaks a tie.
    let keys = |(spot, cell): (&Spot, u64)| spot.map(|place| u64::from(place.max(0.0).abs().to_bits()) << 32 | cell);
    let (mut cells, mut spread) = (Vec::from_iter(spots.iter().zip(0..).map(keys)), spots.to_vec());
    let (number, mut open) = (|keys: &[u64; 2]| keys[0] as u32 as usize, vec![(&mut cells[..], corners)]);
    while let Some((cells, [low, high])) = open.pop() {
        if cells.len() < 2 {
            cells.iter().for_each(|own| spread[number(own)] = [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0));
            continue;
        }
        let (axis, half) = (usize::from(high[1] - low[1] > high[0] - low[0]), cells.len() / 2);
        cells.select_nth_unstable_by_key(half, |keys| keys[axis]);
        let (first, second) = cells.split_at_mut(half);
        let area =
            |part: &[[u64; 2]]| part.iter().map(|own| 1 + (areas[number(own)] * PARTS) as u64).sum::<u64>() as f32;
        let (below, above, mut end, mut start) = (area(first), area(second), high, low);
        end[axis] = low[axis] + (high[axis] - low[axis]) * below / (below + above);
        start[axis] = end[axis];
        open.extend([(first, [low, end]), (second, [start, high])]);
    }
    spread
}
