//! The entries of a dictionary that pass a filter, in the form that tests codes fastest.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::gather::expect_entries;
use super::runs::Runs;
use crate::common::checks::{check_width, expect_bits};
use crate::common::{bit_ranges, try_alloc};
use crate::kernels::small_set::{SmallSet, select_any, select_marked};
use crate::kernels::{Lane, integers};
use crate::{Isa, Result};

/// Comparing a code with up to so many members is faster than looking it up in a table.
const FEW: usize = 6;

static BYTE_FOR_EACH_BIT: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        table[index / 8][index % 8] = ((index / 8) >> (index % 8) & 1) as u8;
        index += 1;
    }
    table
};

/// The codes of the dictionary entries that pass a filter. Make one for a column chunk, and give it to
/// [`Decoder::filter_into`](super::Decoder::filter_into) for each page.
///
/// ```
/// use lanepack::parquet::hybrid::{self, CodeSet, Decoder};
///
/// // Of three entries, the first and the last pass.
/// let passing = CodeSet::new(&[0b101], 3)?;
/// let page = hybrid::encode(&[2u32, 1, 1, 0], 2)?;
/// let mut rows = [0];
/// assert_eq!(Decoder::new(&page, 2)?.filter_into(&passing, 0..4, &mut rows), Ok(2));
/// assert_eq!(rows, [0b1001]);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone)]
pub struct CodeSet {
    /// The entries of the dictionary.
    len: usize,
    members: Members,
}

#[derive(Clone)]
enum Members {
    /// All codes from the first to the last, as one value or a range of a sorted dictionary gives.
    Between(u32, u32),
    /// Of a short dictionary.
    Small(SmallSet),
    Few([u32; FEW], usize),
    /// A byte for each entry, which is 1 for a member.
    Marked(Vec<[u8; 8]>),
}

impl CodeSet {
    /// The codes whose bit in `bits` is set, lowest first, for a dictionary of `len` entries.
    ///
    /// # Errors
    /// `bits` has fewer than `len` bits, or memory runs out.
    pub fn new(bits: &[u8], len: usize) -> Result<Self> {
        expect_bits(len, bits)?;
        // No code reaches a later entry.
        let reachable = len.min((u32::MAX as usize).saturating_add(1));
        let count = bit_ranges::count_ones_in(Isa::detect(), bits, 0..reachable);
        let codes = set_bits(bits, reachable);
        let members = match codes.clone().next() {
            Some(first)
                if bit_ranges::count_ones_in(Isa::detect(), bits, first..first + count)
                    == count =>
            {
                Members::Between(first as u32, (first + count - 1) as u32)
            }
            _ if len <= SmallSet::MAX_BOUND => {
                let mut set = SmallSet::below(len);
                codes.for_each(|code| set.insert(code));
                Members::Small(set)
            }
            _ if count <= FEW => {
                let mut few = [0; FEW];
                few.iter_mut().zip(codes).for_each(|(slot, code)| *slot = code as u32);
                Members::Few(few, count)
            }
            _ => {
                let bytes = &bits[..reachable.div_ceil(8)];
                Members::Marked(try_alloc::collect(bytes.len(), |marks| {
                    marks.extend_map(bytes, |byte| BYTE_FOR_EACH_BIT[usize::from(byte)]);
                    Ok(())
                })?)
            }
        };
        Ok(Self { len, members })
    }

    /// Sets each of the bits `rows` to whether its code is a member, and returns how many are.
    pub(super) fn filter(
        &self,
        runs: &mut Runs<'_>,
        rows: Range<usize>,
        bitmap: &mut [u8],
    ) -> Result<usize> {
        let (isa, width) = (runs.isa, runs.width);
        check_width::<u32>(width)?;
        // The narrowest lane that holds the codes has the most of them in a vector.
        match width {
            ..=8 if self.len <= 1 << 8 => {
                runs.test::<u8>(&|codes, bits| self.test(isa, width, codes, bits), rows, bitmap)
            }
            ..=16 if self.len <= 1 << 16 => {
                runs.test::<u16>(&|codes, bits| self.test(isa, width, codes, bits), rows, bitmap)
            }
            _ => runs.test::<u32>(&|codes, bits| self.test(isa, width, codes, bits), rows, bitmap),
        }
    }

    /// `L` holds the code of every entry.
    fn test<L: Lane>(&self, isa: Isa, width: u32, codes: &[L], bits: &mut [u8]) -> Result<()> {
        let has_every_code = self.len as u64 >> width > 0;
        let all_exist =
            || has_every_code || integers::min_max(isa, codes, L::ZERO).1.widen() < self.len as u64;
        let lane = |code: u32| L::truncate(code.into());
        let all_exist = match &self.members {
            &Members::Between(first, last) => {
                integers::select(isa, codes, lane(first), lane(last - first), bits);
                all_exist()
            }
            Members::Small(set) => {
                bits.fill(u8::MAX);
                set.retain(isa, codes, bits);
                all_exist()
            }
            Members::Few(few, count) => {
                select_any(isa, codes, &few.map(lane)[..*count], bits);
                all_exist()
            }
            Members::Marked(marks) => {
                let marks = marks.as_flattened();
                select_marked(isa, codes, &marks[..marks.len().min(self.len)], bits)
            }
        };
        if all_exist { Ok(()) } else { expect_entries(codes, self.len) }
    }
}

/// The positions of the set bits among the first `len`.
fn set_bits(bits: &[u8], len: usize) -> impl Iterator<Item = usize> + Clone {
    bit_ranges::words(bits, 0..len).enumerate().flat_map(|(index, mut word)| {
        (0..word.count_ones()).map(move |_| {
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            64 * index + bit
        })
    })
}

impl fmt::Debug for CodeSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CodeSet for a dictionary of {} entries", self.len)
    }
}
