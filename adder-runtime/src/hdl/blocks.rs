//! A block type for each set of ports.

use adder_lang::Op;

use super::order::Order;
use crate::options::Options;

macro_rules! blocks {
    ($(#[$doc:meta] $name:ident<$($width:ident),+> $inputs:tt -> $outputs:tt = $op:ident $(+ $flag:ident)*;)*) => {$(
        crate::__block! {
            #[$doc] pub struct $name [<$(const $width: usize),+>]
            impl [<$(const $width: usize),+>] $name<$($width),+>; $inputs -> $outputs
        }

        #[doc = concat!("[`Op::", stringify!($op), "`] for unsigned inputs that arrive together, built when first used.")]
        /// It panics for widths that the operation does not take.
        impl<$(const $width: usize),+> Default for $name<$($width),+> {
            #[track_caller]
            fn default() -> Self {
                Order::place(sized(Op::$op, &[$($width),+])$(.$flag(true))*, false).block()
            }
        }
    )*};
}

/// `widths` are a block type's parameters.
fn sized(op: Op, widths: &[usize]) -> Options {
    let (options, result) = (Options::new().op(op), widths[widths.len() - 1]);
    match (op, widths) {
        (Op::Sum, [operands @ .., _]) => options.widths(operands.iter().copied()).width_out(result),
        (_, &[a, b, _]) => options.width(a).width_b(b).width_out(result),
        (_, &[a, b, c, _]) => options.width(a).width_b(b).width_c(c).width_out(result),
        _ => options.width(result),
    }
}

blocks! {
    /// `op = add` or `subtract`.
    Adder<N> (a[N], b[N]) -> (sum[N], cout) = Add;
    /// `op = add` or `subtract`, with `carry_in`.
    AdderCin<N> (a[N], b[N], cin) -> (sum[N], cout) = Add + carry_in;
    /// `op = add` or `subtract`, with `overflow`.
    AdderOverflow<N> (a[N], b[N]) -> (sum[N], cout, overflow) = Add + overflow;
    /// `op = add` or `subtract`, with `carry_in` and `overflow`.
    AdderCinOverflow<N> (a[N], b[N], cin) -> (sum[N], cout, overflow) = Add + carry_in + overflow;
    /// `op = add_sub`.
    AddSub<N> (a[N], b[N], sub) -> (sum[N], cout) = AddSub;
    /// `op = add_sub`, with `carry_in`.
    AddSubCin<N> (a[N], b[N], cin, sub) -> (sum[N], cout) = AddSub + carry_in;
    /// `op = add_sub`, with `overflow`.
    AddSubOverflow<N> (a[N], b[N], sub) -> (sum[N], cout, overflow) = AddSub + overflow;
    /// `op = add_sub`, with `carry_in` and `overflow`.
    AddSubCinOverflow<N> (a[N], b[N], cin, sub) -> (sum[N], cout, overflow) = AddSub + carry_in + overflow;
    /// `op = carry`.
    Carry<N> (a[N], b[N]) -> (cout) = Carry;
    /// `op = carry`, with `carry_in`.
    CarryCin<N> (a[N], b[N], cin) -> (cout) = Carry + carry_in;
    /// `product = a * b`, in `P` bits.
    Multiplier<A, B, P> (a[A], b[B]) -> (product[P]) = Multiply;
    /// `sum = a * b + c`, in `S` bits.
    MultiplyAdd<A, B, C, S> (a[A], b[B], c[C]) -> (sum[S]) = MultiplyAdd;
    /// The sum of two operands, in `S` bits.
    Sum2<A, B, S> (a[A], b[B]) -> (sum[S]) = Sum;
    /// The sum of three operands, in `S` bits.
    Sum3<A, B, C, S> (a[A], b[B], c[C]) -> (sum[S]) = Sum;
    /// The sum of four operands, in `S` bits.
    Sum4<A, B, C, D, S> (a[A], b[B], c[C], d[D]) -> (sum[S]) = Sum;
    /// The sum of five operands, in `S` bits.
    Sum5<A, B, C, D, E, S> (a[A], b[B], c[C], d[D], e[E]) -> (sum[S]) = Sum;
    /// The sum of six operands, in `S` bits.
    Sum6<A, B, C, D, E, F, S> (a[A], b[B], c[C], d[D], e[E], f[F]) -> (sum[S]) = Sum;
    /// The sum of seven operands, in `S` bits.
    Sum7<A, B, C, D, E, F, G, S> (a[A], b[B], c[C], d[D], e[E], f[F], g[G]) -> (sum[S]) = Sum;
    /// The sum of eight operands, in `S` bits.
    Sum8<A, B, C, D, E, F, G, H, S> (a[A], b[B], c[C], d[D], e[E], f[F], g[G], h[H]) -> (sum[S]) = Sum;
}
