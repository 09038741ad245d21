//! Finds and decompresses the pages of a Parquet file. The numbers of fields and tags are those of
//! `parquet.thrift`.

use lanepack::parquet::{Validity, hybrid};
use lanepack::{lz4, snappy};

use super::Result;
use super::thrift::{Value, take};
use super::values::{Builder, Fixed, Numbers, Strings, Values};

const INT32: usize = 1;
const INT64: usize = 2;
const INT96: usize = 3;
const FLOAT: usize = 4;
const DOUBLE: usize = 5;
const BYTE_ARRAY: usize = 6;
const FIXED_LEN_BYTE_ARRAY: usize = 7;

const OPTIONAL: usize = 1;
const REPEATED: usize = 2;
const UTF8: usize = 0;

const UNCOMPRESSED: usize = 0;
const SNAPPY: usize = 1;
const LZ4_RAW: usize = 7;

const DATA_PAGE: usize = 0;
const DICTIONARY_PAGE: usize = 2;
const DATA_PAGE_V2: usize = 3;

/// The most rows in a file that this example reads.
const MAX_ROWS: usize = 1 << 28;

/// One column, in Arrow's buffers.
pub struct Column {
    pub name: String,
    pub rows: usize,
    pub nulls: usize,
    pub validity: Vec<u8>,
    pub values: Values,
}

/// The columns of a file without nested types, but for those of booleans.
pub fn columns(file: &[u8]) -> Result<Vec<Column>> {
    let rest = file.strip_suffix(b"PAR1").ok_or("not a Parquet file")?;
    let (rest, &footer_len) = rest.split_last_chunk().ok_or("not a Parquet file")?;
    let footer_start = rest.len().saturating_sub(u32::from_le_bytes(footer_len) as usize);
    let footer = Value::read(&mut &rest[footer_start..])?;
    let rows = footer.number(3)?;
    if rows > MAX_ROWS {
        return Err("the file has too many rows for this example".into());
    }

    let mut columns = Vec::new();
    for (index, element) in footer.list(2)?.iter().skip(1).enumerate() {
        let repetition = element.number(3)?;
        if element.field(5).is_ok() || repetition == REPEATED {
            return Err("this example reads no nested types".into());
        }
        let builder: Box<dyn Builder> = match element.number(1)? {
            INT32 => Box::new(Numbers::<i32>::new(rows)),
            INT64 => Box::new(Numbers::<i64>::new(rows)),
            FLOAT => Box::new(Numbers::<f32>::new(rows)),
            DOUBLE => Box::new(Numbers::<f64>::new(rows)),
            BYTE_ARRAY => {
                Box::new(Strings::new(rows, element.number(6).is_ok_and(|kind| kind == UTF8)))
            }
            FIXED_LEN_BYTE_ARRAY => Box::new(Fixed::new(element.number(2)?)),
            INT96 => Box::new(Fixed::new(12)),
            _ => continue,
        };
        let mut reader = Reader {
            is_optional: repetition == OPTIONAL,
            rows: 0..rows,
            nulls: 0,
            validity: vec![u8::MAX; rows.div_ceil(8)],
            builder,
        };
        for row_group in footer.list(4)? {
            let chunk = row_group.list(1)?.get(index).ok_or("a column is missing")?.field(3)?;
            let start = chunk.number(11).or(chunk.number(9))?;
            let pages = take(&mut file.get(start..).unwrap_or_default(), chunk.number(7)?)?;
            reader.read_chunk(pages, chunk.number(4)?)?;
        }
        if !reader.rows.is_empty() {
            return Err("a column has too few rows".into());
        }
        let Reader { nulls, validity, builder, .. } = reader;
        columns.push(Column {
            name: element.text(4)?.to_owned(),
            rows,
            nulls,
            validity,
            values: builder.finish(),
        });
    }
    Ok(columns)
}

/// The `len` bytes that `stored` stands for, which may be put in `buffer`.
fn decompress<'a>(
    codec: usize,
    stored: &'a [u8],
    len: usize,
    buffer: &'a mut Vec<u8>,
) -> Result<&'a [u8]> {
    buffer.clear();
    match codec {
        UNCOMPRESSED => return Ok(stored),
        _ if len == 0 => 0,
        SNAPPY => snappy::decompress_append(stored, len, buffer)?,
        LZ4_RAW => lz4::decompress_append(stored, len, buffer)?,
        _ => return Err("this example decompresses only Snappy and LZ4_RAW".into()),
    };
    Ok(buffer)
}

struct Reader {
    is_optional: bool,
    /// Those that are still to come.
    rows: std::ops::Range<usize>,
    nulls: usize,
    validity: Vec<u8>,
    builder: Box<dyn Builder>,
}

impl Reader {
    fn read_chunk(&mut self, mut pages: &[u8], codec: usize) -> Result<()> {
        let mut buffer = Vec::new();
        while !pages.is_empty() {
            let header = Value::read(&mut pages)?;
            let len = header.number(2)?;
            let mut stored = take(&mut pages, header.number(3)?)?;
            match header.number(1)? {
                DICTIONARY_PAGE => {
                    let page = decompress(codec, stored, len, &mut buffer)?;
                    self.builder.set_dictionary(page, header.field(7)?.number(1)?)?;
                }
                DATA_PAGE => {
                    // The levels are compressed with the values, and have their length before them.
                    let details = header.field(5)?;
                    let mut page = decompress(codec, stored, len, &mut buffer)?;
                    let mut levels_len = 0;
                    if self.is_optional {
                        levels_len = u32::from_le_bytes(take(&mut page, 4)?.try_into()?) as usize;
                    }
                    let levels = take(&mut page, levels_len)?;
                    self.read_page(details.number(1)?, levels, details.number(2)?, page)?;
                }
                DATA_PAGE_V2 => {
                    let details = header.field(8)?;
                    let levels = take(&mut stored, details.number(5)?)?;
                    let codec =
                        if details.number(7).unwrap_or(1) == 1 { codec } else { UNCOMPRESSED };
                    let page =
                        decompress(codec, stored, len.saturating_sub(levels.len()), &mut buffer)?;
                    self.read_page(details.number(1)?, levels, details.number(4)?, page)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_page(
        &mut self,
        len: usize,
        levels: &[u8],
        encoding: usize,
        values: &[u8],
    ) -> Result<()> {
        if len > self.rows.len() {
            return Err("a column has too many rows".into());
        }
        let rows = self.rows.start..self.rows.start + len;
        self.rows.start = rows.end;
        let mut count = len;
        if self.is_optional {
            count = hybrid::Decoder::new(levels, 1)?
                .decode_bitmap_into(rows.clone(), &mut self.validity)?;
        }
        if count > 0 && self.builder.append(encoding, values, count)? != count {
            return Err("a page has too few values".into());
        }
        if count < len {
            self.nulls += len - count;
            self.builder.insert_nulls(&Validity::new(&self.validity, rows)?, len)?;
        }
        Ok(())
    }
}
