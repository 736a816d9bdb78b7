//! A Tcl interpreter for constraint files. It runs no program, writes no file, and has limits on
//! steps, depth and memory.
//!
//! A constraint file is often a part of a flow, whose variables and commands we lack. So where Tcl
//! would stop, a value here becomes *unknown*, and so does all that is computed from it. Where a
//! condition is unknown every branch is run *in doubt*, and what it sets is unknown too. The host
//! refuses an unknown value only if it needs it.

mod control;
mod dictionaries;
mod expr;
mod formats;
pub mod list;
mod lists;
mod meter;
pub mod number;
pub mod patterns;
mod strings;
mod syntax;
mod system;
#[cfg(test)]
mod tests;
mod value;
mod variables;

pub(crate) use meter::{Held, allow, spend};
pub(crate) use number::parse;
pub(crate) use patterns::{Pattern, Style};
pub(crate) use value::Value;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use adder_base::{Remarks, quoted};

use self::control::Procedure;
use self::syntax::{Command, Parser, Piece, Word};
use self::variables::Frame;

/// Scripts within scripts, as Tcl's own limit is.
const MAX_DEPTH: usize = 1000;
/// Enough for that depth in a debug build. Only what is touched takes memory.
const STACK_BYTES: usize = 128 << 20;

/// Why a command gives no value.
#[derive(Debug)]
pub enum Stop {
    /// An error of Tcl's. Outside of `catch` it is a warning, and its value is unknown.
    Error(String),
    /// It needed a value that is unknown, for this reason.
    Unknown(String),
    /// The script's own `error`.
    Raised(String),
    /// A limit is passed, or the text is no Tcl.
    Fatal(String),
    Break,
    Continue,
    Return(Value),
    Exit,
}

pub type Outcome<T = Value> = Result<T, Stop>;

pub fn error<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Stop::Error(message.into()))
}

/// A line of one of the files of a [`Context`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub file: u32,
    pub line: u32,
}

/// What may be passed over with a warning, where Tcl would stop.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tolerance {
    Nothing,
    /// They become unknown, but every command is run.
    Values,
    #[default]
    Commands,
}

/// What the interpreter and its host share.
#[derive(Default)]
pub struct Context {
    /// The script, then those that it has sourced.
    pub files: Vec<PathBuf>,
    /// Of the command that runs.
    pub place: Place,
    /// Why that command may as well not run, and the depth of calls at which the doubt arose.
    doubt: Option<(String, usize)>,
    pub remarks: Remarks,
    pub tolerance: Tolerance,
    /// The names of the global variables when the script has ended.
    pub globals: Vec<String>,
}

impl Context {
    pub fn doubt(&self) -> Option<&str> {
        self.doubt.as_ref().map(|(reason, _)| reason.as_str())
    }

    /// Why a command is not run.
    pub fn not_run<T>(&self, why: String) -> Outcome<T> {
        Err(if self.tolerance == Tolerance::Commands { Stop::Error(why) } else { Stop::Fatal(why) })
    }

    /// `line 3`, with the file unless that is the first.
    pub fn describe(&self, place: Place) -> String {
        let file = (place.file > 0).then(|| format!(" of {}", self.files[place.file as usize].display()));
        format!("line {}{}", place.line, file.unwrap_or_default())
    }

    pub fn warn_at(&mut self, place: Place, message: &str) {
        let file = self.files[place.file as usize].display();
        self.remarks.warn_once(message, || format!("{file}, line {}: {message}", place.line));
    }

    pub fn warn(&mut self, message: &str) {
        self.warn_at(self.place, message);
    }
}

/// The commands that are not Tcl's own.
pub trait Host {
    fn tolerance(&self) -> Tolerance {
        Tolerance::default()
    }
    fn knows(&self, name: &str) -> bool;
    fn call(&mut self, name: &str, arguments: &[Value], context: &mut Context) -> Outcome;
    /// Sees an unknown command, and may refuse to go on without it.
    fn pass_over(&self, name: &str, arguments: &[Value]) -> Outcome<()>;
}

type Family = fn(&mut Interpreter, &str, &[Value]) -> Outcome;

const FAMILIES: [(&[&str], Family); 7] = [
    (variables::NAMES, variables::call),
    (control::NAMES, control::call),
    (lists::NAMES, lists::call),
    (strings::NAMES, strings::call),
    (formats::NAMES, formats::call),
    (dictionaries::NAMES, dictionaries::call),
    (system::NAMES, system::call),
];

struct Interpreter<'h> {
    host: &'h mut dyn Host,
    context: Context,
    /// The global one first.
    frames: Vec<Frame>,
    procedures: BTreeMap<Value, Rc<Procedure>>,
    depth: usize,
    /// The `catch`es around the command that runs.
    catches: usize,
    /// Whether a `return` has run in doubt, in the procedure or the file that runs.
    may_have_returned: bool,
}

