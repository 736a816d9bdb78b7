//! The moves that know of full and half adders: swapping bits of one weight, and the library's own adder cells.

use std::sync::Arc;

use adder_base::cheapest;
use adder_check::Literal;

use super::gate::{GateId, Kind, Sink, Wiring};
use super::model::Role;
use super::network::Network;
use super::probabilities::{CHANCE, EVEN};
use super::synthesis::{Cut, Repeats, Strength, Synthesis};
use super::translation::Counter;

/// Whether the bit `later` is a sum that `earlier` goes into.
fn feeds(network: &Network, earlier: usize, later: usize) -> bool {
    let sum_of = |bit: &usize| network.origin.bits[network.signals.places[*bit] as usize].slot_feeds;
    std::iter::successors(Some(earlier), sum_of).any(|bit| bit == later)
}

/// The pins that read a bit in its slot, each with what it reads once the bit `new` is there.
fn readers(network: &Network, bit: Literal, new: Literal) -> Vec<(Sink, Literal)> {
    let nets = network.signals.both_drivers(bit).map(|net| &network.gates[net]);
    let sinks = nets.flat_map(|net| net.sinks.iter().map(move |&sink| (sink, new.inverted_if(net.literal != bit))));
    sinks.filter(|(sink, _)| network.gates[sink.gate].literal.signal() != bit.signal()).collect()
}

/// Gives the bit of `gate` the slot of another of its weight, and that its own.
pub(super) fn swap_bits(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let network @ Network { origin, signals, gates, .. } = &*edit.network;
    let bit = origin.bit(gates[gate].literal)?;
    let group = &origin.groups[origin.bits[bit].group];
    let others = (0..CHANCE.swap_draws).map(|_| group[edit.random.below(group.len())]).filter(|&other| other != bit);
    let others = others.filter_map(|other| Some((other, signals.both_drivers(origin.bits[other].literal).next()?)));
    let (other, _) = cheapest(others, |&(_, net)| (gates[net].timing.latest() - gates[gate].timing.latest()).abs())
        .filter(|&(other, _)| !feeds(network, bit, other) && !feeds(network, other, bit))?;
    let [first, second] = [bit, other].map(|bit| origin.bits[bit].literal);
    let moves = [readers(network, first, second), readers(network, second, first)];
    edit.network.signals.swap(bit, other);
    for (sink, literal) in moves.into_iter().flatten() {
        edit.stage = edit.network.gates[sink.gate].stage;
        let net = edit.net(literal)?;
        edit.network.reconnect(sink, net);
    }
    Some(())
}

/// Puts the counter that `gate` is an output of onto one cell.
pub(super) fn pair(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    edit.replace_counter(gate, Synthesis::add_pair)
}

/// Builds the full adder that `gate` is an output of anew, from few gates.
pub(super) fn reform(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    edit.replace_counter(gate, Synthesis::add_shared)
}

/// Builds both outputs of an adder cell from plain gates.
pub(super) fn unpair(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    for output in edit.network.alike(edit.network.gates[gate].wiring).collect::<Vec<_>>() {
        edit.shunned = Some(output);
        let wiring = edit.wiring(edit.network.gates[output].literal, Strength::Smallest)?;
        edit.network.rewire(output, wiring);
    }
    Some(())
}

/// The nets of a counter's sum and of its carry.
type Outputs = Option<[GateId; 2]>;

impl Synthesis<'_, '_> {
    /// Adds one adder cell for both outputs of a counter.
    fn add_pair(&mut self, counter: &Counter) -> Outputs {
        let (catalog, mut bits) = (self.network.catalog, counter.bits.clone());
        // The smallest is the likeliest.
        let pairs = &catalog.adders[bits.len() - 2];
        let reach = 1 + self.random.below(pairs.len());
        let pair = &catalog.pairs[*pairs.get(self.random.below(reach))?];
        // A full adder on the inverses of its bits gives the inverses of its outputs.
        let lacks = |bit: Literal| self.usable(self.network.signals.filled(bit)).next().is_none();
        let [plain, inverse] = [false, true].map(|own| bits.iter().filter(|bit| lacks(bit.inverted_if(own))).count());
        let inverts = bits.len() == 3 && (inverse < plain) != self.once_in(CHANCE.other_pair_polarity);
        bits.rotate_left(self.random.below(counter.bits.len()));
        bits.swap(0, self.random.below(2));
        let sources: Vec<GateId> = bits.iter().map(|bit| self.net(bit.inverted_if(inverts))).collect::<Option<_>>()?;
        let mut add = |literal: Literal, output: usize, cell| {
            self.add(literal.inverted_if(inverts != pair.inverts[output]), Wiring::on(Kind::Cell(cell), &sources))
        };
        Some([add(counter.sum, 0, pair.leader)?, add(counter.carry, 1, pair.alone)?])
    }

