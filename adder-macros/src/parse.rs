//! Tokens to option values, each with the tokens that it came from.

use adder_runtime::__private::{Form, Key, Value, nearest};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Error, Ident, Lit, Result, Token, Visibility, bracketed, token};

use crate::text::Text;

/// Longer than any list that a macro takes, so that the check for its length can name both counts.
const MAX_REPEAT: usize = 1 << 16;

/// One use of a macro.
pub struct Call {
    pub facade: TokenTree,
    pub macro_name: Ident,
    /// `None` in the expression form.
    pub item: Option<Item>,
    /// The braces of `timing_datapath!`.
    pub datapath: Option<Text>,
    pub settings: Vec<Setting>,
    /// The mistakes in all settings that could not be read.
    pub error: Option<Error>,
}

pub struct Item {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
}

pub struct Setting {
    pub key: Key,
    /// In `arrivals_PORT` and `required_PORT`.
    pub port: Option<String>,
    pub name: Ident,
    pub value: Value,
    pub source: Source,
}

/// The tokens of a value, and of each element if it is a list.
#[derive(Clone)]
pub struct Source {
    pub tokens: TokenStream,
    pub elements: Vec<Source>,
}

impl Parse for Call {
    fn parse(input: ParseStream) -> Result<Self> {
        let (facade, macro_name) = (input.parse()?, input.parse()?);
        let mut call = Call { facade, macro_name, item: None, datapath: None, settings: Vec::new(), error: None };
        let is_item = input.peek(Token![#])
            || input.fork().parse::<Visibility>().is_ok_and(|v| !matches!(v, Visibility::Inherited));
        if is_item || input.peek(Token![struct]) {
            let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
            input.parse::<Token![struct]>()?;
            let (derives, attributes): (Vec<_>, Vec<_>) =
                attributes.into_iter().partition(|attribute| attribute.path().is_ident("derive"));
            let derived = "a block is `Clone`, `Debug` and `Default` already, and can derive nothing else; remove this";
            call.error = derives.first().map(|derive| Error::new_spanned(derive, derived));
            call.item = Some(Item { attributes, visibility, name: input.parse()? });
            if !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
                call.error = Some(input.error("write a comma after the name, then the options"));
                input.parse::<TokenStream>()?;
            }
        }
        if call.macro_name == "timing_datapath" && call.error.is_none() || input.peek(token::Brace) {
            call.read_datapath(input)?;
        }
        while !input.is_empty() {
            match setting(until_comma(input)?, &call.settings) {
                Ok(setting) => call.settings.push(setting),
                Err(error) => match &mut call.error {
                    Some(earlier) => earlier.combine(error),
                    None => call.error = Some(error),
                },
            }
        }
        Ok(call)
    }
}

impl Call {
    fn read_datapath(&mut self, input: ParseStream) -> Result<()> {
        if !input.peek(token::Brace) {
            return Err(input.error("write the datapath in braces: `struct Name, { a: u8, b: u8 => y = a + b }`"));
        }
        if self.macro_name != "timing_datapath" {
            return Err(input.error("for a datapath in braces, use `timing_datapath!`"));
        }
        self.datapath = Some(Text::of(input.parse()?));
        if !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
            self.error = Some(input.error("write a comma after the datapath, then the options"));
            input.parse::<TokenStream>()?;
        }
        Ok(())
    }
}

/// The tokens up to the next comma, which is passed; or that comma, if there are none.
fn until_comma(input: ParseStream) -> Result<TokenStream> {
    let mut tokens = TokenStream::new();
    while !input.is_empty() && !input.peek(Token![,]) {
        tokens.extend([input.parse::<TokenTree>()?]);
    }
    let comma = input.parse::<Option<Token![,]>>()?;
    Ok(if tokens.is_empty() { comma.into_token_stream() } else { tokens })
}

