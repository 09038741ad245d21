//! Writes a column's segments, one after another.

use alloc::vec::Vec;
use core::mem::take;

use super::nulls;
use super::validity::Nulls;
use crate::column::choosing::analysis::{
    Choice, Input, choose, choose_below, force, or_without_nulls,
};
use crate::column::codecs::table::values_place;
use crate::column::data::bitmap::Bitmap;
use crate::column::data::texts::Texts;
use crate::column::format::codec::{Codec, Content, has_halves};
use crate::column::format::container::{self, Header, Validity};
use crate::column::format::goal::Goal;
use crate::column::format::halves;
use crate::column::format::node::{StoredNode, insert};
use crate::column::format::version::Version;
use crate::column::nodes::{Number, Place};
use crate::common::checks::within_limit;
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::work::{self, WorkVec, mapped};
use crate::{DataType, Error, Isa, Result};

/// What an encoder has been told.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub isa: Isa,
    pub goal: Goal,
    pub codec: Option<Codec>,
    pub segment_rows: usize,
    /// As it was given, so it may not exist.
    pub version: u8,
}

/// A byte for each row, or none at all without a bitmap.
pub fn valid_bytes(validity: Option<Bitmap<'_>>) -> Fallible<WorkVec<u8>> {
    validity.map_or(Ok(WorkVec::new()), |validity| work::listed(validity.iter().map(u8::from)))
}

/// A column that is being written. Where its methods take `valid`, that has a byte for each row and 0
/// for a null, or is empty if there are none.
#[derive(Clone)]
pub struct SegmentWriter {
    settings: Settings,
    header: Header,
    /// At least this many rows will come in all.
    expected_rows: usize,
    /// The segments lie here from `first` on.
    pub bytes: Vec<u8>,
    first: usize,
    /// Where each ends, counted from there.
    ends: Vec<usize>,
    needs_version_three: bool,
}

impl SegmentWriter {
    /// The column goes behind what `bytes` hold.
    pub fn new(
        settings: Settings,
        data_type: DataType,
        expected_rows: usize,
        bytes: Vec<u8>,
    ) -> Self {
        let header = Header {
            version: Version::new(settings.version).unwrap_or(Version::NEWEST),
            data_type,
            has_nulls: false,
            rows: 0,
            segment_rows: settings.segment_rows,
        };
        Self {
            settings,
            header,
            expected_rows,
            first: bytes.len(),
            bytes,
            ends: Vec::new(),
            needs_version_three: false,
        }
    }

    /// Starts another column in the same memory.
    pub fn restart(&mut self) {
        self.bytes.truncate(self.first);
        let mut ends = take(&mut self.ends);
        ends.clear();
        *self = Self {
            ends,
            ..Self::new(self.settings, self.header.data_type, 0, take(&mut self.bytes))
        };
    }

    /// Checks that the version which was asked for exists, and has the type and the forced codec. Nothing
    /// may be written otherwise.
    pub fn check_version(&self) -> Result<()> {
        let version = Version::new(self.settings.version)?;
        let lacking = match self.settings.codec {
            _ if version == Version::One && has_halves(self.header.data_type) => "128-bit integers",
            Some(codec) if !version.codecs().contains(codec) => codec.name(),
            _ => return Ok(()),
        };
        Err(Error::NotInFormatVersion { version: version as u8, lacking })
    }

    /// It counts the rows that are written so far.
    #[inline]
    pub fn header(&self) -> Header {
        self.header
    }

    pub fn numbers<L: Number>(&mut self, values: &[L], valid: &[u8]) -> Result<()> {
        let start = self.begin();
        if has_halves(self.header.data_type) {
            return self.halves(start, bytemuck::cast_slice(values), valid);
        }
        let nulls = Nulls::new(valid, self.settings.goal);
        self.write_numbers(values, valid, Some(&nulls))?;
        self.end(start, values.len(), &nulls, None, false)
    }

