//! Proves a netlist with state against the plain block: the start state, and one step.
//!
//! The *plain block* is the function behind as many registers on its inputs as the latency says. The *open* netlist
//! is known to compute the function's step where its registers are read as wires. Each of its nets gets a stage, and the
//! claim is this: in cycle `t`, a net of stage `s` has the level that it has in cycle `t + latency - s` of the plain block.
//!
//! - **The start.** No input has reached a register's net by then, so its level is found by running the step on zeros.
//!   Before the plain block's first cycle, the state is taken to be as in that.
//! - **One step.** A gate reads nets of its own stage, and a register one of the stage before. A bit of the state is
//!   wired to its next value, as many stages later as it has cycles. Where that looks back before the first cycle, the
//!   next value has to be the start value.
//!
//! The finished netlist then has to have those gates and registers. `enable` and `reset` act on all registers at once,
//! so they stop the count of cycles or start it anew, as in the plain block.

use adder_ir::{Function, Gate, Idle, Net, Netlist, Stage};

use crate::finding::{Checked, Finding, ensure};
use crate::proof::{Link, Proof};
use crate::same::Names;

/// The witness of a retiming.
#[derive(Clone, Debug)]
pub struct Retiming {
    /// For each bit of the state that is read, the stage in which it takes its next value.
    pub taken: Vec<Option<Stage>>,
    /// For each register of the open netlist that is read: the number of the one that stands for it, and whether
    /// that holds the inverse.
    pub registers: Vec<Option<(usize, bool)>>,
}

pub fn prove_retimed(function: &Function, open: &Netlist, witness: &Retiming, finished: &Netlist) -> Checked<Proof> {
    let (first, latency) = (2 + finished.input_bits(), finished.clocking().latency as Stage);
    let (outputs, bits) = (Vec::from_iter(open.output_nets()), function.state_bits().count());
    let (outputs, next) = outputs.split_at(function.output_bits());
    let are_whole = [witness.taken.len(), next.len(), open.first_gate() - first] == [bits; 3];
    ensure(are_whole && finished.first_gate() == first && finished.clocking().has_state, Finding::Unfounded)?;
    let stages = stages(function, open, &witness.taken);
    let is_in = |net: Net, stage: Stage| net.is_constant() || stages[net.index()] == Some(stage);
    let idle = Idle::new(function, open);
    for ((&next, taken), is_steady) in next.iter().zip(&witness.taken).zip(idle.steady_bits()) {
        ensure(taken.is_none_or(|stage| is_in(next, stage)), Finding::UnevenPaths)?;
        ensure(is_steady || taken.is_none_or(|stage| stage <= latency), Finding::WrongStart)?;
    }
    ensure(outputs.iter().all(|&net| is_in(net, latency)), Finding::UnevenPaths)?;

    // Each finished register is a variable.
    let registers = Vec::from_iter(finished.registers());
    let (mut names, mut variables) = (Names::after(first + registers.len(), finished.gates().len()), first as u32..);
    let mut new = Vec::from_iter(0..first as u32);
    for &gate in finished.gates() {
        let name = if gate.is_register() {
            variables.next()
        } else {
            known(gate, |net| new.get(net.index()).copied()).map(|gate| names.of(gate))
        };
        new.push(name.ok_or(Finding::Unfounded)?);
    }
    let mut old = Vec::from_iter(open.nets().map(|net| (net.index() < first).then_some(net.0)));
    let claims =
        Vec::from_iter(open.registers().zip(&witness.registers).filter_map(|(own, claim)| Some((own, (*claim)?))));
    for &((net, _), (number, inverts)) in &claims {
        let name = new[registers.get(number).ok_or(Finding::Unfounded)?.0.index()];
        old[net.index()] = Some(if inverts { names.of(Gate::Not(name)) } else { name });
    }
    let mut order = Vec::from_iter(open.nets().skip(first).filter(|net| stages[net.index()].is_some()));
    order.sort_by_key(|net| std::cmp::Reverse(stages[net.index()]));
    for net in order {
        old[net.index()] = match open.driver(net) {
            None => old[next[net.index() - first].index()],
            Some(Gate::Register(_)) => continue,
            Some(gate) => known(gate, |net| old[net.index()]).map(|gate| names.of(gate)),
        };
    }

    let cycle = |&((net, _), _): &((Net, Net), _)| Some((net, latency - stages[net.index()]?));
    let starts = idle.levels(&claims.iter().map(cycle).collect::<Option<Vec<_>>>().ok_or(Finding::UnevenPaths)?);
    for (((_, source), (number, inverts)), start) in claims.into_iter().zip(starts) {
        let (register, taken) = registers[number];
        ensure(finished.starts_high(register) == (start != inverts), Finding::WrongStart)?;
        let wanted = old[source.index()].map(|name| if inverts { names.of(Gate::Not(name)) } else { name });
        ensure(wanted == Some(new[taken.index()]), Finding::WrongGate(register))?;
    }
    let wrong = outputs
        .iter()
        .zip(finished.output_nets())
        .position(|(wanted, own)| old[wanted.index()] != Some(new[own.index()]));
    wrong.map_or(Ok(Proof::of(Link::Retimed)), |bit| Err(Finding::WrongOutput(bit)))
}

/// With what is known of each of its inputs.
fn known<T: Copy>(gate: Gate, of: impl Fn(Net) -> Option<T>) -> Option<Gate<T>> {
    let any = gate.inputs().try_fold(None, |_, net| of(net).map(Some))??;
    Some(gate.map(|net| of(net).unwrap_or(any)))
}

/// None for a constant, and for a net that reads dead state or different stages.
fn stages(function: &Function, open: &Netlist, taken: &[Option<Stage>]) -> Vec<Option<Stage>> {
    let mut stages = vec![None; 2];
    stages.resize(open.first_gate() - taken.len(), Some(0));
    stages.extend(function.state_bits().zip(taken).map(|((state, _), &taken)| Some(taken? - state.cycles as Stage)));
    for gate in open.gates() {
        let all = gate.inputs().filter(|net| !net.is_constant()).map(|net| stages[net.index()]);
        let stage = all.reduce(|one, other| one.filter(|_| one == other)).flatten();
        stages.push(stage.map(|stage| stage + Stage::from(gate.is_register())));
    }
    stages
}

/// Proves that `whole` is `frame` with registers around it, which all start at 0. Both have had their cells lowered.
pub fn prove_framed(frame: &Netlist, whole: &Netlist, inverts: bool) -> Checked<Proof> {
    let (own, registers) = (whole.frame(), whole.registers().count());
    ensure(
        own.first_gate() == frame.first_gate() && !whole.registers().any(|(net, _)| whole.starts_high(net)),
        Finding::Unfounded,
    )?;
    let mut names = Names::new(frame);
    let [mut wanted, got] = [frame, &own].map(|netlist| names.outputs(netlist, 2..frame.first_gate() as u32));
    wanted.iter_mut().rev().take(registers).filter(|_| inverts).for_each(|name| *name = names.of(Gate::Not(*name)));
    ensure(wanted == got, Finding::Unfounded).map(|()| Proof::of(Link::Controls))
}
