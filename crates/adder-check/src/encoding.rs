//! Proves that a function with other state has the outputs of the one that was written.
//!
//! Each value of the old function has an *image* in the new one, and the claim is that the two are equal in every cycle.
//! Most images are copies. An accumulator's may be any sum of new state: it has to start as the old one does, and
//! to take the same next value. A sum of delayed terms may be *transposed*: its terms are then added before they are delayed.

use std::collections::{BTreeMap, BTreeSet};

use adder_ir::{Expression, Function, Linear, Node, Range, State, Value, power_of_two};
use num_bigint::BigInt;

use crate::finding::{Checked, Finding, ensure};
use crate::proof::{Link, Proof};

/// The terms of a transposed sum that have one age, in the old function's values.
#[derive(Clone, Debug)]
pub struct Tap {
    pub age: usize,
    pub terms: Linear,
    /// The new state that delays the running sum to the next tap. The last has none.
    pub present: Option<Value>,
}

/// The witness.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    pub images: Vec<Value>,
    /// For each transposed sum: the sums and the state that were looked through; and its taps, the oldest first.
    pub transposed: BTreeMap<Value, (BTreeSet<Value>, Vec<Tap>)>,
    /// For each accumulator: the conditions that its next value chooses by.
    pub accumulators: BTreeMap<Value, Vec<Value>>,
    /// For each that is held as a sum and its carries: the new state, and the three rows of the full adders before that.
    pub saved: BTreeMap<Value, ([Value; 2], [Linear; 3])>,
}

/// Each doubles the cases.
const MAX_CONDITIONS: usize = 10;

struct Checker<'a> {
    old: &'a Function,
    new: &'a Function,
    witness: &'a Encoding,
}

pub fn prove_encoding(old: &Function, new: &Function, witness: &Encoding) -> Checked<Proof> {
    let this = Checker { old, new, witness };
    let has_ports = (&old.inputs, &old.outputs) == (&new.inputs, &new.outputs);
    ensure(has_ports && witness.images.len() == old.expression.nodes().len(), Finding::Unfounded)?;
    for value in old.expression.values() {
        let holds = match old.state_of(value) {
            Some(state) => this.follows(state),
            None if witness.transposed.contains_key(&value) => this.is_transposed(value),
            None => Some(
                *new.expression.node(this.unwrapped(value)) == old.expression.node(value).map(|own| this.image(own)),
            ),
        };
        ensure(holds == Some(true), Finding::OtherState)?;
    }
    let results = old.results.iter().map(|&result| this.image(result));
    ensure(results.eq(new.results.iter().copied()), Finding::OtherState).map(|()| Proof::of(Link::Encoding))
}

/// Whether `difference` is a multiple of `2^bits` wherever the conditions have these levels.
fn vanishes(words: &Expression, mut difference: Linear, bits: usize, levels: &BTreeMap<Value, bool>) -> bool {
    let is_multiple = |number: &BigInt, bits: usize| number % power_of_two(bits) == BigInt::ZERO;
    while let Some((value, multiple)) = difference.terms.pop_last() {
        let inner = match *words.node(value) {
            _ if is_multiple(&multiple, bits) => continue,
            _ if let constant = words.read(value)
                && constant.terms.is_empty() =>
            {
                constant
            }
            Node::Sum(ref sum) => sum.clone(),
            Node::Wrap(operand, ty) if is_multiple(&(&multiple << ty.bits), bits) => Linear::of(operand),
            Node::Choice { condition, yes, no } if let Some(&level) = levels.get(&condition) => {
                Linear::of(if level { yes } else { no })
            }
            _ if let Some(source) = words.unresolved(value) => Linear::of(source),
            _ => return false,
        };
        difference.add_multiple(&inner, &multiple);
    }
    is_multiple(&difference.constant, bits)
}

