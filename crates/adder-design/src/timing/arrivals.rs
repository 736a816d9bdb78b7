//! The latest arrival of each kind of path at each net.

use std::collections::BTreeMap;

use adder_base::IdVec;
use adder_cells::Cause;
use adder_constraints::{Edge, LATE, Node, States};
use adder_ir::{InstanceId, Net};

use super::timer::{ClockOnNet, ClockPath, TimedArc, Timer};

/// A class of starts or of ends, and the ns that each edge of one of them takes outside the logic.
#[derive(Clone, Copy)]
pub struct Tag {
    pub class: usize,
    pub delay: [f64; 2],
}

/// Gives the tag of `class` among `tags` at least this delay for an edge.
pub fn raise(tags: &mut Vec<Tag>, class: usize, edge: usize, delay: f64) {
    let place = tags.iter().position(|tag| tag.class == class).unwrap_or_else(|| {
        tags.push(Tag { class, delay: [f64::NEG_INFINITY; 2] });
        tags.len() - 1
    });
    tags[place].delay[edge] = tags[place].delay[edge].max(delay);
}

/// What tells paths apart until their end.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    /// That launches them.
    pub edge: Option<Edge>,
    /// Whether they are that clock itself, read as data.
    is_clock: bool,
    pub states: States,
    /// Of their starts.
    pub class: usize,
    /// The bits of an ideal clock's latency; and the way that a clock has come, where that matters.
    latency: u64,
    pub clock: Option<ClockOnNet>,
}

#[derive(Clone, Copy)]
pub struct Arrival {
    pub kind: usize,
    pub edge: usize,
    /// After the launching edge leaves its source.
    pub time: f64,
    /// The register that it starts at, and when the clock is there.
    pub launch: Option<(InstanceId, f64)>,
    /// A net, and a place among its arrivals.
    pub before: Option<(Net, usize)>,
}

/// Data that has come through an open latch.
#[derive(Clone, Copy)]
pub struct Borrowed {
    pub clock: ClockPath,
    pub gate: usize,
    /// At the pin for data, on that clock.
    pub time: f64,
}

/// By latch, pin and edge.
pub type Borrowings = BTreeMap<(InstanceId, usize, usize), Vec<Borrowed>>;

pub struct Arrivals<'a> {
    timer: &'a Timer<'a>,
    pub kinds: Vec<Kind>,
    numbers: BTreeMap<Kind, usize>,
    pub classes: BTreeMap<(Option<Edge>, bool, States), usize>,
    pub nets: IdVec<Net, Vec<Arrival>>,
    /// For each net at which paths start.
    pub tags: BTreeMap<Net, Vec<Tag>>,
    has_spread: bool,
}

impl<'a> Arrivals<'a> {
    pub fn new(timer: &'a Timer<'a>, borrowings: &Borrowings) -> Self {
        let (nets, (kinds, numbers, classes, tags)) = (timer.netlist.nets.map(|_| Vec::new()), Default::default());
        let mut this = Self { timer, kinds, numbers, classes, nets, tags, has_spread: timer.has_clock_spread() };
        for &net in timer.order.iter().filter(|&&net| !timer.is_still(net)) {
            let mut all = Vec::new();
            if let Some((instance, pin)) = timer.driver(net) {
                all.extend(timer.arcs[net].iter().flat_map(|arc| this.by_arc(instance, net, arc, borrowings)));
                all = this.past(&timer.nodes(instance, pin), all);
            }
            all.extend(timer.live_port(net).map_or(Vec::new(), |port| this.of_port(net, port)));
            if let Some(&Node::Port(bus, bit)) = timer.ports.get(&net) {
                all = this.past(&[Node::PortNet(bus, bit)], all);
            }
            this.nets[net] = this.latest(all);
        }
        this
    }

    /// For each kind and edge. A register's path to itself has less pessimism, so the latest from another is kept too.
    fn latest(&self, mut all: Vec<Arrival>) -> Vec<Arrival> {
        let key = |own: &Arrival| (own.kind, own.edge);
        all.sort_by(|x, y| key(x).cmp(&key(y)).then(y.time.total_cmp(&x.time)));
        let register = |own: &Arrival| own.launch.map(|launch| launch.0);
        let kept = all.chunk_by(|x, y| key(x) == key(y)).flat_map(|alike| {
            let other = alike.iter().find(|own| self.has_spread && register(own) != register(&alike[0]));
            // An inout's own input does not come out at it.
            let inner = alike.iter().find(|own| alike[0].before.is_none() && own.before.is_some());
            [Some(&alike[0]), other.or(inner)]
        });
        kept.flatten().copied().collect()
    }

    fn number(&mut self, kind: Kind) -> usize {
        let next = self.kinds.len();
        *self.numbers.entry(kind).or_insert_with_key(|kind| {
            self.kinds.push(kind.clone());
            next
        })
    }

    fn kind(&mut self, edge: Option<Edge>, is_clock: bool, states: States, clock: Option<&ClockPath>) -> usize {
        let next = self.classes.len();
        let class = *self.classes.entry((edge, is_clock, states.clone())).or_insert(next);
        let latency = clock.and_then(|own| own.latency[LATE]).map_or(0, f64::to_bits);
        let clock = clock.filter(|_| self.has_spread).and_then(|own| own.before);
        self.number(Kind { edge, is_clock, states, class, latency, clock })
    }

