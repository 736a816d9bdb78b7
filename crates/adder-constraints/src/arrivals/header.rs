//! What the columns of a table are.

use adder_base::quoted;

use super::numbers;
use super::pins::pin_bit;
use super::request::{Wanted, sharing};

/// The best first: a table with both `arrival` and `delay` means the former.
const TIME_HEADINGS: [&str; 8] = ["arrival", "arrivals", "arrive", "at", "time", "times", "t", "delay"];
/// A longer line is no header, and is not taken apart to see.
const MAX_HEADER: usize = 1 << 16;

/// What a word of a heading speaks of.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Bit,
    Pin,
    Time,
    /// A word that a heading may have besides.
    Filler,
    OtherQuantity,
}

fn meaning(word: &str) -> Option<Meaning> {
    Some(match word {
        "bit" | "bits" | "index" | "idx" | "position" | "i" => Meaning::Bit,
        "pin" | "port" | "name" | "signal" | "net" | "endpoint" => Meaning::Pin,
        "max" | "latest" | "late" | "worst" | "in" | "of" | "no" | "nr" | "number" | "gates" | "gate" | "input"
        | "operand" => Meaning::Filler,
        "slack" | "slacks" | "required" | "deadline" | "margin" | "slew" | "transition" | "load" | "cap"
        | "capacitance" | "fanout" | "hold" | "min" | "earliest" | "skew" | "power" | "area" => Meaning::OtherQuantity,
        _ if TIME_HEADINGS.contains(&word) => Meaning::Time,
        _ => numbers::unit(word).map(|_| Meaning::Filler)?,
    })
}

#[derive(Clone, Copy)]
pub(super) enum Label {
    Bit(usize),
    Pin(usize),
    /// The rows are the bits in order.
    Order,
}

