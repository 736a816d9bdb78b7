//! A finished circuit, and the figures measured on it.

use super::Spec;
use super::carries::Carries;
use crate::base::error::Result;
use crate::carry::Algorithm;
use crate::check::Proof;
use crate::netlist::{Gate, Kind, Net, Netlist};
use crate::prefix::{Diagram, GraphBuilder, Point, PrefixGraph};
use crate::timing::fabric::{Cover, Fpga, TICKS_IN_A_NS};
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
    proof: Proof,
}

#[derive(Clone, Debug)]
enum Making {
    Built(Carries),
    /// A pipeline, with the circuit that it was cut from.
    Cut(Box<Circuit>),
    /// With its critical path, and a prefix graph of one input for whoever asks.
    Fpga(Box<FpgaFigures>, Vec<Net>, PrefixGraph),
}

/// What a circuit is predicted to take on an FPGA. Times are in ns from an edge of the clock, and
/// include the register that launches an input and the one that takes an output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FpgaFigures {
    /// The family.
    pub fpga: Fpga,
    /// The shortest period of the clock.
    pub delay: f64,
    /// The same for each output bit alone, in the order of `required`.
    pub output_times: Vec<f64>,
    /// Look-up tables, each with its step of the carry chain and its flip-flop.
    pub cells: usize,
    /// Whether it is what the operators of Verilog give, since nothing was worth its cells.
    pub is_plain: bool,
}

impl Circuit {
    pub(super) fn new(spec: Spec, netlist: Netlist, carries: Carries, proof: Proof) -> Self {
        Self::timed(spec, netlist, Making::Built(carries), proof)
    }

    fn timed(spec: Spec, netlist: Netlist, making: Making, proof: Proof) -> Self {
        let times = netlist.times(&spec.costs(), &spec.arrival_ticks());
        Self { spec, netlist, times, making, proof }
    }

    pub(super) fn on_fpga(
        spec: Spec,
        fpga: Fpga,
        netlist: Netlist,
        cover: Cover,
        is_plain: bool,
        proof: Proof,
    ) -> Self {
        let ns = |ticks: Ticks| ticks as f64 / TICKS_IN_A_NS as f64;
        let (delay, output_times) = (ns(cover.delay), cover.outputs.into_iter().map(ns).collect());
        let figures = FpgaFigures { fpga, delay, output_times, cells: cover.cells, is_plain };
        let making = Making::Fpga(figures.into(), cover.path, GraphBuilder::new(1).finish_tree(0));
        Self { spec, netlist, times: cover.times.into_iter().map(|time| time.max(0)).collect(), making, proof }
    }

    pub(super) fn cut_into(self, pipeline: Netlist, even: Proof) -> Self {
        let proof = self.proof.and(even);
        Self::timed(self.spec.clone(), pipeline, Making::Cut(self.into()), proof)
    }

    /// For a spec that differs from its own only in what was searched: not in function, times or model.
    pub(super) fn asked_as(self, spec: &Spec) -> Self {
        Self { spec: spec.clone(), ..self }
    }

    /// Refuses it if it misses a deadline. `best` says what kind of figure its delay is.
    pub(super) fn held(self, best: &str) -> Result<Self> {
        let (delay, times) = self.real_times();
        self.spec.deadlines.hold(&self.spec.function, delay, &times, best).map(|()| self)
    }

    /// The delay and the output times, which only on an FPGA have decimals; for the macros and the command.
    #[doc(hidden)]
    pub fn real_times(&self) -> (f64, Vec<f64>) {
        match self.fpga_figures() {
            Some(figures) => (figures.delay, figures.output_times.clone()),
            None => (self.delay() as f64, self.output_times().into_iter().map(|time| time as f64).collect()),
        }
    }

    /// For the command, which overwrites none of them: the files that its files name.
    #[doc(hidden)]
    pub fn files(&self) -> &[std::path::PathBuf] {
        &self.spec.remarks.files
    }

    /// Likewise the arrival times and the deadlines.
    #[doc(hidden)]
    pub fn real_bounds(&self) -> (&[Vec<f64>], Vec<f64>) {
        (&self.spec.arrivals, self.spec.deadlines.each_or(self.spec.function.output_bits(), self.real_times().0))
    }

