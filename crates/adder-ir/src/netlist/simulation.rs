//! Runs a netlist cycle by cycle.

use std::collections::VecDeque;
use std::sync::Arc;

use super::gate::Net;
use super::graph::Netlist;
use super::port::Clocking;
use crate::words::{Controls, Function};

impl Controls {
    /// That of one of [`Clocking::controls`].
    pub fn level(self, port: &str) -> bool {
        if port == Clocking::ENABLE { self.enable } else { self.reset }
    }
}

/// The level of each net of a netlist of gates. Most simulations run in debug builds, so its loops have no iterators.
pub struct Simulation {
    pub levels: Vec<bool>,
    controls: Controls,
    /// Room for the next levels of the registers.
    taken: Vec<bool>,
    program: Arc<Program>,
}

/// A netlist, laid out to be run.
struct Program {
    first_gate: usize,
    steps: Vec<Step>,
    /// Each register's net, the one that it takes, and its start value.
    registers: Vec<(Net, Net, bool)>,
    /// Where the gates themselves hold and reset the registers, the nets by which they read the controls.
    controls: Vec<(&'static str, Net)>,
}

/// A gate as a truth table, so that a simulation has no branch to mispredict.
#[derive(Clone, Copy)]
struct Step {
    x: u32,
    y: u32,
    table: u8,
}

impl Simulation {
    /// With every register at its start value.
    pub fn new(netlist: &Netlist) -> Self {
        /// The columns of a truth table's two inputs.
        const COLUMNS: [u64; 2] = [0b1010, 0b1100];
        let steps = netlist.driven().map(|(net, gate)| {
            // Between edges a register repeats itself.
            let (x, y) = if gate.is_register() { (net, None) } else { gate.pins() };
            let mut columns = COLUMNS.into_iter();
            Step { x: x.0, y: y.unwrap_or(x).0, table: gate.map(|_| columns.next().unwrap_or(0)).value() as u8 }
        });
        let controls = netlist.clocking().controls().iter().filter_map(|&port| Some((port, netlist.control(port)?)));
        let registers = netlist.registers().map(|(net, next)| (net, next, netlist.starts_high(net))).collect();
        let program = Program {
            first_gate: netlist.first_gate(),
            steps: steps.collect(),
            registers,
            controls: controls.collect(),
        };
        Self::starting(program.into())
    }

    fn starting(program: Arc<Program>) -> Self {
        let mut levels = vec![false; program.first_gate + program.steps.len()];
        levels[Net::ONE.index()] = true;
        program.registers.iter().for_each(|&(net, _, start)| levels[net.index()] = start);
        program.controls.iter().for_each(|&(port, net)| levels[net.index()] = Controls::RUNNING.level(port));
        Self { levels, controls: Controls::RUNNING, taken: Vec::new(), program }
    }

    /// Another run of the same netlist, from its start.
    #[must_use]
    pub fn another(&self) -> Self {
        Self::starting(self.program.clone())
    }

    /// Returns whether the gates have to settle again.
    pub fn control(&mut self, controls: Controls) -> bool {
        self.program.controls.iter().for_each(|&(port, net)| self.levels[net.index()] = controls.level(port));
        std::mem::replace(&mut self.controls, controls) != controls && !self.program.controls.is_empty()
    }

    /// All gates settle in one pass, however deep they are.
    pub fn settle(&mut self) {
        let (mut rest, mut net, levels) =
            (self.program.steps.as_slice(), self.program.first_gate, &mut self.levels[..]);
        while let [Step { x, y, table }, more @ ..] = rest {
            let row = levels[*x as usize] as u8 | (levels[*y as usize] as u8) << 1;
            levels[net] = *table >> row & 1 == 1;
            (rest, net) = (more, net + 1);
        }
    }

    /// A rising edge of the clock, once the gates have settled.
    pub fn tick(&mut self) {
        let Controls { enable, reset } =
            if self.program.controls.is_empty() { self.controls } else { Controls::RUNNING };
        if enable || reset {
            // None may take a level that has just moved.
            let registers = &self.program.registers;
            self.taken.clear();
            self.taken.extend(
                registers.iter().map(|&(_, next, start)| if reset { start } else { self.levels[next.index()] }),
            );
            registers.iter().zip(&self.taken).for_each(|((net, ..), &level)| self.levels[net.index()] = level);
        }
    }
}

/// The logic of a function's [step](Function::step), with any registers read as wires, while all inputs are 0.
pub struct Idle<'a> {
    step: &'a Netlist,
    /// For each bit of the state: its next net, its cycles, its start, and the levels on their way, the oldest first.
    bits: Vec<(Net, usize, bool, VecDeque<bool>)>,
    inputs: Vec<u64>,
    levels: Vec<u64>,
    cycle: usize,
}

impl<'a> Idle<'a> {
    /// In its first cycle.
    pub fn new(function: &Function, step: &'a Netlist) -> Self {
        let next = step.output_nets().skip(function.output_bits());
        let bits = function.state_bits().zip(next);
        let bits =
            bits.map(|((state, place), next)| (next, state.cycles, state.start.bit(place as u64), VecDeque::new()));
        let mut idle = Self { step, bits: bits.collect(), inputs: Vec::new(), levels: Vec::new(), cycle: 0 };
        idle.settle();
        idle
    }

    fn settle(&mut self) {
        let mut inputs = vec![0; self.step.input_bits() - self.bits.len()];
        let present =
            self.bits.iter().map(|(_, cycles, start, line)| if line.len() == *cycles { line[0] } else { *start });
        inputs.extend(present.map(u64::from));
        // Most stay as they start.
        if inputs != self.inputs || self.levels.is_empty() {
            (self.levels, self.inputs) = (self.step.simulate(&inputs), inputs);
        }
    }

    /// For each bit of the state, whether its start value leads to itself. Only of the first cycle.
    pub fn steady_bits(&self) -> Vec<bool> {
        self.bits.iter().map(|&(next, _, start, _)| self.level(next) == start).collect()
    }

    fn level(&self, net: Net) -> bool {
        self.levels[net.index()] & 1 == 1
    }

    /// The level of each of `nets` in the cycle that comes with it. Before the first cycle, it is as in that.
    pub fn levels(mut self, nets: &[(Net, i64)]) -> Vec<bool> {
        let (mut order, mut levels) = (Vec::from_iter(0..nets.len()), vec![false; nets.len()]);
        order.sort_by_key(|&index| nets[index].1);
        let moves = self.steady_bits().contains(&false);
        for index in order {
            while moves && (self.cycle as i64) < nets[index].1 {
                for (next, cycles, _, line) in &mut self.bits {
                    line.push_back(self.levels[next.index()] & 1 == 1);
                    line.drain(..line.len().saturating_sub(*cycles));
                }
                self.cycle += 1;
                self.settle();
            }
            levels[index] = self.level(nets[index].0);
        }
        levels
    }
}
