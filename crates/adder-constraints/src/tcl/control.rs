//! Branches, loops, procedures and errors.

use std::rc::Rc;

use adder_base::quoted;

use super::interpreter::{Frame, Interpreter, Procedure};
use super::meter::{self, spend};
use super::patterns::{Pattern, Style};
use super::stop::{Stop, error, wrong_arguments};
use super::syntax::Parser;
use super::value::{Outcome, Value};

type Run<'r, 'h> = &'r mut dyn FnMut(&mut Interpreter<'h>) -> Outcome<bool>;

impl<'h> Interpreter<'h> {
    /// Runs what may or may not run. If that leaves a loop or a procedure, the doubt stays until its end.
    fn in_doubt(&mut self, unknown: &Value, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let (before, reason) = (self.context.doubt.clone(), unknown.doubt().unwrap_or(""));
        let condition = format!("it rests on the condition at {}, and {reason}", self.context.here());
        self.context.doubt.get_or_insert((condition, self.frames.len() - 1));
        match work(self) {
            Err(Stop::Fatal(message)) => return Err(Stop::Fatal(message)),
            Err(Stop::Break | Stop::Continue) => {}
            Err(Stop::Return | Stop::Exit) => self.may_have_returned = true,
            _ if self.may_have_returned => {}
            // After an error a script gives nothing, so what follows is for the case without one.
            _ => self.context.doubt = before,
        }
        Ok(unknown.clone())
    }

    /// Runs the body of a procedure or a file.
    pub(super) fn until_return(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let (doubt, outer) = (self.context.doubt.clone(), std::mem::take(&mut self.may_have_returned));
        let outcome = work(self);
        let outcome = if let Err(Stop::Return) = outcome { Ok(std::mem::take(&mut self.returned)) } else { outcome };
        let inner = std::mem::replace(&mut self.context.doubt, doubt);
        match (std::mem::replace(&mut self.may_have_returned, outer), inner) {
            (true, Some((reason, _))) => outcome.map(|_| Value::unknown(reason)),
            _ => outcome,
        }
    }

    /// Repeats `body` while `next` holds. With an unknown `next`, it runs in doubt twice: the second
    /// time sees what the first has made unknown.
    fn repeat(&mut self, next: Run<'_, 'h>, body: &Value, keeps: bool) -> Outcome {
        let (doubt, mut results) = (self.context.doubt.clone(), Vec::new());
        loop {
            match next(self) {
                Ok(false) => break,
                Ok(true) => match self.evaluate(body) {
                    Ok(value) => results.extend(keeps.then_some(value)),
                    Err(Stop::Continue) => {}
                    Err(Stop::Break) => break,
                    Err(stop) => return Err(stop),
                },
                Err(stop) => {
                    let unknown = self.recover(stop)?;
                    let mut round = |this: &mut Self| next(this).or(Ok(true)).and_then(|_| this.evaluate(body));
                    results.extend([self.in_doubt(&unknown, &mut round)?, self.in_doubt(&unknown, &mut round)?]);
                    break;
                }
            }
        }
        if !self.may_have_returned {
            self.context.doubt = doubt;
        }
        if keeps { Value::list_of(&results) } else { Ok(Value::default()) }
    }

    /// `lists` are names and values in turn.
    pub(super) fn for_each(&mut self, lists: &[Value], body: &Value, keeps: bool) -> Outcome {
        let mut round = 0;
        let mut next = |this: &mut Self| {
            let (mut has_more, mut failure) = (false, None);
            for pair in lists.chunks(2) {
                let count = pair[0].items()?.len();
                match pair[1].items() {
                    Ok(items) => has_more |= count > 0 && round * count < items.len(),
                    Err(stop) => failure = Some(this.recover(stop)?),
                }
            }
            for pair in lists.chunks(2).filter(|_| has_more || failure.is_some()) {
                for (place, name) in (round * pair[0].items()?.len()..).zip(pair[0].items()?) {
                    let item = || pair[1].items().ok()?.get(place).cloned();
                    this.write(name.text()?, failure.clone().or_else(item).unwrap_or_default())?;
                }
            }
            round += 1;
            failure.as_ref().map(Value::text).transpose().map(|_| has_more)
        };
        self.repeat(&mut next, body, keeps)
    }

    fn count_up(&mut self, test: &Value, step: Option<&Value>, body: &Value) -> Outcome {
        let mut is_first = true;
        let mut next = |this: &mut Self| {
            step.filter(|_| !std::mem::take(&mut is_first)).map(|step| this.evaluate(step)).transpose()?;
            this.condition(test)
        };
        self.repeat(&mut next, body, false)
    }

