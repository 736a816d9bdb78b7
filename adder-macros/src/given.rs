//! An option's value as the user wrote it: literals that the macro can read, and constants that it cannot.

use adder_base::nearest;
use adder_constraints::Source;
use adder_runtime::front::Key;
use adder_runtime::{Form, Value};
use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Error, Ident, Lit, Result};

/// Longer than any list that a macro takes, so that the check for its length can name both counts.
const MAX_REPEAT: usize = 1 << 16;
/// What a constant is taken for where only the keys are checked. It suits every count.
const STAND_IN: usize = 2;

pub struct Given {
    pub tokens: TokenStream,
    pub kind: Kind,
}

pub enum Kind {
    Flag(bool),
    Count(usize),
    Time(f64),
    Word(&'static str),
    Text(String),
    /// Any expression.
    Constant,
    List(Vec<Given>),
    /// An element and a count.
    Repeat(Box<Given>, Box<Given>),
}

pub fn example(form: Form) -> &'static str {
    match form {
        Form::Flag => "true",
        Form::Count | Form::Time => "8",
        Form::CountOrAuto => "2",
        Form::Text => "{ a: u8 => y = a + 1 }",
        Form::Counts => "[8, 8, 6]",
        Form::Times => "[0, 1, 2]",
        Form::TimeLists => "[[0, 1], [2, 2, 3]]",
        Form::Word(words) => words[0],
        Form::Path => "\"timing.csv\"",
        Form::Names => "[x, y]",
    }
}

impl Given {
    pub fn read(key: Key, tokens: TokenStream) -> Result<Self> {
        check_no_option_follows(&tokens)?;
        let times = |tokens: TokenStream| list(key, tokens, time);
        match key.form() {
            Form::Flag => match literal(&tokens) {
                Some(Lit::Bool(on)) => given(tokens, Kind::Flag(on.value)),
                _ if names_a_constant(&tokens) => given(tokens, Kind::Constant),
                _ => Err(Error::new_spanned(tokens, "write `true` or `false`")),
            },
            Form::Count => count(tokens),
            Form::CountOrAuto => match name(tokens.clone()).map(|name| name.kind) {
                Ok(Kind::Text(word)) if word == Form::AUTO => given(tokens, Kind::Word(Form::AUTO)),
                Ok(_) if !names_a_constant(&tokens) => {
                    Err(Error::new_spanned(tokens, "write a whole number, such as `2`, or `auto`"))
                }
                _ => count(tokens),
            },
            Form::Text => Err(Error::new_spanned(
                tokens,
                "a datapath has a macro of its own: `timing_datapath!(struct Name, { a: u8 => y = a + 1 })`",
            )),
            Form::Time => time(tokens),
            Form::Counts => list(key, tokens, count),
            Form::Times => times(tokens),
            Form::TimeLists => list(key, tokens, times),
            Form::Names => list(key, tokens, name),
            Form::Word(words) => word(key, words, tokens),
            Form::Path => Self::path(tokens),
        }
    }

    pub fn path(tokens: TokenStream) -> Result<Self> {
        check_no_option_follows(&tokens)?;
        let wanted = "a path in quotes, relative to the crate's Cargo.toml";
        match literal(&tokens) {
            Some(Lit::Str(path)) => given(tokens, Kind::Text(path.value())),
            _ if names_a_constant(&tokens) => constant(tokens, wanted),
            _ => Err(Error::new_spanned(tokens, format!("write {wanted}"))),
        }
    }

    pub fn is_literal(&self) -> bool {
        match &self.kind {
            Kind::Constant => false,
            Kind::List(elements) => elements.iter().all(Given::is_literal),
            Kind::Repeat(element, count) => element.is_literal() && count.is_literal(),
            _ => true,
        }
    }

    /// The elements of a list, unless a constant gives their number.
    pub fn elements(&self) -> Option<Vec<&Given>> {
        match &self.kind {
            Kind::List(elements) => Some(elements.iter().collect()),
            Kind::Repeat(element, count) if count.is_literal() => Some(vec![element; count.count()]),
            _ => None,
        }
    }

    fn each<T>(&self, read: impl Fn(&Given) -> T) -> Vec<T> {
        self.elements().unwrap_or_default().into_iter().map(read).collect()
    }

    fn count(&self) -> usize {
        if let Kind::Count(count) = self.kind { count } else { STAND_IN }
    }

    fn time(&self) -> f64 {
        if let Kind::Time(time) = self.kind { time } else { 0.0 }
    }

