//! Times a whole design against its timetable, with the full timer.

use super::assembly::Assembly;
use super::stage::Stage;
use crate::base::index::IdVec;
use crate::library::NetId;
use crate::sdc::Allowance;
use crate::timing::cells::{CellTimes, Hop};
use crate::timing::net::NEVER;
use crate::timing::resolution::rounded;

/// The longest path from one class to another.
#[derive(Clone, Copy)]
pub(super) struct Need {
    pub launch: usize,
    pub capture: usize,
    /// With the setup time, and the delays outside.
    pub time: f64,
    pub allowance: Option<Allowance>,
    pub end: usize,
    edge: usize,
}

impl Need {
    /// The least that the periods can be multiplied by, if that helps.
    fn scale(&self) -> Option<f64> {
        self.allowance.filter(|own| own.span > 0.0).map(|own| (self.time - own.fixed) / own.span)
    }

    fn lateness(&self, scale: f64) -> Option<f64> {
        self.allowance.map(|own| self.time - own.at(scale))
    }
}

pub(super) struct Analysis {
    pub assembly: Assembly,
    pub needs: Vec<Need>,
    pub violations: Vec<String>,
    /// From the edge that launches it, when each net is ready.
    pub latest: IdVec<NetId, f64>,
    hops: Vec<Hop>,
}

/// For each net and each edge, its time and the edge before it.
type Arrivals = IdVec<NetId, [(f64, Option<(NetId, usize)>); 2]>;

fn arrivals(stage: &Stage, assembly: &Assembly, hops: &[Hop], class: usize) -> Arrivals {
    let mut outside = assembly.netlist.nets().map(|_| [f64::NEG_INFINITY; 2]);
    for (&net, tags) in assembly.starts.iter().zip(&stage.timetable.starts) {
        tags.iter().filter(|tag| tag.class == class).for_each(|tag| outside[net] = tag.delay);
    }
    let mut times: Arrivals = outside.map(|_| [(f64::NEG_INFINITY, None); 2]);
    for &Hop { from, to: (net, edge), delay } in hops {
        let time = delay + from.map_or(outside[net][edge], |(source, edge)| times[source][edge].0);
        if time > times[net][edge].0.max(NEVER / 2.0) {
            times[net][edge] = (time, from);
        }
    }
    times
}

impl Analysis {
    pub fn new(stage: &Stage, assembly: Assembly) -> Self {
        let (netlist, timetable) = (&assembly.netlist, &stage.timetable);
        let times = CellTimes::new(netlist, stage.catalog.net_model(), &stage.boundary);
        let (hops, mut needs, mut latest) = (times.hops(), Vec::new(), netlist.nets().map(|_| 0.0));
        for (launch, allowances) in timetable.allowances.iter().enumerate() {
            let (arrivals, mut worst) =
                (arrivals(stage, &assembly, &hops, launch), vec![None::<Need>; allowances.len()]);
            latest
                .ids()
                .for_each(|net| latest[net] = arrivals[net].iter().fold(latest[net], |time, own| own.0.max(time)));
            for (end, (&(net, pin), tags)) in assembly.ends.iter().zip(&timetable.ends).enumerate() {
                let pin = pin.map(|(instance, pin)| &netlist.cell_of(instance).pins[pin]);
                for (tag, edge) in tags.iter().flat_map(|tag| [(tag, 0), (tag, 1)]) {
                    let behind = times.at_end(net, pin, edge) - times.net(net).arrival[edge];
                    let (time, capture) = (arrivals[net][edge].0 + behind + tag.delay[edge], tag.class);
                    if time > worst[capture].map_or(f64::NEG_INFINITY, |need| need.time) {
                        worst[capture] =
                            Some(Need { launch, capture, time, allowance: allowances[capture], end, edge });
                    }
                }
            }
            needs.extend(worst.into_iter().flatten());
        }
        let violations = times.violations(&stage.boundary);
        Self { assembly, needs, violations, latest, hops }
    }

    pub fn area(&self) -> f64 {
        self.assembly.netlist.area()
    }

    /// The least that the periods can be multiplied by.
    pub fn scale(&self) -> f64 {
        self.needs.iter().filter_map(Need::scale).fold(0.0, f64::max)
    }

    /// The worst slack, negated, and its path.
    pub fn worst(&self, scale: f64) -> Option<(f64, &Need)> {
        self.needs.iter().filter_map(|need| Some((need.lateness(scale)?, need))).max_by(|x, y| x.0.total_cmp(&y.0))
    }

    pub fn lateness(&self, scale: f64) -> f64 {
        self.worst(scale).map_or(0.0, |worst| worst.0)
    }

    /// The lower the better.
    pub fn rank(&self, stage: &Stage) -> (f64, usize, f64) {
        (
            rounded(stage.scale.map_or_else(|| self.scale(), |scale| self.lateness(scale).max(0.0))),
            self.violations.len(),
            self.area(),
        )
    }

    /// Each net from the start on, with its time.
    pub fn path(&self, stage: &Stage, need: &Need) -> Vec<(NetId, f64)> {
        let times = arrivals(stage, &self.assembly, &self.hops, need.launch);
        let steps =
            std::iter::successors(Some((self.assembly.ends[need.end].0, need.edge)), |&(net, edge)| times[net][edge].1);
        let mut path: Vec<_> = steps.map(|(net, edge)| (net, times[net][edge].0)).collect();
        path.reverse();
        path
    }
}
