//! Random texts in the whole language, with an interpreter on big integers. It shares no code with the product.
//!
//! Each term is made as its text and as the closure that computes it, side by side.

use std::rc::Rc;

use adder_base::Random;
use num_bigint::BigInt;

use super::Source;

/// Whether it is signed, and its bits.
pub(super) type Type = (bool, usize);
/// The value of each name. An array's elements follow each other.
pub(super) type Memory = Vec<BigInt>;
type Code<T> = Rc<dyn Fn(&mut Memory) -> T>;

#[derive(Clone)]
pub(super) struct Term(pub String, pub Code<BigInt>);
struct Statement(String, Code<()>);

#[derive(Clone)]
pub(super) struct Name {
    pub text: String,
    pub place: usize,
    pub ty: Option<Type>,
    /// Of an array.
    length: Option<usize>,
    is_mutable: bool,
}

pub struct Program {
    text: String,
    inputs: Vec<Name>,
    /// Each with where its value goes, unless it is a port.
    lines: Vec<(Option<usize>, Term)>,
    places: usize,
}

pub(super) struct Writer<'a> {
    pub random: &'a mut Random,
    pub names: Vec<Name>,
    pub places: usize,
    pub functions: Vec<String>,
}

pub(super) fn term(text: String, code: impl Fn(&mut Memory) -> BigInt + 'static) -> Term {
    Term(text, Rc::new(code))
}

pub(super) fn literal(number: i64) -> Term {
    term(format!("({number})"), move |_| number.into())
}

fn two_to(exponent: usize) -> BigInt {
    BigInt::from(1) << exponent
}

fn modulo(x: &BigInt, m: &BigInt) -> BigInt {
    let size = BigInt::from(m.magnitude().clone());
    (x % &size + &size) % size
}

pub(super) fn cut((signed, bits): Type, x: BigInt) -> BigInt {
    let half = if signed { two_to(bits - 1) } else { BigInt::ZERO };
    modulo(&(x + &half), &two_to(bits)) - half
}

pub(super) fn spelled((signed, bits): Type) -> String {
    format!("{}{bits}", if signed { 'i' } else { 'u' })
}

fn small(x: BigInt) -> usize {
    usize::try_from(x).unwrap()
}

fn unary(x: Term, before: &str, after: &str, meaning: impl Fn(BigInt) -> BigInt + 'static) -> Term {
    term(format!("({before}{}{after})", x.0), move |memory| meaning(x.1(memory)))
}

pub(super) fn binary(
    x: Term,
    between: &str,
    y: Term,
    after: &str,
    meaning: impl Fn(BigInt, BigInt) -> BigInt + 'static,
) -> Term {
    term(format!("({}{between}{}{after})", x.0, y.0), move |memory| meaning(x.1(memory), y.1(memory)))
}

pub(super) fn cast(x: Term, ty: Type) -> Term {
    unary(x, "", &format!(" as {}", spelled(ty)), move |x| cut(ty, x))
}

pub(super) fn choice(condition: Term, yes: Term, no: Term) -> Term {
    let text = format!("(if {} {{ {} }} else {{ {} }})", condition.0, yes.0, no.0);
    term(text, move |memory| if condition.1(memory) == 1.into() { yes.1(memory) } else { no.1(memory) })
}

fn of_bits(bits: impl DoubleEndedIterator<Item = bool>) -> BigInt {
    bits.rev().fold(BigInt::ZERO, |number, bit| number * 2 + u8::from(bit))
}

