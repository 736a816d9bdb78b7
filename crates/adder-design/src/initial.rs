//! Initial values, which no cell has: gives them to a reset, and refuses a design that cannot do without them.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Error, Order, message, option};

use crate::Result;
use crate::flat::Bit;
use crate::flow::{Aig, Lit};
use crate::json::{Netlist, Wire, refusal};
use crate::names::path;
use crate::reference::{Fate, Pins, Ternary, Values};
use crate::registers::Register;

/// The cycles for which an input is held. A reset rarely takes more than a few to spread.
const MAX_CYCLES: usize = 256;
/// A port of up to so many bits is held at every value. A wider one is held at all 0, at all 1, and bit by bit.
const NARROW_PORT: usize = 4;
/// The registers that an error names.
const SHOWN: usize = 6;

/// Has every register with an initial value take that while the input `port` is 1, or 0 for `!port`.
pub fn add_reset(netlist: &mut Netlist, port: &str) -> Result<()> {
    let (name, is_low) = port.strip_prefix('!').map_or((port, false), |name| (name, true));
    let usage = |why: &str| Err(Error::about("reset", format!("is {name:?}, which {why}")));
    let signal = match netlist.ports.get(name) {
        Some(wire) if wire.direction == "input" && wire.bits.len() == 1 => wire.bits[0],
        Some(_) => return usage("is a port, but no input of one bit"),
        None if !crate::sources::is_identifier(name) => return usage("is no plain identifier"),
        None => {
            let wire = Wire { bits: vec![netlist.fresh()], ..Wire::default() };
            netlist.ports.insert(name.to_string(), Wire { direction: "input".into(), ..wire.clone() });
            let inner = netlist.netnames.insert(name.to_string(), wire.clone());
            netlist.netnames.extend(inner.map(|inner| (format!("{name}_inner"), inner)));
            wire.bits[0]
        }
    };
    let (acts, initial) = (if is_low { netlist.gate("$_NOT_", &[signal]) } else { signal }, netlist.initial_values());
    let registers = netlist.cells.iter().filter_map(|(name, cell)| Some((name.clone(), Register::of(cell)?)));
    for (name, register) in registers.filter(|(_, own)| initial.contains_key(&own.output)).collect::<Vec<_>>() {
        let latch = register.is_latch.then_some(("E", register.clock.0, !register.clock.1));
        for (pin, before, value) in [("D", register.data, initial[&register.output])].into_iter().chain(latch) {
            let chosen = netlist.gate("$_MUX_", &[before, value.into(), acts]);
            netlist.rewire(&name, pin, 0, chosen);
        }
    }
    Ok(())
}

/// In each of 64 trials: whether a bit is known to be 0, and to be 1.
type Known = [u64; 2];

/// For each node, those that it reads and those that read it. A register reads its data.
type Edges = [Vec<Vec<usize>>; 2];

/// The source as a machine of variables.
struct Machine {
    aig: Aig,
    leaves: BTreeMap<Bit, Lit>,
    registers: Vec<(Register, Pins)>,
}

fn known(values: &[Known], own: Ternary) -> Known {
    let of =
        |lit: Lit| if lit.is_inverted() { [values[lit.node()][1], values[lit.node()][0]] } else { values[lit.node()] };
    of(own.value).map(|trials| trials & of(own.unknown)[0])
}

impl Machine {
    fn new(netlist: &Netlist) -> Self {
        let inputs = netlist.ports.values().filter(|port| port.direction != "output").flat_map(|port| &port.bits);
        let fixed = netlist
            .cells
            .values()
            .filter(|cell| crate::reference::is_fixed(cell))
            .flat_map(|cell| cell.wires("output"));
        let mut aig = Aig::default();
        let leaves = inputs.filter_map(|own| own.wire()).chain(fixed).map(|bit| (bit, aig.variable())).collect();
        let values = Values::new(&mut aig, netlist, &leaves);
        let registers = netlist.cells.values().filter_map(Register::of).map(|own| (values.pins(&mut aig, &own), own));
        Self { registers: registers.map(|(pins, own)| (own, pins)).collect(), aig, leaves }
    }

