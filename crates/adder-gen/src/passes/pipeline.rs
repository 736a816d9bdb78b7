//! Cuts a circuit into stages, with a register wherever a net crosses into the next.
//!
//! The border between two stages is a minimum cut: each net that crosses costs one register,
//! however many gates read it. With two stages that is the fewest registers there are. With more,
//! each border in turn is the best between its neighbours, until none gains.

use adder_ir::{Clocking, Gate, Net, Netlist};

use super::min_cut::{Graph, Nearest, SINK, SOURCE, UNCUTTABLE};
use crate::timing::{Costs, RELAXED, Ticks};

/// Rounds over all borders. Each moves a gate by a stage or more, and later ones gain little.
const MAX_ROUNDS: usize = 12;

/// A combinational netlist with no dead gate, ready to be cut.
pub struct Cutter<'a> {
    netlist: &'a Netlist,
    /// Of each net: its gate and its loads, or its arrival and its loads.
    delays: Vec<Ticks>,
    /// When a register would have each net. No register has more loads than the net that it takes.
    restarts: Vec<Ticks>,
}

/// What a cut has to meet.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub stages: usize,
    /// The longest that a stage may take.
    pub period: Ticks,
    /// Of each output bit, in the last stage. Those left out have the period.
    pub required: &'a [Ticks],
}

/// For each net, the stage that makes it, from 0.
type Stages = Vec<usize>;

impl<'a> Cutter<'a> {
    pub fn new(netlist: &'a Netlist, costs: &Costs, arrivals: &[Ticks]) -> Self {
        let restarts = costs.load_delays(netlist);
        let own = [0, 0].iter().chain(arrivals).copied().chain(netlist.gates().iter().map(|&gate| costs.gate(gate)));
        Self { netlist, delays: own.zip(&restarts).map(|(own, loads)| own + loads).collect(), restarts }
    }

    /// The shortest period of any cut into `stages` that meets `required`, or else one that limits nothing.
    pub fn least_period(&self, stages: usize, required: &[Ticks]) -> Ticks {
        let (mut too_short, mut enough) = (-1, self.delays.iter().sum::<Ticks>());
        while enough - too_short > 1 {
            let period = too_short + (enough - too_short) / 2;
            if self.meets(Budget { stages, period, required }) { enough = period } else { too_short = period }
        }
        enough
    }

    /// The fewest stages that meet the rest of `budget`, if no more than its own do.
    pub fn fewest_stages(&self, budget: Budget) -> Option<usize> {
        let (stages, times) = self.earliest(budget.period)?;
        let needed = |(net, due): (Net, Ticks)| match net.index() {
            net if times[net] <= due => Some(stages[net] + 1),
            net => (self.restarts[net] <= due).then_some(stages[net] + 2),
        };
        let fewest = self.outputs(budget).map(needed).try_fold(1, |most, needed| Some(needed?.max(most)))?;
        (fewest <= budget.stages).then_some(fewest)
    }

    /// The earliest that each output can be in the last stage, for a period that some cut meets.
    pub fn output_times(&self, budget: Budget) -> Vec<Ticks> {
        let Some((stages, times)) = self.earliest(budget.period) else { return Vec::new() };
        let time = |net: usize| if stages[net] + 1 == budget.stages { times[net] } else { self.restarts[net] };
        self.netlist.output_nets().map(|net| time(net.index())).collect()
    }

    fn meets(&self, budget: Budget) -> bool {
        self.fewest_stages(budget).is_some()
    }

    /// The pipeline with the fewest registers found, unless no cut meets `budget`.
    pub fn cut(&self, budget: Budget, enable: bool) -> Option<Netlist> {
        let early = self.earliest(budget.period).filter(|_| self.meets(budget))?.0;
        let mut best = self.improved(early, budget);
        if budget.stages > 2 {
            best = std::cmp::min_by_key(best, self.improved(self.latest(budget), budget), |(registers, _)| *registers);
        }
        Some(self.with_registers(&best.1, Clocking { latency: budget.stages - 1, enable }))
    }

    fn outputs(&self, budget: Budget<'a>) -> impl Iterator<Item = (Net, Ticks)> {
        let due = budget.required.iter().copied().chain(std::iter::repeat(RELAXED));
        self.netlist.output_nets().zip(due.map(move |due| due.min(budget.period)))
    }

    /// When `gate` has its inputs in `stage`.
    #[inline(always)]
    fn start(&self, gate: Gate, stage: usize, stages: &[usize], times: &[Ticks]) -> Ticks {
        let ready =
            |net: Net| if stages[net.index()] >= stage { times[net.index()] } else { self.restarts[net.index()] };
        let (first, second) = gate.pins();
        ready(first).max(ready(second.unwrap_or(first)))
    }

