//! A block as Rust: a constant table of its gates, or a request for them, in a block type.

use std::fmt::Write;

use adder_runtime::__private::{Clocking, Key, Operation, Remarks, Subject};
use adder_runtime::{Circuit, Netlist, Op};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::definition::{self, Access, Figures};
use crate::parse::{Call, Item};
use crate::request::{included, order};
use crate::shape::Shape;
use crate::validate::Content;

pub fn block(call: &Call, shape: &Shape, content: &Content) -> TokenStream {
    let order = order(call);
    let block = match content {
        Content::Gates(circuit, subject) => from_table(call, circuit, subject),
        _ => quote!(#order.block()),
    };
    let block = match content {
        Content::Gates(circuit, _) => with_remarks(call, circuit.remarks(), block),
        Content::Cells(loaded, _) => with_remarks(call, loaded.remarks(), block),
        Content::Deferred => block,
    };
    let Some(item) = &call.item else { return expression(call, shape, &block) };
    let (note, figures) = match content {
        Content::Gates(circuit, _) => {
            let ports = circuit.netlist().outputs().iter().map(|port| port.width());
            let figures = match circuit.fpga_figures() {
                Some(own) => constants(own.delay, own.cells, circuit.latency(), &own.output_times, ports),
                None => constants(circuit.delay(), circuit.gates(), circuit.latency(), &circuit.output_times(), ports),
            };
            (circuit.figures(), figures)
        }
        Content::Cells(loaded, verdict) => {
            let ports = loaded.function().outputs().iter().map(|port| port.ty.bits);
            let note = format!("Delay {} ns before layout, {} cells; {verdict}.", loaded.delay(), loaded.cells());
            (note, constants(loaded.delay(), loaded.cells(), loaded.clocking().latency, loaded.output_times(), ports))
        }
        Content::Deferred => return deferred_item(call, item, shape, &order),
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

fn constants<T: ToTokens>(
    delay: T,
    gates: usize,
    latency: usize,
    mut times: &[T],
    ports: impl Iterator<Item = usize>,
) -> Figures {
    let times = ports.filter_map(|bits| times.split_off(..bits)).map(|times| quote!([#(#times),*])).collect();
    Figures { delay: quote!(#delay), gates: quote!(#gates), latency: quote!(#latency), times }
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

fn from_table(call: &Call, circuit: &Circuit, subject: &Subject) -> TokenStream {
    let (facade, netlist, header) = (&call.facade, circuit.netlist(), circuit.header());
    let (subject, gates, Clocking { latency, enable }) =
        (self::subject(call, subject), table(netlist), netlist.clocking());
    let outputs =
        netlist.outputs().iter().flat_map(|port| port.nets()).map(|net| Literal::usize_unsuffixed(net.index()));
    let operators = netlist.operator_table().into_iter().map(Literal::u32_unsuffixed);
    let tracked = call.find(Key::ArrivalsFile).map(included).into_iter();
    quote! {{
        use #facade::Gate as G;
        #(const _: &[u8] = #tracked;)*
        const GATES: &[G<u32>] = &[#gates];
        const OPERATORS: &[u32] = &[#(#operators),*];
        const OUTPUTS: &[u32] = &[#(#outputs),*];
        let function = #subject.function().expect("the macro has read it");
        let clocking = #facade::__private::Clocking { latency: #latency, enable: #enable };
        let netlist = #facade::Netlist::from_table(function, clocking, GATES, OPERATORS, OUTPUTS);
        let design = #facade::__private::Design::new(netlist, &[#(#header),*]);
        #facade::__private::Ports::holding(#facade::__private::Engine::new(design))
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

/// Written as text and parsed once, which is far quicker than a token at a time.
fn table(netlist: &Netlist) -> TokenStream {
    let mut text = String::new();
    for gate in netlist.gates() {
        let (initial, rest) = gate.name().split_at(1);
        let inputs: Vec<String> = gate.inputs().map(|net| net.index().to_string()).collect();
        // Writing to a string cannot fail.
        let _ = write!(text, "G::{}{rest}({}),", initial.to_uppercase(), inputs.join(","));
    }
    text.parse().expect("names and numbers are valid tokens")
}
