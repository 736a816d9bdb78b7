//! A user's text in a shell command that stands in a comment.

use std::ffi::OsStr;

/// `--name value`, which a shell and then the command read back as it is.
pub fn flag(name: &str, value: &OsStr) -> String {
    let bytes = value.as_encoded_bytes();
    let word = match value
        .to_str()
        .filter(|text| !text.contains(|c: char| c.is_control() || c.is_whitespace() && c != ' '))
    {
        Some(text) if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./,".contains(c)) => {
            text.to_string()
        }
        Some(text) => format!("'{}'", text.replace('\'', r"'\''")),
        // Nothing in it can end the comment.
        None => format!("$'{}'", bytes.escape_ascii()),
    };
    format!("--{name}{}{word}", if bytes.starts_with(b"-") { '=' } else { ' ' })
}