    fn tag(&mut self, net: Net, kind: usize, edge: usize, delay: f64) {
        raise(self.tags.entry(net).or_default(), self.kinds[kind].class, edge, delay);
    }

    fn derate(&self, kind: usize, instance: Option<InstanceId>, edge: usize) -> f64 {
        self.timer.derate(instance, self.kinds[kind].is_clock, LATE, edge)
    }

    /// The clocks that start at a port or a pin, as data.
    fn of_clocks(&mut self, nodes: &[Node]) -> Option<Vec<Arrival>> {
        let clocks = self.timer.clocks_from(*nodes.first()?)?;
        let arrival = |path: ClockPath| {
            let states = self.timer.constraints.exceptions.start(nodes, path.sense, Some(path.edge));
            let kind = self.kind(Some(path.edge), true, states, None);
            Arrival { kind, edge: path.sense, time: path.source_latency[LATE], launch: None, before: None }
        };
        Some(clocks.into_iter().map(arrival).collect())
    }

    fn of_port(&mut self, net: Net, port: Node) -> Vec<Arrival> {
        let (constraints, clocks) = (self.timer.constraints, self.of_clocks(&[port]));
        let stated = constraints.input_delays.get(&port).into_iter().flatten();
        let mut delays = Vec::from_iter(stated.map(|own| (own.edge, own.times.map(|time| Some(time? + own.latency)))));
        delays.extend((delays.is_empty() && clocks.is_none()).then_some((None, [Some(0.0); 2])));
        let mut all = clocks.unwrap_or_default();
        for (clock, times) in delays {
            for (edge, time) in times.into_iter().enumerate() {
                let kind = self.kind(clock, false, constraints.exceptions.start(&[port], edge, clock), None);
                all.extend(time.map(|time| Arrival { kind, edge, time, launch: None, before: None }));
            }
        }
        for own in &mut all {
            self.tag(net, own.kind, own.edge, own.time);
            own.time += self.timer.drives[net][LATE][own.edge] * self.derate(own.kind, None, own.edge);
        }
        all
    }

    /// With the exceptions and the clocks that are set on a port or a pin.
    fn past(&mut self, nodes: &[Node], mut all: Vec<Arrival>) -> Vec<Arrival> {
        if let Some(clocks) = self.of_clocks(nodes) {
            return clocks;
        }
        let exceptions = &self.timer.constraints.exceptions;
        for own in all.iter_mut().filter(|_| !nodes.is_empty()) {
            if let Some(states) = exceptions.pass(&self.kinds[own.kind].states, nodes, own.edge) {
                own.kind = self.number(Kind { states, ..self.kinds[own.kind].clone() });
            }
        }
        all
    }

    /// Those of one edge at a pin or a port of `net`, behind so long a wire.
    pub fn at(&mut self, net: Net, nodes: &[Node], edge: usize, wire: f64) -> Vec<Arrival> {
        let wired = |(place, own): (usize, &Arrival)| Arrival {
            time: own.time + wire * self.derate(own.kind, None, edge),
            before: Some((net, place)),
            ..*own
        };
        let all = self.nets[net].iter().enumerate().filter(|(_, own)| own.edge == edge).map(wired).collect();
        let mut all = self.past(nodes, all);
        all.retain(|own| own.edge == edge);
        all
    }

    /// From a clock pin.
    fn launched(&mut self, instance: InstanceId, pin: usize, edge: usize, clock: Option<&ClockPath>) -> Arrival {
        let (clock_edge, time) = (clock.map(|own| own.edge), clock.map_or(0.0, |own| own.arrival(LATE)));
        let states = self.timer.constraints.exceptions.start(&self.timer.nodes(instance, pin), edge, clock_edge);
        let kind = self.kind(clock_edge, false, states, clock);
        Arrival { kind, edge, time, launch: Some((instance, time)), before: None }
    }

    /// Those that come to `net` by one arc of its driver.
    fn by_arc(&mut self, instance: InstanceId, net: Net, arc: &TimedArc, borrowed: &Borrowings) -> Vec<Arrival> {
        let (timer, pin, [from, to]) = (self.timer, arc.pin, arc.edges);
        let mut all: Vec<Arrival> = match arc.cause {
            Cause::Clock => {
                let clocks = timer.clocks_at(instance, pin);
                let active = clocks.iter().filter(|own| own.sense == from).map(Some);
                let or_none = active.chain(clocks.is_empty().then_some(None));
                or_none.map(|clock| self.launched(instance, pin, from, clock)).collect()
            }
            Cause::Latch => {
                let through = |own: &Borrowed| {
                    // OpenSTA takes no pessimism out of data that has borrowed.
                    let clock = ClockPath { before: None, ..own.clock };
                    Arrival { time: own.time, ..self.launched(instance, own.gate, clock.sense, Some(&clock)) }
                };
                borrowed.get(&(instance, pin, from)).into_iter().flatten().map(through).collect()
            }
            _ => self.at(arc.from, &timer.nodes(instance, pin), from, timer.wire_to(instance, pin, from, LATE).0),
        };
        for own in &mut all {
            if arc.cause != Cause::Logic {
                self.tag(net, own.kind, to, own.time + arc.for_slew);
            }
            (own.edge, own.time) = (to, own.time + arc.delay[LATE] * self.derate(own.kind, Some(instance), from));
        }
        all
    }
}
