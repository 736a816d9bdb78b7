//! Adds gates that do not exist yet, and knows when each is ready.

use rustc_hash::FxHashMap;

use super::chains::Addition;
use super::known::Known;
use super::{Adder, Counter, Setting, Slot};
use crate::arith::PortShape;
use crate::carry::{Algorithm, Problem};
use crate::check::Ripple;
use crate::netlist::{Builder, Gate, Net, Netlist, Pair};
use crate::timing::fabric::{Family, Timer};
use crate::timing::{Costs, Ticks};

pub(super) struct Gates {
    pub costs: Costs,
    pub builder: Builder,
    pub ripples: Vec<Ripple>,
    pub adders: Vec<Adder>,
    pub counters: Vec<Counter>,
    /// `None` where there are to be none.
    pub slots: Option<Vec<Slot>>,
    /// On an FPGA, where it stands for `times`.
    pub timer: Option<Timer>,
    /// There, the final adders by their first bit, and the first net of each of their operators.
    pub additions: FxHashMap<Net, Vec<Addition>>,
    pub finals: Vec<Net>,
    algorithm: Algorithm,
    known: Known,
    /// The ripples that start with each generate.
    starting: FxHashMap<Net, Vec<usize>>,
    /// Only as far as they were asked for, since those of carries take long and the last have no reader.
    times: Vec<Ticks>,
    timed_ripples: usize,
}

impl Gates {
    pub fn new(inputs: &[PortShape], Setting { costs, algorithm, arrivals, has_slots, family }: Setting) -> Self {
        let (builder, times) = (Builder::new(inputs), [&[0, 0], arrivals].concat());
        let (ripples, adders, counters, additions, finals, known, starting) = Default::default();
        Self {
            costs,
            builder,
            ripples,
            adders,
            counters,
            slots: has_slots.then(Vec::new),
            timer: family.map(|family| Timer::new(family, arrivals)),
            additions,
            finals,
            algorithm,
            known,
            starting,
            times,
            timed_ripples: 0,
        }
    }

    pub fn netlist(&self) -> &Netlist {
        self.builder.so_far()
    }

    pub fn family(&self) -> Option<&'static Family> {
        self.timer.as_ref().map(|timer| timer.family)
    }

    /// The earliest that `net` can be ready, loads aside.
    pub fn time(&mut self, net: Net) -> Ticks {
        if let Some(timer) = &mut self.timer {
            return timer.time(self.builder.so_far(), net);
        }
        while self.times.len() <= net.index() {
            let next = Net(self.times.len() as u32);
            if let Some(ripple) = self.ripples.get(self.timed_ripples).filter(|ripple| ripple.gates.start == next.0) {
                let earliest = self.algorithm.earliest(&Problem::new(self.costs, &ripple.inputs, &self.times));
                self.times.resize(ripple.gates.end as usize, 0);
                ripple.carries.iter().zip(earliest).skip(1).for_each(|(carry, time)| self.times[carry.index()] = time);
                self.timed_ripples += 1;
            } else if let Some(gate) = self.builder.so_far().driver(next) {
                let (first, second) = gate.pins();
                let ready = self.times[first.index()].max(self.times[second.unwrap_or(first).index()]);
                self.times.push(ready + self.costs.gate(gate));
            }
        }
        self.times[net.index()]
    }

    /// What `net` is the inverse of, if an inverter drives it.
    #[inline(always)]
    pub fn inverse(&self, net: Net) -> Option<Net> {
        match self.netlist().driver(net) {
            Some(Gate::Not(source)) => Some(source),
            _ => None,
        }
    }

    pub fn are_inverses(&self, x: Net, y: Net) -> bool {
        // An inverter comes after its source, and never reads another.
        if x.0 < y.0 { self.inverse(y) == Some(x) } else { self.inverse(x) == Some(y) }
    }

    pub fn made(&mut self, kind: fn(Net, Net) -> Gate, x: Net, y: Net) -> Net {
        self.known.find_or_add(&mut self.builder, kind(x, y))
    }

    pub fn existing_xor(&self, x: Net, y: Net) -> Option<Net> {
        self.known.find(self.netlist(), Gate::Xor(x, y))
    }

    pub fn not(&mut self, x: Net) -> Net {
        match self.inverse(x) {
            Some(source) => source,
            None if x.is_constant() => self.builder.not(x),
            None => self.made(|x, _| Gate::Not(x), x, x),
        }
    }

    pub fn not_if(&mut self, inverts: bool, x: Net) -> Net {
        if inverts { self.not(x) } else { x }
    }

    pub fn and(&mut self, x: Net, y: Net) -> Net {
        match () {
            () if x.is_constant() || y.is_constant() => self.builder.and(x, y),
            () if x.0 == y.0 => x,
            () if self.are_inverses(x, y) => Net::ZERO,
            () => self.made(Gate::And, x, y),
        }
    }

    pub fn or(&mut self, x: Net, y: Net) -> Net {
        match () {
            () if x.is_constant() || y.is_constant() => self.builder.or(x, y),
            () if x.0 == y.0 => x,
            () if self.are_inverses(x, y) => Net::ONE,
            () => self.made(Gate::Or, x, y),
        }
    }

    pub fn xor(&mut self, x: Net, y: Net) -> Net {
        match (self.inverse(x), self.inverse(y)) {
            _ if x.is_constant() => self.not_if(x == Net::ONE, y),
            _ if y.is_constant() => self.not_if(y == Net::ONE, x),
            _ if x.0 == y.0 => Net::ZERO,
            (Some(x), Some(y)) => self.made(Gate::Xor, x, y),
            (None, None) => self.made(Gate::Xor, x, y),
            _ if self.are_inverses(x, y) => Net::ONE,
            _ => self.made(Gate::Xor, x, y),
        }
    }

    /// Takes an inverter away where it can, and else puts one where it delays the least.
    pub fn xnor(&mut self, x: Net, y: Net) -> Net {
        let is_free = |gates: &Self, net: Net| net.is_constant() || gates.inverse(net).is_some();
        let on_x = match () {
            () if is_free(self, y) || is_free(self, x) => !is_free(self, y),
            () => self.time(x) < self.time(y),
        };
        let (x, y) = (self.not_if(on_x, x), self.not_if(!on_x, y));
        self.xor(x, y)
    }

    /// The number of a ripple whose first inputs are `inputs`.
    pub fn ripple(&mut self, inputs: Vec<Pair>, adder: Adder) -> usize {
        let alike = self.starting.entry(inputs[0].generate).or_default();
        if let Some(&wider) = alike.iter().find(|&&other| self.ripples[other].inputs.starts_with(&inputs)) {
            return wider;
        }
        alike.push(self.ripples.len());
        // These gates stay out of `known`: they will be replaced, so nothing else may read them.
        let (start, mut carries) = (self.builder.next_net().0, vec![inputs[0].generate]);
        for input in &inputs[1..] {
            let passed = self.builder.and(input.propagate, carries[carries.len() - 1]);
            carries.push(self.builder.or(input.generate, passed));
        }
        self.ripples.push(Ripple { inputs, carries, gates: start..self.builder.next_net().0 });
        self.adders.push(adder);
        self.ripples.len() - 1
    }
}
