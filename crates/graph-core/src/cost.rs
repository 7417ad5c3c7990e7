//! Fixed-point costs: their unit, their exact parsing, and the widths that indexes store.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use bytemuck::Pod;

use crate::{Error, ErrorKind, Result};

/// The weight of an arc or the cost of a path, as a count of the graph's [`CostUnit`].
pub type Cost = u64;

/// The decimal place that a [`Cost`] counts. The default is whole numbers.
///
/// ```
/// use roadknn_graph_core::CostUnit;
///
/// assert_eq!(CostUnit::with_decimals(3)?.display(2_050).to_string(), "2.050");
/// # Ok::<(), roadknn_graph_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CostUnit {
    decimals: u32,
}

impl CostUnit {
    const MAX_DECIMALS: u32 = 18;

    /// The unit 10<sup>−decimals</sup>. More than 18 decimals are an error.
    pub fn with_decimals(decimals: u32) -> Result<Self> {
        if decimals > Self::MAX_DECIMALS {
            let cause = format!("{decimals} decimals are past the limit of {}", Self::MAX_DECIMALS);
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        Ok(Self { decimals })
    }

    /// The number of digits after the decimal point.
    pub fn decimals(self) -> u32 {
        self.decimals
    }

    /// The cost as the input wrote its weights, with no rounding.
    pub fn display(self, cost: Cost) -> impl fmt::Display {
        fmt::from_fn(move |f| match (10u64.pow(self.decimals), self.decimals as usize) {
            (1, _) => write!(f, "{cost}"),
            (one, width) => write!(f, "{}.{:0width$}", cost / one, cost % one),
        })
    }

    /// The cost in the input's unit, to the nearest `f64`.
    pub fn to_f64(self, cost: Cost) -> f64 {
        cost as f64 / 10u64.pow(self.decimals) as f64
    }

    /// The inverse: the largest cost that is not above `value`, which is in the input's unit. Fails
    /// if that is negative or not a number.
    ///
    /// ```
    /// let hundredths = roadknn_graph_core::CostUnit::with_decimals(2)?;
    /// assert_eq!((hundredths.cost(600.0)?, hundredths.cost(0.29)?), (60_000, 29));
    /// assert_eq!(hundredths.cost(f64::INFINITY)?, u64::MAX);
    /// assert!(hundredths.cost(-1.0).is_err() && hundredths.cost(f64::NAN).is_err());
    /// # Ok::<(), roadknn_graph_core::Error>(())
    /// ```
    pub fn cost(self, value: f64) -> Result<Cost> {
        if value == f64::INFINITY {
            return Ok(Cost::MAX);
        }
        // By way of its shortest digits, since 0.29 × 100 is below 29 in floats.
        Ok(format!("{value:e}").parse::<Decimal>()?.floor(self))
    }
}

/// A non-negative number read from text without the rounding of a float.
///
/// ```
/// use roadknn_graph_core::{CostUnit, Decimal};
///
/// let limit: Decimal = "2.57".parse()?;
/// assert_eq!(limit.floor(CostUnit::with_decimals(1)?), 25);
/// # Ok::<(), roadknn_graph_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Decimal {
    digits: u64,
    /// The value is `digits × 10^exponent`.
    exponent: i32,
}

impl Decimal {
    /// The number of decimals that the text wrote.
    pub fn decimals(self) -> u32 {
        self.exponent.min(0).unsigned_abs()
    }

    /// The same number without zeros at the end of its decimals.
    #[must_use]
    pub fn trimmed(mut self) -> Self {
        while self.exponent < 0 && self.digits.is_multiple_of(10) {
            self = Self { digits: self.digits / 10, exponent: self.exponent + 1 };
        }
        self
    }

    /// The largest cost in `unit` that is not above this number; `Cost::MAX` if all are below it.
    pub fn floor(self, unit: CostUnit) -> Cost {
        let shift = self.exponent + unit.decimals as i32;
        let power = 10u64.checked_pow(shift.unsigned_abs());
        if shift >= 0 {
            self.digits.saturating_mul(power.unwrap_or(Cost::MAX))
        } else {
            power.map_or(0, |power| self.digits / power)
        }
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |kind, why| Error::new(kind, format!("{text:?} {why}"));
        let malformed = || refuse(ErrorKind::Input, "is not a number");
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, power)) => (mantissa, power.parse::<i16>().map_err(|_| malformed())?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut written = whole.bytes().chain(fraction.bytes());
        if whole.len() + fraction.len() == 0 || !written.clone().all(|b| b.is_ascii_digit()) {
            return Err(malformed());
        }
        let digits =
            written.try_fold(0u64, |sum, b| sum.checked_mul(10)?.checked_add((b - b'0').into()));
        let (Some(digits), Ok(decimals)) = (digits, i16::try_from(fraction.len())) else {
            return Err(refuse(ErrorKind::Limit, "has more digits than a cost can hold"));
        };
        if digits != 0 && text.starts_with('-') {
            return Err(refuse(ErrorKind::Input, "is negative"));
        }
        Ok(Self { digits, exponent: i32::from(exponent) - i32::from(decimals) })
    }
}

/// The integer in which an index stores costs: `u32` where the graph allows it
/// ([`Graph::fits`](crate::Graph::fits)), else `u64`.
///
/// No shortest path reaches half of [`INFINITY`](Self::INFINITY), so a sum of three infinities and
/// two path costs does not wrap.
pub trait Word:
    Pod + Ord + Send + Sync + fmt::Debug + Add<Output = Self> + Sub<Output = Self> + sealed::Sealed
{
    /// The cost of an empty path.
    const ZERO: Self;
    /// The cost of no path. Any larger value means the same.
    const INFINITY: Self;

    /// The cost in this width, or infinity if it is larger.
    fn from_cost(cost: Cost) -> Self;

    /// The value as a cost.
    fn to_cost(self) -> Cost;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! word {
    ($word:ty) => {
        impl sealed::Sealed for $word {}

        impl Word for $word {
            const ZERO: Self = 0;
            const INFINITY: Self = 1 << (Self::BITS - 2);

            #[inline]
            fn from_cost(cost: Cost) -> Self {
                cost.min(Self::INFINITY.into()) as Self
            }

            #[inline]
            fn to_cost(self) -> Cost {
                self.into()
            }
        }
    };
}

word!(u32);
word!(u64);
