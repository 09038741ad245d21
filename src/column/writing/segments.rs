//! Writes a column's segments, one after another.

use alloc::vec::Vec;

use super::nulls;
use crate::column::codecs::interface::{Number, Place};
use crate::column::codecs::parts::analysis::{Input, choose, force, write_best};
use crate::column::codecs::table::{validity_place, values_place};
use crate::column::data::bitmap::Bitmap;
use crate::column::data::texts::Texts;
use crate::column::format::codec::{Codec, Content};
use crate::column::format::container::{self, Header, VERSION};
use crate::column::format::goal::Goal;
use crate::common::checks::within_limit;
use crate::{DataType, Error, Isa, Result};

/// What an encoder has been told.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub isa: Isa,
    pub goal: Goal,
    pub codec: Option<Codec>,
    pub segment_rows: usize,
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
}

impl SegmentWriter {
    pub fn new(settings: Settings, data_type: DataType, expected_rows: usize) -> Self {
        let header = Header {
            version: VERSION,
            data_type,
            has_nulls: false,
            rows: 0,
            segment_rows: settings.segment_rows,
        };
        Self { settings, header, expected_rows, segments: Vec::new(), ends: Vec::new() }
    }

    /// It counts the rows that are written so far.
    #[inline]
    pub fn header(&self) -> Header {
        self.header
    }

    pub fn numbers<L: Number>(&mut self, values: &[L], valid: &[u8]) -> Result<()> {
        if self.begin(values.len(), valid, None) {
            self.write_values(&self.fill_nulls(values, valid)[..])
        } else {
            self.write_values(values)
        }
    }

    /// Nulls are empty in `strings`.
    pub fn strings(&mut self, strings: Vec<&[u8]>, valid: &[u8]) -> Result<()> {
        let lengths = strings.iter().map(|string| string.len() as u64);
        within_limit(lengths.clone().max().unwrap_or(0), u32::MAX as usize)?;
        let has_nulls = self.begin(strings.len(), valid, Some(lengths.sum()));
        let nulls_filled = has_nulls.then(|| nulls::fill_from_neighbours(&strings, valid, &[]));
        self.write_values(&Texts::new(strings, nulls_filled))
    }

    pub fn finish(self) -> Vec<u8> {
        container::assemble(self.header, self.segments, &self.ends)
    }

    fn place(&self) -> Place {
        values_place(VERSION, self.settings.isa, Content::of(self.header.data_type))
            .with_goal(self.settings.goal)
    }

    /// Starts a segment, and tells whether it has nulls.
    fn begin(&mut self, rows: usize, valid: &[u8], string_bytes: Option<u64>) -> bool {
        self.make_room();
        let has_nulls = valid.contains(&0);
        let mut validity = Vec::new();
        if has_nulls {
            write_best(
                validity_place(VERSION, self.settings.isa).with_goal(self.settings.goal),
                valid,
                &mut validity,
            );
        }
        container::begin_segment(has_nulls.then_some(&validity), string_bytes, &mut self.segments);
        self.header.rows += rows;
        self.header.has_nulls |= has_nulls;
        has_nulls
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

    /// Ends the segment with its values.
    fn write_values<'a, I: Input<'a> + ?Sized>(&mut self, input: &I) -> Result<()> {
        match self.settings.codec {
            Some(codec) => {
                let refusal = Error::CodecNotApplicable { codec: codec.name() };
                force(codec, self.place(), input).ok_or(refusal)?.write(input, &mut self.segments);
            }
            None => write_best(self.place(), input, &mut self.segments),
        }
        self.ends.push(self.segments.len());
        Ok(())
    }

    /// `values` with whichever filling of its nulls is cheaper.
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
