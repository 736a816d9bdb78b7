//! Finds arrival times that are in another unit than they are taken for.

use adder_ir::Function;

/// In gates. Logic before an adder is rarely a quarter as deep, beside a ripple through its bits.
const MAX_GATES: f64 = 100.0;
const MAX_GATES_PER_BIT: f64 = 4.0;
/// Even where all arrive together, few clocks are so slow.
const MAX_LATEST_GATES: f64 = 500.0;
/// No logic is this fast.
const MIN_GATES: f64 = 0.02;

/// The earliest and the latest of some times, in ns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spread(Option<(f64, f64)>);

impl Spread {
    pub fn with(self, time: f64) -> Self {
        Self(Some(self.0.map_or((time, time), |(first, last)| (first.min(time), last.max(time)))))
    }

    pub fn warning(self, gate_ns: f64, function: &Function) -> Option<String> {
        let ((first, last), widest) = (self.0?, function.inputs().iter().map(|port| port.ty.bits).max()?);
        let ripple = MAX_GATES_PER_BIT * widest as f64;
        let is_wide = last - first > gate_ns * (MAX_GATES + ripple) || last > gate_ns * (MAX_LATEST_GATES + ripple);
        let is_narrow = last > first && last < gate_ns * MIN_GATES;
        (is_wide || is_narrow).then(|| {
            let gate = format!("{gate_ns:.1e}").parse().unwrap_or(gate_ns);
            format!("the arrival times run from {first} to {last} ns, where a gate takes {gate} ns; is one of them in another unit?")
        })
    }
}
