//! What the source computes, in three values, and what it thereby claims of a design that Yosys has made of it.

mod operators;
mod ternary;

use std::collections::{BTreeMap, BTreeSet};

use adder_base::Order;

use crate::flat::{Bit, Element, Module};
use crate::flow::{Aig, Claim, Lit, Point, Reference, Role};
use crate::json::{BUFFER, Cell, Netlist, Signal, TRISTATE, WIRE};
use crate::names::path;
use crate::registers::{Control, Register};
use crate::source::Source;

pub use operators::KNOWN;
pub use ternary::Ternary;

/// The value of every bit.
pub struct Values(Vec<Ternary>);

/// A register's pins, as the cells have them: a latch has no set and no reset.
pub struct Pins {
    pub clock: Ternary,
    pub data: Ternary,
    pub forces: [Ternary; 2],
}

/// Whether its outputs are variables.
pub fn is_fixed(cell: &Cell) -> bool {
    cell.is_register() || !cell.kind.starts_with('$') && cell.kind != WIRE
}

impl Values {
    /// `leaves` has the inputs, and the outputs of registers and other fixed cells.
    pub fn new(aig: &mut Aig, netlist: &Netlist, leaves: &BTreeMap<Bit, Lit>) -> Self {
        let mut this =
            Self((0..netlist.bits).map(|bit| leaves.get(&bit).map_or(Ternary::UNKNOWN, |&own| own.into())).collect());
        let is_latch = |cell: &Cell| Register::of(cell).is_some_and(|own| own.is_latch);
        let cells: Vec<&Cell> = netlist.cells.values().filter(|cell| !is_fixed(cell) || is_latch(cell)).collect();
        let drivers: BTreeMap<Bit, usize> =
            cells.iter().enumerate().flat_map(|(own, cell)| cell.wires("output").map(move |bit| (bit, own))).collect();
        let sources = |own: usize| cells[own].wires("input").filter_map(|bit| drivers.get(&bit).copied());
        let order = Order::of(cells.len(), 0..cells.len(), sources).nodes;
        let mut readers = vec![Vec::new(); netlist.bits];
        order
            .iter()
            .enumerate()
            .for_each(|(place, &own)| cells[own].wires("input").for_each(|bit| readers[bit].push(place)));
        // A word may read itself though no bit does, so a cell is gone through until its inputs stay. A true loop never would.
        let mut turns: Vec<usize> = order.iter().map(|&own| 2 + cells[own].wires("input").count()).collect();
        let mut open: BTreeSet<usize> = (0..order.len()).collect();
        while let Some(place) = open.pop_first() {
            let cell = cells[order[place]];
            turns[place] -= 1;
            let outputs = match Register::of(cell) {
                Some(latch) => Vec::from_iter(
                    Some(this.pins(aig, &latch)).filter(Pins::is_wire).map(|own| (latch.output, own.data)),
                ),
                None => {
                    let values =
                        operators::evaluate(aig, cell, &|pin| cell.pin(pin).iter().map(|&own| this.of(own)).collect());
                    cell.pin("Y").iter().zip(values).filter_map(|(own, value)| Some((own.wire()?, value))).collect()
                }
            };
            for (bit, value) in outputs {
                if std::mem::replace(&mut this.0[bit], value) != value {
                    open.extend(readers[bit].iter().filter(|&&reader| turns[reader] > 0));
                }
            }
        }
        this
    }

    pub fn of(&self, signal: Signal) -> Ternary {
        match signal {
            Signal::Wire(bit) => self.0[bit],
            Signal::ZERO => Ternary::FALSE,
            Signal::ONE => !Ternary::FALSE,
            Signal::Constant(_) => Ternary::UNKNOWN,
        }
    }

    pub fn pins(&self, aig: &mut Aig, register: &Register) -> Pins {
        let acts = |(signal, inverted): Control| if inverted { !self.of(signal) } else { self.of(signal) };
        let (clock, data) = (acts(register.clock), self.of(register.data));
        let [clear, preset] = match register.load {
            Some((load, value)) => [!self.of(value), self.of(value)].map(|own| acts(load).and(aig, own)),
            None => register.forces.map(|own| own.map_or(Ternary::FALSE, acts)),
        };
        if register.is_latch {
            let (is_forced, set) = (clear.or(aig, preset), data.or(aig, preset));
            return Pins { clock: clock.or(aig, is_forced), data: set.and(aig, !clear), forces: [Ternary::FALSE; 2] };
        }
        Pins { clock, data, forces: [clear, preset.and(aig, !clear)] }
    }
}

impl Pins {
    /// For a latch: whether it is always open.
    fn is_wire(&self) -> bool {
        self.clock == !Ternary::FALSE
    }
}

/// What Yosys has made of a register of the source.
#[derive(Clone, Copy)]
pub enum Fate {
    /// With its place among the elements.
    Kept(usize),
    Constant(bool),
}

