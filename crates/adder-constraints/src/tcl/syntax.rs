//! Cuts Tcl into commands, words and substitutions.

use adder_base::MAX_NESTING;

use super::list::{closing_brace, escape};
use super::meter::{self, Held};
use super::stop::{Place, Stop, error};
use super::value::{Command, Outcome, Piece, Value, Word};

pub(super) struct Parser<'a> {
    pub rest: &'a str,
    /// After a failure, where that is.
    pub place: Place,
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

    fn unclosed(&mut self, what: &str, start: Place) -> Stop {
        self.place = start;
        Stop::Error(format!("a {what} here is never closed"))
    }

    pub fn commands(&mut self, depth: usize) -> Outcome<Vec<Command>> {
        std::iter::from_fn(|| self.command(depth).transpose()).collect()
    }

    /// The next command; `None` at the end of the text, or before the `]` of a script at `depth` above 0.
    pub fn command(&mut self, depth: usize) -> Outcome<Option<Command>> {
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
            meter::reserve(0)?;
        }
        Ok((!command.words.is_empty()).then_some(command))
    }

    fn word(&mut self, depth: usize) -> Outcome<Word> {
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
    pub fn enclosed(&mut self, depth: usize) -> Outcome<Option<Word>> {
        let start = self.place;
        if self.rest.starts_with('{') {
            let end = closing_brace(self.rest).ok_or_else(|| self.unclosed("brace", start))?;
            return Ok(Some(Word::of(Value::written(&self.take(end + 1)[1..end], start))));
        }
        if !self.skip("\"") {
            return Ok(None);
        }
        let word = self.pieces(depth, &|rest| rest.starts_with('"'))?;
        self.skip("\"").then_some(Some(word)).ok_or_else(|| self.unclosed("quote", start))
    }

    /// Text and substitutions, up to where `ends` holds.
    pub fn pieces(&mut self, depth: usize, ends: &dyn Fn(&str) -> bool) -> Outcome<Word> {
        let (mut pieces, mut text, held) = (Vec::new(), String::new(), Held::default());
        while let Some(next) = self.rest.chars().next().filter(|_| !ends(self.rest)) {
            let substitution = if matches!(next, '$' | '[') { self.substitution(depth)? } else { None };
            if let Some(piece) = substitution {
                pieces.extend((!text.is_empty()).then(|| Piece::Text(std::mem::take(&mut text).into())));
                pieces.push(piece);
                held.grow(2 * size_of::<Piece>());
                meter::reserve(0)?;
            } else {
                let (character, length) = if next == '\\' { escape(self.rest) } else { (next, next.len_utf8()) };
                text.push(character);
                self.take(length);
            }
        }
        pieces.extend((!text.is_empty()).then(|| Piece::Text(text.into())));
        Ok(Word::new(pieces))
    }

    /// `$name` or `[script]`, if one is next.
    pub fn substitution(&mut self, depth: usize) -> Outcome<Option<Piece>> {
        let start = self.place;
        if depth >= MAX_NESTING {
            return error(format!("brackets nest more than {MAX_NESTING} deep"));
        }
        if self.skip("[") {
            let commands = self.commands(depth + 1)?;
            return if self.skip("]") {
                Ok(Some(Piece::Script(commands)))
            } else {
                Err(self.unclosed("bracket", start))
            };
        }
        if self.skip("${") {
            let end = self.rest.find('}').ok_or_else(|| self.unclosed("brace", start))?;
            return Ok(Some(Piece::Variable(Word::of(self.take(end + 1)[..end].into()))));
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
        if self.skip(")") {
            Ok(Some(Piece::Variable(Word::new(pieces))))
        } else {
            Err(self.unclosed("parenthesis", start))
        }
    }
}
