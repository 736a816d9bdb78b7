//! The edits that know of full and half adders: swapping bits of one weight, and the library's own adder cells.

use adder_check::Literal;
use adder_ir::Net;

use super::catalog::{PairId, Role};
use super::network::{GateId, Kind, Sink, Wiring};
use super::odds;
use super::synthesis::{Cut, Repeats, Strength, Synthesis};

/// Of so many bits that are drawn, the one nearest in time is swapped with: others rarely gain.
const SWAP_DRAWS: usize = 3;

/// Two or three bits, with their XOR and with their AND or majority.
#[derive(Clone)]
pub(super) struct Counter {
    pub bits: Vec<Literal>,
    pub sum: Literal,
    pub carry: Option<Literal>,
}

/// A bit of a compressor. It starts in the slot of the same number.
#[derive(Clone)]
pub(super) struct Bit {
    /// In the sketch: the slot's repeater, and what that reads.
    pub slot: Net,
    pub net: Net,
    pub group: usize,
    /// Whether only its slot reads it, so that it may move.
    pub is_free: bool,
    /// The bit that is the sum of the adder which reads that slot.
    pub slot_feeds: Option<usize>,
}

/// What does not change while the search runs.
#[derive(Default)]
pub(super) struct Compressors {
    pub counters: Vec<Counter>,
    pub bits: Vec<Bit>,
    /// The free bits of each group.
    pub groups: Vec<Vec<usize>>,
    /// By the number of a signal: the counter that it is an output of, and the free bit that it is.
    pub counter_of: Vec<Option<u32>>,
    pub bit_of: Vec<Option<u32>>,
}

impl Compressors {
    pub fn counter(&self, literal: Literal) -> Option<&Counter> {
        Some(&self.counters[(*self.counter_of.get(literal.signal())?)? as usize])
    }

    pub fn bit(&self, literal: Literal) -> Option<usize> {
        Some((*self.bit_of.get(literal.signal())?)? as usize)
    }
}

impl Synthesis<'_, '_> {
    /// Whether `later` is a sum that `earlier` goes into.
    fn feeds(&self, earlier: usize, later: usize) -> bool {
        let signals = &self.network.signals;
        let sum_of = |bit: &usize| signals.compressors.bits[signals.places[*bit] as usize].slot_feeds;
        std::iter::successors(Some(earlier), sum_of).any(|bit| bit == later)
    }

    fn bit_literal(&self, bit: usize) -> Literal {
        self.network.signals.meanings.slots[self.network.signals.places[bit] as usize]
    }

    /// The pins that read a bit in its slot, each with whether it reads the inverse.
    fn readers(&self, bit: usize) -> Vec<(Sink, bool)> {
        let (literal, gates) = (self.bit_literal(bit), &self.network.gates);
        let nets = [literal, !literal]
            .into_iter()
            .flat_map(|own| self.network.signals.drivers(own).iter().map(move |&net| (net, own != literal)));
        let sinks = nets.flat_map(|(net, is_inverse)| gates[net].sinks.iter().map(move |&sink| (sink, is_inverse)));
        sinks.filter(|(sink, _)| gates[sink.gate].literal.signal() != literal.signal()).collect()
    }

