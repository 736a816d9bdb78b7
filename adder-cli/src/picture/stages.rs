//! The stages of a block with state from left to right, with its registers, and the bits of each word in their stages.

use std::collections::BTreeSet;

use adder_runtime::StateFigures;
use adder_runtime::front::Report;

use super::canvas::Canvas;
use crate::report::Units;
use crate::state::{form, limit, runs};

const MARGIN: f64 = 16.0;
const TOP: f64 = 104.0;
const COLUMN: f64 = 72.0;
const BARS: f64 = 60.0;
const WORD: f64 = 64.0;
const GAP: f64 = 24.0;
/// About the width of a letter.
const LETTER: f64 = 7.0;

pub fn stages(report: &Report, figures: &StateFigures) -> String {
    let (units, words) = (Units::of(report), &figures.words);
    let made = words.iter().flat_map(|word| word.stages.iter().flatten().copied());
    let borders = figures.registers.iter().flat_map(|&(stage, _)| [stage - 1, stage]);
    let stages = Vec::from_iter(BTreeSet::from_iter((1..=report.latency as i64 + 1).chain(borders).chain(made)));
    let left = 2.0 * MARGIN + LETTER * words.iter().map(|word| word.name.len()).fold(18, usize::max) as f64;
    let x = |stage: i64| left + COLUMN * stages.partition_point(|&own| own < stage) as f64;
    let (right, bottom) = (left + COLUMN * stages.len() as f64, TOP + BARS + (GAP + WORD) * words.len() as f64);
    let title = format!("Period {} {}, set by {}", units.show(report.delay), units.time, limit(figures));
    let mut canvas = Canvas::new((right + MARGIN).max(640.0), bottom + MARGIN, &title);
    canvas.text("", (MARGIN, 46.0), "start", &format!("{} registers; state: {}.", report.registers, form(figures)));
    canvas.text(
        "",
        (MARGIN, 62.0),
        "start",
        "Each box is a run of bits in the stage that makes them. A dark one lies on a loop.",
    );
    for &stage in &stages {
        canvas.line("grid", (x(stage), TOP - 10.0), (x(stage), bottom));
        canvas.text("label", (x(stage) + COLUMN / 2.0, TOP - 18.0), "middle", &format!("stage {stage}"));
    }
    canvas.text("label", (MARGIN, TOP + BARS), "start", "registers");
    let most = figures.registers.iter().map(|own| own.1).max().unwrap_or(1);
    for &(stage, count) in &figures.registers {
        let height = (BARS - 14.0) * count as f64 / most as f64;
        canvas.rectangle("input", (x(stage) - 5.0, TOP + BARS - height), (10.0, height));
        canvas.text("", (x(stage), TOP + BARS - height - 4.0), "middle", &count.to_string());
    }
    for (row, word) in words.iter().enumerate() {
        let base = TOP + BARS + (GAP + WORD) * (row + 1) as f64;
        let y = |bit: usize| base - WORD * bit as f64 / word.stages.len() as f64;
        canvas.text("label", (MARGIN, base - WORD / 2.0), "start", &word.name);
        if let Some(period) = word.loop_period {
            canvas.text(
                "",
                (MARGIN, base - WORD / 2.0 + 16.0),
                "start",
                &format!("loop: {} {}", units.show(period), units.time),
            );
        }
        let class =
            [["bar", "carry"][usize::from(word.loop_period.is_some())], "carry hot"][usize::from(word.sets_period)];
        for (first, last, stage) in runs(word) {
            let height = y(first) - y(last + 1);
            canvas.rectangle(class, (x(stage) + 6.0, y(last + 1)), (COLUMN / 3.0, height));
            if height >= 9.0 {
                canvas.text(
                    "",
                    (x(stage) + 10.0 + COLUMN / 3.0, y(first) - height / 2.0 + 4.0),
                    "start",
                    &format!("{first}-{last}"),
                );
            }
        }
    }
    canvas.finish()
}
