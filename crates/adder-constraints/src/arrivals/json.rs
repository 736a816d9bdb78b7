//! Walks over JSON. It builds no tree, so memory does not grow with the file.

use adder_base::{Fault, MAX_NESTING, quoted};

/// One level of the way to a value.
#[derive(Debug, PartialEq)]
pub(super) enum Step {
    Label(String),
    Index(usize),
}

/// Takes the way to a string, a number or a word, then its text and its line.
pub(super) type Visitor<'v> = &'v mut dyn FnMut(&[Step], &str, usize) -> Result<(), Fault>;

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(super) fn walk(text: &str, visit: Visitor) -> Result<(), Fault> {
    let mut walker = Walker { rest: text, line: 1, path: Vec::new(), visit };
    walker.value()?;
    walker.skip_space();
    if walker.rest.is_empty() { Ok(()) } else { Err(walker.unexpected("the end")) }
}

struct Walker<'a, 'v> {
    rest: &'a str,
    line: usize,
    path: Vec<Step>,
    visit: Visitor<'v>,
}

impl Walker<'_, '_> {
    fn skip_space(&mut self) {
        let (space, rest) = self.rest.split_at(self.rest.len() - self.rest.trim_start().len());
        (self.line, self.rest) = (self.line + space.matches('\n').count(), rest);
    }

    fn skip(&mut self, mark: char) -> bool {
        self.skip_space();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: char) -> Result<(), Fault> {
        if self.skip(mark) { Ok(()) } else { Err(self.unexpected(&mark.to_string())) }
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        let found = self.rest.lines().next().map_or("the end; the file may be cut off".to_string(), quoted);
        Fault::at(self.line, format!("its JSON needs {wanted} here, but has {found}"))
    }

    fn value(&mut self) -> Result<(), Fault> {
        if self.skip('{') {
            return self.items('}', |walker, _| {
                walker.expect('"')?;
                let key = walker.string()?;
                walker.expect(':').map(|()| Step::Label(key))
            });
        }
        if self.skip('[') {
            return self.items(']', |_, index| Ok(Step::Index(index)));
        }
        if self.skip('"') {
            let text = self.string()?;
            return (self.visit)(&self.path, &text, self.line);
        }
        let rest = self.rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "+-.".contains(c));
        let word = &self.rest[..self.rest.len() - rest.len()];
        if word.is_empty() {
            return Err(self.unexpected("a value"));
        }
        self.rest = rest;
        (self.visit)(&self.path, word, self.line)
    }

    fn items(&mut self, close: char, step: fn(&mut Self, usize) -> Result<Step, Fault>) -> Result<(), Fault> {
        if self.path.len() == MAX_NESTING {
            return Err(Fault::at(self.line, format!("its JSON is nested more than {MAX_NESTING} deep")));
        }
        let mut index = 0;
        while !self.skip(close) {
            if index > 0 {
                self.expect(',')?;
            }
            let step = step(self, index)?;
            self.path.push(step);
            self.value()?;
            self.path.pop();
            index += 1;
        }
        Ok(())
    }

    /// What follows an opening quote.
    fn string(&mut self) -> Result<String, Fault> {
        let (mut text, mut characters) = (String::new(), self.rest.chars());
        loop {
            text.push(match characters.next() {
                None | Some('\n') => return Err(Fault::at(self.line, "a string of its JSON has no closing quote")),
                Some('"') => break,
                Some('\\') => match characters.next() {
                    Some('u') => {
                        let code = u32::from_str_radix(&characters.by_ref().take(4).collect::<String>(), 16);
                        code.ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
                    }
                    Some(mark @ ('"' | '\\' | '/')) => mark,
                    // No name has a control character.
                    _ => ' ',
                },
                Some(character) => character,
            });
        }
        self.rest = characters.as_str();
        Ok(text)
    }
}
