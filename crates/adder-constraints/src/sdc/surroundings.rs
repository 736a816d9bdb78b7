//! Drivers, loads and limits.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use adder_base::{Fault, glob};

use super::arguments::Arguments;
use super::objects::{self, Kind};
use super::ports::Found;
use super::{Constraints, Stated, Timer};
use crate::tcl::{Context, Outcome, Place, Value, error, spend};

/// The work of setting one number of one bit.
const WORK: usize = 128;

/// In ns, pF and kΩ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    Transition,
    Resistance,
    PinLoad,
    WireLoad,
    MaxFanout,
    MaxTransition,
    MaxCapacitance,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DrivingCell {
    pub cell: String,
    pub pin: Option<String>,
    pub from_pin: Option<String>,
    /// At the cell's own input, rising and falling.
    pub transitions: [f64; 2],
}

/// A bus and a bit; `None` for the whole design.
pub type Site = Option<(usize, usize)>;

/// The last of each key is a corner and an edge.
#[derive(Default)]
pub(super) struct Surroundings {
    numbers: BTreeMap<(Site, Quantity, [usize; 2]), Stated<f64>>,
    drivers: BTreeMap<(Site, [usize; 2]), Stated<Arc<DrivingCell>>>,
    dont_use: BTreeSet<String>,
}

