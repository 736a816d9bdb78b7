//! The delays and sizes in docs/benchmarks.md: `cargo bench --bench quality`.

mod support;

use adder_runtime::{Algorithm, Effort, Model, Op, Options};

/// Width, levels, and the fewest nodes published or possible.
const RECORDS: [(usize, u32, usize, &str); 9] = [
    (16, 4, 31, "Sergeev, proved least"),
    (32, 5, 74, "Sergeev, proved least"),
    (32, 6, 56, "Snir's bound"),
    (64, 6, 167, "Sergeev, proved least"),
    (64, 8, 118, "Snir's bound"),
    (128, 7, 364, "Sergeev, proved least"),
    (128, 8, 273, "ArithTreeRL"),
    (128, 9, 248, "ArithTreeRL"),
    (128, 10, 244, "Snir's bound"),
];

const DATAPATHS: [(&str, &str); 11] = [
    ("Two products, added", "a: i16, b: i16, c: i16, d: i16 => y: i33 = a * b + c * d"),
    ("A product, subtracted", "a: i16, b: u16, c: i32 => y: i33 = c - a * b"),
    ("A product of a sum", "a: u12, b: u12, c: u12 => s = a + b, y = s * c"),
    ("A square", "a: u16 => y = a * a"),
    ("A constant factor", "a: i16 => y: i32 = 12345 * a"),
    (
        "The 8-tap filter",
        "a: i16, b: i16, c: i16, d: i16, e: i16, f: i16, g: i16, h: i16 =>
        y: i32 = -128 * a + 512 * b + 3072 * c + 8191 * d + 8191 * e + 3072 * f + 512 * g - 128 * h",
    ),
    (
        "A product, rounded and saturated",
        "a: i12, b: i12 => let q: i15 = (a * b + 512) >> 10,
        y: i12 = if q > 2047 { 2047 } else if q < -2048 { -2048 } else { q }",
    ),
    ("A sum modulo m", "a: u32, b: u32, m: u32 => let s = a + b, y: u32 = if s >= m { s - m } else { s }"),
    ("A distance", "a: u16, b: u16 => y: u16 = if a > b { a - b } else { b - a }"),
    ("Less and equal", "a: i32, b: i32 => less = a < b, same = a == b"),
    ("`pc + 4`", "pc: u32 => y: u32 = pc + 4"),
];

fn figures(options: Options) -> String {
    let circuit = options.build().expect("the options are valid");
    format!("{}/{}", circuit.delay(), circuit.size())
}

fn main() {
    println!(
        "| profile | `auto` | `effort = high` | `and_or` | 1 gate later | `max_fanout = 4` | Kogge-Stone | Sklansky | `held_spirkl` |"
    );
    println!("|{}", " --- |".repeat(9));
    for (name, width) in [
        ("flat", 32),
        ("flat", 64),
        ("flat", 128),
        ("product", 64),
        ("low-late", 64),
        ("high-late", 64),
        ("one-late", 64),
        ("noise", 64),
    ] {
        let options = || Options::new().arrivals(support::profile(name, width));
        let delay = options().build().expect("the options are valid").delay();
        let own = [
            options(),
            options().effort(Effort::High),
            options().algorithm(Algorithm::AndOr),
            options().max_delay(delay + 1),
            options().max_fanout(4),
        ];
        let others = [Algorithm::KoggeStone, Algorithm::Sklansky, Algorithm::HeldSpirkl]
            .map(|algorithm| options().algorithm(algorithm));
        println!(
            "| {name}, {width} | {} |",
            own.into_iter().chain(others).map(figures).collect::<Vec<_>>().join(" | ")
        );
    }

    println!("\n| bits | levels | nodes | `effort = high` | record | source |\n|{}", " --- |".repeat(6));
    for (width, levels, record, source) in RECORDS {
        let options = Options::new().width(width).model(Model::Levels).max_delay(levels);
        let [normal, high] = [Effort::Normal, Effort::High]
            .map(|effort| options.clone().effort(effort).build().expect("it can be met").size());
        println!("| {width} | {levels} | {normal} | {high} | {record} | {source} |");
    }

    println!("\n| multiplier | `auto` | `and_or` | with a Kogge-Stone final adder |\n|{}", " --- |".repeat(4));
    for (a, b, signed) in [(8, 8, false), (16, 16, false), (16, 16, true), (24, 12, false), (32, 32, false)] {
        let options = Options::new().op(Op::Multiply).width(a).width_b(b).signed(signed);
        let all = [Algorithm::Auto, Algorithm::AndOr, Algorithm::KoggeStone]
            .map(|algorithm| figures(options.clone().algorithm(algorithm)));
        println!("| {a} x {b}{} | {} |", if signed { ", signed" } else { "" }, all.join(" | "));
    }

    println!("\n| datapath | whole | in 3 stages | its registers |\n|{}", " --- |".repeat(4));
    for (name, text) in DATAPATHS {
        let options = Options::new().datapath(text);
        let staged = options.clone().stages(3).build().expect("the options are valid");
        println!("| {name} | {} | {}/{} | {} |", figures(options), staged.delay(), staged.gates(), staged.registers());
    }
}
