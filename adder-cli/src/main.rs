//! The `timing-adder` command.

#[macro_use]
mod table;

mod commands;
mod compare;
mod interrupt;
mod job;
mod optimize;
mod options;
mod output;
mod picture;
mod progress;
mod report;
mod state;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use adder_base::{Error, ErrorKind, Result};
use adder_runtime::{Format, Options};
use clap::ArgMatches;
use clap_complete::Shell;

use self::job::{Job, Made};
use self::output::ends_in;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let outcome = match commands::command(&words).get_matches_from(&words).subcommand() {
        Some(("completions", matches)) => completions(matches),
        Some(("optimize", matches)) => optimize::run(matches),
        Some((name, matches)) => on_circuit(name, matches),
        None => Ok(()),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(std::io::stderr(), "error: {}", error.message().in_flags());
    ExitCode::from(if error.kind() == ErrorKind::Usage { 2 } else { 1 })
}

fn completions(matches: &ArgMatches) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("shell") {
        clap_complete::generate(shell, &mut commands::command(&[]), "timing-adder", &mut script);
    }
    output::write(None, &String::from_utf8_lossy(&script))
}

fn on_circuit(name: &str, matches: &ArgMatches) -> Result<()> {
    let path = matches.get_one::<PathBuf>("output").map(PathBuf::as_path);
    if ends_in(path, &["png", "jpg", "pdf", "csv", "rs"])
        || ends_in(path, &["svg"]) && !["draw", "compare"].contains(&name)
        || ends_in(path, &["json"]) && !["report", "compare"].contains(&name)
    {
        return Err(Error::usage(format!("{name} does not write the kind of file that the ending of --output names")));
    }
    let (options, job) = (options::read(matches), Job::new(matches)?);
    let wants_json = || matches.get_flag("json") || ends_in(path, &["json"]);
    if name == "generate" {
        return generate(&job, &options, path);
    }
    if name == "compare" {
        let (comparison, is_plot) = (compare::run(&job, &options)?, ends_in(path, &["svg"]));
        if is_plot {
            job.write(path, &picture::plot(&comparison))?;
        }
        return job.write(path.filter(|_| !is_plot), &if wants_json() { comparison.json() } else { comparison.text() });
    }
    let (report, made) = job.build(&options)?;
    let text = match (name, &made) {
        ("report", _) if wants_json() => report::json(&report, &made),
        ("report", _) => report::text(&report, &made, matches.contains_id("sdc")),
        ("draw", _) if let Some(figures) = &report.state => picture::stages(&report, figures),
        ("draw", _) if matches.contains_id("fpga") => {
            return Err(Error::usage(
                "draw shows a prefix graph, and with --fpga there is none; try report or compare",
            ));
        }
        ("draw", Made::Gates(circuit)) => picture::graph(&report, &circuit.diagram())?,
        ("draw", Made::Cells(mapped)) => picture::graph(&report, &mapped.diagram())?,
        _ => verify(&job, &made)?,
    };
    job.write(path, &text)
}

fn generate(job: &Job, options: &Options, path: Option<&Path>) -> Result<()> {
    let format = match job.matches.get_one::<String>("format").and_then(|word| Format::from_word(word)) {
        None if ends_in(path, &["vhd", "vhdl"]) => Format::Vhdl,
        None if ends_in(path, &["blif"]) => Format::Blif,
        format => format.unwrap_or_default(),
    };
    let name = job.matches.get_one::<String>("name").map(String::as_str);
    // Before the search, which is long.
    if let Some(name) = name.filter(|name| job.library.as_ref().is_some_and(|library| library.has(name))) {
        return Err(Error::usage(format!("the name {name:?} is taken by a cell of the library")));
    }
    match job.build(options)?.1 {
        Made::Gates(circuit) => job.write(path, &circuit.export(format, name)?),
        Made::Cells(mapped) => job.write(path, &mapped.export(format, name)?),
    }
}

fn verify(job: &Job, made: &Made) -> Result<String> {
    job.progress.step("proving");
    let verdict = match made {
        Made::Gates(circuit) => circuit.verify(),
        Made::Cells(mapped) => mapped.verify(),
    };
    if verdict.passed() { Ok(format!("{verdict}\n")) } else { Err(Error::new(ErrorKind::Check, verdict.to_string())) }
}
