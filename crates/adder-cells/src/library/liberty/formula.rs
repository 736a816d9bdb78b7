//! A pin's `function` to a truth table.

use crate::library::cell::Control;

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
    let mut parser = Parser { rest: formula, pins };
    let term = parser.sum(0)?;
    parser.peek().is_none().then_some(term)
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

/// Liberty binds NOT tightest, then XOR, then AND, which a space also means, then OR.
struct Parser<'a> {
    rest: &'a str,
    pins: &'a [&'a str],
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\\');
        self.rest.chars().next()
    }

    fn take(&mut self, marks: &str) -> bool {
        let found = self.peek().is_some_and(|next| marks.contains(next));
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn sum(&mut self, depth: usize) -> Option<Term> {
        let mut term = self.product(depth)?;
        while self.take("+|") {
            term = term.join(self.product(depth)?, false);
        }
        Some(term)
    }

    fn product(&mut self, depth: usize) -> Option<Term> {
        let mut term = self.parity(depth)?;
        while self.take("*&") || self.peek().is_some_and(|next| !"+|)".contains(next)) {
            term = term.join(self.parity(depth)?, true);
        }
        Some(term)
    }

    fn parity(&mut self, depth: usize) -> Option<Term> {
        let mut term = self.operand(depth)?;
        while self.take("^") {
            term = Term::plain(term.table ^ self.operand(depth)?.table);
        }
        Some(term)
    }

    fn operand(&mut self, depth: usize) -> Option<Term> {
        let mut term = if depth == MAX_DEPTH {
            return None;
        } else if self.take("!") {
            self.operand(depth + 1)?.not()
        } else if self.take("(") {
            self.sum(depth + 1).filter(|_| self.take(")"))?
        } else {
            let length = self.rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(self.rest.len());
            let name;
            (name, self.rest) = self.rest.split_at(length);
            Term::plain(match name {
                "0" => 0,
                "1" => !0,
                _ => *PINS.get(self.pins.iter().position(|&pin| pin == name)?)?,
            })
        };
        while self.take("'") {
            term = term.not();
        }
        Some(term)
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
