//! A pin's `function` to a truth table.

use crate::library::Control;

/// The truth table of each of six pins.
const VARIABLES: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];
const MAX_DEPTH: usize = 64;

/// `None` unless `formula` is well formed and reads only `pins`, the first six at most.
pub(super) fn truth_table(formula: &str, pins: &[&str]) -> Option<u64> {
    let mut parser = Parser { rest: formula, pins };
    let table = parser.sum(0)?;
    parser.peek().is_none().then_some(table)
}

/// The one pin that `formula` is, or is the inverse of.
pub(super) fn control(formula: &str, pins: &[&str]) -> Option<Control> {
    let table = truth_table(formula, pins)?;
    let pin = VARIABLES.iter().position(|&variable| table == variable || table == !variable)?;
    Some(Control { pin, inverted: table != VARIABLES[pin] })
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

    fn sum(&mut self, depth: usize) -> Option<u64> {
        let mut table = self.product(depth)?;
        while self.take("+|") {
            table |= self.product(depth)?;
        }
        Some(table)
    }

    fn product(&mut self, depth: usize) -> Option<u64> {
        let mut table = self.parity(depth)?;
        while self.take("*&") || self.peek().is_some_and(|next| !"+|)".contains(next)) {
            table &= self.parity(depth)?;
        }
        Some(table)
    }

    fn parity(&mut self, depth: usize) -> Option<u64> {
        let mut table = self.operand(depth)?;
        while self.take("^") {
            table ^= self.operand(depth)?;
        }
        Some(table)
    }

    fn operand(&mut self, depth: usize) -> Option<u64> {
        let mut table = if depth == MAX_DEPTH {
            return None;
        } else if self.take("!") {
            !self.operand(depth + 1)?
        } else if self.take("(") {
            self.sum(depth + 1).filter(|_| self.take(")"))?
        } else {
            let length = self.rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(self.rest.len());
            let name;
            (name, self.rest) = self.rest.split_at(length);
            match name {
                "0" => 0,
                "1" => !0,
                _ => *VARIABLES.get(self.pins.iter().position(|&pin| pin == name)?)?,
            }
        };
        while self.take("'") {
            table = !table;
        }
        Some(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_liberty_says() {
        let [a, b, c, ..] = VARIABLES;
        let read = |formula| truth_table(formula, &["A", "B", "C"]);
        assert_eq!(read("(!((A B)+C))"), Some(!(a & b | c)));
        assert_eq!(read("A' * B | !C"), Some(!a & b | !c));
        assert_eq!(read("A & B ^ C"), Some(a & (b ^ c)));
        assert_eq!(read("(A+B)'(C)"), Some(!(a | b) & c));
        for wrong in ["", "A +", "(A", "A)", "IQ", "A $ B", &"(".repeat(10_000)] {
            assert_eq!(truth_table(wrong, &["A", "B"]), None, "{wrong}");
        }
    }
}
