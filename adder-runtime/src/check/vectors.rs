//! Test vectors, and the big-integer arithmetic that says what each should give.

use std::fmt;

use num_bigint::{BigInt, BigUint};

use crate::arith::{Function, Op};
use crate::base::random::Random;

/// Past this many positions, corner cases are taken at even intervals.
const MAX_CORNERS: usize = 4096;

/// A value for each input port, or for each output port.
pub(crate) type Vector = Vec<BigUint>;

/// Inputs on which a circuit is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    function: Function,
    inputs: Vector,
    got: Vector,
}

impl Counterexample {
    /// `None` if `got` is what `inputs` should give.
    pub(crate) fn unless_right(function: &Function, inputs: &Vector, got: Vector) -> Option<Self> {
        (got != expected(function, inputs)).then(|| Self { function: function.clone(), inputs: inputs.clone(), got })
    }

    /// The bits of each input port, as [`Netlist::evaluate`](crate::Netlist::evaluate) takes them.
    pub fn inputs(&self) -> Vec<Vec<bool>> {
        self.inputs.iter().zip(input_widths(&self.function)).map(|(value, width)| to_bits(value, width)).collect()
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |ports: Vec<crate::arith::PortShape>, values: &Vector| {
            ports
                .iter()
                .zip(values)
                .map(|((name, _), value)| format!("{name} = {value:#x}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let outputs = || self.function.outputs();
        let (got, wanted) = (list(outputs(), &self.got), list(outputs(), &expected(&self.function, &self.inputs)));
        write!(f, "{} gives {got}, but should give {wanted}", list(self.function.inputs(), &self.inputs))
    }
}

pub(crate) fn to_bits(value: &BigUint, width: usize) -> Vec<bool> {
    (0..width as u64).map(|bit| value.bit(bit)).collect()
}

pub(crate) fn from_bits(bits: impl IntoIterator<Item = bool>) -> BigUint {
    BigUint::from_radix_le(&bits.into_iter().map(u8::from).collect::<Vec<u8>>(), 2).unwrap_or_default()
}

pub(crate) fn input_widths(function: &Function) -> Vec<usize> {
    function.inputs().into_iter().map(|(_, width)| width.unwrap_or(1)).collect()
}

fn ones(width: usize) -> BigUint {
    (BigUint::from(1u8) << width) - 1u8
}

fn signed(value: &BigUint, width: usize) -> BigInt {
    BigInt::from(value.clone()) - (BigInt::from(value.bit(width as u64 - 1)) << width)
}

fn subtracts(function: &Function, inputs: &Vector) -> bool {
    function.op == Op::Subtract || function.op == Op::AddSub && inputs[inputs.len() - 1].bit(0)
}

fn expected(function: &Function, inputs: &Vector) -> Vector {
    let width = function.result_width;
    if function.op.compresses() {
        let read = |(value, &width): (&BigUint, &usize)| {
            if function.signed { signed(value, width) } else { value.clone().into() }
        };
        let mut terms: Vec<BigInt> = inputs.iter().zip(&function.widths).map(read).collect();
        if function.op != Op::Sum {
            let a = terms.remove(0);
            terms[0] *= a;
        }
        return vec![(terms.into_iter().sum::<BigInt>() & BigInt::from(ones(width))).into_parts().1];
    }
    let subtracts = subtracts(function, inputs);
    let addend = if subtracts { &inputs[1] ^ ones(width) } else { inputs[1].clone() };
    let carry = if function.carry_in { inputs[2].bit(0) } else { subtracts };
    let total = &inputs[0] + &addend + u8::from(carry);
    let (sum, cout) = (&total & ones(width), total >> width);
    let overflows = signed(&inputs[0], width) + signed(&addend, width) + u8::from(carry) != signed(&sum, width);
    let sum = (function.op != Op::Carry).then_some(sum);
    sum.into_iter().chain([cout]).chain(function.overflow.then(|| overflows.into())).collect()
}

/// Every input, if there are at most `exhaustive_bits` input bits.
pub(crate) fn all(function: &Function, exhaustive_bits: usize) -> Option<impl Iterator<Item = Vector> + use<>> {
    let widths = input_widths(function);
    let bits: usize = widths.iter().sum();
    let vector = move |mut number: u64| {
        let take = |&width: &usize| {
            let value = number & ((1 << width) - 1);
            number >>= width;
            BigUint::from(value)
        };
        widths.iter().map(take).collect()
    };
    (bits <= exhaustive_bits).then(|| (0..1u64 << bits).map(vector))
}

/// The corner cases, then `count` random vectors.
pub(crate) fn sample(function: &Function, count: usize, seed: u64) -> impl Iterator<Item = Vector> + use<> {
    let (drawn, mut random) = (function.clone(), Random::new(seed));
    corners(function.clone()).chain((0..count).map(move |_| random_vector(&drawn, &mut random)))
}

/// For each bit, the longest carry chain that starts there and the longest that stops there.
fn corners(function: Function) -> impl Iterator<Item = Vector> {
    let widths = input_widths(&function);
    let positions = function.widths.iter().copied().max().unwrap_or(1);
    let controls = widths.len() - function.widths.len();
    (0..=positions).step_by(positions.div_ceil(MAX_CORNERS)).flat_map(move |position| {
        let one = |width: usize| (BigUint::from(1u8) << position) & ones(width);
        let hole = |width: usize| ones(width) ^ one(width);
        let mut vectors = Vec::new();
        for setting in 0..1usize << controls {
            let pairs: [[&dyn Fn(usize) -> BigUint; 2]; 5] =
                [[&ones, &one], [&one, &ones], [&hole, &|_| 1u8.into()], [&one, &one], [&hole, &hole]];
            for [first, rest] in pairs {
                let operands = function
                    .widths
                    .iter()
                    .enumerate()
                    .map(|(index, &width)| if index == 0 { first(width) } else { rest(width) });
                let mut vector: Vector = operands.chain((0..controls).map(|bit| (setting >> bit & 1).into())).collect();
                if subtracts(&function, &vector) {
                    vector[1] ^= ones(widths[1]);
                }
                vectors.push(vector);
            }
        }
        vectors
    })
}

/// Even bits seldom carry far, so most vectors are dense, sparse, or make most columns propagate.
fn random_vector(function: &Function, random: &mut Random) -> Vector {
    let noise = |random: &mut Random, width: usize| {
        BigUint::new((0..width.div_ceil(32)).map(|_| (random.word() >> 32) as u32).collect()) & ones(width)
    };
    let sparse = |random: &mut Random, width: usize| {
        let rounds = 1 + random.below(width.ilog2() as usize + 1);
        (0..rounds).fold(ones(width), |bits, _| bits & noise(random, width))
    };
    let draw = |width: usize| match random.below(4) {
        0 => sparse(random, width),
        1 => sparse(random, width) ^ ones(width),
        _ => noise(random, width),
    };
    let mut vector: Vector = input_widths(function).into_iter().map(draw).collect();
    if !function.op.compresses() && random.below(3) > 0 {
        let width = function.widths[0];
        vector[1] =
            &vector[0] ^ sparse(random, width) ^ if subtracts(function, &vector) { BigUint::ZERO } else { ones(width) };
    }
    vector
}
