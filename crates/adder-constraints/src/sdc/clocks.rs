//! Clocks: their sources and their edges.

use std::collections::BTreeMap;

use adder_base::{Fault, MAX_NAME, quoted};

use super::arguments::Arguments;
use super::clock_network::{Network, Times};
use super::inside::{Inside, Node};
use super::objects::Kind;
use super::{Stated, Timer};
use crate::tcl::{Context, Outcome, Place, Stop, Value, error, spend};

/// Each lookup by a pattern goes through all.
const MAX_CLOCKS: usize = 1 << 12;

/// In ns.
#[derive(Clone, Copy, Debug)]
pub struct Waveform {
    pub period: f64,
    /// When it rises and when it falls.
    pub edges: [f64; 2],
}

/// The two corners. A setup check takes the late one for its data, and the early one for its clock.
pub const LATE: usize = 0;
pub const EARLY: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub clock: usize,
    pub falls: bool,
}

#[derive(Default)]
pub(super) struct Clock {
    pub name: String,
    /// By name; and those that are ours.
    pub sources: Vec<String>,
    pub nodes: Vec<Node>,
    /// `None` for a clock that the file uses and does not make.
    pub waveform: Option<Stated<Waveform>>,
    /// Of a generated one.
    pub master: Option<usize>,
    /// The ports and pins by which that was found, unless it was named.
    pub master_pins: Vec<Node>,
    /// Whether a timer has dropped it, since its pattern names nothing.
    pub lacks_source: bool,
    /// At the source, at the source as set on its port, and in the network.
    pub latencies: [Times; 3],
    pub transitions: Times,
    pub uncertainty: Option<Stated<f64>>,
    /// The command that has it take the time that its cells and wires do.
    pub propagated: Option<Place>,
}

#[derive(Default)]
pub(super) struct Clocks {
    pub all: Vec<Clock>,
    by_name: BTreeMap<String, usize>,
    pub network: Network,
    /// The bytes of all names and sources.
    size: usize,
}

impl Clocks {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.all
            .iter()
            .filter(|clock| clock.waveform.is_some() && !clock.name.is_empty())
            .map(|clock| clock.name.as_str())
    }

    /// Of going through all once.
    pub fn work(&self) -> usize {
        self.size + 1
    }

    pub fn on_sources<'n>(&self, sources: impl IntoIterator<Item = &'n str>) -> Vec<String> {
        let sources: std::collections::BTreeSet<&str> = sources.into_iter().collect();
        let on = self.all.iter().filter(|clock| clock.sources.iter().any(|source| sources.contains(source.as_str())));
        on.map(|clock| clock.name.clone()).collect()
    }

    /// Those that reach a port or a pin of a whole design.
    pub fn reaching(&self, inside: &Inside, node: Node) -> Vec<usize> {
        let sources = inside.nearest(node, |node| self.all.iter().any(|clock| clock.nodes.contains(&node)));
        (0..self.all.len()).filter(|&clock| self.all[clock].nodes.iter().any(|own| sources.contains(own))).collect()
    }

    fn index(&mut self, name: &str) -> Outcome<usize> {
        if !self.by_name.contains_key(name) {
            if self.all.len() == MAX_CLOCKS || name.len() > MAX_NAME {
                return Err(Stop::Fatal(format!("there are more than {MAX_CLOCKS} clocks, or one's name is too long")));
            }
            self.size += name.len() + 1;
            self.by_name.insert(name.to_string(), self.all.len());
            self.all.push(Clock { name: name.to_string(), ..Clock::default() });
        }
        Ok(self.by_name[name])
    }

    fn known_waveform(&self, name: &str) -> Outcome<Waveform> {
        let stated = self.by_name.get(name).and_then(|&clock| self.all[clock].waveform.as_ref());
        let unmade = || Err(Stop::Unknown(format!("the file does not make the clock {}", quoted(name))));
        stated.map_or_else(unmade, |stated| stated.value.clone().map_err(|reason| Stop::Unknown(reason.to_string())))
    }

    pub fn property(&mut self, name: &str, property: &str, ns: f64) -> Outcome {
        let clock = self.index(name).map(|clock| &self.all[clock])?;
        let (sources, is_generated) = (clock.sources.clone(), clock.master.is_some());
        let time = |time: f64| Value::from(super::times::rounded(time / ns));
        match property {
            "period" => Ok(time(self.known_waveform(name)?.period)),
            "waveform" => Value::list_of(&self.known_waveform(name)?.edges.map(time)),
            "is_propagated" => Ok(self.all[self.by_name[name]].propagated.is_some().into()),
            "sources" => Value::list(sources.iter().map(|source| Kind::Port.handle(source))),
            "is_generated" => Ok(is_generated.into()),
            "is_virtual" => Ok(sources.is_empty().into()),
            _ => error(format!("the property {} of a clock is not known", quoted(property))),
        }
    }

    /// `user` is the command that needs it.
    pub fn waveform(&self, clock: usize, user: Place, context: &Context) -> Result<Waveform, Fault> {
        let Clock { name, waveform, .. } = &self.all[clock];
        let unmade = || {
            super::fault_at(context, user, format!("needs the clock {}, which the file does not make", quoted(name)))
        };
        waveform.as_ref().ok_or_else(unmade)?.get(context).copied()
    }

    /// When an edge leaves its source. A clock that the file does not make is taken to rise at 0.
    pub fn time(&self, edge: Edge, user: Place, context: &Context) -> Result<f64, Fault> {
        if self.all[edge.clock].waveform.is_none() && !edge.falls {
            return Ok(0.0);
        }
        Ok(self.waveform(edge.clock, user, context)?.edges[usize::from(edge.falls)])
    }
}

