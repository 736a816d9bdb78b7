//! Tokens to a call: its item, its datapath and its settings.

use adder_base::nearest;
use adder_runtime::Form;
use adder_runtime::front::Key;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Error, GenericParam, Generics, Ident, Result, Token, Visibility, token};

use crate::given::{Given, Kind, example, split_at_commas};
use crate::text::Text;

/// The one key that the run-time options do not have, since there `Mapped::block` serves.
const NETLIST: &str = "netlist";

/// One use of a macro.
pub struct Call {
    pub facade: TokenTree,
    pub macro_name: Ident,
    /// `None` in the expression form.
    pub item: Option<Item>,
    /// The braces of `timing_datapath!`.
    pub datapath: Option<Text>,
    pub settings: Vec<Setting>,
    pub netlist: Option<Given>,
    /// All that follows the item.
    pub arguments: TokenStream,
    /// The mistakes in all settings that could not be read.
    pub error: Option<Error>,
}

pub struct Item {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub generics: Generics,
}

pub struct Setting {
    pub key: Key,
    /// In `arrivals_PORT` and `required_PORT`.
    pub port: Option<String>,
    pub name: Ident,
    pub given: Given,
}

impl Parse for Call {
    fn parse(input: ParseStream) -> Result<Self> {
        let (facade, macro_name) = (input.parse()?, input.parse()?);
        let (item, datapath, settings, netlist, arguments, error) = Default::default();
        let mut call = Call { facade, macro_name, item, datapath, settings, netlist, arguments, error };
        let is_item = input.peek(Token![#])
            || input.fork().parse::<Visibility>().is_ok_and(|v| !matches!(v, Visibility::Inherited));
        if is_item || input.peek(Token![struct]) {
            call.read_item(input)?;
        }
        call.arguments = input.fork().parse()?;
        if call.macro_name == "timing_datapath" && call.error.is_none() || input.peek(token::Brace) {
            call.read_datapath(input)?;
        }
        for tokens in split_at_commas(input.parse()?) {
            if let Err(error) = (|input: ParseStream| call.read_setting(input)).parse2(tokens) {
                call.add_error(error);
            }
        }
        Ok(call)
    }
}

impl Call {
    /// Whether its figures are cells and ns, and not gates.
    pub fn counts_cells(&self) -> bool {
        self.netlist.is_some() || self.find(Key::Fpga).is_some()
    }

    pub fn find(&self, key: Key) -> Option<&Given> {
        self.settings.iter().find(|setting| setting.key == key && setting.port.is_none()).map(|setting| &setting.given)
    }

    pub fn is_on(&self, flag: Key) -> bool {
        self.find(flag).is_some_and(|given| matches!(given.kind, Kind::Flag(true)))
    }

    /// Whether the macro can see every value.
    pub fn is_literal(&self) -> bool {
        self.settings.iter().map(|setting| &setting.given).chain(&self.netlist).all(Given::is_literal)
            && self.datapath.as_ref().is_none_or(|datapath| datapath.holes.is_empty())
    }

    fn add_error(&mut self, error: Error) {
        match &mut self.error {
            Some(earlier) => earlier.combine(error),
            None => self.error = Some(error),
        }
    }

    fn read_item(&mut self, input: ParseStream) -> Result<()> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<Token![struct]>()?;
        let (derives, attributes): (Vec<_>, Vec<_>) =
            attributes.into_iter().partition(|attribute| attribute.path().is_ident("derive"));
        let derived = "a block is `Clone`, `Debug` and `Default` already, and can derive nothing else; remove this";
        self.error = derives.first().map(|derive| Error::new_spanned(derive, derived));
        let (name, generics): (_, Generics) = (input.parse()?, input.parse()?);
        if let Some(other) = generics.params.iter().find(|parameter| !matches!(parameter, GenericParam::Const(_))) {
            return Err(Error::new_spanned(other, "a block is generic over constants alone: write `const N: usize`"));
        }
        self.item = Some(Item { attributes, visibility, name, generics });
        self.read_comma(input, "name")
    }

    fn read_comma(&mut self, input: ParseStream, after: &str) -> Result<()> {
        if !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
            self.add_error(input.error(format!("write a comma after the {after}, then the options")));
            input.parse::<TokenStream>()?;
        }
        Ok(())
    }

    fn read_datapath(&mut self, input: ParseStream) -> Result<()> {
        if !input.peek(token::Brace) {
            return Err(input.error("write the datapath in braces: `struct Name, { a: u8, b: u8 => y = a + b }`"));
        }
        if self.macro_name != "timing_datapath" {
            return Err(input.error("for a datapath in braces, use `timing_datapath!`"));
        }
        self.datapath = Some(Text::of(&input.parse()?));
        self.read_comma(input, "datapath")
    }

    fn read_setting(&mut self, input: ParseStream) -> Result<()> {
        let name = Ident::parse_any(input)
            .map_err(|error| Error::new(error.span(), "expected an option, such as `width = 32`"))?;
        let twice = || Error::new(name.span(), format!("`{name}` is given twice; remove one"));
        let value = |example: &str| match input.parse::<Option<Token![=]>>()? {
            Some(_) if !input.is_empty() => input.parse::<TokenStream>(),
            _ => Err(Error::new(name.span(), format!("`{name}` needs a value: write `{name} = {example}`"))),
        };
        if name == NETLIST {
            return self.netlist.replace(Given::path(value("\"adder.v\"")?)?).map_or(Ok(()), |_| Err(twice()));
        }
        // Only its value tells the times of an input called `file` from a file of times.
        let (key, port) = key(&name, input.peek2(token::Bracket))?;
        if self.settings.iter().any(|setting| (setting.key, &setting.port) == (key, &port)) {
            return Err(twice());
        }
        let given = match key.form() {
            Form::Flag if input.is_empty() => Given { tokens: name.to_token_stream(), kind: Kind::Flag(true) },
            form => Given::read(key, value(example(form))?)?,
        };
        self.settings.push(Setting { key, port, name, given });
        Ok(())
    }
}

fn key(name: &Ident, has_list: bool) -> Result<(Key, Option<String>)> {
    let text = name.to_string();
    let own = Key::named(&text).filter(|&key| !(key == Key::ArrivalsFile && has_list)).map(|key| (key, None));
    own.or(Key::with_port(&text).map(|(key, port)| (key, Some(port.to_string())))).ok_or_else(|| {
        let advice = match (text.as_str(), nearest(&text, Key::ALL.iter().map(|key| key.name()).chain([NETLIST]))) {
            ("liberty" | "driver" | "load", _) => {
                "a macro does not search on cells; write them with the command, and give that file as `netlist`".into()
            }
            ("width_a", _) => "the width of a is `width`".to_string(),
            (_, Some(key)) => format!("did you mean `{key}`?"),
            (_, None) => "the methods of `Options` are the keys".to_string(),
        };
        Error::new(name.span(), format!("unknown option `{text}`; {advice}"))
    })
}
