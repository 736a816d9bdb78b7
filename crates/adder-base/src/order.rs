//! Puts the nodes of a graph after what they read, with no recursion.

/// Each cycle is copied, and may be as long as the graph.
const MAX_CYCLES: usize = 256;

/// The nodes of a graph, sources first.
pub struct Order {
    /// The roots and all that they read. Each comes after its sources, but on a cycle.
    pub nodes: Vec<usize>,
    /// Some of the cycles, if there is any.
    pub cycles: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
enum Mark {
    New,
    /// With its depth.
    Open(usize),
    Done,
}

impl Order {
    /// Of the nodes below `count`.
    pub fn of<Sources: IntoIterator<Item = usize>>(
        count: usize,
        roots: impl IntoIterator<Item = usize>,
        sources: impl Fn(usize) -> Sources,
    ) -> Self {
        let (mut order, mut marks) = (Self { nodes: Vec::new(), cycles: Vec::new() }, vec![Mark::New; count]);
        let (mut roots, mut path) = (roots.into_iter(), Vec::<(usize, Sources::IntoIter)>::new());
        loop {
            let Some(next) = path.last_mut().map_or_else(|| roots.next(), |(_, rest)| rest.next()) else {
                let Some((node, _)) = path.pop() else { return order };
                marks[node] = Mark::Done;
                order.nodes.push(node);
                continue;
            };
            match marks[next] {
                Mark::New => {
                    marks[next] = Mark::Open(path.len());
                    path.push((next, sources(next).into_iter()));
                }
                Mark::Open(depth) if order.cycles.len() < MAX_CYCLES => {
                    order.cycles.push(path[depth..].iter().map(|(node, _)| *node).collect());
                }
                Mark::Open(_) | Mark::Done => {}
            }
        }
    }
}
