//! A plain netlist of cells: ports, instances and nets.

use std::collections::BTreeMap;

use super::Cell;
use crate::arith::PortShape;
use crate::base::index::{Id, IdVec, id};
use crate::base::order::Order;
use crate::netlist::{Clocking, free_prefix};

id! {
    /// A net of a [`CellNetlist`].
    NetId
}

id! {
    /// An instance of a [`CellNetlist`].
    InstanceId
}

id! {
    /// One of the library's cells that a [`CellNetlist`] has a copy of.
    CellTypeId
}

/// What a net is named after. Bits are counted over all input ports, or over all output ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NetKind {
    Constant(bool),
    Clock,
    Enable,
    Input(usize),
    Output(usize),
    /// With the number in its name.
    Inner(usize),
}

/// What a net leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reader {
    Pin(InstanceId, usize),
    Output(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct CellNet {
    pub kind: NetKind,
    /// `None` for an input or a constant.
    pub driver: Option<InstanceId>,
    pub readers: Vec<Reader>,
}

/// The nets are in the order of the cell's pins.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub cell: CellTypeId,
    pub inputs: Vec<NetId>,
    pub outputs: Vec<NetId>,
}

/// Logic on cells of one output. Its *wires* are the constants 0 and 1, the inputs, and then the cells in order.
#[derive(Clone, Debug)]
pub(crate) struct Placement<C> {
    pub inputs: usize,
    /// Each with the wires on its pins.
    pub cells: Vec<(C, Vec<usize>)>,
    pub outputs: Vec<usize>,
}

/// Each gate comes after those that drive it, but for the cells that hold a register.
#[derive(Clone, Debug, Default)]
pub(crate) struct CellNetlist {
    inputs: Vec<PortShape>,
    outputs: Vec<PortShape>,
    /// With a number, the names of inner nets and of instances.
    net_prefix: String,
    instance_prefix: String,
    clocking: Clocking,
    /// Each as its outputs see it.
    cells: IdVec<CellTypeId, Vec<Cell>>,
    types: BTreeMap<(String, Vec<String>), CellTypeId>,
    instances: IdVec<InstanceId, Instance>,
    nets: IdVec<NetId, CellNet>,
    output_nets: Vec<NetId>,
    /// What a whole design calls the nets of its ports, and its registers.
    pub net_names: BTreeMap<NetId, String>,
    pub instance_names: BTreeMap<InstanceId, String>,
}

/// To four decimals, which hide the error of the sum.
pub(crate) fn total_area(areas: impl IntoIterator<Item = f64>) -> f64 {
    (areas.into_iter().fold(0.0, |sum, area| sum + area) * 1e4).round() / 1e4
}

impl CellNetlist {
    pub fn new(inputs: Vec<PortShape>, outputs: Vec<PortShape>, clocking: Clocking) -> Self {
        let prefix = |letter: char| free_prefix(letter, inputs.iter().chain(&outputs).map(|port| port.name.as_str()));
        Self { net_prefix: prefix('n'), instance_prefix: prefix('u'), inputs, outputs, clocking, ..Self::default() }
    }

    /// The copy of a cell with these outputs, made if there is none yet.
    pub fn cell_type(&mut self, views: &[&Cell]) -> CellTypeId {
        let key = (views[0].name.clone(), views.iter().map(|view| view.output.clone()).collect());
        *self.types.entry(key).or_insert_with(|| self.cells.push(views.iter().copied().cloned().collect()))
    }

    pub fn add_net(&mut self, kind: NetKind) -> NetId {
        self.nets.push(CellNet { kind, driver: None, readers: Vec::new() })
    }

    pub fn add_instance(&mut self, instance: Instance) -> InstanceId {
        let id = self.instances.push(instance);
        let Instance { inputs, outputs, .. } = &self.instances[id];
        for (pin, &net) in inputs.iter().enumerate() {
            // A pipeline's clock is ideal, so its pins load nothing.
            if self.nets[net].kind != NetKind::Clock {
                self.nets[net].readers.push(Reader::Pin(id, pin));
            }
        }
        outputs.iter().for_each(|&net| self.nets[net].driver = Some(id));
        id
    }

    /// Makes a net the next output bit. An inner one is then named after that.
    pub fn add_output(&mut self, net: NetId) {
        let bit = self.output_nets.len();
        if let NetKind::Inner(_) = self.nets[net].kind {
            self.nets[net].kind = NetKind::Output(bit);
        }
        self.nets[net].readers.push(Reader::Output(bit));
        self.output_nets.push(net);
    }

