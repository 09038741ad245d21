//! The conditions that filters take.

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
    pub(crate) fn map<'a, U>(&'a self, map: impl Fn(&'a T) -> U) -> Predicate<U> {
        match self {
            Self::Equal(value) => Predicate::Equal(map(value)),
            Self::Less(value) => Predicate::Less(map(value)),
            Self::LessOrEqual(value) => Predicate::LessOrEqual(map(value)),
            Self::Greater(value) => Predicate::Greater(map(value)),
            Self::GreaterOrEqual(value) => Predicate::GreaterOrEqual(map(value)),
            Self::Between(low, high) => Predicate::Between(map(low), map(high)),
        }
    }
}

impl Predicate<&[u8]> {
    #[inline]
    pub(crate) fn passes(self, string: &[u8]) -> bool {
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
