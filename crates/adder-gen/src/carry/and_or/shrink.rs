//! Brings a network on time, and anneals its size.
//!
//! A *sweep* goes from the paths with the most leaves to those with the fewest. Whatever reads a gate
//! has then had its turn, so its required time is known; and nothing that it could read has, so their times still hold.

use adder_base::{Random, between, exp2, tuning};

use super::graph::PathGraph;
use super::network::{NONE, Node, PathNetwork};
use super::path::{CUTS, Cut, Path};
use crate::timing::Ticks;

tuning! {
    /// Of the annealer of AND-OR paths.
    pub(super) static PATHS: Paths {
        /// For each effort, the steps for each bit.
        steps: [u64; 3] = [15_000, 80_000, 4_000_000],
        /// Minus log₂ of the chance of taking a move that adds one gate, at the start and at the end.
        coldness: (f64, f64) = (0.3, 6.0),
        /// The gates that a move may build in the hope of freeing as many.
        credit: usize = 1,
        /// One choice in this many pays no heed to which parts are there. Without those, no new family of shared paths would start.
        blind: usize = 3,
        /// What chance adds to the score of a cut, and what it adds that the missing part is none of the path.
        noise: usize = 256,
        sharing: usize = 2048,
    }
}

struct Annealer<'a> {
    network: PathNetwork<'a>,
    random: Random,
    steps: u64,
    /// Of one gate more, in 2^32.
    chance: u64,
}

/// The smallest circuit on time that is seen in so many `steps`.
pub(super) fn shrink(network: PathNetwork, steps: u64) -> PathGraph {
    let mut annealer = Annealer { network, random: Random::new(0), steps: 0, chance: 0 };
    annealer.sweep(Annealer::hurry);
    let mut best = annealer.network.graph();
    while annealer.steps < steps && annealer.network.size > 0 {
        let coldness = between(PATHS.coldness.0, PATHS.coldness.1, annealer.steps as f64 / steps as f64);
        annealer.chance = (exp2(-coldness) * f64::from(u32::MAX)) as u64;
        annealer.sweep(Annealer::recut);
        if annealer.network.size < best.gates.len() {
            best = annealer.network.graph();
        }
    }
    best
}

impl Annealer<'_> {
    fn sweep(&mut self, visit: fn(&mut Self, usize)) {
        let mut leaves = self.network.firsts.len();
        while leaves > 2 {
            leaves -= 1;
            let mut node = self.network.firsts[leaves];
            while node != NONE {
                if self.network.nodes[node].readers > 0 {
                    visit(self, node);
                    let nodes = &mut self.network.nodes;
                    let ([high, low], required) = (nodes[node].parts, nodes[node].required - 1);
                    nodes[high].required =
                        if required < nodes[high].required { required } else { nodes[high].required };
                    nodes[low].required = if required < nodes[low].required { required } else { nodes[low].required };
                }
                node = self.network.nodes[node].next;
                self.steps += 1;
            }
        }
        self.network.tidy();
    }

    fn hurry(&mut self, node: usize) {
        let Node { path, required, .. } = self.network.nodes[node];
        self.force(path, required);
        self.network.release(node);
    }

    /// Holds a node for `path` that is ready at `required`, whatever that takes.
    fn force(&mut self, path: Path, required: Ticks) -> usize {
        let node = self.network.node_of(path);
        let Node { readers, time, parts: old, .. } = self.network.nodes[node];
        if readers > 0 && time <= required {
            self.network.hold(node);
            return node;
        }
        // A late part is worth half of one on time.
        let worth = |part: Path| match self.network.nodes[self.network.node_of(part)] {
            Node { readers: 0, .. } => 0,
            Node { time, .. } => part.leaves() << usize::from(time < required),
        };
        let mut best = (None, [path; 2]);
        for cut in CUTS {
            for place in 0..path.places(cut) {
                let (high, low) = (path.high(cut, place), path.low(cut, place));
                let is_on_time = self.network.least.of(high) < required && self.network.least.of(low) < required;
                if is_on_time && Some(worth(high) + worth(low)) > best.0 {
                    best = (Some(worth(high) + worth(low)), [high, low]);
                }
            }
        }
        let parts = best.1.map(|part| self.force(part, required - 1));
        let node = self.network.define(path, parts);
        self.network.hold(node);
        self.network.release_both(if readers > 0 { old } else { parts });
        node
    }

    /// Tries other parts for `node`.
    fn recut(&mut self, node: usize) {
        let (Node { path, parts: old, required, .. }, mut most) = (self.network.nodes[node], self.network.size);
        while self.random.word() >> 32 < self.chance {
            most += 1;
        }
        let Some(new) = self.parts(path, required, most + PATHS.credit, old[0]) else { return };
        let before = self.network.size;
        self.network.release_both(old);
        self.steps += (before - self.network.size) as u64;
        if self.network.size <= most {
            self.network.define(path, new);
        } else {
            self.network.hold_both(old);
            self.network.release_both(new);
        }
    }

    /// Holds two parts for `path`, unless the network would pass `most` gates. The high one is not `shunned`.
    fn parts(&mut self, path: Path, required: Ticks, most: usize, shunned: usize) -> Option<[usize; 2]> {
        let (cut, place) = self.choose(path, required, most - self.network.size, shunned)?;
        let high = self.part(path.high(cut, place), required - 1, most)?;
        let Some(low) = self.part(path.low(cut, place), required - 1, most) else {
            self.network.release(high);
            return None;
        };
        Some([high, low])
    }

    fn part(&mut self, path: Path, required: Ticks, most: usize) -> Option<usize> {
        let mut node = self.network.node_of(path);
        match self.network.nodes[node] {
            Node { readers: 0, .. } if self.network.size < most => {
                let parts = self.parts(path, required, most - 1, NONE)?;
                node = self.network.define(path, parts);
                self.network.hold(node);
                self.network.release_both(parts);
            }
            Node { readers: 1.., time, .. } if time <= required => self.network.hold(node),
            _ => return None,
        }
        Some(node)
    }

    /// A cut that can be on time and lacks no more than `room` parts: at best none, and else a small one.
    fn choose(&mut self, path: Path, required: Ticks, room: usize, shunned: usize) -> Option<(Cut, usize)> {
        let (least, leaves, is_blind) =
            (self.network.least, path.leaves(), room > 1 && self.random.below(PATHS.blind) == 0);
        let (mut best, mut best_score, mut kind) = (None, 0, 0);
        while kind < CUTS.len() {
            let (cut, places) = (CUTS[kind], path.places(CUTS[kind]));
            let (mut next, mut end) = (0, places);
            while next < end {
                let middle = (next + end) >> 1;
                if least.of(path.low(cut, middle)) < required {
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
                if least.delays[number] >= required {
                    break;
                }
                let high_node = self.network.numbers[number] as usize;
                let (x, y) = (&self.network.nodes[high_node], &self.network.nodes[self.network.node_of(low)]);
                let score = match (x.readers > 0, y.readers > 0) {
                    (true, _) if x.time >= required || high_node == shunned => continue,
                    (_, true) if y.time >= required => continue,
                    (true, true) => PATHS.sharing + PATHS.noise,
                    _ if is_blind => 0,
                    (true, false) if room > 0 => PATHS.sharing - PATHS.sharing * low.leaves() / leaves,
                    (false, true) if room > 0 => PATHS.sharing - PATHS.sharing * high.leaves() / leaves,
                    _ => continue,
                } + self.random.below(PATHS.noise);
                if score >= best_score {
                    (best, best_score) = (Some((cut, place)), score);
                }
            }
            kind += 1;
        }
        best
    }
}
