//! Puts logic on cells into its frame.

use std::collections::BTreeMap;

use adder_base::{Id, IdVec, escaped};
use adder_cells::{Instantiator, TimingGraph};
use adder_ir::{Builder, InstanceId, Net, PortShape};

use super::frame::Site;
use super::stage::Stage;

/// A whole design on cells.
pub(super) struct Assembly<'a> {
    pub graph: TimingGraph<'a>,
    pub starts: Vec<Net>,
    pub ends: Vec<Net>,
    /// The fixtures come last, in their order.
    pub first_fixture: InstanceId,
    /// The new net of each of the logic's.
    pub nets: IdVec<Net, Net>,
}

impl<'a> Assembly<'a> {
    /// `sizes` has one for each start, or none for the smallest.
    pub fn new(stage: &Stage<'a>, logic: &TimingGraph<'a>, sizes: &[usize]) -> Self {
        let (frame, ports) = (&stage.frame, &stage.logic.module.ports);
        let mut cells = Instantiator::new(Builder::new(&[PortShape::vector("i", frame.input_ports)]));
        let mut starts = cells.builder.input(0);
        for start in frame.input_ports..frame.starts.len() {
            // A cell that drives an inout is on the net that the logic reads.
            let port =
                frame.state(start).and_then(|own| frame.start_of.get(&own.bit)).filter(|&&own| own < frame.input_ports);
            starts.push(port.map_or_else(|| cells.builder.wire(), |&port| starts[port]));
        }
        // A buffer behind a driver that can float would not.
        let (mut is_live, ends) = (logic.nets.map(|_| false), Vec::from_iter(logic.netlist.output_nets().enumerate()));
        ends.iter().filter(|(end, _)| !frame.wired.contains_key(end)).for_each(|&(_, net)| is_live[net] = true);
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
        for (id, old) in
            logic.instances().ids().zip(logic.instances().iter()).filter(|(_, old)| is_live[old.outputs[0]])
        {
            let [inputs, outputs] = [&old.inputs, &old.outputs].map(|own| own.iter().map(|&net| nets[net]).collect());
            cells.add(logic.views_of(id), inputs, outputs);
        }
        let end = |(end, net): (usize, Net)| frame.wired.get(&end).map_or(nets[net], |&start| starts[start]);
        let (ends, first_fixture) =
            (Vec::from_iter(ends.into_iter().map(end)), InstanceId::new(cells.builder.so_far().instances().len()));
        let mut instance_names = BTreeMap::new();
        for fixture in &frame.fixtures {
            let views = &fixture.sizes[sizes.get(fixture.first_start).copied().unwrap_or(0)];
            let inputs = fixture.feeds.iter().map(|feed| feed.among(&starts, &ends)).collect();
            instance_names.insert(
                cells.add(views, inputs, starts[fixture.first_start..][..views.len()].to_vec()),
                fixture.name.clone(),
            );
        }
        // A port with no bits only keeps the numbered names clear of its own.
        let shapes = ports
            .iter()
            .map(|port| PortShape::vector(&port.name, 0))
            .chain([PortShape::vector("o", frame.output_ports)]);
        let mut graph = cells.finish(|builder| builder.finish(&Vec::from_iter(shapes), ends.iter().copied()));
        let kept =
            stage.kept_nets.iter().map(|&(name, fixture)| (starts[frame.fixtures[fixture].first_start], escaped(name)));
        (graph.netlist.net_names, graph.netlist.instance_names) = (kept.collect(), instance_names);
        for (&(_, site), &net) in frame.starts.iter().zip(&starts).chain(frame.ends.iter().zip(&ends)) {
            if let Site::Port(port, place) = site {
                graph.netlist.net_names.insert(net, ports[port].bit_of(&escaped(&ports[port].name), place));
            }
        }
        Self { graph, starts, ends, first_fixture, nets }
    }
}
