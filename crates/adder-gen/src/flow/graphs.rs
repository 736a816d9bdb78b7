//! Finds a prefix graph for each chain of a plan. One chain's times are the next one's arrival
//! times, and what that one needs are its deadlines.

use adder_base::{Effort, Result};
use adder_ir::Pair;

use super::plan::{Plan, lateness};
use super::tuning::FLOW;
use crate::carry::{Aim, Algorithm, Price, Problem, Work, carry_times, graph_size, input_deadlines};
use crate::datapath::Piece;
use crate::prefix::PrefixGraph;
use crate::timing::{Costs, Model, RELAXED, Ticks};

/// One for each chain.
pub type Graphs = Vec<PrefixGraph>;

impl Plan<'_> {
    pub(super) fn work(&self) -> Work {
        let is_vast = self.all_chains > self.widest_chain.max(FLOW.max_fully_searched_inputs);
        Work::For(if is_vast && self.spec.effort == Effort::Normal { Effort::Low } else { self.spec.effort })
    }

    /// A search for speed under load takes four times as long as any other, so a chain with a third
    /// fewer inputs than the widest gets a short one. That halves a filter's time, for 2% more gates.
    fn work_for_speed(&self, chain: usize) -> Work {
        let is_minor = 3 * self.sketch.chains[chain].inputs.len() <= 2 * self.widest_chain;
        match self.work() {
            Work::For(Effort::Normal) if is_minor => Work::For(Effort::Low),
            work => work,
        }
    }

    /// The graphs of an algorithm that takes no deadlines.
    pub fn named(&self, algorithm: Algorithm) -> Graphs {
        self.in_order(|_, problem| algorithm.graph(problem, Work::Glance))
    }

    fn in_order(&self, mut graph_for: impl FnMut(usize, &mut Problem) -> PrefixGraph) -> Graphs {
        let mut graphs = Vec::new();
        self.forwards(|chain, mut problem| {
            graphs.push(graph_for(chain, &mut problem));
            // Nothing waits for the last one's times.
            if graphs.len() == self.sketch.chains.len() { Vec::new() } else { carry_times(&problem, &graphs[chain]) }
        });
        graphs
    }

    pub(super) fn times_with(&self, graphs: &Graphs) -> Vec<Ticks> {
        self.forwards(|chain, problem| carry_times(&problem, &graphs[chain]))
    }

    /// The graphs that end the circuit the soonest.
    pub fn fastest(&self, price: Price) -> Graphs {
        let (end, work) = (self.least_end(), self.work());
        if self.spec.ignores_load() {
            return self.smallest(&self.ending_at(end), work, None);
        }
        // Under load no end is known beforehand. A glance says which carries are the urgent ones.
        let (mut urgencies, depths) = (vec![Vec::new(); self.sketch.chains.len()], self.depths());
        self.backwards(&self.ending_at(end), |chain, deadlines| {
            urgencies[chain] = deadlines.iter().map(|&time| if time == RELAXED { time } else { time - end }).collect();
            if depths[chain].is_empty() {
                return Vec::new();
            }
            let problem = self.posed(chain, self.earliest(), deadlines, Work::Glance);
            input_deadlines(&problem, &Algorithm::Auto.graph(&problem, Work::Glance))
        });
        self.in_order(|chain, problem| {
            (problem.deadlines, problem.aim) =
                (std::mem::take(&mut urgencies[chain]), Aim::Speed { earliest_end: end, price });
            Algorithm::Auto.graph(problem, self.work_for_speed(chain))
        })
    }

    /// The smallest graphs found that meet `required`. `known` are ones to count on and to beat.
    pub(super) fn smallest(&self, required: &[Ticks], work: Work, known: Option<&Graphs>) -> Graphs {
        let known_times = known.map(|graphs| self.times_with(graphs));
        let (times, depths) = (known_times.as_deref().unwrap_or_else(|| self.earliest()), self.depths());
        let mut graphs = Vec::new();
        self.backwards(required, |chain, deadlines| {
            let mut problem = self.posed(chain, times, deadlines, work);
            if let Some(deepest) = depths[chain].iter().max() {
                // The first slack saves the most gates, so the chains on a path get equal parts.
                let slack = self.slack(chain, times, &problem.deadlines);
                let arrivals = problem.arrivals.iter_mut().zip(&depths[chain]);
                arrivals.for_each(|(arrival, depth)| *arrival += slack / (deepest + 1) * depth);
            }
            let graph = smallest_graph(&problem, work, known.map(|graphs| &graphs[chain]));
            let needs = if depths[chain].is_empty() { Vec::new() } else { input_deadlines(&problem, &graph) };
            graphs.push(graph);
            needs
        });
        graphs.reverse();
        graphs
    }

    /// A glance ignores load, which would take most of its time.
    pub(super) fn posed(&self, chain: usize, times: &[Ticks], deadlines: Vec<Ticks>, work: Work) -> Problem {
        let problem = Problem { deadlines, aim: Aim::Deadlines, ..self.problem(chain, times) };
        match work {
            Work::Glance if self.costs.model == Model::Loaded => {
                Problem { costs: Costs { model: Model::Gates, ..self.costs }, max_fanout: None, ..problem }
            }
            Work::Glance => Problem { max_fanout: None, ..problem },
            Work::For(_) => problem,
        }
    }

    /// How much later than `times` all of a chain's carries could be.
    fn slack(&self, chain: usize, times: &[Ticks], deadlines: &[Ticks]) -> Ticks {
        let carries = self.sketch.chains[chain].carries.iter().zip(deadlines).skip(1);
        let slacks = carries
            .filter_map(|(carry, required)| carry.map(|net| required + self.burdens[net.index()] - times[net.index()]));
        slacks.min().unwrap_or(0).max(0)
    }

    /// For each chain's inputs, the most chains on a path to each; none where no chain feeds any.
    fn depths(&self) -> Vec<Vec<Ticks>> {
        let chains = &self.sketch.chains;
        let mut depths = vec![Vec::new(); chains.len()];
        let mut behind = vec![0; if chains.len() > 1 { self.burdens.len() } else { return depths }];
        for &piece in &self.sketch.pieces {
            match piece {
                Piece::Gate(net, gate) => {
                    let (first, second) = gate.pins();
                    behind[net.index()] = Ticks::max(behind[first.index()], behind[second.unwrap_or(first).index()]);
                }
                Piece::Chain(chain) => {
                    let depth = |input: &Pair| behind[input.generate.index()].max(behind[input.propagate.index()]);
                    let (own, mut deepest): (Vec<Ticks>, _) = (chains[chain].inputs.iter().map(depth).collect(), 0);
                    for (input, carry) in chains[chain].carries.iter().enumerate() {
                        deepest = own[input].max(deepest);
                        carry.iter().filter(|_| input > 0).for_each(|carry| behind[carry.index()] = deepest + 1);
                    }
                    depths[chain] = if deepest > 0 { own } else { Vec::new() };
                }
            }
        }
        depths
    }

    /// Whether some chain reads the carries of another.
    pub(super) fn is_chained(&self) -> bool {
        self.depths().iter().any(|depths| !depths.is_empty())
    }

    /// The gates that it is likely to take to meet `required`.
    pub(super) fn likely_size(&self, required: &[Ticks]) -> usize {
        let graphs = match self.spec.algorithm {
            Algorithm::Auto => self.smallest(required, Work::Glance, None),
            named => self.named(named),
        };
        let size = |(chain, graph)| graph_size(&self.problem(chain, self.earliest()), graph);
        self.sketch.pieces.len() - graphs.len() + graphs.iter().enumerate().map(size).sum::<usize>()
    }

    /// The fastest graphs, or the smallest with so many gates of slack.
    pub fn graphs_with(&self, slack: Option<u32>) -> Graphs {
        let Some(slack) = slack else { return self.fastest(Price::Modest) };
        let fastest = self.fastest_end.get_or_init(|| self.end(&self.times_with(&self.fastest(Price::Modest))));
        self.smallest(&self.ending_at(fastest + Ticks::from(slack) * self.costs.unit), self.work(), None)
    }

    /// What a search on cells starts from: those, and for the fastest some rivals.
    pub fn starting_graphs(&self, slack: Option<u32>) -> Result<Vec<Graphs>> {
        if self.spec.algorithm != Algorithm::Auto {
            return Ok(vec![self.named(self.spec.algorithm)]);
        }
        let mut all = vec![self.graphs_with(slack)];
        // Behind a large compressor, the graph is a small part of what a trial would tell.
        if slack.is_none() && !self.sketch.is_mostly_compressor() {
            all.push(self.fastest(Price::Any));
            // Their low fan-out is often worth more on cells than the model tells, up to half a gate.
            let named = [Algorithm::HanCarlson, Algorithm::KoggeStone].map(|algorithm| self.named(algorithm));
            let end = |graphs: &Graphs| self.end(&self.times_with(graphs));
            let limit = end(&all[0]) + self.costs.unit / 2;
            all.extend(named.into_iter().filter(|graphs| end(graphs) <= limit));
        }
        all.dedup();
        Ok(all)
    }
}

fn smallest_graph(problem: &Problem, work: Work, known: Option<&PrefixGraph>) -> PrefixGraph {
    let Some(known) = known else { return Algorithm::Auto.graph(problem, work) };
    let late = |graph: &PrefixGraph| lateness(problem.arrivals.iter().copied(), &input_deadlines(problem, graph));
    // Less than half a gate of slack buys too little for a search.
    if (0..problem.costs.unit).contains(&(-2 * late(known))) {
        return known.clone();
    }
    let rank = |graph: &PrefixGraph| (late(graph).max(0), graph_size(problem, graph));
    std::cmp::min_by_key(Algorithm::Auto.graph(problem, work), known.clone(), rank)
}
