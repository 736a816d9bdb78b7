//! The cheapest way to *set* some vertices, where one may imply another: a minimum cut, by Dinic's maximum flow.

/// The capacity of an edge that may not be cut.
const UNCUTTABLE: u32 = u32::MAX / 2;
/// The vertex that is never set, and the one that always is.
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
    /// With so many vertices after the source and the sink.
    pub fn new(vertices: usize) -> Self {
        Self { first_edges: vec![NONE; 2 + vertices], edges: Vec::new() }
    }

    pub fn vertex(&mut self) -> usize {
        self.first_edges.push(NONE);
        self.first_edges.len() - 1
    }

    /// It costs `capacity` to set `to` and not `from`.
    pub fn cost(&mut self, from: usize, to: usize, capacity: u32) {
        if from != to && from != SINK && to != SOURCE {
            for (from, to, room) in [(from, to, capacity), (to, from, 0)] {
                let next = std::mem::replace(&mut self.first_edges[from], self.edges.len());
                self.edges.push(Edge { to, room, next });
            }
        }
    }

    /// It costs `capacity` to set `to`, and saves that to set `from`.
    pub fn difference(&mut self, from: usize, to: usize, capacity: u32) {
        self.cost(SOURCE, to, capacity);
        self.cost(from, SINK, capacity);
    }

    pub fn implies(&mut self, one: usize, other: usize) {
        self.cost(other, one, UNCUTTABLE);
    }

    pub fn join(&mut self, one: usize, other: usize) {
        self.implies(one, other);
        self.implies(other, one);
    }

    /// A vertex that is set if any of these is.
    pub fn any(&mut self, vertices: &[usize]) -> usize {
        let any = if let [only] = *vertices { only } else { self.vertex() };
        vertices.iter().for_each(|&own| self.implies(own, any));
        any
    }

    /// One that is set only if all of them are.
    pub fn all(&mut self, vertices: &[usize]) -> usize {
        let all = if let [only] = *vertices { only } else { self.vertex() };
        vertices.iter().for_each(|&own| self.implies(all, own));
        all
    }

    /// Whether each vertex is not set, which is to lie on the source's side.
    pub fn cut(self, nearest: Nearest) -> Vec<bool> {
        // Most vertices have no choice, and the flow need not find its way through those.
        let [with_source, with_sink] = [SOURCE, SINK].map(|end| self.distances(end, UNCUTTABLE - 1));
        let image = |vertex: usize| match (with_source[vertex], with_sink[vertex]) {
            (NONE, NONE) => vertex,
            (NONE, _) => SINK,
            _ => SOURCE,
        };
        let mut rest = Flow::new(self.first_edges.len() - 2);
        for pair in self.edges.chunks(2).filter(|pair| (image(pair[1].to), image(pair[0].to)) != (SOURCE, SINK)) {
            rest.cost(image(pair[1].to), image(pair[0].to), pair[0].room);
        }
        let sides = rest.least_cut(nearest);
        (0..sides.len()).map(|vertex| sides[image(vertex)]).collect()
    }

    fn least_cut(mut self, nearest: Nearest) -> Vec<bool> {
        loop {
            let levels = self.distances(SOURCE, 0);
            match nearest {
                _ if levels[SINK] != NONE => self.saturate(&levels),
                Nearest::Source => return levels.into_iter().map(|level| level != NONE).collect(),
                Nearest::Sink => return self.distances(SINK, 0).into_iter().map(|level| level == NONE).collect(),
            }
        }
    }

    /// Over the edges with more than `room`: from the source, or to the sink.
    fn distances(&self, end: usize, room: u32) -> Vec<usize> {
        let (mut all, mut queue, mut next) = (vec![NONE; self.first_edges.len()], vec![end], 0);
        let (levels, edges, backwards) = (all.as_mut_slice(), self.edges.as_slice(), usize::from(end == SINK));
        levels[end] = 0;
        while let Some(&vertex) = queue.get(next) {
            let mut edge = self.first_edges[vertex];
            while edge != NONE {
                if edges[edge ^ backwards].room > room && levels[edges[edge].to] == NONE {
                    levels[edges[edge].to] = levels[vertex] + 1;
                    queue.push(edges[edge].to);
                }
                edge = edges[edge].next;
            }
            next += 1;
        }
        all
    }

    /// Fills every shortest path.
    fn saturate(&mut self, levels: &[usize]) {
        let (mut untried, mut path) = (self.first_edges.clone(), Vec::<usize>::new());
        let (untried, edges) = (untried.as_mut_slice(), self.edges.as_mut_slice());
        let mut vertex = SOURCE;
        loop {
            let edge = untried[vertex];
            if vertex == SINK {
                let most = path.iter().map(|&edge| edges[edge].room).min().unwrap_or(0);
                for edge in path.drain(..) {
                    edges[edge].room -= most;
                    edges[edge ^ 1].room += most;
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
