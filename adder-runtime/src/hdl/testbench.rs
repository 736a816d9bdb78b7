//! Drives a block through RustHDL's own simulator, against big-integer arithmetic.

use std::collections::VecDeque;
use std::fmt;
use std::path::PathBuf;
use std::sync::mpsc;

use adder_base::{Error, ErrorKind, Result};
use adder_check::{Counterexample, Vector, all_vectors, cycles, from_bits, sample_vectors, to_bits};
use adder_ir::{Behaviour, Controls, Function};
use rust_hdl_core::prelude::{Sim, SimError, Simulation};

use super::instance::CircuitBlock;
use super::pin::Pin;

const EXHAUSTIVE_BITS: usize = 16;
/// Picoseconds between vectors in a trace.
const PERIOD: u64 = 1000;
/// With `enable`, one vector in this many waits for a clock.
const STALL_EVERY: usize = 3;

/// A simulation of a generated block.
///
/// Up to 16 input bits it tries every input. Beyond, it tries the longest carry chain from each
/// bit and other corner cases, then seeded random vectors. It stops at the first wrong one.
/// A pipeline takes a new vector at each clock, and is stalled now and then if it has `enable`.
/// A block with state is checked in every cycle from the first, and is also reset now and then if it has `reset`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Testbench {
    random_vectors: usize,
    seed: u64,
    vcd: Option<PathBuf>,
}

/// What a [`Testbench`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct TestbenchReport {
    vectors: u64,
    exhaustive: bool,
    first_wrong: Option<Counterexample>,
}

impl Default for Testbench {
    fn default() -> Self {
        Self { random_vectors: 1000, seed: 0, vcd: None }
    }
}

impl Testbench {
    /// 1000 random vectors, and no trace.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many random vectors follow the corner cases.
    pub fn random_vectors(self, random_vectors: usize) -> Self {
        Self { random_vectors, ..self }
    }

    /// The seed of the random vectors.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Write a VCD trace of the ports and of every gate.
    pub fn vcd(self, path: impl Into<PathBuf>) -> Self {
        Self { vcd: Some(path.into()), ..self }
    }

    /// Runs the simulation. A wrong vector is no error: see [`TestbenchReport::passed`].
    ///
    /// # Errors
    /// Where RustHDL refuses the block, or the trace cannot be written.
    pub fn run<B: CircuitBlock>(&self, mut block: B) -> Result<TestbenchReport> {
        if self.vcd.is_some() {
            block.trace_gates();
        }
        let function = block.engine().netlist().function().cloned();
        let function = function.ok_or_else(|| Error::usage("a bare prefix circuit states no arithmetic to test"))?;
        let (bench, (finished, report), mut simulation) = (self.clone(), mpsc::channel(), Simulation::new());
        simulation.add_testbench(move |mut sim: Sim<B>| {
            let block = sim.init()?;
            let drive = if block.engine().netlist().clocking().has_state { Self::drive_state } else { Self::drive };
            let (block, report) = drive(&bench, &mut sim, block, &function)?;
            // The receiver outlives the simulation.
            let _ = finished.send(report);
            sim.done(block)
        });

        // RustHDL panics where a write fails, so the trace is made in memory.
        let mut trace = Vec::new();
        let outcome = match self.vcd {
            Some(_) => simulation.run_traced(Box::new(block), u64::MAX, &mut trace),
            None => simulation.run(Box::new(block), u64::MAX),
        };
        outcome.map_err(|error| Error::new(ErrorKind::Check, format!("RustHDL's simulation failed: {error:?}")))?;
        if let Some(path) = &self.vcd {
            let cannot = |error| Error::new(ErrorKind::File, format!("cannot write {}: {error}", path.display()));
            std::fs::write(path, trace).map_err(cannot)?;
        }
        report.try_recv().map_err(|_| Error::new(ErrorKind::Check, "RustHDL's simulation ended before the last vector"))
    }

