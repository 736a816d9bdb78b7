//! `string`, `regexp` and `regsub`.

use std::ops::Range;

use adder_base::quoted;
use regex_lite::Captures;

use super::interpreter::Interpreter;
use super::lists::{flags, index, range};
use super::meter::{self, spend};
use super::number;
use super::patterns::{Pattern, Style, regex, spend_on};
use super::stop::{error, wrong_arguments};
use super::value::{Outcome, Value, join, texts};

fn is_of_class(class: &str, text: &str) -> Outcome<bool> {
    Ok(match class {
        "integer" | "entier" | "wideinteger" => matches!(number::parse(text), Some(number::Number::Integer(_))),
        "double" => number::parse(text).is_some(),
        "boolean" => number::truth(text).is_some(),
        "true" | "false" => number::truth(text) == Some(class == "true"),
        "digit" => text.chars().all(|c| c.is_ascii_digit()),
        "alpha" => text.chars().all(char::is_alphabetic),
        "alnum" => text.chars().all(char::is_alphanumeric),
        "space" => text.chars().all(char::is_whitespace),
        _ => return error(format!("string is {} is not supported", quoted(class))),
    })
}

fn mapped(pairs: &[&str], mut rest: &str) -> Outcome {
    let (mut text, keys) = (String::new(), pairs.iter().step_by(2).map(|key| key.len() + 1).sum());
    while let Some(next) = rest.chars().next() {
        spend(keys).and(meter::reserve(text.len()))?;
        let pair = pairs.chunks_exact(2).find(|pair| !pair[0].is_empty() && rest.starts_with(pair[0]));
        let (taken, put) = pair.map_or((next.len_utf8(), &rest[..next.len_utf8()]), |pair| (pair[0].len(), pair[1]));
        text += put;
        rest = &rest[taken..];
    }
    Ok(text.into())
}

fn string(verb: &str, values: &[Value]) -> Outcome {
    let words = texts(values)?;
    let length = |text: &str| text.chars().count();
    let part = |text: &str, part: Range<usize>| text.chars().take(part.end).skip(part.start).collect::<String>();
    let place = |text: &str, byte: Option<usize>| byte.map_or(-1, |byte| length(&text[..byte]) as i64);
    Ok(match (verb, &words[..]) {
        ("length", [text]) => length(text).into(),
        ("tolower", [text]) => text.to_lowercase().into(),
        ("toupper", [text]) => text.to_uppercase().into(),
        ("reverse", [text]) => text.chars().rev().collect::<String>().into(),
        ("cat", _) => join(&words, "")?,
        ("index", [text, _]) => part(text, range(&values[1], &values[1], length(text))?).into(),
        ("range", [text, _, _]) => part(text, range(&values[1], &values[2], length(text))?).into(),
        ("replace", [text, _, _, put @ ..]) => match range(&values[1], &values[2], length(text))? {
            out if out.is_empty() => values[0].clone(),
            out => (part(text, 0..out.start) + &put.concat() + &part(text, out.end..usize::MAX)).into(),
        },
        ("equal" | "compare", [x, y] | ["-nocase", x, y]) => {
            let order = if words.len() == 3 { x.to_lowercase().cmp(&y.to_lowercase()) } else { x.cmp(y) };
            if verb == "equal" { order.is_eq().into() } else { (order as i64).into() }
        }
        ("match", [pattern, text] | ["-nocase", pattern, text]) => {
            Pattern::new(pattern, Style::Glob, words.len() == 3)?.matches(text)?.into()
        }
        ("first", [needle, text] | [needle, text, _]) => {
            let start = values.get(2).map_or(Ok(0), |start| index(start, length(text) as i64 - 1))?;
            let start = part(text, 0..usize::try_from(start).unwrap_or(0)).len();
            place(text, text[start..].find(needle).filter(|_| !needle.is_empty()).map(|byte| start + byte)).into()
        }
        ("last", [needle, text]) => place(text, text.rfind(needle).filter(|_| !needle.is_empty())).into(),
        ("map", [_, text]) => mapped(&texts(values[0].items()?)?, text)?,
        ("repeat", [text, _]) => {
            let count = usize::try_from(values[1].integer()?).unwrap_or(0);
            meter::reserve(count.saturating_mul(text.len())).map(|()| text.repeat(count))?.into()
        }
        ("trim" | "trimleft" | "trimright", [text] | [text, _]) => {
            let marks = words.get(1).unwrap_or(&" \t\n\r");
            spend(text.len().saturating_mul(marks.len()))?;
            let text = if verb == "trimright" { text } else { text.trim_start_matches(|c| marks.contains(c)) };
            if verb == "trimleft" { text } else { text.trim_end_matches(|c| marks.contains(c)) }.into()
        }
        ("is", [class, text] | [class, "-strict", text]) => {
            (if text.is_empty() { words.len() == 2 } else { is_of_class(class, text)? }).into()
        }
        _ => return error(format!("string {} with these arguments is not supported", quoted(verb))),
    })
}

