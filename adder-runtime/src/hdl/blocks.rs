//! A block type for each set of ports.

macro_rules! blocks {
    ($(#[$doc:meta] $name:ident<$($width:ident),+> $inputs:tt -> $outputs:tt;)*) => {$(
        crate::__block! { #[$doc] pub struct $name<$($width),+> $inputs -> $outputs }
    )*};
}

blocks! {
    /// `op = add` or `subtract`.
    Adder<N> (a[N], b[N]) -> (sum[N], cout);
    /// `op = add` or `subtract`, with `carry_in`.
    AdderCin<N> (a[N], b[N], cin) -> (sum[N], cout);
    /// `op = add` or `subtract`, with `overflow`.
    AdderOverflow<N> (a[N], b[N]) -> (sum[N], cout, overflow);
    /// `op = add` or `subtract`, with `carry_in` and `overflow`.
    AdderCinOverflow<N> (a[N], b[N], cin) -> (sum[N], cout, overflow);
    /// `op = add_sub`.
    AddSub<N> (a[N], b[N], sub) -> (sum[N], cout);
    /// `op = add_sub`, with `carry_in`.
    AddSubCin<N> (a[N], b[N], cin, sub) -> (sum[N], cout);
    /// `op = add_sub`, with `overflow`.
    AddSubOverflow<N> (a[N], b[N], sub) -> (sum[N], cout, overflow);
    /// `op = add_sub`, with `carry_in` and `overflow`.
    AddSubCinOverflow<N> (a[N], b[N], cin, sub) -> (sum[N], cout, overflow);
    /// `op = carry`.
    Carry<N> (a[N], b[N]) -> (cout);
    /// `op = carry`, with `carry_in`.
    CarryCin<N> (a[N], b[N], cin) -> (cout);
    /// `product = a * b`, in `P` bits.
    Multiplier<A, B, P> (a[A], b[B]) -> (product[P]);
    /// `sum = a * b + c`, in `S` bits.
    MultiplyAdd<A, B, C, S> (a[A], b[B], c[C]) -> (sum[S]);
    /// The sum of two operands, in `S` bits.
    Sum2<A, B, S> (a[A], b[B]) -> (sum[S]);
    /// The sum of three operands, in `S` bits.
    Sum3<A, B, C, S> (a[A], b[B], c[C]) -> (sum[S]);
    /// The sum of four operands, in `S` bits.
    Sum4<A, B, C, D, S> (a[A], b[B], c[C], d[D]) -> (sum[S]);
    /// The sum of five operands, in `S` bits.
    Sum5<A, B, C, D, E, S> (a[A], b[B], c[C], d[D], e[E]) -> (sum[S]);
    /// The sum of six operands, in `S` bits.
    Sum6<A, B, C, D, E, F, S> (a[A], b[B], c[C], d[D], e[E], f[F]) -> (sum[S]);
    /// The sum of seven operands, in `S` bits.
    Sum7<A, B, C, D, E, F, G, S> (a[A], b[B], c[C], d[D], e[E], f[F], g[G]) -> (sum[S]);
    /// The sum of eight operands, in `S` bits.
    Sum8<A, B, C, D, E, F, G, H, S> (a[A], b[B], c[C], d[D], e[E], f[F], g[G], h[H]) -> (sum[S]);
}
