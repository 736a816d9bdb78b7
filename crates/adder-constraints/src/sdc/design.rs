//! All that a timer needs of a whole design's constraints, with every value known.

use std::collections::BTreeMap;

use adder_base::{Fault, quoted};

use super::constraints::{Constraints, PortDelay};
use super::exceptions::Exceptions;
use super::objects::Node;
use super::settings::{EARLY, LATE, Quantity, Scope, Settings};
use super::waveforms::{Edge, Waveform};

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
        let scopes = [Scope::ClockAt(edge.clock, node), Scope::Node(node)];
        [LATE, EARLY].map(|corner| self.settings.known(Quantity::NetworkLatency, &scopes, [corner, edge.falls.into()]))
    }

    pub fn uncertainty_at(&self, node: Node) -> Option<f64> {
        self.settings.known(Quantity::Uncertainty, &[Scope::Node(node)], [LATE, 0])
    }

    pub fn uncertainty_between(&self, launch: Option<Edge>, capture: Edge) -> Option<f64> {
        self.settings.known(Quantity::Uncertainty, &[Scope::Between(launch?, capture)], [LATE, 0])
    }

    pub fn are_apart(&self, launch: Option<Edge>, capture: Edge) -> bool {
        self.settings.are_apart(launch, capture)
    }
}

impl Constraints<'_> {
    /// Refuses what shows of a clock only when the whole file is read.
    fn check_clock(&self, index: usize) -> Result<(), Fault> {
        let (clock, refuse) = (&self.clocks.all[index], |place, why: String| Err(self.context.fault(place, why)));
        // Timers differ in which of the two counts.
        let own_latency = self.settings.place(Quantity::SourceLatency, Scope::Clock(index));
        if let Some((_, place)) = own_latency.and(self.latency_on_source(index)) {
            return refuse(place, "set_clock_latency -source is not supported on both a clock and its source".into());
        }
        let (Some(master), Some(made), Some(inside)) = (clock.master, &clock.waveform, self.subject.inside) else {
            return Ok(());
        };
        let name = quoted(&clock.name);
        if let Some(place) = self.clocks.all[master].propagated {
            return refuse(place, format!("set_propagated_clock is not supported for the master of {name}"));
        }
        // A timer looks for the master last of all.
        let mut masters = clock.master_pins.iter().flat_map(|&pin| self.clocks.reaching(inside, pin));
        match masters.all(|own| own == master || own == index) {
            true => Ok(()),
            false => refuse(made.place, format!("the master of {name} is not known; give -master_clock")),
        }
    }

    pub fn of_design(&self) -> Result<DesignConstraints, Fault> {
        let (mut clocks, mut sources) = (Vec::new(), BTreeMap::<Node, Vec<usize>>::new());
        for (index, clock) in self.clocks.all.iter().enumerate() {
            self.check_clock(index)?;
            clock.nodes.iter().for_each(|&node| sources.entry(node).or_default().push(index));
            let (own, on_source) = (Scope::Clock(index), self.latency_on_source(index).map(|own| own.0));
            let times = |quantity: Quantity, scope: Scope| {
                let time = |slot| self.settings.known(quantity, &[scope], slot).unwrap_or(0.0);
                [LATE, EARLY].map(|corner| [time([corner, 0]), time([corner, 1])])
            };
            clocks.push(Clock {
                source_latency: times(Quantity::SourceLatency, on_source.unwrap_or(own)),
                latency: clock.propagated.is_none().then(|| times(Quantity::NetworkLatency, own)),
                transition: times(Quantity::Transition, own),
                uncertainty: times(Quantity::Uncertainty, own)[LATE][0],
            });
        }
        Ok(DesignConstraints {
            waveforms: self.waveforms(),
            clocks,
            sources,
            assumed: BTreeMap::new(),
            input_delays: self.port_delays(true)?,
            output_delays: self.port_delays(false)?,
            exceptions: self.exceptions.clone(),
            settings: self.settings.clone(),
        })
    }
}
