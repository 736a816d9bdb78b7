//! Tcl's `expr` on exact numbers: `+ - * /`, parentheses, and a few functions.

use super::Ratio;
use super::tcl::MAX_DEPTH;
use crate::base::error::quoted;

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub value: Ratio,
    /// Tcl divides two integers to an integer.
    is_integer: bool,
}

type Outcome = Result<Number, String>;

/// A number as Tcl writes it, or a fraction as [`Number::text`] does.
pub(super) fn number(text: &str) -> Option<Number> {
    match text.trim().strip_prefix('(').and_then(|text| text.strip_suffix(')')?.split_once(".0/")) {
        Some((above, below)) => {
            Some(Number { value: Ratio::parse(above)?.divided_by(Ratio::parse(below)?)?, is_integer: false })
        }
        None => Some(Number { value: Ratio::parse(text.trim())?, is_integer: !text.contains(['.', 'e', 'E']) }),
    }
}

impl Number {
    /// Text that reads back exactly, on its own and inside an expression.
    pub fn text(self) -> String {
        match self.value.parts() {
            (whole, _) if self.is_integer => whole.to_string(),
            (above, below) => format!("({above}.0/{below})"),
        }
    }
}

pub(super) fn evaluate(text: &str) -> Outcome {
    let mut parser = Parser { rest: text };
    let value = parser.sum(0)?;
    if parser.rest.trim().is_empty() { Ok(value) } else { Err(parser.unsupported()) }
}

struct Parser<'a> {
    rest: &'a str,
}

fn exact(value: Option<Ratio>, is_integer: bool) -> Outcome {
    value
        .map(|value| Number { value, is_integer })
        .ok_or_else(|| "expr divides by zero or has too many digits".to_string())
}

impl Parser<'_> {
    fn unsupported(&self) -> String {
        format!(
            "expr is not understood at {}; it takes numbers, + - * /, min, max, abs and double",
            quoted(self.rest.trim())
        )
    }

    fn take(&mut self, marks: &str) -> Option<char> {
        self.rest = self.rest.trim_start();
        let next = self.rest.chars().next().filter(|&next| marks.contains(next))?;
        self.rest = &self.rest[1..];
        Some(next)
    }

    fn sum(&mut self, depth: usize) -> Outcome {
        let mut left = self.product(depth)?;
        while let Some(operator) = self.take("+-") {
            let right = self.product(depth)?;
            left = exact(
                left.value.plus(if operator == '-' { right.value.negated() } else { right.value }),
                left.is_integer && right.is_integer,
            )?;
        }
        Ok(left)
    }

    fn product(&mut self, depth: usize) -> Outcome {
        let mut left = self.operand(depth)?;
        while let Some(operator) = self.take("*/") {
            let right = self.operand(depth)?;
            let is_integer = left.is_integer && right.is_integer;
            let value =
                if operator == '*' { left.value.times(right.value) } else { left.value.divided_by(right.value) };
            left = exact(value.map(|value| if is_integer { Ratio::whole(value.floor()) } else { value }), is_integer)?;
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Outcome {
        if depth > MAX_DEPTH {
            return Err(format!("expr nests more than {MAX_DEPTH} deep"));
        }
        if let Some(sign) = self.take("+-") {
            let number = self.operand(depth + 1)?;
            return Ok(if sign == '-' { Number { value: number.value.negated(), ..number } } else { number });
        }
        let bytes = self.rest.as_bytes();
        let is_part = |at: &usize| {
            bytes[*at].is_ascii_alphanumeric()
                || bytes[*at] == b'.'
                || b"+-".contains(&bytes[*at]) && b"eE".contains(&bytes[at - 1])
        };
        let (word, rest) = self.rest.split_at((0..bytes.len()).take_while(is_part).count());
        let unsupported = self.unsupported();
        self.rest = rest;
        if self.take("(").is_none() {
            return number(word).ok_or(unsupported);
        }
        let mut arguments = vec![self.sum(depth + 1)?];
        while self.take(",").is_some() {
            arguments.push(self.sum(depth + 1)?);
        }
        self.take(")").ok_or_else(|| self.unsupported())?;
        match (word, &arguments[..]) {
            ("", &[only]) => Some(only),
            ("double", &[only]) => Some(Number { is_integer: false, ..only }),
            ("abs", &[only]) => Some(Number { value: only.value.max(only.value.negated()), ..only }),
            ("min", _) => arguments.into_iter().min_by_key(|number| number.value),
            ("max", _) => arguments.into_iter().max_by_key(|number| number.value),
            _ => None,
        }
        .ok_or(unsupported)
    }
}
