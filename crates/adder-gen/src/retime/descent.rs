//! Moves nodes between stages, for the fewest registers.
//!
//! A signal takes as many registers as its latest reader needs. Each round moves one set of nodes by a stage, all
//! later or all earlier, and the best set is a minimum cut. Timing is held by a rule that is safe and not exact: where a
//! node could make a path too long, no register on such a path goes away.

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
    period: Ticks,
    last: Stage,
    stages: Vec<Stage>,
    /// For each node, the arcs to outputs, each with its required time. They lead to one more node, in the last stage.
    ports: Vec<Vec<(Arc, Ticks)>>,
}

/// For each node, a time as it is now, and as it would be without the nearest register on each path.
struct Times {
    now: Vec<Ticks>,
    merged: Vec<Ticks>,
}

/// The vertex of a node. It lies with the sink if the node ends up in the later of its two stages.
fn vertex(node: usize) -> usize {
    2 + node
}

impl DelayGraph {
    /// The stage of each node for the fewest registers found, unless `schedule` cannot be met.
    pub fn retime(&self, schedule: Schedule) -> Option<Vec<Stage>> {
        let (mut stages, mut ports) = (self.earliest_stages(schedule)?, vec![Vec::new(); self.nodes.len()]);
        self.required(schedule)
            .for_each(|(arc, time)| ports[arc.node].push((Arc { node: self.nodes.len(), ..arc }, time)));
        stages.push(schedule.last());
        let mut descent = Descent { graph: self, period: schedule.period, last: schedule.last(), stages, ports };
        // All nodes start as early as they can be.
        let (mut direction, mut idle) = (1, 0);
        for _ in 0..RETIMING.max_rounds {
            (direction, idle) = if descent.round(direction) { (direction, 0) } else { (-direction, idle + 1) };
            if idle == 2 {
                break;
            }
        }
        descent.stages.pop();
        Some(self.complete(descent.stages, schedule.last()))
    }
}

