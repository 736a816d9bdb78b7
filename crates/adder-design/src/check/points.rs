//! What a design computes at its *points*: each output, and each pin of a register or of another fixed cell.
//!
//! Two designs with the same registers behave alike if they agree at every point, whatever the inputs and the
//! registers hold. Those are the free wires of the circuit, and every builder here has them at the same nets.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{Id, IdVec, Result};
use adder_cells::{Cell, Control, Special, TimingGraph};
use adder_ir::{Builder, InstanceId, Net};

use crate::circuit::{Circuit, Kind, Level, Role};
use crate::frame::{Assembly, Frame, named};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    /// A port and a place in it.
    Port(usize, usize),
    /// Of the element with this index.
    Pin(usize, Role),
}

pub type Points = BTreeMap<Point, Net>;

/// With each operation broken down in the plainest way.
pub fn of_circuit(builder: &mut Builder, circuit: &Circuit) -> Result<Points> {
    let mut wanted: Vec<(Point, Level)> = Vec::new();
    for (index, element) in circuit.elements.iter().enumerate() {
        wanted.extend(element.inputs.iter().map(|(role, &level)| (Point::Pin(index, role.clone()), level)));
    }
    let driven = circuit.port_bits().filter(|(_, port, place)| port.drives(*place));
    wanted.extend(driven.map(|(index, port, place)| (Point::Port(index, place), port.bits[place].into())));
    let nets = circuit.logic.copy(&Vec::from_iter(wanted.iter().map(|own| own.1.net)), builder, |free| free)?;
    Ok(wanted.into_iter().zip(nets).map(|((point, level), net)| (point, builder.not_if(level.inverted, net))).collect())
}

/// What the library says that `cell` makes of its `pins`, where it is this fixture.
fn of_fixture(builder: &mut Builder, frame: &Frame, index: usize, cell: &Cell, pins: &[Net]) -> Points {
    let inverts = frame.fixtures[index].states[0].inverted;
    let mut on = |control: Control, inverts: bool| builder.not_if(control.inverted != inverts, pins[control.pin]);
    let roles = match (&frame.circuit.elements[index].kind, cell.special) {
        (Kind::Instance(_), _) => named(cell, cell.pins.iter().map(|pin| &pin.name)).zip(pins.to_vec()).collect(),
        (_, Some(Special::Storage(storage))) => {
            let [zero, one] = storage.forces.map(|force| force.map_or(Net::ZERO, |own| on(own, false)));
            let [clear, preset] = if inverts { [one, zero] } else { [zero, one] };
            let clock = (if storage.is_latch { Role::Gate } else { Role::Clock }, on(storage.clock, false));
            vec![clock, (Role::Data, on(storage.data, inverts)), (Role::Clear, clear), (Role::Preset, preset)]
        }
        (_, Some(Special::Tristate { data, enable })) => {
            vec![(Role::Enable, on(enable, false)), (Role::Data, on(data, false))]
        }
        _ => Vec::from_iter(cell.is_buffer().then(|| (Role::Data, pins[0]))),
    };
    roles.into_iter().map(|(role, net)| (Point::Pin(index, role), net)).collect()
}

/// Given what the logic has at the frame's starts and ends.
pub fn of_frame(builder: &mut Builder, frame: &Frame, starts: &[Net], ends: &[Net]) -> Points {
    let mut points: Points =
        frame.ports(starts, ends).map(|(port, place, net)| (Point::Port(port, place), net)).collect();
    for (index, fixture) in frame.fixtures.iter().enumerate() {
        points.extend(of_fixture(builder, frame, index, fixture.sizes[0][0], &fixture.fed(starts, ends)));
    }
    points
}

/// Fills in `nets` by the truth tables of the first `gates` instances. What rests on a net with no driver stays `None`.
pub fn through_cells(builder: &mut Builder, graph: &TimingGraph, gates: usize, nets: &mut IdVec<Net, Option<Net>>) {
    (nets[Net::ZERO], nets[Net::ONE]) = (Some(Net::ZERO), Some(Net::ONE));
    for instance in graph.instances().iter().take(gates) {
        let inputs: Option<Vec<Net>> = instance.inputs.iter().map(|&net| nets[net]).collect();
        for ((_, rows), &output) in graph.netlist.cell_types()[instance.cell].outputs.iter().zip(&instance.outputs) {
            nets[output] = inputs.as_ref().map(|inputs| builder.table(rows, inputs));
        }
    }
}

/// It finds the ports by the names that are written.
pub fn of_assembly(builder: &mut Builder, frame: &Frame, assembly: &Assembly) -> Points {
    let Assembly { graph, first_fixture, .. } = assembly;
    let names: BTreeMap<&String, Net> = graph.netlist.net_names.iter().map(|(&net, name)| (name, net)).collect();
    let net_of = |port: usize, place: usize| names.get(&frame.circuit.ports[port].bit_name(place, true)).copied();
    // An inout that a cell drives has to have its value from that.
    let driven = BTreeSet::from_iter(frame.fixtures.iter().flat_map(|own| &own.states).map(|state| state.net));
    let (mut nets, mut points) = (graph.nets.map(|_| None), Points::new());
    for (port, place, own) in frame.ports(&Frame::nets(&frame.starts), &[]).filter(|own| !driven.contains(&own.2)) {
        net_of(port, place).into_iter().for_each(|net| nets[net] = Some(own));
    }
    let fixtures = graph.instances().split_at(*first_fixture).1;
    for (fixture, instance) in frame.fixtures.iter().zip(fixtures) {
        let states = instance.outputs.iter().zip(&fixture.states);
        states.for_each(|(&net, state)| nets[net] = Some(builder.not_if(state.inverted, state.net)));
    }
    through_cells(builder, graph, *first_fixture, &mut nets);
    for (index, instance) in fixtures.iter().enumerate() {
        let Some(pins) = instance.inputs.iter().map(|&net| nets[net]).collect::<Option<Vec<_>>>() else { continue };
        points.extend(of_fixture(builder, frame, index, graph.cell_of(InstanceId::new(first_fixture + index)), &pins));
    }
    let ports = frame.circuit.port_bits();
    points.extend(ports.filter_map(|(port, _, place)| Some((Point::Port(port, place), nets[net_of(port, place)?]?))));
    points
}
