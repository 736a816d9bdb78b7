//! A timer's report of setup checks: a table of endpoints or whole paths, as OpenSTA and Synopsys's tools write them.

use adder_base::{Fault, lines, quoted};

use super::numbers::{decimal, number};
use super::sheet::Sheet;

/// More than any row has.
const MAX_WORDS: usize = 16;
pub(super) const ONLY_HOLD: &str =
    "has only hold times, from a report of min delays; write it with -path_delay max, or -delay max";

/// Which of a row's numbers is the arrival time, if `line` heads a table of endpoints.
fn arrival_column(line: &str) -> Option<usize> {
    let mut words = line.split_whitespace();
    words.next().filter(|word| word.eq_ignore_ascii_case("endpoint"))?;
    match words.take(4).collect::<Vec<_>>().join(" ").to_lowercase().as_str() {
        // Under `Required` and `Actual`.
        "delay delay slack" => Some(1),
        "path delay path required" => Some(0),
        _ => None,
    }
}

pub(super) fn is_report(text: &str) -> bool {
    text.lines().any(|line| arrival_column(line).is_some() || line.trim_start().starts_with("Startpoint"))
}

/// `time` counts `ns`.
pub(super) fn set(pin: &str, time: Option<f64>, ns: f64, line: usize, sheet: &mut Sheet) -> Result<(), Fault> {
    let unreadable = || Fault::at(line, format!("{} needs a required delay, an actual delay and a slack", quoted(pin)));
    for site in sheet.pin(pin, line)? {
        sheet.set(site, decimal(time.ok_or_else(|| unreadable().of_bit(site.bit))? * ns), line)?;
    }
    Ok(())
}

/// Where in a report a line is.
#[derive(Clone, Copy)]
enum Part<'a> {
    Outside,
    /// With the column of arrivals, and an endpoint whose numbers are on the next line.
    Table(usize, Option<&'a str>),
    /// Before its arrival time, with the last pin so far.
    Path(Option<&'a str>),
}

pub(super) fn read(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    (sheet.is_in_ns, sheet.is_report) = (true, true);
    let (mut part, mut is_hold, mut has_hold, mut has_setup) = (Part::Outside, false, false, false);
    for (line, text) in lines(text).filter(|(_, text)| !text.trim().is_empty()) {
        let words: Vec<&str> = text.split_whitespace().take(MAX_WORDS).collect();
        let numbers = Vec::from_iter(words.iter().filter_map(|word| number(word.trim_end_matches(['*', '&', '#']))));
        match (words[0].to_lowercase().as_str(), &words[1..], part) {
            (group, ..) if group.starts_with("max_delay") || group.starts_with("min_delay") => {
                (part, is_hold) = (Part::Outside, group.starts_with("min"))
            }
            ("-delay" | "-delay_type", [kind], _) | ("path", ["Type:", kind, ..], _) => {
                is_hold = kind.starts_with("min") && *kind != "min_max"
            }
            ("startpoint:", ..) => part = Part::Path(None),
            _ if let Some(column) = arrival_column(text) => {
                (part, has_setup) = (Part::Table(column, None), has_setup || !is_hold)
            }
            (.., Part::Path(pin)) if text.contains("data arrival time") => {
                (part, has_setup) = (Part::Outside, has_setup || !is_hold);
                if let (Some(pin), false) = (pin, is_hold) {
                    set(pin, numbers.first().copied(), sheet.file_ns(), line, sheet)?;
                }
            }
            (.., Part::Path(pin)) => {
                let is_cell = |word: &str| word.starts_with('(') && word.ends_with(')') && word != "(net)";
                part = Part::Path(words.windows(2).find(|pair| is_cell(pair[1])).map(|pair| pair[0]).or(pin));
            }
            (.., Part::Table(column, waiting)) if !is_hold && !words[0].starts_with(['-', '#', '*']) => {
                let pin = waiting.filter(|_| number(words[0]).is_some()).unwrap_or(words[0]);
                part = Part::Table(column, numbers.is_empty().then_some(pin));
                if !numbers.is_empty() {
                    set(pin, (numbers.len() >= 3).then(|| numbers[column]), sheet.file_ns(), line, sheet)?;
                }
            }
            _ => {}
        }
        has_hold |= is_hold;
    }
    match (has_setup, has_hold) {
        (true, _) => Ok(()),
        (_, true) => Err(Fault::new(ONLY_HOLD)),
        _ => Err(Fault::new("has no arrival times; write it with report_checks -format end, or -format full")),
    }
}
