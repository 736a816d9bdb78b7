//! The `timing-adder` command.

mod options;
mod output;

use std::path::PathBuf;
use std::process::ExitCode;

use adder_runtime::{ErrorKind, Format};
use clap::{Arg, Command, value_parser};

fn main() -> ExitCode {
    let output = Arg::new("output").short('o').long("output").value_parser(value_parser!(PathBuf));
    let generate = Command::new("generate").arg(output).args(options::args());
    let matches = Command::new("timing-adder").subcommand_required(true).subcommand(generate).get_matches();
    let run = |matches: &clap::ArgMatches| -> anyhow::Result<()> {
        let circuit = options::read(matches).build()?;
        output::write(
            matches.get_one::<PathBuf>("output").map(PathBuf::as_path),
            &circuit.export(Format::Verilog, None)?,
        )
    };
    match matches.subcommand_matches("generate").map(run) {
        Some(Err(error)) => {
            eprintln!("error: {}", options::in_flags(&format!("{error:#}")));
            let is_usage =
                error.downcast_ref::<adder_runtime::Error>().is_some_and(|error| error.kind() == ErrorKind::Usage);
            ExitCode::from(if is_usage { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}
