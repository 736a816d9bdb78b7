//! Moves nodes between stages, for the fewest registers.
//!
//! A signal takes as many registers as its latest reader needs. Each round moves one set of nodes by a stage, all
//! later or all earlier, and the best set is a minimum cut. Timing is held by a rule that is safe and not exact: where a
//! node could make a path too long, no register on such a path goes away.
//!
//! The inner loops have no iterators, for the sake of unoptimised builds.

use adder_base::tuning;
use adder_ir::Stage;

use super::graph::{Arc, DelayGraph, Schedule};
use super::min_cut::{Flow, Nearest, SINK, SOURCE};
use crate::timing::{RELAXED, Ticks};

tuning! {
    /// Of the retimer.
    static RETIMING: Retiming {
        /// Later ones gain little.
        max_rounds: usize = 48,
        /// A round that saves less than one part in so many counts as idle.
        least_gain: i64 = 200,
        /// What a register costs, and how much of that is saved where it takes no cell of its own.
        register: i64 = 8,
        saving: i64 = 7,
    }
}

struct Descent<'a> {
    graph: &'a DelayGraph,
    last: Stage,
    /// One more node, in the last stage, stands for the outputs.
    stages: Vec<Stage>,
    /// The arcs out of one node after the other, and where those of each start.
    links: Vec<Link>,
    firsts: Vec<usize>,
    /// For each node, the latest that a register could take it.
    ends: Vec<Ticks>,
    /// As the stages were when they were last judged: the nodes in order, their times, and the fewest and the most
    /// registers between each and one of its readers.
    order: Vec<usize>,
    times: Vec<Ticks>,
    spans: Vec<(Stage, Stage)>,
}

#[derive(Clone, Copy)]
struct Link {
    reader: usize,
    delay: Ticks,
    cycles: Stage,
    registers: Stage,
    /// [`RELAXED`] but at an output.
    required: Ticks,
}

/// The vertex of a node. It lies with the sink if the node ends up in the later of its two stages.
fn vertex(node: usize) -> usize {
    2 + node
}

impl DelayGraph {
    /// The stage of each node for the fewest registers found, unless `schedule` cannot be met.
    pub fn retime(&self, schedule: Schedule) -> Option<Vec<Stage>> {
        let (mut stages, count) = (self.earliest_stages(schedule)?, self.nodes.len());
        let link =
            |Arc { node, delay, cycles }: Arc, required| Link { reader: node, delay, cycles, registers: 0, required };
        let (mut links, mut firsts, mut ports) = (Vec::new(), vec![0], vec![Vec::new(); count]);
        self.required(schedule).for_each(|(arc, time)| ports[arc.node].push(link(Arc { node: count, ..arc }, time)));
        for (readers, ports) in self.readers.iter().zip(ports) {
            links.extend(readers.iter().map(|&arc| link(arc, RELAXED)).chain(ports));
            firsts.push(links.len());
        }
        stages.push(schedule.last());
        let (ends, (order, times)) =
            (self.nodes.iter().map(|node| schedule.period - node.setup).collect(), Default::default());
        let mut descent = Descent {
            graph: self,
            last: schedule.last(),
            stages,
            links,
            firsts,
            ends,
            order,
            times,
            spans: vec![(0, 0); count],
        };
        let mut cost = descent.judge()?;
        // All nodes start as early as they can be.
        let (mut direction, mut idle) = (1, 0);
        for _ in 0..RETIMING.max_rounds {
            let saved = cost - descent.round(direction, cost);
            cost -= saved;
            (direction, idle) =
                if RETIMING.least_gain * saved > cost { (direction, 0) } else { (-direction, idle + 1) };
            if idle == 2 {
                break;
            }
        }
        descent.stages.pop();
        Some(self.complete(descent.stages, schedule.last()))
    }
}

