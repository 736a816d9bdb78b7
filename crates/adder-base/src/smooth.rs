//! Exponentials and logarithms from basic arithmetic alone.
//!
//! The platform's own differ in their last bits, and a search that used them would give other
//! gates on other machines.

/// 2^x to a relative error of 1e-5; 0 far below, and capped far above.
#[inline(always)]
pub fn exp2(x: f64) -> f64 {
    if x < -200.0 {
        return 0.0;
    }
    let shifted = if x > 200.0 { 1223.0 } else { x + 1023.0 };
    let whole = shifted as i64;
    let f = shifted - whole as f64;
    f64::from_bits((whole as u64) << 52)
        * (1.0 + f * (0.693_032_1 + f * (0.241_379_8 + f * (0.052_032_4 + f * 0.013_555_7))))
}

/// log₂ x for a positive x, to 2e-4.
#[inline(always)]
pub fn log2(x: f64) -> f64 {
    let bits = x.to_bits();
    let f = f64::from_bits(bits & ((1 << 52) - 1) | 1023 << 52) - 1.0;
    ((bits >> 52) as i64 - 1023) as f64 + f * (1.438_07 + f * (-0.674_767 + f * (0.317_001 - f * 0.080_304)))
}

/// The point a `fraction` of the way from `start` to `end` on a logarithmic scale.
pub fn between(start: f64, end: f64, fraction: f64) -> f64 {
    start * exp2(log2(end / start) * fraction)
}

#[cfg(test)]
mod tests {
    #[test]
    fn errors_are_as_stated() {
        for step in -3000..3000 {
            let x = f64::from(step) / 97.0;
            assert!((super::exp2(x) / x.exp2() - 1.0).abs() < 1e-5, "exp2({x})");
            assert!((super::log2(x.exp2()) - x).abs() < 2e-4, "log2(2^{x})");
        }
    }
}
