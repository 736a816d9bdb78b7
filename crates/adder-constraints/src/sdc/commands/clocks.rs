//! Makes clocks, and sets their latency, transition and uncertainty, and which of them are unrelated.

use std::collections::BTreeSet;

use adder_base::quoted;

use super::call::Call;
use crate::sdc::clocks::Clock;
use crate::sdc::constraints::Constraints;
use crate::sdc::objects::{Kind, Node, Object, nodes};
use crate::sdc::settings::{Quantity, Scope};
use crate::sdc::waveforms::{Edge, Waveform};
use crate::tcl::{Outcome, Value, error, spend};

/// The work of keeping one source, or one pair of groups or of edges.
const WORK: usize = 1 << 10;

fn times(sdc: &Constraints, list: &Value) -> Outcome<Vec<f64>> {
    list.items()?.iter().map(|time| Ok(time.real()? * sdc.subject.units.ns)).collect()
}

fn plain_waveform(sdc: &Constraints, call: &Call) -> Outcome<Waveform> {
    let Some(period) = call.real("-period")? else { return error("it needs -period") };
    let period = period * sdc.subject.units.ns;
    match call.get("-waveform").map_or(Ok(vec![0.0, period / 2.0]), |edges| times(sdc, edges))?[..] {
        [_, _, _, ..] if sdc.subject.library.is_some() => error("a -waveform of more than two edges is not supported"),
        [rise, fall, ..] => Ok(Waveform { period, edges: [rise, fall] }),
        _ => error("a waveform needs two edges"),
    }
}

fn generated_waveform(sdc: &Constraints, call: &Call, master: usize) -> Outcome<Waveform> {
    let Waveform { period, edges } = sdc.clocks.waveform(master)?;
    let (period, [rise, fall]) = match (call.get("-edges"), call.real("-divide_by")?, call.real("-multiply_by")?) {
        (Some(numbers), ..) => {
            let shifts = call.get("-edge_shift").map_or(Ok(Vec::new()), |shifts| times(sdc, shifts))?;
            let time = |(place, number): (usize, &Value)| {
                let number = number.integer()?.saturating_sub(1);
                Ok(edges[(number & 1) as usize] + (number >> 1) as f64 * period + shifts.get(place).unwrap_or(&0.0))
            };
            let times: Vec<f64> = numbers.items()?.iter().enumerate().map(time).collect::<Outcome<_>>()?;
            let [rise, fall, .., again] = times[..] else { return error("-edges needs three edges") };
            (again - rise, [rise, fall])
        }
        // A chain of toggling registers.
        (_, Some(divisor), _) if divisor > 1.0 && (divisor as u64).is_power_of_two() => {
            (period * divisor, [edges[0], edges[0] + period * divisor / 2.0])
        }
        (_, divisor, multiplier) => {
            let scale = divisor.unwrap_or(1.0) / multiplier.unwrap_or(1.0);
            let duty = call.real("-duty_cycle")?.map(|percent| [edges[0], edges[0] + period * percent / 100.0]);
            (period * scale, duty.unwrap_or(edges).map(|edge| edge * scale))
        }
    };
    let inverted = [fall, rise + period].map(|time| if rise >= period { time - period } else { time });
    Ok(Waveform { period, edges: if call.has("-invert") { inverted } else { [rise, fall] } })
}

/// With the ports and pins that it is found by, in a whole design.
fn master(sdc: &mut Constraints, call: &Call) -> Outcome<(usize, Vec<Node>)> {
    let (masters, pins) = match (call.get("-master_clock"), call.get("-source"), sdc.subject.inside) {
        (None, Some(source), Some(inside)) => {
            let pins = nodes(&sdc.parts(source)?, &[Kind::Port, Kind::Pin])?;
            (pins.iter().flat_map(|&pin| sdc.clocks.reaching(inside, pin)).collect(), pins)
        }
        (Some(list), ..) | (_, Some(list), _) => {
            let objects = sdc.objects(list)?;
            ([sdc.clocks.among(&objects)?, sdc.clocks.starting_at(&objects)?].concat(), Vec::new())
        }
        _ => Default::default(),
    };
    let [master] = masters[..] else { return error("the master of this clock is not known; give -master_clock") };
    Ok((master, pins))
}

