//! Random texts with `reg` and `delay`, and their interpreter.

use std::collections::VecDeque;

use adder_base::Random;
use num_bigint::BigInt;

use super::language::{Name, Term, Type, Writer, binary, cast, choice, cut, literal, spelled, term};

/// A number that is remembered.
struct Line {
    /// Where its present value is put.
    place: usize,
    next: Term,
    start: BigInt,
    cycles: usize,
}

pub struct Sequential {
    pub text: String,
    inputs: Vec<Name>,
    /// Each name with its value, and whether it is a port.
    values: Vec<(usize, Term, bool)>,
    lines: Vec<Line>,
    places: usize,
}

/// One run of the one-stage block behind registers on its inputs.
pub struct Run<'a> {
    program: &'a Sequential,
    waiting: VecDeque<Vec<u64>>,
    lines: Vec<VecDeque<BigInt>>,
}

struct Author<'a> {
    writer: Writer<'a>,
    lines: Vec<Line>,
}

fn read(name: &Name) -> Term {
    let place = name.place;
    term(name.text.clone(), move |memory| memory[place].clone())
}

fn plus(x: Term, y: Term) -> Term {
    binary(x, " + ", y, "", |x, y| x + y)
}

impl Author<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.writer.random.below(bound)
    }

    fn delay(&mut self, next: Term, cycles: usize) -> Term {
        let (text, place) = (format!("delay({}, {cycles})", next.0), self.writer.name(None, None, false).place);
        if cycles == 0 {
            return Term(text, next.1);
        }
        self.lines.push(Line { place, next, start: BigInt::ZERO, cycles });
        term(text, move |memory| memory[place].clone())
    }

    /// A sum of delayed terms, with equal and opposite taps.
    fn filter(&mut self) -> Term {
        let (mut source, mut tap, mut sum) = (self.writer.leaf(), 3, self.writer.leaf());
        for age in 0..2 + self.below(5) {
            source = if self.below(5) == 0 { self.writer.leaf() } else { source };
            tap = [tap, -tap, self.writer.number(), self.writer.number()][self.below(4)];
            let cycles = age + self.below(2);
            sum = plus(sum, binary(literal(tap), " * ", self.delay(source.clone(), cycles), "", |x, y| x * y));
        }
        sum
    }

    fn value(&mut self) -> Term {
        let (depth, cycles) = (self.below(3), self.below(4));
        let any = self.writer.term(depth);
        match self.below(5) {
            0 => self.filter(),
            1 => self.delay(any, cycles),
            2 => plus(self.delay(any, cycles), self.writer.leaf()),
            _ => any,
        }
    }

    /// Most often that of an accumulator, with a clear, a load or a hold.
    fn next(&mut self, own: Term) -> Term {
        let (addend, condition, other) = (self.value(), self.writer.condition(0), self.writer.leaf());
        match self.below(8) {
            0 | 1 => plus(own, addend),
            2 => plus(choice(condition, literal(0), own), addend),
            3 => choice(condition, other, binary(own, " - ", addend, "", |x, y| x - y)),
            4 => choice(condition, plus(own.clone(), addend), own),
            5 => other,
            _ => addend,
        }
    }
}

impl Sequential {
    pub fn random(random: &mut Random) -> Self {
        let widest = [3, 6, 10][random.below(3)];
        let mut author = Author {
            writer: Writer { random, names: Vec::new(), places: 0, functions: Vec::new() },
            lines: Vec::new(),
        };
        let (counts, mut typed) = ([1 + author.below(3), author.below(4)], Vec::<(Name, Type)>::new());
        for index in 0..counts[0] + counts[1] {
            let ty = author.writer.ty(if index < counts[0] { widest } else { 2 * widest });
            typed.push((author.writer.name(Some(ty), None, false), ty));
        }
        author.writer.names = typed.iter().map(|own| own.0.clone()).collect();
        let declared = |(name, ty): &(Name, Type)| format!("{}: {}", name.text, spelled(*ty));
        let (mut registers, mut texts, mut values) = (typed[counts[0]..].to_vec(), Vec::new(), Vec::new());
        let mut left = 1 + author.below(3);
        while left + registers.len() > 0 {
            if let Some(register) = registers.pop_if(|_| left == 0 || author.below(2) == 0) {
                let (next, start) = (
                    author.next(read(&register.0)),
                    cut(register.1, [0, author.writer.number()][author.below(2)].into()),
                );
                texts.push(format!("#[init({start})] reg {} = {}", declared(&register), next.0));
                author.lines.push(Line { place: register.0.place, next: cast(next, register.1), start, cycles: 1 });
                continue;
            }
            left -= 1;
            let ty = author.writer.ty(2 * widest);
            let (name, is_port) = (author.writer.name(Some(ty), None, false), left == 0 || author.below(2) == 0);
            // The last has state for certain, and some have their own past.
            let source = if author.below(4) == 0 { read(&name) } else { author.writer.leaf() };
            let cycles = 1 + author.below(2);
            let value = if left == 0 { plus(author.value(), author.delay(source, cycles)) } else { author.value() };
            texts.push(format!("{}{} = {}", if is_port { "" } else { "let " }, declared(&(name.clone(), ty)), value.0));
            values.push((name.place, cast(value, ty), is_port));
            author.writer.names.push(name);
        }
        let (Author { writer, lines }, inputs) = (author, &typed[..counts[0]]);
        let text = format!(
            "{} => {}",
            Vec::from_iter(inputs.iter().map(declared)).join(", "),
            [texts, writer.functions].concat().join(", ")
        );
        Self { text, inputs: inputs.iter().map(|own| own.0.clone()).collect(), values, lines, places: writer.places }
    }

    pub fn start(&self, latency: usize) -> Run<'_> {
        let lines = self.lines.iter().map(|line| vec![line.start.clone(); line.cycles].into()).collect();
        Run { program: self, waiting: vec![vec![0; self.inputs.len()]; latency].into(), lines }
    }
}

impl Run<'_> {
    /// The outputs of this cycle. It goes on to the next if `ticks`.
    pub fn cycle(&mut self, inputs: &[u64], ticks: bool) -> Vec<BigInt> {
        let (Sequential { values, lines, places, .. }, mut outputs) = (self.program, Vec::new());
        let mut memory = vec![BigInt::ZERO; *places];
        for (name, &bits) in self.program.inputs.iter().zip(self.waiting.front().map_or(inputs, Vec::as_slice)) {
            memory[name.place] = cut(name.ty.unwrap(), bits.into());
        }
        lines.iter().zip(&self.lines).for_each(|(line, held)| memory[line.place] = held[0].clone());
        for (place, value, is_port) in values {
            memory[*place] = value.1(&mut memory);
            outputs.extend(is_port.then(|| memory[*place].clone()));
        }
        if ticks {
            self.waiting.push_back(inputs.to_vec());
            self.waiting.pop_front();
            for (line, held) in lines.iter().zip(&mut self.lines) {
                held.push_back(line.next.1(&mut memory));
                held.pop_front();
            }
        }
        outputs
    }
}
