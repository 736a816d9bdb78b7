//! Size against delay, for the front and for each algorithm.

use super::canvas::{Canvas, Spot, ticks};
use crate::compare::{Comparison, Entry};

const LEFT: f64 = 72.0;
const RIGHT: f64 = 680.0;
const TOP: f64 = 76.0;
const BOTTOM: f64 = 420.0;
const LINE_HEIGHT: f64 = 14.0;

pub fn plot(comparison: &Comparison) -> String {
    let Comparison { front, others, units } = comparison;
    let fastest = front.iter().chain(others).map(|entry| entry.delay).fold(f64::INFINITY, f64::min);
    let finest = units.finest();
    // The ripple adder is so slow that it would squeeze all the rest against the axis.
    let in_view = others.iter().filter(|entry| entry.name != "ripple");
    let slowest = in_view.map(|entry| entry.delay).fold(fastest + 2.0 * finest, f64::max);
    let (left, right) = (fastest - 0.08 * (slowest - fastest), slowest + 0.25 * (slowest - fastest));
    let largest = 1.06 * front.iter().chain(others).map(|entry| entry.size).fold(1.0, f64::max);
    let x = |delay: f64| LEFT + (RIGHT - LEFT) * (delay.min(right) - left) / (right - left);
    let y = |size: f64| BOTTOM - (BOTTOM - TOP) * size / largest;
    let spot = |entry: &Entry| (x(entry.delay), y(entry.size));

    let mut canvas = Canvas::new(RIGHT + 40.0, BOTTOM + 56.0, "Size against delay");
    canvas.text("", (16.0, TOP - 14.0), "start", units.size);
    canvas.text("", ((LEFT + RIGHT) / 2.0, BOTTOM + 42.0), "middle", &format!("delay in {}", units.time));
    for delay in ticks(left.max(0.0), right, 12.0, finest) {
        canvas.line("grid", (x(delay), TOP), (x(delay), BOTTOM));
        canvas.text("", (x(delay), BOTTOM + 20.0), "middle", &delay.to_string());
    }
    for size in ticks(0.0, largest, 8.0, 0.01) {
        canvas.line("grid", (LEFT, y(size)), (RIGHT, y(size)));
        canvas.text("", (LEFT - 8.0, y(size) + 4.0), "end", &size.to_string());
    }

    let tip = |entry: &Entry| format!("{}: delay {}, size {}", entry.name, entry.delay, entry.size);
    for (index, entry) in front.iter().enumerate().filter(|(_, entry)| entry.delay <= right) {
        // A step, since a later deadline gains nothing until the next point.
        let corner = (front.get(index + 1).map_or(RIGHT, |next| x(next.delay)), y(entry.size));
        canvas.line("front", spot(entry), corner);
        if let Some(next) = front.get(index + 1).filter(|next| next.delay <= right) {
            canvas.line("front", corner, spot(next));
        }
        canvas.dot("carry", spot(entry), 4.5, &tip(entry));
    }
    let mut taken: Vec<(Spot, f64)> = Vec::new();
    for entry in front.iter().take(1).chain(others) {
        let (at, is_off) = (spot(entry), entry.delay > right);
        if entry.name != "auto" {
            canvas.dot("input", at, 4.0, &tip(entry));
        }
        let text = if is_off { format!("{}, at {} →", entry.name, entry.delay) } else { entry.name.clone() };
        let width = 7.0 * text.chars().count() as f64;
        let mut place = if is_off { (at.0 - width, at.1 + 20.0) } else { (at.0 + 7.0, at.1 - 7.0) };
        let overlaps = |place: Spot, (other, room): &(Spot, f64)| {
            (place.1 - other.1).abs() < LINE_HEIGHT - 1.0 && place.0 < other.0 + room && other.0 < place.0 + width
        };
        while taken.iter().any(|other| overlaps(place, other)) {
            place.1 -= LINE_HEIGHT;
        }
        if place.1 < at.1 - LINE_HEIGHT {
            canvas.line("edge", at, (place.0 - 1.0, place.1 - 3.0));
        }
        canvas.text("label", place, "start", &text);
        taken.push((place, width));
    }
    canvas.finish()
}
