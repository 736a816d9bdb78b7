//! The stages and the loops of a block with state, in a report.

use adder_runtime::{StateFigures, StateWord};
use serde_json::{Value, json};

use crate::report::{Units, number};
use crate::table::aligned;

/// Each run of bits that lie in one stage: its first bit, its last, and that stage.
pub fn runs(word: &StateWord) -> impl Iterator<Item = (usize, usize, i64)> {
    let ends = word.stages.chunk_by(|x, y| x == y).scan(0, |next, run| {
        *next += run.len();
        Some((*next - run.len(), *next - 1, run[0]))
    });
    ends.filter_map(|(first, last, stage)| Some((first, last, stage?)))
}

pub fn form(figures: &StateFigures) -> &'static str {
    match (figures.is_transposed, figures.is_carry_save) {
        (false, false) => "as written",
        (true, false) => "delayed sums transposed",
        (false, true) => "accumulators in carry-save form",
        (true, true) => "delayed sums transposed, accumulators in carry-save form",
    }
}

pub fn limit(figures: &StateFigures) -> String {
    figures.critical_loop().map_or("no loop".into(), |word| format!("the loop through {}", word.name))
}

/// A table of the stages, and one of the registers that the user has named.
pub fn tables(figures: &StateFigures, units: &Units) -> Vec<String> {
    let mut stages = vec![row!["into stage", "registers"]];
    stages.extend(figures.registers.iter().map(|(stage, count)| row![stage, count]));
    let mut words = vec![row!["state", "loop", "bits by stage"]];
    for word in &figures.words {
        let bits = |(first, last, stage)| {
            if first == last { format!("{first} in {stage}") } else { format!("{first}-{last} in {stage}") }
        };
        let period = word.loop_period.map_or("none".into(), |period| format!("{} {}", units.show(period), units.time));
        words.push(row![word.name, period, Vec::from_iter(runs(word).map(bits)).join(", ")]);
    }
    [(stages, 0), (words, 3)]
        .into_iter()
        .filter(|(rows, _)| rows.len() > 1)
        .map(|(rows, left)| aligned(&rows, left))
        .collect()
}

pub fn json(figures: &StateFigures) -> Value {
    let word = |word: &StateWord| json!({ "name": word.name, "stages": word.stages, "loop_period": word.loop_period.map(number), "sets_period": word.sets_period });
    let stages = figures.registers.iter().map(|(stage, registers)| json!({ "stage": stage, "registers": registers }));
    json!({
        "transposed": figures.is_transposed, "carry_save": figures.is_carry_save,
        "stages": Value::from_iter(stages), "words": Value::from_iter(figures.words.iter().map(word)),
    })
}
