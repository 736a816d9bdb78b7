//! The earliest stage of each node, which tells whether a period can be met at all.

use adder_base::least;
use adder_ir::Stage;

use super::graph::{Arc, DelayGraph, Schedule};
use crate::timing::{RELAXED, Ticks};

/// Before every stage that a node could have.
const FIRST: Stage = Stage::MIN / 4;
/// A loop that has not settled after so many passes, and one more for each of its registers up to the second
/// figure, is taken to be too long. Each pass follows its paths through one more register.
const PASSES: [usize; 2] = [8, 64];

/// A stage for each node, and its time there.
struct Earliest<'a> {
    graph: &'a DelayGraph,
    period: Ticks,
    /// That of the outputs.
    last: Stage,
    stages: Vec<Stage>,
    times: Vec<Ticks>,
}

impl<'a> Earliest<'a> {
    fn new(graph: &'a DelayGraph, period: Ticks, last: Stage) -> Self {
        Self { graph, period, last, stages: vec![FIRST; graph.nodes.len()], times: vec![0; graph.nodes.len()] }
    }

    /// Puts `node` in the first stage from `floor` on that has time for it. Tells whether that has changed it.
    #[inline(always)]
    fn place(&mut self, node: usize, floor: Stage) -> Option<bool> {
        let (graph, own, mut arcs) = (self.graph, &self.graph.nodes[node], self.graph.arcs(node));
        let may_wait = !arcs.is_empty() && own.leader.is_none();
        let mut stage = own.leader.map_or(if may_wait { floor } else { 0 }, |leader| self.stages[leader]);
        while let [Arc { node: source, cycles, .. }, rest @ ..] = arcs {
            (stage, arcs) = (stage.max(self.stages[*source] - cycles), rest);
        }
        let mut time = graph.time(node, stage, &self.stages, &self.times);
        if may_wait && time + own.setup > self.period {
            stage += 1;
            time = graph.time(node, stage, &self.stages, &self.times);
        }
        let is_new = (stage, time) != (self.stages[node], self.times[node]);
        (self.stages[node], self.times[node]) = (stage, time);
        (time + own.setup <= self.period && stage - self.last <= graph.beyond[node]?).then_some(is_new)
    }

    /// No loop starts before the inputs, or else one that reads none could be spread over any number of stages.
    fn settle(&mut self, nodes: &[usize]) -> Option<()> {
        let registers = nodes.iter().filter(|&&node| self.graph.readers[node].iter().any(|arc| arc.cycles > 0)).count();
        for _ in 0..PASSES[0] + registers.min(PASSES[1]) {
            if !nodes.iter().try_fold(false, |has_moved, &node| Some(self.place(node, 0)? | has_moved))? {
                return Some(());
            }
        }
        None
    }

    fn all(mut self, floor: Stage) -> Option<Self> {
        let (order, mut next) = (&self.graph.order, 0);
        for places in self.graph.loops.iter().cloned().chain(std::iter::once(order.len()..order.len())) {
            order[next..places.start].iter().try_for_each(|&node| self.place(node, floor).map(drop))?;
            next = places.end;
            self.settle(&order[places])?;
        }
        Some(self)
    }

    /// The fewest stages that have the outputs in time.
    fn needed(&self, schedule: Schedule) -> Option<usize> {
        let of_output = |(Arc { node, cycles, .. }, required): (Arc, Ticks)| match self.times[node] <= required {
            true => Some(self.stages[node] - cycles),
            false => (self.graph.nodes[node].launch <= required).then_some(self.stages[node] - cycles + 1),
        };
        let inner = self.graph.order.iter().map(|&node| Some(self.stages[node] - self.graph.beyond[node]?));
        let last =
            self.graph.required(schedule).map(of_output).chain(inner).try_fold(0, |last, own| Some(own?.max(last)))?;
        (last <= schedule.last()).then_some(last as usize + 1)
    }
}

impl DelayGraph {
    fn earliest(&self, schedule: Schedule, floor: Stage) -> Option<Earliest<'_>> {
        Earliest::new(self, schedule.period, schedule.last()).all(floor)
    }

    /// The first stage that has time for each live node, unless `schedule` cannot be met. The user's registers move
    /// forward into the logic no further than they have to.
    pub(super) fn earliest_stages(&self, schedule: Schedule) -> Option<Vec<Stage>> {
        self.fewest_stages(schedule)?;
        let floors = [0].into_iter().chain((0..Stage::BITS - 2).map(|power| -1 << power));
        let mut all = floors.filter_map(|floor| self.earliest(schedule, floor));
        all.find(|earliest| earliest.needed(schedule).is_some()).map(|earliest| earliest.stages)
    }

    /// The fewest stages that meet the rest of `schedule`, if no more than its own do.
    pub fn fewest_stages(&self, schedule: Schedule) -> Option<usize> {
        self.earliest(schedule, FIRST)?.needed(schedule)
    }

    /// One that limits nothing.
    fn longest_period(&self) -> Ticks {
        let times = self.times(&vec![0; self.nodes.len()]);
        times.iter().zip(&self.nodes).map(|(time, node)| time + node.launch + node.setup).max().unwrap_or(0)
    }

    /// The shortest period of so many `stages` that meets `required`, or else one that limits nothing.
    pub fn least_period(&self, stages: usize, required: &[Ticks]) -> Ticks {
        // However little logic there is, an output waits for the register before it.
        let registered = self.outputs.iter().flatten().filter(|arc| stages > 1 || arc.cycles > 0);
        let floor = registered.map(|arc| self.nodes[arc.node].launch + self.nodes[arc.node].setup).max().unwrap_or(0);
        least(floor - 1, self.longest_period(), 1, |period| {
            self.fewest_stages(Schedule { stages, period, required }).is_some()
        })
    }

    /// The shortest period that each loop allows, in any number of stages.
    pub(super) fn loop_periods(&self) -> Vec<Ticks> {
        let (mut earliest, longest) = (Earliest::new(self, RELAXED, -FIRST), self.longest_period());
        let mut allows = |nodes: &[usize], period: Ticks| {
            earliest.period = period;
            let has_settled = earliest.settle(nodes).is_some();
            nodes.iter().for_each(|&node| earliest.stages[node] = FIRST);
            has_settled
        };
        self.loops
            .iter()
            .map(|places| least(-1, longest, 1, |period| allows(&self.order[places.clone()], period)))
            .collect()
    }

    /// The earliest that each output can be in the last stage, for a period that can be met.
    pub fn output_times(&self, schedule: Schedule) -> Vec<Ticks> {
        let Some(Earliest { stages, times, .. }) = self.earliest(schedule, FIRST) else { return Vec::new() };
        self.outputs
            .iter()
            .map(|arc| arc.map_or(0, |arc| self.through(&arc, schedule.last(), &stages, &times)))
            .collect()
    }
}
