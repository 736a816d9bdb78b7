//! Proves that a compressor keeps the weighted sum of its bits.
//!
//! A ledger starts with the terms of the product or sum. Each step of the witness is shown, on all
//! values of its inputs, to trade bits for others of equal worth, and is then entered. If only the
//! two rows are left at the end, their sum is the result, modulo 2 to the number of columns.

use std::collections::{BTreeMap, HashMap};

use super::{Finding, Step, Witness};
use crate::arith::{Function, Op};
use crate::netlist::{Gate, Net, Netlist};

struct Ledger {
    columns: usize,
    /// The multiple of 2^column with which each net counts.
    entries: BTreeMap<(usize, Net), i64>,
}

impl Ledger {
    fn enter(&mut self, column: usize, net: Net, multiple: i64) {
        if column < self.columns && net != Net::ZERO {
            let entry = self.entries.entry((column, net)).or_default();
            *entry += multiple;
            if *entry == 0 {
                self.entries.remove(&(column, net));
            }
        }
    }

    /// Carries every even multiple upwards, and finds whether anything is left.
    fn is_settled(&mut self) -> bool {
        while let Some(((column, net), multiple)) = self.entries.pop_first() {
            if multiple % 2 != 0 {
                return false;
            }
            self.enter(column + 1, net, multiple / 2);
        }
        true
    }
}

pub(super) fn prove(netlist: &Netlist, function: &Function, witness: &Witness) -> Result<(), Finding> {
    let mut ledger = Ledger { columns: function.result_width, entries: BTreeMap::new() };
    enter_terms(&mut ledger, netlist, function)?;
    for step in &witness.steps {
        match *step {
            Step::Negate { column, bit, inverse } if netlist.driver(inverse) == Some(Gate::Not(bit)) => {
                ledger.enter(column, bit, 1);
                ledger.enter(column, inverse, 1);
                ledger.enter(column, Net::ONE, -1);
            }
            Step::Add { column, bits, sum, carry }
                if adds(netlist, bits, sum, carry) && (carry.is_some() || column + 1 == ledger.columns) =>
            {
                bits.into_iter().for_each(|bit| ledger.enter(column, bit, -1));
                ledger.enter(column, sum, 1);
                ledger.enter(column + 1, carry.unwrap_or(Net::ZERO), 1);
            }
            Step::Negate { column, .. } | Step::Add { column, .. } => {
                return Err(format!("a cell in column {column} of the compressor does not keep the sum"));
            }
        }
    }
    for (column, bits) in witness.columns.iter().enumerate() {
        bits.iter().for_each(|&bit| ledger.enter(column, bit, -1));
    }
    let complete = witness.columns.len() == ledger.columns && witness.carry == Net::ZERO;
    if complete && ledger.is_settled() { Ok(()) } else { Err("the compressor loses or gains a bit".to_string()) }
}

fn enter_terms(ledger: &mut Ledger, netlist: &Netlist, function: &Function) -> Result<(), Finding> {
    let bits = |operand: usize| {
        let nets = netlist.inputs()[operand].nets();
        let sign = move |bit: usize| if function.signed && bit + 1 == nets.len() { -1 } else { 1 };
        nets.iter().enumerate().map(move |(bit, &net)| (bit, net, sign(bit)))
    };
    let factors = if function.op == Op::Sum { 0 } else { 2 };
    for (bit, net, sign) in (factors..function.widths.len()).flat_map(bits) {
        ledger.enter(bit, net, sign);
    }
    if factors > 0 {
        let of_inputs = |gate: &Gate| gate.inputs().all(|net| net.index() < netlist.first_gate());
        let products: HashMap<Gate, Net> =
            netlist.driven().filter(|(_, gate)| of_inputs(gate)).map(|(net, gate)| (gate, net)).collect();
        for (i, x, x_sign) in bits(0) {
            for (j, y, y_sign) in bits(1).take(ledger.columns - i) {
                let product = products.get(&Gate::And(x, y)).ok_or_else(|| format!("no gate makes a[{i}] & b[{j}]"))?;
                ledger.enter(i + j, *product, x_sign * y_sign);
            }
        }
    }
    Ok(())
}

/// Whether `sum` and `carry` are the two bits of the count of `bits`.
fn adds(netlist: &Netlist, bits: [Net; 3], sum: Net, carry: Option<Net>) -> bool {
    const FULL_ADDER_DEPTH: usize = 3;
    let table = |net: Net| table(netlist, bits, net, FULL_ADDER_DEPTH);
    let [Some(x), Some(y), Some(z)] = bits.map(table) else { return false };
    table(sum) == Some(x ^ y ^ z) && carry.is_none_or(|carry| table(carry) == Some(x & y | x & z | y & z))
}

/// The truth table of `net` over `bits`, if it depends on nothing else within `depth` gates.
fn table(netlist: &Netlist, bits: [Net; 3], net: Net, depth: usize) -> Option<u64> {
    const PATTERNS: [u64; 3] = [0xAAAA_AAAA_AAAA_AAAA, 0xCCCC_CCCC_CCCC_CCCC, 0xF0F0_F0F0_F0F0_F0F0];
    match net {
        Net::ZERO => Some(0),
        Net::ONE => Some(!0),
        _ => bits.iter().position(|&bit| bit == net).map(|index| PATTERNS[index]).or_else(|| {
            let depth = depth.checked_sub(1)?;
            let inputs = netlist.driver(net)?.map(|input| table(netlist, bits, input, depth));
            inputs.inputs().all(|input| input.is_some()).then(|| inputs.map(Option::unwrap_or_default).value())
        }),
    }
}
