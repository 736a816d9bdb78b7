//! Exact fractions, so that 0.56 / 0.08 is 7 and not a little more.

use std::cmp::Ordering;

/// In lowest terms, with a positive denominator. Arithmetic gives `None` where it would overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    numerator: i128,
    denominator: i128,
}

impl Ratio {
    pub const fn whole(value: i128) -> Self {
        Self { numerator: value, denominator: 1 }
    }

    fn new(numerator: i128, denominator: i128) -> Option<Self> {
        let (mut x, mut y) = (numerator.checked_abs()?, denominator.checked_abs()?);
        while y != 0 {
            (x, y) = (y, x % y);
        }
        let divisor = x * denominator.signum();
        Some(Self { numerator: numerator.checked_div(divisor)?, denominator: denominator.checked_div(divisor)? })
    }

    /// Reads `12`, `-0.5`, `.5` or `1.5e-3`.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i16>().ok()?)),
            None => (text, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let unsigned = whole.strip_prefix(['+', '-']).unwrap_or(whole);
        if unsigned.len() + fraction.len() == 0 || !unsigned.bytes().chain(fraction.bytes()).all(|c| c.is_ascii_digit())
        {
            return None;
        }
        let fraction = fraction.trim_end_matches('0');
        let digits: i128 = format!("0{unsigned}{fraction}").parse().ok()?;
        let signed = Self::whole(if whole.starts_with('-') { -digits } else { digits });
        signed.times(Self::power_of_ten(exponent - fraction.len() as i64)?)
    }

    pub fn power_of_ten(exponent: i64) -> Option<Self> {
        let power = 10i128.checked_pow(u32::try_from(exponent.unsigned_abs()).ok()?)?;
        if exponent < 0 { Self::new(1, power) } else { Some(Self::whole(power)) }
    }

    /// The shortest decimal that reads back as `value`: what the user wrote.
    pub fn from_f64(value: f64) -> Option<Self> {
        Self::parse(&format!("{value:e}"))
    }

    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    pub fn is_whole(self) -> bool {
        self.denominator == 1
    }

    pub fn floor(self) -> i128 {
        self.numerator.div_euclid(self.denominator)
    }

    pub fn ceil(self) -> i128 {
        self.floor() + i128::from(!self.is_whole())
    }

    pub fn times(self, other: Self) -> Option<Self> {
        Self::new(self.numerator.checked_mul(other.numerator)?, self.denominator.checked_mul(other.denominator)?)
    }

    pub fn divided_by(self, other: Self) -> Option<Self> {
        self.times(Self::new(other.denominator, other.numerator)?)
    }
}

impl Ord for Ratio {
    /// Compares continued fractions, which cannot overflow.
    fn cmp(&self, other: &Self) -> Ordering {
        let inverse_rest =
            |x: &Self| Self { numerator: x.denominator, denominator: x.numerator.rem_euclid(x.denominator) };
        self.floor().cmp(&other.floor()).then_with(|| match (self.is_whole(), other.is_whole()) {
            (false, false) => inverse_rest(other).cmp(&inverse_rest(self)),
            (left, right) => right.cmp(&left),
        })
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
