//! The *frame* of a netlist with state: its logic alone, for the passes that know no loops.

use super::builder::Builder;
use super::gate::{Gate, Net};
use super::graph::Netlist;
use super::operator::Part;
use super::port::{Clocking, Port};
use crate::words::PortShape;

impl Netlist {
    /// Its inputs are followed by its controls and by its registers, and its outputs by what each of those takes.
    /// The controls are gates before the registers, unless it has such gates already.
    pub fn frame(&self) -> Netlist {
        let (controls, count) = (self.clocking.controls(), self.registers().count());
        let shapes =
            |ports: &[Port], more: PortShape| Vec::from_iter(ports.iter().map(|port| port.shape.clone()).chain([more]));
        let mut builder = Builder::new(&shapes(&self.inputs, PortShape::vector("inner", controls.len() + count)));
        let (mut images, inner) = (self.leaves_as_they_are(), builder.input(self.inputs.len()));
        let wires = controls.iter().map(|port| self.control(port));
        for (own, &net) in wires.chain(self.registers().map(|(register, _)| Some(register))).zip(&inner) {
            own.into_iter().for_each(|own| images[own.index()] = net);
        }
        let logic = self.parts().filter(|part| !matches!(part, Part::Gate(_, Gate::Register(_))));
        logic.for_each(|part| builder.copy(part, &mut images));

        let control = |port: &str| {
            controls.iter().position(|&own| own == port && self.control(port).is_none()).map(|place| inner[place])
        };
        let (enable, reset) = (control(Clocking::ENABLE), control(Clocking::RESET));
        let (mut builder, mut outputs) =
            (builder.sharing(), Vec::from_iter(self.output_nets().map(|net| images[net.index()])));
        let stays = reset.map_or(Net::ONE, |reset| builder.not(reset));
        // The controls are joined once, so that a path crosses a single AND and OR.
        let holds = enable.map_or(Net::ZERO, |enable| builder.not(enable));
        let [takes, keeps] = [enable.unwrap_or(Net::ONE), holds].map(|net| builder.and(net, stays));
        for (register, next) in self.registers() {
            let (taken, kept) =
                (builder.and(takes, images[next.index()]), builder.and(keeps, images[register.index()]));
            let rest = builder.or(kept, reset.filter(|_| self.starts_high(register)).unwrap_or(Net::ZERO));
            outputs.push(builder.or(taken, rest));
        }
        builder.finish(&shapes(&self.outputs, PortShape::vector("next", count)), outputs)
    }

    /// What a pass makes of its frame, with the same registers around it. It adds no gate for a control.
    pub fn reframed(&self, pass: impl FnOnce(&Netlist) -> Netlist) -> Netlist {
        let has_wires = self.control(Clocking::CLOCK).is_some();
        let frame = pass(&self.clone().clocked(if has_wires { self.clocking } else { Clocking::default() }).frame());
        let mut builder = Builder::beside(self);
        if has_wires {
            builder = builder.with_controls(self.clocking);
        }
        let registers = Vec::from_iter(self.registers().map(|_| builder.register()));
        let controls = self.clocking.controls().iter().filter_map(|port| self.control(port));
        let inputs = self.nets().skip(2).take(self.input_bits()).chain(controls).chain(registers.iter().copied());
        let mut outputs = builder.inline(&frame, inputs);
        let next = outputs.split_off(outputs.len() - registers.len());
        for ((register, next), (old, _)) in registers.into_iter().zip(next).zip(self.registers()) {
            builder.connect(register, next);
            self.starts_high(old).then(|| builder.start_high(register));
        }
        builder.finish_like(self, outputs)
    }
}
