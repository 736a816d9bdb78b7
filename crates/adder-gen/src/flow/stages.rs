//! Picks the logic for a pipeline, and where to cut it.

use adder_base::{Error, ErrorKind, MAX_STAGES, Result};
use adder_check::prove_same;

use super::built::Built;
use super::choose::{combinational, fastest};
use super::goal::Goal;
use super::ladder::Ladders;
use super::spec::{Deadlines, MAX_DEADLINE, Spec, Stages};
use crate::carry::Algorithm;
use crate::passes::{Budget, Cutter};
use crate::timing::{Model, Ticks};

/// A flip-flop takes about the area of this many two-input gates.
const GATES_IN_A_REGISTER: usize = 3;
/// Under load, gates do not fill a stage to the brim. These are the margins, in gates, to try for each.
const MARGINS: [Ticks; 2] = [1, 2];

struct Pipeline<'a> {
    spec: &'a Spec,
    fastest: Built,
    /// Of each output bit, in the last stage.
    required: Vec<Ticks>,
    /// The longest that a stage may be: `max_delay`, or the last deadline if every output has one.
    period: Option<Ticks>,
}

pub(super) fn pipelined(spec: &Spec) -> Result<Built> {
    if !spec.tries_paths() {
        return of_own_logic(spec);
    }
    // Faster logic does not always make shorter or fewer stages.
    let gain = |circuit: &Built| {
        (circuit.netlist.clocking().latency, spec.deadlines.is_empty().then(|| circuit.delay() as u64))
    };
    match (of_own_logic(&Spec { restructures: false, ..spec.clone() }), of_own_logic(spec)) {
        (Ok(prefix), Ok(paths)) if gain(&paths) < gain(&prefix) => Ok(paths),
        (Ok(prefix), _) => Ok(prefix),
        (Err(_), paths) => paths,
    }
}

fn of_own_logic(spec: &Spec) -> Result<Built> {
    let required = spec.deadline_ticks().unwrap_or_default();
    let period = required.iter().copied().max().filter(|&last| last < spec.costs().ticks(MAX_DEADLINE));
    let period = spec.deadlines.max_delay.map(|time| spec.costs().ticks(time)).or(period);
    let pipeline = Pipeline { spec, fastest: fastest(spec)?, required, period };
    match spec.stages {
        Stages::Count(stages) => pipeline.in_stages(stages),
        Stages::Auto => pipeline.in_fewest_stages(),
    }
}

