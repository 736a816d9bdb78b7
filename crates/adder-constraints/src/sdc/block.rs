//! What a block takes of a file: the arrival times of its inputs, and the required times of its outputs.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Fault, message, option, quoted};

use super::constraints::{Constraints, Delay, PortDelay};
use super::exceptions::{Rule, States};
use super::objects::Node;
use super::ports::split;
use super::settings::{Derated, EARLY, LATE, Quantity, Scope};
use super::waveforms::{Cycles, Edge, rounded};
use crate::tcl::Place;

/// The pairs of an output bit and a group or an exception that are gone through.
const MAX_PAIRS: usize = 1 << 26;

#[derive(Clone, Copy)]
pub struct Arrival {
    /// In ns, for rising and for falling data.
    pub times: [f64; 2],
    pub place: Place,
}

/// The input edges whose paths to each output have the same required time.
#[derive(Clone, Debug, PartialEq)]
pub struct LaunchGroup {
    /// A port and an edge, with the time that the file gives it.
    pub starts: BTreeMap<(Node, usize), f64>,
    /// For each output bit and each edge.
    pub deadlines: Vec<[f64; 2]>,
}

/// Each edge of the data that has a time, with that time and its delay.
fn edges(delays: &[PortDelay]) -> impl Iterator<Item = (usize, f64, &PortDelay)> {
    delays.iter().flat_map(|delay| (0..2).filter_map(move |edge| Some((edge, delay.times[edge]?, delay))))
}

