//! A netlist with what the full timer says of it.

use adder_base::search::least_real;
use adder_cells::{TimingGraph, rounded};

use super::checks::{Need, Timing};
use super::timer::{TIMING, Timer};
use crate::frame::{Assembly, Stage};

pub struct Analysis<'a> {
    pub assembly: Assembly<'a>,
    /// At the periods that are asked for, or else at the least.
    pub timing: Timing,
    /// The least that the periods can be multiplied by.
    pub scale: f64,
    pub violations: Vec<String>,
    /// A latch on several clocks. OpenSTA lets data through it on one alone, which it picks by chance.
    pub shared_latch: Option<String>,
}

/// The least at which these needs are met.
fn least_scale(timing: &Timing) -> f64 {
    let scalable = timing.needs.iter().filter(|need| need.allowance.span > 0.0);
    scalable.map(|need| (need.time - need.allowance.fixed) / need.allowance.span).fold(0.0, f64::max)
}

/// What a latch borrows rests on the period, and so do the needs behind it. `None` where no period is enough.
fn least_scale_with_latches(timer: &Timer) -> Option<f64> {
    let (is_enough, first) = (|scale: f64| least_scale(&timer.at(scale)) <= scale, least_scale(&timer.at(0.0)));
    let enough = (0..TIMING.doublings).map(|times| first * f64::from(1 << times)).find(|&scale| is_enough(scale))?;
    Some(least_real(0.0, enough, TIMING.halvings, is_enough))
}

impl<'a> Analysis<'a> {
    /// Placed, if the design is built for that.
    pub fn new(stage: &Stage, mut assembly: Assembly<'a>) -> Self {
        if stage.catalog.has_wires() {
            let time = |graph: &TimingGraph<'a>| {
                let own = Self::as_it_is(stage, Assembly { graph: graph.clone(), ..assembly.clone() });
                stage.scale.map_or(own.scale, |scale| own.lateness(scale))
            };
            assembly.graph = stage.catalog.placed(assembly.graph.clone(), time);
        }
        Self::as_it_is(stage, assembly)
    }

    /// The same with the library's wire load, if it is placed.
    pub fn before_layout(&self, stage: &Stage) -> Option<Self> {
        let graph = self.assembly.graph.layout.as_ref().map(|_| self.assembly.graph.unplaced())?;
        Some(Self::as_it_is(stage, Assembly { graph, ..self.assembly.clone() }))
    }

    fn as_it_is(stage: &Stage, assembly: Assembly<'a>) -> Self {
        let timer = Timer::new(stage, &assembly);
        let (mut timing, pulses, mut violations) =
            (timer.at(stage.scale.unwrap_or(1.0)), timer.pulse_limit(), timer.violations());
        let with_latches = timer.has_latches().then(|| least_scale_with_latches(&timer)).flatten();
        let for_paths = with_latches.unwrap_or_else(|| least_scale(&timing));
        let scale = pulses.as_ref().map_or(for_paths, |own| own.0.max(for_paths));
        if timer.has_latches() && stage.scale.is_none() {
            timing = timer.at(scale);
        }
        violations.extend(pulses.filter(|own| stage.scale.is_some_and(|scale| scale < own.0)).map(|own| own.1));
        let shared_latch = timer.shared_latch();
        Self { assembly, timing, scale, violations, shared_latch }
    }

    pub fn area(&self) -> f64 {
        self.assembly.graph.area()
    }

    /// By how much the worst path is late, and that path.
    pub fn worst(&self, scale: f64) -> Option<(f64, &Need)> {
        let each = self.timing.needs.iter().map(|need| (need.time - need.allowance.at(scale), need));
        each.max_by(|x, y| x.0.total_cmp(&y.0))
    }

    pub fn lateness(&self, scale: f64) -> f64 {
        self.worst(scale).map_or(0.0, |worst| worst.0)
    }

    /// The lower the better.
    pub fn rank(&self, stage: &Stage) -> (f64, usize, f64) {
        let time = stage.scale.map_or(self.scale, |scale| self.lateness(scale).max(0.0));
        (rounded(time), self.violations.len(), self.area())
    }
}
