//! ClickHouse's `Delta`: each value minus the one before, at full width. It shrinks nothing by itself,
//! and prepares for a codec after it. [`lanepack::delta`](crate::delta) packs the steps too.

use super::block;
use super::element::Element;
use super::lanes::{PREFIX, read_prefix, stored_width, with_width, write_prefix};
use super::transform::Transform;
use super::typed_api::typed_api;
use crate::common::bounded::expect_more_room;
use crate::common::checks::expect_len;
use crate::kernels::{Lane, Output, integers};
use crate::{Isa, Result};

typed_api!("delta", Element);

pub(super) static TRANSFORM: Transform = Transform {
    method: block::DELTA,
    name: "a ClickHouse Delta block",
    max_body_len: |count, width| (count * width).saturating_add(PREFIX),
    most_values_per_byte: 1,
    write: |settings, input, body| {
        with_width!(settings.base.width, write(settings.isa, input, body))
    },
    read: |isa, body, output| with_width!(stored_width(body)?, read(isa, body, output)),
    stored_width,
};

fn write<L: Lane>(isa: Isa, input: &[u8], body: &mut Output<'_, u8>) -> Result<()> {
    let values = write_prefix(L::BYTES, input, body)?;
    expect_more_room(body, values.len())
        .map(|()| integers::differences_of_bytes::<L>(isa, values, body))
}

fn read<L: Lane>(isa: Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    let (steps, count) = read_prefix(L::BYTES, body, output)?;
    expect_len(count * L::BYTES, steps.rest().len())
        .map(|()| integers::running_sum_of_bytes::<L>(isa, steps.rest(), output))
}