impl Constraints<'_> {
    /// On any port, ours or not.
    pub fn has_input_delays(&self) -> bool {
        !self.input_delays.is_empty() || !self.foreign.is_empty()
    }

    /// A default for all inputs would otherwise hide that our ports go by other names.
    pub fn check_names(&self) -> Result<(), Fault> {
        let buses = self.foreign.iter().filter(|name| name.contains(['[', '*']) && !name.starts_with('*'));
        let stems: BTreeSet<String> = buses.map(|name| quoted(split(name).0)).collect();
        if stems.len() > 1 && self.ports.named.is_empty() {
            let stems: Vec<String> = stems.into_iter().take(8).collect();
            return Err(Fault::new(message!(
                "constrains {}; name the operands with {}",
                stems.join(", "),
                option("ports")
            )));
        }
        Ok(())
    }

    /// The time that an input delay counts from. A clock that the file does not make is taken to rise at 0.
    fn offset(&self, delay: &Delay) -> Result<f64, Fault> {
        let Some((edge, user)) = delay.edge.zip(delay.place()) else { return Ok(0.0) };
        let is_assumed = self.clocks.all[edge.clock].waveform.is_none() && !edge.falls;
        let time = if is_assumed { 0.0 } else { self.waveform(edge.clock, user)?.edges[usize::from(edge.falls)] };
        Ok(time + self.latency(edge, LATE, delay.latencies)?)
    }

    fn timed_inputs(&self) -> impl Iterator<Item = ((usize, usize), &Delay)> {
        let all = self.input_delays.iter().flat_map(|(&bit, delays)| delays.iter().map(move |delay| (bit, delay)));
        all.filter(|(_, delay)| delay.place().is_some())
    }

    /// The least offset among the delays of `operands`. Our times count from there.
    fn origin(&self, operands: &[usize]) -> Result<f64, Fault> {
        let mut delays = self.timed_inputs().filter(|((bus, _), _)| operands.contains(bus));
        let least = delays.try_fold(f64::INFINITY, |least, (_, delay)| self.offset(delay).map(|own| least.min(own)))?;
        Ok(if least.is_finite() { least } else { 0.0 })
    }

    /// Of each bus and bit that has an input delay.
    pub fn arrivals(&self, operands: &[usize]) -> Result<BTreeMap<(usize, usize), Arrival>, Fault> {
        // With one clock its offset is taken off again, and need not be known.
        let references: BTreeSet<_> = self.timed_inputs().map(|(_, delay)| (delay.edge, delay.latencies)).collect();
        let origin = (references.len() > 1).then(|| self.origin(operands)).transpose()?;
        let mut arrivals = BTreeMap::new();
        for ((bus, bit), delay) in self.timed_inputs() {
            let offset = origin.map_or(Ok(0.0), |origin| self.offset(delay).map(|own| own - origin))?;
            for (edge, stated) in (0..2).filter_map(|edge| Some((edge, delay.times[edge].as_ref()?))) {
                let time = stated.get().map_err(|fault| fault.of_bit(bit))? + offset;
                // A carry-in on an earlier clock is ready when the operands start.
                let time = rounded(if offset < 0.0 { time.max(0.0) } else { time });
                let first = Arrival { times: [f64::NEG_INFINITY; 2], place: stated.place };
                let Arrival { times, place } = arrivals.entry((bus, bit)).or_insert(first);
                *place = if time > times[0].max(times[1]) { stated.place } else { *place };
                times[edge] = times[edge].max(time);
            }
        }
        for (&(bus, bit), Arrival { times, place }) in &arrivals {
            let (name, time, most) = (&self.ports.buses[bus].name, times[0].max(times[1]), f64::from(u32::MAX));
            if !(0.0..=most).contains(&time) {
                let why =
                    format!("bit {bit} of {name} is {time}, but times start at 0 and end at {most}; shift them all");
                return Err(self.context.fault(*place, why).of_bit(bit));
            }
        }
        Ok(arrivals)
    }

    /// The one factor for all late delays of data, which is what a block can have.
    pub fn derate(&self) -> Result<f64, Fault> {
        let of = |what| Ok(self.number(None, Quantity::Derate(what, false), LATE)?.map(|own| own.unwrap_or(1.0)));
        let ([rise, fall], nets, checks) = (of(Derated::Cell)?, of(Derated::Net)?, of(Derated::Check)?);
        let is_even = rise == fall && nets == [rise; 2] && (!self.subject.has_stages || checks == [1.0; 2]);
        let uneven = "set_timing_derate is supported here only with one late factor for all cells, nets and edges; `optimize` takes any";
        if is_even { Ok(rise) } else { Err(Fault::new(uneven)) }
    }

    /// Of the rising edge that a pipeline's registers get, in each corner: the worst of any clock.
    pub fn clock_transition(&self) -> Result<[f64; 2], Fault> {
        let mut worst: Option<[f64; 2]> = None;
        for clock in (0..self.clocks.all.len()).filter(|_| self.subject.has_stages) {
            let of = |corner: usize| self.settings.get(Quantity::Transition, &[Scope::Clock(clock)], [corner, 0]);
            if let stated @ ([Some(_), _] | [_, Some(_)]) = [of(LATE)?, of(EARLY)?] {
                let [late, early] = stated.map(Option::unwrap_or_default);
                worst = Some(worst.map_or([late, early], |own| [own[LATE].max(late), own[EARLY].min(early)]));
            }
        }
        Ok(worst.unwrap_or_default())
    }

    /// Each input or output bit with its delays. One that has none is timed as if it had 0, against no clock.
    fn terminals(&self, is_input: bool) -> Result<Vec<(Node, Vec<PortDelay>)>, Fault> {
        let mut all = self.port_delays(is_input)?;
        let buses = self.subject.buses.iter().enumerate().filter(|(_, bus)| bus.faces(is_input));
        let ports = buses.flat_map(|(bus, own)| (0..own.width.unwrap_or(0)).map(move |bit| Node::Port(bus, bit)));
        let unclocked = || vec![PortDelay { edge: None, latency: 0.0, times: [Some(0.0); 2] }];
        let mut delays = |port| all.remove(&port).filter(|own| edges(own).next().is_some()).unwrap_or_else(unclocked);
        Ok(ports.map(|port| (port, delays(port))).collect())
    }

    /// The required time after the launching edge, with no output delay taken off.
    fn required(&self, cycles: &Cycles, rule: Rule, launch: Option<Edge>, delay: &PortDelay) -> Result<f64, Fault> {
        Ok(match (rule, delay.edge) {
            (Rule::MaxDelay(time, true), _) => time - launch.map_or(0.0, |edge| cycles.time(edge)),
            (Rule::MaxDelay(time, false), _) => time,
            (Rule::Cycles(count, of_launch), Some(capture)) if !self.settings.are_apart(launch, capture) => {
                let clock = Scope::Clock(capture.clock);
                let scopes = [launch.map_or(clock, |launch| Scope::Between(launch, capture)), clock];
                let uncertainty = self.settings.get(Quantity::Uncertainty, &scopes, [LATE, 0])?.unwrap_or(0.0);
                cycles.span(launch, capture, (count, of_launch)) + delay.latency - uncertainty
            }
            _ => f64::INFINITY,
        })
    }

    /// The times count from the least offset of a clock among `operands`, as the arrivals do; those of a
    /// group with no clock count from 0. There is none where the file requires no time.
    pub fn launch_groups(&self, operands: &[usize]) -> Result<Vec<LaunchGroup>, Fault> {
        let exceptions = &self.exceptions;
        if exceptions.is_empty() && self.output_delays.values().flatten().all(|delay| delay.place().is_none()) {
            return Ok(Vec::new());
        }
        let (inputs, outputs, origin) = (self.terminals(true)?, self.terminals(false)?, self.origin(operands)?);
        let (waveforms, mut groups) = (self.waveforms(), BTreeMap::<(Option<Edge>, States), BTreeMap<_, f64>>::new());
        let cycles = Cycles::new(&waveforms);
        let start = |launch: Option<Edge>| launch.map_or(0.0, |edge| cycles.time(edge) - origin);
        for (port, delays) in &inputs {
            for (edge, time, delay) in edges(delays) {
                let group = groups.entry((delay.edge, exceptions.start(&[*port], edge, delay.edge))).or_default();
                group.insert((*port, edge), rounded(start(delay.edge) + delay.latency + time));
            }
        }
        let ends: usize = outputs.iter().map(|(_, delays)| delays.len()).sum();
        if ends.saturating_mul(groups.len()).saturating_mul(exceptions.all.len() + 1) > MAX_PAIRS {
            return Err(Fault::new("has too many clocks and exceptions on the same ports"));
        }
        let mut all = Vec::new();
        for ((launch, states), starts) in groups {
            let mut deadlines = vec![[f64::INFINITY; 2]; outputs.len()];
            for (earliest, (port, delays)) in deadlines.iter_mut().zip(&outputs) {
                for (edge, margin, delay) in edges(delays) {
                    let passed = exceptions.pass(&states, &[*port], edge);
                    let rule = exceptions.rule(passed.as_ref().unwrap_or(&states), &[*port], edge, delay.edge);
                    let time = start(launch) + self.required(&cycles, rule, launch, delay)? - margin;
                    earliest[edge] = earliest[edge].min(rounded(time));
                }
            }
            all.push(LaunchGroup { starts, deadlines });
        }
        Ok(all)
    }
}
