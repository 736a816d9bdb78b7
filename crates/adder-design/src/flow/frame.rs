//! The ports and the fixed cells of a design, between which its logic lies.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Error, ErrorKind, Result, quoted, stem};
use adder_cells::{Cell, Library, Pin};

use super::logic::{Driver, Logic};
use super::storage::{Chooser, Chosen};
use crate::flat::{Bit, Direction, Element, Level, Module};

/// A cell that the search does not move.
pub(super) struct Fixture<'a> {
    pub name: String,
    /// For each size, the cell as each output sees it.
    pub sizes: Vec<Vec<&'a Cell>>,
    pub bits: Vec<Bit>,
    pub feeds: Vec<Feed>,
    /// For each output, the module's bit that it has.
    pub states: Vec<Level>,
    /// The start of its first output.
    pub first_start: usize,
}

/// What a pin is on.
#[derive(Clone, Copy)]
pub(super) enum Feed {
    /// For a clock, or a pad: with no cell between.
    Start(usize),
    End(usize),
}

impl Feed {
    pub fn among<T: Copy>(self, starts: &[T], ends: &[T]) -> T {
        match self {
            Feed::Start(start) => starts[start],
            Feed::End(end) => ends[end],
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    /// A port and a place in it.
    Port(usize, usize),
    /// A fixture, and one of its outputs or pins.
    Pin(usize, usize),
    /// The pins on a clock that logic makes.
    Clock,
}

/// The inputs of the logic are its *starts*, and the outputs its *ends*. Both have the ports first.
pub(super) struct Frame<'a> {
    pub fixtures: Vec<Fixture<'a>>,
    pub starts: Vec<(Bit, Site)>,
    pub ends: Vec<(Bit, Site)>,
    pub input_ports: usize,
    pub output_ports: usize,
    /// The ends that need a net of their own: the ports, and then the clocks.
    pub own_ends: usize,
    /// The ends that are the very net of a start that can float.
    pub wired: BTreeMap<usize, usize>,
    pub start_of: BTreeMap<Bit, usize>,
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::File, message)
}

/// The bit on each of `pins`, if any.
fn connected<'p>(pins: impl Iterator<Item = &'p str>, connections: &BTreeMap<String, Vec<Bit>>) -> Vec<Option<Bit>> {
    let mut places = BTreeMap::<&str, usize>::new();
    let bit = |pin: &'p str| {
        let place = places.entry(stem(pin)).or_default();
        *place += 1;
        connections.get(stem(pin))?.get(*place - 1).copied()
    };
    pins.map(bit).collect()
}

impl<'a> Fixture<'a> {
    pub fn pins(&self) -> &'a [Pin] {
        &self.sizes[0][0].pins
    }

    /// With the bit of each output.
    fn new(
        logic: &mut Logic,
        library: &'a Library,
        chooser: &Chooser<'a>,
        name: &str,
        element: &Element,
    ) -> Result<(Self, Vec<Bit>)> {
        let fixture = |sizes, bits, states| Self {
            name: name.to_string(),
            sizes,
            bits,
            feeds: Vec::new(),
            states,
            first_start: 0,
        };
        let (cell, inputs, outputs) = match *element {
            Element::Instance { ref cell, ref inputs, ref outputs } => (cell, inputs, outputs),
            Element::Storage { output: bit, .. }
            | Element::Tristate { output: bit, .. }
            | Element::Buffer { output: bit, .. } => {
                let Chosen { sizes, pins, output, inverts } = chooser.choose(logic, name, element, bit)?;
                let sizes = sizes.into_iter().map(|cell| vec![cell]).collect();
                return Ok((fixture(sizes, pins, vec![Level { bit, inverted: inverts }]), vec![output]));
            }
        };
        let what = format!("{} is an instance of {}", quoted(name), quoted(cell));
        let Some(views) = library.each_cell().find(|views| views[0].name == *cell) else {
            let flaw = library
                .flaws
                .iter()
                .find(|flaw| flaw.cell == *cell)
                .map(|flaw| format!("has a flaw: {}", flaw.message));
            let why = if library.has(cell) {
                "has no output"
            } else {
                "is no module of the design and no cell of the library"
            };
            return Err(refusal(format!("{what}, which {}", flaw.as_deref().unwrap_or(why))));
        };
        let pins = views[0].pins.iter().zip(connected(views[0].pins.iter().map(|pin| pin.name.as_str()), inputs));
        let bit = |(pin, bit): (&Pin, Option<Bit>)| {
            bit.ok_or_else(|| refusal(format!("{what}, and leaves its pin {} open", quoted(&pin.name))))
        };
        let bits = pins.map(bit).collect::<Result<_>>()?;
        let output = |bit: Option<Bit>| {
            let bit = bit.unwrap_or_else(|| logic.add(Driver::Nothing));
            logic.drive(bit, Driver::Outside).map(|()| bit)
        };
        let outputs = connected(views.iter().map(|view| view.output.as_str()), outputs).into_iter().map(output);
        let outputs: Vec<Bit> = outputs.collect::<Result<_>>()?;
        let states = outputs.iter().map(|&bit| Level { bit, inverted: false }).collect();
        Ok((fixture(vec![views.iter().collect()], bits, states), outputs))
    }
}