    fn drive_state<B: CircuitBlock>(
        &self,
        sim: &mut Sim<B>,
        mut block: Box<B>,
        function: &Function,
    ) -> Simulated<(Box<B>, TestbenchReport)> {
        let (clocking, mut report) = (block.engine().netlist().clocking(), TestbenchReport::default());
        let mut behaviour = Behaviour::new(function, clocking.latency);
        for (inputs, controls) in cycles(function, clocking, self.random_vectors, self.seed) {
            apply(&mut *block, &inputs);
            block = sim.wait(PERIOD, block)?;
            let (got, wanted) = (outputs(&*block), behaviour.outputs(&inputs));
            report.first_wrong = Counterexample::in_cycle(function, report.vectors, &inputs, got, wanted);
            report.vectors += 1;
            if !report.passed() {
                break;
            }
            block = tick(sim, block, controls)?;
            behaviour.tick(&inputs, controls);
        }
        Ok((block, report))
    }

    fn drive<B: CircuitBlock>(
        &self,
        sim: &mut Sim<B>,
        mut block: Box<B>,
        function: &Function,
    ) -> Simulated<(Box<B>, TestbenchReport)> {
        let all = all_vectors(function, EXHAUSTIVE_BITS);
        let mut report = TestbenchReport { exhaustive: all.is_some(), ..TestbenchReport::default() };
        let sample = all.is_none().then(|| sample_vectors(function, self.random_vectors, self.seed));
        let mut vectors = all.into_iter().flatten().chain(sample.into_iter().flatten()).fuse();
        let (clocking, mut on_their_way) = (block.engine().netlist().clocking(), VecDeque::new());
        for step in 0.. {
            if let Some(inputs) = vectors.next() {
                apply(&mut *block, &inputs);
                on_their_way.push_back(inputs);
            }
            if clocking.enable && step % STALL_EVERY == 0 {
                block = tick(sim, block, Controls { enable: false, reset: false })?;
            }
            block = sim.wait(PERIOD, block)?;
            if step >= clocking.latency {
                let Some(inputs) = on_their_way.pop_front() else { break };
                report.vectors += 1;
                report.first_wrong = Counterexample::unless_right(function, &inputs, outputs(&*block));
                if report.first_wrong.is_some() {
                    break;
                }
            }
            if clocking.latency > 0 {
                block = tick(sim, block, Controls::RUNNING)?;
            }
        }
        Ok((block, report))
    }
}

type Simulated<T> = std::result::Result<T, SimError>;

fn apply(block: &mut impl CircuitBlock, inputs: &Vector) {
    let first = block.engine().first_input(block.pins().len());
    block
        .parts()
        .1
        .into_iter()
        .skip(first)
        .zip(inputs)
        .for_each(|(pin, value)| pin.write(&to_bits(value, pin.width())));
}

/// One pulse of the clock.
fn tick<B: CircuitBlock>(sim: &mut Sim<B>, mut block: Box<B>, controls: Controls) -> Simulated<Box<B>> {
    let ports = block.engine().netlist().clocking().controls();
    for clock in [false, true] {
        let levels = [clock].into_iter().chain(ports.iter().map(|port| controls.level(port)));
        block.parts().1.into_iter().zip(levels).for_each(|(pin, level)| pin.write(&[level]));
        block = sim.wait(PERIOD, block)?;
    }
    Ok(block)
}

fn outputs(block: &impl CircuitBlock) -> Vector {
    let value = |(_, pin): (&str, &dyn Pin)| {
        let mut bits = vec![false; pin.width()];
        pin.read(&mut bits);
        from_bits(bits)
    };
    block.pins().into_iter().skip(block.engine().first_output(block.pins().len())).map(value).collect()
}

impl TestbenchReport {
    /// Whether every vector gave the right result.
    pub fn passed(&self) -> bool {
        self.first_wrong.is_none()
    }

    /// How many vectors were checked, a wrong one included.
    pub fn vectors(&self) -> u64 {
        self.vectors
    }

    /// The vector that ended the run, if one was wrong.
    pub fn first_wrong(&self) -> Option<&Counterexample> {
        self.first_wrong.as_ref()
    }
}

impl fmt::Display for TestbenchReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.first_wrong {
            Some(wrong) => write!(f, "vector {} is wrong: {wrong}", self.vectors),
            None if self.exhaustive => write!(f, "all {} possible inputs are right", self.vectors),
            None => write!(f, "{} vectors are right", self.vectors),
        }
    }
}
