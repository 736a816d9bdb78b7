//! The commands that find objects, filter them, and read their properties.

use std::collections::BTreeSet;

use adder_base::{glob, quoted};

use super::Timer;
use super::arguments::Arguments;
use super::inside::{Inside, Node, PinRole};
use super::objects::{self, Kind};
use super::ports::Found;
use crate::tcl::{Held, Outcome, Pattern, Stop, Style, Value, allow, error, parse, spend};

pub(super) const NAMES: &[&str] = &[
    "get_ports",
    "get_port",
    "all_inputs",
    "all_outputs",
    "get_clocks",
    "get_clock",
    "all_clocks",
    "get_pins",
    "get_pin",
    "get_nets",
    "get_net",
    "get_cells",
    "get_cell",
    "all_registers",
    "get_lib_cells",
    "get_lib_cell",
    "current_design",
    "get_designs",
    "get_name",
    "get_full_name",
    "get_object_name",
    "get_property",
    "get_attribute",
    "filter_collection",
    "remove_from_collection",
    "delete_from_list",
    "add_to_collection",
    "sizeof_collection",
    "index_collection",
];
const FLAGS: &str = "-quiet -nocase -regexp -exact -filter= -of_objects= -hierarchical -hsc= -leaf -no_clocks -unique";

/// Some hundred queries that go through all pins.
const WORK_PER_CELL: usize = 1 << 20;

type Object = (Kind, String);

fn unknown<T>(what: &str) -> Outcome<T> {
    Err(Stop::Unknown(format!("{what} is not supported for cells and pins")))
}

fn handles(objects: impl IntoIterator<Item = Object>) -> Outcome {
    Value::list(objects.into_iter().map(|(kind, name)| kind.handle(&name)))
}

