//! The identities by which a signal can be built from others, and which of them to try.

use adder_base::{Random, cheapest};
use adder_check::{Literal, Signal};

use super::probabilities::{CHANCE, EVEN, pick};
use super::signals::{Flavour, Signals, SpanKind};

/// The top gate of one way to build a signal.
#[derive(Clone, Copy)]
pub(super) enum Split {
    And(Literal, Literal),
    Or(Literal, Literal),
    Xor(Literal, Literal),
    /// The first selects the second, and otherwise the third.
    Select(Literal, Literal, Literal),
    Same(Literal),
}

impl Signals {
    /// Either kind of propagate; mostly one that is driven already.
    fn propagate(&mut self, top: usize, bottom: usize, random: &mut Random) -> Literal {
        let mut varying = (bottom..=top).filter(|&column| self.column(column).half != Literal::ONE);
        let Some(bottom) = varying.next() else { return Literal::ONE };
        let top = varying.next_back().unwrap_or(bottom);
        let any = self.of_span(Signal::Propagate, top, bottom, self.column(top).half);
        if !self.is_dense(top) && (top > bottom || self.column(top).either == Literal::ONE) {
            return any;
        }
        let by_or = self.ling_propagate(top, bottom);
        let rarity = if top == bottom { CHANCE.or_of_column } else { CHANCE.or_of_span };
        let takes_or = match self.flavour {
            Some(flavour) => flavour == Flavour::Ling || flavour == Flavour::OrPropagate && top == bottom,
            None => self.prefer(by_or, any, rarity, random),
        };
        if takes_or { by_or } else { any }
    }

    /// Whether to take `new` over `usual`. A signal that nothing drives wins once in `rarity`.
    fn prefer(&self, new: Literal, usual: Literal, rarity: usize, random: &mut Random) -> bool {
        match (self.is_driven(new), self.is_driven(usual)) {
            (true, true) => random.below(EVEN) == 0,
            (true, false) => random.below(rarity) != 0,
            (false, _) => random.below(rarity) == 0,
        }
    }

    fn takes_ling(&mut self, top: usize, bottom: usize, random: &mut Random) -> bool {
        if !self.is_dense(top) || self.fixed || top == bottom {
            return false;
        }
        let (ling, generate) = (self.ling(top, bottom), self.generate(top, bottom));
        self.flavour
            .map_or_else(|| self.prefer(ling, generate, CHANCE.ling, random), |flavour| flavour == Flavour::Ling)
    }

    /// Where to split a span: mostly into two that are driven, and otherwise with one new side.
    fn split_point(&self, kind: SpanKind, top: usize, bottom: usize, random: &mut Random) -> usize {
        // A Ling propagate lies one column below the node that it belongs to.
        let has_next = self.meanings.columns.get(top + 1).is_some_and(|next| next.bottom <= top);
        let shifted = usize::from(kind == SpanKind::Propagate && self.flavour == Some(Flavour::Ling) && has_next);
        let guided = usize::from(self.guide[self.span(top + shifted, bottom + shifted)]);
        if guided != 0 && (self.fixed || self.flavour.is_some()) {
            return guided - shifted;
        }
        let is_live = |top: usize, bottom: usize| top == bottom || self.live[kind as usize][self.span(top, bottom)] > 0;
        let sides = |top: usize, split: usize, bottom: usize| (is_live(top, split), is_live(split - 1, bottom));
        let is_joinable =
            |top, bottom: usize| (bottom + 1..=top).any(|split| sides(top, split, bottom) == (true, true));
        if self.flavour.is_none() && random.below(CHANCE.new_side) == 0 {
            for _ in 0..CHANCE.new_side_draws {
                // Near ends are likelier to have a side that is cheap to make.
                let reach = 1 + random.below(top - bottom);
                let is_high = bottom == self.column(bottom).bottom || random.below(EVEN) == 0;
                let split = if is_high { top - random.below(reach) } else { bottom + 1 + random.below(reach) };
                match sides(top, split, bottom) {
                    (true, false) if is_joinable(split - 1, bottom) => return split,
                    (false, true) if is_joinable(top, split) => return split,
                    _ => {}
                }
            }
        }
        let splits = (bottom + 1..=top).map(|split| (split, sides(top, split, bottom)));
        let useful = splits.filter(|(_, (high, low))| *high || *low);
        cheapest(useful, |(_, (high, low))| (high != low, !random.word() >> 1)).map_or(top, |(split, _)| split)
    }

