//! What the columns of a table are.

use adder_base::quoted;

use super::numbers::{self, pin_bit};
use super::ratio::Ratio;
use super::{Role, Wanted};

const BIT_HEADINGS: [&str; 6] = ["bit", "bits", "index", "idx", "position", "i"];
const PIN_HEADINGS: [&str; 6] = ["pin", "port", "name", "signal", "net", "endpoint"];
/// The best first: a table with both `arrival` and `delay` means the former.
const TIME_HEADINGS: [&str; 8] = ["arrival", "arrivals", "arrive", "at", "time", "times", "t", "delay"];
/// Words that a heading may have besides.
const FILLERS: [&str; 13] =
    ["max", "latest", "late", "worst", "in", "of", "no", "nr", "number", "gates", "gate", "input", "operand"];
const OTHER_QUANTITIES: [&str; 17] = [
    "slack",
    "slacks",
    "required",
    "deadline",
    "margin",
    "slew",
    "transition",
    "load",
    "cap",
    "capacitance",
    "fanout",
    "hold",
    "min",
    "earliest",
    "skew",
    "power",
    "area",
];
/// A longer line is no header, and is not taken apart to see.
pub(super) const MAX_HEADER: usize = 1 << 16;

#[derive(Clone, Copy)]
pub enum Label {
    Bit(usize),
    Pin(usize),
    /// The rows are the bits in order.
    Order,
}

pub(super) struct TimeColumn {
    pub index: usize,
    pub operands: Vec<usize>,
    pub unit: Option<Ratio>,
}

pub(super) struct Layout {
    pub separator: char,
    pub key: Label,
    pub times: Vec<TimeColumn>,
    pub width: usize,
}

/// The trimmed cells of a line. A space as separator stands for any run of white space.
pub(super) fn cells(line: &str, separator: char) -> impl Iterator<Item = String> {
    let mut characters = line.chars().chain([separator]);
    std::iter::from_fn(move || {
        let (mut cell, mut in_quotes) = (String::new(), false);
        for character in characters.by_ref() {
            if character == '"' {
                in_quotes = !in_quotes;
            } else if in_quotes || character != separator && !(separator == ' ' && character.is_whitespace()) {
                cell.push(character);
            } else if separator != ' ' || !cell.is_empty() {
                // A leading apostrophe is how a spreadsheet marks text.
                return Some(cell.trim().trim_matches('\'').to_string());
            }
        }
        in_quotes.then(|| format!("\"{cell}"))
    })
}

