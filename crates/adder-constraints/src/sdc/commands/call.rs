//! One use of a command: its flags and values, and where it stands.

use adder_base::{counted, quoted};

use crate::sdc::settings::{Slot, Stated};
use crate::tcl::{Context, Outcome, Stop, Tolerance, Value, error, number};

pub(super) struct Call<'v> {
    pub command: &'v str,
    pub context: &'v Context,
    /// Each flag by its full name, with the value that follows it if it takes one.
    flags: Vec<(&'static str, Option<&'v Value>)>,
    pub values: Vec<&'v Value>,
    unsupported: Option<&'v str>,
}

impl<'v> Call<'v> {
    /// As in a timer, the start of one of the `known` flags stands for it.
    pub fn new(command: &'v str, words: &'v [Value], known: &'static str, context: &'v Context) -> Self {
        let (mut flags, mut values, mut unsupported, mut words) = (Vec::new(), Vec::new(), None, words.iter());
        while let Some(word) = words.next() {
            let is_flag = |text: &&str| text.starts_with('-') && text.len() > 1 && number::parse(text).is_none();
            let Some(flag) = word.text().ok().filter(is_flag) else {
                values.push(word);
                continue;
            };
            let starts = |own: &&str| own.get(..flag.len()).is_some_and(|start| start.eq_ignore_ascii_case(flag));
            match known.split(' ').filter(starts).min_by_key(|own| own.len()) {
                Some(own) => flags.push(own.strip_suffix('=').map_or((own, None), |own| (own, words.next()))),
                None => unsupported = Some(flag),
            }
        }
        Self { command, context, flags, values, unsupported }
    }

    /// Otherwise it takes something back.
    pub fn sets(&self) -> bool {
        self.command.starts_with("set_")
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|(own, _)| *own == flag)
    }

    /// Each use of any of `flags` in order, with that flag's place among them.
    pub fn each_of<const N: usize>(&self, flags: [&'static str; N]) -> impl Iterator<Item = (usize, &'v Value)> {
        self.flags.iter().filter_map(move |(own, value)| flags.iter().position(|flag| flag == own).zip(*value))
    }

    pub fn get(&self, flag: &'static str) -> Option<&'v Value> {
        self.each_of([flag]).last().map(|(_, value)| value)
    }

    pub fn real(&self, flag: &'static str) -> Outcome<Option<f64>> {
        self.get(flag).map(Value::real).transpose()
    }

    /// Whether `flag` holds, as it does too where its opposite is not given.
    pub fn covers(&self, flag: &str, opposite: &str) -> bool {
        self.has(flag) || !self.has(opposite)
    }

    pub fn either(&self, first: &str, second: &str) -> [bool; 2] {
        [self.covers(first, second), self.covers(second, first)]
    }

    /// The corners and the edges that it is for.
    pub fn slots(&self) -> Vec<Slot> {
        let (by_bound, by_time) = (self.either("-max", "-min"), self.either("-late", "-early"));
        let holds = |&[corner, edge]: &Slot| by_bound[corner] && by_time[corner] && self.either("-rise", "-fall")[edge];
        [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().filter(holds).collect()
    }

    pub fn check_flags(&self) -> Outcome<()> {
        self.unsupported.map_or(Ok(()), |flag| error(format!("{} is not supported", quoted(flag))))
    }

    /// Checks the flags, and for a command that cannot wait to see whether a port of ours needs it, that it runs at all.
    pub fn check_certain(&self) -> Outcome<()> {
        self.context.doubt().map_or_else(|| self.check_flags(), |reason| Err(Stop::Unknown(reason.to_string())))
    }

    /// Checks the flags, and that there are so many values.
    pub fn values<const N: usize>(&self) -> Outcome<[&'v Value; N]> {
        self.check_flags()?;
        self.values[..].try_into().or_else(|_| error(format!("it takes {} beside its flags", counted(N, "value"))))
    }

    pub fn only(&self) -> Outcome<&'v Value> {
        self.values().map(|[value]| value)
    }

    /// What the command is about, which comes last.
    pub fn list(&self) -> Outcome<&'v Value> {
        self.values.last().map_or_else(|| error("it names nothing"), |&last| Ok(last))
    }

    /// The first of two values, which counts `unit`.
    pub fn number(&self, unit: f64) -> Outcome<f64> {
        self.values().and_then(|[number, _]| Ok(number.real()? * unit))
    }

    /// The same as it is kept; `None` for a command that takes it back.
    pub fn setting(&self, unit: f64) -> Outcome<Option<Stated<f64>>> {
        if self.sets() { self.stated(self.number(unit)).map(Some) } else { self.only().map(|_| None) }
    }

    pub fn failure(&self, reason: &str) -> String {
        format!("{} cannot be followed: {reason}", self.command)
    }

    /// Keeps a failure for when the value is needed, except in a whole design, where all are.
    pub fn stated<T>(&self, value: Outcome<T>) -> Outcome<Stated<T>> {
        let Context { place, tolerance, .. } = *self.context;
        let value = match (value, self.context.doubt()) {
            (Err(stop), _) if tolerance == Tolerance::Nothing => return Err(stop),
            (Err(Stop::Unknown(reason)), _) => Err(reason),
            (Err(Stop::Error(reason)), _) => Err(self.failure(&reason)),
            (Err(stop), _) => return Err(stop),
            (Ok(_), Some(reason)) => Err(format!("this may or may not hold: {reason}")),
            (Ok(value), None) => Ok(value),
        };
        Ok(Stated { place, value: value.map_err(|reason| self.context.fault(place, reason).into()) })
    }
}
