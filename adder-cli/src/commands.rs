//! The subcommands, their flags and their help.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use clap_complete::Shell;

use crate::options;

const PROFILE: &str = "--arrivals 0,0,1,2,3,3,2,1";

/// `words` are the command line, which may name ports in its flags.
pub fn command(words: &[OsString]) -> Command {
    let ports = options::port_args(words);
    let on_circuit = |name, about, examples: &[&str]| on_circuit(name, about, examples).args(&ports);
    let format = Arg::new("format")
        .long("format")
        .value_name("FORMAT")
        .value_parser(["verilog", "vhdl", "blif", "testbench"])
        .help("What to write; by default as the output file's ending says, or Verilog");
    let name = Arg::new("name").long("name").alias("module").value_name("NAME").help("The module's name");
    let json = Arg::new("json").long("json").action(ArgAction::SetTrue).help("Print one JSON object");
    let shell = Arg::new("shell").required(true).value_parser(value_parser!(Shell)).help("The shell");
    let subcommands = [
        on_circuit(
            "generate",
            "Write the circuit as Verilog, VHDL or BLIF, or a testbench for it",
            &[
                &format!("{PROFILE} -o adder.v"),
                "--datapath 'a: i16, b: i16, c: i32 => y = a * b + c' --stages 2 -o mac.v",
                "--op multiply --width 16 --signed --name mul16 -o mul16.vhd",
                "--width 32 --liberty cells.lib --max-delay 1.2 -o mapped.v",
            ],
        )
        .args([format, name]),
        on_circuit(
            "report",
            "Show delay, size, the lower bound, each output's slack and the critical path",
            &[PROFILE, "--arrivals-file endpoints.rpt --ports x,y --gate-delay 0.08 --json"],
        )
        .arg(json.clone()),
        on_circuit(
            "compare",
            "Set every algorithm beside the delay/size front, as a table and a plot",
            &[&format!("{PROFILE} -o front.svg")],
        )
        .arg(json.clone())
        .mut_arg("output", |arg| arg.help("A file that ends in .svg takes the plot, and any other the table")),
        on_circuit(
            "draw",
            "Draw the prefix graph as SVG, with time running down the page",
            &[&format!("{PROFILE} -o adder.svg")],
        ),
        on_circuit(
            "verify",
            "Prove the circuit, and say what was proved and what was simulated",
            &["--width 64 --op add-sub --overflow"],
        ),
        optimize(json),
        Command::new("completions").about("Print a shell's completion script").arg(shell).after_help(
            "Example:\n  timing-adder completions bash > ~/.local/share/bash-completion/completions/timing-adder",
        ),
    ];
    Command::new("timing-adder")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Builds adders, expressions and whole designs for the times at which their inputs arrive")
        .after_help(format!("Example:\n  timing-adder generate {PROFILE} -o adder.v"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .max_term_width(110)
        .subcommands(subcommands)
}

fn file(id: &'static str) -> Arg {
    Arg::new(id).long(id).value_name("FILE").value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath)
}

fn cell_args() -> [Arg; 5] {
    let with_library = |arg: Arg| arg.requires("liberty");
    [
        file("liberty")
            .action(ArgAction::Append)
            .help("Build from the cells of this Liberty file, plain or gzipped; times are then in ns. May be repeated"),
        with_library(file("sdc")).help("Take arrival times, deadlines, drivers, loads and limits from this SDC file"),
        with_library(Arg::new("driver").long("driver").value_name("CELL"))
            .help("The cell that drives each input [default: a small buffer]"),
        with_library(
            Arg::new("load")
                .long("load")
                .value_name("PF")
                .value_parser(value_parser!(f64))
                .allow_negative_numbers(true),
        )
        .help("The load on each output [default: two small inverters]"),
        with_library(
            Arg::new("dont_use").long("dont-use").value_name("CELLS").value_delimiter(',').action(ArgAction::Append),
        )
        .help("Leave out these cells too, between commas or spaces; * and ? are wildcards"),
    ]
    .map(|arg| arg.help_heading("Cells"))
}

fn optimize(json: Arg) -> Command {
    let repeated = |id: &'static str, short: char, name: &'static str| {
        Arg::new(id).long(id).short(short).value_name(name).action(ArgAction::Append)
    };
    let limit = |id: &'static str, name: &'static str| {
        Arg::new(id).long(id.replace('_', "-")).value_name(name).value_parser(value_parser!(u32).range(1..))
    };
    let design = [
        Arg::new("sources")
            .value_name("FILE")
            .required(true)
            .num_args(1..)
            .value_parser(value_parser!(PathBuf))
            .value_hint(ValueHint::FilePath)
            .help("Verilog or SystemVerilog; or Yosys's JSON (.json) or RTLIL (.il)"),
        Arg::new("top").long("top").value_name("NAME").required(true).help("The top module"),
        repeated("include", 'I', "FOLDER")
            .value_parser(value_parser!(PathBuf))
            .value_hint(ValueHint::DirPath)
            .help("Look for included files here too"),
        repeated("define", 'D', "NAME[=VALUE]").help("Define a macro"),
        repeated("parameter", 'P', "NAME=VALUE").help("Set a parameter of the top module"),
        Arg::new("period")
            .long("period")
            .value_name("NS")
            .value_parser(value_parser!(f64))
            .allow_negative_numbers(true)
            .conflicts_with("sdc")
            .help("Give the smallest netlist that runs at this period, and not the fastest"),
        Arg::new("reset")
            .long("reset")
            .value_name("PORT")
            .help("Registers take their initial values while this input is 1, or 0 for !PORT; it is added if need be"),
        Arg::new("ignore_initial")
            .long("ignore-initial")
            .action(ArgAction::SetTrue)
            .help("Registers may start anywhere"),
        limit("time_limit", "SECONDS").help("For each run of Yosys or ABC [default: 900]"),
        limit("memory_limit", "GB").help("For each run of Yosys or ABC [default: 8]"),
    ];
    Command::new("optimize")
        .about("Map a whole design onto cells, with its arithmetic built for the times inside it; needs Yosys")
        .args(design)
        .args(options::args().filter(|arg| arg.get_id() == "effort").map(|arg| arg.help_heading(None)))
        .arg(file("output").short('o').required(true).help("Write the netlist to this file"))
        .arg(file("picture").help("Draw the critical path to this SVG file"))
        .arg(json.help("Report as one JSON object"))
        .args(cell_args())
        .mut_arg("liberty", |arg| arg.required(true))
        .mut_arg("sdc", |arg| arg.help("Take clocks, delays, exceptions, drivers, loads and limits from this SDC file"))
        .after_help(
            "Examples:\n  timing-adder optimize mac.v --top mac --liberty cells.lib -o netlist.v\n  \
             timing-adder optimize rtl/*.sv --top core --liberty cells.lib --sdc core.sdc -o netlist.v --json",
        )
}

fn on_circuit(name: &'static str, about: &'static str, examples: &[&str]) -> Command {
    let allow_late =
        Arg::new("allow_late").long("allow-late").action(ArgAction::SetTrue).requires("liberty").help_heading("Cells");
    let examples: Vec<String> = examples.iter().map(|example| format!("  timing-adder {name} {example}")).collect();
    Command::new(name)
        .about(about)
        .arg(file("output").short('o').help("Write to this file and not to standard output"))
        .args(options::args())
        .args(cell_args())
        .arg(allow_late.help("Where the deadlines cannot be met, give the circuit of the best worst slack"))
        .after_help(format!("Example{}:\n{}", if examples.len() > 1 { "s" } else { "" }, examples.join("\n")))
}