    /// Its figures, if it was built with [`fpga`](crate::Options::fpga). The other methods then
    /// give times in ns, rounded up.
    pub fn fpga_figures(&self) -> Option<&FpgaFigures> {
        if let Making::Fpga(figures, ..) = &self.making { Some(figures) } else { None }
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
        self.spec.asked_algorithm()
    }

    /// When the last output is ready, on the clock of the arrival times. For a pipeline, it is the
    /// delay of the slowest stage.
    pub fn delay(&self) -> u64 {
        self.fpga_figures()
            .map_or_else(|| self.costs().whole(self.delay_ticks()), |figures| figures.delay.ceil() as u64)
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

    /// The size in the model: prefix nodes under [`Model::Levels`], cells on an FPGA, and otherwise gates.
    pub fn size(&self) -> usize {
        self.fpga_figures().map_or_else(|| self.costs().size(&self.netlist), |figures| figures.cells)
    }

    /// The arrival times of each input port, after any file is read and any rounding done.
    pub fn arrivals(&self) -> Vec<Vec<u32>> {
        self.spec.arrivals.iter().map(|times| times.iter().map(|&time| time.ceil() as u32).collect()).collect()
    }

    /// When each output bit is ready, in the order of `required`.
    pub fn output_times(&self) -> Vec<u64> {
        match self.fpga_figures() {
            Some(figures) => figures.output_times.iter().map(|time| time.ceil() as u64).collect(),
            None => self.output_ticks().map(|time| self.costs().whole(time)).collect(),
        }
    }

    /// The deadline of each output bit; the delay where none was set.
    pub fn output_deadlines(&self) -> Vec<u64> {
        self.real_bounds().1.into_iter().map(|time| time.ceil() as u64).collect()
    }

    pub(crate) fn output_ticks(&self) -> impl Iterator<Item = Ticks> {
        self.netlist.output_nets().map(|net| self.times[net.index()])
    }

    /// The nets from an input to the last output, each with its time. For a pipeline, they are those
    /// of the slowest stage.
    pub fn critical_path(&self) -> Vec<(Net, f64)> {
        let path = if let Making::Fpga(_, path, _) = &self.making {
            path.clone()
        } else {
            self.netlist.critical_path(&self.times)
        };
        path.into_iter().map(|net| (net, self.time(net))).collect()
    }

    /// What drives a net of that path, for the command.
    #[doc(hidden)]
    pub fn driver_name(&self, net: Net) -> &'static str {
        let operator = self.netlist.operators().iter().find(|operator| operator.gates.contains(&net.0));
        match (operator.map(|operator| operator.kind), self.netlist.driver(net)) {
            (Some(Kind::Sum(_)), _) => "chain",
            (Some(Kind::Product(_)), _) => "multiplier",
            (_, Some(gate)) if self.spec.fpga.is_some() && !gate.is_register() => "table",
            (_, gate) => gate.map_or("input", Gate::name),
        }
    }

    fn time(&self, net: Net) -> f64 {
        self.times[net.index()] as f64 / self.costs().unit as f64
    }

    /// The carry network. Its inputs are the carry-in, if there is one, and the columns that carry.
    /// Of several, it is the widest on the critical path. On an FPGA it has no nodes, and where
    /// [`Algorithm::AndOr`] has restructured it, it is the graph that was there before.
    pub fn prefix_graph(&self) -> &PrefixGraph {
        match &self.making {
            Making::Built(carries) => &carries.chief(&self.netlist, &self.netlist.critical_path(&self.times)).graph,
            Making::Cut(logic) => logic.prefix_graph(),
            Making::Fpga(.., graph) => graph,
        }
    }

    /// That network with its times and its critical path; for a pipeline, those before it was cut.
    pub fn diagram(&self) -> Diagram {
        match &self.making {
            Making::Built(carries) => {
                carries.diagram(&self.netlist, &self.netlist.critical_path(&self.times), |net| self.time(net))
            }
            Making::Cut(logic) => logic.diagram(),
            Making::Fpga(..) => {
                let point = Point { top: 0, bottom: 0, time: 0.0, sources: Vec::new(), critical: false };
                Diagram { first_bit: 0, columns: 1, points: vec![point] }
            }
        }
    }

    /// [`Netlist::verify`], together with the structural proof that every circuit has passed.
    pub fn verify(&self) -> crate::check::verdict::Verdict {
        crate::check::verdict::verify_built(&self.netlist, &self.spec.function, self.proof)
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