fn words(text: &str) -> Vec<String> {
    text.to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// The quantity that `line` heads, if it is known to be no arrival time.
pub(super) fn other_quantity(line: &str) -> Option<String> {
    let words = words(line.get(..line.len().min(MAX_HEADER))?);
    let known = [&BIT_HEADINGS[..], &PIN_HEADINGS, &TIME_HEADINGS[2..], &FILLERS, &OTHER_QUANTITIES, &["pf", "ff"]];
    let is_heading = words
        .iter()
        .all(|word| numbers::unit(word).is_some() || known.iter().any(|known| known.contains(&word.as_str())));
    let is_other = |word: &String| OTHER_QUANTITIES.contains(&word.as_str());
    words
        .iter()
        .find(|word| is_other(word))
        .filter(|_| is_heading || words.len() <= 3 && !line.to_lowercase().contains("arriv"))
        .cloned()
}

/// The layout that a line declares, if it is a header.
pub(super) fn header(line: &str, wanted: &[Wanted]) -> Result<Option<Layout>, String> {
    if line.len() > MAX_HEADER || !line.contains(char::is_alphabetic) {
        return Ok(None);
    }
    let marked = ['\t', ';', ',', '|'].into_iter().filter(|&separator| line.contains(separator));
    for separator in marked.chain([' ', ',']) {
        let headings: Vec<String> = cells(line, separator).collect();
        // Without marks between them, words are headings only if a bit or a pin is among them.
        let layout = layout(&headings, separator, wanted)?;
        let fits = |layout: &Layout| {
            separator != ' ' || !matches!(layout.key, Label::Order) || layout.times.len() == headings.len()
        };
        if let Some(layout) = layout.filter(fits) {
            return Ok(Some(layout));
        }
    }
    Ok(None)
}

fn layout(headings: &[String], separator: char, wanted: &[Wanted]) -> Result<Option<Layout>, String> {
    let (mut bits, mut pins, mut shared, mut own) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut unknown = None;
    for (index, heading) in headings.iter().enumerate() {
        let mut rest = words(heading);
        let unit = rest.iter().find_map(|word| numbers::unit(word));
        let is_named = |name: &str| {
            let name = words(name);
            let is_aside = |word: &&String| {
                !name.contains(word)
                    && (TIME_HEADINGS.contains(&word.as_str())
                        || FILLERS.contains(&word.as_str())
                        || numbers::unit(word).is_some())
            };
            !name.is_empty() && rest.iter().filter(|word| !is_aside(word)).eq(&name)
        };
        let named = |name: fn(&Wanted) -> &str| {
            (0..wanted.len()).filter(|&operand| is_named(name(&wanted[operand]))).collect::<Vec<_>>()
        };
        let operands = Some(named(|wanted| &wanted.name))
            .filter(|operands| !operands.is_empty())
            .unwrap_or_else(|| named(|wanted| &wanted.port));
        rest.retain(|word| !FILLERS.contains(&word.as_str()) && numbers::unit(word).is_none());
        let only = |known: &[&str]| !rest.is_empty() && rest.iter().all(|word| known.contains(&word.as_str()));
        if !operands.is_empty() {
            own.push(TimeColumn { index, operands, unit });
        } else if only(&BIT_HEADINGS) {
            bits.push(index);
        } else if only(&PIN_HEADINGS) {
            pins.push(index);
        } else if only(&TIME_HEADINGS) || rest.is_empty() && unit.is_some() {
            let rank = TIME_HEADINGS.iter().position(|heading| rest.iter().any(|word| word == heading));
            let operands = (0..wanted.len()).filter(|&operand| wanted[operand].role == Role::Operand).collect();
            shared.push((rank.unwrap_or(TIME_HEADINGS.len()), TimeColumn { index, operands, unit }));
        } else if rest.iter().any(|word| word.starts_with("arriv")) {
            unknown = Some(heading);
        }
    }
    shared.sort_by_key(|(rank, _)| *rank);
    let key = match (&bits[..], &pins[..]) {
        _ if own.is_empty() && shared.is_empty() => return Ok(None),
        (_, &[pin]) if own.is_empty() => Label::Pin(pin),
        (&[bit], _) => Label::Bit(bit),
        ([], []) if headings.iter().filter(|heading| !heading.is_empty()).count() == own.len() + shared.len() => {
            Label::Order
        }
        ([], []) => return Ok(None),
        _ => return Err("needs one column of bits or one of pins".to_string()),
    };
    let twice = |x: &TimeColumn, y: &TimeColumn| {
        format!("the columns {} and {} both give times", quoted(&headings[x.index]), quoted(&headings[y.index]))
    };
    let times = if own.is_empty() {
        match &shared[..] {
            // "Arrival time" between spaces is one heading.
            [(rank, x), (other, y), ..] if rank == other || separator == ' ' => {
                return if separator == ' ' { Ok(None) } else { Err(twice(x, y)) };
            }
            [(rank, taken), ..]
                if !TIME_HEADINGS.get(*rank).is_some_and(|word| word.starts_with("arriv")) && unknown.is_some() =>
            {
                let (unknown, taken) = (quoted(unknown.map_or("", String::as_str)), quoted(&headings[taken.index]));
                return Err(format!("the times may be in {taken} or in {unknown}; head the right column arrival"));
            }
            _ => vec![shared.swap_remove(0).1],
        }
    } else {
        own.sort_by_key(|column| column.operands[0]);
        if let Some(pair) = own.windows(2).find(|pair| pair[0].operands == pair[1].operands) {
            return Err(twice(&pair[0], &pair[1]));
        }
        // An operand with no column of its own takes the common one.
        let common = shared.into_iter().next().map(|(_, mut column)| {
            column.operands.retain(|operand| !own.iter().any(|column| column.operands.contains(operand)));
            column
        });
        own.extend(common.filter(|column| !column.operands.is_empty()));
        own
    };
    Ok(Some(Layout { separator, key, times, width: headings.len() }))
}

/// `a[0], 0.25` needs no header.
pub(super) fn pins_without_header(line: &str, wanted: &[Wanted]) -> Option<Layout> {
    let is_pin = |cell: &str| {
        cell.ends_with(']') && cell.starts_with(char::is_alphabetic)
            || wanted.iter().any(|wanted| pin_bit(cell, &wanted.name).is_some())
    };
    let fits = |&separator: &char| matches!(&cells(line, separator).take(3).collect::<Vec<_>>()[..], [pin, time] if is_pin(pin) && numbers::time(time).is_some());
    let separator = ['\t', ';', ',', ' '].into_iter().find(fits)?;
    Some(Layout {
        separator,
        key: Label::Pin(0),
        times: vec![TimeColumn { index: 1, operands: Vec::new(), unit: None }],
        width: 2,
    })
}
