//! The subcommands, their flags and their help.

use std::ffi::OsString;
use std::path::PathBuf;

use adder_runtime::Format;
use adder_runtime::front::Key;
use clap::{Arg, ArgAction, Command, ValueHint, arg, value_parser};
use clap_complete::Shell;

use crate::options;

/// The subcommands for one circuit, with their help and their examples.
const ON_CIRCUITS: [(&str, &str, &[&str]); 5] = [
    (
        "generate",
        "Write the circuit as Verilog, VHDL or BLIF, or a testbench for it",
        &[
            "--arrivals 0,0,1,2,3,3,2,1 -o adder.v",
            "--datapath 'a: i16, b: i16, c: i32 => y = a * b + c' --stages 2 -o mac.v",
            "--op multiply --width 16 --signed --name mul16 -o mul16.vhd",
            "--width 32 --liberty cells.lib --max-delay 1.2 -o mapped.v",
        ],
    ),
    (
        "report",
        "Show delay, size, the lower bound, each output's slack and the critical path",
        &["--arrivals 0,0,1,2,3,3,2,1", "--arrivals-file endpoints.rpt --ports x,y --gate-delay 0.08 --json"],
    ),
    (
        "compare",
        "Set every algorithm beside the delay/size front, as a table and a plot",
        &["--arrivals 0,0,1,2,3,3,2,1 -o front.svg"],
    ),
    (
        "draw",
        "Draw the prefix graph as SVG, with time running down the page; with state, the stages and loops",
        &["--arrivals 0,0,1,2,3,3,2,1 -o adder.svg"],
    ),
    (
        "verify",
        "Prove the circuit, and say what was proved and what was simulated",
        &["--width 64 --op add-sub --overflow"],
    ),
];

/// `words` are the command line, which may name ports in its flags.
pub fn command(words: &[OsString]) -> Command {
    let allow_late = arg!(--"allow-late" "Where the deadlines cannot be met, give the circuit of the best worst slack");
    let mut shared = vec![file(arg!(-o --output <FILE> "Write to this file and not to standard output"))];
    shared.extend(options::args(words).chain(cell_args()));
    shared.push(allow_late.requires("liberty").help_heading("Cells"));
    let on_circuit =
        |(name, about, lines)| Command::new(name).about(about).args(&shared).after_help(examples(name, lines));
    let [generate, report, compare, draw, verify] = ON_CIRCUITS.map(on_circuit);
    let format = arg!(--format <FORMAT> "What to write; by default as the output file's ending says, or Verilog");
    let generate =
        generate.arg(format.value_parser(Format::WORDS.to_vec())).arg(arg!(--name <NAME> "The module's name"));
    let [report, compare] = [report, compare].map(|own| own.arg(arg!(--json "Print one JSON object")));
    let compare =
        compare.mut_arg("output", |arg| arg.help("A file that ends in .svg takes the plot, and any other the table"));
    let completions = Command::new("completions")
        .about("Print a shell's completion script")
        .arg(arg!(<shell> "The shell").value_parser(value_parser!(Shell)))
        .after_help(examples("completions", &["bash > ~/.local/share/bash-completion/completions/timing-adder"]));
    Command::new("timing-adder")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Builds adders, expressions and whole designs for the times at which their inputs arrive")
        .after_help(examples("generate", &ON_CIRCUITS[0].2[..1]))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .max_term_width(110)
        .subcommands([generate, report, compare, draw, verify, optimize(), completions])
}

fn examples(name: &str, lines: &[&str]) -> String {
    let heading = if lines.len() > 1 { "Examples:" } else { "Example:" };
    lines.iter().fold(heading.to_string(), |text, line| format!("{text}\n  timing-adder {name} {line}"))
}

fn file(arg: Arg) -> Arg {
    arg.value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath)
}

/// A negative number is a mistake that deserves a better message than "unknown flag".
fn real(arg: Arg) -> Arg {
    arg.value_parser(value_parser!(f64)).allow_negative_numbers(true)
}

