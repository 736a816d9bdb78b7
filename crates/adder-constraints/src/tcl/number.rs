//! Tcl's numbers and truth values.

/// Longer than any number, so that a long text is not read to find that it is none.
const MAX_LENGTH: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    /// Finite.
    Real(f64),
}

impl Number {
    pub fn real(self) -> f64 {
        match self {
            Number::Integer(integer) => integer as f64,
            Number::Real(real) => real,
        }
    }
}

pub fn parse(text: &str) -> Option<Number> {
    let text = Some(text).filter(|text| text.len() <= MAX_LENGTH)?.trim();
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let radixes = [("0x", 16), ("0X", 16), ("0b", 2), ("0o", 8), ("0", 8), ("", 10)];
    let integer = radixes.into_iter().find_map(|(prefix, radix)| {
        i64::from_str_radix(digits.strip_prefix(prefix).filter(|rest| !rest.starts_with(['+', '-']))?, radix).ok()
    });
    match integer {
        Some(integer) => Some(Number::Integer(if text.starts_with('-') { -integer } else { integer })),
        None => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Number::Real),
    }
}

pub fn truth(text: &str) -> Option<bool> {
    let words = [("true", true), ("yes", true), ("on", true), ("false", false), ("no", false), ("off", false)];
    let word = words.into_iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|(_, truth)| truth);
    word.or_else(|| Some(parse(text)?.real() != 0.0))
}