    /// One way to build the plain signal of `literal`; `None` for an input.
    pub(super) fn split(&mut self, literal: Literal, has_xor: bool, random: &mut Random) -> Option<Split> {
        let free = self.flavour.is_none();
        let mut turned = |bits: [Literal; 3]| {
            let last = if free && random.below(CHANCE.turn_full_adder) == 0 { random.below(3) } else { 2 };
            [bits[(last + 1) % 3], bits[(last + 2) % 3], bits[last]]
        };
        let own = if let Signal::Own(inner, _) = self.meaning(literal) { inner } else { literal };
        let split = match self.meaning(own) {
            Signal::Zero | Signal::Input(_) | Signal::Slot(_) | Signal::Own(..) => return None,
            Signal::Copy(original, _) => Split::Same(original),
            Signal::And(x, y) if free && self.glue_operands(own).is_some() => {
                self.regrouped([x, y], random).unwrap_or(Split::And(x, y))
            }
            Signal::And(x, y) => Split::And(x, y),
            Signal::Xor(x, y) => Split::Xor(x, y),
            Signal::Parity(bits) => {
                let [x, y, z] = turned(bits);
                Split::Xor(self.xor(x, y), z)
            }
            Signal::Majority(bits) => {
                let [x, y, z] = turned(bits);
                let (both, one, either) = (self.and(x, y), self.xor(x, y), self.or(x, y));
                match if free { pick(random, CHANCE.carries) } else { 0 } {
                    0 => Split::Or(both, self.and(one, z)),
                    1 => Split::Or(both, self.and(either, z)),
                    2 => Split::And(either, self.or(both, z)),
                    3 => Split::And(either, self.or(!one, z)),
                    4 => Split::Select(one, z, x),
                    // Where the first two bits agree, each of these three is the carry.
                    5 => Split::Or(self.and(!one, [x, y, either][random.below(3)]), self.and(one, z)),
                    _ => Split::And(self.or(one, [x, y, both][random.below(3)]), self.or(!one, z)),
                }
            }
            Signal::Generate(top, bottom) => self.split_generate(top.into(), bottom.into(), random),
            Signal::Ling(top, bottom) => self.split_ling(top.into(), bottom.into(), random),
            Signal::Propagate(top, bottom) => {
                let split = self.split_point(SpanKind::Propagate, top.into(), bottom.into(), random);
                Split::And(self.propagate(top.into(), split, random), self.propagate(split - 1, bottom.into(), random))
            }
            Signal::LingPropagate(top, bottom) => {
                let split = self.split_point(SpanKind::Propagate, top.into(), bottom.into(), random);
                Split::And(self.propagate(top.into(), split, random), self.ling_propagate(split - 1, bottom.into()))
            }
            Signal::Sum(half, top) => self.split_sum(half, top.into(), random),
        };
        Some(match split {
            Split::Xor(x, y) if !has_xor || free && pick(random, CHANCE.xor_in_parts) == 0 => self.parted(x, y, random),
            split => split,
        })
    }

