//! The edits that the search tries on one gate. None changes what the outputs are.

use adder_ir::PINS;

use super::catalog::{CellId, Match, Role};
use super::network::{GateId, Kind, Sink, Wiring};
use super::odds::{self, pick};
use super::synthesis::{Cut, Repeats, Strength, Synthesis};
use super::timer::Timer;

/// Flipping a net edits each of its sinks, so only small nets are worth a try.
const MAX_FLIPPED_SINKS: usize = 5;
const MAX_FLIP_CELLS: usize = 6;

#[derive(Clone, Copy)]
enum Move {
    Resize,
    SwapPins,
    Rebuild,
    Flip,
    ShareOut,
    Reconnect,
    Rematch,
    Merge,
    SwapBits,
    Pair,
    Unpair,
    Retime,
    Reform,
}

/// With their weights. A rebuild has the most outcomes, so it gets the most tries.
const MOVES: [(Move, usize); 8] = [
    (Move::Resize, 6),
    (Move::SwapPins, 3),
    (Move::Rebuild, 80),
    (Move::Flip, 5),
    (Move::ShareOut, 6),
    (Move::Reconnect, 6),
    (Move::Rematch, 2),
    (Move::Merge, 5),
];
/// For the outputs of an adder cell, and for a register.
const PAIR_MOVES: [(Move, usize); 5] =
    [(Move::Pair, 3), (Move::Unpair, 1), (Move::Reform, 1), (Move::SwapBits, 3), (Move::ShareOut, 1)];
const REGISTER_MOVES: [(Move, usize); 5] =
    [(Move::Rebuild, 4), (Move::Resize, 1), (Move::ShareOut, 1), (Move::Reconnect, 2), (Move::Merge, 1)];
/// Once in so many, for the gates that they apply to.
const SWAP_BITS: usize = 7;
const REFORM: usize = 20;
const PAIR: usize = 30;
const RETIME: usize = 8;
const RESIZE_INPUT: usize = 6;
/// An input with so many sinks is worth a buffer at each try, and one with fewer less often.
const CROWDED_INPUT: usize = 8;
/// How many sizes a resize goes up or down, with the weight of each.
const SIZE_STEPS: [(usize, usize); 2] = [(1, 3), (2, 2)];

/// What takes over some sinks of a net. Where one cannot be had, it is two inverters.
#[derive(Clone, Copy)]
enum Relief {
    Duplicate,
    Buffer,
    Inverters,
}

const RELIEFS: [(Relief, usize); 3] = [(Relief::Duplicate, 1), (Relief::Buffer, 2), (Relief::Inverters, 2)];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Polarity {
    Same,
    Inverse,
}

impl Synthesis<'_, '_> {
    /// Makes one random edit around `gate`. `None` where it leads nowhere.
    pub fn propose(&mut self, gate: GateId, timer: &Timer) -> Option<()> {
        let (network, literal) = (&*self.network, self.network.gates[gate].literal);
        let swaps = network.signals.compressors.bit(literal).is_some() && self.random.below(SWAP_BITS) == 0;
        let Kind::Cell(cell) = network.gates[gate].wiring.kind else {
            if let wiring @ Wiring { kind: Kind::Input(bit, _), .. } = network.gates[gate].wiring
                && let sizes @ 2.. = network.setting.inputs[bit as usize].sources.len()
                && self.random.below(RESIZE_INPUT) == 0
            {
                let kind = Kind::Input(bit, self.random.below(sizes) as u8);
                return self.replace(gate, Wiring { kind, ..wiring });
            }
            let shares = network.gates[gate].sinks.len() > self.random.below(CROWDED_INPUT);
            return if swaps { self.swap_bits(gate) } else { shares.then(|| self.share_out(gate, timer))? };
        };
        let is_counter = network.signals.compressors.counter(literal).is_some();
        let chosen = match network.catalog.roles[cell] {
            Role::Gate if swaps => Move::SwapBits,
            Role::Gate if self.stage > 0 && self.random.below(RETIME) == 0 => Move::Retime,
            Role::Gate if is_counter && self.random.below(REFORM) == 0 => Move::Reform,
            Role::Gate if is_counter && self.random.below(PAIR) == 0 && self.has_slack(gate, timer) => Move::Pair,
            Role::Gate => pick(self.random, MOVES),
            Role::Register => pick(self.random, REGISTER_MOVES),
            Role::Leader | Role::Follower | Role::Alone => pick(self.random, PAIR_MOVES),
        };
        match chosen {
            // Where it gains nothing, a swap only uses up slack that smaller cells could have.
            Move::SwapBits if self.has_slack(gate, timer) => None,
            Move::SwapBits => self.swap_bits(gate),
            Move::Pair => self.pair(gate),
            Move::Unpair => self.unpair(gate),
            Move::Reform => self.reform(gate),
            Move::Retime => self.retime(gate),
            Move::Resize => self.resize(gate, cell),
            Move::SwapPins => self.swap_pins(gate, cell),
            Move::Rebuild => self.rebuild(gate, cell),
            Move::Flip => self.flip(gate, cell),
            Move::ShareOut => self.share_out(gate, timer),
            Move::Reconnect => self.move_pin(gate),
            Move::Rematch => self.rematch(gate, cell),
            Move::Merge => self.merge(gate),
        }
    }

