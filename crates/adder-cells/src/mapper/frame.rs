//! A block with state on cells. The mapper is given its frame, and the flip-flops stand around that.

use std::sync::Arc;

use adder_base::Result;
use adder_check::{Proof, prove_framed};
use adder_gen::Composite;
use adder_ir::{Builder, Clocking, Net, Netlist, PINS};

use super::boundary::TimedBoundary;
use super::catalog::Catalog;
use super::export::Snapshot;
use super::start::Start;
use crate::library::Cell;
use crate::timing::{Instantiator, TimingGraph};

impl<'a> Catalog<'a> {
    /// The sizes of its flip-flop, the smallest first.
    fn flip_flops(&self) -> Vec<&'a Cell> {
        let mut all = Vec::from_iter(
            self.registers.iter().flat_map(|&family| &self.families[family]).map(|&cell| self.cells[cell]),
        );
        all.sort_by(|x, y| x.area.total_cmp(&y.area));
        all
    }
}

impl Start {
    /// From the gates of `netlist`, whose registers all start at 0.
    pub fn of_frame(netlist: &Netlist, catalog: &Catalog) -> Self {
        let (frame, [x, y, ..]) = (netlist.frame().swept().netlist, PINS);
        let (mut composite, mut nets) = (Composite::new(&frame), frame.leaves_as_they_are());
        for (net, gate) in frame.driven() {
            let (mut columns, pins) =
                ([x, y].into_iter(), Vec::from_iter(gate.inputs().map(|input| nets[input.index()])));
            nets[net.index()] =
                composite.add_cell(gate.map(|_| columns.next().map_or(0, u64::from)).value() as u16, &pins);
        }
        let mut outputs = Vec::from_iter(frame.output_nets().map(|net| nets[net.index()]));
        for next in outputs.iter_mut().rev().take(netlist.registers().count()).filter(|_| catalog.register_inverts) {
            *next = composite.add_cell(!x, &[*next]);
        }
        let glue = (frame.first_gate() as u32..composite.next_net().0).map(Net).collect();
        Self { sketch: composite.finish(&frame, outputs).into(), glue, ..Self::default() }
    }
}

impl<'a> TimedBoundary<'a> {
    /// With a flip-flop for each register of `netlist`. Its last inputs are the controls.
    pub fn around(mut self, netlist: &Arc<Netlist>) -> Self {
        let (sizes, lead) = (self.catalog.flip_flops(), self.register_lead.into());
        let data = sizes.first().and_then(|cell| Some(&cell.pins[cell.register()?]));
        let registers = 0..netlist.registers().count();
        registers.clone().zip(data.into_iter().cycle()).for_each(|(own, pin)| self.add_pin(Some(own), pin, lead));
        registers.for_each(|own| self.add_driver(Some(own), sizes.iter().copied(), 0.0, Vec::new()));
        self.whole = Some(Arc::clone(netlist));
        self
    }
}

impl Snapshot {
    /// It is the frame of `whole`. The flip-flops come first.
    pub fn closed<'a>(&self, catalog: &'a Catalog<'a>, whole: &Netlist) -> TimingGraph<'a> {
        let (frame, clocking, flip_flops) = (self.netlist(catalog), whole.clocking(), catalog.flip_flops());
        let mut cells = Instantiator::new(Builder::beside(whole).with_controls(clocking));
        let clock = cells.builder.so_far().control(Clocking::CLOCK).unwrap_or(Net::ZERO);
        let mut nets = Vec::from_iter(cells.builder.so_far().nets().filter(|&net| net != clock));
        let first = nets.len();
        nets.resize_with(frame.netlist.net_count(), || cells.builder.wire());
        let renamed = |old: &[Net]| Vec::from_iter(old.iter().map(|net| nets[net.index()]));
        let mut outputs = renamed(&Vec::from_iter(frame.netlist.output_nets()));
        let next = outputs.split_off(whole.output_nets().count());
        for ((&own, data), &size) in nets[first..].iter().zip(next).zip(&self.sizes()[first - 2..]) {
            let cell = flip_flops[size];
            let pin = |pin: usize| if cell.register() == Some(pin) { data } else { clock };
            cells.add(&[cell], (0..cell.pins.len()).map(pin).collect(), vec![own]);
        }
        for (id, old) in frame.instances().ids().zip(frame.instances().iter()) {
            cells.add(frame.views_of(id), renamed(&old.inputs), renamed(&old.outputs));
        }
        cells.finish(|builder| builder.finish_like(whole, outputs))
    }

    /// That `closed` has the logic and the registers of `whole`.
    pub fn prove_closed(&self, catalog: &Catalog, whole: &Netlist, closed: &Netlist) -> Result<Proof> {
        let mapping = self.mapping(catalog);
        let (gates, proof) = mapping.prove()?;
        let [cells, closed] = [&mapping.graph.netlist, closed].map(|netlist| netlist.lowered(false).0);
        prove_framed(&gates.netlist, whole, catalog.register_inverts)?;
        Ok(proof.and(prove_framed(&cells, &closed, catalog.register_inverts)?))
    }
}