fn setting(tokens: TokenStream, earlier: &[Setting]) -> Result<Setting> {
    let parser = |input: ParseStream| {
        let name = Ident::parse_any(input)
            .map_err(|error| Error::new(error.span(), "expected an option, such as `width = 32`"))?;
        // Only its value tells the times of an input called `file` from a file of times.
        let (key, port) = key(&name, input.peek2(token::Bracket))?;
        if earlier.iter().any(|setting| (setting.key, &setting.port) == (key, &port)) {
            return Err(Error::new(name.span(), format!("`{name}` is given twice; remove one")));
        }
        if input.is_empty() && key.form() == Form::Flag {
            let source = Source { tokens: name.to_token_stream(), elements: Vec::new() };
            return Ok(Setting { key, port, name, value: Value::Flag(true), source });
        }
        if input.parse::<Option<Token![=]>>()?.is_none() || input.is_empty() {
            return Err(Error::new(
                name.span(),
                format!("`{name}` needs a value: write `{name} = {}`", example(key.form())),
            ));
        }
        let (value, source) = value(key, input.parse()?)?;
        Ok(Setting { key, port, name, value, source })
    };
    parser.parse2(tokens)
}

fn key(name: &Ident, has_list: bool) -> Result<(Key, Option<String>)> {
    let text = name.to_string();
    let known = || Key::ALL.iter().copied();
    let own = known().find(|&key| key.name() == text && !(key == Key::ArrivalsFile && has_list)).map(|key| (key, None));
    own.or(Key::with_port(&text).map(|(key, port)| (key, Some(port.to_string())))).ok_or_else(|| {
        let advice = match (text.as_str(), nearest(&text, known().map(Key::name))) {
            ("liberty" | "driver" | "load", _) => {
                "a macro cannot map onto cells; use the command, or `model = loaded`".to_string()
            }
            ("width_a", _) => "the width of a is `width`".to_string(),
            (_, Some(key)) => format!("did you mean `{key}`?"),
            (_, None) => "the methods of `Options` are the keys".to_string(),
        };
        Error::new(name.span(), format!("unknown option `{text}`; {advice}"))
    })
}

fn example(form: Form) -> &'static str {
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

fn value(key: Key, tokens: TokenStream) -> Result<(Value, Source)> {
    let whole = Source { tokens: tokens.clone(), elements: Vec::new() };
    let times = |tokens: TokenStream| list(key, tokens, time);
    Ok(match key.form() {
        Form::Flag => match syn::parse2(tokens.clone()) {
            Ok(Lit::Bool(on)) => (Value::Flag(on.value), whole),
            _ => return Err(Error::new_spanned(tokens, "write `true` or `false`")),
        },
        Form::Count => (Value::Count(count(tokens)?.0), whole),
        Form::CountOrAuto if name(tokens.clone()).is_ok_and(|(word, _)| word == Form::AUTO) => {
            (Value::Word(Form::AUTO), whole)
        }
        Form::CountOrAuto => match count(tokens.clone()) {
            Ok((count, _)) => (Value::Count(count), whole),
            Err(_) => return Err(not_a_literal(tokens, "a whole number, such as `2`, or `auto`")),
        },
        Form::Text => {
            let advice = "a datapath has a macro of its own: `timing_datapath!(struct Name, { a: u8 => y = a + 1 })`";
            return Err(Error::new_spanned(tokens, advice));
        }
        Form::Time => (Value::Time(time(tokens)?.0), whole),
        Form::Counts => list(key, tokens, count).map(|(counts, source)| (Value::Counts(counts), source))?,
        Form::Times => times(tokens).map(|(times, source)| (Value::Times(times), source))?,
        Form::TimeLists => list(key, tokens, times).map(|(lists, source)| (Value::TimeLists(lists), source))?,
        Form::Names => list(key, tokens, name).map(|(names, source)| (Value::Names(names), source))?,
        Form::Word(words) => (Value::Word(word(key, words, tokens)?), whole),
        Form::Path => match syn::parse2(tokens.clone()) {
            Ok(Lit::Str(path)) => (Value::Path(path.value().into()), whole),
            _ => return Err(Error::new_spanned(tokens, "write a path in quotes, relative to the crate's Cargo.toml")),
        },
    })
}

fn leaf<T>(value: T, tokens: TokenStream) -> Result<(T, Source)> {
    Ok((value, Source { tokens, elements: Vec::new() }))
}

