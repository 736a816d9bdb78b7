//! Has Yosys flatten a design, and break down all of it but the arithmetic.

use adder_runtime::__private::design::Module;

use crate::json::{Netlist, STATE};
use crate::process::{Folder, Tools, failure};
use crate::sources::Paths;
use crate::{Design, Result};

/// More would hide our own.
const MAX_WARNINGS: usize = 10;
/// The start of what Yosys warns of though nothing is wrong.
const HARMLESS: [&str; 3] = ["Replacing memory", "Yosys has only limited support for tri-state", "Selection"];

/// Marks the wires that registers drive before they get other names, and then runs `synth` up to its gates.
const COARSE: &str = "
hierarchy -check
setattr -mod -unset keep_hierarchy
setattr -unset keep_hierarchy
proc
setattr -set STATE 1 t:$*dff* t:$*latch* %u %co:+[Q] w:* %i
flatten
chformal -remove
delete t:$print t:$specify* t:$specrule
tribuf -logic
synth -flatten -noalumacc -nordff -run coarse:fine
";
/// A division becomes subtractions and choices, one template at a time.
const WORDS: &str = "
opt -fast -mux_undef -undriven
memory_map
techmap -max_iter 1 t:$div t:$mod t:$divfloor t:$modfloor
techmap -max_iter 1 t:$__div_mod_floor
techmap -max_iter 1 t:$__div_mod_trunc
techmap -max_iter 1 t:$__div_mod_u
opt -mux_undef -undriven
wreduce
opt_clean
dffunmap
techmap t:$add t:$sub t:$neg t:$mul t:$lt t:$le t:$gt t:$ge t:$eq t:$ne t:$mux t:$not %% %n
opt -fast -mux_undef -undriven -nodffe -nosdff
";
const GATES: &str = "synth -flatten -noabc\n";
/// Leaves the kinds of gate and of register that we read.
const LEGAL: &str = "
dfflegalize -cell $_DFF_?_ 01 -cell $_DFF_???_ 01 -cell $_DFFSR_???_ 01 -cell $_DLATCH_?_ 01
aigmap t:$_NAND_ t:$_NOR_ t:$_ANDNOT_ t:$_ORNOT_ t:$_NMUX_ t:$_AOI?_ t:$_OAI?_
opt_clean
";

pub struct Read {
    /// With its arithmetic whole, and as the plain flow has it.
    pub words: Module,
    pub gates: Module,
    pub warnings: Vec<String>,
}

/// Yosys's own message, which has the file and the line.
fn complaint(log: &str, paths: &Paths) -> String {
    let line = log.lines().rfind(|line| line.contains("ERROR: ")).map(|line| line.replacen("ERROR: ", "", 1));
    format!("Yosys: {}", paths.restored(line.as_deref().unwrap_or("it has stopped, and has not said why")))
}

fn warnings(log: &str, paths: &Paths) -> Vec<String> {
    let mut all: Vec<String> = Vec::new();
    for line in log.lines().filter(|line| {
        line.split_once("Warning: ").is_some_and(|(_, text)| !HARMLESS.iter().any(|own| text.starts_with(own)))
    }) {
        let warning = format!("Yosys: {}", paths.restored(line.replacen("Warning: ", "", 1).trim_end_matches(':')));
        if all.len() == MAX_WARNINGS {
            all.push("Yosys has more warnings".to_string());
            break;
        }
        all.extend((!all.contains(&warning)).then_some(warning));
    }
    all
}

pub fn read(design: &Design, tools: &Tools, stubs: &str) -> Result<Read> {
    let folder = Folder::new()?;
    let (mut paths, coarse) = (Paths::new(&folder), folder.path("coarse.il"));
    let mut attempt = |dialect: &str| {
        let reading = paths.script(design, stubs, dialect)?;
        tools.yosys(&format!(
            "{reading}{}write_rtlil {coarse}\nwrite_json {}\n",
            COARSE.replace("STATE", STATE),
            folder.path("coarse.json")
        ))
    };
    // Plain Verilog may have SystemVerilog's keywords for names.
    let log = match attempt("-sv")? {
        Err(log) if log.contains("syntax error") => attempt("")?.map_err(|_| log),
        outcome => outcome,
    };
    let log = log.map_err(|log| failure(complaint(&log, &paths)))?;
    let mut warnings = warnings(&log, &paths);
    if let Some(net) = log.lines().find_map(|line| line.split_once("multiple conflicting drivers for ")) {
        return Err(failure(format!("{} has more than one driver", net.1.trim_end_matches(':').replace('\\', ""))));
    }
    Netlist::parse(folder.read("coarse.json"), &design.top)?.refuse_if_too_large()?;

    let finish = |name: &str, steps: &str| {
        let script = format!("read_rtlil {coarse}\n{steps}{LEGAL}write_json {}\n", folder.path(name));
        tools.yosys(&script)?.map_err(|log| failure(complaint(&log, &paths)))?;
        let netlist = Netlist::parse(folder.read(name), &design.top)?;
        Ok((netlist.module(&design.top, &|source| paths.restored(source))?, netlist.initial_values()))
    };
    let (words, gates) = std::thread::scope(|scope| {
        let gates = scope.spawn(|| finish("gates.json", GATES));
        (finish("words.json", WORDS), gates.join().unwrap_or_else(|_| Err(failure("the plain flow has stopped"))))
    });
    let ((words, initial), (gates, _)) = (words?, gates?);
    warnings.extend(
        initial.map(|name| {
            format!("registers such as {name:?} have initial values, which cells do not; they need a reset")
        }),
    );
    Ok(Read { words, gates, warnings })
}