    /// Each gate in the first stage that has time for it, with its time there.
    fn earliest(&self, period: Ticks) -> Option<(Stages, Vec<Ticks>)> {
        let (mut stages, mut times) = (vec![0; self.delays.len()], self.delays.clone());
        for (net, gate) in self.netlist.driven() {
            let (first, second) = gate.pins();
            let mut stage = stages[first.index()].max(stages[second.unwrap_or(first).index()]);
            stage += usize::from(self.start(gate, stage, &stages, &times) + times[net.index()] > period);
            times[net.index()] += self.start(gate, stage, &stages, &times);
            stages[net.index()] = stage;
            // An input that nothing reads may come at any time, so only those that are read count.
            if times[net.index()].max(times[first.index()]).max(times[second.unwrap_or(first).index()]) > period {
                return None;
            }
        }
        self.netlist.output_nets().all(|net| times[net.index()] <= period).then_some((stages, times))
    }

    /// Each gate in the last stage that has time for it.
    fn latest(&self, budget: Budget) -> Stages {
        let mut due = vec![(budget.stages - 1, budget.period); self.delays.len()];
        self.outputs(budget).for_each(|(net, time)| due[net.index()].1 = due[net.index()].1.min(time));
        let mut stages = vec![0; self.delays.len()];
        for (net, gate) in self.netlist.driven().rev() {
            let (mut stage, mut time) = due[net.index()];
            if gate.inputs().any(|input| self.restarts[input.index()] + self.delays[net.index()] > time) {
                (stage, time) = (stage - 1, budget.period);
            }
            stages[net.index()] = stage;
            let start = (stage, time - self.delays[net.index()]);
            gate.inputs().for_each(|input| due[input.index()] = due[input.index()].min(start));
        }
        stages
    }

    /// For each net, the last stage that reads it; for an output, the last of all.
    fn last_reads(&self, stages: &Stages, last: usize) -> Stages {
        let mut reads = stages.clone();
        for (net, gate) in self.netlist.driven() {
            gate.map(|input| reads[input.index()] = reads[input.index()].max(stages[net.index()]));
        }
        self.netlist.output_nets().for_each(|net| reads[net.index()] = last);
        reads[..2].fill(0);
        reads
    }

    /// The stages after rounds of new borders, with their number of registers.
    fn improved(&self, mut stages: Stages, budget: Budget) -> (usize, Stages) {
        let (mut registers, mut idle_rounds) = (usize::MAX, 0);
        for round in 0..if budget.stages > 2 { MAX_ROUNDS } else { 1 } {
            let mut borders = Borders::new(self, &mut stages, budget);
            // Of equal cuts, each leaves its gates in the stage that the next border looks at.
            if round % 2 == 0 {
                (1..budget.stages).for_each(|later| borders.redraw(later, Nearest::Source));
            } else {
                (1..budget.stages).rev().for_each(|later| borders.redraw(later, Nearest::Sink));
            }
            let reads = self.last_reads(&stages, budget.stages - 1);
            let count = reads.iter().zip(&stages).map(|(read, made)| read - made).sum();
            (registers, idle_rounds) = (count, if count < registers { 0 } else { idle_rounds + 1 });
            if idle_rounds == 2 {
                break;
            }
        }
        (registers, stages)
    }

    fn with_registers(&self, stages: &Stages, clocking: Clocking) -> Netlist {
        let (netlist, reads) = (self.netlist, self.last_reads(stages, clocking.latency));
        // The new net of each old one, in the stage that is being written.
        let mut current: Vec<Net> = (0..netlist.net_count() as u32).map(Net).collect();
        let mut carried: Vec<Net> = current[..netlist.first_gate()].to_vec();
        let mut gates = Vec::new();
        for (stage, members) in self.members(stages, clocking.latency + 1).into_iter().enumerate() {
            carried.retain(|net| reads[net.index()] >= stage);
            let registers = carried.iter().filter(|_| stage > 0).map(|&net| (net, Gate::Register(net)));
            for (net, gate) in registers.chain(members.iter().copied()) {
                gates.push(gate.map(|input| current[input.index()]));
                current[net.index()] = Net((netlist.first_gate() + gates.len() - 1) as u32);
            }
            carried.extend(members.iter().map(|(net, _)| net));
        }
        netlist.rebuilt(gates, |net| current[net.index()]).clocked(clocking)
    }

    /// The gates of each stage, in order.
    fn members(&self, stages: &Stages, count: usize) -> Vec<Vec<(Net, Gate)>> {
        let mut members = vec![Vec::new(); count];
        self.netlist.driven().for_each(|(net, gate)| members[stages[net.index()]].push((net, gate)));
        members
    }
}

