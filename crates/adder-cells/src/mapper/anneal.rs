//! Anneals area plus a price on delay. Its times are those of the search's timer.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::{Error, Random, Result, between, exp2, tuning};
use adder_ir::Net;

use super::boundary::TimedBoundary;
use super::export::Snapshot;
use super::gate::{Gate, GateId};
use super::network::Network;
use super::speculation::sweep;
use super::start::Start;
use super::sweep::{Prices, Rules};
use super::timer::Timer;

/// How a run cools. Each pair is for its start and its end.
struct Schedule {
    temperature: [f64; 2],
    softness: [f64; 2],
    /// Edits for each gate in a sweep.
    tries: u64,
    /// What the full price adds to the temperature: the dearer delay is, the higher the hills between structures.
    heat: f64,
    /// For a placement: the area that a wire is worth, as its width in sides of the smallest inverter, times the weight of wires. It crowds and
    /// stretches the others, which matters most where delay is dear.
    wire_width: f64,
}

tuning! {
    /// Areas are in smallest inverters, and times in inverter delays.
    static ANNEALING: AnnealingTuning {
        for_speed: Schedule = Schedule { temperature: [0.5, 0.03], softness: [1.3, 0.025], tries: 10, heat: 1.5, wire_width: 0.3 },
        /// The price needs many sweeps to find its level, so they are shorter.
        for_a_target: Schedule = Schedule { temperature: [0.28, 0.04], softness: [1.4, 0.05], tries: 4, heat: 0.7, wire_width: 0.08 },
        /// For the fastest circuit, what delay is worth for each column. Past it, area grows fast and delay hardly falls.
        full_price: f64 = 24.0,
        /// Of the full price. Above it, edits lean to small, fast cells.
        dear_price: f64 = 0.2,
        /// For each softness by which a target is missed, the lasting price moves by so many octaves. The
        /// miss counts within these bounds, so that the network can follow.
        price_gain: f64 = 0.11,
        lasting_miss: [f64; 2] = [-2.0, 4.0],
        /// The price of one sweep moves by a whole octave, within these.
        passing_miss: [f64; 2] = [-4.0, 6.0],
        /// The lasting price makes one softness cost at least so many temperatures, or delay would drift away.
        barrier: f64 = 2.0,
        /// A hot network is slow by chance, so its target is later by this part of the softness that is still to go.
        allowance: f64 = 0.9,
        /// The least and the most that it costs to pass a limit by as much again. A sweep moves that by this fraction.
        excess_cost: [f64; 2] = [100.0, 1e4],
        excess_step: f64 = 0.1,
        /// A gate has slack if one softness of delay through it costs less.
        idle_cost: f64 = 0.5,
        /// Where more than this share of a design's gates has slack, as in a processor, each of those gets one edit in a sweep, and
        /// each of the others so many.
        much_slack: f64 = 0.3,
        focused_tries: u64 = 16,
        /// The softness at which annealers are compared.
        judging_softness: f64 = 0.3,
        /// In softnesses, how much later the reference may get in one sweep, where slack is guarded.
        max_rise: f32 = 0.5,
        /// On the way to the fastest, a circuit is kept for each so much delay.
        fine_bin: f64 = 0.02,
        /// For a placement, the last softness, times the weight of wires: the user's placer shifts each path by about that.
        placed_softness: f64 = 0.3,
        /// From so many gates on, a sweep on several cores has so many stretches. Each costs a copy of the whole network.
        stretches: [(usize, usize); 3] = [(5000, 2), (10_000, 4), (40_000, 8)],
    }
}

/// What fits an annealer to its circuit.
#[derive(Clone, Copy)]
pub struct Parameters {
    /// What delay is worth: one for each column of an adder, and a few for each of a product.
    pub scale: f64,
    /// The most edits for each gate in a sweep. Paths that differ much need their weights renewed more often.
    pub max_tries: u64,
    /// For a circuit with so many paths with slack that in each sweep some overshoot. The reference does not follow
    /// those, or the paths that are hard to speed up would lose their weight; and no two edits spend the same slack.
    pub guards_slack: bool,
}

impl Parameters {
    pub fn new(scale: f64) -> Self {
        Self { scale, max_tries: u64::MAX, guards_slack: false }
    }
}

/// A stretch of a run. Each pair goes from its start to its end.
#[derive(Clone, Copy)]
pub struct Leg {
    /// For each gate, over a whole cooling.
    pub edits: f64,
    /// From 0, which is hot, to 1.
    pub cooling: [f64; 2],
    /// `None` for the fastest circuit.
    pub target: Option<[f64; 2]>,
}

impl Leg {
    /// With a target that stays.
    pub fn new(edits: f64, cooling: [f64; 2], target: Option<f64>) -> Self {
        Self { edits, cooling, target: target.map(|time| [time; 2]) }
    }
}

/// When a net is ready, and when the last path through it ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct NetTimes {
    pub arrival: f64,
    pub end: f64,
}

