//! Times, bits and pin names as people write them.

use adder_base::lines;

use super::ratio::Ratio;

/// The ns in a unit of time.
pub(super) fn unit(name: &str) -> Option<Ratio> {
    let exponent = match name.trim().to_lowercase().as_str() {
        "fs" => -6,
        "ps" | "psec" | "picoseconds" => -3,
        "ns" | "nsec" | "nanoseconds" => 0,
        "us" | "µs" | "μs" => 3,
        _ => return None,
    };
    Ratio::power_of_ten(exponent)
}

/// The first line that speaks of a unit below ns, other than after a number.
pub(super) fn smaller_unit(text: &str) -> Option<usize> {
    let speaks = |line: &str| {
        let mut after_number = false;
        line.split_inclusive(|c: char| !c.is_alphanumeric()).filter(|piece| !piece.trim().is_empty()).any(|piece| {
            let is_small =
                unit(piece.trim_end_matches(|c: char| !c.is_alphanumeric())).is_some_and(|unit| unit < Ratio::whole(1));
            !std::mem::replace(&mut after_number, piece.trim_end().ends_with(|c: char| c.is_ascii_digit())) && is_small
        })
    };
    lines(text).find(|(_, line)| speaks(line)).map(|(number, _)| number)
}

/// A number, with the unit that follows it if one does. It may have a decimal comma.
pub(super) fn time(text: &str) -> Option<(Ratio, Option<Ratio>)> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let suffix = &text[number.len()..];
    let unit = if suffix.is_empty() { None } else { Some(unit(suffix)?) };
    Some((Ratio::parse(&number.trim().replacen(',', ".", 1))?, unit))
}

/// Whether a comma in a number might as well mark thousands, as in `1,250`.
pub(super) fn may_be_grouped(text: &str) -> bool {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
    number
        .split_once(',')
        .is_some_and(|(head, tail)| (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3)
}

/// A bit's number, which a spreadsheet may have given decimals.
pub(super) fn bit(text: &str) -> Option<usize> {
    let number =
        Ratio::parse(&text.replacen(',', ".", 1)).filter(|number| number.is_whole() && !may_be_grouped(text))?;
    usize::try_from(number.floor()).ok()
}

/// The bit of the port `name` that `pin` is: `a[3]`, `a\[3\]`, `a(3)`, `a<3>`, `a_3` or `a3`,
/// in any letter case. `a` alone is bit 0.
pub(super) fn pin_bit(pin: &str, name: &str) -> Option<usize> {
    let pin = pin.replace('\\', "");
    let (head, rest) = pin.split_at_checked(name.len())?;
    if !head.eq_ignore_ascii_case(name) {
        return None;
    }
    let rest = rest.trim();
    let enclosed = ["[]", "()", "<>", "__"]
        .into_iter()
        .find_map(|marks| rest.strip_prefix(&marks[..1])?.strip_suffix(&marks[1..]));
    let digits = enclosed.or(rest.strip_prefix('_')).unwrap_or(rest).trim();
    match digits {
        _ if rest.is_empty() => Some(0),
        _ if !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()) => {
            Some(digits.parse().unwrap_or(usize::MAX))
        }
        _ => None,
    }
}
