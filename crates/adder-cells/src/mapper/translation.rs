//! Says what each net of a sketch means, as a signal.

use std::collections::{BTreeMap, BTreeSet};

use adder_check::{Column, Literal, Signal};
use adder_gen::{Chain, Piece, Sketch, Slot};
use adder_ir::{Gate, Net};

use super::compressor::{Bit, Compressors, Counter};
use super::signals::Signals;

/// Cells are found by recursion, which is kept to about this many gates.
const MAX_UNDRIVEN_DEPTH: u32 = 64;

pub(super) struct Translation {
    /// For each net that the outputs need.
    pub literals: Vec<Option<Literal>>,
    /// Those to drive first, in order, so that no recursion runs long.
    pub milestones: Vec<Net>,
}

/// What the sketch knows of a net beyond its gate.
#[derive(Clone, Copy)]
enum Role {
    Parity([Net; 3]),
    Majority([Net; 3]),
    /// The XOR of a half sum and the carry out of a column.
    Sum(Net, usize),
    HalfSum,
    /// The gates of its half sum may read it too.
    HalfCarry,
}

struct Translator<'a> {
    signals: &'a mut Signals,
    sketch: &'a Sketch,
    literals: Vec<Option<Literal>>,
    roles: BTreeMap<Net, Role>,
    /// The nets that only one slot reads, perhaps through an inverter, and that may so move to another.
    free: BTreeSet<Net>,
    bits: Vec<Bit>,
}

fn roles(sketch: &Sketch) -> BTreeMap<Net, Role> {
    let (mut roles, mut base) = (BTreeMap::new(), 0);
    for chain in &sketch.chains {
        let sums = chain.adder.sums.iter().filter(|sum| sum.2 < chain.inputs.len());
        roles.extend(sums.map(|&(net, half, input)| (net, Role::Sum(half, base + input))));
        base += chain.inputs.len();
    }
    for counter in &sketch.counters {
        let is_full = !counter.bits.iter().any(|bit| bit.is_constant());
        let [sum, carry] = if is_full {
            [Role::Parity(counter.bits), Role::Majority(counter.bits)]
        } else {
            [Role::HalfSum, Role::HalfCarry]
        };
        for (net, role) in [(Some(counter.sum), sum), (counter.carry, carry)] {
            roles.extend(net.filter(|&net| counter.bits.iter().all(|&bit| bit < net)).map(|net| (net, role)));
        }
    }
    roles
}

fn free_nets(sketch: &Sketch, roles: &BTreeMap<Net, Role>) -> BTreeSet<Net> {
    let (netlist, mut reads) = (&sketch.netlist, vec![0; sketch.netlist.net_count()]);
    let mut is_plain = vec![false; reads.len()];
    is_plain[2..netlist.first_gate()].fill(true);
    for piece in &sketch.pieces {
        if let Piece::Gate(net, gate) = piece {
            gate.inputs().for_each(|input| reads[input.index()] += 1);
            is_plain[net.index()] =
                !matches!(gate, Gate::Repeater(_)) && !matches!(roles.get(net), Some(Role::HalfCarry));
        }
    }
    let pairs =
        sketch.chains.iter().flat_map(|chain| &chain.inputs).flat_map(|input| [input.generate, input.propagate]);
    netlist.output_nets().chain(pairs).for_each(|net| reads[net.index()] += 1);
    // An output that is a slot would change its net with each swap.
    let ends: BTreeSet<Net> = netlist.output_nets().map(|net| netlist.uninverted(net).0).collect();
    let source = |slot: &Slot| {
        let read = netlist.driver(slot.net)?.pins().0;
        let source = netlist.uninverted(read).0;
        let is_alone = reads[slot.net.index()] > 0 && reads[read.index()] == 1 && reads[source.index()] == 1;
        (is_alone && is_plain[source.index()] && !ends.contains(&slot.net)).then_some(source)
    };
    sketch.slots.iter().filter_map(source).collect()
}

