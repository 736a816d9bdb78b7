//! Builds a signal from cells, on nets that exist where it can.

use adder_base::{Random, cheapest};
use adder_check::{Literal, Signal};
use adder_ir::PINS;

use super::catalog::Match;
use super::gate::{GateId, Kind, Stage, Wiring};
use super::model::{CellId, FamilyId};
use super::network::Network;
use super::probabilities::{CHANCE, EVEN, pick};
use super::splits::Split;
use super::timer::Timer;
use crate::library::MAX_PINS;

/// The levels of splits that each try at a cut looks through. The last is one gate, which most often has a cell.
const REACHES: [usize; 3] = [2, 2, 1];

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
        let is_same = |&leaf: &Literal| self.repeats == Repeats::OneLeaf && leaf == literal.plain();
        let index = self.leaves[..self.count].iter().position(is_same).unwrap_or(self.count);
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
    /// That of the sweep.
    pub timer: Timer,
    /// The gate that the edit is about.
    pub site: Option<GateId>,
}

impl<'n, 'a> Synthesis<'n, 'a> {
    /// With no limit on its cells.
    pub fn new(network: &'n mut Network<'a>, random: &'n mut Random, stage: Stage) -> Self {
        Self {
            network,
            random,
            budget: usize::MAX,
            shunned: None,
            stage,
            is_for_speed: false,
            timer: Timer::default(),
            site: None,
        }
    }

    /// A start is built without chance, with the cheapest cells.
    pub fn is_start(&self) -> bool {
        self.network.signals.flavour.is_some()
    }

    pub fn once_in(&mut self, rarity: usize) -> bool {
        !self.is_start() && self.random.below(rarity) == 0
    }

    #[inline(always)]
    fn is_usable(&self, gate: GateId) -> bool {
        (self.network.latency == 0 || self.network.gates[gate].stage == self.stage)
            && self.shunned.is_none_or(|shunned| !self.network.repeats(gate, shunned))
    }

    /// The nets of `literal` that may be read.
    pub fn usable(&self, literal: Literal) -> impl Iterator<Item = GateId> {
        self.network.signals.drivers(literal).iter().copied().filter(|&gate| self.is_usable(gate))
    }

    /// Whether there is one. Most signals have one net or none, and a search through those is slow to set up.
    #[inline(always)]
    fn has(&self, literal: Literal) -> bool {
        match self.network.signals.drivers(literal) {
            [] => false,
            [first, rest @ ..] => self.is_usable(*first) || rest.iter().any(|&gate| self.is_usable(gate)),
        }
    }

    /// Any net of `literal`.
    pub fn existing(&mut self, literal: Literal) -> Option<GateId> {
        if let nets @ ([] | [_]) = self.network.signals.drivers(literal) {
            return nets.first().copied().filter(|&gate| self.is_usable(gate));
        }
        if let (Some(floor), Some(site)) = (&self.network.floor, self.site)
            && self.random.below(CHANCE.any_net) != 0
        {
            // One that this edit has added has no spot yet, and will be near.
            let is_new = |net: GateId| self.network.edits.iter().any(|edit| edit.0 == net && edit.1.kind == Kind::Free);
            return cheapest(self.usable(literal), |&net| if is_new(net) { 0.0 } else { floor.distance(site, net) });
        }
        let count = self.usable(literal).count();
        let choice = if count > 1 { self.random.below(count) } else { 0 };
        self.usable(literal).nth(choice)
    }

    pub fn add(&mut self, literal: Literal, wiring: Wiring) -> Option<GateId> {
        self.budget = self.budget.checked_sub(1)?;
        Some(self.network.add(literal, self.stage, wiring))
    }

    /// `None` where that changes nothing.
    pub fn replace(&mut self, gate: GateId, wiring: Wiring) -> Option<()> {
        (wiring != self.network.gates[gate].wiring).then(|| self.network.rewire(gate, wiring))
    }

    /// A net of `literal`, made if need be.
    pub fn net(&mut self, literal: Literal) -> Option<GateId> {
        let literal = self.network.signals.filled(literal);
        self.existing(literal).or_else(|| match self.existing(!literal) {
            Some(inverse) if !self.once_in(CHANCE.build_beside_inverse) => self.add_inverter(inverse),
            _ if self.is_earlier(literal) && !self.once_in(CHANCE.build_beside_register) => {
                self.registered(literal, Strength::Smallest).and_then(|wiring| self.add(literal, wiring))
            }
            _ => self.build(literal, Strength::Smallest),
        })
    }

    /// A new net of `literal`.
    pub fn build(&mut self, literal: Literal, strength: Strength) -> Option<GateId> {
        self.wiring(literal, strength).and_then(|wiring| self.add(literal, wiring))
    }

