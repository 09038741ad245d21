//! The `parquet` crate on pages in memory, and both peers for sequential bits.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::data_type::{DataType, Int32Type, Int64Type};
use parquet::util::bit_util::BitReader;
use tantivy_bitpacker::BitUnpacker;

use crate::job::{Job, Run};
use crate::page_io;

pub fn prepare<'a>(name: &str, job: Job<'a>) -> Run<'a> {
    let width = job.widths[0];
    match (name, job.kind) {
        ("pages parquet unpack", _) => {
            let mut reader = BitReader::new(Bytes::new());
            let packed = Bytes::copy_from_slice(job.data);
            job.repeated(move |out| {
                reader.reset(packed.clone());
                reader.get_batch::<u32>(cast_slice_mut(out), width as usize);
            })
        }
        ("pages tantivy unpack", _) => {
            // Its call for many values gives 64 bits each, and they are not narrowed here.
            let unpacker = BitUnpacker::new(width as u8);
            let mut wide = Vec::new();
            let mut is_first = true;
            job.repeated(move |out| {
                wide.resize(out.len() / 4, 0);
                unpacker.get_range(0, job.data, std::hint::black_box(&mut wide));
                if std::mem::take(&mut is_first) {
                    let narrow: Vec<u32> = wide.iter().map(|&value| value as u32).collect();
                    out.copy_from_slice(cast_slice(&narrow));
                }
            })
        }
        (_, "i64") => column::<Int64Type>(name, job),
        _ => column::<Int32Type>(name, job),
    }
}

/// Either times the column reader, or hands over each page as its count, its size and its bytes.
fn column<'a, T: DataType<T: Pod>>(name: &str, job: Job<'a>) -> Run<'a> {
    let values: &[T::T] = cast_slice(job.data);
    let encoding = if name.contains("dictionary") {
        Encoding::RLE_DICTIONARY
    } else {
        Encoding::DELTA_BINARY_PACKED
    };
    let pages = page_io::write::<T>(values, None, encoding).unwrap();
    if name.ends_with("bytes") {
        let mut bytes = Vec::new();
        for page in pages {
            bytes.extend(page.num_values().to_le_bytes());
            bytes.extend((page.buffer().len() as u32).to_le_bytes());
            bytes.extend_from_slice(page.buffer());
        }
        return Box::new(move |out| {
            out[..bytes.len()].copy_from_slice(&bytes);
            bytes.len()
        });
    }
    // The reader fills a vector of its own, so its result is checked here.
    let mut decoded = Vec::new();
    let mut unchecked = true;
    Box::new(move |_| {
        decoded.clear();
        page_io::read::<T>(&pages, None, &mut decoded).unwrap();
        assert!(!std::mem::take(&mut unchecked) || decoded == values);
        0
    })
}