    fn has_slack(&self, gate: GateId, timer: &Timer) -> bool {
        let net = &self.network.gates[gate];
        net.sinks.iter().map(|sink| timer.through(self.network, &net.timing, sink).0).sum::<f32>() < timer.idle_weight
    }

    fn replace(&mut self, gate: GateId, wiring: Wiring) -> Option<()> {
        (wiring != self.network.gates[gate].wiring).then(|| self.network.rewire(gate, wiring))
    }

    fn resize(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let family = &self.network.catalog.families[self.network.catalog.family_of[cell]];
        let (index, step) = (family.iter().position(|&other| other == cell)?, pick(self.random, SIZE_STEPS));
        let index = if self.once_in(odds::EVEN) { index + step } else { index.checked_sub(step)? };
        self.replace(gate, Wiring { kind: Kind::Cell(*family.get(index)?), ..self.network.gates[gate].wiring })
    }

    fn swap_pins(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let (catalog, old) = (self.network.catalog, self.network.gates[gate].wiring);
        let same = |found: &&Match| found.family == catalog.family_of[cell] && found.inverted == 0;
        let orders = &catalog.matches(catalog.cells[cell].truth).iter().find(same)?.orders;
        let order = orders[self.random.below(orders.len())];
        let mut wiring = old;
        (0..usize::from(old.pins)).for_each(|pin| wiring.sources[pin] = old.sources[order[pin]]);
        self.replace(gate, wiring)
    }

    /// The same signal by another split or other cells, or as an inverter behind its inverse.
    fn rebuild(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let literal = self.network.gates[gate].literal;
        self.shunned = Some(gate);
        let wiring = if self.once_in(odds::REBUILD_INVERTED) {
            let inverse = match self.existing(!literal) {
                Some(inverse) => inverse,
                None => self.wiring(!literal, Strength::Smallest).and_then(|wiring| self.add(!literal, wiring))?,
            };
            self.inverter(inverse, Strength::Like(cell))
        } else {
            self.wiring(literal, Strength::Like(cell))?
        };
        self.replace(gate, wiring)
    }

    /// The gate's function of the plain signals on its pins.
    fn as_cut(&self, gate: GateId, cell: CellId) -> Option<(Cut, u16)> {
        let (mut cut, truth) = (Cut::new(Repeats::LeafEach), self.network.catalog.cells[cell].truth);
        let mut flips = 0;
        for (pin, &source) in self.network.gates[gate].wiring.sources().iter().enumerate() {
            flips |= usize::from(cut.leaf(self.network.gates[source].literal)? != PINS[pin]) << pin;
        }
        Some((cut, (0..16).map(|row| (truth >> (row ^ flips) & 1) << row).sum()))
    }

    /// The same function of the same signals, with other polarities.
    fn rematched(&mut self, gate: GateId, cell: CellId, polarity: Polarity) -> Option<Wiring> {
        let (cut, truth) = self.as_cut(gate, cell).filter(|(cut, _)| cut.count > 1)?;
        let found = self.best_match(&cut, if polarity == Polarity::Inverse { !truth } else { truth })?.1;
        self.wire(&cut, found, Strength::Like(cell))
    }

    fn rematch(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let wiring = self.rematched(gate, cell, Polarity::Same)?;
        self.replace(gate, wiring)
    }

