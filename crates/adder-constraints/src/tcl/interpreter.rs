//! The state of a running script, and how its commands are run.

use std::collections::BTreeMap;
use std::rc::Rc;

use adder_base::quoted;

use super::host::{Context, Host, Tolerance};
use super::meter::{self, Held, spend};
use super::stop::{Place, Stop, error};
use super::syntax::Parser;
use super::value::{Command, Outcome, Piece, Value, Word, join, texts};

/// Scripts within scripts, as Tcl's own limit is.
pub(super) const MAX_DEPTH: usize = 1000;

/// Runs one of some related commands, by its name.
pub(super) type Family = fn(&mut Interpreter, &str, &[Value]) -> Outcome;

pub(super) enum Procedure {
    Script {
        parameters: Value,
        body: Value,
        namespace: Value,
    },
    /// What `rename` has made of a built-in command.
    Alias(Value),
}

/// The variables of one call.
#[derive(Default)]
pub(super) struct Frame {
    /// An array is its elements, as `a(x)`, and the mark `a(`. An unknown `a` stands for an unknown array too.
    pub values: BTreeMap<String, Value>,
    /// The names that stand for a variable of the frame at some depth.
    pub links: BTreeMap<String, (usize, String)>,
    /// Empty, or with `::` at its end.
    pub namespace: String,
    /// Otherwise its names are those of its namespace.
    pub is_procedure: bool,
    /// For the names that it has had.
    pub held: Held,
}

impl Frame {
    pub fn set(&mut self, name: String, value: Value) {
        let bytes = name.len() + meter::NAME;
        self.held.grow(if self.values.insert(name, value).is_none() { bytes } else { 0 });
    }
}

pub(super) struct Interpreter<'h> {
    host: &'h mut dyn Host,
    built_in: BTreeMap<&'static str, Family>,
    pub context: Context,
    /// The global one first.
    pub frames: Vec<Frame>,
    pub procedures: BTreeMap<String, Rc<Procedure>>,
    pub depth: usize,
    /// The `catch`es around the command that runs.
    pub catches: usize,
    /// The value of the last `return`.
    pub returned: Value,
    /// Whether a `return` has run in doubt, in the procedure or the file that runs.
    pub may_have_returned: bool,
}

impl<'h> Interpreter<'h> {
    pub fn new(host: &'h mut dyn Host, context: Context, built_in: BTreeMap<&'static str, Family>) -> Self {
        let (frames, (procedures, depth, catches, returned, may_have_returned)) =
            (vec![Frame::default()], Default::default());
        Self { host, built_in, context, frames, procedures, depth, catches, returned, may_have_returned }
    }

    /// A command at a time, so that a long file is never held as a tree.
    pub fn run_file(&mut self, text: &str, file: u32) -> Outcome {
        meter::allow(text.len().saturating_mul(meter::WORK_PER_BYTE));
        let mut parser = Parser::new(text, Place { file, line: 1 });
        self.until_return(|this| {
            let mut last = Value::default();
            while let Some(command) = parser.command(0).map_err(|stop| this.syntax_error(stop, &parser))? {
                last = this.run_commands(&[command])?;
            }
            Ok(last)
        })
    }

    /// Outside of `catch`, text that is no Tcl ends the run.
    fn syntax_error(&mut self, stop: Stop, parser: &Parser) -> Stop {
        self.context.place = parser.place;
        match stop {
            Stop::Error(message) if self.catches == 0 => Stop::Fatal(message),
            stop => stop,
        }
    }

    pub fn evaluate(&mut self, script: &Value) -> Outcome {
        if let Some(reason) = script.doubt() {
            return self.context.not_run(format!("a script is not run, since {reason}"));
        }
        let commands = script.script(|text, place| {
            let mut parser = Parser::new(text, place.unwrap_or(self.context.place));
            parser.commands(0).map_err(|stop| self.syntax_error(stop, &parser))
        })?;
        self.run_commands(commands)
    }

    fn run_commands(&mut self, commands: &[Command]) -> Outcome {
        spend(meter::COMMAND)?;
        if self.depth >= MAX_DEPTH {
            return Err(Stop::Fatal(format!("scripts nest more than {MAX_DEPTH} deep")));
        }
        let place = self.context.place;
        self.depth += 1;
        let last = commands.iter().try_fold(Value::default(), |_, command| self.execute(command));
        self.depth -= 1;
        last.inspect(|_| self.context.place = place)
    }

