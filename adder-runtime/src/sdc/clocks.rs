//! Ideal clocks: their edges, their latency and their uncertainty.

use std::collections::BTreeMap;

use super::arguments::Arguments;
use super::objects::Kind;
use super::{Stated, Timer};
use crate::base::error::quoted;
use crate::base::text::Fault;
use crate::tcl::{Context, Outcome, Stop, Value, error};

/// Each lookup by a pattern goes through all.
const MAX_CLOCKS: usize = 1 << 12;

/// In ns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waveform {
    pub period: f64,
    /// When it rises and when it falls.
    pub edges: [f64; 2],
}

/// The end of a path: a timer takes the latest clock for the one, and the earliest for the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Launch,
    Capture,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub clock: usize,
    pub falls: bool,
}

#[derive(Default)]
struct Clock {
    name: String,
    sources: Vec<String>,
    /// `None` for a clock that the file uses and does not make.
    waveform: Option<Stated<Waveform>>,
    is_generated: bool,
    /// At the source and in the network; for each end, and each edge.
    latencies: [[[Option<Stated<f64>>; 2]; 2]; 2],
    uncertainty: Option<Stated<f64>>,
}

#[derive(Default)]
pub(super) struct Clocks {
    all: Vec<Clock>,
    by_name: BTreeMap<String, usize>,
    /// From one clock to another.
    uncertainties: BTreeMap<(usize, usize), Stated<f64>>,
    /// The bytes of all names and sources.
    size: usize,
}

