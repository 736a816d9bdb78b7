//! Input delays and output delays.

use adder_base::quoted;

use super::call::Call;
use crate::sdc::constraints::{Constraints, Delay};
use crate::sdc::objects::{Kind, Node, nodes};
use crate::sdc::ports::split;
use crate::sdc::settings::LATE;
use crate::sdc::waveforms::Edge;
use crate::tcl::{Outcome, Stop, error, spend};

/// Enough to name the design's buses in a hint.
const MAX_FOREIGN: usize = 64;

pub(super) fn set_input_delay(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    set_delay(sdc, call, true)
}

pub(super) fn set_output_delay(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    set_delay(sdc, call, false)
}

/// A delay on what is no bit of ours does no harm, unless it is meant for one.
fn pass_over(sdc: &mut Constraints, name: &str, is_input: bool) -> Outcome<()> {
    let (stem, index) = split(name);
    match (sdc.ports.bus_of(name), index) {
        (Some(bus), Some("*")) if bus.width.is_none() && bus.name == stem => {
            sdc.ports.lacks_width = true;
            let why = "is constrained as a whole, which does not say how many bits there are";
            error(format!("{} {why}", quoted(stem)))
        }
        (Some(bus), Some(index)) if index.chars().all(|c| c.is_ascii_digit() || c == ':') => {
            let limit = bus.width.map_or("the widest adder".to_string(), |width| format!("its width of {width}"));
            error(format!("bit {index} of {} is past {limit}", bus.name))
        }
        (Some(_), _) if !name.contains(['*', '?']) => error(format!(
            "{} is no bit, range or wildcard; write a[3], a[7:0] or a[*], with spaces between",
            quoted(name)
        )),
        _ => {
            let name = if index.is_some() { format!("{stem}[*]") } else { name.to_string() };
            sdc.foreign.extend((is_input && sdc.foreign.len() < MAX_FOREIGN).then_some(name));
            Ok(())
        }
    }
}

fn set_delay(sdc: &mut Constraints, call: &Call, is_input: bool) -> Outcome<()> {
    let time = if call.sets() { call.number(sdc.subject.units.ns) } else { call.only().map(|_| 0.0) };
    let (time, clock) = match call.get("-clock").map(|clock| sdc.clock_of(clock)).transpose() {
        Ok(clock) => (time, clock.filter(|&clock| !sdc.clocks.all[clock].lacks_source)),
        // All clocks that are not known are taken as one, which is right where it is the only one.
        Err(stop @ Stop::Unknown(_)) => {
            let clock = sdc.clocks.index("")?;
            sdc.clocks.all[clock].waveform.get_or_insert(call.stated(Err(stop))?);
            (time, Some(clock))
        }
        Err(stop) => (Err(stop), None),
    };
    let (time, objects) = (call.stated(time)?, sdc.parts(call.list()?)?);
    let ports = nodes(&objects, &[Kind::Port])?;
    objects.into_iter().filter(|own| own.node.is_none()).try_for_each(|own| pass_over(sdc, &own.name, is_input))?;

    let edge = clock.map(|clock| Edge { clock, falls: call.has("-clock_fall") });
    let latencies = ["-source_latency_included", "-network_latency_included"].map(|flag| !call.has(flag));
    let (adds, slots) = (call.has("-add_delay"), call.slots());
    let keeps_others = adds || !call.sets() || call.context.doubt().is_some();
    let all = if is_input { &mut sdc.input_delays } else { &mut sdc.output_delays };
    for node in ports {
        let Node::Port(bus, bit) = node else { continue };
        // A timer takes no delay against a clock on that clock's own port.
        if !sdc.ports.buses[bus].faces(is_input) || clock.is_some_and(|own| sdc.clocks.all[own].nodes.contains(&node)) {
            continue;
        }
        let delays = all.entry((bus, bit)).or_insert_with(|| Vec::with_capacity(1));
        spend(size_of::<Delay>() * (1 + delays.len()))?;
        // Without -add_delay, a command replaces its own edges, and all of other clocks.
        delays.retain(|delay| keeps_others || delay.edge == edge);
        let place = delays.iter().position(|delay| delay.edge == edge).unwrap_or(delays.len());
        delays.resize_with(delays.len().max(place + 1), || Delay { edge, latencies, times: [None, None] });
        delays[place].latencies = latencies;
        for &[_, data_edge] in slots.iter().filter(|slot| slot[0] == LATE) {
            let standing = &mut delays[place].times[data_edge];
            let stays = match (standing.as_ref().map(|old| &old.value), &time.value) {
                (Some(Ok(old)), Ok(new)) => adds && old >= new,
                (old, _) => adds && matches!(old, Some(Err(_))),
            };
            if !stays {
                *standing = (call.sets() || time.value.is_err()).then(|| time.clone());
            }
        }
    }
    Ok(())
}
