//! The one way to run a search.
//!
//! An algorithm makes *candidates*, as many as the *budget* that it takes from the [`Effort`] allows, and keeps the
//! [`cheapest`] by its *cost*. A cost is most often a tuple, such as lateness and then size. The numbers that were tuned
//! for it, the budget too, stand in one [`tuning!`](crate::tuning) struct.

use crate::error::{Error, Result};

use crate::choices;

choices! {
    /// How long to search. It is counted in steps, so the result is the same on every machine.
    Effort {
        /// Quick enough for a macro.
        #[default]
        Normal = "normal",
        /// A fraction of the steps, for a larger circuit.
        Low = "low",
        /// Many times the steps, for the last few percent.
        High = "high",
    }
}

impl Effort {
    /// Of a budget for low, normal and high effort.
    pub fn of<T: Copy>(self, [low, normal, high]: [T; 3]) -> T {
        match self {
            Effort::Low => low,
            Effort::Normal => normal,
            Effort::High => high,
        }
    }
}

/// The first of the candidates that cost the least.
pub fn cheapest<C, K: PartialOrd>(candidates: impl IntoIterator<Item = C>, mut cost: impl FnMut(&C) -> K) -> Option<C> {
    let priced = candidates.into_iter().map(|candidate| (cost(&candidate), candidate));
    priced.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|(_, best)| best)
}

/// The same where making a candidate can fail, which ends the search. So does a lack of candidates.
pub fn try_cheapest<C, K: PartialOrd>(
    candidates: impl IntoIterator<Item = Result<C>>,
    cost: impl FnMut(&C) -> K,
) -> Result<C> {
    let mut failure = None;
    let best =
        cheapest(candidates.into_iter().map_while(|made| made.map_err(|error| failure = Some(error)).ok()), cost);
    failure.map_or_else(|| best.ok_or_else(|| Error::defect("a search has no candidate")), Err)
}

/// By bisection, the least whole number that `is_enough`, to within `resolution`. The `enough` that is given is one.
pub fn least(mut too_little: i64, mut enough: i64, resolution: i64, mut is_enough: impl FnMut(i64) -> bool) -> i64 {
    while enough - too_little > resolution {
        let middle = too_little + (enough - too_little) / 2;
        if is_enough(middle) { enough = middle } else { too_little = middle }
    }
    enough
}

/// The same for a real number, after so many halvings.
pub fn least_real(
    mut too_little: f64,
    mut enough: f64,
    halvings: usize,
    mut is_enough: impl FnMut(f64) -> bool,
) -> f64 {
    for _ in 0..halvings {
        let middle = (too_little + enough) / 2.0;
        if is_enough(middle) { enough = middle } else { too_little = middle }
    }
    enough
}

/// The tuned numbers of one algorithm: a struct with a reason for each field, and its one value.
#[macro_export]
macro_rules! tuning {
    ($(#[$doc:meta])* $vis:vis static $value:ident: $name:ident { $($(#[$why:meta])* $field:ident: $ty:ty = $tuned:expr,)* }) => {
        $(#[$doc])*
        $vis struct $name { $($(#[$why])* pub $field: $ty,)* }

        $vis static $value: $name = $name { $($field: $tuned,)* };
    };
}