impl Writer<'_> {
    pub fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.random.below(all.len())].clone()
    }

    pub fn ty(&mut self, widest: usize) -> Type {
        (self.random.below(2) == 0, 1 + self.random.below(widest))
    }

    pub fn name(&mut self, ty: Option<Type>, length: Option<usize>, is_mutable: bool) -> Name {
        let place = self.places;
        self.places += length.unwrap_or(1);
        Name { text: format!("v{place}"), place, ty, length, is_mutable }
    }

    pub fn number(&mut self) -> i64 {
        let size = (self.random.word() >> (63 - self.random.below(8))) as i64;
        if self.random.below(4) == 0 { -size } else { size }
    }

    /// A number from 0 to below `length`, and 0 where there is no room for another.
    fn index(&mut self, length: usize, depth: usize) -> Term {
        let any = self.term(depth);
        unary(any, "", &format!(".rem_euclid({length})"), move |x| modulo(&x, &length.into()))
    }

    pub fn leaf(&mut self) -> Term {
        let Name { text, place, length, .. } = self.pick(&self.names.clone());
        match length.map(|length| self.random.below(length)) {
            _ if self.random.below(8) == 0 => literal(self.number()),
            Some(element) => term(format!("{text}[{element}]"), move |memory| memory[place + element].clone()),
            None => term(text, move |memory| memory[place].clone()),
        }
    }

    pub fn condition(&mut self, depth: usize) -> Term {
        let below = depth.saturating_sub(1);
        match self.random.below(if depth == 0 { 6 } else { 9 }) {
            0 | 1 => cast(self.term(depth), (false, 1)),
            2..6 => {
                let mark = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
                let holds = move |x: BigInt, y: BigInt| match mark {
                    "!=" => x != y,
                    _ => mark.contains(['<', '=', '>'][(x.cmp(&y) as i8 + 1) as usize]),
                };
                binary(self.term(below), &format!(" {mark} "), self.term(below), "", move |x, y| holds(x, y).into())
            }
            6 => unary(self.condition(below), "!", "", |x| 1 - x),
            7 => binary(self.condition(below), " && ", self.condition(below), "", |x, y| x * y),
            _ => binary(self.condition(below), " || ", self.condition(below), "", |x, y| x.max(y)),
        }
    }

    pub fn term(&mut self, depth: usize) -> Term {
        let Some(below) = depth.checked_sub(1) else { return self.leaf() };
        match self.random.below(16) {
            0..3 => self.arithmetic(below),
            3 => self.division(below),
            4..7 => self.logic(below),
            7 => self.with_a_width(below),
            8 => self.bounded(below),
            9 => self.matching(below),
            10 => self.chain(below),
            11 => self.array(below),
            12 | 13 => self.block(below),
            14 => self.call(below),
            _ => self.leaf(),
        }
    }

    fn arithmetic(&mut self, below: usize) -> Term {
        let (x, y, ty, places) = (self.term(below), self.term(below), self.ty(5), self.random.below(5));
        match self.random.below(10) {
            0..3 => binary(x, " + ", y, "", |x, y| x + y),
            3..5 => binary(x, " - ", y, "", |x, y| x - y),
            5 => binary(cast(x, ty), " * ", cast(y, ty), "", |x, y| x * y),
            6 => unary(cast(x, ty), "", &format!(".pow({places})"), move |x| x.pow(places as u32)),
            7 => unary(x, "", &format!(".shr_round({places})"), move |x| (2 * x + two_to(places)) >> (places + 1)),
            8 => unary(x, "", &format!(".shr_round_even({places})"), move |x| {
                let (down, twice_the_rest) = (&x >> places, 2 * modulo(&x, &two_to(places)));
                &down + u8::from(twice_the_rest > two_to(places) || twice_the_rest == two_to(places) && down.bit(0))
            }),
            _ => unary(x, "-", "", |x| -x),
        }
    }

    fn division(&mut self, below: usize) -> Term {
        let (ty, divisor) = (self.ty(14), literal(Some(self.number()).filter(|&own| own != 0).unwrap_or(3)));
        let x = if self.random.below(2) == 0 { cast(self.term(below), ty) } else { self.leaf() };
        match self.random.below(4) {
            0 => binary(x, " / ", divisor, "", |x, y| x / y),
            1 => binary(x, " % ", divisor, "", |x, y| x % y),
            2 => binary(x, ".div_euclid(", divisor, ")", |x, y| (&x - modulo(&x, &y)) / y),
            _ => binary(x, ".rem_euclid(", divisor, ")", |x, y| modulo(&x, &y)),
        }
    }

    fn logic(&mut self, below: usize) -> Term {
        let (x, y, ty, low) = (self.term(below), self.term(below), self.ty(9), self.random.below(6));
        match self.random.below(11) {
            0 => binary(x, " & ", y, "", |x, y| x & y),
            1 => binary(x, " | ", y, "", |x, y| x | y),
            2 => binary(x, " ^ ", y, "", |x, y| x ^ y),
            3 => binary(x, " << ", cast(y, (false, 1 + low / 2)), "", |x, y| x << small(y)),
            4 => cast(binary(x, " << ", cast(y, (false, ty.1)), "", |x, y| x << small(y)), self.ty(12)),
            5 => binary(x, " >> ", cast(y, (false, ty.1)), "", |x, y| x >> small(y)),
            6 => binary(x, "[", cast(y, (false, ty.1)), "]", |x, y| x.bit(small(y) as u64).into()),
            7 => unary(x, "", &format!("[{low}..{}]", low + ty.1), move |x| cut((false, ty.1), x >> low)),
            8 => unary(x, "", &format!("[{low}..={}]", low + ty.1), move |x| cut((false, ty.1 + 1), x >> low)),
            9 => {
                let (high, rest) = (cast(x, ty), cast(y, (true, low + 1)));
                let joined = move |high, rest| (cut((false, ty.1), high) << (low + 1)) + cut((false, low + 1), rest);
                term(format!("concat({}, {})", high.0, rest.0), move |memory| joined(high.1(memory), rest.1(memory)))
            }
            _ => cast(x, ty),
        }
    }

    fn with_a_width(&mut self, below: usize) -> Term {
        let ty @ (_, width) = self.ty(9);
        let (x, amount) = (cast(self.term(below), ty), self.term(0));
        let bits = move |x: BigInt| Vec::from_iter((0..width as u64).map(|place| x.bit(place)));
        let rotated = move |x: BigInt, up: BigInt| {
            let mut all = bits(x);
            all.rotate_right(small(modulo(&up, &width.into())));
            cut(ty, of_bits(all.into_iter()))
        };
        match self.random.below(7) {
            0 => unary(x, "!", "", move |x| cut(ty, -1 - x)),
            1 => unary(x, "", ".count_ones()", move |x| bits(x).iter().filter(|&&bit| bit).count().into()),
            2 => {
                unary(x, "", ".leading_zeros()", move |x| bits(x).iter().rev().take_while(|&&bit| !bit).count().into())
            }
            3 => unary(x, "", ".trailing_zeros()", move |x| bits(x).iter().take_while(|&&bit| !bit).count().into()),
            4 => unary(x, "", ".reverse_bits()", move |x| cut(ty, of_bits(bits(x).into_iter().rev()))),
            5 => binary(x, ".rotate_left(", amount, ")", rotated),
            _ => binary(x, ".rotate_right(", amount, ")", move |x, down| rotated(x, -down)),
        }
    }

    fn bounded(&mut self, below: usize) -> Term {
        let (x, y, ty, low) = (self.term(below), self.term(below), self.ty(6), self.number());
        let high = low + self.number().abs();
        match self.random.below(7) {
            0 => unary(x, "", ".abs()", |x| x.magnitude().clone().into()),
            1 => unary(x, "", ".signum()", |x| (x.cmp(&BigInt::ZERO) as i8).into()),
            2 => binary(x, ".min(", y, ")", BigInt::min),
            3 => binary(x, ".max(", y, ")", BigInt::max),
            4 => unary(x, "", &format!(".clamp({low}, {high})"), move |x| x.clamp(low.into(), high.into())),
            _ => {
                let least = if ty.0 { -two_to(ty.1 - 1) } else { BigInt::ZERO };
                unary(x, "", &format!(".saturate::<{}>()", spelled(ty)), move |x| {
                    x.clamp(least.clone(), &least + two_to(ty.1) - 1)
                })
            }
        }
    }

    /// Sums and shifts of the same operands, which may share.
    fn arms(&mut self, count: usize, below: usize) -> Vec<Term> {
        let (x, y, amount) = (self.leaf(), self.leaf(), cast(self.leaf(), (false, 3)));
        let arm = |_| match self.random.below(9) {
            0 => binary(x.clone(), " + ", self.leaf(), "", |x, y| x + y),
            1 => binary(x.clone(), " - ", y.clone(), "", |x, y| x - y),
            2 => binary(self.leaf(), " >> ", amount.clone(), "", |x, y| x >> small(y)),
            3 => cast(binary(x.clone(), " << ", amount.clone(), "", |x, y| x << small(y)), self.ty(8)),
            4 | 5 => literal(self.number()),
            _ => self.term(below),
        };
        (0..count).map(arm).collect()
    }

    fn matching(&mut self, below: usize) -> Term {
        let (ty, count) =
            (self.pick(&[(false, 2), (false, 3), (true, 3), (false, 4), (false, 10)]), 2 + self.random.below(6));
        let (tested, mut bodies) = (cast(self.term(below), ty), self.arms(count, below));
        let (last, mut text, mut arms) = (bodies.remove(0), String::new(), Vec::new());
        for body in bodies {
            let (low, other) = (self.random.below(12) as i64 - 3, self.random.below(8) as i64);
            let (pattern, numbers): (_, Vec<i64>) = match self.random.below(5) {
                0 => (format!("{low} | {other}"), vec![low, other]),
                1 => (format!("{low}..={}", low + other), (low..=low + other).collect()),
                _ => (low.to_string(), vec![low]),
            };
            let guard = (self.random.below(10) == 0).then(|| self.condition(0));
            text += &format!(
                "{pattern}{} => {}, ",
                guard.iter().map(|own| format!(" if {}", own.0)).collect::<String>(),
                body.0
            );
            arms.push((numbers, guard, body));
        }
        term(format!("(match {} {{ {text}_ => {} }})", tested.0, last.0), move |memory| {
            let number = i64::try_from(tested.1(memory)).unwrap();
            let arm = arms
                .iter()
                .find(|arm| arm.0.contains(&number) && arm.1.iter().all(|guard| guard.1(memory) == 1.into()));
            arm.map_or(&last, |arm| &arm.2).1(memory)
        })
    }

    /// Of `if`s, some of which test one word.
    fn chain(&mut self, below: usize) -> Term {
        let (count, tested) = (2 + self.random.below(7), cast(self.leaf(), (false, 3)));
        let (mut bodies, mut is_test) = (self.arms(count, below.saturating_sub(1)), true);
        let last = bodies.remove(0);
        bodies.into_iter().fold(last, |rest, body| {
            is_test ^= self.random.below(4) == 0;
            let constant = literal(self.random.below(8) as i64);
            let condition = match self.random.below(4) {
                _ if !is_test => self.condition(0),
                0 => binary(tested.clone(), " < ", constant, "", |x, y| (x < y).into()),
                1 => binary(tested.clone(), " != ", constant, "", |x, y| (x != y).into()),
                _ => binary(tested.clone(), " == ", constant, "", |x, y| (x == y).into()),
            };
            if self.random.below(5) == 0 { choice(condition, rest, body) } else { choice(condition, body, rest) }
        })
    }

    fn array(&mut self, below: usize) -> Term {
        let (length, is_table) = (1 + self.random.below(9), self.random.below(3) == 0);
        let items =
            Vec::from_iter((0..length).map(|_| if is_table { literal(self.number()) } else { self.term(below / 2) }));
        let (text, index) =
            (Vec::from_iter(items.iter().map(|item| item.0.clone())).join(", "), self.index(length, below));
        let all = move |memory: &mut Memory| Vec::from_iter(items.iter().map(|item| item.1(memory))).into_iter();
        match self.random.below(6) {
            0 => term(format!("[{text}].iter().max()"), move |memory| all(memory).max().unwrap()),
            1 => term(format!("[{text}].iter().rev().min()"), move |memory| all(memory).min().unwrap()),
            2 => term(format!("[{text}].iter().enumerate().map(|(k, x)| x << k).sum()"), move |memory| {
                all(memory).enumerate().map(|(k, x)| x << k).sum()
            }),
            _ => term(format!("[{text}][{}]", index.0), move |memory| all(memory).nth(small(index.1(memory))).unwrap()),
        }
    }

    fn statement(&mut self, below: usize, nesting: usize) -> Statement {
        match self.random.below(if nesting == 0 { 1 } else { 5 }) {
            1 | 2 => {
                let (condition, yes) = (self.condition(below), self.statement(below, nesting - 1));
                let no = (self.random.below(3) == 0).then(|| self.statement(below, nesting - 1));
                let text = format!(
                    "if {} {{ {} }}{}",
                    condition.0,
                    yes.0,
                    no.iter().map(|no| format!(" else {{ {} }}", no.0)).collect::<String>()
                );
                Statement(
                    text,
                    Rc::new(move |memory| {
                        if condition.1(memory) == 1.into() { Some(&yes) } else { no.as_ref() }
                            .into_iter()
                            .for_each(|arm| arm.1(memory))
                    }),
                )
            }
            3 | 4 => {
                let (counter, passes) = (self.name(None, None, false), self.random.below(5));
                self.names.push(counter.clone());
                let body = self.statement(0, nesting - 1);
                self.names.pop();
                let text = format!("for {} in 0..{passes} {{ {} }}", counter.text, body.0);
                let pass = move |memory: &mut Memory, number: usize| {
                    memory[counter.place] = number.into();
                    body.1(memory);
                };
                Statement(text, Rc::new(move |memory| (0..passes).for_each(|number| pass(memory, number))))
            }
            _ => {
                let Name { mut text, place, ty, length, .. } =
                    self.names.iter().rfind(|name| name.is_mutable).unwrap().clone();
                let (value, index, mark) = (
                    self.term(below),
                    self.index(length.unwrap_or(1), 0),
                    self.pick(&["", "+", "+", "-", "^", "&", "|"]),
                );
                text += &length.map(|_| format!("[{}]", index.0)).unwrap_or_default();
                let text = format!("{text} {mark}= {};", value.0);
                let assign = move |memory: &mut Memory| {
                    let (place, value) = (place + small(index.1(memory)), value.1(memory));
                    let old = memory[place].clone();
                    let new = match mark {
                        "+" => old + value,
                        "-" => old - value,
                        "^" => old ^ value,
                        "&" => old & value,
                        "|" => old | value,
                        _ => value,
                    };
                    memory[place] = ty.into_iter().fold(new, |new, ty| cut(ty, new));
                };
                Statement(text, Rc::new(assign))
            }
        }
    }

    fn block(&mut self, below: usize) -> Term {
        let (ty, length) =
            (Some(self.ty(10)).filter(|_| self.random.below(2) == 0), self.pick(&[None, None, None, Some(3)]));
        let (first, variable) = (self.term(below), self.name(ty, length, true));
        let repeated = |text: String| length.map_or(text.clone(), |length| format!("[{text}; {length}]"));
        let stated = ty.map(|ty| format!(": {}", repeated(spelled(ty)))).unwrap_or_default();
        self.names.push(variable.clone());
        let statements = [self.statement(below, 2), self.statement(below, 2)];
        self.names.pop();
        let (name, last) = (&variable.text, length.map(|_| ".iter().sum()").unwrap_or_default());
        let text = format!(
            "({{ let mut {name}{stated} = {}; {} {} {name}{last} }})",
            repeated(first.0),
            statements[0].0,
            statements[1].0
        );
        let places = variable.place..variable.place + length.unwrap_or(1);
        term(text, move |memory| {
            let first = ty.into_iter().fold(first.1(memory), |first, ty| cut(ty, first));
            memory[places.clone()].fill(first);
            statements.iter().for_each(|statement| statement.1(memory));
            memory[places.clone()].iter().sum()
        })
    }

    /// Of a new function, which gives a pair.
    fn call(&mut self, below: usize) -> Term {
        let (argument, from, to) = (self.term(below), self.ty(8), self.ty(8));
        let parameter = self.name(Some(from), None, false);
        let outer = std::mem::replace(&mut self.names, vec![parameter.clone()]);
        let (body, Name { text, place, .. }) = (self.term(below), parameter);
        self.names = outer;
        self.functions.push(format!(
            "fn f{text}({text}: {}) -> (bool, {}) {{ (true, {}) }}",
            spelled(from),
            spelled(to),
            body.0
        ));
        term(format!("f{text}({}).1", argument.0), move |memory| {
            memory[place] = cut(from, argument.1(memory));
            cut(to, body.1(memory))
        })
    }
}

