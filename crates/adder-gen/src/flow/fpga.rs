//! Picks the circuit for an FPGA: its recipe, how its adders are split into blocks, and where its stages end.

use std::rc::Rc;
use std::sync::Arc;

use adder_base::{Error, MAX_STAGES, Result, least, message, setting, try_cheapest};
use adder_check::{prove_sketch, prove_stand_ins};
use adder_ir::{Freedom, Function, Net, Netlist};

use super::built::{Attempt, Built};
use super::deadlines::MAX_DEADLINE;
use super::descent::{Candidate, best_recipe};
use super::plan::lateness;
use super::spec::{Spec, Stages};
use super::tuning::FPGA;
use crate::carry::Algorithm;
use crate::datapath::{Recipe, Setting, Sketch, Topic, sketch};
use crate::fpga::{AdderSplitter, Fabric, Laid, Manner, fenced};
use crate::retime::{Closed, DelayGraph, Schedule};
use crate::state::{Held, StateFigures, forms};
use crate::timing::{Cover, Family, Fpga, RELAXED, TICKS_IN_A_NS, Ticks};

/// A circuit with what it was made from, which is proved only if it is taken.
#[derive(Clone)]
struct Form {
    sketch: Rc<Sketch>,
    laid: Rc<Laid>,
    /// In place of the laid netlist.
    retimed: Option<Rc<Retimed>>,
    cover: Cover,
    /// The form of any state.
    held: Option<Rc<Held>>,
}

enum Retimed {
    Pipeline(Box<Netlist>),
    /// With the graph that it was retimed on.
    State(Box<(Closed, DelayGraph)>),
}

struct Search<'a> {
    spec: &'a Spec,
    fpga: Fpga,
    family: &'static Family,
    /// With state, its form; and then the function and the arrival times are those of its step.
    held: Option<Rc<Held>>,
    function: Arc<Function>,
    arrivals: Vec<Ticks>,
    /// Of each output bit.
    deadlines: Option<Vec<Ticks>>,
}

/// A recipe with its adders as fast as they go, or with `deadlines` as small as those allow.
struct Trial<'a>(Form, Option<&'a [Ticks]>);

pub(super) fn for_fpga(spec: &Spec, fpga: Fpga) -> Attempt {
    let search = Search::new(spec, fpga, None);
    let logics = search.all_logics()?;
    let how = match spec.algorithm {
        Algorithm::Auto => "the least found".into(),
        named => message!("that of {}", setting("algorithm", named)),
    };
    let (best, figure) = match spec.stages {
        Stages::Count(1) => (search.pick(search.in_stages(&logics, 1)), how),
        Stages::Count(stages) => {
            (search.pick(search.in_stages(&logics, stages)), message!("{} in {stages} stages", how))
        }
        Stages::Auto => (search.in_fewest_stages(&logics), message!("{} in up to {MAX_STAGES} stages", how)),
    };
    Ok(search.proved(best?)?.held(spec, figure))
}

pub(super) fn fpga_front(spec: &Spec, fpga: Fpga) -> Result<Vec<Built>> {
    let search = Search::new(spec, fpga, None);
    let mut all =
        search.in_stages(&search.all_logics()?, if let Stages::Count(stages) = spec.stages { stages } else { 1 });
    all.sort_by_key(|candidate| (candidate.cover.delay, candidate.cover.cells));
    all.dedup_by(|slower, faster| slower.cover.cells >= faster.cover.cells);
    all.into_iter().map(|candidate| search.proved(candidate)).collect()
}

impl Form {
    /// The lower the better. Multiplications alone, so that it is the same on every machine.
    fn price(&self) -> f64 {
        let power = if self.retimed.is_some() { FPGA.price_of_period } else { FPGA.price_of_delay };
        (0..power).fold(self.cover.cells.max(1) as f64, |price, _| price * self.cover.delay as f64)
    }

