//! A circuit to Rust: a constant table of its gates, in a block type.

use std::fmt::Write;

use adder_runtime::__private::{Clocking, Function, Operation, PortShape, Subject};
use adder_runtime::{Netlist, Op};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::parse::{Call, Item};
use crate::validate::Built;

/// What a block type is made of.
struct Definition<'a> {
    function: &'a Function,
    clocking: Clocking,
    /// An expression that gives the block.
    block: TokenStream,
    /// `DELAY`, `GATES` and `LATENCY`.
    figures: [TokenStream; 3],
}

pub fn circuit(call: &Call, built: &Built) -> TokenStream {
    let (facade, netlist) = (&call.facade, built.circuit.netlist());
    let (subject, gates, clocking @ Clocking { latency, enable }) =
        (subject(call, &built.subject), table(netlist), netlist.clocking());
    let outputs =
        netlist.outputs().iter().flat_map(|port| port.nets()).map(|net| Literal::usize_unsuffixed(net.index()));
    // Including the file is what makes Cargo rebuild when it changes.
    let tracked = built.file.iter().map(|path| path.to_string_lossy());
    let block = quote! {{
        use #facade::Gate as G;
        #(const _: &[u8] = ::core::include_bytes!(#tracked);)*
        const GATES: &[G<u32>] = &[#gates];
        const OUTPUTS: &[u32] = &[#(#outputs),*];
        let function = #subject.function().expect("the macro has read it");
        let clocking = #facade::__private::Clocking { latency: #latency, enable: #enable };
        let netlist = #facade::Netlist::from_table(function, clocking, GATES, OUTPUTS);
        #facade::__private::Ports::holding(#facade::__private::Engine::new(netlist))
    }};
    if let (None, Subject::Operation(operation), 0) = (&call.item, &built.subject, latency) {
        let block_type = block_type(call, operation);
        return quote! {{ let block: #block_type = #block; block }};
    }
    let (delay, gates) = (built.circuit.delay(), built.circuit.gates());
    let figures = [quote!(#delay), quote!(#gates), quote!(#latency)];
    let parts = Definition { function: &built.function, clocking, block, figures };
    match &call.item {
        Some(item) => definition(call, item, parts),
        None => {
            // No type of the runtime crate has these ports.
            let name = format_ident!("UnnamedBlock");
            let item = Item { attributes: Vec::new(), visibility: syn::Visibility::Inherited, name: name.clone() };
            let definition = definition(call, &item, parts);
            quote! {{ #definition <#name as ::core::default::Default>::default() }}
        }
    }
}

/// The error, and in the item form a type beside it, so that no more errors follow.
pub fn stub(call: &Call, error: &syn::Error, ports: Option<(Function, Clocking)>) -> TokenStream {
    let error = error.to_compile_error();
    match (&call.item, ports) {
        (Some(item), Some((ref function, clocking))) => {
            // Constants that are errors themselves keep assertions about them quiet.
            let figures = [quote!({ #error }), quote!(Self::DELAY as usize), quote!(Self::DELAY as usize)];
            definition(call, item, Definition { function, clocking, block: quote!(::core::unreachable!()), figures })
        }
        (Some(_), None) => error,
        (None, _) => quote! {{ #error }},
    }
}

fn port(port: &PortShape) -> TokenStream {
    let (name, bits) = (format_ident!("{}", port.name), Literal::usize_unsuffixed(port.ty.bits));
    match port.is_vector {
        true if port.ty.signed => quote!(#name [signed #bits]),
        true => quote!(#name [#bits]),
        false => quote!(#name),
    }
}

fn definition(call: &Call, item: &Item, parts: Definition) -> TokenStream {
    let (facade, Item { attributes, visibility, name }) = (&call.facade, item);
    let Definition { function, clocking, block, figures: [delay, gates, latency] } = parts;
    let control = |(name, ty): (&&str, TokenStream)| {
        let name = format_ident!("{name}");
        quote!(#name #ty)
    };
    let controls = clocking.ports().iter().zip([quote!([clock]), quote!()]).map(control);
    let (inputs, outputs) = (controls.chain(function.inputs().iter().map(port)), function.outputs().iter().map(port));
    let documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
    let doc = (!documented).then(|| format!("A RustHDL block made by `{}!`.", call.macro_name)).into_iter();
    // A `cfg` has to hide the impls along with the type.
    let (conditions, attributes): (Vec<_>, Vec<_>) =
        attributes.iter().partition(|attribute| attribute.path().is_ident("cfg"));
    quote! {
        #(#conditions)*
        #facade::__private::block! {
            #(#[doc = #doc])* #(#attributes)* #visibility struct #name (#(#inputs),*) -> (#(#outputs),*)
        }

        #(#conditions)*
        #[allow(dead_code)]
        impl #name {
            /// When the last output is ready, on the clock of the arrival times; in a pipeline, the
            /// delay of the slowest stage.
            pub const DELAY: u64 = #delay;
            /// The number of gates.
            pub const GATES: usize = #gates;
            /// The rising edges of `clock` that a result takes.
            pub const LATENCY: usize = #latency;
        }

        #(#conditions)*
        impl ::core::default::Default for #name {
            fn default() -> Self {
                #block
            }
        }
    }
}

fn block_type(call: &Call, operation: &Operation) -> TokenStream {
    let flags =
        format!("{}{}", if operation.carry_in { "Cin" } else { "" }, if operation.overflow { "Overflow" } else { "" });
    let all_widths = [operation.widths.as_slice(), &[operation.result_width]].concat();
    let (name, widths) = match operation.op {
        Op::Multiply => ("Multiplier".to_string(), all_widths),
        Op::MultiplyAdd => ("MultiplyAdd".to_string(), all_widths),
        Op::Sum => (format!("Sum{}", operation.widths.len()), all_widths),
        Op::Carry => (format!("Carry{flags}"), vec![operation.result_width]),
        Op::AddSub => (format!("AddSub{flags}"), vec![operation.result_width]),
        _ => (format!("Adder{flags}"), vec![operation.result_width]),
    };
    let (facade, name, widths) =
        (&call.facade, format_ident!("{name}"), widths.into_iter().map(Literal::usize_unsuffixed));
    quote!(#facade::hdl::#name<#(#widths),*>)
}

fn subject(call: &Call, subject: &Subject) -> TokenStream {
    let facade = &call.facade;
    match subject {
        Subject::Datapath(text) => quote!(#facade::__private::Subject::Datapath(::std::string::String::from(#text))),
        Subject::Operation(Operation { op, widths, result_width, signed, carry_in, overflow }) => {
            let op = format_ident!("{}", format!("{op:?}"));
            quote! {
                #facade::__private::Subject::Operation(#facade::__private::Operation {
                    op: #facade::Op::#op,
                    widths: ::std::vec![#(#widths),*],
                    result_width: #result_width,
                    signed: #signed,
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
