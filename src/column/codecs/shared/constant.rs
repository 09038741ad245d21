//! One value for all rows.

use core::ops::Range;

use crate::column::codecs::interface::{Node, Number, NumberCodec, Plan, Site, TextCodec};
use crate::column::codecs::parts::entries::Entries;
use crate::column::codecs::sink::Sink;
use crate::column::codecs::test::Test;
use crate::column::data::bitmap;
use crate::column::data::key::Text;
use crate::column::data::predicate::Predicate;
use crate::column::data::strings::Strings;
use crate::column::data::texts::Texts;
use crate::column::format::blocks::block_spans;
use crate::common::checks::{check_format, expect_len};
use crate::kernels::Output;
use crate::{BLOCK_LEN, Result};

pub struct Constant;

fn read_number<L: Number>(node: Node<'_>) -> Result<L> {
    expect_len(L::BYTES, node.body.len())?;
    Ok(L::read(node.body, 0))
}

impl<L: Number> NumberCodec<L> for Constant {
    fn plan(&self, _: Site, values: &[L], _: Option<usize>) -> Option<Plan<'static, [L]>> {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        if bytes[L::BYTES..] != bytes[..bytes.len() - L::BYTES] {
            return None;
        }
        Some(Plan::new(L::BYTES, |values: &[L], body| {
            body.extend_from_slice(bytemuck::bytes_of(&values[0]))
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        output.repeat(read_number(node)?, rows.len());
        Ok(())
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        if test.passes(read_number(node)?) {
            bitmap::fill(bits, 0..node.rows_of(blocks).len());
        }
        Ok(())
    }
}

impl TextCodec for Constant {
    fn plan<'a>(
        &self,
        _: Site,
        texts: &Texts<'a>,
        _: Option<usize>,
    ) -> Option<Plan<'a, Texts<'a>>> {
        let first = texts.nulls_filled()[0];
        if texts.nulls_filled().iter().any(|&string| Text(string) != Text(first)) {
            return None;
        }
        Some(Plan::new(first.len(), move |_, body| body.extend_from_slice(first)))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        check_format(u32::try_from(node.body.len()).is_ok(), "a string is too long")?;
        let mut strings = Strings::new();
        strings.push(node.body);
        let entries = Entries::new(strings);
        for span in block_spans(rows) {
            entries.gather(node.isa(), &[0; BLOCK_LEN][..span.len()], span, sink)?;
        }
        Ok(())
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        predicate: Predicate<&[u8]>,
        _: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        if predicate.passes(node.body) {
            bitmap::fill(bits, 0..node.rows_of(blocks).len());
        }
        Ok(())
    }
}
