//! Blocks that are built when the program first uses them, since a macro cannot see the value of a constant.

use std::panic::Location;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use adder_base::{Error, Remarks, Result};
use adder_constraints::Source;
use num_bigint::BigInt;

use super::design::Design;
use super::engine::{Engine, Ports};
use super::instance::check_ports;
use crate::loading::Loaded;
use crate::options::Options;
use crate::report::Report;

/// What a block is made from.
#[derive(Clone, PartialEq)]
pub enum Request {
    /// A search.
    Build(Options),
    /// A netlist of cells, whose function is yet to be checked.
    Load(Options, Source),
    /// One that the macro has checked.
    LoadChecked(Options, Source),
}

struct Made {
    design: Arc<Design>,
    report: Report,
}

/// A request that has been met.
pub struct Order {
    made: Arc<Made>,
    caller: &'static Location<'static>,
}

type Outcome = Arc<OnceLock<Result<Arc<Made>>>>;

/// A static inside a generic type would be one for all its widths, so there is one for the program.
static OUTCOMES: Mutex<Vec<(Request, Outcome)>> = Mutex::new(Vec::new());

impl Request {
    fn make(&self) -> Result<Made> {
        let (options, source) = match self {
            Request::Build(options) => {
                let circuit = options.build()?;
                let report = Report::from(&circuit);
                warn(&report.remarks);
                return Ok(Made { design: Design::new(circuit.built.netlist, &report.header("")), report });
            }
            Request::Load(options, source) | Request::LoadChecked(options, source) => (options, source),
        };
        let loaded = Loaded::new(options, source.clone())?;
        if matches!(self, Request::Load(..)) {
            warn(&loaded.report.remarks);
            loaded.check().map(drop)?;
        }
        Ok(Made {
            design: Design::new(loaded.schematic.netlist.into(), &loaded.schematic.header),
            report: loaded.report,
        })
    }

    fn outcome(&self) -> Outcome {
        let mut outcomes = OUTCOMES.lock().unwrap_or_else(PoisonError::into_inner);
        let known = outcomes.iter().find(|(request, _)| request == self).map(|(_, outcome)| Arc::clone(outcome));
        known.unwrap_or_else(|| {
            let outcome = Outcome::default();
            outcomes.push((self.clone(), Arc::clone(&outcome)));
            outcome
        })
    }

    /// Meets it, once for the whole program.
    ///
    /// # Panics
    /// For bad options, since `Default` has no other way to refuse them.
    #[track_caller]
    pub fn place(self) -> Order {
        let caller = Location::caller();
        match self.outcome().get_or_init(|| self.make().map(Arc::new)) {
            Ok(made) => Order { made: Arc::clone(made), caller },
            Err(error) => refuse(caller, error),
        }
    }
}

/// What a macro with literals has the compiler show.
fn warn(remarks: &Remarks) {
    remarks.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
}

#[track_caller]
fn refuse(caller: &Location, error: &Error) -> ! {
    // A datapath's line and column are those of a text that the user has not seen.
    let message = error.token().map_or_else(|| error.to_string(), |(_, message)| message.to_string());
    let unnamed = error.option().filter(|option| !message.contains(&format!("`{option}")));
    let option = unnamed.map(|option| format!("`{option}`: ")).unwrap_or_default();
    panic!("the block at {}:{} cannot be built: {option}{message}", caller.file(), caller.line())
}

impl Order {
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

    /// The delay.
    pub fn delay(&self) -> f64 {
        self.made.report.delay
    }

    /// The gates, or the cells.
    pub fn size(&self) -> usize {
        self.made.report.gates
    }

    /// The registers on every path.
    pub fn latency(&self) -> usize {
        self.made.report.latency
    }

    /// The times of the output port at `index`.
    ///
    /// # Panics
    /// As [`block`](Self::block) does.
    #[track_caller]
    pub fn times<const N: usize>(&self, index: usize) -> [f64; N] {
        let ports = self.made.design.logic.outputs();
        let (first, port) = (ports[..index].iter().map(|port| port.width()).sum::<usize>(), &ports[index]);
        let message = || format!("the circuit has {}[{}], but the block type has [{N}]", port.name(), port.width());
        match self.made.report.output_times[first..][..port.width()].try_into() {
            Ok(times) => times,
            Err(_) => refuse(self.caller, &Error::usage(message())),
        }
    }
}

/// The length of the array that `list` would give, where a constant is needed.
pub const fn length<T, const N: usize>(_list: fn() -> [T; N]) -> usize {
    N
}

/// A constant as a datapath's text has it.
pub fn number(constant: impl Into<BigInt>) -> String {
    match constant.into() {
        negative if negative < BigInt::ZERO => format!("({negative})"),
        number => number.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_requests_are_built_once() {
        let made = |width| Request::Build(Options::new().width(width)).place().made;
        assert!(Arc::ptr_eq(&made(5), &made(5)));
        assert!(!Arc::ptr_eq(&made(5), &made(6)));
    }
}
