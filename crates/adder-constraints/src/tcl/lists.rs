//! The commands on lists.

use std::ops::Range;

use adder_base::quoted;

use super::interpreter::Interpreter;
use super::meter::spend;
use super::patterns::{Pattern, Style};
use super::stop::{error, wrong_arguments};
use super::value::{Outcome, Value, join, texts};

/// `3`, `end`, `end-1` or `2+1`, where `end` is `last`.
pub(super) fn index(value: &Value, last: i64) -> Outcome<i64> {
    spend(value.text()?.len())?;
    let text = value.text()?.trim();
    let (base, offset) = text.split_at(text.rfind(['+', '-']).filter(|&sign| sign > 0).unwrap_or(text.len()));
    let base = if base == "end" { Some(last) } else { base.parse().ok() };
    let sum = base.and_then(|base| base.checked_add(if offset.is_empty() { 0 } else { offset.parse().ok()? }));
    sum.map_or_else(|| error(format!("{} is no index", quoted(text))), Ok)
}

/// From `first` to `last`, as far as `length` goes.
pub(super) fn range(first: &Value, last: &Value, length: usize) -> Outcome<Range<usize>> {
    let (length, end) = (length as i64, length as i64 - 1);
    let start = index(first, end)?.clamp(0, length);
    Ok(start as usize..index(last, end)?.saturating_add(1).clamp(start, length) as usize)
}

fn item(list: &Value, place: &Value) -> Outcome {
    let items = list.items()?;
    let place = usize::try_from(index(place, items.len() as i64 - 1)?).ok();
    Ok(place.and_then(|place| items.get(place)).cloned().unwrap_or_default())
}

fn spliced(items: &[Value], out: Range<usize>, put: &[Value]) -> Outcome {
    Value::list_of(items[..out.start].iter().chain(put).chain(&items[out.end..]))
}

/// Refuses a flag that is not among `known`, and gives a test for each that is.
pub(super) fn flags<'v>(command: &str, given: &'v [Value], known: &[&str]) -> Outcome<impl Fn(&str) -> bool + use<'v>> {
    match texts(given)?.into_iter().find(|flag| !known.contains(flag)) {
        Some(flag) => error(format!("{command} with {} is not supported", quoted(flag))),
        None => Ok(|flag: &str| given.iter().any(|own| own.is(flag))),
    }
}

fn search(given: &[Value], list: &Value, pattern: &Value) -> Outcome {
    let has = flags("lsearch", given, &["-exact", "-glob", "-regexp", "-all", "-inline", "-not", "-nocase", "-ascii"])?;
    let style = [("-exact", Style::Exact), ("-regexp", Style::Regular)].into_iter().find(|(flag, _)| has(flag));
    let pattern = Pattern::new(pattern.text()?, style.map_or(Style::Glob, |(_, style)| style), has("-nocase"))?;
    let (mut found, is_negated, is_inline, wants_all) = (Vec::new(), has("-not"), has("-inline"), has("-all"));
    for (place, item) in list.items()?.iter().enumerate() {
        if pattern.matches(item.text()?)? != is_negated {
            found.push(if is_inline { item.clone() } else { place.into() });
            if !wants_all {
                return Ok(found.remove(0));
            }
        }
    }
    if wants_all || is_inline { Value::list_of(&found) } else { Ok((-1i64).into()) }
}

/// Sorts as `-dictionary` does: without case, and runs of digits by their value.
fn dictionary_key(text: &str) -> String {
    let bytes = text.as_bytes().chunk_by(|x, y| x.is_ascii_digit() == y.is_ascii_digit());
    let part = |run: &[u8]| match String::from_utf8_lossy(run) {
        digits if run[0].is_ascii_digit() => format!("{digits:0>20}"),
        letters => letters.to_lowercase(),
    };
    bytes.map(part).collect()
}

