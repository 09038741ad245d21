//! Predicates, and the tests on bits that they become.

use core::cmp::Ordering;

use super::bitmap::BLOCK_BYTES;
use super::numbers::Kind;
use crate::Isa;
use crate::kernels::{Lane, integers};

/// What a row's value must be to pass a filter. A null never passes.
///
/// Floats compare as `<` and `==` do: NaN passes nothing, and −0.0 equals 0.0. Strings compare byte
/// by byte.
///
/// ```
/// use lanepack::column::{self, Column, Predicate};
///
/// let bytes = column::encode(&[5, -3, 12, 7]);
/// assert_eq!(Column::open(&bytes)?.filter(Predicate::Between(5, 7))?, [0b1001]);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predicate<T> {
    /// Equal to this.
    Equal(T),
    /// Below this.
    Less(T),
    /// At most this.
    LessOrEqual(T),
    /// Above this.
    Greater(T),
    /// At least this.
    GreaterOrEqual(T),
    /// From the first to the second, both included.
    Between(T, T),
}

impl<T> Predicate<T> {
    pub(super) fn map<'a, U>(&'a self, map: impl Fn(&'a T) -> U) -> Predicate<U> {
        match self {
            Self::Equal(value) => Predicate::Equal(map(value)),
            Self::Less(value) => Predicate::Less(map(value)),
            Self::LessOrEqual(value) => Predicate::LessOrEqual(map(value)),
            Self::Greater(value) => Predicate::Greater(map(value)),
            Self::GreaterOrEqual(value) => Predicate::GreaterOrEqual(map(value)),
            Self::Between(low, high) => Predicate::Between(map(low), map(high)),
        }
    }

    /// The least and greatest values that pass, given a type's `ends` and its step to a neighbour.
    fn bounds(self, ends: (T, T), step: impl Fn(T, Ordering) -> Option<T>) -> Option<(T, T)>
    where
        T: Copy + PartialOrd,
    {
        let (low, high) = match self {
            Self::Equal(value) => (value, value),
            Self::Less(value) => (ends.0, step(value, Ordering::Less)?),
            Self::LessOrEqual(value) => (ends.0, value),
            Self::Greater(value) => (step(value, Ordering::Greater)?, ends.1),
            Self::GreaterOrEqual(value) => (value, ends.1),
            Self::Between(low, high) => (low, high),
        };
        (low <= high).then_some((low, high))
    }
}

impl Predicate<&[u8]> {
    #[inline]
    pub(super) fn passes(self, string: &[u8]) -> bool {
        match self {
            Self::Equal(value) => string == value,
            Self::Less(value) => string < value,
            Self::LessOrEqual(value) => string <= value,
            Self::Greater(value) => string > value,
            Self::GreaterOrEqual(value) => string >= value,
            Self::Between(low, high) => (low..=high).contains(&string),
        }
    }
}

/// The value of the `f32` or `f64` that has these bits.
#[inline(always)]
pub fn float_value<L: Lane>(bits: L) -> f64 {
    if L::BITS == 64 {
        f64::from_bits(bits.widen())
    } else {
        f32::from_bits(bits.widen() as u32).into()
    }
}

/// The bit patterns from `low` to `span` above it, wrapping.
#[derive(Clone, Copy)]
struct Interval<L> {
    low: L,
    span: L,
}

/// A predicate on a lane's bits. Floats on both sides of zero take two intervals.
pub struct Test<L> {
    intervals: [Option<Interval<L>>; 2],
    float_bounds: Option<(f64, f64)>,
}

/// Which values of a block pass, as distances above its minimum.
pub enum Overlap<L> {
    None,
    All,
    Part(L, L),
    Scattered,
}

impl<L: Lane> Test<L> {
    const NOTHING: Self = Self { intervals: [None; 2], float_bounds: None };

