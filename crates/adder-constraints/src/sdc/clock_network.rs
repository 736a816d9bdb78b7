//! What a file says of the way that clocks take: latency, transition and uncertainty; and which are unrelated.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::Fault;

use super::arguments::Arguments;
use super::clocks::{Clocks, Edge};
use super::inside::Node;
use super::objects::Kind;
use super::{Stated, Timer};
use crate::tcl::{Context, Outcome, Place, Value, error, spend};

/// For each corner, and each edge.
pub(super) type Times = [[Option<Stated<f64>>; 2]; 2];

/// The places among a clock's latencies.
const SOURCE: usize = 0;
const SOURCE_PORT: usize = 1;
const NETWORK: usize = 2;

#[derive(Clone, Default)]
pub(super) struct Network {
    /// From a port or a pin on, for one clock or for all.
    pub latencies: BTreeMap<(Node, Option<usize>), Times>,
    /// For the clocks that are yet to be made on a port or a pin.
    source_latencies: BTreeMap<Node, Times>,
    pub uncertainties: BTreeMap<Node, Stated<f64>>,
    /// From one edge to another.
    pub between: BTreeMap<(Edge, Edge), Stated<f64>>,
    /// For each `set_clock_groups`, its groups.
    groups: Vec<Vec<BTreeSet<usize>>>,
}

pub(super) fn number(stated: &Option<Stated<f64>>, context: &Context) -> Result<f64, Fault> {
    stated.as_ref().map_or(Ok(0.0), |stated| stated.get(context).copied())
}

impl Network {
    /// Whether no path between two clocks is timed. A group that is alone stands against all other clocks.
    pub fn are_apart(&self, x: usize, y: usize) -> bool {
        self.groups.iter().any(|groups| match &groups[..] {
            [group] => group.contains(&x) != group.contains(&y),
            _ => (0..groups.len()).any(|own| {
                x != y
                    && groups[own].contains(&x)
                    && (0..groups.len()).any(|other| other != own && groups[other].contains(&y))
            }),
        })
    }
}

impl Clocks {
    /// Gives a new clock what is set on its source.
    pub fn inherit(&mut self, clock: usize) {
        if let Some(times) = self.all[clock].nodes.iter().find_map(|node| self.network.source_latencies.get(node)) {
            self.all[clock].latencies[SOURCE_PORT] = times.clone();
        }
    }

    /// A command that sets a source latency on a clock which has one on its port too. Timers differ in which counts.
    pub fn twofold_latency(&self, clock: usize) -> Option<Place> {
        let place = |part: usize| Some(self.all[clock].latencies[part].iter().flatten().flatten().next()?.place);
        place(SOURCE).and(place(SOURCE_PORT))
    }

    /// Its latency at the source and in the network, as far as each `counts`.
    pub fn latency(&self, edge: Edge, corner: usize, counts: [bool; 2], context: &Context) -> Result<f64, Fault> {
        let latencies = &self.all[edge.clock].latencies;
        let is_on_port = latencies[SOURCE_PORT].iter().flatten().any(Option::is_some);
        let parts =
            [if is_on_port { SOURCE_PORT } else { SOURCE }, NETWORK].into_iter().zip(counts).filter(|own| own.1);
        parts.map(|(part, _)| number(&latencies[part][corner][usize::from(edge.falls)], context)).sum()
    }
}

fn fill(times: &mut Times, arguments: &Arguments, time: Option<&Stated<f64>>) {
    arguments.corners_and_edges().for_each(|[corner, edge]| times[corner][edge] = time.cloned());
}

