//! The prefix structure of a mapped netlist.

use adder_check::{Column, Signal};
use adder_gen::{Diagram, Point};
use adder_ir::Net;

use super::export::Mapping;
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
        let input =
            |column| Point { top: column, bottom: column, time: f64::INFINITY, sources: Vec::new(), critical: false };
        let mut points: Vec<Point> = (0..columns.len()).map(input).collect();
        let mut spans = std::collections::BTreeMap::new();
        // The points that reach each gate with no other between.
        let mut reaching = netlist.nets.map(|_| Vec::<usize>::new());
        for (net, literal) in netlist.nets.ids().filter_map(|net| Some((net, self.literals[net]?))) {
            let inputs = netlist.nets[net].driver.iter().flat_map(|&driver| &netlist.instances()[driver].inputs);
            let mut sources: Vec<usize> = inputs.flat_map(|&source| reaching[source].iter().copied()).collect();
            sources.sort_unstable();
            sources.dedup();
            let column =
                columns.iter().position(|literals| literals.iter().any(|own| own.signal() == literal.signal()));
            let point = match (column, meanings.of(literal)) {
                (Some(column), _) => Some(column),
                (_, Signal::Generate(top, bottom) | Signal::Ling(top, bottom))
                    if (base..base + columns.len()).contains(&top.into()) =>
                {
                    Some(*spans.entry((top, bottom)).or_insert_with(|| {
                        points.push(Point {
                            top: usize::from(top) - base,
                            bottom: usize::from(bottom) - base,
                            ..input(0)
                        });
                        points.len() - 1
                    }))
                }
                (_, Signal::Propagate(..) | Signal::LingPropagate(..)) => continue,
                _ => None,
            };
            if let Some(point) = point {
                if point >= columns.len() {
                    // A first-level cell may read the operands with no generate between.
                    let (top, bottom) = (points[point].top, points[point].bottom);
                    sources.extend(sources.is_empty().then_some([top, bottom]).into_iter().flatten());
                    points[point].sources.extend(sources.iter().filter(|&&source| source < point));
                    points[point].sources.sort_unstable();
                    points[point].sources.dedup();
                }
                points[point].time = points[point].time.min(rounded(times.net(net).latest()));
                points[point].critical |= path.iter().any(|step| step.0 == net);
                sources = vec![point];
            }
            reaching[net] = sources;
        }
        // Each point has the time of its first cell. Where a cell skips a source, that source is put no later.
        for point in (0..points.len()).rev() {
            for source in points[point].sources.clone() {
                points[source].time = points[source].time.min(points[point].time);
            }
        }
        let first =
            points.iter().map(|point| point.time).filter(|time| time.is_finite()).reduce(f64::min).unwrap_or(0.0);
        points.iter_mut().filter(|point| point.time.is_infinite()).for_each(|point| point.time = first);
        Diagram { first_bit, columns: columns.len(), points }
    }
}
