//! The edges of clocks, and which edge of one captures what an edge of another has launched.

use std::cell::RefCell;
use std::collections::BTreeMap;

/// Edges that are this close, for their time, are one. OpenSTA counts in single precision.
const CLOSE: f64 = 1e-6;
/// The cycles of the capturing clock that OpenSTA goes through: where that is the slower one, and else at least.
const MAX_CYCLES: [f64; 2] = [100.0, 1000.0];
/// Past any ratio of two real clocks.
const MAX_RATIO: f64 = 1e5;

/// In ns.
#[derive(Clone, Copy, Debug, Default)]
pub struct Waveform {
    pub period: f64,
    /// When it rises and when it falls.
    pub edges: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub clock: usize,
    pub falls: bool,
}

/// Drops the error of floating point, so that 3 times 0.2 ns is no more than 60 gates of 0.01.
pub(super) fn rounded(ns: f64) -> f64 {
    const PER_NS: f64 = 1e9;
    (ns * PER_NS).round() / PER_NS + 0.0
}

/// The waveforms of all clocks, and the gaps between their edges as far as they were asked for.
pub struct Cycles<'a> {
    waveforms: &'a [Waveform],
    gaps: RefCell<BTreeMap<(Edge, Edge), f64>>,
}

/// The least time from an edge at `launch` to a later one at `capture`, as both repeat.
fn least_gap(launch: f64, capture: f64, [source, target]: [f64; 2]) -> f64 {
    let cycles = if target > source { MAX_CYCLES[0] } else { (source / target).clamp(MAX_CYCLES[1], MAX_RATIO) };
    let behind = |time: f64| {
        let (rest, close) = (time.rem_euclid(source), CLOSE * time.abs().max(source));
        if rest < close || rest > source - close { source } else { rest }
    };
    let apart =
        (0..=cycles as u32).map(f64::from).take_while(|&cycle| cycle == 0.0 || behind(cycle * target) != source);
    apart.map(|cycle| behind(capture + cycle * target - launch)).fold(source, f64::min)
}

impl<'a> Cycles<'a> {
    pub fn new(waveforms: &'a [Waveform]) -> Self {
        Self { waveforms, gaps: RefCell::default() }
    }

    pub fn period(&self, edge: Edge) -> f64 {
        self.waveforms[edge.clock].period
    }

    pub fn time(&self, edge: Edge) -> f64 {
        self.waveforms[edge.clock].edges[usize::from(edge.falls)]
    }

    /// From an edge to the next one of its clock.
    pub fn pulse(&self, edge: Edge) -> f64 {
        let Waveform { period, edges: [rise, fall] } = self.waveforms[edge.clock];
        if edge.falls { period - (fall - rise) } else { fall - rise }
    }

    /// To the capturing edge so many cycles on, of the launching clock or else of the other. With no clock, a path starts at 0
    /// and is captured in the second cycle.
    pub fn span(&self, launch: Option<Edge>, capture: Edge, (cycles, of_launch): (f64, bool)) -> f64 {
        let (time, period) = (self.time(capture), self.period(capture));
        let gap = launch.map_or(time + period, |launch| {
            let least = || least_gap(self.time(launch), time, [self.period(launch), period]);
            *self.gaps.borrow_mut().entry((launch, capture)).or_insert_with(least)
        });
        gap + (cycles - 1.0) * self.period(launch.filter(|_| of_launch).unwrap_or(capture))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clocks_whose_periods_no_decimal_holds_still_meet() {
        let third = 2.0 / 3.0;
        for (launch, capture, periods, gap) in [
            (0.0, 0.0, [2.0, third], third),
            (0.0, 0.0, [third, 2.0], third),
            (0.0, 0.0, [1.5, 1.4], 0.1),
            (0.5, 0.0, [1.0, 1.0], 0.5),
            (0.0, 1.0, [10.0, 4.0], 1.0),
        ] {
            assert!((least_gap(launch, capture, periods) - gap).abs() < 1e-9, "{periods:?}");
        }
    }
}
