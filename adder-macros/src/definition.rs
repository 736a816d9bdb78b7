//! A block's type: its ports, its documentation and its figures.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use crate::call::{Call, Item};
use crate::shape::{Port, Shape};

/// The options are shown up to this many characters; a list of times can be far longer.
const MAX_SHOWN: usize = 2000;

#[derive(Clone, Copy)]
pub enum Access {
    Constants,
    Functions,
}

/// The items of an `impl` that give these `values`: the delay, the gates, the latency, and each output's times.
pub fn figures(call: &Call, shape: &Shape, access: Access, values: impl Iterator<Item = TokenStream>) -> TokenStream {
    let (time, unit) = if call.counts_cells() { (quote!(f64), " in ns") } else { (quote!(u64), "") };
    let delay = "on the clock of the arrival times; in a pipeline, the delay of the slowest stage";
    let gates = if call.counts_cells() { "The number of cells." } else { "The number of gates." };
    let figure = |name: &str, ty, doc: &str| (name.to_uppercase(), name.to_string(), ty, doc.to_string());
    let mut figures = vec![
        figure("delay", time.clone(), &format!("When the last output is ready{unit}, {delay}.")),
        figure("gates", quote!(usize), gates),
        figure("latency", quote!(usize), "The rising edges of `clock` that a result takes."),
    ];
    let mut upper: Vec<String> = shape.outputs.iter().map(|port| port.name.to_uppercase()).collect();
    upper.sort();
    for Port { name, width, lengths, .. } in &shape.outputs {
        // Ports may differ in letter case alone.
        let first = upper.partition_point(|other| *other < name.to_uppercase());
        let stem = if upper.get(first + 1) == Some(&upper[first]) { name } else { &upper[first] };
        let doc = format!("When each bit of `{name}` is ready{unit}: the arrival times of a block that reads it.");
        let width = width.clone().unwrap_or(quote!(1));
        // Rust cannot multiply generic parameters in a type.
        let is_generic = |size: &TokenStream| call.parameter_in(size).is_some();
        let ty = match lengths.iter().chain([&width]).any(is_generic) {
            true if !lengths.is_empty() => quote!(::std::vec::Vec<#time>),
            _ => quote!([#time; #width #(* #lengths)*]),
        };
        figures.push((format!("{stem}_TIMES"), format!("{name}_times"), ty, doc));
    }
    let items = figures.into_iter().zip(values).map(|((constant, function, ty, doc), value)| {
        let (constant, function) = (format_ident!("{constant}"), format_ident!("{function}"));
        match access {
            Access::Constants => quote!(#[doc = #doc] pub const #constant: #ty = #value;),
            Access::Functions => quote!(#[doc = #doc] pub fn #function() -> #ty { #value }),
        }
    });
    items.collect()
}

fn port(port: &Port) -> TokenStream {
    let name = format_ident!("{}", port.name);
    let sign = (port.signed && port.width.is_some()).then(|| quote!(signed));
    let number = port.width.iter().map(|bits| quote!(#sign #bits)).collect();
    match port.lengths.iter().fold(number, |element: TokenStream, length| quote!(array #length [#element])) {
        bit if bit.is_empty() => quote!(#name),
        ty => quote!(#name [#ty]),
    }
}

/// The `struct` with its RustHDL traits.
pub fn structure(call: &Call, item: &Item, shape: &Shape, attributes: &TokenStream) -> TokenStream {
    let (facade, Item { visibility, name, generics, .. }) = (&call.facade, item);
    let controls = shape.clocking.controls().iter().map(|port| format_ident!("{port}").into_token_stream());
    let controls = shape.clocking.has_clock().then(|| quote!(clock[clock])).into_iter().chain(controls);
    let (inputs, outputs) = (controls.chain(shape.inputs.iter().map(port)), shape.outputs.iter().map(port));
    let ((parameters, arguments, _), types) = (generics.split_for_impl(), generics.type_params().map(|ty| &ty.ident));
    quote! {
        #facade::__private::block! {
            #attributes #visibility struct #name [#generics] impl [#parameters] #name #arguments, with [#(#types)*];
            (#(#inputs),*) -> (#(#outputs),*)
        }
    }
}

/// The item form. `note` ends its documentation, `items` fill its `impl`, and `block` gives an instance.
pub fn item(call: &Call, item: &Item, shape: &Shape, note: &str, [items, block]: [TokenStream; 2]) -> TokenStream {
    // On one line, no text of the user's can close the fence.
    let written = call.arguments.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    let shown = &written[..written.floor_char_boundary(MAX_SHOWN)];
    let (macro_name, more) = (&call.macro_name, if shown.len() < written.len() { " ..." } else { "" });
    let doc = format!("\n{} {note}\n\n```text\n{macro_name}!({shown}{more})\n```", shape.summary);
    let doc = doc.split('\n').map(|line| format!(" {line}"));
    // A `cfg` has to hide the impls along with the type.
    let (conditions, attributes): (Vec<_>, Vec<_>) =
        item.attributes.iter().partition(|attribute| attribute.path().is_ident("cfg"));
    let structure = structure(call, item, shape, &quote!(#(#attributes)* #(#[doc = #doc])*));
    let (name, (parameters, arguments, _)) = (&item.name, item.generics.split_for_impl());
    quote! {
        #(#conditions)*
        #structure

        #(#conditions)*
        #[allow(dead_code, non_snake_case, non_upper_case_globals)]
        impl #parameters #name #arguments { #items }

        #(#conditions)*
        impl #parameters ::core::default::Default for #name #arguments {
            fn default() -> Self {
                #block
            }
        }
    }
}