    /// Writes a segment of 128-bit values, given the bytes of each.
    fn halves(&mut self, start: usize, values: &[[u8; 16]], valid: &[u8]) -> Result<()> {
        let content = Content::of(self.header.data_type);
        let lows = mapped(values, |bytes| u128::from_le_bytes(bytes) as u64).or_error()?;
        let highs = mapped(values, |bytes| halves::high_half(u128::from_le_bytes(bytes), content))
            .or_error()?;
        let has_high =
            highs.iter().enumerate().any(|(row, &high)| high != 0 && valid.get(row) != Some(&0));
        let nulls = Nulls::new(valid, self.settings.goal);
        self.write_numbers(&lows, valid, Some(&nulls))?;
        if has_high {
            // Only the low halves can save the node of validity.
            self.write_numbers(&highs, valid, None)?;
        }
        self.end(start, lows.len(), &nulls, None, has_high)
    }

    #[inline(never)]
    fn write_numbers<L: Number>(
        &mut self,
        values: &[L],
        valid: &[u8],
        nulls: Option<&Nulls<'_>>,
    ) -> Result<()> {
        let filled =
            valid.contains(&0).then(|| self.fill_nulls(values, valid)).transpose().or_error()?;
        let values = filled.as_ref().map_or(values, |filled| &filled[..]);
        let forced = self.settings.codec;
        self.write_smallest(nulls, &|place, limit, bytes| {
            let mut choice = choose_root(forced, place, values, limit)?;
            if filled.is_some() && forced.is_none() {
                choice = or_without_nulls(choice, values, valid).or_error()?;
            }
            write_root(forced, choice, values, bytes).or_error()
        })
    }

    /// Nulls are empty in `strings`.
    pub fn strings(&mut self, strings: WorkVec<&[u8]>, valid: &[u8]) -> Result<()> {
        let lengths = strings.iter().map(|string| string.len() as u64);
        within_limit(lengths.clone().max().unwrap_or(0), u32::MAX as usize)?;
        let string_bytes = lengths.sum();
        let start = self.begin();
        let mut texts = Texts::new(strings);
        if valid.contains(&0) {
            let nulls_filled =
                nulls::fill_from_neighbours(&texts.strings, valid, &[]).or_error()?;
            texts = texts.with_nulls(work::copy(valid).or_error()?, nulls_filled);
        }
        let nulls = Nulls::new(valid, self.settings.goal);
        let forced = self.settings.codec;
        self.write_smallest(Some(&nulls), &|place, limit, bytes| {
            write_root(forced, choose_root(forced, place, &texts, limit)?, &texts, bytes).or_error()
        })?;
        self.end(start, texts.strings.len(), &nulls, Some(string_bytes), false)
    }

    /// Has `write` append a node. Under `Goal::Size` it does so under both goals, and the smaller node stays. Either
    /// search goes by estimates, so only this makes sure that `Size` is never the larger.
    fn write_smallest(&mut self, nulls: Option<&Nulls<'_>>, write: WriteRoot<'_>) -> Result<()> {
        let place = self.place();
        let start = self.bytes.len();
        write(place, usize::MAX, &mut self.bytes)?;
        if self.settings.goal == Goal::Speed {
            return Ok(());
        }
        let size_of = |node: &[u8]| -> Result<usize> {
            let validity = nulls.map(|nulls| nulls.beside(place, node)).transpose()?;
            Ok(node.len() + if let Some(Validity::Own(own)) = validity { own.len() } else { 0 })
        };
        let second = self.bytes.len();
        let to_beat = size_of(&self.bytes[start..])?;
        // An estimate may be too high, so those that come near still get their chance.
        write(place.with_goal(Goal::Size), to_beat.saturating_add(to_beat / 4), &mut self.bytes)?;
        if size_of(&self.bytes[second..])? <= to_beat {
            self.bytes.drain(start..second);
        } else {
            self.bytes.truncate(second);
        }
        Ok(())
    }

    /// Completes the column in [`bytes`](Self::bytes).
    pub fn finish(&mut self) -> Fallible {
        // Version 3 only adds a codec. A column without that says 2, so that earlier releases read it.
        if !self.needs_version_three {
            self.header.version = self.header.version.min(Version::Two);
        }
        container::assemble(self.header, &mut self.bytes, self.first, &self.ends)
    }

