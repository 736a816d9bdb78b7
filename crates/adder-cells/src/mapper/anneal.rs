//! Anneals area plus a price on delay, in sweeps from the inputs to the outputs.

mod judge;

use adder_base::{Random, between, exp2};

use self::judge::Region;
use super::export::Snapshot;
use super::network::{GateId, Kind, Network};
use super::timer::Timer;

/// In smallest inverters, the cost of passing a limit by as much again. It grows while one is passed.
const EXCESS_COST: f64 = 100.0;
const MAX_EXCESS_COST: f64 = 1e4;
/// The fraction by which a sweep moves that cost.
const EXCESS_STEP: f64 = 0.1;
/// For the fastest circuit, the smallest inverters that one inverter delay is worth, for each column.
/// Past it, area grows fast and delay hardly falls.
const FULL_PRICE: f64 = 24.0;
/// Of the full price. Above it, edits lean to small, fast cells.
const DEAR_PRICE: f64 = 0.2;
/// For each softness by which a target is missed, the lasting price moves by so many octaves. The
/// miss counts within these bounds, so that the network can follow.
const PRICE_GAIN: f64 = 0.11;
const LASTING_MISS: [f64; 2] = [-2.0, 4.0];
/// The price of one sweep moves by a whole octave, within these.
const PASSING_MISS: [f64; 2] = [-4.0, 6.0];
/// The lasting price makes one softness cost at least so many temperatures, or delay would drift away.
const BARRIER: f64 = 2.0;
/// A hot network is slow by chance, so its target is later by this part of the softness that is still to go.
const ALLOWANCE: f64 = 0.9;
/// In smallest inverters. A gate has slack if one softness of delay through it costs less.
const IDLE_COST: f64 = 0.5;
/// In inverter delays, the softness at which chains are compared.
const JUDGING_SOFTNESS: f64 = 0.3;
/// In softnesses, how much later the reference of a whole design may get in one sweep.
const MAX_RISE: f32 = 0.5;

/// How a run cools. Each pair is for its start and its end.
struct Schedule {
    /// In the area of the smallest inverter, and in its delay.
    temperature: [f64; 2],
    softness: [f64; 2],
    /// Edits for each gate in a sweep.
    tries: u64,
    /// What the full price adds to the temperature: the dearer delay is, the higher the hills between structures.
    heat: f64,
}

const FOR_SPEED: Schedule = Schedule { temperature: [0.5, 0.03], softness: [1.3, 0.025], tries: 10, heat: 1.5 };
/// The price needs many sweeps to find its level, so they are shorter.
const FOR_A_TARGET: Schedule = Schedule { temperature: [0.28, 0.04], softness: [1.4, 0.05], tries: 4, heat: 0.7 };

/// A stretch of a run. Each pair goes from its start to its end.
#[derive(Clone, Copy)]
pub struct Leg {
    /// For each gate, over a whole cooling.
    pub edits: f64,
    /// From 0, which is hot, to 1.
    pub cooling: [f64; 2],
    /// On the timer's own clock; `None` for the fastest circuit.
    pub target: Option<[f64; 2]>,
}

/// A network between two sweeps.
#[derive(Clone, Copy, Default)]
pub(super) struct Stock {
    /// On the timer's own clock.
    pub delay: f64,
    pub excess: f64,
    /// With the cost of any excess.
    pub area: f64,
}

/// One run of the search.
#[derive(Clone)]
pub(super) struct Chain<'a> {
    pub network: Network<'a>,
    pub random: Random,
    /// The area that one ns is worth.
    pub price: f64,
    /// The same for this sweep, which answers a miss at once.
    sweep_price: f64,
    is_for_speed: bool,
    /// In smallest inverters.
    excess_price: f64,
    pub stock: Stock,
    region: Region,
    clock: u32,
    /// The softness and the reference of the last sweep.
    last: (f32, f32),
}

/// Is shown each network between two sweeps, and may take a snapshot.
pub(super) type Witness<'w> = &'w mut dyn FnMut(Stock, &dyn Fn() -> Snapshot);

impl<'a> Chain<'a> {
    pub fn new(network: Network<'a>, seed: u64) -> Self {
        let mut chain = Self {
            network,
            random: Random::new(seed),
            price: 0.0,
            sweep_price: 0.0,
            is_for_speed: false,
            excess_price: EXCESS_COST,
            stock: Stock::default(),
            region: Region::default(),
            clock: 0,
            last: (0.0, 0.0),
        };
        chain.price = chain.full_price();
        chain.take_stock();
        chain
    }

    /// A copy that goes its own way.
    pub fn fork(&self, seed: u64) -> Self {
        let mut copy = self.clone();
        copy.random = Random::new(copy.random.word() ^ seed);
        copy
    }

    /// In proportion to the circuit's ports and not its cells.
    pub fn full_price(&self) -> f64 {
        let catalog = self.network.catalog;
        FULL_PRICE * self.network.setting.scale * catalog.unit_area / catalog.unit_delay
    }

