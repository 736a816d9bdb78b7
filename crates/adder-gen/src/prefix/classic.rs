//! The textbook graphs, at any width.

use super::graph::{GraphBuilder, PrefixGraph};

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
pub enum Textbook {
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
}
