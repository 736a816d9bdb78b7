//! The macros that define a block type, for this crate's own types and for the item form.

/// Implements `Logic` and `Block` for a type that implements `Ports`.
#[doc(hidden)]
#[macro_export]
macro_rules! __block_traits {
    (impl [$($generics:tt)*] $type:ty) => {
        impl $($generics)* $crate::hdl::private::Logic for $type {
            fn update(&mut self) {
                $crate::hdl::private::update(self);
            }

            fn connect(&mut self) {
                $crate::hdl::private::connect(self);
            }

            fn hdl(&self) -> $crate::hdl::private::Verilog {
                $crate::hdl::private::Ports::engine(self).hdl()
            }

            fn timing(&self) -> ::std::vec::Vec<$crate::hdl::private::TimingInfo> {
                $crate::hdl::private::Ports::engine(self).timing()
            }
        }

        impl $($generics)* $crate::hdl::private::Block for $type {
            fn connect_all(&mut self) {
                $crate::hdl::private::connect(self);
            }

            fn update_all(&mut self) {
                $crate::hdl::private::update_all(self);
            }

            fn has_changed(&self) -> bool {
                $crate::hdl::private::Ports::have_pins_changed(self)
            }

            fn accept(&self, name: &str, probe: &mut dyn $crate::hdl::private::Probe) {
                $crate::hdl::private::accept(self, name, probe);
            }
        }
    };
}

/// Defines a block type with the given ports; one with no width is a single `Bit`. In brackets are
/// its generics as the struct has them, and then as an `impl` does; `with` lists those that are types.
/// Its private fields have names that no port is likely to want.
#[doc(hidden)]
#[macro_export]
macro_rules! __block {
    (@signal $direction:ident array $length:tt [$($element:tt)*]) => { [$crate::__block!(@signal $direction $($element)*); $length] };
    (@signal $direction:ident $($value:tt)*) => {
        $crate::hdl::private::Signal<$crate::hdl::private::$direction, $crate::__block!(@value $($value)*)>
    };
    (@value) => { $crate::hdl::private::Bit };
    (@value clock) => { $crate::hdl::private::Clock };
    (@value signed $bits:tt) => { $crate::hdl::private::Signed<$bits> };
    (@value $bits:tt) => { $crate::hdl::private::Bits<$bits> };
    (
        $(#[$meta:meta])* $vis:vis struct $name:ident [$($declared:tt)*] impl [$($generics:tt)*] $type:ty $(, with [$($parameter:ident)*])?;
        ($($input:ident $([$($input_type:tt)+])?),+) -> ($($output:ident $([$($output_type:tt)+])?),+)
    ) => {
        $(#[$meta])*
        $vis struct $name $($declared)* {
            $(
                #[doc = ::core::concat!("The input `", ::core::stringify!($input), "`.")]
                pub $input: $crate::__block!(@signal In $($($input_type)+)?),
            )+
            $(
                #[doc = ::core::concat!("The output `", ::core::stringify!($output), "`.")]
                pub $output: $crate::__block!(@signal Out $($($output_type)+)?),
            )+
            __engine: $crate::hdl::private::Engine,
            __parameters: ::core::marker::PhantomData<fn() -> ($($($parameter,)*)?)>,
        }

        impl $($generics)* $crate::hdl::private::Ports for $type {
            fn holding(engine: $crate::hdl::private::Engine) -> Self {
                Self {
                    $($input: $crate::hdl::private::Field::fresh(),)+
                    $($output: $crate::hdl::private::Field::fresh(),)+
                    __engine: engine,
                    __parameters: ::core::marker::PhantomData,
                }
            }

            fn engine(&self) -> &$crate::hdl::private::Engine {
                &self.__engine
            }

            fn pins(&self) -> ::std::vec::Vec<(&str, &dyn $crate::hdl::private::Pin)> {
                ::std::vec![$((::core::stringify!($input), &self.$input),)+ $((::core::stringify!($output), &self.$output),)+]
            }

            fn parts(&mut self) -> (&mut $crate::hdl::private::Engine, ::std::vec::Vec<&mut dyn $crate::hdl::private::Pin>) {
                (&mut self.__engine, ::std::vec![$(&mut self.$input,)+ $(&mut self.$output,)+])
            }

            // Statements, since a chain of `||` over thousands of ports overflows the compiler's stack.
            fn is_pending(&self) -> bool {
                $(if $crate::hdl::private::Input::is_moving(&self.$input) { return true; })+
                self.__engine.is_stale()
            }

            fn update_pins(&mut self) {
                $($crate::hdl::private::Block::update_all(&mut self.$input);)+
                $($crate::hdl::private::Block::update_all(&mut self.$output);)+
            }

            fn have_pins_changed(&self) -> bool {
                $(if $crate::hdl::private::Block::has_changed(&self.$input) { return true; })+
                $(if $crate::hdl::private::Block::has_changed(&self.$output) { return true; })+
                false
            }
        }

        /// A copy has signals of its own, as a second instance needs.
        impl $($generics)* ::core::clone::Clone for $type {
            fn clone(&self) -> Self {
                <Self as $crate::hdl::private::Ports>::holding(self.__engine.another())
            }
        }

        impl $($generics)* ::core::fmt::Debug for $type {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_struct(::core::stringify!($name)).finish_non_exhaustive()
            }
        }

        $crate::__block_traits!(impl [$($generics)*] $type);
    };
}
