//! Writes a column's segments, one after another.

use alloc::vec::Vec;

use super::nulls;
use crate::column::choosing::analysis::{
    Choice, Input, choose, choose_below, force, or_without_nulls, write_best,
};
use crate::column::codecs::table::{validity_place, values_place};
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
use crate::common::try_alloc;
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
pub fn valid_bytes(validity: Option<Bitmap<'_>>) -> Vec<u8> {
    validity.map(|validity| validity.iter().map(u8::from).collect()).unwrap_or_default()
}

/// A column that is being written. Where its methods take `valid`, that has a byte for each row and 0
/// for a null, or is empty if there are none.
#[derive(Clone)]
pub struct SegmentWriter {
    settings: Settings,
    header: Header,
    /// At least this many rows will come in all.
    expected_rows: usize,
    segments: Vec<u8>,
    ends: Vec<usize>,
    needs_version_three: bool,
    /// The size of a node that has been written for the same rows, if there is one.
    to_beat: usize,
}

impl SegmentWriter {
    pub fn new(settings: Settings, data_type: DataType, expected_rows: usize) -> Self {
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
            segments: Vec::new(),
            ends: Vec::new(),
            needs_version_three: false,
            to_beat: usize::MAX,
        }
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
        self.write_numbers(values, valid)?;
        self.end(start, values.len(), valid, None, false)
    }

    /// Writes a segment of 128-bit values, given the bytes of each.
    fn halves(&mut self, start: usize, values: &[[u8; 16]], valid: &[u8]) -> Result<()> {
        let content = Content::of(self.header.data_type);
        let values = values.iter().map(|&bytes| u128::from_le_bytes(bytes));
        let lows: Vec<u64> = values.clone().map(|value| value as u64).collect();
        let highs: Vec<u64> = values.map(|value| halves::high_half(value, content)).collect();
        let has_high =
            highs.iter().enumerate().any(|(row, &high)| high != 0 && valid.get(row) != Some(&0));
        self.write_numbers(&lows, valid)?;
        if has_high {
            // Only the low halves can save the node of validity.
            self.write_smallest(&[], &|writer| writer.write_numbers_once(&highs, valid))?;
        }
        self.end(start, lows.len(), valid, None, has_high)
    }

    #[inline(never)]
    fn write_numbers<L: Number>(&mut self, values: &[L], valid: &[u8]) -> Result<()> {
        self.write_smallest(valid, &|writer| writer.write_numbers_once(values, valid))
    }

    fn write_numbers_once<L: Number>(&mut self, values: &[L], valid: &[u8]) -> Result<()> {
        if valid.contains(&0) {
            let values = &self.fill_nulls(values, valid)[..];
            let mut choice = self.choose(values)?;
            if self.settings.codec.is_none() {
                choice = or_without_nulls(choice, values, valid);
            }
            self.write(choice, values);
        } else {
            self.write(self.choose(values)?, values);
        }
        Ok(())
    }

    /// Nulls are empty in `strings`.
    pub fn strings(&mut self, strings: Vec<&[u8]>, valid: &[u8]) -> Result<()> {
        let lengths = strings.iter().map(|string| string.len() as u64);
        within_limit(lengths.clone().max().unwrap_or(0), u32::MAX as usize)?;
        let string_bytes = lengths.sum();
        let start = self.begin();
        let mut texts = Texts::new(strings);
        if valid.contains(&0) {
            let nulls_filled = nulls::fill_from_neighbours(&texts.strings, valid, &[]);
            texts = texts.with_nulls(valid, nulls_filled);
        }
        self.write_smallest(valid, &|writer| {
            writer.choose(&texts).map(|choice| writer.write(choice, &texts))
        })?;
        self.end(start, texts.strings.len(), valid, Some(string_bytes), false)
    }

    /// Has `write` append a node. Under `Goal::Size` it does so under both goals, and the smaller node stays. Either
    /// search goes by estimates, so only this makes sure that `Size` is never the larger.
    fn write_smallest(
        &mut self,
        valid: &[u8],
        write: &dyn Fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let start = self.segments.len();
        if self.settings.goal == Goal::Speed {
            return write(self);
        }
        self.settings.goal = Goal::Speed;
        let written = write(self);
        self.settings.goal = Goal::Size;
        written?;
        let second = self.segments.len();
        self.to_beat =
            second - start + self.validity_node(start, valid)?.map_or(0, |node| node.len());
        let written = write(self);
        let first_size = core::mem::replace(&mut self.to_beat, usize::MAX);
        written?;
        let second_size = self.segments.len() - second
            + self.validity_node(second, valid)?.map_or(0, |node| node.len());
        if second_size <= first_size {
            self.segments.drain(start..second);
        } else {
            self.segments.truncate(second);
        }
        Ok(())
    }

    /// The node of validity that the values at `start` need, unless they have no nulls or hold it themselves.
    fn validity_node(&self, start: usize, valid: &[u8]) -> Result<Option<Vec<u8>>> {
        if !valid.contains(&0) || self.has_as_mask(start, valid)? {
            return Ok(None);
        }
        let under = |goal| {
            let mut node = Vec::new();
            write_best(
                validity_place(self.header.version, self.settings.isa).with_goal(goal),
                valid,
                &mut node,
            );
            node
        };
        let for_size = (self.settings.goal == Goal::Size).then(|| under(Goal::Size));
        Ok(for_size.into_iter().chain([under(Goal::Speed)]).min_by_key(Vec::len))
    }

    /// Version 3 only adds a codec. A column without that says 2, so that earlier releases read it.
    pub fn finish(mut self) -> Vec<u8> {
        if !self.needs_version_three {
            self.header.version = self.header.version.min(Version::Two);
        }
        container::assemble(self.header, self.segments, &self.ends)
    }

    fn place(&self) -> Place {
        values_place(self.header.version, self.settings.isa, self.header.data_type)
            .with_goal(self.settings.goal)
    }

    /// Returns where the segment starts.
    fn begin(&mut self) -> usize {
        self.make_room();
        self.segments.len()
    }

    /// Makes a segment of the values that lie from `start` on.
    fn end(
        &mut self,
        start: usize,
        rows: usize,
        valid: &[u8],
        string_bytes: Option<u64>,
        has_high: bool,
    ) -> Result<()> {
        let has_nulls = valid.contains(&0);
        let node = self.validity_node(start, valid)?;
        let validity = match &node {
            Some(node) => Validity::Own(&node[..]),
            None if has_nulls => Validity::Mask,
            None => Validity::NoNulls,
        };
        // The new codec stands only at the root.
        let root = StoredNode::read(&mut Cursor::new(&self.segments[start..]))?;
        self.needs_version_three |= root.tag == Codec::Template.tag();
        insert(
            &container::segment_front(validity, string_bytes, has_high),
            start,
            &mut self.segments,
        );
        self.ends.push(self.segments.len());
        self.header.rows += rows;
        self.header.has_nulls |= has_nulls;
        Ok(())
    }

    /// Whether the node at `start` holds `valid` already.
    fn has_as_mask(&self, start: usize, valid: &[u8]) -> Result<bool> {
        let stored = StoredNode::read(&mut Cursor::new(&self.segments[start..]))?;
        let values = self.place().open(stored, valid.len())?;
        let Some(mask) = values.mask()? else { return Ok(false) };
        Ok(try_alloc::collect::<u8>(mask.len, |bytes| mask.decode(0..mask.len, bytes))? == valid)
    }

    /// Grows the output towards the size that the segments so far suggest. Doubling alone would leave
    /// up to half of it unused at the end.
    fn make_room(&mut self) {
        let len = self.segments.len();
        let rows_left = self.expected_rows.saturating_sub(self.header.rows);
        let mean = len / self.ends.len().max(1);
        if rows_left > 0 && self.segments.capacity() - len < 2 * mean {
            let rest = mean.saturating_mul(rows_left / self.header.segment_rows + 3);
            self.segments.reserve_exact(rest.min(len.max(2 * mean)));
        }
    }

    fn choose<'a, I: Input<'a> + ?Sized>(&self, input: &I) -> Result<Choice<'a, I>> {
        let Some(codec) = self.settings.codec else {
            // An estimate may be too high, so those that come near still get their chance.
            return Ok(choose_below(
                self.place(),
                input,
                self.to_beat.saturating_add(self.to_beat / 4),
            ));
        };
        force(codec, self.place(), input).ok_or(Error::CodecNotApplicable { codec: codec.name() })
    }

    fn write<'a, I: Input<'a> + ?Sized>(&mut self, choice: Choice<'a, I>, input: &I) {
        match self.settings.codec {
            Some(_) => choice.write(input, &mut self.segments),
            None => choice.write_or_improve(input, &mut self.segments),
        }
    }

    /// `values` with whichever filling of its nulls is cheaper.
    #[inline(never)]
    fn fill_nulls<L: Number>(&self, values: &[L], valid: &[u8]) -> Vec<L> {
        let place = self.place();
        let forced = self.settings.codec;
        let repeated = nulls::fill_from_neighbours(values, valid, L::ZERO);
        if place.content == Content::Float
            || !matches!(forced, None | Some(Codec::Packed | Codec::Delta))
        {
            return repeated;
        }
        let mut strided = repeated.clone();
        nulls::continue_strides(&mut strided, valid);
        let packed_size = |values: &[L]| {
            force(Codec::Packed, place, values).map_or(usize::MAX, |choice| choice.size())
        };
        let size = packed_size(&strided);
        if size < packed_size(&repeated)
            && (forced.is_some() || size < choose(place, &repeated[..]).size())
        {
            strided
        } else {
            repeated
        }
    }
}
