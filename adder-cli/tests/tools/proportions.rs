//! The search on libraries of other proportions, made from the OSU one.

use adder_runtime::cells::{Library, Target};
use timing_adder::{Algorithm, Options};

use crate::cells::LIBRARY;

/// Two searches that differ only by their luck end up to this far apart.
const LUCK: f64 = 1.02;

/// With every table of the cells that `is_chosen` so many times as slow.
fn slowed(text: &str, factor: f64, is_chosen: impl Fn(&str) -> bool) -> Library {
    let (mut slow, mut is_slow, mut is_in_values) = (String::new(), false, false);
    for line in text.lines() {
        is_slow = line.trim().strip_prefix("cell (").map_or(is_slow, &is_chosen);
        is_in_values |= line.contains("values");
        for (index, part) in line.split('"').enumerate() {
            let scaled = |number: &str| (number.trim().parse::<f64>().unwrap() * factor).to_string();
            slow += &match index % 2 {
                0 => part.to_string(),
                _ if is_slow && is_in_values => {
                    format!("{:?}", part.split(',').map(scaled).collect::<Vec<_>>().join(","))
                }
                _ => format!("\"{part}\""),
            };
        }
        is_in_values &= !line.contains(';');
        slow.push('\n');
    }
    Library::parse(&slow).unwrap()
}

#[test]
#[ignore = "needs qflow-tech-osu018"]
fn auto_is_not_behind_a_named_algorithm_or_fewer_cells() {
    let text = std::fs::read_to_string(LIBRARY).unwrap();
    let slow_xors = slowed(&text, 3.0, |cell| cell.starts_with('X'));
    let weak_gates = slowed(&text, 2.5, |cell| !cell.starts_with("INV") && !cell.starts_with("BUF"));
    let plain = Library::parse(&text).unwrap();
    let targets = [
        ("slow XORs", Target::new(&slow_xors)),
        ("weak gates", Target::new(&weak_gates)),
        ("few sizes", Target::new(&plain).dont_use("INVX2 INVX4 INVX8 BUFX4 AND2X2 OR2X2 CLKBUF*")),
    ];
    for (name, target) in targets {
        let delay =
            |algorithm, target: &Target| Options::new().width(16).algorithm(algorithm).map(target).unwrap().delay();
        let auto = delay(Algorithm::Auto, &target);
        for algorithm in [Algorithm::KoggeStone, Algorithm::HanCarlson, Algorithm::Sklansky] {
            let named = delay(algorithm, &target);
            assert!(auto <= named, "{name}: {auto}, but {named} with {algorithm}");
        }
        for cells in ["X*", "AOI* OAI* MUX* AND* OR*"] {
            let fewer = delay(Algorithm::Auto, &target.clone().dont_use(cells));
            assert!(auto <= LUCK * fewer, "{name}: {auto}, but {fewer} without {cells}");
        }
    }
}
