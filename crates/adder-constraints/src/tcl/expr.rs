//! Tcl's `expr`, which is worked out as it is read.

use std::cmp::Ordering;

use adder_base::quoted;

use super::interpreter::{Interpreter, MAX_DEPTH};
use super::meter::{self, spend};
use super::number::{self, Number};
use super::stop::{Stop, error};
use super::syntax::Parser;
use super::value::{Outcome, Value, texts};

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["in", "ni", "eq", "ne", "==", "!="],
    &["<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];

struct Reader<'a, 'h> {
    interpreter: &'a mut Interpreter<'h>,
    parser: Parser<'a>,
    /// False in the part that `&&`, `||` or `?:` leaves out.
    is_live: bool,
}

impl Interpreter<'_> {
    pub(super) fn expression(&mut self, text: &Value) -> Outcome {
        spend(meter::ITEM * text.text()?.len())?;
        let parser = Parser::new(text.text()?, self.context.place);
        let mut reader = Reader { interpreter: self, parser, is_live: true };
        let value = reader.choice()?;
        if !reader.parser.rest.is_empty() {
            return reader.unexpected();
        }
        Ok(number::parse(value.text()?).map_or(value, written))
    }

    pub(super) fn condition(&mut self, text: &Value) -> Outcome<bool> {
        truth(&self.expression(text)?)
    }
}

fn written(number: Number) -> Value {
    match number {
        Number::Integer(integer) => integer.into(),
        Number::Real(real) => real.into(),
    }
}

fn truth(value: &Value) -> Outcome<bool> {
    let text = value.text()?;
    number::truth(text).map_or_else(|| error(format!("{} is neither true nor false", quoted(text))), Ok)
}

fn numeric(value: &Value) -> Outcome<Number> {
    number::parse(value.text()?).map_or_else(|| value.real().map(Number::Real), Ok)
}

fn integer(result: Option<i64>) -> Outcome {
    result.map_or_else(|| error("an integer is too large"), |result| Ok(result.into()))
}

fn real(result: f64) -> Outcome {
    if result.is_finite() { Ok(result.into()) } else { error("an expression divides by zero, or is no number") }
}

impl Reader<'_, '_> {
    fn unexpected<T>(&self) -> Outcome<T> {
        match self.parser.rest {
            "" => error("an expression ends too soon"),
            rest => error(format!("an expression is not understood at {}", quoted(rest))),
        }
    }

    fn skip(&mut self, mark: &str) -> bool {
        self.parser.skip_space(&['\n']);
        self.parser.skip(mark)
    }

    fn expect(&mut self, mark: &str) -> Outcome<()> {
        if self.skip(mark) { Ok(()) } else { self.unexpected() }
    }

    /// Reads a part that counts only if `is_taken`.
    fn part(&mut self, is_taken: bool, read: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.interpreter.depth >= MAX_DEPTH {
            return Err(Stop::Fatal(format!("an expression nests more than {MAX_DEPTH} deep")));
        }
        let was_live = self.is_live;
        (self.is_live, self.interpreter.depth) = (was_live && is_taken, self.interpreter.depth + 1);
        let value = read(self);
        (self.is_live, self.interpreter.depth) = (was_live, self.interpreter.depth - 1);
        value
    }

    fn if_live(&self, work: impl FnOnce() -> Outcome) -> Outcome {
        if self.is_live { work() } else { Ok(false.into()) }
    }

    fn choice(&mut self) -> Outcome {
        let condition = self.binary(0)?;
        if !self.skip("?") {
            return Ok(condition);
        }
        let holds = self.is_live && truth(&condition)?;
        let yes = self.part(holds, Self::choice)?;
        self.expect(":")?;
        self.part(!holds, Self::choice).map(|no| if holds { yes } else { no })
    }

    /// Takes the operators that bind more tightly than `looser`.
    fn binary(&mut self, looser: u8) -> Outcome {
        let mut left = self.operand()?;
        loop {
            self.parser.skip_space(&['\n']);
            let all = (1..).zip(OPERATORS).flat_map(|(binding, level)| level.iter().map(move |&own| (own, binding)));
            let next = all.filter(|(own, _)| self.parser.rest.starts_with(own)).max_by_key(|(own, _)| own.len());
            let Some((operator, binding)) = next.filter(|&(_, binding)| binding > looser) else { return Ok(left) };
            self.parser.take(operator.len());
            let is_logical = ["&&", "||"].contains(&operator);
            let is_settled = is_logical && self.is_live && truth(&left)? == (operator == "||");
            let right = self.part(!is_settled, |this| this.binary(binding - u8::from(operator == "**")))?;
            left = self.if_live(|| match is_logical {
                true => truth(if is_settled { &left } else { &right }).map(Value::from),
                false => apply(operator, &left, &right),
            })?;
        }
    }

