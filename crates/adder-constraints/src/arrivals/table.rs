//! Tables by bit or by pin name, and telling them from titles and plain lists.

use adder_base::{Fault, counted, lines, quoted};

use super::header::{Label, Layout, cells, header, other_quantity, pins_without_header};
use super::list::{Rows, list};
use super::numbers::{self, Times};
use super::request::{Scale, sharing};
use super::sheet::{Sheet, Site};

/// Above a header there are at most this many titles, each of which takes long to tell from one.
const MAX_TITLES: usize = 1 << 10;

pub(super) fn read(text: &str, sheet: &mut Sheet) -> Result<(), Fault> {
    // A rule under a header is blank, but a lone dash is a missing time.
    let is_blank = |line: &str| {
        line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c) || line.contains("---") && "-:+".contains(c))
    };
    let rows = lines(text).map(|(number, line)| (number, without_comment(line))).filter(|(_, line)| !is_blank(line));
    let (layout, start, header) = find_start(rows.clone(), sheet)?;
    let rows = rows.skip(start).filter(|row| row.1.trim() != header.trim());
    let mut times = if let Scale::Nanoseconds(_) = sheet.scale { Times::in_ns(text) } else { Times::default() };
    match &layout {
        Some(Layout { width: 1, key: Label::Order, times: columns, .. })
            if columns[0].operands == sharing(sheet.wanted) =>
        {
            list(rows, columns[0].unit, &mut times, sheet)?
        }
        Some(layout) => table(layout, rows, &mut times, sheet)?,
        None => list(rows, None, &mut times, sheet)?,
    }
    sheet.is_in_ns = times.finish()?;
    Ok(())
}

/// The layout unless it is a plain list, the row that its data start at, and its header if it has one.
/// Titles may stand above the header, but data may not.
fn find_start<'a>(rows: impl Rows<'a>, sheet: &mut Sheet) -> Result<(Option<Layout>, usize, &'a str), Fault> {
    let unknown = |(number, line): (usize, &str)| {
        let expected = format!("bit or pin, then arrival or the operands' names ({})", sheet.wanted[0].name);
        Fault::at(number, format!("{} is neither times nor a known header: {expected}", quoted(line)))
    };
    let is_data = |word: &str| word.is_empty() || numbers::time(word).is_some() || numbers::unit(word).is_some();
    let mut title: Option<(usize, &str)> = None;
    for (index, (number, line)) in rows.clone().enumerate().take(MAX_TITLES) {
        let above = title.replace((number, line));
        if let Some(layout) = header(line, sheet.wanted).map_err(|why| Fault::at(number, why))? {
            // A title such as "Arrival times" looks like a header, but has one below it.
            match rows.clone().skip(index).find(|row| row.1.trim() != line.trim()) {
                Some((_, below)) if matches!(header(below, sheet.wanted), Ok(Some(_))) => continue,
                _ => return Ok((Some(layout), index, line)),
            }
        }
        let layout = pins_without_header(line, sheet.wanted);
        if layout.is_none() && !line.split(|c: char| c.is_whitespace() || ",;|\"[]".contains(c)).all(is_data) {
            continue;
        }
        if let Some((number, quantity)) = above.and_then(|(number, title)| Some((number, other_quantity(title)?))) {
            return Err(Fault::at(number, format!("this heads {quantity}, and not arrival times")));
        }
        match above.filter(|title| is_like_a_row(title.1, line)).map(|title| (title, quoted(title.1))) {
            Some((title, _)) if layout.is_none() => return Err(unknown(title)),
            Some((_, title)) => {
                sheet.remarks.warn(format!("the heading {title} is not known, and is taken for pin,arrival"))
            }
            None => {}
        }
        return Ok((layout, index, ""));
    }
    Err(rows.clone().next().map_or_else(|| Fault::new("has no times"), unknown))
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

fn table<'a>(layout: &Layout, rows: impl Rows<'a>, times: &mut Times, sheet: &mut Sheet) -> Result<(), Fault> {
    for (order, (line, text)) in rows.enumerate() {
        let mut rest = cells(text, layout.separator);
        let row: Vec<String> = rest.by_ref().take(layout.width).collect();
        let cell = |index: usize| row.get(index).map_or("", String::as_str);
        if rest.any(|cell| !cell.is_empty()) {
            let has = counted(cells(text, layout.separator).count(), "cell");
            let advice = "a decimal comma needs quotes, or semicolons between cells";
            return Err(Fault::at(line, format!("has {has}, but the header has {}; {advice}", layout.width)));
        }
        let bit = match layout.key {
            // A row with only a note.
            Label::Bit(key) if cell(key).is_empty() && layout.times.iter().all(|own| cell(own.index).is_empty()) => {
                continue;
            }
            Label::Bit(key) => numbers::bit(cell(key))
                .ok_or_else(|| Fault::at(line, format!("{} is no bit number", quoted(cell(key)))))?,
            _ => order,
        };
        for column in &layout.times {
            let sites = match layout.key {
                Label::Pin(key) => sheet.pin(cell(key), line)?,
                _ => column.operands.iter().map(|&operand| Site::new(operand, bit)).collect(),
            };
            for site @ Site { operand, bit, .. } in sites {
                // The column of a narrower operand ends early.
                let has_ended = layout.times.len() > 1 && sheet.wanted[operand].width.is_none_or(|width| bit >= width);
                if !(cell(column.index).is_empty() && has_ended) {
                    sheet.set(site, times.read(cell(column.index), column.unit, bit, line)?, line)?;
                }
            }
        }
    }
    Ok(())
}
