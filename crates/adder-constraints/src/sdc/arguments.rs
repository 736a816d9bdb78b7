//! The flags and values of one command.

use adder_base::quoted;

use crate::tcl::{Outcome, Value, error, number};

pub(super) struct Arguments<'v> {
    command: &'v str,
    /// Each flag by its full name, with the value that follows it if it takes one.
    flags: Vec<(&'static str, Option<&'v Value>)>,
    pub values: Vec<&'v Value>,
    unsupported: Option<String>,
}

impl<'v> Arguments<'v> {
    /// `known` has the flags between spaces, with `=` after each that takes a value. As in a timer,
    /// the start of a flag stands for it.
    pub fn new(command: &'v str, words: &'v [Value], known: &'static str) -> Self {
        let (mut arguments, mut words) =
            (Self { command, flags: Vec::new(), values: Vec::new(), unsupported: None }, words.iter());
        while let Some(word) = words.next() {
            let is_flag = |text: &&str| text.starts_with('-') && text.len() > 1 && number::parse(text).is_none();
            let Some(flag) = word.text().ok().filter(is_flag) else {
                arguments.values.push(word);
                continue;
            };
            let starts = |own: &&str| own.get(..flag.len()).is_some_and(|start| start.eq_ignore_ascii_case(flag));
            match known.split(' ').filter(starts).min_by_key(|own| own.len()) {
                Some(own) => arguments
                    .flags
                    .push((own.trim_end_matches('='), own.ends_with('=').then(|| words.next()).flatten())),
                None => arguments.unsupported = Some(quoted(flag)),
            }
        }
        arguments
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|(own, _)| *own == flag)
    }

    pub fn all(&self, flag: &str) -> impl Iterator<Item = &'v Value> {
        self.flags.iter().filter(move |(own, _)| *own == flag).filter_map(|(_, value)| *value)
    }

    pub fn get(&self, flag: &str) -> Option<&'v Value> {
        self.all(flag).last()
    }

    /// Whether each of two flags holds, as both do where neither is given.
    pub fn either(&self, first: &str, second: &str) -> [bool; 2] {
        [self.has(first) || !self.has(second), self.has(second) || !self.has(first)]
    }

    /// The rising and the falling edge.
    pub fn edges(&self) -> impl Iterator<Item = usize> + use<> {
        let edges = self.either("-rise", "-fall");
        (0..2).filter(move |&edge| edges[edge])
    }

    /// The late corner and the early one, as `-max` and `-min` or `-late` and `-early` say.
    pub fn corners(&self) -> impl Iterator<Item = usize> + use<> {
        let (by_bound, by_time) = (self.either("-max", "-min"), self.either("-late", "-early"));
        (0..2).filter(move |&corner| by_bound[corner] && by_time[corner])
    }

    pub fn corners_and_edges(&self) -> impl Iterator<Item = [usize; 2]> {
        self.corners().flat_map(|corner| self.edges().map(move |edge| [corner, edge]))
    }

    /// Each use of any of `flags` in order, with that flag's place among them.
    pub fn each_of<const N: usize>(&self, flags: [&'static str; N]) -> impl Iterator<Item = (usize, &'v Value)> {
        self.flags.iter().filter_map(move |(own, value)| flags.iter().position(|flag| flag == own).zip(*value))
    }

    pub fn is_for_max(&self) -> bool {
        self.either("-max", "-min")[0]
    }

    pub fn check(&self) -> Outcome<()> {
        self.unsupported.as_ref().map_or(Ok(()), |flag| error(format!("{} with {flag} is not supported", self.command)))
    }

    /// The first value, of `count`.
    pub fn first_of(&self, count: usize) -> Outcome<&'v Value> {
        self.check()?;
        let first = self.values.first().filter(|_| self.values.len() == count);
        first.map_or_else(
            || error(format!("{} takes {count} values beside its flags", self.command)),
            |&first| Ok(first),
        )
    }

    /// What the command is about, which comes last.
    pub fn objects(&self) -> Outcome<&'v Value> {
        self.values.last().map_or_else(|| error(format!("{} names nothing", self.command)), |&last| Ok(last))
    }
}