    /// Runs the body of the first arm that `holds`. After an unknown one, any might be that.
    fn choose(&mut self, bodies: &[&Value], mut holds: impl FnMut(&mut Self, usize) -> Outcome<bool>) -> Outcome {
        let mut unknown: Option<Value> = None;
        for (arm, body) in bodies.iter().enumerate() {
            let is_last = match holds(self, arm) {
                Ok(false) => continue,
                Ok(true) if unknown.is_none() => return self.evaluate(body),
                Ok(true) => true,
                Err(stop) => self.recover(stop).map(|value| unknown.get_or_insert(value)).map(|_| false)?,
            };
            self.in_doubt(&unknown.clone().unwrap_or_default(), |this| this.evaluate(body))?;
            if is_last {
                break;
            }
        }
        Ok(unknown.unwrap_or_default())
    }

    fn branch(&mut self, arguments: &[Value]) -> Outcome {
        let words: Vec<&Value> =
            arguments.iter().filter(|word| !["then", "elseif", "else"].iter().any(|own| word.is(own))).collect();
        let arms: Vec<&[&Value]> = words.chunks(2).collect();
        let bodies: Vec<&Value> = arms.iter().map(|arm| arm[arm.len() - 1]).collect();
        self.choose(&bodies, |this, arm| if let [test, _] = arms[arm] { this.condition(test) } else { Ok(true) })
    }

    fn switch(&mut self, mut arguments: &[Value]) -> Outcome {
        let (mut style, mut is_caseless) = (Style::Exact, false);
        while let [flag, _, _, ..] = arguments {
            match flag.text().unwrap_or("") {
                "-glob" => style = Style::Glob,
                "-regexp" => style = Style::Regular,
                "-nocase" => is_caseless = true,
                "-exact" | "--" => {}
                _ => break,
            }
            arguments = &arguments[1..];
        }
        let (text, arms) = match arguments {
            [text, arms] => (text, arms.items()?),
            [text, arms @ ..] => (text, arms),
            [] => return wrong_arguments("switch"),
        };
        spend(meter::ITEM * arms.len())?;
        // A body of `-` is that of the next arm.
        let mut bodies: Vec<&Value> = arms.chunks_exact(2).map(|arm| &arm[1]).collect();
        for arm in (1..bodies.len()).rev() {
            bodies[arm - 1] = if bodies[arm - 1].is("-") { bodies[arm] } else { bodies[arm - 1] };
        }
        self.choose(&bodies, |_, arm| match arms[2 * arm].text()? {
            "default" if arm + 1 == bodies.len() => Ok(true),
            pattern => Pattern::new(pattern, style, is_caseless)?.matches(text.text()?),
        })
    }

    fn catch(&mut self, script: &Value, name: Option<&Value>) -> Outcome {
        self.catches += 1;
        let outcome = self.evaluate(script);
        self.catches -= 1;
        let (code, result) = match outcome {
            Ok(value) => (0, value),
            Err(Stop::Error(message) | Stop::Raised(message)) => (1, message.into()),
            Err(Stop::Return) => (2, std::mem::take(&mut self.returned)),
            Err(Stop::Break) => (3, Value::default()),
            Err(Stop::Continue) => (4, Value::default()),
            Err(stop) => return Err(stop),
        };
        name.map(|name| self.write(name.text()?, result)).transpose()?;
        Ok(Value::from(code as usize))
    }

    fn qualified(&self, name: &str) -> String {
        let namespace = &self.frames[self.frames.len() - 1].namespace;
        name.strip_prefix("::").map_or_else(|| format!("{namespace}{name}"), String::from)
    }

    pub(super) fn procedure(&self, name: &str) -> Option<Rc<Procedure>> {
        let find = |name: &str| self.procedures.get(name).cloned();
        (!self.procedures.is_empty()).then(|| find(&self.qualified(name)).or_else(|| find(name)))?
    }

    fn in_frame(&mut self, namespace: &str, is_procedure: bool, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        spend(namespace.len() * meter::COMMAND)?;
        self.frames.push(Frame { namespace: namespace.to_string(), is_procedure, ..Frame::default() });
        let outcome = self.until_return(work);
        self.frames.pop();
        outcome
    }

