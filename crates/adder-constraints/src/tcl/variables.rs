//! Variables, arrays and their scopes.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use adder_base::quoted;

use super::meter::spend;
use super::patterns::{Pattern, Style};
use super::value::{Value, texts};
use super::{Interpreter, Outcome, Stop, error, wrong_arguments};

pub(super) const NAMES: &[&str] =
    &["set", "unset", "incr", "append", "lappend", "array", "global", "variable", "upvar"];
/// The commands of Tcl that write to a variable whose name they are given.
const WRITERS: &[&str] =
    &["incr", "append", "lappend", "array", "lassign", "lset", "dict", "regexp", "regsub", "scan", "gets"];
const ENVIRONMENT: &str = "env";

#[derive(Default)]
enum Content {
    #[default]
    Unset,
    /// An unknown one stands for an unknown array too.
    Scalar(Value),
    Array(BTreeMap<Value, Value>),
}

#[derive(Clone)]
struct Variable {
    content: Rc<RefCell<Content>>,
    /// The frame that it lives in.
    depth: usize,
    /// Where `upvar` has made it stand for an element.
    index: Option<Value>,
    is_environment: bool,
}

/// The variables of one call.
#[derive(Default)]
pub(super) struct Frame {
    variables: BTreeMap<Value, Variable>,
    /// Empty, or with `::` at its end.
    pub namespace: String,
    /// Otherwise its names are those of its namespace.
    pub is_procedure: bool,
}

impl Frame {
    pub fn new(namespace: String, is_procedure: bool) -> Self {
        Self { variables: BTreeMap::new(), namespace, is_procedure }
    }

    /// Of those that are set.
    pub fn names(&self) -> Vec<String> {
        let set = self.variables.iter().filter(|(_, own)| !matches!(*own.content.borrow(), Content::Unset));
        set.filter_map(|(name, _)| Some(name.text().ok()?.to_string())).collect()
    }
}

fn split<'a>(name: &'a str, index: Option<&'a str>) -> (&'a str, Option<&'a str>) {
    let element = name.strip_suffix(')').filter(|_| index.is_none()).and_then(|rest| rest.split_once('('));
    element.map_or((name, index), |(array, index)| (array, Some(index)))
}

