//! The command for a whole design, and its report.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use adder_base::{Effort, Error, Result};
use adder_design::{Design, Figures, Optimized};
use adder_runtime::front::Value;
use clap::ArgMatches;
use serde_json::json;

use crate::job::Job;
use crate::output::ends_in;
use crate::report::{SCHEMA, number};
use crate::table::aligned;
use crate::{interrupt, picture};

/// The text is to be read at a glance, and the JSON has all.
const MAX_ROWS: usize = 20;

fn design(job: &Job) -> Design {
    let all = |id: &str| job.matches.get_many::<String>(id).into_iter().flatten();
    let pairs = |id, default| all(id).map(move |pair| pair.split_once('=').unwrap_or((pair, default)));
    let mut design = Design::new(String::from_iter(job.values::<String>("top")));
    // In the order of the command line, since a package has to come before its use.
    let kinds: [(_, fn(_, _) -> _); 3] = [
        ("sources", Design::file),
        ("file-list", Design::file_list),
        ("relative-file-list", Design::relative_file_list),
    ];
    let of_kind = |(id, add)| {
        job.matches.indices_of(id).into_iter().flatten().zip(job.values::<PathBuf>(id).map(move |path| (add, path)))
    };
    design = BTreeMap::from_iter(kinds.into_iter().flat_map(of_kind))
        .into_values()
        .fold(design, |design, (add, path)| add(design, path));
    design = job.values::<String>("blackbox").fold(design, Design::blackbox);
    design = job.values::<PathBuf>("include").fold(design, Design::include);
    design = pairs("define", "1").fold(design, |design, (name, value)| design.define(name, value));
    design = pairs("parameter", "").fold(design, |design, (name, value)| design.parameter(name, value));
    design = job.values("period").fold(design, Design::period);
    design = job.values::<String>("reset").fold(design, Design::reset);
    design = job.values("ignore-initial").fold(design, Design::ignore_initial);
    design = job.values("retime").fold(design, Design::retime);
    design = job.values("time-limit").fold(design, Design::time_limit);
    design = job.values("memory-limit").fold(design, Design::memory_limit);
    design = job.paths(&["output", "picture", "equivalence"]).into_iter().fold(design, Design::output);
    design = job
        .values::<PathBuf>("output")
        .filter(|_| job.matches.contains_id("equivalence"))
        .fold(design, Design::equivalence);
    let effort = |value| if let Value::Word(word) = value { Effort::from_word(word) } else { None };
    job.values("effort").filter_map(effort).fold(design, Design::effort)
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let [netlist, drawing, script] =
        ["output", "picture", "equivalence"].map(|id| matches.get_one::<PathBuf>(id).map(PathBuf::as_path));
    let others = ["png", "jpg", "pdf", "csv", "rs", "svg", "json", "vhd", "vhdl", "blif", "il"];
    if ends_in(netlist, &others) || netlist == Some(Path::new("-")) {
        return Err(Error::usage("--output has to name a Verilog file, since the report goes to standard output"));
    }
    if drawing.is_some() && !ends_in(drawing, &["svg"]) {
        return Err(Error::usage("--picture has to name a file that ends in .svg"));
    }
    if script.is_some() && (!ends_in(script, &["ys"]) || ends_in(netlist, &["ys"])) {
        return Err(Error::usage("--equivalence has to name a file that ends in .ys, and --output another"));
    }
    let job = Job::new(matches)?;
    let target = job.target().ok_or_else(|| Error::about("liberty", "is missing"))?;
    job.progress.step("optimizing");
    interrupt::check();
    let optimized = design(&job).optimize(&target.progress(&|done| job.progress.done(done)));
    // A child that the same Ctrl-C has ended is no error to report.
    interrupt::check();
    let optimized = optimized?;
    optimized.warnings.iter().for_each(|warning| job.progress.warn(warning));
    job.write(netlist, &optimized.verilog)?;
    if let Some(text) = &optimized.equivalence {
        job.write(script, text)?;
    }
    if drawing.is_some() {
        job.write(drawing, &picture::path(&optimized))?;
    }
    job.write(None, &if matches.get_flag("json") { json(&optimized) } else { text(&optimized) })
}

fn text(optimized: &Optimized) -> String {
    let (time, area) = (|ns: f64| format!("{ns:.4}"), |area: f64| format!("{area:.1}"));
    let (Figures { slack, wire, .. }, wires) = (optimized.figures, &optimized.wire_model);
    let first = match wire {
        Some(_) => format!("Times are after placement, with {wires}.\n\n"),
        None => {
            format!("Times are before layout, with {wires}.\nA chip is slower; --wires builds for a placement.\n\n")
        }
    };
    let mut figures = vec![row!["", "period", "area", "cells"]];
    figures[0].extend(
        slack.map(|_| "slack".into()).into_iter().chain(wire.iter().flat_map(|_| row!["before layout", "wire"])),
    );
    let plain = optimized.plain.map(|own| ("plain flow", own));
    for (name, own) in [("optimized", optimized.figures)].into_iter().chain(plain) {
        let slack = slack.map(|_| own.slack.map(time).unwrap_or_default());
        let placed = own.wire.into_iter().flat_map(|wire| row![time(own.before_layout), wire]);
        figures.push(
            row![name, time(own.period), area(own.area), own.cells].into_iter().chain(slack).chain(placed).collect(),
        );
    }
    let mut datapaths = vec![row!["", "datapath", "shape", "arrival", "ready", "area"]];
    for (own, number) in optimized.datapaths.iter().zip(1..).take(MAX_ROWS) {
        let label = format!("#{number}");
        datapaths.push(row![label, own.source, own.shape, time(own.arrival), time(own.ready), area(own.area)]);
    }
    let more = optimized.datapaths.len().saturating_sub(MAX_ROWS);
    datapaths.extend((more > 0).then(|| row!["", format!("{more} more in --json")]));
    let mut path = vec![row!["critical path", "", "signal", "source", "in", "time"]];
    for step in &optimized.critical_path {
        let datapath = step.datapath.map(|own| format!("#{}", own + 1));
        let [signal, source] = [&step.signal, &step.source].map(|own| own.clone().unwrap_or_default());
        path.push(row![step.net, step.driver, signal, source, datapath.unwrap_or_default(), time(step.time)]);
    }
    let tables = [(figures, 1), (datapaths, 3), (path, 5)].into_iter().filter(|(rows, _)| rows.len() > 1);
    tables.fold(first, |text, (rows, left)| text + &aligned(&rows, left) + "\n") + &optimized.checks.join("\n") + "\n"
}

fn json(optimized: &Optimized) -> String {
    let figures = |own: Figures| json!({ "period": number(own.period), "slack": own.slack.map(number), "area": number(own.area), "cells": own.cells, "before_layout": number(own.before_layout), "wire": own.wire.map(number) });
    let datapaths = optimized.datapaths.iter().map(|own| {
        json!({ "source": own.source, "shape": own.shape, "arrival": number(own.arrival), "ready": number(own.ready), "area": number(own.area) })
    });
    let path = optimized.critical_path.iter().map(
        |step| json!({ "net": step.net, "driver": step.driver, "time": number(step.time), "datapath": step.datapath, "signal": step.signal, "source": step.source }),
    );
    let mut object = figures(optimized.figures);
    object["schema"] = SCHEMA.into();
    object["plain"] = optimized.plain.map(figures).into();
    object["wire_model"] = optimized.wire_model.clone().into();
    object["datapaths"] = datapaths.collect();
    object["critical_path"] = path.collect();
    object["checks"] = optimized.checks.clone().into();
    format!("{object}\n")
}
