//! A table that the caller keeps. docs/formats.md gives its stored form.

use alloc::vec::Vec;

use super::sample::training_sample;
use super::symbol::Symbol;
use super::train::train;
use crate::Result;
use crate::common::checks::{check_argument, check_format};
use crate::common::cursor::Cursor;
use crate::common::try_alloc;
use crate::kernels::fsst::{ESCAPE, MAX_SYMBOL};

const MAGIC: &[u8; 3] = b"LPS";
const VERSION: u8 = 1;

/// The symbols that codes stand for.
///
/// ```
/// use lanepack::fsst::{Decoder, Table};
///
/// let table = Table::from_symbols(["http", "://", "s"])?;
/// assert_eq!(Decoder::new(&table).decode(&[0, 2, 1, 255, b'x'])?, b"https://x");
/// assert_eq!(Table::from_bytes(&table.to_bytes())?, table);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// At most 255, in the order of their codes.
    pub(super) symbols: Vec<Symbol>,
}

impl Table {
    /// Learns a table from up to about 32 KiB, taken from all over `strings`. It can encode any other
    /// string too.
    #[must_use]
    pub fn train<S: AsRef<[u8]>>(strings: &[S]) -> Self {
        let total_bytes =
            strings.iter().fold(0, |total, string| string.as_ref().len().saturating_add(total));
        let trained = training_sample(strings, total_bytes).and_then(|sample| train(&sample));
        Self { symbols: try_alloc::or_panic(trained).symbols.into_vec() }
    }

    /// A table of these symbols, in the order of their codes.
    ///
    /// Decoding uses vectors if shorter symbols come first, or if only the single bytes come last, as
    /// in DuckDB's tables and those of fsst-rs. Any other order decodes at about half the speed.
    ///
    /// # Errors
    /// There are more than 255 symbols, or one does not have from 1 to 8 bytes.
    pub fn from_symbols<S: AsRef<[u8]>>(symbols: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut table = Self { symbols: Vec::new() };
        for symbol in symbols {
            let bytes = symbol.as_ref();
            check_argument(
                table.symbols.len() < ESCAPE.into(),
                "an FSST table has at most 255 symbols",
            )?;
            check_argument(
                (1..=MAX_SYMBOL).contains(&bytes.len()),
                "an FSST symbol has from 1 to 8 bytes",
            )?;
            table.symbols.push(Symbol::new(bytes, bytes.len()));
        }
        Ok(table)
    }

    /// The symbols, in the order of their codes.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = &[u8]> + Clone {
        self.symbols.iter().map(|symbol| &bytemuck::bytes_of(&symbol.bytes)[..symbol.len.into()])
    }

    /// The table's stored form, of at most 2,300 bytes. Every later release can read it.
    #[must_use]
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend([VERSION, self.symbols.len() as u8]);
        bytes.extend(self.symbols.iter().map(|symbol| symbol.len));
        bytes.extend(self.symbols().flatten());
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    /// The bytes are not exactly one table.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut cursor = Cursor::new(bytes);
        cursor.magic(MAGIC, "an FSST table")?;
        cursor.version(VERSION)?;
        let count = cursor.read::<u8>()?.into();
        let mut symbols = Vec::with_capacity(count);
        for &len in cursor.take(count)? {
            let len = usize::from(len);
            check_format(
                (1..=MAX_SYMBOL).contains(&len),
                "an FSST symbol does not have from 1 to 8 bytes",
            )?;
            symbols.push(Symbol::new(cursor.take(len)?, len));
        }
        cursor.end().map(|()| Self { symbols })
    }
}
