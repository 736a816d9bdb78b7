//! The edits that the search tries on one gate. None changes what the outputs are.

use adder_base::tuning;
use adder_ir::PINS;

use super::catalog::Match;
use super::compressor::{pair, reform, swap_bits, unpair};
use super::gate::{Gate, GateId, Kind, Sink, Wiring};
use super::model::Role;
use super::probabilities::{CHANCE, EVEN, pick};
use super::synthesis::{Cut, Repeats, Strength, Synthesis};

/// It gives `None` where it leads nowhere.
type Move = fn(&mut Synthesis, GateId) -> Option<()>;

tuning! {
    /// The usual moves for each kind of cell, with their weights.
    static MOVES: MoveTuning {
        /// A rebuild has the most outcomes, so it gets the most tries.
        for_gates: [(Move, usize); 8] =
            [(resize, 6), (swap_pins, 3), (rebuild, 80), (flip, 5), (share_out, 6), (move_pin, 6), (rematch, 2), (merge, 5)],
        for_adders: [(Move, usize); 5] = [(pair, 3), (unpair, 1), (reform, 1), (swap_critical_bits, 3), (share_out, 1)],
        for_registers: [(Move, usize); 5] = [(rebuild, 4), (resize, 1), (share_out, 1), (move_pin, 2), (merge, 1)],
        /// Flipping a net edits each of its sinks, so only small nets are worth a try.
        max_flipped_sinks: usize = 5,
        max_flip_cells: usize = 6,
    }
}

/// Makes one random edit around `gate`.
pub(super) fn propose(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let (network, Gate { literal, wiring, .. }) = (&*edit.network, &edit.network.gates[gate]);
    let swaps = network.origin.bit(*literal).is_some() && edit.random.below(CHANCE.swap_bits) == 0;
    if let Kind::Input(bit, _) = wiring.kind {
        let sizes = network.boundary.inputs[bit as usize].sources.len();
        if sizes > 1 && edit.random.below(CHANCE.resize_input) == 0 {
            let resized = Wiring { kind: Kind::Input(bit, edit.random.below(sizes) as u8), ..*wiring };
            return edit.replace(gate, resized);
        }
        let shares = network.gates[gate].sinks.len() > edit.random.below(CHANCE.crowded_input);
        return if swaps { swap_bits(edit, gate) } else { shares.then(|| share_out(edit, gate))? };
    }
    let is_counter = network.origin.counter(*literal).is_some();
    let chosen: Move = match network.role(gate)? {
        Role::Gate if swaps => swap_critical_bits,
        Role::Gate if edit.stage > 0 && edit.once_in(CHANCE.retime) => |edit, gate| edit.retime(gate),
        Role::Gate if is_counter && edit.once_in(CHANCE.reform) => reform,
        Role::Gate if is_counter && edit.once_in(CHANCE.pair) && has_slack(edit, gate) => pair,
        Role::Gate => MOVES.for_gates[pick(edit.random, MOVES.for_gates.map(|own| own.1))].0,
        Role::Register => MOVES.for_registers[pick(edit.random, MOVES.for_registers.map(|own| own.1))].0,
        _ => MOVES.for_adders[pick(edit.random, MOVES.for_adders.map(|own| own.1))].0,
    };
    chosen(edit, gate)
}

/// Its sinks, each with the weight of the paths through it.
fn weighed_sinks(edit: &Synthesis, gate: GateId) -> impl Iterator<Item = (f32, Sink)> {
    let net = &edit.network.gates[gate];
    net.sinks.iter().map(|sink| (edit.timer.through(edit.network, &net.timing, sink).0, *sink))
}

pub(super) fn has_slack(edit: &Synthesis, gate: GateId) -> bool {
    weighed_sinks(edit, gate).map(|(weight, _)| weight).sum::<f32>() < edit.timer.idle_weight
}

/// Where it gains nothing, a swap only uses up slack that smaller cells could have.
fn swap_critical_bits(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    if has_slack(edit, gate) { None } else { swap_bits(edit, gate) }
}

fn resize(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let (catalog, wiring) = (edit.network.catalog, edit.network.gates[gate].wiring);
    let family = &catalog.families[catalog.models[wiring.cell()?].family];
    let index = family.iter().position(|&cell| Some(cell) == wiring.cell())?;
    let step = 1 + pick(edit.random, CHANCE.size_steps);
    let index = if edit.once_in(EVEN) { index + step } else { index.checked_sub(step)? };
    edit.replace(gate, Wiring { kind: Kind::Cell(*family.get(index)?), ..wiring })
}

fn swap_pins(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let (catalog, mut wiring) = (edit.network.catalog, edit.network.gates[gate].wiring);
    let (cell, old) = (wiring.cell()?, wiring.sources);
    let same = |found: &&Match| found.family == catalog.models[cell].family && found.inverted == 0;
    let orders = &catalog.matches(catalog.cells[cell].truth).iter().find(same)?.orders;
    let order = orders[edit.random.below(orders.len())];
    (0..usize::from(wiring.pins)).for_each(|pin| wiring.sources[pin] = old[order[pin]]);
    edit.replace(gate, wiring)
}

/// The same signal by another split or other cells, or as an inverter behind its inverse.
fn rebuild(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let (literal, strength) =
        (edit.network.gates[gate].literal, Strength::Like(edit.network.gates[gate].wiring.cell()?));
    edit.shunned = Some(gate);
    let wiring = if edit.once_in(CHANCE.rebuild_inverted) {
        let inverse = edit.existing(!literal).or_else(|| edit.build(!literal, Strength::Smallest))?;
        edit.inverter(inverse, strength)
    } else {
        edit.wiring(literal, strength)?
    };
    edit.replace(gate, wiring)
}

