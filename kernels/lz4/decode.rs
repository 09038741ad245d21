//! The block decoder: the hot loop wherever it can run, and one careful sequence wherever it cannot.

use super::cursor::Cursor;
use super::shape::Shape;
use super::{Fault, fast_loop, sequence, short};
use crate::kernels::bytes::copy::{bounded_copy, bounded_match};
use crate::kernels::bytes::pattern::Patterns;
use crate::kernels::isa::scalar::Scalar;
use crate::kernels::{Isa, Output};

/// What to do when the output has no more room.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WhenFull {
    Fail,
    Stop,
}

/// Appends the decoded block. Matches may reach into what `output` holds already, and before that
/// into `dictionary`. Room past the result may be overwritten; after a fault the length is unchanged.
#[inline]
pub fn decode(
    isa: Isa,
    block: &[u8],
    dictionary: &[u8],
    output: &mut Output<'_, u8>,
    when_full: WhenFull,
) -> Result<(), Fault> {
    if block.len() <= short::MAX_BLOCK && dictionary.is_empty() && short::decode(block, output) {
        return Ok(());
    }
    decode_sequences(isa, block, dictionary, output, when_full)
}

fn decode_sequences(
    isa: Isa,
    block: &[u8],
    dictionary: &[u8],
    output: &mut Output<'_, u8>,
    when_full: WhenFull,
) -> Result<(), Fault> {
    // SAFETY: `isa` is supported.
    unsafe {
        with_vector!(
            isa,
            |V| decode_with::<V>(block, dictionary, output, when_full),
            decode_with::<Scalar>(block, dictionary, output, when_full)
        )
    }
}

/// [`decode`] for one ISA.
///
/// # Safety
/// The CPU supports `R`.
#[inline(always)]
unsafe fn decode_with<R: Patterns>(
    block: &[u8],
    dictionary: &[u8],
    output: &mut Output<'_, u8>,
    when_full: WhenFull,
) -> Result<(), Fault> {
    let len = output.len();
    let room = output.room();
    let start = output.start();
    let input = block.as_ptr_range();
    // SAFETY: the cursor describes `block` and `output`, and both steps keep its invariant, by which
    // the first `at.written` bytes are initialised.
    unsafe {
        let mut at = Cursor {
            dictionary,
            input_start: input.start,
            input: input.start,
            input_end: input.end,
            start,
            written: len,
            capacity: len + room,
        };
        let mut shape = Shape::new(input.start.addr());
        loop {
            match careful_sequence::<R>(&mut at) {
                Ok(Ended::Sequence) => fast_loop::run::<R>(&mut at, &mut shape),
                Ok(Ended::Block) => break,
                Err(_) if when_full == WhenFull::Stop && at.written == at.capacity => break,
                Err(fault) => return Err(fault),
            }
        }
        output.set_len(at.written);
    }
    Ok(())
}

/// What has ended.
enum Ended {
    Sequence,
    Block,
}

/// Decodes one sequence with every check. A sequence that does not fit fills the output first.
///
/// # Safety
/// The CPU supports `R`, and the cursor's invariant holds.
#[inline(always)]
unsafe fn careful_sequence<R: Patterns>(at: &mut Cursor<'_>) -> Result<Ended, Fault> {
    let dictionary = at.dictionary;
    // SAFETY: the invariant gives the input and the room. Every length is cut to the room before it
    // is copied, and `offset_and_length` keeps the offset within the output and the dictionary.
    unsafe {
        let mut input = at.rest();
        let mut room = at.capacity - at.written;

        let (token, literals) = sequence::token(&mut input)?;
        let available = room.min(input.len());
        let copied = literals.min(available);
        bounded_copy(input.as_ptr(), at.start.add(at.written), copied, available);
        at.written += copied;
        room -= copied;
        input.split_off(..literals).ok_or(Fault::Truncated)?;
        if copied < literals {
            return Err(Fault::OutputFull);
        }
        if input.is_empty() {
            return Ok(Ended::Block);
        }

        let history = at.written;
        let (offset, len) =
            sequence::offset_and_length(&mut input, token, history + dictionary.len())?;
        let copied = len.min(room);
        let mut done = 0;
        if offset > history {
            let source = &dictionary[dictionary.len() - (offset - history)..];
            done = copied.min(source.len());
            bounded_copy(source.as_ptr(), at.start.add(at.written), done, room.min(source.len()));
        }
        if done < copied {
            bounded_match::<R>(
                at.start.add(history + done),
                offset,
                copied - done,
                history + done,
                room - done,
            );
        }
        at.written += copied;
        at.input = input.as_ptr();
        if copied < len { Err(Fault::OutputFull) } else { Ok(Ended::Sequence) }
    }
}