impl Timer<'_> {
    pub(super) fn bits_of(&mut self, list: &Value) -> Outcome<Vec<(usize, usize)>> {
        let mut sites = BTreeSet::new();
        self.ports.each(list, &mut |_, found| match found {
            Found::Bits(bus, bits) => spend(WORK * bits.len()).map(|()| sites.extend(bits.map(|bit| (bus, bit)))),
            _ => Ok(()),
        })?;
        Ok(sites.into_iter().collect())
    }

    pub(super) fn set_number(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str =
            "-rise -fall -min -max -pin_load -wire_load -subtract_pin_load -clock= -clock_fall -clock_path -data_path";
        let (arguments, units) = (Arguments::new(command, words, FLAGS), self.units);
        if arguments.has("-subtract_pin_load") && arguments.has("-wire_load") {
            return error("set_load with -subtract_pin_load is not supported");
        }
        let (quantity, unit) = match command {
            "set_input_transition" => (Quantity::Transition, units.ns),
            "set_drive" => (Quantity::Resistance, units.kohm),
            "set_load" if arguments.has("-wire_load") && !arguments.has("-pin_load") => (Quantity::WireLoad, units.pf),
            "set_load" => (Quantity::PinLoad, units.pf),
            "set_max_fanout" => (Quantity::MaxFanout, 1.0),
            "set_max_transition" => (Quantity::MaxTransition, units.ns),
            _ => (Quantity::MaxCapacitance, units.pf),
        };
        if !arguments.either("-data_path", "-clock_path")[0] {
            return Ok(());
        }
        let number = arguments.first_of(2).and_then(Value::real).and_then(|number| match number * unit {
            number @ 0.0..1e6 => Ok(number),
            _ => error(format!("{command} is {number}, which is out of range")),
        });
        let (number, list) = (Stated::new(context, number)?, arguments.objects()?);
        if self.subject.inside.is_some() && quantity < Quantity::MaxFanout {
            self.nodes(command, list, &[Kind::Port])?;
        }
        let mut sites: Vec<Site> = self.bits_of(list)?.into_iter().map(Some).collect();
        if quantity >= Quantity::MaxFanout {
            // Each path of ours is on some clock, or close enough to take its limit.
            let is_design = |(kind, name): &(Kind, String)| {
                matches!(kind, Kind::Design | Kind::Clock) || *kind != Kind::Port && name == "*"
            };
            sites.extend(self.objects(list)?.iter().any(is_design).then_some(None));
        }
        for site in sites {
            self.surroundings
                .numbers
                .extend(arguments.corners_and_edges().map(|own| ((site, quantity, own), number.clone())));
        }
        Ok(())
    }

    fn driving_cell(&self, arguments: &Arguments) -> Outcome<Arc<DrivingCell>> {
        let name = |flag: &str| {
            let mut last = None;
            let mut keep = |_, name: &str| {
                last = name.rsplit('/').next().map(String::from);
                Ok(())
            };
            arguments.get(flag).map(|list| objects::each(list, &mut keep)).transpose().map(|_| last)
        };
        let transition = |flag: &str| arguments.get(flag).map_or(Ok(0.0), Value::real).map(|time| time * self.units.ns);
        if arguments.get("-multiply_by").map(Value::real).transpose()?.is_some_and(|factor| factor != 1.0) {
            return error("set_driving_cell with -multiply_by is not supported");
        }
        arguments.first_of(1)?;
        Ok(Arc::new(DrivingCell {
            cell: name("-lib_cell")?
                .or(name("-cell")?)
                .map_or_else(|| error("set_driving_cell needs -lib_cell"), Ok)?,
            pin: name("-pin")?,
            from_pin: name("-from_pin")?,
            transitions: [transition("-input_transition_rise")?, transition("-input_transition_fall")?],
        }))
    }

    pub(super) fn set_driving_cell(&mut self, command: &str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str = "-lib_cell= -cell= -library= -rise -fall -min -max -pin= -from_pin= -input_transition_rise= \
            -input_transition_fall= -multiply_by= -dont_scale -no_design_rule -clock= -clock_fall";
        let arguments = Arguments::new(command, words, FLAGS);
        let cell = Stated::new(context, self.driving_cell(&arguments))?;
        for bit in self.bits_of(arguments.objects()?)? {
            self.surroundings.drivers.extend(arguments.corners_and_edges().map(|own| ((Some(bit), own), cell.clone())));
        }
        Ok(())
    }

    pub(super) fn set_dont_use(&mut self, command: &str, words: &[Value], context: &mut Context) -> Outcome<()> {
        let arguments = Arguments::new(command, words, "-power");
        let (list, rest) =
            arguments.values.split_first().map_or_else(|| error(format!("{command} names nothing")), Ok)?;
        let is_set = command == "set_dont_use" && !rest.iter().any(|word| word.is("false") || word.is("0"));
        let (cells, is_doubtful) =
            (self.subject.library.map_or(&[][..], |library| &library.cells), context.doubt().is_some());
        objects::each(list, &mut |_, pattern| {
            let pattern = pattern.rsplit('/').next().unwrap_or(pattern);
            spend(cells.len() * pattern.len())?;
            for cell in cells.iter().filter(|cell| glob::matches(pattern, cell)) {
                // In doubt, it is safe to leave a cell out.
                if is_set || is_doubtful {
                    self.surroundings.dont_use.insert(cell.clone());
                } else {
                    self.surroundings.dont_use.remove(cell);
                }
            }
            Ok(())
        })
    }
}

impl Constraints<'_> {
    /// For a rising and a falling edge.
    pub fn number(&self, site: Site, quantity: Quantity, corner: usize) -> Result<[Option<f64>; 2], Fault> {
        let on = |edge| {
            self.timer
                .surroundings
                .numbers
                .get(&(site, quantity, [corner, edge]))
                .map(|number| number.get(&self.context).copied())
        };
        Ok([on(0).transpose()?, on(1).transpose()?])
    }

    /// With the command that gives it.
    pub fn driving_cell(&self, site: Site, corner: usize, edge: usize) -> Result<Option<(&DrivingCell, Place)>, Fault> {
        let stated = self.timer.surroundings.drivers.get(&(site, [corner, edge]));
        stated.map(|stated| Ok((&**stated.get(&self.context)?, stated.place))).transpose()
    }

    pub fn dont_use(&self) -> impl Iterator<Item = &str> {
        self.timer.surroundings.dont_use.iter().map(String::as_str)
    }
}
