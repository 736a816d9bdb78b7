//! Bounds the fan-out of every net, by copies of its driver and by trees of repeaters.
//!
//! The pass runs from the outputs backwards, so each net knows how urgent its sinks are. Always
//! joining the least urgent ones under a repeater is Golumbic's optimal combinatorial merging.

use std::collections::BinaryHeap;

use adder_ir::{Builder, Gate, Net, Netlist, Rewritten};

use crate::timing::{Costs, RELAXED, Ticks};

/// When to copy a gate, which takes no time but loads the gate's own inputs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Copies {
    Never,
    /// Where the inputs can take the load.
    WhereFree,
    /// Also where repeaters would miss a deadline.
    WhereLate,
}

const NONE: u32 = u32::MAX;

/// A gate of the result. They are made last to first.
struct Placed {
    origin: Net,
    is_repeater: bool,
    required: Ticks,
    /// For each pin: the next pin that waits on the same net, and later the pin's source.
    pins: [u32; 2],
}

struct Pass<'a> {
    netlist: &'a Netlist,
    costs: &'a Costs,
    limit: usize,
    placed: Vec<Placed>,
    /// For each old net, the first pin (twice the placed gate, plus the pin) that waits on it.
    waiting: Vec<u32>,
}

/// A pin with the time by which it needs its signal.
type Sink = (Ticks, u32);

/// The most gate inputs on a net.
#[derive(Clone, Copy)]
pub struct Fanout {
    pub limit: usize,
    /// Whether an output port counts as one, since a register may come to stand before it.
    pub counts_ports: bool,
}

/// `required` holds a time for each output bit. `netlist` has no dead gate.
pub fn limit_fanout(
    netlist: &Netlist,
    costs: &Costs,
    Fanout { limit, counts_ports }: Fanout,
    copies: Copies,
    arrivals: &[Ticks],
    required: &[Ticks],
) -> Rewritten {
    let mut pass = Pass { netlist, costs, limit, placed: Vec::new(), waiting: vec![NONE; netlist.net_count()] };
    let ready = costs.arrival_times(netlist, arrivals);
    let mut loads = netlist.loads();
    let mut port_required = vec![RELAXED; netlist.net_count()];
    for (net, &time) in netlist.output_nets().zip(required) {
        port_required[net.index()] = port_required[net.index()].min(time);
    }
    let mut kept_for_port = vec![0; netlist.net_count()];
    netlist.output_nets().for_each(|net| kept_for_port[net.index()] = usize::from(counts_ports));
    // A source is an input's net, or `first_gate` plus a placed gate.
    let mut port_source: Vec<u32> = (0..netlist.net_count() as u32).collect();

    for (net, gate) in netlist.driven().rev() {
        let sinks = pass.sinks(net);
        let mut count = 1;
        if copies != Copies::Never && sinks.len() > limit {
            let spare = gate.inputs().map(|input| limit.saturating_sub(loads[input.index()] as usize)).min();
            let enough = sinks.len().div_ceil(limit);
            count = enough.min(1 + spare.unwrap_or(0));
            while copies == Copies::WhereLate
                && count < enough
                && pass.required_with(&sinks, count) < ready[net.index()]
            {
                count += 1;
            }
            gate.inputs().for_each(|input| loads[input.index()] += count as u32 - 1);
        }
        let kept = kept_for_port[net.index()];
        let direct = pass.join(net, sinks, count * limit - kept);
        port_source[net.index()] = pass.next_source();
        for copy in 0..count {
            let start = |copy: usize| (copy * limit).saturating_sub(kept).min(direct.len());
            let own = &direct[start(copy)..start(copy + 1)];
            let port = if copy == 0 { port_required[net.index()] } else { RELAXED };
            let time = own.iter().map(|sink| sink.0).fold(port, Ticks::min);
            pass.connect(own, pass.next_source());
            let mut pins = [NONE; 2];
            for (pin, input) in gate.inputs().enumerate() {
                pins[pin] = std::mem::replace(&mut pass.waiting[input.index()], (2 * pass.placed.len() + pin) as u32);
            }
            pass.placed.push(Placed { origin: net, is_repeater: false, required: time - costs.gate(gate), pins });
        }
    }
    for net in (0..netlist.first_gate() as u32).map(Net) {
        let direct = pass.join(net, pass.sinks(net), limit - kept_for_port[net.index()]);
        pass.connect(&direct, net.0);
    }
    pass.finish(&port_source)
}