    pub fn inverter(&mut self, source: GateId, strength: Strength) -> Wiring {
        Wiring::on(Kind::Cell(self.size(self.network.catalog.inverters(), strength)), &[source])
    }

    pub fn add_inverter(&mut self, source: GateId) -> Option<GateId> {
        let wiring = self.inverter(source, Strength::Smallest);
        self.add(!self.network.gates[source].literal, wiring)
    }

    /// Makes `gate` an inverter behind `inverse`.
    pub fn invert(&mut self, gate: GateId, inverse: GateId) {
        let wiring = self.inverter(inverse, Strength::Smallest);
        self.network.rewire(gate, wiring);
    }

    /// A buffer on `source`, or where the library has none, two inverters.
    pub fn repeater(&mut self, source: GateId, strength: Strength) -> Option<Wiring> {
        match self.network.catalog.matches(PINS[0]).iter().find(|found| found.inverted == 0) {
            Some(buffers) => Some(Wiring::on(Kind::Cell(self.size(buffers.family, strength)), &[source])),
            None => self.add_inverter(source).map(|inverse| self.inverter(inverse, strength)),
        }
    }

    /// A cell of `family`: mostly the nearest to `strength`.
    pub fn size(&mut self, family: FamilyId, strength: Strength) -> CellId {
        let catalog = self.network.catalog;
        let (cells, of) = (&catalog.families[family], |cell: CellId| catalog.models[cell].resistance);
        let mut index = match strength {
            Strength::Smallest => cells.iter().position(|&cell| cell == catalog.smallest[family]).unwrap_or(0),
            // The weakest come first, and the nearer of two is that by their ratios.
            Strength::Like(like) => {
                cells.windows(2).take_while(|own| of(own[0]) * of(own[1]) > of(like) * of(like)).count()
            }
        };
        if self.once_in(CHANCE.other_size) {
            index = (index + self.random.below(CHANCE.near_sizes)).saturating_sub(1);
        }
        cells[index.min(cells.len() - 1)]
    }

    /// A cell with its sources that computes `literal`.
    pub fn wiring(&mut self, literal: Literal, strength: Strength) -> Option<Wiring> {
        let (cut, truth) = self.cut(literal)?;
        if !self.network.catalog.matches(truth).is_empty() {
            return self.matched(&cut, truth, strength);
        }
        let inverse = self.matched(&cut, !truth, Strength::Smallest)?;
        self.add(!literal, inverse).map(|inverse| self.inverter(inverse, strength))
    }

    /// Drives the signal of `literal` in whichever polarity is cheaper.
    pub fn drive(&mut self, literal: Literal) -> Option<()> {
        let literal = self.network.signals.filled(literal);
        if !self.network.signals.is_driven(literal) {
            let (cut, truth) = self.cut(literal)?;
            let choices =
                [(literal, truth), (!literal, !truth)].map(|own| Some((self.best_match(&cut, own.1)?, own.0)));
            let ((_, found), literal) = cheapest(choices.into_iter().flatten(), |((cost, _), _)| *cost)?;
            self.wire(&cut, found, Strength::Smallest).and_then(|wiring| self.add(literal, wiring))?;
        }
        Some(())
    }

    /// Leaves from which one cell computes `literal` or its inverse, and that function of them.
    fn cut(&mut self, literal: Literal) -> Option<(Cut, u16)> {
        let catalog = self.network.catalog;
        let (cut, truth) = REACHES.into_iter().find_map(|reach| {
            let mut cut = Cut::new(if self.once_in(CHANCE.repeat_leaf) { Repeats::LeafEach } else { Repeats::OneLeaf });
            let mut truth = self.expand(literal, &mut cut, reach)?;
            if (truth == 0 || truth == !0) && self.is_start() {
                // A constant that the sketch has not seen through, as `x & !x`.
                let any = if cut.count > 0 { cut.leaves[0] } else { self.network.signals.literal(Signal::Input(0)) };
                cut = Cut::new(Repeats::LeafEach);
                truth ^= cut.leaf(any)? & !cut.leaf(any)?;
            }
            let has_cell = |truth: u16| catalog.matches(truth).first().is_some_and(|found| found.pins == cut.count);
            (has_cell(truth) || has_cell(!truth)).then_some((cut, truth))
        })?;
        for &leaf in &cut.leaves[..cut.count] {
            // Otherwise the match picks the polarity of a new leaf.
            let is_either = matches!(self.network.signals.meaning(leaf), Signal::Xor(..)) && self.is_start();
            if !is_either && !self.once_in(EVEN) {
                self.drive(leaf)?;
            }
        }
        Some((cut, truth))
    }

