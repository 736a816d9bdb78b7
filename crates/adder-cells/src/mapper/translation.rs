//! Says what each net of a sketch means, as a signal.

use std::collections::{BTreeMap, BTreeSet};

use adder_check::{Column, Literal, Signal};
use adder_gen::{Chain, Piece, Sketch, Slot};
use adder_ir::{Gate, Net};

use super::signals::Signals;
use std::sync::Arc;

/// Cells are found by recursion, which is kept to about this many gates.
const MAX_UNDRIVEN_DEPTH: u32 = 64;

/// What a network was made from, which does not change while the search runs.
pub struct Origin {
    pub sketch: Arc<Sketch>,
    /// What each of its nets that the outputs need is claimed to mean.
    pub literals: Vec<Option<Literal>>,
    counters: Vec<Counter>,
    pub(super) bits: Vec<Bit>,
    /// The free bits of each group.
    pub(super) groups: Vec<Vec<usize>>,
    /// By the number of a signal: the counter that it is an output of, and the free bit that it is.
    counter_of: Vec<Option<u32>>,
    bit_of: Vec<Option<u32>>,
}

impl Origin {
    pub(super) fn counter(&self, literal: Literal) -> Option<&Counter> {
        Some(&self.counters[(*self.counter_of.get(literal.signal())?)? as usize])
    }

    pub(super) fn bit(&self, literal: Literal) -> Option<usize> {
        Some((*self.bit_of.get(literal.signal())?)? as usize)
    }
}

/// Two or three bits, with their XOR and with their AND or majority.
pub(super) struct Counter {
    pub bits: Vec<Literal>,
    pub sum: Literal,
    pub carry: Literal,
}

/// A bit of a compressor tree. It starts in the slot of the same number.
pub(super) struct Bit {
    pub literal: Literal,
    /// In the sketch: the slot's repeater, and what that reads.
    pub slot: Net,
    pub net: Net,
    pub group: usize,
    /// Whether only its slot reads it, so that it may move.
    is_free: bool,
    /// The bit that is the sum of the adder which reads that slot.
    pub slot_feeds: Option<usize>,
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
    sketch: &'a Arc<Sketch>,
    literals: Vec<Option<Literal>>,
    roles: BTreeMap<Net, Role>,
    /// The nets that only one slot reads, perhaps through an inverter, and that may so move to another.
    free: BTreeSet<Net>,
    bits: Vec<Bit>,
}

/// Each with the number of its first column.
fn chains(sketch: &Sketch) -> impl Iterator<Item = (usize, &Chain)> {
    sketch.chains.iter().scan(0, |base, chain| Some((std::mem::replace(base, *base + chain.inputs.len()), chain)))
}