    fn edges(&self) -> Edges {
        let mut sources: Vec<Vec<usize>> =
            self.aig.nodes().iter().map(|own| own.iter().flatten().map(|lit| lit.node()).collect()).collect();
        for (own, pins) in &self.registers {
            sources[self.leaves[&own.output].node()] = vec![pins.data.value.node()];
        }
        let mut readers = vec![Vec::new(); sources.len()];
        sources.iter().enumerate().for_each(|(node, all)| all.iter().for_each(|&source| readers[source].push(node)));
        [sources, readers]
    }

    /// Whether each register takes anything but constants, be it by way of others.
    fn fed(&self, [sources, readers]: &Edges, loops: &[bool]) -> Vec<bool> {
        let in_loops = self.registers.iter().zip(loops).filter(|own| *own.1).map(|own| self.leaves[&own.0.0.output]);
        let outer = self.leaves.values().copied().filter(|own| sources[own.node()].is_empty());
        let (mut open, mut is_fed) = (Vec::from_iter(outer.chain(in_loops).map(Lit::node)), vec![false; sources.len()]);
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_fed[node], true) {
                open.extend(&readers[node]);
            }
        }
        self.registers.iter().map(|(own, _)| is_fed[self.leaves[&own.output].node()]).collect()
    }

    /// Whether each register's value comes back to it, by Kosaraju's two searches.
    fn loops(&self, [sources, readers]: &Edges) -> Vec<bool> {
        let mut groups = vec![None; sources.len()];
        for root in
            Order::of(sources.len(), 0..sources.len(), |node| sources[node].iter().copied()).nodes.into_iter().rev()
        {
            let mut open = vec![root];
            while let Some(node) = open.pop() {
                if groups[node].is_none() {
                    groups[node] = Some(root);
                    open.extend(&readers[node]);
                }
            }
        }
        self.registers
            .iter()
            .map(|(own, pins)| groups[self.leaves[&own.output].node()] == groups[pins.data.value.node()])
            .collect()
    }

    /// What every node comes to from an unknown state, with some inputs `held`. A register does not tick where it is `stopped`.
    fn settle(&self, held: &[Known], stopped: &[u64]) -> Vec<Known> {
        let mut values = held.to_vec();
        for _ in 0..MAX_CYCLES {
            for (node, own) in self.aig.nodes().iter().enumerate().skip(1) {
                if let Some(own) = own {
                    let [x, y] = own.map(|lit| known(&values, lit.into()));
                    values[node] = [x[0] | y[0], x[1] & y[1]];
                }
            }
            let next = |((own, pins), stopped): (&(Register, Pins), &u64)| {
                let [clock, data, clear, preset] =
                    [pins.clock, pins.data, pins.forces[0], pins.forces[1]].map(|own| known(&values, own));
                // A latch that is shut keeps what it had, so it has to open at some time.
                let takes = !stopped & !if own.is_latch { clock[0] } else { 0 };
                (
                    self.leaves[&own.output].node(),
                    [clear[1] | takes & data[0] & preset[0], preset[1] | takes & data[1] & clear[0]],
                )
            };
            let next: Vec<(usize, Known)> = self.registers.iter().zip(stopped).map(next).collect();
            if next.into_iter().filter(|&(node, own)| std::mem::replace(&mut values[node], own) != own).count() == 0 {
                break;
            }
        }
        values
    }

    /// What each register comes to in up to 64 `trials`, each of which holds some input bits.
    fn states(&self, trials: &[Vec<(Bit, bool)>]) -> Vec<Known> {
        let mut held = vec![[0; 2]; self.aig.nodes().len()];
        held[0] = [!0, 0];
        for (trial, bits) in trials.iter().enumerate() {
            bits.iter().for_each(|&(bit, value)| held[self.leaves[&bit].node()][usize::from(value)] |= 1 << trial);
        }
        // A clock that the held input stops may not have ticked before.
        let first = self.settle(&held, &vec![0; self.registers.len()]);
        let is_still = |(own, pins): &(Register, Pins)| {
            known(&first, pins.clock).into_iter().take(if own.is_latch { 1 } else { 2 }).fold(0, |x, y| x | y)
        };
        let values = self.settle(&held, &Vec::from_iter(self.registers.iter().map(is_still)));
        self.registers.iter().map(|(own, _)| values[self.leaves[&own.output].node()]).collect()
    }
}

