//! Where a search has seen each hash. The tables only suggest offsets: a search checks each one.
//!
//! The main table hashes five bytes, which gives several times fewer candidates than four would. Matches
//! of just four bytes come from a table of the latest place.

use core::mem::replace;

use crate::kernels::WorkArray;
use crate::kernels::lz4::{MAX_OFFSET, MIN_MATCH};

const HEADS: usize = 1 << 15;
pub const HASHED: usize = 5;

/// Positions enter the tables this many at a time, before any is searched. That loop has no
/// unpredictable end, and waits for many loads at once.
pub const AHEAD: usize = 256;

#[derive(Clone)]
pub struct Tables {
    /// For each five-byte hash, the place that starts its chain, or else its bucket.
    pub heads: WorkArray<u32, HEADS>,
    pub holds_buckets: bool,
    /// For each place modulo 65,536, how far back the next in its chain is.
    pub links: WorkArray<u16, { MAX_OFFSET + 1 }>,
    /// The latest place of each four-byte hash, modulo 65,536.
    latest: WorkArray<u16, HEADS>,
    /// For the last [`AHEAD`] positions inserted, by position modulo that: how far back the chain starts,
    /// or else what the bucket held.
    pub starts: WorkArray<u32, AHEAD>,
    /// The same for the latest place with their first four bytes, in a thorough search.
    pub short_starts: WorkArray<u16, AHEAD>,
    /// The first position of the source that is not in the tables.
    pub inserted: usize,
}

#[inline(always)]
pub fn hash<const BYTES: usize>(word: u64) -> usize {
    (word.wrapping_mul(0x9E37_79B1_85EB_CA87 << (64 - 8 * BYTES)) >> (64 - HEADS.ilog2())) as usize
}

impl Tables {
    /// Gives `None` if memory runs out.
    pub fn new() -> Option<Self> {
        Some(Self {
            heads: WorkArray::try_new(0)?,
            holds_buckets: false,
            links: WorkArray::try_new(0)?,
            latest: WorkArray::try_new(0)?,
            starts: WorkArray::try_new(0)?,
            short_starts: WorkArray::try_new(0)?,
            inserted: 0,
        })
    }

    /// Links are written before they can be reached, so they need no clearing.
    pub fn clear(&mut self) {
        self.heads.fill(0);
        self.holds_buckets = false;
        self.latest.fill(0);
        self.inserted = 0;
    }

    /// Follows a source that has lost `dropped` bytes at its front, which are a multiple of 65,536.
    pub fn slide(&mut self, dropped: usize) {
        if !self.holds_buckets {
            let distance = u32::try_from(dropped).unwrap_or(u32::MAX);
            self.heads.iter_mut().for_each(|head| *head = head.saturating_sub(distance));
        }
        self.inserted = self.inserted.saturating_sub(dropped);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.links.copy_from_slice(&other.links[..]);
        self.copy_all_but_links(other);
    }

    /// Like [`copy_from`](Self::copy_from), for tables that were a copy of `other` and have only had positions added.
    pub fn return_to(&mut self, other: &Self) {
        for position in (other.inserted..self.inserted).take(self.links.len()) {
            self.links[position & MAX_OFFSET] = other.links[position & MAX_OFFSET];
        }
        self.copy_all_but_links(other);
    }

    fn copy_all_but_links(&mut self, other: &Self) {
        self.heads.copy_from_slice(&other.heads[..]);
        self.holds_buckets = other.holds_buckets;
        self.latest.copy_from_slice(&other.latest[..]);
        self.inserted = other.inserted;
    }

    /// Records a place for matches of four bytes, and returns the offset of the one before.
    #[inline(always)]
    pub fn swap_latest(&mut self, place: usize, word: u64) -> u16 {
        let before = replace(&mut self.latest[hash::<MIN_MATCH>(word)], place as u16);
        (place as u16).wrapping_sub(before)
    }
}
