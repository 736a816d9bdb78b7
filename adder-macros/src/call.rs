//! One use of a macro, as options for the runtime crate; and that crate's errors on its tokens.

use crate::tokens::idents;
use adder_runtime::front::{Key, Name, Value};
use adder_runtime::{Op, Options};
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::{Attribute, Error, Generics, Ident, Visibility};

use crate::given::Given;
use crate::text::Text;

pub struct Call {
    pub facade: TokenTree,
    pub macro_name: Ident,
    /// `None` in the expression form.
    pub item: Option<Item>,
    /// The braces of `timing_datapath!`.
    pub datapath: Option<Text>,
    /// With the macro's own `op` where the user gives none.
    pub settings: Vec<Setting>,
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
    pub name: Name,
    pub ident: Ident,
    pub given: Given,
}

impl Call {
    pub fn find(&self, name: impl Into<Name>) -> Option<&Given> {
        let name = name.into();
        self.settings.iter().find(|setting| setting.name == name).map(|setting| &setting.given)
    }

    pub fn is_on(&self, flag: Key) -> bool {
        self.find(flag).is_some_and(|given| given.value() == Value::Flag(true))
    }

    /// `None` for a datapath.
    pub fn op(&self) -> Option<Op> {
        let op = self.find(Key::Op).filter(|_| self.datapath.is_none())?;
        if let Value::Word(word) = op.value() { Op::from_word(word) } else { None }
    }

    /// Whether its figures are cells and ns, and not gates.
    pub fn counts_cells(&self) -> bool {
        self.find(Key::Netlist).or(self.find(Key::Fpga)).is_some()
    }

    /// Whether the macro can see every value.
    pub fn is_literal(&self) -> bool {
        self.settings.iter().all(|setting| setting.given.is_literal())
            && self.datapath.as_ref().is_none_or(|datapath| datapath.holes.is_empty())
    }

    /// A generic parameter of the item that `tokens` name.
    pub fn parameter_in(&self, tokens: &TokenStream) -> Option<Ident> {
        let generics = &self.item.as_ref()?.generics;
        let names =
            || generics.const_params().map(|own| &own.ident).chain(generics.type_params().map(|own| &own.ident));
        idents(tokens.clone()).into_iter().find(|name| names().any(|own| own == name))
    }

    /// With stand-ins for constants.
    pub fn options(&self) -> Options {
        let bare = self.datapath.iter().map(|datapath| &datapath.text).fold(Options::new(), Options::datapath);
        self.settings.iter().fold(bare, |options, setting| options.with(setting.name.clone(), setting.given.value()))
    }

    /// The error on the tokens at fault.
    pub fn located(&self, error: adder_runtime::Error) -> Error {
        if let Some((datapath, place)) = self.datapath.as_ref().zip(error.place()) {
            let is_beside_constant =
                datapath.holes.iter().any(|hole| (1..=2).contains(&place.offset.abs_diff(hole.place.start)));
            let advice = if is_beside_constant { ". Any constant of Rust's may stand in `const { ... }`" } else { "" };
            return Error::new(datapath.span_at(place.offset), format!("{}{advice}", error.complaint()));
        }
        let is_at_fault = |name: &Name| (Some(name.key.name()), name.port.as_deref()) == (error.option(), error.port());
        let Some(Setting { ident, given, .. }) = self.settings.iter().find(|setting| is_at_fault(&setting.name)) else {
            return Error::new(Span::call_site(), error);
        };
        if let Value::Flag(_) = given.value() {
            return Error::new(ident.span(), error);
        }
        let list = error.operand().into_iter().fold(given, Given::of_operand);
        Error::new_spanned(&error.bit().into_iter().fold(list, Given::element).tokens, error)
    }
}
