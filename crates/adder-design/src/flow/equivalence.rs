//! Holds a design against its source as that was read, before any optimisation.
//!
//! The front end says which register of the design stands for each of the source's, and is not
//! believed: the claims hold only if both then take the same next value from every state.

use adder_base::{Error, ErrorKind, Random, Result};

use super::abc::{Abc, last_line};
use super::aig::{Aig, Lit};
use super::points::{Functions, Point, Points};
use crate::flat::Module;

/// Of 64 vectors each.
const ROUNDS: usize = 64;
pub(super) const VECTORS: usize = 64 * ROUNDS;
/// Merges the nodes that it shows to be equal, and then looks for a difference at any output that is left.
/// Its limits are conflicts and not seconds, so that it gives up at the same place on every machine.
const SCRIPT: &str =
    "read_blif -n in.blif; strash; &get -n; &fraig -x -C 300; &put; write_blif out.blif; orpos; strash; dsat -C 3000";

/// What the source has at a point, wherever that is not unknown.
#[derive(Clone, Debug)]
pub struct Claim {
    /// `None` stands for the constant 0.
    pub point: Option<Point>,
    pub value: Lit,
    pub cares: Lit,
    /// Of the port or the register, for a message.
    pub name: String,
}

#[derive(Clone, Debug, Default)]
pub struct Reference {
    pub functions: Functions,
    pub claims: Vec<Claim>,
}

pub enum Comparison {
    /// With the name of a claim that fails, where that is known.
    Differs(Option<String>),
    /// With those of the claims that were only simulated.
    Agrees(Vec<String>),
}

/// A design as a front end has prepared it, and how that stands to the source.
pub struct Prepared {
    pub module: Module,
    pub reference: Reference,
    pub unproved: Vec<String>,
}

/// 64 values of an input. Long carries need runs of equal bits.
fn pattern(random: &mut Random, round: usize) -> u64 {
    (0..round % 4).fold(random.word(), |word, _| word & random.word()) ^ if round % 8 < 4 { 0 } else { !0 }
}

/// Whether ABC has shown each of `faults` to be never 1; `None` if it has found one that can be.
fn refuted(aig: &Aig, faults: &[Lit], abc: &dyn Abc) -> Result<Option<Vec<bool>>> {
    let (log, text) = abc.run(SCRIPT, &[("in.blif", &aig.blif(faults))])?;
    let says = |word: &str| log.lines().any(|line| line.starts_with(word));
    if says("SATISFIABLE") {
        return Ok(None);
    }
    let failed = || Error::new(ErrorKind::File, format!("ABC has not checked the design: {}", last_line(&log)));
    let (mut are_refuted, text) = (vec![says("UNSATISFIABLE"); faults.len()], text.ok_or_else(failed)?);
    for table in text.split(".names ").skip(1) {
        let words: Vec<&str> = table.split_whitespace().collect();
        if let [name] | [name, "0" | ".end"] | [name, "0", ".end"] = words[..]
            && let Some(own) =
                name.strip_prefix('o').and_then(|place| are_refuted.get_mut(place.parse::<usize>().ok()?))
        {
            *own = true;
        }
    }
    Ok(Some(are_refuted))
}

/// With no `abc`, only what is the same gate for gate is proved.
pub(super) fn compare(aig: &mut Aig, claims: &[Claim], points: &Points, abc: Option<&dyn Abc>) -> Result<Comparison> {
    let fault = |claim: &Claim| {
        let own = claim.point.as_ref().map_or(Some(Lit::FALSE), |point| points.get(point).copied());
        let differs = own.map_or(Lit::TRUE, |own| aig.xor(own, claim.value));
        aig.and(differs, claim.cares)
    };
    let (faults, open): (Vec<Lit>, Vec<&Claim>) =
        claims.iter().map(fault).zip(claims).filter(|(fault, _)| *fault != Lit::FALSE).unzip();
    let random = &mut Random::new(0);
    for round in (0..ROUNDS).take_while(|_| !faults.is_empty()) {
        let values = aig.simulate(|_| pattern(random, round));
        if let Some(wrong) = faults.iter().position(|fault| fault.value(&values) != 0) {
            return Ok(Comparison::Differs(Some(open[wrong].name.clone())));
        }
    }
    let are_refuted = match abc.filter(|_| !faults.is_empty()) {
        Some(abc) => refuted(aig, &faults, abc)?,
        None => Some(vec![false; faults.len()]),
    };
    let unproved = |all: Vec<bool>| open.iter().zip(all).filter(|own| !own.1).map(|own| own.0.name.clone()).collect();
    Ok(are_refuted.map_or(Comparison::Differs(None), |all| Comparison::Agrees(unproved(all))))
}

impl Reference {
    /// # Errors
    /// For a module with a loop, or with two drivers on a net.
    pub fn compare(&self, module: &Module, abc: &dyn Abc) -> Result<Comparison> {
        let mut functions = self.functions.clone();
        let points = functions.of_module(module)?;
        compare(&mut functions.aig, &self.claims, &points, Some(abc))
    }
}
