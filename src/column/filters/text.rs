//! What a string must be to pass a filter.

use core::ops::{Bound, RangeBounds};

use crate::column::data::key::Text;
use crate::column::data::set::Set;

pub enum TextFilter<'a> {
    Equal(&'a [u8]),
    Within(Bound<&'a [u8]>, Bound<&'a [u8]>),
    StartsWith(&'a [u8]),
    OneOf(Set<Text<'a>>),
}

impl TextFilter<'_> {
    #[inline]
    pub fn passes(&self, string: &[u8]) -> bool {
        match self {
            Self::Equal(wanted) => string == *wanted,
            Self::Within(low, high) => RangeBounds::<&[u8]>::contains(&(*low, *high), &string),
            Self::StartsWith(prefix) => string.starts_with(prefix),
            Self::OneOf(set) => set.contains(Text(string)),
        }
    }
}
