//! Writes arrow-rs record batches into columns, and scans them with a filter on two threads.
//! lanepack itself does not depend on Arrow.

use std::ops::Range;
use std::sync::Arc;
use std::thread;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{
    Array, ArrayRef, BooleanArray, Float64Array, Int64Array, RecordBatch, StringArray,
};
use arrow_array::{ArrowPrimitiveType, PrimitiveArray};
use arrow_buffer::{BooleanBuffer, NullBuffer, OffsetBuffer};
use lanepack::DataType;
use lanepack::column::{
    Batch, Bitmap, Builder, Column, Encoder, OneOf, Predicate, Scanner, Strings, Value,
};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const FIELDS: [(&str, DataType); 4] = [
    ("id", DataType::I64),
    ("price", DataType::F64),
    ("mode", DataType::Bytes),
    ("insured", DataType::Bool),
];
const BATCH_LEN: usize = 8192;

fn record_batch(arrays: Vec<ArrayRef>) -> Result<RecordBatch> {
    let fields = FIELDS.iter().zip(arrays).map(|((name, _), array)| (name, array, true));
    Ok(RecordBatch::try_from_iter_with_nullable(fields)?)
}

fn shipments(rows: usize) -> Result<RecordBatch> {
    let price = |row: usize| (!row.is_multiple_of(97)).then_some((row * 7 % 1000) as f64 / 100.0);
    let mode = |row: usize| [Some("air"), Some("rail"), None, Some("ship")][row * 5 % 7 % 4];
    let insured = |row: usize| (!row.is_multiple_of(11)).then_some(row.is_multiple_of(3));
    record_batch(vec![
        Arc::new(Int64Array::from_iter_values(0..rows as i64)),
        Arc::new((0..rows).map(price).collect::<Float64Array>()),
        Arc::new((0..rows).map(mode).collect::<StringArray>()),
        Arc::new((0..rows).map(insured).collect::<BooleanArray>()),
    ])
}

/// The bits of a sliced array start somewhere in their buffer, so the offset goes with them.
fn bitmap(bits: &BooleanBuffer) -> lanepack::Result<Bitmap<'_>> {
    Bitmap::new(bits.values(), bits.offset(), bits.len())
}

fn append(builder: &mut Builder, data_type: DataType, array: &dyn Array) -> lanepack::Result<()> {
    let validity = array.nulls().map(|nulls| bitmap(nulls.inner())).transpose()?;
    match data_type {
        DataType::I64 => builder.append(array.as_primitive::<Int64Type>().values(), validity),
        DataType::F64 => builder.append(array.as_primitive::<Float64Type>().values(), validity),
        DataType::Bool => builder.append_bits(bitmap(array.as_boolean().values())?, validity),
        _ => {
            let strings = array.as_string::<i32>();
            builder.append_string_buffers(strings.value_offsets(), strings.values(), validity)
        }
    }
}

/// The bytes of each field's column.
fn write(batches: impl Iterator<Item = RecordBatch>) -> lanepack::Result<Vec<Vec<u8>>> {
    let mut builders = FIELDS.map(|(_, data_type)| Encoder::new().builder(data_type));
    for batch in batches {
        for (field, builder) in builders.iter_mut().enumerate() {
            append(builder, FIELDS[field].1, batch.column(field))?;
        }
    }
    builders.into_iter().map(Builder::finish).collect()
}

fn nulls(batch: &Batch<'_>) -> Option<NullBuffer> {
    batch.validity.map(|bits| BooleanBuffer::new(bits.into(), 0, batch.rows.len()).into())
}

const NO_ROWS: &str = "a column has ended early";

fn next_numbers<T: ArrowPrimitiveType<Native: Value>>(
    scanner: &mut Scanner<'_>,
) -> Result<ArrayRef> {
    let mut values = Vec::new();
    let batch = scanner.next_values(&mut values)?.ok_or(NO_ROWS)?;
    Ok(Arc::new(PrimitiveArray::<T>::try_new(values.into(), nulls(&batch))?))
}

