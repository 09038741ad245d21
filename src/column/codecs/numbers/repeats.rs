//! Sequences of values that come again. Each is stored once in a pool, and the rows are slices of that.

use alloc::format;
use core::ops::Range;

use crate::Result;
use crate::column::choosing::analysis::choose;
use crate::column::codecs::parts::extents::Extents;
use crate::column::codecs::parts::flat::FlatList;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::{
    Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::try_alloc::{self, Fallible};
use crate::common::varint::push_varint;
use crate::common::work::{self, WorkVec};
use crate::kernels::{Lane, Output, Scratch};

const LENGTHS: usize = 0;
const STARTS: usize = 1;

/// The shortest repeat that is found. A shorter cycle is pooled several times over, until it fills this.
const MIN_REPEAT: usize = 64;

/// The table of the pool's stretches has 2¹⁴ slots, which take 64 KiB.
const TABLE_BITS: u32 = 14;

/// Other codecs store a value in fewer bits than the pool does, so this one can win only if the pool has
/// at most one value for this many rows.
const ROWS_PER_POOLED: usize = 3;

pub struct Repeats;

/// A hash of [`MIN_REPEAT`] values that can move on by one.
#[derive(Clone, Copy, Default)]
struct RollingHash(u64);

impl RollingHash {
    /// 2⁶⁴ over the golden ratio, which is odd and mixes well.
    const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
    /// What the oldest value has been multiplied by when it leaves.
    const OLDEST: u64 = Self::MULTIPLIER.wrapping_pow(MIN_REPEAT as u32);

    fn of<L: Lane>(stretch: &[L]) -> Self {
        stretch.iter().fold(Self::default(), |hash, &value| hash.roll(L::ZERO, value))
    }

    fn roll<L: Lane>(self, leaving: L, entering: L) -> Self {
        let kept = self
            .0
            .wrapping_add(entering.widen())
            .wrapping_sub(leaving.widen().wrapping_mul(Self::OLDEST));
        Self(kept.wrapping_mul(Self::MULTIPLIER))
    }

    fn slot(self) -> usize {
        (self.0 >> (u64::BITS - TABLE_BITS)) as usize
    }
}

struct Slices<L> {
    pool: WorkVec<L>,
    starts: WorkVec<u32>,
    lengths: WorkVec<u32>,
}

impl<L: Lane> Slices<L> {
    /// Gives up once the pool has more than `most` values.
    #[inline(never)]
    fn find(values: &[L], most: usize) -> Result<Self, NoPlan> {
        let mut slices =
            Self { pool: WorkVec::new(), starts: WorkVec::new(), lengths: WorkVec::new() };
        // By hash, where a stretch of the pool ends, or 0. A slot keeps its first stretch, because that has
        // the most values after it for a repeat to go on with.
        let mut ends = work::zeroed::<u32>(1 << TABLE_BITS)?;
        // The hashes of the pool's last stretch, and of the stretch at the front of `rest`.
        let mut pooled = RollingHash::default();
        let mut ahead = None;
        let mut rest = values;
        while let Some(&value) = rest.first() {
            if let Some(stretch) = rest.get(..MIN_REPEAT) {
                let hash = *ahead.get_or_insert_with(|| RollingHash::of(stretch));
                let start = (ends[hash.slot()] as usize).checked_sub(MIN_REPEAT);
                let known = start.map_or(&[][..], |start| &slices.pool[start..]);
                let len = known.iter().zip(rest).take_while(|(a, b)| a == b).count();
                if len >= MIN_REPEAT {
                    slices.push(slices.pool.len() - known.len(), len)?;
                    rest = &rest[len..];
                    ahead = None;
                    continue;
                }
                ahead = rest.get(MIN_REPEAT).map(|&entering| hash.roll(value, entering));
            }
            let len = slices.pool.len();
            if len == most {
                return Err(NoPlan::Unsuited);
            }
            pooled = pooled.roll(
                len.checked_sub(MIN_REPEAT).map_or(L::ZERO, |oldest| slices.pool[oldest]),
                value,
            );
            if len + 1 >= MIN_REPEAT && ends[pooled.slot()] == 0 {
                ends[pooled.slot()] = len as u32 + 1;
            }
            slices.push(len, 1)?;
            try_alloc::push(&mut slices.pool, value)?;
            rest = &rest[1..];
        }
        Ok(slices)
    }

    /// Adds a slice, or extends the last one if this goes on from it.
    fn push(&mut self, start: usize, len: usize) -> Fallible {
        match (self.starts.last(), self.lengths.last_mut()) {
            (Some(&last), Some(last_len)) if (last + *last_len) as usize == start => {
                *last_len += len as u32
            }
            _ => {
                try_alloc::push(&mut self.starts, start as u32)?;
                try_alloc::push(&mut self.lengths, len as u32)?;
            }
        }
        Ok(())
    }
}

/// Whether, of four stretches from the later half, at least three also occur within the third of the rows
/// before them. A run of one value does not count.
#[inline(never)]
fn looks_repeated<L: Lane>(values: &[L]) -> bool {
    const PROBES: usize = 4;

    let Some(last) = values.len().checked_sub(MIN_REPEAT).filter(|&last| last > MIN_REPEAT) else {
        return false;
    };
    let mut new = (0..PROBES).map(|probe| last - probe * last / (2 * PROBES)).filter(|&start| {
        let stretch = &values[start..start + MIN_REPEAT];
        // Few places have the same change of value, so that is compared before the whole stretch.
        let Some(at) = stretch.windows(2).position(|pair| pair[0] != pair[1]) else { return true };
        let is_like = |other: &[L]| {
            (other[at] == stretch[at])
                & (other[at + 1] == stretch[at + 1])
                & (other[MIN_REPEAT - 1] == stretch[MIN_REPEAT - 1])
        };
        let earlier = &values[start.saturating_sub(values.len() / 3)..start + MIN_REPEAT - 1];
        !earlier.windows(MIN_REPEAT).rev().any(|other| is_like(other) && other == stretch)
    });
    new.nth(1).is_none()
}

struct Body<'a> {
    pool_len: usize,
    pool: FlatList<'a>,
    lengths: Extents<'a>,
    starts: Node<'a>,
}

