//! Builds a signal from cells, on nets that exist where it can.

use adder_base::Random;
use adder_check::{Literal, Signal};
use adder_ir::PINS;

use super::catalog::{CellId, FamilyId, Match};
use super::network::{GateId, Kind, Network, Stage, Wiring};
use super::odds::{self, pick};
use super::splits::Split;
use crate::library::MAX_PINS;

/// The levels of splits that each try at a cut looks through. The last is one gate, which most often has a cell.
const REACHES: [usize; 3] = [2, 2, 1];
/// The mean of a random discount on each match, in smallest inverters, so that dearer matches get tried too.
const WHIM: f64 = 0.2;
/// The sizes that a new cell may be drawn from: one weaker than the fitting one, that one, and two stronger.
const NEAR_SIZES: usize = 4;

/// How strong a new cell is to be.
#[derive(Clone, Copy)]
pub(super) enum Strength {
    Smallest,
    Like(CellId),
}

/// What a cut does with a signal that comes up twice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    OneLeaf,
    LeafEach,
}

/// The inputs of one cell to be.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub leaves: [Literal; MAX_PINS],
    pub count: usize,
    repeats: Repeats,
}

impl Cut {
    pub fn new(repeats: Repeats) -> Self {
        Self { leaves: [Literal::ZERO; MAX_PINS], count: 0, repeats }
    }

    /// The truth table of `literal` as a leaf, if there is room.
    pub fn leaf(&mut self, literal: Literal) -> Option<u16> {
        if literal.signal() == 0 {
            return Some(if literal == Literal::ONE { !0 } else { 0 });
        }
        let known = self.leaves[..self.count]
            .iter()
            .position(|&leaf| self.repeats == Repeats::OneLeaf && leaf == literal.plain());
        let index = known.unwrap_or(self.count);
        *self.leaves.get_mut(index)? = literal.plain();
        self.count = self.count.max(index + 1);
        Some(if literal.is_inverted() { !PINS[index] } else { PINS[index] })
    }
}

pub(super) struct Synthesis<'n, 'a> {
    pub network: &'n mut Network<'a>,
    pub random: &'n mut Random,
    /// How many more cells may be added.
    pub budget: usize,
    /// A net not to be read, nor any that repeats it.
    pub shunned: Option<GateId>,
    /// Where nets are looked for, and gates are added.
    pub stage: Stage,
    /// Whether delay is dear at present.
    pub is_for_speed: bool,
}

impl<'n, 'a> Synthesis<'n, 'a> {
    /// With no limit on its cells.
    pub fn new(network: &'n mut Network<'a>, random: &'n mut Random, stage: Stage) -> Self {
        Self { network, random, budget: usize::MAX, shunned: None, stage, is_for_speed: false }
    }

    /// A start is built without chance, with the cheapest cells.
    pub fn is_start(&self) -> bool {
        self.network.signals.flavour.is_some()
    }

    pub fn once_in(&mut self, odds: usize) -> bool {
        !self.is_start() && self.random.below(odds) == 0
    }

    #[inline(always)]
    fn is_usable(&self, gate: GateId) -> bool {
        (self.network.latency == 0 || self.network.gates[gate].stage == self.stage)
            && self.shunned.is_none_or(|shunned| !self.network.repeats(gate, shunned))
    }

    pub fn usable(&self, literal: Literal) -> impl Iterator<Item = GateId> {
        self.network.signals.drivers(literal).iter().copied().filter(|&gate| self.is_usable(gate))
    }

    #[inline(always)]
    pub fn first_usable(&self, literal: Literal) -> Option<GateId> {
        self.network.signals.drivers(literal).iter().find(|&&gate| self.is_usable(gate)).copied()
    }

    /// Any net of `literal`.
    pub fn existing(&mut self, literal: Literal) -> Option<GateId> {
        if let [] | [_] = self.network.signals.drivers(literal) {
            return self.first_usable(literal);
        }
        let count = self.usable(literal).count();
        let choice = if count > 1 { self.random.below(count) } else { 0 };
        self.usable(literal).nth(choice)
    }

    pub fn add(&mut self, literal: Literal, wiring: Wiring) -> Option<GateId> {
        self.budget = self.budget.checked_sub(1)?;
        Some(self.network.add(literal, self.stage, wiring))
    }