/// One round of new borders. Its lists have an entry for each net, and each border uses a part.
struct Borders<'a> {
    cutter: &'a Cutter<'a>,
    budget: Budget<'a>,
    stages: &'a mut Stages,
    members: Vec<Vec<(Net, Gate)>>,
    /// The gate inputs on each net, and one for any output ports.
    readers: Vec<Vec<Net>>,
    /// When the output ports need each net.
    port_due: Vec<Ticks>,
    times: Vec<Ticks>,
    due: Vec<Ticks>,
    vertices: Vec<usize>,
}

impl<'a> Borders<'a> {
    fn new(cutter: &'a Cutter<'a>, stages: &'a mut Stages, budget: Budget<'a>) -> Self {
        let nets = stages.len();
        let (mut readers, mut port_due) = (vec![Vec::new(); nets], vec![RELAXED; nets]);
        for (net, gate) in cutter.netlist.driven() {
            gate.map(|input| readers[input.index()].push(net));
        }
        cutter.outputs(budget).for_each(|(net, due)| port_due[net.index()] = port_due[net.index()].min(due));
        let (members, times) = (cutter.members(stages, budget.stages), cutter.delays.clone());
        Self {
            cutter,
            budget,
            stages,
            members,
            readers,
            port_due,
            times,
            due: vec![0; nets],
            vertices: vec![SOURCE; nets],
        }
    }

    /// Shares the gates of stage `later` and of the one before between the two.
    fn redraw(&mut self, later: usize, nearest: Nearest) {
        let mut gates = std::mem::take(&mut self.members[later - 1]);
        gates.append(&mut self.members[later]);
        gates.sort_by_key(|(net, _)| *net);
        let mut graph = Graph::new();
        self.place(&gates, later, &mut graph);

        let mut nets: Vec<Net> = gates.iter().flat_map(|&(net, gate)| gate.inputs().chain([net])).collect();
        nets.sort_unstable();
        nets.dedup();
        nets.into_iter().for_each(|net| self.add_net(net, later, &mut graph));
        let is_earlier = graph.cut(nearest);
        for (net, gate) in gates {
            let stage = later - usize::from(is_earlier[std::mem::replace(&mut self.vertices[net.index()], SOURCE)]);
            self.stages[net.index()] = stage;
            self.members[stage].push((net, gate));
        }
    }

    /// Gives each gate a vertex: the sink if it is too late for the earlier stage, and the source
    /// if what follows it is too long for the later one.
    fn place(&mut self, gates: &[(Net, Gate)], later: usize, graph: &mut Graph) {
        let Cutter { delays, restarts, .. } = self.cutter;
        let (period, is_last) = (self.budget.period, later + 1 == self.budget.stages);
        for &(net, gate) in gates {
            self.times[net.index()] =
                self.cutter.start(gate, later - 1, self.stages, &self.times) + delays[net.index()];
            self.due[net.index()] = if is_last { period.min(self.port_due[net.index()]) } else { period };
        }
        for &(net, gate) in gates.iter().rev() {
            let start = self.due[net.index()] - delays[net.index()];
            gate.map(|input| self.due[input.index()] = self.due[input.index()].min(start));
            self.vertices[net.index()] = match () {
                () if self.times[net.index()] > period => SINK,
                () if gate.inputs().any(|input| restarts[input.index()] > start) => SOURCE,
                () => graph.vertex(),
            };
        }
    }

    /// A net costs 1 where it is made before the border and read behind it, and cannot cross back.
    fn add_net(&self, net: Net, later: usize, graph: &mut Graph) {
        let maker = self.vertices[net.index()];
        let side =
            |reader: &Net| if self.stages[reader.index()] > later { SINK } else { self.vertices[reader.index()] };
        let readers = self.readers[net.index()].iter().map(side);
        readers.clone().for_each(|reader| graph.edge(reader, maker, UNCUTTABLE));
        let mut later_ones: Vec<usize> = readers.filter(|&reader| reader != SOURCE).collect();
        if self.port_due[net.index()] != RELAXED || later_ones.contains(&SINK) {
            later_ones = vec![SINK];
        }
        match later_ones[..] {
            _ if maker == SINK || (maker, &later_ones[..]) == (SOURCE, &[SINK]) => {}
            [] => {}
            [only] => graph.edge(maker, only, 1),
            _ => {
                let register = graph.vertex();
                graph.edge(maker, register, 1);
                later_ones.into_iter().for_each(|reader| graph.edge(register, reader, UNCUTTABLE));
            }
        }
    }
}