impl<'a> Body<'a> {
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let pool_len = cursor.count(node.len, "a pool has more values than there are rows")?;
        let pool = FlatList::read(&mut cursor, pool_len, node.lane_bits())?;
        let count = cursor.count(node.len, "there are more slices than rows")?;
        let lengths = Extents::read(node, LENGTHS, &mut cursor, count)?;
        let starts = node.child(STARTS, &mut cursor, count)?;
        cursor.end()?;
        Ok(Self { pool_len, pool, lengths, starts })
    }
}

/// The plan for what follows the pool, which is `stored`.
#[inline(never)]
fn plan_slices<L>(
    trial: Trial,
    stored: WorkVec<u8>,
    starts: WorkVec<u32>,
    lengths: WorkVec<u32>,
) -> Planned<'static, [L]> {
    let for_starts = choose(trial.child(STARTS), &starts[..])?;
    // The count of slices takes about two bytes.
    let cost: Cost =
        Extents::estimate(trial.child(LENGTHS), &lengths)? + for_starts.cost() + stored.len() + 2;
    Plan::new(cost, move |_, body| {
        try_alloc::extend(body, &stored)?;
        push_varint(starts.len() as u64, body)?;
        Extents::write(trial.child(LENGTHS), &lengths, body)?;
        for_starts.write_or_improve(&starts, body)
    })
}

impl<L: Number> NumberCodec<L> for Repeats {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        if trial.to_beat.is_some() && !looks_repeated(values) {
            return Err(NoPlan::Unsuited);
        }
        // Each value of the pool takes at least a bit.
        let most_for = |to_beat: usize| (values.len() / ROWS_PER_POOLED).min(8 * to_beat);
        let most = trial.to_beat.map_or(usize::MAX, most_for);
        let Slices { pool, starts, lengths } = Slices::find(values, most)?;
        let mut stored = WorkVec::new();
        push_varint(pool.len() as u64, &mut stored)?;
        FlatList::write(trial.isa(), &pool, &mut stored)?;
        plan_slices(trial, stored, starts, lengths)
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        let body = Body::read(node)?;
        let mut scratch = Scratch::<u32>::new();
        // The caller's room past the rows must stay as it is.
        output.within(rows.len(), |output| {
            body.lengths.each_overlap(rows, node.len, &mut |overlap| {
                let mut skipped = overlap.skipped;
                for (&mut start, &mut len) in body
                    .starts
                    .decode_span(overlap.items, &mut scratch)?
                    .iter_mut()
                    .zip(overlap.lengths)
                {
                    let start = u64::from(start) + u64::from(core::mem::take(&mut skipped));
                    let end = start + u64::from(len);
                    check_format(end <= body.pool_len as u64, "a slice lies outside its pool")?;
                    body.pool.decode(node.isa(), start as usize..end as usize, output);
                }
                Ok(())
            })
        })
    }
}

impl Inspect for Repeats {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.detail = format!("a pool of {}", body.pool_len);
        describe_children(&[body.lengths.node, body.starts], info)
    }
}
