//! A call as the Rust that makes the same request of the runtime crate.

use adder_runtime::Form;
use proc_macro2::{Delimiter, Literal, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::given::{Given, Kind, bare, crate_folder, is_mark};
use crate::parse::{Call, Setting};
use crate::text::Text;
use crate::validate::ops;

/// An expression that gives the `Order`.
pub fn order(call: &Call) -> TokenStream {
    let (facade, op) = (&call.facade, format_ident!("{}", format!("{:?}", ops(call)[0])));
    let subject = call.datapath.as_ref().map_or_else(|| quote!(.op(#facade::Op::#op)), |text| datapath(call, text));
    let settings = call.settings.iter().map(|setting| self::setting(call, setting));
    let options = quote!(#facade::Options::new() #subject #(#settings)*);
    let request = match call.netlist.as_ref().map(|netlist| file(call, netlist)) {
        None => quote!(Build(#options)),
        Some(file) if call.is_literal() => quote!(LoadChecked(#options, #file)),
        Some(file) => quote!(Load(#options, #file)),
    };
    quote!(#facade::__private::Request::#request.place())
}

fn datapath(call: &Call, datapath: &Text) -> TokenStream {
    let (facade, mut parts, mut start) = (&call.facade, Vec::new(), 0);
    for hole in &datapath.holes {
        let (text, constant) = (&datapath.text[start..hole.place.start], &hole.tokens);
        parts.push(quote!(#text, &#facade::__private::number(#constant),));
        start = hole.place.end;
    }
    let rest = &datapath.text[start..];
    quote!(.datapath([#(#parts)* #rest].concat()))
}

fn setting(call: &Call, Setting { key, port, name, given }: &Setting) -> TokenStream {
    let (facade, variant) = (&call.facade, format_ident!("{}", format!("{key:?}")));
    let with = |value: TokenStream| quote!(.with(#facade::__private::Key::#variant, #facade::__private::Value::#value));
    let value = value(call, key.form(), given);
    match (port, &given.kind) {
        (Some(port), _) => {
            let method = format_ident!("{}_of", key.name());
            quote!(.#method(#port, #value))
        }
        (None, Kind::Word(word)) => with(quote!(Word(#word))),
        (None, _) if key.form() == Form::Path => {
            let file = file(call, given);
            with(quote!(File(#file)))
        }
        (None, _) => quote!(.#name(#value)),
    }
}

/// What the option's method takes.
fn value(call: &Call, form: Form, given: &Given) -> TokenStream {
    let facade = &call.facade;
    // The elements of an array have one type, whatever those of the constants are.
    let element = |given: &Given| match (form, &given.kind) {
        (Form::Times, Kind::Time(_)) | (Form::Counts | Form::Names, _) => value(call, form, given),
        (Form::Times, _) => {
            let time = &given.tokens;
            quote!(#facade::__private::time(#time))
        }
        _ => {
            let times = value(call, Form::Times, given);
            quote!(#facade::__private::times(#times))
        }
    };
    match &given.kind {
        Kind::Flag(on) => quote!(#on),
        Kind::Count(count) => quote!(#count),
        Kind::Time(time) => {
            let time = Literal::f64_suffixed(time.clamp(f64::MIN, f64::MAX));
            quote!(#time)
        }
        Kind::Word(text) => quote!(#text),
        Kind::Text(text) => quote!(#text),
        // `TIMES[4..]` is a slice, which only a reference can pass.
        Kind::Constant if form == Form::Times && is_slice(&given.tokens) => {
            let slice = &given.tokens;
            quote!(&#slice)
        }
        Kind::Constant => given.tokens.clone(),
        Kind::List(elements) if elements.is_empty() && form == Form::Times => quote!([0u8; 0]),
        Kind::List(elements) => {
            let elements = elements.iter().map(element);
            quote!([#(#elements),*])
        }
        Kind::Repeat(repeated, count) => {
            let (repeated, count) = (element(repeated), value(call, Form::Count, count));
            quote!(::core::iter::repeat_n(#repeated, #count))
        }
    }
}

fn is_slice(tokens: &TokenStream) -> bool {
    let trees = bare(tokens);
    let [first, .., TokenTree::Group(index)] = &trees[..] else { return false };
    !is_mark(first, '&') && index.delimiter() == Delimiter::Bracket && index.to_string().contains("..")
}

/// A file that the macro can name goes into the program; any other is read from where it is then.
fn file(call: &Call, given: &Given) -> TokenStream {
    let (facade, tokens, folder) = (&call.facade, &given.tokens, crate_folder());
    let (path, bytes) = if given.is_literal() {
        // Whole, so that the files that it names are found from any folder.
        let (bytes, path) = (included(given), given.file().path.to_string_lossy().into_owned());
        (quote!(::std::path::PathBuf::from(#path)), quote!(Some(#bytes)))
    } else {
        let folder = folder.to_string_lossy();
        (quote!(::std::path::Path::new(#folder).join(#tokens)), quote!(None))
    };
    quote!(#facade::__private::Source { path: #path, bytes: ::core::option::Option::#bytes })
}

/// Including a file is also what makes Cargo rebuild when it changes.
pub fn included(path: &Given) -> TokenStream {
    let path = path.file().path;
    let path = path.to_string_lossy();
    quote!(::core::include_bytes!(#path))
}
