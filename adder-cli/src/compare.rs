//! Every algorithm, and the front of `auto`, on one profile.

use std::fmt::{self, Display, Formatter};

use adder_runtime::front::Key;
use adder_runtime::{Algorithm, Error, ErrorKind, Options};
use serde_json::json;

use crate::design::{Design, Workshop};
use crate::report::{SCHEMA, aligned, number, time};

/// On cells each point is a search of its own, so there are few: these times the fastest delay.
const CELL_SLACKS: [f64; 4] = [1.1, 1.25, 1.5, 2.0];

pub struct Entry {
    pub name: String,
    pub delay: f64,
    pub size: f64,
    shown_delay: String,
    fanout: usize,
}

pub struct Comparison {
    /// The fastest first.
    pub front: Vec<Entry>,
    pub others: Vec<Entry>,
    pub units: (&'static str, &'static str),
}

fn entry(name: &str, design: &Design) -> Entry {
    let (delay, size) = (design.report.delay, design.report.size);
    Entry {
        name: name.replace('_', "-"),
        delay,
        size,
        shown_delay: time(design, delay),
        fanout: design.report.max_fanout,
    }
}

pub fn run(workshop: &Workshop, options: &Options) -> Result<Comparison, Error> {
    let mut free = options.clone().without(Key::MaxDelay).without(Key::Required);
    workshop.progress.part("your deadline");
    let own = (free != *options).then(|| workshop.build(options)).transpose()?;
    // With `stages = auto` the deadline has picked the stages, and all are compared in those.
    match own.as_ref().map(|design| design.report.latency) {
        Some(0) => free = free.without(Key::Stages).without(Key::Enable),
        Some(latency) => free = free.stages(latency + 1),
        None => {}
    }
    let free = free.algorithm(Algorithm::Auto);
    workshop.progress.part("auto");
    let front = if workshop.maps() {
        cell_front(workshop, &free)?
    } else {
        workshop.progress.step("building");
        free.front()?.into_iter().map(|circuit| workshop.of_gates(circuit)).collect()
    };
    let mut others: Vec<Entry> = own.iter().map(|design| entry("your deadline", design)).collect();
    let algorithms = if front[0].is_on_fpga() { &[Algorithm::Ripple] } else { &Algorithm::ALL[1..] };
    for &algorithm in algorithms.iter().filter(|&&algorithm| algorithm != Algorithm::AndOr || !workshop.maps()) {
        workshop.progress.part(&algorithm.to_string());
        match workshop.build(&free.clone().algorithm(algorithm)) {
            // Its limits are the narrowest.
            Err(error) if algorithm == Algorithm::AndOr && error.kind() == ErrorKind::Usage => {}
            design => others.push(entry(&algorithm.to_string(), &design?)),
        }
    }
    let named = |(index, design): (usize, &Design)| entry(if index == 0 { "auto" } else { "auto, later" }, design);
    Ok(Comparison { units: front[0].units(), front: front.iter().enumerate().map(named).collect(), others })
}

fn cell_front(workshop: &Workshop, options: &Options) -> Result<Vec<Design>, Error> {
    let mut front = vec![workshop.build(options)?];
    let (fastest, start) = (front[0].report.delay, front[0].report.arrivals.concat().into_iter().fold(0.0, f64::max));
    for slack in CELL_SLACKS {
        workshop.progress.part(&format!("auto, {slack} times later"));
        let design = workshop.build(&options.clone().max_delay(start + (fastest - start) * slack))?;
        if front.iter().all(|faster| design.report.size < faster.report.size) {
            front.push(design);
        }
    }
    Ok(front)
}

impl Comparison {
    pub fn json(&self) -> String {
        let entry = |entry: &Entry| {
            let name =
                if entry.name.starts_with("auto") { "auto".to_string() } else { entry.name.replace([' ', '-'], "_") };
            json!({ "algorithm": name, "delay": number(entry.delay), "size": number(entry.size), "max_fanout": entry.fanout })
        };
        let [front, others] = [&self.front, &self.others].map(|entries| entries.iter().map(entry).collect::<Vec<_>>());
        format!("{}\n", json!({ "schema": SCHEMA, "front": front, "others": others }))
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let row = |entry: &Entry| {
            vec![entry.name.clone(), entry.shown_delay.clone(), entry.size.to_string(), entry.fanout.to_string()]
        };
        let mut rows = vec![["algorithm", "delay", self.units.1, "fan-out"].map(String::from).to_vec()];
        rows.extend(self.front[..1].iter().chain(&self.others).chain(&self.front[1..]).map(row));
        f.write_str(&aligned(&rows, 1))?;
        if self.front.len() > 1 {
            writeln!(f, "\nEach later `auto` is the smallest found for a --max-delay.")
        } else {
            Ok(())
        }
    }
}