    fn operand(&mut self) -> Outcome {
        if let Some(sign) = ["-", "+", "!", "~"].into_iter().find(|sign| self.skip(sign)) {
            let value = self.part(true, Self::operand)?;
            return self.if_live(|| match sign {
                "!" => Ok((!truth(&value)?).into()),
                "~" => Ok((!value.integer()?).into()),
                _ => apply(sign, &0i64.into(), &value),
            });
        }
        if self.skip("(") {
            return self.part(true, Self::choice).and_then(|value| self.expect(")").map(|()| value));
        }
        if let Some(word) = self.parser.enclosed(0)? {
            return if self.is_live { self.interpreter.substitute(&word) } else { Ok(false.into()) };
        }
        if let Some(piece) = self.parser.substitution(0)? {
            return if self.is_live { self.interpreter.piece(&piece) } else { Ok(false.into()) };
        }
        let (rest, mut last) = (self.parser.rest, ' ');
        let is_decimal = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') && !rest.starts_with("0x");
        let ends = |next: char| {
            let is_exponent = is_decimal && "eE".contains(std::mem::replace(&mut last, next)) && "+-".contains(next);
            !(next.is_ascii_alphanumeric() || "._".contains(next) || is_exponent)
        };
        let word = self.parser.take(rest.find(ends).unwrap_or(rest.len()));
        if number::truth(word).is_some() {
            return Ok(word.into());
        }
        if word.is_empty() || !self.skip("(") {
            self.parser.rest = rest;
            return self.unexpected();
        }
        let mut arguments = Vec::new();
        while !self.skip(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.part(true, Self::choice)?);
            spend(0)?;
        }
        self.if_live(|| function(word, &arguments))
    }
}

fn compare(left: &Value, right: &Value) -> Outcome<Ordering> {
    Ok(match (number::parse(left.text()?), number::parse(right.text()?)) {
        (Some(Number::Integer(x)), Some(Number::Integer(y))) => x.cmp(&y),
        (Some(x), Some(y)) => x.real().partial_cmp(&y.real()).unwrap_or(Ordering::Equal),
        _ => left.text()?.cmp(right.text()?),
    })
}

fn apply(operator: &str, left: &Value, right: &Value) -> Outcome {
    spend(left.text()?.len() + right.text()?.len())?;
    let holds = match operator {
        "eq" | "ne" => left.is(right.text()?) == (operator == "eq"),
        "in" | "ni" => texts(right.items()?)?.contains(&left.text()?) == (operator == "in"),
        "==" => compare(left, right)?.is_eq(),
        "!=" => compare(left, right)?.is_ne(),
        "<" => compare(left, right)?.is_lt(),
        "<=" => compare(left, right)?.is_le(),
        ">" => compare(left, right)?.is_gt(),
        ">=" => compare(left, right)?.is_ge(),
        _ => return arithmetic(operator, numeric(left)?, numeric(right)?),
    };
    Ok(holds.into())
}

fn arithmetic(operator: &str, left: Number, right: Number) -> Outcome {
    let (Number::Integer(x), Number::Integer(y)) = (left, right) else {
        let (x, y) = (left.real(), right.real());
        return match operator {
            "+" => real(x + y),
            "-" => real(x - y),
            "*" => real(x * y),
            "/" => real(x / y),
            "**" => real(x.powf(y)),
            _ => error(format!("{operator} takes integers")),
        };
    };
    // Division rounds down, so a remainder has the divisor's sign.
    let remainder = || x.checked_rem(y).map(|rest| if rest != 0 && (rest < 0) != (y < 0) { rest + y } else { rest });
    let places = u32::try_from(y).ok();
    integer(match operator {
        "/" | "%" if y == 0 => return error("an expression divides by zero"),
        "+" => x.checked_add(y),
        "-" => x.checked_sub(y),
        "*" => x.checked_mul(y),
        "/" => remainder().and_then(|rest| x.checked_sub(rest)?.checked_div(y)),
        "%" => remainder(),
        "**" if y < 0 => Some(if x.unsigned_abs() == 1 { x.pow((y & 1) as u32) } else { 0 }),
        "**" => places.and_then(|places| x.checked_pow(places)),
        "<<" => places.and_then(|places| x.checked_mul(2i64.checked_pow(places)?)),
        ">>" => places.map(|places| x >> places.min(i64::BITS - 1)),
        "&" => Some(x & y),
        "|" => Some(x | y),
        _ => Some(x ^ y),
    })
}

/// The last digit of a power or a logarithm may differ between machines, but times are rounded far above it.
fn function(name: &str, arguments: &[Value]) -> Outcome {
    let numbers: Vec<Number> = arguments.iter().map(numeric).collect::<Outcome<_>>()?;
    let whole = |real: f64| integer((real.abs() < i64::MAX as f64).then_some(real as i64));
    match (name, &numbers[..]) {
        ("min", &[x, ..]) => Ok(written(numbers.iter().fold(x, |x, &y| if y.real() < x.real() { y } else { x }))),
        ("max", &[x, ..]) => Ok(written(numbers.iter().fold(x, |x, &y| if y.real() > x.real() { y } else { x }))),
        ("abs", [Number::Integer(x)]) => integer(x.checked_abs()),
        ("int" | "wide" | "entier" | "round", &[Number::Integer(x)]) => Ok(x.into()),
        ("int" | "wide" | "entier", [x]) => whole(x.real()),
        ("round", [x]) => whole(x.real().round()),
        ("bool", [x]) => Ok((x.real() != 0.0).into()),
        ("double", [x]) => real(x.real()),
        ("abs", [x]) => real(x.real().abs()),
        ("floor", [x]) => real(x.real().floor()),
        ("ceil", [x]) => real(x.real().ceil()),
        ("sqrt", [x]) => real(x.real().sqrt()),
        ("exp", [x]) => real(x.real().exp()),
        ("log", [x]) => real(x.real().ln()),
        ("log10", [x]) => real(x.real().log10()),
        ("sin", [x]) => real(x.real().sin()),
        ("cos", [x]) => real(x.real().cos()),
        ("pow", [x, y]) => real(x.real().powf(y.real())),
        ("fmod", [x, y]) => real(x.real() % y.real()),
        _ => error(format!("there is no function {} of these arguments", quoted(name))),
    }
}