impl<'a> Frame<'a> {
    pub fn new(logic: &mut Logic, library: &'a Library, chooser: &Chooser<'a>) -> Result<Self> {
        let module: &Module = logic.module;
        let fixtures =
            module.elements.iter().map(|(name, element)| Fixture::new(logic, library, chooser, name, element));
        let (mut fixtures, mut outputs): (Vec<_>, Vec<_>) = fixtures.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let mut floating = BTreeMap::new();
        for (index, (fixture, bits)) in fixtures.iter().zip(&outputs).enumerate() {
            let views = fixture.sizes[0].iter().zip(bits).enumerate().filter(|(_, (view, _))| view.has_three_states);
            floating.extend(views.map(|(output, (_, &bit))| (bit, (index, output))));
        }
        let (mut starts, mut ends, mut wired_bits) = (Vec::new(), Vec::new(), BTreeMap::new());
        let pads: BTreeSet<Bit> = module
            .ports
            .iter()
            .filter(|port| port.direction == Direction::Inout)
            .flat_map(|port| port.bits.clone())
            .collect();
        for (index, port) in module.ports.iter().enumerate() {
            for (place, &bit) in port.bits.iter().enumerate().filter(|(place, _)| !port.open.contains(place)) {
                let site = Site::Port(index, place);
                match (port.direction, floating.get(&bit)) {
                    (Direction::Inout, Some(&(fixture, output))) => {
                        // The logic reads the port, and the cell drives another net of the same name.
                        outputs[fixture][output] = logic.add(Driver::Outside);
                        starts.push((bit, site));
                        ends.push((outputs[fixture][output], site));
                    }
                    (Direction::Inout, None) if bit < 2 || logic.drivers[bit] != Driver::Nothing => {
                        ends.push((bit, site))
                    }
                    (Direction::Output, _) => ends.push((bit, site)),
                    _ => logic.drive(bit, Driver::Outside).map(|()| starts.push((bit, site)))?,
                }
                // An output that only reads a pad gets a buffer, as any other would.
                let is_wired =
                    floating.contains_key(&bit) && (port.direction == Direction::Inout || !pads.contains(&bit));
                if is_wired && wired_bits.insert(bit, ends.len() - 1).is_some() {
                    return Err(refusal(format!(
                        "{} shares its tristate driver with another port",
                        quoted(&port.bit_of(&port.name, place))
                    )));
                }
            }
        }
        let (input_ports, output_ports) = (starts.len(), ends.len());
        for (index, (fixture, bits)) in fixtures.iter_mut().zip(outputs).enumerate() {
            fixture.first_start = starts.len();
            for (output, (view, bit)) in fixture.sizes[0].iter().zip(bits).enumerate() {
                starts.push((bit, Site::Pin(index, output)));
                let passing = view.pins.iter().zip(&fixture.bits).filter(|(pin, _)| is_linked(pin));
                logic.links.insert(bit, passing.map(|(_, &bit)| bit).collect());
            }
        }
        let start_of: BTreeMap<Bit, usize> = starts.iter().enumerate().map(|(start, &(bit, _))| (bit, start)).collect();
        let wired = wired_bits.into_values().map(|end| (end, start_of[&ends[end].0])).collect();
        let mut frame = Self { fixtures, starts, ends, input_ports, output_ports, own_ends: 0, wired, start_of };
        frame.feed_pins().map(|()| frame)
    }

    fn feed_pins(&mut self) -> Result<()> {
        let pins = self.fixtures.iter().flat_map(|fixture| fixture.pins().iter().zip(&fixture.bits));
        let made: BTreeSet<Bit> =
            pins.filter(|(pin, bit)| pin.is_clock && !self.start_of.contains_key(bit)).map(|(_, &bit)| bit).collect();
        let clocks: BTreeMap<Bit, usize> = made.into_iter().zip(self.ends.len()..).collect();
        self.ends.extend(clocks.keys().map(|&bit| (bit, Site::Clock)));
        self.own_ends = self.ends.len();
        for (index, fixture) in self.fixtures.iter_mut().enumerate() {
            for (place, (pin, &bit)) in fixture.pins().iter().zip(&fixture.bits).enumerate() {
                fixture.feeds.push(match self.start_of.get(&bit) {
                    Some(&start) if pin.is_clock || pin.is_inout => Feed::Start(start),
                    _ if pin.is_clock => Feed::End(clocks[&bit]),
                    _ if pin.is_inout => {
                        return Err(refusal(format!(
                            "the inout pin {} of {} is on no port",
                            quoted(&pin.name),
                            quoted(&fixture.name)
                        )));
                    }
                    _ => {
                        self.ends.push((bit, Site::Pin(index, place)));
                        Feed::End(self.ends.len() - 1)
                    }
                });
            }
        }
        Ok(())
    }

    pub fn bits(terminals: &[(Bit, Site)]) -> Vec<Bit> {
        terminals.iter().map(|&(bit, _)| bit).collect()
    }

    /// What a start that is a cell's output has.
    pub fn state(&self, start: usize) -> Option<Level> {
        if let Site::Pin(fixture, output) = self.starts[start].1 {
            Some(self.fixtures[fixture].states[output])
        } else {
            None
        }
    }

    /// The pin that an end is, in the smallest size.
    pub fn pin(&self, end: usize) -> Option<&'a Pin> {
        if let Site::Pin(fixture, pin) = self.ends[end].1 { self.fixtures[fixture].pins().get(pin) } else { None }
    }

    /// The ends from which paths lead to a start.
    pub fn waits(&self, start: usize) -> Vec<usize> {
        let Site::Pin(fixture, output) = self.starts[start].1 else { return Vec::new() };
        let pins = self.fixtures[fixture].sizes[0][output].pins.iter().zip(&self.fixtures[fixture].feeds);
        pins.filter_map(
            |(pin, feed)| if let (true, Feed::End(end)) = (is_linked(pin), feed) { Some(*end) } else { None },
        )
        .collect()
    }
}

/// No path is timed along a clock, or into a pad.
fn is_linked(pin: &Pin) -> bool {
    pin.passes() && !pin.is_clock && !pin.is_inout
}
