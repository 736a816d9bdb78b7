//! What the numbers of a file count.

/// Each in the unit of its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    pub ns: f64,
    pub pf: f64,
    pub kohm: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self { ns: 1.0, pf: 1.0, kohm: 1.0 }
    }
}
