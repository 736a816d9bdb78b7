//! `dict`, on lists of keys and values in turn.

use adder_base::quoted;

use super::interpreter::Interpreter;
use super::meter::{self, spend};
use super::stop::{error, wrong_arguments};
use super::value::{Outcome, Value, texts};

/// Each key once, in its first place and with its last value.
fn entries(items: &[Value]) -> Outcome<Vec<Value>> {
    if !items.len().is_multiple_of(2) {
        return error("a dict lacks the value of its last key");
    }
    let (mut places, mut entries) = (std::collections::BTreeMap::new(), Vec::new());
    for pair in items.chunks(2) {
        spend(meter::COMMAND + pair[0].text()?.len())?;
        let place = *places.entry(pair[0].text()?).or_insert(entries.len());
        entries.splice(place..(place + 2).min(entries.len()), pair.iter().cloned());
    }
    Ok(entries)
}

fn get(dictionary: &Value, keys: &[Value]) -> Outcome<Option<Value>> {
    let mut value = dictionary.clone();
    for key in texts(keys)? {
        spend(value.text()?.len() + key.len())?;
        let found = value.items()?.chunks_exact(2).rfind(|pair| pair[0].is(key)).map(|pair| pair[1].clone());
        let Some(found) = found else { return Ok(None) };
        value = found;
    }
    Ok(Some(value))
}

fn with(dictionary: &Value, keys: &[Value], mut value: Value) -> Outcome {
    for (depth, key) in keys.iter().enumerate().rev() {
        let outer = get(dictionary, &keys[..depth])?.unwrap_or_default();
        value = Value::list_of(&entries(&[outer.items()?, &[key.clone(), value]].concat())?)?;
    }
    Ok(value)
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    let Some((verb, arguments)) = arguments.split_first() else { return wrong_arguments(command) };
    let column = |all: &Value, first: usize| Value::list_of(entries(all.items()?)?.iter().skip(first).step_by(2));
    match (verb.text()?, arguments) {
        ("create", _) => Value::list_of(&entries(arguments)?),
        ("get", [dictionary, keys @ ..]) => get(dictionary, keys)?.map_or_else(|| error("a dict has no such key"), Ok),
        ("exists", [dictionary, keys @ ..]) => Ok(get(dictionary, keys)?.is_some().into()),
        ("size", [dictionary]) => Ok((entries(dictionary.items()?)?.len() / 2).into()),
        ("keys", [dictionary]) => column(dictionary, 0),
        ("values", [dictionary]) => column(dictionary, 1),
        ("for", [names, dictionary, body]) => {
            let pairs = dictionary.items().and_then(|items| Value::list_of(&entries(items)?));
            let pairs = pairs.or_else(|stop| this.recover(stop))?;
            this.for_each(&[names.clone(), pairs], body, false)
        }
        ("set", [name, keys @ .., value]) if !keys.is_empty() => {
            let old = this.look_up(name.text()?)?.unwrap_or_default();
            this.write(name.text()?, with(&old, keys, value.clone())?)
        }
        (verb, _) => error(format!("dict {} with these arguments is not supported", quoted(verb))),
    }
}
