//! Frames onto a stream.

use alloc::vec::Vec;

use super::Encoder;
use crate::Result;
use crate::io::block_writer::{BlockEncoder, BlockWriter, block_writer_methods};

/// Compresses what is written to it into frames, by default with `LZ4`.
/// [`flush`](std::io::Write::flush) ends the current frame, as
/// ClickHouse does at a mark or after a packet. [`Reader`](super::Reader) has an example.
///
/// **Call [`finish`](Self::finish) or `flush` at the end.** Dropping it writes nothing more, and as
/// the format has no end mark, a reader cannot tell that the last bytes are missing.
#[derive(Debug)]
pub struct Writer<W>(BlockWriter<W, Encoder>);

block_writer_methods!(Writer, Encoder, "as for [`Encoder::compress`]");

impl BlockEncoder for Encoder {
    const FLUSHES_SHORT_BLOCKS: bool = true;

    fn block_len(&self) -> usize {
        self.frame_len
    }

    fn block(&mut self, block: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.compress_append(block, output).map(drop)
    }
}