    pub(super) fn call_procedure(&mut self, name: &str, procedure: &Procedure, arguments: &[Value]) -> Outcome {
        let (parameters, body, namespace) = match procedure {
            Procedure::Script { parameters, body, namespace } => (parameters.items()?, body, namespace.text()?),
            Procedure::Alias(own) => return self.call_built_in(own.text()?, arguments),
        };
        let gathers = parameters.last().is_some_and(|last| last.is("args"));
        let named = parameters.len() - usize::from(gathers);
        let miscounted = || error(format!("{} is called with the wrong number of arguments", quoted(name)));
        if arguments.len() > named && !gathers {
            return miscounted();
        }
        self.in_frame(namespace, true, |this| {
            for (place, parameter) in parameters[..named].iter().enumerate() {
                let [name, default @ ..] = parameter.items()? else { return miscounted() };
                let Some(value) = arguments.get(place).or(default.first()) else { return miscounted() };
                this.write(name.text()?, value.clone())?;
            }
            if gathers {
                let rest =
                    Value::list_of(arguments.get(named..).unwrap_or_default()).or_else(|stop| this.recover(stop))?;
                this.write("args", rest)?;
            }
            this.evaluate(body)
        })
    }

    fn define(&mut self, name: &str, procedure: Rc<Procedure>) -> Outcome {
        self.frames[0].held.grow(self.qualified(name).len() + meter::NAME);
        self.procedures.insert(self.qualified(name), procedure);
        Ok(Value::default())
    }

    fn evaluate_words(&mut self, words: &[Value]) -> Outcome {
        let script = if let [script] = words { script.clone() } else { self.joined(words, " ")? };
        self.evaluate(&script)
    }
}

pub(super) fn call(this: &mut Interpreter, command: &str, arguments: &[Value]) -> Outcome {
    match (command, arguments) {
        ("expr", [expression]) => this.expression(expression),
        ("expr", _) => this.joined(arguments, " ").and_then(|expression| this.expression(&expression)),
        ("if", [_, _, ..]) => this.branch(arguments),
        ("foreach" | "foreach_in_collection" | "lmap", [lists @ .., body])
            if !lists.is_empty() && lists.len() % 2 == 0 =>
        {
            this.for_each(lists, body, command == "lmap")
        }
        ("for", [start, test, step, body]) => this.evaluate(start).and_then(|_| this.count_up(test, Some(step), body)),
        ("while", [test, body]) => this.count_up(test, None, body),
        ("switch", _) => this.switch(arguments),
        ("break", []) => Err(Stop::Break),
        ("continue", []) => Err(Stop::Continue),
        ("exit", _) => Err(Stop::Exit),
        ("error", [message, ..]) => Err(Stop::Raised(message.text().unwrap_or("").to_string())),
        ("return", [flag, code, rest @ ..]) if flag.is("-code") && code.is("error") => {
            Err(Stop::Raised(rest.last().and_then(|message| message.text().ok()).unwrap_or("").to_string()))
        }
        ("return", _) => {
            this.returned = arguments.last().filter(|_| arguments.len() % 2 == 1).cloned().unwrap_or_default();
            Err(Stop::Return)
        }
        ("catch", [script, names @ ..]) => this.catch(script, names.first()),
        ("proc", [name, parameters, body]) => {
            let qualified = this.qualified(name.text()?);
            let namespace = qualified[..qualified.rfind("::").map_or(0, |end| end + 2)].into();
            let procedure = Procedure::Script { parameters: parameters.clone(), body: body.clone(), namespace };
            this.define(name.text()?, procedure.into())
        }
        ("rename", [old, new]) => {
            let procedure = this.procedures.remove(&this.qualified(old.text()?));
            this.define(new.text()?, procedure.unwrap_or_else(|| Procedure::Alias(old.clone()).into()))
        }
        ("eval", _) => this.evaluate_words(arguments),
        ("uplevel", _) => {
            let (depth, words) = this.level(arguments)?;
            let inner = this.frames.split_off(depth + 1);
            let outcome = spend(meter::ITEM * inner.len()).and_then(|()| this.evaluate_words(words));
            this.frames.extend(inner);
            outcome
        }
        ("subst", [text]) => {
            spend(meter::ITEM * text.text()?.len())?;
            let word = Parser::new(text.text()?, this.context.place).pieces(0, &|_| false)?;
            this.substitute(&word)
        }
        ("namespace", [verb, name, words @ ..]) if verb.is("eval") => {
            let namespace = format!("{}::", this.qualified(name.text()?));
            this.in_frame(namespace.trim_start_matches("::"), false, |this| this.evaluate_words(words))
        }
        ("namespace", [verb, ..]) if verb.is("export") => Ok(Value::default()),
        _ => wrong_arguments(command),
    }
}
