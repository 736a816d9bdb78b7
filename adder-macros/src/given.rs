//! An option's value as the user wrote it: literals that the macro can read, and constants that it cannot.

use adder_base::nearest;
use adder_constraints::Source;
use adder_runtime::front::{Form, Key, Name, Value};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Error, Ident, Lit, Result};

use crate::tokens::{bare, bracketed, inside, is_mark, is_path_mark, is_upper_case, split_at_commas};

/// Longer than any list that a macro takes, so that the check for its length can name both counts.
const MAX_REPEAT: usize = 1 << 16;
/// What a constant is taken for where only the keys are checked. It suits every count.
const STAND_IN: usize = 2;

pub struct Given {
    pub tokens: TokenStream,
    pub form: Form,
    pub kind: Kind,
}

pub enum Kind {
    Literal(Value),
    /// Any expression.
    Constant,
    List(Vec<Given>),
    /// An element and a count.
    Repeat(Box<Given>, Box<Given>),
}

/// What to write for a value of this form, and an example.
pub fn described(form: Form) -> (&'static str, &'static str) {
    match form {
        Form::Flag => ("`true` or `false`", "true"),
        Form::Count => ("a positive whole number, such as `8`", "8"),
        Form::CountOrAuto => ("a whole number, such as `2`, or `auto`", "2"),
        Form::Time => ("a number, such as `3`", "8"),
        Form::Text => ("a name, in quotes unless it is an identifier", "x"),
        Form::Word(words) => ("one of its choices", words[0]),
        Form::Path => ("a path in quotes, relative to the crate's Cargo.toml", "\"FILE\""),
        Form::Counts => ("a list, such as `[8, 8, 6]`", "[8, 8, 6]"),
        Form::Times => ("a list, such as `[0, 1, 2]`", "[0, 1, 2]"),
        Form::TimeLists => ("a list, such as `[[0, 1], [2, 2, 3]]`", "[[0, 1], [2, 2, 3]]"),
        Form::Names => ("a list, such as `[x, y]`", "[x, y]"),
    }
}

impl Given {
    pub fn read(key: Key, tokens: TokenStream) -> Result<Self> {
        check_no_option_follows(&tokens)?;
        Self::of_form(key.form(), tokens.clone()).map_err(|error| {
            let Form::Word(words) = key.form() else { return error };
            let guess = nearest(&word(&tokens).unwrap_or(tokens.to_string()), words.iter().copied());
            let guess = guess.map_or("the".to_string(), |word| format!("did you mean `{word}`? The"));
            Error::new_spanned(tokens, format!("unknown {}; {guess} choices are {}", key.name(), words.join(", ")))
        })
    }

    pub fn of_form(form: Form, tokens: TokenStream) -> Result<Self> {
        let (trees, lit) = (bare(&tokens), syn::parse2::<Lit>(tokens.clone()).ok());
        let brackets = if let [tree] = &trees[..] { inside(tree, Delimiter::Bracket) } else { None };
        let is_expression =
            lit.is_none() && brackets.is_none() && trees.iter().any(|tree| !matches!(tree, TokenTree::Punct(_)));
        let is_constant = match form {
            Form::Text => false,
            // Where a word is expected, anything else in lower case is a misspelled one.
            Form::Flag | Form::Word(_) | Form::Path => names_a_constant(&trees),
            Form::CountOrAuto => word(&tokens).is_none() || names_a_constant(&trees),
            _ => true,
        };
        let kind = match (literal(form, &tokens, lit), form.element().zip(brackets)) {
            (Some(value), _) => Kind::Literal(value),
            (_, Some((element, brackets))) => list(element, brackets)?,
            _ if is_expression && is_constant => Kind::Constant,
            _ => return Err(Error::new_spanned(tokens, format!("write {}", described(form).0))),
        };
        Ok(Self { tokens: if matches!(kind, Kind::Constant) { bracketed(&tokens) } else { tokens }, form, kind })
    }

    pub fn is_literal(&self) -> bool {
        match &self.kind {
            Kind::Literal(_) => true,
            Kind::Constant => false,
            Kind::List(elements) => elements.iter().all(Given::is_literal),
            Kind::Repeat(element, count) => element.is_literal() && count.is_literal(),
        }
    }

    /// That of its first token.
    pub fn span(&self) -> Span {
        self.tokens.clone().into_iter().next().map_or_else(Span::call_site, |first| first.span())
    }

    /// Its value, if it is a literal number.
    pub fn count(&self) -> Option<usize> {
        if let Kind::Literal(Value::Count(count)) = self.kind { Some(count) } else { None }
    }

    /// The elements of a list, unless a constant gives their number.
    pub fn elements(&self) -> Option<Vec<&Given>> {
        match &self.kind {
            Kind::List(elements) => Some(elements.iter().collect()),
            Kind::Repeat(element, count) => Some(vec![element; count.count()?]),
            _ => None,
        }
    }

