//! Variables, arrays and their scopes.

use adder_base::quoted;

use super::interpreter::Interpreter;
use super::meter::{self, spend};
use super::patterns::{Pattern, Style};
use super::stop::{Stop, error, wrong_arguments};
use super::value::{Outcome, Value, texts};

const ENVIRONMENT: &str = "env";

/// `a(x)` as `a` and `x`.
fn split(name: &str) -> (&str, Option<&str>) {
    let element = name.strip_suffix(')').and_then(|rest| rest.split_once('('));
    element.map_or((name, None), |(array, index)| (array, Some(index)))
}

/// The keys of an array's mark and elements.
fn elements_of(array: &str) -> std::ops::Range<String> {
    format!("{array}(")..format!("{array})")
}

fn last_part(name: &str) -> &str {
    name.rsplit("::").next().unwrap_or(name)
}

impl Interpreter<'_> {
    /// The frame that holds what the one at `depth` calls `name`, and its name there.
    fn find(&self, depth: usize, name: &str) -> Outcome<(usize, String)> {
        spend(name.len())?;
        let ((name, element), frame, global) =
            (name.split_at(split(name).0.len()), &self.frames[depth], &self.frames[0]);
        let inner = || format!("{}{name}", frame.namespace);
        let has =
            |name: &str| global.values.contains_key(name) || global.links.contains_key(name) || self.is_array(0, name);
        let (depth, name) = match name {
            _ if name.contains("::") => (0, name.trim_start_matches("::").to_string()),
            _ if frame.is_procedure => (depth, name.to_string()),
            _ if frame.namespace.is_empty() || has(name) && !has(&inner()) => (0, name.to_string()),
            _ => (0, inner()),
        };
        Ok(match self.frames[depth].links.get(&name).filter(|(depth, _)| *depth < self.frames.len()) {
            Some((depth, name)) => (*depth, format!("{name}{element}")),
            None => (depth, name + element),
        })
    }

    fn find_here(&self, name: &str) -> Outcome<(usize, String)> {
        self.find(self.frames.len() - 1, name)
    }

    fn is_array(&self, depth: usize, name: &str) -> bool {
        (depth, name) == (0, ENVIRONMENT) || self.frames[depth].values.contains_key(&format!("{name}("))
    }

    pub(super) fn look_up(&mut self, name: &str) -> Outcome<Option<Value>> {
        let (depth, name) = self.find_here(name)?;
        let ((array, index), frame) = (split(&name), &self.frames[depth]);
        let own = frame.values.get(array).filter(|whole| whole.doubt().is_some()).or(frame.values.get(&name));
        let variable = index.filter(|_| (depth, array) == (0, ENVIRONMENT));
        Ok(own.cloned().or_else(|| self.context.remarks.environment(variable?).map(Value::from)))
    }

    pub(super) fn exists(&mut self, name: &str) -> Outcome<bool> {
        let (depth, own) = self.find_here(name)?;
        Ok(self.look_up(name)?.as_ref().map(Value::text).transpose()?.is_some() || self.is_array(depth, &own))
    }

    /// The flow that the file is a part of may well set a variable that is not set here.
    pub(super) fn read(&mut self, name: &str) -> Outcome {
        self.look_up(name)?.ok_or_else(|| {
            let message = format!("the variable {} is not set", quoted(name));
            if self.catches > 0 { Stop::Error(message) } else { Stop::Unknown(message) }
        })
    }

    pub(super) fn write(&mut self, name: &str, value: Value) -> Outcome {
        self.replace(name, Some(value.clone())).map(|()| value)
    }

    /// As far as there are `values`.
    pub(super) fn write_each(&mut self, names: &[Value], values: impl IntoIterator<Item = Value>) -> Outcome<()> {
        names.iter().zip(values).try_for_each(|(name, value)| self.replace(name.text()?, Some(value)))
    }

    fn replace(&mut self, name: &str, value: Option<Value>) -> Outcome<()> {
        let (depth, name) = self.find_here(name)?;
        let doubt = self.context.doubt.as_ref().filter(|(_, arose)| depth <= *arose);
        let value = doubt.map(|(reason, _)| Value::unknown(reason.clone())).or(value);
        let (array, index) = split(&name);
        match (self.frames[depth].values.get(array), index) {
            (Some(whole), Some(_)) if whole.doubt().is_some() => return Ok(()),
            (Some(_), Some(_)) => return error(format!("{} is no element of an array", quoted(&name))),
            (None, Some(_)) => self.frames[depth].set(format!("{array}("), Value::default()),
            (None, None) if self.is_array(depth, array) => {
                if value.as_ref().is_some_and(|value| value.doubt().is_none()) {
                    return error(format!("{} is an array", quoted(array)));
                }
                self.frames[depth].values.extract_if(elements_of(array), |_, _| true).for_each(drop);
            }
            _ => {}
        }
        match value {
            Some(value) => self.frames[depth].set(name, value),
            None => drop(self.frames[depth].values.remove(&name)),
        }
        Ok(())
    }

    /// A command that failed, or that we do not know, might have set any variable that it names.
    pub(super) fn forget(&mut self, command: &str, arguments: &[Value], reason: &str) -> Outcome<()> {
        let writes = |verb: &Value| ["set", "unset", "lappend", "append", "incr"].iter().any(|own| verb.is(own));
        let (targets, is_new) = match (command, arguments) {
            ("incr" | "append" | "lappend" | "lset", [_, ..]) => (&arguments[..1], true),
            ("array" | "dict", [verb, _, ..]) if writes(verb) => (&arguments[1..2], true),
            ("lassign" | "regexp" | "regsub" | "scan" | "gets", _) => (arguments, true),
            _ if self.is_built_in(command) => return Ok(()),
            _ => (arguments, false),
        };
        for name in targets.iter().filter_map(|name| name.text().ok()) {
            if is_new || self.exists(name).unwrap_or(false) {
                // What is no name of a variable stays as it is.
                drop(self.write(name, Value::unknown(reason.to_string())));
            }
        }
        spend(0)
    }

    fn link(&mut self, depth: usize, theirs: &str, ours: &str) -> Outcome<()> {
        let ((depth, name), here) = (self.find(depth, theirs)?, self.frames.len() - 1);
        let frame = if self.frames[here].is_procedure { here } else { 0 };
        self.frames[frame].held.grow(ours.len() + name.len() + meter::NAME);
        self.frames[frame].links.insert(ours.into(), (depth, name));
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

    fn array(&mut self, verb: &str, name: &str, rest: &[Value]) -> Outcome {
        let (depth, own) = self.find_here(name)?;
        // Each index that fits the pattern, and its value.
        let mut elements = Vec::new();
        if verb != "set" && verb != "exists" && (verb != "unset" || !rest.is_empty()) {
            self.exists(name)?;
            if (depth, own.as_str()) == (0, ENVIRONMENT) {
                return error("the environment is read a variable at a time");
            }
            let pattern = Pattern::new(rest.first().map_or(Ok("*"), Value::text)?, Style::Glob, false)?;
            for (element, value) in self.frames[depth].values.range(elements_of(&own)) {
                let Some(index) = split(element).1 else { continue };
                elements.extend(pattern.matches(index)?.then(|| [index.into(), value.clone()]));
            }
        }
        let element = |index: &Value| index.text().map(|index| format!("{name}({index})"));
        match (verb, rest) {
            ("set", [pairs]) if pairs.items()?.len() % 2 == 0 => {
                if !self.exists(name).unwrap_or(true) {
                    self.frames[depth].set(format!("{own}("), Value::default());
                }
                pairs
                    .items()?
                    .chunks(2)
                    .try_for_each(|pair| self.replace(&element(&pair[0])?, Some(pair[1].clone())))?;
            }
            ("unset", []) => self.replace(name, None)?,
            ("unset", [_]) => elements.iter().try_for_each(|[index, _]| self.replace(&element(index)?, None))?,
            ("exists", []) => return Ok((self.exists(name)? && self.is_array(depth, &own)).into()),
            ("size", []) => return Ok(elements.len().into()),
            ("get", [] | [_]) => return Value::list_of(elements.as_flattened()),
            ("names", [] | [_]) => return Value::list_of(elements.iter().map(|[index, _]| index)),
            _ => return wrong_arguments("array"),
        }
        Ok(Value::default())
    }
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    match (command, arguments) {
        ("set", [name]) => return this.read(name.text()?),
        ("set" | "incr" | "append" | "lappend", [name, ..]) if let Some(reason) = name.doubt() => {
            return error(format!("{command} has no known variable, since {reason}"));
        }
        ("set", [name, value]) => return this.write(name.text()?, value.clone()),
        ("incr", [name] | [name, _]) => {
            let (name, step) = (name.text()?, arguments.get(1).map_or(Ok(1), Value::integer)?);
            let sum = this.look_up(name)?.map_or(Ok(0), |old| old.integer())?.checked_add(step);
            return sum.map_or_else(|| error("an integer is too large"), |sum| this.write(name, sum.into()));
        }
        ("append" | "lappend", [name, more @ ..]) => {
            let (more, old) = (texts(more)?, this.look_up(name.text()?)?.unwrap_or_default());
            // The variable lets go of its value, which can then grow in place.
            old.text().and_then(|_| this.write(name.text()?, Value::default()))?;
            return this.write(name.text()?, old.extended(&more, command == "lappend")?);
        }
        ("array", [verb, name, rest @ ..]) => return this.array(verb.text()?, name.text()?, rest),
        ("unset", names) => {
            let mut names = texts(names)?.into_iter().filter(|name| !["-nocomplain", "--"].contains(name));
            names.try_for_each(|name| this.replace(name, None))?;
        }
        ("global", names) => texts(names)?.into_iter().try_for_each(|name| this.link(0, name, last_part(name)))?,
        ("variable", pairs) => {
            for pair in pairs.chunks(2) {
                let (name, frame) = (pair[0].text()?, &this.frames[this.frames.len() - 1]);
                let qualified = format!("::{}{name}", if name.contains("::") { "" } else { &frame.namespace });
                // Outside a procedure the link is to itself, and only hides a global of that name.
                this.link(0, &qualified, if frame.is_procedure { last_part(name) } else { &qualified[2..] })?;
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