pub(super) fn translate(signals: &mut Signals, sketch: &Sketch) -> Translation {
    let mut literals = vec![Some(Literal::ZERO), Some(Literal::ONE)];
    literals.extend((2..sketch.netlist.first_gate()).map(|net| Some(signals.literal(Signal::Input(net as u32 - 2)))));
    literals.resize(sketch.netlist.net_count(), None);
    let (roles, mut depths, mut milestones) = (roles(sketch), vec![0; literals.len()], Vec::new());
    let mut translator =
        Translator { signals, sketch, literals, free: free_nets(sketch, &roles), roles, bits: Vec::new() };
    let mut is_behind_all_chains = false;
    for &piece in &sketch.pieces {
        match piece {
            Piece::Gate(net, gate) => {
                let (literal, role) = (translator.gate(net, gate), translator.roles.get(&net));
                translator.literals[net.index()] = Some(literal);
                depths[net.index()] = 1 + gate.inputs().map(|input| depths[input.index()]).max().unwrap_or(0);
                // The outputs drive the last sums, in order too.
                let is_last_sum = is_behind_all_chains && matches!(role, Some(Role::Sum(..)));
                if role.is_some() && !is_last_sum
                    || matches!(gate, Gate::Repeater(_))
                    || depths[net.index()] > MAX_UNDRIVEN_DEPTH
                {
                    depths[net.index()] = 0;
                    milestones.push(net);
                }
            }
            Piece::Chain(number) => {
                translator.add_columns(&sketch.chains[number]);
                is_behind_all_chains = number + 1 == sketch.chains.len();
            }
        }
    }
    translator.signals.compressors = translator.compressors().into();
    Translation { literals: translator.literals, milestones }
}