impl Checker<'_> {
    fn image(&self, value: Value) -> Value {
        self.witness.images[value.index()]
    }

    /// Its image, without a wrap that changes no number that it can be.
    fn unwrapped(&self, value: Value) -> Value {
        match *self.new.expression.node(self.image(value)) {
            Node::Wrap(inner, ty)
                if self.old.expression.fits(value, ty)
                    && !matches!(self.old.expression.node(value), Node::Wrap(..)) =>
            {
                inner
            }
            _ => self.image(value),
        }
    }

    /// Whether the image of a number of the state starts as that does, and takes the image of its next value.
    fn follows(&self, state: &State) -> Option<bool> {
        let (words, ty) = (&self.new.expression, self.old.expression.type_of(state.present));
        let (image, mut copy) = (self.image(state.present), None);
        let (start, next) = match self.witness.saved.get(&state.present) {
            None => self
                .new
                .state_of(image)
                .filter(|own| own.cycles == state.cycles)
                .map(|own| (own.start.clone(), Linear::of(own.next)))?,
            Some((presents, rows)) => {
                let [sum, carries] = [self.new.state_of(presents[0])?, self.new.state_of(presents[1])?];
                let whole = |sum: Value, carries: Value| Linear::of(sum) + Linear::of(carries).times(&2.into());
                let words = copy.insert(words.clone());
                let [xor, majority] = words.full_adders(rows.clone());
                let outputs = whole(sum.next, carries.next) - xor - majority.times(&2.into());
                let equations = [outputs, Linear::of(image) - whole(sum.present, carries.present)];
                let hold =
                    equations.into_iter().all(|difference| vanishes(words, difference, ty.bits, &BTreeMap::new()));
                (hold && [sum.cycles, carries.cycles] == [state.cycles; 2]).then_some(())?;
                (
                    ty.wrap(&(&sum.start + 2 * &carries.start)),
                    rows.iter().cloned().fold(Linear::default(), |all, row| all + row),
                )
            }
        };
        let conditions = self.witness.accumulators.get(&state.present).map_or(&[][..], Vec::as_slice);
        let difference = next - Linear::of(self.image(state.next));
        let agrees = |case: usize| {
            let levels = conditions.iter().enumerate().map(|(place, &condition)| (condition, case >> place & 1 == 1));
            vanishes(words, difference.clone(), ty.bits, &levels.collect())
        };
        Some(
            start == state.start
                && words.fits(image, ty)
                && conditions.len() <= MAX_CONDITIONS
                && (0..1 << conditions.len()).all(agrees),
        )
    }

    /// Whether the taps add up to the old sum, and the new state holds their running sums.
    fn is_transposed(&self, value: Value) -> Option<bool> {
        let (old, new, (opened, taps)) = (&self.old.expression, &self.new.expression, &self.witness.transposed[&value]);
        let (mut ages, oldest) = (BTreeMap::from([(0, Linear::of(value))]), taps.first()?.age);
        taps.iter().for_each(|tap| ages.entry(tap.age).or_default().add_multiple(&tap.terms, &(-1).into()));
        while let Some((age, mut rest)) = ages.pop_first().filter(|(age, _)| *age <= oldest) {
            while let Some((term, multiple)) = rest.terms.pop_last() {
                match (old.node(*opened.get(&term)?), self.old.state_of(term)) {
                    (Node::Sum(sum), _) if age == 0 => rest.add_multiple(sum, &multiple),
                    (_, Some(state)) if state.start == BigInt::ZERO && age + state.cycles <= oldest => {
                        ages.entry(age + state.cycles).or_default().add_term(state.next, multiple)
                    }
                    _ => return None,
                }
            }
            (rest.constant == BigInt::ZERO).then_some(())?;
        }
        let (mut older, mut range) = (Linear::default(), Range::only(BigInt::ZERO));
        for (place, Tap { age, terms, present }) in taps.iter().enumerate() {
            let sum = terms.map(|term| self.image(term)) + older;
            let Some(state) = present.and_then(|present| self.new.state_of(present)) else {
                let ty = old.type_of(value);
                let is_equal = new.fits(self.image(value), ty)
                    && vanishes(new, sum - Linear::of(self.image(value)), ty.bits, &BTreeMap::new());
                return Some(
                    *age == 0 && place + 1 == taps.len() && is_equal && terms.terms.keys().all(|&term| term < value),
                );
            };
            range = range + old.range_of_sum(terms).hull(Range::only(BigInt::ZERO));
            let ty = new.type_of(state.present);
            let is_delay = state.start == BigInt::ZERO && state.cycles + taps.get(place + 1)?.age == *age;
            (is_delay && range.fits(ty) && vanishes(new, sum - Linear::of(state.next), ty.bits, &BTreeMap::new()))
                .then_some(())?;
            older = Linear::of(state.present);
        }
        None
    }
}
