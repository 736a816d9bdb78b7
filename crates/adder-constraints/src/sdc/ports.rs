//! Which ports a name or a pattern means.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use adder_base::{MAX_LIST, MAX_NAME, stem};

use super::objects::Query;
use crate::tcl::Outcome;

/// Far more than a design has ports that its constraints name one by one.
const MAX_OTHERS: usize = 1 << 16;
/// Where a width is open, any of so many bits stands for all.
const SAMPLED_BITS: usize = 1 << 10;

/// One of our ports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bus {
    /// In the file.
    pub name: String,
    /// `None` where the file is to tell.
    pub width: Option<usize>,
    /// An inout is both.
    pub is_input: bool,
    pub is_output: bool,
    /// The index of bit 0; `None` for a single wire that has none.
    pub first: Option<i64>,
}

impl Bus {
    /// An input or else an output, with indices from 0.
    pub fn new(name: &str, width: Option<usize>, is_input: bool) -> Self {
        Self { name: name.into(), width, is_input, is_output: !is_input, first: (width != Some(1)).then_some(0) }
    }

    pub fn faces(&self, is_input: bool) -> bool {
        if is_input { self.is_input } else { self.is_output }
    }

    fn bit_name(&self, bit: usize) -> String {
        self.first.map_or_else(|| self.name.clone(), |first| format!("{}[{}]", self.name, first + bit as i64))
    }
}

#[derive(Default)]
pub(super) struct Ports {
    pub buses: Vec<Bus>,
    by_name: BTreeMap<String, usize>,
    /// The design's other inputs, as far as an earlier run has met them.
    others: Vec<String>,
    /// Those that this run has met, with their order.
    met: BTreeMap<String, usize>,
    /// The buses that the file has spelled out, or begun to.
    pub named: BTreeSet<usize>,
    /// Whether the file has asked for all ports.
    pub has_listed: bool,
    has_given_unsized: bool,
    /// Whether a delay was set on a bus whose width is not known.
    pub lacks_width: bool,
}

/// `a[3]` as `a` and `3`.
pub(super) fn split(name: &str) -> (&str, Option<&str>) {
    let indexed = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    indexed.map_or((name, None), |(stem, index)| (stem, Some(index)))
}

impl Ports {
    pub fn new(buses: &[Bus]) -> Self {
        let by_name = buses.iter().enumerate().map(|(index, bus)| (bus.name.clone(), index)).collect();
        Self { buses: buses.to_vec(), by_name, ..Self::default() }
    }

    /// The ports for a second run, if this one has learned what changes its result. `width` gives those that it found.
    pub fn better(&self, width: impl Fn(usize) -> Option<usize>) -> Option<Self> {
        let mut others: Vec<&String> = self.met.keys().collect();
        others.sort_by_key(|name| self.met[*name]);
        let stems = others.iter().map(|name| split(name).0.trim_end_matches('*'));
        let spellings: BTreeMap<String, &str> = stems.map(|stem| (stem.to_lowercase(), stem)).collect();
        let mut buses = self.buses.clone();
        for (index, bus) in buses.iter_mut().enumerate() {
            bus.width = bus.width.or(width(index).filter(|_| self.has_given_unsized));
            // Letter case counts only where the file has the name exactly.
            if let Some(spelling) = spellings.get(&bus.name.to_lowercase()).filter(|_| !self.named.contains(&index)) {
                bus.name = spelling.to_string();
            }
        }
        let mut ports = Self::new(&buses);
        others.retain(|name| !ports.by_name.contains_key(split(name).0) && !name.contains(['*', '?']));
        ports.others = others.into_iter().cloned().collect();
        (buses != self.buses || self.has_listed && !ports.others.is_empty()).then_some(ports)
    }

    /// The bus that `name` is, or would be a bit of.
    pub fn bus_of(&self, name: &str) -> Option<&Bus> {
        [name, split(name).0, stem(name)].into_iter().find_map(|name| Some(&self.buses[*self.by_name.get(name)?]))
    }