/// The flags, and the arguments after them.
fn split_flags(arguments: &[Value]) -> (&[Value], &[Value]) {
    let is_flag = |word: &&Value| !word.is("--") && word.text().is_ok_and(|word| word.starts_with('-'));
    let (given, rest) = arguments.split_at(arguments.iter().take_while(is_flag).count());
    (given, if rest.first().is_some_and(|word| word.is("--")) { &rest[1..] } else { rest })
}

fn matches<'t>(pattern: &Value, text: &'t str, has: impl Fn(&str) -> bool) -> Outcome<Vec<Captures<'t>>> {
    let regex = regex(pattern.text()?, has("-nocase"))?;
    spend_on(&regex, text)?;
    // Each further search may read all that is left.
    let paid =
        |groups: Captures<'t>| spend(meter::COMMAND * groups.len() + text.len() - whole(&groups).end).map(|()| groups);
    regex.captures_iter(text).take(if has("-all") { usize::MAX } else { 1 }).map(paid).collect()
}

fn whole(groups: &Captures) -> Range<usize> {
    groups.get(0).map_or(0..0, |whole| whole.range())
}

/// Empty for one that took no part.
fn group<'t>(groups: &Captures<'t>, number: usize) -> &'t str {
    groups.get(number).map_or("", |group| group.as_str())
}

fn replacement(template: &str, groups: &Captures, result: &mut String) -> Outcome<()> {
    let mut rest = template.chars().peekable();
    while let Some(next) = rest.next() {
        match (next, rest.next_if(|&after| next == '\\' && matches!(after, '0'..='9' | '&' | '\\'))) {
            ('&', _) => *result += group(groups, 0),
            (_, Some(digit @ '0'..='9')) => *result += group(groups, digit as usize - '0' as usize),
            (_, escaped) => result.push(escaped.unwrap_or(next)),
        }
        spend(meter::ITEM).and(meter::reserve(result.len()))?;
    }
    Ok(())
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    spend(texts(arguments)?.iter().map(|word| word.len()).sum())?;
    match (command, split_flags(arguments)) {
        ("string", ([], [verb, rest @ ..])) => string(verb.text()?, rest),
        ("regexp", (given, [pattern, text, names @ ..])) => {
            let has = flags(command, given, &["-nocase", "-all", "-inline"])?;
            let all = matches(pattern, text.text()?, &has)?;
            all.last().map(|last| this.write_each(names, (0..).map(|own| group(last, own).into()))).transpose()?;
            let groups = all.iter().flat_map(|groups| (0..groups.len()).map(|own| group(groups, own)));
            if has("-inline") { Value::list(groups) } else { Ok(all.len().into()) }
        }
        ("regsub", (given, [pattern, text, template, names @ ..])) if names.len() < 2 => {
            let (text, mut result, mut end) = (text.text()?, String::new(), 0);
            let all = matches(pattern, text, flags(command, given, &["-nocase", "-all"])?)?;
            for groups in &all {
                result += &text[std::mem::replace(&mut end, whole(groups).end)..whole(groups).start];
                replacement(template.text()?, groups, &mut result)?;
            }
            let result = Value::from(result + &text[end..]);
            names.first().map_or(Ok(result.clone()), |name| this.write(name.text()?, result).map(|_| all.len().into()))
        }
        _ => wrong_arguments(command),
    }
}