fn roles(sketch: &Sketch) -> BTreeMap<Net, Role> {
    let sums = chains(sketch).flat_map(|(base, chain)| {
        let sums = chain.adder.sums.iter().filter(|sum| sum.2 < chain.inputs.len());
        sums.map(move |&(net, half, input)| (net, Role::Sum(half, base + input)))
    });
    let mut roles = BTreeMap::from_iter(sums);
    for counter in &sketch.counters {
        let (sum, carry) = match counter.bits.iter().any(|bit| bit.is_constant()) {
            true => (Role::HalfSum, Role::HalfCarry),
            false => (Role::Parity(counter.bits), Role::Majority(counter.bits)),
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

/// Also gives the nets to drive first, in order, so that no recursion runs long.
pub(super) fn translate(signals: &mut Signals, sketch: &Arc<Sketch>) -> (Arc<Origin>, Vec<Net>) {
    let mut literals = vec![Some(Literal::ZERO), Some(Literal::ONE)];
    literals.extend((2..sketch.netlist.first_gate()).map(|net| Some(signals.literal(Signal::Input(net as u32 - 2)))));
    literals.resize(sketch.netlist.net_count(), None);
    let (roles, bits, mut depths, mut milestones) = (roles(sketch), Vec::new(), vec![0; literals.len()], Vec::new());
    let mut translator = Translator { signals, sketch, literals, free: free_nets(sketch, &roles), roles, bits };
    let mut is_behind_all_chains = false;
    for &piece in &sketch.pieces {
        match piece {
            Piece::Gate(net, gate) => {
                let (literal, role) = (translator.gate(net, gate), translator.roles.get(&net));
                translator.literals[net.index()] = Some(literal);
                depths[net.index()] = 1 + gate.inputs().map(|input| depths[input.index()]).max().unwrap_or(0);
                // The outputs drive the last sums, in order too.
                let is_last_sum = is_behind_all_chains && matches!(role, Some(Role::Sum(..)));
                let is_deep = depths[net.index()] > MAX_UNDRIVEN_DEPTH;
                if role.is_some() && !is_last_sum || matches!(gate, Gate::Repeater(_)) || is_deep {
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
    (translator.finish().into(), milestones)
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
        if is_new && self.free.contains(&net) {
            return self.signals.literal(Signal::Own(literal.plain(), net.0)).inverted_if(literal.is_inverted());
        }
        self.free.remove(&net);
        literal
    }

    fn slot(&mut self, slot: Net, net: Net, literal: Literal) -> Literal {
        let slots = &self.sketch.slots;
        let group = slots[slots.partition_point(|own| own.net < slot)].group;
        let is_free = self.free.contains(&self.sketch.netlist.uninverted(net).0);
        self.bits.push(Bit { literal, slot, net, group, is_free, slot_feeds: None });
        let own = self.signals.add_slot(literal);
        if is_free { own } else { literal }
    }

    fn add_columns(&mut self, chain: &Chain) {
        let bottom = self.signals.meanings.columns.len();
        for (input, pair) in chain.inputs.iter().enumerate() {
            let operands =
                input.checked_sub(1).map(|own| chain.adder.operands[own].map(|net| self.literals[net.index()]));
            let (generate, propagate, signals) = (self.of(pair.generate), self.of(pair.propagate), &mut *self.signals);
            let (half, either) = match operands {
                // Nothing is below input 0, so it need not propagate.
                None => (Literal::ZERO, generate),
                Some([Some(x), Some(y)]) => (signals.xor(x, y), signals.or(x, y)),
                Some(_) => {
                    let either = signals.or(generate, propagate);
                    (signals.and(either, !generate), either)
                }
            };
            signals.meanings.columns.push(Column { bottom, generate, half, either });
        }
        let carries = self.sketch.ripples.get(chain.ripple).into_iter().flat_map(|ripple| &ripple.carries);
        for (input, carry) in carries.take(chain.inputs.len()).enumerate().skip(1) {
            // A carry whose gates have folded is an earlier net, which has its meaning.
            let literal = self.signals.generate(bottom + input, bottom);
            self.literals[carry.index()].get_or_insert(literal);
        }
    }

    fn counters(&mut self) -> Vec<Counter> {
        let of_sketch = self.sketch.counters.iter().filter_map(|counter| {
            let (sum, carry) = (self.literals[counter.sum.index()]?, self.literals[counter.carry?.index()]?);
            Some(match counter.bits {
                // y + z + 1 is the inverse of !y + !z.
                [Net::ONE, y, z] => {
                    Counter { bits: self.distinct([y, z])?.map(|bit| !bit).into(), sum: !sum, carry: !carry }
                }
                [x, y, Net::ZERO] => Counter { bits: self.distinct([x, y])?.into(), sum, carry },
                bits => Counter { bits: self.distinct(bits)?.into(), sum, carry },
            })
        });
        let (mut counters, may_ripple) = (Vec::from_iter(of_sketch), !self.signals.fixed);
        // A column of a final adder is a full adder too, once its carry ripples.
        for (base, chain) in chains(self.sketch).filter(|_| may_ripple) {
            for &(net, half, input) in chain.adder.sums.iter().filter(|sum| sum.2 + 1 < chain.inputs.len()) {
                let column = self.distinct(chain.adder.operands[input]).zip(self.literals[net.index()]);
                let Some(([x, y], sum)) = column else { continue };
                let [carry_in, carry] = [input, input + 1].map(|top| self.signals.generate(base + top, base));
                let (half, own) = (self.of(half), self.signals.xor(x, y));
                if half.signal() == own.signal() && ![0, x.signal(), y.signal()].contains(&carry_in.signal()) {
                    counters.push(Counter { bits: vec![x, y, carry_in], sum: sum.inverted_if(half != own), carry });
                }
            }
        }
        counters
    }

    fn finish(mut self) -> Origin {
        let (counters, mut bits) = (self.counters(), self.bits);
        let by_slot = BTreeMap::from_iter(bits.iter().map(|bit| bit.slot).zip(0usize..));
        let by_net = BTreeMap::from_iter(bits.iter().map(|bit| (bit.group, bit.net)).zip(0..));
        for counter in &self.sketch.counters {
            for &slot in counter.bits.iter().filter_map(|net| by_slot.get(net)) {
                bits[slot].slot_feeds = by_net.get(&(bits[slot].group, counter.sum)).copied();
            }
        }
        let signals = self.signals.meanings.signals.len();
        let (mut counter_of, mut bit_of, mut groups) = (vec![None; signals], vec![None; signals], Vec::new());
        for (index, counter) in (0..).zip(&counters).filter(|(_, counter)| counter.carry.signal() != 0) {
            (counter_of[counter.carry.signal()], counter_of[counter.sum.signal()]) = (Some(index), Some(index));
        }
        for (index, bit) in bits.iter().enumerate().filter(|(_, bit)| bit.is_free) {
            groups.resize(groups.len().max(bit.group + 1), Vec::new());
            groups[bit.group].push(index);
            bit_of[bit.literal.signal()] = Some(index as u32);
        }
        Origin { sketch: Arc::clone(self.sketch), literals: self.literals, counters, bits, groups, counter_of, bit_of }
    }
}
