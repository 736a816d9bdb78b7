//! Tables of times, and how they are interpolated.

/// A segment of an axis, and how far along it a point lies; outside 0 to 1 beyond the ends.
#[inline]
pub fn place(axis: &[f64], x: f64) -> (usize, f64) {
    let index = axis[1..axis.len() - 1].iter().filter(|&&point| point <= x).count();
    (index, (x - axis[index]) / (axis[index + 1] - axis[index]))
}

/// At `x`, of a function that has a `value` for each point of `axis`.
#[inline]
pub fn interpolate(axis: &[f64], x: f64, value: impl Fn(usize) -> f64) -> f64 {
    if axis.len() == 1 {
        return value(0);
    }
    let (index, fraction) = place(axis, x);
    let (near, far) = (value(index), value(index + 1));
    near + fraction * (far - near)
}

/// In ns, by input transition and then load. A setup time has the clock's transition for a load.
#[derive(Clone, Debug)]
pub struct Table {
    pub slews: Vec<f64>,
    pub loads: Vec<f64>,
    pub values: Vec<f64>,
}

impl Table {
    pub fn at(&self, slew: f64, load: f64) -> f64 {
        let in_row = |row: usize| interpolate(&self.loads, load, |column| self.values[row * self.loads.len() + column]);
        interpolate(&self.slews, slew, in_row)
    }
}
