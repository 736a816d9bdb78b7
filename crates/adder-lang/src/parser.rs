//! Reads the datapath language, with each mistake on its token.

use std::collections::BTreeMap;

use adder_base::{
    Error, MAX_DATAPATH_BITS, MAX_NAME, MAX_NESTING, MAX_VALUE_BITS, Result, is_verilog_identifier, is_word, nearest,
};
use adder_ir::{Function, Linear, PortShape, Type};

use crate::lexer::{Lexer, Token};
use crate::operators::{Checked, OPERATORS, Precedence, places};

/// What the numbers in a text are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    Real,
    /// Some stand for constants that are not known yet, so a shift may seem to be out of range.
    StandIns,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    next: Token<'a>,
    function: Function,
    names: BTreeMap<&'a str, Linear>,
    numbers: Numbers,
    depth: usize,
    /// Work that leaves no node, which counts towards the size so that no text takes long to read.
    extra_size: usize,
}

pub fn parse(text: &str, numbers: Numbers) -> Result<Function> {
    let mut lexer = Lexer::new(text)?;
    let (next, function) = (lexer.next()?, Function::new("timing_datapath", "A datapath.".into()));
    let mut parser = Parser { lexer, next, function, names: BTreeMap::new(), numbers, depth: 0, extra_size: 0 };
    // The braces of a text that was copied from a macro.
    let end = if parser.skip("{")? { "}" } else { "" };
    parser.list("=>", Parser::input)?;
    let last = parser.list(end, Parser::line)?;
    if parser.function.outputs.is_empty() {
        return Err(last.error("there is no output: every line here starts with `let`"));
    }
    parser.expect("", "the end")?;
    Ok(parser.function)
}

