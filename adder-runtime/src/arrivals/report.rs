//! OpenSTA's `report_checks -format end`: a row for each endpoint, with its actual delay.

use super::text::lines;
use super::{Fault, Ratio, Sheet};
use crate::base::error::quoted;

fn is_header(line: &str) -> bool {
    let words: Vec<String> = line.split_whitespace().take(6).map(str::to_lowercase).collect();
    words.first().is_some_and(|word| word == "endpoint") && words.iter().filter(|word| *word == "delay").count() == 2
}

pub(super) fn is_report(text: &str) -> bool {
    text.lines().any(|line| is_header(line) || line.starts_with("Startpoint"))
}

pub(super) fn read(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    sheet.is_in_ns = true;
    sheet.advice = "; report_checks needs a large -group_count, no -endpoint_count, and one path group for each port";
    let (mut in_table, mut is_hold, mut has_setup) = (false, false, false);
    for (number, line) in lines(text) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let Some(first) = words.first() else { continue };
        match first.to_lowercase() {
            word if word.starts_with("startpoint") => {
                return Err(Fault::at(
                    number,
                    "this reports whole paths; write the endpoints alone, with report_checks -format end",
                ));
            }
            word if word.starts_with("max_delay") || word.starts_with("min_delay") => {
                (in_table, is_hold) = (false, word.starts_with("min"))
            }
            _ if is_header(line) => (in_table, has_setup) = (true, has_setup || !is_hold),
            _ if in_table && !is_hold && !first.starts_with(['-', '#']) => row(&words, number, sheet)?,
            _ => {}
        }
    }
    if has_setup { Ok(()) } else { Err(Fault::new("has only hold times; write it with report_checks -path_delay max")) }
}

/// `y[5] (output) required actual slack (MET)`.
fn row(words: &[&str], line: usize, sheet: &mut Sheet) -> Result<(), Fault> {
    let bits = sheet.pin(words[0], line)?;
    let numbers: Vec<&str> = words[1..].iter().copied().filter(|word| !word.starts_with('(')).collect();
    for (operand, bit) in bits {
        let actual = if let [_, actual, _] = numbers[..] { Ratio::parse(actual) } else { None };
        let unreadable = || {
            Fault::at(line, format!("{} needs a required delay, an actual delay and a slack", quoted(words[0])))
                .of_bit(bit)
        };
        sheet.set(operand, bit, actual.ok_or_else(unreadable)?, line)?;
    }
    Ok(())
}
