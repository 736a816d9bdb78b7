//! Plain lists, and tables by bit or by pin name, with any of the usual separators.

use super::numbers::{self, may_be_grouped, pin_bit};
use super::text::lines;
use super::{Fault, Ratio, Sheet, Wanted};
use crate::error::{counted, quoted};

const BIT_HEADINGS: [&str; 6] = ["bit", "bits", "index", "idx", "position", "i"];
const PIN_HEADINGS: [&str; 6] = ["pin", "port", "name", "signal", "net", "endpoint"];
/// The best first: a table with both `arrival` and `delay` means the former.
const TIME_HEADINGS: [&str; 8] = ["arrival", "arrivals", "arrive", "at", "time", "times", "t", "delay"];
/// Words that a heading may have besides.
const FILLERS: [&str; 9] = ["in", "of", "no", "nr", "number", "gates", "gate", "input", "operand"];

type Line<'a> = (usize, &'a str);

#[derive(Clone, Copy)]
enum Key {
    Bit(usize),
    Pin(usize),
    /// The rows are the bits in order.
    Order,
}

struct TimeColumn {
    index: usize,
    operands: Vec<usize>,
    unit: Option<Ratio>,
}

struct Layout {
    separator: char,
    key: Key,
    times: Vec<TimeColumn>,
    width: usize,
}

pub(super) fn read(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;|\"-".contains(c));
    let content = |(number, line)| Some((number, without_comment(line))).filter(|(_, line)| !is_blank(line));
    let rows: Vec<Line> = lines(text).filter_map(content).collect();
    let is_data = |line: &str| {
        line.split(|c: char| c.is_whitespace() || ",;|\"[]".contains(c))
            .all(|word| word.is_empty() || numbers::time(word).is_some() || numbers::unit(word).is_some())
    };

    // Titles may stand above the header, but data may not.
    for (index, &(number, line)) in rows.iter().enumerate() {
        if let Some(layout) = header(line, sheet.wanted).map_err(|why| Fault::at(number, why))? {
            let body: Vec<Line> = rows[index + 1..].iter().copied().filter(|row| row.1.trim() != line.trim()).collect();
            // A title such as "Arrival times" looks like a header, but has one below it.
            if !body.first().is_some_and(|next| matches!(header(next.1, sheet.wanted), Ok(Some(_)))) {
                let one_column = layout.width == 1
                    && matches!(layout.key, Key::Order)
                    && layout.times[0].operands == sheet.sharing();
                return if one_column {
                    list(&body, layout.times[0].unit, sheet)
                } else {
                    table(&layout, &body, sheet)
                };
            }
        } else if let Some(layout) = pins_without_header(line, sheet.wanted) {
            return table(&layout, &rows[index..], sheet);
        } else if is_data(line) {
            if let Some(&(number, title)) = rows[..index].last().filter(|title| is_like_a_row(title.1, line)) {
                let expected = format!("bit or pin, then arrival or the operands' names ({})", sheet.wanted[0].name);
                return Err(Fault::at(
                    number,
                    format!("{} is neither times nor a known header: {expected}", quoted(title)),
                ));
            }
            return list(&rows[index..], None, sheet);
        }
    }
    Err(match rows.first() {
        Some(&(number, line)) => {
            Fault::at(number, format!("{} is neither times nor a known header, such as bit,arrival", quoted(line)))
        }
        None => Fault::new("has no times"),
    })
}

fn without_comment(line: &str) -> &str {
    let starts_comment = |&at: &usize| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        // "#N/A", "#DIV/0!" and "####" are cells that a spreadsheet could not fill, and "Bit #" is a heading.
        let word = after.split([' ', '\t', ',', ';', '"']).next().unwrap_or_default();
        let is_error =
            !word.contains(char::is_lowercase) && (word.ends_with(['!', '?']) || ["N/A", "NV", "N/D"].contains(&word));
        let ends_cell = after.trim_start_matches(['#', ' ']).starts_with([',', ';', '"'])
            || !before.is_empty() && after.starts_with('\t');
        (before.is_empty() || before.ends_with([' ', '\t'])) && !is_error && !ends_cell
    };
    let start = line.match_indices('#').map(|(at, _)| at).take(16).find(starts_comment);
    &line[..start.into_iter().chain(line.find("//")).chain(line.find("```")).min().unwrap_or(line.len())]
}

/// Whether a line above a list is a mistyped part of it, or the header of a table, and so no title.
fn is_like_a_row(line: &str, below: &str) -> bool {
    let separator = [';', '\t', ',', '|'].into_iter().find(|&separator| below.contains(separator)).unwrap_or(' ');
    let filled = |line: &str| cells(line, separator).iter().filter(|cell| !cell.is_empty()).count();
    let words: Vec<&str> =
        line.split(|c: char| c.is_whitespace() || ",;|".contains(c)).filter(|word| !word.is_empty()).collect();
    let numeric = words.iter().filter(|word| word.contains(|c: char| c.is_ascii_digit())).count();
    2 * numeric >= words.len()
        || filled(line) > 1 && filled(line) == filled(below)
        || filled(below) == 1 && words.len() == 1 && words[0].len() < 4
}

