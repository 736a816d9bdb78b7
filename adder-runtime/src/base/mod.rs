//! What every other layer uses, and that knows nothing of circuits.

pub(crate) mod error;
pub(crate) mod glob;
pub(crate) mod identifiers;
#[cfg(feature = "liberty")]
pub(crate) mod index;
pub(crate) mod limits;
#[cfg(feature = "liberty")]
pub(crate) mod order;
#[cfg(feature = "liberty")]
pub(crate) mod parallel;
pub(crate) mod random;
pub(crate) mod remarks;
#[cfg(feature = "liberty")]
pub(crate) mod shell;
pub(crate) mod smooth;
pub(crate) mod spelling;
pub(crate) mod text;
pub(crate) mod units;
pub(crate) mod words;