/// The gate's function of the same signals, or its inverse, with other polarities of those.
fn rematched(edit: &mut Synthesis, gate: GateId, inverts: bool) -> Option<Wiring> {
    let (wiring, mut cut, mut flips) = (edit.network.gates[gate].wiring, Cut::new(Repeats::LeafEach), 0);
    for (pin, &source) in wiring.sources().iter().enumerate() {
        flips |= usize::from(cut.leaf(edit.network.gates[source].literal)? != PINS[pin]) << pin;
    }
    let cell = wiring.cell().filter(|_| cut.count > 1)?;
    let truth: u16 = (0..16).map(|row| (edit.network.catalog.cells[cell].truth >> (row ^ flips) & 1) << row).sum();
    edit.matched(&cut, if inverts { !truth } else { truth }, Strength::Like(cell))
}

fn rematch(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    rematched(edit, gate, false).and_then(|wiring| edit.replace(gate, wiring))
}

/// Computes the inverse, and lets each sink make do with that where it can.
fn flip(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let own = Some(&edit.network.gates[gate]).filter(|own| own.sinks.len() <= MOVES.max_flipped_sinks)?;
    let (literal, strength, sinks) = (own.literal, Strength::Like(own.wiring.cell()?), own.sinks.clone());
    (edit.shunned, edit.budget) = (Some(gate), MOVES.max_flip_cells);
    let wiring = if edit.once_in(EVEN) { rematched(edit, gate, true)? } else { edit.wiring(!literal, strength)? };
    let inverse = edit.add(!literal, wiring)?;
    edit.invert(gate, inverse);
    for Sink { gate: reader, .. } in sinks {
        let Some(Role::Gate) = edit.network.role(reader) else { continue };
        if edit.network.gates[reader].literal == !literal {
            edit.network.move_sinks(reader, inverse);
        } else if edit.network.gates[reader].wiring.pins > 1 && !edit.once_in(CHANCE.keep_inverter) {
            absorb(edit, reader)?;
        }
    }
    Some(())
}

/// Rebuilds `reader` without the shunned inverter, if need be in its own opposite polarity.
fn absorb(edit: &mut Synthesis, reader: GateId) -> Option<()> {
    let (literal, sinks) = (edit.network.gates[reader].literal, &edit.network.gates[reader].sinks);
    let undoing = sinks.iter().map(|sink| sink.gate).find(|&sink| edit.network.gates[sink].literal == !literal);
    let undoing = undoing.filter(|&sink| edit.network.role(sink) == Some(Role::Gate));
    let flips = edit.once_in(if undoing.is_some() { EVEN } else { CHANCE.flip_reader });
    let wiring = rematched(edit, reader, flips)?;
    if flips {
        let inverse = edit.add(!literal, wiring)?;
        edit.invert(reader, inverse);
        undoing.into_iter().for_each(|undoing| edit.network.move_sinks(undoing, inverse));
    } else {
        edit.network.rewire(reader, wiring);
    }
    Some(())
}

fn merge(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    edit.shunned = Some(gate);
    edit.existing(edit.network.gates[gate].literal).map(|other| edit.network.move_sinks(gate, other))
}

/// Puts one pin on another net of the same signal.
fn move_pin(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let mut wiring = edit.network.gates[gate].wiring;
    let source = &mut wiring.sources[edit.random.below(wiring.pins.into())];
    (edit.shunned, edit.stage) = (Some(gate), edit.network.gates[*source].stage);
    *source = edit.existing(edit.network.gates[*source].literal)?;
    edit.replace(gate, wiring)
}

/// Gives a new driver to the sinks that are least critical, or most, or that lie together.
fn share_out(edit: &mut Synthesis, gate: GateId) -> Option<()> {
    let Gate { literal, wiring, .. } = edit.network.gates[gate];
    let mut sinks = Some(Vec::from_iter(weighed_sinks(edit, gate))).filter(|sinks| !sinks.is_empty())?;
    sinks.sort_by(|x, y| x.0.total_cmp(&y.0));
    if let Some(floor) = edit.network.floor.as_ref().filter(|_| edit.random.below(CHANCE.share_by_place) == 0) {
        let middle = sinks[edit.random.below(sinks.len())].1.gate;
        sinks.sort_by(|x, y| floor.distance(middle, x.1.gate).total_cmp(&floor.distance(middle, y.1.gate)));
    }
    let count = 1 + edit.random.below(sinks.len());
    edit.shunned = Some(gate);
    let driver = match pick(edit.random, CHANCE.reliefs) {
        0 if wiring.cell().is_some() && !edit.network.is_paired(gate) => {
            sinks.reverse();
            if edit.once_in(EVEN) { wiring } else { edit.wiring(literal, Strength::Smallest)? }
        }
        1 => edit.repeater(gate, Strength::Smallest)?,
        _ => {
            // An inverter behind this net serves too, unless it is among the sinks that move.
            let stays = |other: GateId| !sinks[..count].iter().any(|(_, sink)| edit.network.repeats(other, sink.gate));
            let mut inverses = edit.network.signals.drivers(!literal).iter().copied();
            let known = inverses.find(|&other| edit.network.gates[other].stage == edit.stage && stays(other));
            let inverse = known.or_else(|| edit.add_inverter(gate))?;
            edit.inverter(inverse, Strength::Smallest)
        }
    };
    let driver = edit.add(literal, driver)?;
    sinks[..count].iter().for_each(|&(_, sink)| edit.network.reconnect(sink, driver));
    Some(())
}
