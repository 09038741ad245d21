//! The two codecs that only copy: all values, or the one value.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Number, NumberCodec, Role};
use crate::Result;
use crate::column::filter::Test;
use crate::column::node::Node;
use crate::column::{Codec, bitmap};
use crate::common::checks::expect_len;
use crate::kernels::Output;

pub struct Uncompressed;

impl<L: Number> NumberCodec<L> for Uncompressed {
    fn estimate(&self, values: &[L], _: Role, _: usize) -> Option<usize> {
        Some(size_of_val(values))
    }

    fn write(&self, values: &[L], _: Role, body: &mut Vec<u8>) -> Result<()> {
        body.extend_from_slice(bytemuck::cast_slice(values));
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        expect_len(node.len * L::BYTES, node.body.len())?;
        output.extend_bytes(&node.body[rows.start * L::BYTES..rows.end * L::BYTES]);
        Ok(())
    }
}

pub struct Constant;

fn constant<L: Number>(node: Node<'_>) -> Result<L> {
    expect_len(L::BYTES, node.body.len()).map(|()| L::read(node.body, 0))
}

impl<L: Number> NumberCodec<L> for Constant {
    fn estimate(&self, values: &[L], _: Role, _: usize) -> Option<usize> {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        (bytes[L::BYTES..] == bytes[..bytes.len() - L::BYTES]).then_some(L::BYTES)
    }

    fn write(&self, values: &[L], role: Role, body: &mut Vec<u8>) -> Result<()> {
        self.estimate(values, role, 0).ok_or(Codec::Constant.not_applicable())?;
        Uncompressed.write(&values[..1], role, body)
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        constant(node).map(|value| output.repeat(value, rows.len()))
    }

    fn filter(&self, node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
        if test.passes(constant(node)?) {
            bitmap::fill(bits, 0..node.len);
        }
        Ok(())
    }
}
