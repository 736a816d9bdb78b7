//! False paths, multicycle paths and limits on a path's delay.

use std::collections::BTreeSet;

use super::call::Call;
use crate::sdc::constraints::Constraints;
use crate::sdc::exceptions::{Exception, Points, Rule, Side};
use crate::sdc::inside::PinRole;
use crate::sdc::objects::{Kind, Node};
use crate::sdc::settings::Scope;
use crate::tcl::{Held, Outcome, Value, error};

/// Each is looked at for every path that it may hold for.
const MAX_EXCEPTIONS: usize = 1 << 12;

pub(super) fn set_false_path(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    add(sdc, call, Ok(Rule::False))
}

pub(super) fn set_multicycle_path(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    add(sdc, call, call.only().and_then(Value::real).map(|cycles| Rule::Cycles(cycles, call.has("-start"))))
}

pub(super) fn set_path_delay(sdc: &mut Constraints, call: &Call) -> Outcome<()> {
    let time = call.only().and_then(Value::real).map(|time| time * sdc.subject.units.ns);
    add(sdc, call, time.map(|time| Rule::MaxDelay(time, call.has("-ignore_clock_latency"))))
}

/// `flag` is 0 for both edges, 1 for the rising and 2 for the falling one.
fn points(sdc: &mut Constraints, call: &Call, side: Side, (flag, list): (usize, &Value)) -> Outcome<Points> {
    let objects = if side == Side::Through { sdc.parts(list)? } else { sdc.objects(list)? };
    let clocks = if side == Side::Through { Vec::new() } else { sdc.clocks.among(&objects)? };
    let mut scopes: BTreeSet<Scope> = clocks.iter().map(|&clock| Scope::Clock(clock)).collect();
    for (kind, node) in objects.iter().filter_map(|own| Some((own.kind, own.node?))) {
        let is_terminal = match sdc.subject.inside.and_then(|inside| inside.role(node)) {
            Some(role) if side == Side::From => role == PinRole::Clock,
            Some(role) => matches!(role, PinRole::Data | PinRole::Async),
            None => node != Node::Logic || kind == Kind::Cell,
        };
        match side {
            Side::Through if node == Node::Logic => return error("a -through fits the logic, which is built anew"),
            Side::Through => {}
            _ if kind == Kind::Net => return error("it takes a net only after -through"),
            _ if is_terminal => {}
            // A timer cuts all paths in two there.
            _ if call.command.ends_with("_delay") => {
                return error("it is not supported from or to a pin where no path starts or ends");
            }
            Side::From if node != Node::Logic => {
                let why = "has a -from pin at which no path starts; name the register or its clock pin";
                sdc.warnings.push(format!("{} {why}", call.command));
            }
            _ => {}
        }
        scopes.insert(Scope::Node(node));
    }
    let (has_pins, has_clocks) = (objects.iter().any(|own| own.kind != Kind::Clock), !clocks.is_empty());
    Ok(Points { scopes, edges: [flag != 2, flag != 1], has_pins, has_clocks })
}

/// `rule` is needed only if the exception may hold for a path of ours.
fn add(sdc: &mut Constraints, call: &Call, rule: Outcome<Rule>) -> Outcome<()> {
    let mut all = |side: Side, flags| -> Outcome<Vec<Points>> {
        call.each_of(flags).map(|own| points(sdc, call, side, own)).collect()
    };
    let from = all(Side::From, ["-from", "-rise_from", "-fall_from"])?.pop();
    let through = all(Side::Through, ["-through", "-rise_through", "-fall_through"])?;
    let to = all(Side::To, ["-to", "-rise_to", "-fall_to"])?.pop();
    let sizes: Vec<usize> = from.iter().chain(&through).chain(&to).map(|own| own.scopes.len()).collect();
    if call.command == "set_min_delay" || !call.covers("-setup", "-hold") || sizes.contains(&0) {
        return Ok(());
    }
    if sizes.is_empty() {
        return error("it needs -from, -through or -to");
    }
    if sdc.exceptions.all.len() == MAX_EXCEPTIONS && sdc.subject.inside.is_some() {
        return error(format!("there are more than {MAX_EXCEPTIONS} exceptions"));
    }
    call.check_certain()?;
    // It stays for as long as the script runs.
    std::mem::forget(Held::new(1024 + 32 * sizes.iter().sum::<usize>()));
    let (edges, is_for_setup) = (call.either("-rise", "-fall"), !call.covers("-hold", "-setup"));
    sdc.exceptions.push(Exception { rule: rule?, from, through, to, edges, is_for_setup });
    Ok(())
}
