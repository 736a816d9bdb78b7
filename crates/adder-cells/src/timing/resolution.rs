//! How times on cells are rounded.

/// Times are rounded up to this many ns.
const RESOLUTION: f64 = 1e-4;

pub fn rounded(ns: f64) -> f64 {
    (ns.max(0.0) / RESOLUTION).ceil() / (1.0 / RESOLUTION).round()
}
