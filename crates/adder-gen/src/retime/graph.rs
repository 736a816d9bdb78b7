//! The delay model that a target gives the retimer.

use std::collections::VecDeque;
use std::ops::Range;

use adder_ir::Stage;

use crate::timing::{RELAXED, Ticks};

/// A signal that a register could hold. Nodes are numbered, each after those that it reads in the same cycle.
#[derive(Clone, Copy, Default)]
pub struct DelayNode {
    /// When it is ready, if it reads nothing.
    pub arrival: Ticks,
    /// When a register has it, after the edge; and how long before the edge a register needs it.
    pub launch: Ticks,
    pub setup: Ticks,
    /// For one of several outputs of a part, the earlier node whose stage it shares. That is never the earlier to be ready.
    pub leader: Option<usize>,
    /// Whether its cell has a flip-flop, which can take it if nothing else reads it.
    pub has_flip_flop: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    /// The node at its other end.
    pub node: usize,
    pub delay: Ticks,
    /// The user's registers on it.
    pub cycles: Stage,
}

/// A bit of the state, whose node no arc reads any more, unless it is an anchor.
#[derive(Clone)]
pub(super) struct StateBit {
    pub node: usize,
    /// None for a constant.
    pub next: Option<usize>,
    pub cycles: Stage,
    /// Whether its start value leads to itself while all inputs are 0.
    pub is_steady: bool,
    /// Whether it stands for itself like an input, since no logic makes it: it takes a constant, or closes a ring.
    pub is_anchor: bool,
    /// The nodes that read it, and whether an output does.
    pub readers: Vec<usize>,
    pub is_output: bool,
}

#[derive(Clone, Default)]
pub struct DelayGraph {
    pub(super) nodes: Vec<DelayNode>,
    /// Those into one node after the other; and where those of each node end.
    pub(super) arcs: Vec<Arc>,
    pub(super) ends: Vec<usize>,
    /// The arc into each output bit, but for a constant.
    pub(super) outputs: Vec<Option<Arc>>,
    /// The arcs out of each node.
    pub(super) readers: Vec<Vec<Arc>>,
    /// By how many stages each node may lie behind the outputs. None for one that they do not rest on.
    pub(super) beyond: Vec<Option<Stage>>,
    /// The nodes that they do rest on, each after its sources but within a loop; and the places of the loops among them.
    pub(super) order: Vec<usize>,
    pub(super) loops: Vec<Range<usize>>,
    pub(super) state: Vec<StateBit>,
    /// The numbers of those, each before the one that it takes.
    pub(super) takers_first: Vec<usize>,
}

/// What a pipeline has to meet.
#[derive(Clone, Copy)]
pub struct Schedule<'a> {
    pub stages: usize,
    /// The longest that a stage may take.
    pub period: Ticks,
    /// Of each output bit, in the last stage. Those left out have the period.
    pub required: &'a [Ticks],
}

impl Schedule<'_> {
    pub(super) fn last(self) -> Stage {
        self.stages as Stage - 1
    }
}

impl DelayGraph {
    /// Each of `arcs` is a source with the delay from it.
    pub fn add(&mut self, node: DelayNode, arcs: impl IntoIterator<Item = (usize, Ticks)>) -> usize {
        self.arcs.extend(arcs.into_iter().map(|(node, delay)| Arc { node, delay, cycles: 0 }));
        self.ends.push(self.arcs.len());
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Ends it with the node of each output bit, but for a constant.
    pub fn finish(&mut self, outputs: impl IntoIterator<Item = Option<usize>>) {
        self.outputs = outputs.into_iter().map(|node| Some(Arc { node: node?, delay: 0, cycles: 0 })).collect();
        self.trace(&[]);
    }

    /// Finds what the outputs rest on. The nodes that are `held` may not lie behind them.
    pub(super) fn trace(&mut self, held: &[bool]) {
        let mut beyond: Vec<Option<Stage>> = vec![None; self.nodes.len()];
        let mut open = VecDeque::from_iter(self.outputs.iter().flatten().map(|arc| (arc.node, arc.cycles)));
        while let Some((node, stages)) = open.pop_front() {
            let stages = if held.get(node) == Some(&true) { 0 } else { stages };
            if beyond[node].is_none_or(|known| stages < known) {
                beyond[node] = Some(stages);
                self.nodes[node].leader.into_iter().for_each(|leader| open.push_front((leader, stages)));
                for arc in self.arcs(node) {
                    if arc.cycles == 0 {
                        open.push_front((arc.node, stages))
                    } else {
                        open.push_back((arc.node, stages + arc.cycles))
                    }
                }
            }
        }
        let mut readers = vec![Vec::new(); self.nodes.len()];
        self.order = (0..self.nodes.len()).filter(|&node| beyond[node].is_some()).collect();
        for &node in &self.order {
            self.arcs(node).iter().for_each(|arc| readers[arc.node].push(Arc { node, ..*arc }));
        }
        (self.beyond, self.readers) = (beyond, readers);
    }

    #[inline(always)]
    pub(super) fn arcs(&self, node: usize) -> &[Arc] {
        &self.arcs[if node == 0 { 0 } else { self.ends[node - 1] }..self.ends[node]]
    }

    /// The arc into each output, with its required time.
    pub(super) fn required(&self, schedule: Schedule) -> impl Iterator<Item = (Arc, Ticks)> {
        let required = schedule.required.iter().copied().chain(std::iter::repeat(RELAXED));
        let of = move |(arc, time): (&Option<Arc>, Ticks)| {
            arc.map(|arc| (arc, time.min(schedule.period) - self.nodes[arc.node].setup))
        };
        self.outputs.iter().zip(required).filter_map(of)
    }

    /// When a node in `stage` has what comes along `arc`.
    #[inline(always)]
    pub(super) fn through(&self, arc: &Arc, stage: Stage, stages: &[Stage], times: &[Ticks]) -> Ticks {
        arc.delay + if stages[arc.node] - arc.cycles >= stage { times[arc.node] } else { self.nodes[arc.node].launch }
    }

    /// When `node` is ready in `stage`.
    #[inline(always)]
    pub(super) fn time(&self, node: usize, stage: Stage, stages: &[Stage], times: &[Ticks]) -> Ticks {
        let (mut latest, mut arcs) = (self.nodes[node].arrival, self.arcs(node));
        while let [arc, rest @ ..] = arcs {
            let ready = self.through(arc, stage, stages, times);
            (latest, arcs) = (if ready > latest { ready } else { latest }, rest);
        }
        latest
    }

    /// The live nodes, each after those that it reads through no register: along such an arc, the stage never rises.
    pub(super) fn in_order(&self, stages: &[Stage]) -> Vec<usize> {
        if self.state.is_empty() {
            return self.order.clone();
        }
        let (first, last) =
            self.order.iter().fold((0, 0), |(first, last), &node| (stages[node].min(first), stages[node].max(last)));
        let mut members = vec![Vec::new(); (last - first + 1) as usize];
        for (node, _) in self.beyond.iter().enumerate().filter(|(_, beyond)| beyond.is_some()) {
            members[(last - stages[node]) as usize].push(node);
        }
        members.concat()
    }

    /// When each node is ready in its stage.
    pub fn times(&self, stages: &[Stage]) -> Vec<Ticks> {
        self.times_along(&self.in_order(stages), stages)
    }

    pub(super) fn times_along(&self, order: &[usize], stages: &[Stage]) -> Vec<Ticks> {
        let mut all = vec![0; self.nodes.len()];
        let times = all.as_mut_slice();
        for &node in order {
            times[node] = self.time(node, stages[node], stages, times);
        }
        all
    }
}
