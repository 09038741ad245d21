//! Google's framing format, for `.sz` files and for streams. Each chunk holds up to 64 KiB and their CRC-32C.
//!
//! Padding and skippable chunks are passed over, and streams that are joined end to end decode as one. There is
//! no end mark, so input that is cut between two chunks decodes as a shorter whole. No bytes at all are an
//! empty stream, which is what the `snap` crate writes for one.
//!
//! ```
//! use lanepack::snappy::frame;
//!
//! let mut bytes = frame::compress(b"one, ")?;
//! frame::compress_append(b"two", &mut bytes)?;
//! assert_eq!(frame::decompress(&bytes, 1 << 20)?, b"one, two");
//! # Ok::<(), lanepack::Error>(())
//! ```

use super::block;
use super::envelope::{Envelope, Front, Piece, State, checksum};
use super::wrapping::{FRAME_MAGIC, Wrapping};
use crate::common::bounded;
use crate::common::checks::check_format;
use crate::kernels::{Lane, Output};
use crate::{Error, Result};

/// The kinds of chunk. Those between `STORED` and `FIRST_SKIPPABLE` are reserved.
const COMPRESSED: u8 = 0;
const STORED: u8 = 1;
const FIRST_SKIPPABLE: u8 = 0x80;
const IDENTIFIER: u8 = 0xff;

/// A chunk's kind, and the size of all that follows in three bytes.
const HEADER: usize = 4;
const CHECKSUM: usize = 4;

const MAX_DATA: usize = 64 << 10;

const ENVELOPE: Envelope = Envelope {
    wrapping: Wrapping::Frame,
    read,
    header: FRAME_MAGIC,
    if_empty: &[],
    block_len: MAX_DATA,
    overhead: HEADER + CHECKSUM,
    write,
};

super::envelope_api::envelope_api!("frame");

fn read(state: &mut State, front: &mut Front<'_>) -> Result<Option<Piece>> {
    const TOO_LONG: &str = "a chunk has more than 65,536 bytes of data";

    if front.is_at_end()? {
        return Ok(None);
    }
    if front.take_if(FRAME_MAGIC)? {
        return front.nothing();
    }
    if !state.has_begun {
        return Err(Error::WrongFormat { expected: "in Snappy's framing format" });
    }
    let header = u32::read(front.take(HEADER)?, 0);
    let (kind, size) = (header as u8, (header >> 8) as usize);
    match kind {
        COMPRESSED | STORED => {
            check_format(size >= CHECKSUM, "a chunk is too short for its checksum")?;
            check_format(kind == COMPRESSED || size - CHECKSUM <= MAX_DATA, TOO_LONG)?;
            let checksum = Some(u32::read(front.take(CHECKSUM)?, 0));
            let mut piece = match kind {
                COMPRESSED => front.take_block(size - CHECKSUM)?,
                _ => front.take_stored(size - CHECKSUM)?,
            };
            piece.checksum = checksum;
            check_format(piece.len <= MAX_DATA, TOO_LONG).map(|()| Some(piece))
        }
        IDENTIFIER => Err(Error::corrupt("a stream identifier is damaged")),
        FIRST_SKIPPABLE.. => front.take(size).and_then(|_| front.nothing()),
        _ => Err(Error::corrupt("a chunk is of a reserved kind that may not be skipped")),
    }
}

/// The data is stored as it is unless it shrinks.
fn write(data: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    let start = output.len();
    bounded::put(output, [[0; HEADER], checksum(data).to_le_bytes()].as_flattened())?;
    let mut kind = COMPRESSED;
    if output.within(output.room().min(data.len() - 1), |body| block::write(data, body)).is_err() {
        output.truncate(start + HEADER + CHECKSUM);
        bounded::put(output, data)?;
        kind = STORED;
    }
    let header = ((output.len() - start - HEADER) as u32) << 8 | u32::from(kind);
    output.filled()[start..][..HEADER].copy_from_slice(&header.to_le_bytes());
    Ok(())
}
