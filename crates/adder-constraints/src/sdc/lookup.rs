//! Which objects a list of handles and patterns means. Every command and every query asks here.

use adder_base::quoted;

use super::constraints::Constraints;
use super::objects::{self, Kind, Node, Object, Query};
use crate::tcl::{Held, Outcome, Pattern, Style, Value, error, spend};

impl Constraints<'_> {
    pub(super) fn object(&self, kind: Kind, name: String) -> Outcome<Object> {
        let node = match (kind, self.ports.bit(&name), self.subject.inside) {
            (Kind::Port, Some((bus, bit)), _) => Some(Node::Port(bus, bit)),
            (Kind::Net, Some((bus, bit)), Some(_)) => Some(Node::PortNet(bus, bit)),
            (Kind::Cell | Kind::Pin | Kind::Net, _, Some(inside)) => inside.node(kind, &name),
            _ => None,
        };
        spend(0).map(|()| Object { kind, node, _held: Held::new(size_of::<Object>() + name.len()), name })
    }

    /// What a pattern finds among the objects of one kind.
    pub(super) fn find(&mut self, kind: Kind, query: Query) -> Outcome<Vec<String>> {
        match (kind, self.subject.library, self.subject.inside) {
            (Kind::Port, _, inside) => match self.ports.find(query)? {
                found if found.is_empty() && inside.is_none() => Ok(self.ports.meet(query.text)),
                found => Ok(found),
            },
            // The flow may have made a clock that the file does not.
            (Kind::Clock, ..) if !query.is_plain() || query.is_quiet => query.among(self.clocks.names()),
            (Kind::LibraryCell, Some(library), _) => {
                Query { text: query.text.rsplit('/').next().unwrap_or_default(), ..query }.among(&library.cells)
            }
            (Kind::Cell | Kind::Pin, _, Some(inside)) => inside.find(kind, query),
            (Kind::Net, _, Some(inside)) => {
                // The name of a bus is that of no net.
                let ports = self.ports.find(query)?.into_iter().filter(|name| !query.is_plain() || name == query.text);
                Ok(inside.find(kind, query)?.into_iter().chain(ports).collect())
            }
            _ => Ok(vec![query.text.to_string()]),
        }
    }

    /// A timer goes on without it, and so do we.
    fn warn_of_nothing(&mut self, kind: Option<Kind>, pattern: &str) {
        let hint = match kind {
            Some(Kind::Net) => "; nets inside keep no name without the attribute `keep`, so name a register's pin",
            Some(Kind::Pin) if pattern.matches('/').count() > 1 => "; OpenSTA needs -hierarchical for such a pattern",
            _ => "",
        };
        let noun = kind.map_or("port and no register".to_string(), Kind::noun);
        self.warnings.extend(self.subject.inside.map(|_| format!("{} names no {noun}{hint}", quoted(pattern))));
    }

    /// The objects of one kind that a list names, with the flags of `query`.
    pub(super) fn select(&mut self, kind: Kind, list: &Value, query: Query, is_regular: bool) -> Outcome<Vec<Object>> {
        let mut all = Vec::new();
        let mut visit = |own: Option<Kind>, text: &str| {
            let regular = is_regular.then(|| Pattern::new(&format!("^(?:{text})$"), Style::Regular, query.is_caseless));
            let regular = regular.transpose()?;
            let query = Query { text, regular: regular.as_ref(), ..query };
            let names = if own == Some(kind) { vec![text.to_string()] } else { self.find(kind, query)? };
            if names.is_empty() && !query.is_quiet {
                self.warn_of_nothing(Some(kind), text);
            }
            names.into_iter().try_for_each(|name| self.object(kind, name).map(|object| all.push(object)))
        };
        match is_regular {
            // Its backslashes are its own.
            true => list.text()?.split_whitespace().try_for_each(|pattern| visit(None, pattern))?,
            false => objects::each(list.text()?, 0, &mut visit)?,
        }
        Ok(all)
    }

    /// A bare name is of the first of `kinds` that has it.
    fn named(&mut self, kinds: &[Kind], text: &str) -> Outcome<(Kind, Vec<String>)> {
        for &kind in kinds {
            let names = self.find(kind, Query { text, is_quiet: true, ..Query::default() })?;
            if !names.is_empty() {
                return Ok((kind, names));
            }
        }
        self.warn_of_nothing(None, text);
        // A command may refuse what is meant for a bus of ours, and is no bit of it.
        Ok((Kind::Port, self.ports.bus_of(text).map(|_| text.to_string()).into_iter().collect()))
    }

    fn resolve(&mut self, list: &Value, bare_kinds: &[Kind]) -> Outcome<Vec<Object>> {
        let mut all = Vec::new();
        objects::each(list.text()?, 0, &mut |kind, name| {
            let is_port = self.subject.inside.is_none() && self.ports.bus_of(name.trim_end_matches('*')).is_some();
            let (kind, names) = match kind {
                None => self.named(bare_kinds, name)?,
                // Outside a whole design, a pin or a net of a port's name is that port.
                Some(Kind::Pin | Kind::Net) if is_port => self.named(&[Kind::Port], name)?,
                Some(kind) => (kind, vec![name.to_string()]),
            };
            names.into_iter().try_for_each(|name| self.object(kind, name).map(|object| all.push(object)))
        })?;
        Ok(all)
    }

    /// For a command that takes clocks too.
    pub(super) fn objects(&mut self, list: &Value) -> Outcome<Vec<Object>> {
        self.resolve(list, &[Kind::Clock, Kind::Port, Kind::Cell, Kind::Pin])
    }

    /// For a command to which a bare name is never a clock's.
    pub(super) fn parts(&mut self, list: &Value) -> Outcome<Vec<Object>> {
        self.resolve(list, &[Kind::Port, Kind::Cell, Kind::Pin])
    }

    pub(super) fn clocks_of(&mut self, list: &Value) -> Outcome<Vec<usize>> {
        self.objects(list).and_then(|objects| self.clocks.among(&objects))
    }

    /// The one clock of a flag such as `-clock`, by its name or by its source, whether or not the file makes it.
    pub(super) fn clock_of(&mut self, list: &Value) -> Outcome<usize> {
        if let Some(&clock) = self.clocks.by_name.get(list.text()?) {
            return Ok(clock);
        }
        let objects = self.objects(list)?;
        match (&[self.clocks.among(&objects)?, self.clocks.starting_at(&objects)?].concat()[..], &objects[..]) {
            ([clock], _) => Ok(*clock),
            ([], [object]) => self.clocks.index(&object.name),
            ([], []) => self.clocks.index(list.text()?),
            _ => error("-clock takes one clock"),
        }
    }
}
