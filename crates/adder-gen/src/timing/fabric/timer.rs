//! Packs gates into LUTs as they are built, and tells when each net is ready.
//!
//! This is mapping by priority cuts (Mishchenko, Cho, Chatterjee and Brayton), as the synthesis tool will do it.

use adder_ir::{Gate, Kind, Net, Netlist, Operator, Part};

use super::family::Family;
use crate::timing::{RELAXED, Ticks};

const LUT_INPUTS: usize = 4;
/// For each gate. The time to join two gates' cuts grows with the square of this.
const KEPT_CUTS: usize = 6;
/// The time of a constant.
const ALWAYS: Ticks = -RELAXED;

/// The inputs of a LUT that could drive a net.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    nets: [Net; LUT_INPUTS],
    count: usize,
    /// Of the latest.
    time: Ticks,
}

impl Cut {
    #[inline(always)]
    pub fn leaves(&self) -> &[Net] {
        &self.nets[..self.count]
    }

    fn joined(mut self, other: &Cut) -> Option<Cut> {
        // Iterators take several times as long in a macro's unoptimised build.
        let mut index = 0;
        while index < other.count {
            let (leaf, [a, b, c, d]) = (other.nets[index].0, self.nets);
            if leaf != a.0 && leaf != b.0 && leaf != c.0 && leaf != d.0 {
                *self.nets.get_mut(self.count)? = Net(leaf);
                self.count += 1;
            }
            index += 1;
        }
        self.time = if other.time > self.time { other.time } else { self.time };
        Some(self)
    }

    fn is_within(&self, other: &Cut) -> bool {
        self.count <= other.count && other.joined(self).is_some_and(|both| both.count == other.count)
    }
}

/// It takes every route for one to a single load.
pub struct Timer {
    pub family: &'static Family,
    times: Vec<Ticks>,
    /// Those of each net, the earliest first. It has none unless a LUT drives it.
    cuts: Vec<Vec<Cut>>,
}

impl Timer {
    /// No input is earlier than a register's output.
    pub fn new(family: &'static Family, arrivals: &[Ticks]) -> Self {
        let times: Vec<Ticks> =
            [ALWAYS; 2].into_iter().chain(arrivals.iter().map(|&time| time.max(family.launch))).collect();
        Self { family, cuts: vec![Vec::new(); times.len()], times }
    }

    /// `netlist` is the same at each call, but for new parts.
    pub fn time(&mut self, netlist: &Netlist, net: Net) -> Ticks {
        if net.index() >= self.times.len() {
            self.catch_up(netlist);
        }
        self.known(net)
    }

    /// Of a net that it has caught up with.
    pub fn known(&self, net: Net) -> Ticks {
        self.times[net.index()]
    }

    pub fn catch_up(&mut self, netlist: &Netlist) {
        let first = Net(self.times.len() as u32);
        self.times.resize(netlist.net_count(), ALWAYS);
        self.cuts.resize(netlist.net_count(), Vec::new());
        for part in netlist.parts_from(first) {
            match part {
                Part::Gate(net, Gate::Register(_)) => self.times[net.index()] = self.family.launch,
                Part::Gate(net, gate) => {
                    self.cuts[net.index()] = self.cuts_of(gate);
                    self.times[net.index()] = self.cuts[net.index()][0].time + self.family.hop();
                }
                Part::Operator(operator) => {
                    let times = result_times(self.family, netlist, operator, |net| self.times[net.index()]);
                    operator.driven().for_each(|(place, net)| self.times[net.index()] = times[place].0);
                }
            }
        }
    }

    pub(super) fn cuts(&self, net: Net) -> &[Cut] {
        &self.cuts[net.index()]
    }

    /// The inputs of the fastest LUT for `net`.
    pub fn leaves(&self, net: Net) -> &[Net] {
        self.cuts(net).first().map_or(&[], Cut::leaves)
    }

    fn cuts_of(&self, gate: Gate) -> Vec<Cut> {
        let choices = |net: Net| {
            let own = Cut { nets: [net; LUT_INPUTS], count: 1, time: self.times[net.index()] };
            [&[own], self.cuts(net)].concat()
        };
        let (first, second) = gate.pins();
        let mut all = choices(first);
        if let Some(others) = second.map(choices) {
            all = all.iter().flat_map(|cut| others.iter().filter_map(|other| cut.joined(other))).collect();
        }
        all.sort_by_key(|cut| (cut.time, cut.count));
        let mut kept: Vec<Cut> = Vec::with_capacity(KEPT_CUTS);
        for cut in all {
            if kept.len() < KEPT_CUTS && !kept.iter().any(|better| better.is_within(&cut)) {
                kept.push(cut);
            }
        }
        kept
    }
}

/// The two rows that the cells of an operator read.
pub fn operands(family: &Family, netlist: &Netlist, operator: &Operator) -> [Vec<Net>; 2] {
    let difference = family.subtracts.then(|| netlist.difference(operator)).flatten();
    difference.unwrap_or_else(|| [operator.x.clone(), operator.y.clone()])
}

/// The time of each result, with the input that sets it.
pub(super) fn result_times(
    family: &Family,
    netlist: &Netlist,
    operator: &Operator,
    time: impl Fn(Net) -> Ticks,
) -> Vec<(Ticks, Net)> {
    let routed = |net: Net| (time(net) + family.route, net);
    let later = |(time, net): (Ticks, Net), more: Ticks| (time + more, net);
    let Kind::Sum(carry_in) = operator.kind else {
        let start = operator.inputs().map(routed).max().unwrap_or((0, Net::ZERO));
        return vec![later(start, family.multiplier.unwrap_or(0)); operator.results.len()];
    };
    let ([x, y], mut carry) = (operands(family, netlist, operator), later(routed(carry_in), family.entry));
    let column = |(x, y): (Net, Net)| {
        let own = routed(x).max(routed(y));
        let sum = later(carry, family.exit).max(later(own, family.lut));
        carry = later(carry, family.step).max(later(own, family.entry));
        sum
    };
    x.into_iter().zip(y).map(column).collect()
}
