//! The ways in which Tcl matches text.

use adder_base::{glob, quoted};
use regex_lite::{Regex, RegexBuilder};

use super::meter::spend;
use super::stop::error;
use super::value::Outcome;

/// The bytes of a compiled expression. A search takes this times the text at worst.
const MAX_COMPILED: usize = 1 << 16;
/// The work of compiling one, and of a step of its search.
const COMPILING: usize = 4096;
const STEP: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Exact,
    Glob,
    Regular,
}

pub struct Pattern {
    text: String,
    is_caseless: bool,
    style: Style,
    regex: Option<Regex>,
}

pub fn regex(pattern: &str, is_caseless: bool) -> Outcome<Regex> {
    spend(COMPILING + STEP * pattern.len())?;
    // Tcl has other letters for the edge of a word.
    let spelled =
        pattern.split("\\\\").map(|part| part.replace("\\m", "\\b").replace("\\M", "\\b").replace("\\y", "\\b"));
    let mut builder = RegexBuilder::new(&spelled.collect::<Vec<_>>().join("\\\\"));
    let regex = builder.case_insensitive(is_caseless).dot_matches_new_line(true).size_limit(MAX_COMPILED).build();
    regex.or_else(|why| error(format!("the regular expression {} is not understood: {why}", quoted(pattern))))
}

/// Pays for one search of `text`.
pub(super) fn spend_on(regex: &Regex, text: &str) -> Outcome<()> {
    // A counted repeat makes an expression far larger than its text.
    let size = if regex.as_str().contains('{') { MAX_COMPILED / 64 } else { 0 } + regex.as_str().len();
    spend((STEP * size).saturating_mul(text.len() + 1))
}

impl Pattern {
    pub fn new(text: &str, style: Style, is_caseless: bool) -> Outcome<Self> {
        spend(text.len())?;
        let regex = (style == Style::Regular).then(|| regex(text, is_caseless)).transpose()?;
        Ok(Self { text: if is_caseless { text.to_lowercase() } else { text.to_string() }, is_caseless, style, regex })
    }

    pub fn matches(&self, text: &str) -> Outcome<bool> {
        spend(super::meter::ITEM + text.len())?;
        let folded = self.is_caseless.then(|| text.to_lowercase());
        let text = folded.as_deref().unwrap_or(text);
        match &self.regex {
            Some(regex) => spend_on(regex, text).map(|()| regex.is_match(text)),
            None if self.style == Style::Glob => {
                let is_match = glob::matches_by(&self.text, text, take);
                spend(self.text.len()).map(|()| is_match)
            }
            None => Ok(self.text == text),
        }
    }
}

/// The rest of a pattern of `string match`, if its first part takes `character`. Past the limit on work, none does.
fn take(pattern: &str, character: char) -> Option<&str> {
    spend(STEP).ok()?;
    let Some(set) = pattern.strip_prefix('[') else {
        return pattern
            .strip_prefix('\\')
            .map_or(pattern.strip_prefix(['?', character]), |rest| rest.strip_prefix(character));
    };
    let (set, after) = set.split_once(']').unwrap_or((set, ""));
    let set: Vec<char> = spend(set.len()).ok().map(|()| set.chars().collect())?;
    let is_in = |place: usize| match set[place..] {
        [first, '-', last, ..] => (first.min(last)..=first.max(last)).contains(&character),
        _ => set[place] == character && (character != '-' || place == 0),
    };
    (0..set.len()).any(is_in).then_some(after)
}