impl Timer<'_> {
    /// The clocks of a list, in which a port stands for those that start there if `by_source` holds.
    pub(super) fn clocks_of(&mut self, list: &Value, by_source: bool) -> Outcome<Vec<usize>> {
        let objects = self.objects(list)?;
        spend(self.clocks.work())?;
        let (clocks, others): (Vec<_>, Vec<_>) = objects.into_iter().partition(|(kind, _)| *kind == Kind::Clock);
        let sourced = self.clocks.on_sources(others.iter().filter(|_| by_source).map(|(_, name)| name.as_str()));
        clocks.into_iter().map(|(_, name)| name).chain(sourced).map(|name| self.clocks.index(&name)).collect()
    }

    /// The one clock of a flag such as `-clock`, whether or not the file makes it.
    pub(super) fn clock_of(&mut self, list: &Value) -> Outcome<usize> {
        if let Some(&clock) = self.clocks.by_name.get(list.text()?) {
            return Ok(clock);
        }
        match (&self.clocks_of(list, true)?[..], &self.objects(list)?[..]) {
            ([clock], _) => Ok(*clock),
            ([], [(_, name)]) => self.clocks.index(name),
            ([], []) => self.clocks.index(list.text()?),
            _ => error("-clock takes one clock"),
        }
    }

    /// What stands for every clock whose name is unknown.
    pub(super) fn unknown_clock(&mut self, reason: String, context: &Context) -> Outcome<usize> {
        let index = self.clocks.index("")?;
        self.clocks.all[index].waveform.get_or_insert(Stated::new(context, Err(Stop::Unknown(reason)))?);
        Ok(index)
    }

    fn times(&self, list: &Value) -> Outcome<Vec<f64>> {
        list.items()?.iter().map(|time| Ok(time.real()? * self.units.ns)).collect()
    }

    fn plain_waveform(&self, arguments: &Arguments) -> Outcome<Waveform> {
        let period =
            arguments.get("-period").map_or_else(|| error("create_clock needs -period"), Value::real)? * self.units.ns;
        let edges = arguments.get("-waveform").map_or(Ok(vec![0.0, period / 2.0]), |edges| self.times(edges))?;
        let ([rise, fall] | [rise, fall, _, ..]) = edges[..] else { return error("a waveform needs two edges") };
        if edges.len() > 2 && self.subject.library.is_some() {
            return error("create_clock with a -waveform of more than two edges is not supported");
        }
        Ok(Waveform { period, edges: [rise, fall] })
    }

    fn master(&mut self, arguments: &Arguments) -> Outcome<usize> {
        let masters = match (arguments.get("-master_clock"), arguments.get("-source"), self.subject.inside) {
            (None, Some(source), Some(inside)) => {
                let nodes = self.pins_and_ports("-source", source)?;
                nodes.into_iter().flat_map(|node| self.clocks.reaching(inside, node)).collect()
            }
            (Some(master), ..) | (_, Some(master), _) => self.clocks_of(master, true)?,
            _ => Vec::new(),
        };
        let [master] = masters[..] else { return error("the master of this clock is not known; give -master_clock") };
        Ok(master)
    }

    /// Of a list in which a bare name is never a clock's.
    fn pins_and_ports(&mut self, command: &str, list: &Value) -> Outcome<Vec<Node>> {
        let clocks = std::mem::take(&mut self.clocks.all);
        let nodes = self.nodes(command, list, &[Kind::Port, Kind::Pin]);
        self.clocks.all = clocks;
        nodes
    }

    /// Takes some sources from all clocks but one. A clock that has none left is gone, with the delays against it.
    fn replace_clocks(&mut self, index: usize, sources: &[String], nodes: &[Node]) -> Outcome<()> {
        spend(self.clocks.work() * sources.len())?;
        let mut changed = vec![index];
        for (other, clock) in self.clocks.all.iter_mut().enumerate().filter(|(other, _)| *other != index) {
            let had_sources = !clock.sources.is_empty();
            clock.sources.retain(|source| !sources.contains(source));
            clock.nodes.retain(|node| !nodes.contains(node));
            if had_sources && clock.sources.is_empty() {
                self.clocks.by_name.remove(&clock.name);
                clock.waveform = None;
                changed.push(other);
                for delays in self.delays.iter_mut().chain(&mut self.output_delays).flatten() {
                    delays.retain(|delay| delay.reference.edge.is_none_or(|edge| edge.clock != other));
                }
            }
        }
        let is_stale =
            |clock: &&Clock| clock.waveform.is_some() && clock.master.is_some_and(|own| changed.contains(&own));
        match self.clocks.all.iter().find(is_stale) {
            Some(clock) => {
                error(format!("making the master of the clock {} anew is not supported", quoted(&clock.name)))
            }
            None => Ok(()),
        }
    }

    fn generated_waveform(&self, master: usize, arguments: &Arguments) -> Outcome<Waveform> {
        let Waveform { period, edges } = self.clocks.known_waveform(&self.clocks.all[master].name)?;
        let factor = |flag: &str| arguments.get(flag).map(Value::real).transpose();
        let mut waveform = match (arguments.get("-edges"), factor("-divide_by")?, factor("-multiply_by")?) {
            (Some(numbers), ..) => {
                let shifts = arguments.get("-edge_shift").map_or(Ok(Vec::new()), |shifts| self.times(shifts))?;
                let time = |(place, number): (usize, &Value)| {
                    let number = number.integer()?.saturating_sub(1);
                    Ok(edges[(number & 1) as usize] + (number >> 1) as f64 * period + shifts.get(place).unwrap_or(&0.0))
                };
                let times: Vec<f64> = numbers.items()?.iter().enumerate().map(time).collect::<Outcome<_>>()?;
                let [rise, fall, .., again] = times[..] else { return error("-edges needs three edges") };
                Waveform { period: again - rise, edges: [rise, fall] }
            }
            // A chain of toggling registers.
            (_, Some(divisor), _) if divisor > 1.0 && (divisor as u64).is_power_of_two() => {
                Waveform { period: period * divisor, edges: [edges[0], edges[0] + period * divisor / 2.0] }
            }
            (_, divisor, multiplier) => {
                let scale = divisor.unwrap_or(1.0) / multiplier.unwrap_or(1.0);
                let duty = factor("-duty_cycle")?
                    .map(|percent| [0.0, period * percent / 100.0].map(|time| (edges[0] + time) * scale));
                Waveform { period: period * scale, edges: duty.unwrap_or(edges.map(|edge| edge * scale)) }
            }
        };
        if arguments.has("-invert") {
            let Waveform { period, edges: [rise, fall] } = waveform;
            waveform.edges = [fall, rise + period].map(|time| if rise >= period { time - period } else { time });
        }
        Ok(waveform)
    }

    pub(super) fn create_clock(&mut self, command: &str, words: &[Value], context: &mut Context) -> Outcome<()> {
        const FLAGS: &str = "-name= -period= -waveform= -add -comment= -source= -master_clock= -divide_by= -multiply_by= \
            -duty_cycle= -invert -edges= -edge_shift= -combinational";
        let (arguments, is_generated) = (Arguments::new(command, words, FLAGS), command != "create_clock");
        let (mut sources, mut nodes) = (Vec::new(), Vec::new());
        for list in arguments.values.iter().filter(|list| list.doubt().is_none()) {
            nodes.extend(self.pins_and_ports(command, list)?);
            if self.subject.inside.is_none() {
                self.ports.each(list, &mut |ports, found| {
                    spend(1 << 10).map(|()| sources.extend(ports.names(&found).take(1)))
                })?;
            }
        }
        if let Some(inside) = self.subject.inside {
            sources.extend(nodes.iter().map(|&node| self.name_of(inside, node)));
        } else if !nodes.is_empty() && self.subject.library.is_some() {
            return error(format!("{command} on a port of this circuit is not supported"));
        }
        let name = arguments.get("-name").map(Value::text).or(sources.first().map(|source| Ok(source.as_str())));
        let name = name.unwrap_or_else(|| error(format!("{command} has no known name")))?;
        let index = self.clocks.index(name)?;
        self.clocks.all[index].lacks_source = is_generated && nodes.is_empty() && self.subject.inside.is_some();
        if self.clocks.all[index].lacks_source {
            context.warn(&format!(
                "the clock {} is on no port or pin, so OpenSTA does not make it, and nor do we",
                quoted(name)
            ));
            return Ok(());
        }
        let master = is_generated.then(|| self.master(&arguments)).transpose();
        let kept = master.as_ref().ok().copied().flatten();
        let waveform = master.and_then(|master| {
            master.map_or_else(|| self.plain_waveform(&arguments), |master| self.generated_waveform(master, &arguments))
        });
        let is_sound =
            |own: &Waveform| own.period >= 0.0 && own.edges.iter().chain([&own.period]).all(|time| time.is_finite());
        let waveform = arguments
            .check()
            .and(waveform)
            .and_then(|own| if is_sound(&own) { Ok(own) } else { error("this is no period") });
        self.clocks.size += sources.iter().map(|source| source.len() + 1).sum::<usize>();
        let waveform = Some(Stated::new(context, waveform)?);
        if !arguments.has("-add") && context.doubt().is_none() {
            self.replace_clocks(index, &sources, &nodes)?;
        }
        let source =
            arguments.get("-source").filter(|_| !arguments.has("-master_clock") && self.subject.inside.is_some());
        self.clocks.all[index].master_pins =
            source.map_or(Ok(Vec::new()), |list| self.pins_and_ports(command, list))?;
        let clock = &mut self.clocks.all[index];
        (clock.waveform, clock.sources, clock.nodes, clock.master) = (waveform, sources, nodes, kept);
        self.clocks.inherit(index);
        Ok(())
    }

    fn name_of(&self, inside: &Inside, node: Node) -> String {
        match node {
            Node::Port(bus, bit) => self.ports.bit_name(bus, bit),
            Node::Pin(cell, pin) => format!("{}/{}", inside.cells[cell].name, inside.cells[cell].pins[pin].0),
            _ => String::new(),
        }
    }
}
