//! A prefix graph with the times that its gates really have, as plain data to draw.

/// The carry network of a circuit.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagram {
    /// The bit of the result that the first column stands for: -1 where that is a carry-in.
    pub first_bit: isize,
    /// The number of columns.
    pub columns: usize,
    /// One point for the input of each column, then the nodes, each after its sources.
    pub points: Vec<Point>,
}

/// An input or a node of a [`Diagram`].
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// The highest column of its span.
    pub top: usize,
    /// The lowest column of its span; 0 makes it a carry. Of AND-OR paths each gate is a node, and only the
    /// last such one of a column can be its carry.
    pub bottom: usize,
    /// When it is ready, in the unit of the circuit's delay.
    pub time: f64,
    /// The points that it reads.
    pub sources: Vec<usize>,
    /// Whether the critical path runs through it.
    pub critical: bool,
}