    fn text(&self) -> String {
        if let Kind::Text(text) = &self.kind { text.clone() } else { String::new() }
    }

    pub fn file(&self) -> Source {
        Source { path: crate_folder().join(self.text()), bytes: None }
    }

    /// Its value, with stand-ins for constants.
    pub fn value(&self, form: Form) -> Value {
        match (form, &self.kind) {
            (_, Kind::Word(word)) => Value::Word(word),
            (Form::Word(words), _) => Value::Word(words[0]),
            (Form::Flag, kind) => Value::Flag(matches!(kind, Kind::Flag(true))),
            (Form::Count | Form::CountOrAuto, _) => Value::Count(self.count()),
            (Form::Counts, _) => Value::Counts(self.each(Given::count)),
            (Form::Time, _) => Value::Time(self.time()),
            (Form::Times, _) => Value::Times(self.each(Given::time)),
            (Form::TimeLists, _) => Value::TimeLists(self.each(|list| list.each(Given::time))),
            (Form::Names, _) => Value::Names(self.each(Given::text)),
            (Form::Path, _) => Value::File(self.file()),
            (Form::Text, _) => Value::Text(self.text()),
        }
    }
}

pub fn crate_folder() -> std::path::PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into()
}

/// The tokens, out of the invisible brackets that another macro's `$value` comes in.
pub fn bare(tokens: &TokenStream) -> Vec<TokenTree> {
    match &tokens.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => bare(&group.stream()),
        trees => trees.to_vec(),
    }
}

pub fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// Whether `trees` start with `::`.
pub fn is_path_mark(trees: &[TokenTree]) -> bool {
    matches!(trees, [TokenTree::Punct(first), second, ..]
        if first.as_char() == ':' && first.spacing() == Spacing::Joint && is_mark(second, ':'))
}

/// Whether it is written as Rust's constants are.
pub fn is_upper_case(name: &Ident) -> bool {
    let name = name.to_string();
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}

/// Splits at the commas that are not within `::<A, B>`. A piece with no tokens is its comma.
pub fn split_at_commas(tokens: TokenStream) -> Vec<TokenStream> {
    let (trees, mut pieces, mut start, mut depth) = (Vec::from_iter(tokens), Vec::new(), 0, 0usize);
    for (place, tree) in trees.iter().enumerate() {
        let before = &trees[start..place];
        let starts_value = before.last().is_none_or(|last| is_mark(last, '='));
        if is_mark(tree, '<') && (depth > 0 || starts_value || is_path_mark(&before[before.len().saturating_sub(2)..]))
        {
            depth += 1;
        } else if is_mark(tree, '>') {
            depth = depth.saturating_sub(1);
        } else if is_mark(tree, ',') && depth == 0 {
            pieces.push(trees[start..place.max(start + 1)].iter().cloned().collect());
            start = place + 1;
        }
    }
    pieces.extend((start < trees.len()).then(|| trees[start..].iter().cloned().collect()));
    pieces
}

/// The compiler forgets the invisible brackets of a `$value` that passes through here, so they become real.
pub fn bracketed(tokens: &TokenStream) -> TokenStream {
    let trees = bare(tokens);
    let tree = |(place, tree): (usize, &TokenTree)| {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let is_value = group.delimiter() == Delimiter::None && bare(&group.stream()).len() > 1;
        // Before `::` it is a type.
        let needs = is_value && !is_path_mark(&trees[place + 1..]);
        let mut inner =
            Group::new(if needs { Delimiter::Parenthesis } else { group.delimiter() }, bracketed(&group.stream()));
        if !needs {
            inner.set_span(group.span());
        }
        inner.into()
    };
    trees.iter().enumerate().map(tree).collect()
}

fn given(tokens: TokenStream, kind: Kind) -> Result<Given> {
    let tokens = if matches!(kind, Kind::Constant) { bracketed(&tokens) } else { tokens };
    Ok(Given { tokens, kind })
}

fn literal(tokens: &TokenStream) -> Option<Lit> {
    syn::parse2(tokens.clone()).ok()
}

/// Where a word is expected, anything else in lower case is a misspelled one.
fn names_a_constant(tokens: &TokenStream) -> bool {
    let trees = bare(tokens);
    (0..trees.len()).any(|place| match &trees[place] {
        TokenTree::Ident(name) => is_upper_case(name),
        TokenTree::Group(_) => true,
        _ => is_path_mark(&trees[place..]),
    })
}

