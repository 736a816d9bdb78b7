//! The prefix structure of a mapped netlist.

use std::collections::{BTreeMap, BTreeSet};

use adder_check::{Column, Signal};
use adder_gen::{Diagram, Point};
use adder_ir::Net;

use super::mapping::Mapping;
use crate::timing::{CellTimes, rounded};

impl Mapping<'_> {
    /// Of the widest chain: a point for each span that some cell generates. The other cells count
    /// towards the next such point.
    pub fn diagram(&self, times: &CellTimes, path: &[(Net, f64)]) -> Diagram {
        let (netlist, meanings, sketch) = (&self.graph, &self.meanings, &self.origin.sketch);
        let width = |chain: usize| sketch.chains[chain].inputs.len();
        let widest = (0..sketch.chains.len()).max_by_key(|&chain| width(chain)).unwrap_or(0);
        let (base, first_bit) = ((0..widest).map(width).sum::<usize>(), sketch.chains[widest].adder.first_column);
        let parts = |column: &Column| [column.generate, column.half, column.either].map(|part| meanings.filled(part));
        let columns: Vec<_> = meanings.columns[base..][..width(widest)].iter().map(parts).collect();
        let point = |top, bottom| Point { top, bottom, time: f64::INFINITY, sources: Vec::new(), critical: false };
        let mut points: Vec<Point> = (0..columns.len()).map(|column| point(column, column)).collect();
        // The points that reach each net with no other between.
        let (mut reaching, mut spans) = (netlist.nets.map(|_| BTreeSet::<usize>::new()), BTreeMap::new());
        for (net, literal) in netlist.nets.ids().filter_map(|net| Some((net, self.literals[net]?))) {
            let sources = BTreeSet::from_iter(netlist.pins_behind(net).flat_map(|(_, own)| reaching[own].clone()));
            let column = columns.iter().position(|parts| parts.iter().any(|own| own.signal() == literal.signal()));
            let index = match (column, meanings.of(literal)) {
                (Some(column), _) => column,
                (_, Signal::Generate(top, bottom) | Signal::Ling(top, bottom))
                    if (base..base + columns.len()).contains(&top.into()) =>
                {
                    let (top, bottom) = (usize::from(top) - base, usize::from(bottom) - base);
                    let index = *spans.entry((top, bottom)).or_insert(points.len());
                    points.extend((index == points.len()).then(|| point(top, bottom)));
                    // A first-level cell may read the operands with no generate between.
                    let mut sources = if sources.is_empty() { [top, bottom].into() } else { sources };
                    sources.extend(&points[index].sources);
                    points[index].sources = sources.range(..index).copied().collect();
                    index
                }
                (_, Signal::Propagate(..) | Signal::LingPropagate(..)) => continue,
                _ => {
                    reaching[net] = sources;
                    continue;
                }
            };
            points[index].time = points[index].time.min(rounded(times.net(net).latest()));
            points[index].critical |= path.iter().any(|step| step.0 == net);
            reaching[net] = [index].into();
        }
        // Each point has the time of its first cell. Where a cell skips a source, that source is put no later.
        for point in (0..points.len()).rev() {
            for source in points[point].sources.clone() {
                points[source].time = points[source].time.min(points[point].time);
            }
        }
        let first = points.iter().map(|point| point.time).filter(|time| time.is_finite()).reduce(f64::min);
        points.iter_mut().filter(|point| point.time.is_infinite()).for_each(|point| point.time = first.unwrap_or(0.0));
        Diagram { first_bit, columns: columns.len(), points }
    }
}
