//! Several starts cool side by side, and the worse ones drop out.

use adder_base::side_by_side;

use super::anneal::{Chain, Leg};

/// So many chains are left at each point of the cooling. The longer one has run, the better its cost
/// foretells its end.
const HEATS: [(usize, f64); 3] = [(4, 0.05), (2, 0.15), (1, 0.32)];

/// The work of a race of so many chains and of the rest of the winner's run, in whole runs.
pub(super) fn work(chains: usize) -> f64 {
    let (mut work, mut running) = (1.0, chains);
    for (left, end) in HEATS {
        work += running.saturating_sub(left) as f64 * end;
        running = running.min(left);
    }
    work
}

/// Puts the best of `chains` first, and the others by how long they have lasted. Gives how far the best has cooled.
/// `edits` and `target` are those of a [`Leg`].
pub(super) fn race(chains: &mut Vec<Chain>, edits: f64, target: Option<f64>) -> f64 {
    let (mut cooled, mut running) = (0.0, chains.len());
    for (left, end) in HEATS {
        if running > left {
            let leg = Leg { edits, cooling: [cooled, end], target: target.map(|time| [time; 2]) };
            side_by_side(&mut chains[..running], |chain| chain.run(leg, &mut |_, _| ()));
            let mut ranked: Vec<(f64, Chain)> =
                chains.drain(..running).map(|mut chain| (chain.cost(target, chain.price), chain)).collect();
            ranked.sort_by(|x, y| x.0.total_cmp(&y.0));
            chains.splice(..0, ranked.into_iter().map(|(_, chain)| chain));
            (running, cooled) = (left, end);
        }
    }
    cooled
}
