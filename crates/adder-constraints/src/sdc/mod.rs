//! Runs an SDC file as a timer would, and keeps what it says of each of our port bits.
//!
//! The file may be that of a larger design, of which we know only some ports. Every other name
//! that it uses is taken to be a port of that design too, on which constraints do no harm.
//!
//! On cells one rule holds: a command is honoured as OpenSTA honours it, or cannot change a setup
//! slack, or is refused by name.

mod arguments;
mod clock_network;
mod clocks;
mod commands;
mod cycles;
mod deadlines;
mod design;
mod exceptions;
mod inside;
mod objects;
mod ports;
mod queries;
mod settings;
mod states;
mod surroundings;
#[cfg(test)]
mod tests;
mod times;

pub use clocks::{EARLY, Edge, LATE};
pub use cycles::Cycles;
pub use deadlines::LaunchGroup;
pub use design::DesignConstraints;
pub use exceptions::Rule;
pub use inside::{InnerCell, Inside, Node, PinRole};
pub use ports::Bus;
pub use settings::Derated;
pub use states::States;
pub use surroundings::{DrivingCell, Quantity, Site};

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use adder_base::{Fault, Message, Units, message, option, quoted};

use self::clocks::Clocks;
use self::exceptions::Exception;
use self::ports::Ports;
use self::settings::Settings;
use self::surroundings::Surroundings;
use self::times::Delay;
use crate::tcl::{self, Context, Outcome, Place, Stop, Tolerance};

/// What a file is read for.
#[derive(Clone, Copy)]
pub struct SdcSubject<'a> {
    pub buses: &'a [Bus],
    /// Unless the file says otherwise.
    pub units: Units,
    /// With none, only the input delays are kept.
    pub library: Option<&'a LibraryNames>,
    /// Where the file is that of the whole design, whose ports are then all known.
    pub inside: Option<&'a Inside>,
    /// Whether a circuit has registers of its own, whose clock the file does not know.
    pub has_stages: bool,
}

/// What a file may name of a library.
#[derive(Default)]
pub struct LibraryNames {
    pub cells: Vec<String>,
    /// Those of them that a search may place.
    pub placed: BTreeSet<String>,
    pub wire_loads: Vec<String>,
    pub conditions: Option<String>,
}

/// A value that a command has given. One that is unknown is an error only where it is needed.
#[derive(Clone, Debug)]
pub struct Stated<T> {
    pub place: Place,
    value: Result<T, Arc<str>>,
}

impl<T> Stated<T> {
    fn new(context: &Context, value: Outcome<T>) -> Outcome<Self> {
        let value = match (context.doubt(), value) {
            (_, Err(stop)) if context.tolerance == Tolerance::Nothing => return Err(stop),
            (_, Err(Stop::Unknown(reason) | Stop::Error(reason))) => Err(reason.into()),
            (_, Err(stop)) => return Err(stop),
            (Some(reason), _) => Err(format!("this may or may not hold: {reason}").into()),
            (None, Ok(value)) => Ok(value),
        };
        Ok(Self { place: context.place, value })
    }

    fn get(&self, context: &Context) -> Result<&T, Fault> {
        self.value.as_ref().map_err(|reason| fault_at(context, self.place, reason.to_string()))
    }
}

fn fault_at(context: &Context, place: Place, message: impl Into<Message>) -> Fault {
    let file = (place.file > 0).then(|| context.files[place.file as usize].clone());
    Fault { file, ..Fault::at(place.line as usize, message) }
}

/// The state of the timer that the script talks to.
struct Timer<'a> {
    subject: SdcSubject<'a>,
    units: Units,
    ports: Ports,
    clocks: Clocks,
    /// For each bus and each bit.
    delays: Vec<Vec<Vec<Delay>>>,
    output_delays: Vec<Vec<Vec<Delay>>>,
    surroundings: Surroundings,
    settings: Settings,
    exceptions: Vec<Exception>,
    /// The commands that only mapping onto cells has a use for.
    unused: BTreeSet<&'static str>,
    /// What a query has to say, which has no context to say it in.
    notices: Vec<String>,
    /// The names with brackets or wildcards that have input delays, and are not ours.
    foreign: BTreeSet<String>,
}

