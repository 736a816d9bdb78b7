//! `algorithm = auto`: finds a prefix graph for given arrival times and deadlines.

mod arena;
mod balance;
mod choice;
mod folded;
mod least;
mod loaded;
mod pace;
mod required;
mod resplit;
mod shrink;
mod spine;
mod start;
mod tuning;
mod unloaded;

pub(crate) use choice::search_graph;
pub(crate) use least::earliest_carries;
pub(crate) use required::input_deadlines;
pub(crate) use resplit::Sizes;
pub(crate) use tuning::Work;