    /// A net of `literal`, made if need be.
    pub fn net(&mut self, literal: Literal) -> Option<GateId> {
        let literal = self.network.signals.filled(literal);
        if let Some(gate) = self.existing(literal) {
            return Some(gate);
        }
        let wiring = match self.existing(!literal) {
            Some(inverse) if !self.once_in(odds::BUILD_BESIDE_INVERSE) => self.inverter(inverse, Strength::Smallest),
            _ if self.is_earlier(literal) && !self.once_in(odds::BUILD_BESIDE_REGISTER) => {
                self.registered(literal, Strength::Smallest)?
            }
            _ => self.wiring(literal, Strength::Smallest)?,
        };
        self.add(literal, wiring)
    }

    pub fn inverter(&mut self, source: GateId, strength: Strength) -> Wiring {
        Wiring::on(Kind::Cell(self.size(self.network.catalog.inverters, strength)), &[source])
    }

    /// A buffer on `source`, or where the library has none, two inverters.
    pub fn repeater(&mut self, source: GateId, strength: Strength) -> Option<Wiring> {
        if let Some(buffers) = self.network.catalog.matches(PINS[0]).iter().find(|found| found.inverted == 0) {
            return Some(Wiring::on(Kind::Cell(self.size(buffers.family, strength)), &[source]));
        }
        let first = self.inverter(source, Strength::Smallest);
        self.add(!self.network.gates[source].literal, first).map(|inverse| self.inverter(inverse, strength))
    }

    /// A cell of `family`: mostly the nearest to `strength`.
    pub fn size(&mut self, family: FamilyId, strength: Strength) -> CellId {
        let catalog = self.network.catalog;
        let cells = &catalog.families[family];
        let nearest = match strength {
            Strength::Smallest => cells.iter().position(|&cell| cell == catalog.smallest[family]).unwrap_or(0),
            Strength::Like(like) => {
                // The weakest come first, and the nearer of two is that by their ratios.
                let (wanted, of) = (catalog.resistance[like], |cell: CellId| catalog.resistance[cell]);
                cells.windows(2).take_while(|sizes| of(sizes[0]) * of(sizes[1]) > wanted * wanted).count()
            }
        };
        let index = if self.once_in(odds::OTHER_SIZE) {
            (nearest + self.random.below(NEAR_SIZES)).saturating_sub(1)
        } else {
            nearest
        };
        cells[index.min(cells.len() - 1)]
    }

    /// A cell with its sources that computes `literal`.
    pub fn wiring(&mut self, literal: Literal, strength: Strength) -> Option<Wiring> {
        let (cut, truth) = self.cut(literal)?;
        match self.best_match(&cut, truth) {
            Some((_, found)) => self.wire(&cut, found, strength),
            None => {
                let inverse = self.best_match(&cut, !truth)?.1;
                let inverse = self.wire(&cut, inverse, Strength::Smallest)?;
                let inverse = self.add(!literal, inverse)?;
                Some(self.inverter(inverse, strength))
            }
        }
    }

    /// Drives the signal of `literal` in whichever polarity is cheaper.
    pub fn drive(&mut self, literal: Literal) -> Option<()> {
        let literal = self.network.signals.filled(literal);
        if !self.network.signals.is_driven(literal) {
            let (cut, truth) = self.cut(literal)?;
            let choices = [(literal, truth), (!literal, !truth)]
                .map(|(literal, truth)| Some((self.best_match(&cut, truth)?, literal)));
            let ((_, found), literal) = choices.into_iter().flatten().min_by(|x, y| x.0.0.total_cmp(&y.0.0))?;
            let wiring = self.wire(&cut, found, Strength::Smallest)?;
            self.add(literal, wiring)?;
        }
        Some(())
    }

    /// Leaves from which one cell computes `literal` or its inverse, and that function of them.
    fn cut(&mut self, literal: Literal) -> Option<(Cut, u16)> {
        let catalog = self.network.catalog;
        for reach in REACHES {
            let mut cut = Cut::new(if self.once_in(odds::REPEAT_LEAF) { Repeats::LeafEach } else { Repeats::OneLeaf });
            let Some(mut truth) = self.expand(literal, &mut cut, reach) else { continue };
            if (truth == 0 || truth == !0) && self.is_start() {
                // A constant that the sketch has not seen through, as `x & !x`.
                let any = if cut.count > 0 { cut.leaves[0] } else { self.network.signals.literal(Signal::Input(0)) };
                cut = Cut::new(Repeats::LeafEach);
                truth ^= cut.leaf(any)? & !cut.leaf(any)?;
            }
            let uses_all = |found: &Match| catalog.cells[catalog.families[found.family][0]].pins.len() == cut.count;
            if [truth, !truth].iter().any(|&truth| catalog.matches(truth).first().is_some_and(uses_all)) {
                for &leaf in &cut.leaves[..cut.count] {
                    // Otherwise the match picks the polarity of a new leaf.
                    let is_either = matches!(self.network.signals.meaning(leaf), Signal::Xor(..)) && self.is_start();
                    if !is_either && !self.once_in(odds::EVEN) {
                        self.drive(leaf)?;
                    }
                }
                return Some((cut, truth));
            }
        }
        None
    }

