//! Takes a spec through the steps: sketch, prefix graphs, gates, fan-out, registers, measure.

mod carries;
#[cfg(feature = "liberty")]
pub(crate) mod cell_proof;
mod choose;
pub(crate) mod circuit;
mod contest;
mod finish;
mod fpga;
mod goal;
mod graphs;
mod ladder;
#[cfg(feature = "liberty")]
pub(crate) mod map;
#[cfg(feature = "liberty")]
pub(crate) mod mapped;
mod paths;
mod plan;
mod recipes;
mod spec;
mod stages;
#[cfg(feature = "liberty")]
pub(crate) mod surroundings;
#[cfg(test)]
mod tests;

pub(crate) use plan::Plan;
pub use spec::Stages;
pub(crate) use spec::{Deadlines, MAX_DEADLINE, Spec};

use crate::base::error::{Error, ErrorKind, Result};
use crate::carry::Algorithm;
use crate::carry::paper::bounds::binary_lower;
use crate::datapath::Recipe;
use crate::timing::Model;
use circuit::Circuit;
use ladder::Ladders;

impl Circuit {
    /// No prefix adder is faster on these arrival times, whatever its size and fan-out.
    ///
    /// The bound is exact for the widths that `auto` takes, and the paper's beyond them. There is
    /// none under [`Model::Loaded`], on an FPGA, for a pipeline, nor for products, sums and datapaths, whose
    /// trees are not proved fastest.
    pub fn lower_bound(&self) -> Option<u64> {
        if !self.has_bounds() {
            return None;
        }
        let free = Spec { max_fanout: None, algorithm: Algorithm::Auto, ..self.spec().clone() };
        Some(Plan::new(&free, None, &Recipe::default(), &free.arrival_ticks())?.least_end() as u64)
    }

    /// No circuit of two-input gates is faster, be it a prefix adder or not: the carry-out reads every input.
    ///
    /// It exists where [`lower_bound`](Self::lower_bound) does, but not under [`Model::Levels`]. It is seldom reached.
    pub fn any_circuit_bound(&self) -> Option<u64> {
        (self.has_bounds() && self.model() == Model::Gates).then(|| binary_lower(&self.spec().arrival_ticks()) as u64)
    }

    fn has_bounds(&self) -> bool {
        self.spec().is_adder && self.model() != Model::Loaded && self.latency() == 0 && self.spec().fpga.is_none()
    }
}

pub(crate) fn build(spec: Spec) -> Result<Circuit> {
    let mut ladders = Ladders::default();
    build_on(&spec, &mut ladders).map_err(|error| {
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

fn build_on(spec: &Spec, ladders: &mut Ladders) -> Result<Circuit> {
    if spec.tries_paths() {
        paths::check_size(spec)?;
    }
    let circuit = match spec.stages {
        _ if let Some(family) = spec.fpga => fpga::build(spec, family)?,
        Stages::Count(1) => choose::combinational(spec, ladders)?,
        _ => stages::pipelined(spec)?.held("that of its stages").map_err(Error::defect)?,
    };
    if spec.max_fanout.is_some_and(|limit| circuit.netlist().max_fanout() > limit) {
        return Err(Error::defect("a net has too many loads"));
    }
    Ok(circuit)
}

pub(crate) fn front(spec: Spec) -> Result<Vec<Circuit>> {
    if !spec.deadlines.is_empty() {
        return Err(Error::usage("the front sets its own deadlines; leave out `max_delay` and `required`"));
    }
    if let Some(family) = spec.fpga {
        return fpga::front(&spec, family);
    }
    let mut ladders = Ladders::default();
    let mut within = |deadline: u64| {
        let mut spec = spec.clone();
        spec.deadlines.max_delay = Some(deadline as f64);
        build_on(&spec, &mut ladders)
    };
    let mut front = vec![build(spec.clone())?];
    // Under load, the default leaves the dearest speed unbought.
    while spec.model == Model::Loaded
        && let Some(Ok(faster)) = front[0].delay().checked_sub(1).map(&mut within)
    {
        front.retain(|slower| slower.size() < faster.size());
        front.insert(0, faster);
    }
    let (fastest, smallest) = (front[0].delay(), within(front[0].delay() + (1 << 24))?);
    let slacks = std::iter::successors(Some(1), |slack| Some(slack + (slack / 2).max(1)));
    let deadlines: Vec<u64> = slacks.map(|slack| fastest + slack).take_while(|&time| time < smallest.delay()).collect();
    for circuit in deadlines.into_iter().map(within).chain([Ok(smallest)]) {
        let circuit = circuit?;
        if front.last().is_some_and(|last| circuit.size() < last.size()) {
            front.retain(|faster| faster.delay() < circuit.delay());
            front.push(circuit);
        }
    }
    Ok(front)
}
