//! The command for a whole design, and its report.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use adder_design::{Design, Figures, Optimized};
use adder_runtime::Effort;
use anyhow::{Context, Result};
use clap::ArgMatches;
use serde_json::json;

use crate::design::Workshop;
use crate::progress::Progress;
use crate::report::{SCHEMA, aligned, number, row};
use crate::{ends_in, output, picture, refuse};

/// The text is to be read at a glance, and the JSON has all.
const MAX_ROWS: usize = 20;

fn design(matches: &ArgMatches) -> Design {
    let paths = |id: &str| matches.get_many::<PathBuf>(id).into_iter().flatten();
    let pairs = |id: &str, default: &'static str| {
        matches
            .get_many::<String>(id)
            .into_iter()
            .flatten()
            .map(move |pair| pair.split_once('=').unwrap_or((pair, default)))
    };
    let mut design = Design::new(matches.get_one::<String>("top").cloned().unwrap_or_default());
    design = paths("include").fold(paths("sources").fold(design, Design::file), Design::include);
    design = pairs("define", "1").fold(design, |design, (name, value)| design.define(name, value));
    design = pairs("parameter", "").fold(design, |design, (name, value)| design.parameter(name, value));
    design = matches.get_one::<f64>("period").copied().into_iter().fold(design, Design::period);
    design = matches.get_one::<String>("reset").into_iter().fold(design, Design::reset);
    design = matches.get_one::<u32>("time_limit").copied().into_iter().fold(design, Design::time_limit);
    design = matches.get_one::<u32>("memory_limit").copied().into_iter().fold(design, Design::memory_limit);
    design = paths("output")
        .chain(paths("picture"))
        .fold(design.ignore_initial(matches.get_flag("ignore_initial")), Design::output);
    let effort = matches
        .get_one::<String>("effort")
        .and_then(|word| Effort::ALL.iter().copied().find(|effort| effort.to_string() == *word));
    effort.into_iter().fold(design, Design::effort)
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let [netlist, drawing] = ["output", "picture"].map(|id| matches.get_one::<PathBuf>(id).map(PathBuf::as_path));
    if ends_in(netlist, &["png", "jpg", "pdf", "csv", "rs", "svg", "json", "vhd", "vhdl", "blif", "il"])
        || netlist == Some(Path::new("-"))
    {
        refuse("--output has to name a Verilog file, since the report goes to standard output".to_string());
    }
    if drawing.is_some() && !ends_in(drawing, &["svg"]) {
        refuse("--picture has to name a file that ends in .svg".to_string());
    }
    for path in [netlist, drawing] {
        output::check(
            path,
            ["sources", "liberty", "sdc"].into_iter().filter_map(|id| matches.get_many::<PathBuf>(id)).flatten(),
        )?;
    }
    let (signal, progress) = (output::on_interrupt(adder_design::abandon)?, Progress::new());
    let workshop = Workshop::new(matches, &progress)?;
    [netlist, drawing].into_iter().try_for_each(|path| output::check(path, workshop.named_files().iter()))?;
    progress.step("optimizing");
    let optimized = design(matches)
        .optimize(&workshop.target().context("there is no library")?.progress(&|done| progress.done(done)));
    // A child that the same Ctrl-C has ended is no error to report.
    while signal.load(Ordering::Relaxed) != 0 {
        std::thread::park();
    }
    let optimized = optimized?;
    optimized.warnings.iter().for_each(|warning| progress.warn(warning));
    progress.finish();
    output::write(netlist, &optimized.verilog)?;
    drawing.map(|path| output::write(Some(path), &picture::path(&optimized))).transpose()?;
    output::write(None, &if matches.get_flag("json") { json(&optimized) } else { text(&optimized) })
}

fn text(optimized: &Optimized) -> String {
    let time = |ns: f64| format!("{ns:.4}");
    let slack = optimized.figures.slack.map(|_| "slack".to_string());
    let mut figures = vec![row(&["", "period", "area", "cells"]).into_iter().chain(slack).collect::<Vec<_>>()];
    let all = [("optimized", Some(optimized.figures)), ("plain flow", optimized.plain)];
    for (name, own) in all.into_iter().filter_map(|(name, own)| Some((name, own?))) {
        let cells = row(&[name, &time(own.period), &format!("{:.1}", own.area), &own.cells.to_string()]);
        figures.push(cells.into_iter().chain(own.slack.map(time)).collect());
    }
    let mut datapaths = vec![row(&["", "datapath", "shape", "arrival", "ready", "area"])];
    for (own, number) in optimized.datapaths.iter().zip(1..).take(MAX_ROWS) {
        datapaths.push(row(&[
            &format!("#{number}"),
            &own.source,
            &own.shape,
            &time(own.arrival),
            &time(own.ready),
            &format!("{:.1}", own.area),
        ]));
    }
    let more = optimized.datapaths.len().saturating_sub(MAX_ROWS);
    datapaths.extend((more > 0).then(|| row(&["", &format!("{more} more in --json")])));
    let mut path = vec![row(&["critical path", "", "in", "time"])];
    for step in &optimized.critical_path {
        path.push(row(&[
            &step.net,
            &step.driver,
            &step.datapath.map(|own| format!("#{}", own + 1)).unwrap_or_default(),
            &time(step.time),
        ]));
    }
    let tables = [aligned(&figures, 1)]
        .into_iter()
        .chain([datapaths, path].into_iter().filter(|rows| rows.len() > 1).map(|rows| aligned(&rows, 3)));
    tables.chain([optimized.checks.join("\n") + "\n"]).collect::<Vec<_>>().join("\n")
}

fn json(optimized: &Optimized) -> String {
    let figures = |own: Figures| json!({ "period": number(own.period), "slack": own.slack.map(number), "area": number(own.area), "cells": own.cells });
    let datapaths = optimized.datapaths.iter().map(|own| {
        json!({ "source": own.source, "shape": own.shape, "arrival": number(own.arrival), "ready": number(own.ready), "area": number(own.area) })
    });
    let path = optimized.critical_path.iter().map(
        |step| json!({ "net": step.net, "driver": step.driver, "time": number(step.time), "datapath": step.datapath }),
    );
    let mut object = figures(optimized.figures);
    object["schema"] = SCHEMA.into();
    object["plain"] = optimized.plain.map(figures).into();
    object["datapaths"] = datapaths.collect();
    object["critical_path"] = path.collect();
    object["checks"] = optimized.checks.clone().into();
    format!("{object}\n")
}
