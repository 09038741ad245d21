//! The result of calls that may take only a part of their input.

/// What a call of [`compress_prefix_into`](super::compress_prefix_into) or
/// [`Decoder::decode`](super::frame::Decoder::decode) did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The bytes taken from the front of the input. Pass the rest again.
    pub consumed: usize,
    /// The bytes put at the front of the output.
    pub written: usize,
}
