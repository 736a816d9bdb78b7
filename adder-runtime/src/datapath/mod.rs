//! From an expression to gates, with carries that ripple for now.
//!
//! [`jobs`] decides which values are built, and of which terms. Then each becomes a bit heap, which
//! the compressor brings down to two rows and an adder to one. Where there are several ways, a
//! [`Recipe`] picks one.

mod adder;
mod assemble;
mod chains;
#[cfg(feature = "liberty")]
mod composite;
mod compressor;
mod conditions;
mod gates;
mod heap;
mod jobs;
mod known;
mod order;
mod products;
mod queue;
mod recipe;
#[cfg(feature = "liberty")]
mod rewiring;
mod sharing;
mod sketch;
mod terms;

pub(crate) use assemble::sketch;
pub(crate) use recipe::{Question, Recipe, Topic};
pub(crate) use sketch::{Piece, Sketch, Slot};
#[cfg(feature = "liberty")]
pub(crate) use {composite::Composite, rewiring::Rewired, sketch::Chain};

use sketch::{Adder, Counter};

use crate::carry::Algorithm;
use crate::timing::fabric::Family;
use crate::timing::{Costs, Ticks};

/// What the gates are built for.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub costs: Costs,
    /// Says how early each carry will be.
    pub algorithm: Algorithm,
    /// Of each input bit.
    pub arrivals: &'a [Ticks],
    /// Whether a compressor reads its bits through a [`Slot`] each.
    pub has_slots: bool,
    /// With one, there are operators and no ripples.
    pub family: Option<&'static Family>,
}
