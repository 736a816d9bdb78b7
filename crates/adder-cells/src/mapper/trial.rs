//! One run of the search, a leg at a time, for a flow that rebuilds its starts as it learns the times.

use adder_base::{Error, Result};
use adder_ir::Net;

use super::anneal::{Chain, Leg};
use super::catalog::Catalog;
use super::search::{FINE_BIN, Found, collect};
use super::setting::Setting;
use super::signals::Flavour;
use super::start::{Start, start};

/// Its times are on the clock of its [`Setting`].
#[derive(Clone)]
pub struct Trial<'a>(Chain<'a>);

/// When a net is ready, and when the last path through it ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Passage {
    pub arrival: f64,
    pub end: f64,
}

impl<'a> Trial<'a> {
    pub fn new(catalog: &'a Catalog<'a>, setting: &'a Setting, from: &Start) -> Result<Self> {
        let network = start(catalog, setting, from, Flavour::OrPropagate, false);
        Ok(Self(Chain::new(network.ok_or_else(|| Error::defect("a gate has no cell"))?, 0)))
    }

    pub fn gates(&self) -> usize {
        self.0.network.gates.len()
    }

    pub fn delay(&self) -> f64 {
        self.0.stock.delay
    }

    /// [`Chain::cost`] at this share of the full price.
    pub fn cost(&mut self, target: Option<f64>, share: f64) -> f64 {
        self.0.cost(target, share * self.0.full_price())
    }

    /// The share of the full price that delay has at present.
    pub fn price(&self) -> f64 {
        self.0.price / self.0.full_price()
    }

    pub fn set_price(&mut self, share: f64) {
        self.0.price = share * self.0.full_price();
    }

    pub fn run(&mut self, leg: Leg) {
        self.0.run(leg, &mut |_, _| ());
    }

    /// Runs a leg, and gives the best circuits that it passes, the fastest first.
    pub fn collect(&mut self, leg: Leg) -> Vec<Found> {
        let bin = FINE_BIN * self.0.network.catalog.unit_delay;
        collect(&mut self.0, leg, 0.0, |delay| (delay / bin) as i64)
    }

    /// The circuit as it is.
    pub fn found(&mut self) -> Option<Found> {
        self.collect(Leg { edits: 0.0, cooling: [1.0; 2], target: None }).pop()
    }

    /// For nets of the sketch. There is none where no cell drives the signal any more.
    pub fn passages(&mut self, nets: &[Option<Net>]) -> Vec<Option<Passage>> {
        let (order, timer, network) = (self.0.take_stock(), self.0.exact_timer(), &mut self.0.network);
        order.iter().rev().for_each(|&gate| timer.backward(network, gate));
        let signals = &network.signals;
        let passage = |net: Net| {
            let literal = signals.filled(signals.origin.literals[net.index()]?);
            let gates = || {
                [literal, !literal].into_iter().flat_map(|own| signals.drivers(own)).map(|&gate| &network.gates[gate])
            };
            Some(Passage {
                arrival: gates().map(|gate| gate.timing.latest()).reduce(f32::min)?.into(),
                end: gates().map(|gate| timer.end_through(network, gate)).reduce(f32::max)?.into(),
            })
        };
        nets.iter().map(|net| passage((*net)?)).collect()
    }
}
