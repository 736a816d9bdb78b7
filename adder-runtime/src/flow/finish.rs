//! From a prefix graph to a circuit: gates, proof, and fan-out.

use super::Plan;
use crate::base::error::{Error, Result};
use crate::carry::Algorithm;
use crate::check;
use crate::datapath::Draft;
use crate::flow::circuit::{Carries, Circuit};
use crate::netlist::Netlist;
use crate::passes::{Copies, Rewritten, limit_fanout};
use crate::prefix::PrefixGraph;
use crate::timing::{Model, Ticks};

impl Plan<'_> {
    pub(super) fn finish(&self, graph: PrefixGraph) -> Result<Circuit> {
        let Draft { netlist: draft, node_nets } = self.adder.finish(&graph);
        check::prove(&draft, self.adder.witness()).map_err(Error::defect)?;
        let mut rewritten = draft.swept();
        if let Some(limit) = self.spec.max_fanout {
            let mut bounded = self.bounded(rewritten.as_ref().map_or(&draft, |swept| &swept.netlist), limit);
            if let Some(swept) = &rewritten {
                for origin in &mut bounded.origins {
                    *origin =
                        origin.index().checked_sub(draft.first_gate()).map_or(*origin, |gate| swept.origins[gate]);
                }
            }
            rewritten = Some(bounded);
        }
        let (netlist, origins) = match rewritten {
            Some(Rewritten { netlist, origins }) => {
                check::prove_same(&draft, &netlist).map_err(Error::defect)?;
                (netlist, Some(origins))
            }
            None => (draft, None),
        };
        let carries = Carries {
            graph,
            node_nets,
            origins,
            inputs: self.adder.input_nets(),
            first_column: self.adder.first_column(),
        };
        Ok(Circuit::new(self.spec.clone(), netlist, &self.arrivals, carries))
    }

    /// Bounds the fan-out in whichever way is the least late, and then the smallest.
    fn bounded(&self, netlist: &Netlist, limit: usize) -> Rewritten {
        let relative = self.relative_deadlines();
        let end = self.deadlines.as_ref().and_then(|deadlines| deadlines.iter().copied().max());
        let attempt = |copies: Copies, end: Ticks| {
            let required: Vec<Ticks> = relative.iter().map(|time| time + end).collect();
            let bounded = limit_fanout(netlist, &self.costs, limit, copies, &self.arrivals, &required);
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

pub(super) fn lateness(times: impl Iterator<Item = Ticks>, deadlines: &[Ticks]) -> Ticks {
    times.zip(deadlines).map(|(time, deadline)| time - deadline).max().unwrap_or(0)
}
