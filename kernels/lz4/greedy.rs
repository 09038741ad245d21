//! The fast compressor: the greedy search, with a table that suits the source's size.

use super::MAX_OFFSET;
use super::emit::{Emitter, Full, LAST_LITERALS, LAST_MATCH};
use crate::kernels::Output;
use crate::kernels::bytes::greedy::{self, AT_ONCE, Search};
use crate::kernels::bytes::window::Window;

const SLOTS: usize = 8192;

/// Four-byte matches save little and cost both sides a sequence, while a hash of six bytes would miss most
/// matches in a column of 64-bit timestamps.
const HASHED: u32 = 5;

/// Up to this many bytes, clearing the whole table would cost more than it gains.
const TINY: usize = 1024;

const _: () = assert!(AT_ONCE + LAST_LITERALS >= LAST_MATCH);

pub type Table = greedy::Table<SLOTS, HASHED>;

/// Appends `source` as one block. An `acceleration` above 1 skips ahead faster.
pub fn compress(source: &[u8], acceleration: u16, output: &mut Output<'_, u8>) -> Result<(), Full> {
    let window = Window::<false> { dictionary: &[], source };
    // SAFETY: the tables are empty, and positions wrap in the last case only.
    unsafe {
        if source.len() <= TINY {
            Search::<TINY, HASHED, false, false> { window, table: &mut greedy::Table::new(&[]) }
                .run::<Emitter>(0, acceleration, output)
        } else if source.len() <= MAX_OFFSET + 1 {
            Search::<SLOTS, HASHED, false, false> { window, table: &mut greedy::Table::new(&[]) }
                .run::<Emitter>(0, acceleration, output)
        } else {
            Search::<{ SLOTS / 2 }, HASHED, true, false> {
                window,
                table: &mut greedy::Table::new(&[]),
            }
            .run::<Emitter>(0, acceleration, output)
        }
    }
}

/// Like [`compress`], after a dictionary. `primed` must hold it for its matches to be found.
pub fn compress_after(
    dictionary: &[u8],
    primed: &Table,
    source: &[u8],
    acceleration: u16,
    output: &mut Output<'_, u8>,
) -> Result<(), Full> {
    let search = Search::<SLOTS, HASHED, true, true> {
        window: Window { dictionary, source },
        table: &mut primed.clone(),
    };
    // SAFETY: with a dictionary, every candidate is checked.
    unsafe { search.run::<Emitter>(0, acceleration, output) }
}

/// Appends `source[start..]` as one block, which may match the bytes before it.
///
/// # Safety
/// `start` is at least 65,535, or no entry of `table` is above it.
pub(super) unsafe fn compress_from(
    source: &[u8],
    start: usize,
    table: &mut Table,
    acceleration: u16,
    output: &mut Output<'_, u8>,
) -> Result<(), Full> {
    let search =
        Search::<SLOTS, HASHED, true, false> { window: Window { dictionary: &[], source }, table };
    // SAFETY: passed on to the caller, and positions may wrap.
    unsafe { search.run::<Emitter>(start, acceleration, output) }
}
