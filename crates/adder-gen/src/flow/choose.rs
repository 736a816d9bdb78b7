//! Picks the combinational circuit for a spec, and holds it to its deadlines.
//!
//! Whatever else the same limits could give is among the candidates: the named algorithms, the
//! lower efforts, and the circuit for no deadline.

use adder_base::{Effort, Result, message, setting, try_cheapest};

use super::built::{Attempt, Built};
use super::goal::Goal;
use super::plan::Plan;
use super::spec::Spec;
use super::sweep::Sweeps;
use super::tuning::FLOW;
use crate::carry::{Algorithm, Work};

pub(super) fn combinational(spec: &Spec, sweeps: &mut Sweeps) -> Attempt {
    let Some(goal) = Goal::of(spec) else { return fastest(spec).map(Ok) };
    let nearest = |spec: Spec| nearest(&Goal { spec: &spec, ..goal.clone() }, sweeps);
    let mut best = goal.best(efforts(spec).map(nearest))?;
    if goal.is_missed_by(&best) && spec.tries_paths() {
        let mut rivals = Vec::from_iter(Plan::best(spec, Some(&goal.deadlines))?.restructured()?);
        if !(spec.is_adder && spec.ignores_load()) && rivals.iter().all(|rival| goal.is_missed_by(rival)) {
            rivals.push(fastest(spec)?);
        }
        best = goal.best([best].into_iter().chain(rivals).map(Ok))?;
    }
    let kind = match spec.algorithm {
        Algorithm::Auto if spec.is_adder && spec.ignores_load() && !spec.tries_paths() => "the least possible".into(),
        Algorithm::Auto => "the least found".into(),
        named => message!("that of {}", setting("algorithm", named)),
    };
    Ok(best.held(spec, kind))
}

/// The circuit that the same options give with no deadline.
pub(super) fn fastest(spec: &Spec) -> Result<Built> {
    let at_effort = |own: Spec| {
        let plan = Plan::best(&own, None)?;
        let paths = spec.tries_paths().then(|| plan.restructured().transpose()).flatten();
        try_cheapest([plan.fastest_circuit()].into_iter().chain(paths), Built::delay)
    };
    try_cheapest(efforts(spec).map(at_effort), Built::speed)
}

/// `spec` at its own effort, and then at the lower ones.
fn efforts(spec: &Spec) -> impl Iterator<Item = Spec> {
    let is_small = spec.function.size() <= FLOW.max_bits_for_low_effort_too;
    let all: &[Effort] = match () {
        () if spec.is_adder && spec.algorithm != Algorithm::Auto => &[Effort::Low],
        () => spec.effort.of([
            &[Effort::Low],
            &[Effort::Normal, Effort::Low][..1 + usize::from(is_small)],
            &[Effort::High, Effort::Normal, Effort::Low],
        ]),
    };
    all.iter().map(|&effort| Spec { effort, ..spec.clone() })
}

/// The smallest circuit found at one effort that is on time, or else the least late.
pub(super) fn nearest(goal: &Goal, sweeps: &mut Sweeps) -> Result<Built> {
    let spec = goal.spec;
    let best = match spec.algorithm {
        Algorithm::Auto if spec.ignores_load() => by_exact_times(goal)?,
        Algorithm::Auto => sweeps.nearest(goal)?,
        _ => goal.named()?,
    };
    goal.with_second_look(best)
}

fn by_exact_times(goal: &Goal) -> Result<Built> {
    let (spec, plan, mut candidates) = (goal.spec, goal.plan()?, Vec::new());
    if Some(plan.least_end()) > plan.last_deadline() {
        // A glance is just as fast, so an impossible deadline is refused at once.
        let quick = plan.finish(plan.smallest(&goal.deadlines, Work::Glance, None))?;
        let free = || Plan::best(spec, None)?.fastest_circuit();
        match goal.is_missed_by(&quick) {
            false => candidates.push(Ok(quick)),
            true if spec.is_adder => return Ok(quick),
            true if spec.deadlines.required.is_some() => return goal.best([Ok(quick), free()]),
            true => return free(),
        }
    }
    candidates.push(plan.finish(plan.smallest(&goal.deadlines, plan.work(), None)));
    goal.best(candidates.into_iter().chain(plan.rivals(goal.end())))
}
