//! The two kinds of formula: a pin's Boolean `function`, and a number that is written with variables.

use std::collections::BTreeMap;

use adder_base::MAX_NESTING;

use crate::library::Control;

/// The truth table of each of six pins.
const PINS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];
const MAX_DEPTH: usize = 64;

/// A truth table, and the formula's outermost form.
#[derive(Clone)]
struct Term {
    table: u64,
    /// Whether that is an AND or else an OR, with those of its operands that are a pin or its inverse.
    joined: Option<(bool, Vec<Control>)>,
    is_negated: bool,
}

impl Term {
    fn plain(table: u64) -> Self {
        Self { table, joined: None, is_negated: false }
    }

    fn not(self) -> Self {
        Self { table: !self.table, is_negated: true, ..self }
    }

    fn join(self, other: Self, is_and: bool) -> Self {
        let table = if is_and { self.table & other.table } else { self.table | other.table };
        let pins = |term: Self| match term.joined {
            Some((own, pins)) if own == is_and && !term.is_negated => pins,
            _ => Vec::from_iter(pin_of(term.table)),
        };
        Self { table, joined: Some((is_and, [pins(self), pins(other)].concat())), is_negated: false }
    }
}

fn parse(formula: &str, pins: &[&str]) -> Option<Term> {
    let mut parser = Parser(formula);
    parser.logic(pins, 0, 0).filter(|_| parser.peek().is_none())
}

fn pin_of(table: u64) -> Option<Control> {
    let pin = PINS.iter().position(|&variable| table == variable || table == !variable)?;
    Some(Control { pin, inverted: table != PINS[pin] })
}

/// `None` unless `formula` is well formed and reads only `pins`, the first six at most.
pub(super) fn truth_table(formula: &str, pins: &[&str]) -> Option<u64> {
    parse(formula, pins).map(|term| term.table)
}

/// The pins that are operands of the outermost AND or OR. OpenSTA goes by the spelling too.
pub(super) fn gates(formula: &str, pins: &[&str]) -> Vec<Control> {
    let (is_and, operands) = parse(formula, pins).and_then(|term| term.joined).unwrap_or_default();
    operands.into_iter().map(|own| Control { inverted: own.inverted == is_and, ..own }).collect()
}

/// The one pin that `formula` is, or is the inverse of.
pub(super) fn control(formula: &str, pins: &[&str]) -> Option<Control> {
    pin_of(truth_table(formula, pins)?)
}

pub(super) type Variables<'a> = BTreeMap<&'a str, f64>;

pub(super) fn arithmetic(formula: &str, variables: &Variables) -> Option<f64> {
    let mut parser = Parser(formula);
    parser.number(variables, 0, 0).filter(|_| parser.peek().is_none())
}

/// The text that is left. A `level` counts the operators from the loosest, and a `depth` the brackets and signs.
struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.0 = self.0.trim_start_matches(|c: char| c.is_whitespace() || c == '\\');
        self.0.chars().next()
    }

    fn take(&mut self, marks: &str) -> Option<char> {
        self.peek().filter(|&next| marks.contains(next)).inspect(|_| self.0 = &self.0[1..])
    }

    fn word(&mut self) -> &'a str {
        let rest = self.0;
        self.0 = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "._".contains(c));
        &rest[..rest.len() - self.0.len()]
    }

    /// Liberty binds NOT tightest, then XOR, then AND, which a space also means, then OR.
    fn logic(&mut self, pins: &[&str], level: usize, depth: usize) -> Option<Term> {
        let Some(&marks) = ["+|", "*&", "^"].get(level) else { return self.literal(pins, depth) };
        let (mut term, is_and) = (self.logic(pins, level + 1, depth)?, marks == "*&");
        while self.take(marks).is_some() || is_and && self.peek().is_some_and(|next| !"+|)".contains(next)) {
            let next = self.logic(pins, level + 1, depth)?;
            term = if marks == "^" { Term::plain(term.table ^ next.table) } else { term.join(next, is_and) };
        }
        Some(term)
    }

    fn literal(&mut self, pins: &[&str], depth: usize) -> Option<Term> {
        let term = match self.take("!(") {
            _ if depth == MAX_DEPTH => return None,
            Some('!') => self.literal(pins, depth + 1)?.not(),
            Some(_) => self.logic(pins, 0, depth + 1).filter(|_| self.take(")").is_some())?,
            None => Term::plain(match self.word() {
                "0" => 0,
                "1" => !0,
                name => *PINS.get(pins.iter().position(|&pin| pin == name)?)?,
            }),
        };
        Some(std::iter::from_fn(|| self.take("'")).fold(term, |term, _| term.not()))
    }

    fn number(&mut self, variables: &Variables, level: usize, depth: usize) -> Option<f64> {
        let Some(marks) = ["+-", "*/"].get(level) else {
            return match self.take("-(") {
                _ if depth == MAX_NESTING => None,
                Some('-') => self.number(variables, level, depth + 1).map(|value| -value),
                Some(_) => self.number(variables, 0, depth + 1).filter(|_| self.take(")").is_some()),
                None => Some(self.word()).and_then(|word| variables.get(word).copied().or(word.parse().ok())),
            };
        };
        let mut value = self.number(variables, level + 1, depth)?;
        while let Some(mark) = self.take(marks) {
            let next = self.number(variables, level + 1, depth)?;
            match mark {
                '+' => value += next,
                '-' => value -= next,
                '*' => value *= next,
                _ => value /= next,
            }
        }
        Some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_liberty_says() {
        let [a, b, c, ..] = PINS;
        let read = |formula| truth_table(formula, &["A", "B", "C"]);
        assert_eq!(read("(!((A B)+C))"), Some(!(a & b | c)));
        assert_eq!(read("A' * B | !C"), Some(!a & b | !c));
        assert_eq!(read("A & B ^ C"), Some(a & (b ^ c)));
        assert_eq!(read("(A+B)'(C)"), Some(!(a | b) & c));
        for wrong in ["", "A +", "(A", "A)", "IQ", "A $ B", &"(".repeat(10_000)] {
            assert_eq!(truth_table(wrong, &["A", "B"]), None, "{wrong}");
        }
    }

    #[test]
    fn a_pin_gates_where_it_is_an_operand_of_the_outermost_and_or_or() {
        let of = |formula| Vec::from_iter(gates(formula, &["A", "B", "C"]).iter().map(|own| (own.pin, own.inverted)));
        assert_eq!(of("(!(A B))"), [(0, false), (1, false)]);
        assert_eq!(of("(!A) | (!B) | C"), [(0, false), (1, false), (2, true)]);
        assert_eq!(of("!((A + B) C)"), [(2, false)]);
        assert_eq!([of("(!A&!C) | (!B&!C)"), of("A ^ B"), of("!A")], [[], [], []]);
    }
}
