//! Tells the kinds of file apart.

use std::path::Path;

use adder_base::{Error, Fault, Remarks};

use super::request::{Convert, Scale, Source, Wanted};
use super::sheet::Sheet;
use super::{json, report, sdc, table};

/// The times of each wanted operand. `convert` takes them in `scale`.
pub fn read_arrivals(
    source: &Source,
    wanted: &[Wanted],
    scale: Scale,
    convert: Convert,
) -> Result<(Vec<Vec<f64>>, Remarks), Error> {
    let sheet = Sheet::new(wanted, scale, convert);
    parse(&source.text()?, &source.path, sheet).map_err(|fault| fault.in_file(&source.path))
}

pub(super) fn parse(text: &str, path: &Path, mut sheet: Sheet) -> Result<(Vec<Vec<f64>>, Remarks), Fault> {
    if json::is_json(text) {
        json::read(text, &mut sheet)?;
    } else if sdc::is_sdc(text, path) {
        sdc::read(text, path, &mut sheet)?;
    } else if report::is_report(text) {
        report::read(text, &mut sheet)?;
    } else {
        table::read(text, &mut sheet)?;
    }
    sheet.finish()
}
