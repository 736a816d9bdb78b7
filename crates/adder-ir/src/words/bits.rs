//! The operations of an expression that read bits, and those that are derived from others. Each folds what it can.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;

use super::expression::{Bit, Derived, Expression, Logic, Node};
use super::linear::{Linear, Value};
use super::number::{Type, count, power_of_two};
use super::range::Range;

impl Expression {
    /// The narrowest type that holds it.
    pub fn type_of_sum(&self, number: &Linear) -> Type {
        self.range_of_sum(number).narrowest_type()
    }

    pub fn bits(&mut self, number: Linear, places: std::ops::Range<usize>) -> Vec<Bit> {
        let value = self.value(number);
        places.map(|place| self.bit(value, place)).collect()
    }

    pub fn wires(&mut self, bits: Vec<Bit>, signed: bool) -> Linear {
        match bits[..] {
            [Bit::Of(value, 0)] if !signed && self.type_of(value) == Type::unsigned(1) => Linear::of(value),
            _ => self.result(Node::Wires(bits, signed)),
        }
    }

    /// The same number as mere bits, so that it is built once and in full, and joins no sum that reads it.
    pub fn resolved(&mut self, number: Linear) -> Linear {
        let value = self.value(number);
        let Type { signed, bits } = self.type_of(value);
        match self.read(value) {
            constant if constant.terms.is_empty() => constant,
            _ => self.result(Node::Wires((0..bits).map(|place| Bit::Of(value, place)).collect(), signed)),
        }
    }

    /// The value that this one has [resolved](Self::resolved), if any.
    pub fn unresolved(&self, value: Value) -> Option<Value> {
        let Node::Wires(ref bits, signed) = *self.node(value) else { return None };
        let Bit::Of(source, _) = bits[0] else { return None };
        let are_in_place = bits.iter().enumerate().all(|(place, &bit)| bit == Bit::Of(source, place));
        (are_in_place && self.type_of(source) == Type { signed, bits: bits.len() }).then_some(source)
    }

    /// A row of full adders: the XOR of three numbers and their majority, which counts twice. Together they have the same sum.
    pub fn full_adders(&mut self, [x, y, late]: [Linear; 3]) -> [Linear; 2] {
        let (half, both) = (self.bitwise(Logic::Xor, [x.clone(), y.clone()]), self.bitwise(Logic::And, [x, y]));
        let passed = self.bitwise(Logic::And, [half.clone(), late.clone()]);
        [self.bitwise(Logic::Xor, [half, late]), self.bitwise(Logic::Or, [both, passed])]
    }

    /// 1 where it is negative, and else 0.
    pub fn sign(&mut self, number: Linear) -> Linear {
        let top = self.type_of_sum(&number).bits;
        let bits = self.bits(number, top..top + 1);
        self.wires(bits, false)
    }

    pub fn bitwise(&mut self, logic: Logic, operands: impl IntoIterator<Item = Linear>) -> Linear {
        let (mut constant, mut values) = (logic.identity(), BTreeSet::new());
        for operand in operands {
            match operand.as_constant() {
                Some(own) => constant = logic.of(&constant, own),
                None => {
                    let value = self.value(operand);
                    if !values.insert(value) && logic == Logic::Xor {
                        values.remove(&value);
                    }
                }
            }
        }
        let all_but = |identity: BigInt| -identity - 1;
        if values.is_empty() || logic != Logic::Xor && constant == all_but(logic.identity()) {
            return Linear::constant(constant);
        }
        // A sum may look through a wrap, and not through an AND.
        let is_mask = logic == Logic::And && constant == power_of_two(constant.bits() as usize) - 1;
        values
            .extend((constant != logic.identity() && !is_mask).then(|| self.value(Linear::constant(constant.clone()))));
        let all = match Vec::from_iter(values)[..] {
            [only] => self.read(only),
            ref several => self.result(Node::Bitwise(logic, several.to_vec())),
        };
        if is_mask { self.wrap(all, Type::unsigned(constant.bits() as usize)) } else { all }
    }

    /// Of 1 or 0.
    pub fn opposite(&mut self, condition: Linear) -> Linear {
        self.bitwise(Logic::Xor, [condition, Linear::constant(1)])
    }

    /// `amount` is not negative, and the caller has bounded it.
    pub fn shift(&mut self, number: Linear, amount: Linear, is_left: bool) -> Linear {
        match amount.as_constant().map(count) {
            Some(places) if is_left => number.times(&power_of_two(places)),
            Some(places) => self.floor(number, places),
            None => {
                let (value, amount) = (self.value(number), self.value(amount));
                self.result(Node::Derived(Derived::Shift { value, amount, is_left }))
            }
        }
    }

    /// The caller has seen that `selector` is in range.
    pub fn index(&mut self, selector: Linear, mut entries: Vec<Linear>) -> Linear {
        entries.truncate(count(&self.range_of_sum(&selector).most) + 1);
        if selector.as_constant().is_some() || entries.windows(2).all(|pair| pair[0] == pair[1]) {
            return entries.pop().unwrap_or_default();
        }
        let (selector, entries) = (self.value(selector), entries.into_iter().map(|entry| self.value(entry)).collect());
        self.result(Node::Derived(Derived::Index { selector, entries }))
    }

    /// The quotient, rounded down, or else the remainder. `divisor` is positive.
    pub fn divide(&mut self, number: Linear, divisor: &BigInt, wants_remainder: bool) -> Linear {
        let Range { least, most } = self.range_of_sum(&number);
        let (first, last, places) = (least.div_floor(divisor), most.div_floor(divisor), divisor.bits() as usize - 1);
        match (wants_remainder, first == last, *divisor == power_of_two(places)) {
            (false, true, _) => Linear::constant(first),
            (true, true, _) => number - Linear::constant(first * divisor),
            (false, _, true) => self.floor(number, places),
            (true, _, true) => self.bitwise(Logic::And, [number, Linear::constant(divisor - 1)]),
            _ => {
                let part: fn(Value, BigInt) -> Derived =
                    if wants_remainder { Derived::Remainder } else { Derived::Quotient };
                let value = self.value(number);
                self.result(Node::Derived(part(value, divisor.clone())))
            }
        }
    }
}
