//! The textbook graphs, at any width.

use super::{GraphBuilder, PrefixGraph, check_width};
use crate::base::error::Result;
use crate::base::limits::MAX_TEXTBOOK_WIDTH;

/// The signal in each column so far.
struct Columns {
    builder: GraphBuilder,
    signals: Vec<usize>,
}

impl Columns {
    /// One level: each column takes the one that `partner` names as its low operand.
    fn level(&mut self, partner: impl Fn(usize) -> Option<usize>) {
        for column in (0..self.signals.len()).rev() {
            if let Some(low) = partner(column) {
                self.signals[column] = self.builder.join(self.signals[column], self.signals[low]);
            }
        }
    }

    /// 1, 2, 4 and on, below the width.
    fn strides(&self) -> Vec<usize> {
        (0..).map(|level| 1 << level).take_while(|&stride| stride < self.signals.len()).collect()
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Textbook {
    Ripple,
    Sklansky,
    KoggeStone,
    BrentKung,
    HanCarlson,
}

impl Textbook {
    pub fn graph(self, width: usize) -> PrefixGraph {
        let mut columns = Columns { builder: GraphBuilder::new(width), signals: (0..width).collect() };
        let strides = columns.strides();
        match self {
            Textbook::Ripple => {
                for column in 1..width {
                    columns.signals[column] = columns.builder.join(column, columns.signals[column - 1]);
                }
            }
            Textbook::Sklansky => {
                for stride in strides {
                    columns.level(|column| (column & stride != 0).then(|| column / stride * stride - 1));
                }
            }
            Textbook::KoggeStone => {
                for stride in strides {
                    columns.level(|column| column.checked_sub(stride));
                }
            }
            Textbook::BrentKung => {
                for &stride in &strides {
                    columns.level(|column| ((column + 1) % (2 * stride) == 0).then(|| column - stride));
                }
                for stride in strides.into_iter().rev() {
                    columns
                        .level(|column| column.checked_sub(stride).filter(|_| (column + 1) % (2 * stride) == stride));
                }
            }
            Textbook::HanCarlson => {
                for stride in strides {
                    columns.level(|column| column.checked_sub(stride).filter(|_| column % 2 == 1));
                }
                columns.level(|column| column.checked_sub(1).filter(|_| column % 2 == 0));
            }
        }
        columns.builder.finish(columns.signals.into_iter().map(Some))
    }

    fn checked(self, width: usize) -> Result<PrefixGraph> {
        check_width("width", width, MAX_TEXTBOOK_WIDTH).map(|()| self.graph(width))
    }
}

/// The serial graph: `n - 1` nodes in as many levels.
///
/// # Errors
/// For no inputs, or more than [`Algorithm::max_width`](crate::Algorithm::max_width) and a carry-in; likewise the others here.
pub fn ripple(width: usize) -> Result<PrefixGraph> {
    Textbook::Ripple.checked(width)
}

/// Sklansky's graph: the least depth, with a fan-out of up to `n / 2`.
pub fn sklansky(width: usize) -> Result<PrefixGraph> {
    Textbook::Sklansky.checked(width)
}

/// Kogge and Stone's graph: the least depth and a small fan-out, in about `n log n` nodes.
pub fn kogge_stone(width: usize) -> Result<PrefixGraph> {
    Textbook::KoggeStone.checked(width)
}

/// Brent and Kung's graph: under `2n` nodes, at twice the least depth.
pub fn brent_kung(width: usize) -> Result<PrefixGraph> {
    Textbook::BrentKung.checked(width)
}

/// Han and Carlson's graph: half of Kogge-Stone's nodes, for one more level.
pub fn han_carlson(width: usize) -> Result<PrefixGraph> {
    Textbook::HanCarlson.checked(width)
}