    /// Whether the inverse of a bit is nearer to hand than the bit.
    fn comes_inverted(&self, bit: Literal) -> bool {
        let literal = self.network.signals.filled(bit);
        let is_computed = |literal| self.usable(literal).map(|net| self.network.gates[net].wiring.pins != 1).max();
        is_computed(!literal) > is_computed(literal)
    }

    /// A net of `literal`, which is the function `truth` of up to three `leaves`.
    fn cell(&mut self, literal: Literal, leaves: &[Literal], truth: impl Fn([u16; 3]) -> u16) -> Option<GateId> {
        let mut cut = Cut::new(Repeats::LeafEach);
        let truth = truth([0, 1, 2].map(|pin| leaves.get(pin).and_then(|&own| self.leaf(&mut cut, own)).unwrap_or(0)));
        self.matched(&cut, truth, Strength::Smallest).and_then(|wiring| self.add(literal, wiring))
    }

    /// Adds a full adder whose carry shares a gate with its second XOR. That takes no inverter,
    /// whatever the polarities of its bits.
    pub fn add_shared(&mut self, counter: &Counter) -> Outputs {
        let mut bits = <[Literal; 3]>::try_from(&counter.bits[..]).ok()?;
        if self.once_in(CHANCE.turn_full_adder) {
            bits.swap(2, self.random.below(2));
        }
        let inverts = self.comes_inverted(bits[2]);
        let [x, y, z, sum, carry] =
            [bits[0], bits[1], bits[2], counter.sum, counter.carry].map(|own| own.inverted_if(inverts));
        // Written for NANDs. With `dual`, every AND is an OR and the reverse.
        let dual = self.once_in(EVEN);
        let and = |x: u16, y: u16| if dual { x | y } else { x & y };
        let or = |x: u16, y: u16| !and(!x, !y);
        let half = self.network.signals.xor(x, y).inverted_if(dual);
        let passed = self.network.signals.and(half.inverted_if(dual), z.inverted_if(dual)).inverted_if(dual);
        // Where the first two bits agree, this is the carry.
        let agreed = [x, y].into_iter().find(|&bit| self.comes_inverted(bit)).or_else(|| {
            let either = self.network.signals.or(x.inverted_if(dual), y.inverted_if(dual)).inverted_if(dual);
            self.cell(!either, &[x, y], |[x, y, _]| !or(x, y))?;
            self.cell(half, &[x, y, !either], |[x, y, neither]| !or(and(x, y), neither)).and(Some(either))
        })?;
        self.cell(!passed, &[half, z], |[half, z, _]| !and(half, z))?;
        let output = |[half, other, stopped]: [u16; 3]| !and(or(half, other), stopped);
        Some([self.cell(!sum, &[half, z, !passed], output)?, self.cell(carry, &[half, !agreed, !passed], output)?])
    }

    fn replace_counter(&mut self, gate: GateId, add: fn(&mut Self, &Counter) -> Outputs) -> Option<()> {
        let (origin, network) = (Arc::clone(&self.network.origin), &*self.network);
        let counter = origin.counter(network.gates[gate].literal)?;
        // The gates of this stage that compute a signal, and do not just repeat it.
        let is_root = |&gate: &GateId| {
            let own = &network.gates[gate];
            own.stage == self.stage && own.wiring.pins > 1 && network.role(gate) != Some(Role::Register)
        };
        let old =
            [counter.sum, counter.carry].map(|own| Vec::from_iter(network.signals.both_drivers(own).filter(is_root)));
        for (new, roots) in add(self, counter)?.into_iter().zip(old) {
            roots.into_iter().for_each(|root| self.take_over(root, new));
        }
        Some(())
    }

    /// Has `new` drive the sinks of `old`, through an inverter if it is its inverse.
    fn take_over(&mut self, old: GateId, new: GateId) {
        let gates = &self.network.gates;
        if gates[old].literal == gates[new].literal {
            return self.network.move_sinks(old, new);
        }
        let is_like_new =
            |&own: &GateId| (gates[own].literal, gates[own].stage) == (gates[new].literal, gates[new].stage);
        for inverse in Vec::from_iter(gates[old].sinks.iter().map(|sink| sink.gate).filter(is_like_new)) {
            self.network.move_sinks(inverse, new);
        }
        self.invert(old, new);
    }
}
