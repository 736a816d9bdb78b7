//! A netlist of cells with the library's data for each, and with what drives and reads each net.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::{Id, IdVec, Order};
use adder_ir::{Builder, CellType, Clocking, Instance, InstanceId, Net, Netlist};

use super::layout::Layout;
use crate::library::{Cell, Pin};

/// What a net leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    Pin(InstanceId, usize),
    Output(usize),
}

#[derive(Clone, Debug, Default)]
pub struct CellNet {
    /// `None` for an input or a constant.
    pub driver: Option<InstanceId>,
    pub readers: Vec<Reader>,
}

#[derive(Clone, Debug)]
pub struct TimingGraph<'a> {
    pub netlist: Netlist,
    /// For each of its types, the cell as each output sees it.
    views: Vec<Vec<&'a Cell>>,
    pub nets: IdVec<Net, CellNet>,
    /// Once it is placed.
    pub layout: Option<Arc<Layout>>,
}

/// Builds one.
pub struct Instantiator<'a> {
    pub builder: Builder,
    views: Vec<Vec<&'a Cell>>,
    types: BTreeMap<(&'a str, Vec<&'a str>), usize>,
}

/// To four decimals, which hide the error of the sum.
pub fn total_area(areas: impl IntoIterator<Item = f64>) -> f64 {
    (areas.into_iter().fold(0.0, |sum, area| sum + area) * 1e4).round() / 1e4
}

impl<'a> Instantiator<'a> {
    pub fn new(builder: Builder) -> Self {
        Self { builder, views: Vec::new(), types: BTreeMap::new() }
    }

    pub fn add(&mut self, views: &[&'a Cell], inputs: Vec<Net>, outputs: Vec<Net>) -> InstanceId {
        let key = (views[0].name.as_str(), views.iter().map(|view| view.output.as_str()).collect());
        let cell = *self.types.entry(key).or_insert_with(|| {
            self.views.push(views.to_vec());
            self.builder.cell_type(CellType {
                name: views[0].name.clone(),
                inputs: views[0].pins.iter().map(|pin| pin.name.clone()).collect(),
                outputs: views.iter().map(|view| (view.output.clone(), view.rows())).collect(),
                clock: views[0].register().map(|data| 1 - data),
            })
        });
        self.builder.instance(Instance { cell, inputs, outputs })
    }

    pub fn finish(self, finish: impl FnOnce(Builder) -> Netlist) -> TimingGraph<'a> {
        let netlist = finish(self.builder);
        let (mut nets, clock) =
            (netlist.nets().map(|_| CellNet::default()).collect::<IdVec<Net, _>>(), netlist.control(Clocking::CLOCK));
        for (id, Instance { inputs, outputs, .. }) in netlist.instances().ids().zip(netlist.instances().iter()) {
            // A pipeline's clock is ideal, so its pins load nothing.
            for (pin, &net) in inputs.iter().enumerate().filter(|(_, net)| Some(**net) != clock && !net.is_constant()) {
                nets[net].readers.push(Reader::Pin(id, pin));
            }
            outputs.iter().for_each(|&net| nets[net].driver = Some(id));
        }
        netlist.output_nets().enumerate().for_each(|(bit, net)| nets[net].readers.push(Reader::Output(bit)));
        TimingGraph { netlist, views: self.views, nets, layout: None }
    }
}

impl CellNet {
    pub fn fanout(&self) -> usize {
        self.readers.iter().filter(|reader| matches!(reader, Reader::Pin(..))).count()
    }
}

impl<'a> TimingGraph<'a> {
    pub fn instances(&self) -> &IdVec<InstanceId, Instance> {
        self.netlist.instances()
    }

    pub fn cell_of(&self, instance: InstanceId) -> &'a Cell {
        self.views_of(instance)[0]
    }

    pub fn views_of(&self, instance: InstanceId) -> &[&'a Cell] {
        &self.views[self.instances()[instance].cell]
    }

    /// The input bit that a net is. Any `enable` and `reset` count as more after the last.
    pub fn input_bit(&self, net: Net) -> Option<usize> {
        let bits = self.netlist.input_bits();
        let control =
            || self.netlist.clocking().controls().iter().position(|port| self.netlist.control(port) == Some(net));
        net.index().checked_sub(2).filter(|&bit| bit < bits).or_else(|| Some(bits + control()?))
    }

    /// The cell that drives a net, as that output sees it.
    pub fn driver_of(&self, net: Net) -> Option<&'a Cell> {
        let instance = self.nets[net].driver?;
        Some(self.views_of(instance)[self.instances()[instance].outputs.iter().position(|&output| output == net)?])
    }

    /// The pins of the cell that drives a net, each with the net on it.
    pub fn pins_behind(&self, net: Net) -> impl Iterator<Item = (&'a Pin, Net)> {
        let driver = self.nets[net].driver.zip(self.driver_of(net));
        driver.into_iter().flat_map(|(id, cell)| cell.pins.iter().zip(self.instances()[id].inputs.iter().copied()))
    }

    /// All nets, each after those from which a path leads to it.
    pub fn order(&self) -> impl Iterator<Item = Net> + use<> {
        let sources = |net| self.pins_behind(Net::new(net)).filter(|(pin, _)| pin.passes()).map(|(_, net)| net.index());
        Order::of(self.nets.len(), 0..self.nets.len(), sources).nodes.into_iter().map(Net::new)
    }

    /// The cell of each instance.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.instances().ids().map(|instance| self.cell_of(instance))
    }

    /// Whether a net leads straight to a clock pin.
    pub fn clocks_a_cell(&self, net: Net) -> bool {
        let is_clock_pin =
            |reader: &Reader| matches!(*reader, Reader::Pin(id, pin) if self.cell_of(id).pins[pin].is_clock);
        self.nets[net].readers.iter().any(is_clock_pin)
    }

    pub fn area(&self) -> f64 {
        total_area(self.cells().map(|cell| cell.area))
    }

    pub fn max_fanout(&self) -> usize {
        self.nets.iter().map(CellNet::fanout).max().unwrap_or(0)
    }
}
