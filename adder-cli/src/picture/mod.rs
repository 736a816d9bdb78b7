//! SVG pictures.

mod canvas;
mod die;
mod graph;
mod path;
mod plot;
mod stages;

pub use graph::graph;
pub use path::path;
pub use plot::plot;
pub use stages::stages;