    /// Gives the bit of `gate` the slot of another of its weight, and that its own.
    pub fn swap_bits(&mut self, gate: GateId) -> Option<()> {
        let (signals, gates) = (&self.network.signals, &self.network.gates);
        let bit = signals.compressors.bit(gates[gate].literal)?;
        let group = &signals.compressors.groups[signals.compressors.bits[bit].group];
        let mut nearest: Option<(f32, usize)> = None;
        for _ in 0..SWAP_DRAWS {
            let other = group[self.random.below(group.len())];
            let literal = self.bit_literal(other);
            let net = signals.drivers(literal).first().or(signals.drivers(!literal).first());
            let gap = net.map(|&net| (gates[net].timing.latest() - gates[gate].timing.latest()).abs());
            nearest = gap
                .filter(|&gap| other != bit && nearest.is_none_or(|(least, _)| gap < least))
                .map(|gap| (gap, other))
                .or(nearest);
        }
        let other =
            nearest.map(|(_, other)| other).filter(|&other| !self.feeds(bit, other) && !self.feeds(other, bit))?;
        let moves = [(self.readers(bit), self.bit_literal(other)), (self.readers(other), self.bit_literal(bit))];
        self.network.signals.swap(bit, other);
        for (readers, literal) in moves {
            for (sink, is_inverse) in readers {
                self.stage = self.network.gates[sink.gate].stage;
                let net = self.net(literal.inverted_if(is_inverse))?;
                self.network.reconnect(sink, net);
            }
        }
        Some(())
    }

    /// The inverters that it takes to have each of `literals` on a net.
    fn lacking(&self, literals: impl Iterator<Item = Literal>) -> usize {
        literals.filter(|&literal| self.first_usable(self.network.signals.filled(literal)).is_none()).count()
    }

    /// Adds one adder cell for both outputs of a counter. Gives their nets.
    fn add_pair(&mut self, counter: &Counter, pair: PairId) -> Option<[GateId; 2]> {
        let (pair, mut bits) = (&self.network.catalog.pairs[pair], counter.bits.clone());
        // A full adder on the inverses of its bits gives the inverses of its outputs.
        let [plain, inverse] = [false, true].map(|invert| self.lacking(bits.iter().map(|bit| bit.inverted_if(invert))));
        let inverts = bits.len() == 3 && (inverse < plain) != self.once_in(odds::OTHER_PAIR_POLARITY);
        let turn = self.random.below(bits.len());
        bits.rotate_left(turn);
        bits.swap(0, self.random.below(2));
        let sources: Vec<GateId> = bits.iter().map(|bit| self.net(bit.inverted_if(inverts))).collect::<Option<_>>()?;
        let sum = self
            .add(counter.sum.inverted_if(inverts != pair.inverts[0]), Wiring::on(Kind::Cell(pair.leader), &sources))?;
        Some([
            sum,
            self.add(
                counter.carry?.inverted_if(inverts != pair.inverts[1]),
                Wiring::on(Kind::Cell(pair.alone), &sources),
            )?,
        ])
    }

    /// Whether the inverse of a bit is nearer to hand than the bit.
    fn comes_inverted(&self, bit: Literal) -> bool {
        let literal = self.network.signals.filled(bit);
        let is_computed = |literal| self.usable(literal).map(|net| self.network.gates[net].wiring.pins != 1).max();
        is_computed(!literal) > is_computed(literal)
    }

    /// A net of `literal`, which is the function `truth` of `leaves`.
    fn cell<const N: usize>(
        &mut self,
        literal: Literal,
        leaves: [Literal; N],
        truth: impl Fn([u16; N]) -> u16,
    ) -> Option<GateId> {
        let mut cut = Cut::new(Repeats::LeafEach);
        let truth = truth(leaves.map(|leaf| cut.leaf(self.network.signals.filled(leaf)).unwrap_or(0)));
        let found = self.best_match(&cut, truth)?.1;
        let wiring = self.wire(&cut, found, Strength::Smallest)?;
        self.add(literal, wiring)
    }

