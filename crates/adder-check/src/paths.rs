//! Proves that a circuit of ANDs and ORs computes carries, by three identities.
//!
//! The *leaves* are the generates and propagates of a ripple in turn: `2c` is the `g` of input `c`, and
//! `2c - 1` its `p`. An odd leaf ANDs itself to what is below it, and an even one ORs. The *path*
//! `(top, turn, bottom)` starts with the leaf `bottom`, applies each leaf up to `turn`, and then
//! every second one up to `top`. So `(2c, 2c, 0)` is the ripple's carry out of `c`.
//!
//! Write `&` for the operator of `turn` and `|` for the other; the laws are the same either way.
//! Call the leaves with `&` *own*. If `L` is the AND of the own leaves of a path above some leaf,
//! and `X` is the rest of the path from that leaf down, then the path is `H | L & X` and also
//! `H' & (M | X)`: `H` and `H'` are the path with 0 and 1 for `X`, and `M` is the OR of the other
//! leaves above. Both follow by trying either value of `X`. The third identity only moves brackets.

use adder_ir::{Net, Netlist, Pair};

use crate::finding::{Checked, Finding};
use crate::window::Window;

/// A gate over two *signals*, which are the leaves and then the gates.
#[derive(Clone, Copy, Debug)]
pub struct Knot {
    pub high: u32,
    pub low: u32,
    pub net: Net,
}

/// Gives each input whose carry is among `knots`, with its net.
pub fn prove_paths(netlist: &Netlist, inputs: &[Pair], knots: &[Knot]) -> Checked<Vec<(usize, Net)>> {
    let leaves = inputs.iter().flat_map(|input| [input.propagate, input.generate]).skip(1);
    let mut signals: Vec<(Net, [usize; 3])> = leaves.enumerate().map(|(leaf, net)| (net, [leaf; 3])).collect();
    let mut carries = Vec::new();
    for &Knot { high, low, net } in knots {
        let operand = |signal: u32| signals.get(signal as usize).copied().ok_or(Finding::WrongSpan);
        let ((high, [top, turn, end]), (low, [low_top, low_turn, bottom])) = (operand(high)?, operand(low)?);
        let (turn, is_own) = match low_turn + 1 == end {
            // H | L & X, where X starts with an own leaf.
            true if low_top == top => (turn, false),
            // H' & (M | X), where X starts with one of the others.
            true if low_top + 1 == turn => (turn, true),
            _ if turn == end && low_top + 2 == turn => (low_turn, true),
            _ => return Err(Finding::WrongSpan),
        };
        let (window, [x, y]) = Window::over(netlist, [high, low]);
        window.expect(net, if is_own == (turn % 2 == 1) { x & y } else { x | y })?;
        if top == turn && top % 2 == 0 && bottom == 0 {
            carries.push((top / 2, net));
        }
        signals.push((net, [top, turn, bottom]));
    }
    Ok(carries)
}
