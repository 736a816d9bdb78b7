//! When each output is needed, as a timer's setup check has it.

use std::collections::{BTreeMap, BTreeSet};

use super::Constraints;
use super::clocks::{Edge, End};
use super::exceptions::{Ends, Exception, Rule};
use super::times::{Delay, rounded};
use crate::base::text::Fault;
use crate::tcl::Place;

/// The pairs of an output bit and an exception or a clock that are gone through.
const MAX_PAIRS: usize = 1 << 28;

/// The input bits that start on one edge, or on none.
struct Launch {
    edge: Option<Edge>,
    /// The exceptions that start at any of them, each with whether it starts at all.
    exceptions: Vec<(usize, bool)>,
}

pub(super) fn has_clock(ends: &Ends, edge: Option<Edge>) -> bool {
    edge.is_some_and(|edge| ends.clocks.contains(&edge.clock))
}

/// The least time from an edge at `launch` to a later one at `capture`, as both repeat.
fn least_gap(launch: f64, capture: f64, periods: [f64; 2]) -> f64 {
    const PER_NS: f64 = 1e6;
    let [mut x, mut y] = periods.map(|period| (period * PER_NS).round() as i64);
    while y != 0 {
        (x, y) = (y, x % y);
    }
    let gap = (((capture - launch) * PER_NS).round() as i64).checked_rem_euclid(x).unwrap_or(0);
    (if gap == 0 { x } else { gap }) as f64 / PER_NS
}