    /// Keeps the numbered names of nets and instances clear of these.
    pub fn avoid<'n>(&mut self, names: impl Iterator<Item = &'n str> + Clone) {
        (self.net_prefix, self.instance_prefix) = (free_prefix('n', names.clone()), free_prefix('u', names));
    }

    pub fn clocking(&self) -> Clocking {
        self.clocking
    }

    pub fn inputs(&self) -> &[PortShape] {
        &self.inputs
    }

    pub fn outputs(&self) -> &[PortShape] {
        &self.outputs
    }

    pub fn instances(&self) -> &IdVec<InstanceId, Instance> {
        &self.instances
    }

    pub fn nets(&self) -> &IdVec<NetId, CellNet> {
        &self.nets
    }

    /// The net of each output bit.
    pub fn output_nets(&self) -> &[NetId] {
        &self.output_nets
    }

    pub fn cell_of(&self, instance: InstanceId) -> &Cell {
        &self.views_of(instance)[0]
    }

    pub fn views_of(&self, instance: InstanceId) -> &[Cell] {
        &self.cells[self.instances[instance].cell]
    }

    /// The cell that drives a net, as that output sees it.
    pub fn driver_of(&self, net: NetId) -> Option<&Cell> {
        let instance = self.nets[net].driver?;
        Some(&self.views_of(instance)[self.instances[instance].outputs.iter().position(|&output| output == net)?])
    }

    /// All nets, each after those from which a path leads to it.
    pub fn order(&self) -> impl Iterator<Item = NetId> + use<> {
        let sources = |net: usize| {
            let net = NetId::new(net);
            let pins = self.nets[net]
                .driver
                .zip(self.driver_of(net))
                .map(|(id, cell)| cell.pins.iter().zip(&self.instances[id].inputs));
            pins.into_iter().flatten().filter(|(pin, _)| pin.passes()).map(|(_, net)| net.index())
        };
        Order::of(self.nets.len(), 0..self.nets.len(), sources).nodes.into_iter().map(NetId::new)
    }

    /// The cell of each instance.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.instances.ids().map(|instance| self.cell_of(instance))
    }

    /// The name and the net of each pin, the inputs first.
    pub fn connections(&self, instance: InstanceId) -> impl Iterator<Item = (&str, NetId)> {
        let (cell, Instance { inputs, outputs, .. }) = (self.cell_of(instance), &self.instances[instance]);
        let names = cell
            .pins
            .iter()
            .map(|pin| pin.name.as_str())
            .chain(self.views_of(instance).iter().map(|view| view.output.as_str()));
        names.zip(inputs.iter().chain(outputs).copied())
    }

    /// Whether a net leads straight to a clock pin.
    pub fn clocks_a_cell(&self, net: NetId) -> bool {
        let is_clock_pin =
            |reader: &Reader| matches!(*reader, Reader::Pin(id, pin) if self.cell_of(id).pins[pin].is_clock);
        self.nets[net].readers.iter().any(is_clock_pin)
    }

    pub fn area(&self) -> f64 {
        total_area(self.cells().map(|cell| cell.area))
    }

    /// The most cell inputs on any one net but a constant or the clock.
    pub fn max_fanout(&self) -> usize {
        let pins = |net: &CellNet| net.readers.iter().filter(|reader| matches!(reader, Reader::Pin(..))).count();
        self.nets
            .iter()
            .filter(|net| !matches!(net.kind, NetKind::Constant(_) | NetKind::Clock))
            .map(pins)
            .max()
            .unwrap_or(0)
    }

    /// As in Verilog, and so in a timing report.
    pub fn net_name(&self, net: NetId) -> String {
        match self.nets[net].kind {
            _ if let Some(name) = self.net_names.get(&net) => name.clone(),
            NetKind::Constant(value) => format!("1'b{}", u8::from(value)),
            NetKind::Clock => Clocking::CLOCK.to_string(),
            NetKind::Enable => Clocking::ENABLE.to_string(),
            NetKind::Input(bit) => bit_name(&self.inputs, bit),
            NetKind::Output(bit) => bit_name(&self.outputs, bit),
            NetKind::Inner(number) => format!("{}{number}", self.net_prefix),
        }
    }

    pub fn instance_name(&self, instance: InstanceId) -> String {
        let given = self.instance_names.get(&instance).cloned();
        given.unwrap_or_else(|| format!("{}{}", self.instance_prefix, instance.index()))
    }
}

fn bit_name(ports: &[PortShape], mut bit: usize) -> String {
    for port in ports {
        if bit < port.ty.bits {
            return port.bit_name(bit);
        }
        bit -= port.ty.bits;
    }
    unreachable!("the ports have no such bit")
}
