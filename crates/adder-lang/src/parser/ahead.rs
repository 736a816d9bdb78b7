//! The names of lines that are yet to come. A register may be read there, and so may the past of a typed line.

use std::collections::BTreeMap;

use adder_base::Result;

use super::state::Parser;
use crate::lexer::Lexer;
use crate::token::Token;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coming {
    Register,
    Typed,
    Untyped,
}

/// The name that each line starts with, from `lexer` on. It ends at a bad token, which the parser will come to.
pub(super) fn line_names(mut lexer: Lexer<'_>) -> BTreeMap<&str, Coming> {
    let (mut names, mut depth, mut last) = (BTreeMap::new(), 0, ["", ",", ""]);
    while let Some(token) = lexer.next().ok().filter(|token| !token.text.is_empty()) {
        let kind = match (last, token.text) {
            ([_, "reg", _], ":" | "=") => Some(Coming::Register),
            ([_, "," | "}" | "let", _], ":") => Some(Coming::Typed),
            ([_, "," | "}" | "let", _], "=") => Some(Coming::Untyped),
            _ => None,
        };
        if let Some(kind) = kind.filter(|_| depth == 0) {
            names.entry(last[2]).or_insert(kind);
        }
        depth += i32::from(["(", "[", "{"].contains(&token.text)) - i32::from([")", "]", "}"].contains(&token.text));
        last = [last[1], if last[2].is_empty() { "," } else { last[2] }, token.text];
    }
    names
}

impl<'a> Parser<'a> {
    /// The slot of a name that no line has given yet. With `is_delayed` it stands alone in a `delay`.
    pub fn slot_ahead(&mut self, name: Token<'a>, is_delayed: bool) -> Result<usize> {
        let advice = match (self.coming.get(name.text), is_delayed) {
            (None, _) => return Err(self.unknown(name)),
            (Some(Coming::Register), _) | (Some(Coming::Typed), true) => {
                return Ok(*self.reserved.entry(name.text).or_insert_with(|| {
                    self.program.slots += 1;
                    self.program.slots - 1
                }));
            }
            (Some(Coming::Untyped), true) => "its past can be read once its line gives it a type".into(),
            _ => format!(
                "move its line up; or if this is a loop, give that a register: `reg {0}: u8 = ...` or `delay({0}, 1)`",
                name.text
            ),
        };
        Err(name.error(format!("{} has no value yet; {advice}", name.shown())))
    }
}
