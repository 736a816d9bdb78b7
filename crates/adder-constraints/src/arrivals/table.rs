//! Tables by bit or by pin name, and telling them from titles and plain lists.

use adder_base::{Fault, counted, lines, quoted};

use super::header::{Label, Layout, cells, header, other_quantity, pins_without_header};
use super::list::list;
use super::numbers;
use super::sheet::{Sheet, Site};
use super::times::Times;

/// Above a header there are at most this many titles, each of which takes long to tell from one.
const MAX_TITLES: usize = 1 << 10;

/// Lines with their numbers, read again from the text each time so that they take no memory.
pub(super) trait Rows<'a>: Iterator<Item = (usize, &'a str)> + Clone {}

impl<'a, T: Iterator<Item = (usize, &'a str)> + Clone> Rows<'a> for T {}

pub(super) fn read(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    // A rule under a header is blank, but a lone dash is a missing time.
    let is_blank = |line: &str| {
        line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c) || line.contains("---") && "-:+".contains(c))
    };
    let content = |(number, line)| Some((number, without_comment(line))).filter(|(_, line)| !is_blank(line));
    let rows = lines(text).filter_map(content);
    let is_data = |line: &str| {
        line.split(|c: char| c.is_whitespace() || ",;|\"[]".contains(c))
            .all(|word| word.is_empty() || numbers::time(word).is_some() || numbers::unit(word).is_some())
    };

    // Titles may stand above the header, but data may not.
    let mut title: Option<(usize, &str)> = None;
    for (index, (number, line)) in rows.clone().enumerate().take(MAX_TITLES) {
        let check_title = || match title.and_then(|(number, title)| Some((number, other_quantity(title)?))) {
            Some((number, quantity)) => Err(Fault::at(number, format!("this heads {quantity}, and not arrival times"))),
            None => Ok(()),
        };
        if let Some(layout) = header(line, sheet.wanted).map_err(|why| Fault::at(number, why))? {
            let body = rows.clone().skip(index + 1).filter(|row| row.1.trim() != line.trim());
            // A title such as "Arrival times" looks like a header, but has one below it.
            if !body.clone().next().is_some_and(|next| matches!(header(next.1, sheet.wanted), Ok(Some(_)))) {
                let one_column = layout.width == 1
                    && matches!(layout.key, Label::Order)
                    && layout.times[0].operands == sheet.sharing();
                return if one_column { list(body, layout.times[0].unit, sheet) } else { table(&layout, body, sheet) };
            }
        } else if let Some(layout) = pins_without_header(line, sheet.wanted) {
            check_title()?;
            if let Some((_, title)) = title.filter(|title| is_like_a_row(title.1, line)) {
                sheet.remarks.warn(format!("the heading {} is not known, and is taken for pin,arrival", quoted(title)));
            }
            return table(&layout, rows.skip(index), sheet);
        } else if is_data(line) {
            check_title()?;
            if let Some((number, title)) = title.filter(|title| is_like_a_row(title.1, line)) {
                let expected = format!("bit or pin, then arrival or the operands' names ({})", sheet.wanted[0].name);
                return Err(Fault::at(
                    number,
                    format!("{} is neither times nor a known header: {expected}", quoted(title)),
                ));
            }
            return list(rows.skip(index), None, sheet);
        }
        title = Some((number, line));
    }
    Err(match rows.clone().next() {
        Some((number, line)) => {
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
        let is_error = !word.contains(char::is_lowercase)
            && (word.ends_with(['!', '?'])
                || ["N/A", "NA", "NV", "N/D", "DIV/0", "VALUE", "REF", "NUM"].contains(&word));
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
    let filled = |line: &str| cells(line, separator).filter(|cell| !cell.is_empty()).count();
    let words = line.split(|c: char| c.is_whitespace() || ",;|".contains(c)).filter(|word| !word.is_empty());
    let numeric = words.clone().filter(|word| word.contains(|c: char| c.is_ascii_digit())).count();
    2 * numeric >= words.clone().count()
        || filled(line) > 1 && filled(line) == filled(below)
        || filled(below) == 1 && words.clone().count() == 1
}

fn table<'a>(layout: &Layout, rows: impl Rows<'a>, sheet: &mut Sheet) -> Result<(), Fault> {
    let mut times = Times::default();
    for (order, (line, text)) in rows.enumerate() {
        let mut rest = cells(text, layout.separator);
        let row: Vec<String> = rest.by_ref().take(layout.width).collect();
        let cell = |index: usize| row.get(index).map_or("", String::as_str);
        if rest.any(|cell| !cell.is_empty()) {
            let has = counted(cells(text, layout.separator).count(), "cell");
            return Err(Fault::at(
                line,
                format!(
                    "has {has}, but the header has {}; a decimal comma needs quotes, or semicolons between cells",
                    layout.width
                ),
            ));
        }
        let is_note = matches!(layout.key, Label::Bit(index) if cell(index).is_empty())
            && layout.times.iter().all(|column| cell(column.index).is_empty());
        for column in layout.times.iter().filter(|_| !is_note) {
            let each = |bit: usize| {
                column.operands.iter().map(|&operand| Site { operand, bit, purpose: Default::default() }).collect()
            };
            let sites: Vec<Site> = match layout.key {
                Label::Pin(index) => sheet.pin(cell(index), line)?,
                Label::Order => each(order),
                Label::Bit(index) => each(
                    numbers::bit(cell(index))
                        .ok_or_else(|| Fault::at(line, format!("{} is no bit number", quoted(cell(index)))))?,
                ),
            };
            for site @ Site { operand, bit, .. } in sites {
                // The column of a narrower operand ends early.
                let has_ended = layout.times.len() > 1 && sheet.wanted[operand].width.is_none_or(|width| bit >= width);
                if !(cell(column.index).is_empty() && has_ended) {
                    let time = times.read(cell(column.index), column.unit, bit, line, sheet)?;
                    sheet.set_site(site, time, line)?;
                }
            }
        }
    }
    times.finish()
}
