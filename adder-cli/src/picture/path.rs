//! The critical path of a whole design, as a bar for each cell along the time; and below that on its die, if it is placed.

use adder_design::Optimized;

use super::canvas::{Canvas, ticks};
use super::die::{SIDE, die};

const ROW: f64 = 18.0;
const TOP: f64 = 84.0;
const MARGIN: f64 = 16.0;
const BARS: f64 = 520.0;
/// About the width of a letter.
const LETTER: f64 = 7.0;

pub fn path(optimized: &Optimized) -> String {
    let steps = &optimized.critical_path;
    let source = |datapath: Option<usize>| datapath.map_or("", |own| &optimized.datapaths[own].source);
    let widest = |texts: &mut dyn Iterator<Item = &str>| {
        LETTER * texts.map(|text| text.chars().count()).max().unwrap_or(0) as f64 + MARGIN
    };
    let cells = MARGIN + widest(&mut steps.iter().map(|step| step.net.as_str()));
    let left = cells + widest(&mut steps.iter().map(|step| step.driver.as_str()));
    let width = left + BARS + MARGIN + widest(&mut steps.iter().map(|step| source(step.datapath)));
    let (bottom, end) = (TOP + ROW * steps.len() as f64, steps.iter().map(|step| step.time).fold(1e-3, f64::max));
    let plain = optimized.plain.map(|plain| format!("; the plain flow's is {} ns", plain.period)).unwrap_or_default();
    let title = format!("Critical path: the period is {} ns{plain}", optimized.figures.period);
    let caption =
        "Each bar is one cell, in ns after the clock's edge. Those in a datapath have its line of the source.";
    let below = optimized.placement.as_ref().map_or(0.0, |_| 2.0 * ROW + SIDE);
    let mut canvas = Canvas::new(width, bottom + below + MARGIN, &title);
    if let Some(placement) = &optimized.placement {
        let caption = format!("The same path on the placed cells, with {}.", optimized.wire_model);
        canvas.text("", (MARGIN, bottom + 1.5 * ROW), "start", &caption);
        die(&mut canvas, (MARGIN, bottom + 2.0 * ROW), placement, steps);
    }
    canvas.text("", (MARGIN, 46.0), "start", caption);
    let x = |time: f64| left + BARS * time / end;
    for time in ticks(0.0, end, 10.0, 1e-4) {
        canvas.line("grid", (x(time), TOP - 6.0), (x(time), bottom));
        canvas.text("", (x(time), TOP - 12.0), "middle", &time.to_string());
    }
    let mut before = 0.0;
    for (row, step) in steps.iter().enumerate() {
        let (y, class) = (TOP + ROW * row as f64, if step.datapath.is_some() { "carry" } else { "bar" });
        canvas.text("label", (MARGIN, y + 12.0), "start", &step.net);
        canvas.text("", (cells, y + 12.0), "start", &step.driver);
        let length = (x(step.time) - x(before)).abs().max(1.0);
        canvas.rectangle(class, (x(step.time.min(before)), y + 2.0), (length, ROW - 4.0));
        if row == 0 || steps[row - 1].datapath != step.datapath {
            canvas.text("", (left + BARS + MARGIN, y + 12.0), "start", source(step.datapath));
        }
        before = step.time;
    }
    canvas.finish()
}