/// What a file has said.
pub struct Constraints<'a> {
    timer: Timer<'a>,
    pub context: Context,
}

fn run<'a>(text: &str, path: &Path, subject: SdcSubject<'a>, ports: Ports) -> (Constraints<'a>, Result<(), Fault>) {
    let (clocks, surroundings, settings, exceptions, unused, notices, foreign) = Default::default();
    let (delays, output_delays) = (vec![Vec::new(); subject.buses.len()], vec![Vec::new(); subject.buses.len()]);
    let units = subject.units;
    let mut timer = Timer {
        subject,
        units,
        ports,
        clocks,
        delays,
        output_delays,
        surroundings,
        settings,
        exceptions,
        unused,
        notices,
        foreign,
    };
    let (context, outcome) = tcl::run(text, path, &mut timer);
    let advice = if timer.ports.lacks_width { message!("; give the {}", option("width")) } else { Message::default() };
    let outcome = outcome.map_err(|why| fault_at(&context, context.place, message!("{why}{}", advice)));
    // OpenSTA's switches are variables, and all but these bear on its slacks.
    let is_switch = |name: &&String| {
        name.starts_with("sta_") && !["sta_report_default_digits", "sta_continue_on_error"].contains(&name.as_str())
    };
    let switch = context.globals.iter().filter(|_| subject.library.is_some()).find(is_switch);
    let outcome =
        outcome.and(switch.map_or(Ok(()), |name| Err(Fault::new(format!("sets {name}, which is not supported")))));
    (Constraints { timer, context }, outcome)
}

/// A first run finds the design's other ports and our widths, and a second has them from the start.
pub fn read_sdc<'a>(text: &str, path: &Path, subject: SdcSubject<'a>) -> Result<Constraints<'a>, Fault> {
    let (first, outcome) = run(text, path, subject, Ports::new(subject.buses));
    if subject.inside.is_some() {
        return outcome.map(|()| first);
    }
    let widths = first.timer.delays.iter().map(Vec::len);
    let Some(ports) =
        first.timer.ports.better(widths).filter(|_| outcome.is_ok() || first.timer.ports.has_listed_all())
    else {
        return outcome.map(|()| first);
    };
    let is_alike = ports.has_buses_of(&first.timer.ports) && outcome.is_ok();
    if first.timer.ports.lacks_width {
        return outcome.map(|()| first);
    }
    let (mut second, outcome) = run(text, path, subject, ports);
    if is_alike && !first.has_delays_of(&second) {
        let warning = "its result rests on which ports the design has, or on their order; those that it names are taken to come first";
        second.context.remarks.warn(format!("{}: {warning}", path.display()));
    }
    outcome.map(|()| second)
}

impl Constraints<'_> {
    pub fn fault(&self, place: Place, message: impl Into<String>) -> Fault {
        fault_at(&self.context, place, message)
    }

    /// The commands that were passed over for want of cells.
    pub fn unused(&self) -> Vec<&'static str> {
        self.timer.unused.iter().copied().collect()
    }

    /// The names with input delays that are not ours, for a hint.
    pub fn foreign(&self) -> impl Iterator<Item = &str> {
        self.timer.foreign.iter().map(String::as_str)
    }

    /// A default for all inputs would otherwise hide that our ports go by other names.
    pub fn check_names(&self) -> Result<(), Fault> {
        let buses = self.foreign().filter(|name| name.contains(['[', '*']) && !name.starts_with('*'));
        let stems: BTreeSet<String> = buses.map(|name| quoted(ports::split(name).0)).collect();
        if stems.len() > 1 && !self.timer.ports.is_any_named() {
            let stems: Vec<String> = stems.into_iter().take(8).collect();
            return Err(Fault::new(message!(
                "constrains {}; name the operands with {}",
                stems.join(", "),
                option("ports")
            )));
        }
        Ok(())
    }
}