#[derive(Clone)]
pub struct Annealer<'a> {
    pub(super) network: Network<'a>,
    pub(super) random: Random,
    parameters: Parameters,
    /// The area that one ns is worth.
    pub price: f64,
    /// In smallest inverters. It grows while a limit is passed.
    excess_price: f64,
    /// The area that one µm is worth.
    wire_price: f64,
    /// The figures between two sweeps. The area has the cost of any excess and of any wire in it.
    pub delay: f64,
    excess: f64,
    pub(super) area: f64,
    /// After a leg: with each path's delay, and not the worst one's alone, which a hot network has by chance.
    soft_delay: f64,
    /// That of the last sweep.
    timer: Timer,
    /// Of the gates that it came to, those that had slack.
    slack_share: f64,
    /// Whether no other runs beside it, so that a large one takes all cores. That costs a fifth more work.
    pub is_alone: bool,
}

impl<'a> Annealer<'a> {
    pub fn new(boundary: &'a TimedBoundary<'a>, start: &Start, parameters: Parameters, seed: u64) -> Result<Self> {
        let network = start.network(boundary).ok_or_else(|| Error::defect("a gate has no cell"))?;
        let (random, excess_price, timer) = (Random::new(seed), ANNEALING.excess_cost[0], Timer::default());
        let (price, delay, excess, area, soft_delay, slack_share) = Default::default();
        let mut new = Self {
            network,
            random,
            parameters,
            price,
            excess_price,
            wire_price: 0.0,
            delay,
            excess,
            area,
            soft_delay,
            timer,
            slack_share,
            is_alone: false,
        };
        new.price = new.full_price();
        new.measure();
        Ok(new)
    }

    /// A copy that goes its own way.
    pub(super) fn fork(&self, seed: u64) -> Self {
        Self { random: Random::new(self.random.clone().word() ^ seed), ..self.clone() }
    }

    pub fn gates(&self) -> usize {
        self.network.gates.len()
    }

    pub fn full_price(&self) -> f64 {
        ANNEALING.full_price * self.parameters.scale * self.network.catalog.unit_area / self.network.catalog.unit_delay
    }

    pub(super) fn exact_timer(&self) -> Timer {
        Timer::new(self.network.catalog, 0.0)
    }

    /// After a leg: its area, and its delay or what of that is past `target`, at `price`.
    pub fn cost(&self, target: Option<f64>, price: f64) -> f64 {
        self.area + price * target.map_or(self.soft_delay, |time| (self.delay - time).max(0.0))
    }

    /// Takes its figures, and gives the gates in order.
    fn measure(&mut self) -> Vec<GateId> {
        let order = self.network.order();
        self.delay = self.exact_timer().forward(&mut self.network, &order).max(0.0).into();
        let timings = || order.iter().map(|&gate| &self.network.gates[gate].timing);
        let wire = self.wire_price * timings().map(|own| f64::from(own.burden.length)).sum::<f64>();
        self.excess = timings().map(|own| f64::from(own.excess)).sum();
        self.area = self.network.area + ANNEALING.excess_cost[0] * self.network.catalog.unit_area * self.excess + wire;

        order
    }

    pub fn run(&mut self, leg: Leg) {
        self.run_watched(leg, |_| ());
    }

    /// Runs a leg, and keeps the best circuit for each `bin` of delay from `start` on, in their order.
    pub(super) fn collect(&mut self, leg: Leg, start: f64, bin: f64) -> Vec<Snapshot> {
        let mut kept = BTreeMap::new();
        self.run_watched(leg, |this| {
            let (bin, cost) = (((this.delay - start) / bin).floor() as i64, (this.excess, this.area));
            if kept.get(&bin).is_none_or(|(least, _)| cost < *least) {
                kept.insert(bin, (cost, this.network.snapshot(Arc::default())));
            }
        });
        // A signal keeps its meaning, so the last meanings serve all.
        let meanings = Arc::new(self.network.signals.meanings.clone());
        kept.into_values().map(|(_, circuit)| Snapshot { meanings: Arc::clone(&meanings), ..circuit }).collect()
    }

    /// Runs a leg, and gives so many of the best circuits that it passes, the fastest first. For a placement it
    /// gives one: the best of many by the full timer would owe its figure to luck.
    pub fn finalists(&mut self, leg: Leg, count: usize) -> Vec<Snapshot> {
        let count = if self.network.catalog.has_wires() { 1 } else { count };
        self.collect(leg, 0.0, ANNEALING.fine_bin * self.network.catalog.unit_delay).into_iter().take(count).collect()
    }

    /// The circuit as it is.
    pub fn circuit(&self) -> Snapshot {
        self.network.snapshot(Arc::new(self.network.signals.meanings.clone()))
    }

