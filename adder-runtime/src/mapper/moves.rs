//! The edits that the search tries on one gate. None changes what any net means.

use super::catalog::{CellId, Match};
use super::network::{GateId, Kind, Sink, Wiring};
use super::synthesis::{Cut, Synthesis};
use super::timer::Timer;
use crate::library::VARIABLES;

/// Flipping a net edits each of its sinks, so only small nets are worth a try.
const MAX_FLIPPED_SINKS: usize = 6;

impl Synthesis<'_, '_> {
    /// Makes one random edit around `gate`. `None` where it leads nowhere.
    pub fn propose(&mut self, gate: GateId, timer: &Timer) -> Option<()> {
        let Kind::Cell(cell) = self.network.gates[gate].wiring.kind else { return self.share_out(gate, timer) };
        match self.random.below(20) {
            0..2 => self.resize(gate, cell),
            2..4 => self.swap_pins(gate, cell),
            4..11 => self.rebuild(gate, cell),
            11..14 => self.flip(gate, cell),
            14..16 => self.share_out(gate, timer),
            16..18 => self.move_pin(gate),
            18 => self.rematch(gate, cell),
            _ => self.merge(gate),
        }
    }

    fn replace(&mut self, gate: GateId, wiring: Wiring) -> Option<()> {
        (wiring != self.network.gates[gate].wiring).then(|| self.network.rewire(gate, wiring))
    }

    fn resize(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let family = &self.network.catalog.families[self.network.catalog.family_of[cell]];
        let (index, step) = (family.iter().position(|&other| other == cell)?, 1 + self.random.below(5) / 3);
        let index = if self.once_in(2) { index + step } else { index.checked_sub(step)? };
        self.replace(gate, Wiring { kind: Kind::Cell(*family.get(index)?), ..self.network.gates[gate].wiring })
    }

    fn swap_pins(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let (catalog, old) = (self.network.catalog, self.network.gates[gate].wiring);
        let same = |found: &&Match| found.family == catalog.family_of[cell] && found.inverted == 0;
        let orders = &catalog.matches(catalog.cells[cell].truth).iter().find(same)?.orders;
        let order = orders[self.random.below(orders.len())];
        let mut wiring = old;
        (0..old.pins).for_each(|pin| wiring.sources[pin] = old.sources[order[pin]]);
        self.replace(gate, wiring)
    }

    /// The same signal by another split or other cells, or as an inverter behind its inverse.
    fn rebuild(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let literal = self.network.gates[gate].literal;
        self.shunned = Some(gate);
        let wiring = if self.once_in(6) {
            let inverse = match self.existing(!literal) {
                Some(inverse) => inverse,
                None => self.wiring(!literal, None).and_then(|wiring| self.add(!literal, wiring))?,
            };
            self.inverter(inverse, Some(cell))
        } else {
            self.wiring(literal, Some(cell))?
        };
        self.replace(gate, wiring)
    }

    /// The gate's function of the plain signals on its pins.
    fn as_cut(&self, gate: GateId, cell: CellId) -> Option<(Cut, u16)> {
        let (mut cut, truth) = (Cut::new(false), self.network.catalog.cells[cell].truth);
        let mut flips = 0;
        for (pin, &source) in self.network.gates[gate].wiring.sources().iter().enumerate() {
            flips |= usize::from(cut.leaf(self.network.gates[source].literal)? != VARIABLES[pin]) << pin;
        }
        Some((cut, (0..16).map(|row| (truth >> (row ^ flips) & 1) << row).sum()))
    }

    /// The same function of the same signals, with other polarities.
    fn rematched(&mut self, gate: GateId, cell: CellId, inverted: bool) -> Option<Wiring> {
        let (cut, truth) = self.as_cut(gate, cell).filter(|(cut, _)| cut.count > 1)?;
        let found = self.best_match(&cut, if inverted { !truth } else { truth })?.1;
        self.wire(&cut, found, Some(cell))
    }

    fn rematch(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let wiring = self.rematched(gate, cell, false)?;
        self.replace(gate, wiring)
    }

