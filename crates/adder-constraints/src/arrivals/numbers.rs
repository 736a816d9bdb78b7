//! Times and bits as people write them.

use adder_base::{Fault, lines, quoted};

/// The decimal that a product or a quotient of decimals stands for, so that 0.56 / 0.08 is 7 and not a little more.
pub fn decimal(value: f64) -> f64 {
    format!("{value:.*e}", f64::DIGITS as usize - 1).parse().unwrap_or(value)
}

/// Reads `12`, `-0.5`, `.5` or `1.5e-3`.
pub(super) fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The ns in a unit of time.
pub(super) fn unit(name: &str) -> Option<f64> {
    match name.trim().to_lowercase().as_str() {
        "fs" => Some(1e-6),
        "ps" | "psec" | "picoseconds" => Some(1e-3),
        "ns" | "nsec" | "nanoseconds" => Some(1.0),
        "us" | "µs" | "μs" => Some(1e3),
        _ => None,
    }
}

/// Whether a line speaks of a unit below ns, other than after a number.
fn names_small_unit(line: &str) -> bool {
    let mut after_number = false;
    line.split_inclusive(|c: char| !c.is_alphanumeric()).filter(|piece| !piece.trim().is_empty()).any(|piece| {
        let is_small = unit(piece.trim_end_matches(|c: char| !c.is_alphanumeric())).is_some_and(|unit| unit < 1.0);
        !std::mem::replace(&mut after_number, piece.trim_end().ends_with(|c: char| c.is_ascii_digit())) && is_small
    })
}

/// A number, with the unit that follows it if one does. It may have a decimal comma.
pub(super) fn time(text: &str) -> Option<(f64, Option<f64>)> {
    let (digits, suffix) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit = if suffix.is_empty() { None } else { Some(unit(suffix)?) };
    Some((number(&digits.trim().replacen(',', ".", 1))?, unit))
}

/// Whether a comma in a number might as well mark thousands, as in `1,250`.
fn may_be_grouped(text: &str) -> bool {
    let parts = text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ').split_once(',');
    parts.is_some_and(|(head, tail)| (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3)
}

/// A bit's number, which a spreadsheet may have given decimals.
pub(super) fn bit(text: &str) -> Option<usize> {
    let number = number(&text.replacen(',', ".", 1))?;
    (number >= 0.0 && number.fract() == 0.0 && !may_be_grouped(text)).then_some(number as usize)
}

/// Reads the times of one list or table, and keeps track of what a comma or a missing unit means.
#[derive(Default)]
pub(super) struct Times {
    /// A line that names a unit below ns, which puts bare times in doubt.
    small_unit: Option<usize>,
    /// The first comma that may mark thousands.
    doubtful: Option<Fault>,
    has_decimal_comma: bool,
    has_point: bool,
    /// Whether a time other than 0 had no unit, whether one had any, and whether one had another than ns.
    has_bare: bool,
    has_unit: bool,
    has_scaled: bool,
}

impl Times {
    /// For a file whose bare times are in ns.
    pub fn in_ns(text: &str) -> Self {
        Self { small_unit: lines(text).find(|(_, line)| names_small_unit(line)).map(|own| own.0), ..Self::default() }
    }

    pub fn read(&mut self, text: &str, unit: Option<f64>, bit: usize, line: usize) -> Result<f64, Fault> {
        let fault = |why: &str| {
            let what = if text.is_empty() { "no time".to_string() } else { format!("{}, {why}", quoted(text)) };
            Fault::at(line, format!("bit {bit} has {what}")).of_bit(bit)
        };
        let (number, own_unit) = time(text).ok_or_else(|| fault("which is no time"))?;
        if may_be_grouped(text) {
            let why = "where the comma may mark decimals or thousands; write a point or no mark";
            self.doubtful.get_or_insert_with(|| fault(why));
        } else {
            self.has_decimal_comma |= text.contains(',');
        }
        let unit = own_unit.or(unit);
        self.has_point |= text.contains('.');
        self.has_bare |= unit.is_none() && number != 0.0;
        self.has_unit |= unit.is_some();
        self.has_scaled |= unit.is_some_and(|unit| unit != 1.0);
        let advice = "put the unit on every time, or in the heading, as in arrival (ps)";
        Err(fault(&match (self.has_bare, self.small_unit) {
            _ if self.has_point && self.has_decimal_comma => {
                "but the file has both decimal points and decimal commas; use one".to_string()
            }
            (true, _) if self.has_scaled => format!("but only some times have a unit; {advice}"),
            (true, Some(line)) => format!("whose unit would be ns, but line {line} names a smaller one; {advice}"),
            _ => return Ok(unit.map_or(number, |unit| decimal(number * unit))),
        }))
    }

    /// Whether any had a unit.
    pub fn finish(self) -> Result<bool, Fault> {
        self.doubtful.filter(|_| !self.has_decimal_comma).map_or(Ok(self.has_unit), Err)
    }
}