fn repeated(arg: Arg) -> Arg {
    arg.action(ArgAction::Append)
}

fn cell_args() -> impl Iterator<Item = Arg> {
    let help = "Build from the cells of this Liberty file, plain or gzipped; times are then in ns. May be repeated";
    let dont_use =
        arg!(--"dont-use" <CELLS> "Leave out these cells too, between commas or spaces; * and ? are wildcards");
    let with_library = [
        file(arg!(--sdc <FILE> "Take arrival times, deadlines, drivers, loads and limits from this SDC file")),
        arg!(--driver <CELL> "The cell that drives each input [default: a small buffer]"),
        real(arg!(--load <PF> "The load on each output [default: two small inverters]")),
        real(
            arg!(--wires <FF_PER_UM> "Build for a placement whose wires have this capacitance, and give placed times"),
        ),
        repeated(dont_use),
    ];
    let liberty = repeated(file(arg!(--liberty <FILE>).help(help)));
    [liberty].into_iter().chain(with_library.map(|arg| arg.requires("liberty"))).map(|arg| arg.help_heading("Cells"))
}

fn optimize() -> Command {
    let limit = |arg: Arg| arg.value_parser(value_parser!(u32).range(1..));
    let sources = arg!(sources: [FILE] "Verilog or SystemVerilog; or Yosys's JSON (.json) or RTLIL (.il)");
    let period = arg!(--period <NS> "Give the smallest netlist that runs at this period, and not the fastest");
    let reset = "Registers take their initial values while this input is 1, or 0 for !PORT; it is added if need be";
    let args = [
        repeated(file(sources.num_args(1..).required_unless_present_any(["file-list", "relative-file-list"]))),
        repeated(file(arg!(-f --"file-list" <FILE> "A list of files, +incdir+ and +define+, as simulators read it"))),
        repeated(file(arg!(-F --"relative-file-list" <FILE> "The same, with paths that count from the list's folder"))),
        arg!(--top <NAME> "The top module").required(true),
        repeated(file(arg!(-I --include <FOLDER> "Look for included files here too"))).value_hint(ValueHint::DirPath),
        repeated(arg!(-D --define <"NAME[=VALUE]"> "Define a macro")),
        repeated(arg!(-P --parameter <"NAME=VALUE"> "Set a parameter of the top module")),
        repeated(arg!(--blackbox <MODULE> "Keep its instances, and take its timing from a --liberty file")),
        real(period.conflicts_with("sdc")),
        arg!(--reset <PORT>).help(reset),
        arg!(--"ignore-initial" "Registers may start anywhere"),
        arg!(--retime "Registers may move through the logic"),
        limit(arg!(--"time-limit" <SECONDS> "For each run of Yosys or ABC [default: 900]")),
        limit(arg!(--"memory-limit" <GB> "For each run of Yosys or ABC [default: 8]")),
        options::arg(Key::Effort).help_heading(None),
        file(arg!(-o --output <FILE> "Write the netlist to this file")).required(true),
        file(arg!(--picture <FILE> "Draw the critical path to this SVG file")),
        file(arg!(--equivalence <FILE> "Write a Yosys script (.ys) that checks the netlist against the source")),
        arg!(--json "Report as one JSON object"),
    ];
    let lines = [
        "mac.v --top mac --liberty cells.lib -o netlist.v",
        "rtl/*.sv --top core --liberty cells.lib --sdc core.sdc -o netlist.v --json",
    ];
    Command::new("optimize")
        .about("Map a whole design onto cells, with its arithmetic built for the times inside it; needs Yosys")
        .args(args.into_iter().chain(cell_args()))
        .mut_arg("liberty", |arg| arg.required(true))
        .mut_arg("sdc", |arg| arg.help("Take clocks, delays, exceptions, drivers, loads and limits from this SDC file"))
        .after_help(examples("optimize", &lines))
}