    /// Adds a full adder whose carry shares a gate with its second XOR. That takes no inverter,
    /// whatever the polarities of its bits. Gives the nets of its outputs.
    pub fn add_shared(&mut self, counter: &Counter) -> Option<[GateId; 2]> {
        let mut bits = <[Literal; 3]>::try_from(&counter.bits[..]).ok()?;
        if self.once_in(odds::TURN_FULL_ADDER) {
            bits.swap(2, self.random.below(2));
        }
        let inverts = self.comes_inverted(bits[2]);
        let ([x, y, z], [sum, carry]) = (
            bits.map(|bit| bit.inverted_if(inverts)),
            [counter.sum, counter.carry?].map(|bit| bit.inverted_if(inverts)),
        );
        // Written for NANDs. With `dual`, every AND is an OR and the reverse.
        let dual = self.once_in(odds::EVEN);
        let and = |x: u16, y: u16| if dual { x | y } else { x & y };
        let or = |x: u16, y: u16| !and(!x, !y);
        let signals = &mut self.network.signals;
        let half = signals.xor(x, y).inverted_if(dual);
        let passed = signals.and(half.inverted_if(dual), z.inverted_if(dual)).inverted_if(dual);
        // Where the first two bits agree, this is the carry.
        let agreed = match [x, y].into_iter().find(|&bit| self.comes_inverted(bit)) {
            Some(bit) => bit,
            None => {
                let either = self.network.signals.or(x.inverted_if(dual), y.inverted_if(dual)).inverted_if(dual);
                self.cell(!either, [x, y], |[x, y]| !or(x, y))?;
                self.cell(half, [x, y, !either], |[x, y, neither]| !or(and(x, y), neither))?;
                either
            }
        };
        self.cell(!passed, [half, z], |[half, z]| !and(half, z))?;
        let output = |[half, other, stopped]: [u16; 3]| !and(or(half, other), stopped);
        Some([self.cell(!sum, [half, z, !passed], output)?, self.cell(carry, [half, !agreed, !passed], output)?])
    }

    /// The gates of this stage that compute a signal, and do not just repeat it.
    fn roots(&self, literal: Literal) -> Vec<GateId> {
        let (gates, signals) = (&self.network.gates, &self.network.signals);
        let is_root = |&gate: &GateId| {
            gates[gate].stage == self.stage
                && gates[gate].wiring.pins > 1
                && self.network.role(&gates[gate].wiring) != Role::Register
        };
        [literal, !literal].into_iter().flat_map(|own| signals.drivers(own).iter().copied()).filter(is_root).collect()
    }

    /// Puts the counter that `gate` is an output of onto one cell.
    pub fn pair(&mut self, gate: GateId) -> Option<()> {
        self.replace_counter(gate, |this, counter| {
            let pairs = &this.network.catalog.adders[counter.bits.len() - 2];
            // The smallest is the likeliest.
            let reach = 1 + this.random.below(pairs.len());
            let pair = *pairs.get(this.random.below(reach))?;
            this.add_pair(counter, pair)
        })
    }

    /// Builds the full adder that `gate` is an output of anew, from few gates.
    pub fn reform(&mut self, gate: GateId) -> Option<()> {
        self.replace_counter(gate, Self::add_shared)
    }

    fn replace_counter(
        &mut self,
        gate: GateId,
        add: impl FnOnce(&mut Self, &Counter) -> Option<[GateId; 2]>,
    ) -> Option<()> {
        let compressors = std::sync::Arc::clone(&self.network.signals.compressors);
        let counter = compressors.counter(self.network.gates[gate].literal)?;
        let old = [self.roots(counter.sum), self.roots(counter.carry?)];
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
        let is_inverse =
            |sink: &GateId| gates[*sink].literal == gates[new].literal && gates[*sink].stage == gates[new].stage;
        let inverses: Vec<GateId> = gates[old].sinks.iter().map(|sink| sink.gate).filter(is_inverse).collect();
        for inverse in inverses {
            self.network.move_sinks(inverse, new);
        }
        let inverter = self.inverter(new, Strength::Smallest);
        self.network.rewire(old, inverter);
    }

    /// Builds both outputs of an adder cell from plain gates.
    pub fn unpair(&mut self, gate: GateId) -> Option<()> {
        for output in self.network.alike(self.network.gates[gate].wiring).collect::<Vec<_>>() {
            self.shunned = Some(output);
            let wiring = self.wiring(self.network.gates[output].literal, Strength::Smallest)?;
            self.network.rewire(output, wiring);
        }
        Some(())
    }
}