impl Pipeline<'_> {
    fn cutter<'c>(&self, logic: &'c Built) -> Cutter<'c> {
        Cutter::new(&logic.netlist, &self.spec.costs(), &self.spec.arrival_ticks())
    }

    fn in_fewest_stages(&self) -> Result<Built> {
        let budget = Budget { stages: MAX_STAGES, period: self.period.unwrap_or(0), required: &self.required };
        let Some(mut stages) = self.cutter(&self.fastest).fewest_stages(budget) else {
            return self.refusal(MAX_STAGES, &format!("the least found in up to {MAX_STAGES} stages"));
        };
        let mut circuit = self.in_stages(stages)?;
        // Under load, a deadline can buy more speed than the default has.
        while !self.spec.ignores_load()
            && stages > 1
            && let Ok(shorter) = self.in_stages(stages - 1)
        {
            (circuit, stages) = (shorter, stages - 1);
        }
        Ok(circuit)
    }

    fn in_stages(&self, stages: usize) -> Result<Built> {
        if stages == 1 {
            return Ok(combinational(
                &Spec { stages: Stages::Count(1), ..self.spec.clone() },
                &mut Ladders::default(),
            )?);
        }
        let mut circuit = self.best_cut(stages, self.period, &self.required)?;
        if circuit.is_none() && self.spec.model == Model::Loaded {
            // A cut lightens some loads, so the shortest stages may be shorter than they were planned.
            let is_on_time = |circuit: &Built| self.period.is_none_or(|period| circuit.delay_ticks() <= period);
            circuit = self
                .best_cut(stages, None, &[])?
                .filter(is_on_time)
                .and_then(|circuit| circuit.held(self.spec, "").ok());
        }
        circuit.map_or_else(|| self.refusal(stages, &format!("the least found in {stages} stages")), Ok)
    }

    /// The smallest pipeline found within `period`, or with none within the shortest there is.
    fn best_cut(&self, stages: usize, period: Option<Ticks>, required: &[Ticks]) -> Result<Option<Built>> {
        let (unit, is_given) = (self.spec.costs().unit, period.is_some());
        let period = period.unwrap_or_else(|| self.cutter(&self.fastest).least_period(stages, required));
        let budget = Budget { stages, period, required };
        let mut candidates = Vec::from_iter(self.cut(&self.fastest, budget)?);
        let margins = if self.spec.model == Model::Loaded { &MARGINS[..] } else { &[0] };
        let whole = |margin: Ticks| period + (stages as Ticks - 1) * (period - margin * unit);
        // With no deadline, smaller logic is looked for only where the stages have a gate to spare.
        for margin in margins.iter().filter(|&&margin| is_given || whole(margin) >= self.fastest.delay_ticks() + unit) {
            let Some(logic) = self.smallest_logic(budget, margin * unit)? else { break };
            if let Some(circuit) = self.cut(&logic, budget)? {
                candidates.push(circuit);
                break;
            }
        }
        Ok(candidates.into_iter().min_by_key(|circuit| {
            circuit.netlist.gates().len() + (GATES_IN_A_REGISTER - 1) * circuit.netlist.registers().count()
        }))
    }

    /// Logic that has the time of all stages, less `margin` for each border. `None` if none is found.
    fn smallest_logic(&self, Budget { stages, period, required }: Budget, margin: Ticks) -> Result<Option<Built>> {
        let (earlier, unit) = ((stages as Ticks - 1) * (period - margin).max(0), self.spec.costs().unit);
        let due = |bit: usize| (earlier + required.get(bit).map_or(period, |&due| due.min(period))) / unit;
        let required = (0..self.spec.function.output_bits()).map(|bit| (due(bit) as f64).min(MAX_DEADLINE)).collect();
        let deadlines = Deadlines { required: Some(required), ..Deadlines::default() };
        let spec = Spec { deadlines, ..self.spec.clone() };
        // The cut changes the loads, so one search tells as much as a ladder of them.
        if let Some(goal) = Goal::of(&spec).filter(|_| spec.algorithm == Algorithm::Auto && !spec.ignores_load()) {
            return goal.attempt();
        }
        match combinational(&spec, &mut Ladders::default()) {
            Err(error) if error.kind() == ErrorKind::Deadline => Ok(None),
            logic => logic.map(Some),
        }
    }

    fn cut(&self, logic: &Built, budget: Budget) -> Result<Option<Built>> {
        let Some(cut) = self.cutter(logic).cut(budget, self.spec.enable) else { return Ok(None) };
        let even = prove_same(&logic.netlist, &cut)?;
        Ok(Some(logic.retimed(self.spec, cut, even)))
    }

    /// Says by how much the shortest stages miss. Only their times are needed, so no cut is improved.
    fn refusal(&self, stages: usize, best: &str) -> Result<Built> {
        let (cutter, costs, deadlines) = (self.cutter(&self.fastest), self.spec.costs(), &self.spec.deadlines);
        let period = cutter.least_period(stages, &[]).max(self.period.unwrap_or(0));
        let times = cutter.output_times(Budget { stages, period, required: &[] });
        let whole = |ticks: Ticks| costs.whole(ticks) as f64;
        deadlines.hold(&self.spec.function, whole(period), &times.into_iter().map(whole).collect::<Vec<_>>(), best)?;
        let message = format!(
            "`required` gives each stage until {}, but {best} is {}",
            whole(self.period.unwrap_or(0)),
            whole(period)
        );
        Err(Error::new(ErrorKind::Deadline, message).on("required"))
    }
}
