//! A block as Rust: its netlist as text, or an order for it, in a block type.

use std::iter::{once, repeat};

use adder_runtime::Op;
use adder_runtime::front::{Content, Form, Key, Report, Value};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::call::{Call, Item};
use crate::definition::{self, Access, figures};
use crate::given::Given;
use crate::request::options;
use crate::shape::Shape;

pub fn block(call: &Call, shape: &Shape, content: Option<&Content>) -> TokenStream {
    let (facade, options, is_checked) = (&call.facade, options(call, |_| true), content.is_some());
    let order = quote!(#facade::__private::Order::place(#options, #is_checked));
    let Some(content @ Content { report, .. }) = content else {
        let Some(item) = &call.item else { return expression(call, shape, &quote!(#order.block())) };
        let note = "It is built when first used, and `delay()` gives its delay.";
        let parts = [functions(call, shape, &order), quote!(Self::__order().block())];
        return definition::item(call, item, shape, note, parts);
    };
    // The text of a netlist would lose the names in a file of cells.
    let block = if call.find(Key::Netlist).is_some() { quote!(#order.block()) } else { from_text(call, content) };
    let block = with_remarks(call, report, block);
    let Some(item) = &call.item else { return expression(call, shape, &block) };
    definition::item(call, item, shape, &report.summary, [constants(call, shape, report), block])
}

/// One string compiles far quicker than a token for each gate.
fn from_text(call: &Call, Content { report, header, .. }: &Content) -> TokenStream {
    let options = options(call, |form| matches!(form, Form::Flag | Form::Count | Form::Word(_)));
    let (facade, text) = (&call.facade, report.netlist.to_string());
    quote!(#facade::__private::expanded(&#options, #text, &[#(#header),*]))
}

/// Has the compiler show the warnings, and rebuild when a file of times, or what that has read, changes.
fn with_remarks(call: &Call, Report { remarks, .. }: &Report, block: TokenStream) -> TokenStream {
    let given = call.find(Key::ArrivalsFile);
    let span = given.map_or(call.macro_name.span(), Given::span);
    // A macro has no other way to warn on stable Rust.
    let warnings =
        remarks.warnings.iter().map(|warning| &**warning).map(
            |note| quote_spanned!(span=> { #[deprecated(note = #note)] const ARRIVAL_TIMES: () = (); ARRIVAL_TIMES }),
        );
    let own = if let Some(Value::File(file)) = given.map(Given::value) { Some(file.path) } else { None };
    let absolute = |path| Some(std::path::absolute(path).ok()?.to_str()?.to_string());
    let (files, variables) = (own.iter().chain(&remarks.files).filter_map(absolute), remarks.variables.iter());
    quote! {{
        #(#warnings)*
        #(const _: &[u8] = ::core::include_bytes!(#files);)*
        #(const _: ::core::option::Option<&str> = ::core::option_env!(#variables);)*
        #block
    }}
}

fn constants(call: &Call, shape: &Shape, report: &Report) -> TokenStream {
    let time = |&time: &f64| {
        if call.counts_cells() { Literal::f64_suffixed(time) } else { Literal::u64_suffixed(time as u64) }
    };
    let (Report { gates, latency, .. }, mut bits) = (report, report.output_times.iter().map(time));
    let times = report.function.outputs().iter().map(|port| {
        let own = bits.by_ref().take(port.ty.bits);
        quote!([#(#own),*])
    });
    let values = [time(&report.delay).into_token_stream(), quote!(#gates), quote!(#latency)];
    figures(call, shape, Access::Constants, values.into_iter().chain(times))
}

fn functions(call: &Call, shape: &Shape, order: &TokenStream) -> TokenStream {
    let whole = (!call.counts_cells()).then(|| quote!(as u64));
    let (facade, report) = (&call.facade, quote!(Self::__order().report()));
    let times = (0..shape.outputs.len()).map(|port| quote!(Self::__order().times(#port, |time| time #whole)));
    let values = [quote!(#report.delay #whole), quote!(#report.gates), quote!(#report.latency)];
    let figures = figures(call, shape, Access::Functions, values.into_iter().chain(times));
    quote!(#figures fn __order() -> #facade::__private::Order { #order })
}

/// The error, and in the item form a type beside it, so that no more errors follow.
pub fn stub(call: &Call, error: &syn::Error, shape: Option<Shape>) -> TokenStream {
    let (error, never) = (error.to_compile_error(), quote!(::core::unreachable!()));
    let Some(item) = &call.item else { return quote!({ #error }) };
    let Some(shape) = shape else { return error };
    // Constants that are errors themselves keep assertions about them quiet.
    let constants = once(quote!({ #error })).chain(repeat(quote!({ let _fails_first = Self::DELAY; #never })));
    let mut items = figures(call, &shape, Access::Constants, constants);
    items.extend(figures(call, &shape, Access::Functions, repeat(never.clone())));
    definition::item(call, item, &shape, "", [items, never])
}

fn expression(call: &Call, shape: &Shape, block: &TokenStream) -> TokenStream {
    let (variable, mut generic) = (Ident::new("block", Span::mixed_site()), shape.clone());
    let widths: Vec<TokenStream> = generic.widths().map(|width| width.clone()).collect();
    if let Some(op) = call.op().filter(|_| !call.is_on(Key::SignedPorts) && !shape.clocking.has_clock()) {
        let (facade, ty) = (&call.facade, format_ident!("{}", type_name(call, op, shape)));
        let widths = &widths[..if op.compresses() { widths.len() } else { 1 }];
        return quote! {{ let #variable: #facade::hdl::#ty<#(#widths),*> = #block; #variable }};
    }
    // No type of the runtime crate has these ports, and one defined here cannot use its function's parameters.
    let parameters: Vec<_> = (0..widths.len()).map(|index| format_ident!("WIDTH_{index}")).collect();
    generic.widths().zip(&parameters).for_each(|(width, parameter)| *width = quote!(#parameter));
    let (name, generics) = (format_ident!("UnnamedBlock"), syn::parse_quote!(<#(const #parameters: usize),*>));
    let item = Item { attributes: Vec::new(), visibility: syn::Visibility::Inherited, name, generics };
    let structure = definition::structure(call, &item, &generic, &quote!());
    quote! {{ #structure let #variable: UnnamedBlock<#(#widths),*> = #block; #variable }}
}

fn type_name(call: &Call, op: Op, shape: &Shape) -> String {
    let word = |key: Key, word: &'static str| if call.is_on(key) { word } else { "" };
    let flags = [word(Key::CarryIn, "Cin"), word(Key::Overflow, "Overflow")].concat();
    match op {
        Op::Add | Op::Subtract => format!("Adder{flags}"),
        Op::Multiply => "Multiplier".to_string(),
        Op::Sum => format!("Sum{}", shape.inputs.len()),
        _ => format!("{op:?}{flags}"),
    }
}
