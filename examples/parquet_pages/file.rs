//! Finds and decodes the pages of a Parquet file's integer columns. The numbers of fields and tags are
//! those of `parquet.thrift`.

use lanepack::lz4;
use lanepack::parquet::{delta, hybrid};

use super::Result;
use super::thrift::{Value, take};

const INT32: usize = 1;
const INT64: usize = 2;
const OPTIONAL: usize = 1;
const REPEATED: usize = 2;

const UNCOMPRESSED: usize = 0;
const LZ4_RAW: usize = 7;

const DATA_PAGE: usize = 0;
const DICTIONARY_PAGE: usize = 2;
const DATA_PAGE_V2: usize = 3;

const PLAIN: usize = 0;
const PLAIN_DICTIONARY: usize = 2;
const DELTA_BINARY_PACKED: usize = 5;
const RLE_DICTIONARY: usize = 8;

/// One column, laid out as in Arrow, but that a null takes no place among the values.
#[derive(Default)]
pub struct Column {
    pub name: String,
    pub rows: usize,
    pub validity: Vec<u8>,
    pub values: Vec<i64>,
    is_optional: bool,
    is_32_bits: bool,
    dictionary: Vec<i64>,
}

/// The `INT32` and `INT64` columns of a file without nested types.
pub fn integer_columns(file: &[u8]) -> Result<Vec<Column>> {
    let rest = file.strip_suffix(b"PAR1").ok_or("not a Parquet file")?;
    let (rest, &footer_len) = rest.split_last_chunk().ok_or("not a Parquet file")?;
    let footer_start = rest.len().saturating_sub(u32::from_le_bytes(footer_len) as usize);
    let footer = Value::read(&mut &rest[footer_start..])?;

    let mut columns = Vec::new();
    for (index, element) in footer.list(2)?.iter().skip(1).enumerate() {
        let repetition = element.number(3)?;
        if element.field(5).is_ok() || repetition == REPEATED {
            return Err("this example reads no nested types".into());
        }
        let kind @ (INT32 | INT64) = element.number(1)? else { continue };
        let mut column = Column {
            name: element.text(4)?.to_owned(),
            is_optional: repetition == OPTIONAL,
            is_32_bits: kind == INT32,
            ..Column::default()
        };
        for row_group in footer.list(4)? {
            let chunk = row_group.list(1)?.get(index).ok_or("a column is missing")?.field(3)?;
            let start = chunk.number(11).or(chunk.number(9))?;
            let pages = take(&mut file.get(start..).unwrap_or_default(), chunk.number(7)?)?;
            column.read_pages(pages, chunk.number(4)?)?;
        }
        columns.push(column);
    }
    Ok(columns)
}

fn decompress(codec: usize, bytes: &[u8], len: usize) -> Result<Vec<u8>> {
    match codec {
        _ if len == 0 => Ok(Vec::new()),
        UNCOMPRESSED => Ok(bytes.to_vec()),
        LZ4_RAW => Ok(lz4::decompress(bytes, len)?),
        _ => Err("this example reads only uncompressed and LZ4_RAW pages".into()),
    }
}

impl Column {
    fn read_pages(&mut self, mut pages: &[u8], codec: usize) -> Result<()> {
        while !pages.is_empty() {
            let header = Value::read(&mut pages)?;
            let len = header.number(2)?;
            let mut stored = take(&mut pages, header.number(3)?)?;
            match header.number(1)? {
                DICTIONARY_PAGE => self.dictionary = self.plain(&decompress(codec, stored, len)?),
                DATA_PAGE => {
                    // The levels are compressed with the values, and have their length before them.
                    let details = header.field(5)?;
                    let mut data = &decompress(codec, stored, len)?[..];
                    let mut levels_len = 0;
                    if self.is_optional {
                        levels_len = u32::from_le_bytes(take(&mut data, 4)?.try_into()?) as usize;
                    }
                    let count =
                        self.read_levels(take(&mut data, levels_len)?, details.number(1)?)?;
                    self.read_values(data, details.number(2)?, count)?;
                }
                DATA_PAGE_V2 => {
                    let details = header.field(8)?;
                    let levels = take(&mut stored, details.number(5)?)?;
                    let count = self.read_levels(levels, details.number(1)?)?;
                    let codec =
                        if details.number(7).unwrap_or(1) == 1 { codec } else { UNCOMPRESSED };
                    let data = decompress(codec, stored, len.saturating_sub(levels.len()))?;
                    self.read_values(&data, details.number(4)?, count)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds the validity of a page's `rows`, and returns how many of them are not null.
    fn read_levels(&mut self, levels: &[u8], rows: usize) -> Result<usize> {
        let first = self.rows;
        self.rows += rows;
        self.validity.resize(self.rows.div_ceil(8), u8::MAX);
        if !self.is_optional {
            return Ok(rows);
        }
        Ok(hybrid::Decoder::new(levels, 1)?
            .decode_bitmap_into(first..self.rows, &mut self.validity)?)
    }

    fn read_values(&mut self, mut data: &[u8], encoding: usize, count: usize) -> Result<()> {
        match encoding {
            _ if count == 0 => {}
            PLAIN => self.values.extend(self.plain(data)),
            PLAIN_DICTIONARY | RLE_DICTIONARY => {
                let width = take(&mut data, 1)?[0].into();
                hybrid::Decoder::new(data, width)?.gather_append(
                    &self.dictionary,
                    count,
                    &mut self.values,
                )?;
            }
            DELTA_BINARY_PACKED if self.is_32_bits => {
                self.values.extend(delta::decode::<i32>(data)?.into_iter().map(i64::from));
            }
            DELTA_BINARY_PACKED => _ = delta::decode_append(data, &mut self.values)?,
            _ => return Err(format!("this example does not read encoding {encoding}").into()),
        }
        Ok(())
    }

    fn plain(&self, data: &[u8]) -> Vec<i64> {
        if self.is_32_bits {
            data.as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes).into()).collect()
        } else {
            data.as_chunks().0.iter().map(|&bytes| i64::from_le_bytes(bytes)).collect()
        }
    }
}
