//! The times of one list or table.

use adder_base::{Fault, quoted};

use super::numbers::{self, may_be_grouped};
use super::ratio::Ratio;
use super::sheet::Sheet;

/// Reads times, and keeps track of what a comma or a missing unit means.
#[derive(Default)]
pub(super) struct Times {
    doubtful: Option<Fault>,
    has_decimal_comma: bool,
    has_point: bool,
    /// Whether a time other than 0 had no unit, and whether one had another than ns.
    has_bare: bool,
    has_scaled: bool,
}

impl Times {
    pub(super) fn read(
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
        let unit = own_unit.or(unit);
        self.has_bare |= unit.is_none() && number != Ratio::whole(0);
        self.has_scaled |= unit.is_some_and(|unit| unit != Ratio::whole(1));
        let advice = "put the unit on every time, or in the heading, as in arrival (ps)";
        if self.has_bare && self.has_scaled {
            return Err(fault(format!("has {}, but only some times have a unit; {advice}", quoted(text))));
        }
        if let Some(hint) = sheet.smaller_unit.filter(|_| self.has_bare) {
            return Err(fault(format!(
                "has no unit and would be read as ns, but line {hint} names a smaller one; {advice}"
            )));
        }
        let Some(unit) = unit else { return Ok(number) };
        sheet.is_in_ns = true;
        number.times(unit).ok_or_else(unreadable)
    }

    pub(super) fn finish(self) -> Result<(), Fault> {
        self.doubtful.filter(|_| !self.has_decimal_comma).map_or(Ok(()), Err)
    }
}
