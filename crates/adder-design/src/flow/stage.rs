//! A design in its surroundings: all that does not change while its logic is built.

use adder_base::{Error, ErrorKind, Remarks, Result, quoted};
use adder_cells::{Catalog, SdcFile, Target};
use adder_ir::Netlist;

use super::Goal;
use super::constraints::{Surroundings, kept_nets, scope};
use super::equivalence::Prepared;
use super::frame::Frame;
use super::logic::Logic;
use super::storage::Chooser;
use crate::flat::Module;

pub(super) struct Stage<'a> {
    pub prepared: &'a Prepared,
    pub catalog: &'a Catalog<'a>,
    pub logic: Logic<'a>,
    pub frame: Frame<'a>,
    /// From the starts to the ends, with each operation broken down in the plainest way.
    pub reference: Netlist,
    pub surroundings: Surroundings<'a>,
    /// The nets that keep their names, each with the fixture that drives it.
    pub kept_nets: Vec<(&'a str, usize)>,
    /// What the periods of the clocks are to be multiplied by; `None` for as little as can be.
    pub scale: Option<f64>,
    pub remarks: Remarks,
}

/// With the same logic in gates alone.
fn framed<'a>(module: &'a Module, catalog: &Catalog, target: &Target<'a>) -> Result<([Logic<'a>; 2], Frame<'a>)> {
    let mut logic = Logic::new(module)?;
    let frame = Frame::new(&mut logic, target.library, &Chooser::new(target.library, catalog))?;
    if frame.ends.is_empty() {
        return Err(Error::new(ErrorKind::File, format!("{} has no outputs", quoted(&module.name))));
    }
    let gates = logic.clone().lowered();
    gates.refuse_loops(&Frame::bits(&frame.ends))?;
    Ok(([logic, gates], frame))
}

impl<'a> Stage<'a> {
    /// The cells that the SDC file forbids, and its wire load. SdcFile it takes the names of the registers'
    /// pins, and so some choice of cells.
    pub fn library_settings(module: &Module, target: &Target) -> Result<(Vec<String>, Option<String>)> {
        let Some(path) = &target.sdc else { return Ok(Default::default()) };
        let ([_, gates], frame) = framed(module, &Catalog::new(target, &[], Default::default())?, target)?;
        let scope = scope(&gates, &frame, target);
        let constraints = SdcFile::new(path, target, &scope)?.constraints;
        Ok((constraints.dont_use().map(String::from).collect(), constraints.settings().wire_load.clone()))
    }

    pub fn new(prepared: &'a Prepared, catalog: &'a Catalog<'a>, target: &Target<'a>, goal: Goal) -> Result<Self> {
        let module = &prepared.module;
        if target.library.has(&module.name) {
            return Err(Error::usage(format!("the name {} is taken by a cell of the library", quoted(&module.name))));
        }
        let ([logic, gates], frame) = framed(module, catalog, target)?;
        let (starts, ends, mut remarks) = (Frame::bits(&frame.starts), Frame::bits(&frame.ends), Remarks::default());
        catalog.warnings.iter().for_each(|warning| remarks.warn(warning.clone()));
        let surroundings = match &target.sdc {
            Some(path) => Surroundings::of_file(&gates, &frame, target, path, &mut remarks)?,
            None => Surroundings::of_one_clock(&gates, &frame, target, catalog)?,
        };
        let (reference, scale) = (gates.netlist(&starts, &ends), goal.period.or(target.sdc.as_ref().map(|_| 1.0)));
        let kept_nets = kept_nets(module);
        Ok(Self { prepared, catalog, logic, frame, reference, surroundings, kept_nets, scale, remarks })
    }
}
