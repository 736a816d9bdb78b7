//! The compile-time half of `timing-adder`. Use the macros of that crate, which call this one.
//!
//! A call is parsed, validated and expanded. One whose values are all literals is built here; any
//! other expands to a request that the program meets when it first uses the block.

mod call;
mod definition;
mod expand;
mod given;
mod parse;
mod request;
mod shape;
mod text;
mod tokens;
mod validate;

use proc_macro2::TokenStream;

/// Takes the path of the facade, the name of the macro that the user called, and its arguments.
#[doc(hidden)]
#[proc_macro]
pub fn generate(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input.into()).into()
}

fn run(input: TokenStream) -> TokenStream {
    let call: call::Call = match syn::parse2(input) {
        Ok(call) => call,
        Err(error) => return error.into_compile_error(),
    };
    match validate::validate(&call) {
        Ok((shape, content)) => expand::block(&call, &shape, content.as_ref()),
        Err(error) => expand::stub(&call, &error, shape::outline(&call).ok()),
    }
}
