//! Tells the ways of wrapping Snappy's blocks apart, for the error about a wrong one.

use super::block::Block;
use crate::Error;
use crate::kernels::snappy::{self, Fault};

pub const FRAME_MAGIC: &[u8] = b"\xff\x06\0\0sNaPpY";
pub const JAVA_MAGIC: &[u8] = b"\x82SNAPPY\0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    Bare,
    Frame,
    Java,
    Hadoop,
}

/// Completes the sentence "the input is not", for one that looks like each wrapping in turn.
macro_rules! but {
    ($expected:literal) => {
        [
            concat!(
                $expected,
                ", but looks like a bare Snappy block, which `snappy::decompress` reads"
            ),
            concat!(
                $expected,
                ", but looks like Snappy's framing format, which `snappy::frame` reads"
            ),
            concat!($expected, ", but looks like snappy-java's stream, which `snappy::java` reads"),
            concat!(
                $expected,
                ", but looks like Hadoop's Snappy stream, which `snappy::hadoop` reads"
            ),
        ]
    };
}

impl Wrapping {
    /// The error for `input`, which has failed with `error` in this wrapping. If it looks like another one
    /// instead, the error names that.
    pub fn blame(self, input: &[u8], error: Error) -> Error {
        self.blame_front(input, true, error)
    }

    /// Like [`blame`](Self::blame), for an input of which more may follow `front`, unless that `is_whole`.
    #[cold]
    pub fn blame_front(self, front: &[u8], is_whole: bool, error: Error) -> Error {
        // snappy-java's reader takes a bare block too.
        let is_own = |other: &Self| *other == self || (self, *other) == (Self::Java, Self::Bare);
        let fits = |other: &Self| other.fits(front, is_whole);
        let all = [Self::Frame, Self::Java, Self::Hadoop, Self::Bare].into_iter();
        let found = all.clone().filter(|other| !is_own(other)).find(fits);
        let Some(found) = found.filter(|_| !all.filter(is_own).any(|own| fits(&own))) else {
            return error;
        };
        let sentences = match self {
            Self::Bare => but!("a bare Snappy block"),
            Self::Frame => but!("in Snappy's framing format"),
            Self::Java => but!("snappy-java's stream"),
            Self::Hadoop => but!("Hadoop's Snappy stream"),
        };
        Error::WrongFormat { expected: sentences[found as usize] }
    }

    /// Whether an input that starts with `front` looks like this.
    fn fits(self, front: &[u8], is_whole: bool) -> bool {
        match self {
            Self::Bare => block_len(front, is_whole).is_some(),
            Self::Frame => front.starts_with(FRAME_MAGIC),
            Self::Java => front.starts_with(JAVA_MAGIC),
            Self::Hadoop => {
                let Some((sizes, rest)) = front.split_first_chunk::<8>() else {
                    return front == [0; 4];
                };
                let [group, size] = bytemuck::cast::<_, [u32; 2]>(*sizes).map(u32::from_be);
                let len = match rest.get(..size as usize) {
                    Some(block) => block_len(block, true),
                    None => block_len(rest, is_whole),
                };
                len.is_some_and(|len| {
                    (1..=group as usize).contains(&len)
                        && size as usize <= super::max_compressed_len(len)
                })
            }
        }
    }
}

/// What `bytes` decode to, if they are a valid block. Unless they are whole, the start of one will do.
fn block_len(bytes: &[u8], is_whole: bool) -> Option<usize> {
    let block = Block::open(bytes).ok()?;
    let is_valid = match snappy::measure(block.elements) {
        (len, Ok(())) if is_whole => len == block.len as u64,
        (len, Ok(())) => len <= block.len as u64,
        (len, Err(Fault::Truncated)) => !is_whole && len < block.len as u64,
        (_, Err(_)) => false,
    };
    // No compressor writes more than its bound.
    (is_valid && bytes.len() <= super::max_compressed_len(block.len)).then_some(block.len)
}
