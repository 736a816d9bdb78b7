//! Drives a block through RustHDL's own simulator, against big-integer arithmetic.

use std::collections::VecDeque;
use std::fmt;
use std::path::PathBuf;
use std::sync::mpsc;

use adder_base::{Error, ErrorKind, Result};
use adder_check::{Counterexample, Vector, all_vectors, from_bits, sample_vectors, to_bits};
use adder_ir::Function;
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
            let (block, report) = bench.drive(&mut sim, &function)?;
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

    fn drive<B: CircuitBlock>(&self, sim: &mut Sim<B>, function: &Function) -> Simulated<(Box<B>, TestbenchReport)> {
        let all = all_vectors(function, EXHAUSTIVE_BITS);
        let mut report = TestbenchReport { exhaustive: all.is_some(), ..TestbenchReport::default() };
        let sample = all.is_none().then(|| sample_vectors(function, self.random_vectors, self.seed));
        let mut vectors = all.into_iter().flatten().chain(sample.into_iter().flatten()).fuse();
        let (mut block, mut on_their_way) = (sim.init()?, VecDeque::new());
        let (clocking, first_input) =
            (block.engine().netlist().clocking(), block.engine().first_input(block.pins().len()));
        for step in 0.. {
            if let Some(inputs) = vectors.next() {
                for (pin, value) in block.parts().1.into_iter().skip(first_input).zip(&inputs) {
                    pin.write(&to_bits(value, pin.width()));
                }
                on_their_way.push_back(inputs);
            }
            if clocking.enable && step % STALL_EVERY == 0 {
                block = tick(sim, block, false)?;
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
                block = tick(sim, block, true)?;
            }
        }
        Ok((block, report))
    }
}

type Simulated<T> = std::result::Result<T, SimError>;

/// One pulse of the clock, with `enable` at this level.
fn tick<B: CircuitBlock>(sim: &mut Sim<B>, mut block: Box<B>, enable: bool) -> Simulated<Box<B>> {
    let controls = block.engine().netlist().clocking().ports().len();
    for clock in [false, true] {
        block.parts().1.into_iter().zip(&[clock, enable][..controls]).for_each(|(pin, &level)| pin.write(&[level]));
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
