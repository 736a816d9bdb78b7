//! A circuit to Rust: a constant table of its gates, in a block type.

use std::fmt::Write;

use adder_runtime::__private::{Function, PortShape};
use adder_runtime::{Netlist, Op};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::parse::{Call, Item};
use crate::validate::Built;

pub fn circuit(call: &Call, built: &Built) -> TokenStream {
    let facade = &call.facade;
    let (function, gates) = (function(call, &built.function), table(built.circuit.netlist()));
    let outputs = built
        .circuit
        .netlist()
        .outputs()
        .iter()
        .flat_map(|port| port.nets())
        .map(|net| Literal::usize_unsuffixed(net.index()));
    // Including the file is what makes Cargo rebuild when it changes.
    let tracked = built.file.iter().map(|path| path.to_string_lossy());
    let block = quote! {{
        use #facade::Gate as G;
        #(const _: &[u8] = ::core::include_bytes!(#tracked);)*
        const GATES: &[G<u32>] = &[#gates];
        const OUTPUTS: &[u32] = &[#(#outputs),*];
        let netlist = #facade::Netlist::from_table(#function, GATES, OUTPUTS);
        #facade::__private::Ports::holding(#facade::__private::Engine::new(netlist))
    }};
    match &call.item {
        Some(item) => {
            let (delay, gates) = (built.circuit.delay(), built.circuit.gates());
            definition(call, item, &built.function, &block, &quote!(#delay), &quote!(#gates))
        }
        None => {
            let block_type = block_type(call, &built.function);
            quote! {{ let block: #block_type = #block; block }}
        }
    }
}

/// The error, and in the item form a type beside it, so that no more errors follow.
pub fn stub(call: &Call, error: &syn::Error, function: Option<&Function>) -> TokenStream {
    let error = error.to_compile_error();
    match (&call.item, function) {
        (Some(item), Some(function)) => {
            // Constants that are errors themselves keep assertions about them quiet.
            definition(
                call,
                item,
                function,
                &quote!(::core::unreachable!()),
                &quote!({ #error }),
                &quote!(Self::DELAY as usize),
            )
        }
        (Some(_), None) => error,
        (None, _) => quote! {{ #error }},
    }
}

fn definition(
    call: &Call,
    item: &Item,
    function: &Function,
    block: &TokenStream,
    delay: &TokenStream,
    gates: &TokenStream,
) -> TokenStream {
    let (facade, Item { attributes, visibility, name }) = (&call.facade, item);
    let ports = |shapes: Vec<PortShape>| {
        let port = |(name, width): PortShape| {
            let (name, width) = (format_ident!("{name}"), width.map(Literal::usize_unsuffixed).into_iter());
            quote!(#name #([#width])*)
        };
        shapes.into_iter().map(port).collect::<Vec<_>>()
    };
    let (inputs, outputs) = (ports(function.inputs()), ports(function.outputs()));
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
            /// When the last output is ready, on the clock of the arrival times.
            pub const DELAY: u64 = #delay;
            /// The number of gates.
            pub const GATES: usize = #gates;
        }

        #(#conditions)*
        impl ::core::default::Default for #name {
            fn default() -> Self {
                #block
            }
        }
    }
}

fn block_type(call: &Call, function: &Function) -> TokenStream {
    let flags =
        format!("{}{}", if function.carry_in { "Cin" } else { "" }, if function.overflow { "Overflow" } else { "" });
    let all_widths = [function.widths.as_slice(), &[function.result_width]].concat();
    let (name, widths) = match function.op {
        Op::Multiply => ("Multiplier".to_string(), all_widths),
        Op::MultiplyAdd => ("MultiplyAdd".to_string(), all_widths),
        Op::Sum => (format!("Sum{}", function.widths.len()), all_widths),
        Op::Carry => (format!("Carry{flags}"), vec![function.result_width]),
        Op::AddSub => (format!("AddSub{flags}"), vec![function.result_width]),
        _ => (format!("Adder{flags}"), vec![function.result_width]),
    };
    let (facade, name, widths) =
        (&call.facade, format_ident!("{name}"), widths.into_iter().map(Literal::usize_unsuffixed));
    quote!(#facade::hdl::#name<#(#widths),*>)
}

fn function(call: &Call, function: &Function) -> TokenStream {
    let (facade, Function { op, widths, result_width, signed, carry_in, overflow }) = (&call.facade, function);
    let op = format_ident!("{}", format!("{op:?}"));
    quote! {
        #facade::__private::Function {
            op: #facade::Op::#op,
            widths: ::std::vec![#(#widths),*],
            result_width: #result_width,
            signed: #signed,
            carry_in: #carry_in,
            overflow: #overflow,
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