impl Interpreter<'_> {
    /// The variable that `name` is in the frame at `depth`, and its element.
    fn find(&mut self, depth: usize, name: &str, index: Option<&str>) -> Outcome<Variable> {
        spend(name.len() + index.map_or(0, str::len))?;
        let ((name, index), frame) = (split(name, index), &self.frames[depth]);
        let inner = format!("{}{name}", if frame.is_procedure { "" } else { &frame.namespace });
        let has = |name: &str| self.frames[0].variables.contains_key(name);
        let (depth, name) = match name {
            _ if name.contains("::") => (0, name.trim_start_matches("::")),
            _ if frame.is_procedure => (depth, name),
            _ if has(name) && !has(&inner) => (0, name),
            _ => (0, inner.as_str()),
        };
        #[expect(clippy::mutable_key_type, reason = "a value is ordered by its text, which never changes")]
        let variables = &mut self.frames[depth].variables;
        let mut variable = variables.get(name).cloned().unwrap_or_else(|| {
            let is_environment = depth == 0 && name == ENVIRONMENT;
            let variable = Variable { content: Rc::default(), depth, index: None, is_environment };
            variables.entry(name.into()).or_insert(variable).clone()
        });
        variable.index = index.map(Value::from).or(variable.index);
        Ok(variable)
    }

    fn find_here(&mut self, name: &str, index: Option<&str>) -> Outcome<Variable> {
        self.find(self.frames.len() - 1, name, index)
    }

    fn look_up(&mut self, name: &str, index: Option<&str>) -> Outcome<Option<Value>> {
        let variable = self.find_here(name, index)?;
        let own = match (&*variable.content.borrow(), &variable.index) {
            (Content::Scalar(value), index) if index.is_none() || value.doubt().is_some() => Some(value.clone()),
            (Content::Array(elements), Some(index)) => elements.get(index).cloned(),
            _ => None,
        };
        match (own, variable.index) {
            (None, Some(name)) if variable.is_environment => {
                Ok(self.context.remarks.environment(name.text()?).map(Value::from))
            }
            (own, _) => Ok(own),
        }
    }

    pub(super) fn exists(&mut self, name: &str) -> Outcome<bool> {
        let variable = self.find_here(name, None)?;
        let is_array = variable.is_environment || matches!(*variable.content.borrow(), Content::Array(_));
        let value = self.look_up(name, None)?;
        Ok(value.as_ref().map(Value::text).transpose()?.is_some() || is_array && variable.index.is_none())
    }

    /// The flow that the file is a part of may well set a variable that is not set here.
    pub(super) fn read(&mut self, name: &str, index: Option<&str>) -> Outcome {
        self.look_up(name, index)?.ok_or_else(|| {
            let name = index.map_or_else(|| name.to_string(), |index| format!("{name}({index})"));
            let message = format!("the variable {} is not set", quoted(&name));
            if self.catches > 0 { Stop::Error(message) } else { Stop::Unknown(message) }
        })
    }

    pub(super) fn write(&mut self, name: &str, value: Value) -> Outcome {
        self.replace(name, Some(value.clone())).map(|()| value)
    }

    fn replace(&mut self, name: &str, mut value: Option<Value>) -> Outcome<()> {
        let variable = self.find_here(name, None)?;
        if let Some((reason, _)) = self.context.doubt.as_ref().filter(|(_, depth)| variable.depth <= *depth) {
            value = Some(Value::unknown(reason.clone()));
        }
        let content = &mut *variable.content.borrow_mut();
        match (&mut *content, variable.index, value) {
            (Content::Array(_), None, Some(value)) if value.doubt().is_none() => {
                return error(format!("{} is an array", quoted(name)));
            }
            (_, None, value) => *content = value.map_or(Content::Unset, Content::Scalar),
            (Content::Array(elements), Some(index), Some(value)) => drop(elements.insert(index, value)),
            (Content::Array(elements), Some(index), None) => drop(elements.remove(&index)),
            (Content::Unset, Some(index), value) => {
                *content = Content::Array(value.map(|value| (index, value)).into_iter().collect())
            }
            (Content::Scalar(whole), ..) if whole.doubt().is_some() => {}
            (Content::Scalar(_), ..) => return error(format!("{} is no element of an array", quoted(name))),
        }
        Ok(())
    }

    /// A command that failed, or that we do not know, might have set any variable that it names.
    pub(super) fn forget(&mut self, command: &str, arguments: &[Value], reason: &str) -> Outcome<()> {
        let targets = match command {
            "incr" | "append" | "lappend" | "lset" => &arguments[..arguments.len().min(1)],
            "array" | "dict"
                if !arguments.first().is_some_and(|verb| {
                    ["set", "unset", "lappend", "append", "incr"].iter().any(|own| verb.is(own))
                }) =>
            {
                &[]
            }
            "array" | "dict" => &arguments[1..arguments.len().min(2)],
            _ if WRITERS.contains(&command) || !self.is_built_in(command) => arguments,
            _ => &[],
        };
        for name in targets.iter().filter_map(|name| name.text().ok()) {
            if WRITERS.contains(&command) || self.exists(name).unwrap_or(false) {
                // What is no name of a variable stays as it is.
                drop(self.write(name, Value::unknown(reason.to_string())));
            }
        }
        spend(0)
    }

    fn link(&mut self, depth: usize, theirs: &str, ours: &str) -> Outcome<()> {
        let (variable, here) = (self.find(depth, theirs, None)?, self.frames.len() - 1);
        let frame = if self.frames[here].is_procedure { here } else { 0 };
        self.frames[frame].variables.insert(ours.into(), variable);
        Ok(())
    }

    /// The frame that `upvar` or `uplevel` means, and the arguments after its level.
    pub(super) fn level<'v>(&self, arguments: &'v [Value]) -> Outcome<(usize, &'v [Value])> {
        let (first, here) = (arguments.first().map(Value::text).transpose()?.unwrap_or(""), self.frames.len() - 1);
        let (depth, rest) = match (first.strip_prefix('#').map(str::parse::<usize>), first.parse::<usize>()) {
            (Some(Ok(depth)), _) => (Some(depth).filter(|&depth| depth <= here), &arguments[1..]),
            (_, Ok(up)) => (here.checked_sub(up), &arguments[1..]),
            _ => (here.checked_sub(1), arguments),
        };
        depth.map_or_else(|| error("there is no such level of calls"), |depth| Ok((depth, rest)))
    }

    fn extend(&mut self, name: &str, more: &[Value], as_items: bool) -> Outcome {
        let (more, old) = (texts(more)?, self.look_up(name, None)?.unwrap_or_default());
        old.text()?;
        // The variable lets go of its value, which can then grow in place.
        self.replace(name, None)?;
        self.write(name, old.extended(&more, as_items)?)
    }

    fn array(&mut self, verb: &str, name: &str, rest: &[Value]) -> Outcome {
        let variable = self.find_here(name, None)?;
        let elements = |pattern: Option<&Value>| {
            let pattern = Pattern::new(pattern.map_or(Ok("*"), Value::text)?, Style::Glob, false)?;
            let mut found = Vec::new();
            match &*variable.content.borrow() {
                _ if variable.is_environment => return error("the environment is read a variable at a time"),
                Content::Array(elements) => {
                    for (index, value) in elements {
                        found.extend(pattern.matches(index.text()?)?.then(|| [index.clone(), value.clone()]));
                    }
                }
                Content::Scalar(value) => value.text().map(drop)?,
                Content::Unset => {}
            }
            Ok(found)
        };
        match (verb, rest) {
            ("set", [pairs]) if pairs.items()?.len() % 2 == 0 => {
                let is_unset = matches!(*variable.content.borrow(), Content::Unset);
                if is_unset {
                    variable.content.replace(Content::Array(BTreeMap::new()));
                }
                for pair in pairs.items()?.chunks(2) {
                    self.write(&format!("{name}({})", pair[0].text()?), pair[1].clone())?;
                }
            }
            ("unset", []) => self.replace(name, None)?,
            ("unset", [pattern]) => {
                for [index, _] in elements(Some(pattern))? {
                    self.replace(&format!("{name}({})", index.text()?), None)?;
                }
            }
            ("exists", []) => {
                return Ok((self.exists(name)? && !matches!(*variable.content.borrow(), Content::Scalar(_))).into());
            }
            ("size", []) => return Ok(elements(None)?.len().into()),
            ("get", [] | [_]) => return Value::list_of(elements(rest.first())?.as_flattened()),
            ("names", [] | [_]) => {
                return Value::list_of(
                    &elements(rest.first())?.into_iter().map(|[index, _]| index).collect::<Vec<_>>(),
                );
            }
            _ => return wrong_arguments("array"),
        }
        Ok(Value::default())
    }
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    let last_part = |name: &str| name.rsplit("::").next().unwrap_or(name).to_string();
    match (command, arguments) {
        ("set", [name]) => return this.read(name.text()?, None),
        ("set" | "incr" | "append" | "lappend", [name, ..]) if name.doubt().is_some() => {
            return error(format!("{command} has no known variable, since {}", name.doubt().unwrap_or("")));
        }
        ("set", [name, value]) => return this.write(name.text()?, value.clone()),
        ("incr", [name] | [name, _]) => {
            let (name, step) = (name.text()?, arguments.get(1).map_or(Ok(1), Value::integer)?);
            let sum = this.look_up(name, None)?.map_or(Ok(0), |old| old.integer())?.checked_add(step);
            return sum.map_or_else(|| error("an integer is too large"), |sum| this.write(name, sum.into()));
        }
        ("append" | "lappend", [name, more @ ..]) => return this.extend(name.text()?, more, command == "lappend"),
        ("array", [verb, name, rest @ ..]) => return this.array(verb.text()?, name.text()?, rest),
        ("unset", names) => {
            let mut names = texts(names)?.into_iter().filter(|name| !["-nocomplain", "--"].contains(name));
            names.try_for_each(|name| this.replace(name, None))?;
        }
        ("global", names) => texts(names)?.into_iter().try_for_each(|name| this.link(0, name, &last_part(name)))?,
        ("variable", pairs) => {
            for pair in pairs.chunks(2) {
                let (name, frame) = (pair[0].text()?, &this.frames[this.frames.len() - 1]);
                let qualified = format!("::{}{name}", if name.contains("::") { "" } else { &frame.namespace });
                if frame.is_procedure {
                    this.link(0, &qualified, &last_part(name))?;
                }
                this.find(0, &qualified, None)?;
                pair.get(1).map(|value| this.write(&qualified, value.clone())).transpose()?;
            }
        }
        ("upvar", [_, _, ..]) => {
            let (depth, pairs) = this.level(arguments)?;
            texts(pairs)?.chunks_exact(2).try_for_each(|pair| this.link(depth, pair[0], pair[1]))?;
        }
        _ => return wrong_arguments(command),
    }
    Ok(Value::default())
}