    /// An inner stage has the last deadline.
    fn lateness(&self, deadlines: &[Ticks]) -> Ticks {
        let last = deadlines.iter().copied().max().unwrap_or(0);
        lateness(self.cover.outputs.iter().copied(), deadlines).max(self.cover.delay - last)
    }

    fn rank(&self, deadlines: &[Ticks]) -> (Ticks, usize) {
        (self.lateness(deadlines).max(0), self.cover.cells)
    }
}

impl Candidate for Trial<'_> {
    fn sketch(&self) -> &Sketch {
        &self.0.sketch
    }

    fn end(&self) -> Ticks {
        self.0.cover.delay
    }

    fn beats(&self, other: &Self) -> bool {
        self.1.map_or_else(
            || self.0.price() < other.0.price(),
            |deadlines| self.0.rank(deadlines) < other.0.rank(deadlines),
        )
    }
}

impl<'a> Search<'a> {
    fn new(spec: &'a Spec, fpga: Fpga, held: Option<Rc<Held>>) -> Self {
        let own = held.as_ref().map_or_else(|| spec.clone(), |held| spec.of_step(&held.machine.step));
        let (arrivals, deadlines) = (own.arrival_ticks(), spec.deadline_ticks());
        Self { spec, fpga, family: fpga.family(), held, function: own.function, arrivals, deadlines }
    }

    /// Whether its logic is yet to be cut by registers.
    fn is_retimed(&self) -> bool {
        self.spec.stages != Stages::Count(1) || self.spec.has_state()
    }

    /// Those of each form of any state.
    fn all_logics(&self) -> Result<Vec<Form>> {
        if !self.spec.has_state() {
            return self.logics();
        }
        let forms = forms(&self.spec.function, true)?.into_iter();
        let searches = Vec::from_iter(forms.map(|held| Search::new(self.spec, self.fpga, Some(held.into()))));
        let probes = Vec::from_iter(
            searches.iter().map(|search| search.probe(&Recipe::default()).filter(|_| searches.len() > 1)),
        );
        let is_far_behind = |own: &Trial| {
            probes.iter().flatten().any(|other| other.beats(own) && FPGA.far_behind * other.0.price() < own.0.price())
        };
        let promising = searches.iter().zip(&probes).filter(|(_, probe)| !probe.as_ref().is_some_and(is_far_behind));
        Ok(promising.map(|(search, _)| search.logics()).collect::<Result<Vec<_>>>()?.concat())
    }