/// The trimmed cells of a line. A space as separator stands for any run of white space.
fn cells(line: &str, separator: char) -> Vec<String> {
    let (mut cells, mut cell, mut in_quotes) = (Vec::new(), String::new(), false);
    for character in line.chars().chain([separator]) {
        if character == '"' {
            in_quotes = !in_quotes;
        } else if !in_quotes && (character == separator || separator == ' ' && character.is_whitespace()) {
            if separator != ' ' || !cell.is_empty() {
                // A leading apostrophe is how a spreadsheet marks text.
                cells.push(cell.trim().trim_matches('\'').to_string());
            }
            cell.clear();
        } else {
            cell.push(character);
        }
    }
    cells.extend(in_quotes.then(|| format!("\"{cell}")));
    cells
}

/// The layout that a line declares, if it is a header.
fn header(line: &str, wanted: &[Wanted]) -> Result<Option<Layout>, String> {
    let marked = ['\t', ';', ',', '|'].into_iter().filter(|&separator| line.contains(separator));
    for separator in marked.chain([' ', ',']) {
        let headings = cells(line, separator);
        // Without marks between them, words are headings only if a bit or a pin is among them.
        let layout = layout(&headings, separator, wanted)?;
        let fits = |layout: &Layout| {
            separator != ' ' || !matches!(layout.key, Key::Order) || layout.times.len() == headings.len()
        };
        if let Some(layout) = layout.filter(fits) {
            return Ok(Some(layout));
        }
    }
    Ok(None)
}

fn layout(headings: &[String], separator: char, wanted: &[Wanted]) -> Result<Option<Layout>, String> {
    let (mut bits, mut pins, mut shared, mut own) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, heading) in headings.iter().enumerate() {
        let words = |text: &str| {
            text.to_lowercase()
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .map(String::from)
                .collect::<Vec<_>>()
        };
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
            let operands = (0..wanted.len()).filter(|&operand| wanted[operand].shares).collect();
            shared.push((rank.unwrap_or(TIME_HEADINGS.len()), TimeColumn { index, operands, unit }));
        }
    }
    shared.sort_by_key(|(rank, _)| *rank);
    let key = match (&bits[..], &pins[..]) {
        _ if own.is_empty() && shared.is_empty() => return Ok(None),
        (_, &[pin]) if own.is_empty() => Key::Pin(pin),
        (&[bit], _) => Key::Bit(bit),
        ([], []) if headings.iter().filter(|heading| !heading.is_empty()).count() == own.len() + shared.len() => {
            Key::Order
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
            _ => vec![shared.swap_remove(0).1],
        }
    } else {
        own.sort_by_key(|column| column.operands[0]);
        if let Some(pair) = own.windows(2).find(|pair| pair[0].operands == pair[1].operands) {
            return Err(twice(&pair[0], &pair[1]));
        }
        own
    };
    Ok(Some(Layout { separator, key, times, width: headings.len() }))
}

/// `a[0], 0.25` needs no header.
fn pins_without_header(line: &str, wanted: &[Wanted]) -> Option<Layout> {
    let is_pin = |cell: &str| {
        cell.ends_with(']') && cell.starts_with(char::is_alphabetic)
            || wanted.iter().any(|wanted| pin_bit(cell, &wanted.name).is_some())
    };
    let fits = |&separator: &char| matches!(&cells(line, separator)[..], [pin, time] if is_pin(pin) && numbers::time(time).is_some());
    let separator = ['\t', ';', ',', ' '].into_iter().find(fits)?;
    Some(Layout {
        separator,
        key: Key::Pin(0),
        times: vec![TimeColumn { index: 1, operands: Vec::new(), unit: None }],
        width: 2,
    })
}

fn table(layout: &Layout, rows: &[Line], sheet: &mut Sheet) -> Result<(), Fault> {
    let mut times = Times::default();
    for (order, &(line, text)) in rows.iter().enumerate() {
        let cells = cells(text, layout.separator);
        let cell = |index: usize| cells.get(index).map_or("", String::as_str);
        if cells.iter().skip(layout.width).any(|cell| !cell.is_empty()) {
            let has = counted(cells.len(), "cell");
            return Err(Fault::at(
                line,
                format!(
                    "has {has}, but the header has {}; a decimal comma needs quotes, or semicolons between cells",
                    layout.width
                ),
            ));
        }
        let is_note = matches!(layout.key, Key::Bit(index) if cell(index).is_empty())
            && layout.times.iter().all(|column| cell(column.index).is_empty());
        for column in layout.times.iter().filter(|_| !is_note) {
            let each = |bit: usize| column.operands.iter().map(|&operand| (operand, bit)).collect();
            let bits: Vec<(usize, usize)> = match layout.key {
                Key::Pin(index) => sheet.pin(cell(index)),
                Key::Order => each(order),
                Key::Bit(index) => each(
                    numbers::bit(cell(index))
                        .ok_or_else(|| Fault::at(line, format!("{} is no bit number", quoted(cell(index)))))?,
                ),
            };
            for (operand, bit) in bits {
                // The column of a narrower operand ends early.
                let has_ended = layout.times.len() > 1 && sheet.wanted[operand].width.is_none_or(|width| bit >= width);
                if !(cell(column.index).is_empty() && has_ended) {
                    let time = times.read(cell(column.index), column.unit, bit, line, sheet)?;
                    sheet.set(operand, bit, time, line)?;
                }
            }
        }
    }
    times.finish()
}

