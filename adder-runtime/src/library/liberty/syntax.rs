//! Liberty text to a tree of groups and attributes.

use crate::base::error::quoted;

/// Real libraries nest about six deep.
const MAX_DEPTH: usize = 64;

/// A line number and what is wrong there.
pub(crate) type Fault = (usize, String);

/// `name : value;`, `name (values);` or `name (values) { children }`.
pub(super) struct Statement<'a> {
    pub name: &'a str,
    pub values: Vec<&'a str>,
    pub children: Vec<Statement<'a>>,
    pub line: usize,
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

    pub fn number(&self, name: &str) -> Result<Option<f64>, Fault> {
        self.child(name).map(|child| child.parse(child.value())).transpose()
    }

    /// All numbers in all values, which tables quote by the row.
    pub fn numbers(&self) -> Result<Vec<f64>, Fault> {
        let words =
            self.values.iter().flat_map(|value| value.split(|c: char| c == ',' || c == '\\' || c.is_whitespace()));
        words.filter(|word| !word.is_empty()).map(|word| self.parse(word)).collect()
    }

    pub fn parse(&self, word: &str) -> Result<f64, Fault> {
        let number = word.parse::<f64>().ok().filter(|number| number.abs() < 1e15);
        number.ok_or_else(|| self.fault(format!("has {} where a number is needed", quoted(word))))
    }

    pub fn fault(&self, complaint: impl std::fmt::Display) -> Fault {
        (self.line, format!("{} {complaint}", self.name))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Word(&'a str),
    Mark(u8),
    End,
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
    line: usize,
    token: Token<'a>,
    /// Whether a line ended before `token`, which ends an attribute that lacks its semicolon.
    on_new_line: bool,
}

/// The `library` group.
pub(super) fn parse(text: &str) -> Result<Statement<'_>, Fault> {
    let mut parser = Parser {
        text: text.trim_start_matches('\u{feff}'),
        position: 0,
        line: 1,
        token: Token::End,
        on_new_line: false,
    };
    parser.advance()?;
    if parser.token != Token::Word("library") {
        return Err((parser.line, "this is no Liberty file, which starts with library (...)".to_string()));
    }
    let library = parser.statement(0)?;
    if parser.token == Token::End {
        Ok(library)
    } else {
        Err(parser.unexpected("the end of the file after the library"))
    }
}

impl<'a> Parser<'a> {
    /// Moves past the next `end`, which must come.
    fn skip_to(&mut self, end: &str, what: &str) -> Result<&'a str, Fault> {
        let rest = &self.text[self.position..];
        let length =
            rest.find(end).ok_or_else(|| (self.line, format!("the file ends inside {what} that starts here")))?;
        self.line += rest[..length].bytes().filter(|&byte| byte == b'\n').count();
        self.position += length + end.len();
        Ok(&rest[..length])
    }

    fn advance(&mut self) -> Result<(), Fault> {
        self.on_new_line = false;
        let mut continued = false;
        self.token = loop {
            let rest = &self.text.as_bytes()[self.position..];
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
                (b'(' | b')' | b'{' | b'}' | b':' | b';' | b',', _) => break Token::Mark(first),
                _ => {
                    let start = self.position - 1;
                    self.position += rest[1..].iter().take_while(|byte| !b"(){}:;,\"\\ \t\r\n".contains(byte)).count();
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
        (self.line, format!("expected {wanted}, but found {found}"))
    }

    fn take(&mut self, mark: u8) -> Result<bool, Fault> {
        let found = self.token == Token::Mark(mark);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn statement(&mut self, depth: usize) -> Result<Statement<'a>, Fault> {
        let Token::Word(name) = self.token else { return Err(self.unexpected("an attribute, a group or \"}\"")) };
        let mut statement = Statement { name, values: Vec::new(), children: Vec::new(), line: self.line };
        self.advance()?;
        if self.take(b':')? {
            // A value without quotes may be an expression of several tokens.
            let start = self.position;
            let Token::Word(value) = self.token else { return self.bare_expression(statement, start - 1) };
            self.advance()?;
            if !self.ends_attribute() && !self.text[..start].ends_with('"') {
                return self.bare_expression(statement, start - value.len());
            }
            statement.values.push(value);
        } else if self.take(b'(')? {
            while !self.take(b')')? {
                match self.token {
                    Token::Word(value) => statement.values.push(value),
                    Token::Mark(b',' | b':') => {}
                    _ => return Err(self.unexpected("a value or \")\"")),
                }
                self.advance()?;
            }
            if self.take(b'{')? {
                if depth == MAX_DEPTH {
                    return Err((self.line, format!("groups nest more than {MAX_DEPTH} deep")));
                }
                while !self.take(b'}')? {
                    statement.children.push(self.statement(depth + 1)?);
                }
            }
        } else {
            return Err(self.unexpected("\":\" or \"(\""));
        }
        while self.take(b';')? {}
        Ok(statement)
    }

    fn ends_attribute(&self) -> bool {
        self.on_new_line || matches!(self.token, Token::Mark(b';' | b'}') | Token::End)
    }

    fn bare_expression(&mut self, mut statement: Statement<'a>, start: usize) -> Result<Statement<'a>, Fault> {
        if self.ends_attribute() {
            return Err(self.unexpected("a value"));
        }
        let mut end = self.position;
        while !self.ends_attribute() {
            end = self.position;
            self.advance()?;
        }
        statement.values.push(&self.text[start..end]);
        while self.take(b';')? {}
        Ok(statement)
    }
}
