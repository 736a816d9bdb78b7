//! All that a placer sees of a netlist: the areas of its cells, and which of them each net joins.

/// In µm². It is divided by, and a library may give 0.
const MIN_AREA: f32 = 1e-3;

/// In µm from the die's corner, along each axis.
pub type Spot = [f32; 2];

#[derive(Default)]
pub(crate) struct Hypergraph {
    /// In µm².
    pub(super) areas: Vec<f32>,
    pub nets: Vec<Hyperedge>,
}

pub(crate) struct Hyperedge {
    /// Each once.
    pub(super) cells: Vec<u32>,
    /// Whether it also leads to the edge of the die.
    pub(super) has_port: bool,
}

impl Hypergraph {
    /// Its cells.
    pub fn len(&self) -> usize {
        self.areas.len()
    }

    /// Gives its number.
    pub fn add_cell(&mut self, area: f64) -> usize {
        self.areas.push((area as f32).max(MIN_AREA));
        self.areas.len() - 1
    }

    pub fn add_net(&mut self, cells: impl IntoIterator<Item = usize>, has_port: bool) {
        let mut cells = Vec::from_iter(cells.into_iter().map(|cell| cell as u32));
        cells.sort_unstable();
        cells.dedup();
        self.nets.push(Hyperedge { cells, has_port });
    }
}
