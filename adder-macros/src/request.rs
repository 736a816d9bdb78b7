//! A call as the Rust that gives the runtime crate the same options.

use adder_runtime::front::{Form, Value};
use proc_macro2::{Delimiter, Literal, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

use crate::call::{Call, Setting};
use crate::given::{Given, Kind, crate_folder};
use crate::text::Text;
use crate::tokens::{bare, is_mark};

/// An expression that gives the `Options`, with the settings whose form `is_wanted`.
pub fn options(call: &Call, is_wanted: fn(Form) -> bool) -> TokenStream {
    let (facade, datapath) = (&call.facade, call.datapath.as_ref().map(|text| datapath(call, text)));
    let settings = call.settings.iter().filter(|own| is_wanted(own.given.form)).map(|own| setting(call, own));
    quote!(#facade::Options::new() #datapath #(#settings)*)
}

fn datapath(call: &Call, datapath: &Text) -> TokenStream {
    let (facade, mut parts, mut start) = (&call.facade, Vec::new(), 0);
    for hole in &datapath.holes {
        let (text, constant) = (&datapath.text[start..hole.place.start], &hole.tokens);
        parts.push(quote!(#text, &#facade::__private::Constant::text(&(#constant)),));
        start = hole.place.end;
    }
    let rest = &datapath.text[start..];
    quote!(.datapath([#(#parts)* #rest].concat()))
}

fn setting(call: &Call, Setting { name, ident, given }: &Setting) -> TokenStream {
    let (facade, key, value) = (&call.facade, format_ident!("{}", format!("{:?}", name.key)), value(call, given));
    let with = |variant| quote!(.with(#facade::__private::Key::#key, #facade::__private::Value::#variant(#value)));
    let for_port = format_ident!("{}_of", name.key.name());
    match (&name.port, &given.kind) {
        (Some(port), _) => quote!(.#for_port(#port, #value)),
        (_, Kind::Literal(Value::Word(_))) => with(quote!(Word)),
        _ if given.form == Form::Path => with(quote!(File)),
        _ => quote!(.#ident(#value)),
    }
}

/// What the option's method takes. A file that the macro can name goes into the program, which also has Cargo
/// rebuild when it changes; any other is read from where it is then.
fn value(call: &Call, given: &Given) -> TokenStream {
    let (facade, tokens) = (&call.facade, &given.tokens);
    let source =
        |path, bytes| quote!(#facade::__private::Source { path: #path, bytes: ::core::option::Option::#bytes });
    // The elements of an array have one type, whatever those of the constants are.
    let element = |element: &Given| match (element.form, value(call, element)) {
        (Form::Time, time) if !element.is_literal() => quote!(#facade::__private::time(#time)),
        (Form::Times, times) => quote!(#facade::__private::times(#times)),
        (_, value) => value,
    };
    match &given.kind {
        Kind::Literal(Value::Flag(on)) => quote!(#on),
        Kind::Literal(Value::Count(count)) => quote!(#count),
        Kind::Literal(Value::Time(time)) => Literal::f64_suffixed(time.clamp(f64::MIN, f64::MAX)).into_token_stream(),
        Kind::Literal(Value::Word(word)) => quote!(#word),
        Kind::Literal(Value::Text(text)) => quote!(#text),
        Kind::Literal(Value::File(file)) => {
            // Whole, so that the files that it names are found from any folder.
            let path = file.path.to_string_lossy();
            source(quote!(::std::path::PathBuf::from(#path)), quote!(Some(::core::include_bytes!(#path))))
        }
        Kind::Constant if given.form == Form::Path => {
            let folder = crate_folder().to_string_lossy().into_owned();
            source(quote!(::std::path::Path::new(#folder).join(#tokens)), quote!(None))
        }
        // `TIMES[4..]` is a slice, which only a reference can pass.
        Kind::Constant if given.form == Form::Times && is_slice(tokens) => quote!(&#tokens),
        Kind::Constant | Kind::Literal(_) => tokens.clone(),
        Kind::List(elements) if elements.is_empty() && given.form == Form::Times => quote!([0u8; 0]),
        Kind::List(elements) => {
            let elements = elements.iter().map(element);
            quote!([#(#elements),*])
        }
        Kind::Repeat(repeated, count) => {
            let (repeated, count) = (element(repeated), value(call, count));
            quote!(::core::iter::repeat_n(#repeated, #count))
        }
    }
}

fn is_slice(tokens: &TokenStream) -> bool {
    let trees = bare(tokens);
    let [first, .., TokenTree::Group(index)] = &trees[..] else { return false };
    !is_mark(first, '&') && index.delimiter() == Delimiter::Bracket && index.to_string().contains("..")
}
