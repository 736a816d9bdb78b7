//! A minimum cut of a directed graph, by Dinic's maximum flow.

/// The capacity of an edge that may not be cut.
pub(super) const UNCUTTABLE: u32 = u32::MAX / 2;
pub(super) const SOURCE: usize = 0;
pub(super) const SINK: usize = 1;
const NONE: usize = usize::MAX;

/// Edges come in pairs: `edge ^ 1` is the way back.
struct Edge {
    to: usize,
    room: u32,
    next: usize,
}

pub(super) struct Flow {
    first_edges: Vec<usize>,
    edges: Vec<Edge>,
}

/// Which of several equal cuts to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nearest {
    Source,
    Sink,
}

impl Flow {
    pub fn new() -> Self {
        Self { first_edges: vec![NONE; 2], edges: Vec::new() }
    }

    pub fn vertex(&mut self) -> usize {
        self.first_edges.push(NONE);
        self.first_edges.len() - 1
    }

    pub fn edge(&mut self, from: usize, to: usize, capacity: u32) {
        if from != to && from != SINK && to != SOURCE {
            for (from, to, room) in [(from, to, capacity), (to, from, 0)] {
                let next = std::mem::replace(&mut self.first_edges[from], self.edges.len());
                self.edges.push(Edge { to, room, next });
            }
        }
    }

    /// Whether each vertex is on the source's side of a cut of least capacity.
    pub fn cut(mut self, nearest: Nearest) -> Vec<bool> {
        loop {
            let levels = self.distances(SOURCE);
            match nearest {
                _ if levels[SINK] != NONE => self.saturate(&levels),
                Nearest::Source => return levels.into_iter().map(|level| level != NONE).collect(),
                Nearest::Sink => return self.distances(SINK).into_iter().map(|level| level == NONE).collect(),
            }
        }
    }

    /// Over the edges with room: from the source, or to the sink.
    fn distances(&self, end: usize) -> Vec<usize> {
        let (mut all, mut queue, mut next) = (vec![NONE; self.first_edges.len()], vec![end], 0);
        let (levels, edges, backwards) = (all.as_mut_slice(), self.edges.as_slice(), usize::from(end == SINK));
        levels[end] = 0;
        while let Some(&vertex) = queue.get(next) {
            let mut edge = self.first_edges[vertex];
            while edge != NONE {
                if edges[edge ^ backwards].room > 0 && levels[edges[edge].to] == NONE {
                    levels[edges[edge].to] = levels[vertex] + 1;
                    queue.push(edges[edge].to);
                }
                edge = edges[edge].next;
            }
            next += 1;
        }
        all
    }

    /// Fills every shortest path, one unit at a time: the cuttable edges have no more room.
    fn saturate(&mut self, levels: &[usize]) {
        let (mut untried, mut path) = (self.first_edges.clone(), Vec::<usize>::new());
        let (untried, edges) = (untried.as_mut_slice(), self.edges.as_mut_slice());
        let mut vertex = SOURCE;
        loop {
            let edge = untried[vertex];
            if vertex == SINK {
                for edge in path.drain(..) {
                    edges[edge].room -= 1;
                    edges[edge ^ 1].room += 1;
                }
                vertex = SOURCE;
            } else if edge == NONE {
                let Some(back) = path.pop() else { return };
                vertex = edges[back ^ 1].to;
                untried[vertex] = edges[back].next;
            } else if edges[edge].room > 0 && levels[edges[edge].to] == levels[vertex] + 1 {
                path.push(edge);
                vertex = edges[edge].to;
            } else {
                untried[vertex] = edges[edge].next;
            }
        }
    }
}
