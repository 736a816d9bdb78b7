//! A timing-driven tree of full adders that leaves two bits in each column.
//!
//! This is the three-dimensional method of Oklobdzija, Villeger and Liu: in each column the
//! earliest bits go first, and the latest of three takes the full adder's fast input.

use crate::arith::{Function, Op};
use crate::check::{Step, Witness};
use crate::netlist::{Builder, Net};
use crate::timing::{Costs, Ticks};

/// The choices that greed leaves open. None is best for every shape, so each is tried.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    /// Give the fast input the latest bit that delays nothing, and save the earlier one.
    patient: bool,
    half_adder: HalfAdder,
}

/// When to use the half adder that a column with an odd number of bits needs.
#[derive(Clone, Copy, Debug, Default)]
enum HalfAdder {
    #[default]
    First,
    /// Where a full adder would have to wait for its third bit.
    InAGap,
    Last,
}

impl Style {
    pub fn all() -> impl Iterator<Item = Style> {
        let half_adders = [HalfAdder::First, HalfAdder::InAGap, HalfAdder::Last].into_iter();
        half_adders.flat_map(|half_adder| [false, true].map(|patient| Style { patient, half_adder }))
    }
}

struct Compressor<'a> {
    builder: &'a mut Builder,
    costs: &'a Costs,
    times: Vec<Ticks>,
    /// The bits of each weight, the latest first.
    columns: Vec<Vec<Net>>,
    /// The multiple of each weight that is still to be added.
    constant: Vec<i64>,
    steps: Vec<Step>,
}

pub(super) fn compress(
    builder: &mut Builder,
    function: &Function,
    costs: &Costs,
    arrivals: &[Ticks],
    style: Style,
) -> Witness {
    let width = function.result_width;
    let times = [0, 0].iter().chain(arrivals).copied().collect();
    let mut compressor = Compressor {
        builder,
        costs,
        times,
        columns: vec![Vec::new(); width],
        constant: vec![0; width + 1],
        steps: Vec::new(),
    };
    compressor.add_terms(function);
    let columns = (0..width).map(|column| compressor.reduce(column, style)).collect();
    Witness { columns, carry: Net::ZERO, steps: compressor.steps }
}

impl Compressor<'_> {
    fn add_terms(&mut self, function: &Function) {
        let negative = |operand: usize, bit: usize| function.signed && bit + 1 == function.widths[operand];
        let factors = if function.op == Op::Sum { 0 } else { 2 };
        if factors > 0 {
            let (a, b) = (self.builder.input(0), self.builder.input(1));
            for (i, &x) in a.iter().enumerate() {
                for (j, &y) in b.iter().enumerate().take(self.columns.len() - i) {
                    let product = self.builder.and(x, y);
                    self.add_term(i + j, product, negative(0, i) != negative(1, j));
                }
            }
        }
        for operand in factors..function.widths.len() {
            for (bit, net) in self.builder.input(operand).into_iter().enumerate() {
                self.add_term(bit, net, negative(operand, bit));
            }
        }
    }

    fn add_term(&mut self, column: usize, bit: Net, negative: bool) {
        // In the top column, -x and x differ by a multiple of the modulus.
        if !negative || column + 1 == self.columns.len() {
            return self.put(column, bit);
        }
        // Baugh and Wooley: -x = !x - 1.
        let inverse = self.builder.not(bit);
        self.constant[column] -= 1;
        self.steps.push(Step::Negate { column, bit, inverse });
        self.put(column, inverse);
    }

    fn time(&mut self, net: Net) -> Ticks {
        let netlist = self.builder.so_far();
        for &gate in &netlist.gates()[self.times.len() - netlist.first_gate()..] {
            let ready = gate.inputs().map(|input| self.times[input.index()]).max().unwrap_or(0);
            self.times.push(ready + self.costs.gate(gate));
        }
        self.times[net.index()]
    }

    fn put(&mut self, column: usize, bit: Net) {
        let time = self.time(bit);
        if let Some(bits) = self.columns.get_mut(column) {
            let place = bits.partition_point(|other| self.times[other.index()] > time);
            bits.insert(place, bit);
        }
    }

    fn earliest(&mut self, column: usize) -> Net {
        self.columns[column].pop().unwrap_or(Net::ZERO)
    }

    fn reduce(&mut self, column: usize, style: Style) -> [Net; 2] {
        self.constant[column + 1] += self.constant[column] >> 1;
        if self.constant[column] & 1 == 1 {
            self.columns[column].push(Net::ONE);
        }
        while self.columns[column].len() > 2 {
            let count = self.columns[column].len();
            let (x, y) = (self.earliest(column), self.earliest(column));
            let half = count % 2 == 1
                && match style.half_adder {
                    _ if count == 3 => true,
                    HalfAdder::First => true,
                    HalfAdder::InAGap => {
                        self.times[self.columns[column][count - 3].index()] > self.times[y.index()] + self.costs.xor
                    }
                    HalfAdder::Last => false,
                };
            let z = match half {
                true => Net::ZERO,
                false if style.patient => self.latest_in_time(column, y),
                false => self.earliest(column),
            };
            self.add(column, [x, y, z]);
        }
        [self.earliest(column), self.earliest(column)]
    }

    /// The latest bit that a full adder on `slow` takes at no cost, or else the earliest.
    fn latest_in_time(&mut self, column: usize, slow: Net) -> Net {
        let free_until = self.times[slow.index()] + self.costs.xor;
        let bits = &mut self.columns[column];
        let place = bits.partition_point(|bit| self.times[bit.index()] > free_until);
        bits.remove(place.min(bits.len() - 1))
    }

    /// A full adder, or what is left of one where `x` is 1 or `z` is 0.
    fn add(&mut self, column: usize, [x, y, z]: [Net; 3]) {
        let builder = &mut *self.builder;
        let half = builder.xor(x, y);
        let sum = builder.xor(half, z);
        let carry = match x {
            _ if column + 1 == self.columns.len() => None,
            Net::ONE => Some(builder.or(y, z)),
            _ => {
                let (both, passed) = (builder.and(x, y), builder.and(half, z));
                Some(builder.or(both, passed))
            }
        };
        self.steps.push(Step::Add { column, bits: [x, y, z], sum, carry });
        self.put(column, sum);
        if let Some(carry) = carry {
            self.put(column + 1, carry);
        }
    }
}
