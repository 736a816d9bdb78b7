//! Which ports a name or a pattern means.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use adder_base::{MAX_LIST, MAX_NAME, glob};

use super::objects::{self, Kind};
use crate::tcl::{Outcome, Pattern, Style, Value, allow, spend};

/// The work that a script may do for each bit, beyond the usual: some thirty commands.
const WORK_PER_BIT: usize = 1 << 13;
/// Far more than a design has ports that its constraints name one by one.
const MAX_OTHERS: usize = 1 << 16;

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
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Found {
    /// Of the bus with this index.
    Bits(usize, Range<usize>),
    /// All bits of a bus whose width is not known.
    Unsized(usize),
    /// A port of the design that is not ours, or a pattern for such.
    Other(String),
}

#[derive(Clone, Default)]
pub(super) struct Ports {
    buses: Vec<Bus>,
    by_name: BTreeMap<String, usize>,
    /// The design's other inputs, as far as an earlier run has met them.
    others: Vec<String>,
    /// Those that this run has met, with their order.
    met: BTreeMap<String, usize>,
    /// The buses that the file has spelled out, or begun to.
    named: BTreeSet<usize>,
    has_listed: bool,
    has_given_unsized: bool,
    /// Whether a delay was set on a bus whose width is not known.
    pub lacks_width: bool,
}

