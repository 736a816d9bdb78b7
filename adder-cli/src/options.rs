//! The circuit's options as flags, made from the runtime crate's one table of them.

use adder_constraints::Source;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::PathBuf;

use adder_runtime::front::Key;
use adder_runtime::{Form, Options, Value};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};

/// Starts the id of a port's flag, which may be spelled as a key is.
const PORT_MARK: char = ':';
/// Longer than any list that is taken, so that the check for its length can say so.
const MAX_REPEAT: usize = 1 << 21;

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
                let default = if key == Key::Fpga { String::new() } else { format!(" [default: {}]", words[0]) };
                let help = format!("{}{default}", key.help().trim_end_matches('.'));
                arg.value_name("NAME").value_parser(PossibleValuesParser::new(values)).help(help)
            }
            Form::Path => arg.value_name("FILE").value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath),
            Form::Names => arg.value_name("NAME,NAME").value_delimiter(','),
            Form::Text => arg.value_name("TEXT").help(key.help().trim_end_matches('.').replace('`', "'")),
            Form::CountOrAuto => numbers(arg, "N|auto").value_parser(|text: &str| match text.trim() {
                Form::AUTO => Ok(Value::Word(Form::AUTO)),
                _ => count(text).map(Value::Count).map_err(|why| format!("{why}, nor {}", Form::AUTO)),
            }),
        }
    })
}

/// The flags such as `--arrivals-x` among `words`, which have the names of the user's ports, and
/// a sample of each kind for the help.
pub fn port_args(words: &[OsString]) -> Vec<Arg> {
    let flags = words.iter().filter_map(|word| word.to_str()?.strip_prefix("--")?.split('=').next());
    let is_own = |flag: &&str| Key::ALL.iter().all(|key| key.flag() != *flag) && port_of(flag).is_some();
    let samples = [
        ("arrivals-NAME", "The arrival times of the input NAME"),
        ("required-NAME", "The deadlines of the output NAME"),
    ];
    let flags: BTreeSet<&str> = flags.filter(is_own).chain(samples.map(|sample| sample.0)).collect();
    let arg = |flag: &str| {
        let arg = Arg::new(format!("{PORT_MARK}{flag}"))
            .long(flag.to_string())
            .value_name("T0,T1,...")
            .allow_hyphen_values(true);
        let arg = arg.value_parser(|text: &str| list(text, time)).help_heading("Circuit");
        match samples.iter().find(|sample| sample.0 == flag) {
            Some(sample) => arg.help(sample.1),
            None => arg.hide(true),
        }
    };
    flags.into_iter().map(arg).collect()
}

fn port_of(flag: &str) -> Option<(Key, String)> {
    Key::with_port(&flag.replace('-', "_")).map(|(key, port)| (key, port.to_string()))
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

/// Takes a list that was copied from a macro too: `[x, y]` or `[x; count]`.
fn list<T: Clone>(text: &str, element: fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
    let text = text.trim();
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text).trim_end();
    if let Some((item, repeats)) = text.split_once(';') {
        return Ok(vec![element(item)?; count(repeats)?.min(MAX_REPEAT)]);
    }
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
            Form::Path => Value::File(Source { path: matches.get_one(id).cloned()?, bytes: None }),
            Form::Names => Value::Names(matches.get_many(id)?.cloned().collect()),
            Form::Text => Value::Text(matches.get_one(id).cloned()?),
            Form::CountOrAuto => matches.get_one(id).cloned()?,
        })
    };
    let values = Key::ALL.iter().copied().filter(given).filter_map(|key| Some((key, value(key)?)));
    let options = values.fold(Options::new(), |options, (key, value)| options.with(key, value));
    let named =
        |id: &clap::Id| Some((port_of(id.as_str().strip_prefix(PORT_MARK)?)?, matches.get_one(id.as_str()).cloned()?));
    matches.ids().filter_map(named).fold(options, |options, ((key, port), times)| options.with_port(key, port, times))
}

/// Rewrites the macro keys in a message of the runtime crate as flags.
pub fn in_flags(message: &str) -> String {
    const OTHERS: &str = "driver load dont_use sdc period reset ignore_initial time_limit memory_limit";
    let is_option =
        |name: &str| Key::ALL.iter().any(|key| key.name() == name) || OTHERS.split(' ').any(|own| own == name);
    let piece = |(index, piece): (usize, &str)| match piece.split(" = ").next() {
        Some(name) if index % 2 == 1 && is_option(name) => format!("--{}", piece.replace(" = ", " ").replace('_', "-")),
        Some(name) if index % 2 == 1 && Key::with_port(name).is_some() => format!("--{}", name.replacen('_', "-", 1)),
        _ => piece.to_string(),
    };
    message.split('`').enumerate().map(piece).collect::<Vec<_>>().join("`")
}