impl Descent<'_> {
    #[inline(always)]
    fn fanout(&self, node: usize) -> &[Link] {
        &self.links[self.firsts[node]..self.firsts[node + 1]]
    }

    /// The cost of the stages; none where they are not legal, or miss the schedule.
    fn judge(&mut self) -> Option<i64> {
        let (graph, stages, mut cost) = (self.graph, self.stages.as_slice(), 0);
        self.order = graph.in_order(stages);
        self.times = graph.times_along(&self.order, stages);
        for &node in &self.order {
            let (own, time, (mut fewest, mut most)) = (&graph.nodes[node], self.times[node], (Stage::MAX, 0));
            let mut links = &mut self.links[self.firsts[node]..self.firsts[node + 1]];
            while let [link, rest @ ..] = links {
                link.registers = link.cycles + stages[link.reader] - stages[node];
                if link.registers < 0 || link.required < if link.registers == 0 { time } else { own.launch } {
                    return None;
                }
                fewest = if link.registers < fewest { link.registers } else { fewest };
                (most, links) = (if link.registers > most { link.registers } else { most }, rest);
            }
            if time > self.ends[node] || stages[node] - self.last > graph.beyond[node]? {
                return None;
            }
            self.spans[node] = (fewest, most);
            cost += most * RETIMING.register
                - if own.has_flip_flop && fewest > 0 && most > 0 { RETIMING.saving } else { 0 };
        }
        Some(cost)
    }

    /// Moves the best set in this direction, as far as that gains, and gives the new cost.
    fn round(&mut self, direction: Stage, mut cost: i64) -> i64 {
        let (nodes, mut by) = (self.best_set(direction), direction);
        while by != 0 && !nodes.is_empty() {
            nodes.iter().for_each(|&node| self.stages[node] += by);
            match self.judge() {
                Some(new) if new < cost => (cost, by) = (new, 2 * by),
                // A move that gains nothing may still free the way for one that does.
                Some(new) if new == cost => return cost,
                _ => {
                    nodes.iter().for_each(|&node| self.stages[node] -= by);
                    // Only a long move is worth making up.
                    by = if by.abs() > 2 { by / 2 } else { 0 };
                }
            }
        }
        self.judge().unwrap_or(cost)
    }

    fn best_set(&self, direction: Stage) -> Vec<usize> {
        let (graph, is_later) = (self.graph, direction > 0);
        let (mut flow, fixed) = (Flow::new(graph.nodes.len() + 1), if is_later { SOURCE } else { SINK });
        flow.join(vertex(graph.nodes.len()), fixed);
        for &node in &self.order {
            if let Some(leader) = graph.nodes[node].leader {
                flow.join(vertex(node), vertex(leader));
            } else if graph.arcs(node).is_empty() {
                flow.join(vertex(node), fixed);
            }
            if is_later && Some(self.stages[node] - self.last) == graph.beyond[node] {
                flow.join(vertex(node), fixed);
            }
            self.add_registers(node, &mut flow);
        }
        let required = self.required(None);
        if is_later {
            self.hold_later(&required, &mut flow)
        } else {
            self.hold_earlier(&required, &mut flow)
        }
        let is_earlier = flow.cut(if is_later { Nearest::Source } else { Nearest::Sink });
        self.order.iter().copied().filter(|&node| is_earlier[vertex(node)] != is_later).collect()
    }

    /// What the registers behind `node` cost after the move. It cannot pass a reader that has none before it.
    fn add_registers(&self, node: usize, flow: &mut Flow) {
        let (own, (fewest, most), mut links) = (vertex(node), self.spans[node], self.fanout(node));
        let saving = if self.graph.nodes[node].has_flip_flop && fewest < 2 { RETIMING.saving } else { 0 };
        // One vertex moves if any of the last readers does, and one only if all of the first do.
        let (any, all) = match links {
            [] => return,
            [only] => (vertex(only.reader), vertex(only.reader)),
            _ => (flow.vertex(), flow.vertex()),
        };
        while let [Link { reader, registers, .. }, rest @ ..] = links {
            if *registers == 0 {
                flow.implies(own, vertex(*reader));
            }
            if *registers == most {
                flow.implies(vertex(*reader), any);
            }
            if *registers == fewest && saving > 0 {
                flow.implies(all, vertex(*reader));
            }
            links = rest;
        }
        match most {
            0 if any == all => return flow.cost(own, any, RETIMING.register - saving),
            0 => flow.cost(own, any, RETIMING.register),
            _ => flow.difference(own, any, RETIMING.register),
        }
        // The saving is lost while a reader has no register before it.
        if fewest == 0 { flow.difference(all, own, saving) } else { flow.cost(all, own, saving) }
    }

    /// The required time of each node. Given those, it is the time that each would have without the next register on its paths.
    fn required(&self, now: Option<&[Ticks]>) -> Vec<Ticks> {
        let mut all = [&self.ends[..], &[RELAXED]].concat();
        let times = all.as_mut_slice();
        for &node in self.order.iter().rev() {
            let mut links = self.fanout(node);
            while let [Link { reader, delay, registers, required, .. }, rest @ ..] = links {
                let time = match (registers, now) {
                    (0, _) => times[*reader],
                    (1, Some(now)) => now[*reader],
                    _ => RELAXED,
                };
                let time =
                    if *required < time && *registers <= now.is_some() as Stage { *required } else { time - delay };
                (times[node], links) = (if time < times[node] { time } else { times[node] }, rest);
            }
        }
        all
    }

    /// A node that moves later may be the first behind a register, and its paths then run on through the next one.
    fn hold_later(&self, required: &[Ticks], flow: &mut Flow) {
        let (nodes, merged, count) = (&self.graph.nodes, self.required(Some(required)), self.stages.len());
        // When each would be ready as the first, and at the latest.
        let (mut firsts, mut times) = (vec![-RELAXED; count], vec![-RELAXED; count]);
        for &node in &self.order {
            let mut arcs = self.graph.arcs(node);
            while let [arc, rest @ ..] = arcs {
                let (first, time) = (
                    nodes[arc.node].launch + arc.delay,
                    self.graph.through(arc, self.stages[node], &self.stages, &times),
                );
                firsts[node] = if first > firsts[node] { first } else { firsts[node] };
                (times[node], arcs) = (if time > times[node] { time } else { times[node] }, rest);
            }
            times[node] = times[node].max(firsts[node]);
        }
        // Where the guard of a node is set, the registers on its long paths stay.
        let guards = flow.vertices(count);
        for &node in self.order.iter().filter(|&&node| times[node] > merged[node]) {
            if firsts[node] > required[node] {
                flow.join(vertex(node), SOURCE);
            } else if firsts[node] > merged[node] {
                flow.implies(vertex(node), guards + node);
            }
            let mut links = self.fanout(node);
            while let [Link { reader, delay, registers, required: own, .. }, rest @ ..] = links {
                let ready = times[node] + delay;
                match registers {
                    0 if ready > merged[*reader] => flow.implies(guards + node, guards + reader),
                    1 if ready > required[*reader] || ready > *own => flow.implies(guards + node, vertex(*reader)),
                    _ => {}
                }
                links = rest;
            }
        }
    }

    /// The mirror of that: one that moves earlier may be the last before a register. A guard is set where it lies with the source.
    fn hold_earlier(&self, required: &[Ticks], flow: &mut Flow) {
        // When each would be ready without the last register on its paths.
        let (mut merged, guards) = (self.times.clone(), flow.vertices(self.stages.len()));
        for &node in &self.order {
            if self.graph.nodes[node].launch > required[node] {
                flow.join(vertex(node), SINK);
            }
            let mut arcs = self.graph.arcs(node);
            while let [Arc { node: source, delay, cycles }, rest @ ..] = arcs {
                let (ready, before) = match cycles + self.stages[node] - self.stages[*source] {
                    0 => (merged[*source] + delay, guards + source),
                    1 => (self.times[*source] + delay, vertex(*source)),
                    _ => (0, SOURCE),
                };
                if ready > required[node] {
                    flow.implies(before, guards + node);
                }
                (merged[node], arcs) = (if ready > merged[node] { ready } else { merged[node] }, rest);
            }
            if merged[node] > self.ends[node] {
                flow.implies(guards + node, vertex(node));
            }
        }
    }
}