impl Program {
    pub fn random(random: &mut Random) -> Self {
        let (widest, mut writer) =
            ([3, 6, 12][random.below(3)], Writer { random, names: Vec::new(), places: 0, functions: Vec::new() });
        let mut declared = Vec::new();
        for _ in 0..=writer.random.below(4) {
            let (ty, length) = (writer.ty(widest), writer.pick(&[None, None, None, Some(1), Some(4)]));
            let name = writer.name(Some(ty), length, false);
            declared.push(format!(
                "{}: {}",
                name.text,
                length.map_or(spelled(ty), |length| format!("[{}; {length}]", spelled(ty)))
            ));
            writer.names.push(name);
        }
        let (inputs, mut texts, mut lines) = (writer.names.clone(), Vec::new(), Vec::new());
        for left in (0..=writer.random.below(3)).rev() {
            let (depth, ty) =
                (1 + writer.random.below(3), Some(writer.ty(2 * widest)).filter(|_| writer.random.below(2) == 0));
            let (value, name, is_port) =
                (writer.term(depth), writer.name(ty, None, false), left == 0 || writer.random.below(2) == 0);
            let stated = ty.map(|ty| format!(": {}", spelled(ty))).unwrap_or_default();
            texts.push(format!("{}{}{stated} = {}", if is_port { "" } else { "let " }, name.text, value.0));
            lines.push((Some(name.place), ty.into_iter().fold(value, cast)));
            lines.extend(is_port.then(|| (None, term(String::new(), move |memory| memory[name.place].clone()))));
            writer.names.push(name);
        }
        let text = format!("{} => {}", declared.join(", "), [texts, writer.functions].concat().join(", "));
        Self { text, inputs, lines, places: writer.places }
    }
}

impl Source for Program {
    fn text(&self) -> String {
        self.text.clone()
    }

    fn outputs(&self, inputs: &[u64]) -> Vec<BigInt> {
        let (mut memory, mut outputs) = (vec![BigInt::ZERO; self.places], Vec::new());
        for (Name { place, ty, length, .. }, &bits) in self.inputs.iter().zip(inputs) {
            for (element, ty) in (0..length.unwrap_or(1)).zip(std::iter::repeat(ty.unwrap())) {
                memory[place + element] = cut(ty, (bits >> (element * ty.1)).into());
            }
        }
        for (place, Term(_, code)) in &self.lines {
            match (place, code(&mut memory)) {
                (Some(place), value) => memory[*place] = value,
                (None, value) => outputs.push(value),
            }
        }
        outputs
    }
}
