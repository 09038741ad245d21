//! Expands short runs. A few bits, set for the last row of each run, choose which of the next values
//! each lane of a vector gets. Their count of ones then advances the values.

use super::mask_shuffles::{join_halves, sources};
use crate::kernels::isa::vector::{Vector, assert_one_part};
use crate::kernels::{Lane, Output};

/// The rows between two checks of the bounds.
const GROUP: usize = 32;

/// Half a part, since a table for all sixteen bytes would not fit the cache.
pub static EIGHT_UNITS: [[u8; 8]; 256] = sources();
static BYTES_16: [[u8; 16]; 256] = sources();
static BYTES_32: [[u8; 16]; 16] = sources();
static BYTES_64: [[u8; 16]; 4] = sources();

/// One step of expanding. The provided methods are for a vector of 16 bytes.
pub trait Runs: Vector {
    /// The rows of a step. They divide [`GROUP`].
    #[inline(always)]
    fn rows<L: Lane>() -> usize {
        assert_one_part::<Self>();
        16 / L::BYTES
    }

    /// # Safety
    /// The CPU supports this vector. A step's values are readable at `values`, and writable at `to`.
    /// They may overlap, and have any alignment.
    #[inline(always)]
    unsafe fn step<L: Lane>(mask: usize, values: *const L, to: *mut L) {
        assert_one_part::<Self>();
        let sources: [u8; 16] = match L::BITS {
            8 => join_halves(&EIGHT_UNITS, mask),
            16 => BYTES_16[mask % 256],
            32 => BYTES_32[mask % 16],
            _ => BYTES_64[mask % 4],
        };
        // SAFETY: a step's values are one vector.
        unsafe { Self::load(values).shuffle(Self::load(sources.as_ptr())).store(to) }
    }
}

/// Appends a row for each of the first `marks`, which are negative where a run ends. It stops at a group
/// that could leave a buffer. Returns the rows that it has done, and the runs that ended in them.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn expand<V: Runs, L: Lane>(
    marks: &[i8],
    values: &[L],
    output: &mut Output<'_, L>,
) -> (usize, usize) {
    const { assert!(GROUP.is_multiple_of(V::BYTES)) };
    let rows = V::rows::<L>();
    let marks = &marks[..marks.len().min(output.room())];
    let before = output.len();
    let mut done = 0;
    let mut run = 0;
    // SAFETY: a group is whole vectors of marks, and the output has room for a row for each. It starts
    // only where `GROUP` values are left. Its steps so far have ended no more runs than they have
    // written rows, so each reads within those values.
    unsafe {
        let to = output.start().add(before);
        for group in marks.as_chunks::<GROUP>().0 {
            if values.len() - run < GROUP {
                break;
            }
            let mut word = 0;
            for first in (0..GROUP).step_by(V::BYTES) {
                let marks = V::load(group.as_ptr().add(first));
                word |= V::splat(0u8).greater_bits::<u8>(marks) << first;
            }
            for first in (0..GROUP).step_by(rows) {
                let mask = (word >> first) as usize & ((1 << rows) - 1);
                V::step(mask, values.as_ptr().add(run), to.add(done + first));
                run += mask.count_ones() as usize;
            }
            done += GROUP;
        }
        output.set_len(before + done);
    }
    (done, run)
}
