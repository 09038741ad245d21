//! Decodes frames, and chains within them.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::block::{self, CHECKSUM, HEADER, Header};
use super::fpc::Fpc;
use super::limits::{
    DEFAULT_BYTE_LIMIT, DEFAULT_FRAME_LIMIT, MAX_LEN, OVER_BUDGET, budget_for, max_len_after,
};
use super::{alp, delta, double_delta, gcd, gorilla, t64};
use crate::common::checks::{check_format, expect_len, expect_room, within_limit};
use crate::common::cursor::Cursor;
use crate::common::{bounded, try_alloc};
use crate::external::{self, Decompress};
use crate::kernels::Output;
use crate::lz4::Decompressor;
use crate::{Error, Isa, Result};

/// The decoding functions, on a chosen ISA or with other limits. It keeps its scratch from call to call.
///
/// ```
/// use lanepack::clickhouse::{self, Decoder};
///
/// let frames = clickhouse::compress(&[0; 5000])?;
/// assert!(Decoder::new().with_frame_limit(4096).decompress(&frames).is_err());
/// # Ok::<(), lanepack::Error>(())
/// ```
pub struct Decoder {
    limit: usize,
    frame_limit: usize,
    codecs: Codecs,
    /// The input and the output of a chain's stage.
    scratch: [Vec<u8>; 2],
}

struct Codecs {
    isa: Isa,
    zstd: Option<Box<dyn Decompress>>,
    fpc: Fpc,
}

