//! Proves that prefix networks compute the carries of the ripples that they replace.
//!
//! Each input `(g, p)` of a ripple maps a carry `c` to `g | p & c`. Two such maps, one after the
//! other, are a third: `(g, p)` after `(g', p')` is `(g | p & g', p & p')`. So if every node is that
//! for two neighbouring spans, its `g` is the carry out of its span when none comes in. No carry
//! comes into input 0, so a span from there is the ripple's carry, and needs no `p`.

use std::ops::Range;

use adder_ir::{Net, Netlist, Pair};

use crate::finding::{Checked, Finding, ensure};
use crate::paths::{Knot, prove_paths};
use crate::proof::{Link, Proof};
use crate::window::Window;

/// A chain of carries in a sketch.
#[derive(Clone, Debug)]
pub struct Ripple {
    pub inputs: Vec<Pair>,
    /// The carry out of each input. The first is that input's generate.
    pub carries: Vec<Net>,
    /// The nets of its gates, which no other gate reads but for the carries.
    pub gates: Range<u32>,
}

/// What stands for the first `width` inputs of a ripple: prefix nodes, whose *signals* are the
/// inputs and then the joins; or the gates of AND-OR paths.
#[derive(Clone, Debug, Default)]
pub struct Network {
    pub width: usize,
    pub joins: Vec<Join>,
    pub knots: Vec<Knot>,
}

#[derive(Clone, Copy, Debug)]
pub struct Join {
    pub high: u32,
    pub low: u32,
    pub pair: Pair,
}

/// Proves that `netlist` has the outputs of `sketch`. `images` says where each net of that went.
pub fn prove_carries(
    (sketch, ripples): (&Netlist, &[Ripple]),
    (netlist, networks): (&Netlist, &[Network]),
    images: &[Net],
) -> Checked<Proof> {
    // For each net of the sketch, one that has been proved equal to it.
    let mut proved: Vec<Option<Net>> = (0..sketch.net_count()).map(|_| None).collect();
    (0..sketch.first_gate()).for_each(|net| proved[net] = Some(Net(net as u32)));
    ensure(sketch.inputs() == netlist.inputs(), Finding::Unfounded)?;
    let mut chains = ripples.iter().zip(networks).peekable();
    for (net, gate) in sketch.driven() {
        while let Some((ripple, network)) = chains.next_if(|(ripple, _)| ripple.gates.start <= net.0) {
            prove_ripple(sketch, ripple)?;
            prove_network(netlist, ripple, network, &mut proved)?;
        }
        let image = netlist.driver(images[net.index()]);
        if image.is_some_and(|image| image.map(Some) == gate.map(|input| proved[input.index()])) {
            proved[net.index()] = Some(images[net.index()]);
        }
    }
    let wrong = sketch.output_nets().zip(netlist.output_nets()).position(|(old, new)| proved[old.index()] != Some(new));
    wrong.map_or(Ok(Proof::of(Link::Carries)), |bit| Err(Finding::WrongOutput(bit)))
}

fn prove_ripple(sketch: &Netlist, Ripple { inputs, carries, .. }: &Ripple) -> Checked {
    ensure(carries.len() == inputs.len() && carries[0] == inputs[0].generate, Finding::WrongSpan)?;
    for (input, carries) in inputs[1..].iter().zip(carries.windows(2)) {
        let (window, [generate, propagate, carry]) =
            Window::over(sketch, [input.generate, input.propagate, carries[0]]);
        window.expect(carries[1], generate | propagate & carry)?;
    }
    Ok(())
}

fn prove_network(netlist: &Netlist, ripple: &Ripple, network: &Network, proved: &mut [Option<Net>]) -> Checked {
    // Each signal with the highest and the lowest input of its span.
    let mut signals: Vec<(Pair, u32, u32)> = Vec::with_capacity(network.width + network.joins.len());
    for (input, index) in ripple.inputs.iter().take(network.width).zip(0..) {
        let image = |net: Net| proved[net.index()].ok_or(Finding::WrongGate(net));
        signals.push((Pair { generate: image(input.generate)?, propagate: image(input.propagate)? }, index, index));
    }
    if !network.knots.is_empty() {
        let inputs: Vec<Pair> = signals.iter().map(|signal| signal.0).collect();
        for (top, carry) in prove_paths(netlist, &inputs, &network.knots)? {
            proved[ripple.carries[top].index()] = Some(carry);
        }
    }
    for &Join { high, low, pair } in &network.joins {
        let operand = |signal: u32| signals.get(signal as usize).copied().ok_or(Finding::WrongSpan);
        let ((high, top, split), (low, below, bottom)) = (operand(high)?, operand(low)?);
        ensure(split == below + 1, Finding::WrongSpan)?;
        let (window, [g, p, low_g, low_p]) =
            Window::over(netlist, [high.generate, high.propagate, low.generate, low.propagate]);
        window.expect(pair.generate, g | p & low_g)?;
        if bottom == 0 {
            proved[ripple.carries[top as usize].index()] = Some(pair.generate);
        } else {
            window.expect(pair.propagate, p & low_p)?;
        }
        signals.push((pair, top, bottom));
    }
    Ok(())
}
