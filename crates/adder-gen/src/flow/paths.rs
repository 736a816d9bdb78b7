//! `algorithm = and_or`: restructures the chains of a plan that no prefix graph has on time.

use adder_base::{Error, MAX_PATH_INPUTS, MAX_PATH_WIDTH, Result, SPARE_INPUTS, message, setting};

use super::built::Built;
use super::plan::{Plan, lateness};
use super::spec::Spec;
use crate::carry::{Aim, Algorithm, Price, Problem, Work, and_or, input_deadlines};
use crate::datapath::Recipe;
use crate::timing::{RELAXED, Ticks};

/// Refuses the adders of a datapath that are past the limits, before any search.
pub(super) fn check_size(spec: &Spec) -> Result<()> {
    let plan = Plan::new(spec, None, &Recipe::default(), &spec.arrival_ticks());
    let complaint = match plan.map(|plan| (plan.widest_chain, plan.all_chains)) {
        Some((widest, _)) if widest > MAX_PATH_WIDTH + SPARE_INPUTS => {
            format!("takes adders of up to {MAX_PATH_WIDTH} bits, but one here has {widest} carries")
        }
        Some((_, all)) if all > MAX_PATH_INPUTS => {
            format!("takes adders of {MAX_PATH_INPUTS} bits in all, but these have {all} carries")
        }
        _ => return Ok(()),
    };
    Err(Error::usage(message!("{} {complaint}", setting("algorithm", Algorithm::AndOr))).on("algorithm"))
}

impl Plan<'_> {
    /// The smallest circuit found that meets the deadlines, or the fastest. `None` where paths end no sooner than prefix graphs.
    pub(super) fn restructured(&self) -> Result<Option<Built>> {
        if self.widest_chain > MAX_PATH_WIDTH + SPARE_INPUTS {
            return Ok(None);
        }
        let times = self.forwards(|_, problem| earliest(&problem));
        let end = self.end(&times);
        // Under load, times in whole gates tell too little.
        let (required, work) = match self.last_deadline().filter(|_| self.spec.ignores_load()) {
            Some(last) => (self.ending_at(last), if last < end { Work::Glance } else { self.work() }),
            None if self.spec.ignores_load() && end >= self.least_end() => return Ok(None),
            None => (self.ending_at(end), self.work()),
        };
        let (mut graphs, mut paths) = (Vec::new(), Vec::new());
        self.backwards(&required, |chain, deadlines| {
            let problem = self.posed(chain, &times, deadlines, Work::Glance);
            let late = |times: Vec<Ticks>| lateness(times.into_iter(), &problem.deadlines).max(0);
            let prefix_late = late(Algorithm::Auto.earliest(&problem));
            // A prefix graph that is late by as little as it can be is where the search starts.
            let nearest = Problem { aim: Aim::Speed { earliest_end: 0, price: Price::Modest }, ..problem.clone() };
            let graph = Algorithm::Auto.graph(&nearest, work);
            let gains = prefix_late > 0 && (problem.folds.dense || late(and_or::earliest(&problem)) < prefix_late);
            let own = gains.then(|| and_or::restructure(&problem, &graph, work));
            let needs =
                own.as_ref().map_or_else(|| input_deadlines(&problem, &graph), |own| own.input_deadlines(&problem));
            graphs.insert(0, graph);
            paths.insert(0, own);
            needs
        });
        self.finish_with(graphs, paths).map(Some)
    }
}

/// Paths count a constant as a leaf, so with many of those a prefix graph may be the faster.
fn earliest(problem: &Problem) -> Vec<Ticks> {
    let last = |times: &Vec<Ticks>| {
        let read = times.iter().zip(&problem.deadlines).filter(|&(_, &deadline)| deadline != RELAXED);
        read.fold((0, 0), |(last, sum), (&time, _)| (time.max(last), sum + time))
    };
    std::cmp::min_by_key(Algorithm::Auto.earliest(problem), and_or::earliest(problem), last)
}
