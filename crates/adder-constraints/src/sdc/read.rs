//! Runs a file, twice if the first run has learned of the design's ports.

use std::path::Path;

use adder_base::{Fault, message, option};

use super::constraints::{Constraints, Delay, SdcSubject};
use super::ports::Ports;
use crate::tcl::{Tolerance, run_script};

/// The work that a script may do beyond the usual: some thirty commands for each bit of a port, or some hundred
/// queries that go through all pins.
const WORK_PER_BIT: usize = 1 << 13;
const WORK_PER_CELL: usize = 1 << 20;
/// OpenSTA's switches are variables that start with `sta_`, and all but these bear on its slacks.
const HARMLESS_SWITCHES: [&str; 2] = ["sta_report_default_digits", "sta_continue_on_error"];

fn run<'a>(text: &str, path: &Path, subject: SdcSubject<'a>, ports: Ports) -> (Constraints<'a>, Result<(), Fault>) {
    let tolerance = match subject {
        SdcSubject { inside: Some(_), .. } => Tolerance::Nothing,
        SdcSubject { library: Some(_), .. } => Tolerance::Values,
        _ => Tolerance::Commands,
    };
    let bits: usize = ports.buses.iter().filter_map(|bus| bus.width).sum();
    let cells = subject.inside.map_or(0, |inside| inside.cells.len());
    let work = bits.saturating_mul(WORK_PER_BIT).max(cells.saturating_mul(WORK_PER_CELL));
    let mut constraints = Constraints { subject, ports, ..Constraints::default() };
    let (context, outcome) = run_script(text, path, &mut constraints, tolerance, work);
    let advice = if constraints.ports.lacks_width { message!("; give the {}", option("width")) } else { "".into() };
    let outcome = outcome.map_err(|fault| Fault { message: message!("{}{}", fault.message, advice), ..fault });
    let is_switch = |name: &&String| name.starts_with("sta_") && !HARMLESS_SWITCHES.contains(&name.as_str());
    let switch = context.globals.iter().filter(|_| subject.library.is_some()).find(is_switch);
    let refusal = switch.map_or(Ok(()), |name| Err(Fault::new(format!("sets {name}, which is not supported"))));
    (Constraints { context, ..constraints }, outcome.and(refusal))
}

fn input_times(constraints: &Constraints) -> impl Iterator<Item = ((usize, usize), [Option<f64>; 2])> {
    let times = |delay: &Delay| delay.times.each_ref().map(|time| time.as_ref()?.get().ok());
    constraints.input_delays.iter().flat_map(move |(&bit, delays)| delays.iter().map(move |own| (bit, times(own))))
}

/// A first run finds the design's other ports and our widths, and a second has them from the start.
pub fn read_sdc<'a>(text: &str, path: &Path, subject: SdcSubject<'a>) -> Result<Constraints<'a>, Fault> {
    let (first, outcome) = run(text, path, subject, Ports::new(subject.buses));
    let width = |bus: usize| Some(first.input_delays.range((bus, 0)..(bus + 1, 0)).next_back()?.0.1 + 1);
    let may_improve = (outcome.is_ok() || first.ports.has_listed) && !first.ports.lacks_width;
    let Some(ports) = first.ports.better(width).filter(|_| may_improve) else { return outcome.map(|()| first) };
    let is_alike = ports.buses == first.ports.buses && outcome.is_ok();
    let (mut second, outcome) = run(text, path, subject, ports);
    if is_alike && input_times(&first).ne(input_times(&second)) {
        let warning = "its result rests on which ports the design has, or on their order; those that it names are taken to come first";
        second.context.remarks.warn(format!("{}: {warning}", path.display()));
    }
    outcome.map(|()| second)
}
