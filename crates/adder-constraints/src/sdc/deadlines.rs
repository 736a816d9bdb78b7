//! When each output of a circuit is needed, as a timer's setup check has it.

use std::collections::BTreeMap;

use adder_base::Fault;

use super::Constraints;
use super::clock_network::number;
use super::clocks::{EARLY, Edge, LATE, Waveform};
use super::cycles::Cycles;
use super::exceptions::Rule;
use super::inside::Node;
use super::states::{Exceptions, States};
use super::times::{Delay, rounded};

/// The pairs of an output bit and a group or an exception that are gone through.
const MAX_PAIRS: usize = 1 << 26;

/// The input edges whose paths to each output have the same deadline.
#[derive(Clone, Debug, PartialEq)]
pub struct LaunchGroup {
    /// A bus, a bit and an edge, with the time that the file gives it.
    pub starts: BTreeMap<(usize, usize, usize), f64>,
    /// For each output bit and each edge.
    pub deadlines: Vec<[f64; 2]>,
}

impl Constraints<'_> {
    /// Those that `delays` are against have to be known. Any other is never looked at.
    pub(super) fn waveforms<'d>(&self, delays: impl Iterator<Item = &'d Delay>) -> Result<Vec<Waveform>, Fault> {
        let clocks = &self.timer.clocks;
        for (edge, user) in delays.filter_map(|delay| delay.reference.edge.zip(delay.place())) {
            clocks.waveform(edge.clock, user, &self.context)?;
        }
        let known = |clock: usize| clocks.waveform(clock, Default::default(), &self.context);
        Ok((0..clocks.all.len())
            .map(|clock| known(clock).unwrap_or(Waveform { period: 0.0, edges: [0.0; 2] }))
            .collect())
    }

    /// Of the rising edge that a pipeline's registers get, in each corner: the worst of any clock.
    pub fn clock_transition(&self) -> Result<[f64; 2], Fault> {
        let of = |corner: usize| -> Result<Vec<f64>, Fault> {
            let stated = self
                .timer
                .clocks
                .all
                .iter()
                .map(|own| &own.transitions)
                .filter(|own| own.iter().any(|own| own[0].is_some()));
            stated.map(|own| number(&own[corner][0], &self.context)).collect()
        };
        let (late, early) = (of(LATE)?.into_iter().reduce(f64::max), of(EARLY)?.into_iter().reduce(f64::min));
        Ok([late, early].map(Option::unwrap_or_default))
    }

    /// After the launching edge, and with no output delay taken off.
    fn deadline(&self, cycles: &Cycles, rule: Rule, launch: Option<Edge>, delay: Option<&Delay>) -> Result<f64, Fault> {
        let (clocks, context) = (&self.timer.clocks, &self.context);
        let capture = delay.and_then(|delay| Some((delay.reference.edge?, delay.reference.latencies)));
        Ok(match (rule, capture) {
            (Rule::MaxDelay(time, true), _) => time - launch.map_or(0.0, |edge| cycles.time(edge)),
            (Rule::MaxDelay(time, false), _) => time,
            (Rule::Cycles(count, of_launch), Some((edge, counts)))
                if launch.is_none_or(|launch| !clocks.network.are_apart(launch.clock, edge.clock)) =>
            {
                let between = launch.and_then(|launch| clocks.network.between.get(&(launch, edge))).cloned();
                let uncertainty = number(&between.or(clocks.all[edge.clock].uncertainty.clone()), context)?;
                cycles.span(launch, edge, (count, of_launch)) + clocks.latency(edge, EARLY, counts, context)?
                    - uncertainty
            }
            _ => f64::INFINITY,
        })
    }

    /// The times count from the least offset of a clock among `operands`, as the arrivals do; those of a
    /// group with no clock count from 0. There is none where the file sets no deadline.
    pub fn launch_groups(&self, operands: &[usize]) -> Result<Vec<LaunchGroup>, Fault> {
        let (timer, context) = (&self.timer, &self.context);
        let bits = |is_input: bool| {
            let buses = timer.subject.buses.iter().enumerate().filter(move |(_, bus)| bus.faces(is_input));
            buses.flat_map(|(bus, own)| (0..own.width.unwrap_or(0)).map(move |bit| (bus, bit)))
        };
        let of = |is_input: bool, (bus, bit): (usize, usize)| {
            let all = if is_input { &timer.delays } else { &timer.output_delays };
            let own: Vec<_> =
                all[bus].get(bit).into_iter().flatten().filter(|own| own.place().is_some()).map(Some).collect();
            if own.is_empty() { vec![None] } else { own }
        };
        let exceptions = Exceptions::new(&timer.exceptions, context)?;
        if exceptions.is_empty() && bits(false).all(|bit| of(false, bit)[0].is_none()) {
            return Ok(Vec::new());
        }
        let delays = [true, false].into_iter().flat_map(|way| bits(way).flat_map(move |bit| of(way, bit)));
        let (waveforms, origin) = (self.waveforms(delays.flatten())?, self.origin(operands)?);
        let (cycles, mut groups) =
            (Cycles::new(&waveforms), BTreeMap::<(Option<Edge>, States), BTreeMap<_, f64>>::new());
        for (bus, bit) in bits(true) {
            for (delay, edge) in of(true, (bus, bit)).into_iter().flat_map(|delay| [(delay, 0), (delay, 1)]) {
                let launch = delay.and_then(|delay| delay.reference.edge);
                let time = match delay.map(|delay| (delay.reference, &delay.times[edge])) {
                    Some((reference, Some(time))) => time.get(context)? + self.offset(reference, time.place)?,
                    Some((_, None)) => continue,
                    None => 0.0,
                };
                let states = exceptions.start(&[Node::Port(bus, bit)], edge, launch);
                let own = groups.entry((launch, states)).or_default().entry((bus, bit, edge)).or_insert(f64::MIN);
                *own = own.max(rounded(time - launch.map_or(0.0, |_| origin)));
            }
        }
        let ends: usize = bits(false).map(|bit| of(false, bit).len()).sum();
        if ends.saturating_mul(groups.len()).saturating_mul(timer.exceptions.len() + 1) > MAX_PAIRS {
            return Err(Fault::new("has too many clocks and exceptions on the same ports"));
        }
        let mut all = Vec::new();
        for ((launch, states), starts) in groups {
            let mut deadlines = vec![[f64::INFINITY; 2]; bits(false).count()];
            for (earliest, (bus, bit)) in deadlines.iter_mut().zip(bits(false)) {
                for (delay, edge) in of(false, (bus, bit)).into_iter().flat_map(|delay| [(delay, 0), (delay, 1)]) {
                    let Some(margin) = delay.map_or(Ok(Some(0.0)), |own| {
                        own.times[edge].as_ref().map(|time| time.get(context).copied()).transpose()
                    })?
                    else {
                        continue;
                    };
                    let (node, capture) = ([Node::Port(bus, bit)], delay.and_then(|delay| delay.reference.edge));
                    let passed = exceptions.pass(&states, &node, edge);
                    let rule = exceptions.rule(passed.as_ref().unwrap_or(&states), &node, edge, capture);
                    let start = launch.map_or(0.0, |edge| cycles.time(edge) - origin);
                    let time = start + self.deadline(&cycles, rule, launch, delay)? - margin;
                    earliest[edge] = earliest[edge].min(rounded(time));
                }
            }
            all.push(LaunchGroup { starts, deadlines });
        }
        Ok(all)
    }
}
