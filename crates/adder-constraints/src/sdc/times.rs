//! Input and output delays, and the arrival times that follow from them.

use adder_base::{Fault, quoted};

use super::arguments::Arguments;
use super::clocks::{Edge, LATE};
use super::inside::Node;
use super::objects::Kind;
use super::ports::{Found, split};
use super::{Constraints, Stated, Timer};
use crate::tcl::{Context, Outcome, Place, Stop, Value, spend};

/// Enough to name the design's buses in a hint.
const MAX_FOREIGN: usize = 64;

/// What a delay counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reference {
    pub edge: Option<Edge>,
    /// Whether the clock's latency at its source, and in the network, is yet to be added.
    pub latencies: [bool; 2],
}

/// The latest that a bit's data may be after a clock's edge, or has to be before it.
#[derive(Clone, Debug)]
pub(super) struct Delay {
    pub reference: Reference,
    /// For rising and for falling data.
    pub times: [Option<Stated<f64>>; 2],
}

#[derive(Clone, Copy)]
pub struct Arrival {
    /// In ns, for rising and for falling data.
    pub times: [f64; 2],
    pub place: Place,
}

/// Drops the error of floating point, so that 3 times 0.2 ns is no more than 60 gates of 0.01.
pub(super) fn rounded(ns: f64) -> f64 {
    const PER_NS: f64 = 1e9;
    (ns * PER_NS).round() / PER_NS + 0.0
}

impl Timer<'_> {
    /// Calls `change` on the delays of each of our bits in `list`.
    fn change_delays(
        &mut self,
        list: &Value,
        is_input: bool,
        clock: Option<usize>,
        change: &dyn Fn(&mut Vec<Delay>),
    ) -> Outcome<()> {
        let sources = clock.map_or(Vec::new(), |clock| self.clocks.all[clock].nodes.clone());
        let mut lacks_width = false;
        let outcome = self.ports.each(list, &mut |ports, found| {
            let refuse = |name: &str, why: String| Err(Stop::Fatal(format!("{} {why}", quoted(name))));
            match found {
                Found::Bits(bus, bits) if ports.bus(bus).faces(is_input) => {
                    let delays = if is_input { &mut self.delays[bus] } else { &mut self.output_delays[bus] };
                    delays.resize_with(delays.len().max(bits.end), Vec::new);
                    // A timer takes no delay against a clock on that clock's own port.
                    let bits = bits.filter(|&bit| !sources.contains(&Node::Port(bus, bit)));
                    bits.into_iter().try_for_each(|bit| {
                        spend(size_of::<Delay>() * (1 + delays[bit].len())).map(|()| change(&mut delays[bit]))
                    })
                }
                Found::Unsized(bus) => {
                    lacks_width = true;
                    refuse(
                        &ports.bus(bus).name,
                        "is constrained as a whole, which does not say how many bits there are".into(),
                    )
                }
                Found::Other(name) => match (ports.bus_of(&name).map(|bus| ports.bus(bus)), split(&name).1) {
                    (Some(bus), Some(index)) if index.chars().all(|c| c.is_ascii_digit() || c == ':') => {
                        let limit =
                            bus.width.map_or("the widest adder".to_string(), |width| format!("its width of {width}"));
                        Err(Stop::Fatal(format!("bit {index} of {} is past {limit}", bus.name)))
                    }
                    (Some(_), _) if !name.contains(['*', '?']) => refuse(
                        &name,
                        "is no bit, range or wildcard; write a[3], a[7:0] or a[*], with spaces between".into(),
                    ),
                    (_, index) => {
                        let name = if index.is_some() { format!("{}[*]", split(&name).0) } else { name };
                        self.foreign.extend((is_input && self.foreign.len() < MAX_FOREIGN).then_some(name));
                        Ok(())
                    }
                },
                Found::Bits(..) => Ok(()),
            }
        });
        self.ports.lacks_width |= lacks_width;
        outcome
    }

    pub(super) fn set_delay(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str =
            "-rise -fall -max -min -clock= -clock_fall -add_delay -source_latency_included -network_latency_included";
        let (arguments, is_set) = (Arguments::new(command, words, FLAGS), command.starts_with("set_"));
        let time =
            arguments.first_of(1 + usize::from(is_set)).and_then(|time| if is_set { time.real() } else { Ok(0.0) });
        let (time, clock) = match arguments.get("-clock").map(|clock| self.clock_of(clock)) {
            // All clocks that are not known are taken as one, which is right where it is the only one.
            Some(Err(Stop::Unknown(reason))) => (time, Some(self.unknown_clock(reason, context)?)),
            Some(Err(stop)) => (Err(stop), None),
            clock => (time, clock.transpose()?.filter(|&clock| !self.clocks.all[clock].lacks_source)),
        };
        if self.subject.inside.is_some() {
            self.nodes(command, arguments.objects()?, &[Kind::Port])?;
        }
        let time = Stated::new(context, time.map(|time| time * self.units.ns))?;
        let edge = clock.map(|clock| Edge { clock, falls: arguments.has("-clock_fall") });
        let latencies = ["-source_latency_included", "-network_latency_included"].map(|flag| !arguments.has(flag));
        let (adds, edges) =
            (arguments.has("-add_delay"), arguments.edges().filter(|_| arguments.is_for_max()).collect::<Vec<_>>());
        let is_doubtful = context.doubt().is_some();
        self.change_delays(arguments.objects()?, command.contains("input"), clock, &|delays| {
            // Without -add_delay, a command replaces its own edges, and all of other clocks.
            delays.retain(|delay| adds || !is_set || is_doubtful || delay.reference.edge == edge);
            let place = delays.iter().position(|delay| delay.reference.edge == edge).unwrap_or_else(|| {
                delays.reserve_exact(1);
                delays.push(Delay { reference: Reference { edge, latencies }, times: [None, None] });
                delays.len() - 1
            });
            delays[place].reference.latencies = latencies;
            for &edge in &edges {
                let standing = &mut delays[place].times[edge];
                let stays = match (standing.as_ref().map(|old| &old.value), &time.value) {
                    (Some(Ok(old)), Ok(new)) => adds && old >= new,
                    (old, _) => adds && matches!(old, Some(Err(_))),
                };
                if !stays {
                    *standing = (is_set || time.value.is_err()).then(|| time.clone());
                }
            }
        })
    }
}