impl Timer<'_> {
    /// What a pattern finds among the objects of one kind.
    fn find(&mut self, kind: Kind, pattern: &str, arguments: &Arguments) -> Outcome<Vec<String>> {
        let (is_regular, is_caseless) = (arguments.has("-regexp"), arguments.has("-nocase"));
        let regular =
            is_regular.then(|| Pattern::new(&format!("^(?:{pattern})$"), Style::Regular, is_caseless)).transpose()?;
        let among = |names: &mut dyn Iterator<Item = &str>, pattern: &str| {
            let mut found = Vec::new();
            for name in names {
                spend((pattern.len() + 1) * (name.len() + 1))?;
                let is_match =
                    regular.as_ref().map_or_else(|| Ok(glob::matches(pattern, name)), |own| own.matches(name));
                found.extend(is_match?.then(|| name.to_string()));
            }
            Ok(found)
        };
        match (kind, self.subject.library) {
            (Kind::Port, _) => {
                let found =
                    self.ports.find(pattern, if is_regular { Style::Regular } else { Style::Glob }, is_caseless)?;
                let is_there = |found: &&Found| self.subject.inside.is_none() || !matches!(found, Found::Other(_));
                Ok(found.iter().filter(is_there).flat_map(|found| self.ports.names(found)).collect())
            }
            // The flow may have made a clock that the file does not.
            (Kind::Clock, _) if !is_regular && !pattern.contains(['*', '?']) && !arguments.has("-quiet") => {
                Ok(vec![pattern.to_string()])
            }
            (Kind::Clock, _) => among(&mut self.clocks.names(), pattern),
            (Kind::LibraryCell, Some(library)) => {
                among(&mut library.cells.iter().map(String::as_str), pattern.rsplit('/').next().unwrap_or(pattern))
            }
            (Kind::Cell | Kind::Pin | Kind::Net, _) if let Some(inside) = self.subject.inside => {
                let mut found = match is_regular {
                    true => among(&mut inside.names(kind).iter().map(String::as_str), pattern)?,
                    false => inside.find(kind, pattern, arguments.has("-hierarchical"))?,
                };
                if kind == Kind::Net {
                    // The name of a bus is that of no net.
                    let is_bus = |name: &String| !pattern.contains(['*', '?']) && !is_regular && name != pattern;
                    found.extend(self.find(Kind::Port, pattern, arguments)?.into_iter().filter(|name| !is_bus(name)));
                }
                Ok(found)
            }
            _ => Ok(vec![pattern.to_string()]),
        }
    }

    /// A timer goes on without it, and so do we.
    fn notice_nothing(&mut self, kind: Option<Kind>, pattern: &str) {
        let hint = match kind {
            Some(Kind::Net) => "; nets inside keep no name without the attribute `keep`, so name a register's pin",
            Some(Kind::Pin) if pattern.matches('/').count() > 1 => "; OpenSTA needs -hierarchical for such a pattern",
            _ => "",
        };
        let noun = kind.map_or("port and no register".to_string(), Kind::noun);
        self.notices.extend(self.subject.inside.map(|_| format!("{} names no {noun}{hint}", quoted(pattern))));
    }

    /// A bare name in a whole design is a port's, or else a cell's, or else a pin's.
    fn named(&mut self, name: &str) -> Outcome<(Kind, Vec<String>)> {
        for kind in [Kind::Port, Kind::Cell, Kind::Pin] {
            let names = self.find(kind, name, &Arguments::new("", &[], ""))?;
            if !names.is_empty() {
                return Ok((kind, names));
            }
        }
        self.notice_nothing(None, name);
        Ok((Kind::Port, Vec::new()))
    }

    fn all_registers(&mut self, inside: &Inside, words: &[Value]) -> Outcome {
        const FLAGS: &str =
            "-cells -clock= -clock_pins -data_pins -async_pins -output_pins -edge_triggered -level_sensitive";
        const PINS: [(&str, PinRole); 4] = [
            ("-clock_pins", PinRole::Clock),
            ("-data_pins", PinRole::Data),
            ("-async_pins", PinRole::Async),
            ("-output_pins", PinRole::Output),
        ];
        let arguments = Arguments::new("all_registers", words, FLAGS);
        arguments.check()?;
        let clocks = arguments.get("-clock").map(|clocks| self.clocks_of(clocks, false)).transpose()?;
        let (kinds, mut found) = (arguments.either("-edge_triggered", "-level_sensitive"), Vec::new());
        let roles: Vec<PinRole> = PINS.into_iter().filter(|(flag, _)| arguments.has(flag)).map(|own| own.1).collect();
        for (number, cell) in inside.cells.iter().enumerate().filter(|(_, cell)| cell.is_register()) {
            let mut on = (0..cell.pins.len()).flat_map(|pin| self.clocks.reaching(inside, Node::Pin(number, pin)));
            if !kinds[usize::from(cell.is_latch)]
                || clocks.as_ref().is_some_and(|own| !on.any(|clock| own.contains(&clock)))
            {
                continue;
            }
            let pins = cell.pins.iter().filter(|(_, role)| roles.contains(role));
            found.extend(pins.map(|(pin, _)| (Kind::Pin, format!("{}/{pin}", cell.name))));
            found.extend((roles.is_empty() || arguments.has("-cells")).then(|| (Kind::Cell, cell.name.clone())));
        }
        handles(found)
    }

    /// The pins of some cells of a whole design, or the cells of some pins.
    fn of_objects(inside: &Inside, kind: Kind, owners: Vec<Object>) -> Outcome<Vec<String>> {
        let names = |(own, name): Object| match (kind, inside.node(own, &name)) {
            (Kind::Pin, Some(Node::Cell(cell))) => {
                Ok(inside.cells[cell].pins.iter().map(|(pin, _)| format!("{name}/{pin}")).collect())
            }
            (Kind::Cell, Some(Node::Pin(cell, _))) if own == Kind::Pin => Ok(vec![inside.cells[cell].name.clone()]),
            (_, Some(Node::Logic)) => Ok(vec![name]),
            _ => unknown(&format!("-of_objects with a {}", own.noun())),
        };
        owners.into_iter().map(names).collect::<Outcome<Vec<_>>>().map(|names| names.concat())
    }

    fn get(&mut self, kind: Kind, arguments: &Arguments) -> Outcome {
        let (mut found, everything) = (Value::default(), Value::from("*"));
        let mut add = |this: &mut Self, names: Vec<String>| {
            let kept = this.filtered(names.into_iter().map(|name| (kind, name)).collect(), arguments.get("-filter"))?;
            let handles: Vec<String> = kept.iter().map(|(kind, name)| kind.handle(name)).collect();
            std::mem::take(&mut found).extended(&handles, true).map(|more| found = more)
        };
        if let Some(owners) = arguments.get("-of_objects") {
            let owners = self.objects(owners)?;
            let names = match kind {
                Kind::Clock => self.clocks.on_sources(owners.iter().map(|(_, name)| name.as_str())),
                Kind::Pin | Kind::Cell if let Some(inside) = self.subject.inside => {
                    Self::of_objects(inside, kind, owners)?
                }
                Kind::Port | Kind::Net
                    if self.subject.inside.is_some() && owners.iter().any(|own| own.0 != Kind::Port) =>
                {
                    return unknown("-of_objects");
                }
                Kind::Port | Kind::Net => owners.into_iter().map(|(_, name)| name).collect(),
                Kind::Pin | Kind::Cell => owners.into_iter().map(|(_, name)| format!("{name}/*")).collect(),
                _ => return error("the library cells of other objects are not known"),
            };
            add(self, names)?;
        } else if arguments.values.is_empty() {
            self.find(kind, everything.text()?, &Arguments::new("", &[], "")).and_then(|names| add(self, names))?;
        }
        for list in &arguments.values {
            let mut visit = |own: Option<Kind>, pattern: &str| {
                let names =
                    if own == Some(kind) { vec![pattern.to_string()] } else { self.find(kind, pattern, arguments)? };
                if names.is_empty() && !arguments.has("-quiet") {
                    self.notice_nothing(Some(kind), pattern);
                }
                add(self, names)
            };
            match arguments.has("-regexp") {
                // Its backslashes are its own.
                true => list.text()?.split_whitespace().try_for_each(|pattern| visit(None, pattern))?,
                false => objects::each(list, &mut visit)?,
            }
        }
        Ok(found)
    }

    /// The objects of a list, in which a bare name is a clock's or else a port's.
    pub(super) fn objects(&mut self, list: &Value) -> Outcome<Vec<Object>> {
        let (mut all, held) = (Vec::new(), Held::default());
        objects::each(list, &mut |kind, name| {
            let clocks =
                || self.clocks.names().filter(|clock| glob::matches(name, clock)).map(String::from).collect::<Vec<_>>();
            let (kind, names) = match kind {
                Some(kind) => (kind, vec![name.to_string()]),
                None => match spend(name.len() * self.clocks.work()).map(|()| clocks())? {
                    clocks if clocks.is_empty() => self.named(name)?,
                    clocks => (Kind::Clock, clocks),
                },
            };
            held.grow(names.iter().map(|name| size_of::<Object>() + name.len()).sum());
            all.extend(names.into_iter().map(|name| (kind, name)));
            Ok(())
        })?;
        Ok(all)
    }

    /// `None` for an object of which we know only the name.
    fn property(&mut self, (kind, name): &Object, property: &str) -> Outcome<Option<Value>> {
        let bus = self
            .ports
            .bus_of(name)
            .map(|bus| self.ports.bus(bus))
            .map(|bus| usize::from(bus.is_output) << usize::from(bus.is_input));
        let role = self.subject.inside.and_then(|inside| inside.role(inside.node(*kind, name)?));
        Ok(Some(match (kind, property.trim_start_matches('@'), bus) {
            (Kind::Pin | Kind::Net | Kind::Cell, ..) if self.subject.inside.is_none() => return Ok(None),
            (Kind::Pin, "name" | "lib_pin_name" | "ref_pin_name", _) if role.is_some() => {
                name.rsplit('/').next().unwrap_or(name).into()
            }
            (Kind::Pin, "direction", _) if role.is_some() => {
                if role == Some(PinRole::Output) { "output" } else { "input" }.into()
            }
            (_, "name" | "full_name" | "object_name", _) => name.as_str().into(),
            (Kind::Pin | Kind::Net | Kind::Cell, property, _) => return unknown(&quoted(property)),
            (Kind::Port, "direction", Some(way)) => ["input", "output", "bidirect"][way].into(),
            (Kind::Port, "port_direction", Some(way)) => ["in", "out", "inout"][way].into(),
            (Kind::Port, "is_clock" | "is_clock_used_as_clock", _) => {
                (!self.clocks.on_sources([name.as_str()]).is_empty()).into()
            }
            (Kind::Port, _, None) => return Ok(None),
            (Kind::Clock, property, _) => self.clocks.property(name, property, self.units.ns)?,
            (_, property, _) => return error(format!("the property {} is not known", quoted(property))),
        }))
    }

    /// `name =~ a* && direction == input || ...`. What we know nothing of is not ours, and passes.
    fn passes(&mut self, object: &Object, filter: &str) -> Outcome<bool> {
        spend(16 * filter.len())?;
        let bare = |text: &'_ str| text.trim_matches([' ', '\t', '\n', '(', ')', '"', '{', '}']).replace('\\', "");
        if filter.contains("||") && filter.contains("&&") && filter.contains('(') {
            return error(format!("the filter {} nests its terms, which is not supported", quoted(filter)));
        }
        for alternative in filter.split("||") {
            let mut holds = true;
            for term in alternative.split("&&") {
                let parts = ["==", "!=", "=~", "!~"].into_iter().find_map(|mark| Some((mark, term.split_once(mark)?)));
                let negated =
                    bare(term).strip_prefix('!').map(|property| ("!=", property.to_string(), "1".to_string()));
                let parts = parts.map(|(mark, (property, wanted))| (mark, bare(property), bare(wanted)));
                let (mark, property, wanted) = parts.or(negated).unwrap_or(("==", bare(term), "1".to_string()));
                let Some(value) = self.property(object, &property)? else { continue };
                let (value, number) = (value.text()?, parse);
                spend(value.len() * wanted.len())?;
                let is_equal = match (value, wanted.as_str()) {
                    _ if mark.ends_with('~') => glob::matches(&wanted, value),
                    ("input", "in") | ("output", "out") | ("1", "true") | ("0", "false") => true,
                    _ => {
                        value == wanted || number(value).zip(number(&wanted)).is_some_and(|(x, y)| x.real() == y.real())
                    }
                };
                holds &= is_equal != mark.starts_with('!');
            }
            if holds {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn filtered(&mut self, objects: Vec<Object>, filter: Option<&Value>) -> Outcome<Vec<Object>> {
        let Some(filter) = filter else { return Ok(objects) };
        let mut kept = Vec::new();
        for object in objects {
            kept.extend(self.passes(&object, filter.text()?)?.then_some(object));
        }
        Ok(kept)
    }

    fn all_ports(&mut self, is_input: bool, arguments: &Arguments) -> Outcome {
        let all = self.ports.all(is_input);
        let is_clock = |found: &Found| {
            self.ports.names(found).take(1).any(|name| !self.clocks.on_sources([name.as_str()]).is_empty())
        };
        spend(all.len() * self.clocks.work())?;
        let kept = all.iter().filter(|found| !(arguments.has("-no_clocks") && is_clock(found)));
        handles(kept.flat_map(|found| self.ports.names(found)).map(|name| (Kind::Port, name)))
    }

    /// One value as it is, and several as a list.
    fn properties(&mut self, list: &Value, property: &str) -> Outcome {
        let mut values = Vec::new();
        for object in self.objects(list)? {
            let value = match (self.property(&object, property)?, property) {
                (Some(value), _) => value,
                (None, "name" | "full_name") => object.1.as_str().into(),
                // We list the design's other ports among its inputs.
                (None, "direction") if object.0 == Kind::Port => "input".into(),
                _ => return error(format!("the property {} of {} is not known", quoted(property), quoted(&object.1))),
            };
            spend(0).map(|()| values.push(value))?;
        }
        if let [value] = &values[..] { Ok(value.clone()) } else { Value::list_of(&values) }
    }

    pub(super) fn query(&mut self, command: &str, words: &[Value]) -> Outcome {
        self.ports.allow_work();
        allow(self.subject.inside.map_or(0, |inside| inside.cells.len()).saturating_mul(WORK_PER_CELL));
        let arguments = Arguments::new(command, words, FLAGS);
        if command != "all_registers" {
            arguments.check()?;
        }
        match (command.trim_end_matches('s'), &arguments.values[..]) {
            ("get_port", _) => self.get(Kind::Port, &arguments),
            ("get_clock" | "all_clock", _) => self.get(Kind::Clock, &arguments),
            ("get_pin", _) => self.get(Kind::Pin, &arguments),
            ("get_net", _) => self.get(Kind::Net, &arguments),
            ("get_cell", _) => self.get(Kind::Cell, &arguments),
            ("get_lib_cell", _) => self.get(Kind::LibraryCell, &arguments),
            ("all_register", _) if let Some(inside) = self.subject.inside => self.all_registers(inside, words),
            ("all_register", _) => Ok(Kind::Cell.handle("*").into()),
            ("current_design" | "get_design", _) => Ok(Kind::Design.handle("top").into()),
            ("all_input" | "all_output", []) => self.all_ports(command == "all_inputs", &arguments),
            ("get_name", [list]) => self.properties(list, "name"),
            ("get_full_name" | "get_object_name", [list]) => self.properties(list, "full_name"),
            ("get_property" | "get_attribute", [list, property]) => {
                self.properties(list, &property.text()?.to_lowercase())
            }
            ("filter_collection", [list, filter]) => {
                handles(self.objects(list).and_then(|all| self.filtered(all, Some(filter)))?)
            }
            ("sizeof_collection", [list]) => Ok(self.objects(list)?.len().into()),
            ("index_collection", [list, index]) => {
                let index = usize::try_from(index.integer()?).unwrap_or(usize::MAX);
                handles(self.objects(list)?.into_iter().nth(index))
            }
            ("add_to_collection", [list, more]) => handles([self.objects(list)?, self.objects(more)?].concat()),
            ("remove_from_collection" | "delete_from_list", [list, out]) => {
                // A clock stands for the port of its name.
                let out: BTreeSet<String> = self.objects(out)?.into_iter().map(|(_, name)| name).collect();
                handles(self.objects(list)?.into_iter().filter(|(_, name)| !out.contains(name)))
            }
            _ => error(format!("{command} does not take these arguments")),
        }
    }
}
