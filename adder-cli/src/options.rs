//! The circuit's options as flags, made from the runtime crate's one table of them.

use std::path::PathBuf;

use adder_runtime::__private::{Form, Key, Value};
use adder_runtime::Options;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};

pub fn args() -> impl Iterator<Item = Arg> {
    Key::ALL.iter().map(|&key| {
        let arg = Arg::new(key.name()).long(key.flag()).help(key.help().trim_end_matches('.')).help_heading("Circuit");
        // A negative number is a mistake that deserves a better message than "unknown flag".
        let numbers = |arg: Arg, name: &'static str| arg.value_name(name).allow_hyphen_values(true);
        match key.form() {
            Form::Flag => arg.action(ArgAction::SetTrue),
            Form::Count => numbers(arg, "N").value_parser(count),
            Form::Counts => numbers(arg, "N,N,...").value_parser(|text: &str| list(text, count)),
            Form::Time => numbers(arg, "TIME").value_parser(time),
            Form::Times => numbers(arg, "T0,T1,...").value_parser(|text: &str| list(text, time)),
            Form::TimeLists => {
                let help = "The arrival times of one operand of a sum; give the flag once for each";
                numbers(arg, "T0,T1,...")
                    .value_parser(|text: &str| list(text, time))
                    .action(ArgAction::Append)
                    .help(help)
            }
            Form::Word(words) => {
                let values = words.iter().map(|&word| PossibleValue::new(word.replace('_', "-")).alias(word));
                arg.value_name("NAME").value_parser(PossibleValuesParser::new(values)).help(format!(
                    "{} [default: {}]",
                    key.help().trim_end_matches('.'),
                    words[0]
                ))
            }
            Form::Path => arg.value_name("FILE").value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath),
            Form::Names => arg.value_name("NAME,NAME").value_delimiter(','),
        }
    })
}

fn count(text: &str) -> Result<usize, String> {
    match text.trim().parse::<usize>() {
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(usize::MAX),
        parsed => parsed.map_err(|_| format!("{text:?} is no positive whole number")),
    }
}

fn time(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| format!("{text:?} is no number"))
}

/// Takes the brackets of a list that was copied from a macro.
fn list<T>(text: &str, element: fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
    let text = text.trim();
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text).trim_end();
    let parse = |(index, item)| element(item).map_err(|why| format!("entry {index}, counted from 0: {why}"));
    text.strip_suffix(',').unwrap_or(text).split(',').enumerate().map(parse).collect()
}

pub fn read(matches: &ArgMatches) -> Options {
    let given = |key: &Key| matches.value_source(key.name()) == Some(ValueSource::CommandLine);
    let value = |key: Key| {
        let id = key.name();
        Some(match key.form() {
            Form::Flag => Value::Flag(true),
            Form::Count => Value::Count(*matches.get_one(id)?),
            Form::Counts => Value::Counts(matches.get_one(id).cloned()?),
            Form::Time => Value::Time(*matches.get_one(id)?),
            Form::Times => Value::Times(matches.get_one(id).cloned()?),
            Form::TimeLists => Value::TimeLists(matches.get_many(id)?.cloned().collect()),
            Form::Word(words) => {
                let typed = matches.get_one::<String>(id)?.replace('-', "_");
                Value::Word(words.iter().find(|&&word| word == typed)?)
            }
            Form::Path => Value::Path(matches.get_one(id).cloned()?),
            Form::Names => Value::Names(matches.get_many(id)?.cloned().collect()),
        })
    };
    let values = Key::ALL.iter().copied().filter(given).filter_map(|key| Some((key, value(key)?)));
    values.fold(Options::new(), |options, (key, value)| options.with(key, value))
}

/// Rewrites the macro keys in a message of the runtime crate as flags.
pub fn in_flags(message: &str) -> String {
    let is_option =
        |name: &str| Key::ALL.iter().any(|key| key.name() == name) || ["driver", "load", "dont_use"].contains(&name);
    let piece = |(index, piece): (usize, &str)| match piece.split(" = ").next() {
        Some(name) if index % 2 == 1 && is_option(name) => format!("--{}", piece.replace(" = ", " ").replace('_', "-")),
        _ => piece.to_string(),
    };
    message.split('`').enumerate().map(piece).collect::<Vec<_>>().join("`")
}