    /// That of the values, under `Goal::Speed`.
    fn place(&self) -> Place {
        values_place(self.header.version, self.settings.isa, self.header.data_type)
    }

    /// Returns where the segment starts.
    fn begin(&mut self) -> usize {
        self.make_room();
        self.bytes.len()
    }

    /// Makes a segment of the values that lie from `start` on.
    fn end(
        &mut self,
        start: usize,
        rows: usize,
        nulls: &Nulls<'_>,
        string_bytes: Option<u64>,
        has_high: bool,
    ) -> Result<()> {
        let validity = nulls.beside(self.place(), &self.bytes[start..])?;
        // The new codec stands only at the root.
        let root = StoredNode::read(&mut Cursor::new(&self.bytes[start..]))?;
        self.needs_version_three |= root.tag == Codec::Template.tag();
        insert(
            &container::segment_front(validity, string_bytes, has_high).or_error()?,
            start,
            &mut self.bytes,
        )
        .or_error()?;
        try_alloc::push(&mut self.ends, self.bytes.len() - self.first).or_error()?;
        self.header.rows += rows;
        self.header.has_nulls |= !matches!(validity, Validity::NoNulls);
        Ok(())
    }

    /// Grows the output towards the size that the segments so far suggest. Doubling alone would leave
    /// up to half of it unused at the end.
    fn make_room(&mut self) {
        let len = self.bytes.len() - self.first;
        let rows_left = self.expected_rows.saturating_sub(self.header.rows);
        let mean = len / self.ends.len().max(1);
        if rows_left > 0 && self.bytes.capacity() - self.bytes.len() < 2 * mean {
            let rest = mean.saturating_mul(rows_left / self.header.segment_rows + 3);
            // Less than this guess may be enough, so a refusal is no error yet.
            _ = self.bytes.try_reserve_exact(rest.min(len.max(2 * mean)));
        }
    }

    /// `values` with whichever filling of its nulls is cheaper.
    #[inline(never)]
    fn fill_nulls<L: Number>(&self, values: &[L], valid: &[u8]) -> Fallible<WorkVec<L>> {
        let place = self.place();
        let forced = self.settings.codec;
        let repeated = nulls::fill_from_neighbours(values, valid, L::ZERO)?;
        if place.content == Content::Float
            || !matches!(forced, None | Some(Codec::Packed | Codec::Delta))
        {
            return Ok(repeated);
        }
        let mut strided = work::copy(&repeated)?;
        nulls::continue_strides(&mut strided, valid);
        let packed_size = |values: &[L]| {
            Ok(force(Codec::Packed, place, values)?.map_or(usize::MAX, |choice| choice.size()))
        };
        let size = packed_size(&strided)?;
        let is_better = size < packed_size(&repeated)?
            && (forced.is_some() || size < choose(place, &repeated[..])?.size());
        Ok(if is_better { strided } else { repeated })
    }
}

/// Appends a segment's values at a place. No size from the limit up is of use.
type WriteRoot<'a> = &'a dyn Fn(Place, usize, &mut Vec<u8>) -> Result<()>;

fn choose_root<'a, I: Input<'a> + ?Sized>(
    forced: Option<Codec>,
    place: Place,
    input: &I,
    limit: usize,
) -> Result<Choice<'a, I>> {
    match forced {
        Some(codec) => force(codec, place, input)
            .or_error()?
            .ok_or(Error::CodecNotApplicable { codec: codec.name() }),
        None => Ok(choose_below(place, input, limit).or_error()?),
    }
}

fn write_root<'a, I: Input<'a> + ?Sized>(
    forced: Option<Codec>,
    choice: Choice<'a, I>,
    input: &I,
    bytes: &mut Vec<u8>,
) -> Fallible {
    match forced {
        Some(_) => choice.write(input, bytes),
        None => choice.write_or_improve(input, bytes),
    }
}
