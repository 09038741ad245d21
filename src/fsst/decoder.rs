//! Decodes the caller's codes.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::table::Table;
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;
use crate::kernels::fsst::{ESCAPE, Fault, MAX_SYMBOL, Symbols};
use crate::{Error, Isa, Result};

/// Turns codes into bytes. It is fastest on the codes of many strings at once.
///
/// The codes have no checksum. A result has at most eight bytes for each code.
///
/// ```
/// use lanepack::fsst::{Decoder, Table};
///
/// let decoder = Decoder::new(&Table::from_symbols(["na", "ba"])?);
/// let mut bytes = [0; 6];
/// assert_eq!(decoder.decode_into(&[1, 0, 0], &mut bytes), Ok(6));
/// assert_eq!(&bytes, b"banana");
/// # Ok::<(), lanepack::Error>(())
/// ```
pub struct Decoder {
    isa: Isa,
    symbols: Box<Symbols>,
}

impl Decoder {
    /// Prepares to decode with `table`.
    #[must_use]
    pub fn new(table: &Table) -> Self {
        let mut symbols = Box::new(Symbols::NONE);
        for symbol in &table.symbols {
            symbols.push(symbol.bytes, symbol.len.into());
        }
        Self { isa: Isa::detect(), symbols }
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The bytes that `codes` stand for.
    ///
    /// # Errors
    /// A code has no symbol, or the last is the first half of an escape.
    pub fn decode(&self, codes: &[u8]) -> Result<Vec<u8>> {
        try_alloc::appended(|bytes| self.decode_append(codes, bytes))
    }

    /// Like [`decode`](Self::decode), into the front of `bytes`. It returns the count written, and may
    /// overwrite the rest.
    ///
    /// # Errors
    /// As for [`decode`](Self::decode), and `bytes` being too small.
    pub fn decode_into(&self, codes: &[u8], bytes: &mut [u8]) -> Result<usize> {
        bounded::overwrite(bytes, |bytes| self.write(codes, bytes))
    }

    /// Like [`decode`](Self::decode), onto the end of `bytes`. It returns the count added.
    ///
    /// # Errors
    /// As for [`decode`](Self::decode). `bytes` is then unchanged.
    pub fn decode_append(&self, mut codes: &[u8], bytes: &mut Vec<u8>) -> Result<usize> {
        /// Room is made for this many codes at a time, since few need all of their eight bytes.
        const PIECE: usize = 8 << 10;

        try_alloc::all_or_nothing(bytes, |bytes| {
            while !codes.is_empty() {
                // A piece must not end between an escape and its byte.
                let most = codes.len().min(PIECE);
                let escapes =
                    codes[..most].iter().rev().take_while(|&&code| code == ESCAPE).count();
                let (piece, rest) = codes.split_at(codes.len().min(most + escapes % 2));
                try_alloc::append(bytes, piece.len() * MAX_SYMBOL, |bytes| {
                    self.write(piece, bytes)
                })?;
                codes = rest;
            }
            Ok(())
        })
    }

    fn write(&self, codes: &[u8], bytes: &mut Output<'_, u8>) -> Result<()> {
        let capacity = bytes.capacity();
        self.symbols
            .expand(self.isa, codes, bytes)
            .map_err(|fault| error_for(fault, Error::OutputTooSmall { capacity }))
    }
}

pub(crate) fn error_for(fault: Fault, when_full: Error) -> Error {
    match fault {
        Fault::OutputFull => when_full,
        Fault::NoSymbol => Error::corrupt("an FSST code has no symbol"),
        Fault::EndsInEscape => Error::corrupt("an FSST string ends in an escape"),
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("isa", &self.isa).finish_non_exhaustive()
    }
}