    pub fn new(predicate: Predicate<L>, kind: Kind) -> Self {
        let max = !L::ZERO;
        if kind != Kind::Float {
            let flip = if kind == Kind::Signed { L::SIGN } else { L::ZERO };
            let step = |key: L, side: Ordering| {
                (key != if side.is_lt() { L::ZERO } else { max })
                    .then(|| key.wrapping_add(L::truncate(side as i64 as u64)))
            };
            return predicate
                .map(|&value| value ^ flip)
                .bounds((L::ZERO, max), step)
                .map_or(Self::NOTHING, |(low, high)| Self::between(low ^ flip, high ^ flip));
        }
        // Floats are in the order of their magnitude's bits, negated below zero. Both zeros become 0.
        let infinity = if L::BITS == 64 {
            f64::INFINITY.to_bits() as i64
        } else {
            f32::INFINITY.to_bits().into()
        };
        let keys = predicate
            .map(|&bits| (bits & !L::SIGN).widen() as i64 * if bits >= L::SIGN { -1 } else { 1 });
        let bits = |key: i64| L::truncate(key.unsigned_abs());
        let value = |key: i64| float_value(bits(key)).copysign(key as f64);
        let has_nan = core::cell::Cell::new(false);
        keys.map(|key| has_nan.set(has_nan.get() || key.abs() > infinity));
        let bounds = (!has_nan.get())
            .then(|| keys.bounds((-infinity, infinity), |key, side| Some(key + side as i64)));
        let Some((low, high)) = bounds.flatten() else { return Self::NOTHING };
        let positive = (high >= 0).then(|| Interval::new(bits(low.max(0)), bits(high)));
        let negative =
            (low <= 0).then(|| Interval::new(bits(high.min(0)) | L::SIGN, bits(low) | L::SIGN));
        Self { intervals: [positive, negative], float_bounds: Some((value(low), value(high))) }
    }

    /// The bit patterns from `low` up to `high`, wrapping.
    pub fn between(low: L, high: L) -> Self {
        Self { intervals: [Some(Interval::new(low, high)), None], float_bounds: None }
    }

    /// For a test on floats that some pass, the least and greatest that do.
    pub fn float_bounds(&self) -> Option<(f64, f64)> {
        self.float_bounds
    }

    #[inline]
    pub fn passes(&self, value: L) -> bool {
        self.intervals
            .iter()
            .flatten()
            .any(|interval| value.wrapping_sub(interval.low) <= interval.span)
    }

    /// Sets the bits of those of at most a block of `values` that pass.
    pub fn select(&self, isa: Isa, values: &[L], bits: &mut [u8]) {
        for interval in self.intervals.iter().flatten() {
            let mut passing = [0; BLOCK_BYTES];
            integers::select(isa, values, interval.low, interval.span, &mut passing);
            bits.iter_mut().zip(passing).for_each(|(byte, passing)| *byte |= passing);
        }
    }

    /// Which of the values from `min` to `span` above it pass.
    #[inline]
    pub fn overlap(&self, min: L, span: L) -> Overlap<L> {
        let mut parts = self
            .intervals
            .iter()
            .flatten()
            .flat_map(|interval| {
                let first = interval.low.wrapping_sub(min);
                let last = first.wrapping_add(interval.span);
                if last >= first {
                    [Some((first, last)), None]
                } else {
                    [Some((L::ZERO, last)), Some((first, !L::ZERO))]
                }
            })
            .flatten()
            .filter(|part| part.0 <= span);
        match (parts.next(), parts.next()) {
            (None, _) => Overlap::None,
            (Some((first, last)), _) if first == L::ZERO && last >= span => Overlap::All,
            (Some((first, last)), None) => Overlap::Part(first, last),
            _ => Overlap::Scattered,
        }
    }
}

impl Test<u32> {
    /// The test for ascending dictionary `codes`, if they have no gap.
    pub fn of_codes(mut codes: impl Iterator<Item = usize>) -> Option<Self> {
        let Some(first) = codes.next() else { return Some(Self::NOTHING) };
        let last = codes.try_fold(first, |last, code| (code == last + 1).then_some(code))?;
        Some(Self::between(first as u32, last as u32))
    }
}

impl<L: Lane> Interval<L> {
    fn new(low: L, high: L) -> Self {
        Self { low, span: high.wrapping_sub(low) }
    }
}