/// With repeaters alone, for all ends at once. `netlist` may have state.
pub fn with_repeaters(netlist: &Netlist, costs: &Costs, limit: usize) -> Netlist {
    let pass = |logic: &Netlist| {
        let (logic, required) = (logic.swept().netlist, vec![0; logic.output_nets().count()]);
        limit_fanout(&logic, costs, Fanout { limit, counts_ports: false }, Copies::Never, &[], &required).netlist
    };
    // For the pass, a repeater stands for the load of each register.
    let with_ends = |logic: &Netlist, end: &dyn Fn(&mut Builder, Net) -> Net| {
        let (mut builder, mut ends) = (Builder::continuing(logic.clone()), Vec::from_iter(logic.output_nets()));
        ends.iter_mut().rev().take(netlist.registers().count()).for_each(|net| *net = end(&mut builder, *net));
        builder.finish_like(logic, ends)
    };
    let of_frame = |frame: &Netlist| {
        let limited = pass(&with_ends(frame, &|builder, net| builder.push(Gate::Repeater(net))));
        with_ends(&limited, &|_, net| limited.driver(net).map_or(net, |gate| gate.pins().0)).swept().netlist
    };
    if netlist.clocking().has_state { netlist.reframed(of_frame) } else { pass(netlist) }
}

impl Pass<'_> {
    fn next_source(&self) -> u32 {
        (self.netlist.first_gate() + self.placed.len()) as u32
    }

    fn sinks(&self, net: Net) -> Vec<Sink> {
        let (mut sinks, mut pin) = (Vec::new(), self.waiting[net.index()]);
        while pin != NONE {
            let placed = &self.placed[pin as usize / 2];
            sinks.push((placed.required, pin));
            pin = placed.pins[pin as usize % 2];
        }
        sinks
    }

    fn connect(&mut self, sinks: &[Sink], source: u32) {
        for &(_, pin) in sinks {
            self.placed[pin as usize / 2].pins[pin as usize % 2] = source;
        }
    }

    /// Puts sinks under repeaters until `room` are left, and returns those, most urgent first.
    fn join(&mut self, net: Net, sinks: Vec<Sink>, room: usize) -> Vec<Sink> {
        merge(sinks, room, self.limit, |group| {
            let required = group[group.len() - 1].0 - self.costs.repeater;
            self.connect(group, self.next_source());
            self.placed.push(Placed { origin: net, is_repeater: true, required, pins: [NONE; 2] });
            (required, 2 * (self.placed.len() as u32 - 1))
        })
    }

    /// When the signal is needed if `count` copies drive it.
    fn required_with(&self, sinks: &[Sink], count: usize) -> Ticks {
        let repeat = |group: &[Sink]| (group[group.len() - 1].0 - self.costs.repeater, NONE);
        merge(sinks.to_vec(), count * self.limit, self.limit, repeat)[0].0
    }

    fn finish(self, port_source: &[u32]) -> Rewritten {
        let (first, count) = (self.netlist.first_gate() as u32, self.placed.len() as u32);
        let net = |source: u32| Net(if source < first { source } else { first + count - 1 - (source - first) });
        let gate = |placed: &Placed| {
            let mut pin = 0;
            let shape = self.netlist.driver(placed.origin).filter(|_| !placed.is_repeater);
            shape.unwrap_or(Gate::Repeater(placed.origin)).map(|_| {
                pin += 1;
                net(placed.pins[pin - 1])
            })
        };
        let gates = self.placed.iter().rev().map(gate).collect();
        Rewritten {
            netlist: self.netlist.rebuilt(gates, |old| net(port_source[old.index()])),
            origins: self.placed.iter().rev().map(|placed| placed.origin).collect(),
        }
    }
}

fn merge(mut sinks: Vec<Sink>, room: usize, limit: usize, mut repeat: impl FnMut(&[Sink]) -> Sink) -> Vec<Sink> {
    if sinks.len() > room {
        let mut heap = BinaryHeap::from(sinks);
        while heap.len() > room {
            // Only the first, deepest repeater may be left part empty.
            let size = (heap.len() - room - 1) % (limit - 1) + 2;
            let group: Vec<Sink> = (0..size).filter_map(|_| heap.pop()).collect();
            heap.push(repeat(&group));
        }
        sinks = heap.into_vec();
    }
    sinks.sort_unstable();
    sinks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::timing::Model;

    /// `x` has three loads.
    const BEFORE: &str = "input a b c; x = not a; p = and x b; q = or x c; r = not x; output y = p q r";

    fn limited(copies: Copies, required: &[Ticks]) -> String {
        let (costs, fanout) = (Costs::of(Model::Gates), Fanout { limit: 2, counts_ports: false });
        limit_fanout(&BEFORE.parse().unwrap(), &costs, fanout, copies, &[0; 3], required).netlist.to_string()
    }

    fn text(netlist: &str) -> String {
        netlist.parse::<Netlist>().unwrap().to_string()
    }

    #[test]
    fn the_least_urgent_loads_go_behind_a_repeater() {
        let after = "input a b c; x = not a; z = repeater x; p = and z b; q = or x c; r = not z; output y = p q r";
        assert_eq!(limited(Copies::Never, &[9, 2, 9]), text(after));
    }

    #[test]
    fn a_gate_is_copied_where_its_inputs_can_take_the_load() {
        let after = "input a b c; z = not a; x = not a; p = and x b; q = or x c; r = not z; output y = p q r";
        assert_eq!(limited(Copies::WhereFree, &[2, 2, 9]), text(after));
    }
}
