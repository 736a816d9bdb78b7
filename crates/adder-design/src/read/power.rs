//! Writes `**` as products, for which Yosys has no rule of its own.

use super::json::{Cell, File, Module, Signal};
use crate::common::sized;

/// The bits of a constant that Yosys's reader looks at.
const INTEGER_BITS: usize = 32;

/// Whether the low bits of a constant are all 0 but the one at `place`.
fn is_power_of_two(bits: &[Signal], place: usize) -> bool {
    let is_right = |(own, &signal): (usize, &Signal)| signal == Signal::from(own == place);
    bits.len() > place && bits.iter().enumerate().all(is_right)
}

/// The reader writes `2 ** e` as a shift, and takes any base for 2 whose low 32 bits are: `2'sb10` too, which is -2.
pub fn may_be_misread(file: &File) -> bool {
    let is_odd =
        |cell: &Cell| cell.pin("A").len() > INTEGER_BITS || cell.pin("A").len() == 2 && cell.number("A_SIGNED") == 1;
    file.cells().any(|cell| cell.kind == "$shl" && is_power_of_two(cell.pin("A"), 0) && is_odd(cell))
}

/// The same, for a design that is read with `-noopt` and so has no such shift.
pub fn is_misread(literal: &File) -> bool {
    literal.cells().filter(|cell| cell.kind == "$pow").any(|cell| {
        let base = cell.pin("A");
        let is_two = is_power_of_two(base, 1) && (base.len() > 2 || cell.number("A_SIGNED") == 0);
        is_power_of_two(&base[..base.len().min(INTEGER_BITS)], 1) && !is_two
    })
}

/// Adds cells that all stand for one `**`.
struct Expansion<'a> {
    module: &'a mut Module,
    power: &'a Cell,
}

impl Expansion<'_> {
    fn add(&mut self, kind: &str, pins: &[(&str, &[Signal])], bits: usize, numbers: &[(&str, usize)]) -> Vec<Signal> {
        let output: Vec<Signal> = (0..bits).map(|_| self.module.fresh()).collect();
        let parameters = numbers.iter().map(|&(name, value)| (name.to_string(), value.into())).collect();
        let attributes = self.power.attributes.clone();
        self.module.insert(Cell { parameters, attributes, ..Cell::new(kind, pins, &output) });
        output
    }

    /// With the sign of the base.
    fn binary(&mut self, kind: &str, a: &[Signal], b: &[Signal], bits: usize) -> Vec<Signal> {
        let signed = self.power.number("A_SIGNED") as usize;
        let parameters =
            [("A_SIGNED", signed), ("B_SIGNED", signed), ("A_WIDTH", a.len()), ("B_WIDTH", b.len()), ("Y_WIDTH", bits)];
        self.add(kind, &[("A", a), ("B", b)], bits, &parameters)
    }

    fn choose(&mut self, condition: Signal, yes: &[Signal], no: &[Signal]) -> Vec<Signal> {
        self.add("$mux", &[("A", no), ("B", yes), ("S", &[condition])], yes.len(), &[("WIDTH", yes.len())])
    }

    /// By squaring, for each bit of the exponent.
    fn result(&mut self) -> Vec<Signal> {
        let (base, exponent, bits) = (self.power.pin("A"), self.power.pin("B"), self.power.pin("Y").len());
        let constant = |low: Signal, bits: usize| sized(&[low], bits, false, Signal::ZERO);
        let (is_signed, one) = (self.power.number("A_SIGNED") == 1, constant(Signal::ONE, bits));
        let mut square = sized(base, bits, is_signed, Signal::ZERO);
        let mut result = one.clone();
        for (place, &bit) in exponent.iter().enumerate() {
            if bit != Signal::ZERO {
                let factor = if bit == Signal::ONE { square.clone() } else { self.choose(bit, &square, &one) };
                result = if result == one { factor } else { self.binary("$mul", &result, &factor, bits) };
            }
            if exponent[place + 1..].iter().all(|&own| own == Signal::ZERO) {
                break;
            }
            square = self.binary("$mul", &square, &square, bits);
        }
        let sign = exponent.last().filter(|&&sign| self.power.number("B_SIGNED") == 1 && sign != Signal::ZERO);
        let Some(&sign) = sign else { return result };
        // Only 1 and -1 have a whole inverse, and that of 0 is unknown.
        let units = [constant(Signal::ONE, base.len() + 1), vec![Signal::ONE; base.len() + 1]];
        let [is_one, is_minus_one] = units.map(|unit| self.binary("$eq", base, &unit, 1)[0]);
        let is_unit = self.module.gate("$_OR_", &[is_one, is_minus_one]);
        let inverse = self.choose(is_unit, &result, &constant(Signal::ZERO, bits));
        self.choose(sign, &inverse, &result)
    }
}

/// Tells whether there was any.
pub fn expand(module: &mut Module) -> bool {
    let powers: Vec<(String, Cell)> = module.cells.extract_if(.., |_, cell| cell.kind == "$pow").collect();
    for (_, power) in powers.iter().filter(|(_, power)| !power.pin("Y").is_empty()) {
        for (from, &to) in (Expansion { module, power }).result().into_iter().zip(power.pin("Y")) {
            module.connect(from, to);
        }
    }
    !powers.is_empty()
}
