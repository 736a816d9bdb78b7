//! Puts logic on cells into its frame.

use std::fmt;

use adder_base::{Id, IdVec, escaped};
use adder_cells::{Instantiator, TimingGraph};
use adder_ir::{Builder, InstanceId, Net, PortShape, write_cells};

use super::stage::Stage;
use crate::circuit::{Circuit, Port};

/// A whole design on cells.
#[derive(Clone)]
pub struct Assembly<'a> {
    pub graph: TimingGraph<'a>,
    pub starts: Vec<Net>,
    pub ends: Vec<Net>,
    /// The fixtures come last, in their order.
    pub first_fixture: usize,
    /// The new net of each of the logic's.
    pub nets: IdVec<Net, Net>,
}

impl<'a> Assembly<'a> {
    /// `sizes` has one for each start, or none for the smallest.
    pub fn new(stage: &Stage<'a>, logic: &TimingGraph<'a>, sizes: &[usize]) -> Self {
        let (frame, Circuit { ports, elements, .. }) = (&stage.frame, stage.frame.circuit);
        let mut cells = Instantiator::new(Builder::new(&[PortShape::vector("i", frame.input_ports)]));
        let mut starts = cells.builder.input(0);
        for start in frame.input_ports..frame.starts.len() {
            // A cell that drives an inout is on the net that the logic reads.
            let port = frame.start_of.get(&frame.state(start).net).filter(|&&own| own < frame.input_ports);
            starts.push(port.map_or_else(|| cells.builder.wire(), |&port| starts[port]));
        }
        // A buffer behind a driver that can float would not.
        let (mut is_live, mut ends) = (logic.nets.map(|_| false), Vec::from_iter(logic.netlist.output_nets()));
        frame.wired.iter().for_each(|&end| ends[end] = Net(2 + frame.start_of[&frame.ends[end].0] as u32));
        ends.iter().for_each(|&net| is_live[net] = true);
        for instance in logic.instances().iter().rev() {
            if instance.outputs.iter().any(|&net| is_live[net]) {
                instance.inputs.iter().chain(&instance.outputs).for_each(|&net| is_live[net] = true);
            }
        }
        let net = |net: Net| match logic.input_bit(net) {
            Some(start) => starts[start],
            None if net.is_constant() || !is_live[net] => net.min(Net::ONE),
            None => cells.builder.wire(),
        };
        let nets: IdVec<Net, Net> = logic.nets.ids().map(net).collect();
        let renamed = |old: &[Net]| Vec::from_iter(old.iter().map(|&net| nets[net]));
        let instances = logic.instances().ids().zip(logic.instances().iter());
        for (id, old) in instances.filter(|(_, old)| is_live[old.outputs[0]]) {
            cells.add(logic.views_of(id), renamed(&old.inputs), renamed(&old.outputs));
        }
        let (ends, first_fixture) = (renamed(&ends), cells.builder.so_far().instances().len());
        for fixture in &frame.fixtures {
            let views = &fixture.sizes[sizes.get(fixture.first_start).copied().unwrap_or(0)];
            cells.add(views, fixture.fed(&starts, &ends), starts[fixture.first_start..][..views.len()].to_vec());
        }
        // A port with no bits only keeps the numbered names clear of its own.
        let mut shapes: Vec<PortShape> = ports.iter().map(|port| PortShape::vector(&port.name, 0)).collect();
        shapes.push(PortShape::vector("o", frame.output_ports));
        let mut graph = cells.finish(|builder| builder.finish(&shapes, ends.iter().copied()));
        let kept = frame.kept_nets().map(|(name, start)| (starts[start], escaped(name)));
        let bits = frame.ports(&starts, &ends).map(|(port, place, net)| (net, ports[port].bit_name(place, true)));
        graph.netlist.net_names.extend(kept.chain(bits));
        let names = elements.iter().map(|element| element.name.clone());
        graph.netlist.instance_names.extend((first_fixture..).map(InstanceId::new).zip(names));
        Self { graph, starts, ends, first_fixture, nets }
    }

    /// Cell instances alone, one to a line.
    pub fn verilog(&self, circuit: &Circuit) -> String {
        let declared = |port: &Port| {
            let range = port.is_vector.then(|| format!("[{}:{}] ", port.index(port.bits.len() - 1), port.index(0)));
            (escaped(&port.name), format!("{:?} {}", port.direction, range.unwrap_or_default()).to_lowercase())
        };
        let mut ports = Vec::from_iter(&circuit.ports);
        ports.sort_by_key(|port| port.position);
        let ports = Vec::from_iter(ports.into_iter().map(declared));
        fmt::from_fn(|f| write_cells(f, &self.graph.netlist, &escaped(&circuit.name), &ports)).to_string()
    }
}
