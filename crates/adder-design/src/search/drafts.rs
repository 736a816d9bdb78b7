//! Builds starts for the search: the glue by one of ABC's scripts, and the datapaths in one style.

use std::sync::Arc;

use adder_base::{Effort, Error, Id, Result, map_side_by_side, tuning};
use adder_cells::{Catalog, DELAY};
use adder_ir::Net;

use super::abc::{Answer, Job, Offer, formula, pin_name};
use super::compose::{Built, Composed, PartTimes, Style, compose};
use super::times::Times;
use crate::frame::{Frame, Stage};
use crate::lift::{Part, lift};
use crate::tools::{Abc, unless_failed};

/// Each with whether a deep rewrite follows: one that is quick, one for depth, one for area, one that only
/// rewrites, and one that starts afresh from decision diagrams, and gives up where those are large.
pub const SCRIPTS: [(&str, bool); 5] = [
    ("strash; &get -n; &dch; &nf; &put", false),
    ("strash; if -g; strash; dch; map", false),
    ("strash; dc2; resub -K 8 -N 2; dc2 -b; resub -K 10 -N 2; dc2; &get -n; &dch; &nf; &put", false),
    ("strash", true),
    ("strash; collapse -B 3000; muxes; strash; dc2", true),
];
/// It makes no output read an input that it did not.
const PLAINEST: (&str, bool) = ("strash; map", false);
/// ABC's deep rewrite, which it cannot do with times.
const REWRITE: &str = "&st; &syn2; &if -g -K 6; &synch2; &nf; ";

tuning! {
    /// How ABC maps the glue.
    static GLUE: GlueMapping {
        /// How often the deep rewrite gains.
        rewrites: usize = 3,
        /// What a cell is taken to drive: so many times its own pin, as in a fast path with few branches.
        gain: f64 = 3.0,
    }
}

/// What a draft rests on, beside its times.
#[derive(Clone, Copy, PartialEq)]
pub struct Choice {
    pub script: usize,
    pub style: Style,
    /// Of a datapath's slack, what goes to its structure. Smaller cells make good use of the rest.
    pub slack_share: f64,
}

#[derive(Clone)]
pub struct Draft {
    pub choice: Choice,
    pub glue: Arc<Answer>,
    pub built: Arc<Vec<Built>>,
    pub composed: Arc<Composed>,
}

/// The times of the fastest draft, and of the latest.
pub type Known<'t> = Option<[&'t Times; 2]>;

pub struct Drafter<'a> {
    pub stage: &'a Stage<'a>,
    pub effort: Effort,
    pub parts: Vec<Part>,
    glue: Job<'a>,
}

/// The smallest cell of each function, with times in gates.
fn genlib<'a>(catalog: &Catalog<'a>) -> Offer<'a> {
    let mut text = String::from("GATE zero 0 O=CONST0;\nGATE one 0 O=CONST1;\n");
    if !catalog.smallest.iter().any(|&cell| catalog.cells[cell].is_buffer()) {
        text += "GATE wire 1 O=a; PIN a NONINV 1 999 1 0 1 0\n";
    }
    for (id, cell) in catalog.smallest.iter().map(|&id| (id.index(), catalog.cells[id])) {
        let (area, function) = (cell.area.max(1e-3) / catalog.unit_area, formula(cell.truth.into(), cell.pins.len()));
        text += &format!("GATE g{id} {area:.4} O={function};\n");
        for (index, pin) in cell.pins.iter().enumerate() {
            let load = GLUE.gain * pin.capacitance[0] + catalog.expected().wire(2).0;
            let delays = pin.arcs.iter().map(|arc| cell.at(arc, catalog.unit_slew, load)[DELAY]);
            let gates = (delays.sum::<f64>() / pin.arcs.len() as f64 / catalog.unit_delay).max(0.01);
            text += &format!("  PIN {} UNKNOWN 1 999 {gates:.3} 0 {gates:.3} 0\n", pin_name(index));
        }
    }
    Offer { cells: catalog.cells.to_vec(), reading: "read_genlib cells.genlib", files: vec![("cells.genlib", text)] }
}

impl<'a> Drafter<'a> {
    pub fn new(stage: &'a Stage<'a>, abc: &'a dyn Abc, effort: Effort) -> Result<Self> {
        let Frame { circuit, logic, starts, ends, .. } = &stage.frame;
        let (mut logic, mut inputs, mut outputs) = (logic.clone(), Frame::nets(starts), Frame::nets(ends));
        let parts = lift(&mut logic, &circuit.operations, &outputs)?;
        inputs.extend(parts.iter().flat_map(|part| &part.outputs));
        outputs.extend(parts.iter().flat_map(|part| &part.inputs));
        Ok(Self { stage, effort, parts, glue: Job::new(abc, logic.netlist(&inputs, &outputs)?, genlib(stage.catalog)) })
    }

    fn map_glue(&self, (script, rewrites): (&str, bool), known: Known) -> Result<Arc<Answer>> {
        let times = known.filter(|_| !rewrites).map(|[_, latest]| latest.of_glue(self.stage.catalog.unit_delay));
        let rest = rewrites.then(|| format!("; &get -n; &dch; &nf; {}&put", REWRITE.repeat(GLUE.rewrites)));
        self.glue.map(&format!("{script}{}", rest.unwrap_or_default()), times.unwrap_or_default()).map(Arc::new)
    }

    pub fn prove_glue(&self, draft: &Draft) -> Result<bool> {
        self.glue.prove(&draft.glue)
    }

    fn build_parts(&self, choice: Choice, known: Known) -> Result<Arc<Vec<Built>>> {
        let (unit, effort) = (self.stage.catalog.unit_delay, known.map_or(Effort::Low, |_| self.effort));
        let zeros = |nets: &[Net]| vec![0.0; nets.len()];
        let flat = |part: &Part| PartTimes { arrivals: zeros(&part.inputs), leads: zeros(&part.outputs), slack: None };
        let times = match known {
            Some([fastest, latest]) => {
                latest.of_parts(fastest, &self.stage.frame, &self.parts, choice.slack_share, unit)
            }
            None => self.parts.iter().map(flat).collect(),
        };
        let jobs: Vec<_> = self.parts.iter().zip(&times).collect();
        let built = map_side_by_side(&jobs, |(part, times)| part.build(times, choice.style, unit, effort));
        built.into_iter().collect::<Result<_>>().map(Arc::new)
    }

    fn joined(&self, choice: Choice, built: &Arc<Vec<Built>>, glue: Arc<Answer>) -> Result<Option<Draft>> {
        let composed = compose(self.stage, &self.parts, built, &glue.netlist)?;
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