/// Each array takes over the buffer that its rows were decoded into.
fn next_array(scanner: &mut Scanner<'_>, data_type: DataType) -> Result<ArrayRef> {
    match data_type {
        DataType::I64 => next_numbers::<Int64Type>(scanner),
        DataType::F64 => next_numbers::<Float64Type>(scanner),
        DataType::Bool => {
            let mut bits = Vec::new();
            let batch = scanner.next_bits(&mut bits)?.ok_or(NO_ROWS)?;
            let values = BooleanBuffer::new(bits.into(), 0, batch.rows.len());
            Ok(Arc::new(BooleanArray::new(values, nulls(&batch))))
        }
        _ => {
            let mut strings = Strings::new();
            let batch = scanner.next_strings(&mut strings)?.ok_or(NO_ROWS)?;
            let offsets = OffsetBuffer::new(strings.offsets_i32()?.into());
            let bytes = strings.into_parts().1;
            Ok(Arc::new(StringArray::try_new(offsets, bytes.into(), nulls(&batch))?))
        }
    }
}

/// The batches of `rows`, each with the rows where `price < 2.5 AND mode IN ('air', 'ship')`.
fn scan(columns: &[Column<'_>], rows: Range<usize>) -> Result<Vec<(RecordBatch, BooleanBuffer)>> {
    let cheap = columns[1].filter_range(rows.clone(), Predicate::Less(2.5))?;
    let not_by_land = columns[2].filter_string_range(rows.clone(), OneOf(&["air", "ship"]))?;
    let both = cheap.iter().zip(not_by_land).map(|(a, b)| a & b).collect();
    let selected = BooleanBuffer::new(both, 0, rows.len());

    let scanners = columns.iter().map(|column| column.scan(rows.clone(), BATCH_LEN));
    let mut scanners = scanners.collect::<lanepack::Result<Vec<_>>>()?;
    let mut batches = Vec::new();
    for first in (0..rows.len()).step_by(BATCH_LEN) {
        let fields = scanners.iter_mut().zip(FIELDS);
        let arrays = fields.map(|(scanner, (_, data_type))| next_array(scanner, data_type));
        let batch = record_batch(arrays.collect::<Result<_>>()?)?;
        let selection = selected.slice(first, batch.num_rows());
        batches.push((batch, selection));
    }
    Ok(batches)
}

/// The same condition, on Arrow's arrays.
fn select_plainly(batch: &RecordBatch) -> BooleanBuffer {
    let prices = batch.column(1).as_primitive::<Float64Type>();
    let rows = prices.iter().zip(batch.column(2).as_string::<i32>());
    rows.map(|(price, mode)| {
        price.is_some_and(|price| price < 2.5) && matches!(mode, Some("air" | "ship"))
    })
    .collect()
}

fn main() -> Result<()> {
    let rows = 300_000;
    let table = shipments(rows)?;
    let slices =
        (0..rows).step_by(10_001).map(|first| table.slice(first, 10_001.min(rows - first)));
    let stored = write(slices)?;
    let columns = stored.iter().map(|bytes| Column::open(bytes));
    let columns = columns.collect::<lanepack::Result<Vec<_>>>()?;
    // Scans and filters check no checksums, so check them once after loading.
    columns.iter().try_for_each(Column::verify)?;

    let halves = thread::scope(|scope| {
        let columns = &columns;
        let threads =
            [0..rows / 2, rows / 2..rows].map(|half| scope.spawn(move || scan(columns, half)));
        threads.map(|thread| thread.join().expect("a scan does not panic"))
    });
    let mut next_row = 0;
    let mut selected = 0;
    for half in halves {
        for (batch, selection) in half? {
            assert_eq!(batch, table.slice(next_row, batch.num_rows()));
            assert_eq!(selection, select_plainly(&batch));
            next_row += batch.num_rows();
            selected += selection.count_set_bits();
        }
    }
    assert_eq!(next_row, rows);

    for ((name, _), bytes) in FIELDS.iter().zip(&stored) {
        println!("{name}: {} bytes", bytes.len());
    }
    println!("{selected} of {rows} rows pass the filter");
    Ok(())
}