fn number(stated: Option<&Stated<f64>>, context: &Context) -> Result<f64, Fault> {
    stated.map_or(Ok(0.0), |stated| stated.get(context).copied())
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

    /// The clocks that start at a port or a pin.
    #[cfg(feature = "liberty")]
    pub fn at(&self, source: &str) -> Vec<usize> {
        (0..self.all.len()).filter(|&clock| self.all[clock].sources.iter().any(|own| own == source)).collect()
    }

    fn index(&mut self, name: &str) -> Outcome<usize> {
        if !self.by_name.contains_key(name) {
            if self.all.len() == MAX_CLOCKS || name.len() > crate::base::identifiers::MAX_NAME {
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
        let (sources, is_generated) = (clock.sources.clone(), clock.is_generated);
        let time = |time: f64| Value::from(super::times::rounded(time / ns));
        match property {
            "period" => Ok(time(self.known_waveform(name)?.period)),
            "waveform" => Value::list_of(&self.known_waveform(name)?.edges.map(time)),
            "sources" => Value::list(sources.iter().map(|source| Kind::Port.handle(source))),
            "is_generated" => Ok(is_generated.into()),
            "is_virtual" => Ok(sources.is_empty().into()),
            _ => error(format!("the property {} of a clock is not known", quoted(property))),
        }
    }

    /// `user` is the command that needs it.
    pub fn waveform(&self, clock: usize, user: crate::tcl::Place, context: &Context) -> Result<Waveform, Fault> {
        let Clock { name, waveform, .. } = &self.all[clock];
        let unmade = || {
            super::fault_at(context, user, format!("needs the clock {}, which the file does not make", quoted(name)))
        };
        waveform.as_ref().ok_or_else(unmade)?.get(context).copied()
    }

    /// When an edge leaves its source. A clock that the file does not make is taken to rise at 0.
    pub fn time(&self, edge: Edge, user: crate::tcl::Place, context: &Context) -> Result<f64, Fault> {
        if self.all[edge.clock].waveform.is_none() && !edge.falls {
            return Ok(0.0);
        }
        Ok(self.waveform(edge.clock, user, context)?.edges[usize::from(edge.falls)])
    }

    /// Its latency at the source and in the network, as far as each `counts`.
    pub fn latency(&self, edge: Edge, end: End, counts: [bool; 2], context: &Context) -> Result<f64, Fault> {
        let parts = self.all[edge.clock].latencies.iter().zip(counts).filter(|(_, counts)| *counts);
        parts.map(|(part, _)| number(part[end as usize][usize::from(edge.falls)].as_ref(), context)).sum()
    }

    #[cfg(feature = "liberty")]
    pub fn uncertainty(&self, from: Option<usize>, to: usize, context: &Context) -> Result<f64, Fault> {
        number(from.and_then(|from| self.uncertainties.get(&(from, to))).or(self.all[to].uncertainty.as_ref()), context)
    }
}

impl Timer<'_> {
    /// The clocks of a list, in which a port stands for those that start there if `by_source` holds.
    pub(super) fn clocks_of(&mut self, list: &Value, by_source: bool) -> Outcome<Vec<usize>> {
        let objects = self.objects(list)?;
        crate::tcl::spend(self.clocks.work())?;
        let (clocks, others): (Vec<_>, Vec<_>) = objects.into_iter().partition(|(kind, _)| *kind == Kind::Clock);
        let sourced = self.clocks.on_sources(others.iter().filter(|_| by_source).map(|(_, name)| name.as_str()));
        clocks.into_iter().map(|(_, name)| name).chain(sourced).map(|name| self.clocks.index(&name)).collect()
    }

    /// The one clock of a flag such as `-clock`, whether or not the file makes it.
    pub(super) fn clock_of(&mut self, list: &Value) -> Outcome<usize> {
        match (&self.clocks_of(list, true)?[..], &self.objects(list)?[..]) {
            ([clock], _) => Ok(*clock),
            ([], [(_, name)]) => self.clocks.index(name),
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
        let [rise, fall, ..] = edges[..] else { return error("a waveform needs two edges") };
        Ok(Waveform { period, edges: [rise, fall] })
    }

    fn generated_waveform(&mut self, arguments: &Arguments) -> Outcome<Waveform> {
        let master = arguments.get("-master_clock").or(arguments.get("-source"));
        let masters = master.map_or(Ok(Vec::new()), |master| self.clocks_of(master, true))?;
        let [master] = masters[..] else { return error("the master of this clock is not known; give -master_clock") };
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
                let duty = factor("-duty_cycle")?.map(|percent| [0.0, period * scale * percent / 100.0]);
                Waveform { period: period * scale, edges: duty.unwrap_or(edges.map(|edge| edge * scale)) }
            }
        };
        if arguments.has("-invert") {
            waveform.edges = [waveform.edges[1], waveform.edges[0] + waveform.period];
        }
        Ok(waveform)
    }

    pub(super) fn create_clock(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str = "-name= -period= -waveform= -add -comment= -source= -master_clock= -divide_by= -multiply_by= \
            -duty_cycle= -invert -edges= -edge_shift= -combinational -preinvert";
        let (arguments, is_generated) = (Arguments::new(command, words, FLAGS), command != "create_clock");
        let mut sources = Vec::new();
        for list in arguments.values.iter().filter(|list| list.doubt().is_none()) {
            self.ports.each(list, &mut |ports, found| {
                crate::tcl::spend(1 << 10).map(|()| sources.extend(ports.names(&found).take(1)))
            })?;
        }
        let name = arguments.get("-name").map(Value::text).or(sources.first().map(|source| Ok(source.as_str())));
        let index = self.clocks.index(name.unwrap_or_else(|| error(format!("{command} has no known name")))?)?;
        let waveform = if is_generated { self.generated_waveform(&arguments) } else { self.plain_waveform(&arguments) };
        let is_sound =
            |own: &Waveform| own.period >= 0.0 && own.edges.iter().chain([&own.period]).all(|time| time.is_finite());
        let waveform = arguments
            .check()
            .and(waveform)
            .and_then(|own| if is_sound(&own) { Ok(own) } else { error("this is no period") });
        self.clocks.size += sources.iter().map(|source| source.len() + 1).sum::<usize>();
        let clock = &mut self.clocks.all[index];
        (clock.waveform, clock.sources, clock.is_generated) =
            (Some(Stated::new(context, waveform)?), sources, is_generated);
        Ok(())
    }

    pub(super) fn set_latency(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "-source -clock= -rise -fall -min -max -early -late");
        let at_source = arguments.has("-source");
        let latency = match command {
            "set_clock_latency" => arguments.first_of(2).and_then(Value::real).map(|time| time * self.units.ns),
            _ => Ok(0.0),
        };
        let (latency, [max, min], [late, early]) =
            (Stated::new(context, latency)?, arguments.either("-max", "-min"), arguments.either("-late", "-early"));
        // Only a latency at its source reaches a port's delay from a pin of the clock.
        for index in self.clocks_of(arguments.objects()?, at_source)? {
            let clock = &mut self.clocks.all[index];
            if command == "set_propagated_clock" && clock.sources.is_empty() {
                continue;
            }
            for (end, _) in
                [(End::Launch, max && late), (End::Capture, min && early)].into_iter().filter(|(_, is_set)| *is_set)
            {
                arguments.edges().for_each(|edge| {
                    clock.latencies[usize::from(!at_source)][end as usize][edge] = Some(latency.clone())
                });
            }
        }
        Ok(())
    }

    pub(super) fn set_uncertainty(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str = "-from= -rise_from= -fall_from= -to= -rise_to= -fall_to= -rise -fall -setup -hold";
        let arguments = Arguments::new(command, words, FLAGS);
        let side = |flags: [&str; 3]| flags.into_iter().find_map(|flag| arguments.get(flag));
        let between = side(["-from", "-rise_from", "-fall_from"]).zip(side(["-to", "-rise_to", "-fall_to"]));
        let time = arguments.first_of(if between.is_some() { 1 } else { 2 }).and_then(Value::real);
        let time = Stated::new(context, time.map(|time| time * self.units.ns))?;
        match between {
            _ if !arguments.either("-setup", "-hold")[0] => {}
            Some((from, to)) => {
                let (from, to) = (self.clocks_of(from, false)?, self.clocks_of(to, false)?);
                crate::tcl::spend((from.len() * to.len()) << 10)?;
                self.clocks.uncertainties.extend(
                    from.iter().flat_map(|&from| to.iter().map(move |&to| (from, to))).map(|pair| (pair, time.clone())),
                );
            }
            None => self
                .clocks_of(arguments.objects()?, false)?
                .into_iter()
                .for_each(|clock| self.clocks.all[clock].uncertainty = Some(time.clone())),
        }
        Ok(())
    }
}
