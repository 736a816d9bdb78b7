//! The cells of a whole design as they are placed, with the critical path on them.

use adder_design::{Placement, Step};

use super::canvas::{Canvas, Spot};

/// Of the die in the picture.
pub const SIDE: f64 = 640.0;

/// With its top left at `corner`.
pub fn die(canvas: &mut Canvas, corner: Spot, placement: &Placement, path: &[Step]) {
    let scale = SIDE / placement.side.max(f64::MIN_POSITIVE);
    let at = |[x, y]: [f64; 2]| (corner.0 + scale * x, corner.1 + SIDE - scale * y);
    canvas.rectangle("edge", corner, (SIDE, SIDE));
    for &(spot, area, datapath) in &placement.cells {
        // A little smaller than it is, so that neighbours stand apart.
        canvas.square(if datapath.is_some() { "carry" } else { "bar" }, at(spot), 0.4 * scale * area.sqrt());
    }
    let steps = Vec::from_iter(path.iter().filter_map(|step| Some((at(step.spot?), step))));
    steps.windows(2).for_each(|pair| canvas.line("hot", pair[0].0, pair[1].0));
    for (spot, step) in steps {
        canvas.dot("inner hot", spot, 3.0, &format!("{}, {}, at {} ns", step.net, step.driver, step.time));
    }
}