    /// The bus of `a[3]` or `a[7:0]` and its bits, or that of `a` or `a[*]` alone.
    fn exactly(&self, name: &str) -> Option<(usize, Option<Range<usize>>)> {
        let whole = self.by_name.get(name).map(|&bus| (bus, "*"));
        let (bus, index) = whole.or_else(|| Some((*self.by_name.get(split(name).0)?, split(name).1?)))?;
        if index == "*" {
            return Some((bus, None));
        }
        let Bus { first, width, .. } = self.buses[bus];
        let bit = |index: &str| usize::try_from(index.parse::<i64>().ok()?.checked_sub(first.unwrap_or(0))?).ok();
        let (left, right) = index.split_once(':').unwrap_or((index, index));
        let (left, right) = (bit(left)?, bit(right)?);
        (left.max(right) < width.unwrap_or(MAX_LIST)).then(|| (bus, Some(left.min(right)..left.max(right) + 1)))
    }

    /// The bus and the bit of a name that [`Self::find`] has given, if it is one of ours.
    pub fn bit(&self, name: &str) -> Option<(usize, usize)> {
        let (bus, bits) = self.exactly(name)?;
        bits.map(|bits| (bus, bits.start)).or(self.buses[bus].first.is_none().then_some((bus, 0)))
    }

    /// Of some bits or else of all, from the top down as a timer lists them. `a[*]` stands for an unknown number.
    fn names(&mut self, bus: usize, bits: Option<Range<usize>>) -> Vec<String> {
        let bus = &self.buses[bus];
        let Some(bits) = bits.or(bus.width.map(|width| 0..width)) else {
            self.has_given_unsized = true;
            return vec![format!("{}[*]", bus.name)];
        };
        bits.rev().map(|bit| bus.bit_name(bit)).collect()
    }

    pub fn all(&mut self, is_input: bool) -> Vec<String> {
        self.has_listed = true;
        let mut all = if is_input { self.others.clone() } else { Vec::new() };
        for bus in 0..self.buses.len() {
            if self.buses[bus].faces(is_input) {
                all.extend(self.names(bus, None));
            }
        }
        all
    }

    /// The bits of one bus that fit a pattern, which has `start` before its first wildcard or bracket.
    fn matching(&mut self, bus: usize, query: Query, start: &str) -> Outcome<Vec<String>> {
        let own @ Bus { name, width, first, .. } = &self.buses[bus];
        if query.matches(name)? {
            return Ok(self.names(bus, None));
        }
        // To OpenSTA `*2*` is no bit, but `a?2?` is a common way to write one without brackets.
        let is_for_bits = query.text.contains(['[', ']']) || query.text.ends_with('?');
        let may_fit = is_for_bits && name.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        let count = if may_fit || query.regular.is_some() { width.unwrap_or(SAMPLED_BITS) } else { 0 };
        let found = query.among((0..count).rev().map(|bit| format!("{name}[{}]", first.unwrap_or(0) + bit as i64)))?;
        let is_whole = !found.is_empty() && (own.width.is_none() || own.first.is_none());
        Ok(if is_whole { self.names(bus, None) } else { found })
    }

    /// The names that fit, ours and those of the design's other inputs.
    pub fn find(&mut self, query: Query) -> Outcome<Vec<String>> {
        if let Some((bus, bits)) = self.exactly(query.text).filter(|_| query.regular.is_none()) {
            self.named.insert(bus);
            return Ok(self.names(bus, bits));
        }
        let (start, mut found) = (query.text.split(['*', '?', '[']).next().unwrap_or_default(), Vec::new());
        self.has_listed |= start.is_empty();
        if query.is_plain() && !query.is_caseless {
            return Ok(found);
        }
        for name in &self.others {
            found.extend((query.matches(name)? || query.matches(split(name).0)?).then(|| name.clone()));
        }
        for bus in 0..self.buses.len() {
            let bits = self.matching(bus, query, start)?;
            self.named.extend((!bits.is_empty() && !start.is_empty()).then_some(bus));
            found.extend(bits);
        }
        Ok(found)
    }

    /// Takes a pattern that fits nothing for a port of the larger design.
    pub fn meet(&mut self, pattern: &str) -> Vec<String> {
        let order = self.met.len();
        if order < MAX_OTHERS && pattern.len() <= MAX_NAME {
            self.met.entry(pattern.to_string()).or_insert(order);
        }
        vec![pattern.to_string()]
    }
}
