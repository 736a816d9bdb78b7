//! What Yosys's cells compute, as its manual defines them, in the plainest gates. They share no code with what is built.

use super::ternary::Ternary;
use crate::flow::{Aig, Lit};
use crate::json::{Cell, WIRE};

/// The kinds of cell that have a meaning here.
pub const KNOWN: &str = "$not $pos $neg $and $or $xor $xnor $reduce_and $reduce_or $reduce_xor $reduce_xnor $reduce_bool \
    $logic_not $logic_and $logic_or $shl $shr $sshl $sshr $shift $shiftx $lt $le $gt $ge $eq $ne $eqx $nex $add $sub $mul \
    $div $mod $mux $pmux";

/// The lowest bit first.
type Word = Vec<Ternary>;

fn sized(word: &[Ternary], bits: usize, is_signed: bool) -> Word {
    let beyond = word.last().copied().filter(|_| is_signed).unwrap_or(Ternary::FALSE);
    (0..bits).map(|place| word.get(place).copied().unwrap_or(beyond)).collect()
}

fn any(aig: &mut Aig, word: &[Ternary]) -> Ternary {
    word.iter().fold(Ternary::FALSE, |found, &own| found.or(aig, own))
}

fn bitwise(aig: &mut Aig, a: &[Ternary], b: &[Ternary], gate: impl Fn(Ternary, &mut Aig, Ternary) -> Ternary) -> Word {
    a.iter().zip(b).map(|(&x, &y)| gate(x, aig, y)).collect()
}

fn sum(aig: &mut Aig, a: &[Lit], b: &[Lit], subtracts: bool) -> Vec<Lit> {
    let mut carry = Lit::FALSE.inverted_if(subtracts);
    let column = |(&x, &y): (&Lit, &Lit)| {
        let y = y.inverted_if(subtracts);
        let (half, both) = (aig.xor(x, y), aig.and(x, y));
        let (bit, passed) = (aig.xor(half, carry), aig.and(half, carry));
        carry = aig.or(both, passed);
        bit
    };
    a.iter().zip(b).map(column).collect()
}

fn product(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    let mut total = vec![Lit::FALSE; a.len()];
    for (shift, &factor) in b.iter().enumerate().filter(|(_, factor)| **factor != Lit::FALSE) {
        let row: Vec<Lit> = a[..a.len() - shift].iter().map(|&own| aig.and(own, factor)).collect();
        let upper = sum(aig, &total[shift..], &row, false);
        total[shift..].copy_from_slice(&upper);
    }
    total
}

fn negated_if(aig: &mut Aig, condition: Lit, word: &[Lit]) -> Vec<Lit> {
    let flipped: Vec<Lit> = word.iter().map(|&own| aig.xor(own, condition)).collect();
    sum(aig, &flipped, &[vec![condition], vec![Lit::FALSE; word.len()]].concat(), false)
}