fn not_a_literal(tokens: TokenStream, wanted: &str) -> Error {
    let trees: Vec<TokenTree> = tokens.clone().into_iter().collect();
    if let [TokenTree::Literal(_) | TokenTree::Group(_), next @ TokenTree::Ident(_), ..] = &trees[..]
        && Key::ALL.iter().any(|key| key.name() == next.to_string())
    {
        return Error::new(next.span(), "write a comma before this option");
    }
    let message = match syn::parse2::<Lit>(tokens.clone()) {
        Ok(_) => format!("write {wanted}"),
        Err(_) => format!(
            "write a literal here: {wanted}. The macro runs before constants and expressions have values. \
             For values known only later, use `Options` at run time"
        ),
    };
    Error::new_spanned(tokens, message)
}

fn count(tokens: TokenStream) -> Result<(usize, Source)> {
    match syn::parse2(tokens.clone()) {
        // A number too large for a `usize` is past every limit, and gets that limit's message.
        Ok(Lit::Int(number)) if !number.base10_digits().starts_with('-') => {
            leaf(number.base10_parse().unwrap_or(usize::MAX), tokens)
        }
        _ => Err(not_a_literal(tokens, "a positive whole number, such as `8`")),
    }
}

fn time(tokens: TokenStream) -> Result<(f64, Source)> {
    match syn::parse2(tokens.clone()) {
        Ok(Lit::Int(number)) => leaf(number.base10_parse()?, tokens),
        Ok(Lit::Float(number)) => leaf(number.base10_parse()?, tokens),
        _ => Err(not_a_literal(tokens, "a number, such as `3`")),
    }
}

/// An identifier, or any text in quotes.
fn name(tokens: TokenStream) -> Result<(String, Source)> {
    match (Ident::parse_any.parse2(tokens.clone()), syn::parse2(tokens.clone())) {
        (Ok(name), _) => leaf(name.unraw().to_string(), tokens),
        (_, Ok(Lit::Str(text))) => leaf(text.value(), tokens),
        _ => Err(Error::new_spanned(tokens, "write a name, in quotes unless it is an identifier")),
    }
}

fn word(key: Key, words: &'static [&'static str], tokens: TokenStream) -> Result<&'static str> {
    let text = name(tokens.clone()).map_or_else(|_| tokens.to_string(), |(text, _)| text);
    words.iter().copied().find(|&word| word == text).ok_or_else(|| {
        let guess = nearest(&text, words.iter().copied()).map(|word| format!("did you mean `{word}`? The"));
        let (guess, all) = (guess.unwrap_or("the".to_string()), words.join(", "));
        Error::new_spanned(tokens, format!("unknown {}; {guess} choices are {all}", key.name()))
    })
}

/// `[x, y, z]` or `[x; count]`.
fn list<T: Clone>(
    key: Key,
    tokens: TokenStream,
    element: impl Fn(TokenStream) -> Result<(T, Source)>,
) -> Result<(Vec<T>, Source)> {
    let parser = |input: ParseStream| {
        let wrong = || not_a_literal(tokens.clone(), &format!("a list, such as `{}`", example(key.form())));
        if !input.peek(token::Bracket) {
            return Err(wrong());
        }
        let (content, mut items);
        bracketed!(content in input);
        items = Vec::new();
        while !content.is_empty() {
            let trees: Vec<TokenTree> = until_comma(&content)?.into_iter().collect();
            let semicolon =
                trees.iter().position(|tree| matches!(tree, TokenTree::Punct(mark) if mark.as_char() == ';'));
            let item = element(trees[..semicolon.unwrap_or(trees.len())].iter().cloned().collect())?;
            let repeats = match semicolon {
                None => 1,
                Some(at) if !items.is_empty() || !content.is_empty() || at + 1 == trees.len() => {
                    return Err(Error::new(trees[at].span(), "write either `[x, y, z]` or `[x; count]`"));
                }
                Some(at) => match count(trees[at + 1..].iter().cloned().collect())? {
                    (repeats, _) if repeats <= MAX_REPEAT / item.1.elements.len().max(1) => repeats,
                    (_, source) => {
                        return Err(Error::new_spanned(
                            source.tokens,
                            "this list is longer than any that the macro takes",
                        ));
                    }
                },
            };
            items.extend(std::iter::repeat_n(item, repeats));
        }
        if input.is_empty() { Ok(items) } else { Err(wrong()) }
    };
    let (values, elements) = parser.parse2(tokens.clone())?.into_iter().unzip();
    Ok((values, Source { tokens, elements }))
}
