//! One sweep on several cores, by speculation.
//!
//! Nine edits in ten fail, so stretches of the sweep are tried side by side, each on a copy of the network. The first
//! stretch's copy then goes on through the others, and tries only the edits that were kept there. So each edit is
//! still judged against all before it. The stretches rest on the network alone, and not on the number of cores.

use std::ops::Range;

use adder_base::{Random, map_side_by_side};

use super::gate::GateId;
use super::network::Network;
use super::sweep::{Rules, Sweep};

/// The places in `order` of so many stretches with the same number of edits.
fn stretches(network: &mut Network, rules: Rules, order: &[GateId], count: usize) -> Vec<Range<usize>> {
    let (random, mut sum) = (&mut Random::new(0), 0);
    let mut sweep = Sweep::new(network, random, rules, &[]);
    let edits = Vec::from_iter(order.iter().map(|&gate| {
        let is_cell = sweep.network.gates[gate].wiring.cell().is_some();
        sum += if is_cell { rules.tries[usize::from(sweep.has_slack(gate))] as usize } else { 0 };
        sum
    }));
    let border = |place: usize| edits.partition_point(|&so_far| so_far * count < place * (sum + 1));
    (0..count).map(|place| border(place)..border(place + 1)).collect()
}

/// In `count` stretches. Gives how many of the gates in `order` had slack.
pub(super) fn sweep(network: &mut Network, random: &mut Random, rules: Rules, order: &[GateId], count: usize) -> usize {
    if count < 2 {
        return Sweep::new(network, random, rules, &[]).run(order);
    }
    let stretches = Vec::from_iter(stretches(network, rules, order, count).into_iter().map(|own| (own, random.word())));
    let mut trials = map_side_by_side(&stretches, |(places, seed)| {
        let (mut copy, random) = (network.clone(), &mut Random::new(*seed));
        let mut sweep = Sweep::new(&mut copy, random, rules, &order[..places.start]);
        (sweep.run(&order[places.clone()]), sweep.kept, (places.start == 0).then_some((sweep.clock, copy)))
    });
    let with_slack = trials.iter().map(|trial| trial.0).sum();
    if let Some((clock, first)) = trials[0].2.take() {
        *network = first;
        let random = &mut Random::new(0);
        let mut sweep = Sweep::new(network, random, rules, &order[..stretches[0].0.end]);
        sweep.clock = clock;
        stretches
            .into_iter()
            .zip(trials)
            .skip(1)
            .for_each(|((places, _), trial)| sweep.replay(&order[places], trial.1));
    }
    with_slack
}
