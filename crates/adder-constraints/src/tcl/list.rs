//! How a list is written as text, and the braces and backslashes that it shares with scripts.

use std::borrow::Cow;

use super::stop::{Stop, error};

fn is_space(character: char) -> bool {
    character.is_ascii_whitespace() || character == '\x0b'
}

/// Its items one by one, so that a long list takes no memory.
pub fn items(mut rest: &str) -> impl Iterator<Item = Result<Cow<'_, str>, Stop>> {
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

fn first_item(text: &str) -> Result<(Cow<'_, str>, &str), Stop> {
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

/// Where the brace that `text` starts with is closed.
pub(super) fn closing_brace(text: &str) -> Option<usize> {
    let (bytes, mut place, mut depth) = (text.as_bytes(), 0, 0);
    loop {
        match bytes.get(place)? {
            b'\\' => place += 1,
            b'{' => depth += 1,
            b'}' if depth == 1 => return Some(place),
            b'}' => depth -= 1,
            _ => {}
        }
        place += 1;
    }
}

/// What the backslash that `text` starts with stands for, and its bytes.
pub(super) fn escape(text: &str) -> (char, usize) {
    let code = |start: usize, radix: u32, most: usize| {
        let digits = text[start..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        Some((char::from_u32(u32::from_str_radix(&text[start..start + digits], radix).ok()?)?, start + digits))
    };
    match text[1..].chars().next() {
        None => ('\\', 1),
        Some('\n') => (' ', text.len() - text[2..].trim_start_matches([' ', '\t']).len()),
        Some('n') => ('\n', 2),
        Some('t') => ('\t', 2),
        Some('r') => ('\r', 2),
        Some('x') => code(2, 16, 2).unwrap_or(('x', 2)),
        Some('u') => code(2, 16, 4).unwrap_or(('u', 2)),
        Some(other) => code(1, 8, 3).unwrap_or((other, 1 + other.len_utf8())),
    }
}
