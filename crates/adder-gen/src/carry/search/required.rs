//! The required time of each signal, where load costs time.
//!
//! Timing runs backwards, since what a net's sinks need is all that its delay depends on. With
//! many paths equally late, no one move improves the worst, so the search for speed uses a soft
//! minimum in which every near-critical path counts.

use adder_base::{exp2, log2};

use super::arena::{Arena, HIGH, LOW, NONE};
use super::resplit::Resplit;
use crate::carry::folds::Operands;
use crate::carry::problem::Problem;
use crate::prefix::PrefixGraph;
use crate::timing::{Model, RELAXED, Ticks};

/// Time here is in hundredths of a gate in every model, so that a soft minimum has room.
pub(super) const GATE: Ticks = 100;

/// When a signal's two gates must have switched, and the repeaters after them.
#[derive(Clone, Copy)]
struct Required {
    generate: Ticks,
    propagate: Ticks,
    repeaters: i64,
}

const NOT_REQUIRED: Required = Required { generate: RELAXED, propagate: RELAXED, repeaters: 0 };

pub(crate) struct RequiredTimes<'a> {
    problem: &'a Problem,
    pub scale: Ticks,
    and: Ticks,
    or: Ticks,
    limit: usize,
    arrivals: Box<[Ticks]>,
    deadlines: Box<[Ticks]>,
    /// The ticks in which a path's weight doubles; 0 for exact timing.
    pub softness: f64,
    /// By how much a soft minimum lies below the true one, for each distance between the two.
    dips: Box<[Ticks]>,
    needs: Box<[Required]>,
    pub repeaters: i64,
    /// The sum over the inputs of 2^((lateness - reference) / softness).
    pub weight: f64,
    reference: Ticks,
    journal: Box<[(usize, Required)]>,
    written: usize,
    pending: Box<[usize]>,
    /// The generate's sinks, then from the middle the propagate's.
    sinks: Box<[Ticks]>,
}

/// When `graph` needs each input, with its loads, to meet the problem's deadlines.
pub fn input_deadlines(problem: &Problem, graph: &PrefixGraph) -> Vec<Ticks> {
    let mut arena = Arena::new(graph);
    let mut timer = RequiredTimes::new(problem, arena.slots.len());
    timer.reset(&mut arena, 0.0);
    timer.needs[..graph.width()].iter().map(|need| need.generate.min(need.propagate).div_euclid(timer.scale)).collect()
}

impl<'a> RequiredTimes<'a> {
    pub(crate) fn new(problem: &'a Problem, slots: usize) -> Self {
        let scale = GATE / problem.costs.unit;
        let scaled =
            |times: &[Ticks]| times.iter().map(|&time| if time == RELAXED { time } else { time * scale }).collect();
        Self {
            problem,
            scale,
            and: problem.costs.and * scale,
            or: problem.costs.or * scale,
            limit: problem.max_fanout.unwrap_or(usize::MAX),
            arrivals: scaled(&problem.arrivals),
            deadlines: scaled(&problem.deadlines),
            softness: 0.0,
            dips: Box::default(),
            needs: vec![NOT_REQUIRED; slots].into(),
            repeaters: 0,
            weight: 0.0,
            reference: 0,
            journal: vec![(NONE, NOT_REQUIRED); 32 * problem.arrivals.len() + 64].into(),
            written: 0,
            pending: vec![NONE; 2 * problem.arrivals.len() + 64].into(),
            sinks: vec![0; 4 * slots].into(),
        }
    }

    /// Times everything anew and returns the worst lateness of any input.
    pub(super) fn reset(&mut self, arena: &mut Arena, softness: f64) -> Ticks {
        if softness != self.softness {
            let dip = |distance: usize| (softness * log2(1.0 + exp2(-(distance as f64) / softness)) + 0.5) as Ticks;
            (self.softness, self.dips) = (softness, (0..(softness * 6.0) as usize).map(dip).collect());
        }
        let mut nodes: Vec<usize> = (0..arena.width).collect();
        arena.in_order(|node| nodes.push(node));
        self.repeaters = 0;
        for &node in nodes.iter().rev() {
            self.needs[node] = self.need(arena, node);
            self.repeaters += self.needs[node].repeaters;
        }
        self.reference = (0..arena.width).map(|input| self.lateness(input, &self.needs[input])).max().unwrap_or(0);
        self.weight = (0..arena.width).map(|input| self.weight_of(input, &self.needs[input])).sum();
        self.reference
    }

