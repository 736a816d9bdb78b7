//! How long building takes, and how much memory: `cargo bench --bench time [-- FILTER]`.
//!
//! Each case runs in a process of its own, so that its peak memory is its own.

mod support;

use std::process::Command;
use std::time::{Duration, Instant};

use adder_runtime::{Algorithm, Effort, Model, Op, Options, paper};

const PROFILES: [&str; 11] = [
    "flat",
    "product",
    "low-late",
    "high-late",
    "one-late",
    "step",
    "noise",
    "wild",
    "rising",
    "half-falling",
    "falling",
];

const CASES: [(&str, &[usize]); 11] = [
    ("held_spirkl", &[104_858, 1 << 20]),
    ("auto", &[64, 1024, 4096]),
    ("slack", &[64, 4096]),
    ("high", &[128]),
    ("and_or", &[64, 256]),
    ("fanout", &[64, 1024]),
    ("loaded", &[64, 1024]),
    ("multiply", &[32, 128]),
    // For these the width is the number of terms.
    ("taps", &[10, 100, 1000]),
    ("products", &[10, 100, 1000]),
    ("staged", &[10, 100, 1000]),
];
const FLAT_CASES: [&str; 5] = ["high", "multiply", "taps", "products", "staged"];

/// The sum of `terms` products of 16-bit inputs, each with a constant or with another input.
fn sum_of_products(terms: usize, has_constants: bool) -> Options {
    let factor = |term: usize| if has_constants { (term * 7919 % 32749 + 3).to_string() } else { format!("w{term}") };
    let input =
        |term: usize| if has_constants { format!("x{term}: i16") } else { format!("x{term}: i16, w{term}: i16") };
    let inputs: Vec<String> = (0..terms).map(input).collect();
    let products: Vec<String> = (0..terms).map(|term| format!("{} * x{term}", factor(term))).collect();
    Options::new().datapath(format!("{} => y = {}", inputs.join(", "), products.join(" + ")))
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [case, width, profile] = &arguments[..] {
        return measure(case, width.parse().expect("a width"), profile);
    }
    println!("case         width  profile         seconds      MB");
    for (case, widths) in CASES.into_iter().filter(|(case, _)| arguments.iter().all(|filter| case.contains(filter))) {
        let profiles = if FLAT_CASES.contains(&case) { &PROFILES[..1] } else { &PROFILES };
        for (width, profile) in widths.iter().flat_map(|width| profiles.iter().map(move |profile| (width, profile))) {
            let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
            assert!(command.args([case, &width.to_string(), profile]).status().expect("it starts").success());
        }
    }
}

fn measure(case: &str, width: usize, profile: &str) {
    let arrivals = support::profile(profile, width);
    let options = Options::new().arrivals(&arrivals);
    let options = match case {
        "slack" => {
            options.max_delay(u64::from(arrivals.iter().copied().max().unwrap_or(0)) + 3 * u64::from(width.ilog2()))
        }
        "high" => options.effort(Effort::High),
        "and_or" => options.algorithm(Algorithm::AndOr),
        "fanout" => options.max_fanout(4),
        "loaded" => options.model(Model::Loaded),
        "multiply" => options.op(Op::Multiply),
        "taps" => sum_of_products(width, true),
        "products" => sum_of_products(width, false),
        "staged" => sum_of_products(width, true).stages(3),
        _ => options,
    };
    // The best of as many runs as fit in a second.
    let (started, mut best) = (Instant::now(), Duration::MAX);
    while started.elapsed() < Duration::from_secs(1) {
        let start = Instant::now();
        match case {
            "held_spirkl" => {
                drop(std::hint::black_box(paper::square_root_adder(&arrivals).expect("the width is valid")))
            }
            _ => drop(std::hint::black_box(options.build().expect("the options are valid"))),
        }
        best = best.min(start.elapsed());
    }
    println!(
        "{case:<11}{width:>7}  {profile:<14}{:>9.3}{:>8}",
        best.as_secs_f64(),
        peak_megabytes().unwrap_or("-".to_string())
    );
}

/// Linux alone says.
fn peak_megabytes() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: u64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()?;
    Some((kilobytes / 1024).to_string())
}