impl Translator<'_> {
    fn of(&self, net: Net) -> Literal {
        self.literals[net.index()].unwrap_or(Literal::ZERO)
    }

    /// Different signals, and no constant among them.
    fn distinct<const N: usize>(&self, nets: [Net; N]) -> Option<[Literal; N]> {
        let literals = nets.map(|net| self.of(net));
        (BTreeSet::from_iter(literals.map(Literal::signal).into_iter().chain([0])).len() == N + 1).then_some(literals)
    }

    fn gate(&mut self, net: Net, gate: Gate) -> Literal {
        let signal = match self.roles.get(&net).copied() {
            Some(Role::Parity(bits)) => self.distinct(bits).map(Signal::Parity),
            Some(Role::Majority(bits)) => self.distinct(bits).map(Signal::Majority),
            Some(Role::Sum(half, column)) if gate.inputs().chain([half]).all(|net| self.of(net).signal() != 0) => {
                Some(Signal::Sum(self.of(half), column as u16))
            }
            _ => None,
        };
        let literal = match (signal, gate.map(|input| self.of(input))) {
            (Some(signal), _) => self.signals.literal(signal),
            (None, Gate::And(x, y)) => self.signals.and(x, y),
            (None, Gate::Or(x, y)) => self.signals.or(x, y),
            (None, Gate::Xor(x, y)) => self.signals.xor(x, y),
            (None, Gate::Not(x)) => !x,
            (None, Gate::Repeater(x) | Gate::Register(x)) => return self.slot(net, gate.pins().0, x),
        };
        // One that has folded to an operand is that operand's.
        let is_new = literal.signal() != 0 && gate.inputs().all(|input| self.of(input).signal() != literal.signal());
        match self.free.contains(&net) {
            true if is_new => {
                self.signals.literal(Signal::Own(literal.plain(), net.0)).inverted_if(literal.is_inverted())
            }
            _ => {
                self.free.remove(&net);
                literal
            }
        }
    }

    fn slot(&mut self, slot: Net, net: Net, literal: Literal) -> Literal {
        let slots = &self.sketch.slots;
        let group = slots[slots.partition_point(|own| own.net < slot)].group;
        let is_free = self.free.contains(&self.sketch.netlist.uninverted(net).0);
        self.bits.push(Bit { slot, net, group, is_free, slot_feeds: None });
        let own = self.signals.add_slot(literal);
        if is_free { own } else { literal }
    }

    fn add_columns(&mut self, chain: &Chain) {
        let bottom = self.signals.meanings.columns.len();
        for (input, pair) in chain.inputs.iter().enumerate() {
            let operands = input
                .checked_sub(1)
                .map(|operands| chain.adder.operands[operands].map(|net| self.literals[net.index()]));
            let (generate, propagate, signals) = (self.of(pair.generate), self.of(pair.propagate), &mut *self.signals);
            let column = match operands {
                // Nothing is below input 0, so it need not propagate.
                None => Column { bottom, generate, half: Literal::ZERO, either: generate },
                Some([Some(x), Some(y)]) => {
                    Column { bottom, generate, half: signals.xor(x, y), either: signals.or(x, y) }
                }
                Some(_) => {
                    let either = signals.or(generate, propagate);
                    Column { bottom, generate, half: signals.and(either, !generate), either }
                }
            };
            signals.meanings.columns.push(column);
        }
        let carries =
            self.sketch.ripples.get(chain.ripple).map_or(&[][..], |ripple| &ripple.carries[..chain.inputs.len()]);
        for (input, carry) in carries.iter().enumerate().skip(1) {
            // A carry whose gates have folded is an earlier net, which has its meaning.
            let literal = self.signals.generate(bottom + input, bottom);
            self.literals[carry.index()].get_or_insert(literal);
        }
    }

    fn counters(&mut self) -> Vec<Counter> {
        let (mut counters, mut base) = (Vec::new(), 0);
        for counter in &self.sketch.counters {
            let ([x, y, z], carry) = (counter.bits, counter.carry.and_then(|carry| self.literals[carry.index()]));
            let Some(sum) = self.literals[counter.sum.index()] else { continue };
            counters.extend(match (x, z) {
                // y + z + 1 is the inverse of !y + !z.
                (Net::ONE, _) => self.distinct([y, z]).map(|[y, z]| Counter {
                    bits: vec![!y, !z],
                    sum: !sum,
                    carry: carry.map(|carry| !carry),
                }),
                (_, Net::ZERO) => self.distinct([x, y]).map(|bits| Counter { bits: bits.to_vec(), sum, carry }),
                _ => self.distinct([x, y, z]).map(|bits| Counter { bits: bits.to_vec(), sum, carry }),
            });
        }
        // A column of a final adder is a full adder too, once its carry ripples.
        let may_ripple = !self.signals.fixed;
        for chain in self.sketch.chains.iter().filter(|_| may_ripple) {
            for &(net, half, input) in chain.adder.sums.iter().filter(|sum| sum.2 + 1 < chain.inputs.len()) {
                let Some(([x, y], sum)) = self.distinct(chain.adder.operands[input]).zip(self.literals[net.index()])
                else {
                    continue;
                };
                let [carry_in, carry] = [input, input + 1].map(|top| self.signals.generate(base + top, base));
                let (half, own) = (self.of(half), self.signals.xor(x, y));
                if half.signal() == own.signal() && ![0, x.signal(), y.signal()].contains(&carry_in.signal()) {
                    counters.push(Counter {
                        bits: vec![x, y, carry_in],
                        sum: sum.inverted_if(half != own),
                        carry: Some(carry),
                    });
                }
            }
            base += chain.inputs.len();
        }
        counters
    }

    fn compressors(&mut self) -> Compressors {
        let (counters, mut bits) = (self.counters(), std::mem::take(&mut self.bits));
        let by_slot: BTreeMap<Net, usize> = bits.iter().enumerate().map(|(index, bit)| (bit.slot, index)).collect();
        let by_net: BTreeMap<(usize, Net), usize> =
            bits.iter().enumerate().map(|(index, bit)| ((bit.group, bit.net), index)).collect();
        for counter in &self.sketch.counters {
            for &slot in counter.bits.iter().filter_map(|net| by_slot.get(net)) {
                bits[slot].slot_feeds = by_net.get(&(bits[slot].group, counter.sum)).copied();
            }
        }
        let signals = self.signals.meanings.signals.len();
        let (mut counter_of, mut bit_of, mut groups) = (vec![None; signals], vec![None; signals], Vec::new());
        for (index, counter) in
            (0..).zip(&counters).filter(|(_, counter)| counter.carry.is_some_and(|carry| carry.signal() != 0))
        {
            counter.carry.into_iter().chain([counter.sum]).for_each(|output| counter_of[output.signal()] = Some(index));
        }
        for (index, bit) in bits.iter().enumerate().filter(|(_, bit)| bit.is_free) {
            groups.resize(groups.len().max(bit.group + 1), Vec::new());
            groups[bit.group].push(index);
            bit_of[self.signals.meanings.slots[index].signal()] = Some(index as u32);
        }
        Compressors { counters, bits, groups, counter_of, bit_of }
    }
}
