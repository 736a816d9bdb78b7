//! Puts logic on cells into its frame.

use super::frame::{Feed, Site};
use super::stage::Stage;
use super::verilog::escaped;
use crate::base::index::{Id, IdVec};
use crate::library::{Cell, CellNetlist, Instance, InstanceId, NetId, NetKind};

/// A whole design on cells.
pub(super) struct Assembly {
    pub netlist: CellNetlist,
    pub starts: Vec<NetId>,
    pub ends: Vec<NetId>,
    /// The fixtures come last, in their order.
    pub first_fixture: InstanceId,
    /// The new net of each of the logic's.
    pub nets: IdVec<NetId, NetId>,
}

impl Assembly {
    /// `sizes` has one for each start, or none for the smallest.
    pub fn new(stage: &Stage, logic: &CellNetlist, sizes: &[usize]) -> Self {
        let (frame, ports, mut netlist) = (&stage.frame, &stage.logic.module.ports, CellNetlist::default());
        let (kept_nets, fixtures) = (&stage.kept_nets, frame.fixtures.iter().map(|own| own.name.as_str()));
        netlist.avoid(
            ports.iter().map(|port| port.name.as_str()).chain(fixtures).chain(kept_nets.iter().map(|own| own.0)),
        );
        let inner = |netlist: &mut CellNetlist| netlist.add_net(NetKind::Inner(netlist.nets().len()));
        let mut starts: Vec<NetId> =
            (0..frame.input_ports).map(|start| netlist.add_net(NetKind::Input(start))).collect();
        for start in frame.input_ports..frame.starts.len() {
            // A cell that drives an inout is on the net that the logic reads.
            let port =
                frame.state(start).and_then(|own| frame.start_of.get(&own.bit)).filter(|&&own| own < frame.input_ports);
            starts.push(port.map_or_else(|| inner(&mut netlist), |&port| starts[port]));
        }

        // A buffer behind a driver that can float would not.
        let mut is_live = logic.nets().map(|_| false);
        let ends = logic.output_nets().iter().enumerate();
        ends.clone().filter(|(end, _)| !frame.wired.contains_key(end)).for_each(|(_, &net)| is_live[net] = true);
        let mut kept = Vec::new();
        for (id, instance) in logic.instances().iter().enumerate().rev() {
            if instance.outputs.iter().any(|&net| is_live[net]) {
                instance.inputs.iter().chain(&instance.outputs).for_each(|&net| is_live[net] = true);
                kept.push(InstanceId::new(id));
            }
        }
        let net = |net: NetId| match logic.nets()[net].kind {
            NetKind::Input(start) => starts[start],
            _ if !is_live[net] => netlist.add_net(NetKind::Clock),
            NetKind::Constant(value) => netlist.add_net(NetKind::Constant(value)),
            _ => inner(&mut netlist),
        };
        let nets: IdVec<NetId, NetId> = logic.nets().ids().map(net).collect();
        for id in kept.into_iter().rev() {
            let (old, cell) =
                (&logic.instances()[id], netlist.cell_type(&logic.views_of(id).iter().collect::<Vec<&Cell>>()));
            let [inputs, outputs] = [&old.inputs, &old.outputs].map(|own| own.iter().map(|&net| nets[net]).collect());
            netlist.add_instance(Instance { cell, inputs, outputs });
        }

        let end = |(end, &net): (usize, &NetId)| frame.wired.get(&end).map_or(nets[net], |&start| starts[start]);
        let (ends, first_fixture) = (Vec::from_iter(ends.map(end)), InstanceId::new(netlist.instances().len()));
        for fixture in &frame.fixtures {
            let views = &fixture.sizes[sizes.get(fixture.first_start).copied().unwrap_or(0)];
            let inputs = fixture.feeds.iter().map(|feed| match *feed {
                Feed::Start(start) => starts[start],
                Feed::End(end) => ends[end],
            });
            let (inputs, outputs) = (inputs.collect(), starts[fixture.first_start..][..views.len()].to_vec());
            let cell = netlist.cell_type(views);
            let id = netlist.add_instance(Instance { cell, inputs, outputs });
            netlist.instance_names.insert(id, fixture.name.clone());
        }
        ends[..frame.output_ports].iter().for_each(|&end| netlist.add_output(end));
        netlist.net_names.extend(
            kept_nets.iter().map(|&(name, fixture)| (starts[frame.fixtures[fixture].first_start], escaped(name))),
        );
        let terminals =
            frame.starts.iter().zip(starts.iter().copied()).chain(frame.ends.iter().zip(ends.iter().copied()));
        for (&(_, site), net) in terminals {
            if let Site::Port(port, place) = site {
                netlist.net_names.insert(net, ports[port].bit_of(&escaped(&ports[port].name), place));
            }
        }
        Self { netlist, starts, ends, first_fixture, nets }
    }
}
