//! Brings a web on time, and anneals its size.
//!
//! A *sweep* goes from the paths with the most leaves to those with the fewest. Whatever reads a gate
//! has then had its turn, so its due is known; and nothing that it could read has, so their times still hold.

use adder_base::{Random, between, exp2};

use super::PathGraph;
use super::path::{CUTS, Cut, Path};
use super::web::{NONE, Node, Web};
use crate::timing::Ticks;

/// Minus log₂ of the odds of taking a move that adds one gate, at the start and at the end.
const COLDNESS: (f64, f64) = (0.3, 6.0);
/// The gates that a move may build in the hope of freeing as many.
const CREDIT: usize = 1;
/// One choice in this many pays no heed to which parts are there. Without those, no new family of shared paths would start.
const BLIND_ODDS: usize = 3;
/// What chance adds to the score of a cut, and what it adds that the missing part is none of the path.
const NOISE: usize = 256;
const SHARING: usize = 2048;

struct Annealer<'a> {
    web: Web<'a>,
    random: Random,
    steps: u64,
    /// Of one gate more, in 2^32.
    odds: u64,
}

/// The smallest circuit on time that is seen in so many `steps`.
pub(super) fn shrink(web: Web, steps: u64) -> PathGraph {
    let mut annealer = Annealer { web, random: Random::new(0), steps: 0, odds: 0 };
    annealer.sweep(Annealer::hurry);
    let mut best = annealer.web.graph();
    while annealer.steps < steps && annealer.web.size > 0 {
        let coldness = between(COLDNESS.0, COLDNESS.1, annealer.steps as f64 / steps as f64);
        annealer.odds = (exp2(-coldness) * f64::from(u32::MAX)) as u64;
        annealer.sweep(Annealer::recut);
        if annealer.web.size < best.gates.len() {
            best = annealer.web.graph();
        }
    }
    best
}

impl Annealer<'_> {
    fn sweep(&mut self, visit: fn(&mut Self, usize)) {
        let mut leaves = self.web.firsts.len();
        while leaves > 2 {
            leaves -= 1;
            let mut node = self.web.firsts[leaves];
            while node != NONE {
                if self.web.nodes[node].readers > 0 {
                    visit(self, node);
                    let nodes = &mut self.web.nodes;
                    let ([high, low], due) = (nodes[node].parts, nodes[node].due - 1);
                    nodes[high].due = if due < nodes[high].due { due } else { nodes[high].due };
                    nodes[low].due = if due < nodes[low].due { due } else { nodes[low].due };
                }
                node = self.web.nodes[node].next;
                self.steps += 1;
            }
        }
        self.web.tidy();
    }

    fn hurry(&mut self, node: usize) {
        let Node { path, due, .. } = self.web.nodes[node];
        self.force(path, due);
        self.web.release(node);
    }

    /// Holds a node for `path` that is ready at `due`, whatever that takes.
    fn force(&mut self, path: Path, due: Ticks) -> usize {
        let node = self.web.node_of(path);
        let Node { readers, time, parts: old, .. } = self.web.nodes[node];
        if readers > 0 && time <= due {
            self.web.hold(node);
            return node;
        }
        // A late part is worth half of one on time.
        let worth = |part: Path| match self.web.nodes[self.web.node_of(part)] {
            Node { readers: 0, .. } => 0,
            Node { time, .. } => part.leaves() << usize::from(time < due),
        };
        let mut best = (None, [path; 2]);
        for cut in CUTS {
            for place in 0..path.places(cut) {
                let (high, low) = (path.high(cut, place), path.low(cut, place));
                let is_on_time = self.web.least.of(high) < due && self.web.least.of(low) < due;
                if is_on_time && Some(worth(high) + worth(low)) > best.0 {
                    best = (Some(worth(high) + worth(low)), [high, low]);
                }
            }
        }
        let parts = best.1.map(|part| self.force(part, due - 1));
        let node = self.web.define(path, parts);
        self.web.hold(node);
        self.web.release_both(if readers > 0 { old } else { parts });
        node
    }

    /// Tries other parts for `node`.
    fn recut(&mut self, node: usize) {
        let (Node { path, parts: old, due, .. }, mut most) = (self.web.nodes[node], self.web.size);
        while self.random.word() >> 32 < self.odds {
            most += 1;
        }
        let Some(new) = self.parts(path, due, most + CREDIT, old[0]) else { return };
        let before = self.web.size;
        self.web.release_both(old);
        self.steps += (before - self.web.size) as u64;
        if self.web.size <= most {
            self.web.define(path, new);
        } else {
            self.web.hold_both(old);
            self.web.release_both(new);
        }
    }

    /// Holds two parts for `path`, unless the web would pass `most` gates. The high one is not `shunned`.
    fn parts(&mut self, path: Path, due: Ticks, most: usize, shunned: usize) -> Option<[usize; 2]> {
        let (cut, place) = self.choose(path, due, most - self.web.size, shunned)?;
        let high = self.part(path.high(cut, place), due - 1, most)?;
        let Some(low) = self.part(path.low(cut, place), due - 1, most) else {
            self.web.release(high);
            return None;
        };
        Some([high, low])
    }

    fn part(&mut self, path: Path, due: Ticks, most: usize) -> Option<usize> {
        let mut node = self.web.node_of(path);
        match self.web.nodes[node] {
            Node { readers: 0, .. } if self.web.size < most => {
                let parts = self.parts(path, due, most - 1, NONE)?;
                node = self.web.define(path, parts);
                self.web.hold(node);
                self.web.release_both(parts);
            }
            Node { readers: 1.., time, .. } if time <= due => self.web.hold(node),
            _ => return None,
        }
        Some(node)
    }

    /// A cut that can be on time and lacks no more than `room` parts: at best none, and else a small one.
    fn choose(&mut self, path: Path, due: Ticks, room: usize, shunned: usize) -> Option<(Cut, usize)> {
        let (least, leaves, is_blind) = (self.web.least, path.leaves(), room > 1 && self.random.below(BLIND_ODDS) == 0);
        let (mut best, mut best_score, mut kind) = (None, 0, 0);
        while kind < CUTS.len() {
            let (cut, places) = (CUTS[kind], path.places(CUTS[kind]));
            let (mut next, mut end) = (0, places);
            while next < end {
                let middle = (next + end) >> 1;
                if least.of(path.low(cut, middle)) < due {
                    end = middle
                } else {
                    next = middle + 1
                }
                self.steps += 1;
            }
            while next < places {
                let (place, high, low) = (next, path.high(cut, next), path.low(cut, next));
                let number = least.numbering.of(high);
                (next, self.steps) = (next + 1, self.steps + 1);
                if least.delays[number] >= due {
                    break;
                }
                let high_node = self.web.numbers[number] as usize;
                let (x, y) = (&self.web.nodes[high_node], &self.web.nodes[self.web.node_of(low)]);
                let score = match (x.readers > 0, y.readers > 0) {
                    (true, _) if x.time >= due || high_node == shunned => continue,
                    (_, true) if y.time >= due => continue,
                    (true, true) => SHARING + NOISE,
                    _ if is_blind => 0,
                    (true, false) if room > 0 => SHARING - SHARING * low.leaves() / leaves,
                    (false, true) if room > 0 => SHARING - SHARING * high.leaves() / leaves,
                    _ => continue,
                } + self.random.below(NOISE);
                if score >= best_score {
                    (best, best_score) = (Some((cut, place)), score);
                }
            }
            kind += 1;
        }
        best
    }
}
