//! Random arithmetic, with an evaluator that shares nothing with the parser.

use adder_base::Random;
use num_bigint::BigInt;

const OPERATORS: [&str; 16] = ["+", "+", "+", "+", "-", "-", "-", "*", "*", "*", "<", "<=", ">", ">=", "==", "!="];
const COMPARISONS: usize = 6;

#[derive(Clone)]
enum Tree {
    Name(usize),
    Literal(u64),
    Negative(Box<Tree>),
    Binary(Box<Tree>, &'static str, Box<Tree>),
    If(Box<[Tree; 3]>),
}

struct Line {
    /// Whether it is signed, and its bits.
    ty: Option<(bool, usize)>,
    /// `None` for an input.
    tree: Option<Tree>,
    is_port: bool,
}

pub struct Program(Vec<Line>);

impl Tree {
    fn random(random: &mut Random, names: usize, depth: usize) -> Tree {
        let below = |random: &mut Random| Box::new(Tree::random(random, names, depth - 1));
        match random.below(if depth == 0 { 4 } else { 20 }) {
            0..3 => Tree::Name(random.below(names)),
            3 => Tree::Literal(random.word() >> (63 - random.below(10))),
            4 => Tree::Negative(below(random)),
            5..8 => {
                let places = Box::new(Tree::Literal(random.below(6) as u64));
                Tree::Binary(below(random), ["<<", ">>", ">>"][random.below(3)], places)
            }
            8..10 => {
                let comparison = OPERATORS[OPERATORS.len() - 1 - random.below(COMPARISONS)];
                Tree::If(
                    [Tree::Binary(below(random), comparison, below(random)), *below(random), *below(random)].into(),
                )
            }
            10 => Tree::Binary(Box::new(Tree::Literal([5, 45, 85, 0x1249][random.below(4)])), "*", below(random)),
            _ => Tree::Binary(below(random), OPERATORS[random.below(OPERATORS.len())], below(random)),
        }
    }

    /// Rust's.
    fn precedence(&self) -> usize {
        match self {
            Tree::Binary(_, "*", _) => 4,
            Tree::Binary(_, "+" | "-", _) => 3,
            Tree::Binary(_, "<<" | ">>", _) => 2,
            Tree::Binary(..) => 1,
            _ => 5,
        }
    }

    /// With only the brackets that it needs to bind as tightly as `precedence`.
    fn text(&self, precedence: usize) -> String {
        let own = self.precedence();
        let text = match self {
            Tree::Name(name) => format!("v{name}"),
            Tree::Literal(number) if number % 2 == 0 => number.to_string(),
            Tree::Literal(number) => format!("{number:#x}"),
            Tree::Negative(tree) => format!("-{}", tree.text(own)),
            Tree::Binary(left, operator, right) => {
                format!("{} {operator} {}", left.text(own.max(2)), right.text(own + 1))
            }
            Tree::If(parts) => {
                format!("if {} {{ {} }} else {{ {} }}", parts[0].text(0), parts[1].text(0), parts[2].text(0))
            }
        };
        if own < precedence { format!("({text})") } else { text }
    }

    fn value(&self, names: &[BigInt]) -> BigInt {
        match self {
            Tree::Name(name) => names[*name].clone(),
            Tree::Literal(number) => (*number).into(),
            Tree::Negative(tree) => -tree.value(names),
            Tree::If(parts) => parts[if parts[0].value(names) == 1.into() { 1 } else { 2 }].value(names),
            Tree::Binary(left, operator, right) => match (left.value(names), *operator, right.value(names)) {
                (x, "+", y) => x + y,
                (x, "-", y) => x - y,
                (x, "*", y) => x * y,
                (x, "<<", y) => x << usize::try_from(y).unwrap(),
                (x, ">>", y) => x >> usize::try_from(y).unwrap(),
                (x, "!=", y) => (x != y).into(),
                (x, operator, y) => operator.contains(['<', '=', '>'][(x.cmp(&y) as i8 + 1) as usize]).into(),
            },
        }
    }
}

impl Program {
    pub fn random(random: &mut Random) -> Self {
        let (inputs, results, widest) = (1 + random.below(4), 1 + random.below(3), [3, 6, 12][random.below(3)]);
        let line = |name: usize| {
            let is_input = name < inputs;
            let ty = (random.below(2) == 0, 1 + random.below(if is_input { widest } else { 2 * widest }));
            let depth = 1 + random.below(3);
            Line {
                ty: (is_input || random.below(3) > 0).then_some(ty),
                tree: (!is_input).then(|| Tree::random(random, name, depth)),
                is_port: is_input || name + 1 == inputs + results || random.below(2) == 0,
            }
        };
        Self((0..inputs + results).map(line).collect())
    }
}

impl super::Source for Program {
    fn text(&self) -> String {
        let (mut inputs, mut results) = (Vec::new(), Vec::new());
        for (name, Line { ty, tree, is_port }) in self.0.iter().enumerate() {
            let ty = ty.map(|(signed, bits)| format!(": {}{bits}", if signed { 'i' } else { 'u' })).unwrap_or_default();
            match tree {
                None => inputs.push(format!("v{name}{ty}")),
                Some(tree) => {
                    results.push(format!("{}v{name}{ty} = {}", if *is_port { "" } else { "let " }, tree.text(0)))
                }
            }
        }
        format!("{} => {}", inputs.join(", "), results.join(", "))
    }

    fn outputs(&self, inputs: &[u64]) -> Vec<BigInt> {
        let mut names = Vec::new();
        for (name, Line { ty, tree, .. }) in self.0.iter().enumerate() {
            let exact = tree.as_ref().map_or_else(|| inputs[name].into(), |tree| tree.value(&names));
            names.push(ty.map_or(exact.clone(), |(signed, bits)| {
                let half = BigInt::from(u8::from(signed)) << (bits - 1);
                ((exact + &half) & ((BigInt::from(1) << bits) - 1)) - half
            }));
        }
        names
            .into_iter()
            .zip(&self.0)
            .filter(|(_, line)| line.is_port && line.tree.is_some())
            .map(|(value, _)| value)
            .collect()
    }
}
