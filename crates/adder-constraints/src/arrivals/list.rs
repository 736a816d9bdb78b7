//! A plain list of times.

use adder_base::{Fault, MAX_LIST, quoted};

use super::header::cells;
use super::numbers::{self, Times};
use super::request::sharing;
use super::sheet::{Sheet, Site};

/// Lines with their numbers, read again from the text each time so that they take no memory.
pub(super) trait Rows<'a>: Iterator<Item = (usize, &'a str)> + Clone {}

impl<'a, T: Iterator<Item = (usize, &'a str)> + Clone> Rows<'a> for T {}

/// The times of one row, each with a unit that stands apart from it.
fn items(text: &str, separator: char) -> impl Iterator<Item = String> {
    let words =
        |cell: String| if cell.is_empty() { vec![cell] } else { cell.split_whitespace().map(String::from).collect() };
    let mut words = cells(text, separator).flat_map(words).peekable();
    std::iter::from_fn(move || {
        Some(words.next()? + &words.next_if(|word| numbers::unit(word).is_some()).unwrap_or_default())
    })
}

pub(super) fn list<'a>(
    rows: impl Rows<'a>,
    unit: Option<f64>,
    times: &mut Times,
    sheet: &mut Sheet,
) -> Result<(), Fault> {
    let is_between = |c: char| c.is_whitespace() || ",;".contains(c);
    let mut words =
        rows.clone().flat_map(|row| row.1.split(is_between).filter(|word| !word.is_empty()).map(move |_| row.0));
    // A time may be three words: its whole part, its decimals and its unit.
    if let Some(line) = words.nth(3 * MAX_LIST) {
        return Err(Fault::at(line, format!("has more than {MAX_LIST} times, which is past the widest adder")));
    }
    let mut bracketed = rows.clone().filter(|row| row.1.contains('['));
    if let Some((line, _)) = bracketed.next().filter(|row| row.1.contains(';')).or(bracketed.next()) {
        let advice = "for a list of each operand, use a table headed a,b";
        return Err(Fault::at(line, format!("a file takes one list with every time written out; {advice}")));
    }
    let rows = rows.map(|(line, text)| (line, text.trim().trim_start_matches('[').trim_end_matches([']', ',', ';'])));
    let has = |mark: char| rows.clone().any(|row| row.1.contains(mark));
    let separator = if has(';') { ';' } else { ',' };

    // `0,5 1,25`, or a column of such numbers, may be twice as many whole ones.
    let has_one_comma = |word: &str| word.matches(',').count() == 1 && !word.ends_with(',') && !word.starts_with('"');
    let words = || rows.clone().flat_map(|row| row.1.split_whitespace().map(move |word| (row.0, word)));
    let with_commas = || words().filter(|(_, word)| word.contains(','));
    let may_be_decimals = separator == ',' && !has('.') && with_commas().all(|(_, word)| has_one_comma(word));
    if let Some((line, word)) = with_commas().next().filter(|_| may_be_decimals && words().nth(1).is_some()) {
        let advice = "write decimal points, put semicolons between times, or give a table a header such as bit,arrival";
        let doubt = "may be one time, two times, or a bit and its time";
        return Err(Fault::at(line, format!("{} {doubt}; {advice}", quoted(word))));
    }
    if let Some((line, first)) = rows.clone().next().filter(|_| rows.clone().nth(1).is_some()) {
        let columns = items(first, separator).count();
        let counts_up = || items(first, separator).enumerate().all(|(index, item)| numbers::bit(&item) == Some(index));
        let is_grid = || rows.clone().all(|row| items(row.1, separator).count() == columns);
        if ((2..=3).contains(&columns) || columns > 1 && counts_up() && has('.')) && is_grid() {
            let advice = "give a table a header such as bit,arrival, or put a list on one line";
            return Err(Fault::at(line, format!("this may be a list, or a table by bit; {advice}")));
        }
    }

    let operands = sharing(sheet.wanted);
    for (bit, (line, item)) in rows.flat_map(|row| items(row.1, separator).map(move |item| (row.0, item))).enumerate() {
        let time = times.read(&item, unit, bit, line)?;
        operands.iter().try_for_each(|&operand| sheet.set(Site::new(operand, bit), time, line))?;
    }
    Ok(())
}
