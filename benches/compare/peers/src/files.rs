//! The `parquet` crate on whole files: its writer, and its Arrow reader.

use std::hint::black_box;

use bytemuck::{cast_slice, pod_collect_to_vec};
use bytes::Bytes;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::basic::{Compression, Encoding};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, FloatType, Int32Type, Int64Type};

use crate::job::{Job, Run};
use crate::page_io::{settings, write_file};

pub fn prepare<'a>(name: &str, job: Job<'a>) -> Run<'a> {
    match name.strip_prefix("file write ") {
        Some(encoding) => write(encoding.parse().unwrap(), job),
        None => read(job),
    }
}

/// Hands over a file of the values in `data`, or of its lines. The first block has the definition levels.
fn write(encoding: Encoding, job: Job<'_>) -> Run<'static> {
    let compression =
        if encoding == Encoding::ALP { Compression::UNCOMPRESSED } else { Compression::SNAPPY };
    let settings = settings(encoding, compression);
    let levels: Vec<i16> = pod_collect_to_vec(&job.blocks[0]);
    let levels = Some(&levels[..]);
    let file = match job.kind {
        "i32" => write_file::<Int32Type>(cast_slice(job.data), levels, settings),
        "i64" => write_file::<Int64Type>(cast_slice(job.data), levels, settings),
        "f32" => write_file::<FloatType>(cast_slice(job.data), levels, settings),
        "f64" => write_file::<DoubleType>(cast_slice(job.data), levels, settings),
        _ => {
            let lines = job.data.split(|&byte| byte == b'\n');
            let strings: Vec<_> = lines.map(|line| ByteArray::from(line.to_vec())).collect();
            write_file::<ByteArrayType>(&strings, levels, settings)
        }
    };
    let file = file.unwrap();
    Box::new(move |out| {
        out[..file.len()].copy_from_slice(&file);
        file.len()
    })
}

/// Reads the file in `data` to batches of `block_len` rows, and returns the count of values that are not null.
fn read(job: Job<'_>) -> Run<'_> {
    let file = Bytes::copy_from_slice(job.data);
    Box::new(move |_| {
        let reader = ParquetRecordBatchReaderBuilder::try_new(file.clone()).unwrap();
        let reader = reader.with_batch_size(job.block_len).build().unwrap();
        let batches: Vec<_> = black_box(reader.map(Result::unwrap).collect());
        batches.iter().map(|batch| batch.num_rows() - batch.column(0).null_count()).sum()
    })
}
