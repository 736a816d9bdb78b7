//! A finished circuit, and the figures measured on it.

use super::Spec;
use super::carries::Carries;
use crate::base::error::Result;
use crate::carry::Algorithm;
use crate::netlist::{Net, Netlist};
use crate::prefix::{Diagram, PrefixGraph};
use crate::timing::{Costs, Model, Ticks};

/// A proved netlist with its timing, from [`Options::build`](crate::Options::build).
///
/// Every figure is measured on the finished gates, in the model that was asked for.
#[derive(Clone, Debug)]
pub struct Circuit {
    spec: Spec,
    netlist: Netlist,
    /// Of every net.
    times: Vec<Ticks>,
    making: Making,
}

#[derive(Clone, Debug)]
enum Making {
    Built(Carries),
    /// A pipeline, with the circuit that it was cut from.
    Cut(Box<Circuit>),
}

impl Circuit {
    pub(super) fn new(spec: Spec, netlist: Netlist, carries: Carries) -> Self {
        Self::timed(spec, netlist, Making::Built(carries))
    }

    fn timed(spec: Spec, netlist: Netlist, making: Making) -> Self {
        let times = netlist.times(&spec.costs(), &spec.arrival_ticks());
        Self { spec, netlist, times, making }
    }

    pub(super) fn cut_into(self, pipeline: Netlist) -> Self {
        Self::timed(self.spec.clone(), pipeline, Making::Cut(self.into()))
    }

    /// For a spec that differs from its own in deadlines and stages alone.
    pub(super) fn asked_as(self, spec: &Spec) -> Self {
        Self { spec: spec.clone(), ..self }
    }

    /// Refuses it if it misses a deadline. `best` says what kind of figure its delay is.
    pub(super) fn held(self, best: &str) -> Result<Self> {
        let times: Vec<f64> = self.output_times().into_iter().map(|time| time as f64).collect();
        self.spec.deadlines.hold(&self.spec.function, self.delay() as f64, &times, best).map(|()| self)
    }

    fn costs(&self) -> Costs {
        self.spec.costs()
    }

    /// The gates.
    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// The model of its delay and size.
    pub fn model(&self) -> Model {
        self.spec.model
    }

    /// The algorithm that built its carries.
    pub fn algorithm(&self) -> Algorithm {
        self.spec.algorithm
    }

    /// When the last output is ready, on the clock of the arrival times. For a pipeline, it is the
    /// delay of the slowest stage.
    pub fn delay(&self) -> u64 {
        self.costs().whole(self.delay_ticks())
    }

    pub(super) fn delay_ticks(&self) -> Ticks {
        self.times[self.netlist.last_end(&self.times).index()]
    }

    /// The number of gates, with repeaters and without registers.
    pub fn gates(&self) -> usize {
        self.netlist.gates().len() - self.registers()
    }

    /// The number of one-bit registers.
    pub fn registers(&self) -> usize {
        self.netlist.registers().count()
    }

    /// The rising edges of the clock that a result takes: one less than the stages.
    pub fn latency(&self) -> usize {
        self.netlist.clocking().latency
    }

    /// The size in the model: prefix nodes under [`Model::Levels`], and otherwise gates.
    pub fn size(&self) -> usize {
        self.costs().size(&self.netlist)
    }

    /// The arrival times of each input port, after any file is read and any rounding done.
    pub fn arrivals(&self) -> Vec<Vec<u32>> {
        self.spec.arrivals.iter().map(|times| times.iter().map(|&time| time as u32).collect()).collect()
    }

    /// When each output bit is ready, in the order of `required`.
    pub fn output_times(&self) -> Vec<u64> {
        self.output_ticks().map(|time| self.costs().whole(time)).collect()
    }

    /// The deadline of each output bit; the delay where none was set.
    pub fn output_deadlines(&self) -> Vec<u64> {
        let deadlines = self.spec.deadlines.each_or(self.spec.function.output_bits(), self.delay() as f64);
        deadlines.into_iter().map(|time| time as u64).collect()
    }

    pub(crate) fn output_ticks(&self) -> impl Iterator<Item = Ticks> {
        self.netlist.output_nets().map(|net| self.times[net.index()])
    }

    /// The nets from an input to the last output, each with its time. For a pipeline, they are those
    /// of the slowest stage.
    pub fn critical_path(&self) -> Vec<(Net, f64)> {
        self.netlist.critical_path(&self.times).into_iter().map(|net| (net, self.time(net))).collect()
    }

    fn time(&self, net: Net) -> f64 {
        self.times[net.index()] as f64 / self.costs().unit as f64
    }

    /// The carry network. Its inputs are the carry-in, if there is one, and the columns that carry.
    /// Of several, it is the widest on the critical path.
    pub fn prefix_graph(&self) -> &PrefixGraph {
        match &self.making {
            Making::Built(carries) => &carries.chief(&self.netlist, &self.netlist.critical_path(&self.times)).graph,
            Making::Cut(logic) => logic.prefix_graph(),
        }
    }

    /// That network with its times and its critical path; for a pipeline, those before it was cut.
    pub fn diagram(&self) -> Diagram {
        match &self.making {
            Making::Built(carries) => {
                carries.diagram(&self.netlist, &self.netlist.critical_path(&self.times), |net| self.time(net))
            }
            Making::Cut(logic) => logic.diagram(),
        }
    }

    /// [`Netlist::verify`], together with the structural proof that every circuit has passed.
    pub fn verify(&self) -> crate::check::verdict::Verdict {
        crate::check::verdict::verify_proved(&self.netlist, &self.spec.function, !self.spec.is_adder)
    }

    /// What may be wrong with the times that were read, and what a file of them had that went unused.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.spec.remarks.all()
    }

    /// The same by kind, and the files that were read, for the macros.
    #[doc(hidden)]
    pub fn remarks(&self) -> &crate::base::remarks::Remarks {
        &self.spec.remarks
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.spec
    }
}
