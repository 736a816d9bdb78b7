//! Splits Tcl into commands and words. Nothing is evaluated here.

use super::Fault;

/// Real constraints nest three or four deep.
pub(super) const MAX_DEPTH: usize = 64;

pub(super) struct Command {
    pub line: usize,
    pub words: Vec<Word>,
}

/// The pieces that make one word, side by side.
pub(super) type Word = Vec<Piece>;

pub(super) enum Piece {
    Text(String),
    Variable(String),
    Script(Vec<Command>),
}

pub(super) struct Parser<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, line: usize) -> Self {
        Self { rest: text, line }
    }

    fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    fn advance(&mut self) -> Option<char> {
        let next = self.peek()?;
        self.rest = &self.rest[next.len_utf8()..];
        self.line += usize::from(next == '\n');
        Some(next)
    }

    /// Passes a backslash at a line's end, with the blanks that an editor may have left after it.
    fn continuation(&mut self) -> bool {
        let after =
            self.rest.strip_prefix('\\').and_then(|rest| rest.trim_start_matches([' ', '\t']).strip_prefix('\n'));
        after.inspect(|after| (self.rest, self.line) = (after, self.line + 1)).is_some()
    }

    /// The next command. At `depth` above 0, a `]` ends the script and is left.
    pub fn command(&mut self, depth: usize) -> Result<Option<Command>, Fault> {
        let mut command = Command { line: self.line, words: Vec::new() };
        loop {
            match self.peek() {
                _ if self.continuation() => {}
                None => break,
                Some(']') if depth > 0 => break,
                Some('\n' | ';') if !command.words.is_empty() => break,
                Some('#') if command.words.is_empty() => {
                    while self.continuation() || self.advance().is_some_and(|next| next != '\n') {}
                }
                Some(next) if next == ';' || next.is_whitespace() => drop(self.advance()),
                Some(_) => {
                    if command.words.is_empty() {
                        command.line = self.line;
                    }
                    command.words.push(self.word(depth)?);
                }
            }
        }
        Ok(Some(command).filter(|command| !command.words.is_empty()))
    }

    fn word(&mut self, depth: usize) -> Result<Word, Fault> {
        let line = self.line;
        match self.peek() {
            Some('{') => Ok(vec![Piece::Text(self.braced()?)]),
            Some('"') => {
                self.advance();
                let word = self.pieces(depth, |next| next == '"')?;
                self.advance().map(|_| word).ok_or_else(|| Fault::at(line, "a quote that opens here is never closed"))
            }
            _ => self.pieces(depth, |next| next == ';' || next.is_whitespace() || next == ']' && depth > 0),
        }
    }

    fn braced(&mut self) -> Result<String, Fault> {
        let (line, mut text, mut open) = (self.line, String::new(), 0usize);
        loop {
            let next = if self.continuation() { Some(' ') } else { self.advance() };
            let next = next.ok_or_else(|| Fault::at(line, "a brace that opens here is never closed"))?;
            text.push(next);
            match next {
                '\\' => text.extend(self.advance()),
                '{' => open += 1,
                '}' if open == 1 => return Ok(text[1..text.len() - 1].to_string()),
                '}' => open -= 1,
                _ => {}
            }
        }
    }

    /// Text with its substitutions, up to a character that `ends` it.
    pub fn pieces(&mut self, depth: usize, ends: impl Fn(char) -> bool) -> Result<Word, Fault> {
        let (mut word, mut text) = (Vec::new(), String::new());
        while let Some(next) = self.peek().filter(|&next| !ends(next)) {
            if self.continuation() {
                if ends(' ') {
                    break;
                }
                text.push(' ');
                continue;
            }
            self.advance();
            let piece = match next {
                '$' => self.variable(),
                '[' => self.bracketed(depth)?,
                '\\' => Piece::Text(self.advance().map(String::from).unwrap_or_default()),
                _ => {
                    text.push(next);
                    continue;
                }
            };
            word.extend([Piece::Text(std::mem::take(&mut text)), piece]);
        }
        word.push(Piece::Text(text));
        Ok(word)
    }

    fn variable(&mut self) -> Piece {
        // No name is this long, and a bound keeps a long line from being scanned at every `$`.
        let line = self.rest[..self.rest.floor_char_boundary(256)].split('\n').next().unwrap_or_default();
        let (name, length) = match line.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            Some((name, _)) => (name, name.len() + 2),
            None => {
                let stem = line.find(|c: char| !c.is_alphanumeric() && c != '_' && c != ':').unwrap_or(line.len());
                let element =
                    line[stem..].strip_prefix('(').and_then(|rest| rest.find(')')).map_or(0, |close| close + 2);
                (&line[..stem + element], stem + element)
            }
        };
        self.rest = &self.rest[length..];
        if name.is_empty() { Piece::Text("$".to_string()) } else { Piece::Variable(name.to_string()) }
    }

    fn bracketed(&mut self, depth: usize) -> Result<Piece, Fault> {
        let line = self.line;
        if depth >= MAX_DEPTH {
            return Err(Fault::at(line, format!("brackets nest more than {MAX_DEPTH} deep")));
        }
        let mut script = Vec::new();
        while let Some(command) = self.command(depth + 1)? {
            script.push(command);
        }
        self.advance()
            .map(|_| Piece::Script(script))
            .ok_or_else(|| Fault::at(line, "a bracket that opens here is never closed"))
    }
}
