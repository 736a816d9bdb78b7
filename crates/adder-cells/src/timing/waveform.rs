//! What a resistive wire does to a cell's table values, after Dartu, Menezes and Pileggi.
//!
//! The cell is taken as a ramp behind a resistance, the slope of its delay table, with the ramp
//! fitted to the table's transition. The wire's Elmore delay then adds to the time constant, and
//! delay and transition are measured again on the slower waveform. OpenSTA does the same by
//! iteration. Only two ratios matter, so here it is done once, for a grid of them.

use adder_base::exp2;

use crate::library::Thresholds;

const STEPS: usize = 48;
/// The ranges of the cell's time constant and of the Elmore delay, over the transition time.
const MAX_CELL: f64 = 1.2;
const MAX_WIRE: f64 = 1.2;

/// How a pin's timing follows from the table's transition and the pin's Elmore delay.
#[derive(Clone, Copy, Default)]
pub struct Response {
    pub slew_for_slew: f64,
    pub slew_for_elmore: f64,
    pub delay_for_elmore: f64,
}

pub struct Waveforms {
    derate: f64,
    grid: Vec<Response>,
}

impl Waveforms {
    pub fn new(thresholds: Thresholds) -> Self {
        let row = |row: usize| {
            let cell = MAX_CELL * (row as f64).max(0.1) / STEPS as f64;
            let Thresholds { low, high, derate } = thresholds;
            let lead = (0.5 - low) / (high - low);
            let ramp = bisect(20.0, |ramp| crossing(ramp, cell, 0.5) - crossing(ramp, cell, low) > lead);
            let measure = move |constant: f64| {
                (crossing(ramp, constant, 0.5), crossing(ramp, constant, high) - crossing(ramp, constant, low))
            };
            let (delay, slew) = measure(cell);
            (0..=STEPS).map(move |column| {
                let wire = MAX_WIRE * (column as f64).max(0.1) / STEPS as f64;
                let (later, slower) = measure(cell + wire);
                Response {
                    slew_for_slew: slew,
                    slew_for_elmore: (slower - slew) / wire / derate,
                    delay_for_elmore: (later - delay) / wire,
                }
            })
        };
        Self { derate: thresholds.derate, grid: (0..=STEPS).flat_map(row).collect() }
    }

    /// For a cell's time constant, its table's transition, and a typical Elmore delay of its net.
    #[inline]
    pub fn response(&self, constant: f64, slew: f64, elmore: f64) -> Response {
        let place = |ratio: f64| {
            let position = (ratio * STEPS as f64).clamp(0.0, STEPS as f64 - 1e-6);
            (position as usize, position - (position as usize) as f64)
        };
        let inverse = 1.0 / (slew * self.derate).max(1e-9);
        let ((row, down), (column, across)) =
            (place(constant * inverse / MAX_CELL), place(elmore * inverse / MAX_WIRE));
        let mix = |x: Response, y: Response, part: f64| Response {
            slew_for_slew: x.slew_for_slew + part * (y.slew_for_slew - x.slew_for_slew),
            slew_for_elmore: x.slew_for_elmore + part * (y.slew_for_elmore - x.slew_for_elmore),
            delay_for_elmore: x.delay_for_elmore + part * (y.delay_for_elmore - x.delay_for_elmore),
        };
        let at =
            |row: usize| mix(self.grid[row * (STEPS + 1) + column], self.grid[row * (STEPS + 1) + column + 1], across);
        mix(at(row), at(row + 1), down)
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
    bisect(ramp + 8.0 * constant, |time| endless(time) - endless(time - ramp) > level * ramp)
}

/// The least value up to `most` that is `enough`.
fn bisect(most: f64, enough: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0.0, most);
    for _ in 0..30 {
        let middle = (low + high) / 2.0;
        if enough(middle) { high = middle } else { low = middle }
    }
    high
}