impl Constraints<'_> {
    /// From a launching edge to the capturing one so many cycles on, of the launching clock or else of the other.
    pub(super) fn span(
        &self,
        launch: Option<Edge>,
        capture: Edge,
        (cycles, from_start): (f64, bool),
        user: Place,
    ) -> Result<f64, Fault> {
        let (clocks, context) = (&self.timer.clocks, &self.context);
        let period = |edge: Edge| clocks.waveform(edge.clock, user, context).map(|waveform| waveform.period);
        let periods = [period(launch.unwrap_or(capture))?, period(capture)?];
        let start = launch.map_or(Ok(0.0), |edge| clocks.time(edge, user, context))?;
        Ok(least_gap(start, clocks.time(capture, user, context)?, periods)
            + (cycles - 1.0) * periods[usize::from(!from_start)])
    }

    fn launches(&self, inputs: &[usize]) -> Vec<Launch> {
        let mut starts: BTreeMap<Option<Edge>, BTreeSet<(usize, usize)>> = BTreeMap::new();
        for &bus in inputs {
            for (bit, delays) in self.timer.delays[bus].iter().enumerate() {
                for delay in delays.iter().filter(|delay| delay.place().is_some()) {
                    starts.entry(delay.reference.edge).or_default().insert((bus, bit));
                }
            }
        }
        if starts.is_empty() {
            let bits = |&bus: &usize| (0..self.timer.ports.bus(bus).width.unwrap_or(0)).map(move |bit| (bus, bit));
            starts.insert(None, inputs.iter().flat_map(bits).collect());
        }
        let launch = |(edge, bits): (Option<Edge>, BTreeSet<(usize, usize)>)| {
            let reach = |(index, exception): (usize, &Exception)| match &exception.from {
                Some(from) if !has_clock(from, edge) => {
                    (!from.bits.is_disjoint(&bits)).then(|| (index, from.bits.is_superset(&bits)))
                }
                _ => Some((index, true)),
            };
            Launch { edge, exceptions: self.timer.exceptions.iter().enumerate().filter_map(reach).collect() }
        };
        starts.into_iter().map(launch).collect()
    }

    /// On the timer's own clock. The exceptions that hold for only some of these paths go to `partial`.
    fn deadline(
        &self,
        launch: &Launch,
        bit: (usize, usize),
        delay: Option<&Delay>,
        partial: &mut BTreeSet<usize>,
    ) -> Result<f64, Fault> {
        let (clocks, context) = (&self.timer.clocks, &self.context);
        let (capture, user) =
            (delay.and_then(|delay| delay.reference.edge), delay.and_then(Delay::place).unwrap_or_default());
        let (mut strongest, mut bound) = (Rule::Cycles(1.0, false), f64::INFINITY);
        for &(index, is_whole) in &launch.exceptions {
            let exception = &self.timer.exceptions[index];
            if exception.to.as_ref().is_some_and(|to| !to.bits.contains(&bit) && !has_clock(to, capture)) {
                continue;
            }
            let rule = *exception.rule.get(context)?;
            if !is_whole || exception.is_partial {
                partial.insert(index);
                bound = if let Rule::MaxDelay(time) = rule { bound.min(time) } else { bound };
            } else if std::mem::discriminant(&rule) == std::mem::discriminant(&strongest) || rule > strongest {
                strongest = rule;
            }
        }
        let start = launch.edge.map_or(Ok(0.0), |edge| clocks.time(edge, user, context))?;
        let mut margin = f64::NEG_INFINITY;
        for time in delay.iter().flat_map(|delay| delay.times.iter().flatten()) {
            margin = margin.max(*time.get(context)?);
        }
        let mut end = if delay.is_some() { -margin } else { 0.0 };
        if let Some((edge, delay)) = capture.zip(delay).filter(|_| !matches!(strongest, Rule::MaxDelay(_))) {
            end += clocks.latency(edge, End::Capture, delay.reference.latencies, context)?;
            end -= clocks.uncertainty(launch.edge.map(|edge| edge.clock), edge.clock, context)?;
        }
        let span = match (strongest, capture) {
            (Rule::MaxDelay(time), _) => time,
            (Rule::False, _) => return Ok(f64::INFINITY),
            (_, None) => f64::INFINITY,
            (Rule::Cycles(cycles, from_start), Some(edge)) => {
                self.span(launch.edge, edge, (cycles, from_start), user)?
            }
        };
        Ok(start + span.min(bound) + end)
    }

    /// The deadline of each output bit in ns, on the clock of the arrival times; infinite where it has none.
    pub fn deadlines(&mut self, operands: &[usize]) -> Result<Vec<f64>, Fault> {
        let buses = self.timer.subject.buses;
        let (inputs, outputs): (Vec<usize>, Vec<usize>) = (0..buses.len()).partition(|&bus| buses[bus].is_input);
        let bits = || outputs.iter().flat_map(|&bus| (0..buses[bus].width.unwrap_or(0)).map(move |bit| (bus, bit)));
        let delays = |(bus, bit): (usize, usize)| {
            self.timer.delays[bus].get(bit).into_iter().flatten().filter(|delay| delay.place().is_some())
        };
        let ends: usize = bits().map(|bit| 1 + delays(bit).count()).sum::<usize>()
            + self.timer.delays.iter().map(Vec::len).sum::<usize>();
        if ends
            .saturating_mul(self.references(inputs.iter().copied()).len() + 1)
            .saturating_mul(self.timer.exceptions.len() + 1)
            > MAX_PAIRS
        {
            return Err(Fault::new("has too many clocks and exceptions on the same ports"));
        }
        let (launches, mut partial, mut deadlines) = (self.launches(&inputs), BTreeSet::new(), Vec::new());
        for bit in bits() {
            let mut earliest = f64::INFINITY;
            for delay in delays(bit).map(Some).chain(delays(bit).next().is_none().then_some(None)) {
                for launch in &launches {
                    earliest = earliest.min(self.deadline(launch, bit, delay, &mut partial)?);
                }
            }
            deadlines.push(earliest);
        }
        let origin = if deadlines.iter().any(|time| time.is_finite()) { self.origin(operands)? } else { 0.0 };
        for exception in partial.into_iter().map(|index| &self.timer.exceptions[index]) {
            let place: Place = exception.rule.place;
            let warning = format!(
                "{} holds for only some paths to an output, so that takes the earliest deadline of all",
                exception.command
            );
            self.context.warn_at(place, &warning);
        }
        Ok(deadlines.into_iter().map(|time| rounded(time - origin)).collect())
    }
}
