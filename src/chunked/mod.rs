//! Seekable compressed files, in the format of ScyllaDB's and Cassandra's SSTables.
//!
//! The data file (`Data.db`) is a run of chunks, each compressed alone and followed by a checksum. The
//! [`Info`] (`CompressionInfo.db`) says where each starts, so reading a range decodes only the chunks
//! that it touches. With the `std` feature, `Reader` and `Writer` work on files.
//!
//! ```
//! use lanepack::chunked::{Decoder, Encoder, Info};
//!
//! let plain: Vec<u8> = (0..100_000u32).map(|index| (index / 100) as u8).collect();
//! let (data, info) = Encoder::new().compress(&plain)?;
//! let stored_info = info.to_bytes();
//!
//! let mut decoder = Decoder::new(Info::from_bytes(&stored_info)?)?;
//! let mut range = [0; 300];
//! assert_eq!(decoder.read_at(&data, 4000, &mut range)?, 300);
//! assert_eq!(range, plain[4000..4300]);
//! # Ok::<(), lanepack::Error>(())
//! ```

mod algorithm;
mod attached;
mod checksum;
mod decoder;
mod encoder;
mod info;
#[cfg(feature = "std")]
mod reader;
mod snappy;
#[cfg(feature = "std")]
mod writer;

pub use algorithm::Algorithm;
pub use decoder::Decoder;
pub use encoder::{DEFAULT_CHUNK_LEN, Database, Encoder};
pub use info::{Info, MAX_CHUNK_LEN};
#[cfg(feature = "std")]
pub use reader::Reader;
#[cfg(feature = "std")]
pub use writer::Writer;
