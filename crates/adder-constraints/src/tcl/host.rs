//! What the interpreter shares with the program that adds commands to it.

use std::path::PathBuf;

use adder_base::{Fault, Message, Remarks};

use super::stop::{Place, Stop};
use super::value::{Outcome, Value};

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
    pub(super) doubt: Option<(String, usize)>,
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
    pub(super) fn not_run<T>(&self, why: String) -> Outcome<T> {
        Err(if self.tolerance == Tolerance::Commands { Stop::Error(why) } else { Stop::Fatal(why) })
    }

    /// `line 3`, with the file unless that is the first.
    pub(super) fn here(&self) -> String {
        let file = (self.place.file > 0).then(|| format!(" of {}", self.files[self.place.file as usize].display()));
        format!("line {}{}", self.place.line, file.unwrap_or_default())
    }

    pub fn fault(&self, place: Place, message: impl Into<Message>) -> Fault {
        let file = (place.file > 0).then(|| self.files[place.file as usize].clone());
        Fault { file, ..Fault::at(place.line as usize, message) }
    }

    pub fn warn(&mut self, message: &str) {
        let file = self.files[self.place.file as usize].display();
        self.remarks.warn_once(message, || format!("{file}, line {}: {message}", self.place.line));
    }
}

/// The commands that are not Tcl's own.
pub trait Host {
    fn knows(&self, name: &str) -> bool;
    fn call(&mut self, name: &str, arguments: &[Value], context: &mut Context) -> Outcome;
    /// Sees an unknown command, and may refuse to go on without it.
    fn pass_over(&self, name: &str, arguments: &[Value]) -> Outcome<()>;
}