    /// An AND of the glue as a multiplexer, or with its brackets moved: mostly where that finds a signal that is driven.
    fn regrouped(&mut self, operands: [Literal; 2], random: &mut Random) -> Option<Split> {
        let mut shuffled = |[x, y]: [Literal; 2]| if random.below(EVEN) == 0 { [x, y] } else { [y, x] };
        let [opened, other] = shuffled(operands);
        let [outer, inner] = shuffled(self.glue_operands(opened)?);
        if let Some([x, y]) = self.glue_operands(other).filter(|_| opened.is_inverted() && other.is_inverted())
            && let Some(zero) = [(x, y), (y, x)].into_iter().find(|(select, _)| *select == !outer)
        {
            return Some(Split::Select(outer, !inner, !zero.1));
        }
        let joined = self.and(inner.inverted_if(opened.is_inverted()), other);
        let rarity = if opened.is_inverted() { CHANCE.distribute } else { CHANCE.regroup };
        (self.is_driven(joined) || random.below(rarity) == 0).then_some(())?;
        let mut join = |x: Literal| {
            let joined = self.and(x, other);
            self.mark_glue(joined)
        };
        Some(if opened.is_inverted() { Split::Or(join(!outer), join(!inner)) } else { Split::And(outer, join(inner)) })
    }

    /// An XOR from simpler gates.
    fn parted(&mut self, x: Literal, y: Literal, random: &mut Random) -> Split {
        let (x, y) = if random.below(EVEN) == 0 { (x, y) } else { (!x, !y) };
        match pick(random, CHANCE.xors) {
            0 => Split::And(!self.and(x, y), self.or(x, y)),
            1 => Split::Or(self.and(x, !y), self.and(!x, y)),
            // Four NANDs.
            _ => {
                let not_both = !self.and(x, y);
                Split::Or(self.and(x, not_both), self.and(y, not_both))
            }
        }
    }

    /// The columns `split..=top` pass on what `bottom..split` generate.
    fn passed(&mut self, top: usize, split: usize, bottom: usize, random: &mut Random) -> (Literal, Literal) {
        if self.takes_ling(split - 1, bottom, random) {
            (self.ling_propagate(top, split - 1), self.ling(split - 1, bottom))
        } else {
            (self.propagate(top, split, random), self.generate(split - 1, bottom))
        }
    }

    fn split_generate(&mut self, top: usize, bottom: usize, random: &mut Random) -> Split {
        let ling = self.literal(Signal::Ling(top as u16, bottom as u16));
        let through_ling = match self.flavour {
            Some(flavour) => flavour == Flavour::Ling,
            None => random.below(if self.is_driven(ling) { EVEN } else { CHANCE.through_new_ling }) == 0,
        };
        if through_ling && self.is_dense(top) && !self.fixed {
            return Split::And(self.column(top).either, ling);
        }
        let split = self.split_point(SpanKind::Generate, top, bottom, random);
        let (passes, below) = self.passed(top, split, bottom, random);
        match self.generate(top, split) {
            Literal::ZERO => Split::And(passes, below),
            above => Split::Or(above, self.and(passes, below)),
        }
    }

    fn split_ling(&mut self, top: usize, bottom: usize, random: &mut Random) -> Split {
        let split = self.split_point(SpanKind::Generate, top, bottom, random);
        let (passes, below) = self.passed(top - 1, split, bottom, random);
        Split::Or(self.ling(top, split), self.and(passes, below))
    }

    fn split_sum(&mut self, half: Literal, top: usize, random: &mut Random) -> Split {
        let (bottom, is_free) = (self.column(top).bottom, self.flavour.is_none());
        if self.takes_ling(top, bottom, random) && (!is_free || random.below(CHANCE.sum_without_ling) != 0) {
            return Split::Select(self.ling(top, bottom), self.xor(half, self.column(top).either), half);
        }
        if is_free && self.is_dense(top) && !self.fixed && top > bottom && random.below(CHANCE.carry_select) == 0 {
            // Carry select: both sums are ready before the late carry chooses.
            let split = self.split_point(SpanKind::Generate, top, bottom, random);
            let (without, passes) = (self.generate(top, split), self.propagate(top, split, random));
            let with = if split == top { self.column(top).either } else { self.or(without, passes) };
            return Split::Select(self.generate(split - 1, bottom), self.xor(half, with), self.xor(half, without));
        }
        Split::Xor(half, self.generate(top, bottom))
    }
}
