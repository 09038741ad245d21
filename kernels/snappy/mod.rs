//! The body of a Snappy block: a run of *elements*, each a literal or a copy of earlier output.

#[cfg(arm_assembly)]
mod aarch64;
mod cursor;
mod decode;
mod element;
mod encode;
#[cfg(simd)]
mod pairs;
#[cfg(simd)]
mod sizes;

pub use decode::decode;
pub use element::measure;
pub use encode::{Full, compress};

/// Why a body could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Truncated,
    ZeroOffset,
    OffsetBeforeStart,
    /// It decodes to more or to less than it should.
    WrongLength,
}
