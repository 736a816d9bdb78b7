//! Blocks that are built when the program first uses them, since a macro cannot see the value of a constant.

use std::panic::Location;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use adder_base::{Error, Result};

use super::design::Design;
use super::engine::{Engine, Ports};
use super::instance::check_ports;
use crate::content::Content;
use crate::options::Options;
use crate::report::Report;

struct Made {
    design: Arc<Design>,
    report: Report,
}

/// A request for a block that has been met.
pub struct Order {
    made: Arc<Made>,
    caller: &'static Location<'static>,
}

type Outcome = Arc<OnceLock<Result<Arc<Made>>>>;

/// A static inside a generic type would be one for all its widths, so there is one for the program.
static OUTCOMES: Mutex<Vec<(Options, Outcome)>> = Mutex::new(Vec::new());

fn outcome(options: &Options) -> Outcome {
    let mut outcomes = OUTCOMES.lock().unwrap_or_else(PoisonError::into_inner);
    let index = outcomes.iter().position(|(known, _)| known == options).unwrap_or_else(|| {
        outcomes.push((options.clone(), Outcome::default()));
        outcomes.len() - 1
    });
    Arc::clone(&outcomes[index].1)
}

fn make(options: &Options, is_checked: bool) -> Result<Arc<Made>> {
    let mut content = Content::new(options)?;
    if !is_checked {
        content.report.remarks.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        content = content.checked()?;
    }
    let Content { report, header, .. } = content;
    Ok(Arc::new(Made { design: Design::new(Arc::clone(&report.netlist), &header), report }))
}

#[track_caller]
fn refuse(caller: &Location, error: &Error) -> ! {
    // A datapath's line and column are those of a text that the user has not seen.
    let complaint = error.complaint();
    let unnamed = error.option().filter(|option| !complaint.options().contains(option));
    let option = unnamed.map(|option| format!("`{option}`: ")).unwrap_or_default();
    panic!("the block at {}:{} cannot be built: {option}{complaint}", caller.file(), caller.line())
}

impl Order {
    /// Meets the options, once for the whole program. With `is_checked`, the macro has checked the
    /// `netlist` among them, and has shown its warnings.
    ///
    /// # Panics
    /// For bad options, since `Default` has no other way to refuse them.
    #[track_caller]
    pub fn place(options: Options, is_checked: bool) -> Order {
        let caller = Location::caller();
        match outcome(&options).get_or_init(|| make(&options, is_checked)) {
            Ok(made) => Order { made: Arc::clone(made), caller },
            Err(error) => refuse(caller, error),
        }
    }

    /// A new instance.
    ///
    /// # Panics
    /// Where the constants give other ports than the macro took them to.
    #[track_caller]
    pub fn block<B: Ports>(&self) -> B {
        let block = B::holding(Engine::new(Arc::clone(&self.made.design)));
        match check_ports(&block, block.engine().first_input(block.pins().len())) {
            Ok(()) => block,
            Err(error) => refuse(self.caller, &error),
        }
    }

    /// Its figures.
    pub fn report(&self) -> &Report {
        &self.made.report
    }

    /// The times of the output port at `index`, each in the `unit` of the block, as an array or a vector.
    ///
    /// # Panics
    /// As [`block`](Self::block) does.
    #[track_caller]
    pub fn times<T, L: TryFrom<Vec<T>>>(&self, index: usize, unit: fn(f64) -> T) -> L {
        let ports = self.made.design.logic.outputs();
        let (first, port) = (ports[..index].iter().map(|port| port.width()).sum::<usize>(), &ports[index]);
        let message =
            || format!("the circuit has {}[{}], but the block type has another width", port.name(), port.width());
        match Vec::from_iter(self.made.report.output_times[first..][..port.width()].iter().copied().map(unit))
            .try_into()
        {
            Ok(times) => times,
            Err(_) => refuse(self.caller, &Error::usage(message())),
        }
    }
}

/// The length of the array that `list` would give, where a constant is needed.
pub const fn length<T, const N: usize>(_list: fn() -> [T; N]) -> usize {
    N
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_requests_are_built_once() {
        let made = |width| Order::place(Options::new().width(width), false).made;
        assert!(Arc::ptr_eq(&made(5), &made(5)));
        assert!(!Arc::ptr_eq(&made(5), &made(6)));
    }
}
