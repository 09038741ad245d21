//! Fuzzes one column codec, in two ways.
//!
//! An input that starts as a column does is read as one, with its checksum made to match and its codec
//! made the one under test. Any other is read as values, which must round-trip through that codec.

use bytemuck::{NoUninit, cast_slice};
use lanepack::column::{Codec, Column, Encoder, Predicate, Value};
use lanepack::{DataType, Error};

use crate::columns::{forge, values};
use crate::on_every_isa;

const MAX_ROWS: usize = 4096;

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
    let (&[.., tag, flags], mut rest) = input.split_first_chunk::<6>()?;
    let tag = tag % 12;
    let rows = 1 + varint(&mut rest)?.wrapping_sub(1) % MAX_ROWS;
    let segment = rest.get(17..)?;
    rest = segment;
    if *rest.split_off_first()? == 1 {
        let len = varint(&mut rest)?;
        rest.split_off(..len)?;
    }
    if tag == DataType::Bytes as u8 {
        varint(&mut rest)?;
    }
    let before_root = &segment[..segment.len() - rest.len()];
    varint(&mut rest)?;
    Some(forge(
        tag,
        flags & 1 == 1,
        rows,
        &[before_root, &crate::columns::node(codec, &[rest.get(1..)?])].concat(),
    ))
}

fn bytes_of<T: NoUninit>(values: Vec<T>) -> Vec<u8> {
    cast_slice(&values).to_vec()
}

fn read_numbers<T: Value + NoUninit>(
    column: Column<'_>,
    rows: &[usize],
) -> Vec<lanepack::Result<Vec<u8>>> {
    let mut range = vec![T::default(); column.len()];
    let pivot = column.get::<T>(rows[0]).ok().flatten().unwrap_or_default();
    vec![
        column.decode::<T>().map(bytes_of),
        column.decode_range_into(rows[0]..column.len(), &mut range).map(|_| bytes_of(range)),
        column.gather::<T>(rows).map(bytes_of),
        column.filter(Predicate::Equal(pivot)),
        column.filter(Predicate::Less(pivot)),
    ]
}

fn read_strings(column: Column<'_>, rows: &[usize]) -> Vec<lanepack::Result<Vec<u8>>> {
    let joined = |strings: lanepack::column::Strings| {
        [cast_slice(strings.offsets()), strings.bytes()].concat()
    };
    let mut pivot = column.get_string(rows[0]).ok().flatten().unwrap_or_default();
    pivot.truncate(100);
    vec![
        column.decode_strings().map(joined),
        column.gather_strings(rows).map(joined),
        column.filter_strings(Predicate::Equal(&pivot)),
        column.filter_strings(Predicate::Less(&pivot)),
    ]
}

/// Reads in every way. The ISAs must agree, and an error must name its segment.
pub fn read_everything(bytes: &[u8]) {
    let Ok(column) = Column::open(bytes) else { return };
    if column.is_empty() || column.len() > MAX_ROWS {
        return;
    }
    let rows = [bytes.len() % column.len(), column.len() - 1, 0];
    let read = match column.data_type() {
        DataType::U8 => read_numbers::<u8>,
        DataType::I8 => read_numbers::<i8>,
        DataType::U16 => read_numbers::<u16>,
        DataType::I16 => read_numbers::<i16>,
        DataType::U32 => read_numbers::<u32>,
        DataType::I32 => read_numbers::<i32>,
        DataType::U64 => read_numbers::<u64>,
        DataType::I64 => read_numbers::<i64>,
        DataType::F32 => read_numbers::<f32>,
        DataType::F64 => read_numbers::<f64>,
        DataType::Bool => read_numbers::<bool>,
        _ => read_strings,
    };
    let outcomes = on_every_isa(|isa| {
        let column = column.with_isa(isa).with_byte_limit(1 << 16);
        (read(column, &rows), column.validity(rows[0]..column.len()), column.storage_info())
    });
    assert!(outcomes.0.iter().all(|outcome| matches!(
        outcome,
        Ok(_) | Err(Error::Segment { .. } | Error::LimitExceeded { .. })
    )));
}

fn round_trip_numbers<T: Value + bytemuck::Pod>(encoder: Encoder, input: &[u8]) {
    let values = values::<T>(input);
    let Ok(bytes) = encoder.encode(&values) else { return };
    let column = Column::open(&bytes).unwrap();
    assert_eq!(cast_slice::<T, u8>(&column.decode().unwrap()), cast_slice::<T, u8>(&values));
    if let Some(&pivot) = values.last() {
        let bits = column.filter(Predicate::Greater(pivot)).unwrap();
        assert!(
            values
                .iter()
                .enumerate()
                .all(|(row, &value)| (bits[row / 8] >> (row % 8) & 1 == 1) == (value > pivot))
        );
    }
}

pub fn round_trip(encoder: Encoder, input: &[u8]) {
    let Some((&tag, input)) = input.split_first() else { return };
    match tag % 6 {
        0 => round_trip_numbers::<u8>(encoder, input),
        1 => round_trip_numbers::<i16>(encoder, input),
        2 => round_trip_numbers::<f32>(encoder, input),
        3 => round_trip_numbers::<i64>(encoder, input),
        4 => round_trip_numbers::<f64>(encoder, input),
        _ => {
            let strings = || {
                input.split(|&byte| byte == b',').map(|string| (string != b"?").then_some(string))
            };
            let Ok(bytes) = encoder.encode_nullable_strings(strings()) else { return };
            assert!(
                Column::open(&bytes)
                    .unwrap()
                    .decode_strings()
                    .unwrap()
                    .iter()
                    .eq(strings().map(Option::unwrap_or_default))
            );
        }
    }
}

pub fn fuzz(codec: Codec, input: &[u8]) {
    if input.starts_with(b"L") {
        repaired(input, codec).inspect(|bytes| read_everything(bytes));
    } else {
        round_trip(Encoder::new().with_codec(codec), input);
    }
}
