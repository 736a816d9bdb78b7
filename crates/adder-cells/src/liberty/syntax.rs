//! Liberty text to a tree of groups and attributes.
//!
//! A cell stays text until it is asked for, so the tree is never much larger than one cell.

use adder_base::{Fault, quoted};

/// Real libraries nest about six deep.
const MAX_DEPTH: usize = 64;
/// The statements and values of a library without its cells, or of one cell. Large ones have some thousands.
const MAX_ITEMS: usize = 1 << 19;
/// Large, and of no use here.
const SKIPPED: [&str; 10] = [
    "internal_power",
    "leakage_power",
    "output_current_rise",
    "output_current_fall",
    "receiver_capacitance",
    "ccsn_first_stage",
    "ccsn_last_stage",
    "input_ccb",
    "output_ccb",
    "dynamic_current",
];

/// `name : value;`, `name = value;`, `name (values);` or `name (values) { children }`.
pub(super) struct Statement<'a> {
    pub name: &'a str,
    pub values: Vec<&'a str>,
    pub children: Vec<Statement<'a>>,
    pub line: usize,
    pub is_variable: bool,
    /// For a cell, the text from its name on.
    text: &'a str,
}

impl<'a> Statement<'a> {
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Statement<'a>> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The last, as a later attribute replaces an earlier one.
    pub fn child(&self, name: &str) -> Option<&Statement<'a>> {
        self.children.iter().rev().find(|child| child.name == name)
    }

    pub fn value(&self) -> &'a str {
        self.values.first().map_or("", |value| value.trim())
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.child(name).map(Statement::value)
    }

    pub fn is_true(&self, name: &str) -> bool {
        self.text(name).is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    pub fn fault(&self, complaint: impl std::fmt::Display) -> Fault {
        Fault::at(self.line, format!("{} {complaint}", self.name))
    }

    /// A cell with its children.
    pub fn opened(&self) -> Result<Statement<'a>, Fault> {
        Parser::new(self.text, self.line)?.statement(0, Keep::All)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Word(&'a str),
    Mark(u8),
    End,
}

/// What becomes of a statement's children.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    All,
    AllButCells,
    None,
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
    line: usize,
    token: Token<'a>,
    /// Where `token` starts.
    start: usize,
    /// Whether a line ended before `token`, which ends an attribute that lacks its semicolon.
    on_new_line: bool,
    items: usize,
}

/// The `library` group.
pub(super) fn parse(text: &str) -> Result<Statement<'_>, Fault> {
    let mut parser = Parser::new(text.trim_start_matches('\u{feff}'), 1)?;
    if parser.token != Token::Word("library") {
        return Err(Fault::at(parser.line, "this is no Liberty file, which starts with library (...)"));
    }
    let library = parser.statement(0, Keep::AllButCells)?;
    (parser.token == Token::End)
        .then_some(library)
        .ok_or_else(|| parser.unexpected("the end of the file after the library"))
}

/// Where an `include_file (name);` stands in a text, with its line and that name.
type Include<'a> = (std::ops::Range<usize>, usize, &'a str);

