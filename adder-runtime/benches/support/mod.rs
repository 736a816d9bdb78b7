//! Arrival profiles for the benchmarks.

use adder_runtime::{Op, Options};

/// The profile of that name at any width.
pub fn profile(name: &str, width: usize) -> Vec<u32> {
    let (last, late) = (width as u32 - 1, 2 * width.ilog2());
    let rows = (name == "product").then(|| product_rows(width));
    let mut seed = 1u64;
    let mut noise = |bound: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((seed >> 32) % bound) as u32
    };
    let time = |bit: u32| match name {
        "flat" => 0,
        "product" => rows.as_ref().map_or(0, |rows| rows[bit as usize * rows.len() / width]),
        "low-late" => (u64::from(late) * u64::from(last - bit) / u64::from(last)) as u32,
        "high-late" => (u64::from(late) * u64::from(bit) / u64::from(last)) as u32,
        "one-late" => late * u32::from(bit as usize == width / 2),
        "step" => 8 * u32::from(bit as usize >= width / 2),
        "noise" => noise(9),
        "wild" => noise(1 << 32),
        "rising" => bit,
        "falling" => last - bit,
        "half-falling" => (last - bit) / 2,
        _ => panic!("no profile {name}"),
    };
    (0..=last).map(time).collect()
}

/// When the columns leave the compressor of a multiplier with about `width` result bits.
fn product_rows(width: usize) -> Vec<u32> {
    let options =
        Options::new().op(Op::Multiply).width((width / 2).min(128)).algorithm(adder_runtime::Algorithm::Ripple);
    let diagram = options.build().expect("the options are valid").diagram();
    diagram.points[..diagram.columns].iter().map(|point| point.time as u32 - 1).collect()
}
