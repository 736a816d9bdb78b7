//! Ties and case analysis make nets constant, and those switch arcs off, as `set_disable_timing` does.

use adder_cells::{Arc, Cause, Cell, Check, Control, Special};
use adder_constraints::Node;
use adder_ir::{InstanceId, Net};

use super::timer::Timer;

/// The pins that a truth table has.
const TABLED_PINS: usize = 6;

/// The rows of a truth table in which a pin is 1.
fn rows_with(pin: usize) -> u64 {
    (u64::MAX / ((1 << (1 << pin)) + 1)) << (1 << pin)
}

impl Timer<'_> {
    pub fn find_constants(&mut self) {
        for place in 0..self.order.len() {
            let net = self.order[place];
            let nodes = self.input_port(net).into_iter().chain(self.driver_node(net));
            let set = nodes.filter_map(|node| self.constraints.settings.constants.get(&node).copied()).next();
            let computed = || {
                let (function, rows) =
                    (self.netlist.driver_of(net)?.function()?, self.possible_rows(self.driver(net)?.0));
                [0, rows].contains(&(function & rows)).then_some(function & rows != 0)
            };
            self.constants[net] = if net.is_constant() { Some(net == Net::ONE) } else { set.or_else(computed) };
        }
    }

    pub fn value_at(&self, instance: InstanceId, pin: usize) -> Option<bool> {
        let set = self.node(instance, pin).and_then(|node| self.constraints.settings.constants.get(&node));
        set.copied().or(self.constants[self.input(instance, pin).0])
    }

    /// Whether a control is held active, or else idle.
    fn level(&self, instance: InstanceId, control: Control) -> Option<bool> {
        self.value_at(instance, control.pin).map(|value| value != control.inverted)
    }

    /// Those that agree with an instance's constant pins.
    fn possible_rows(&self, instance: InstanceId) -> u64 {
        let pins = 0..self.netlist.instances()[instance].inputs.len().min(TABLED_PINS);
        let held = pins.filter_map(|pin| Some((rows_with(pin), self.value_at(instance, pin)?)));
        held.fold(!0, |all, (rows, value)| all & if value { rows } else { !rows })
    }

    /// Whether anything goes on from a pin.
    fn is_live(&self, instance: InstanceId, pin: usize) -> bool {
        !self.is_disabled(self.node(instance, pin)) && self.value_at(instance, pin).is_none()
    }

    fn is_disabled(&self, node: Option<Node>) -> bool {
        node.is_some_and(|node| self.constraints.settings.disabled.contains(&node))
    }

    fn is_cut(&self, instance: InstanceId, ways: &[(Option<usize>, Option<usize>)]) -> bool {
        let cut = &self.constraints.settings.disabled_arcs;
        self.fixture(instance).is_some_and(|cell| ways.iter().any(|&(from, to)| cut.contains(&(cell, from, to))))
    }

    /// The arcs of `view` that are timed, each with its pin. `output` is that pin's place.
    pub fn live_arcs<'c>(&self, instance: InstanceId, output: usize, view: &'c Cell) -> Vec<(usize, &'c Arc)> {
        let (rows, mut arcs) = (self.possible_rows(instance), Vec::new());
        for (index, pin) in view.pins.iter().enumerate().filter(|(pin, _)| self.is_live(instance, *pin)) {
            let (from, to) = (Some(index), Some(output));
            let is_shut = |control: Control| control.pin != index && self.level(instance, control) == Some(false);
            let senses = match (view.function().filter(|_| rows != !0), view.special) {
                _ if self.is_cut(instance, &[(None, None), (from, None), (None, to), (from, to)]) => [false; 2],
                (Some(function), _) => {
                    let (high, low) = ((function & rows_with(index)) >> (1 << index), function & !rows_with(index));
                    [high & !low, low & !high].map(|own| own & rows != 0)
                }
                (_, Some(Special::Tristate { enable, .. })) => [!is_shut(enable); 2],
                (_, Some(Special::Storage(storage))) => [!is_shut(storage.clock); 2],
                _ => [true; 2],
            };
            let holds = |arc: &&Arc| {
                arc.cause != Cause::Untimed
                    && senses[usize::from(arc.from != arc.to)]
                    && arc.when.is_none_or(|when| when & rows != 0)
            };
            arcs.extend(pin.arcs.iter().filter(holds).map(|arc| (index, arc)));
        }
        arcs
    }

    pub fn is_checked(&self, instance: InstanceId, pin: usize, check: &Check) -> bool {
        let clock = Some(check.clock.pin);
        self.is_live(instance, check.clock.pin)
            && !self.is_cut(instance, &[(clock, None), (clock, Some(pin))])
            && check.when.is_none_or(|when| when & self.possible_rows(instance) != 0)
    }

    /// Whether its pins see nothing of a net.
    pub fn is_still(&self, net: Net) -> bool {
        self.is_disabled(self.driver_node(net)) || self.constants[net].is_some()
    }

    /// The same for what comes from a port.
    pub fn live_port(&self, net: Net) -> Option<Node> {
        self.input_port(net).filter(|&port| self.constants[net].is_none() && !self.is_disabled(Some(port)))
    }
}
