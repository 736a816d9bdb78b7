//! The compile-time half of `timing-adder`. Use the macros of that crate, which call this one.

mod expand;
mod parse;
mod text;
mod validate;

use proc_macro2::TokenStream;

/// Takes the path of the facade, the name of the macro that the user called, and its arguments.
#[doc(hidden)]
#[proc_macro]
pub fn generate(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input.into()).into()
}

fn run(input: TokenStream) -> TokenStream {
    let call: parse::Call = match syn::parse2(input) {
        Ok(call) => call,
        Err(error) => return error.into_compile_error(),
    };
    match validate::build(&call) {
        Ok(built) => expand::circuit(&call, &built),
        Err(error) => expand::stub(&call, &error, validate::nearest_ports(&call)),
    }
}
