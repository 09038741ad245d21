//! Finds the members of a set among a block of numbers.
//!
//! A lookup for each value would take several times as long as comparing with one. So vectors first
//! sieve out nearly all values by three hashes of their low 16 bits, and only the rest are looked up.
//! Where the members are common values, the sieves pass too many. Common values tend to lie close
//! together, though, and a few windows of 255 numbers then answer exactly.

use alloc::vec::Vec;

use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::set::Set;
use crate::common::try_alloc;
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

/// With more windows than this, lookups are always faster.
const MAX_WINDOWS: usize = 32;

/// Testing a block against a window takes about as long as this many lookups.
const WINDOW_COST: usize = 32;

/// The byte of all numbers outside a window.
const OUTSIDE: u8 = u8::MAX;

/// The members that are less than [`OUTSIDE`] above `first`.
struct Window<L> {
    first: L,
    distances: ByteSet,
}

/// Windows that hold all of the ascending `members`, or none if that takes too many.
fn windows_for<L: Lane>(mut members: &[L]) -> Result<Vec<Window<L>>> {
    let mut windows = Vec::new();
    while let Some(&first) = members.first() {
        if windows.len() == MAX_WINDOWS {
            return Ok(Vec::new());
        }
        let distance = |member: &L| member.wrapping_sub(first).widen();
        let (inside, rest) =
            members.split_at(members.partition_point(|member| distance(member) < OUTSIDE.into()));
        let mut distances = ByteSet::default();
        inside.iter().for_each(|member| distances.insert(distance(member) as u8));
        try_alloc::push(&mut windows, Window { first, distances })?;
        members = rest;
    }
    Ok(windows)
}

pub struct NumberSet<L> {
    set: Set<L>,
    windows: Vec<Window<L>>,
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
        Ok(Self { windows: windows_for(set.members())?, set, sieves })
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
    /// No quotient is above `top`.
    pub fn select_quotients<N: Lane>(
        &self,
        isa: Isa,
        quotients: &[N],
        min: L,
        factor: u64,
        top: u64,
        bits: &mut [u8],
    ) {
        // In this range, a quotient's distance from a window cannot wrap around into it.
        let windows_serve =
            N::BITS == 16 && factor == 1 && top < 0xff00 && !self.windows.is_empty();
        let windows = || {
            self.windows.iter().filter(move |window| {
                window.first.wrapping_sub(min).widen() <= top
                    || min.wrapping_sub(window.first).widen() < OUTSIDE.into()
            })
        };
        let window_count = if windows_serve { windows().count() } else { usize::MAX };
        if window_count > MULTIPLIERS.len() {
            bitmap::fill(bits, 0..quotients.len());
            if self.members().len() <= SIEVED_MEMBERS {
                sift(isa, &self.sieves, quotients, min.widen() as u16, factor as u16, bits);
            }
            if !windows_serve || bitmap::count_ones(isa, bits) <= WINDOW_COST * window_count {
                return bitmap::retain(bits, |row| {
                    self.contains(
                        min.wrapping_add(L::truncate(quotients[row].widen().wrapping_mul(factor))),
                    )
                });
            }
            bits.fill(0);
        }
        for window in windows() {
            let offset = min.wrapping_sub(window.first).widen() as u16;
            select_window(isa, &window.distances, bytemuck::cast_slice(quotients), offset, bits);
        }
    }
}

/// Sets the bits of the `quotients` that, plus `offset`, are among `distances`.
fn select_window(isa: Isa, distances: &ByteSet, quotients: &[u16], offset: u16, bits: &mut [u8]) {
    let mut scratch = Scratch::<u8>::new();
    let bytes = scratch.fill(|bytes| {
        vectorized(
            isa,
            #[inline(always)]
            || {
                bytes.extend_map(quotients, move |quotient| {
                    quotient.wrapping_add(offset).min(OUTSIDE.into()) as u8
                })
            },
        )
    });
    let mut inside = [0; BLOCK_BYTES];
    bitmap::fill(&mut inside, 0..bytes.len());
    distances.retain(isa, bytes, &mut inside);
    bits.iter_mut().zip(inside).for_each(|(byte, inside)| *byte |= inside);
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
