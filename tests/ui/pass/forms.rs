//! Both forms, under another crate name, with nothing in scope and common names shadowed.
#![deny(warnings, missing_docs)]
#![no_implicit_prelude]

extern crate timing_adder as renamed;

/// Names that the expansion must not pick up.
pub mod shadows {
    /// Not the standard one.
    pub struct Default;
    /// Nor this.
    pub struct Vec;
    /// Nor is this the table of gates.
    pub const GATES: () = ();

    crate::renamed::timing_adder!(pub struct Public, width = 2);
    crate::renamed::timing_multiplier!(pub(crate) struct G, width = 2);
}

fn main() {
    renamed::timing_adder!(struct Local, arrivals = [1; 2]);
    let _: renamed::hdl::Adder<2> = renamed::timing_adder!(width = 2);
    let _ = renamed::timing_sum! { widths = [2, 2, 2] }.sum;
    let _: (Local, shadows::G) = ::core::default::Default::default();
    ::std::assert!(Local::DELAY == shadows::Public::DELAY + 1);
}
