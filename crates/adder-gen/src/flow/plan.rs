//! Times a sketch: forwards for when each net can be ready, and backwards for when it is needed.

use std::cell::OnceCell;
use std::sync::Arc;

use adder_check::Proof;
use adder_ir::Net;

use super::spec::Spec;
use crate::carry::Problem;
use crate::datapath::{Piece, Recipe, Setting, Sketch, sketch};
use crate::timing::{Costs, RELAXED, Ticks};

/// A spec with everything but its prefix graphs built.
pub struct Plan<'a> {
    pub(super) spec: &'a Spec,
    pub(super) costs: Costs,
    /// Of each input bit.
    pub(super) arrivals: Vec<Ticks>,
    /// Of each output bit, if there are any.
    pub(super) deadlines: Option<Vec<Ticks>>,
    pub sketch: Arc<Sketch>,
    /// What its loads outside the prefix networks are likely to add to the time of each net.
    pub(super) burdens: Vec<Ticks>,
    /// The inputs of the widest chain, and of all.
    pub(super) widest_chain: usize,
    pub all_chains: usize,
    /// Of the sketch.
    pub(super) proof: Proof,
    earliest: OnceCell<Vec<Ticks>>,
    /// When it ends with its fastest graphs, their loads included.
    pub(super) fastest_end: OnceCell<Ticks>,
}

impl<'a> Plan<'a> {
    /// The gates are arranged for inputs that come at the times `expected`.
    pub fn new(spec: &'a Spec, deadlines: Option<&[Ticks]>, recipe: &Recipe, expected: &[Ticks]) -> Option<Self> {
        let (costs, deadlines) = (spec.costs(), deadlines.map(<[Ticks]>::to_vec));
        let sketch = sketch(
            &spec.function,
            Setting { costs, algorithm: spec.algorithm, arrivals: expected, has_slots: spec.has_slots, family: None },
            recipe,
        )?;
        let burdens = burdens(spec, &sketch);
        let widths = sketch.chains.iter().map(|chain| chain.inputs.len());
        let (widest_chain, all_chains) = (widths.clone().max()?, widths.sum());
        Some(Self {
            spec,
            costs,
            arrivals: spec.arrival_ticks(),
            deadlines,
            sketch: sketch.into(),
            burdens,
            widest_chain,
            all_chains,
            proof: Proof::default(),
            earliest: OnceCell::new(),
            fastest_end: OnceCell::new(),
        })
    }

    /// A chain's problem, given the times of all nets: every carry that is read as early as it can be.
    pub(super) fn problem(&self, chain: usize, times: &[Ticks]) -> Problem {
        let chain = &self.sketch.chains[chain];
        let deadlines = chain.carries.iter().map(|carry| carry.map_or(RELAXED, |_| 0)).collect();
        Problem { deadlines, max_fanout: self.spec.max_fanout, ..Problem::new(self.costs, &chain.inputs, times) }
    }

    /// When each net is ready. `carries` gives the times of a chain's carries.
    pub(super) fn forwards(&self, mut carries: impl FnMut(usize, Problem) -> Vec<Ticks>) -> Vec<Ticks> {
        let mut all = self.burdens.clone();
        let times = all.as_mut_slice();
        self.arrivals.iter().enumerate().for_each(|(bit, arrival)| times[2 + bit] += arrival);
        for &piece in &self.sketch.pieces {
            match piece {
                Piece::Gate(net, gate) => {
                    let (first, second) = gate.pins();
                    let start = times[first.index()].max(times[second.unwrap_or(first).index()]);
                    times[net.index()] += start + self.costs.gate(gate);
                }
                Piece::Chain(chain) => {
                    let ready = carries(chain, self.problem(chain, times));
                    for (carry, time) in self.sketch.chains[chain].carries.iter().zip(ready).skip(1) {
                        carry.iter().for_each(|carry| times[carry.index()] += time);
                    }
                }
            }
        }
        all
    }

