//! One token of a datapath's text.

use adder_base::{Error, MAX_VALUE_BITS, Place, Result, quoted};
use adder_ir::Type;
use num_bigint::BigInt;

/// Where a macro's text has a constant of Rust's, whose value is not known yet. `u$` has one for its width.
pub const HOLE: &str = "$";

/// A word, a number or a mark; empty at the end of the text.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub place: Place,
}

impl Token<'_> {
    pub fn error(self, message: impl Into<String>) -> Error {
        Error::at_token(self.place, message.into())
    }

    /// For a message.
    pub fn shown(self) -> String {
        let quoted = quoted(self.text);
        match quoted.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
            Some("") => "the end".to_string(),
            Some(inner) if inner != "`" => format!("`{inner}`"),
            _ => quoted,
        }
    }

    pub fn is_word(self) -> bool {
        self.text.starts_with(|c: char| c.is_alphabetic() || c == '_')
    }

    pub fn is_number(self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// `u8` or `i16`, unless it is no type's name.
    pub fn ty(self) -> Option<Result<Type>> {
        let is_count = |digits: &&str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
        Some(match self.text.strip_prefix(['u', 'i']).filter(is_count)?.parse() {
            Ok(bits @ 1..=MAX_VALUE_BITS) => Ok(Type { signed: self.text.starts_with('i'), bits }),
            _ => Err(self.error(format!("a type has 1 to {MAX_VALUE_BITS} bits"))),
        })
    }

    /// An integer as Rust writes one, with the type at its end if it has one.
    pub fn literal(self) -> Result<(BigInt, Option<Type>)> {
        let (digits, suffix) = self.text.split_at(self.text.find(['u', 'i']).unwrap_or(self.text.len()));
        match (Token { text: suffix, ..self }).ty().transpose()? {
            Some(ty) => Ok((Token { text: digits, ..self }.number()?, Some(ty))),
            None => Ok((self.number()?, None)),
        }
    }

    fn number(self) -> Result<BigInt> {
        let radixes = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter();
        let (radix, digits) = radixes
            .filter_map(|(prefix, radix)| Some((radix, self.text.strip_prefix(prefix)?)))
            .next()
            .unwrap_or((10, self.text));
        let digits = digits.replace('_', "");
        // Reading takes quadratic time, so a number that is far too long is not read.
        if digits.len() > MAX_VALUE_BITS {
            return Err(self.error(format!("this number has more than {MAX_VALUE_BITS} bits")));
        }
        BigInt::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| {
            self.error(format!("{} is no integer; write one such as `12`, `0x1f` or `0b101`", self.shown()))
        })
    }
}
