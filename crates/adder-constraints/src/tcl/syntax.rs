//! Cuts Tcl into commands, words and substitutions.

use adder_base::MAX_NESTING;

use super::meter::{self, Held};
use super::value::Value;
use super::{Place, Stop};

pub(super) type Fault = (Place, String);

#[derive(Debug)]
pub(super) struct Command {
    pub place: Place,
    pub words: Vec<Word>,
}

#[derive(Debug)]
pub(super) struct Word {
    pub pieces: Vec<Piece>,
    /// After `{*}`.
    pub is_expanded: bool,
    _held: Held,
}

#[derive(Debug)]
pub(super) enum Piece {
    Text(Value),
    /// With its index, if it is an element of an array.
    Variable(String, Option<Word>),
    Script(Vec<Command>),
}

impl Word {
    fn new(mut pieces: Vec<Piece>) -> Self {
        pieces.shrink_to_fit();
        Self { _held: Held::new(size_of::<Self>() + 2 * size_of_val(&pieces[..])), pieces, is_expanded: false }
    }
}

pub(super) struct Parser<'a> {
    pub rest: &'a str,
    place: Place,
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
            word = Word::new(vec![Piece::Text(Value::unknown(reason))]);
        }
        Ok(Word { is_expanded, ..word })
    }

    /// A word in braces or quotes, if one is next.
    pub fn enclosed(&mut self, depth: usize) -> Result<Option<Word>, Fault> {
        let start = self.place;
        if self.rest.starts_with('{') {
            let end = closing_brace(self.rest).ok_or((start, "a brace here is never closed".to_string()))?;
            return Ok(Some(Word::new(vec![Piece::Text(Value::written(&self.take(end + 1)[1..end], start))])));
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
            let commands = std::iter::from_fn(|| self.command(depth + 1).transpose()).collect::<Result<_, _>>()?;
            return self.skip("]").then_some(Some(Piece::Script(commands))).ok_or_else(|| unclosed("bracket"));
        }
        if self.skip("${") {
            let name = self.take(self.rest.find('}').ok_or_else(|| unclosed("brace"))? + 1);
            return Ok(Some(Piece::Variable(name[..name.len() - 1].to_string(), None)));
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
        let name = self.take(self.rest.len() - rest.len())[1..].to_string();
        if !self.skip("(") {
            return Ok(Some(Piece::Variable(name, None)));
        }
        let index = self.pieces(depth + 1, &|rest| rest.starts_with(')'))?;
        self.skip(")").then_some(Some(Piece::Variable(name, Some(index)))).ok_or_else(|| unclosed("parenthesis"))
    }
}
