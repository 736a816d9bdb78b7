//! Blocks and their statements, `if`, `match` and `for`.

use adder_base::Result;

use super::state::{Parser, expr};
use crate::operators::{OPERATORS, Precedence};
use crate::syntax::{Arm, Bounds, Expr, Kind, Suffix};

impl<'a> Parser<'a> {
    pub fn block(&mut self) -> Result<Expr<'a>> {
        let (token, mut statements) = (self.expect("{", "`{`")?, Vec::new());
        self.scope(|this| {
            while !this.skip("}")? {
                let statement = this.statement()?;
                if this.skip("}")? {
                    return Ok(expr(token, Kind::Block(statements, Some(statement))));
                }
                let is_braced =
                    matches!(*statement.kind, Kind::If(..) | Kind::Match(..) | Kind::For(..) | Kind::Block(..));
                if !(this.skip(";")? || is_braced && statement.is_statement()) {
                    return Err(this.unexpected(if statement.is_statement() { "`;`" } else { "`}`" }));
                } else if !statement.is_statement() {
                    return Err(statement
                        .token
                        .error("nothing takes this value; assign it, or drop the `;` to make it that of the block"));
                }
                statements.push(statement);
            }
            Ok(expr(token, Kind::Block(statements, None)))
        })
    }

    fn statement(&mut self) -> Result<Expr<'a>> {
        let token = self.next;
        if self.skip("let")? {
            let ((binding, new), _) = (self.binding("a name")?, self.expect("=", "`=` and a first value")?);
            let value = self.expression()?;
            self.give(&new);
            return Ok(expr(token, Kind::Let(binding, value)));
        } else if self.skip_keyword("fn")? {
            return Err(token.error("a `fn` stands among the lines, outside any block"));
        }
        let (target, mark) = (self.expression()?, self.next.text.strip_suffix('='));
        let operator = OPERATORS.iter().find(|own| Some(own.mark) == mark && own.precedence > Precedence::Comparison);
        if mark != Some("") && operator.is_none() {
            return Ok(target);
        }
        let (name, path) = match *target.kind {
            Kind::Suffixed(name, path) => (name, path),
            _ => (target, Vec::new()),
        };
        let is_part = |suffix: &Suffix| matches!(suffix, Suffix::Index(_) | Suffix::Field(_));
        match *name.kind {
            Kind::Name(_) if self.find(name.token.text).is_none_or(|(_, is_mutable)| !is_mutable) => {
                Err(token.error(format!(
                    "{} cannot change; make a variable of it with `let mut {1} = {1};`",
                    name.token.shown(),
                    name.token.text
                )))
            }
            Kind::Name(slot) if path.iter().all(|(_, suffix)| is_part(suffix)) => {
                self.take()?;
                Ok(expr(token, Kind::Assign { slot, path, operator, value: self.expression()? }))
            }
            _ => Err(token.error("only a variable, or an element or a part of one, can be assigned to")),
        }
    }

    /// A chain of `else if` is no nesting.
    pub fn choice(&mut self) -> Result<Kind<'a>> {
        let mut arms = Vec::new();
        while self.skip("if")? {
            arms.push((self.expression()?, self.block()?));
            if self.next.text != "else" && arms[0].1.is_statement() {
                return Ok(Kind::If(arms, None));
            }
            self.expect("else", "`else`, which every `if` with a value needs")?;
        }
        Ok(Kind::If(arms, Some(self.block()?)))
    }

    pub fn matching(&mut self) -> Result<Kind<'a>> {
        let (_, tested, _, mut arms) = (self.take()?, self.expression()?, self.expect("{", "`{`")?, Vec::new());
        while !self.skip("}")? {
            let mut patterns = vec![self.arm_pattern()?];
            while self.skip("|")? {
                patterns.push(self.arm_pattern()?);
            }
            let guard = self.skip("if")?.then(|| self.expression()).transpose()?;
            self.expect("=>", "`=>`; a pattern is a constant, a range, or `_`")?;
            // A block ends its arm, whatever the next pattern starts with.
            let is_braced = self.next.text == "{";
            let body = if is_braced { self.nested(Self::block) } else { self.scope(Self::statement) }?;
            if !self.skip(",")? && self.next.text != "}" && !is_braced {
                return Err(self.unexpected("a comma"));
            }
            arms.push(Arm { patterns, guard, body });
        }
        Ok(Kind::Match(tested, arms))
    }

    fn arm_pattern(&mut self) -> Result<Expr<'a>> {
        if self.next.text == "_" {
            return Ok(expr(self.take()?, Kind::Range(Bounds { low: None, high: None, is_inclusive: false })));
        } else if self.next.is_word()
            && self.find(self.next.text).is_none()
            && !["true", "false"].contains(&self.next.text)
        {
            return Err(self.next.error(
                "a pattern is a constant, a range, or `_`, and gives no name; read the matched value by its own",
            ));
        }
        self.range_of(Self::unary)
    }

    pub fn repetition(&mut self) -> Result<Kind<'a>> {
        let (_, (binding, new), _) = (self.take()?, self.binding("a name")?, self.expect("in", "`in`")?);
        let over = self.expression()?;
        self.scope(|this| {
            this.give(&new);
            Ok(Kind::For(binding, over, this.block()?))
        })
    }
}
