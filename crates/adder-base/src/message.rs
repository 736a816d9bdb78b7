//! Text for the user that names options: as keys in a macro and at run time, and as flags in the command.

use std::fmt;
use std::ops::Deref;

/// A string converts into it and is then shown as it is, so a user's own text is never taken for an option.
/// [`message!`](crate::message!) joins such text with the options that it names. As a `str` it has their keys.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    keys: Box<str>,
    flags: Box<str>,
    options: Box<[&'static str]>,
}

/// Like `format!`, but each `{}` takes a [`Message`]: `message!("is {time}; give {}", option("gate_delay"))`.
#[macro_export]
macro_rules! message {
    ($format:literal $(, $part:expr)* $(,)?) => { $crate::message!(@ $format [] $($part),*) };
    (@ $format:literal [$($part:ident)*] $next:expr $(, $rest:expr)*) => {{
        let part = $crate::Message::from($next);
        $crate::message!(@ $format [$($part)* part] $($rest),*)
    }};
    (@ $format:literal [$($part:ident)*]) => {
        $crate::Message::joined(format!($format $(, $part)*), format!($format $(, $part.in_flags())*), &[$(&$part),*])
    };
}

/// `max_delay`, or `--max-delay`.
pub fn option(key: &'static str) -> Message {
    Message::naming(key, "", "")
}

/// `op = add_sub`, or `--op add-sub`.
pub fn setting(key: &'static str, value: impl fmt::Display) -> Message {
    Message::naming(key, &format!(" = {value}"), &format!(" {value}").replace('_', "-"))
}

/// `required_low_half`, or `--required-low_half`.
pub fn port_option(key: &'static str, port: &str) -> Message {
    Message::naming(key, &format!("_{port}"), &format!("-{port}"))
}

impl Message {
    fn naming(key: &'static str, after_key: &str, after_flag: &str) -> Self {
        let flags = format!("`--{}{after_flag}`", key.replace('_', "-")).into();
        Self { keys: format!("`{key}{after_key}`").into(), flags, options: [key].into() }
    }

    /// From both spellings of a text that holds `parts`.
    pub fn joined(keys: String, flags: String, parts: &[&Message]) -> Self {
        let options = parts.iter().flat_map(|part| &part.options).copied().collect();
        Self { keys: keys.into(), flags: flags.into(), options }
    }

    /// As the command shows it.
    pub fn in_flags(&self) -> &str {
        &self.flags
    }

    /// The keys of the options that it names.
    pub fn options(&self) -> &[&'static str] {
        &self.options
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(text: T) -> Self {
        let text: String = text.into();
        Self::joined(text.clone(), text, &[])
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.keys
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_have_two_spellings_and_other_text_has_one() {
        let (file, inner) =
            ("`width`.csv", message!("{} or {}", setting("op", "add_sub"), port_option("required", "y_0")));
        let whole = message!("{file}: {} needs {}", option("max_delay"), inner);
        assert_eq!(&*whole, "`width`.csv: `max_delay` needs `op = add_sub` or `required_y_0`");
        assert_eq!(whole.in_flags(), "`width`.csv: `--max-delay` needs `--op add-sub` or `--required-y_0`");
        assert_eq!(whole.options(), ["max_delay", "op", "required"]);
    }
}
