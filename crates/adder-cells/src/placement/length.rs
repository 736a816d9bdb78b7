//! How long the wire between some pins is.

use super::hypergraph::Spot;

/// On random pins, a rectilinear Steiner tree is this part of the minimum spanning tree (Kahng and Robins).
const STEINER_RATIO: f32 = 0.88;

pub(super) fn distance(from: Spot, to: Spot) -> f32 {
    (from[0] - to[0]).abs() + (from[1] - to[1]).abs()
}

/// The lower and the upper corner of the box around `pins`.
#[inline]
pub(super) fn corners(pins: impl Iterator<Item = Spot>) -> [Spot; 2] {
    let widen = |[low, high]: [Spot; 2], [x, y]: Spot| {
        // `f32::min` also looks for a NaN, which takes longer.
        let (least, most) = (|x: f32, y: f32| if x < y { x } else { y }, |x: f32, y: f32| if x > y { x } else { y });
        [[least(low[0], x), least(low[1], y)], [most(high[0], x), most(high[1], y)]]
    };
    pins.fold([[f32::MAX; 2], [f32::MIN; 2]], widen)
}

/// The point on the edge of a square die that is nearest to a box.
pub(super) fn port([low, high]: [Spot; 2], side: f32) -> Spot {
    let [x, y] = [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0);
    let ways = [(low[0], [0.0, y]), (side - high[0], [side, y]), (low[1], [x, 0.0]), (side - high[1], [x, side])];
    ways.into_iter().fold(ways[0], |best, way| if way.0 < best.0 { way } else { best }).1
}

/// How far a box is from there.
pub(super) fn to_edge([low, high]: [Spot; 2], side: f32) -> f32 {
    low[0].min(low[1]).min(side - high[0].max(high[1]))
}

/// That of a Steiner tree, which is no shorter than half the perimeter of the pins' box.
pub(super) fn length(pins: &[Spot]) -> f32 {
    let Some((&first, rest)) = pins.split_first() else { return 0.0 };
    let ([low, high], mut spanning) = (corners(pins.iter().copied()), 0.0);
    // Prim's algorithm: each pin that is not in the tree yet, with its distance from that.
    let mut open = Vec::from_iter(rest.iter().map(|&pin| (pin, distance(first, pin))));
    while let Some(nearest) = (0..open.len()).min_by(|&x, &y| open[x].1.total_cmp(&open[y].1)) {
        let (joined, far) = open.swap_remove(nearest);
        spanning += far;
        open.iter_mut().for_each(|(pin, far)| *far = far.min(distance(joined, *pin)));
    }
    distance(low, high).max(STEINER_RATIO * spanning)
}
