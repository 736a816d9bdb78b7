//! All that a timer needs of a whole design's constraints, with every value known.

use std::collections::BTreeMap;

use adder_base::{Fault, quoted};

use super::Constraints;
use super::clock_network::{Network, Times, number};
use super::clocks::{EARLY, Edge, LATE, Waveform};
use super::inside::Node;
use super::settings::Settings;
use super::states::Exceptions;
use super::times::Delay;

/// An input delay or an output delay.
#[derive(Clone, Copy)]
pub struct PortDelay {
    pub edge: Option<Edge>,
    /// Of that clock, as far as the delay does not hold it.
    pub latency: f64,
    /// For rising and for falling data.
    pub times: [Option<f64>; 2],
}

/// Its times are for each corner, and each edge.
#[derive(Clone, Default)]
pub struct Clock {
    pub source_latency: [[f64; 2]; 2],
    /// `None` where it is propagated.
    pub latency: Option<[[f64; 2]; 2]>,
    pub transition: [[f64; 2]; 2],
    pub uncertainty: f64,
}

#[derive(Default)]
pub struct DesignConstraints {
    pub waveforms: Vec<Waveform>,
    pub clocks: Vec<Clock>,
    /// The clocks that start at a port or a pin.
    pub sources: BTreeMap<Node, Vec<usize>>,
    /// With no file, the edge that raises a clock pin which no clock reaches.
    pub assumed: BTreeMap<Node, Edge>,
    pub input_delays: BTreeMap<Node, Vec<PortDelay>>,
    pub output_delays: BTreeMap<Node, Vec<PortDelay>>,
    pub exceptions: Exceptions,
    pub settings: Settings,
    network: Network,
}

fn known<T: Copy>(stated: &super::Stated<T>) -> Option<T> {
    stated.value.as_ref().ok().copied()
}

impl DesignConstraints {
    /// One ideal clock of 1 ns on `sources`. Every other of `inputs`, and every one of `outputs`, is at its rising edge.
    pub fn of_one_clock(sources: &[Node], inputs: &[Node], outputs: &[Node]) -> Self {
        let delay = PortDelay { edge: Some(Edge { clock: 0, falls: false }), latency: 0.0, times: [Some(0.0); 2] };
        let delays = |ports: &[Node]| {
            ports.iter().filter(|port| !sources.contains(port)).map(|&port| (port, vec![delay])).collect()
        };
        Self {
            waveforms: vec![Waveform { period: 1.0, edges: [0.0, 0.5] }],
            clocks: vec![Clock { latency: Some(Default::default()), ..Clock::default() }],
            sources: sources.iter().map(|&source| (source, vec![0])).collect(),
            input_delays: delays(inputs),
            output_delays: delays(outputs),
            ..Self::default()
        }
    }

    /// Of the fastest clock, if there is any.
    pub fn period(&self) -> Option<f64> {
        self.waveforms.iter().map(|own| own.period).filter(|&period| period > 0.0).reduce(f64::min)
    }

    /// What is set on a port or a pin for this edge, in each corner.
    pub fn latency_at(&self, node: Node, edge: Edge) -> [Option<f64>; 2] {
        let set = |clock, corner: usize| {
            known(self.network.latencies.get(&(node, clock))?[corner][usize::from(edge.falls)].as_ref()?)
        };
        [LATE, EARLY].map(|corner| set(Some(edge.clock), corner).or(set(None, corner)))
    }

    pub fn uncertainty_at(&self, node: Node) -> Option<f64> {
        known(self.network.uncertainties.get(&node)?)
    }

    pub fn uncertainty_between(&self, launch: Option<Edge>, capture: Edge) -> Option<f64> {
        known(self.network.between.get(&(launch?, capture))?)
    }

    pub fn are_apart(&self, launch: Option<Edge>, capture: Edge) -> bool {
        launch.is_some_and(|launch| self.network.are_apart(launch.clock, capture.clock))
    }
}

impl Constraints<'_> {
    fn port_delays(&self, all: &[Vec<Vec<Delay>>], corner: usize) -> Result<BTreeMap<Node, Vec<PortDelay>>, Fault> {
        let mut ports = BTreeMap::<Node, Vec<PortDelay>>::new();
        for (bus, bits) in all.iter().enumerate() {
            for (bit, delay) in bits.iter().enumerate().flat_map(|(bit, own)| own.iter().map(move |own| (bit, own))) {
                let (edge, counts) = (delay.reference.edge, delay.reference.latencies);
                let latency =
                    edge.map_or(Ok(0.0), |edge| self.timer.clocks.latency(edge, corner, counts, &self.context))?;
                let times = delay.times.each_ref().map(|time| known(time.as_ref()?));
                ports.entry(Node::Port(bus, bit)).or_default().push(PortDelay { edge, latency, times });
            }
        }
        Ok(ports)
    }

    pub fn of_design(&self) -> Result<DesignConstraints, Fault> {
        let (timer, context) = (&self.timer, &self.context);
        let (mut clocks, mut sources) = (Vec::new(), BTreeMap::<Node, Vec<usize>>::new());
        for (index, own) in timer.clocks.all.iter().enumerate() {
            if let Some(place) =
                own.master.filter(|_| own.waveform.is_some()).and_then(|master| timer.clocks.all[master].propagated)
            {
                let complaint =
                    format!("set_propagated_clock is not supported for the master of {}", quoted(&own.name));
                return Err(self.fault(place, complaint));
            }
            if let Some(place) = timer.clocks.twofold_latency(index) {
                return Err(
                    self.fault(place, "set_clock_latency -source is not supported on both a clock and its source")
                );
            }
            // A timer looks for the master last of all.
            let masters = timer
                .subject
                .inside
                .iter()
                .flat_map(|inside| own.master_pins.iter().flat_map(|&pin| timer.clocks.reaching(inside, pin)));
            if let Some(stated) = own
                .waveform
                .as_ref()
                .filter(|_| masters.clone().any(|master| Some(master) != own.master && master != index))
            {
                return Err(self.fault(
                    stated.place,
                    format!("the master of {} is not known; give -master_clock", quoted(&own.name)),
                ));
            }
            own.nodes.iter().for_each(|&node| sources.entry(node).or_default().push(index));
            let latency = |counts: [bool; 2]| {
                let of = |corner, falls| timer.clocks.latency(Edge { clock: index, falls }, corner, counts, context);
                Ok::<_, Fault>([[of(LATE, false)?, of(LATE, true)?], [of(EARLY, false)?, of(EARLY, true)?]])
            };
            let plain = |times: &Times| {
                times.each_ref().map(|own| own.each_ref().map(|own| own.as_ref().and_then(known).unwrap_or(0.0)))
            };
            clocks.push(Clock {
                source_latency: latency([true, false])?,
                latency: Some(latency([false, true])?).filter(|_| own.propagated.is_none()),
                transition: plain(&own.transitions),
                uncertainty: number(&own.uncertainty, context)?,
            });
        }
        Ok(DesignConstraints {
            waveforms: self.waveforms(timer.delays.iter().chain(&timer.output_delays).flatten().flatten())?,
            clocks,
            sources,
            assumed: BTreeMap::new(),
            input_delays: self.port_delays(&timer.delays, LATE)?,
            output_delays: self.port_delays(&timer.output_delays, EARLY)?,
            exceptions: Exceptions::new(&timer.exceptions, context)?,
            settings: timer.settings.clone(),
            network: timer.clocks.network.clone(),
        })
    }
}