    /// `watch` is shown it before each sweep, and after the last.
    fn run_watched(&mut self, leg: Leg, mut watch: impl FnMut(&Self)) {
        let schedule = if leg.target.is_some() { &ANNEALING.for_a_target } else { &ANNEALING.for_speed };
        let (catalog, tries) = (self.network.catalog, schedule.tries.min(self.parameters.max_tries));
        let sweeps = (leg.edits * (leg.cooling[1] - leg.cooling[0]) / tries as f64).ceil() as u64;
        self.wire_price = catalog.wires.map_or(0.0, |wires| schedule.wire_width * wires.weight * wires.unit_length);
        let coldest = schedule.softness[1].max(ANNEALING.placed_softness * catalog.weight_of_wires());
        let mut order = self.measure();
        for sweep in 0..sweeps {
            if self.network.keep_placed() {
                self.measure();
            }
            watch(self);
            let along = |[start, end]: [f64; 2]| start + (end - start) * sweep as f64 / sweeps as f64;
            let cooled = |[hot, cold]: [f64; 2]| between(hot, cold, along(leg.cooling));
            let softness = catalog.unit_delay * cooled([schedule.softness[0], coldest]);
            let heat = 1.0 + schedule.heat * self.price / self.full_price();
            let temperature = catalog.unit_area * heat * cooled(schedule.temperature);
            let allowance = ANNEALING.allowance * (softness - catalog.unit_delay * coldest);
            let late = leg.target.map(|target| (self.delay - along(target) - allowance) / softness);
            let prices = self.prices(late, temperature, softness);
            self.sweep(&order, tries, softness, prices, leg.target.is_none());
            order = self.measure();
        }
        watch(self);
        let judge = Timer::new(catalog, ANNEALING.judging_softness * catalog.unit_delay);
        self.soft_delay = judge.forward(&mut self.network, &order).max(0.0).into();
    }

    /// Moves the lasting prices, and gives those of a sweep, which answer a miss at once. `late` is in softnesses.
    fn prices(&mut self, late: Option<f64>, temperature: f64, softness: f64) -> Prices {
        let (full, has_excess, [least, most]) = (self.full_price(), self.excess > 0.0, ANNEALING.excess_cost);
        let raised = |price: f64, gain: f64, [least, most]: [f64; 2]| {
            late.map_or(full, |late| (price * exp2(gain * late.clamp(least, most))).min(full))
        };
        let barrier = late.map_or(0.0, |_| ANNEALING.barrier * temperature / softness);
        self.price = raised(self.price, ANNEALING.price_gain, ANNEALING.lasting_miss).max(barrier);
        let step = if has_excess { ANNEALING.excess_step } else { -ANNEALING.excess_step };
        self.excess_price = (self.excess_price * (1.0 + step)).clamp(least, most);
        let delay = raised(self.price, 1.0, ANNEALING.passing_miss);
        let excess = self.excess_price * self.network.catalog.unit_area;
        Prices {
            temperature,
            delay,
            excess,
            wire: self.wire_price,
            is_for_speed: delay > ANNEALING.dear_price * full,
            has_excess,
        }
    }

    fn sweep(&mut self, order: &[GateId], tries: u64, softness: f64, prices: Prices, is_fastest: bool) {
        let (network, guards_slack) = (&mut self.network, self.parameters.guards_slack);
        let mut timer = Timer::new(network.catalog, softness);
        timer.reference = timer.forward(network, order);
        if guards_slack && timer.softness <= self.timer.softness {
            timer.reference = timer.reference.min(self.timer.reference + ANNEALING.max_rise * timer.softness);
        }
        timer.idle_weight = (ANNEALING.idle_cost * network.catalog.unit_area / (prices.delay * softness)) as f32;
        self.timer = timer;
        order.iter().rev().for_each(|&gate| timer.backward(network, gate));
        // An edit gains speed only where there is no slack.
        let counts_slack = guards_slack && is_fastest;
        let is_focused = counts_slack && self.slack_share > ANNEALING.much_slack;
        let tries = if is_focused { [ANNEALING.focused_tries, 1] } else { [tries; 2] };
        let stretches =
            ANNEALING.stretches.iter().rfind(|own| self.is_alone && order.len() >= own.0).map_or(1, |own| own.1);
        let rules = Rules { timer, prices, guards_slack, tries, counts_slack };
        let with_slack = sweep(network, &mut self.random, rules, order, stretches);
        self.slack_share = with_slack as f64 / order.len() as f64;
    }

    /// For nets of the start. There are none where no cell drives the signal any more.
    pub fn times(&mut self, nets: &[Option<Net>]) -> Vec<Option<NetTimes>> {
        let (order, timer, network) = (self.measure(), self.exact_timer(), &mut self.network);
        order.iter().rev().for_each(|&gate| timer.backward(network, gate));
        let end = |gate: &Gate| {
            let ([rise, fall], tail) = (gate.timing.arrival, timer.ahead(network, gate).tail);
            (rise + tail[0]).max(fall + tail[1])
        };
        let times = |net: Net| {
            let literal = network.signals.filled(network.origin.literals[net.index()]?);
            let gates = || network.signals.both_drivers(literal).map(|gate| &network.gates[gate]);
            let arrival = gates().map(|gate| gate.timing.latest()).reduce(f32::min)?.into();
            Some(NetTimes { arrival, end: gates().map(end).reduce(f32::max)?.into() })
        };
        nets.iter().map(|net| times((*net)?)).collect()
    }
}
