//! The pins of a cell, with each bit of a bus as one.

use adder_base::quoted;

use super::reader::Reader;
use super::syntax::Statement;
use adder_base::Fault;

/// More than a memory has.
const MAX_TERMINALS: usize = 1 << 12;
/// How the names of supply pins start, where a library writes them as plain inputs.
const SUPPLIES: [&str; 11] = ["VDD", "VSS", "VCC", "GND", "VPWR", "VGND", "VNB", "VPB", "VNW", "VPW", "VBB"];

pub(super) struct Terminal<'s> {
    pub name: String,
    /// What describes it: any pin's group, and then any bus's.
    groups: Vec<&'s Statement<'s>>,
}

impl<'s> Terminal<'s> {
    /// The group that has an attribute, or else any.
    pub fn holder(&self, attribute: &str) -> &'s Statement<'s> {
        self.groups.iter().find(|group| group.child(attribute).is_some()).unwrap_or(&self.groups[0])
    }

    pub fn text(&self, attribute: &str) -> Option<&'s str> {
        self.holder(attribute).text(attribute)
    }

    pub fn timings(&self) -> impl Iterator<Item = &'s Statement<'s>> {
        self.groups.iter().flat_map(|group| group.all("timing"))
    }

    /// Whether a `timing` group has it, or its bus, for a related pin.
    pub fn is_related(&self, timing: &Statement) -> bool {
        let names = ["related_pin", "related_bus_pins"].into_iter().filter_map(|key| timing.text(key));
        names.flat_map(str::split_whitespace).any(|name| names_bit(name, &self.name))
    }

    pub fn is_supply(&self) -> bool {
        self.timings().next().is_none()
            && match self.text("direction") {
                Some("inout") => self.text("function").is_none() && self.text("is_pad").is_none(),
                _ => SUPPLIES.iter().any(|start| self.name.to_ascii_uppercase().starts_with(start)),
            }
    }
}

/// Whether `A`, `A[3]` or `A[7:0]` takes in `bit`.
fn names_bit(name: &str, bit: &str) -> bool {
    let parts = |name| str::strip_suffix(name, ']')?.split_once('[');
    let in_range = |(stem, range): (&str, &str), (bus, index): (&str, &str)| {
        let (first, last) = range.split_once(':')?;
        let [first, last, index] = [first, last, index].map(|number| number.trim().parse::<i64>().ok());
        Some(stem == bus && (first?.min(last?)..=first?.max(last?)).contains(&index?))
    };
    name == bit
        || parts(bit)
            .is_some_and(|own| own.0 == name || parts(name).and_then(|range| in_range(range, own)) == Some(true))
}

impl Reader<'_> {
    pub(super) fn terminals<'s>(&'s self, cell: &'s Statement<'s>) -> Result<Vec<Terminal<'s>>, Fault> {
        // One group may declare several pins.
        let pins = cell.all("pin").flat_map(|pin| pin.values.iter().map(move |name| (name.to_string(), vec![pin])));
        let mut all: Vec<Terminal> =
            pins.take(MAX_TERMINALS + 1).map(|(name, groups)| Terminal { name, groups }).collect();
        for bus in cell.all("bus") {
            let name = bus.text("bus_type").unwrap_or_default();
            let shape = cell.all("type").find(|own| own.value() == name).or(self.bus_types.get(name).copied());
            let shape =
                shape.ok_or_else(|| bus.fault(format!("has the type {}, which is not defined", quoted(name))))?;
            let number = |name: &str| self.number(shape, name).map(|number| number.map(|number| number as i64));
            let lowest = number("bit_to")?.unwrap_or(0);
            let highest = number("bit_from")?.unwrap_or(number("bit_width")?.unwrap_or(1) - 1);
            for place in (0..=(highest - lowest).abs()).take((MAX_TERMINALS + 1).saturating_sub(all.len())) {
                let name = format!("{}[{}]", bus.value(), lowest + place * (highest - lowest).signum());
                self.spend(bus, bus.children.len())?;
                let own = bus.all("pin").filter(|pin| pin.values.iter().any(|own| names_bit(own.trim(), &name)));
                all.push(Terminal { groups: own.chain([bus]).collect(), name });
            }
        }
        if all.len() > MAX_TERMINALS {
            return Err(cell.fault(format!("has more than {MAX_TERMINALS} pins")));
        }
        Ok(all)
    }
}
