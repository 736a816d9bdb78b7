//! From a spec to its circuit, or to its front of delay and size.

use adder_base::{Error, ErrorKind, Result, message, option, setting};

use super::built::{Attempt, Built, Miss};
use super::choose::combinational;
use super::deadlines::Deadlines;
use super::fpga::{for_fpga, fpga_front};
use super::paths::check_size;
use super::plan::Plan;
use super::spec::{Spec, Stages};
use super::stages::pipelined;
use super::state::with_state;
use super::sweep::Sweeps;
use crate::carry::Algorithm;
use crate::datapath::Recipe;
use crate::timing::Model;

pub fn build(spec: &Spec) -> Result<Built> {
    let mut sweeps = Sweeps::default();
    attempt(spec, &mut sweeps)?.map_err(|Miss { delay, output_times, kind }| {
        let paths = Spec { restructures: true, ..spec.clone() };
        let may_help = spec.asked_algorithm() == Algorithm::Auto && paths.tries_paths() && spec.fpga.is_none();
        let but = match may_help && matches!(attempt(&paths, &mut sweeps), Ok(Ok(_))) {
            true => message!("which {} meets, but with prefix adders {}", setting("algorithm", Algorithm::AndOr), kind),
            false => message!("but {}", kind),
        };
        // Or else an inner stage is later than the last deadline.
        spec.deadlines.refusal(&spec.function, delay, &output_times, but.clone()).unwrap_or_else(|| {
            let last = spec.deadlines.required.iter().flatten().copied().fold(0.0, f64::max);
            Error::new(
                ErrorKind::Deadline,
                message!("{} gives each stage until {last}, {} is {delay}", option("required"), but),
            )
            .on("required")
        })
    })
}

fn attempt(spec: &Spec, sweeps: &mut Sweeps) -> Attempt {
    if spec.tries_paths() {
        check_size(&spec.of_step(&spec.function.step().into()))?;
    }
    let mut outcome = on_its_target(spec, sweeps)?;
    // With state, logic that is built for one count of stages tells little of another.
    while let (Stages::Auto, true, Ok(circuit)) = (spec.stages, spec.has_state(), &outcome)
        && let stages @ 1.. = circuit.netlist.clocking().latency
        && let shorter @ Ok(_) = on_its_target(&Spec { stages: Stages::Count(stages), ..spec.clone() }, sweeps)?
    {
        outcome = shorter;
    }
    Ok(outcome)
}

fn on_its_target(spec: &Spec, sweeps: &mut Sweeps) -> Attempt {
    let outcome = match spec.stages {
        _ if let Some(family) = spec.fpga => for_fpga(spec, family)?,
        _ if spec.has_state() => with_state(spec)?,
        Stages::Count(1) => combinational(spec, sweeps)?,
        _ => pipelined(spec)?,
    };
    match (&outcome, spec.max_fanout) {
        (Ok(circuit), Some(limit)) if circuit.netlist.max_fanout() > limit => {
            Err(Error::defect("a net has too many loads"))
        }
        _ => Ok(outcome),
    }
}

pub fn front(spec: &Spec) -> Result<Vec<Built>> {
    if !spec.deadlines.is_empty() {
        return Err(Error::usage(message!(
            "the front sets its own deadlines; leave out {} and {}",
            option("max_delay"),
            option("required")
        )));
    }
    if let Some(family) = spec.fpga {
        return fpga_front(spec, family);
    }
    let (mut front, mut sweeps) = (vec![build(spec)?], Sweeps::default());
    let mut within = |deadline: f64| {
        let deadlines = Deadlines { max_delay: Some(deadline), ..Deadlines::default() };
        attempt(&Spec { deadlines, ..spec.clone() }, &mut sweeps).map(std::result::Result::ok)
    };
    // Under load, the default leaves the dearest speed unbought.
    while spec.model == Model::Loaded
        && front[0].delay() > 0.0
        && let Some(faster) = within(front[0].delay() - 1.0)?
    {
        front.retain(|slower| slower.size() < faster.size());
        front.insert(0, faster);
    }
    let (fastest, smallest) = (front[0].delay(), within(front[0].delay() + f64::from(1 << 24))?);
    let slacks = std::iter::successors(Some(1), |slack| Some(slack + (slack / 2).max(1)));
    let slowest = smallest.as_ref().map_or(0.0, Built::delay);
    for circuit in slacks
        .map(|slack| fastest + f64::from(slack))
        .take_while(|&time| time < slowest)
        .map(within)
        .chain([Ok(smallest)])
    {
        if let Some(circuit) = circuit?.filter(|circuit| circuit.size() < front[front.len() - 1].size()) {
            front.retain(|faster| faster.delay() < circuit.delay());
            front.push(circuit);
        }
    }
    Ok(front)
}

/// Of any prefix adder, whatever its size and fan-out.
pub fn least_delay(spec: &Spec) -> Option<u64> {
    let free = Spec { max_fanout: None, algorithm: Algorithm::Auto, ..spec.clone() };
    Some(Plan::new(&free, None, &Recipe::default(), &free.arrival_ticks())?.least_end() as u64)
}