pub(super) fn includes(text: &str) -> Result<Vec<Include<'_>>, Fault> {
    let (mut parser, mut found) = (Parser::new(if text.contains("include_file") { text } else { "" }, 1)?, Vec::new());
    while parser.token != Token::End {
        if parser.token == Token::Word("include_file") {
            let (start, statement) = (parser.start, parser.statement(0, Keep::All)?);
            found.push((start..parser.start, statement.line, statement.value()));
        } else {
            parser.advance()?;
        }
    }
    Ok(found)
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, line: usize) -> Result<Self, Fault> {
        let mut parser = Parser { text, position: 0, line, token: Token::End, start: 0, on_new_line: false, items: 0 };
        parser.advance().map(|()| parser)
    }

    /// Counts a statement or a value that is kept.
    fn count(&mut self) -> Result<(), Fault> {
        self.items += 1;
        let why =
            || format!("a cell, or the library around its cells, has more than {MAX_ITEMS} statements and values");
        if self.items > MAX_ITEMS { Err(Fault::at(self.line, why())) } else { Ok(()) }
    }

    /// Moves past the next `end`, which must come.
    fn skip_to(&mut self, end: &str, what: &str) -> Result<&'a str, Fault> {
        let rest = &self.text[self.position..];
        let cut_off = || Fault::at(self.line, format!("the file ends inside {what} that starts here"));
        let length = rest.find(end).ok_or_else(cut_off)?;
        self.line += rest[..length].bytes().filter(|&byte| byte == b'\n').count();
        self.position += length + end.len();
        Ok(&rest[..length])
    }

    fn advance(&mut self) -> Result<(), Fault> {
        self.on_new_line = false;
        let mut continued = false;
        self.token = loop {
            let rest = &self.text.as_bytes()[self.position..];
            self.start = self.position;
            let Some(&first) = rest.first() else { break Token::End };
            self.position += 1;
            match (first, rest.get(1)) {
                (b'\n', _) => {
                    self.line += 1;
                    self.on_new_line |= !std::mem::take(&mut continued);
                }
                (b'\\', _) => continued = true,
                (b' ' | b'\t' | b'\r' | b'\x0c', _) => {}
                (b'/', Some(b'*')) => drop(self.skip_to("*/", "a comment")?),
                (b'/', Some(b'/')) => self.position += rest[1..].iter().take_while(|&&byte| byte != b'\n').count(),
                (b'"', _) => {
                    let start = self.position;
                    while self.skip_to("\"", "a string")?.ends_with('\\') {}
                    break Token::Word(&self.text[start..self.position - 1]);
                }
                (b'(' | b')' | b'{' | b'}' | b':' | b';' | b',' | b'=', _) => break Token::Mark(first),
                _ => {
                    let start = self.position - 1;
                    self.position += rest[1..].iter().take_while(|byte| !b"(){}:;,=\"\\ \t\r\n".contains(byte)).count();
                    // The range of a bus, as in `A[7:0]`, is part of its name.
                    if let [b':', after @ ..] = &self.text.as_bytes()[self.position..] {
                        let digits = after.iter().take_while(|byte| byte.is_ascii_digit()).count();
                        self.position += if after.get(digits) == Some(&b']') { digits + 2 } else { 0 };
                    }
                    break Token::Word(&self.text[start..self.position]);
                }
            }
        };
        Ok(())
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        let found = match self.token {
            Token::Word(word) => quoted(word),
            Token::Mark(mark) => format!("\"{}\"", char::from(mark)),
            Token::End => "the end of the file; is it cut off?".to_string(),
        };
        Fault::at(self.line, format!("expected {wanted}, but found {found}"))
    }

    fn take(&mut self, mark: u8) -> Result<bool, Fault> {
        let found = self.token == Token::Mark(mark);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn statement(&mut self, depth: usize, keep: Keep) -> Result<Statement<'a>, Fault> {
        let Token::Word(name) = self.token else { return Err(self.unexpected("an attribute, a group or \"}\"")) };
        let (mut values, mut children, line, text) = (Vec::new(), Vec::new(), self.line, &self.text[self.start..]);
        self.advance()?;
        let is_variable = self.take(b'=')?;
        if is_variable || self.take(b':')? {
            values.push(self.value()?);
        } else if self.take(b'(')? {
            while !self.take(b')')? {
                match self.token {
                    Token::Word(value) if keep != Keep::None || values.is_empty() && name == "cell" => {
                        self.count().map(|()| values.push(value))?
                    }
                    Token::Word(_) | Token::Mark(b',' | b':' | b'=') => {}
                    _ => return Err(self.unexpected("a value or \")\"")),
                }
                self.advance()?;
            }
            let is_group = self.take(b'{')?;
            if is_group && depth == MAX_DEPTH {
                return Err(Fault::at(self.line, format!("groups nest more than {MAX_DEPTH} deep")));
            }
            while is_group && !self.take(b'}')? {
                let is_skipped = keep == Keep::None || matches!(self.token, Token::Word(own) if SKIPPED.contains(&own));
                let is_closed = is_skipped || keep == Keep::AllButCells && self.token == Token::Word("cell");
                let child = self.statement(depth + 1, if is_closed { Keep::None } else { Keep::All })?;
                if !is_skipped {
                    self.count().map(|()| children.push(child))?;
                }
            }
        } else {
            return Err(self.unexpected("\":\" or \"(\""));
        }
        while self.take(b';')? {}
        Ok(Statement { name, values, children, line, is_variable, text })
    }

    /// That of an attribute. Without quotes it may be an expression of several tokens.
    fn value(&mut self) -> Result<&'a str, Fault> {
        let is_over = |this: &Self| this.on_new_line || matches!(this.token, Token::Mark(b';' | b'}') | Token::End);
        let (start, mut end) = (self.start, self.position);
        match self.token {
            Token::Word(word) if self.text[start..].starts_with('"') => return self.advance().map(|()| word),
            Token::Word(_) => self.advance()?,
            _ if is_over(self) => return Err(self.unexpected("a value")),
            _ => {}
        }
        while !is_over(self) {
            end = self.position;
            self.advance()?;
        }
        Ok(&self.text[start..end])
    }
}
