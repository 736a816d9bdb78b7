//! What a resistive wire does to a cell's table values, after Dartu, Menezes and Pileggi.
//!
//! The cell is taken as a ramp behind a resistance, the slope of its delay table, with the ramp
//! fitted to the table's transition. The wire's Elmore delay then adds to the time constant, and
//! delay and transition are measured again on the slower waveform. OpenSTA does the same by
//! iteration. Only two ratios matter, so here it is done once, for a grid of them.

use adder_base::{exp2, least_real};

use crate::library::Thresholds;

const STEPS: usize = 48;
/// The ranges of the cell's time constant and of the Elmore delay, over the transition time.
const MAX_CELL: f64 = 1.2;
const MAX_WIRE: f64 = 1.2;
/// Each bisection here takes so many steps.
const HALVINGS: usize = 30;

#[derive(Clone)]
pub struct Waveforms {
    derate: f64,
    /// The three numbers of a [`response`](Self::response).
    grid: Vec<[f64; 3]>,
}

impl Waveforms {
    pub fn new(Thresholds { low, high, derate }: Thresholds) -> Self {
        let row = |row: usize| {
            let (cell, lead) = (MAX_CELL * (row as f64).max(0.1) / STEPS as f64, (0.5 - low) / (high - low));
            let is_slow = |ramp: f64| crossing(ramp, cell, 0.5) - crossing(ramp, cell, low) > lead;
            let ramp = least_real(0.0, 20.0, HALVINGS, is_slow);
            let measure = move |constant: f64| {
                (crossing(ramp, constant, 0.5), crossing(ramp, constant, high) - crossing(ramp, constant, low))
            };
            let (delay, slew) = measure(cell);
            (0..=STEPS).map(move |column| {
                let wire = MAX_WIRE * (column as f64).max(0.1) / STEPS as f64;
                let (later, slower) = measure(cell + wire);
                [slew, (later - delay) / wire, (slower - slew) / wire / derate]
            })
        };
        Self { derate, grid: (0..=STEPS).flat_map(row).collect() }
    }

    /// For a cell's time constant, its table's transition, and a typical Elmore delay of its net: the factor on that
    /// transition, and what each ns of a pin's Elmore delay adds to its arrival and to its slew.
    #[inline]
    pub fn response(&self, constant: f64, slew: f64, elmore: f64) -> (f64, [f64; 2]) {
        let place = |time: f64, most: f64| {
            let ratio = time * (1.0 / (slew * self.derate).max(1e-9)) / most;
            let position = (ratio * STEPS as f64).clamp(0.0, STEPS as f64 - 1e-6);
            (position as usize, position - (position as usize) as f64)
        };
        let ((row, down), (column, across)) = (place(constant, MAX_CELL), place(elmore, MAX_WIRE));
        let mix = |x: [f64; 3], y: [f64; 3], part: f64| [0, 1, 2].map(|own| x[own] + part * (y[own] - x[own]));
        let along = |index: usize| mix(self.grid[index], self.grid[index + 1], across);
        let [factor, delay, slew] =
            mix(along(row * (STEPS + 1) + column), along((row + 1) * (STEPS + 1) + column), down);
        (factor, [delay, slew])
    }
}

/// When a ramp of the given length, through one time constant, reaches `level`.
fn crossing(ramp: f64, constant: f64, level: f64) -> f64 {
    let endless = |time: f64| {
        let time = time.max(0.0);
        time - constant * (1.0 - exp2(-time / constant * std::f64::consts::LOG2_E))
    };
    // Below this, the difference of two ramps would be lost in the error of `exp2`.
    let ramp = ramp.max(0.05);
    least_real(0.0, ramp + 8.0 * constant, HALVINGS, |time| endless(time) - endless(time - ramp) > level * ramp)
}
