//! Picks the combinational circuit for a spec, and holds it to its deadlines.
//!
//! Whatever else the same limits could give is among the candidates: the named algorithms, the
//! lower efforts, and the circuit for no deadline.

use adder_base::{Effort, Result};

use super::built::Built;
use super::goal::Goal;
use super::ladder::Ladders;
use super::plan::Plan;
use super::spec::Spec;
use crate::carry::{Algorithm, Price, Work};
use crate::timing::{Model, Ticks};

/// As the limits of a datapath count: about a 128-bit adder, or a product of 24 x 24. A lower effort
/// takes a good part of the time of the default one, and on a larger circuit stays far behind it.
const MAX_BITS_FOR_LOW_EFFORT_TOO: usize = 640;

pub(super) fn combinational(spec: &Spec, ladders: &mut Ladders) -> Result<Built> {
    let Some(goal) = Goal::of(spec) else { return fastest(spec) };
    let nearest = |spec: Spec| nearest(&Goal { spec: &spec, ..goal.clone() }, ladders);
    let mut best = goal.best(efforts(spec).map(nearest))?;
    if goal.is_missed_by(&best) && spec.tries_paths() {
        let mut rivals = Vec::from_iter(Plan::best(spec, Some(&goal.deadlines))?.restructured()?);
        if !(spec.is_adder && spec.ignores_load()) && rivals.iter().all(|rival| goal.is_missed_by(rival)) {
            rivals.push(fastest(spec)?);
        }
        best = goal.best([best].into_iter().chain(rivals).map(Ok))?;
    }
    best.held(
        spec,
        &match spec.algorithm {
            Algorithm::Auto if spec.is_adder && spec.ignores_load() && !spec.tries_paths() => {
                "the least possible".into()
            }
            Algorithm::Auto => "the least found".into(),
            named => format!("that of `algorithm = {named}`"),
        },
    )
}

/// The circuit that the same options give with no deadline.
pub(super) fn fastest(spec: &Spec) -> Result<Built> {
    let mut best: Option<Built> = None;
    for own in efforts(spec) {
        let plan = Plan::best(&own, None)?;
        let mut circuit = fastest_of(&plan)?;
        if let Some(paths) = spec.tries_paths().then(|| plan.restructured()).transpose()?.flatten() {
            circuit = std::cmp::min_by_key(circuit, paths, |own| own.delay() as u64);
        }
        best = best.into_iter().chain([circuit]).min_by_key(|circuit| (circuit.delay() as u64, circuit.size()));
    }
    Ok(best.expect("there is an effort"))
}

/// `spec` at its own effort, and then at the lower ones.
fn efforts(spec: &Spec) -> impl Iterator<Item = Spec> {
    let is_small = spec.function.size() <= MAX_BITS_FOR_LOW_EFFORT_TOO;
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

/// At the plan's own effort, and with prefix graphs.
pub(super) fn fastest_of(plan: &Plan) -> Result<Built> {
    let spec = plan.spec;
    if spec.algorithm != Algorithm::Auto {
        return plan.finish(plan.named(spec.algorithm));
    }
    let (graphs, work) = (plan.fastest(Price::Modest), plan.work());
    let known = (graphs.len() > 1 && !spec.ignores_load()).then(|| graphs.clone());
    let (mut best, rank) = (plan.finish(graphs)?, |circuit: &Built| (circuit.delay() as u64, circuit.size()));
    if let Some(known) = &known {
        // Each chain has hurried, though some have time.
        let relaxed = plan.smallest(&plan.ending_at(plan.end(&plan.times_with(known))), work, Some(known));
        best = std::cmp::min_by_key(best, plan.finish(relaxed)?, rank);
    }
    for rival in plan.rivals(best.delay() as Ticks * plan.costs.unit) {
        let rival = rival?;
        // Under load, the last of the speed is not worth its gates.
        if rank(&rival) < rank(&best) && (spec.model != Model::Loaded || rival.size() <= best.size()) {
            best = rival;
        }
    }
    // The search counts on repeaters alone, so another graph may gain more from copied gates.
    while spec.model == Model::Gates && spec.max_fanout.is_some() && best.delay() as Ticks > plan.least_end() {
        let circuit = plan.finish(plan.smallest(&plan.ending_at(best.delay() as Ticks - 1), work, known.as_ref()))?;
        if circuit.delay() >= best.delay() {
            break;
        }
        best = circuit;
    }
    Ok(best)
}

/// The smallest circuit found at one effort that is on time, or else the least late.
pub(super) fn nearest(goal: &Goal, ladders: &mut Ladders) -> Result<Built> {
    let spec = goal.spec;
    let best = match spec.algorithm {
        Algorithm::Auto if spec.ignores_load() => by_exact_times(goal)?,
        Algorithm::Auto => ladders.nearest(goal)?,
        _ => named(goal)?,
    };
    goal.with_second_look(best)
}

fn named(goal: &Goal) -> Result<Built> {
    let (spec, plan) = (goal.spec, goal.plan()?);
    let circuit = fastest_of(&plan)?;
    // Deadlines shape the heaps and the repeater trees, and not always for the better.
    let is_shaped = spec.max_fanout.is_some() || !spec.is_adder;
    let free = (is_shaped && goal.is_missed_by(&circuit)).then(|| fastest_of(&Plan::best(spec, None)?));
    goal.best([Ok(circuit)].into_iter().chain(free))
}

fn by_exact_times(goal: &Goal) -> Result<Built> {
    let (spec, plan, mut candidates) = (goal.spec, goal.plan()?, Vec::new());
    if Some(plan.least_end()) > plan.last_deadline() {
        // A glance is just as fast, so an impossible deadline is refused at once.
        let quick = plan.finish(plan.smallest(&goal.deadlines, Work::Glance, None))?;
        let free = || fastest_of(&Plan::best(spec, None)?);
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
