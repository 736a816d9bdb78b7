//! The circuit's options as flags, made from the runtime crate's one table of them.

use std::collections::BTreeSet;
use std::ffi::OsString;

use adder_constraints::Source;
use adder_runtime::Options;
use adder_runtime::front::{Form, Key, Name, Value};
use clap::builder::{BoolValueParser, PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, ValueHint};

/// Longer than any list that is taken, so that the check for its length can say so.
const MAX_REPEAT: usize = 1 << 21;

/// For the help, which cannot know the user's ports.
const SAMPLES: [(&str, &str); 2] =
    [("arrivals-NAME", "The arrival times of the input NAME"), ("required-NAME", "The deadlines of the output NAME")];

/// A flag for each key, and those such as `--arrivals-x` among `words`. Each has its spelling for its id.
pub fn args(words: &[OsString]) -> impl Iterator<Item = Arg> {
    let flags = words.iter().filter_map(|word| word.to_str()?.strip_prefix("--")?.split('=').next());
    let flags: BTreeSet<&str> =
        flags.chain(SAMPLES.map(|sample| sample.0)).filter(|flag| key_of(flag).is_none()).collect();
    let for_port = |flag: &str| {
        let arg = arg(name_of(flag)?.key).id(flag.to_string()).long(flag.to_string());
        Some(SAMPLES.iter().find(|sample| sample.0 == flag).map_or(arg.clone().hide(true), |sample| arg.help(sample.1)))
    };
    let keys = Key::ALL.iter().copied().filter(|&key| key != Key::Netlist);
    keys.map(arg).chain(flags.into_iter().filter_map(for_port))
}

fn key_of(flag: &str) -> Option<Key> {
    Key::ALL.iter().copied().find(|&key| Name::from(key).flag() == flag)
}

fn name_of(flag: &str) -> Option<Name> {
    key_of(flag).map(Name::from).or_else(|| Name::with_port(&flag.replace('-', "_")))
}

/// It parses to a `Value`; where it may be repeated or is split, to the elements of one.
pub fn arg(key: Key) -> Arg {
    let (flag, default) = (Name::from(key).flag(), key.default_word().map(|word| format!(" [default: {word}]")));
    let help = key.help().trim_end_matches('.').replace('`', "'") + &default.unwrap_or_default();
    let arg = Arg::new(&flag).long(flag).help(help).help_heading("Circuit");
    let of_form = |form: Form, name| arg.clone().value_name(name).value_parser(move |text: &str| parse(form, text));
    // A negative number is a mistake that deserves a better message than "unknown flag".
    let numbers = |form: Form, name| of_form(form, name).allow_hyphen_values(true);
    match key.form() {
        Form::Flag => arg.action(ArgAction::SetTrue).value_parser(BoolValueParser::new().map(Value::Flag)),
        Form::Count => numbers(Form::Count, "N"),
        Form::CountOrAuto => numbers(Form::CountOrAuto, "N|auto"),
        Form::Counts => numbers(Form::Counts, "N,N,..."),
        Form::Time => numbers(Form::Time, "TIME"),
        Form::Times => numbers(Form::Times, "T0,T1,..."),
        Form::TimeLists => numbers(Form::Times, "T0,T1,...")
            .action(ArgAction::Append)
            .help("The arrival times of one operand of a sum; give the flag once for each"),
        Form::Text => of_form(Form::Text, "TEXT"),
        Form::Names => of_form(Form::Text, "NAME,NAME").value_delimiter(','),
        Form::Word(words) => {
            let values = words.iter().map(|&word| PossibleValue::new(word.replace('_', "-")).alias(word));
            let word = |text: String| {
                words.iter().copied().find(|word| *word == text.replace('-', "_")).ok_or("no such choice")
            };
            arg.value_name("NAME").value_parser(PossibleValuesParser::new(values).try_map(word).map(Value::Word))
        }
        Form::Path => {
            let parser = PathBufValueParser::new().map(|path| Value::File(Source { path, bytes: None }));
            arg.value_name("FILE").value_parser(parser).value_hint(ValueHint::FilePath)
        }
    }
}

fn parse(form: Form, text: &str) -> Result<Value, String> {
    match form {
        Form::Count => count(text).map(Value::Count),
        Form::CountOrAuto if text.trim() == Form::AUTO => Ok(Value::Word(Form::AUTO)),
        Form::CountOrAuto => count(text).map(Value::Count).map_err(|why| format!("{why}, nor {}", Form::AUTO)),
        Form::Time => text.trim().parse().map(Value::Time).map_err(|_| format!("{text:?} is no number")),
        _ => form.element().map_or(Ok(Value::Text(text.to_string())), |element| list(form, element, text.trim())),
    }
}

fn count(text: &str) -> Result<usize, String> {
    match text.trim().parse::<usize>() {
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(usize::MAX),
        parsed => parsed.map_err(|_| format!("{text:?} is no positive whole number")),
    }
}

/// Takes a list that was copied from a macro too: `[x, y]` or `[x; count]`.
fn list(form: Form, element: Form, text: &str) -> Result<Value, String> {
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text).trim_end();
    if let Some((item, repeats)) = text.split_once(';') {
        return Ok(form.list(std::iter::repeat_n(parse(element, item)?, count(repeats)?.min(MAX_REPEAT))));
    }
    let entry = |(index, item)| parse(element, item).map_err(|why| format!("entry {index}, counted from 0: {why}"));
    let entries = text.strip_suffix(',').unwrap_or(text).split(',').enumerate().map(entry);
    Ok(form.list(entries.collect::<Result<Vec<_>, _>>()?))
}

pub fn read(matches: &ArgMatches) -> Options {
    let setting = |id: &clap::Id| {
        let name = name_of(id.as_str())?;
        let (form, mut values) = (name.key.form(), matches.get_many::<Value>(id.as_str())?.cloned());
        Some((name, if [Form::TimeLists, Form::Names].contains(&form) { form.list(values) } else { values.next()? }))
    };
    matches.ids().filter_map(setting).fold(Options::new(), |options, (name, value)| options.with(name, value))
}