pub(super) struct TimeColumn {
    pub index: usize,
    pub operands: Vec<usize>,
    pub unit: Option<f64>,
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
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// The quantity that `line` heads, if it is known to be no arrival time.
pub(super) fn other_quantity(line: &str) -> Option<String> {
    let words = words(&line[..line.floor_char_boundary(MAX_HEADER)]);
    let is_known = |word: &String| meaning(word).is_some() || word == "pf" || word == "ff";
    let is_heading = (words.len() <= 3 || words.iter().all(is_known)) && !line.to_lowercase().contains("arriv");
    words.into_iter().find(|word| is_heading && meaning(word) == Some(Meaning::OtherQuantity))
}

/// The layout that a line declares, if it is a header.
pub(super) fn header(line: &str, wanted: &[Wanted]) -> Result<Option<Layout>, String> {
    if line.len() > MAX_HEADER || !line.contains(char::is_alphabetic) {
        return Ok(None);
    }
    let separators = ['\t', ';', ',', '|'].into_iter().filter(|&separator| line.contains(separator)).chain([' ', ',']);
    separators.filter_map(|separator| layout(line, separator, wanted).transpose()).next().transpose()
}

/// The operands that a heading names: by their names in the file, or else by their own.
fn operands(heading: &[String], wanted: &[Wanted]) -> Vec<usize> {
    let is_named = |name: &str| {
        let name = words(name);
        let counts =
            |word: &&String| name.contains(word) || !matches!(meaning(word), Some(Meaning::Time | Meaning::Filler));
        !name.is_empty() && heading.iter().filter(counts).eq(&name)
    };
    let by_name = Vec::from_iter((0..wanted.len()).filter(|&own| is_named(&wanted[own].name)));
    if by_name.is_empty() { (0..wanted.len()).filter(|&own| is_named(&wanted[own].port)).collect() } else { by_name }
}

fn layout(line: &str, separator: char, wanted: &[Wanted]) -> Result<Option<Layout>, String> {
    let headings: Vec<String> = cells(line, separator).collect();
    let (mut bits, mut pins, mut shared, mut times, mut unknown) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), None);
    for (index, heading) in headings.iter().enumerate() {
        let mut rest = words(heading);
        let (unit, operands) = (rest.iter().find_map(|word| numbers::unit(word)), operands(&rest, wanted));
        rest.retain(|word| meaning(word) != Some(Meaning::Filler));
        let only = |wanted: Meaning| !rest.is_empty() && rest.iter().all(|word| meaning(word) == Some(wanted));
        if !operands.is_empty() {
            times.push(TimeColumn { index, operands, unit });
        } else if only(Meaning::Bit) {
            bits.push(index);
        } else if only(Meaning::Pin) {
            pins.push(index);
        } else if only(Meaning::Time) || rest.is_empty() && unit.is_some() {
            let rank = TIME_HEADINGS.iter().position(|heading| rest.iter().any(|word| word == heading));
            shared.push((rank.unwrap_or(TIME_HEADINGS.len()), TimeColumn { index, operands: sharing(wanted), unit }));
        } else if rest.iter().any(|word| word.starts_with("arriv")) {
            unknown = Some(index);
        }
    }
    let (count, name) = (times.len() + shared.len(), |index: usize| quoted(&headings[index]));
    let key = match (&bits[..], &pins[..]) {
        _ if count == 0 => return Ok(None),
        (_, &[pin]) if times.is_empty() => Label::Pin(pin),
        (&[bit], _) => Label::Bit(bit),
        ([], []) if headings.iter().filter(|heading| !heading.is_empty()).count() == count => Label::Order,
        ([], []) => return Ok(None),
        _ => return Err("needs one column of bits or one of pins".to_string()),
    };
    shared.sort_by_key(|(rank, _)| *rank);
    times.sort_by_key(|column| column.operands[0]);
    let twice = |x: usize, y: usize| Err(format!("the columns {} and {} both give times", name(x), name(y)));
    if let Some([x, y]) = times.windows(2).find(|pair| pair[0].operands == pair[1].operands) {
        return twice(x.index, y.index);
    }
    match (&shared[..], unknown) {
        _ if !times.is_empty() => {}
        // "Arrival time" between spaces is one heading.
        ([_, _, ..], _) if separator == ' ' => return Ok(None),
        ([(rank, x), (other, y), ..], _) if rank == other => return twice(x.index, y.index),
        ([(rank, taken), ..], Some(other)) if !TIME_HEADINGS.get(*rank).is_some_and(|own| own.starts_with("arriv")) => {
            let (taken, other) = (name(taken.index), name(other));
            return Err(format!("the times may be in {taken} or in {other}; head the right column arrival"));
        }
        _ => {}
    }
    // An operand with no column of its own takes the best common one.
    if let Some((_, mut common)) = shared.into_iter().next() {
        common.operands.retain(|operand| !times.iter().any(|column| column.operands.contains(operand)));
        times.extend((times.is_empty() || !common.operands.is_empty()).then_some(common));
    }
    // Without marks between them, words are headings only if a bit or a pin is among them, or all give times.
    let is_header = separator != ' ' || !matches!(key, Label::Order) || times.len() == headings.len();
    Ok(is_header.then_some(Layout { separator, key, times, width: headings.len() }))
}

/// `a[0], 0.25` needs no header.
pub(super) fn pins_without_header(line: &str, wanted: &[Wanted]) -> Option<Layout> {
    let fits = |&separator: &char| {
        let [pin, time] = &Vec::from_iter(cells(line, separator).take(3))[..] else { return false };
        let is_indexed = pin.ends_with(']') && pin.starts_with(char::is_alphabetic);
        numbers::time(time).is_some() && (is_indexed || wanted.iter().any(|own| pin_bit(pin, &own.name).is_some()))
    };
    let times = vec![TimeColumn { index: 1, operands: Vec::new(), unit: None }];
    Some(Layout { separator: ['\t', ';', ',', ' '].into_iter().find(fits)?, key: Label::Pin(0), times, width: 2 })
}
