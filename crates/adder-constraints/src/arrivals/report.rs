//! A timer's report of setup checks: a table of endpoints or whole paths, as OpenSTA and Synopsys's tools write them.

use adder_base::{Fault, lines, quoted};

use super::json::{self, Step};
use super::ratio::Ratio;
use super::sheet::Sheet;

/// More than any row has.
const MAX_WORDS: usize = 16;
const ONLY_HOLD: &str =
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

fn start(sheet: &mut Sheet) {
    (sheet.is_in_ns, sheet.takes_latest) = (true, true);
    sheet.advice = "; the report needs a large -group_count, or -max_paths";
}

/// `time` counts `ns`.
fn set(pin: &str, time: Option<Ratio>, ns: Ratio, line: usize, sheet: &mut Sheet) -> Result<(), Fault> {
    for site in sheet.pin(pin, line)? {
        let unreadable = || {
            Fault::at(line, format!("{} needs a required delay, an actual delay and a slack", quoted(pin)))
                .of_bit(site.bit)
        };
        sheet.set_site(site, time.and_then(|time| time.times(ns)).ok_or_else(unreadable)?, line)?;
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
    start(sheet);
    let (mut part, mut is_hold, mut has_hold, mut has_setup) = (Part::Outside, false, false, false);
    for (number, line) in lines(text) {
        let words: Vec<&str> = line.split_whitespace().take(MAX_WORDS).collect();
        let numbers = || words.iter().filter_map(|word| Ratio::parse(word.trim_end_matches(['*', '&', '#'])));
        let (Some(first), is_row) =
            (words.first().map(|word| word.to_lowercase()), !line.trim_start().starts_with(['-', '#', '*']))
        else {
            continue;
        };
        match (first.as_str(), &words[1..], part) {
            (group, ..) if group.starts_with("max_delay") || group.starts_with("min_delay") => {
                (part, is_hold) = (Part::Outside, group.starts_with("min"))
            }
            ("-delay" | "-delay_type", [kind], _) | ("path", ["Type:", kind, ..], _) => {
                is_hold = kind.starts_with("min") && *kind != "min_max"
            }
            ("startpoint:", ..) => part = Part::Path(None),
            _ if let Some(column) = arrival_column(line) => {
                (part, has_setup) = (Part::Table(column, None), has_setup || !is_hold)
            }
            (.., Part::Path(pin)) if line.contains("data arrival time") => {
                (part, has_setup) = (Part::Outside, has_setup || !is_hold);
                pin.filter(|_| !is_hold)
                    .map(|pin| set(pin, numbers().next(), sheet.file_ns, number, sheet))
                    .transpose()?;
            }
            (.., Part::Path(pin)) => {
                let is_cell = |word: &str| word.starts_with('(') && word.ends_with(')') && word != "(net)";
                part = Part::Path(words.windows(2).find(|pair| is_cell(pair[1])).map(|pair| pair[0]).or(pin));
            }
            (.., Part::Table(column, waiting)) if is_row && !is_hold => {
                let (pin, count) =
                    (waiting.filter(|_| Ratio::parse(words[0]).is_some()).unwrap_or(words[0]), numbers().count());
                part = Part::Table(column, (count == 0).then_some(pin));
                if count > 0 {
                    set(pin, numbers().nth(column).filter(|_| count >= 3), sheet.file_ns, number, sheet)?;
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

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with("\"checks\""))
}

/// OpenSTA's `report_checks -format json`, whose times are in seconds.
pub(super) fn read_json(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    #[derive(Default)]
    struct Check {
        index: usize,
        endpoint: String,
        is_hold: bool,
        /// That of the last pin, unless the check states one.
        times: [Option<Ratio>; 2],
        line: usize,
    }
    start(sheet);
    let (mut check, mut kinds) = (Check::default(), [false; 2]);
    let mut finish = |Check { endpoint, is_hold, times, line, .. }: Check| {
        kinds[usize::from(is_hold)] |= !endpoint.is_empty();
        let seconds = Ratio::whole(1_000_000_000);
        if is_hold || endpoint.is_empty() {
            Ok(())
        } else {
            set(&endpoint, times[1].or(times[0]), seconds, line, sheet)
        }
    };
    json::walk(text, &mut |path, value, line| {
        let [_, Step::Index(index), Step::Label(key), inner @ ..] = path else { return Ok(()) };
        if *index != check.index {
            finish(std::mem::replace(&mut check, Check { index: *index, ..Check::default() }))?;
        }
        match (key.as_str(), inner) {
            ("endpoint", []) => (check.endpoint, check.line) = (value.to_string(), line),
            ("path_type", []) => check.is_hold = value == "min",
            ("data_arrival_time", []) => check.times[1] = Ratio::parse(value),
            ("source_path", [_, Step::Label(key)]) if key == "arrival" => check.times[0] = Ratio::parse(value),
            _ => {}
        }
        Ok(())
    })?;
    finish(check)?;
    if kinds == [false, true] { Err(Fault::new(ONLY_HOLD)) } else { Ok(()) }
}
