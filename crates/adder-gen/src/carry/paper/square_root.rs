//! The adder of section 3: about √n groups, a carry tree for each, and recursion on the rest.

use super::fibonacci::join_all;
use crate::prefix::{GraphBuilder, NodeCosts, PrefixGraph};
use crate::timing::Ticks;

pub fn held_spirkl_graph(times: &[Ticks]) -> PrefixGraph {
    let signals = times.iter().map(|&time| Signal { time, first_user: 0, next_user: 0 }).collect();
    let mut adder = Adder { width: times.len(), builder: GraphBuilder::new(times.len()), signals };
    let mut outputs: Vec<usize> = (0..times.len()).collect();
    adder.prefixes(&mut outputs);
    adder.builder.finish(outputs.into_iter().map(Some))
}

struct Signal {
    time: Ticks,
    /// The nodes with one high operand form a short list, ended by 0, in which to find equal ones.
    first_user: u32,
    next_user: u32,
}

struct Adder {
    width: usize,
    builder: GraphBuilder,
    signals: Vec<Signal>,
}

impl Adder {
    fn join(&mut self, high: usize, low: usize) -> usize {
        let mut user = self.signals[high].first_user as usize;
        while user != 0 {
            if self.builder.node(user).low() == low {
                return user;
            }
            user = self.signals[user].next_user as usize;
        }
        let node = self.builder.join(high, low);
        let time = NodeCosts::GATES.join(self.signals[high].time, high < self.width, self.signals[low].time);
        let next_user = std::mem::replace(&mut self.signals[high].first_user, node as u32);
        self.signals.push(Signal { time, first_user: 0, next_user });
        node
    }

    /// Replaces each signal by its join with all those before it.
    fn prefixes(&mut self, signals: &mut [usize]) {
        if signals.len() < 2 {
            return;
        }
        let groups = groups(signals.len());
        let mut totals = Vec::with_capacity(groups.len());
        for group in &groups {
            let members = &mut signals[group.clone()];
            let times: Vec<Ticks> = members.iter().map(|&signal| self.signals[signal].time).collect();
            totals.push(join_all(members, &times, &mut |high, low| self.join(high, low)));
            self.prefixes(&mut members[..times.len() - 1]);
        }
        let last = totals.len() - 1;
        self.prefixes(&mut totals[..last]);
        totals[last] = self.join(totals[last], totals[last - 1]);
        for (index, group) in groups.iter().enumerate() {
            if index > 0 {
                for signal in &mut signals[group.start..group.end - 1] {
                    *signal = self.join(*signal, totals[index - 1]);
                }
            }
            signals[group.end - 1] = totals[index];
        }
    }
}

/// Groups of ⌈√n⌉ inputs or one less. The larger go last, as the delay lemma needs.
fn groups(inputs: usize) -> Vec<std::ops::Range<usize>> {
    let size = (inputs - 1).isqrt() + 1;
    // As many groups as that do not exist for 5, 10, 11, 17 and on.
    let count = if size * (size - 1) > inputs { size - 1 } else { size };
    let smaller = count * size - inputs;
    let start = |group: usize| group * size - group.min(smaller);
    (0..count).map(|group| start(group)..start(group + 1)).collect()
}
