//! Builds starts for the search: the glue by one of ABC's scripts, and the datapaths in one style.

use std::sync::Arc;

use adder_base::{Effort, Error, Result, map_side_by_side};
use adder_ir::Netlist;

use super::abc::{Abc, Answer, Job, genlib, unless_failed};
use super::compose::{Built, Composed, PartTimes, Style, compose};
use super::frame::Frame;
use super::lift::Part;
use super::stage::Stage;
use super::times::Times;

const GENLIB: &str = "cells.genlib";
/// ABC's deep rewrite, which it cannot do with times, and how often it gains.
const REWRITE: &str = "&st; &syn2; &if -g -K 6; &synch2; &nf; ";
const REWRITES: usize = 3;
/// Each with whether a deep rewrite follows: one that is quick, one for depth, one for area, one that only
/// rewrites, and one that starts afresh from decision diagrams, and gives up where those are large.
pub(super) const SCRIPTS: [(&str, bool); 5] = [
    ("strash; &get -n; &dch; &nf; &put", false),
    ("strash; if -g; strash; dch; map", false),
    ("strash; dc2; resub -K 8 -N 2; dc2 -b; resub -K 10 -N 2; dc2; &get -n; &dch; &nf; &put", false),
    ("strash", true),
    ("strash; collapse -B 3000; muxes; strash; dc2", true),
];
/// It makes no output read an input that it did not.
const PLAINEST: (&str, bool) = ("strash; map", false);

/// What a draft rests on, beside its times.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub script: usize,
    pub style: Style,
    /// Of a datapath's slack, what goes to its structure. Smaller cells make good use of the rest.
    pub slack_share: f64,
}

#[derive(Clone)]
pub(super) struct Draft {
    pub choice: Choice,
    pub glue: Arc<Answer>,
    pub built: Arc<Vec<Built>>,
    pub composed: Arc<Composed>,
}

/// The times of the fastest draft, and of the latest.
pub(super) type Known<'t> = Option<[&'t Times; 2]>;

pub(super) struct Drafter<'a> {
    pub stage: &'a Stage<'a>,
    abc: &'a dyn Abc,
    pub effort: Effort,
    pub parts: Vec<Part>,
    glue: Netlist,
    genlib: String,
}

impl<'a> Drafter<'a> {
    pub fn new(stage: &'a Stage<'a>, abc: &'a dyn Abc, effort: Effort) -> Result<Self> {
        let (mut logic, mut inputs, mut outputs) =
            (stage.logic.clone(), Frame::bits(&stage.frame.starts), Frame::bits(&stage.frame.ends));
        let parts = logic.lift(&outputs)?;
        inputs.extend(parts.iter().flat_map(|part| &part.outputs));
        outputs.extend(parts.iter().flat_map(|part| &part.inputs));
        Ok(Self { stage, abc, effort, parts, glue: logic.netlist(&inputs, &outputs), genlib: genlib(stage.catalog) })
    }

    fn map_glue(&self, (script, rewrites): (&str, bool), known: Known) -> Result<Arc<Answer>> {
        let times = known.filter(|_| !rewrites).map(|[_, latest]| latest.of_glue(self.stage.catalog.unit_delay));
        let rest =
            if rewrites { format!("; &get -n; &dch; &nf; {}&put", REWRITE.repeat(REWRITES)) } else { String::new() };
        let (job, files) = (Job::new(&self.glue), [(GENLIB, self.genlib.as_str())]);
        job.map(self.abc, &format!("read_genlib {GENLIB}"), &format!("{script}{rest}"), &files, &job.blif(times))
            .map(Arc::new)
    }

    pub fn prove_glue(&self, draft: &Draft) -> Result<bool> {
        Job::new(&self.glue).prove(
            self.abc,
            &format!("read_genlib {GENLIB}"),
            &[(GENLIB, &self.genlib)],
            &draft.glue.text,
        )
    }

    fn build_parts(&self, choice: Choice, known: Known) -> Result<Arc<Vec<Built>>> {
        let unit = self.stage.catalog.unit_delay;
        let flat = |part: &Part| PartTimes {
            arrivals: vec![0.0; part.inputs.len()],
            leads: vec![0.0; part.outputs.len()],
            slack: None,
        };
        let (times, effort) = match known {
            Some([fastest, latest]) => {
                (latest.of_parts(fastest, &self.stage.frame, &self.parts, choice.slack_share, unit), self.effort)
            }
            None => (self.parts.iter().map(flat).collect(), Effort::Low),
        };
        let jobs: Vec<_> = self.parts.iter().zip(&times).collect();
        map_side_by_side(&jobs, |(part, times)| part.build(times, choice.style, unit, effort))
            .into_iter()
            .collect::<Result<_>>()
            .map(Arc::new)
    }

    fn joined(&self, choice: Choice, built: &Arc<Vec<Built>>, glue: Arc<Answer>) -> Result<Option<Draft>> {
        let composed = compose(self.stage, &self.parts, built, &glue.placement)?;
        Ok(composed.map(|composed| Draft { choice, glue, built: Arc::clone(built), composed: composed.into() }))
    }

    pub fn draft(&self, choice: Choice, known: Known) -> Result<Draft> {
        let built = self.build_parts(choice, known)?;
        if let Some(glue) = unless_failed(self.map_glue(SCRIPTS[choice.script], known))?
            && let Some(draft) = self.joined(choice, &built, glue)?
        {
            return Ok(draft);
        }
        self.joined(choice, &built, self.map_glue(PLAINEST, known)?)?
            .ok_or_else(|| Error::defect("the glue has a loop"))
    }

    /// It keeps what it can of `base`. `None` where ABC has failed at the script.
    pub fn variant(&self, base: &Draft, choice: Choice, known: Known) -> Result<Option<Draft>> {
        if choice.script != base.choice.script {
            let glue = unless_failed(self.map_glue(SCRIPTS[choice.script], known))?;
            return glue.map_or(Ok(None), |glue| self.joined(choice, &base.built, glue));
        }
        let built = if choice == base.choice { Arc::clone(&base.built) } else { self.build_parts(choice, known)? };
        self.joined(choice, &built, Arc::clone(&base.glue))
    }
}
