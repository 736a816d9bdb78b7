//! Cuts a datapath's text into tokens.

use adder_base::{Error, MAX_TEXT, MAX_VALUE_BITS, Place, Result, quoted};
use num_bigint::BigInt;

use crate::operators::OPERATORS;

/// Beside the operators. All but the first are here only to be named whole in an error. Any other mark is one character.
const LONG_MARKS: [&str; 6] = ["=>", "&&", "||", "**", "->", "+="];

/// A word, a number or a mark; empty at the end of the text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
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

    /// An integer as Rust writes one, without a type.
    pub fn number(self) -> Result<BigInt> {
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

pub(super) struct Lexer<'a> {
    text: &'a str,
    place: Place,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let mut lexer = Self { text, place: Place { offset: 0, line: 1, column: 1 } };
        if text.len() > MAX_TEXT {
            lexer.take(text.floor_char_boundary(MAX_TEXT));
            return Err(Error::at_token(lexer.place, format!("the text is longer than {MAX_TEXT} bytes")));
        }
        Ok(lexer)
    }

    fn take(&mut self, bytes: usize) -> Token<'a> {
        let token = Token { text: &self.text[self.place.offset..][..bytes], place: self.place };
        for character in token.text.chars() {
            let Place { line, column, .. } = &mut self.place;
            (*line, *column) = if character == '\n' { (*line + 1, 1) } else { (*line, *column + 1) };
        }
        self.place.offset += bytes;
        token
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        loop {
            let rest = &self.text[self.place.offset..];
            let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
            let skipped = match rest.chars().next() {
                None => return Ok(self.take(0)),
                Some(first) if first.is_whitespace() || first == '\u{feff}' => first.len_utf8(),
                Some(_) if rest.starts_with("//") => run(|c| c != '\n' && c != '\r'),
                Some(_) if rest.starts_with("/*") => match rest[2..].find("*/") {
                    Some(inside) => inside + 4,
                    None => return Err(self.take(2).error("this comment has no `*/`")),
                },
                // With its point, so that a fraction is refused whole.
                Some('0'..='9') => return Ok(self.take(run(|c| c.is_alphanumeric() || "_.".contains(c)))),
                Some(first) if first.is_alphabetic() || first == '_' => {
                    return Ok(self.take(run(|c| c.is_alphanumeric() || c == '_')));
                }
                Some(first) => {
                    let marks = OPERATORS.iter().map(|operator| operator.0).chain(LONG_MARKS);
                    let longest = marks.filter(|mark| rest.starts_with(mark)).map(str::len).max();
                    return Ok(self.take(longest.unwrap_or(first.len_utf8())));
                }
            };
            self.take(skipped);
        }
    }
}

/// A text that has been parsed, with one space for each run of white space and comments.
pub fn one_line(text: &str) -> String {
    let (mut line, mut end, mut lexer) = (String::new(), 0, Lexer::new(text));
    while let Some(token) =
        lexer.as_mut().ok().and_then(|lexer| lexer.next().ok()).filter(|token| !token.text.is_empty())
    {
        line.extend((token.place.offset > end && end > 0).then_some(' '));
        line += token.text;
        end = token.place.offset + token.text.len();
    }
    line
}
