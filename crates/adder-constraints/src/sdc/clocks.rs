//! The clocks that a file makes or names.

use std::collections::{BTreeMap, BTreeSet};

use adder_base::{MAX_NAME, quoted};

use super::inside::Inside;
use super::objects::{Kind, Node, Object};
use super::settings::Stated;
use super::waveforms::Waveform;
use crate::tcl::{Outcome, Place, Stop, spend};

/// Each lookup by a pattern goes through all.
const MAX_CLOCKS: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Clock {
    pub name: String,
    /// By name; and those that are ours.
    pub sources: Vec<String>,
    pub nodes: Vec<Node>,
    /// `None` for a clock that the file uses and does not make.
    pub waveform: Option<Stated<Waveform>>,
    /// Of a generated one.
    pub master: Option<usize>,
    /// The ports and pins by which that was found, unless it was named.
    pub master_pins: Vec<Node>,
    /// Whether a timer has dropped it, since its pattern names nothing.
    pub lacks_source: bool,
    /// The command that has it take the time that its cells and wires do.
    pub propagated: Option<Place>,
}

#[derive(Default)]
pub(super) struct Clocks {
    pub all: Vec<Clock>,
    pub by_name: BTreeMap<String, usize>,
    /// The bytes of all names and sources, and so the work of going through them once.
    pub size: usize,
}

impl Clocks {
    /// Of those that the file makes.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.all.iter().filter(|clock| clock.waveform.is_some() && !clock.name.is_empty()).map(|clock| &clock.name)
    }

    /// Whether or not the file makes it.
    pub fn index(&mut self, name: &str) -> Outcome<usize> {
        if !self.by_name.contains_key(name) {
            if self.all.len() == MAX_CLOCKS || name.len() > MAX_NAME {
                return Err(Stop::Fatal(format!("there are more than {MAX_CLOCKS} clocks, or one's name is too long")));
            }
            self.size += name.len() + 1;
            self.by_name.insert(name.to_string(), self.all.len());
            self.all.push(Clock { name: name.to_string(), ..Clock::default() });
        }
        Ok(self.by_name[name])
    }

    pub fn among(&mut self, objects: &[Object]) -> Outcome<Vec<usize>> {
        objects.iter().filter(|own| own.kind == Kind::Clock).map(|own| self.index(&own.name)).collect()
    }

    /// Those that start at any of the ports and pins among `objects`.
    pub fn starting_at(&self, objects: &[Object]) -> Outcome<Vec<usize>> {
        spend(self.size)?;
        let names: BTreeSet<&String> =
            objects.iter().filter(|own| own.kind != Kind::Clock).map(|own| &own.name).collect();
        Ok((0..self.all.len()).filter(|&clock| self.all[clock].sources.iter().any(|own| names.contains(own))).collect())
    }

    /// Those that reach a port or a pin of a whole design.
    pub fn reaching(&self, inside: &Inside, node: Node) -> Vec<usize> {
        let sources = inside.nearest(node, |node| self.all.iter().any(|clock| clock.nodes.contains(&node)));
        (0..self.all.len()).filter(|&clock| self.all[clock].nodes.iter().any(|own| sources.contains(own))).collect()
    }

    /// For a script, to which it may be unknown.
    pub fn waveform(&self, clock: usize) -> Outcome<Waveform> {
        let Clock { name, waveform, .. } = &self.all[clock];
        let unmade = || Stop::Unknown(format!("the file does not make the clock {}", quoted(name)));
        waveform.as_ref().ok_or_else(unmade)?.get().map_err(|fault| Stop::Unknown(fault.message.to_string()))
    }
}
