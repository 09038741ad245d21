//! The values as they are. Strings have their lengths before them.

use core::ops::Range;

use crate::column::codecs::parts::extents::Extents;
use crate::column::data::bitmap;
use crate::column::data::texts::Texts;
use crate::column::filters::text::TextFilter;
use crate::column::format::codec::Content;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::sink::{Budget, Sink};
use crate::column::nodes::{
    Inspect, Node, Number, NumberCodec, Plan, Planned, TextCodec, Trial, describe_children,
};
use crate::common::checks::{check_format, expect_len};
use crate::common::try_alloc;
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Result};

const LENGTHS: usize = 0;

pub struct Uncompressed;

impl<L: Number> NumberCodec<L> for Uncompressed {
    fn plan(&self, _: Trial, values: &[L]) -> Planned<'static, [L]> {
        Plan::new(size_of_val(values), |values, body| {
            try_alloc::extend(body, bytemuck::cast_slice(values))
        })
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        expect_len(node.len.saturating_mul(L::BYTES), node.body.len())?;
        output.extend_bytes(&node.body[rows.start * L::BYTES..rows.end * L::BYTES]);
        Ok(())
    }
}

/// The lengths, and the bytes that they add up to.
fn read_strings<'a>(node: &Node<'a>) -> Result<(Extents<'a>, &'a [u8])> {
    let mut cursor = node.cursor();
    let lengths = Extents::read(node, LENGTHS, &mut cursor, node.len)?;
    let bytes = cursor.rest();
    check_format(lengths.total() == bytes.len() as u64, "strings do not add up to their bytes")?;
    Ok((lengths, bytes))
}

impl TextCodec for Uncompressed {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        let size =
            Extents::estimate_for(trial.child(LENGTHS), texts)?.saturating_add(texts.total_bytes);
        Plan::new(size, move |texts: &Texts<'a>, body| {
            Extents::write(trial.child(LENGTHS), &texts.lengths()?, body)?;
            try_alloc::add(body, texts.total_bytes, |body| {
                texts.strings.iter().for_each(|string| body.extend(string))
            })
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (lengths, bytes) = read_strings(node)?;
        lengths.each_block(rows, bytes.len(), &mut |part| {
            sink.push_joined(part.lengths, &bytes[part.covered])
        })
    }

    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let (lengths, bytes) = read_strings(node)?;
        let Some(positions) = lengths.positions(rows, 0, bytes.len(), sink.pool)? else {
            return node.pick_singly(rows, sink);
        };
        let mut scratch = Scratch::<u32>::new();
        for rows in rows.chunks(BLOCK_LEN) {
            let lengths = scratch.fill(|lengths| {
                lengths.extend_map(rows, |row| positions.relative(row as usize, 0).end as u32)
            });
            sink.push_pieces(
                bytes,
                rows.iter().map(|&row| positions.covered(row as usize).start),
                lengths,
            )?;
        }
        Ok(())
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        _: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let (lengths, bytes) = read_strings(node)?;
        lengths.each_block(node.rows_of(blocks.clone()), bytes.len(), &mut |part| {
            let first = (part.block - blocks.start) * BLOCK_LEN;
            for (string, row) in part.split(&bytes[part.covered.clone()]).zip(first..) {
                bitmap::set(bits, row, filter.passes(string));
            }
            Ok(())
        })
    }
}

impl Inspect for Uncompressed {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        if node.place.content != Content::Text {
            return Ok(());
        }
        describe_children(&[read_strings(node)?.0.node], info)
    }
}
