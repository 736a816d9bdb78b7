//! What a file has said: the state of the timer that the script talks to.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Fault, Units, quoted};

use super::clocks::Clocks;
use super::exceptions::Exceptions;
use super::inside::Inside;
use super::objects::Node;
use super::ports::{Bus, Ports};
use super::settings::{DrivingCell, EARLY, LATE, Quantity, Scope, Settings, Site, Stated};
use super::waveforms::{Edge, Waveform};
use crate::tcl::{Context, Place};

/// What a file is read for.
#[derive(Clone, Copy, Default)]
pub struct SdcSubject<'a> {
    pub buses: &'a [Bus],
    /// Unless the file says otherwise.
    pub units: Units,
    /// With none, only the input delays are kept.
    pub library: Option<&'a LibraryNames>,
    /// Where the file is that of the whole design, whose ports are then all known.
    pub inside: Option<&'a Inside>,
    /// Whether a circuit has registers of its own, whose clock the file does not know.
    pub has_stages: bool,
}

/// What a file may name of a library.
#[derive(Default)]
pub struct LibraryNames {
    pub cells: Vec<String>,
    /// Those of them that a search may place.
    pub placed: BTreeSet<String>,
    pub wire_loads: Vec<String>,
    pub conditions: Option<String>,
}

/// The latest that a bit's data may be after a clock's edge, or has to be before it.
pub(super) struct Delay {
    pub edge: Option<Edge>,
    /// Whether the clock's latency at its source, and in the network, is yet to be added.
    pub latencies: [bool; 2],
    /// For rising and for falling data.
    pub times: [Option<Stated<f64>>; 2],
}

impl Delay {
    /// `None` for one that has no time for a setup check.
    pub fn place(&self) -> Option<Place> {
        self.times.iter().flatten().next().map(|time| time.place)
    }
}

/// A [`Delay`] with all its values known.
#[derive(Clone, Copy)]
pub struct PortDelay {
    pub edge: Option<Edge>,
    /// Of that clock, as far as the delay does not hold it.
    pub latency: f64,
    /// For rising and for falling data.
    pub times: [Option<f64>; 2],
}

#[derive(Default)]
pub struct Constraints<'a> {
    /// That of the script, once it has ended.
    pub context: Context,
    pub(super) subject: SdcSubject<'a>,
    pub(super) ports: Ports,
    pub(super) clocks: Clocks,
    /// By bus and bit.
    pub(super) input_delays: BTreeMap<(usize, usize), Vec<Delay>>,
    pub(super) output_delays: BTreeMap<(usize, usize), Vec<Delay>>,
    pub(super) settings: Settings,
    pub(super) exceptions: Exceptions,
    /// The warnings of the command that runs.
    pub(super) warnings: Vec<String>,
    /// The commands that were passed over for want of cells.
    pub(crate) unused: BTreeSet<String>,
    /// Some names that have input delays and are not ours, for a hint.
    pub foreign: BTreeSet<String>,
}

impl Constraints<'_> {
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn dont_use(&self) -> impl Iterator<Item = &str> {
        self.settings.dont_use.iter().map(String::as_str)
    }

    /// For a rising and a falling edge.
    pub fn number(&self, site: Site, quantity: Quantity, corner: usize) -> Result<[Option<f64>; 2], Fault> {
        let scope = [site.map_or(Scope::All, |(bus, bit)| Scope::Node(Node::Port(bus, bit)))];
        Ok([self.settings.get(quantity, &scope, [corner, 0])?, self.settings.get(quantity, &scope, [corner, 1])?])
    }

    /// With the command that gives it.
    pub fn driving_cell(&self, site: Site, corner: usize, edge: usize) -> Result<Option<(DrivingCell, Place)>, Fault> {
        let stated = site.and_then(|(bus, bit)| self.settings.drivers.get(&(Node::Port(bus, bit), [corner, edge])));
        stated.map(|stated| Ok((DrivingCell::clone(&*stated.get()?), stated.place))).transpose()
    }

    /// Where a clock has a source latency on its port or pin, which then stands for its own.
    pub(super) fn latency_on_source(&self, clock: usize) -> Option<(Scope, Place)> {
        let nodes = self.clocks.all[clock].nodes.iter().map(|&node| Scope::Node(node));
        let mut scopes = [Scope::Source(clock)].into_iter().chain(nodes);
        scopes.find_map(|scope| Some((scope, self.settings.place(Quantity::SourceLatency, scope)?)))
    }

    /// Its latency at the source and in the network, as far as each `counts`.
    pub(super) fn latency(&self, edge: Edge, corner: usize, counts: [bool; 2]) -> Result<f64, Fault> {
        let clock = Scope::Clock(edge.clock);
        let source = self.latency_on_source(edge.clock).map_or(clock, |own| own.0);
        let parts = [(Quantity::SourceLatency, source), (Quantity::NetworkLatency, clock)];
        let part = |(quantity, scope)| self.settings.get(quantity, &[scope], [corner, usize::from(edge.falls)]);
        (0..2).filter(|&index| counts[index]).map(|index| Ok(part(parts[index])?.unwrap_or(0.0))).sum()
    }

    /// `user` is the command that needs it.
    pub(super) fn waveform(&self, clock: usize, user: Place) -> Result<Waveform, Fault> {
        let clock = &self.clocks.all[clock];
        let unmade = || format!("needs the clock {}, which the file does not make", quoted(&clock.name));
        clock.waveform.as_ref().ok_or_else(|| self.context.fault(user, unmade()))?.get()
    }

    /// Of all clocks. One that is not known has no period, and [`Self::port_delays`] refuses a delay against it.
    pub(super) fn waveforms(&self) -> Vec<Waveform> {
        (0..self.clocks.all.len()).map(|clock| self.clocks.waveform(clock).unwrap_or_default()).collect()
    }

    /// The input delays or else the output delays, as a setup check takes them.
    pub(super) fn port_delays(&self, is_input: bool) -> Result<BTreeMap<Node, Vec<PortDelay>>, Fault> {
        let (all, corner) = if is_input { (&self.input_delays, LATE) } else { (&self.output_delays, EARLY) };
        let resolved = |delay: &Delay| {
            let latency = match delay.edge.zip(delay.place()) {
                Some((edge, user)) => {
                    self.waveform(edge.clock, user).and(self.latency(edge, corner, delay.latencies))?
                }
                None => 0.0,
            };
            let [rise, fall] = delay.times.each_ref().map(|time| time.as_ref().map(Stated::get).transpose());
            Ok(PortDelay { edge: delay.edge, latency, times: [rise?, fall?] })
        };
        let ports = all.iter().filter(|(_, delays)| !delays.is_empty());
        ports
            .map(|(&(bus, bit), own)| Ok((Node::Port(bus, bit), own.iter().map(resolved).collect::<Result<_, _>>()?)))
            .collect()
    }
}
