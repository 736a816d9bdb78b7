//! SVG pictures.

mod canvas;
mod graph;
mod path;
mod plot;

pub use graph::graph;
pub use path::path;
pub use plot::plot;