/// Runs the script `text` of the file `path`. An error is at the context's place.
pub fn run(text: &str, path: &Path, host: &mut (dyn Host + Send)) -> (Context, Result<(), String>) {
    let tolerance = host.tolerance();
    let context = || Context { files: vec![path.to_path_buf()], tolerance, ..Context::default() };
    let work = || {
        let (frames, procedures) = (vec![Frame::default()], BTreeMap::new());
        let mut interpreter = Interpreter {
            host,
            context: context(),
            frames,
            procedures,
            depth: 0,
            catches: 0,
            may_have_returned: false,
        };
        let outcome = match interpreter.run_file(text, 0) {
            Ok(_) | Err(Stop::Exit) => Ok(()),
            Err(Stop::Raised(message)) => Err(format!("the script ends with the error {}", quoted(&message))),
            Err(Stop::Fatal(message)) => Err(message),
            Err(_) => Err("break or continue stands outside of a loop".to_string()),
        };
        interpreter.context.globals = interpreter.frames[0].names();
        (interpreter.context, outcome)
    };
    // A thread of its own has a stack of known size, and a meter that starts at 0.
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => (context(), Err(format!("there is no thread to run it on: {error}"))),
    })
}

fn wrong_arguments<T>(name: &str) -> Outcome<T> {
    error(format!("{name} does not take these arguments"))
}

impl Interpreter<'_> {
    /// A command at a time, so that a long file is never held as a tree.
    fn run_file(&mut self, text: &str, file: u32) -> Outcome {
        meter::allow_for_file(text.len());
        let mut parser = Parser::new(text, Place { file, line: 1 });
        self.until_return(|this| {
            let mut last = Value::default();
            while let Some(command) = parser.command(0).map_err(|fault| this.syntax_error(fault))? {
                last = this.nested(|this| this.execute(&command))?;
            }
            Ok(last)
        })
    }

    fn syntax_error(&mut self, (place, message): syntax::Fault) -> Stop {
        self.context.place = place;
        if self.catches > 0 { Stop::Error(message) } else { Stop::Fatal(message) }
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= MAX_DEPTH {
            return Err(Stop::Fatal(format!("scripts nest more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    fn evaluate(&mut self, script: &Value) -> Outcome {
        if let Some(reason) = script.doubt() {
            return self.context.not_run(format!("a script is not run, since {reason}"));
        }
        let commands = script.script(self.context.place).map_err(|fault| self.syntax_error(fault))?;
        self.run_commands(commands)
    }

    fn run_commands(&mut self, commands: &[Command]) -> Outcome {
        spend(meter::COMMAND)?;
        let place = self.context.place;
        let last =
            self.nested(|this| commands.iter().try_fold(Value::default(), |_, command| this.execute(command)))?;
        self.context.place = place;
        Ok(last)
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
    fn recover(&mut self, stop: Stop) -> Outcome {
        let is_strict = self.context.tolerance == Tolerance::Nothing;
        match stop {
            Stop::Unknown(reason) if is_strict => Err(Stop::Fatal(reason)),
            Stop::Error(message) if is_strict && self.catches == 0 => Err(Stop::Fatal(message)),
            Stop::Unknown(reason) => Ok(Value::unknown(reason)),
            Stop::Error(message) if self.catches == 0 => {
                self.context.warn(&format!("{message}; passed over"));
                Ok(Value::unknown(format!("{message} ({})", self.context.describe(self.context.place))))
            }
            stop => Err(stop),
        }
    }

    fn substitute(&mut self, word: &Word) -> Outcome {
        if let [piece] = &word.pieces[..] {
            return self.piece(piece);
        }
        let pieces: Vec<Value> = word.pieces.iter().map(|piece| self.piece(piece)).collect::<Outcome<_>>()?;
        Value::joined(&pieces, "").or_else(|stop| self.recover(stop))
    }

    fn piece(&mut self, piece: &Piece) -> Outcome {
        spend(meter::ITEM)?;
        match piece {
            Piece::Text(text) => Ok(text.clone()),
            Piece::Script(commands) => self.run_commands(commands),
            Piece::Variable(name, index) => {
                let index = index.as_ref().map(|index| self.substitute(index)).transpose()?;
                let index = index.as_ref().map(Value::text).transpose();
                index.and_then(|index| self.read(name, index)).or_else(|stop| self.recover(stop))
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

    fn call_built_in(&mut self, spelled: &str, arguments: &[Value]) -> Outcome {
        let name = spelled.trim_start_matches("::").trim_start_matches("sta::").to_ascii_lowercase();
        let outcome = match FAMILIES.iter().find(|(names, _)| names.contains(&name.as_str())) {
            Some((_, family)) => family(self, &name, arguments),
            None if self.host.knows(&name) => return self.host.call(&name, arguments, &mut self.context),
            // Timers take an unescaped `a[3]` or `a[*]` as a name.
            None if arguments.is_empty() && name.bytes().all(|byte| b"0123456789*?:".contains(&byte)) => {
                return Ok(format!("[{name}]").into());
            }
            None => {
                self.host.pass_over(&name, arguments)?;
                let message = format!("the command {} is unknown", quoted(spelled));
                if self.catches == 0 {
                    return self.context.not_run(message).or_else(|stop| self.failed(&name, arguments, stop));
                }
                self.context.warn(&format!("{message}, and catch takes it as an error"));
                error(message)
            }
        };
        outcome.or_else(|stop| self.failed(&name, arguments, stop))
    }

    /// What the command would have set is unknown from now on.
    fn failed(&mut self, name: &str, arguments: &[Value], stop: Stop) -> Outcome {
        match &stop {
            Stop::Error(reason) if self.catches == 0 => self.forget(name, arguments, reason)?,
            Stop::Unknown(reason) => self.forget(name, arguments, reason)?,
            _ => {}
        }
        Err(stop)
    }

    fn is_built_in(&self, name: &str) -> bool {
        FAMILIES.iter().any(|(names, _)| names.contains(&name)) || self.host.knows(name)
    }
}