    /// The truth table of `literal` over the cut, looking through up to `reach` levels of splits.
    fn expand(&mut self, literal: Literal, cut: &mut Cut, reach: usize) -> Option<u16> {
        let has_xor = !self.network.catalog.matches(PINS[0] ^ PINS[1]).is_empty();
        let split = self.network.signals.split(literal, has_xor, self.random)?;
        let keeps_and = if self.is_for_speed { odds::KEEP_NEW_AND_FOR_SPEED } else { odds::KEEP_NEW_AND_FOR_AREA };
        let mut operand = |literal: Literal| {
            let signals = &self.network.signals;
            let (driven, is_and) = (signals.is_driven(literal), matches!(signals.meaning(literal), Signal::And(..)));
            let opens = match (driven, is_and) {
                _ if matches!(signals.meaning(literal), Signal::Input(_) | Signal::Slot(_)) => false,
                (false, true) if reach > 1 => self.is_start() || !pick(self.random, keeps_and),
                (true, true) if reach > 1 => self.once_in(odds::OPEN_DRIVEN_AND),
                _ => {
                    reach > 1 && self.once_in(odds::OPEN_OTHER)
                        || reach == 1 && !driven && self.once_in(odds::OPEN_LAST_LEVEL)
                }
            };
            if opens { self.expand(literal, cut, reach - 1) } else { cut.leaf(self.network.signals.filled(literal)) }
        };
        let truth = match split {
            Split::Same(x) => cut.leaf(self.network.signals.filled(x))?,
            Split::And(x, y) => operand(x)? & operand(y)?,
            Split::Or(x, y) => operand(x)? | operand(y)?,
            Split::Xor(x, y) => cut.leaf(self.network.signals.filled(x))? ^ cut.leaf(self.network.signals.filled(y))?,
            Split::Select(select, one, zero) if reach > 1 && !self.once_in(odds::SELECT_IN_PARTS) => {
                cut.leaf(self.network.signals.filled(select))? & cut.leaf(self.network.signals.filled(one))?
                    | !cut.leaf(self.network.signals.filled(select))? & cut.leaf(self.network.signals.filled(zero))?
            }
            Split::Select(select, one, zero) => {
                let signals = &mut self.network.signals;
                // An OR of two ANDs, or the inverse of that on inverted data.
                let dual = self.random.below(odds::EVEN) == 0;
                let parts = [signals.and(select, one.inverted_if(dual)), signals.and(!select, zero.inverted_if(dual))];
                (cut.leaf(self.network.signals.filled(parts[0]))? | cut.leaf(self.network.signals.filled(parts[1]))?)
                    ^ if dual { !0 } else { 0 }
            }
        };
        Some(if literal.is_inverted() { !truth } else { truth })
    }

    /// The match that looks cheapest, counting the inverters that it needs, with that cost.
    pub fn best_match(&mut self, cut: &Cut, truth: u16) -> Option<(f64, &'a Match)> {
        let catalog = self.network.catalog;
        catalog.matches(truth).first()?;
        let (mut lacking, mut best) = ([0usize; 2], None);
        for (index, &leaf) in cut.leaves[..cut.count].iter().enumerate() {
            let present = [self.first_usable(leaf).is_some(), self.first_usable(!leaf).is_some()];
            for inverted in 0..2 {
                lacking[inverted] |= usize::from(!present[inverted] && present[1 - inverted]) << index;
            }
        }
        let is_only = catalog.matches(truth).len() == 1;
        for found in catalog.matches(truth) {
            let inverters = (lacking[0] & !found.inverted | lacking[1] & found.inverted).count_ones();
            let whim = if self.is_start() || is_only { 0.0 } else { self.random.exponential() };
            let cost = catalog.family_area[found.family] / catalog.unit_area + f64::from(inverters) - WHIM * whim;
            if best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, found));
            }
        }
        best
    }

    pub fn wire(&mut self, cut: &Cut, found: &Match, strength: Strength) -> Option<Wiring> {
        let order = found.orders[self.random.below(found.orders.len())];
        let mut wiring = Wiring { pins: cut.count as u8, ..Wiring::of(Kind::Cell(self.size(found.family, strength))) };
        for (source, leaf) in wiring.sources.iter_mut().zip(order).take(cut.count) {
            *source = self.net(cut.leaves[leaf].inverted_if(found.inverted >> leaf & 1 == 1))?;
        }
        Some(wiring)
    }
}
