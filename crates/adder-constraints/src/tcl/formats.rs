//! `format` and `scan`, for numbers and words.

use adder_base::quoted;

use super::interpreter::Interpreter;
use super::meter::{self, spend};
use super::stop::{error, wrong_arguments};
use super::value::{Outcome, Value};

/// What follows a `%`.
struct Field<'a> {
    flags: &'a str,
    /// 0 where it has none.
    width: u8,
    precision: Option<u8>,
    kind: char,
}

fn field<'a>(rest: &mut &'a str) -> Outcome<Field<'a>> {
    let whole = *rest;
    let mut take = |belongs: fn(char) -> bool| {
        let (taken, after) = rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
        *rest = after;
        taken
    };
    let (flags, width) = (take(|c| "-+0 *".contains(c)), take(|c| c.is_ascii_digit()));
    let (point, precision, _long) = (take(|c| c == '.'), take(|c| c.is_ascii_digit()), take(|c| c == 'l'));
    let kind = rest.chars().next().filter(|kind| "%sdixXbfeg".contains(*kind));
    let (Some(kind), Ok(width), Ok(precision)) = (kind, format!("0{width}").parse(), format!("0{precision}").parse())
    else {
        return error(format!("the field at {} is not supported", quoted(whole)));
    };
    *rest = &rest[1..];
    Ok(Field { flags, width, precision: (!point.is_empty()).then_some(precision), kind })
}

impl Field<'_> {
    fn write(&self, value: &Value) -> Outcome<String> {
        const DEFAULT_DIGITS: u8 = 6;
        let digits = usize::from(self.precision.unwrap_or(DEFAULT_DIGITS));
        let text = match self.kind {
            's' => value.text()?.chars().take(self.precision.map_or(usize::MAX, usize::from)).collect(),
            'x' => format!("{:x}", value.integer()?),
            'X' => format!("{:X}", value.integer()?),
            'b' => format!("{:b}", value.integer()?),
            'f' => format!("{:.digits$}", value.real()?),
            'e' => format!("{:.digits$e}", value.real()?),
            'g' => Value::from(format!("{:.*e}", digits.max(1) - 1, value.real()?)).real()?.to_string(),
            _ => value.integer()?.to_string(),
        };
        let (sign, body) = match text.strip_prefix('-') {
            _ if self.kind == 's' => ("", text.as_str()),
            Some(body) => ("-", body),
            None => (if self.flags.contains('+') { "+" } else { "" }, text.as_str()),
        };
        let room = usize::from(self.width).saturating_sub(sign.len() + body.chars().count());
        Ok(match self.flags {
            flags if flags.contains('-') => format!("{sign}{body}{}", " ".repeat(room)),
            flags if flags.contains('0') => format!("{sign}{}{body}", "0".repeat(room)),
            _ => format!("{}{sign}{body}", " ".repeat(room)),
        })
    }

    /// `None` where the text has no such value.
    fn read(&self, text: &mut &str) -> Outcome<Option<Value>> {
        *text = text.trim_start();
        let belongs = |(place, c): &(usize, char)| match self.kind {
            _ if self.width > 0 && *place >= self.width.into() => false,
            's' => !c.is_whitespace(),
            'd' | 'i' => c.is_ascii_digit() || *place == 0 && "+-".contains(*c),
            _ => c.is_ascii_digit() || "+-.eE".contains(*c),
        };
        let (word, rest) = text.split_at(text.char_indices().find(|c| !belongs(c)).map_or(text.len(), |(end, _)| end));
        *text = rest;
        Ok(match self.kind {
            's' => (!word.is_empty()).then(|| word.into()),
            'd' | 'i' => word.parse::<i64>().ok().map(Value::from),
            'f' | 'e' | 'g' => word.parse::<f64>().ok().map(Value::from),
            kind => return error(format!("scan with %{kind} is not supported")),
        })
    }
}

fn format(mut rest: &str, values: &[Value]) -> Outcome {
    let (mut text, mut values) = (String::new(), values.iter());
    while let Some((plain, after)) = rest.split_once('%') {
        (rest, text) = (after, text + plain);
        text += &match field(&mut rest)? {
            Field { kind: '%', .. } => "%".to_string(),
            field => values.next().map_or_else(|| wrong_arguments("format"), |value| field.write(value))?,
        };
        spend(meter::COMMAND).and(meter::reserve(text.len()))?;
    }
    Ok((text + rest).into())
}

/// The values up to the first that does not fit.
fn scan(mut text: &str, mut rest: &str) -> Outcome<Vec<Value>> {
    let mut values = Vec::new();
    while let Some(next) = rest.chars().next() {
        rest = &rest[next.len_utf8()..];
        if next == '%' {
            let field = field(&mut rest)?;
            let Some(value) = field.read(&mut text)? else { break };
            values.extend((!field.flags.contains('*')).then_some(value));
            spend(meter::COMMAND)?;
        } else if next.is_whitespace() {
            text = text.trim_start();
        } else {
            let Some(after) = text.strip_prefix(next) else { break };
            text = after;
        }
    }
    Ok(values)
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    spend(super::value::texts(arguments)?.iter().map(|word| word.len()).sum())?;
    match (command, arguments) {
        ("format", [template, values @ ..]) => format(template.text()?, values),
        ("scan", [text, template]) => Value::list_of(&scan(text.text()?, template.text()?)?),
        ("scan", [text, template, names @ ..]) => {
            let values = scan(text.text()?, template.text()?)?;
            this.write_each(names, values.iter().cloned())?;
            Ok(values.len().into())
        }
        _ => wrong_arguments(command),
    }
}