impl Decoder {
    /// The settings that the free functions use.
    #[must_use]
    pub fn new() -> Self {
        Self {
            limit: DEFAULT_BYTE_LIMIT,
            frame_limit: DEFAULT_FRAME_LIMIT,
            codecs: Codecs { isa: Isa::detect(), zstd: None, fpc: Fpc::default() },
            scratch: Default::default(),
        }
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(mut self, isa: Isa) -> Self {
        self.codecs.isa = isa;
        self
    }

    /// Refuses to allocate a result of more than `bytes`, in place of [`DEFAULT_BYTE_LIMIT`].
    #[must_use]
    pub fn with_byte_limit(self, bytes: usize) -> Self {
        Self { limit: bytes, ..self }
    }

    /// Refuses a frame that decodes to more than `bytes`, in place of [`DEFAULT_FRAME_LIMIT`].
    #[must_use]
    pub fn with_frame_limit(self, bytes: usize) -> Self {
        Self { frame_limit: bytes, ..self }
    }

    /// [`decompress`](super::decompress) with these settings.
    ///
    /// # Errors
    /// As for [`decompress`](super::decompress).
    pub fn decompress(&mut self, frames: &[u8]) -> Result<Vec<u8>> {
        let len = self.decompressed_len(frames)?;
        // Headers alone are trusted with little memory.
        if len / 256 > frames.len() {
            self.each_frame(frames, |_, _, _| Ok(()))?;
        }
        try_alloc::collect(len, |output| self.append(frames, output))
    }

    /// [`decompress_into`](super::decompress_into) with these settings.
    ///
    /// # Errors
    /// As for [`decompress_into`](super::decompress_into).
    pub fn decompress_into(&mut self, frames: &[u8], dst: &mut [u8]) -> Result<usize> {
        expect_room(self.claimed_len(frames, self.limit.max(dst.len()))?, dst.len())?;
        bounded::overwrite(dst, |output| self.append(frames, output))
    }

    /// [`decompressed_len`](super::decompressed_len) with these settings.
    ///
    /// # Errors
    /// As for [`decompressed_len`](super::decompressed_len).
    pub fn decompressed_len(&self, frames: &[u8]) -> Result<usize> {
        self.claimed_len(frames, self.limit)
    }

    /// The size of the frame at the front of `bytes`, of which it needs the first 25. Callers with
    /// their own I/O can so tell when a frame has arrived whole.
    ///
    /// # Errors
    /// There are fewer bytes, or the header is impossible or above the limit.
    pub fn frame_len(&self, bytes: &[u8]) -> Result<usize> {
        self.header(bytes).map(|header| CHECKSUM + header.size)
    }

    pub(super) fn header(&self, frame: &[u8]) -> Result<Header> {
        let mut cursor = Cursor::new(frame);
        cursor.take(CHECKSUM)?;
        let header = Header::read(&mut cursor, self.frame_limit)?;
        check_format(header.decoded_len > 0, "a frame is empty")?;
        check_format(
            header.size <= budget_for(header.decoded_len).min(MAX_LEN),
            "a frame is larger than any codec makes it",
        )
        .map(|()| header)
    }

    fn claimed_len(&self, frames: &[u8], limit: usize) -> Result<usize> {
        let mut cursor = Cursor::new(frames);
        let mut total = 0;
        while !cursor.rest().is_empty() {
            let header = self.header(cursor.rest())?;
            cursor.take(CHECKSUM + header.size)?;
            total += header.decoded_len as u64;
        }
        within_limit(total, limit)
    }

    /// Appends whole frames, for which there is room.
    pub(super) fn append(&mut self, frames: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        self.each_frame(frames, |decoder, header, body| {
            let read = output.within(header.decoded_len, |output| match header.method {
                block::MULTIPLE => decoder.read_chain(body, output),
                method => decoder.codecs.read(method, body, output),
            });
            // The frame itself is whole, so no further input could mend it.
            read.map_err(|error| {
                if error == Error::Truncated {
                    Error::corrupt("a codec's body is cut short")
                } else {
                    error
                }
            })
        })
    }

    /// Calls `visit` with the header and body of each frame, once its checksum has matched.
    fn each_frame(
        &mut self,
        frames: &[u8],
        mut visit: impl FnMut(&mut Self, Header, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut cursor = Cursor::new(frames);
        while !cursor.rest().is_empty() {
            let header = self.header(cursor.rest())?;
            let &checksum = cursor.array()?;
            let block = cursor.take(header.size)?;
            if checksum != block::checksum(block) {
                return Err(Error::ChecksumMismatch);
            }
            visit(self, header, &block[HEADER..])?;
        }
        Ok(())
    }

    /// Undoes the stages from the last to the first, which fills `output`.
    fn read_chain(&mut self, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        let mut cursor = Cursor::new(body);
        let count: u8 = cursor.read()?;
        let methods = cursor.take(count.into())?;
        check_format(count > 0, "a chain has no codecs")?;
        check_format(!methods.contains(&block::MULTIPLE), "a chain is nested in a chain")?;
        let mut budget = budget_for(output.room());
        for (index, &method) in methods.iter().enumerate().rev() {
            let [source, target] = &mut self.scratch;
            let (header, body) = Header::split(
                if index + 1 == methods.len() { cursor.rest() } else { source },
                usize::MAX,
            )?;
            check_format(
                header.method == method,
                "a chain's block is not of the codec that it lists",
            )?;
            if index == 0 {
                expect_len(output.room(), header.decoded_len)?;
                return self.codecs.read(method, body, output);
            }
            let len = header.decoded_len;
            budget = budget.checked_sub(len).ok_or(Error::corrupt(OVER_BUDGET))?;
            check_format(
                len <= max_len_after(index, output.room()),
                "a chain's block is larger than any codec makes it",
            )?;
            target.clear();
            try_alloc::append(target, len, |target| self.codecs.read(method, body, target))?;
            self.scratch.swap(0, 1);
        }
        Ok(())
    }
}

impl Codecs {
    /// Fills all of the output's room.
    fn read(&mut self, method: u8, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        match method {
            block::NONE => expect_len(output.room(), body.len()).map(|()| output.extend(body)),
            block::LZ4 => Decompressor::new().with_isa(self.isa).write_exact(body, output),
            block::ZSTD => {
                let zstd = match &mut self.zstd {
                    Some(zstd) => zstd,
                    absent => absent.insert(external::zstd::decompressor(&[])?),
                };
                output.repeat(0, output.room());
                zstd.fill(body, output.filled())
            }
            block::DELTA => (delta::TRANSFORM.read)(self.isa, body, output),
            block::DOUBLE_DELTA => (double_delta::TRANSFORM.read)(self.isa, body, output),
            block::GORILLA => (gorilla::TRANSFORM.read)(self.isa, body, output),
            block::T64 => (t64::TRANSFORM.read)(self.isa, body, output),
            block::GCD => gcd::read(self.isa, body, output),
            block::FPC => self.fpc.read(body, output),
            block::ALP => alp::read(self.isa, body, output),
            _ => Err(block::unknown(method)),
        }
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("isa", &self.codecs.isa)
            .field("limit", &self.limit)
            .field("frame_limit", &self.frame_limit)
            .finish_non_exhaustive()
    }
}
