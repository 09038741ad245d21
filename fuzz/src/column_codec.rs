//! Fuzzes one column codec, in two ways.
//!
//! An input that starts as a column does is read as one, with its checksum made to match and its codec
//! made the one under test. Any other is read as values, which must round-trip through that codec.

use lanepack::column::{Codec, Column};
use lanepack::{DataType, Error};

use crate::column_reads::read_in_every_way;
use crate::column_values::round_trip;
use crate::columns::{forge_version, newest_version, versions_with};
use crate::on_every_isa;

/// Beyond a default segment, and beyond what 16 bits count.
const MAX_ROWS: usize = 1 << 17;

fn varint(bytes: &mut &[u8]) -> Option<usize> {
    let len = 1 + bytes.iter().take(3).position(|&byte| byte < 0x80)?;
    Some(
        bytes
            .split_off(..len)?
            .iter()
            .rev()
            .fold(0, |value, &byte| value << 7 | usize::from(byte & 0x7f)),
    )
}

/// The input with a right header, directory and root size, and with `codec` at the root.
fn repaired(input: &[u8], codec: Codec) -> Option<Vec<u8>> {
    let (&[.., version, tag, flags], mut rest) = input.split_first_chunk::<6>()?;
    let version =
        versions_with(codec).find(|&known| known == version).unwrap_or_else(newest_version);
    let tag = tag % 14;
    let rows = 1 + varint(&mut rest)?.wrapping_sub(1) % MAX_ROWS;
    let segment = rest.get(17..)?;
    rest = segment;
    if *rest.split_off_first()? & 3 == 1 {
        let len = varint(&mut rest)?;
        rest.split_off(..len)?;
    }
    if tag == DataType::Bytes as u8 {
        varint(&mut rest)?;
    }
    let before_root = &segment[..segment.len() - rest.len()];
    let root_len = varint(&mut rest)?;
    // Only a 128-bit type has a node behind the root.
    let (root, high) =
        rest.split_at(if segment[0] & 4 == 0 { rest.len() } else { root_len.min(rest.len()) });
    Some(forge_version(
        version,
        tag,
        flags & 1 == 1,
        rows,
        &[before_root, &crate::columns::node(codec, &[root.get(1..)?]), high].concat(),
    ))
}

/// Reads in every way. The ISAs must agree, and an error must name its segment.
pub fn read_everything(bytes: &[u8]) {
    let Ok(column) = Column::open(bytes) else { return };
    if column.is_empty() || column.len() > MAX_ROWS {
        return;
    }
    let row = bytes.len() * 131 % column.len();
    let outcomes =
        on_every_isa(|isa| read_in_every_way(column.with_isa(isa).with_byte_limit(1 << 16), row));
    for error in outcomes.into_iter().filter_map(Result::err) {
        assert!(matches!(error, Error::Segment { .. } | Error::LimitExceeded { .. }), "{error}");
    }
}

pub fn fuzz(codec: Codec, input: &[u8]) {
    if input.starts_with(b"L") {
        repaired(input, codec).inspect(|bytes| read_everything(bytes));
    } else {
        round_trip(Some(codec), input);
    }
}