fn sort<'v>(mut given: Vec<Value>, list: &'v Value) -> Outcome {
    let by = given.iter().position(|flag| flag.is("-index")).filter(|&place| place + 1 < given.len());
    let by = by.and_then(|place| given.drain(place..place + 2).next_back());
    let known = ["-ascii", "-dictionary", "-integer", "-real", "-increasing", "-decreasing", "-unique", "-nocase"];
    let has = flags("lsort", &given, &known)?;
    // A comparison for each item on each of some twenty levels.
    spend((20 * list.text()?.len()).saturating_add(given.len() * list.items()?.len()))?;
    let keyed = |own: &'v Value| {
        let key = by.as_ref().map_or_else(|| Ok(own.clone()), |by| item(own, by))?;
        Ok(match key.text()? {
            _ if has("-integer") || has("-real") => (key.real()?, String::new(), own),
            text if has("-dictionary") => (0.0, dictionary_key(text), own),
            text => (0.0, if has("-nocase") { text.to_lowercase() } else { text.to_string() }, own),
        })
    };
    let mut items: Vec<(f64, String, &Value)> = list.items()?.iter().map(keyed).collect::<Outcome<_>>()?;
    let is_decreasing = has("-decreasing");
    items.sort_by(|x, y| {
        let (x, y) = if is_decreasing { (y, x) } else { (x, y) };
        x.0.total_cmp(&y.0).then_with(|| x.1.cmp(&y.1))
    });
    if has("-unique") {
        items.dedup_by(|x, y| (x.0, &x.1) == (y.0, &y.1));
    }
    Value::list_of(items.into_iter().map(|(.., item)| item))
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    match (command, arguments) {
        ("list", _) => Value::list_of(arguments),
        ("llength", [list]) => Ok(list.items()?.len().into()),
        ("lindex", [list, places @ ..]) => places.iter().try_fold(list.clone(), |list, place| item(&list, place)),
        ("lrange", [list, first, last]) => Value::list_of(&list.items()?[range(first, last, list.items()?.len())?]),
        ("lreplace", [list, first, last, put @ ..]) => {
            spliced(list.items()?, range(first, last, list.items()?.len())?, put)
        }
        ("linsert", [list, place, put @ ..]) => {
            let length = list.items()?.len() as i64;
            let place = index(place, length)?.clamp(0, length) as usize;
            spliced(list.items()?, place..place, put)
        }
        ("lsearch", [given @ .., list, pattern]) => search(given, list, pattern),
        ("lsort", [given @ .., list]) => sort(given.to_vec(), list),
        ("lreverse", [list]) => Value::list_of(list.items()?.iter().rev()),
        ("lrepeat", [count, items @ ..]) => {
            let length = usize::try_from(count.integer()?).unwrap_or(0).saturating_mul(items.len());
            Value::list(texts(items)?.into_iter().cycle().take(length))
        }
        ("lassign", [list, names @ ..]) => {
            this.write_each(names, list.items()?.iter().cloned().chain(std::iter::repeat(Value::default())))?;
            Value::list_of(list.items()?.get(names.len()..).unwrap_or_default())
        }
        ("lset", [name, place, put]) => {
            let list = this.read(name.text()?)?;
            match range(place, place, list.items()?.len())? {
                out if out.is_empty() => error("lset is past the end of its list"),
                out => this.write(name.text()?, spliced(list.items()?, out, std::slice::from_ref(put))?),
            }
        }
        ("concat", _) => {
            let parts = texts(arguments)?;
            spend(parts.iter().map(|part| part.len()).sum())?;
            join(&Vec::from_iter(parts.into_iter().map(str::trim).filter(|part| !part.is_empty())), " ")
        }
        ("join", [list] | [list, _]) => join(&texts(list.items()?)?, arguments.get(1).map_or(Ok(" "), Value::text)?),
        ("split", [text] | [text, _]) => match (text.text()?, arguments.get(1).map_or(Ok(" \t\n"), Value::text)?) {
            ("", _) => Ok(Value::default()),
            (text, "") => Value::list(text.chars().map(String::from)),
            (text, marks) => spend(text.len().saturating_mul(marks.len()))
                .and_then(|()| Value::list(text.split(|c| marks.contains(c)))),
        },
        _ => wrong_arguments(command),
    }
}
