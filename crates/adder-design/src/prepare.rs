//! Has Yosys simplify a design and break it down, and takes that only if it still is the source.

use std::collections::BTreeMap;

use adder_base::{Error, ErrorKind, both};

use crate::flat::Bit;
use crate::flow::{Abc, Comparison, Prepared};
use crate::json::STATE;
use crate::reference::{Fate, fates, reference};
use crate::source::Source;
use crate::yosys::Yosys;
use crate::{Result, limits, module};

/// Marks the wires that registers drive before they get other names. Each `hierarchy` would resolve a `wand` anew.
const FLAT: &str = "
hierarchy -check
setattr -unset wand -unset wor
proc
setattr -set STATE 1 t:$*dff* t:$*latch* %u %co:+[Q] w:* %i
flatten
chformal -remove
delete t:$print t:$specify* t:$specrule
";
/// `synth` up to its gates. It moves no register and recodes none, so that each can be held against the source's.
const COARSE: &str = "synth -flatten -noalumacc -nordff -nofsm -run coarse:fine\n";
/// A division becomes subtractions and choices, one template at a time.
const DIVISIONS: &str = "
techmap -max_iter 1 t:$div t:$mod t:$divfloor t:$modfloor
techmap -max_iter 1 t:$__div_mod_floor
techmap -max_iter 1 t:$__div_mod_trunc
techmap -max_iter 1 t:$__div_mod_u
";
/// Breaks down all but the arithmetic.
const REST: &str = "techmap t:$add t:$sub t:$neg t:$mul t:$lt t:$le t:$gt t:$ge t:$eq t:$ne t:$mux t:$not %% %n\n";
const GATES: &str = "synth -flatten -noabc -nordff -nofsm\n";
/// Leaves the kinds of gate and of register that we read.
const LEGAL: &str = "
dfflegalize -cell $_DFF_?_ 01 -cell $_DFF_???_ 01 -cell $_DFFSR_???_ 01 -cell $_DLATCH_?_ 01
aigmap t:$_NAND_ t:$_NOR_ t:$_ANDNOT_ t:$_ORNOT_ t:$_NMUX_ t:$_AOI?_ t:$_OAI?_
opt_clean
";

/// A design that agrees with the source.
pub struct Checked {
    pub prepared: Prepared,
    /// Of the source's registers.
    pub fates: BTreeMap<Bit, Fate>,
    /// Why Yosys's optimisations were left out, if they were.
    pub warning: Option<String>,
}

/// The outcome of the first of two scripts that agrees with the source. The second optimises nothing.
fn checked(yosys: &Yosys, source: &Source, abc: &dyn Abc, scripts: [String; 2]) -> Result<Checked> {
    let mut at = None;
    for script in scripts {
        let made = yosys.netlist(&format!("{script}{LEGAL}"))?;
        let (module, places) = module::module(&yosys.design.top, &source.ports, &made)?;
        let fates = fates(&source.netlist, &made, &module);
        let reference = reference(source, &made, &module, &places, &fates);
        match reference.compare(&module, abc)? {
            Comparison::Agrees(unproved) => {
                let warning = at.map(|at| {
                    format!(
                        "Yosys's optimisations gave a design that differs from the source{at}, so they are left out"
                    )
                });
                return Ok(Checked { prepared: Prepared { module, reference, unproved }, fates, warning });
            }
            Comparison::Differs(name) => at = Some(name.map(|name| format!(" at {name:?}")).unwrap_or_default()),
        }
    }
    Err(Error::new(
        ErrorKind::Check,
        format!("even with no optimisation, what Yosys makes of the source differs from it{}", at.unwrap_or_default()),
    ))
}

/// With its arithmetic whole, and as the plain flow has it.
pub fn prepare(yosys: &mut Yosys, source: &Source, abc: &dyn Abc) -> Result<[Checked; 2]> {
    let start = source
        .reading
        .as_ref()
        .map_or(source.loading.clone(), |reading| format!("{reading}{}", FLAT.replace("STATE", STATE)));
    let (coarse, literal) = (yosys.path("coarse.il"), &source.loading);
    limits::check_words(&yosys.json(&format!("{start}{COARSE}write_rtlil {coarse}\n"))?.take(&yosys.design.top)?)?;
    let words = format!(
        "read_rtlil {coarse}\nopt -fast -mux_undef -undriven\nmemory_map{DIVISIONS}opt -mux_undef -undriven\nwreduce\nopt_clean\n\
         dffunmap\n{REST}opt -fast -mux_undef -undriven -nodffe -nosdff\n{REST}"
    );
    let (words, gates) = both(
        || checked(yosys, source, abc, [words, format!("{literal}{DIVISIONS}{REST}")]),
        || checked(yosys, source, abc, [format!("read_rtlil {coarse}\n{GATES}"), format!("{literal}techmap\n")]),
    );
    Ok([words?, gates?])
}
