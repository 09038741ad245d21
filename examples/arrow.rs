//! Moves arrow-rs arrays into columns and back, without lanepack depending on Arrow.

use std::error::Error;

use arrow_array::{Array, Float64Array, StringArray};
use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer, OffsetBuffer};
use lanepack::column::{Column, Encoder};

/// An array's validity, starting at bit 0 even if the array is a slice.
fn validity(array: &dyn Array) -> Option<Buffer> {
    array.nulls().map(|nulls| nulls.inner().sliced())
}

fn nulls(column: &Column<'_>) -> lanepack::Result<Option<NullBuffer>> {
    let bits = column.has_nulls().then(|| column.validity(0..column.len())).transpose()?;
    Ok(bits.map(|bits| BooleanBuffer::new(bits.into(), 0, column.len()).into()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let prices: Float64Array =
        (0..50_000).map(|row| (row % 97 != 0).then(|| f64::from(row * 7 % 1000) / 100.0)).collect();
    let prices = prices.slice(3, 40_000);
    let bytes = match validity(&prices) {
        Some(bits) => Encoder::new().encode_nullable(prices.values(), &bits)?,
        None => Encoder::new().encode(prices.values())?,
    };
    let column = Column::open(&bytes)?;
    assert_eq!(Float64Array::try_new(column.decode::<f64>()?.into(), nulls(&column)?)?, prices);
    println!("{}\n", column.storage_info()?);

    let modes: StringArray = (0..50_000)
        .map(|row| [Some("air"), Some("rail"), None, Some("ship")][row * row % 7 % 4])
        .collect();
    let bytes = Encoder::new().encode_string_buffers(
        modes.value_offsets(),
        modes.values(),
        validity(&modes).as_deref(),
    )?;
    let column = Column::open(&bytes)?;
    let strings = column.decode_strings()?;
    let offsets = OffsetBuffer::new(strings.offsets_i32()?.into());
    assert_eq!(
        StringArray::try_new(offsets, strings.into_parts().1.into(), nulls(&column)?)?,
        modes
    );
    println!("{}", column.storage_info()?);
    Ok(())
}
