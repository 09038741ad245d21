//! Finds the members of a set among a block of numbers.
//!
//! A lookup for each value would take several times as long as comparing with one. So vectors first
//! sieve out nearly all values by three hashes of their low 16 bits, and only the rest are looked up.

use alloc::vec::Vec;

use crate::column::data::bitmap;
use crate::column::data::set::Set;
use crate::kernels::byte_set::ByteSet;
use crate::kernels::{Lane, Scratch, vectorized};
use crate::{Isa, Result};

/// With more members than this, too many values would pass the sieves.
pub const SIEVED_MEMBERS: usize = 256;

/// Odd numbers with well-mixed bits, one for each sieve.
const MULTIPLIERS: [u16; 3] = [0x9e37, 0x6a0b, 0xd1c5];

#[inline(always)]
fn sieve_byte(low_bits: u16, multiplier: u16) -> u8 {
    (low_bits.wrapping_mul(multiplier) >> 8) as u8
}

pub struct NumberSet<L> {
    set: Set<L>,
    sieves: [ByteSet; MULTIPLIERS.len()],
}

impl<L: Lane> NumberSet<L> {
    pub fn new(members: Vec<L>) -> Result<Self> {
        let set = Set::new(members)?;
        let mut sieves = [ByteSet::default(); _];
        for (sieve, multiplier) in sieves.iter_mut().zip(MULTIPLIERS) {
            for member in set.members() {
                sieve.insert(sieve_byte(member.widen() as u16, multiplier));
            }
        }
        Ok(Self { set, sieves })
    }

    /// In unsigned order.
    pub fn members(&self) -> &[L] {
        self.set.members()
    }

    /// The members from `min` to `span` above it. Those after a wrap past the greatest number are apart.
    pub fn members_within(&self, min: L, span: L) -> [&[L]; 2] {
        let members = self.members();
        let max = min.wrapping_add(span);
        let start = members.partition_point(|&member| member < min);
        let end = members.partition_point(|&member| member <= max);
        if max < min { [&members[start..], &members[..end]] } else { [&members[start..end], &[]] }
    }

    #[inline(always)]
    pub fn contains(&self, value: L) -> bool {
        self.set.contains(value)
    }

    /// Sets the bits of those of `values` that are members.
    pub fn select(&self, values: &[L], bits: &mut [u8]) {
        bitmap::set_each(bits, values, |value| self.contains(value));
    }

    /// Like [`select`](Self::select), for at most a block of values that are `min + factor * quotient`.
    pub fn select_quotients<N: Lane>(
        &self,
        isa: Isa,
        quotients: &[N],
        min: L,
        factor: u64,
        bits: &mut [u8],
    ) {
        bitmap::fill(bits, 0..quotients.len());
        if self.members().len() <= SIEVED_MEMBERS {
            sift(isa, &self.sieves, quotients, min.widen() as u16, factor as u16, bits);
        }
        bitmap::retain(bits, |row| {
            self.contains(
                min.wrapping_add(L::truncate(quotients[row].widen().wrapping_mul(factor))),
            )
        });
    }
}

/// Clears the bits of the values that some sieve rules out.
fn sift<N: Lane>(
    isa: Isa,
    sieves: &[ByteSet; MULTIPLIERS.len()],
    quotients: &[N],
    min: u16,
    factor: u16,
    bits: &mut [u8],
) {
    let mut narrowed = Scratch::<u16>::new();
    let quotients = match bytemuck::try_cast_slice(quotients) {
        Ok(quotients) if N::BITS == 16 => quotients,
        _ => &*narrowed.fill(|narrowed| {
            vectorized(
                isa,
                #[inline(always)]
                || narrowed.extend_map(quotients, |quotient| quotient.widen() as u16),
            )
        }),
    };
    sift_narrow(isa, sieves, quotients, min, factor, bits);
}

fn sift_narrow(
    isa: Isa,
    sieves: &[ByteSet; MULTIPLIERS.len()],
    quotients: &[u16],
    min: u16,
    factor: u16,
    bits: &mut [u8],
) {
    let mut scratch = Scratch::<u8>::new();
    for (sieve, multiplier) in sieves.iter().zip(MULTIPLIERS) {
        // The hash is linear, so one multiplication serves for it and for the factor.
        let slope = factor.wrapping_mul(multiplier);
        let offset = min.wrapping_mul(multiplier);
        let bytes = scratch.fill(|bytes| {
            vectorized(
                isa,
                #[inline(always)]
                || {
                    bytes.extend_map(quotients, move |quotient| {
                        sieve_byte(quotient.wrapping_mul(slope).wrapping_add(offset), 1)
                    })
                },
            )
        });
        sieve.retain(isa, bytes, bits);
    }
}
