//! Which bits each `set_input_delay` reaches, and which command stands in the end.

use std::collections::BTreeSet;

use super::{Fault, Ratio, Role, Sheet};
use crate::base::error::quoted;
use crate::base::glob;

/// Bits visited, or bytes copied. The widest adder, constrained a few times over, stays below.
pub(super) const MAX_WORK: usize = 1 << 26;
/// Marks a pattern that is taken out of its list.
pub(super) const EXCEPT: char = '!';

/// One `set_input_delay` that sets a latest arrival.
pub(super) struct Delay {
    pub line: usize,
    /// One that cannot be worked out is an error only on a port that is wanted.
    pub time: Result<Ratio, String>,
    pub clock: String,
    pub edges: [bool; 2],
    pub adds: bool,
    pub patterns: Vec<String>,
}

/// The bits of a port that a pattern names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bits {
    /// `a[3]` or `a[7:0]`.
    Range(usize, usize),
    /// `a`, `a*` or `a[*]`.
    All,
    /// Those whose name matches, as with `a[1?]`.
    Matching,
    /// It starts as a bit of the port, but is none.
    Malformed,
    None,
}

fn stem_and_index(pattern: &str) -> (&str, &str) {
    pattern.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')).unwrap_or((pattern, "*"))
}

fn bits(pattern: &str, port: &str) -> Bits {
    let (stem, index) = stem_and_index(pattern);
    let (first, last) = index.split_once(':').unwrap_or((index, index));
    // With each digit as 0, a pattern that matches any bit matches one of these.
    let blurred = pattern.replace(|c: char| c.is_ascii_digit(), "0");
    let could_match = |digits: usize| {
        glob::matches(&blurred, &format!("{}[{}]", port.replace(|c: char| c.is_ascii_digit(), "0"), "0".repeat(digits)))
    };
    match (glob::matches(stem, port), first.parse::<usize>(), last.parse::<usize>()) {
        (true, Ok(first), Ok(last)) => Bits::Range(first.min(last), first.max(last)),
        (true, ..) if index == "*" => Bits::All,
        _ if pattern.contains(['*', '?'])
            && port.starts_with(literal_start(pattern, port))
            && (1..8).any(could_match) =>
        {
            Bits::Matching
        }
        _ if pattern.starts_with(&format!("{port}[")) => Bits::Malformed,
        _ => Bits::None,
    }
}

/// What a pattern spells out before any wildcard or bracket, as far as `port` goes.
fn literal_start<'a>(pattern: &'a str, port: &str) -> &'a str {
    let end = pattern.find(['*', '?', '[']).unwrap_or(pattern.len());
    &pattern[..pattern.floor_char_boundary(end.min(port.len()))]
}

pub(super) fn apply(delays: &[Delay], sheet: &mut Sheet) -> Result<(), Fault> {
    let patterns = || delays.iter().flat_map(|delay| &delay.patterns);
    let buses: BTreeSet<&str> = patterns()
        .filter(|pattern| pattern.contains(['[', '*']) && !pattern.starts_with(['*', EXCEPT]))
        .map(|pattern| stem_and_index(pattern).0)
        .collect();
    let is_meant = |bus: &&str| {
        sheet.wanted.iter().any(|wanted| wanted.is_named || glob::matches(&bus.to_lowercase(), &wanted.name))
    };
    // A default for all inputs would otherwise hide that the operands go by other names.
    if buses.len() > 1 && !buses.iter().any(is_meant) {
        let names: Vec<String> = buses.iter().take(8).map(|bus| quoted(bus)).collect();
        return Err(Fault::new(format!("constrains {}; name the operands with `ports`", names.join(", "))));
    }
    (0..sheet.wanted.len()).try_for_each(|operand| apply_to(delays, operand, sheet))
}

/// Plays the commands in order on one port. A bit's arrival is its latest on either edge.
fn apply_to(delays: &[Delay], operand: usize, sheet: &mut Sheet) -> Result<(), Fault> {
    let wanted = &sheet.wanted[operand];
    // Letter case counts only where the file has the name exactly.
    let is_exact =
        delays.iter().flat_map(|delay| &delay.patterns).any(|pattern| stem_and_index(pattern).0 == wanted.name);
    let fold = |name: &str| if is_exact { name.to_string() } else { name.to_ascii_lowercase() };
    let (port, mut named, mut reaching) = (fold(&wanted.name), 0, Vec::new());
    for delay in delays {
        let fault = |pattern: &str, why: &str| Fault::at(delay.line, format!("{} {why}", quoted(pattern)));
        let mut removed = delay.patterns.iter().filter_map(|pattern| pattern.strip_prefix(EXCEPT));
        match removed.find(|pattern| bits(&fold(pattern), &port) != Bits::None) {
            Some(pattern) if bits(&fold(pattern), &port) == Bits::All => continue,
            Some(pattern) => {
                return Err(fault(pattern, "is taken out of a collection, which is supported for whole ports only"));
            }
            None => {}
        }
        for pattern in delay.patterns.iter().filter(|pattern| !pattern.starts_with(EXCEPT)) {
            let kind = bits(&fold(pattern), &port);
            if kind != Bits::None
                && let Err(why) = &delay.time
            {
                return Err(Fault::at(delay.line, why));
            }
            match kind {
                Bits::None if wanted.role == Role::Wire => continue,
                Bits::None => {
                    sheet.note_other(pattern);
                    continue;
                }
                Bits::Malformed => {
                    return Err(fault(
                        pattern,
                        "is no bit, range or wildcard; write a[3], a[7:0] or a[*], with spaces between",
                    ));
                }
                Bits::Range(_, last) => {
                    named = sheet.check_bit(operand, last, delay.line).map(|()| named.max(last + 1))?
                }
                _ if wanted.width.is_none() => {
                    return Err(fault(pattern, "does not say how many bits there are; give the `width`"));
                }
                _ => {}
            }
            reaching.extend(delay.time.iter().map(|&time| (delay, time, fold(pattern), kind)));
        }
    }

    let (width, mut work) = (wanted.width.unwrap_or(named), 0);
    // For each bit, the commands in force on each edge: one for each clock.
    let mut in_force: Vec<[Vec<(&Delay, Ratio)>; 2]> = vec![Default::default(); width];
    for (delay, time, pattern, kind) in reaching {
        for bit in if let Bits::Range(first, last) = kind { first..last + 1 } else { 0..width } {
            work += if kind == Bits::Matching { 16 } else { 1 + in_force[bit][0].len() };
            if work > MAX_WORK {
                return Err(Fault::at(delay.line, "the same bits are constrained too many times over"));
            }
            if kind == Bits::Matching && !glob::matches(&pattern, &format!("{port}[{bit}]")) {
                continue;
            }
            for (standing, is_set) in in_force[bit].iter_mut().zip(delay.edges) {
                // Without -add_delay, a command replaces its own edges, and all of other clocks.
                standing.retain(|(earlier, _)| delay.adds || earlier.clock == delay.clock && !is_set);
                match standing.iter_mut().find(|(earlier, _)| earlier.clock == delay.clock) {
                    Some(earlier) if is_set && earlier.1 < time => *earlier = (delay, time),
                    None if is_set => standing.push((delay, time)),
                    _ => {}
                }
            }
        }
    }
    for (bit, edges) in in_force.iter().enumerate() {
        if let Some(&(latest, time)) = edges.iter().flatten().max_by_key(|(_, time)| *time) {
            sheet.set(operand, bit, time, latest.line)?;
        }
    }
    Ok(())
}
