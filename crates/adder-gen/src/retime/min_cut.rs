//! The cheapest way to *set* some vertices, where one may imply another: a minimum cut, by Goldberg and Tarjan's
//! push-relabel method. Its loops have no iterators, for the sake of unoptimised builds.

use std::collections::VecDeque;

/// The capacity of an edge that may not be cut.
const UNCUTTABLE: i64 = i64::MAX / 4;
/// The vertex that is never set, and the one that always is.
pub(super) const SOURCE: usize = 0;
pub(super) const SINK: usize = 1;
const NONE: usize = usize::MAX;

/// Which of several equal cuts to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nearest {
    Source,
    Sink,
}

pub(super) struct Flow {
    vertices: usize,
    /// From, to, and the capacity.
    edges: Vec<(usize, usize, i64)>,
}

/// Each edge and its way back, by the vertex that they leave.
struct Network {
    firsts: Vec<usize>,
    edges: Vec<Edge>,
}

#[derive(Clone, Copy, Default)]
struct Edge {
    to: usize,
    back: usize,
    room: i64,
}

impl Flow {
    /// With so many vertices after the source and the sink.
    pub fn new(vertices: usize) -> Self {
        Self { vertices: 2 + vertices, edges: Vec::new() }
    }

    pub fn vertex(&mut self) -> usize {
        self.vertices(1)
    }

    /// The first of so many new ones.
    pub fn vertices(&mut self, count: usize) -> usize {
        self.vertices += count;
        self.vertices - count
    }

    /// It costs `capacity` to set `to` and not `from`.
    #[inline(always)]
    pub fn cost(&mut self, from: usize, to: usize, capacity: i64) {
        if from != to && from != SINK && to != SOURCE && capacity > 0 {
            self.edges.push((from, to, capacity));
        }
    }

    /// It costs `capacity` to set `to`, and saves that to set `from`.
    pub fn difference(&mut self, from: usize, to: usize, capacity: i64) {
        self.cost(SOURCE, to, capacity);
        self.cost(from, SINK, capacity);
    }

    #[inline(always)]
    pub fn implies(&mut self, one: usize, other: usize) {
        self.cost(other, one, UNCUTTABLE);
    }

    pub fn join(&mut self, one: usize, other: usize) {
        self.implies(one, other);
        self.implies(other, one);
    }

    /// Whether each vertex is not set, which is to lie on the source's side.
    pub fn cut(mut self, nearest: Nearest) -> Vec<bool> {
        let (is_turned, count) = (nearest == Nearest::Source, self.vertices);
        let (source, sink) = if is_turned { (SINK, SOURCE) } else { (SOURCE, SINK) };
        if is_turned {
            self.edges.iter_mut().for_each(|(from, to, _)| std::mem::swap(from, to));
        }
        // Most vertices have no choice, and the flow need not find its way through those.
        let forced =
            Network::new(count, &Vec::from_iter(self.edges.iter().copied().filter(|edge| edge.2 == UNCUTTABLE)));
        let (with_source, with_sink) = (forced.distances([source], false), forced.distances([sink], true));
        let mut excess = vec![0; count];
        self.edges.retain(|&(from, to, capacity)| {
            let [leaves, enters] = [with_source[from] != NONE, with_sink[to] != NONE];
            let matters = with_sink[from] == NONE && with_source[to] == NONE;
            match (leaves, enters) {
                (true, false) if matters => excess[to] += capacity,
                (false, true) if matters => excess[from] -= capacity,
                _ => {}
            }
            matters && !leaves && !enters
        });
        let heights = Network::new(count, &self.edges).drain(&mut excess);
        (0..count).map(|vertex| (heights[vertex] == NONE && with_sink[vertex] == NONE) != is_turned).collect()
    }
}

impl Network {
    fn new(vertices: usize, all: &[(usize, usize, i64)]) -> Self {
        let (mut firsts, mut edges) = (vec![0; vertices + 1], vec![Edge::default(); 2 * all.len()]);
        let (places, slots, mut total) = (firsts.as_mut_slice(), edges.as_mut_slice(), 0);
        for &(from, to, _) in all {
            (places[from], places[to]) = (places[from] + 1, places[to] + 1);
        }
        for place in places.iter_mut() {
            (total, *place) = (total + *place, total + *place);
        }
        for &(from, to, room) in all {
            (places[from], places[to]) = (places[from] - 1, places[to] - 1);
            slots[places[from]] = Edge { to, back: places[to], room };
            slots[places[to]] = Edge { to: from, back: places[from], room: 0 };
        }
        Self { firsts, edges }
    }