impl<'a> Parser<'a> {
    fn take(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.next, self.lexer.next()?))
    }

    fn take_any(&mut self, texts: &[&str]) -> Result<Option<Token<'a>>> {
        texts.contains(&self.next.text).then(|| self.take()).transpose()
    }

    fn skip(&mut self, text: &str) -> Result<bool> {
        Ok(self.take_any(&[text])?.is_some())
    }

    fn expect(&mut self, text: &str, wanted: &str) -> Result<Token<'a>> {
        self.take_any(&[text])?.ok_or_else(|| self.unexpected(wanted))
    }

    fn unexpected(&self, wanted: &str) -> Error {
        self.next.error(match self.next.text {
            "/" | "%" => "there is no division; `x >> n` divides by a power of two, and a type keeps the rest".into(),
            "&" | "|" | "^" | "!" | "~" | "&&" | "||" | "**" | "?" | "+=" => {
                let marks: Vec<String> = OPERATORS.iter().map(|operator| format!("`{}`", operator.0)).collect();
                format!("there is no {}; the operators are {} and `if`", self.next.shown(), marks.join(", "))
            }
            "[" | "." => "a value has no parts; `let low: u4 = x >> 8` takes four bits from bit 8".into(),
            "as" => "there is no `as`; `let low: u8 = x` gives a value another type".into(),
            ";" => "write a comma here, after `let` too".into(),
            _ => format!("expected {wanted}, but found {}", self.next.shown()),
        })
    }

    /// One item or more with commas between, up to and with `end`. Returns the first token of the last.
    fn list(&mut self, end: &str, item: fn(&mut Self) -> Result<()>) -> Result<Token<'a>> {
        loop {
            let first = self.next;
            item(self)?;
            let more = self.skip(",")?;
            if self.skip(end)? {
                return Ok(first);
            }
            if !more {
                return Err(self.unexpected(if end == "=>" { "a comma, or `=>` and the outputs" } else { "a comma" }));
            }
        }
    }

    fn input(&mut self) -> Result<()> {
        let name = self.new_name("an input, such as `a: u8`")?;
        self.expect(":", &format!("the type of {}, such as `: u8`", name.shown()))?;
        let port = port(name, self.ty()?)?;
        let number = self.function.add_input(port);
        self.names.insert(name.text, number);
        self.check_size(name)
    }

    fn line(&mut self) -> Result<()> {
        let is_port = !self.skip("let")?;
        let name = self.new_name(if is_port { "an output, such as `y = a + b`" } else { "a name" })?;
        let stated = self.skip(":")?.then(|| self.ty()).transpose()?;
        self.expect("=", "`=` and a value")?;
        let (number, is_condition) = self.operations(None)?;
        let expression = &mut self.function.expression;
        let value = expression.value(number);
        let (ty, number) = (stated.unwrap_or(expression.type_of(value)), expression.read(value));
        let held = if is_port {
            self.function.add_output(PortShape { is_condition, ..port(name, ty)? }, number)
        } else {
            expression.wrap(number, ty)
        };
        self.names.insert(name.text, held);
        self.check_bits(name, self.function.expression.type_of(value).bits)?;
        // An output that only repeats a value has no node, but its bits are written all the same.
        self.extra_size += if is_port { ty.bits } else { 0 };
        self.check_size(name)
    }

    fn new_name(&mut self, wanted: &str) -> Result<Token<'a>> {
        let name = self.next;
        if !name.is_word() || ["let", "if", "else"].contains(&name.text) {
            return Err(self.unexpected(wanted));
        }
        let fault = match name.text {
            text if !is_word(text) => "is no name: use the letters a to z, digits and _".to_string(),
            text if text.len() > MAX_NAME => format!("is longer than {MAX_NAME} characters"),
            text if self.names.contains_key(text) => "is taken already; give each value a name of its own".to_string(),
            _ => return self.take(),
        };
        Err(name.error(format!("{} {fault}", name.shown())))
    }

    fn ty(&mut self) -> Result<Type> {
        let is_count = |digits: &&str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
        let Some(digits) = self.next.text.strip_prefix(['u', 'i']).filter(is_count) else {
            return Err(self.unexpected("a type, such as `u8` or `i16`"));
        };
        match digits.parse() {
            Ok(bits @ 1..=MAX_VALUE_BITS) => Ok(Type { signed: self.take()?.text.starts_with('i'), bits }),
            _ => Err(self.next.error(format!("a type has 1 to {MAX_VALUE_BITS} bits"))),
        }
    }

    fn check_bits(&self, token: Token, bits: usize) -> Result<()> {
        let advice = "give a part of it a name with a narrower type";
        if bits > MAX_VALUE_BITS {
            return Err(token.error(format!("this value has more than {MAX_VALUE_BITS} bits; {advice}")));
        }
        Ok(())
    }

    fn check_size(&self, token: Token) -> Result<()> {
        if self.function.size() + self.extra_size > MAX_DATAPATH_BITS {
            let excess = format!("reads, multiplies and adds more than {MAX_DATAPATH_BITS} bits");
            return Err(token.error(format!("up to here the datapath {excess}; split it")));
        }
        Ok(())
    }

    /// Refuses an operand or a result that is past the limits.
    fn checked(&mut self, operator: Token, number: Linear) -> Result<Linear> {
        self.extra_size += number.terms.len();
        self.check_bits(operator, self.function.expression.range_of_sum(&number).narrowest_type().bits)?;
        self.check_size(operator).map(|()| number)
    }

    fn value(&mut self) -> Result<Linear> {
        self.operations(None).map(|(number, _)| number)
    }

    /// Operands with the operators between them that bind tighter than `outer`; and whether the last one compares.
    fn operations(&mut self, outer: Option<Precedence>) -> Result<(Linear, bool)> {
        let (mut left, mut is_comparison) = (self.operand()?, false);
        while let Some(&(_, precedence, checked, meaning)) = OPERATORS.iter().find(|own| own.0 == self.next.text)
            && Some(precedence) > outer
        {
            let operator = self.take()?;
            if is_comparison && precedence == Precedence::Comparison {
                return Err(operator.error("comparisons do not chain; put one in brackets, or use `if`"));
            }
            let (start, (mut right, _)) = (self.next, self.operations(Some(precedence))?);
            if precedence == Precedence::Shift {
                self.check_shift(start, &right)?;
            }
            if checked == Checked::Operands {
                (left, right) = (self.checked(operator, left)?, self.checked(operator, right)?);
            }
            let result = meaning(&mut self.function.expression, left, right);
            left = if checked == Checked::Outcome { self.checked(operator, result)? } else { result };
            is_comparison = precedence == Precedence::Comparison;
        }
        Ok((left, is_comparison))
    }

    fn check_shift(&self, start: Token, amount: &Linear) -> Result<()> {
        match amount.as_constant() {
            Some(_) if places(amount).is_some() || self.numbers == Numbers::StandIns => Ok(()),
            Some(_) => Err(start.error(format!("a shift is by 0 to {MAX_VALUE_BITS} places"))),
            None => Err(start.error("a shift is by a literal; for a choice of shifts, use `if`")),
        }
    }

    fn operand(&mut self) -> Result<Linear> {
        let token = self.next;
        if let Some(opening) = self.take_any(&["-", "(", "if"])? {
            if self.depth == MAX_NESTING {
                return Err(
                    opening.error(format!("this is nested more than {MAX_NESTING} deep; name a part with `let`"))
                );
            }
            self.depth += 1;
            let number = match opening.text {
                "-" => -self.operand()?,
                "(" => self.closed_by(")")?,
                _ => self.choice()?,
            };
            self.depth -= 1;
            Ok(number)
        } else if token.is_number() {
            let number = Linear::constant(self.take()?.number()?);
            self.checked(token, number)
        } else if token.is_word() && !["let", "else"].contains(&token.text) {
            self.take()?;
            self.names.get(token.text).cloned().ok_or_else(|| {
                let advice = match nearest(token.text, self.names.keys().copied()) {
                    _ if self.next.text == "(" => "there are no functions, but `if` can choose".to_string(),
                    Some(name) => format!("did you mean `{name}`?"),
                    None => "a line reads the inputs and the lines before it".to_string(),
                };
                token.error(format!("unknown name {}; {advice}", token.shown()))
            })
        } else {
            Err(self.unexpected("a value"))
        }
    }

    fn closed_by(&mut self, bracket: &str) -> Result<Linear> {
        let number = self.value()?;
        self.expect(bracket, &format!("`{bracket}`")).map(|_| number)
    }

    fn arm(&mut self) -> Result<Linear> {
        let (brace, number) = (self.expect("{", "`{`")?, self.closed_by("}")?);
        self.checked(brace, number)
    }

    /// What follows an `if`. A chain of `else if` is no nesting.
    fn choice(&mut self) -> Result<Linear> {
        let mut arms = Vec::new();
        loop {
            let (start, condition) = (self.next, self.value()?);
            let condition = self.function.expression.condition(condition);
            let condition =
                condition.ok_or_else(|| start.error("a condition is a `u1`; compare this, as in `x != 0`"))?;
            arms.push((start, condition, self.arm()?));
            self.expect("else", "`else`, which every `if` needs")?;
            if !self.skip("if")? {
                break;
            }
        }
        let mut number = self.arm()?;
        for (start, condition, yes) in arms.into_iter().rev() {
            number = self.function.expression.choose(condition, yes, number);
            self.check_size(start)?;
        }
        Ok(number)
    }
}

/// Only ports keep their names in what is written, and Verilog is written for every circuit.
fn port(name: Token, ty: Type) -> Result<PortShape> {
    if !is_verilog_identifier(name.text) {
        return Err(name.error(format!("{} is a keyword of Verilog or SystemVerilog; rename this port", name.shown())));
    }
    Ok(PortShape { ty, is_vector: ty != Type::unsigned(1), place: Some(name.place), ..PortShape::wire(name.text) })
}
