//! A datapath's tokens as the text that the runtime crate reads, with holes for constants.

use std::collections::BTreeMap;
use std::ops::Range;

use adder_runtime::front::Form;
use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use crate::given::Given;
use crate::tokens::{bare, bracketed, inside, is_mark, is_path_mark, is_upper_case, unbraced};

/// The width and the value that a hole has while the text is checked: 1 suits a condition too.
const STAND_IN: &str = "1";

pub struct Text {
    /// With stand-ins in its holes.
    pub text: String,
    pub holes: Vec<Hole>,
    /// Each name that the text gives, with the byte at which its type's width starts, if it has a type.
    names: BTreeMap<String, Option<usize>>,
    /// Each token with the byte at which it starts.
    spans: Vec<(usize, Span)>,
}

/// The `N` of `u<N>`, or a constant in an expression.
pub struct Hole {
    pub place: Range<usize>,
    pub tokens: TokenStream,
}

/// The inside of a pair of brackets.
struct Level {
    trees: Vec<TokenTree>,
    next: usize,
    close: (&'static str, Span),
}

impl Text {
    /// With a stack of its own, since the parser has yet to refuse deep nesting.
    pub fn of(braces: &Group) -> Self {
        let mut text = Self { text: String::new(), holes: Vec::new(), names: BTreeMap::new(), spans: Vec::new() };
        let mut open = vec![text.enter(braces)];
        while let Some(level) = open.last_mut() {
            let rest = &level.trees[level.next..];
            let taken = text.read_doc(rest).or_else(|| text.read_name(rest)).or_else(|| text.read_constant(rest));
            level.next += taken.unwrap_or(1);
            match rest.first().cloned() {
                _ if taken.is_some() => {}
                Some(TokenTree::Group(group)) => open.push(text.enter(&group)),
                Some(TokenTree::Punct(mark)) if mark.spacing() == Spacing::Joint => {
                    text.push(&mark.to_string(), mark.span())
                }
                Some(token) => text.push(&format!("{token} "), token.span()),
                None => {
                    text.push(level.close.0, level.close.1);
                    open.pop();
                }
            }
        }
        text
    }

    fn push(&mut self, token: &str, span: Span) {
        self.spans.push((self.text.len(), span));
        self.text += token;
    }

    fn push_hole(&mut self, trees: &[TokenTree]) {
        let place = self.text.len()..self.text.len() + STAND_IN.len();
        self.holes.push(Hole { place, tokens: bracketed(&unbraced(trees)) });
        self.push(&format!("{STAND_IN} "), trees[0].span());
    }

    fn enter(&mut self, group: &Group) -> Level {
        let (open, close) = match group.delimiter() {
            Delimiter::Brace => ("{ ", "} "),
            Delimiter::Bracket => ("[ ", "] "),
            // Another macro's `$expression` keeps its precedence.
            Delimiter::Parenthesis | Delimiter::None => ("( ", ") "),
        };
        self.push(open, group.span_open());
        // Its `$name` or `$type` needs no brackets.
        let unwrapped = |tree: TokenTree| match bare(&tree.clone().into()) {
            inside if inside.len() == 1 || generic_type(&inside) == Some(inside.len()) => inside,
            _ => vec![tree],
        };
        let trees = group.stream().into_iter().flat_map(unwrapped).collect();
        Level { trees, next: 0, close: (close, group.span_close()) }
    }

    // Each of these returns the number of tokens that it has taken, if any.

    /// A doc comment has become `#[doc = "..."]`, and is a comment all the same.
    fn read_doc(&self, rest: &[TokenTree]) -> Option<usize> {
        let [mark, TokenTree::Group(group), ..] = rest else { return None };
        (is_mark(mark, '#') && group.stream().into_iter().next()?.to_string() == "doc").then_some(2)
    }

    /// `name:` with a type in angle brackets, or else the name alone before `:` or `=`.
    fn read_name(&mut self, rest: &[TokenTree]) -> Option<usize> {
        let [TokenTree::Ident(name), mark, after @ ..] = rest else { return None };
        let is_typed = is_mark(mark, ':') && !is_path_mark(&rest[1..]);
        let is_set = is_mark(mark, '=') && !after.first().is_some_and(|next| is_mark(next, '=') || is_mark(next, '>'));
        if !is_typed && !is_set {
            return None;
        }
        self.push(&format!("{name} "), name.span());
        self.names.insert(name.to_string(), is_typed.then_some(self.text.len() + ": u".len()));
        let Some(length) = generic_type(after).filter(|_| is_typed) else { return Some(1) };
        self.push(": ", mark.span());
        self.push(&after[0].to_string(), after[0].span());
        let width = &after[2..length - 1];
        match Given::of_form(Form::Count, width.iter().cloned().collect()).map(|width| width.count()) {
            Ok(Some(bits)) => self.text += &format!("{bits} "),
            _ => self.push_hole(width),
        }
        Some(2 + length)
    }

    /// `const { ... }`; or a path or a name in upper case, with any index, field or call.
    fn read_constant(&mut self, rest: &[TokenTree]) -> Option<usize> {
        let is_block = |tree: &TokenTree| inside(tree, Delimiter::Brace).is_some();
        let mut length = match rest {
            // A type follows.
            _ if self.text.ends_with(": ") => return None,
            [TokenTree::Ident(name), block, ..] if name == "const" && is_block(block) => 2,
            [TokenTree::Ident(_), after @ ..] if is_path_mark(after) => 1,
            [TokenTree::Ident(name), ..] if is_upper_case(name) && !self.names.contains_key(&name.to_string()) => 1,
            [_, _, TokenTree::Ident(_), ..] if is_path_mark(rest) => 3,
            _ => return None,
        };
        loop {
            length += match &rest[length..] {
                more @ [_, _, TokenTree::Ident(_), ..] if is_path_mark(more) => 3,
                more if is_path_mark(more)
                    && let Some(arguments) = angled(&more[2..]) =>
                {
                    2 + arguments
                }
                [dot, TokenTree::Ident(_) | TokenTree::Literal(_), ..] if is_mark(dot, '.') => 2,
                [group @ TokenTree::Group(_), ..] if !is_block(group) => 1,
                _ => break,
            };
        }
        self.push_hole(&rest[..length]);
        Some(length)
    }

    pub fn span_at(&self, offset: usize) -> Span {
        self.spans[self.spans.partition_point(|(start, _)| *start <= offset).max(1) - 1].1
    }

    pub fn has_type(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(Option::is_some)
    }

    /// The constant that gives the width of `name`, if one does.
    pub fn width_of(&self, name: &str) -> Option<&TokenStream> {
        let start = (*self.names.get(name)?)?;
        let index = self.holes.binary_search_by_key(&start, |hole| hole.place.start).ok()?;
        Some(&self.holes[index].tokens)
    }
}

/// The number of tokens of `u<...>` or `i<...>`, if `trees` start with one.
fn generic_type(trees: &[TokenTree]) -> Option<usize> {
    let [TokenTree::Ident(letter), rest @ ..] = trees else { return None };
    (letter == "u" || letter == "i").then(|| angled(rest))?.filter(|&length| length > 2).map(|length| length + 1)
}

/// The same for `<...>`.
fn angled(trees: &[TokenTree]) -> Option<usize> {
    let mut depth = 0;
    for (place, tree) in trees.iter().enumerate() {
        depth += i32::from(is_mark(tree, '<')) - i32::from(is_mark(tree, '>'));
        if depth <= 0 || depth == 1 && is_mark(tree, '=') {
            return (place > 0 && depth == 0).then_some(place + 1);
        }
    }
    None
}
