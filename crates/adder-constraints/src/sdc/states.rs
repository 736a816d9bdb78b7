//! Follows a path through the exceptions, and picks the one that holds at its end, as OpenSTA does.

use std::collections::BTreeMap;

use adder_base::Fault;

use super::clocks::Edge;
use super::exceptions::{Exception, Points, Rule};
use super::inside::Node;
use crate::tcl::Context;

/// What an exception names a start or an end by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum By {
    Nothing,
    Pin,
    Cell,
    Clock,
}

/// An exception that a path has begun to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    exception: usize,
    /// Of its `-through`s.
    passed: usize,
    from: By,
}

/// Sorted.
pub type States = Vec<State>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    From(Node),
    FromClock(usize),
    Through(Node),
    To(Node),
    ToClock(usize),
}

#[derive(Default)]
pub struct Exceptions {
    all: Vec<(Exception, Rule)>,
    naming: BTreeMap<Key, Vec<usize>>,
}

impl Points {
    /// `edge` is that of the signal at `nodes`.
    fn name(&self, nodes: &[Node], edge: usize, clock: Option<Edge>) -> Option<By> {
        let node = nodes.iter().find(|node| self.edges[edge] && self.nodes.contains(node));
        let by_clock = clock.filter(|own| self.edges[usize::from(own.falls)] && self.clocks.contains(&own.clock));
        node.map(|node| if matches!(node, Node::Cell(_)) { By::Cell } else { By::Pin }).or(by_clock.map(|_| By::Clock))
    }
}

/// The stronger kind wins, and then the one that names more.
fn priority((exception, rule): &(Exception, Rule)) -> (u8, [bool; 6]) {
    let [from, to] = [&exception.from, &exception.to]
        .map(|own| own.as_ref().map_or([false; 2], |points| [points.has_pins, !points.clocks.is_empty()]));
    let kind = match rule {
        Rule::Cycles(..) => 0,
        Rule::MaxDelay(..) => 1,
        Rule::False => 2,
    };
    (kind, [from[0], to[0], !exception.through.is_empty(), from[1], to[1], kind == 0 && exception.is_for_setup])
}

impl Exceptions {
    pub(super) fn new(exceptions: &[Exception], context: &Context) -> Result<Self, Fault> {
        let mut this = Self::default();
        for (index, exception) in exceptions.iter().enumerate() {
            this.all.push((exception.clone(), *exception.rule.get(context)?));
            let (from, through, to) = (exception.from.iter(), exception.through.iter(), exception.to.iter());
            let nodes =
                |points: &Points, key: fn(Node) -> Key| points.nodes.iter().map(|&own| key(own)).collect::<Vec<_>>();
            let clocks = |points: &Points, key: fn(usize) -> Key| points.clocks.iter().map(|&own| key(own)).collect();
            let keys = from
                .flat_map(|own| [nodes(own, Key::From), clocks(own, Key::FromClock)])
                .chain(through.map(|own| nodes(own, Key::Through)))
                .chain(to.flat_map(|own| [nodes(own, Key::To), clocks(own, Key::ToClock)]));
            keys.flatten().for_each(|key| this.naming.entry(key).or_default().push(index));
        }
        Ok(this)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    fn with(&self, keys: impl Iterator<Item = Key>) -> Vec<usize> {
        let mut found: Vec<usize> = keys.filter_map(|key| self.naming.get(&key)).flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Those that tell this end from others.
    pub fn at_end(&self, nodes: &[Node]) -> Vec<usize> {
        self.with(nodes.iter().flat_map(|&node| [Key::To(node), Key::Through(node)]))
    }

    /// For a path that starts with this `edge` at `nodes`: a port, or a pin and its cell.
    pub fn start(&self, nodes: &[Node], edge: usize, clock: Option<Edge>) -> States {
        let keys = nodes.iter().map(|&node| Key::From(node)).chain(clock.map(|own| Key::FromClock(own.clock)));
        let state = |exception: usize| {
            let from = self.all[exception].0.from.as_ref()?.name(nodes, edge, clock)?;
            Some(State { exception, passed: 0, from })
        };
        let states = self.with(keys).into_iter().filter_map(state).collect();
        self.pass(&states, nodes, edge).unwrap_or(states)
    }

    /// `None` where that changes nothing.
    pub fn pass(&self, states: &States, nodes: &[Node], edge: usize) -> Option<States> {
        let named = Some(self.with(nodes.iter().map(|&node| Key::Through(node)))).filter(|named| !named.is_empty())?;
        let begun = named.into_iter().filter(|&exception| self.all[exception].0.from.is_none());
        let begun = begun.map(|exception| State { exception, passed: 0, from: By::Nothing });
        let advanced = |state: State| {
            let rest = self.all[state.exception].0.through[state.passed..].iter();
            let passed = state.passed + rest.take_while(|points| points.name(nodes, edge, None).is_some()).count();
            (passed > 0 || state.from != By::Nothing).then_some(State { passed, ..state })
        };
        let mut next: States = states.iter().copied().chain(begun).filter_map(advanced).collect();
        next.sort_unstable();
        next.dedup();
        Some(next)
    }

    /// For a path that ends with this `edge` at `nodes`.
    pub fn rule(&self, states: &States, nodes: &[Node], edge: usize, capture: Option<Edge>) -> Rule {
        let keys = nodes.iter().map(|&node| Key::To(node)).chain(capture.map(|own| Key::ToClock(own.clock)));
        let at_end = self.with(keys).into_iter().filter(|&exception| self.all[exception].0.from.is_none());
        let at_end = at_end.map(|exception| State { exception, passed: 0, from: By::Nothing });
        let holds = |state: State| {
            let exception = &self.all[state.exception].0;
            let to = exception.to.as_ref().map_or(Some(By::Nothing), |to| to.name(nodes, edge, capture))?;
            (state.passed == exception.through.len() && exception.edges[edge]).then_some((state, to))
        };
        let mut all: Vec<(State, By)> = states.iter().copied().chain(at_end).filter_map(holds).collect();
        let most = all.iter().map(|(state, _)| priority(&self.all[state.exception])).max();
        all.retain(|(state, _)| Some(priority(&self.all[state.exception])) == most);
        // A command replaces an earlier one on the same objects. Of what is left, the tightest holds.
        let objects = |(state, to): &(State, By)| {
            let own = &self.all[state.exception].0;
            let edges = |points: &Option<Points>| points.as_ref().map(|points| points.edges);
            (state.from, *to, edges(&own.from), edges(&own.to), own.edges, &own.through)
        };
        let stands = |own: &&(State, By)| {
            !all.iter().any(|other| other.0.exception > own.0.exception && objects(other) == objects(own))
        };
        let figure =
            |rule: &Rule| if let Rule::Cycles(figure, _) | Rule::MaxDelay(figure, _) = *rule { figure } else { 0.0 };
        let rules = all.iter().filter(stands).map(|(state, _)| self.all[state.exception].1);
        rules.min_by(|x, y| figure(x).total_cmp(&figure(y))).unwrap_or(Rule::Cycles(1.0, false))
    }
}
