//! Proves that a tree of gates is the AND, the OR or the XOR of its leaves, in whatever order it joins them.

use std::collections::BTreeSet;

use adder_ir::{Gate, Logic, Net, Netlist};

pub(super) fn is_tree(netlist: &Netlist, logic: Logic, net: Net, leaves: &[Net]) -> bool {
    // An OR is 0 just where each leaf is.
    let literal = |&net: &Net| (net, logic == Logic::Or);
    match logic {
        Logic::Xor => is_parity(netlist, net, leaves),
        _ => is_conjunction(netlist, literal(&net), &Vec::from_iter(leaves.iter().map(literal))),
    }
}

/// The XOR of all of them has to be 0. The last net in it is replaced by its gate's inputs, until all have cancelled.
fn is_parity(netlist: &Netlist, net: Net, leaves: &[Net]) -> bool {
    let (mut odd, mut entering) = (BTreeSet::new(), [leaves, &[net]].concat());
    loop {
        for net in entering {
            if net != Net::ZERO && !odd.remove(&net) {
                odd.insert(net);
            }
        }
        entering = match odd.pop_last().map(|last| netlist.driver(last)) {
            None => return true,
            Some(Some(Gate::Xor(x, y))) => vec![x, y],
            Some(Some(Gate::Not(x))) => vec![x, Net::ONE],
            Some(_) => return false,
        };
    }
}

/// Whether `net` holds just where each leaf does. A net holds where it is 1, or 0 if it is marked as inverted.
pub(super) fn is_conjunction(netlist: &Netlist, net: (Net, bool), leaves: &[(Net, bool)]) -> bool {
    // A literal says that a net, which is no inverter, is 1, or with `true` that it is 0.
    let literal = |(net, inverted): (Net, bool)| match netlist.uninverted(net) {
        (Net::ONE, flips) => (Net::ZERO, inverted == flips),
        (source, flips) => (source, inverted != flips),
    };
    let parts = |(net, inverted): (Net, bool)| match (netlist.driver(net)?, inverted) {
        (Gate::And(x, y), false) | (Gate::Or(x, y), true) => Some([x, y].map(|part| literal((part, inverted)))),
        _ => None,
    };
    let (always, never, whole) = ((Net::ZERO, true), (Net::ZERO, false), literal(net));
    let leaves: BTreeSet<(Net, bool)> = leaves.iter().copied().map(literal).chain([always]).collect();
    if leaves.contains(&never) {
        return whole == never;
    }
    // All that `net` implies, short of what `stops` holds for.
    let implied = |stops: &dyn Fn(&(Net, bool)) -> bool| {
        let (mut seen, mut pending) = (BTreeSet::from([always]), vec![whole]);
        while let Some(literal) = pending.pop() {
            if seen.insert(literal) && !stops(&literal) {
                pending.extend(parts(literal).into_iter().flatten());
            }
        }
        seen
    };
    let follows =
        implied(&|part| leaves.contains(part)).iter().all(|part| leaves.contains(part) || parts(*part).is_some());
    follows && leaves.is_subset(&implied(&|_| false))
}