    #[inline(always)]
    fn lateness(&self, input: usize, need: &Required) -> Ticks {
        self.arrivals[input] - self.earlier(need.generate, need.propagate)
    }

    #[inline(always)]
    fn weight_of(&self, input: usize, need: &Required) -> f64 {
        if self.softness == 0.0 {
            1.0
        } else {
            exp2((self.lateness(input, need) - self.reference) as f64 / self.softness)
        }
    }

    #[inline(always)]
    fn earlier(&self, x: Ticks, y: Ticks) -> Ticks {
        let (least, distance) = if x < y { (x, (y - x) as usize) } else { (y, (x - y) as usize) };
        if distance < self.dips.len() { least - self.dips[distance] } else { least }
    }

    fn need(&mut self, arena: &mut Arena, node: usize) -> Required {
        let middle = self.sinks.len() / 2;
        let (mut generates, mut propagates) = (0, middle);
        let slot = &arena.slots[node];
        if slot.bottom == 0 && self.deadlines[slot.top] != RELAXED {
            self.sinks[generates] = self.deadlines[slot.top];
            generates += 1;
        } else if node < arena.width && !matches!(self.problem.costs.model, Model::Loaded) {
            // The XOR of the sum reads this propagate too.
            self.sinks[propagates] = RELAXED;
            propagates += 1;
        }
        let mut edge = slot.first_edge;
        while edge != NONE {
            let (user, need) = (&arena.slots[edge >> 1], &self.needs[edge >> 1]);
            let Operands { high_generates, low_generates, high_blocks, low_blocks } =
                self.problem.folds.operands(user.top, arena.slots[user.operands[HIGH]].bottom, user.bottom);
            let (is_high, mut at_or) = (edge & 1 == HIGH, need.generate);
            at_or -= if high_generates && low_generates { self.or } else { 0 };
            let at_and = if high_blocks { at_or - self.and } else { at_or };
            if if is_high { high_generates } else { low_generates } {
                self.sinks[generates] = if is_high { at_or } else { at_and };
                generates += 1;
            }
            if is_high && high_blocks && low_generates {
                self.sinks[propagates] = at_and;
                propagates += 1;
            }
            if user.bottom > 0 && if is_high { high_blocks } else { low_blocks } {
                self.sinks[propagates] = need.propagate - if high_blocks && low_blocks { self.and } else { 0 };
                propagates += 1;
            }
            edge = user.next_edge[edge & 1];
        }
        arena.work += 2 + generates as u64;
        let (generate, for_generate) = self.drive(0, generates);
        let (propagate, for_propagate) = self.drive(middle, propagates);
        Required { generate, propagate, repeaters: for_generate + for_propagate }
    }

    /// When the driver of `sinks[start..end]` must switch, and the repeaters that it needs.
    #[inline(always)]
    fn drive(&mut self, start: usize, mut end: usize) -> (Ticks, i64) {
        let mut repeaters = 0;
        if end - start > self.limit {
            self.sinks[start..end].sort_unstable();
            while end - start > self.limit {
                let group = (end - start - self.limit - 1) % (self.limit - 1) + 2;
                let time = self.gather(end - group, end) - self.problem.costs.repeater * self.scale;
                end -= group;
                let mut place = end;
                while place > start && self.sinks[place - 1] > time {
                    self.sinks[place] = self.sinks[place - 1];
                    place -= 1;
                }
                self.sinks[place] = time;
                end += 1;
                repeaters += 1;
            }
        }
        (self.gather(start, end), repeaters)
    }

    #[inline(always)]
    fn gather(&self, start: usize, end: usize) -> Ticks {
        let (mut time, mut index) = (RELAXED, start);
        while index < end {
            time = self.earlier(time, self.sinks[index]);
            index += 1;
        }
        time - self.problem.costs.load((end - start) as u32)
    }

    #[inline(always)]
    fn write(&mut self, node: usize, need: Required) {
        self.journal[self.written] = (node, self.needs[node]);
        self.written += 1;
        self.repeaters += need.repeaters - self.needs[node].repeaters;
        self.needs[node] = need;
    }