/// The quotient and the remainder of two numbers with a sign, toward zero.
fn division(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> [Vec<Lit>; 2] {
    let (a_sign, b_sign) = (a[a.len() - 1], b[b.len() - 1]);
    let (dividend, divisor) = (negated_if(aig, a_sign, a), [negated_if(aig, b_sign, b), vec![Lit::FALSE]].concat());
    let (mut quotient, mut rest) = (vec![Lit::FALSE; a.len()], vec![Lit::FALSE; divisor.len()]);
    for place in (0..a.len()).rev() {
        rest = [&[dividend[place]], &rest[..rest.len() - 1]].concat();
        let less = sum(aig, &rest, &divisor, true);
        quotient[place] = !less[less.len() - 1];
        rest = less.iter().zip(&rest).map(|(&less, &own)| aig.choose(quotient[place], less, own)).collect();
    }
    let differ = aig.xor(a_sign, b_sign);
    [negated_if(aig, differ, &quotient), negated_if(aig, a_sign, &rest)]
}

/// `compute` on the values. A bit of it is unknown if one of the operands' is: at or below its place, or with `reads_all` anywhere.
fn arithmetic(
    aig: &mut Aig,
    [a, b]: [&[Ternary]; 2],
    reads_all: bool,
    compute: impl FnOnce(&mut Aig, &[Lit], &[Lit]) -> Vec<Lit>,
) -> Word {
    let (mut unknowns, mut unknown) = (Vec::new(), Lit::FALSE);
    for (x, y) in a.iter().zip(b) {
        let own = aig.or(x.unknown, y.unknown);
        unknown = aig.or(unknown, own);
        unknowns.push(unknown);
    }
    let [a, b] = [a, b].map(|word| Vec::from_iter(word.iter().map(|own| own.value)));
    let values = compute(aig, &a, &b).into_iter().zip(unknowns);
    values.map(|(value, own)| Ternary { value, unknown: if reads_all { unknown } else { own } }).collect()
}

fn shifted(aig: &mut Aig, word: &[Ternary], amount: &[Ternary], is_left: bool, fill: Ternary) -> Word {
    let stage = |word: Word, (place, &bit): (usize, &Ternary)| {
        let distance = 1usize.checked_shl(place as u32).unwrap_or(usize::MAX);
        let from = |own: usize| if is_left { own.checked_sub(distance) } else { own.checked_add(distance) };
        (0..word.len())
            .map(|own| bit.choose(aig, from(own).and_then(|own| word.get(own)).map_or(fill, |own| *own), word[own]))
            .collect()
    };
    amount.iter().enumerate().fold(word.to_vec(), stage)
}

fn shift(aig: &mut Aig, cell: &Cell, a: &[Ternary], b: &[Ternary]) -> Word {
    let (kind, is_signed) = (cell.kind.as_str(), cell.number("A_SIGNED") == 1);
    let mut word = sized(a, a.len().max(cell.pin("Y").len()), is_signed);
    let fill = match kind {
        "$shiftx" => Ternary::UNKNOWN,
        "$sshr" if is_signed => word.last().copied().unwrap_or(Ternary::FALSE),
        _ => Ternary::FALSE,
    };
    if kind == "$shiftx" {
        word[a.len()..].fill(fill);
    }
    let plain = shifted(aig, &word, b, kind.ends_with("shl"), fill);
    let Some(&sign) = b.last().filter(|_| kind.starts_with("$shift") && cell.number("B_SIGNED") == 1) else {
        return plain;
    };
    let back = arithmetic(aig, [&sized(&[], b.len(), false), b], true, |aig, zero, b| sum(aig, zero, b, true));
    let left = shifted(aig, &word, &back, true, fill);
    bitwise(aig, &left, &plain, |yes, aig, no| sign.choose(aig, yes, no))
}

/// `a` while no bit of `selects` is 1, one part of `b` while one is, and unknown while more are.
fn parallel_choice(aig: &mut Aig, a: &[Ternary], b: &[Ternary], selects: &[Ternary]) -> Word {
    let (mut word, mut seen, mut clash) = (a.to_vec(), Lit::FALSE, Lit::FALSE);
    for (part, &select) in b.chunks(a.len().max(1)).zip(selects) {
        word = bitwise(aig, part, &word, |yes, aig, no| select.choose(aig, yes, no));
        let may_act = aig.or(select.value, select.unknown);
        let both = aig.and(seen, may_act);
        (seen, clash) = (aig.or(seen, may_act), aig.or(clash, both));
    }
    word.into_iter().map(|own| Ternary { unknown: aig.or(own.unknown, clash), ..own }).collect()
}

/// The bits of `Y`, given those of each pin. A cell that is not known may be anything, and so is caught by a comparison.
pub fn evaluate(aig: &mut Aig, cell: &Cell, pin: &dyn Fn(&str) -> Word) -> Word {
    let (a, b, bits, is_signed) = (pin("A"), pin("B"), cell.pin("Y").len(), cell.is_signed());
    let [x, y] = [&a, &b].map(|word| sized(word, bits, is_signed));
    let exact = |bits: usize| [&a, &b].map(|word| sized(word, a.len().max(b.len()).max(bits) + 1, is_signed));
    let inverse = |word: Word| word.into_iter().map(|own| !own).collect::<Word>();
    let is_less = |aig: &mut Aig, x: &Word, y: &Word| {
        arithmetic(aig, [x, y], true, |aig, x, y| sum(aig, x, y, true))[x.len() - 1]
    };
    let differ = |aig: &mut Aig, [x, y]: [Word; 2]| {
        let differences = bitwise(aig, &x, &y, Ternary::xor);
        any(aig, &differences)
    };
    let parity = |aig: &mut Aig| a.iter().fold(Ternary::FALSE, |odd, &own| odd.xor(aig, own));
    let word = match cell.kind.as_str() {
        "$pos" | "$buf" | "$_BUF_" | WIRE => x,
        "$not" | "$_NOT_" => inverse(x),
        "$and" | "$_AND_" => bitwise(aig, &x, &y, Ternary::and),
        "$or" | "$_OR_" => bitwise(aig, &x, &y, Ternary::or),
        "$xor" | "$_XOR_" => bitwise(aig, &x, &y, Ternary::xor),
        "$xnor" | "$_XNOR_" => inverse(bitwise(aig, &x, &y, Ternary::xor)),
        "$mux" | "$_MUX_" | "$pmux" => parallel_choice(aig, &a, &b, &pin("S")),
        "$reduce_and" => vec![!any(aig, &inverse(a))],
        "$reduce_or" | "$reduce_bool" => vec![any(aig, &a)],
        "$reduce_xor" => vec![parity(aig)],
        "$reduce_xnor" => vec![!parity(aig)],
        "$logic_not" => vec![!any(aig, &a)],
        kind @ ("$logic_and" | "$logic_or") => {
            let (x, y) = (any(aig, &a), any(aig, &b));
            vec![if kind == "$logic_and" { x.and(aig, y) } else { x.or(aig, y) }]
        }
        "$shl" | "$sshl" | "$shr" | "$sshr" | "$shift" | "$shiftx" => shift(aig, cell, &a, &b),
        "$eq" | "$eqx" => vec![!differ(aig, exact(0))],
        "$ne" | "$nex" => vec![differ(aig, exact(0))],
        kind @ ("$lt" | "$ge" | "$gt" | "$le") => {
            let [x, y] = exact(0);
            let less = if ["$lt", "$ge"].contains(&kind) { is_less(aig, &x, &y) } else { is_less(aig, &y, &x) };
            vec![if kind.ends_with('e') { !less } else { less }]
        }
        kind @ ("$add" | "$sub") => arithmetic(aig, [&x, &y], false, |aig, x, y| sum(aig, x, y, kind == "$sub")),
        "$neg" => arithmetic(aig, [&y, &x], false, |aig, zero, x| sum(aig, zero, x, true)),
        "$mul" => arithmetic(aig, [&x, &y], false, product),
        kind @ ("$div" | "$mod") => {
            let ([x, y], has_divisor) = (exact(bits), any(aig, &b));
            let word =
                arithmetic(aig, [&x, &y], true, |aig, x, y| division(aig, x, y)[usize::from(kind == "$mod")].clone());
            word.into_iter().map(|own| has_divisor.choose(aig, own, Ternary::UNKNOWN)).collect()
        }
        _ => (0..bits).map(|_| aig.variable().into()).collect(),
    };
    sized(&word, bits, false)
}