/// By the names of the registers' wires, which Yosys carries along. A register that has none is taken to be dead.
pub fn fates(source: &Netlist, made: &Netlist, module: &Module) -> BTreeMap<Bit, Fate> {
    let state = |(place, (_, element)): (usize, &(String, Element))| match element {
        Element::Storage { output, .. } => Some((*output, place)),
        _ => None,
    };
    let (states, names): (BTreeMap<Bit, usize>, _) =
        (module.elements.iter().enumerate().filter_map(state).collect(), source.names());
    let fate = |&(name, _, place): &(&String, _, usize)| match *made.netnames.get(name)?.bits.get(place)? {
        Signal::Wire(bit) => states.get(&bit).copied().map(Fate::Kept),
        constant => (constant != Signal::UNKNOWN).then_some(Fate::Constant(constant == Signal::ONE)),
    };
    let registers = source.cells.values().filter_map(Register::of);
    registers.filter_map(|own| Some((own.output, names.get(&own.output)?.iter().find_map(fate)?))).collect()
}

/// `places` has those of the cells of `made` among the elements of `module`.
pub fn reference(
    source: &Source,
    made: &Netlist,
    module: &Module,
    places: &BTreeMap<String, usize>,
    fates: &BTreeMap<Bit, Fate>,
) -> Reference {
    let (netlist, Reference { mut functions, mut claims }) = (&source.netlist, Reference::default());
    let mut leaves = BTreeMap::new();
    for (own, port) in
        source.ports.iter().zip(&module.ports).filter(|own| netlist.ports[&own.0.name].direction != "output")
    {
        leaves.extend(own.bits.iter().zip(&port.bits).map(|(&own, &bit)| (own, functions.variable(bit))));
    }
    for (name, cell) in netlist.cells.iter().filter(|(_, cell)| is_fixed(cell)) {
        for (pin, place, bit) in cell
            .facing("output")
            .flat_map(|(pin, bits)| bits.iter().enumerate().map(move |own| (pin, own.0, own.1.bit())))
        {
            let twin =
                made.cells.get(name).filter(|_| !cell.is_register()).and_then(|twin| twin.pin(pin).get(place)?.wire());
            let value = match (fates.get(&bit), twin) {
                (Some(&Fate::Kept(place)), _) if let Element::Storage { output, .. } = module.elements[place].1 => {
                    functions.variable(output)
                }
                (Some(&Fate::Constant(value)), _) => Lit::FALSE.inverted_if(value),
                (_, Some(bit)) => functions.variable(bit),
                _ => functions.aig.variable(),
            };
            leaves.insert(bit, value);
        }
    }
    let (aig, names, initial) = (&mut functions.aig, netlist.names(), netlist.initial_values());
    let values = Values::new(aig, netlist, &leaves);
    let mut claim = |aig: &mut Aig, name: &str, point: Option<Point>, own: Ternary, matters: Ternary| {
        let (is_known, matters) = (!own.unknown, aig.and(matters.value, !matters.unknown));
        claims.push(Claim { point, value: own.value, cares: aig.and(is_known, matters), name: name.to_string() });
    };
    let always = !Ternary::FALSE;
    for (index, port) in source.ports.iter().enumerate() {
        for (place, &own) in netlist.ports[&port.name].bits.iter().enumerate().filter(|(place, _)| port.drives(*place))
        {
            claim(aig, &port.name, Some(Point::Port(index, place)), values.of(own), always);
        }
    }
    for (key, cell) in netlist.cells.iter().filter(|(_, cell)| is_fixed(cell)) {
        let Some(register) = Register::of(cell) else {
            let Some(&index) = places.get(key) else { continue };
            for (pin, bits) in cell.facing("input").chain(cell.facing("inout")) {
                for (place, &own) in bits.iter().enumerate() {
                    let (role, matters) = match (cell.kind.as_str(), pin.as_str()) {
                        (TRISTATE, "A") => (Role::Data, values.of(cell.signal("E"))),
                        (TRISTATE, _) => (Role::Enable, always),
                        (BUFFER, _) => (Role::Data, always),
                        _ => (Role::Named(cell.kind.clone(), pin.clone(), place), always),
                    };
                    claim(aig, &module.elements[index].0, Some(Point::Pin(index, role)), values.of(own), matters);
                }
            }
            continue;
        };
        let (Some(&fate), Some(&(name, wire, _))) =
            (fates.get(&register.output), names.get(&register.output).map(|all| &all[0]))
        else {
            continue;
        };
        let (name, pins) = (path(name, &wire.attributes), values.pins(aig, &register));
        let Pins { clock, data, forces: [clear, preset] } = pins;
        let is_stopped = Lit::FALSE.inverted_if(clock.value.node() == 0);
        let takes = if register.is_latch { clock } else { (!clear.or(aig, preset)).and(aig, (!is_stopped).into()) };
        match fate {
            _ if register.is_latch && pins.is_wire() => {}
            Fate::Kept(index) => {
                let clock = (if register.is_latch { Role::Gate } else { Role::Clock }, clock, always);
                for (role, own, matters) in
                    [clock, (Role::Data, data, takes), (Role::Clear, clear, always), (Role::Preset, preset, always)]
                {
                    claim(aig, &name, Some(Point::Pin(index, role)), own, matters);
                }
            }
            // It starts so, or anywhere; and nothing moves it.
            Fate::Constant(value) => {
                claim(
                    aig,
                    &name,
                    None,
                    Lit::FALSE.inverted_if(initial.get(&register.output) == Some(&!value)).into(),
                    always,
                );
                claim(aig, &name, None, if value { !data } else { data }, takes);
                claim(aig, &name, None, if value { clear } else { preset }, always);
            }
        }
    }
    Reference { functions, claims }
}
