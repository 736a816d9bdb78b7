//! Holds the points of a design against what is claimed of them: by simulation, and then by ABC.

use std::collections::BTreeSet;
use std::fmt;

use adder_base::{Random, Result};
use adder_ir::{Net, Netlist, write_blif};

use super::points::{Point, Points};
use crate::circuit::Logic;
use crate::tools::{Abc, abc_has_not};

pub const VECTORS: usize = 4096;
/// Merges the nodes that it shows to be equal, and then looks for a difference at any output that is left.
/// Its limits are conflicts and not seconds, so that it gives up at the same place on every machine.
const SCRIPT: &str =
    "read_blif -n in.blif; strash; &get -n; &fraig -x -C 300; &put; write_blif out.blif; orpos; strash; dsat -C 3000";

/// What a point has, unless it is `excused`.
pub struct Claim {
    /// `None` stands for the constant 0.
    pub point: Option<Point>,
    pub value: Net,
    pub excused: Net,
    /// Of the port or the register, for a message.
    pub name: String,
}

pub enum Comparison {
    /// With the name of a claim that fails, where that is known.
    Differs(Option<String>),
    /// With those of the claims that were only simulated.
    Agrees(Vec<String>),
}

/// That each of them always has its value.
pub fn claims(points: Points) -> Vec<Claim> {
    let claim = |(point, value)| Claim { name: format!("{point:?}"), point: Some(point), value, excused: Net::ZERO };
    points.into_iter().map(claim).collect()
}

/// 64 values of an input. Long carries need runs of equal bits.
fn pattern(random: &mut Random, round: usize) -> u64 {
    (0..round % 4).fold(random.word(), |word, _| word & random.word()) ^ if round % 8 < 4 { 0 } else { !0 }
}

/// Whether ABC has shown each output to be never 1; `None` if it has found one that can be.
fn refuted(miter: &Netlist, abc: &dyn Abc) -> Result<Option<Vec<bool>>> {
    let blif = fmt::from_fn(|f| write_blif(f, miter, "miter", &[], &[])).to_string();
    let (log, text) = abc.run(SCRIPT, &[("in.blif", &blif)])?;
    let says = |word: &str| log.lines().any(|line| line.starts_with(word));
    if says("SATISFIABLE") {
        return Ok(None);
    }
    let text = text.ok_or_else(|| abc_has_not("checked the design", &log))?;
    let zeros = BTreeSet::from_iter(text.split(".names ").filter_map(|table| {
        match Vec::from_iter(table.split_whitespace())[..] {
            [name] | [name, "0" | ".end"] | [name, "0", ".end"] => Some(name),
            _ => None,
        }
    }));
    let are_all_zero = says("UNSATISFIABLE");
    Ok(Some(miter.outputs()[0].bit_names().map(|name| are_all_zero || zeros.contains(name.as_str())).collect()))
}

/// With no `abc`, only what is the same gate for gate is proved.
pub fn compare(logic: &mut Logic, claims: &[Claim], points: &Points, abc: Option<&dyn Abc>) -> Result<Comparison> {
    let fault = |claim: &Claim| {
        let own = claim.point.as_ref().map_or(Some(Net::ZERO), |point| points.get(point).copied());
        let differs = own.map_or(Net::ONE, |own| logic.builder.xor(own, claim.value));
        logic.builder.select(claim.excused, Net::ZERO, differs)
    };
    let (faults, open): (Vec<_>, Vec<_>) =
        claims.iter().map(fault).zip(claims).filter(|own| own.0 != Net::ZERO).unzip();
    let (mut variables, _) = logic.order(&faults, |net| logic.sources(net));
    variables.retain(|&net| logic.is_free(net));
    let (miter, random) = (logic.netlist(&variables, &faults)?, &mut Random::new(0));
    for round in 0..VECTORS / 64 {
        let values = miter.simulate(&Vec::from_iter(variables.iter().map(|_| pattern(random, round))));
        if let Some(wrong) = miter.output_nets().position(|fault| values[fault.index()] != 0) {
            return Ok(Comparison::Differs(Some(open[wrong].name.clone())));
        }
    }
    let are_refuted =
        abc.filter(|_| !open.is_empty()).map_or(Ok(Some(vec![false; open.len()])), |abc| refuted(&miter, abc))?;
    let unproved = |all: Vec<bool>| open.iter().zip(all).filter(|own| !own.1).map(|own| own.0.name.clone()).collect();
    Ok(are_refuted.map_or(Comparison::Differs(None), |all| Comparison::Agrees(unproved(all))))
}
