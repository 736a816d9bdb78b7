//! An *accumulator* is state whose next value is an *addend* plus itself, or under some conditions the addend alone.

use adder_base::tuning;
use adder_ir::{Function, Linear, Node, State, Type, Value};
use num_bigint::BigInt;

use super::rewriter::Rewriter;

tuning! {
    /// What counts as an accumulator.
    static ACCUMULATORS: Accumulators {
        /// A narrower one has no long carry to gain.
        min_bits: usize = 4,
        /// The operations that are looked into between its next value and itself, and the choices among them. The
        /// proof takes each case of those.
        max_operations: usize = 64,
        max_choices: usize = 6,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    /// The addend is finished before the loop, which then holds one adder.
    AddendFirst,
    /// The loop holds a sum and its carries, and so a row of full adders. They are added where it is read.
    CarrySave,
}

/// How a next value rests on the present one.
pub(super) enum Accumulator {
    Itself,
    /// It is this value, which may be anything.
    Loaded(Value),
    Plus(Box<Accumulator>, Linear),
    Choice(Value, Box<[Accumulator; 2]>),
}

impl Accumulator {
    pub fn of(function: &Function, state: &State) -> Option<Self> {
        let own = Self::find(function, state.present, state.next, &mut { ACCUMULATORS.max_operations })?;
        let is_wide = function.expression.type_of(state.present).bits >= ACCUMULATORS.min_bits;
        (is_wide && own.adds() && own.conditions().len() <= ACCUMULATORS.max_choices).then_some(own)
    }

    fn find(function: &Function, present: Value, value: Value, budget: &mut usize) -> Option<Self> {
        *budget = budget.checked_sub(1).filter(|_| value >= present)?;
        let (words, mut find) = (&function.expression, |value: Value| Self::find(function, present, value, budget));
        match *words.node(value) {
            _ if value == present => Some(Self::Itself),
            Node::Wrap(inner, ty) if ty.bits >= words.type_of(present).bits => find(inner),
            Node::Sum(ref sum) => {
                let mut terms = sum.terms.iter().filter(|(_, multiple)| **multiple == 1.into());
                terms.find_map(|(&term, _)| Some(Self::Plus(find(term)?.into(), sum.clone() - Linear::of(term))))
            }
            Node::Choice { condition, yes, no } => match [find(yes), find(no)] {
                [None, None] => None,
                [one, other] => Some(Self::Choice(
                    condition,
                    [one.unwrap_or(Self::Loaded(yes)), other.unwrap_or(Self::Loaded(no))].into(),
                )),
            },
            _ => None,
        }
    }

    fn adds(&self) -> bool {
        match self {
            Self::Itself | Self::Loaded(_) => false,
            Self::Plus(..) => true,
            Self::Choice(_, arms) => arms.iter().any(Self::adds),
        }
    }

    fn conditions(&self) -> Vec<Value> {
        match self {
            Self::Itself | Self::Loaded(_) => Vec::new(),
            Self::Plus(inner, _) => inner.conditions(),
            Self::Choice(condition, arms) => [vec![*condition], arms[0].conditions(), arms[1].conditions()].concat(),
        }
    }

    /// Whether there is more to it than adding an unsigned input.
    pub fn has_logic(&self, function: &Function) -> bool {
        let Self::Plus(inner, addend) = self else { return true };
        let is_plain = |value: Value| matches!(function.expression.node(value), Node::Input(_, ty) if !ty.signed);
        !matches!(**inner, Self::Itself) || !(addend.terms.is_empty() || addend.as_value().is_some_and(is_plain))
    }
}

impl Rewriter<'_> {
    fn addend(&mut self, accumulator: &Accumulator) -> Linear {
        match accumulator {
            Accumulator::Itself => Linear::default(),
            Accumulator::Loaded(value) => self.new.expression.read(self.image(*value)),
            Accumulator::Plus(inner, more) => self.addend(inner) + more.map(|term| self.image(term)),
            Accumulator::Choice(condition, arms) => {
                let (condition, yes, no) = (self.image(*condition), self.addend(&arms[0]), self.addend(&arms[1]));
                self.words().choose(condition, yes, no)
            }
        }
    }

    /// `kept` where the accumulator goes on from its present value, and else `dropped`.
    fn either(&mut self, accumulator: &Accumulator, kept: &Linear, dropped: &Linear) -> Linear {
        match accumulator {
            Accumulator::Itself => kept.clone(),
            Accumulator::Loaded(_) => dropped.clone(),
            Accumulator::Plus(inner, _) => self.either(inner, kept, dropped),
            Accumulator::Choice(condition, arms) => {
                let (yes, no) = (self.either(&arms[0], kept, dropped), self.either(&arms[1], kept, dropped));
                let condition = self.image(*condition);
                self.words().choose(condition, yes, no)
            }
        }
    }

    /// Gives the number that the new state stands for.
    pub fn add_saved(&mut self, state: &State) -> Linear {
        let Type { bits, .. } = self.old.expression.type_of(state.present);
        let sum = State { start: Type::unsigned(bits).wrap(&state.start), ..state.clone() };
        let carries = State {
            start: BigInt::ZERO,
            name: state.name.as_ref().map(|name| format!("carries of {name}")),
            ..state.clone()
        };
        let presents = [self.add_state(Type::unsigned(bits), &sum), self.add_state(Type::unsigned(bits - 1), &carries)];
        self.witness.saved.insert(state.present, (presents, Default::default()));
        Linear::of(presents[0]) + Linear::of(presents[1]).times(&2.into())
    }

    pub fn connect_accumulator(&mut self, state: &State, accumulator: &Accumulator) {
        let conditions = accumulator.conditions().into_iter().map(|condition| self.image(condition)).collect();
        self.witness.accumulators.insert(state.present, conditions);
        let (addend, bits) = (self.addend(accumulator), self.old.expression.type_of(state.present).bits);
        // With its sign written out, it adds no constant to the loop.
        let addend = self.words().wrap(addend, Type::unsigned(bits));
        let addend = self.words().resolved(addend);
        let Some(&([sum, carries], _)) = self.witness.saved.get(&state.present) else {
            let present = self.image(state.present);
            let next = self.either(accumulator, &(Linear::of(present) + addend.clone()), &addend);
            return self.connect(present, next);
        };
        let [one, other] = [Linear::of(sum), Linear::of(carries).times(&2.into())]
            .map(|row| self.either(accumulator, &row, &Linear::default()));
        // A bit of the sum comes back to itself, so it goes last.
        let rows = [addend, other, one];
        let [xor, majority] = self.words().full_adders(rows.clone());
        self.connect(sum, xor);
        self.connect(carries, majority);
        self.witness.saved.insert(state.present, ([sum, carries], rows));
    }
}
