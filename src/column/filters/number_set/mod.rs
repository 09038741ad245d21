//! Finds the members of a set among a block of numbers.
//!
//! A hash lookup for each value takes ten times as long as comparing with one. So a block takes the
//! first of these ways that serves:
//!
//! 1. If it is packed as bytes, vectors look those up in a [`SmallSet`] that is made for it.
//! 2. If only a few members lie within its bounds, vectors compare it with each.
//! 3. If its members lie close together, as codes and common values tend to, vectors look it up in a
//!    few [`Strip`]s.
//! 4. A [`Sieve`] rules out most values, and the rest are looked up. If too many are left, more strips
//!    may still be faster.
//! 5. Each value is looked up.

mod sieve;
mod strip;

use alloc::vec::Vec;

pub use self::sieve::SIEVED_MEMBERS;
use self::sieve::Sieve;
use self::strip::{Strip, strips_for, strips_serve};
use crate::column::data::bitmap;
use crate::column::data::frame::Frame;
use crate::column::data::set::Set;
use crate::common::try_alloc::OrError;
use crate::common::work::mapped;
use crate::kernels::small_set::{self, SmallSet};
use crate::kernels::{Lane, Scratch};
use crate::{Isa, Result};

/// Comparing with each member is fastest while they have no more bytes than these, at the size of the
/// block's lanes.
const COMPARED_BYTES: usize = 32;

/// Testing a block against a strip takes about as long as this many lookups.
const STRIP_COST: usize = 96;

/// The same for the sieve, and the lookups of what it lets through by chance.
const SIEVE_COST: usize = 300;

/// Members in ascending order. Those after a wrap past the greatest number are apart.
pub type Members<'a, L> = [&'a [L]; 2];

pub struct NumberSet<L> {
    set: Set<L>,
    strips: Option<Vec<Strip<L>>>,
    sieve: Option<Sieve>,
}

impl<L: Lane> NumberSet<L> {
    pub fn new(mut members: Vec<L>) -> Result<Self> {
        // All lanes share the code that sorts the widest.
        let mut wide = mapped(&members, L::widen).or_error()?;
        wide.sort_unstable();
        for (member, &wide) in members.iter_mut().zip(&wide) {
            *member = L::truncate(wide);
        }
        let set = Set::new(members)?;
        Ok(Self { strips: strips_for(set.members())?, sieve: Sieve::new(set.members())?, set })
    }

    /// In unsigned order.
    pub fn members(&self) -> &[L] {
        self.set.members()
    }

    /// The members from `min` to `span` above it.
    pub fn members_within(&self, min: L, span: L) -> Members<'_, L> {
        let members = self.members();
        let max = min.wrapping_add(span);
        let start = members.partition_point(|&member| member < min);
        let end = members.partition_point(|&member| member <= max);
        if max < min { [&members[start..], &members[..end]] } else { [&members[start..end], &[]] }
    }

    /// The members that are floats from `least` to `greatest`, given as their bits.
    pub fn floats_between(&self, least: L, greatest: L) -> Members<'_, L> {
        // The bits of floats of one sign are in the order of their magnitudes.
        let between = |low: L, high: L| {
            if low <= high { self.members_within(low, high.wrapping_sub(low))[0] } else { &[] }
        };
        let is_negative = |bits: L| bits >= L::SIGN;
        match (is_negative(least), is_negative(greatest)) {
            (false, _) => [between(least, greatest), &[]],
            (true, false) => [between(L::ZERO, greatest), between(L::SIGN, least)],
            (true, true) => [between(greatest, least), &[]],
        }
    }

    #[inline(always)]
    pub fn contains(&self, value: L) -> bool {
        self.set.contains(value)
    }

    /// Sets the bits of those of at most a block of `values` that are members, in a cleared bitmap of
    /// exactly them.
    pub fn select(&self, isa: Isa, values: &[L], bits: &mut [u8]) {
        // Where a third of the first values are members, a sieve would save nothing.
        let hits = || values.iter().take(12).filter(|&&value| self.contains(value)).count();
        if self.strips.is_none() && (self.sieve.is_none() || hits() >= 4) {
            return bitmap::set_each(bits, values, |value| self.contains(value));
        }
        let frame = Frame { min: L::ZERO, factor: 1 };
        self.select_quotients(isa, values, frame, (!L::ZERO).widen(), [self.members(), &[]], bits);
    }

    /// Like [`select`](Self::select), for quotients of a frame that are at most `top`, and so can give only
    /// the members `within`.
    #[inline(never)]
    pub fn select_quotients<N: Lane>(
        &self,
        isa: Isa,
        quotients: &[N],
        frame: Frame<L>,
        top: u64,
        within: Members<'_, L>,
        bits: &mut [u8],
    ) {
        if const { N::BITS == 8 } {
            let mut passing = SmallSet::below(1 << u8::BITS);
            // With a factor, far more members may lie within the bounds than there are quotients.
            if within[0].len() + within[1].len() <= 1 << u8::BITS {
                each_quotient(frame, within, |quotient: u8| passing.insert(quotient.into()));
            } else {
                let members =
                    (0..=u8::MAX).filter(|&quotient| self.contains(frame.value(quotient)));
                members.for_each(|quotient| passing.insert(quotient.into()));
            }
            bitmap::fill(bits, 0..quotients.len());
            return passing.retain(isa, quotients, bits);
        }
        if (within[0].len() + within[1].len()) * N::BYTES <= COMPARED_BYTES {
            let mut scratch = Scratch::<N, COMPARED_BYTES>::new();
            let wanted =
                scratch.fill(|wanted| each_quotient(frame, within, |one| wanted.extend(&[one])));
            return small_set::select_any(isa, quotients, wanted, bits);
        }
        let (strips, strips_cost) = self.strips_over::<N>(frame, top);
        let is_member = |quotient: N| self.contains(frame.value(quotient));
        if let Some(sieve) = &self.sieve
            && strips_cost > SIEVE_COST
        {
            bitmap::fill(bits, 0..quotients.len());
            sieve.retain(isa, quotients, frame, bits);
            if bitmap::count_ones(isa, bits) <= strips_cost {
                return bitmap::retain(bits, |row| is_member(quotients[row]));
            }
            bits.fill(0);
        }
        if strips_cost < quotients.len() {
            for strip in strips {
                if strip.overlaps(frame.min, top) {
                    strip.select(isa, quotients, frame.min, bits);
                }
            }
        } else {
            bitmap::set_each(bits, quotients, is_member);
        }
    }

    /// The strips, and the lookups that those which overlap a block are worth. That is without limit if
    /// they do not serve it.
    fn strips_over<N: Lane>(&self, frame: Frame<L>, top: u64) -> (&[Strip<L>], usize) {
        match &self.strips {
            Some(strips) if strips_serve::<N, L>(frame, top) => {
                let mut cost = 0;
                for strip in strips {
                    cost += STRIP_COST * usize::from(strip.overlaps(frame.min, top));
                }
                (strips, cost)
            }
            _ => (&[], usize::MAX),
        }
    }
}

/// Calls `visit` with the quotient of each of `members` that has one.
#[inline(always)]
fn each_quotient<N: Lane, L: Lane>(
    frame: Frame<L>,
    members: Members<'_, L>,
    mut visit: impl FnMut(N),
) {
    for part in &members {
        for &member in *part {
            if let Some(quotient) = frame.quotient(member) {
                visit(quotient);
            }
        }
    }
}
