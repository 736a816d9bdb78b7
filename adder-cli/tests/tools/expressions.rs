//! Seeded random Verilog through `optimize`: every mix of widths and signs, against Icarus.

use crate::cells::desk_with_library;
use crate::designs::{PORTS, check};

const SEEDS: u64 = 10;
const WIRES: usize = 14;

struct Writer {
    state: u64,
    /// With their widths.
    names: Vec<(String, u64)>,
}

impl Writer {
    fn below(&mut self, bound: u64) -> u64 {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) % bound
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize].clone()
    }

    fn leaf(&mut self) -> String {
        let ((name, width), (other, _)) = (self.pick(&self.names.clone()), self.pick(&self.names.clone()));
        let (low, top) = (self.below(width), width - 1);
        match self.below(14) {
            0 => format!("{name}[{}:{low}]", low + self.below(width - low)),
            1 => format!("{{{name}[{top}:{low}], {other}}}"),
            2 => format!("{{{{{}{{{name}[{top}]}}}}, {name}}}", 1 + self.below(4)),
            3 => format!("$signed({{1'b0, {name}}})"),
            4 => format!("$signed({name})"),
            5 => format!("6'{}d{}", self.pick(&["s", ""]), self.below(64)),
            6 => format!("{{{name}, 2'd{}}}", self.below(4)),
            _ => name,
        }
    }

    fn expression(&mut self, depth: u64) -> String {
        if depth == 0 {
            return self.leaf();
        }
        let [x, y, z] = [depth - 1, self.below(depth), 0].map(|depth| self.expression(depth));
        let relation = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        match self.below(16) {
            0..=2 => format!("({x} + {y})"),
            3..=5 => format!("({y} - {x})"),
            6 | 7 => format!("({x} * {z})"),
            8 => format!("({}{x})", self.pick(&["-", "~"])),
            9 => format!("({x} {} {})", self.pick(&["<<", ">>", ">>>"]), self.below(5)),
            10 => format!("({x} {relation} {y})"),
            11 => format!("({z} {relation} {y} ? {x} : {y})"),
            12 => format!("(x[{}] ? {x} + {z} : {x} - {y})", self.below(64)),
            13 => format!("$signed({x})"),
            14 => format!("({x} {} {y})", self.pick(&["&", "|", "^"])),
            _ => format!("($signed({x}) * $signed({z}) + $signed({y}))"),
        }
    }
}

fn design(seed: u64) -> String {
    let (mut writer, mut body, mut outputs) = (Writer { state: seed, names: Vec::new() }, String::new(), Vec::new());
    for number in 0..WIRES {
        let (is_input, sign) = (number < 5, writer.pick(&["signed", "signed", ""]));
        let width = 1 + writer.below(if is_input { 7 } else { 14 });
        let depth = 1 + writer.below(2);
        let value = if is_input { format!("x >> {}", 8 * number) } else { writer.expression(depth) };
        body += &format!("  wire {sign} [{}:0] w{number} = {value};\n", width - 1);
        writer.names.push((format!("w{number}"), width));
        outputs.extend((number + 2 >= WIRES || !is_input && writer.below(2) == 0).then(|| format!("w{number}")));
    }
    format!("module top {PORTS};\n{body}  assign y = {{{}}};\nendmodule\n", outputs.join(", "))
}

#[test]
#[ignore = "needs yosys, iverilog, opensta and qflow-tech-osu018"]
fn random_expressions_keep_their_widths_and_signs() {
    let (desk, mut datapaths) = (desk_with_library(), 0);
    let seeds = std::env::var("DESIGN_SEEDS").map_or(SEEDS, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let flags = if seed % 2 == 0 { "--effort low" } else { "--effort low --period 6" };
        println!("seed {seed}:\n{}", design(seed));
        datapaths += check(&desk, &design(seed), flags)["datapaths"].as_array().unwrap().len() as u64;
    }
    assert!(2 * datapaths >= seeds, "only {datapaths} datapaths were kept");
}
