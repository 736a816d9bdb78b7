//! What reading a user's files gives beside the figures.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::message::Message;

/// More would hide the first ones.
const MAX_WARNINGS: usize = 100;

/// Warnings, and what the result rests on.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// Each of something that may make the result wrong.
    pub warnings: Vec<Message>,
    /// Each of something that was rightly left unused.
    pub notes: Vec<Message>,
    /// The files that other files name.
    pub files: Vec<PathBuf>,
    /// The variables of the environment that were read.
    pub variables: BTreeSet<String>,
    topics: BTreeSet<String>,
}

impl Remarks {
    pub fn warn(&mut self, warning: impl Into<Message>) {
        let warning = warning.into();
        self.warn_once(&warning.clone(), || warning);
    }

    /// Only the first warning on a `topic` is kept.
    pub fn warn_once<M: Into<Message>>(&mut self, topic: &str, warning: impl FnOnce() -> M) {
        if self.warnings.len() <= MAX_WARNINGS && self.topics.insert(topic.to_string()) {
            let too_many = format!("there are more than {MAX_WARNINGS} warnings").into();
            self.warnings.push(if self.warnings.len() == MAX_WARNINGS { too_many } else { warning().into() });
        }
    }

    pub fn environment(&mut self, name: &str) -> Option<String> {
        const MAX_NAME: usize = 256;
        const MAX_TRACKED: usize = 1 << 12;
        let is_name = (1..=MAX_NAME).contains(&name.len()) && !name.contains(['=', '\0']);
        self.variables.extend((is_name && self.variables.len() < MAX_TRACKED).then(|| name.to_string()));
        is_name.then(|| std::env::var(name).ok())?
    }

    pub fn add(&mut self, other: Remarks) {
        other.warnings.into_iter().for_each(|warning| self.warn(warning));
        self.notes.extend(other.notes);
        self.files.extend(other.files);
        self.variables.extend(other.variables);
    }

    /// The warnings, then the notes.
    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().chain(&self.notes).map(|message| &**message)
    }
}
