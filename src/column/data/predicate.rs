//! The conditions that filters take.

use core::ops::Bound;

/// What a row's value must be to pass a filter. A null passes only [`IsNull`](Self::IsNull).
///
/// Floats compare as `<`, `==` and `!=` do: NaN passes only [`NotEqual`](Self::NotEqual), and −0.0 equals 0.0. Strings compare byte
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
    /// Not equal to this.
    NotEqual(T),
    /// A string that begins with this. A filter on numbers refuses it.
    StartsWith(T),
    /// Null. The type must still be the column's, as in `Predicate::<i32>::IsNull`.
    IsNull,
}

/// A filter for the rows that are equal to one of these values, as [`Predicate::Equal`] has it. They
/// may come in any order, and repeat.
///
/// ```
/// use lanepack::column::{self, Column, OneOf};
///
/// let bytes = column::encode(&[5, -3, 12, 7]);
/// assert_eq!(Column::open(&bytes)?.filter(OneOf(&[7, -3, 100]))?, [0b1010]);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OneOf<'a, T>(pub &'a [T]);

/// A [`Predicate`] or a [`OneOf`]. The trait is sealed.
///
/// ```
/// use lanepack::column::{Column, Filter};
///
/// fn count(column: &Column<'_>, filter: impl Filter<i64>) -> lanepack::Result<u32> {
///     Ok(column.filter_range(0..column.len(), filter)?.iter().map(|byte| byte.count_ones()).sum())
/// }
/// ```
pub trait Filter<T>: AsCondition<T> {}

impl<T> Filter<T> for Predicate<T> {}
impl<T> Filter<T> for OneOf<'_, T> {}

/// A [`Filter`] on any kind of string, such as `&str` or `Vec<u8>`. The trait is sealed.
pub trait StringFilter: Filter<Self::String> {
    /// That kind.
    type String: AsRef<[u8]>;
}

impl<S: AsRef<[u8]>> StringFilter for Predicate<S> {
    type String = S;
}

impl<S: AsRef<[u8]>> StringFilter for OneOf<'_, S> {
    type String = S;
}

/// Unnameable outside the crate, which seals [`Filter`].
pub trait AsCondition<T> {
    #[doc(hidden)]
    fn as_condition(&self) -> Condition<'_, T>;
}

/// Every filter, in as few forms as will do.
pub enum Condition<'a, T> {
    Equal(&'a T),
    NotEqual(&'a T),
    Within(Bound<&'a T>, Bound<&'a T>),
    StartsWith(&'a T),
    OneOf(&'a [T]),
    IsNull,
}

impl<T> AsCondition<T> for Predicate<T> {
    fn as_condition(&self) -> Condition<'_, T> {
        use Bound::{Excluded, Included, Unbounded};
        match self {
            Self::Equal(value) => Condition::Equal(value),
            Self::Less(value) => Condition::Within(Unbounded, Excluded(value)),
            Self::LessOrEqual(value) => Condition::Within(Unbounded, Included(value)),
            Self::Greater(value) => Condition::Within(Excluded(value), Unbounded),
            Self::GreaterOrEqual(value) => Condition::Within(Included(value), Unbounded),
            Self::Between(low, high) => Condition::Within(Included(low), Included(high)),
            Self::NotEqual(value) => Condition::NotEqual(value),
            Self::StartsWith(prefix) => Condition::StartsWith(prefix),
            Self::IsNull => Condition::IsNull,
        }
    }
}

impl<T> AsCondition<T> for OneOf<'_, T> {
    fn as_condition(&self) -> Condition<'_, T> {
        Condition::OneOf(self.0)
    }
}
