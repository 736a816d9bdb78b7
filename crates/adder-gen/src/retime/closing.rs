//! Closes the loops of a retimed step, and gives each register its start value.

use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::Result;
use adder_check::{Proof, Retiming, prove_retimed};
use adder_ir::{Builder, Function, Gate, Idle, Net, Netlist, Part, Stage};

use super::graph::DelayGraph;

/// A function with state, and its step.
pub struct Machine {
    pub function: Arc<Function>,
    pub step: Arc<Function>,
}

/// A netlist with state, and what the checker is told of it.
pub struct Closed {
    pub netlist: Netlist,
    pub open: Netlist,
    pub witness: Retiming,
    /// The stage that reads each of its registers.
    pub register_stages: Vec<Stage>,
    /// For each bit of the state that is read, the stage in which its next value is made.
    pub state_stages: Vec<Option<Stage>>,
}

impl Machine {
    pub fn new(function: Arc<Function>) -> Self {
        Self { step: function.step().into(), function }
    }

    fn input_bits(&self) -> usize {
        self.function.inputs().iter().map(|port| port.ty.bits).sum()
    }

    /// `graph` is that of `logic`, which computes the step.
    pub fn feed_back(&self, graph: &mut DelayGraph, logic: &Netlist) {
        let cycles = self.function.state_bits().map(|(state, _)| state.cycles as Stage);
        graph.feed_back(
            2 + self.input_bits(),
            &Vec::from_iter(cycles.zip(Idle::new(&self.function, logic).steady_bits())),
        );
    }

    /// `open` has been built for these `stages` of `graph`. With `starts_low`, a register that would start at 1 holds the inverse.
    pub fn close(&self, graph: &DelayGraph, stages: &[Stage], open: Netlist, starts_low: bool) -> Closed {
        let (first, taken) = (2 + self.input_bits(), graph.taken(stages));
        let next = Vec::from_iter(open.output_nets().skip(self.function.output_bits()));
        let mut stage_of = [&vec![0; first], &stages[first..open.first_gate()]].concat();
        for gate in open.gates() {
            let latest = gate.inputs().filter(|net| !net.is_constant()).map(|net| stage_of[net.index()]).max();
            stage_of.push(latest.unwrap_or(0) + Stage::from(gate.is_register()));
        }
        // What each bit of the state is wired to. That lies in a later stage, so this is the order in which to build.
        let mut order =
            Vec::from_iter((first..open.first_gate()).map(|net| Err(Net(net as u32))).chain(open.parts().map(Ok)));
        order.sort_by_key(|step| match *step {
            Err(net) | Ok(Part::Gate(net, _)) => -stage_of[net.index()],
            Ok(Part::Operator(operator)) => {
                -operator.inputs().filter(|net| !net.is_constant()).map(|net| stage_of[net.index()]).max().unwrap_or(0)
            }
        });
        let mut sources = Vec::from_iter(open.nets());
        for net in order.iter().filter_map(|step| step.err()) {
            let bit = net.index() - first;
            sources[net.index()] = taken[bit].map_or(Net::ZERO, |_| sources[next[bit].index()]);
        }

        let (latency, registers) = (open.clocking().latency as Stage, Vec::from_iter(open.registers()));
        let cycles = Vec::from_iter(registers.iter().map(|&(net, _)| (net, latency - stage_of[net.index()])));
        let starts = Idle::new(&self.function, &open).levels(&cycles);
        let twins = twins(&registers, &starts, sources);
        let (mut builder, mut images) =
            (Builder::new(self.function.inputs()).sharing(), vec![Net::ZERO; open.net_count()]);
        builder.so_far().nets().for_each(|net| images[net.index()] = net);
        let mut own = Vec::new();
        for (&(net, _), &start) in registers.iter().zip(&starts) {
            if twins[net.index()] == net {
                let register = builder.register();
                (start && !starts_low).then(|| builder.start_high(register));
                images[net.index()] = builder.not_if(start && starts_low, register);
                own.push((register, net));
            }
            images[net.index()] = images[twins[net.index()].index()];
        }
        for step in order {
            match step {
                Err(net) => images[net.index()] = images[twins[net.index()].index()],
                Ok(Part::Gate(_, Gate::Register(_))) => {}
                Ok(Part::Gate(net, Gate::Not(source))) => images[net.index()] = builder.not(images[source.index()]),
                Ok(part) => builder.copy(part, &mut images),
            }
        }
        for &(register, net) in &own {
            let source = open.driver(net).map_or(net, |gate| gate.pins().0);
            let next = builder.not_if(images[net.index()] != register, images[source.index()]);
            builder.connect(register, next);
        }
        let outputs = open.output_nets().map(|net| images[net.index()]);
        let swept = builder.finish_as(&self.function, outputs).clocked(open.clocking()).swept();

        let numbers = BTreeMap::from_iter(swept.netlist.registers().map(|(net, _)| swept.origin(net)).zip(0..));
        let own =
            BTreeMap::from_iter(own.into_iter().filter_map(|(register, net)| Some((net, *numbers.get(&register)?))));
        let claim =
            |(&(net, _), &start): (&(Net, Net), &bool)| Some((*own.get(&twins[net.index()])?, start && starts_low));
        let made = graph
            .state
            .iter()
            .zip(&taken)
            .map(|(bit, taken)| taken.map(|taken| bit.next.map_or(taken, |next| stages[next])));
        Closed {
            register_stages: own.keys().map(|net| stage_of[net.index()]).collect(),
            state_stages: made.collect(),
            witness: Retiming { registers: registers.iter().zip(&starts).map(claim).collect(), taken },
            netlist: swept.netlist,
            open,
        }
    }

    /// That `finished`, which has the registers of `closed`, does what the function does behind its latency.
    pub fn prove(&self, closed: &Closed, finished: &Netlist) -> Result<Proof> {
        Ok(prove_retimed(&self.function, &closed.open, &closed.witness, finished)?)
    }
}

/// For each net, the first that always has its level. Two registers do if they take the same net and start alike.
/// `twins` has that for the state so far.
fn twins(registers: &[(Net, Net)], starts: &[bool], mut twins: Vec<Net>) -> Vec<Net> {
    let first = |twins: &[Net], mut net: Net| {
        while twins[net.index()] != net {
            net = twins[net.index()];
        }
        net
    };
    // Two that are joined stay so, and may show two more to be alike.
    let mut has_joined = true;
    while std::mem::take(&mut has_joined) {
        let mut known = BTreeMap::new();
        for (&(net, next), &start) in registers.iter().zip(starts) {
            let other = *known.entry((first(&twins, next), start)).or_insert(net);
            let [own, other] = [net, other].map(|net| first(&twins, net));
            twins[own.max(other).index()] = own.min(other);
            has_joined |= own != other;
        }
    }
    twins.iter().map(|&net| first(&twins, net)).collect()
}
