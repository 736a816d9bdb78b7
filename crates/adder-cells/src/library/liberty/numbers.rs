//! The numbers of a library, which may be written with its variables.

use std::collections::BTreeMap;

use adder_base::{MAX_NESTING, quoted};

use super::syntax::{Mistake, Statement};

/// More than any table has.
const MAX_NUMBERS: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Variables<'a>(BTreeMap<&'a str, f64>);

impl<'a> Variables<'a> {
    pub fn of(library: &Statement<'a>) -> Self {
        let mut variables = Self::default();
        for statement in library.children.iter().filter(|statement| statement.is_variable) {
            variables.0.extend(variables.value(statement).ok().map(|value| (statement.name, value)));
        }
        variables
    }

    pub fn number(&self, group: &Statement, name: &str) -> Result<Option<f64>, Mistake> {
        group.child(name).map(|child| self.value(child)).transpose()
    }

    pub fn value(&self, attribute: &Statement) -> Result<f64, Mistake> {
        self.parse(attribute, attribute.value())
    }

    /// All numbers in all values, which tables quote by the row.
    pub fn numbers(&self, statement: &Statement) -> Result<Vec<f64>, Mistake> {
        let words =
            statement.values.iter().flat_map(|value| value.split(|c: char| c == ',' || c == '\\' || c.is_whitespace()));
        words.filter(|word| !word.is_empty()).take(MAX_NUMBERS).map(|word| self.parse(statement, word)).collect()
    }

    fn parse(&self, statement: &Statement, text: &str) -> Result<f64, Mistake> {
        let mut rest = text;
        let number = text.parse().ok().or_else(|| self.sum(&mut rest, 0).filter(|_| rest.trim().is_empty()));
        number
            .filter(|number: &f64| number.abs() < 1e15)
            .ok_or_else(|| statement.fault(format!("has {} where a number is needed", quoted(text))))
    }

    fn sum(&self, rest: &mut &str, depth: usize) -> Option<f64> {
        let mut sum = self.product(rest, depth)?;
        while let Some(sign) = take(rest, "+-") {
            sum += self.product(rest, depth)? * if sign == '-' { -1.0 } else { 1.0 };
        }
        Some(sum)
    }

    fn product(&self, rest: &mut &str, depth: usize) -> Option<f64> {
        let mut product = self.operand(rest, depth)?;
        while let Some(operator) = take(rest, "*/") {
            product = if operator == '*' {
                product * self.operand(rest, depth)?
            } else {
                product / self.operand(rest, depth)?
            };
        }
        Some(product)
    }

    fn operand(&self, rest: &mut &str, depth: usize) -> Option<f64> {
        match take(rest, "-(") {
            _ if depth == MAX_NESTING => None,
            Some('-') => self.operand(rest, depth + 1).map(|value| -value),
            Some(_) => self.sum(rest, depth + 1).filter(|_| take(rest, ")").is_some()),
            None => {
                let word;
                (word, *rest) = rest.split_at(
                    rest.find(|c: char| !c.is_ascii_alphanumeric() && !"._".contains(c)).unwrap_or(rest.len()),
                );
                self.0.get(word).copied().or_else(|| word.parse().ok())
            }
        }
    }
}

fn take(rest: &mut &str, marks: &str) -> Option<char> {
    *rest = rest.trim_start();
    let mark = rest.chars().next().filter(|&next| marks.contains(next))?;
    *rest = &rest[1..];
    Some(mark)
}
