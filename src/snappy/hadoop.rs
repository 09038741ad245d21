//! The envelope of Hadoop's Snappy codec, as in `.snappy` files from Hadoop, Hive and Spark. Parquet's pages do
//! not use it: they are bare blocks.
//!
//! It is a series of groups. Each has its decoded size, and then blocks behind their compressed sizes until that
//! is reached. Sizes are big-endian `u32`s. There is no checksum and no end mark, so input that is cut between two
//! groups decodes as a shorter whole.
//!
//! An empty stream is one group of size 0. These calls read on past such a group, but Hadoop stops there. So for
//! Hadoop, do not join an empty stream in front of another.
//!
//! ```
//! use lanepack::snappy::hadoop;
//!
//! let bytes = hadoop::compress(b"abc")?;
//! assert_eq!(bytes, b"\0\0\0\x03\0\0\0\x05\x03\x08abc");
//! assert_eq!(hadoop::decompress(&bytes, 1 << 20)?, b"abc");
//! # Ok::<(), lanepack::Error>(())
//! ```

use super::block;
use super::envelope::{Envelope, Front, Piece, State};
use super::wrapping::Wrapping;
use crate::Result;
use crate::common::checks::check_format;
use crate::common::hadoop::{GROUP, GROUP_HEADER, LONG_GROUP, write_group};

const ENVELOPE: Envelope = Envelope {
    wrapping: Wrapping::Hadoop,
    read,
    header: &[],
    if_empty: &[0; 4],
    block_len: GROUP,
    overhead: GROUP_HEADER,
    write: |data, output| write_group(data, output, block::write),
};

super::envelope_api::envelope_api!("hadoop");

/// A group's size belongs to the piece of its first block.
fn read(state: &mut State, front: &mut Front<'_>) -> Result<Option<Piece>> {
    if state.left_in_group == 0 {
        if front.is_at_end()? {
            return Ok(None);
        }
        state.left_in_group = take_size(front)?;
        if state.left_in_group == 0 {
            return front.nothing();
        }
    }
    let size = take_size(front)?;
    check_format(front.claim_of_block(size)? <= state.left_in_group, LONG_GROUP)?;
    let piece = front.take_block(size)?;
    state.left_in_group -= piece.len;
    Ok(Some(piece))
}

fn take_size(front: &mut Front<'_>) -> Result<usize> {
    let size = front.take_big_endian()?;
    check_format(i32::try_from(size).is_ok(), "a size in a Hadoop stream is negative")
        .map(|()| size)
}
