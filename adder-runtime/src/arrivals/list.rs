//! A plain list of times.

use super::header::cells;
use super::table::Line;
use super::times::Times;
use super::{Fault, Ratio, Sheet, numbers};
use crate::base::error::quoted;

pub(super) fn list(rows: &[Line], unit: Option<Ratio>, sheet: &mut Sheet) -> Result<(), Fault> {
    let mut bracketed = rows.iter().filter(|row| row.1.contains('['));
    if let Some(&(line, _)) = bracketed.next().filter(|row| row.1.contains(';')).or(bracketed.next()) {
        return Err(Fault::at(
            line,
            "a file takes one list with every time written out; for a list of each operand, use a table headed a,b",
        ));
    }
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
    let counts_up = |items: &[String]| items.iter().enumerate().all(|(index, item)| numbers::bit(item) == Some(index));
    let is_grid = rows.len() > 1 && rows.iter().all(|row| row.2.len() == rows[0].2.len());
    if is_grid && ((2..=3).contains(&rows[0].2.len()) || rows[0].2.len() > 1 && counts_up(&rows[0].2) && has('.')) {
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
