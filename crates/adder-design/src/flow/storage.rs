//! Picks the library's cell for a flip-flop, a latch, a tristate driver or a buffer that is kept.

use adder_base::{Error, ErrorKind, Result, quoted};
use adder_cells::{Catalog, Cell, Control, Library, Special};
use adder_ir::Gate;

use super::logic::{Driver, Logic};
use crate::flat::{Bit, Element, Level};

/// In inverters. A register that holds the inverse starts at the other value in a simulation, and
/// one behind an inverter has a later clock; so both are the last resort.
const RELUCTANCE: f64 = 100.0;
/// Sizes are numbered in a byte.
const MAX_SIZES: usize = 16;

pub(super) struct Chosen<'a> {
    /// The smallest first.
    pub sizes: Vec<&'a Cell>,
    pub pins: Vec<Bit>,
    pub output: Bit,
    /// Whether that is the inverse of the element's.
    pub inverts: bool,
}

/// A cell's pins as levels, and whether its output is the inverse of the wanted one.
struct Wiring {
    pins: Vec<Level>,
    inverts: bool,
    /// In inverters.
    cost: f64,
}

pub(super) struct Chooser<'a> {
    cells: Vec<&'a Cell>,
    unit_area: f64,
}

fn on(control: Control, level: Level) -> (usize, Level) {
    (control.pin, Level { inverted: level.inverted != control.inverted, ..level })
}

fn plain(bit: Bit) -> Level {
    Level { bit, inverted: false }
}

fn wiring(cell: &Cell, element: &Element, inverts: bool) -> Option<Wiring> {
    let (mut pins, reluctance) = match (cell.special, element) {
        (None, &Element::Buffer { data, .. }) if !inverts => (vec![(0, plain(data))], 0),
        (Some(Special::Tristate { data: input, enable: control }), &Element::Tristate { data, enable, .. })
            if !inverts =>
        {
            (vec![on(input, plain(data)), on(control, plain(enable))], 0)
        }
        (Some(Special::Storage(own)), &Element::Storage { is_latch, clock, data, mut forces, .. })
            if own.is_latch == is_latch =>
        {
            forces.rotate_left(inverts.into());
            let mut pins = vec![on(own.data, Level { bit: data, inverted: inverts }), on(own.clock, clock)];
            let reluctance = pins.iter().filter(|(_, level)| level.inverted).count();
            for (control, level) in
                own.forces.into_iter().zip(forces).filter(|(control, level)| control.is_some() || level.is_some())
            {
                pins.push(on(control?, level.unwrap_or(plain(0))));
            }
            (pins, reluctance)
        }
        _ => return None,
    };
    pins.sort_by_key(|(pin, _)| *pin);
    let inverters = pins.iter().filter(|(_, level)| level.inverted && level.bit > 1).count() + usize::from(inverts);
    Some(Wiring {
        pins: pins.into_iter().map(|(_, level)| level).collect(),
        inverts,
        cost: inverters as f64 + RELUCTANCE * reluctance as f64,
    })
}

fn kind(element: &Element) -> &'static str {
    match element {
        Element::Storage { is_latch: true, .. } => "latch",
        Element::Storage { forces: [None, None], .. } => "flip-flop",
        Element::Storage { forces: [Some(_), Some(_)], .. } => "flip-flop with a set and a reset",
        Element::Storage { .. } => "flip-flop with a set or a reset",
        Element::Buffer { .. } => "buffer",
        _ => "tristate driver",
    }
}

impl<'a> Chooser<'a> {
    pub fn new(library: &'a Library, catalog: &Catalog) -> Self {
        // Those that the search may place, and so none that is there to delay.
        let is_buffer = |cell: &Cell| cell.is_buffer() && catalog.cells.iter().any(|own| own.name == cell.name);
        let is_wanted = |cell: &&Cell| (cell.special.is_some() || is_buffer(cell)) && catalog.allows(cell);
        let mut cells: Vec<&Cell> = library.cells.iter().filter(is_wanted).collect();
        cells.sort_by(|x, y| x.area.total_cmp(&y.area));
        Self { cells, unit_area: catalog.unit_area }
    }

    /// Adds any inverters to `logic`. `output` is the bit that the element drives.
    pub fn choose(&self, logic: &mut Logic, name: &str, element: &Element, output: Bit) -> Result<Chosen<'a>> {
        let mut element = element.clone();
        if let Element::Storage { forces: [Some(clear), Some(preset)], .. } = &mut element {
            // Cells differ in which of the two wins.
            let (is_set, is_free) =
                (logic.not_if(preset.inverted, preset.bit), logic.not_if(!clear.inverted, clear.bit));
            *preset = plain(logic.and(is_set, is_free));
        }
        let ways = self.cells.iter().flat_map(|&cell| [(cell, false), (cell, true)]);
        let ways = ways.filter_map(|(cell, inverts)| Some((cell, wiring(cell, &element, inverts)?)));
        let cost = |(cell, wiring): &(&Cell, Wiring)| cell.area + self.unit_area * wiring.cost;
        let Some((cell, wiring)) = ways.min_by(|x, y| cost(x).total_cmp(&cost(y))) else {
            return Err(Error::new(
                ErrorKind::File,
                format!("the library has no usable {}, which {} needs", kind(&element), quoted(name)),
            ));
        };
        let is_alike = |other: &&Cell| {
            (other.special, &other.output) == (cell.special, &cell.output)
                && other.pins.iter().map(|pin| &pin.name).eq(cell.pins.iter().map(|pin| &pin.name))
        };
        let own = if wiring.inverts { logic.add(Driver::Outside) } else { output };
        logic.drive(output, if wiring.inverts { Driver::Gate(Gate::Not(own)) } else { Driver::Outside })?;
        Ok(Chosen {
            sizes: self.cells.iter().copied().filter(is_alike).take(MAX_SIZES).collect(),
            pins: wiring.pins.iter().map(|level| logic.not_if(level.inverted, level.bit)).collect(),
            output: own,
            inverts: wiring.inverts,
        })
    }
}
