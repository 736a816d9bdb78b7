//! Moves the borders between stages to where the fewest signals cross.
//!
//! A border is a minimum cut: each signal that crosses costs one register, however many nodes read it. With two
//! stages that is the fewest registers there are. With more, each border in turn is the best between its
//! neighbours, until none gains.

use adder_base::tuning;

use super::graph::{DelayGraph, Schedule};
use super::min_cut::{Flow, Nearest, SINK, SOURCE, UNCUTTABLE};
use crate::timing::{RELAXED, Ticks};

tuning! {
    /// Of the retimer.
    static RETIMING: Retiming {
        /// Rounds over all borders. Each moves a node by a stage or more, and later ones gain little.
        max_rounds: usize = 16,
        /// Rounds go up and down in turn, so one in each direction has to gain nothing.
        idle_rounds: usize = 2,
    }
}

/// Its lists have an entry for each node, and each border uses a part.
struct Borders<'a> {
    graph: &'a DelayGraph,
    schedule: Schedule<'a>,
    stages: Vec<usize>,
    /// The nodes of each stage, in order, but for the inputs.
    members: Vec<Vec<usize>>,
    readers: Vec<Vec<usize>>,
    /// When the output ports need each node.
    at_ports: Vec<Ticks>,
    times: Vec<Ticks>,
    required: Vec<Ticks>,
    vertices: Vec<usize>,
}

impl DelayGraph {
    /// The stage of each node, from 0, for the fewest registers found; unless `schedule` cannot be met.
    pub fn retime(&self, schedule: Schedule) -> Option<Vec<usize>> {
        let ((stages, times), count) =
            (self.fewest_stages(schedule).and(self.earliest(schedule.period))?, self.nodes.len());
        let (mut members, mut readers, mut at_ports) =
            (vec![Vec::new(); schedule.stages], vec![Vec::new(); count], vec![RELAXED; count]);
        for node in (0..count).filter(|&node| !self.arcs(node).is_empty()) {
            members[stages[node].min(schedule.stages - 1)].push(node);
            self.arcs(node).iter().for_each(|&(source, _)| readers[source].push(node));
        }
        self.required(schedule).for_each(|(node, time)| at_ports[node] = at_ports[node].min(time));
        let (required, vertices) = (vec![0; count], vec![SOURCE; count]);
        let mut borders =
            Borders { graph: self, schedule, stages, members, readers, at_ports, times, required, vertices };
        let (mut registers, mut idle) = (usize::MAX, 0);
        for round in 0..if schedule.stages > 2 { RETIMING.max_rounds } else { 1 } {
            // Of equal cuts, each leaves its nodes in the stage that the next border looks at.
            if round % 2 == 0 {
                (1..schedule.stages).for_each(|later| borders.redraw(later, Nearest::Source));
            } else {
                (1..schedule.stages).rev().for_each(|later| borders.redraw(later, Nearest::Sink));
            }
            let now = borders.registers();
            (registers, idle) = (now, if now < registers { 0 } else { idle + 1 });
            if idle == RETIMING.idle_rounds {
                break;
            }
        }
        Some(borders.stages)
    }
}

impl Borders<'_> {
    fn registers(&self) -> usize {
        let last_read = |node: usize| match self.at_ports[node] {
            RELAXED => self.readers[node].iter().map(|&reader| self.stages[reader]).max().unwrap_or(0),
            _ => self.schedule.stages - 1,
        };
        (0..self.stages.len()).map(|node| last_read(node).saturating_sub(self.stages[node])).sum()
    }

    /// Shares the nodes of stage `later` and of the one before between the two.
    fn redraw(&mut self, later: usize, nearest: Nearest) {
        let (mut nodes, mut flow) = (std::mem::take(&mut self.members[later - 1]), Flow::new());
        nodes.append(&mut self.members[later]);
        nodes.sort();
        self.place(&nodes, later, &mut flow);
        let mut signals: Vec<usize> =
            nodes.iter().flat_map(|&node| self.graph.arcs(node).iter().map(|arc| arc.0).chain([node])).collect();
        signals.sort_unstable();
        signals.dedup();
        signals.into_iter().for_each(|node| self.add_signal(node, later, &mut flow));
        let is_earlier = flow.cut(nearest);
        for node in nodes {
            self.stages[node] = later - usize::from(is_earlier[std::mem::replace(&mut self.vertices[node], SOURCE)]);
            self.members[self.stages[node]].push(node);
        }
    }

    /// Gives each node a vertex: the sink if it is too late for the earlier stage, and the source
    /// if what follows it is too long for the later one.
    fn place(&mut self, nodes: &[usize], later: usize, flow: &mut Flow) {
        let (graph, is_last) = (self.graph, later + 1 == self.schedule.stages);
        let end = |node: usize| self.schedule.period - graph.nodes[node].setup;
        for &node in nodes {
            self.times[node] = graph.time(node, later - 1, &self.stages, &self.times);
            self.required[node] = if is_last { end(node).min(self.at_ports[node]) } else { end(node) };
        }
        for &node in nodes.iter().rev() {
            let (required, arcs) = (self.required[node], graph.arcs(node));
            arcs.iter()
                .for_each(|&(source, delay)| self.required[source] = self.required[source].min(required - delay));
            // Where it stands it is on time, so neither can contradict that.
            self.vertices[node] = match self.stages[node] >= later {
                true if self.times[node] > end(node) => SINK,
                false if arcs.iter().any(|&(source, delay)| graph.nodes[source].launch + delay > required) => SOURCE,
                _ => flow.vertex(),
            };
        }
    }

    /// A signal costs 1 where it is made before the border and read behind it, and cannot cross back.
    fn add_signal(&self, node: usize, later: usize, flow: &mut Flow) {
        let maker = self.vertices[node];
        if let Some(leader) = self.graph.nodes[node].leader {
            flow.edge(maker, self.vertices[leader], UNCUTTABLE);
            flow.edge(self.vertices[leader], maker, UNCUTTABLE);
        }
        let readers = self.readers[node]
            .iter()
            .map(|&reader| if self.stages[reader] > later { SINK } else { self.vertices[reader] });
        readers.clone().for_each(|reader| flow.edge(reader, maker, UNCUTTABLE));
        let mut later_ones: Vec<usize> = readers.filter(|&reader| reader != SOURCE).collect();
        if self.at_ports[node] != RELAXED || later_ones.contains(&SINK) {
            later_ones = vec![SINK];
        }
        match later_ones[..] {
            _ if maker == SINK || (maker, &later_ones[..]) == (SOURCE, &[SINK]) => {}
            [] => {}
            [only] => flow.edge(maker, only, 1),
            _ => {
                let register = flow.vertex();
                flow.edge(maker, register, 1);
                later_ones.into_iter().for_each(|reader| flow.edge(register, reader, UNCUTTABLE));
            }
        }
    }
}