impl Descent<'_> {
    /// The arcs out of a node, each with its registers, and to an output with the required time there.
    fn fanout(&self, node: usize) -> impl Iterator<Item = (Arc, Stage, Option<Ticks>)> + Clone {
        let inner = self.graph.readers[node].iter().map(|&arc| (arc, None));
        let all = inner.chain(self.ports[node].iter().map(|&(arc, time)| (arc, Some(time))));
        all.map(move |(arc, time)| (arc, arc.cycles + self.stages[arc.node] - self.stages[node], time))
    }

    /// The same for those into it.
    fn fanin(&self, node: usize) -> impl Iterator<Item = (Arc, Stage)> {
        self.graph.arcs(node).iter().map(move |&arc| (arc, arc.cycles + self.stages[node] - self.stages[arc.node]))
    }

    /// The fewest and the most registers between a node and one of its readers.
    fn span(&self, node: usize) -> Option<(Stage, Stage)> {
        self.fanout(node).map(|(_, registers, _)| (registers, registers)).reduce(|x, y| (x.0.min(y.0), x.1.max(y.1)))
    }

    fn end(&self, node: usize) -> Ticks {
        self.period - self.graph.nodes[node].setup
    }

    /// None where the stages are not legal, or miss the schedule.
    fn cost(&self) -> Option<i64> {
        let (graph, mut cost) = (self.graph, 0);
        let times = graph.times(&self.stages);
        for &node in &graph.order {
            let ready = |registers: Stage| if registers == 0 { times[node] } else { graph.nodes[node].launch };
            let is_on_time =
                self.fanout(node).all(|(_, registers, time)| time.is_none_or(|time| ready(registers) <= time));
            let (fewest, most) = self.span(node).unwrap_or_default();
            (is_on_time
                && times[node] <= self.end(node)
                && fewest >= 0
                && self.stages[node] - self.last <= graph.beyond[node]?)
                .then_some(())?;
            let saving = if graph.nodes[node].has_flip_flop && fewest > 0 { RETIMING.saving } else { 0 };
            cost += most * RETIMING.register - saving;
        }
        Some(cost)
    }

    /// Moves the best set in this direction, as far as that gains. Tells whether it has gained much.
    fn round(&mut self, direction: Stage) -> bool {
        let (nodes, before) = (self.best_set(direction), self.cost());
        let mut cost = before;
        let mut by = if nodes.is_empty() { 0 } else { direction };
        while by != 0 {
            nodes.iter().for_each(|&node| self.stages[node] += by);
            match self.cost() {
                new @ Some(_) if new < cost => (cost, by) = (new, 2 * by),
                // A move that gains nothing may still free the way for one that does.
                new if new == before => break,
                _ => {
                    nodes.iter().for_each(|&node| self.stages[node] -= by);
                    by /= 2;
                }
            }
        }
        before.zip(cost).is_some_and(|(before, now)| RETIMING.least_gain * (before - now) > now)
    }

    fn best_set(&self, direction: Stage) -> Vec<usize> {
        let (graph, is_later) = (self.graph, direction > 0);
        let (mut flow, fixed) = (Flow::new(graph.nodes.len() + 1), if is_later { SOURCE } else { SINK });
        flow.join(vertex(graph.nodes.len()), fixed);
        for &node in &graph.order {
            let is_held = is_later && Some(self.stages[node] - self.last) == graph.beyond[node];
            match graph.nodes[node].leader {
                Some(leader) => flow.join(vertex(node), vertex(leader)),
                None if graph.arcs(node).is_empty() => flow.join(vertex(node), fixed),
                None => {}
            }
            is_held.then(|| flow.join(vertex(node), fixed));
            self.add_registers(node, &mut flow);
        }
        let order = graph.in_order(&self.stages);
        let (arrivals, required) = (self.arrivals(&order), self.required(&order));
        if is_later {
            self.hold_later(&order, &required, &mut flow)
        } else {
            self.hold_earlier(&order, &arrivals, &required, &mut flow)
        }
        let is_earlier = flow.cut(if is_later { Nearest::Source } else { Nearest::Sink });
        graph.order.iter().copied().filter(|&node| is_earlier[vertex(node)] != is_later).collect()
    }

    /// What the registers behind `node` cost after the move. It cannot pass a reader that has none before it.
    fn add_registers(&self, node: usize, flow: &mut Flow) {
        let Some((fewest, most)) = self.span(node) else { return };
        let (own, saving) = (vertex(node), if self.graph.nodes[node].has_flip_flop { RETIMING.saving } else { 0 });
        let with = |count: Stage| {
            let mut all = Vec::from_iter(self.fanout(node).filter(|arc| arc.1 == count).map(|arc| vertex(arc.0.node)));
            all.dedup();
            all
        };
        with(0).into_iter().for_each(|reader| flow.implies(own, reader));
        let any = flow.any(&with(most));
        match (fewest, most) {
            (0, 0) if with(0).len() == 1 => return flow.cost(own, any, RETIMING.register - saving),
            (0, 0) => flow.cost(own, any, RETIMING.register),
            _ => flow.difference(own, any, RETIMING.register),
        }
        // The saving is lost while a reader has no register before it.
        if saving > 0 && fewest < 2 {
            let all = flow.all(&with(fewest));
            if fewest == 0 { flow.difference(all, own, saving) } else { flow.cost(all, own, saving) }
        }
    }

    fn arrivals(&self, order: &[usize]) -> Times {
        let (now, mut merged) = (self.graph.times(&self.stages), vec![0; self.stages.len()]);
        for &node in order {
            let ready = |(arc, registers): (Arc, Stage)| match registers {
                0 => merged[arc.node] + arc.delay,
                1 => now[arc.node] + arc.delay,
                _ => self.graph.nodes[arc.node].launch + arc.delay,
            };
            merged[node] = self.fanin(node).map(ready).fold(now[node], Ticks::max);
        }
        Times { now, merged }
    }

    fn required(&self, order: &[usize]) -> Times {
        let (mut now, mut merged) = (vec![RELAXED; self.stages.len()], vec![RELAXED; self.stages.len()]);
        for &node in order.iter().rev() {
            let direct = self.fanout(node).filter(|arc| arc.1 == 0);
            now[node] =
                direct.map(|(arc, _, time)| time.unwrap_or(now[arc.node]) - arc.delay).fold(self.end(node), Ticks::min);
        }
        for &node in order.iter().rev() {
            let needed = |(arc, registers, time): (Arc, Stage, Option<Ticks>)| match registers {
                0 => time.unwrap_or(merged[arc.node]) - arc.delay,
                1 => time.unwrap_or(now[arc.node]) - arc.delay,
                _ => RELAXED,
            };
            merged[node] = self.fanout(node).map(needed).fold(now[node], Ticks::min);
        }
        Times { now, merged }
    }

    /// A node that moves later may be the first behind a register, and its paths then run on through the next one.
    fn hold_later(&self, order: &[usize], required: &Times, flow: &mut Flow) {
        let (nodes, mut times, mut guards) =
            (&self.graph.nodes, vec![0; self.stages.len()], vec![None; self.stages.len()]);
        for &node in order.iter().filter(|&&node| !self.graph.arcs(node).is_empty()) {
            let first = self.fanin(node).map(|(arc, _)| nodes[arc.node].launch + arc.delay).fold(0, Ticks::max);
            times[node] = self
                .fanin(node)
                .filter(|arc| arc.1 == 0)
                .map(|(arc, _)| times[arc.node] + arc.delay)
                .fold(first, Ticks::max);
            // Where its guard is set, the registers on its long paths stay.
            guards[node] = (times[node] > required.merged[node]).then(|| flow.vertex());
            match guards[node] {
                _ if first > required.now[node] => flow.join(vertex(node), SOURCE),
                Some(guard) if first > required.merged[node] => flow.implies(vertex(node), guard),
                _ => {}
            }
        }
        for (node, guard) in order.iter().filter_map(|&node| Some((node, guards[node]?))) {
            for (arc, registers, time) in self.fanout(node) {
                let (ready, reader) = (times[node] + arc.delay, arc.node);
                match (registers, guards[reader]) {
                    (0, Some(next)) if ready > required.merged[reader] => flow.implies(guard, next),
                    (1, _) if ready > time.unwrap_or(required.now[reader]) => flow.implies(guard, vertex(reader)),
                    _ => {}
                }
            }
        }
    }

    /// The mirror of that: one that moves earlier may be the last before a register. A guard is set where it lies with the source.
    fn hold_earlier(&self, order: &[usize], arrivals: &Times, required: &Times, flow: &mut Flow) {
        let mut guards = vec![None; self.stages.len()];
        for &node in order {
            if self.graph.nodes[node].launch > required.now[node] {
                flow.join(vertex(node), SINK);
            }
            guards[node] = (arrivals.merged[node] > required.now[node]).then(|| flow.vertex());
            let Some(guard) = guards[node] else { continue };
            if arrivals.merged[node] > self.end(node) {
                flow.implies(guard, vertex(node));
            }
            for (arc, registers) in self.fanin(node) {
                let needed = required.now[node] - arc.delay;
                match (registers, guards[arc.node]) {
                    (0, Some(before)) if arrivals.merged[arc.node] > needed => flow.implies(before, guard),
                    (1, _) if arrivals.now[arc.node] > needed => flow.implies(vertex(arc.node), guard),
                    _ => {}
                }
            }
        }
    }
}
