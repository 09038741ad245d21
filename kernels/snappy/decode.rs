//! The decoder: the fastest loop that the ISA has and the buffers leave room for, until an element needs more
//! care than that gives.

use super::Fault;
use super::cursor::{Cursor, SHORT_MOVE};
use super::element::{self, Element};
use crate::kernels::bytes::pattern::Patterns;
use crate::kernels::isa::scalar::Scalar;
use crate::kernels::{Isa, Output};

/// Appends the `len` bytes that `body` must decode to, and touches no room past them. After a fault the
/// output's length is unchanged.
#[inline]
pub fn decode(isa: Isa, body: &[u8], len: usize, output: &mut Output<'_, u8>) -> Result<(), Fault> {
    // Many of Parquet's pages are short and do not compress. Setting up a loop would take longer than their copy.
    let mut rest = body;
    match element::read(&mut rest, 0) {
        Ok(Element::Literal(bytes)) if bytes.len() == len && rest.is_empty() => {
            output.extend(bytes);
            Ok(())
        }
        _ => decode_elements(isa, body, len, output),
    }
}

fn decode_elements(
    isa: Isa,
    body: &[u8],
    len: usize,
    output: &mut Output<'_, u8>,
) -> Result<(), Fault> {
    assert!(len <= output.room());
    let start = output.start().wrapping_add(output.len());
    let at = Cursor { body, read: 0, start, written: 0, len };
    // SAFETY: `isa` is supported, and the assertion gives the cursor its invariant. `finish` succeeds only once
    // all `len` bytes are finished.
    unsafe {
        with_vector!(isa, |V| finish::<V>(super::pairs::run::<V>(at)?), finish::<Scalar>(at))?;
        output.set_len(output.len() + len);
    }
    Ok(())
}

/// Decodes all that is left, one element at a time.
///
/// # Safety
/// The CPU supports `R`, and the cursor's invariant holds.
#[inline(always)]
unsafe fn finish<R: Patterns>(mut at: Cursor<'_>) -> Result<(), Fault> {
    while at.unread() > 0 {
        // SAFETY: the conditions leave the bytes for a move, and an element is no larger than those.
        unsafe {
            if at.unread() > SHORT_MOVE
                && at.room() >= SHORT_MOVE
                && let Some(size) = at.one_move::<SHORT_MOVE>(at.body.as_ptr().add(at.read))
            {
                at.read += size;
            } else {
                at.any_element::<R>()?;
            }
        }
    }
    if at.room() == 0 { Ok(()) } else { Err(Fault::WrongLength) }
}