impl Timer<'_> {
    /// The first of a command's two values, in ns; `None` for a command that takes one back.
    fn time_of(&self, command: &str, arguments: &Arguments, context: &Context) -> Outcome<Option<Stated<f64>>> {
        if !command.starts_with("set_") {
            return arguments.first_of(1).map(|_| None);
        }
        Stated::new(context, arguments.first_of(2).and_then(Value::real).map(|time| time * self.units.ns)).map(Some)
    }

    /// The ports and pins of a list that holds clocks too. Outside a whole design no clock passes any of ours.
    fn clock_nodes(&mut self, command: &str, list: &Value) -> Outcome<Vec<Node>> {
        if self.subject.inside.is_none() { Ok(Vec::new()) } else { self.nodes(command, list, &[Kind::Port, Kind::Pin]) }
    }

    /// The clocks that start at the ports and pins of a list, and only there.
    fn sourced(&mut self, command: &str, list: &Value) -> Outcome<Vec<usize>> {
        let (named, nodes) = (self.clocks_of(list, false)?, self.clock_nodes(command, list)?);
        let sourced: Vec<usize> = self.clocks_of(list, true)?.split_off(named.len());
        let own: Vec<Node> = sourced.iter().flat_map(|&clock| self.clocks.all[clock].nodes.clone()).collect();
        if BTreeSet::from_iter(&nodes) != BTreeSet::from_iter(&own) {
            return error(format!("{command} is supported on a clock or on all its sources, and on no other pin"));
        }
        Ok(sourced)
    }

    pub(super) fn set_latency(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "-source -clock= -rise -fall -min -max -early -late");
        let (latency, list) = (self.time_of(command, &arguments, context)?, arguments.objects()?);
        let only = arguments.get("-clock").map(|clock| self.clock_of(clock)).transpose()?;
        let part = if arguments.has("-source") { SOURCE } else { NETWORK };
        for clock in self.clocks_of(list, false)? {
            let clock = &mut self.clocks.all[clock];
            fill(&mut clock.latencies[part], &arguments, latency.as_ref());
            clock.propagated = clock.propagated.filter(|_| part == SOURCE || latency.is_none());
        }
        if part == SOURCE {
            for clock in self.sourced(command, list)?.into_iter().filter(|&clock| only.is_none_or(|only| only == clock))
            {
                fill(&mut self.clocks.all[clock].latencies[SOURCE_PORT], &arguments, latency.as_ref());
            }
            for node in self.clock_nodes(command, list)?.into_iter().filter(|_| only.is_none()) {
                fill(self.clocks.network.source_latencies.entry(node).or_default(), &arguments, latency.as_ref());
            }
            return Ok(());
        }
        for node in self.clock_nodes(command, list)? {
            fill(self.clocks.network.latencies.entry((node, only)).or_default(), &arguments, latency.as_ref());
        }
        Ok(())
    }

    pub(super) fn set_propagated(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        let (list, is_set) = (Arguments::new(command, words, "").first_of(1)?, command.starts_with("set_"));
        let (named, nothing) = (self.clocks_of(list, false)?, Stated::new(context, Ok(0.0))?);
        for index in [named.clone(), self.sourced(command, list)?].concat() {
            let clock = &mut self.clocks.all[index];
            // A virtual clock has no way to take.
            clock.propagated = Some(context.place).filter(|_| is_set && !clock.sources.is_empty());
            if clock.propagated.is_some() && named.contains(&index) {
                clock.latencies[NETWORK] = std::array::from_fn(|_| std::array::from_fn(|_| Some(nothing.clone())));
            }
        }
        Ok(())
    }

    pub(super) fn set_clock_transition(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "-rise -fall -min -max");
        let time = self.time_of(command, &arguments, context)?;
        for clock in self.clocks_of(arguments.objects()?, false)? {
            fill(&mut self.clocks.all[clock].transitions, &arguments, time.as_ref());
        }
        Ok(())
    }

    /// The edges that one side of an uncertainty names.
    fn edges_of(&mut self, arguments: &Arguments, flags: [&'static str; 3]) -> Outcome<Option<Vec<Edge>>> {
        let Some((flag, list)) = arguments.each_of(flags).next() else { return Ok(None) };
        let edges = |clock| [false, true].map(|falls| Edge { clock, falls });
        let all = self.clocks_of(list, false)?.into_iter().flat_map(edges);
        Ok(Some(all.filter(|edge| flag == 0 || edge.falls == (flag == 2)).collect()))
    }

    pub(super) fn set_uncertainty(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str = "-from= -rise_from= -fall_from= -to= -rise_to= -fall_to= -setup -hold";
        let arguments = Arguments::new(command, words, FLAGS);
        if !arguments.either("-setup", "-hold")[0] {
            return Ok(());
        }
        let from = self.edges_of(&arguments, ["-from", "-rise_from", "-fall_from"])?;
        let between = from.zip(self.edges_of(&arguments, ["-to", "-rise_to", "-fall_to"])?);
        let time = arguments.first_of(if between.is_some() { 1 } else { 2 }).and_then(Value::real);
        let time = Stated::new(context, time.map(|time| time * self.units.ns))?;
        if let Some((from, to)) = between {
            spend((from.len() * to.len()) << 8)?;
            let pairs = from.iter().flat_map(|&from| to.iter().map(move |&to| (from, to)));
            self.clocks.network.between.extend(pairs.map(|pair| (pair, time.clone())));
            return Ok(());
        }
        for clock in self.clocks_of(arguments.objects()?, false)? {
            self.clocks.all[clock].uncertainty = Some(time.clone());
        }
        let nodes = self.clock_nodes(command, arguments.objects()?)?;
        self.clocks.network.uncertainties.extend(nodes.into_iter().map(|node| (node, time.clone())));
        Ok(())
    }

    pub(super) fn set_clock_groups(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str =
            "-name= -group= -asynchronous -logically_exclusive -physically_exclusive -exclusive -allow_paths -comment=";
        let (arguments, mut groups) = (Arguments::new(command, words, FLAGS), Vec::new());
        context.doubt().map_or(arguments.check(), error)?;
        for group in arguments.all("-group") {
            groups.push(BTreeSet::from_iter(self.clocks_of(group, false)?));
        }
        spend(groups.len().pow(2) << 10)?;
        self.clocks
            .network
            .groups
            .extend((!arguments.has("-allow_paths") || !arguments.has("-asynchronous")).then_some(groups));
        Ok(())
    }
}
