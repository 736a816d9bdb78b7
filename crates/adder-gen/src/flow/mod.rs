//! Takes a spec through the steps: sketch, prefix graphs, gates, fan-out, registers, measure.

mod built;
mod carries;
mod choose;
mod contest;
mod finish;
mod fpga;
mod goal;
mod graphs;
mod ladder;
mod paths;
mod plan;
mod recipes;
mod spec;
mod stages;

pub use built::{Built, FpgaFigures};
pub use plan::Plan;
pub use spec::{Deadlines, MAX_DEADLINE, Spec, Stages};

use adder_base::{Error, ErrorKind, Result};

use self::ladder::Ladders;
use crate::carry::Algorithm;
use crate::datapath::Recipe;
use crate::timing::Model;

pub fn build(spec: &Spec) -> Result<Built> {
    let mut ladders = Ladders::default();
    build_on(spec, &mut ladders).map_err(|error| {
        let paths = Spec { restructures: true, ..spec.clone() };
        let may_help = spec.asked_algorithm() == Algorithm::Auto && paths.tries_paths() && spec.fpga.is_none();
        match error.kind() == ErrorKind::Deadline && may_help && build_on(&paths, &mut ladders).is_ok() {
            true => error.reworded(|old| {
                old.replacen(", but ", ", which `algorithm = and_or` meets, but with prefix adders ", 1)
            }),
            false => error,
        }
    })
}

fn build_on(spec: &Spec, ladders: &mut Ladders) -> Result<Built> {
    if spec.tries_paths() {
        paths::check_size(spec)?;
    }
    let circuit = match spec.stages {
        _ if let Some(family) = spec.fpga => fpga::build(spec, family)?,
        Stages::Count(1) => choose::combinational(spec, ladders)?,
        _ => stages::pipelined(spec)?.held(spec, "that of its stages").map_err(Error::defect)?,
    };
    if spec.max_fanout.is_some_and(|limit| circuit.netlist.max_fanout() > limit) {
        return Err(Error::defect("a net has too many loads"));
    }
    Ok(circuit)
}

pub fn front(spec: &Spec) -> Result<Vec<Built>> {
    if !spec.deadlines.is_empty() {
        return Err(Error::usage("the front sets its own deadlines; leave out `max_delay` and `required`"));
    }
    if let Some(family) = spec.fpga {
        return fpga::front(spec, family);
    }
    let mut ladders = Ladders::default();
    let mut within = |deadline: u64| {
        let mut spec = spec.clone();
        spec.deadlines.max_delay = Some(deadline as f64);
        build_on(&spec, &mut ladders)
    };
    let mut front = vec![build(spec)?];
    // Under load, the default leaves the dearest speed unbought.
    while spec.model == Model::Loaded
        && let Some(Ok(faster)) = (front[0].delay() as u64).checked_sub(1).map(&mut within)
    {
        front.retain(|slower| slower.size() < faster.size());
        front.insert(0, faster);
    }
    let (fastest, smallest) = (front[0].delay() as u64, within(front[0].delay() as u64 + (1 << 24))?);
    let slacks = std::iter::successors(Some(1), |slack| Some(slack + (slack / 2).max(1)));
    let deadlines: Vec<u64> =
        slacks.map(|slack| fastest + slack).take_while(|&time| time < smallest.delay() as u64).collect();
    for circuit in deadlines.into_iter().map(within).chain([Ok(smallest)]) {
        let circuit = circuit?;
        if front.last().is_some_and(|last| circuit.size() < last.size()) {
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
