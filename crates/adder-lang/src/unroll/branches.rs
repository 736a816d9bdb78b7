//! `if` and `match`. Each arm that can be taken is run, and a choice then joins their values and what they have assigned.

use std::collections::BTreeMap;

use adder_base::Result;
use adder_ir::{Linear, Logic, Range, Value};
use num_bigint::BigInt;

use super::state::Unroller;
use crate::item::{Item, Number};
use crate::syntax::{Arm, Expr, Kind};
use crate::token::Token;

/// The last item of each variable that has been assigned to.
type Changes = BTreeMap<usize, Item>;

/// An arm that has been run, and taken back.
struct Taken<'a> {
    token: Token<'a>,
    condition: Value,
    /// The length of the trail before it.
    mark: usize,
    item: Item,
    changes: Changes,
}

impl<'a> Unroller<'_, 'a> {
    pub fn choice(
        &mut self,
        arms: &[(Expr<'a>, Expr<'a>)],
        otherwise: Option<&Expr<'a>>,
        kept: Option<usize>,
    ) -> Result<Item> {
        let arm = |this: &mut Self, number: usize| {
            let Some((condition, body)) = arms.get(number) else { return Ok((Linear::constant(1), otherwise)) };
            let number = this.number(condition, None)?;
            Ok((this.condition(condition.token, number)?, Some(body)))
        };
        self.branches(arm, kept)
    }

    fn condition(&mut self, token: Token, number: Number) -> Result<Linear> {
        self.arithmetic.condition(token, number).map(|condition| self.arithmetic.words().read(condition))
    }

    /// Of what Rust would run only now and then, and a circuit always computes: a guard, or the right side of `&&` or `||`.
    pub fn without_assignments(&mut self, expr: &Expr<'a>) -> Result<Number> {
        let (outer, mark) = (std::mem::replace(&mut self.branch_start, self.births), self.trail.len());
        let number = self.number(expr, None)?;
        self.branch_start = outer;
        if self.trail.len() > mark {
            return Err(expr
                .token
                .error("this assigns to a variable from inside a condition; put that in the block of an `if`"));
        }
        Ok(number)
    }

    pub fn matching(
        &mut self,
        token: Token<'a>,
        tested: &Expr<'a>,
        arms: &[Arm<'a>],
        kept: Option<usize>,
    ) -> Result<Item> {
        let number = self.number(tested, None)?;
        let number = self.arithmetic.bound(tested.token, number.sum)?;
        let Range { least, most } = self.arithmetic.words().range_of_sum(&number);
        // The first number of each run that no arm has covered yet, with the one after its last.
        let (mut open, mut conditions) = (BTreeMap::from([(least.clone(), &most + 1)]), Vec::new());
        for Arm { patterns, guard, .. } in arms {
            let mut tests = Vec::new();
            for pattern in patterns {
                let [low, high] = match &*pattern.kind {
                    Kind::Range(bounds) => self.ends(bounds)?,
                    _ => self
                        .number(pattern, None)?
                        .constant(pattern.token, "a pattern")
                        .map(|own| [Some(own.clone()), Some(own + 1)])?,
                };
                let run = low.unwrap_or(least.clone()).max(least.clone())..high.unwrap_or(&most + 1).min(&most + 1);
                if !run.is_empty() {
                    tests.push(self.is_within(&number, &run));
                    if guard.is_none() {
                        cover(&mut open, run);
                    }
                }
            }
            let is_last = open.is_empty();
            conditions.push(if is_last {
                Linear::constant(1)
            } else {
                self.arithmetic.words().bitwise(Logic::Or, tests)
            });
            if is_last {
                break;
            }
        }
        if let Some((first, end)) = open.pop_first() {
            let missing = if end == &first + 1 { first.to_string() } else { format!("{first}..={}", end - 1) };
            return Err(
                token.error(format!("this `match` has no arm for `{missing}`; add one, or end with `_ => ...`"))
            );
        }
        let arm = |this: &mut Self, number: usize| {
            let (Arm { guard, body, .. }, mut all) = (&arms[number], vec![conditions[number].clone()]);
            all.extend(
                guard
                    .as_ref()
                    .filter(|_| all[0] != Linear::default())
                    .map(|guard| this.without_assignments(guard).and_then(|number| this.condition(guard.token, number)))
                    .transpose()?,
            );
            Ok((this.arithmetic.words().bitwise(Logic::And, all), Some(body)))
        };
        self.branches(arm, kept)
    }

    fn is_within(&mut self, number: &Linear, run: &std::ops::Range<BigInt>) -> Linear {
        let (words, above) = (self.arithmetic.words(), number.clone() - Linear::constant(run.start.clone()));
        if run.end == &run.start + 1 {
            return words.is_zero(above);
        }
        let tests = [above, Linear::constant(&run.end - 1) - number.clone()].map(|lead| words.is_not_negative(lead));
        words.bitwise(Logic::And, tests)
    }

    /// `arm` gives the condition and the body of each in turn, up to one whose condition is 1.
    fn branches<'e>(
        &mut self,
        mut arm: impl FnMut(&mut Self, usize) -> Result<(Linear, Option<&'e Expr<'a>>)>,
        kept: Option<usize>,
    ) -> Result<Item>
    where
        'a: 'e,
    {
        let (outer, first, mut taken) =
            (std::mem::replace(&mut self.branch_start, self.births), self.trail.len(), Vec::new());
        let mut number = 0;
        let mut item = loop {
            match arm(self, number)? {
                (condition, _) if condition == Linear::default() => {}
                (condition, Some(body)) if condition.as_constant().is_none() => {
                    let (condition, mark, item) =
                        (self.arithmetic.words().value(condition), self.trail.len(), self.value(body, kept)?);
                    taken.push(Taken { token: body.token, condition, mark, item, changes: self.take_back(mark) });
                }
                (_, body) => break body.map_or(Ok(Item::nothing()), |body| self.value(body, kept))?,
            }
            number += 1;
        };
        for Taken { token, condition, mark, item: yes, mut changes } in taken.into_iter().rev() {
            let mut others = self.take_back(mark);
            for slot in
                Vec::from_iter(changes.keys().chain(others.keys().filter(|slot| !changes.contains_key(slot))).copied())
            {
                let before = &self.variable(token, slot)?.item;
                let [yes, no] =
                    [&mut changes, &mut others].map(|side| side.remove(&slot).unwrap_or_else(|| before.clone()));
                let joined = self.arithmetic.choose(token, condition, &yes, &no)?;
                self.replace(slot, joined);
            }
            item = self.arithmetic.choose(token, condition, &yes, &item)?;
        }
        // The branch around this one takes back only what is older than itself.
        let (slots, mut trail) = (&self.slots, self.trail.split_off(first));
        trail.retain(|(slot, _)| slots[*slot].as_ref().is_some_and(|variable| variable.birth < outer));
        self.trail.append(&mut trail);
        self.branch_start = outer;
        Ok(item)
    }

    fn take_back(&mut self, mark: usize) -> Changes {
        let mut changes = Changes::new();
        for (slot, old) in self.trail.drain(mark..).rev() {
            if let Some(variable) = &mut self.slots[slot] {
                let new = std::mem::replace(&mut variable.item, old);
                changes.entry(slot).or_insert(new);
            }
        }
        changes
    }
}

fn cover(open: &mut BTreeMap<BigInt, BigInt>, run: std::ops::Range<BigInt>) {
    let touched = open.range(..&run.end).rev().take_while(|(_, end)| **end > run.start);
    for (start, end) in Vec::from_iter(touched.map(|(start, end)| (start.clone(), end.clone()))) {
        open.remove(&start);
        open.extend(
            [(start, run.start.clone()), (run.end.clone(), end)].into_iter().filter(|(start, end)| start < end),
        );
    }
}