impl Delay {
    pub(super) fn place(&self) -> Option<Place> {
        self.times.iter().flatten().next().map(|time| time.place)
    }
}

impl Constraints<'_> {
    /// Each reference of the input delays on `buses`, with a command that uses it.
    pub(super) fn references(
        &self,
        buses: impl Iterator<Item = usize>,
    ) -> std::collections::BTreeMap<Reference, Place> {
        let delays = buses.flat_map(|bus| self.timer.delays[bus].iter().flatten());
        delays.filter_map(|delay| Some((delay.reference, delay.place()?))).collect()
    }

    pub(super) fn offset(&self, reference: Reference, user: Place) -> Result<f64, Fault> {
        let (Some(edge), clocks) = (reference.edge, &self.timer.clocks) else { return Ok(0.0) };
        Ok(clocks.time(edge, user, &self.context)? + clocks.latency(edge, LATE, reference.latencies, &self.context)?)
    }

    /// The least offset of a clock among the delays of `operands`. Our times count from there.
    pub(super) fn origin(&self, operands: &[usize]) -> Result<f64, Fault> {
        let offsets =
            self.references(operands.iter().copied()).into_iter().map(|(reference, user)| self.offset(reference, user));
        Ok(offsets.collect::<Result<Vec<_>, _>>()?.into_iter().reduce(f64::min).unwrap_or(0.0))
    }

    /// The arrival of each bit of an input that has a delay, up to the last such.
    pub fn arrivals(&self, operands: &[usize]) -> Result<Vec<Vec<Option<Arrival>>>, Fault> {
        let inputs = || (0..self.timer.delays.len()).filter(|&bus| self.timer.ports.bus(bus).is_input);
        let mut offsets =
            self.references(inputs()).into_iter().map(|(reference, user)| (reference, user, 0.0)).collect::<Vec<_>>();
        // With one clock its offset is taken off again, and need not be known.
        if offsets.len() > 1 {
            let origin = self.origin(operands)?;
            for (reference, user, offset) in &mut offsets {
                *offset = self.offset(*reference, *user)? - origin;
            }
        }
        let arrival = |bus: usize, (bit, delays): (usize, &Vec<Delay>)| {
            let (mut times, mut latest) = ([f64::NEG_INFINITY; 2], None);
            for (delay, edge) in delays.iter().flat_map(|delay| [(delay, 0), (delay, 1)]) {
                let Some(stated) = &delay.times[edge] else { continue };
                let offset = offsets[offsets.partition_point(|(reference, ..)| *reference < delay.reference)].2;
                let own = *stated.get(&self.context).map_err(|fault| fault.of_bit(bit))?;
                // A carry-in on an earlier clock is ready when the operands start.
                let time = rounded(if offset < 0.0 { (own + offset).max(0.0) } else { own + offset });
                latest = if time > times[0].max(times[1]) { Some(stated.place) } else { latest };
                times[edge] = times[edge].max(time);
            }
            match latest.map(|place| (place, times[0].max(times[1]))) {
                Some((place, time)) if !(0.0..=f64::from(u32::MAX)).contains(&time) => {
                    let (name, most) = (&self.timer.ports.bus(bus).name, u32::MAX);
                    let complaint = format!(
                        "bit {bit} of {name} is {time}, but times start at 0 and end at {most}; shift them all"
                    );
                    Err(self.fault(place, complaint).of_bit(bit))
                }
                latest => Ok(latest.map(|(place, _)| Arrival { times, place })),
            }
        };
        inputs().map(|bus| self.timer.delays[bus].iter().enumerate().map(|bit| arrival(bus, bit)).collect()).collect()
    }

    pub(super) fn has_delays_of(&self, other: &Self) -> bool {
        let times =
            |delay: &Delay| delay.times.each_ref().map(|time| time.as_ref().map(|time| time.value.clone().ok()));
        let [ours, theirs] = [self, other]
            .map(|own| own.timer.delays.iter().flatten().map(|delays| delays.iter().map(times).collect::<Vec<_>>()));
        ours.eq(theirs)
    }
}