    /// Times `node` anew, and all below it that change. A cone is a tree, so each comes up once.
    fn update(&mut self, arena: &mut Arena, node: usize) {
        self.pending[0] = node;
        let mut count = 1;
        while count > 0 {
            count -= 1;
            let node = self.pending[count];
            let (old, new) = (self.needs[node], self.need(arena, node));
            let moved = new.generate != old.generate || new.propagate != old.propagate;
            if moved || new.repeaters != old.repeaters {
                self.write(node, new);
            }
            if moved && node < arena.width {
                self.weight += self.weight_of(node, &new) - self.weight_of(node, &old);
            } else if moved {
                self.pending[count] = arena.slots[node].operands[HIGH];
                self.pending[count + 1] = arena.slots[node].operands[LOW];
                count += 2;
            }
        }
    }

    /// Follows a move that has been applied.
    pub(super) fn follow(&mut self, arena: &mut Arena, resplit: &Resplit) {
        self.written = 0;
        let mut index = resplit.count - 2;
        while index > 0 {
            index -= 1;
            // The slot's last tenant may have left repeaters on the books.
            self.needs[resplit.made[index]] = NOT_REQUIRED;
            let need = self.need(arena, resplit.made[index]);
            self.write(resplit.made[index], need);
        }
        while index < resplit.count {
            self.update(arena, resplit.pieces[index]);
            index += 1;
        }
        index = 0;
        while index <= resplit.freed_count {
            let operands =
                if index == 0 { resplit.old_operands } else { arena.slots[resplit.freed[index - 1]].operands };
            let mut side = 0;
            while side < 2 {
                if arena.slots[operands[side]].uses > 0 {
                    self.update(arena, operands[side]);
                } else {
                    self.write(operands[side], NOT_REQUIRED);
                }
                side += 1;
            }
            index += 1;
        }
    }

    /// Whether an input that the last move touched is later than `shift`.
    pub(super) fn misses(&self, width: usize, shift: Ticks) -> bool {
        let mut index = 0;
        while index < self.written {
            let node = self.journal[index].0;
            if node < width && self.lateness(node, &self.needs[node]) > shift {
                return true;
            }
            index += 1;
        }
        false
    }

    pub(super) fn take_back(&mut self) {
        while self.written > 0 {
            self.written -= 1;
            let (node, need) = self.journal[self.written];
            self.repeaters += need.repeaters - self.needs[node].repeaters;
            self.needs[node] = need;
        }
    }
}

#[cfg(test)]
mod tests {
    use adder_base::Random;
    use adder_ir::{Net, Pair};

    use super::*;
    use crate::carry::search::resplit::Sizes;
    use crate::prefix::Textbook;
    use crate::timing::Costs;

    #[test]
    fn needs_that_follow_each_move_are_those_of_a_full_pass() {
        const WIDTH: usize = 24;
        let mut random = Random::new(0);
        for (model, max_fanout, constants) in
            [(Model::Loaded, None, 0), (Model::Gates, Some(2), 0), (Model::Loaded, Some(3), 2)]
        {
            let input = |index: usize| match random.below(3) {
                kind if index == 0 || kind >= constants => Pair { generate: Net(2), propagate: Net(2) },
                0 => Pair { generate: Net::ZERO, propagate: Net(2) },
                _ => Pair { generate: Net(2), propagate: Net::ONE },
            };
            let inputs: Vec<Pair> = (0..WIDTH).map(input).collect();
            let problem = Problem { max_fanout, ..Problem::new(Costs::of(model), &inputs, &[0; 3]) };
            let (sizes, mut arena) = (Sizes::new(&problem), Arena::new(&Textbook::Sklansky.graph(WIDTH)));
            let (mut timer, mut resplit) = (RequiredTimes::new(&problem, arena.slots.len()), Resplit::new());
            timer.reset(&mut arena, 0.0);
            let mut moves = 0;
            while moves < 500 {
                if !resplit.draw(&mut arena, &mut random)
                    || resplit.count_freed(&mut arena, &sizes).is_none()
                    || resplit.plan(&mut arena, &mut random, &sizes, |_, _, _| ()).is_none()
                {
                    continue;
                }
                resplit.apply(&mut arena);
                timer.follow(&mut arena, &resplit);
                if random.below(2) == 0 {
                    resplit.undo(&mut arena);
                    timer.take_back();
                }
                let mut full = RequiredTimes::new(&problem, arena.slots.len());
                full.reset(&mut arena, 0.0);
                let inputs = |timer: &RequiredTimes| {
                    timer.needs[..WIDTH].iter().map(|need| (need.generate, need.propagate)).collect::<Vec<_>>()
                };
                assert_eq!((inputs(&timer), timer.repeaters), (inputs(&full), full.repeaters), "{model}, move {moves}");
                moves += 1;
            }
        }
    }
}