    /// The truth table of `literal`, or of what fills that slot, as a leaf.
    #[inline(always)]
    pub fn leaf(&self, cut: &mut Cut, literal: Literal) -> Option<u16> {
        cut.leaf(self.network.signals.filled(literal))
    }

    /// The truth table of `literal` over the cut, looking through up to `reach` levels of splits.
    fn expand(&mut self, literal: Literal, cut: &mut Cut, reach: usize) -> Option<u16> {
        let has_xor = !self.network.catalog.matches(PINS[0] ^ PINS[1]).is_empty();
        let truth = match self.network.signals.split(literal, has_xor, self.random)? {
            Split::Same(x) => self.leaf(cut, x)?,
            Split::And(x, y) => self.operand(x, cut, reach)? & self.operand(y, cut, reach)?,
            Split::Or(x, y) => self.operand(x, cut, reach)? | self.operand(y, cut, reach)?,
            Split::Xor(x, y) => self.leaf(cut, x)? ^ self.leaf(cut, y)?,
            Split::Select(select, one, zero) if reach > 1 && !self.once_in(CHANCE.select_in_parts) => {
                self.leaf(cut, select)? & self.leaf(cut, one)? | !self.leaf(cut, select)? & self.leaf(cut, zero)?
            }
            Split::Select(select, one, zero) => {
                // An OR of two ANDs, or the inverse of that on inverted data.
                let (signals, dual) = (&mut self.network.signals, self.random.below(EVEN) == 0);
                let [x, y] = [signals.and(select, one.inverted_if(dual)), signals.and(!select, zero.inverted_if(dual))];
                (self.leaf(cut, x)? | self.leaf(cut, y)?) ^ if dual { !0 } else { 0 }
            }
        };
        Some(if literal.is_inverted() { !truth } else { truth })
    }

    /// The same for an operand of an AND or an OR, which is a leaf or is computed inside the cell.
    fn operand(&mut self, literal: Literal, cut: &mut Cut, reach: usize) -> Option<u16> {
        let new_and = if self.is_for_speed { CHANCE.new_and_for_speed } else { CHANCE.new_and_for_area };
        let opens = match (self.network.signals.meaning(literal), self.network.signals.is_driven(literal)) {
            (Signal::Input(_) | Signal::Slot(_), _) => false,
            (Signal::And(..), false) if reach > 1 => self.is_start() || pick(self.random, new_and) == 1,
            (Signal::And(..), true) if reach > 1 => self.once_in(CHANCE.open_driven_and),
            _ if reach > 1 => self.once_in(CHANCE.open_other),
            (_, is_driven) => reach == 1 && !is_driven && self.once_in(CHANCE.open_last_level),
        };
        if opens { self.expand(literal, cut, reach - 1) } else { self.leaf(cut, literal) }
    }

    /// A cell with its sources for a function of a cut.
    pub fn matched(&mut self, cut: &Cut, truth: u16, strength: Strength) -> Option<Wiring> {
        self.best_match(cut, truth).and_then(|(_, found)| self.wire(cut, found, strength))
    }

    /// The match that looks cheapest, counting the inverters that it needs, with that cost.
    fn best_match(&mut self, cut: &Cut, truth: u16) -> Option<(f64, &'a Match)> {
        let (catalog, mut lacking) = (self.network.catalog, [0usize; 2]);
        let matches = Some(catalog.matches(truth)).filter(|matches| !matches.is_empty())?;
        for (index, &leaf) in cut.leaves[..cut.count].iter().enumerate() {
            let (plain, inverse) = (self.has(leaf), self.has(!leaf));
            lacking[usize::from(plain)] |= usize::from(plain != inverse) << index;
        }
        let priced = matches.iter().map(|found| {
            let inverters = (lacking[0] & !found.inverted | lacking[1] & found.inverted).count_ones();
            let luck = if self.is_start() || matches.len() == 1 { 0.0 } else { self.random.exponential() };
            (found.area / catalog.unit_area + f64::from(inverters) - CHANCE.discount * luck, found)
        });
        cheapest(priced, |(cost, _)| *cost)
    }

    fn wire(&mut self, cut: &Cut, found: &Match, strength: Strength) -> Option<Wiring> {
        let order = found.orders[self.random.below(found.orders.len())];
        let mut wiring = Wiring { pins: cut.count as u8, ..Wiring::of(Kind::Cell(self.size(found.family, strength))) };
        for (source, leaf) in wiring.sources.iter_mut().zip(order).take(cut.count) {
            *source = self.net(cut.leaves[leaf].inverted_if(found.inverted >> leaf & 1 == 1))?;
        }
        Some(wiring)
    }
}
