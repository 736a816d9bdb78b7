//! False paths, multicycle paths and limits on a path's delay.
#![cfg_attr(not(feature = "liberty"), expect(dead_code, reason = "only mapping onto cells reads them"))]

use std::collections::BTreeSet;

use super::arguments::Arguments;
use super::objects::Kind;
use super::{Stated, Timer};
use crate::tcl::{Context, Held, Outcome, Value};

/// The weakest first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Rule {
    /// So many periods: of the launching clock if this holds, and otherwise of the capturing one.
    Cycles(f64, bool),
    MaxDelay(f64),
    False,
}

/// What one end of an exception names.
#[derive(Clone, Default)]
pub(super) struct Ends {
    pub bits: BTreeSet<(usize, usize)>,
    pub clocks: BTreeSet<usize>,
    /// The cells and pins of a whole design.
    pub inner: BTreeSet<String>,
}

pub(super) struct Exception {
    pub command: &'static str,
    pub rule: Stated<Rule>,
    /// `None` for every path.
    pub from: Option<Ends>,
    pub to: Option<Ends>,
    /// Whether it holds for some of those paths only: through a pin, or for one edge.
    pub is_partial: bool,
}

impl Timer<'_> {
    fn ends(&mut self, arguments: &Arguments, flags: [&str; 3]) -> Outcome<Option<Ends>> {
        let mut ends = None;
        for list in flags.into_iter().flat_map(|flag| arguments.all(flag)) {
            let Ends { bits, clocks, inner } = ends.get_or_insert_default();
            for (kind, name) in if self.subject.inside.is_some() { self.objects(list)? } else { Vec::new() } {
                match kind {
                    Kind::Cell | Kind::Pin | Kind::Net => drop(inner.insert(name)),
                    Kind::Port if self.ports.bus_of(&name).is_none() => {
                        inner.extend(self.inner(&name).unwrap_or_default())
                    }
                    _ => {}
                }
            }
            clocks.extend(self.clocks_of(list, false)?);
            bits.extend(self.bits_of(list)?);
        }
        Ok(ends)
    }

    fn add_exception(&mut self, exception: Exception) {
        let size =
            |ends: &Option<Ends>| ends.as_ref().map(|ends| ends.bits.len() + ends.clocks.len() + ends.inner.len());
        let sizes = [size(&exception.from), size(&exception.to)];
        if !sizes.contains(&Some(0)) {
            // It stays for as long as the script runs.
            std::mem::forget(Held::new(1024 + 32 * sizes.into_iter().flatten().sum::<usize>()));
            self.exceptions.push(exception);
        }
    }

    pub(super) fn set_exception(&mut self, command: &'static str, words: &[Value], context: &Context) -> Outcome<()> {
        const FLAGS: &str = "-setup -hold -rise -fall -start -end -reset_path -comment= -from= -rise_from= -fall_from= \
            -through= -rise_through= -fall_through= -to= -rise_to= -fall_to= -ignore_clock_latency -datapath_only";
        const PARTIAL: [&str; 8] = [
            "-rise",
            "-fall",
            "-rise_from",
            "-fall_from",
            "-rise_to",
            "-fall_to",
            "-ignore_clock_latency",
            "-datapath_only",
        ];
        let arguments = Arguments::new(command, words, FLAGS);
        let number = || arguments.first_of(1).and_then(Value::real);
        let rule = match command {
            "set_false_path" => arguments.check().map(|()| Rule::False),
            "set_max_delay" => number().map(|time| Rule::MaxDelay(time * self.units.ns)),
            _ => number().map(|cycles| Rule::Cycles(cycles, arguments.has("-start"))),
        };
        let through = self.ends(&arguments, ["-through", "-rise_through", "-fall_through"])?;
        let is_ours = |through: &Ends| !through.bits.is_empty() || self.subject.inside.is_some();
        if arguments.either("-setup", "-hold")[0] && through.as_ref().is_none_or(is_ours) {
            let (from, to) = (
                self.ends(&arguments, ["-from", "-rise_from", "-fall_from"])?,
                self.ends(&arguments, ["-to", "-rise_to", "-fall_to"])?,
            );
            let is_partial = through.is_some() || PARTIAL.iter().any(|flag| arguments.has(flag));
            self.add_exception(Exception { command, rule: Stated::new(context, rule)?, from, to, is_partial });
        }
        Ok(())
    }

    pub(super) fn set_clock_groups(
        &mut self,
        command: &'static str,
        words: &[Value],
        context: &Context,
    ) -> Outcome<()> {
        const FLAGS: &str =
            "-name= -group= -asynchronous -logically_exclusive -physically_exclusive -exclusive -allow_paths -comment=";
        let (arguments, mut groups) = (Arguments::new(command, words, FLAGS), Vec::new());
        for group in arguments.all("-group").filter(|_| !arguments.has("-allow_paths")) {
            groups.push(BTreeSet::from_iter(self.clocks_of(group, false)?));
        }
        // One group stands against all other clocks.
        if groups.len() == 1 {
            groups.push(self.clocks_of(&Kind::Clock.every(self.clocks.names())?, false)?.into_iter().collect());
        }
        let all: BTreeSet<usize> = groups.iter().flatten().copied().collect();
        for group in &groups[..if arguments.all("-group").count() == 1 { groups.len().min(1) } else { groups.len() }] {
            let [inside, outside] =
                [group.clone(), &all - group].map(|clocks| Some(Ends { clocks, ..Ends::default() }));
            for (from, to) in [(inside.clone(), outside.clone()), (outside, inside)] {
                let rule = Stated::new(context, arguments.check().map(|()| Rule::False))?;
                self.add_exception(Exception { command, rule, from, to, is_partial: false });
            }
            crate::tcl::spend(0)?;
        }
        Ok(())
    }
}
