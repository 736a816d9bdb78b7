//! How a list is written as text.

use std::borrow::Cow;

use super::syntax::{closing_brace, escape};
use super::{Outcome, error};

fn is_space(character: char) -> bool {
    character.is_ascii_whitespace() || character == '\x0b'
}

/// Its items one by one, so that a long list takes no memory.
pub fn items(mut rest: &str) -> impl Iterator<Item = Outcome<Cow<'_, str>>> {
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_space);
        while let Some(continued) = rest.strip_prefix("\\\n") {
            rest = continued.trim_start_matches(is_space);
        }
        let first = (!rest.is_empty()).then(|| first_item(rest))?;
        rest = first.as_ref().map_or("", |(_, rest)| rest);
        Some(first.map(|(item, _)| item))
    })
}

fn first_item(text: &str) -> Outcome<(Cow<'_, str>, &str)> {
    let ends_item = |rest: &str| rest.is_empty() || rest.starts_with(is_space) || rest.starts_with("\\\n");
    let (item, rest) = if text.starts_with('{') {
        let Some(end) = closing_brace(text) else { return error("a list has a brace that is never closed") };
        (Cow::from(&text[1..end]), &text[end + 1..])
    } else {
        let is_quoted = text.starts_with('"');
        let (mut item, mut rest) = (Cow::from(""), &text[usize::from(is_quoted)..]);
        loop {
            let plain = rest.find(|c: char| c == '\\' || if is_quoted { c == '"' } else { is_space(c) });
            let (plain, after) = rest.split_at(plain.unwrap_or(rest.len()));
            item += plain;
            rest = after;
            if !rest.starts_with('\\') || !is_quoted && ends_item(rest) {
                break;
            }
            let (character, length) = escape(rest);
            item.to_mut().push(character);
            rest = &rest[length..];
        }
        match rest.strip_prefix('"') {
            None if is_quoted => return error("a list has a quote that is never closed"),
            unquoted => (item, unquoted.unwrap_or(rest)),
        }
    };
    if ends_item(rest) { Ok((item, rest)) } else { error("a list has more right after a closing brace or quote") }
}

/// Adds one item.
pub(super) fn push(list: &mut String, item: &str) {
    let is_special = |c: char| is_space(c) || "{}[]$\";\\".contains(c);
    let is_plain = !(item.is_empty() || item.contains(is_special) || list.is_empty() && item.starts_with('#'));
    list.extend((!list.is_empty()).then_some(' '));
    if is_plain {
        return list.push_str(item);
    }
    let braced = format!("{{{item}}}");
    if closing_brace(&braced) == Some(braced.len() - 1) {
        return list.push_str(&braced);
    }
    for character in item.chars() {
        list.extend(is_special(character).then_some('\\'));
        list.push(if character == '\n' { 'n' } else { character });
    }
}
