//! The compressed blocks of ClickHouse's column files and native protocol.
//!
//! A stream is a run of frames. Each has a checksum, and says which codec or [`Chain`] of codecs made
//! it, so decoding needs no settings. [`delta`], [`double_delta`], [`gorilla`] and [`t64`] also work
//! on typed slices. With the `std` feature, `Reader` and `Writer` work on streams.
//!
//! Current servers use `ZSTD` for marks, and by default on the wire. Reading those needs the `zstd`
//! feature.
//!
//! ```
//! use lanepack::clickhouse::{self, ColumnType, Encoder};
//!
//! let column: Vec<u8> = (0..10_000u32).flat_map(|second| (1_700_000_000 + second).to_le_bytes()).collect();
//! let mut encoder = Encoder::for_column("CODEC(Delta, LZ4)".parse()?, ColumnType::DateTime)?;
//! let frames = encoder.compress(&column)?;
//! assert!(frames.len() < 300);
//! assert_eq!(clickhouse::decompress(&frames)?, column);
//! # Ok::<(), lanepack::Error>(())
//! ```

pub mod delta;
pub mod double_delta;
pub mod gorilla;
pub mod t64;

mod alp;
mod batch;
mod block;
mod chain;
mod column_type;
mod decoder;
mod element;
mod encoder;
mod fpc;
mod gcd;
mod lanes;
mod limits;
#[cfg(feature = "std")]
mod reader;
mod syntax;
mod transform;
mod typed_api;
mod variant;
#[cfg(feature = "std")]
mod writer;

use alloc::vec::Vec;

pub use chain::{Chain, Stage};
pub use column_type::ColumnType;
pub use decoder::Decoder;
pub use element::Element;
pub use encoder::Encoder;
pub use limits::{DEFAULT_BYTE_LIMIT, DEFAULT_FRAME_LEN, DEFAULT_FRAME_LIMIT};
#[cfg(feature = "std")]
pub use reader::Reader;
#[cfg(feature = "std")]
pub use writer::Writer;

use crate::Result;

/// Compresses `src` with LZ4, ClickHouse's default. Empty input gives no frame at all.
///
/// ```
/// use lanepack::clickhouse;
///
/// assert_eq!(clickhouse::decompress(&clickhouse::compress(b"abc")?)?, b"abc");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// Memory runs out.
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    Encoder::default().compress(src)
}

/// Decodes any number of frames, and checks their checksums. The [module](self) has an example.
///
/// # Errors
/// A frame is cut short, fails its checksum, is damaged, or has a codec that is unknown or whose
/// feature is off. It claims more than [`DEFAULT_FRAME_LIMIT`], or all more than [`DEFAULT_BYTE_LIMIT`].
pub fn decompress(frames: &[u8]) -> Result<Vec<u8>> {
    Decoder::new().decompress(frames)
}

/// Like [`decompress`], into the front of `dst`. Returns the length, and touches nothing past it. Chains
/// and `FPC` allocate scratch, which a [`Decoder`] keeps from call to call.
///
/// ```
/// use lanepack::clickhouse;
///
/// let frames = clickhouse::compress(b"abc")?;
/// let mut dst = vec![0; clickhouse::decompressed_len(&frames)?];
/// assert_eq!(clickhouse::decompress_into(&frames, &mut dst)?, 3);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decompress`], and if `dst` is too small.
pub fn decompress_into(frames: &[u8], dst: &mut [u8]) -> Result<usize> {
    Decoder::new().decompress_into(frames, dst)
}

/// The size that the frames' headers claim together.
///
/// # Errors
/// A frame is cut short, or a claim is above the limits of [`decompress`].
pub fn decompressed_len(frames: &[u8]) -> Result<usize> {
    Decoder::new().decompressed_len(frames)
}
