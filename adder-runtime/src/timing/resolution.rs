//! How times on cells are rounded.

/// Times are rounded up to this many ns.
const RESOLUTION: f64 = 1e-4;

pub(crate) fn rounded(ns: f64) -> f64 {
    (ns.max(0.0) / RESOLUTION).ceil() / (1.0 / RESOLUTION).round()
}

/// The latest time that still meets `deadline` once it is [`rounded`].
pub(crate) fn within(deadline: f64) -> f64 {
    (deadline / RESOLUTION + 1e-6).floor() * RESOLUTION - 1e-9
}
