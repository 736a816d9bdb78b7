//! From a plan and its prefix graphs to a circuit: gates, proof, and fan-out.

use super::carries::{Carries, Placed};
use super::circuit::Circuit;
use super::graphs::Graphs;
use super::plan::lateness;
use super::{Plan, Stages};
use crate::base::error::Result;
use crate::carry::Algorithm;
use crate::check::{self, Join, Network};
use crate::datapath::Piece;
use crate::netlist::{Builder, Netlist, Pair};
use crate::passes::{Copies, Fanout, Rewritten, limit_fanout};
use crate::prefix::lower;
use crate::timing::{Model, Ticks};

impl Plan<'_> {
    pub(super) fn finish(&self, graphs: Graphs) -> Result<Circuit> {
        let (draft, placed) = self.draft(graphs)?;
        let mut rewritten = draft.swept();
        if let Some(limit) = self.spec.max_fanout {
            let counts_ports = self.spec.stages != Stages::Count(1);
            rewritten = rewritten.then(self.bounded(&rewritten.netlist, Fanout { limit, counts_ports }));
        }
        let Rewritten { netlist, origins } = rewritten;
        if netlist != draft {
            check::prove_same(&draft, &netlist)?;
        }
        Ok(Circuit::new(self.spec.clone(), netlist, Carries { placed, origins }))
    }

    /// The sketch with the gates of `graphs` in place of its ripples, proved equal to it.
    fn draft(&self, graphs: Graphs) -> Result<(Netlist, Vec<Placed>)> {
        let sketch = &self.sketch;
        let mut builder = Builder::new(self.spec.function.inputs());
        builder.reserve(sketch.pieces.len() + 3 * graphs.iter().map(|graph| graph.nodes().len()).sum::<usize>());
        let mut images = sketch.netlist.leaves_as_they_are();
        let mut networks = vec![Network { width: 0, joins: Vec::new() }; sketch.ripples.len() + 1];
        let (mut placed, mut graphs) = (Vec::new(), graphs.into_iter());
        for &piece in &sketch.pieces {
            let (chain, graph) = match piece {
                Piece::Gate(net, gate) => {
                    images[net.index()] = builder.push(gate.map(|input| images[input.index()]));
                    continue;
                }
                Piece::Chain(chain) => (&sketch.chains[chain], graphs.next().ok_or(check::Finding::WrongSpan)?),
            };
            let image = |pair: &Pair| Pair {
                generate: images[pair.generate.index()],
                propagate: images[pair.propagate.index()],
            };
            let (inputs, mut node_nets): (Vec<Pair>, _) = (chain.inputs.iter().map(image).collect(), Vec::new());
            let pairs = lower(&graph, &mut builder, inputs.clone(), |net| node_nets.push(net));
            node_nets.push(builder.next_net());
            for (input, carry) in chain.carries.iter().enumerate().skip(1) {
                if let Some((carry, signal)) = carry.zip(graph.output(input)) {
                    images[carry.index()] = pairs[signal].generate;
                }
            }
            let nodes = graph.nodes().iter().zip(&pairs[graph.width()..]);
            let joins = nodes.map(|(node, &pair)| Join { high: node.high() as u32, low: node.low() as u32, pair });
            networks[chain.ripple] = Network { width: graph.width(), joins: joins.collect() };
            placed.push(Placed { graph, inputs, node_nets, first_column: chain.adder.first_column });
        }
        let draft = builder.finish_as(&self.spec.function, sketch.netlist.output_nets().map(|net| images[net.index()]));
        check::prove_carries((&sketch.netlist, &sketch.ripples), (&draft, &networks), &images)?;
        Ok((draft, placed))
    }

    /// Bounds the fan-out in whichever way is the least late, and then the smallest.
    fn bounded(&self, netlist: &Netlist, fanout: Fanout) -> Rewritten {
        let (relative, end) = (self.ending_at(0), self.last_deadline());
        let attempt = |copies: Copies, end: Ticks| {
            let bounded = limit_fanout(netlist, &self.costs, fanout, copies, &self.arrivals, &self.ending_at(end));
            let times = bounded.netlist.times(&self.costs, &self.arrivals);
            let reached = lateness(bounded.netlist.output_nets().map(|net| times[net.index()]), &relative);
            (reached, bounded)
        };
        let rank =
            |(reached, bounded): &(Ticks, Rewritten)| ((*reached).max(end.unwrap_or(0)), bounded.netlist.gates().len());
        let mut best = attempt(Copies::Never, 0);
        // The named algorithms get repeaters alone, as in the paper; and under `levels`, a copy is a node more.
        if self.spec.algorithm == Algorithm::Auto && self.spec.model != Model::Levels {
            best = std::cmp::min_by_key(best, attempt(Copies::WhereFree, 0), rank);
            loop {
                let copied = attempt(Copies::WhereLate, best.0 - self.costs.unit);
                if rank(&copied) >= rank(&best) {
                    break;
                }
                best = copied;
            }
        }
        best.1
    }
}
