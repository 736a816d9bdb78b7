//! The design as it is read, before any optimisation, with all that Yosys would lose or change made plain.

mod drivers;
mod keep;
mod nets;
mod power;
mod priority;
mod syntax;
mod tristate;
mod unknowns;

use crate::flat::{Direction, Port};

use crate::json::{File, Netlist, STATE, is_set, refusal};
use crate::yosys::Yosys;
use crate::{Result, initial, limits};

/// Each connection becomes a buffer first, so that it keeps its direction and its own driver.
const PROCESSES: &str = "
hierarchy -check
setattr -unset wand -unset wor
insbuf
proc_clean
proc_rmdead
proc_prune
proc_init
proc_arst
";
/// Marks the wires that registers drive before they get other names. A kept instance stays for now.
const CELLS: &str = "
proc_mux
proc_dlatch
proc_dff
proc_memwr
proc_clean
insbuf
setattr -set STATE 1 t:$*dff* t:$*latch* %u %co:+[Q] w:* %i
chformal -remove
delete t:$print t:$specify* t:$specrule
setattr -set keep_hierarchy 1 a:keep a:dont_touch %u t:* %i
flatten
";
const FLATTEN: &str = "
setattr -mod -unset keep_hierarchy
setattr -unset keep_hierarchy
flatten
";
/// Leaves registers of one bit, no memory, and no cell that has no plain meaning.
const PLAIN: &str = "
opt_clean
opt_expr -keepdc t:$meminit* %ci*
opt_clean
memory_collect
memory_map
aigmap t:$_NAND_ t:$_NOR_ t:$_ANDNOT_ t:$_ORNOT_ t:$_NMUX_ t:$_AOI?_ t:$_OAI?_
dffunmap
techmap KNOWN %% %n
opt_clean
";

pub struct Source {
    pub netlist: Netlist,
    pub ports: Vec<Port>,
    /// The commands that load it, as JSON.
    pub loading: String,
    /// Those that read the user's own files, unless it has had to be edited.
    pub reading: Option<String>,
}

/// Gives the flat design but for its kept instances, and whether the priority of resets had to be spelled out.
fn elaborate(yosys: &mut Yosys, reading: &str) -> Result<(File, bool)> {
    let (dump, cells) = (yosys.path("processes.il"), CELLS.replace("STATE", STATE));
    let first = yosys.json(&format!("{reading}{PROCESSES}write_rtlil {dump}\n{cells}"))?;
    if first.modules.values().flat_map(|netlist| netlist.cells.values()).any(|cell| cell.kind == "$dlatch") {
        let bare = yosys.json(&format!("{reading}{PROCESSES}{}", cells.replace("proc_dlatch", "delete p:*")))?;
        let complaint =
            "Yosys loses a z that goes into a latch; latch the data and the enable, and choose z behind them";
        unknowns::refuse_lost_z(&bare, &first, complaint)?;
    }
    let Some(modules) = priority::spelled_out(&yosys.read("processes.il")) else { return Ok((first, false)) };
    let modules = yosys.write("priority.il", &modules)?;
    let second = yosys.json(&format!("{reading}{PROCESSES}read_rtlil -overwrite {modules}\n{cells}"))?;
    let complaint = "this Yosys loses a z in a module that has a register with two asynchronous controls; part the two, or use a newer Yosys";
    unknowns::refuse_lost_z(&first, &second, complaint).map(|()| (second, true))
}

pub fn read(yosys: &mut Yosys) -> Result<Source> {
    let (design, syntax) = (yosys.design, yosys.path("syntax.txt"));
    let dumping = |reading: &str| {
        let line = |line: &str| match line.strip_prefix("read_verilog -defer") {
            Some(rest) => format!("tee -a {syntax} read_verilog -dump_ast1 -defer{rest}\n"),
            None => format!("{line}\n"),
        };
        reading.lines().map(line).collect::<String>()
    };
    let (mut flags, mut reading) = ("-sv", yosys.reading("-sv")?);
    let mut elaborated = elaborate(yosys, &dumping(&reading));
    // Plain Verilog may have SystemVerilog's keywords for names.
    if yosys.has_syntax_error() {
        (flags, reading) = ("", yosys.reading("")?);
        elaborated = elaborate(yosys, &dumping(&reading)).or(elaborated);
    }
    let (mut file, mut is_edited) = elaborated?;
    let dump = syntax::Syntax::read(&syntax, &design.top);
    dump.refuse_misreadings(yosys, &yosys.read("processes.il"))?;
    if power::may_be_misread(&file) {
        let literal = yosys.reading(&format!("{flags} -noopt"))?;
        let (literal, _) = elaborate(yosys, &literal)?;
        (file, is_edited) = if power::is_misread(&literal) { (literal, true) } else { (file, is_edited) };
    }
    let mut netlist = file.take(&design.top)?;
    limits::check_source(&netlist)?;
    if keep::mark_hierarchy(&mut file, &mut netlist) {
        let loading = yosys.loading(&file, &netlist)?;
        (file, is_edited) = (yosys.json(&format!("{loading}{FLATTEN}"))?, true);
        netlist = file.take(&design.top)?;
        limits::check_source(&netlist)?;
    }

    let resolved = drivers::resolve(&mut netlist, &file)?;
    is_edited |= resolved.is_edited | power::expand(&mut netlist) | keep::fence(&mut netlist);
    let known: String = crate::reference::KNOWN.split(' ').map(|kind| format!("t:{kind} ")).collect();
    let loading = yosys.loading(&file, &netlist)?;
    let mut file = yosys.json(&format!("{loading}{}", PLAIN.replace("KNOWN", &known)))?;
    let mut plain = file.take(&design.top)?;
    // The words of a memory have lost its line.
    for (name, wire) in &mut plain.netnames {
        let memory =
            name.rsplit_once('[').and_then(|(stem, _)| netlist.memories.get(stem)?.get("attributes")?.get("src"));
        wire.attributes.extend(memory.map(|place| ("src".to_string(), place.clone())));
    }
    if let Some(port) = &design.reset {
        initial::add_reset(&mut plain, port)?;
    }

    let mut ports = Vec::new();
    for (name, wire) in plain.ports.iter().filter(|(_, wire)| !wire.bits.is_empty()) {
        let attributes = plain.netnames.get(name).map_or(&wire.attributes, |own| &own.attributes);
        if name.contains(char::REPLACEMENT_CHARACTER) {
            return Err(refusal(attributes, format!("the name of the port {name:?} is not in UTF-8")));
        }
        ports.push(Port {
            name: name.clone(),
            direction: match wire.direction.as_str() {
                "input" => Direction::Input,
                "output" => Direction::Output,
                _ => Direction::Inout,
            },
            offset: wire.offset,
            is_ascending: wire.upto == 1,
            is_vector: wire.bits.len() > 1
                || wire.offset != 0
                || dump.ranged_ports.contains(name)
                || is_set(attributes, "single_bit_vector"),
            bits: wire.bits.iter().map(|signal| signal.bit()).collect(),
            open: resolved.open.get(name).cloned().unwrap_or_default(),
        });
    }
    let (loading, reading) =
        (yosys.loading(&file, &plain)?, Some(reading).filter(|_| !is_edited && design.reset.is_none()));
    Ok(Source { netlist: plain, ports, loading, reading })
}
