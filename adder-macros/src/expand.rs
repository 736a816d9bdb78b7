//! A block as Rust: its netlist as text, or a request for them, in a block type.

use adder_base::Remarks;
use adder_lang::{Operation, Subject};
use adder_runtime::front::Key;
use adder_runtime::{Circuit, Op, Report};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::definition::{self, Access, Figures};
use crate::parse::{Call, Item};
use crate::request::{included, order};
use crate::shape::Shape;
use crate::validate::Content;

pub fn block(call: &Call, shape: &Shape, content: &Content) -> TokenStream {
    let order = order(call);
    let (report, note, block) = match content {
        Content::Gates(circuit, subject) => {
            let report = Report::from(&**circuit);
            let (note, block) = (report.summary.clone(), from_text(call, circuit, subject, &report));
            (report, note, block)
        }
        Content::Cells(loaded, verdict) => {
            let Report { delay, gates, .. } = loaded.report;
            (
                loaded.report.clone(),
                format!("Delay {delay} ns before layout, {gates} cells; {verdict}."),
                quote!(#order.block()),
            )
        }
        Content::Deferred => {
            let as_expression = || expression(call, shape, &quote!(#order.block()));
            return call.item.as_ref().map_or_else(as_expression, |item| deferred_item(call, item, shape, &order));
        }
    };
    let block = with_remarks(call, &report.remarks, block);
    let Some(item) = &call.item else { return expression(call, shape, &block) };
    let time = |&time: &f64| {
        if call.counts_cells() { Literal::f64_suffixed(time) } else { Literal::u64_suffixed(time as u64) }
    };
    let (Report { gates, latency, .. }, mut times) = (&report, report.output_times.iter().map(time));
    let of_port = |port: &adder_ir::Port| {
        let own = times.by_ref().take(port.width());
        quote!([#(#own),*])
    };
    let times = content.outputs().iter().map(of_port).collect();
    let figures = Figures {
        delay: time(&report.delay).into_token_stream(),
        gates: quote!(#gates),
        latency: quote!(#latency),
        times,
    };
    definition::item(call, item, shape, &note, &figures.items(call, shape, Access::Constants), &block)
}

/// Has the compiler show the warnings, and rebuild when what a file of times has read changes.
fn with_remarks(call: &Call, remarks: &Remarks, block: TokenStream) -> TokenStream {
    let span = call.find(Key::ArrivalsFile).and_then(|file| file.tokens.clone().into_iter().next());
    let span = span.map_or(call.macro_name.span(), |token| token.span());
    // A macro has no other way to warn on stable Rust.
    let warnings = remarks.warnings.iter().map(
        |warning| quote_spanned!(span=> { #[deprecated(note = #warning)] const ARRIVAL_TIMES: () = (); ARRIVAL_TIMES }),
    );
    if remarks.warnings.is_empty() && remarks.files.is_empty() && remarks.variables.is_empty() {
        return block;
    }
    let files = remarks.files.iter().filter_map(|path| Some(std::path::absolute(path).ok()?.to_str()?.to_string()));
    let variables = remarks.variables.iter();
    quote! {{
        #(#warnings)*
        #(const _: &[u8] = ::core::include_bytes!(#files);)*
        #(const _: ::core::option::Option<&str> = ::core::option_env!(#variables);)*
        #block
    }}
}

fn deferred_item(call: &Call, item: &Item, shape: &Shape, order: &TokenStream) -> TokenStream {
    let (facade, made) = (&call.facade, quote!(Self::__order()));
    let (whole, all_whole) = (!call.counts_cells()).then(|| (quote!(as u64), quote!(.map(|time| time as u64)))).unzip();
    let figures = Figures {
        delay: quote!(#made.delay() #whole),
        gates: quote!(#made.size()),
        latency: quote!(#made.latency()),
        times: (0..shape.outputs.len()).map(|port| quote!(#made.times(#port) #all_whole)).collect(),
    };
    let mut items = figures.items(call, shape, Access::Functions);
    items.extend(quote!(fn __order() -> #facade::__private::Order { #order }));
    definition::item(
        call,
        item,
        shape,
        "It is built when first used, and `delay()` gives its delay.",
        &items,
        &quote!(#made.block()),
    )
}

/// The error, and in the item form a type beside it, so that no more errors follow.
pub fn stub(call: &Call, error: &syn::Error, shape: Option<Shape>) -> TokenStream {
    let (error, never) = (error.to_compile_error(), quote!(::core::unreachable!()));
    match (&call.item, shape) {
        (Some(item), Some(shape)) => {
            let all = |first: TokenStream, other: TokenStream| {
                let times = vec![other.clone(); shape.outputs.len()];
                Figures { delay: first, gates: other.clone(), latency: other, times }
            };
            // Constants that are errors themselves keep assertions about them quiet.
            let constants = all(quote!({ #error }), quote!({ let _fails_first = Self::DELAY; #never }));
            let mut items = constants.items(call, &shape, Access::Constants);
            items.extend(all(never.clone(), never.clone()).items(call, &shape, Access::Functions));
            definition::item(call, item, &shape, "", &items, &never)
        }
        (Some(_), None) => error,
        (None, _) => quote! {{ #error }},
    }
}

fn expression(call: &Call, shape: &Shape, block: &TokenStream) -> TokenStream {
    let name = proc_macro2::Ident::new("block", proc_macro2::Span::mixed_site());
    let mut generic = shape.clone();
    let widths: Vec<TokenStream> = generic.widths().map(|width| width.clone()).collect();
    if let Some(operation) = shape.operation.as_ref().filter(|own| !own.signed_ports && shape.clocking.latency == 0) {
        let (facade, ty) = (&call.facade, format_ident!("{}", type_name(operation)));
        let widths = &widths[..if operation.op.compresses() { widths.len() } else { 1 }];
        return quote! {{ let #name: #facade::hdl::#ty<#(#widths),*> = #block; #name }};
    }
    // No type of the runtime crate has these ports, and one defined here cannot use its function's parameters.
    let parameters: Vec<_> = (0..widths.len()).map(|index| format_ident!("WIDTH_{index}")).collect();
    generic.widths().zip(&parameters).for_each(|(width, parameter)| *width = quote!(#parameter));
    let generics = syn::parse_quote!(<#(const #parameters: usize),*>);
    let item = Item {
        attributes: Vec::new(),
        visibility: syn::Visibility::Inherited,
        name: format_ident!("UnnamedBlock"),
        generics,
    };
    let structure = definition::structure(call, &item, &generic, &quote!());
    quote! {{ #structure let #name: UnnamedBlock<#(#widths),*> = #block; #name }}
}

fn type_name(operation: &Operation) -> String {
    let flags =
        format!("{}{}", if operation.carry_in { "Cin" } else { "" }, if operation.overflow { "Overflow" } else { "" });
    match operation.op {
        Op::Multiply => "Multiplier".to_string(),
        Op::MultiplyAdd => "MultiplyAdd".to_string(),
        Op::Sum => format!("Sum{}", operation.widths.len()),
        Op::Carry => format!("Carry{flags}"),
        Op::AddSub => format!("AddSub{flags}"),
        _ => format!("Adder{flags}"),
    }
}

/// One string compiles far quicker than a token for each gate.
fn from_text(call: &Call, circuit: &Circuit, subject: &Subject, report: &Report) -> TokenStream {
    let (facade, subject, header) = (&call.facade, self::subject(call, subject), report.header(""));
    let (text, tracked) =
        (circuit.netlist().as_ref().to_string(), call.find(Key::ArrivalsFile).map(included).into_iter());
    quote! {{
        #(const _: &[u8] = #tracked;)*
        #facade::__private::expanded(&#subject, #text, &[#(#header),*])
    }}
}

fn subject(call: &Call, subject: &Subject) -> TokenStream {
    let facade = &call.facade;
    match subject {
        Subject::Datapath(text) => quote!(#facade::__private::Subject::Datapath(::std::string::String::from(#text))),
        Subject::Operation(Operation { op, widths, result_width, signed, signed_ports, carry_in, overflow }) => {
            let op = format_ident!("{}", format!("{op:?}"));
            quote! {
                #facade::__private::Subject::Operation(#facade::__private::Operation {
                    op: #facade::Op::#op,
                    widths: ::std::vec![#(#widths),*],
                    result_width: #result_width,
                    signed: #signed,
                    signed_ports: #signed_ports,
                    carry_in: #carry_in,
                    overflow: #overflow,
                })
            }
        }
    }
}
