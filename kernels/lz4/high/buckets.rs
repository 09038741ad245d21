//! The search of the lowest levels, which looks at no more than three places.
//!
//! With so few, chains cost more to keep and to walk than they give. So each five-byte hash has a
//! *bucket*: its latest place modulo 65,536 in the low half, and the one before in the high half. All
//! candidates are tested at once, which leaves one unpredictable branch where a walk has one for each.

use core::hint::select_unpredictable;

use super::search::Search;
use super::tables::{AHEAD, HASHED, Tables, hash};
use crate::kernels::Lane;
use crate::kernels::bytes::window::{Window, load};
use crate::kernels::lz4::MIN_MATCH;
use crate::kernels::lz4::emit::{LAST_LITERALS, Match};
use crate::kernels::support::hint::rarely;

/// The places in a bucket.
pub const PLACES: u32 = 2;

pub struct Buckets<'a> {
    source: &'a [u8],
    tables: &'a mut Tables,
    /// The bits below the second candidate in a bucket. With one attempt there are none, so that the
    /// first is just tried twice.
    shift: u32,
}

impl<'a> Buckets<'a> {
    /// `attempts` is from 1 to [`PLACES`].
    pub fn new(source: &'a [u8], tables: &'a mut Tables, attempts: u32) -> Self {
        tables.holds_buckets = true;
        Self { source, tables, shift: u16::BITS * (attempts - 1) }
    }

    /// Inserts the positions up to `end`, which leaves at least seven bytes.
    #[inline(never)]
    pub fn insert_up_to(&mut self, end: usize) {
        let first = self.tables.inserted;
        let heads = &mut *self.tables.heads;
        let starts = &mut *self.tables.starts;
        for (position, bytes) in (first..).zip(self.source[first..end + 7].windows(8)) {
            let bucket = &mut heads[hash::<HASHED>(u64::read(bytes, 0))];
            starts[position % AHEAD] = *bucket;
            let place = position as u16;
            // A run of one byte keeps only its last place, or it would push the run before it out.
            let is_run = rarely(*bucket as u16 == place.wrapping_sub(1));
            let older = if is_run { *bucket >> u16::BITS } else { *bucket };
            *bucket = older << u16::BITS | u32::from(place);
        }
        self.tables.inserted = end;
    }

    /// The match at `position` with this offset, from up to `back` bytes before it. It is empty unless
    /// four bytes from `position` on are equal.
    ///
    /// # Safety
    /// The offset is from 1 to `position`, which is from `back` to before [`Search::end`].
    #[inline(always)]
    unsafe fn measure(&self, position: usize, offset: usize, back: usize) -> Match {
        let window = Window::<false> { dictionary: &[], source: self.source };
        // SAFETY: `candidate` accepts such an offset, and `LAST_MATCH` bytes follow `position`.
        let (ahead, before) = unsafe {
            (
                window.match_len(position, offset, 0, LAST_LITERALS),
                if back > 0 { window.extend_back(position, offset, back) } else { 0 },
            )
        };
        let len = select_unpredictable(ahead >= MIN_MATCH, before + ahead, 0);
        Match { start: position - before, len, offset }
    }
}

impl Search for Buckets<'_> {
    #[inline(always)]
    fn source(&self) -> &[u8] {
        self.source
    }

    #[inline(always)]
    fn is_hasty(&self) -> bool {
        true
    }

    #[inline(always)]
    fn find(&mut self, position: usize, earliest: usize, to_beat: usize) -> Option<Match> {
        assert!(earliest <= position);
        if position >= self.end() || to_beat >= self.source.len() - LAST_LITERALS - earliest {
            return None;
        }
        if position >= self.tables.inserted {
            self.insert_up_to(self.end().min(position + AHEAD));
        }
        let bytes = self.source.as_ptr();
        // SAFETY: `LAST_MATCH` bytes follow `position`.
        let word = unsafe { load::<u64>(bytes.add(position)) };
        let bucket = self.tables.starts[position % AHEAD];
        let offsets = [
            (position as u16).wrapping_sub(bucket as u16),
            (position as u16).wrapping_sub((bucket >> self.shift) as u16),
            self.tables.swap_latest(position, word),
        ];

        // A longer match covers the four bytes from here.
        let reach = position.max((earliest + to_beat).saturating_sub(3));
        let is_hit = |offset: u16| {
            let offset = usize::from(offset);
            // SAFETY: the offset is from 1 to `position`, which is at most `reach`. The checks above leave
            // four bytes from there.
            !rarely(offset.wrapping_sub(1) >= position)
                && unsafe { load::<u32>(bytes.add(reach - offset)) == load(bytes.add(reach)) }
        };
        let hits = [is_hit(offsets[0]), is_hit(offsets[1]), is_hit(offsets[2])];
        if !(hits[0] | hits[1] | hits[2]) {
            return None;
        }

        // Two of the hits are measured, even if they are the same, since that costs less than a branch.
        let later = select_unpredictable(hits[1], offsets[1], offsets[2]);
        let first = select_unpredictable(hits[0], offsets[0], later);
        let second = select_unpredictable(hits[1] | hits[2], later, first);
        // SAFETY: both are hits, whose offsets were checked, as were `position` and `earliest`.
        let (first, second) = unsafe {
            let back = position - earliest;
            (
                self.measure(position, first.into(), back),
                self.measure(position, second.into(), back),
            )
        };
        let is_second = second.len > first.len;
        let best = Match {
            start: select_unpredictable(is_second, second.start, first.start),
            len: first.len.max(second.len),
            offset: select_unpredictable(is_second, second.offset, first.offset),
        };
        (best.len > to_beat).then_some(best)
    }
}
