//! FSST, the Fast Static Symbol Table (Boncz, Neumann and Leis, 2020), for short strings.
//!
//! A [`Table`] has up to 255 symbols of one to eight bytes. A string becomes one code for each of its
//! symbols, and a byte without a symbol becomes 255 and that byte. So each string decodes alone, and
//! the codes of many strings, end to end, decode to those strings end to end.
//!
//! One table and one release of this crate give equal strings equal codes, so those can be compared
//! without decoding. Another encoder may choose other codes for the same string.
//!
//! Codes mean the same in other implementations of 8-bit FSST, so [`Table::from_symbols`] can read
//! their data. The module `column` stores its strings with this code.
//!
//! ```
//! use lanepack::fsst::{Decoder, Encoder, Table};
//!
//! let urls: Vec<String> = (0..1000).map(|id| format!("https://example.com/orders/{id}")).collect();
//! let table = Table::train(&urls);
//! let mut codes = Vec::new();
//! let mut ends = Vec::new();
//! Encoder::new(&table).encode_all_append(&urls, &mut codes, &mut ends)?;
//! assert!(codes.len() < 8000);
//! let stored_table = table.to_bytes();
//!
//! let decoder = Decoder::new(&Table::from_bytes(&stored_table)?);
//! assert_eq!(decoder.decode(&codes[ends[41]..ends[42]])?, urls[42].as_bytes());
//! assert_eq!(decoder.decode(&codes)?, urls.concat().as_bytes());
//! # Ok::<(), lanepack::Error>(())
//! ```

pub(crate) mod batch;
pub(crate) mod decoder;
mod encoder;
pub(crate) mod matcher;
pub(crate) mod sample;
pub(crate) mod sorted_table;
mod symbol;
mod table;
pub(crate) mod train;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use table::Table;
