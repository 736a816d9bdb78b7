//! The delay model that a target gives the retimer, and the earliest stage of each node.

use adder_base::least;

use crate::timing::{RELAXED, Ticks};

/// A signal that a register could hold. Nodes are numbered, each after those that it reads.
#[derive(Clone, Copy, Default)]
pub struct DelayNode {
    /// When it is ready, if it reads nothing.
    pub arrival: Ticks,
    /// When a register has it, after the edge; and how long before the edge a register needs it.
    pub launch: Ticks,
    pub setup: Ticks,
    /// For one of several outputs of a part, the earlier node whose stage it shares. That is never the earlier to be ready.
    pub leader: Option<usize>,
}

#[derive(Default)]
pub struct DelayGraph {
    pub(super) nodes: Vec<DelayNode>,
    /// Each source with the delay from it, for one node after the other; and where those of each node end.
    arcs: Vec<(usize, Ticks)>,
    ends: Vec<usize>,
    /// The node of each output bit, but for a constant.
    pub outputs: Vec<Option<usize>>,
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

impl DelayGraph {
    pub fn add(&mut self, node: DelayNode, arcs: impl IntoIterator<Item = (usize, Ticks)>) -> usize {
        self.arcs.extend(arcs);
        self.ends.push(self.arcs.len());
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    #[inline(always)]
    pub(super) fn arcs(&self, node: usize) -> &[(usize, Ticks)] {
        &self.arcs[if node == 0 { 0 } else { self.ends[node - 1] }..self.ends[node]]
    }

    /// Each output's node with its required time.
    pub(super) fn required(&self, schedule: Schedule) -> impl Iterator<Item = (usize, Ticks)> {
        let required = schedule.required.iter().copied().chain(std::iter::repeat(RELAXED));
        let of = move |(node, time): (&Option<usize>, Ticks)| {
            node.map(|node| (node, time.min(schedule.period) - self.nodes[node].setup))
        };
        self.outputs.iter().zip(required).filter_map(of)
    }

    /// When `node` is ready in `stage`.
    #[inline(always)]
    pub(super) fn time(&self, node: usize, stage: usize, stages: &[usize], times: &[Ticks]) -> Ticks {
        let (mut latest, mut arcs) = (self.nodes[node].arrival, self.arcs(node));
        while let [(source, delay), rest @ ..] = arcs {
            let ready = delay + if stages[*source] >= stage { times[*source] } else { self.nodes[*source].launch };
            (latest, arcs) = (if ready > latest { ready } else { latest }, rest);
        }
        latest
    }

    /// Each node in the first stage that has time for it, with its time there.
    pub(super) fn earliest(&self, period: Ticks) -> Option<(Vec<usize>, Vec<Ticks>)> {
        let (mut stages, mut times) = (vec![0; self.nodes.len()], vec![0; self.nodes.len()]);
        let fits = |node: usize, times: &[Ticks]| times[node] + self.nodes[node].setup <= period;
        for (node, own) in self.nodes.iter().enumerate() {
            let sources = self.arcs(node).iter().map(|arc| arc.0);
            stages[node] = sources.clone().chain(own.leader).map(|source| stages[source]).max().unwrap_or(0);
            times[node] = self.time(node, stages[node], &stages, &times);
            // An input that nothing reads may come at any time.
            if !self.arcs(node).is_empty() && !fits(node, &times) {
                stages[node] += 1;
                times[node] = self.time(node, stages[node], &stages, &times);
                (own.leader.is_none() && sources.chain([node]).all(|node| fits(node, &times))).then_some(())?;
            }
        }
        self.outputs.iter().flatten().all(|&node| fits(node, &times)).then_some((stages, times))
    }

    /// The first stage that has time for each node, unless `schedule` cannot be met.
    pub fn earliest_stages(&self, schedule: Schedule) -> Option<Vec<usize>> {
        self.fewest_stages(schedule).and(Some(self.earliest(schedule.period)?.0))
    }

    /// The fewest stages that meet the rest of `schedule`, if no more than its own do.
    pub fn fewest_stages(&self, schedule: Schedule) -> Option<usize> {
        let (stages, times) = self.earliest(schedule.period)?;
        let needed = |(node, required): (usize, Ticks)| match times[node] <= required {
            true => Some(stages[node] + 1),
            false => (self.nodes[node].launch <= required).then_some(stages[node] + 2),
        };
        let fewest = self.required(schedule).map(needed).try_fold(1, |most, needed| Some(needed?.max(most)))?;
        (fewest <= schedule.stages).then_some(fewest)
    }

    /// The shortest period of so many `stages` that meets `required`, or else one that limits nothing.
    pub fn least_period(&self, stages: usize, required: &[Ticks]) -> Ticks {
        let times = self.earliest(RELAXED).unwrap_or_default().1;
        let latest =
            times.iter().zip(&self.nodes).map(|(time, node)| time + node.launch + node.setup).max().unwrap_or(0);
        least(-1, latest, 1, |period| self.fewest_stages(Schedule { stages, period, required }).is_some())
    }

    /// The earliest that each output can be in the last stage, for a period that can be met.
    pub fn output_times(&self, schedule: Schedule) -> Vec<Ticks> {
        let Some((stages, times)) = self.earliest(schedule.period) else { return Vec::new() };
        let time =
            |node: usize| if stages[node] + 1 == schedule.stages { times[node] } else { self.nodes[node].launch };
        self.outputs.iter().map(|node| node.map_or(0, time)).collect()
    }
}
