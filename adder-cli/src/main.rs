//! The `timing-adder` command.

mod commands;
mod compare;
mod design;
mod optimize;
mod options;
mod output;
mod picture;
mod progress;
mod report;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use adder_runtime::{ErrorKind, Format, Options};
use anyhow::{Result, bail};
use clap::ArgMatches;
use clap_complete::Shell;

use self::design::{Made, Workshop};
use self::progress::Progress;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let Err(error) = run(&commands::command(&words).get_matches_from(&words)) else { return ExitCode::SUCCESS };
    let (message, own) = (format!("{error:#}"), error.downcast_ref::<adder_runtime::Error>());
    // The names in a datapath's text are the user's, whatever options they look like.
    let (ours, theirs) =
        message.split_at(message.len() - own.and_then(|error| error.token()).map_or(0, |token| token.1.len()));
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(std::io::stderr(), "error: {}{theirs}", options::in_flags(ours));
    let is_usage = own.is_some_and(|error| error.kind() == ErrorKind::Usage);
    ExitCode::from(if is_usage { 2 } else { 1 })
}

fn run(matches: &ArgMatches) -> Result<()> {
    let Some((name, matches)) = matches.subcommand() else { return Ok(()) };
    if name == "completions" {
        let mut script = Vec::new();
        if let Some(&shell) = matches.get_one::<Shell>("shell") {
            clap_complete::generate(shell, &mut commands::command(&[]), "timing-adder", &mut script);
        }
        return output::write(None, &String::from_utf8_lossy(&script));
    }
    if name == "optimize" {
        return optimize::run(matches);
    }

    let path = matches.get_one::<PathBuf>("output").map(PathBuf::as_path);
    output::check(
        path,
        ["arrivals_file", "liberty", "sdc"].into_iter().filter_map(|id| matches.get_many::<PathBuf>(id)).flatten(),
    )?;
    if ends_in(path, &["png", "jpg", "pdf", "csv", "rs"])
        || ends_in(path, &["svg"]) && !["draw", "compare"].contains(&name)
        || ends_in(path, &["json"]) && !["report", "compare"].contains(&name)
    {
        refuse(format!("{name} does not write the kind of file that the ending of --output names"));
    }
    if name == "draw" && matches.contains_id("fpga") {
        refuse("draw shows a prefix graph, and with --fpga there is none; try report or compare".into());
    }
    let progress = Progress::new();
    let (options, workshop) = (options::read(matches), Workshop::new(matches, &progress)?);
    let write = |path: Option<&Path>, text: &dyn Display| {
        output::check(path, workshop.named_files().iter())?;
        if path.is_some_and(Path::is_file) || path.is_some_and(|path| path != Path::new("-") && !path.exists()) {
            progress.step("writing");
        } else {
            progress.finish();
        }
        output::write(path, text)
    };
    let wants_json = || matches.get_flag("json") || ends_in(path, &["json"]);
    match name {
        "generate" => generate(matches, &workshop, &options, &|text| write(path, text)),
        "report" if wants_json() => write(path, &report::json(&workshop.build(&options)?)),
        "report" => write(path, &report::text(&workshop.build(&options)?, matches.contains_id("sdc"))),
        "draw" => write(path, &picture::graph(&workshop.build(&options)?)?),
        "compare" => {
            let comparison = compare::run(&workshop, &options)?;
            let text = if wants_json() { comparison.json() } else { comparison.to_string() };
            if ends_in(path, &["svg"]) {
                write(path, &picture::plot(&comparison)).and_then(|()| write(None, &text))
            } else {
                write(path, &text)
            }
        }
        _ => {
            let design = workshop.build(&options)?;
            progress.step("proving");
            let verdict = design.verify();
            if !verdict.passed() {
                bail!("{verdict}");
            }
            write(path, &format_args!("{verdict}\n"))
        }
    }
}

/// Ends as for any other mistake in the flags.
fn refuse(message: String) -> ! {
    clap::Error::raw(clap::error::ErrorKind::InvalidValue, message + "\n").exit()
}

fn ends_in(path: Option<&Path>, extensions: &[&str]) -> bool {
    path.and_then(Path::extension)
        .is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

fn generate(
    matches: &ArgMatches,
    workshop: &Workshop,
    options: &Options,
    write: &dyn Fn(&dyn Display) -> Result<()>,
) -> Result<()> {
    let path = matches.get_one::<PathBuf>("output").map(PathBuf::as_path);
    let format = match matches.get_one::<String>("format").map(String::as_str) {
        Some("vhdl") => Format::Vhdl,
        Some("blif") => Format::Blif,
        Some("testbench") => Format::Testbench,
        None if ends_in(path, &["vhd", "vhdl"]) => Format::Vhdl,
        None if ends_in(path, &["blif"]) => Format::Blif,
        _ => Format::Verilog,
    };
    let name = matches.get_one::<String>("name").map(String::as_str);
    if let Some(name) = name.filter(|name| workshop.has_cell(name)) {
        workshop.progress.finish();
        refuse(format!("the name {name:?} is taken by a cell of the library"));
    }
    match workshop.build(options)?.made {
        Made::Gates(circuit) => write(&circuit.export(format, name)?),
        Made::Cells(mapped) => write(&mapped.export(format, name)?),
    }
}