    /// Computes the inverse, and lets each sink make do with that where it can.
    fn flip(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let (literal, sinks) = (self.network.gates[gate].literal, self.network.gates[gate].sinks.clone());
        if sinks.len() > MAX_FLIPPED_SINKS {
            return None;
        }
        (self.shunned, self.budget) = (Some(gate), MAX_FLIP_CELLS);
        let wiring = if self.once_in(odds::EVEN) {
            self.rematched(gate, cell, Polarity::Inverse)?
        } else {
            self.wiring(!literal, Strength::Like(cell))?
        };
        let inverse = self.add(!literal, wiring)?;
        let inverter = self.inverter(inverse, Strength::Smallest);
        self.network.rewire(gate, inverter);
        self.shunned = None;
        for Sink { gate: reader, .. } in sinks {
            let Kind::Cell(cell) = self.network.gates[reader].wiring.kind else { continue };
            if self.network.catalog.roles[cell] != Role::Gate {
                continue;
            }
            if self.network.gates[reader].literal == !literal {
                self.network.move_sinks(reader, inverse);
            } else if self.network.gates[reader].wiring.pins > 1 && !self.once_in(odds::KEEP_INVERTER) {
                self.absorb(reader, cell, gate)?;
            }
        }
        Some(())
    }

    /// Rebuilds `reader` without `inverter`, if need be in its own opposite polarity.
    fn absorb(&mut self, reader: GateId, cell: CellId, inverter: GateId) -> Option<()> {
        let (literal, sinks) = (self.network.gates[reader].literal, &self.network.gates[reader].sinks);
        let undoing = sinks.iter().map(|sink| sink.gate).find(|&sink| self.network.gates[sink].literal == !literal);
        let is_inverter =
            |wiring: &Wiring| matches!(wiring.kind, Kind::Cell(_)) && self.network.role(wiring) == Role::Gate;
        let undoing = undoing.filter(|&sink| is_inverter(&self.network.gates[sink].wiring));
        let flips = self.once_in(if undoing.is_some() { odds::EVEN } else { odds::FLIP_READER });
        self.shunned = Some(inverter);
        let wiring = self.rematched(reader, cell, if flips { Polarity::Inverse } else { Polarity::Same });
        self.shunned = None;
        if !flips {
            self.network.rewire(reader, wiring?);
            return Some(());
        }
        let inverse = self.add(!literal, wiring?)?;
        let restored = self.inverter(inverse, Strength::Smallest);
        self.network.rewire(reader, restored);
        undoing.into_iter().for_each(|undoing| self.network.move_sinks(undoing, inverse));
        Some(())
    }

    fn merge(&mut self, gate: GateId) -> Option<()> {
        self.shunned = Some(gate);
        let other = self.existing(self.network.gates[gate].literal)?;
        self.network.move_sinks(gate, other);
        Some(())
    }

    /// Puts one pin on another net of the same signal.
    fn move_pin(&mut self, gate: GateId) -> Option<()> {
        let mut wiring = self.network.gates[gate].wiring;
        let source = &mut wiring.sources[self.random.below(wiring.pins.into())];
        (self.shunned, self.stage) = (Some(gate), self.network.gates[*source].stage);
        *source = self.existing(self.network.gates[*source].literal)?;
        self.replace(gate, wiring)
    }

    /// Gives the sinks that are least critical, or most, a new driver.
    fn share_out(&mut self, gate: GateId, timer: &Timer) -> Option<()> {
        let net = &self.network.gates[gate];
        let (literal, wiring) = (net.literal, net.wiring);
        (!net.sinks.is_empty()).then_some(())?;
        let mut sinks: Vec<(f32, Sink)> =
            net.sinks.iter().map(|sink| (timer.through(self.network, &net.timing, sink).0, *sink)).collect();
        sinks.sort_by(|x, y| x.0.total_cmp(&y.0));
        let count = 1 + self.random.below(sinks.len());
        self.shunned = Some(gate);
        let driver = match pick(self.random, RELIEFS) {
            Relief::Duplicate if matches!(wiring.kind, Kind::Cell(_)) && !self.network.role(&wiring).is_of_pair() => {
                sinks.reverse();
                if self.once_in(odds::EVEN) { wiring } else { self.wiring(literal, Strength::Smallest)? }
            }
            Relief::Buffer => self.repeater(gate, Strength::Smallest)?,
            _ => {
                // An inverter behind this net serves too, unless it is among the sinks that move.
                let moves =
                    |other: GateId| sinks.iter().take(count).any(|(_, sink)| self.network.repeats(other, sink.gate));
                let known = self
                    .network
                    .signals
                    .drivers(!literal)
                    .iter()
                    .copied()
                    .find(|&other| self.network.gates[other].stage == self.stage && !moves(other));
                let inverse = match known {
                    Some(inverse) => inverse,
                    None => {
                        let inverter = self.inverter(gate, Strength::Smallest);
                        self.add(!literal, inverter)?
                    }
                };
                self.inverter(inverse, Strength::Smallest)
            }
        };
        let driver = self.add(literal, driver)?;
        sinks.into_iter().take(count).for_each(|(_, sink)| self.network.reconnect(sink, driver));
        Some(())
    }
}