/// Takes the sources of a new clock from all others. One that has none left is gone, with the delays against it.
fn take_sources(sdc: &mut Constraints, index: usize, new: &Clock) -> Outcome<()> {
    spend(sdc.clocks.size * new.sources.len())?;
    let mut changed = vec![index];
    for (other, clock) in
        sdc.clocks.all.iter_mut().enumerate().filter(|own| own.0 != index && !own.1.sources.is_empty())
    {
        clock.sources.retain(|source| !new.sources.contains(source));
        clock.nodes.retain(|node| !new.nodes.contains(node));
        if clock.sources.is_empty() {
            sdc.clocks.by_name.remove(&clock.name);
            clock.waveform = None;
            changed.push(other);
            for delays in sdc.input_delays.values_mut().chain(sdc.output_delays.values_mut()) {
                delays.retain(|delay| delay.edge.is_none_or(|edge| edge.clock != other));
            }
        }
    }
    let is_stale = |clock: &&Clock| clock.waveform.is_some() && clock.master.is_some_and(|own| changed.contains(&own));
    let stale = sdc.clocks.all.iter().find(is_stale).map(|clock| quoted(&clock.name));
    stale.map_or(Ok(()), |name| error(format!("making the master of the clock {name} anew is not supported")))
}

pub(super) fn create(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let (mut new, is_whole) = (Clock::default(), sdc.subject.inside.is_some());
    for list in call.values.iter().filter(|list| list.doubt().is_none()) {
        let objects = sdc.parts(list)?;
        spend(WORK * objects.len())?;
        new.nodes.extend(nodes(&objects, &[Kind::Port, Kind::Pin])?);
        new.sources.extend(objects.into_iter().filter(|own| own.node.is_some() || !is_whole).map(|own| own.name));
    }
    if !is_whole && !new.nodes.is_empty() && sdc.subject.library.is_some() {
        return error("it is not supported on a port of this circuit");
    }
    let name = call.get("-name").map(Value::text).transpose()?.or(new.sources.first().map(String::as_str));
    new.name = name.map_or_else(|| error("it has no known name"), Ok)?.to_string();
    let (index, is_generated) = (sdc.clocks.index(&new.name)?, call.command == "create_generated_clock");
    if is_generated && is_whole && new.nodes.is_empty() {
        let why = "is on no port or pin, so OpenSTA does not make it, and nor do we";
        sdc.warnings.push(format!("the clock {} {why}", quoted(&new.name)));
        sdc.clocks.all[index].lacks_source = true;
        return Ok(());
    }
    let mut waveform = || {
        call.check_flags()?;
        (new.master, new.master_pins) = match is_generated {
            true => master(sdc, call).map(|(master, pins)| (Some(master), pins))?,
            false => (None, Vec::new()),
        };
        let own = new.master.map_or_else(|| plain_waveform(sdc, call), |own| generated_waveform(sdc, call, own))?;
        let is_sound = own.period >= 0.0 && own.edges.iter().chain([&own.period]).all(|time| time.is_finite());
        if is_sound { Ok(own) } else { error("this is no period") }
    };
    new.waveform = Some(call.stated(waveform())?);
    sdc.clocks.size += new.sources.iter().map(|source| source.len() + 1).sum::<usize>();
    if !call.has("-add") && call.context.doubt().is_none() {
        take_sources(sdc, index, &new)?;
    }
    sdc.clocks.all[index] = Clock { propagated: sdc.clocks.all[index].propagated, ..new };
    Ok(())
}

/// The ports and pins among `objects`. Outside a whole design no clock passes any of ours.
fn clock_nodes(sdc: &Constraints, objects: &[Object]) -> Outcome<Vec<Node>> {
    if sdc.subject.inside.is_some() { nodes(objects, &[Kind::Port, Kind::Pin]) } else { Ok(Vec::new()) }
}

/// The clocks that start at the ports and pins among `objects`, and only there.
fn sourced(sdc: &Constraints, objects: &[Object]) -> Outcome<Vec<usize>> {
    let clocks = sdc.clocks.starting_at(objects)?;
    let sources: BTreeSet<Node> = clocks.iter().flat_map(|&clock| sdc.clocks.all[clock].nodes.clone()).collect();
    let is_all = sources == BTreeSet::from_iter(clock_nodes(sdc, objects)?);
    if is_all { Ok(clocks) } else { error("it is supported on a clock or on all its sources, and on no other pin") }
}