fn list(rows: &[Line], unit: Option<Ratio>, sheet: &mut Sheet) -> Result<(), Fault> {
    let rows: Vec<Line> = rows
        .iter()
        .map(|&(line, text)| (line, text.trim().trim_start_matches('[').trim_end_matches([']', ',', ';'])))
        .collect();
    let items = |text: &str, separator: char| {
        let mut items: Vec<String> = Vec::new();
        for cell in cells(text, separator) {
            let words = if cell.is_empty() { vec![""] } else { cell.split_whitespace().collect() };
            for word in words {
                match items.last_mut() {
                    Some(number) if numbers::unit(word).is_some() => number.push_str(word),
                    _ => items.push(word.to_string()),
                }
            }
        }
        items
    };
    let has = |mark: char| rows.iter().any(|row| row.1.contains(mark));
    let separator = if has(';') { ';' } else { ',' };
    let rows: Vec<(usize, &str, Vec<String>)> =
        rows.iter().map(|&(line, text)| (line, text, items(text, separator))).collect();

    // `0,5 1,25`, or a column of such numbers, may be twice as many whole ones.
    let has_one_comma = |word: &str| word.matches(',').count() == 1 && !word.ends_with(',') && !word.starts_with('"');
    let words = || rows.iter().flat_map(|row| row.1.split_whitespace().map(|word| (row.0, word)));
    let could_be_decimals = separator == ','
        && !has('.')
        && words().count() > 1
        && words().all(|(_, word)| !word.contains(',') || has_one_comma(word));
    if let Some((line, word)) = words().find(|(_, word)| could_be_decimals && has_one_comma(word)) {
        let advice = "write decimal points, put semicolons between times, or give a table a header such as bit,arrival";
        return Err(Fault::at(
            line,
            format!("{} may be one time, two times, or a bit and its time; {advice}", quoted(word)),
        ));
    }
    let mut firsts: Vec<Option<usize>> = rows.iter().map(|row| numbers::bit(row.2.first()?)).collect();
    firsts.sort_unstable();
    firsts.dedup();
    let is_grid =
        rows.len() > 1 && (2..=3).contains(&rows[0].2.len()) && rows.iter().all(|row| row.2.len() == rows[0].2.len());
    if is_grid && firsts.len() == rows.len() && firsts[0].is_some_and(|first| first <= 1) {
        return Err(Fault::at(
            rows[0].0,
            "this may be a list, or a table by bit; give a table a header such as bit,arrival, or put a list on one line",
        ));
    }

    let mut times = Times::default();
    for (bit, (line, item)) in rows.iter().flat_map(|row| row.2.iter().map(|item| (row.0, item))).enumerate() {
        let time = times.read(item, unit, bit, line, sheet)?;
        sheet.sharing().into_iter().try_for_each(|operand| sheet.set(operand, bit, time, line))?;
    }
    times.finish()
}

/// Reads times, and keeps track of what a comma in them means.
#[derive(Default)]
struct Times {
    doubtful: Option<Fault>,
    has_decimal_comma: bool,
    has_point: bool,
}

impl Times {
    fn read(
        &mut self,
        text: &str,
        unit: Option<Ratio>,
        bit: usize,
        line: usize,
        sheet: &mut Sheet,
    ) -> Result<Ratio, Fault> {
        let fault = |why: String| Fault::at(line, format!("bit {bit} {why}")).of_bit(bit);
        let unreadable = || {
            fault(if text.is_empty() {
                "has no time".to_string()
            } else {
                format!("has {}, which is no time", quoted(text))
            })
        };
        let (number, own_unit) = numbers::time(text).ok_or_else(unreadable)?;
        if may_be_grouped(text) {
            self.doubtful.get_or_insert_with(|| {
                fault(format!(
                    "has {}, where the comma may mark decimals or thousands; write a point or no mark",
                    quoted(text)
                ))
            });
        } else {
            self.has_decimal_comma |= text.contains(',');
        }
        self.has_point |= text.contains('.');
        if self.has_point && self.has_decimal_comma {
            return Err(fault(format!(
                "has {}, but the file has both decimal points and decimal commas; use one",
                quoted(text)
            )));
        }
        let Some(unit) = own_unit.or(unit) else { return Ok(number) };
        sheet.is_in_ns = true;
        number.times(unit).ok_or_else(unreadable)
    }

    fn finish(self) -> Result<(), Fault> {
        self.doubtful.filter(|_| !self.has_decimal_comma).map_or(Ok(()), Err)
    }
}
