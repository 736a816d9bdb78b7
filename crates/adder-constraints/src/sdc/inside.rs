//! What a file can name inside a whole design: its registers and other fixed cells, and their pins.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::glob;

use super::objects::{Kind, Node, Query};
use crate::tcl::{Outcome, spend};

/// Stands for every cell, pin and net of the logic, whose names are not known before it is built.
const LOGIC: &str = "<logic>";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PinRole {
    Clock,
    /// With a setup time.
    Data,
    /// A set or a reset.
    Async,
    Input,
    Output,
}

pub struct InnerCell {
    pub name: String,
    /// The library's name for it, unless the search picks that.
    pub kind: Option<String>,
    pub is_latch: bool,
    pub pins: Vec<(String, PinRole)>,
}

#[derive(Default)]
pub struct Inside {
    /// Sorted by name.
    pub cells: Vec<InnerCell>,
    /// The nets that keep their names, each with the pin that drives it.
    pub nets: BTreeMap<String, Node>,
    /// The names that the pins of the logic may have.
    pub logic_pins: BTreeSet<String>,
    /// For a pin that a clock may reach, the nearest ports and pins before it.
    pub before: BTreeMap<Node, Vec<Node>>,
}

impl InnerCell {
    pub fn is_register(&self) -> bool {
        self.pins.iter().any(|(_, role)| *role == PinRole::Clock)
    }

    pub(super) fn pin_names(&self) -> impl Iterator<Item = String> {
        self.pins.iter().map(|(pin, _)| format!("{}/{pin}", self.name))
    }
}

/// The logic's names are a letter and a number, so any number in a pattern may be one of them.
fn may_be_logic(pattern: &str, letter: char) -> bool {
    let rest = pattern.strip_prefix([letter, '*', '?']);
    rest.is_some_and(|rest| {
        rest.chars().all(|c| c.is_ascii_digit() || "*?".contains(c)) && pattern.len() > 1 || pattern == "*"
    })
}

impl Inside {
    fn cell(&self, name: &str) -> Option<usize> {
        self.cells.binary_search_by(|cell| cell.name.as_str().cmp(name)).ok()
    }

    /// The object of a handle.
    pub(super) fn node(&self, kind: Kind, name: &str) -> Option<Node> {
        match kind {
            _ if name == LOGIC => Some(Node::Logic),
            Kind::Cell => self.cell(name).map(Node::Cell),
            Kind::Net => self.nets.get(name).copied(),
            _ => {
                let (cell, pin) = name.rsplit_once('/')?;
                let cell = self.cell(cell)?;
                Some(Node::Pin(cell, self.cells[cell].pins.iter().position(|own| own.0 == pin)?))
            }
        }
    }

    pub(super) fn role(&self, node: Node) -> Option<PinRole> {
        if let Node::Pin(cell, pin) = node { Some(self.cells[cell].pins[pin].1) } else { None }
    }

    /// What OpenSTA 2.0 finds for a pattern in a flat netlist.
    pub(super) fn find(&self, kind: Kind, query: Query) -> Outcome<Vec<String>> {
        let Query { text: pattern, is_hierarchical, .. } = query;
        let names = || -> Vec<String> {
            match kind {
                Kind::Cell => self.cells.iter().map(|cell| cell.name.clone()).collect(),
                Kind::Net => self.nets.keys().cloned().collect(),
                _ => self.cells.iter().flat_map(InnerCell::pin_names).collect(),
            }
        };
        if query.regular.is_some() {
            return query.among(names());
        }
        if self.node(kind, pattern).is_some() {
            return Ok(vec![pattern.to_string()]);
        }
        spend(self.cells.len() * (pattern.len() + 64))?;
        let (cells, pins) = pattern.rsplit_once('/').unwrap_or((pattern, "*"));
        let is_match = |name: &String| match kind {
            // To it a bracket in such a name is two characters.
            Kind::Cell | Kind::Net => glob::matches(&pattern.replace('[', "[["), &name.replace('[', "[[")),
            _ if is_hierarchical || pattern == "*" => glob::matches(pattern, name),
            // It looks for a module of that name, before each slash but the last.
            _ => {
                let (cell, pin) = name.rsplit_once('/').unwrap_or_default();
                pattern.matches('/').count() == 1 && glob::matches(cells, cell) && glob::matches(pins, pin)
            }
        };
        let has_logic = match kind {
            Kind::Cell => may_be_logic(pattern, 'u'),
            Kind::Net => may_be_logic(pattern, 'n'),
            _ if is_hierarchical && !pattern.contains('/') => {
                self.logic_pins.iter().any(|pin| glob::matches(pattern, &format!("u0/{pin}")))
            }
            _ => may_be_logic(cells, 'u') && self.logic_pins.iter().any(|pin| glob::matches(pins, pin)),
        };
        Ok(names().into_iter().filter(is_match).chain(has_logic.then(|| LOGIC.to_string())).collect())
    }

    /// The nearest of `node` and the ports and pins before it that are `wanted`.
    pub fn nearest(&self, node: Node, is_wanted: impl Fn(Node) -> bool) -> Vec<Node> {
        let (mut open, mut seen, mut found) = (vec![node], BTreeSet::new(), Vec::new());
        while let Some(node) = open.pop() {
            match (seen.insert(node), is_wanted(node)) {
                (true, true) => found.push(node),
                (true, false) => open.extend(self.before.get(&node).into_iter().flatten()),
                _ => {}
            }
        }
        found
    }
}
