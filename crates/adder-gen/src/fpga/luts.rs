//! Fixes the borders between LUTs.
//!
//! A synthesis tool takes routes for faster than they are, and would save LUTs by putting them in
//! series. It cannot see through a repeater, which takes no cell.

use adder_ir::{Builder, Gate, Net, Netlist, Part};

use crate::timing::Cover;

/// Copies the gates of one LUT, from its top `gate` down to its `inputs`, each of which comes with its new net.
pub(super) fn copy_cone(builder: &mut Builder, netlist: &Netlist, gate: Gate, inputs: &[(Net, Net)]) -> Net {
    let copy = gate.map(|net| match (inputs.iter().find(|input| input.0 == net), netlist.driver(net)) {
        (Some(input), _) => input.1,
        (None, Some(gate)) => copy_cone(builder, netlist, gate, inputs),
        (None, None) => net,
    });
    builder.shared(copy)
}

/// Whether a gate between `gate` and its `leaves` is the output of another LUT too.
fn repeats_a_lut(netlist: &Netlist, cover: &Cover, gate: Gate, leaves: &[Net]) -> bool {
    let repeats = |net: Net| {
        cover.lut(net).is_some() || netlist.driver(net).is_some_and(|gate| repeats_a_lut(netlist, cover, gate, leaves))
    };
    gate.inputs().filter(|net| !leaves.contains(net)).any(repeats)
}

/// `netlist` with the gates of each LUT of `cover` apart, and a repeater wherever one LUT reads
/// another; and the cover of that.
pub fn fenced(netlist: &Netlist, cover: &Cover) -> (Netlist, Cover) {
    let (mut builder, mut images) = (Builder::beside(netlist).sharing(), netlist.leaves_as_they_are());
    for part in netlist.parts() {
        match part {
            Part::Gate(net, gate) if let Some(leaves) = cover.lut(net) => {
                // The tool would read the other LUT in place of a copy of its gates, and so put the two in series.
                let is_apart = repeats_a_lut(netlist, cover, gate, leaves);
                let fence = |&leaf: &Net| match Gate::Repeater(images[leaf.index()]) {
                    own if is_apart && !leaf.is_constant() => (leaf, builder.push(own)),
                    common if cover.lut(leaf).is_some() => (leaf, builder.shared(common)),
                    _ => (leaf, images[leaf.index()]),
                };
                let inputs: Vec<_> = leaves.iter().map(fence).collect();
                images[net.index()] = copy_cone(&mut builder, netlist, gate, &inputs);
            }
            Part::Gate(_, Gate::Register(_)) => builder.copy(part, &mut images),
            Part::Gate(..) => {}
            Part::Operator(operator) => {
                // The inverters that a chain has by itself.
                for net in operator.inputs().filter(|&net| cover.lut(net).is_none()) {
                    if let (Some(source), Net::ZERO) = (netlist.inverse(net), images[net.index()]) {
                        images[net.index()] = builder.shared(Gate::Not(images[source.index()]));
                    }
                }
                builder.copy(part, &mut images);
            }
        }
    }
    let fenced = builder.finish_beside(netlist, |net| images[net.index()]);
    let cover = cover.renamed(&images, fenced.net_count());
    (fenced, cover)
}