/// The ways to hold one input, the narrowest first.
fn trials(netlist: &Netlist) -> Vec<Vec<(Bit, bool)>> {
    let mut ports: Vec<Vec<Bit>> = netlist
        .ports
        .values()
        .filter(|port| port.direction == "input")
        .map(|port| port.bits.iter().filter_map(|own| own.wire()).collect())
        .collect();
    ports.sort_by_key(Vec::len);
    let of = |bits: &Vec<Bit>| -> Vec<Vec<(Bit, bool)>> {
        if bits.len() <= NARROW_PORT {
            return (0..1 << bits.len())
                .map(|value: usize| {
                    bits.iter().enumerate().map(|(place, &bit)| (bit, value >> place & 1 == 1)).collect()
                })
                .collect();
        }
        let whole = [false, true].map(|value| bits.iter().map(|&bit| (bit, value)).collect());
        whole.into_iter().chain(bits.iter().flat_map(|&bit| [vec![(bit, false)], vec![(bit, true)]])).collect()
    };
    ports.iter().flat_map(of).collect()
}

/// A register may lose its initial value if it only delays other signals, or if some held input brings it there.
pub fn check(netlist: &Netlist, fates: &BTreeMap<Bit, Fate>) -> Result<()> {
    let mut initial = netlist.initial_values();
    initial.retain(|bit, _| matches!(fates.get(bit), Some(Fate::Kept(_))));
    if initial.is_empty() {
        return Ok(());
    }
    let machine = Machine::new(netlist);
    let edges = machine.edges();
    let loops = machine.loops(&edges);
    let clocks: BTreeSet<usize> =
        machine.registers.iter().filter(|own| !own.0.is_latch).map(|own| own.1.clock.value.node()).collect();
    let (names, registers) = (netlist.names(), &machine.registers);
    let wire_of = |own: &Register| names.get(&own.output).map(|all| all[0].0);
    // A register of constants alone tells the first cycle from the others, and is there for no other reason.
    let fed: BTreeSet<_> =
        registers.iter().zip(machine.fed(&edges, &loops)).filter(|own| own.1).map(|own| wire_of(&own.0.0)).collect();
    // A latch on no clock holds its value as a loop does.
    let only_delays = |(own, pins): &(Register, Pins), is_in_loop: bool| {
        !is_in_loop && fed.contains(&wire_of(own)) && (!own.is_latch || clocks.contains(&pins.clock.value.node()))
    };
    let mut lost: Vec<usize> = registers
        .iter()
        .zip(loops)
        .enumerate()
        .filter(|(_, own)| initial.contains_key(&own.0.0.output) && !only_delays(own.0, own.1))
        .map(|own| own.0)
        .collect();
    for batch in trials(netlist).chunks(u64::BITS as usize) {
        if lost.is_empty() {
            break;
        }
        let states = machine.states(batch);
        let lanes = u64::MAX >> (u64::BITS as usize - batch.len());
        lost.retain(|&own| states[own][usize::from(initial[&machine.registers[own].0.output])] & lanes == 0);
    }
    let wires: BTreeMap<String, &Wire> = lost
        .iter()
        .filter_map(|&own| {
            names.get(&machine.registers[own].0.output).map(|all| (path(all[0].0, &all[0].1.attributes), all[0].1))
        })
        .collect();
    let Some((_, first)) = wires.first_key_value() else { return Ok(()) };
    let mut shown: Vec<String> = wires.keys().take(SHOWN).map(|name| format!("{name:?}")).collect();
    shown.extend((wires.len() > SHOWN).then(|| format!("{} more", wires.len() - SHOWN)));
    Err(refusal(
        &first.attributes,
        message!(
            "cells start in any state, and no input that is held brings these registers to their initial values: {}. Give them \
             a reset in the source; or name an input for that with {}, during which their clock has to run; or, if any start will do, give {}",
            shown.join(", "),
            option("reset"),
            option("ignore_initial")
        ),
    ))
}