    /// Over the edges with room: from the nearest of `ends`, or `backwards` to it.
    fn distances(&self, ends: impl IntoIterator<Item = usize>, backwards: bool) -> Vec<usize> {
        let (mut all, mut queue, mut next) = (vec![NONE; self.firsts.len() - 1], Vec::from_iter(ends), 0);
        let (levels, edges, firsts) = (all.as_mut_slice(), self.edges.as_slice(), self.firsts.as_slice());
        queue.iter().for_each(|&end| levels[end] = 0);
        while let Some(&vertex) = queue.get(next) {
            let mut edge = firsts[vertex];
            while edge < firsts[vertex + 1] {
                let Edge { to, back, room } = edges[edge];
                if levels[to] == NONE && (if backwards { edges[back].room } else { room }) > 0 {
                    levels[to] = levels[vertex] + 1;
                    queue.push(to);
                }
                edge += 1;
            }
            next += 1;
        }
        all
    }

    /// Moves all the excess that it can to the vertices with a negative one. Gives the distance of each from what is left of those.
    fn drain(&mut self, excess: &mut [i64]) -> Vec<usize> {
        loop {
            let mut all = self.distances((0..excess.len()).filter(|&vertex| excess[vertex] < 0), true);
            let mut active =
                VecDeque::from_iter((0..excess.len()).filter(|&vertex| excess[vertex] > 0 && all[vertex] != NONE));
            if active.is_empty() {
                return all;
            }
            // The heights are found anew once the pushes have taken about as long as that does.
            let (heights, edges, firsts) = (all.as_mut_slice(), self.edges.as_mut_slice(), self.firsts.as_slice());
            let mut work = 0;
            while work <= edges.len()
                && let Some(vertex) = active.pop_front()
            {
                let (mut edge, mut lowest) = (firsts[vertex], NONE);
                work += 1 + firsts[vertex + 1] - edge;
                while edge < firsts[vertex + 1] && excess[vertex] > 0 {
                    let Edge { to, back, room } = edges[edge];
                    if room > 0 && heights[to] < heights[vertex] {
                        let amount = if room < excess[vertex] { room } else { excess[vertex] };
                        if excess[to] <= 0 && excess[to] + amount > 0 {
                            active.push_back(to);
                        }
                        (edges[edge].room, edges[back].room) = (room - amount, edges[back].room + amount);
                        (excess[vertex], excess[to]) = (excess[vertex] - amount, excess[to] + amount);
                    } else if room > 0 && heights[to] < lowest {
                        lowest = heights[to];
                    }
                    edge += 1;
                }
                if excess[vertex] > 0 {
                    heights[vertex] = lowest.saturating_add(1);
                    active.extend((lowest != NONE).then_some(vertex));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use adder_base::Random;

    use super::*;

    #[test]
    fn a_cut_is_the_cheapest_and_the_nearest_to_its_end() {
        const VERTICES: usize = 9;
        for seed in 0..300 {
            let mut random = Random::new(seed);
            let mut edge = |_| {
                let (from, to) = (random.below(VERTICES), random.below(VERTICES));
                (from, to, if from > SINK && random.below(4) == 0 { UNCUTTABLE } else { random.below(5) as i64 })
            };
            let edges = Vec::from_iter((0..20).map(&mut edge));
            let cost = |set: usize| {
                let cut = edges.iter().filter(|(from, to, _)| set >> from & 1 == 0 && set >> to & 1 == 1);
                cut.map(|edge| i128::from(edge.2)).sum::<i128>()
            };
            let sets = (0..1 << (VERTICES - 2)).map(|inner: usize| inner << 2 | 1 << SINK);
            for (nearest, sign) in [(Nearest::Source, -1), (Nearest::Sink, 1)] {
                let mut flow = Flow::new(VERTICES - 2);
                edges.iter().for_each(|&(from, to, capacity)| flow.cost(from, to, capacity));
                let found =
                    flow.cut(nearest).into_iter().rev().fold(0, |set, is_clear| 2 * set + usize::from(!is_clear));
                assert_eq!(
                    Some(found),
                    sets.clone().min_by_key(|&set| (cost(set), sign * set.count_ones() as i32)),
                    "{seed}"
                );
            }
        }
    }
}
