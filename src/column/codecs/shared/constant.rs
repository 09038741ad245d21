//! One value for all rows.

use core::ops::Range;

use crate::Result;
use crate::column::data::bitmap;
use crate::column::data::key::Text;
use crate::column::data::texts::Texts;
use crate::column::filters::number::NumberFilter;
use crate::column::filters::text::TextFilter;
use crate::column::nodes::bounds::Bounds;
use crate::column::nodes::search::{Guess, IsBelow};
use crate::column::nodes::sink::{Budget, Sink};
use crate::column::nodes::summary::{Extremes, integer_value};
use crate::column::nodes::{
    CodedText, Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, TextCodec, Trial,
};
use crate::common::checks::expect_len;
use crate::common::try_alloc;
use crate::kernels::{Output, first_word};

pub struct Constant;

fn read_bits(node: &Node<'_>) -> Result<u64> {
    expect_len(node.place.lane_bytes.into(), node.body.len())?;
    Ok(first_word(node.body))
}

fn read_number<L: Number>(node: &Node<'_>) -> Result<L> {
    read_bits(node).map(L::truncate)
}

impl<L: Number> NumberCodec<L> for Constant {
    fn plan(&self, _: Trial, values: &[L]) -> Planned<'static, [L]> {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        if bytes[L::BYTES..] != bytes[..bytes.len() - L::BYTES] {
            return Err(NoPlan::Unsuited);
        }
        Plan::new(L::BYTES, |values: &[L], body| {
            try_alloc::extend(body, bytemuck::bytes_of(&values[0]))
        })
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        output.repeat(read_number(node)?, rows.len());
        Ok(())
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        if filter.passes(read_number(node)?) {
            bitmap::fill(bits, 0..node.rows_of(blocks).len());
        }
        Ok(())
    }

    fn min_max(&self, node: &Node<'_>, _: Range<usize>, extremes: &mut Extremes<L>) -> Result<()> {
        extremes.add(read_number(node)?);
        Ok(())
    }

    fn sum(&self, node: &Node<'_>, rows: Range<usize>) -> Result<i128> {
        Ok(integer_value(read_number::<L>(node)?, node.place.content) * rows.len() as i128)
    }
}

impl CodedText for Constant {
    fn entries<'a>(&self, node: &Node<'a>) -> Result<Node<'a>> {
        Ok(Node { len: 1, ..*node })
    }

    fn codes(&self, _: &Node<'_>, rows: Range<usize>, codes: &mut Output<'_, u32>) -> Result<()> {
        codes.repeat(0, rows.len());
        Ok(())
    }

    fn pick_codes(&self, _: &Node<'_>, _: &[u32], codes: &mut [u32]) -> Result<()> {
        codes.fill(0);
        Ok(())
    }
}

impl TextCodec for Constant {
    fn plan<'a>(&self, _: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        let first = texts.nulls_filled()[0];
        if texts.nulls_filled().iter().any(|&string| Text(string) != Text(first)) {
            return Err(NoPlan::Unsuited);
        }
        Plan::new(first.len(), move |_, body| try_alloc::extend(body, first))
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        rows.into_iter().try_for_each(|_| sink.push(node.body))
    }

    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        rows.iter().try_for_each(|_| sink.push(node.body))
    }

    fn coded(&self) -> Option<&dyn CodedText> {
        Some(self)
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        _: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        if filter.passes(node.body) {
            bitmap::fill(bits, 0..node.rows_of(blocks).len());
        }
        Ok(())
    }
}

impl Inspect for Constant {
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        Ok(Guess::Row(if is_below(read_bits(node)?) { rows.end } else { rows.start }))
    }

    fn bounds(&self, node: &Node<'_>, _: usize, bounds: &mut [Bounds]) -> Result<()> {
        bounds.fill(Bounds { low: read_bits(node)?, span: 0 });
        Ok(())
    }
}