/// `a[3]` as `a` and `3`.
pub(super) fn split(name: &str) -> (&str, Option<&str>) {
    name.strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['))
        .map_or((name, None), |(stem, index)| (stem, Some(index)))
}

impl Ports {
    pub fn new(buses: &[Bus]) -> Self {
        let by_name = buses.iter().enumerate().map(|(index, bus)| (bus.name.clone(), index)).collect();
        Self { buses: buses.to_vec(), by_name, ..Self::default() }
    }

    /// The ports for a second run, if this one has learned what changes its result. `widths` are those that it found.
    pub fn better(&self, widths: impl Iterator<Item = usize>) -> Option<Self> {
        let mut others: Vec<&String> = self.met.keys().collect();
        others.sort_by_key(|name| self.met[*name]);
        let mut buses = self.buses.clone();
        let spellings: BTreeMap<String, &str> = others
            .iter()
            .map(|name| split(name).0.trim_end_matches('*'))
            .map(|stem| (stem.to_lowercase(), stem))
            .collect();
        for (index, (bus, width)) in buses.iter_mut().zip(widths).enumerate() {
            bus.width = bus.width.or((width > 0 && self.has_given_unsized).then_some(width));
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

    fn add_stranger(&mut self, pattern: &str) {
        if self.met.len() < MAX_OTHERS && pattern.len() <= MAX_NAME {
            let order = self.met.len();
            self.met.entry(pattern.to_string()).or_insert(order);
        }
    }

    pub fn has_listed_all(&self) -> bool {
        self.has_listed
    }

    pub fn has_buses_of(&self, other: &Self) -> bool {
        self.buses == other.buses
    }

    pub fn is_any_named(&self) -> bool {
        !self.named.is_empty()
    }

    pub fn bus(&self, index: usize) -> &Bus {
        &self.buses[index]
    }

    /// The bus that `name` is, or would be a bit of.
    pub fn bus_of(&self, name: &str) -> Option<usize> {
        [name, split(name).0].into_iter().chain(name.split('[').next()).find_map(|name| self.by_name.get(name).copied())
    }

    pub fn bit_name(&self, bus: usize, bit: usize) -> String {
        let Bus { name, first, .. } = &self.buses[bus];
        first.map_or(name.clone(), |first| format!("{name}[{}]", first + bit as i64))
    }

    pub fn names(&self, found: &Found) -> impl Iterator<Item = String> + use<'_> {
        let (bus, bits, name) = match found {
            Found::Bits(bus, bits) => (*bus, bits.clone(), None),
            Found::Unsized(bus) => (0, 0..0, Some(format!("{}[*]", self.buses[*bus].name))),
            Found::Other(name) => (0, 0..0, Some(name.clone())),
        };
        // A timer lists a bus from its top bit down.
        bits.rev().map(move |bit| self.bit_name(bus, bit)).chain(name)
    }

    fn whole(&mut self, bus: usize) -> Found {
        self.has_given_unsized |= self.buses[bus].width.is_none();
        self.buses[bus].width.map_or(Found::Unsized(bus), |width| Found::Bits(bus, 0..width))
    }

    pub fn all(&mut self, is_input: bool) -> Vec<Found> {
        self.has_listed = true;
        let others: Vec<Found> = self.others.iter().filter(|_| is_input).cloned().map(Found::Other).collect();
        let ours: Vec<usize> = (0..self.buses.len()).filter(|&bus| self.buses[bus].faces(is_input)).collect();
        others.into_iter().chain(ours.into_iter().map(|bus| self.whole(bus))).collect()
    }

    /// `a`, `a[3]`, `a[7:0]` or `a[*]`.
    pub fn exactly(&mut self, name: &str) -> Option<(usize, Found)> {
        let whole = self.by_name.get(name).map(|&bus| (bus, "*"));
        let (bus, index) = whole.or_else(|| Some((*self.by_name.get(split(name).0)?, split(name).1?)))?;
        if index == "*" {
            return Some((bus, self.whole(bus)));
        }
        let (first, last) = index.split_once(':').unwrap_or((index, index));
        let place = |index: &str| {
            usize::try_from(index.parse::<i64>().ok()?.checked_sub(self.buses[bus].first.unwrap_or(0))?).ok()
        };
        let (first, last) = (place(first)?, place(last)?);
        let fits = first.max(last) < self.buses[bus].width.unwrap_or(MAX_LIST);
        fits.then(|| (bus, Found::Bits(bus, first.min(last)..first.max(last) + 1)))
    }

    fn matching(
        &mut self,
        could_match: &dyn Fn(&str) -> bool,
        matches: &dyn Fn(&str) -> Outcome<bool>,
    ) -> Outcome<Vec<Found>> {
        let mut found = Vec::new();
        for name in &self.others {
            found.extend((matches(name)? || matches(split(name).0)?).then(|| Found::Other(name.clone())));
        }
        for bus in 0..self.buses.len() {
            let Bus { name, width, first, .. } = self.buses[bus].clone();
            if matches(&name)? {
                found.push(self.whole(bus));
                continue;
            }
            // Where the width is open, any of these bits stands for all.
            const SAMPLED: usize = 1 << 10;
            for bit in (0..width.unwrap_or(SAMPLED)).rev().take_while(|_| could_match(&name)) {
                match (matches(&format!("{name}[{}]", first.unwrap_or(0) + bit as i64))?, width) {
                    (false, _) => {}
                    (true, Some(_)) => found.push(Found::Bits(bus, bit..bit + 1)),
                    (true, None) => {
                        found.push(self.whole(bus));
                        break;
                    }
                }
            }
        }
        Ok(found)
    }

    /// The ports of a pattern, in which brackets are themselves unless it is a regular expression.
    pub fn find(&mut self, pattern: &str, style: Style, is_caseless: bool) -> Outcome<Vec<Found>> {
        if let Some((bus, found)) = self.exactly(pattern).filter(|_| style != Style::Regular) {
            self.named.insert(bus);
            return Ok(vec![found]);
        }
        let fold = |name: &str| if is_caseless { name.to_lowercase() } else { name.to_string() };
        let (folded, is_plain) = (fold(pattern), !pattern.contains(['*', '?']) && !is_caseless);
        let start = &folded[..folded.find(['*', '?', '[']).unwrap_or(folded.len())];
        // To OpenSTA `*2*` is no bit, but `a?2?` is a common way to write one without brackets.
        let is_for_bits = pattern.contains(['[', ']']) || pattern.ends_with('?');
        let found = match style {
            Style::Regular => {
                let regular = Pattern::new(&format!("^(?:{pattern})$"), style, is_caseless)?;
                self.matching(&|_| true, &|name| regular.matches(name))?
            }
            _ if is_plain => Vec::new(),
            _ => self.matching(
                &|name| is_for_bits && name.get(..start.len()).is_some_and(|own| fold(own) == start),
                &|name| spend((pattern.len() + 1) * (name.len() + 1)).map(|()| glob::matches(&folded, &fold(name))),
            )?,
        };
        self.has_listed |= start.is_empty();
        let ours = found
            .iter()
            .filter_map(|found| if let Found::Bits(bus, _) | Found::Unsized(bus) = found { Some(*bus) } else { None });
        self.named.extend(ours.filter(|_| !start.is_empty()));
        if !found.is_empty() {
            return Ok(found);
        }
        self.add_stranger(pattern);
        Ok(vec![Found::Other(pattern.to_string())])
    }

    /// Each port of a list of handles and patterns. A pin or a net of a port's name is that port.
    pub fn each(&mut self, list: &Value, visit: &mut dyn FnMut(&Self, Found) -> Outcome<()>) -> Outcome<()> {
        self.allow_work();
        objects::each(list, &mut |kind, name| {
            let found = match kind {
                None => self.find(name, Style::Glob, false)?,
                Some(Kind::Port) => {
                    vec![self.exactly(name).map_or_else(|| Found::Other(name.to_string()), |(_, found)| found)]
                }
                Some(Kind::Pin | Kind::Net) if self.bus_of(name.trim_end_matches('*')).is_some() => {
                    self.find(name, Style::Glob, false)?
                }
                Some(_) => vec![Found::Other(name.to_string())],
            };
            found.into_iter().try_for_each(|found| visit(self, found))
        })
    }

    pub fn allow_work(&self) {
        allow(self.buses.iter().filter_map(|bus| bus.width).sum::<usize>().saturating_mul(WORK_PER_BIT));
    }
}
