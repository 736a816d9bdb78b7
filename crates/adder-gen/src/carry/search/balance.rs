//! Anneals a graph where load costs time: as slower gates, as repeaters, or both.

use adder_base::{Random, between, log2};

use super::arena::Arena;
use super::required::{GATE, RequiredTimes};
use super::resplit::{Resplit, Sizes};
use super::tuning::ANNEALING;
use crate::carry::problem::Problem;
use crate::prefix::PrefixGraph;
use crate::timing::Ticks;

/// Outside these, the running sum of the paths' weights has lost too many digits, and is made anew.
const EXACT_WEIGHTS: std::ops::Range<f64> = 1e-3..1e6;

/// What to make least.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// Size plus `price` gates for each gate of delay. `softness` is in gates, first and last.
    Speed { price: f64, softness: (f64, f64) },
    /// Size, with the deadlines moved by `shift` and never missed.
    Size { shift: Ticks },
}

#[derive(Clone)]
pub(super) struct Outcome {
    pub graph: PrefixGraph,
    /// With repeaters.
    pub size: i64,
    /// How far the deadlines would have to move, in the model's ticks.
    pub shift: Ticks,
    /// The value of the goal.
    pub cost: f64,
}

/// Anneals `start` for `work` steps and tells `seen` of the start and of the end of each stage.
pub(super) fn balance(
    problem: &Problem,
    start: &PrefixGraph,
    goal: Goal,
    work: u64,
    random: &mut Random,
    seen: &mut dyn FnMut(Outcome),
) {
    let (sizes, mut arena, mut resplit) = (Sizes::new(problem), Arena::new(start), Resplit::new());
    let mut timer = RequiredTimes::new(problem, arena.slots.len());
    seen(outcome(&mut timer, &mut arena, &sizes, goal));
    for stage in 0..if work == 0 { 0 } else { ANNEALING.balance_stages } {
        let progress = stage as f64 / (ANNEALING.balance_stages - 1) as f64;
        let temperature = between(ANNEALING.temperature.0, ANNEALING.temperature.1, progress);
        let (softness, price) = match goal {
            Goal::Speed { price, softness } => (between(softness.0, softness.1, progress), price),
            Goal::Size { .. } => (0.0, 0.0),
        };
        timer.reset(&mut arena, softness * GATE as f64);
        let end = arena.work + work / ANNEALING.balance_stages;
        while arena.work < end {
            if !resplit.draw(&mut arena, random) {
                continue;
            }
            let Some(freed) = resplit.count_freed(&mut arena, &sizes) else { continue };
            let Some(added) = resplit.plan(&mut arena, random, &sizes, |_, _, _| ()) else { continue };
            let allowed = temperature * random.exponential() - (added - freed) as f64;
            // Under a deadline only repeaters can pay for new nodes, and seldom more than one.
            if price == 0.0 && allowed < -1.0 {
                continue;
            }
            let (repeaters, weight) = (timer.repeaters, timer.weight);
            resplit.apply(&mut arena);
            timer.follow(&mut arena, &resplit);
            let mut rise = (timer.repeaters - repeaters) as f64;
            match goal {
                Goal::Size { shift } if timer.misses(arena.width, shift * timer.scale) => rise = f64::INFINITY,
                Goal::Size { .. } => {}
                Goal::Speed { .. } => rise += price * softness * log2((timer.weight / weight).max(1e-9)),
            }
            if rise > allowed {
                resplit.undo(&mut arena);
                timer.take_back();
                timer.weight = weight;
            } else if !EXACT_WEIGHTS.contains(&timer.weight) {
                timer.reset(&mut arena, softness * GATE as f64);
            }
        }
        seen(outcome(&mut timer, &mut arena, &sizes, goal));
    }
}

fn outcome(timer: &mut RequiredTimes, arena: &mut Arena, sizes: &Sizes, goal: Goal) -> Outcome {
    let shift = timer.reset(arena, 0.0) / timer.scale;
    let size = sizes.total(arena) + timer.repeaters;
    let cost = match goal {
        Goal::Size { .. } => size as f64,
        Goal::Speed { price, softness } => {
            let worst = timer.reset(arena, softness.1 * GATE as f64) as f64;
            size as f64 + price * (worst + timer.softness * log2(timer.weight)) / GATE as f64
        }
    };
    Outcome { graph: arena.graph(), size, shift, cost }
}