pub(super) fn set_latency(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let (latency, objects) = (call.setting(sdc.subject.units.ns)?, sdc.objects(call.list()?)?);
    let only = call.get("-clock").map(|clock| sdc.clock_of(clock)).transpose()?;
    let (clocks, nodes) = (sdc.clocks.among(&objects)?, clock_nodes(sdc, &objects)?);
    let mut scopes: Vec<Scope> = clocks.iter().map(|&clock| Scope::Clock(clock)).collect();
    scopes.extend(nodes.iter().map(|&node| only.map_or(Scope::Node(node), |clock| Scope::ClockAt(clock, node))));
    let quantity = if call.has("-source") {
        // On a node it holds for the clocks that are yet to be made there too.
        let own = sourced(sdc, &objects)?.into_iter().filter(|&own| only.map_or(nodes.is_empty(), |only| only == own));
        scopes.extend(own.map(Scope::Source));
        Quantity::SourceLatency
    } else {
        clocks.iter().filter(|_| call.sets()).for_each(|&clock| sdc.clocks.all[clock].propagated = None);
        Quantity::NetworkLatency
    };
    sdc.settings.set(quantity, &scopes, &call.slots(), latency.as_ref());
    Ok(())
}

pub(super) fn set_propagated(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    if sdc.subject.has_stages && call.sets() {
        return error("it is not supported in a pipeline, whose clock is ideal");
    }
    let objects = sdc.objects(call.only()?)?;
    let (named, nothing) = (sdc.clocks.among(&objects)?, call.stated(Ok(0.0))?);
    for index in [named.clone(), sourced(sdc, &objects)?].concat() {
        let clock = &mut sdc.clocks.all[index];
        // A virtual clock has no way to take.
        clock.propagated = Some(nothing.place).filter(|_| call.sets() && !clock.sources.is_empty());
        if clock.propagated.is_some() && named.contains(&index) {
            sdc.settings.set(Quantity::NetworkLatency, &[Scope::Clock(index)], &call.slots(), Some(&nothing));
        }
    }
    Ok(())
}

pub(super) fn set_transition(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let time = call.setting(sdc.subject.units.ns)?;
    let scopes: Vec<Scope> = sdc.clocks_of(call.list()?)?.into_iter().map(Scope::Clock).collect();
    sdc.settings.set(Quantity::Transition, &scopes, &call.slots(), time.as_ref());
    Ok(())
}

pub(super) fn set_uncertainty(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    if !call.covers("-setup", "-hold") {
        return Ok(());
    }
    let mut edges = |flags: [&'static str; 3]| {
        let Some((flag, list)) = call.each_of(flags).next() else { return Ok(None) };
        let all = sdc.clocks_of(list)?.into_iter().flat_map(|clock| [false, true].map(|falls| Edge { clock, falls }));
        Ok(Some(Vec::from_iter(all.filter(|edge| flag == 0 || edge.falls == (flag == 2)))))
    };
    let between = edges(["-from", "-rise_from", "-fall_from"])?.zip(edges(["-to", "-rise_to", "-fall_to"])?);
    let (time, scopes): (_, Vec<Scope>) = if let Some((from, to)) = between {
        spend(WORK * from.len() * to.len())?;
        let pairs = from.iter().flat_map(|&from| to.iter().map(move |&to| Scope::Between(from, to)));
        (call.only().and_then(Value::real), pairs.collect())
    } else {
        let objects = sdc.objects(call.list()?)?;
        let clocks = sdc.clocks.among(&objects)?.into_iter().map(Scope::Clock);
        (call.number(1.0), clocks.chain(clock_nodes(sdc, &objects)?.into_iter().map(Scope::Node)).collect())
    };
    let time = call.stated(time.map(|time| time * sdc.subject.units.ns))?;
    sdc.settings.set(Quantity::Uncertainty, &scopes, &call.slots(), Some(&time));
    Ok(())
}

pub(super) fn set_groups(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    call.check_certain()?;
    let groups = call.each_of(["-group"]).map(|(_, group)| sdc.clocks_of(group).map(BTreeSet::from_iter));
    let groups: Vec<_> = groups.collect::<Outcome<_>>()?;
    spend(WORK * groups.len().pow(2))?;
    sdc.settings.clock_groups.extend((!call.has("-allow_paths") || !call.has("-asynchronous")).then_some(groups));
    Ok(())
}
