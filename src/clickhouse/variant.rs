//! T64's one setting, which chains and all codecs' settings carry.

/// How the kept bits of a group are laid out.
///
/// ```
/// use lanepack::clickhouse::t64::{self, Codec, Variant};
///
/// let bytes = Codec::new().with_variant(Variant::Bit).encode(&[1u16, 511, 258])?;
/// assert_eq!(t64::decode::<u16>(&bytes)?, [1, 511, 258]);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// Whole bytes where there are any, and bit planes above them.
    #[default]
    Byte,
    /// Bit planes only.
    Bit,
}