    pub fn exact_timer(&self) -> Timer<'a> {
        Timer::new(self.network.setting, self.network.catalog, 0.0)
    }

    /// Its area, and its delay or what of that is past `target`, at `price`.
    pub fn cost(&mut self, target: Option<f64>, price: f64) -> f64 {
        let late = target.map(|time| (self.stock.delay - time).max(0.0)).unwrap_or_else(|| self.soft_delay());
        self.stock.area + price * late
    }

    /// With each path's delay, and not the worst one's alone, which a hot network has by chance.
    pub fn soft_delay(&mut self) -> f64 {
        let (order, catalog) = (self.network.order(), self.network.catalog);
        let timer = Timer::new(self.network.setting, catalog, JUDGING_SOFTNESS * catalog.unit_delay);
        timer.forward(&mut self.network, &order).max(0.0).into()
    }

    /// Gives the gates in order.
    pub fn take_stock(&mut self) -> Vec<GateId> {
        let order = self.network.order();
        let delay = self.exact_timer().forward(&mut self.network, &order).max(0.0).into();
        let excess = order.iter().map(|&gate| f64::from(self.network.gates[gate].timing.excess)).sum();
        self.stock =
            Stock { delay, excess, area: self.network.area + EXCESS_COST * self.network.catalog.unit_area * excess };
        order
    }

    pub fn run(&mut self, leg: Leg, witness: Witness) {
        let (catalog, schedule) = (self.network.catalog, if leg.target.is_some() { FOR_A_TARGET } else { FOR_SPEED });
        // The paths of a whole design differ more, so their weights are renewed more often.
        let tries = if self.network.setting.is_whole { FOR_A_TARGET.tries } else { schedule.tries };
        let sweeps = (leg.edits * (leg.cooling[1] - leg.cooling[0]) / tries as f64).ceil() as u64;
        for sweep in 0.. {
            let order = self.take_stock();
            witness(self.stock, &|| self.network.snapshot(&order));
            if sweep == sweeps {
                return;
            }
            let along = |[start, end]: [f64; 2]| start + (end - start) * sweep as f64 / sweeps as f64;
            let cooled = |[hot, cold]: [f64; 2]| between(hot, cold, along(leg.cooling));
            let softness = catalog.unit_delay * cooled(schedule.softness);
            let heat = 1.0 + schedule.heat * self.price / self.full_price();
            let temperature = catalog.unit_area * heat * cooled(schedule.temperature);
            let allowance = ALLOWANCE * (softness - catalog.unit_delay * schedule.softness[1]);
            let late = leg.target.map(|target| (self.stock.delay - along(target) - allowance) / softness);
            self.set_prices(late, BARRIER * temperature / softness);
            let mut timer = Timer::new(self.network.setting, catalog, softness);
            (timer.reference, self.clock) = (timer.forward(&mut self.network, &order), 0);
            if self.network.setting.is_whole {
                self.guard_slack(&mut timer);
            }
            timer.idle_weight = (IDLE_COST * catalog.unit_area / (self.sweep_price * softness)) as f32;
            order.iter().rev().for_each(|&gate| timer.backward(&mut self.network, gate));
            for &gate in &order {
                (0..tries).for_each(|_| self.visit(&timer, gate, temperature));
            }
        }
    }

    /// A whole design has so many paths with slack that in each sweep some overshoot. Were the reference
    /// to follow those, the paths that are hard to speed up would lose their weight, and slow down too.
    fn guard_slack(&mut self, timer: &mut Timer) {
        let (softness, reference) = self.last;
        if timer.softness <= softness {
            timer.reference = timer.reference.min(reference + MAX_RISE * timer.softness);
        }
        self.last = (timer.softness, timer.reference);
        self.region.is_ahead = self.network.gates.map(|gate| gate.wiring.kind != Kind::Free);
    }

    /// `late` is by how many softnesses the target is missed, and `least` the lowest lasting price.
    fn set_prices(&mut self, late: Option<f64>, least: f64) {
        let full = self.full_price();
        let raised = |price: f64, octaves: f64| (price * exp2(octaves)).min(full);
        self.price = late.map_or(full, |late| {
            raised(self.price, PRICE_GAIN * late.clamp(LASTING_MISS[0], LASTING_MISS[1])).max(least)
        });
        self.sweep_price = late.map_or(full, |late| raised(self.price, late.clamp(PASSING_MISS[0], PASSING_MISS[1])));
        self.is_for_speed = self.sweep_price > DEAR_PRICE * full;
        let step = if self.stock.excess > 0.0 { EXCESS_STEP } else { -EXCESS_STEP };
        self.excess_price = (self.excess_price * (1.0 + step)).clamp(EXCESS_COST, MAX_EXCESS_COST);
    }
}

#[cfg(test)]
mod tests;