    /// Tells `needs` the deadlines of each chain's carries, the last chain first. It answers with
    /// those of the chain's inputs, or with none if no other chain feeds them.
    pub(super) fn backwards(&self, deadlines: &[Ticks], mut needs: impl FnMut(usize, Vec<Ticks>) -> Vec<Ticks>) {
        let mut required = vec![RELAXED; self.burdens.len()];
        for (net, &time) in self.sketch.netlist.output_nets().zip(deadlines) {
            required[net.index()] = required[net.index()].min(time);
        }
        for &piece in self.sketch.pieces.iter().rev() {
            match piece {
                Piece::Gate(net, _) if required[net.index()] == RELAXED => {}
                Piece::Gate(net, gate) => {
                    let start = required[net.index()] - self.burdens[net.index()] - self.costs.gate(gate);
                    gate.map(|input| required[input.index()] = required[input.index()].min(start));
                }
                Piece::Chain(number) => {
                    let chain = &self.sketch.chains[number];
                    // The first carry is an input, whose time holds its burden already.
                    let deadline = |(input, carry): (usize, &Option<Net>)| match *carry {
                        Some(carry) if input == 0 => required[carry.index()],
                        Some(carry) => required[carry.index()] - self.burdens[carry.index()],
                        None => RELAXED,
                    };
                    let needs = needs(number, chain.carries.iter().enumerate().map(deadline).collect());
                    if number == 0 {
                        return;
                    }
                    for (input, time) in chain.inputs.iter().zip(needs) {
                        for net in [input.generate, input.propagate] {
                            required[net.index()] = required[net.index()].min(time);
                        }
                    }
                }
            }
        }
    }

    /// The earliest that the algorithm can have each net; for `auto`, the prefix networks' loads aside.
    pub(super) fn earliest(&self) -> &[Ticks] {
        self.earliest.get_or_init(|| self.forwards(|_, problem| self.spec.algorithm.earliest(&problem)))
    }

    /// The time that the last deadline would need to have for `times` to meet them all.
    pub(super) fn end(&self, times: &[Ticks]) -> Ticks {
        lateness(self.sketch.netlist.output_nets().map(|net| times[net.index()]), &self.ending_at(0))
    }

    pub fn least_end(&self) -> Ticks {
        self.end(self.earliest())
    }

    /// The deadlines of the outputs, moved so that the last is `end`.
    pub(super) fn ending_at(&self, end: Ticks) -> Vec<Ticks> {
        let Some((deadlines, last)) = self.deadlines.as_ref().zip(self.last_deadline()) else {
            return vec![end; self.spec.function.output_bits()];
        };
        deadlines.iter().map(|time| time - last + end).collect()
    }

    pub(super) fn last_deadline(&self) -> Option<Ticks> {
        self.deadlines.iter().flatten().copied().max()
    }
}

pub(super) fn lateness(times: impl Iterator<Item = Ticks>, deadlines: &[Ticks]) -> Ticks {
    times.zip(deadlines).map(|(time, deadline)| time - deadline).max().unwrap_or(0)
}

fn burdens(spec: &Spec, sketch: &Sketch) -> Vec<Ticks> {
    let (costs, nets) = (spec.costs(), sketch.netlist.net_count());
    if spec.ignores_load() {
        return vec![0; nets];
    }
    let (mut pins, mut ports) = (vec![0u32; nets], vec![0u32; nets]);
    sketch.netlist.output_nets().for_each(|net| ports[net.index()] += 1);
    for piece in &sketch.pieces {
        if let Piece::Gate(_, gate) = piece {
            gate.map(|input| pins[input.index()] += 1);
        }
    }
    let burden = |net: usize| {
        let repeaters = spec.max_fanout.map_or(0, |limit| (pins[net].max(2) as usize - 1).ilog(limit));
        if net < 2 { 0 } else { costs.load(pins[net] + ports[net]) + costs.repeater * Ticks::from(repeaters) }
    };
    (0..nets).map(burden).collect()
}
