//! The stream of snappy-java's `SnappyOutputStream`, which Kafka and Spark use.
//!
//! It is a header, and then blocks behind their sizes. Streams that are joined end to end decode as one. As in
//! snappy-java, input without the header is read as one bare block, since Kafka's producers send both forms.
//! There is no checksum and no end mark, so input that is cut between two blocks decodes as a shorter whole.
//!
//! ```
//! use lanepack::snappy::{self, java};
//!
//! for message in [java::compress(b"abc")?, snappy::compress(b"abc")?] {
//!     assert_eq!(java::decompress(&message, 1 << 20)?, b"abc");
//! }
//! # Ok::<(), lanepack::Error>(())
//! ```

use super::block;
use super::envelope::{Envelope, Front, Piece, State};
use super::wrapping::{JAVA_MAGIC, Wrapping};
use crate::common::checks::check_format;
use crate::common::hadoop::write_sized;
use crate::{Error, Result};

/// The magic, and two versions that no reader looks at.
const HEADER: &[u8] = b"\x82SNAPPY\0\0\0\0\x01\0\0\0\x01";

const ENVELOPE: Envelope = Envelope {
    wrapping: Wrapping::Java,
    read,
    header: HEADER,
    if_empty: &[],
    // snappy-java's default.
    block_len: 32 << 10,
    overhead: size_of::<u32>(),
    write: |data, output| write_sized(output, |output| block::write(data, output)),
};

super::envelope_api::envelope_api!("java");

fn read(state: &mut State, front: &mut Front<'_>) -> Result<Option<Piece>> {
    if front.is_at_end()? {
        return if state.has_begun { Ok(None) } else { Err(Error::Truncated) };
    }
    if front.take_if(JAVA_MAGIC)? {
        front.take(HEADER.len() - JAVA_MAGIC.len())?;
        return front.nothing();
    }
    if !state.has_begun {
        return front.take_bare_block().map(Some);
    }
    let size = front.take_big_endian()?;
    check_format(i32::try_from(size).is_ok(), "a block's size is negative")?;
    front.take_block(size).map(Some)
}