    /// Computes the inverse, and lets each sink make do with that where it can.
    fn flip(&mut self, gate: GateId, cell: CellId) -> Option<()> {
        let (literal, sinks) = (self.network.gates[gate].literal, self.network.gates[gate].sinks.clone());
        if sinks.len() > MAX_FLIPPED_SINKS {
            return None;
        }
        self.shunned = Some(gate);
        let wiring =
            if self.once_in(2) { self.rematched(gate, cell, true)? } else { self.wiring(!literal, Some(cell))? };
        let inverse = self.add(!literal, wiring)?;
        let inverter = self.inverter(inverse, None);
        self.network.rewire(gate, inverter);
        self.shunned = None;
        for Sink { gate: reader, .. } in sinks {
            let Kind::Cell(cell) = self.network.gates[reader].wiring.kind else { continue };
            if self.network.gates[reader].literal == !literal {
                self.move_sinks(reader, inverse);
            } else if self.network.gates[reader].wiring.pins > 1 && !self.once_in(4) {
                self.absorb(reader, cell, gate)?;
            }
        }
        Some(())
    }

    /// Rebuilds `reader` without `inverter`, if need be in its own opposite polarity.
    fn absorb(&mut self, reader: GateId, cell: CellId, inverter: GateId) -> Option<()> {
        let (literal, sinks) = (self.network.gates[reader].literal, &self.network.gates[reader].sinks);
        let undoing = sinks.iter().map(|sink| sink.gate).find(|&sink| self.network.gates[sink].literal == !literal);
        let undoing = undoing.filter(|&sink| matches!(self.network.gates[sink].wiring.kind, Kind::Cell(_)));
        let flips = self.once_in(if undoing.is_some() { 2 } else { 6 });
        self.shunned = Some(inverter);
        let wiring = self.rematched(reader, cell, flips);
        self.shunned = None;
        if !flips {
            self.network.rewire(reader, wiring?);
            return Some(());
        }
        let inverse = self.add(!literal, wiring?)?;
        let restored = self.inverter(inverse, None);
        self.network.rewire(reader, restored);
        undoing.into_iter().for_each(|undoing| self.move_sinks(undoing, inverse));
        Some(())
    }

    fn move_sinks(&mut self, from: GateId, to: GateId) {
        while let Some(&sink) = self.network.gates[from].sinks.last() {
            self.network.reconnect(sink, to);
        }
    }

    fn merge(&mut self, gate: GateId) -> Option<()> {
        self.shunned = Some(gate);
        let other = self.existing(self.network.gates[gate].literal)?;
        self.move_sinks(gate, other);
        Some(())
    }

    /// Puts one pin on another net of the same signal.
    fn move_pin(&mut self, gate: GateId) -> Option<()> {
        let mut wiring = self.network.gates[gate].wiring;
        let source = &mut wiring.sources[self.random.below(wiring.pins)];
        self.shunned = Some(gate);
        *source = self.existing(self.network.gates[*source].literal)?;
        self.replace(gate, wiring)
    }

    /// Gives the sinks that are least critical, or most, a new driver.
    fn share_out(&mut self, gate: GateId, timer: &Timer) -> Option<()> {
        let net = &self.network.gates[gate];
        let (literal, wiring) = (net.literal, net.wiring);
        let mut sinks: Vec<(f64, Sink)> =
            net.sinks.iter().map(|sink| (timer.through(self.network, &net.timing.net, sink).0, *sink)).collect();
        sinks.sort_by(|x, y| x.0.total_cmp(&y.0));
        let count = 1 + self.random.below(sinks.len());
        self.shunned = Some(gate);
        let buffers = self.network.catalog.matches(VARIABLES[0]).iter().find(|found| found.inverted == 0);
        let driver = match (self.random.below(5), buffers) {
            (0, _) if wiring.pins > 0 => {
                sinks.reverse();
                if self.once_in(2) { wiring } else { self.wiring(literal, None)? }
            }
            (1 | 2, Some(buffers)) => Wiring::unary(Kind::Cell(self.size(buffers.family, None)), gate),
            _ => {
                // An inverter behind this net serves too, unless it is among the sinks that move.
                let moves =
                    |other: GateId| sinks.iter().take(count).any(|(_, sink)| self.network.repeats(other, sink.gate));
                let known = self.network.signals.drivers(!literal).iter().copied().find(|&other| !moves(other));
                let inverse = match known {
                    Some(inverse) => inverse,
                    None => {
                        let inverter = self.inverter(gate, None);
                        self.add(!literal, inverter)?
                    }
                };
                self.inverter(inverse, None)
            }
        };
        let driver = self.add(literal, driver)?;
        sinks.into_iter().take(count).for_each(|(_, sink)| self.network.reconnect(sink, driver));
        Some(())
    }
}