    fn execute(&mut self, command: &Command) -> Outcome {
        self.context.place = command.place;
        spend(meter::COMMAND + meter::ITEM * command.words.len())?;
        let mut words = Vec::with_capacity(command.words.len());
        for word in &command.words {
            match self.substitute(word)? {
                value if word.is_expanded && value.doubt().is_none() => match value.items() {
                    Ok(items) => spend(meter::ITEM * items.len()).map(|()| words.extend_from_slice(items))?,
                    Err(stop) => words.push(self.recover(stop)?),
                },
                value => words.push(value),
            }
        }
        let Some((name, arguments)) = words.split_first() else { return Ok(Value::default()) };
        let why = || format!("a command is not run, since {}", name.doubt().unwrap_or(""));
        let name = name.text().or_else(|_| self.context.not_run(why()));
        name.and_then(|name| self.call(name, arguments)).or_else(|stop| self.recover(stop))
    }

    /// The unknown value that stands for a failure, unless that has to go on up.
    pub fn recover(&mut self, stop: Stop) -> Outcome {
        let is_strict = self.context.tolerance == Tolerance::Nothing;
        match stop {
            Stop::Unknown(reason) if is_strict => Err(Stop::Fatal(reason)),
            Stop::Error(message) if is_strict && self.catches == 0 => Err(Stop::Fatal(message)),
            Stop::Unknown(reason) => Ok(Value::unknown(reason)),
            Stop::Error(message) if self.catches == 0 => {
                self.context.warn(&format!("{message}; passed over"));
                Ok(Value::unknown(format!("{message} ({})", self.context.here())))
            }
            stop => Err(stop),
        }
    }

    pub fn substitute(&mut self, word: &Word) -> Outcome {
        if let [piece] = &word.pieces[..] {
            return self.piece(piece);
        }
        let pieces: Vec<Value> = word.pieces.iter().map(|piece| self.piece(piece)).collect::<Outcome<_>>()?;
        self.joined(&pieces, "")
    }

    /// It is unknown if a part is.
    pub fn joined(&mut self, parts: &[Value], separator: &str) -> Outcome {
        texts(parts).and_then(|parts| join(&parts, separator)).or_else(|stop| self.recover(stop))
    }

    pub fn piece(&mut self, piece: &Piece) -> Outcome {
        spend(meter::ITEM)?;
        match piece {
            Piece::Text(text) => Ok(text.clone()),
            Piece::Script(commands) => self.run_commands(commands),
            Piece::Variable(name) => {
                let name = self.substitute(name)?;
                name.text().and_then(|name| self.read(name)).or_else(|stop| self.recover(stop))
            }
        }
    }

    fn call(&mut self, name: &str, arguments: &[Value]) -> Outcome {
        spend(name.len())?;
        match self.procedure(name) {
            Some(procedure) => self.call_procedure(name, &procedure, arguments),
            None => self.call_built_in(name, arguments),
        }
    }

    pub fn call_built_in(&mut self, spelled: &str, arguments: &[Value]) -> Outcome {
        let name = spelled.trim_start_matches("::").trim_start_matches("sta::").to_ascii_lowercase();
        let outcome = match self.built_in.get(name.as_str()) {
            Some(family) => family(self, &name, arguments),
            None if self.host.knows(&name) => return self.host.call(&name, arguments, &mut self.context),
            // Timers take an unescaped `a[3]` or `a[*]` as a name.
            None if arguments.is_empty() && name.bytes().all(|byte| b"0123456789*?:".contains(&byte)) => {
                return Ok(format!("[{name}]").into());
            }
            None => {
                self.host.pass_over(&name, arguments)?;
                let message = format!("the command {} is unknown", quoted(spelled));
                if self.catches == 0 {
                    self.context.not_run(message)
                } else {
                    self.context.warn(&format!("{message}, and catch takes it as an error"));
                    error(message)
                }
            }
        };
        // What a command would have set is unknown after it has failed.
        match &outcome {
            Err(Stop::Error(reason)) if self.catches == 0 => self.forget(&name, arguments, reason)?,
            Err(Stop::Unknown(reason)) => self.forget(&name, arguments, reason)?,
            _ => {}
        }
        outcome
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        self.built_in.contains_key(name) || self.host.knows(name)
    }
}