    /// A recipe with plain chains, retimed. None unless the number of stages is given.
    fn probe(&self, recipe: &Recipe) -> Option<Trial<'_>> {
        let Stages::Count(stages) = self.spec.stages else { return None };
        let (sketch, never) = (self.sketch(recipe)?, self.all_at(self.spec.costs().ticks(MAX_DEADLINE)));
        let logic = self.laid(&sketch, &self.splitter(&sketch), &never, Manner::default());
        let (fabric, enough) = (self.fabric(&logic), self.deadlines.iter().flatten().copied().max().unwrap_or(0));
        let period = fabric.graph.least_period(stages, &[]).max(enough);
        Some(Trial(
            self.retimed(&logic, &fabric, Schedule { stages, period, required: &[] })?,
            self.deadlines.as_deref(),
        ))
    }

    fn sketch(&self, recipe: &Recipe) -> Option<Rc<Sketch>> {
        let (costs, algorithm, family) = (self.spec.costs(), self.spec.algorithm, Some(self.family));
        sketch(&self.function, Setting { costs, algorithm, arrivals: &self.arrivals, has_slots: false, family }, recipe)
            .map(Rc::new)
    }

    fn splitter<'s>(&'s self, sketch: &'s Sketch) -> AdderSplitter<'s> {
        AdderSplitter::new(&sketch.netlist, &sketch.finals, self.family, &self.arrivals)
    }

    fn laid(&self, sketch: &Rc<Sketch>, splitter: &AdderSplitter, aim: &[Ticks], manner: Manner) -> Form {
        let laid = splitter.laid(aim, manner);
        let cover = self.cover(&laid.netlist);
        Form { sketch: Rc::clone(sketch), laid: laid.into(), retimed: None, cover, held: self.held.clone() }
    }

    /// Only an output with no deadline of its own can wait for the others, and only logic that is not yet to be cut.
    fn cover(&self, netlist: &Netlist) -> Cover {
        let is_even = self.spec.deadlines.required.is_none() && !self.is_retimed();
        Cover::new(netlist, self.family, &self.arrivals_of(netlist), is_even)
    }

    /// Any state is ready at once, and is no input once it is closed.
    fn arrivals_of(&self, netlist: &Netlist) -> Vec<Ticks> {
        self.arrivals.iter().copied().chain(std::iter::repeat(0)).take(netlist.input_bits()).collect()
    }

    fn all_at(&self, end: Ticks) -> Vec<Ticks> {
        vec![end; self.function.output_bits()]
    }

    /// The circuits with no registers to choose from, the plain one first. Those that no deadline
    /// has shaped are always among them, so a delay that an error gives can be asked for.
    fn logics(&self) -> Result<Vec<Form>> {
        let first = self.sketch(&Recipe::default()).ok_or_else(|| Error::defect("a value is not built"))?;
        let (at_once, never) = (self.all_at(0), self.all_at(self.spec.costs().ticks(MAX_DEADLINE)));
        let mut all = vec![self.laid(&first, &self.splitter(&first), &never, Manner::default())];
        if self.spec.algorithm != Algorithm::Auto {
            return Ok(all);
        }
        let best_for = |aim: &[Ticks], deadlines: Option<&[Ticks]>| {
            let trial = |sketch: Rc<Sketch>| {
                Trial(self.laid(&sketch, &self.splitter(&sketch), aim, Manner::default()), deadlines)
            };
            // A decoded shifter has twice the long wires, which take back most of what the model sees it gain.
            let is_allowed =
                |recipe: &Recipe| deadlines.is_some() || recipe.has_default(Topic::Form(Freedom::Shifting));
            let make = |recipe: &Recipe| is_allowed(recipe).then(|| self.sketch(recipe))?.map(trial);
            if self.spec.is_adder {
                Rc::clone(&first)
            } else {
                best_recipe(self.spec.effort, 0, trial(Rc::clone(&first)), make).1.0.sketch
            }
        };
        let mut sketches = vec![best_for(&at_once, None)];
        all.extend(self.sweep(&sketches[0], &never, self.most_cells(&all[0])));
        // The stages of a pipeline may be met by any logic, so the smallest is wanted.
        let deadlines = if self.is_retimed() { Some(&never) } else { self.deadlines.as_ref() };
        if let Some(deadlines) = deadlines {
            sketches.extend(
                Some(best_for(deadlines, Some(deadlines))).filter(|other| other.netlist != sketches[0].netlist),
            );
            sketches.iter().for_each(|sketch| all.extend(self.aimed(sketch, deadlines)));
        }
        // What is best in stages may be neither of those.
        if let Some(first) =
            (self.is_retimed() && !self.spec.is_adder).then(|| self.probe(&Recipe::default())).flatten()
        {
            // No other compressor makes up for a recipe that has lost here.
            let sketch = best_recipe(self.spec.effort, -RELAXED, first, |recipe| self.probe(recipe)).1.0.sketch;
            all.push(self.laid(&sketch, &self.splitter(&sketch), &never, Manner::default()));
        }
        Ok(all)
    }

    fn most_cells(&self, plain: &Form) -> usize {
        let around = self.arrivals.len() * self.family.lone_register + self.function.output_bits();
        (plain.cover.cells + around) * FPGA.max_growth / 100 - around
    }

    /// From plain chains to the fastest blocks.
    fn sweep(&self, sketch: &Rc<Sketch>, never: &[Ticks], most_cells: usize) -> Vec<Form> {
        let splitter = self.splitter(sketch);
        let mut all = vec![self.laid(sketch, &splitter, never, Manner::default())];
        for manner in splitter.manners() {
            let mut aim = |end: Ticks| {
                all.push(self.laid(sketch, &splitter, &self.all_at(end), manner));
                let Cover { delay, cells, .. } = all[all.len() - 1].cover;
                (delay, all[0].cover.delay - delay, cells <= most_cells)
            };
            let (first, gain @ 1.., is_small) = aim(0) else { continue };
            for point in FPGA.targets {
                aim(first + gain * point / 16);
            }
            // The search for blocks only estimates, so it may have aimed earlier than the fastest is.
            if !is_small {
                let earliest = first - self.family.hop();
                least(earliest, first + gain, (first + gain - earliest) / FPGA.parts + 1, |end| aim(end).2);
            }
        }
        all
    }

    fn aimed(&self, sketch: &Rc<Sketch>, deadlines: &[Ticks]) -> Vec<Form> {
        let (splitter, mut all) = (self.splitter(sketch), Vec::new());
        for manner in splitter.manners() {
            let mut aim = deadlines.to_vec();
            for _ in 0..FPGA.aims {
                all.push(self.laid(sketch, &splitter, &aim, manner));
                match all[all.len() - 1].lateness(deadlines) {
                    ..=0 => break,
                    late => aim.iter_mut().for_each(|time| *time -= late.max(self.family.step)),
                }
            }
        }
        all
    }

    /// Of `forms`, which start with the plain one: the smallest that is the least late, or with no deadline the best buy.
    fn pick(&self, forms: Vec<Form>) -> Result<Form> {
        let most = self.most_cells(&forms[0]);
        match &self.deadlines {
            Some(deadlines) => try_cheapest(forms.into_iter().map(Ok), |form| form.rank(deadlines)),
            None => {
                let forms = Vec::from_iter(forms.into_iter().filter(|form| form.cover.cells <= most));
                let best = try_cheapest(forms.iter().map(Ok), |form| form.price())?;
                let is_as_fast = |form: &&Form| 100 * form.cover.delay <= FPGA.same_period * best.cover.delay;
                let alike = forms.iter().filter(|_| best.retimed.is_some()).filter(is_as_fast);
                try_cheapest([best].into_iter().chain(alike).map(Ok), |form| form.cover.cells).cloned()
            }
        }
    }

    fn fabric<'f>(&self, logic: &'f Form) -> Fabric<'f> {
        let netlist = &logic.laid.netlist;
        let mut fabric = Fabric::new(netlist, &logic.cover, self.family, &self.arrivals_of(netlist));
        logic.held.iter().for_each(|held| held.machine.feed_back(&mut fabric.graph, netlist));
        fabric
    }

    fn retimed(&self, logic: &Form, fabric: &Fabric, schedule: Schedule) -> Option<Form> {
        let stages = fabric.graph.retime(schedule)?;
        let pipeline = fabric.pipeline(&stages, self.spec.clocking(schedule.stages));
        let (cover, retimed) = match &logic.held {
            None => (self.cover(&pipeline), Retimed::Pipeline(pipeline.into())),
            Some(held) => {
                let closed = held.machine.close(&fabric.graph, &stages, pipeline, self.family.starts_low);
                (self.cover(&closed.netlist), Retimed::State((closed, fabric.graph.clone()).into()))
            }
        };
        Some(Form { retimed: Some(retimed.into()), cover, ..logic.clone() })
    }

    /// Each of `logics` in its shortest stages, and in those that just meet the deadline. With none, the most
    /// promising are also tried in longer stages, which may end where fewer signals cross.
    fn in_stages(&self, logics: &[Form], stages: usize) -> Vec<Form> {
        if stages == 1 && !self.spec.has_state() {
            return logics.to_vec();
        }
        let (required, mut all, mut tried) = (self.deadlines.as_deref().unwrap_or_default(), Vec::new(), Vec::new());
        let schedule = |period: Ticks| Schedule { stages, period, required: &[] };
        for (index, logic) in logics.iter().enumerate() {
            if logics[..index].iter().any(|earlier| earlier.laid.netlist == logic.laid.netlist) {
                continue;
            }
            let (fabric, first) = (self.fabric(logic), all.len());
            let enough = fabric.graph.least_period(stages, &[]);
            let mut periods = vec![enough];
            periods.extend(required.iter().copied().max().filter(|&last| last > enough));
            // An output that is required early has to leave the last stage, or be early in it.
            periods.extend(required.iter().copied().min().filter(|first| *first > enough && !periods.contains(first)));
            all.extend(periods.into_iter().filter_map(|period| self.retimed(logic, &fabric, schedule(period))));
            tried
                .extend(all.get(first).filter(|_| required.is_empty()).map(|own| (own.price(), logic, fabric, enough)));
        }
        tried.sort_by(|x, y| x.0.total_cmp(&y.0));
        for (_, logic, fabric, enough) in tried.iter().take(self.spec.effort.of(FPGA.relaxed_logics)) {
            let periods = FPGA.longer_periods.iter().map(|percent| enough * percent / 100);
            all.extend(periods.filter_map(|period| self.retimed(logic, fabric, schedule(period))));
        }
        all
    }

    /// Or else the least late of those that were tried.
    fn in_fewest_stages(&self, logics: &[Form]) -> Result<Form> {
        let required = self.deadlines.as_deref().unwrap_or_default();
        let period = required.iter().copied().max().unwrap_or(0);
        let needed = |logic: &Form| {
            let graph = self.fabric(logic).graph;
            graph.fewest_stages(Schedule {
                stages: MAX_STAGES,
                period: period.max(graph.least_period(MAX_STAGES, &[])),
                required,
            })
        };
        let likely = logics.iter().filter_map(needed).min().unwrap_or(1);
        // Registers change the loads, so it may take a stage less than it seems to, or some more.
        let counts =
            [likely - 1, likely, likely + 1, likely + 2, 2 * likely + 2].map(|stages| stages.clamp(1, MAX_STAGES));
        let mut tried = Vec::new();
        for stages in counts {
            tried.push(self.pick(self.in_stages(logics, stages))?);
            if tried[tried.len() - 1].lateness(required) <= 0 {
                break;
            }
        }
        self.pick(tried)
    }

    fn proved(&self, Form { sketch, laid, retimed, cover, held }: Form) -> Result<Built> {
        let (netlist, open) = match retimed.as_deref() {
            None => (&laid.netlist, None),
            Some(Retimed::Pipeline(pipeline)) => (&**pipeline, None),
            Some(Retimed::State(state)) => (&state.0.netlist, Some(&state.0.open)),
        };
        let (mut netlist, cover) = fenced(netlist, &cover);
        let proof = prove_sketch(&sketch.netlist, &sketch.witness)?;
        let mut proof = proof.and(prove_stand_ins(&sketch.netlist, &laid.adders, open.unwrap_or(&netlist))?);
        let mut state = None;
        if let (Some(held), Some(Retimed::State(own))) = (held, retimed.as_deref()) {
            let (closed, graph) = &**own;
            proof = proof.and(held.proof).and(held.machine.prove(closed, &netlist)?);
            let least = graph.least_period(netlist.clocking().latency + 1, &[]);
            state = Some(StateFigures::new(&held, closed, graph, least, TICKS_IN_A_NS).into());
            netlist = netlist.computing(&self.spec.function);
        }
        // A counter of one bit and a constant is only an inverter.
        let counts = |bits: [Net; 3]| bits.iter().filter(|bit| !bit.is_constant()).count() > 1;
        let has_compressor =
            sketch.counters.iter().any(|counter| counts(counter.bits)) || laid.adders.len() > sketch.finals.len();
        let is_plain = laid.is_plain && !has_compressor && !netlist.clocking().has_clock();
        let mut built = Built::on_fpga(self.fpga, netlist, cover, is_plain, proof);
        built.state = state;
        Ok(built)
    }
}
