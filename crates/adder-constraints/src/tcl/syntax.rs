//! Cuts Tcl into commands, words and substitutions.

use adder_base::MAX_NESTING;

use super::list::{closing_brace, escape};
use super::meter::{self, Held};
use super::stop::{Place, Stop};
use super::value::{Command, Piece, Value, Word};

pub(super) type Fault = (Place, String);

pub(super) struct Parser<'a> {
    pub rest: &'a str,
    place: Place,
}

/// The commands of a value, which count as standing at `fallback` if no file has them.
pub(super) fn script(value: &Value, fallback: Place) -> Result<&[Command], Fault> {
    value.script(|text, place| Parser::new(text, place.unwrap_or(fallback)).commands(0))
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, place: Place) -> Self {
        Self { rest: text, place }
    }

    pub fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.place.line = self.place.line.saturating_add(taken.bytes().filter(|&byte| byte == b'\n').count() as u32);
        self.rest = rest;
        taken
    }

    pub fn skip(&mut self, mark: &str) -> bool {
        self.rest.starts_with(mark) && !self.take(mark.len()).is_empty()
    }

    /// Passes blanks and continued lines, and any of `more`.
    pub fn skip_space(&mut self, more: &[char]) {
        let is_space = |c: char| matches!(c, ' ' | '\t' | '\x0b' | '\x0c') || more.contains(&c);
        loop {
            self.take(self.rest.len() - self.rest.trim_start_matches(is_space).len());
            if !self.skip("\\\n") {
                return;
            }
        }
    }

    fn commands(&mut self, depth: usize) -> Result<Vec<Command>, Fault> {
        std::iter::from_fn(|| self.command(depth).transpose()).collect()
    }

    /// The next command; `None` at the end of the text, or before the `]` of a script at `depth` above 0.
    pub fn command(&mut self, depth: usize) -> Result<Option<Command>, Fault> {
        self.skip_space(&['\n', ';']);
        while self.rest.starts_with('#') {
            // A backslash continues a comment too.
            let mut is_escaped = false;
            let ends = |character: char| {
                let ends = character == '\n' && !is_escaped;
                is_escaped = character == '\\' && !is_escaped;
                ends
            };
            self.take(self.rest.find(ends).unwrap_or(self.rest.len()));
            self.skip_space(&['\n', ';']);
        }
        let mut command = Command { place: self.place, words: Vec::new() };
        while !(self.rest.is_empty() || self.rest.starts_with(['\n', ';']) || depth > 0 && self.rest.starts_with(']')) {
            command.words.push(self.word(depth)?);
            self.skip_space(&[]);
            self.check_memory()?;
        }
        Ok((!command.words.is_empty()).then_some(command))
    }

    fn word(&mut self, depth: usize) -> Result<Word, Fault> {
        let ends = |rest: &str| {
            rest.is_empty()
                || rest.starts_with([' ', '\t', '\n', '\x0b', '\x0c', ';'])
                || rest.starts_with("\\\n")
                || depth > 0 && rest.starts_with(']')
        };
        let is_expanded = self.rest.strip_prefix("{*}").is_some_and(|rest| !ends(rest)) && self.skip("{*}");
        let mut word = self.enclosed(depth)?.map_or_else(|| self.pieces(depth, &ends), Ok)?;
        if !ends(self.rest) {
            // Tcl refuses `{a}b`, but only the command that has it is lost.
            self.pieces(depth, &ends)?;
            let reason = format!("line {} has more right after a closing brace or quote", self.place.line);
            word = Word::of(Value::unknown(reason));
        }
        word.is_expanded = is_expanded;
        Ok(word)
    }

    /// A word in braces or quotes, if one is next.
    pub fn enclosed(&mut self, depth: usize) -> Result<Option<Word>, Fault> {
        let start = self.place;
        if self.rest.starts_with('{') {
            let end = closing_brace(self.rest).ok_or((start, "a brace here is never closed".to_string()))?;
            return Ok(Some(Word::of(Value::written(&self.take(end + 1)[1..end], start))));
        }
        if !self.skip("\"") {
            return Ok(None);
        }
        let word = self.pieces(depth, &|rest| rest.starts_with('"'))?;
        self.skip("\"").then_some(Some(word)).ok_or((start, "a quote here is never closed".to_string()))
    }

    /// Text and substitutions, up to where `ends` holds.
    pub fn pieces(&mut self, depth: usize, ends: &dyn Fn(&str) -> bool) -> Result<Word, Fault> {
        let (mut pieces, mut text, held) = (Vec::new(), String::new(), Held::default());
        while let Some(next) = self.rest.chars().next().filter(|_| !ends(self.rest)) {
            let substitution = if matches!(next, '$' | '[') { self.substitution(depth)? } else { None };
            if let Some(piece) = substitution {
                pieces.extend((!text.is_empty()).then(|| Piece::Text(std::mem::take(&mut text).into())));
                pieces.push(piece);
                held.grow(2 * size_of::<Piece>());
                self.check_memory()?;
            } else {
                let (character, length) = if next == '\\' { escape(self.rest) } else { (next, next.len_utf8()) };
                text.push(character);
                self.take(length);
            }
        }
        pieces.extend((!text.is_empty()).then(|| Piece::Text(text.into())));
        Ok(Word::new(pieces))
    }

    fn check_memory(&self) -> Result<(), Fault> {
        if let Err(Stop::Fatal(message)) = meter::reserve(0) { Err((self.place, message)) } else { Ok(()) }
    }

    /// `$name` or `[script]`, if one is next.
    pub fn substitution(&mut self, depth: usize) -> Result<Option<Piece>, Fault> {
        let start = self.place;
        let unclosed = |what: &str| (start, format!("a {what} here is never closed"));
        if depth >= MAX_NESTING {
            return Err((start, format!("brackets nest more than {MAX_NESTING} deep")));
        }
        if self.skip("[") {
            let commands = self.commands(depth + 1)?;
            return self.skip("]").then_some(Some(Piece::Script(commands))).ok_or_else(|| unclosed("bracket"));
        }
        if self.skip("${") {
            let name = self.take(self.rest.find('}').ok_or_else(|| unclosed("brace"))? + 1);
            return Ok(Some(Piece::Variable(Word::of(name[..name.len() - 1].into()))));
        }
        let Some(mut rest) = self.rest.strip_prefix('$') else { return Ok(None) };
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
            let Some(qualified) = rest.strip_prefix("::") else { break };
            rest = qualified;
        }
        if rest.len() + 1 == self.rest.len() {
            return Ok(None);
        }
        let name = &self.take(self.rest.len() - rest.len())[1..];
        if !self.skip("(") {
            return Ok(Some(Piece::Variable(Word::of(name.into()))));
        }
        let mut pieces = self.pieces(depth + 1, &|rest| rest.starts_with(')'))?.pieces;
        pieces.insert(0, Piece::Text(format!("{name}(").into()));
        pieces.push(Piece::Text(")".into()));
        self.skip(")").then(|| Some(Piece::Variable(Word::new(pieces)))).ok_or_else(|| unclosed("parenthesis"))
    }
}