/// In no expression does an option's name follow a whole value.
fn check_no_option_follows(tokens: &TokenStream) -> Result<()> {
    let is_key = |name: &str| Key::named(name).is_some() || Key::with_port(name).is_some() || name == "netlist";
    for pair in bare(tokens).windows(2) {
        if let [last, TokenTree::Ident(next)] = pair
            && !matches!(last, TokenTree::Punct(_))
            && !["if", "match", "as"].contains(&last.to_string().as_str())
            && is_key(&next.to_string())
        {
            return Err(Error::new(next.span(), "write a comma before this option"));
        }
    }
    Ok(())
}

/// A literal that has come this far is of the wrong kind.
fn constant(tokens: TokenStream, wanted: &str) -> Result<Given> {
    let trees = bare(&tokens);
    let is_list = matches!(&trees[..], [TokenTree::Group(group)] if group.delimiter() == Delimiter::Bracket);
    if is_list || literal(&tokens).is_some() || trees.iter().all(|tree| matches!(tree, TokenTree::Punct(_))) {
        return Err(Error::new_spanned(tokens, format!("write {wanted}")));
    }
    given(tokens, Kind::Constant)
}

pub fn count(tokens: TokenStream) -> Result<Given> {
    match literal(&tokens) {
        // A number too large for a `usize` is past every limit, and gets that limit's message.
        Some(Lit::Int(number)) if !number.base10_digits().starts_with('-') => {
            given(tokens, Kind::Count(number.base10_parse().unwrap_or(usize::MAX)))
        }
        _ => constant(tokens, "a positive whole number, such as `8`"),
    }
}

fn time(tokens: TokenStream) -> Result<Given> {
    match literal(&tokens) {
        Some(Lit::Int(number)) => given(tokens, Kind::Time(number.base10_parse()?)),
        Some(Lit::Float(number)) => given(tokens, Kind::Time(number.base10_parse()?)),
        _ => constant(tokens, "a number, such as `3`"),
    }
}

/// An identifier, or any text in quotes.
fn name(tokens: TokenStream) -> Result<Given> {
    match (Ident::parse_any.parse2(tokens.clone()), literal(&tokens)) {
        (Ok(name), _) => given(tokens, Kind::Text(name.unraw().to_string())),
        (_, Some(Lit::Str(text))) => given(tokens, Kind::Text(text.value())),
        _ => Err(Error::new_spanned(tokens, "write a name, in quotes unless it is an identifier")),
    }
}

fn word(key: Key, words: &'static [&'static str], tokens: TokenStream) -> Result<Given> {
    let text = name(tokens.clone()).map_or_else(|_| tokens.to_string(), |name| name.text());
    match words.iter().find(|&&word| word == text) {
        Some(word) => given(tokens, Kind::Word(word)),
        None if names_a_constant(&tokens) => given(tokens, Kind::Constant),
        None => {
            let guess = nearest(&text, words.iter().copied()).map(|word| format!("did you mean `{word}`? The"));
            let (guess, all) = (guess.unwrap_or("the".to_string()), words.join(", "));
            Err(Error::new_spanned(tokens, format!("unknown {}; {guess} choices are {all}", key.name())))
        }
    }
}

/// `[x, y, z]`, `[x; count]`, or a constant.
fn list(key: Key, tokens: TokenStream, element: impl Fn(TokenStream) -> Result<Given>) -> Result<Given> {
    let inside = match &bare(&tokens)[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Bracket => group.stream(),
        _ => return constant(tokens, &format!("a list, such as `{}`", example(key.form()))),
    };
    let (pieces, trees) = (split_at_commas(inside.clone()), Vec::from_iter(inside));
    let Some(at) = trees.iter().position(|tree| is_mark(tree, ';')) else {
        return given(tokens, Kind::List(pieces.into_iter().map(element).collect::<Result<_>>()?));
    };
    let (before, after) = (&trees[..at], Vec::from_iter(pieces[0].clone().into_iter().skip(at + 1)));
    if pieces.len() > 1 || before.is_empty() || after.is_empty() {
        return Err(Error::new(trees[at].span(), "write either `[x, y, z]` or `[x; count]`"));
    }
    let (element, repeats) = (element(before.iter().cloned().collect())?, count(after.into_iter().collect())?);
    if repeats.is_literal() && repeats.count() > MAX_REPEAT / element.elements().map_or(1, |inner| inner.len().max(1)) {
        return Err(Error::new_spanned(repeats.tokens, "this list is longer than any that the macro takes"));
    }
    given(tokens, Kind::Repeat(element.into(), repeats.into()))
}