    /// One element, or else the whole.
    pub fn element(&self, index: usize) -> &Given {
        self.elements().and_then(|elements| elements.get(index).copied()).unwrap_or(self)
    }

    /// The part for one operand, where it has one for each.
    pub fn of_operand(&self, operand: usize) -> &Given {
        if [Form::Counts, Form::TimeLists].contains(&self.form) { self.element(operand) } else { self }
    }

    /// Its value, with stand-ins for constants.
    pub fn value(&self) -> Value {
        match (&self.kind, self.form) {
            (Kind::Literal(value), _) => value.clone(),
            (_, Form::Flag) => Value::Flag(false),
            (_, Form::Count | Form::CountOrAuto) => Value::Count(STAND_IN),
            (_, Form::Time) => Value::Time(0.0),
            (_, Form::Word(words)) => Value::Word(words[0]),
            (_, Form::Path) => file(""),
            (_, list) => list.list(self.elements().into_iter().flatten().map(Given::value)),
        }
    }
}

pub fn crate_folder() -> std::path::PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into()
}

fn file(path: &str) -> Value {
    Value::File(Source { path: crate_folder().join(path), bytes: None })
}

/// An identifier, or any text in quotes.
fn word(tokens: &TokenStream) -> Option<String> {
    let name = Ident::parse_any.parse2(tokens.clone()).map(|name| name.unraw().to_string());
    name.or_else(|_| syn::parse2::<syn::LitStr>(tokens.clone()).map(|text| text.value())).ok()
}

fn literal(form: Form, tokens: &TokenStream, lit: Option<Lit>) -> Option<Value> {
    let choice = |words: &[&'static str]| word(tokens).and_then(|text| words.iter().copied().find(|&own| own == text));
    match (form, lit) {
        (Form::Flag, Some(Lit::Bool(on))) => Some(Value::Flag(on.value)),
        // A number too large for a `usize` is past every limit, and gets that limit's message.
        (Form::Count | Form::CountOrAuto, Some(Lit::Int(number))) if !number.base10_digits().starts_with('-') => {
            Some(Value::Count(number.base10_parse().unwrap_or(usize::MAX)))
        }
        (Form::Time, Some(Lit::Int(number))) => number.base10_parse().ok().map(Value::Time),
        (Form::Time, Some(Lit::Float(number))) => number.base10_parse().ok().map(Value::Time),
        (Form::Path, Some(Lit::Str(path))) => Some(file(&path.value())),
        (Form::CountOrAuto, _) => choice(&[Form::AUTO]).map(Value::Word),
        (Form::Word(words), _) => choice(words).map(Value::Word),
        (Form::Text, _) => word(tokens).map(Value::Text),
        _ => None,
    }
}

fn names_a_constant(trees: &[TokenTree]) -> bool {
    (0..trees.len()).any(|place| match &trees[place] {
        TokenTree::Ident(name) => is_upper_case(name),
        TokenTree::Group(_) => true,
        _ => is_path_mark(&trees[place..]),
    })
}

/// In no expression does an option's name follow a whole value.
fn check_no_option_follows(tokens: &TokenStream) -> Result<()> {
    for pair in bare(tokens).windows(2) {
        if let [last, TokenTree::Ident(next)] = pair
            && !matches!(last, TokenTree::Punct(_))
            && !["if", "match", "as"].contains(&last.to_string().as_str())
            && (Key::named(&next.to_string()).is_some() || Name::with_port(&next.to_string()).is_some())
        {
            return Err(Error::new(next.span(), "write a comma before this option"));
        }
    }
    Ok(())
}

/// The inside of `[x, y, z]` or `[x; count]`.
fn list(form: Form, inside: TokenStream) -> Result<Kind> {
    let (pieces, trees) = (split_at_commas(inside.clone()), Vec::from_iter(inside));
    let Some(at) = trees.iter().position(|tree| is_mark(tree, ';')) else {
        return pieces.into_iter().map(|piece| Given::of_form(form, piece)).collect::<Result<_>>().map(Kind::List);
    };
    let (before, after) = (&trees[..at], TokenStream::from_iter(pieces[0].clone().into_iter().skip(at + 1)));
    if pieces.len() > 1 || before.is_empty() || after.is_empty() {
        return Err(Error::new(trees[at].span(), "write either `[x, y, z]` or `[x; count]`"));
    }
    let element = Given::of_form(form, before.iter().cloned().collect())?;
    let repeats = Given::of_form(Form::Count, after)?;
    if repeats.count() > Some(MAX_REPEAT / element.elements().map_or(1, |inner| inner.len().max(1))) {
        return Err(Error::new_spanned(repeats.tokens, "this list is longer than any that the macro takes"));
    }
    Ok(Kind::Repeat(element.into(), repeats.into()))
}
