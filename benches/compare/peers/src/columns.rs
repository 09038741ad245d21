//! Parquet, pcodec, ALP and FSST.

use std::mem::MaybeUninit;
use std::sync::Arc;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use fastlanes::{BitPacking, FoR};
use parquet::basic::{Compression, Repetition, ZstdLevel};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{
    ByteArray, ByteArrayType, DataType, DoubleType, FloatType, Int32Type, Int64Type,
};
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use crate::job::{Job, Run};

pub fn prepare<'a>(name: &str, job: Job<'a>) -> Run<'a> {
    let lines = || {
        job.data
            .strip_suffix(b"\n")
            .unwrap_or(job.data)
            .split(|&byte| byte == b'\n')
            .collect::<Vec<_>>()
    };
    match (name, job.kind) {
        ("column alp", "f64") => alp(job),
        ("column fsst bytes", _) => fsst_decode(&lines(), false),
        ("column fsst strings", _) => fsst_decode(&lines(), true),
        ("column fsst size", _) => {
            let (compressor, codes) = fsst_compress(&lines());
            let size = codes.len()
                + compressor.symbol_lengths().iter().map(|&len| usize::from(len)).sum::<usize>();
            Box::new(move |_| size)
        }
        ("column pco" | "column pco encode", "i16") => pco::<i16>(name, job),
        ("column pco" | "column pco encode", "i32") => pco::<i32>(name, job),
        ("column pco" | "column pco encode", "u32") => pco::<u32>(name, job),
        ("column pco" | "column pco encode", "i64") => pco::<i64>(name, job),
        ("column pco" | "column pco encode", "f32") => pco::<f32>(name, job),
        ("column pco" | "column pco encode", "f64") => pco::<f64>(name, job),
        // Parquet has no 16-bit type.
        (_, "i16") => parquet::<Int32Type>(
            name,
            cast_slice::<u8, i16>(job.data).iter().map(|&value| value.into()).collect(),
        ),
        (_, "i32" | "u32") => parquet::<Int32Type>(name, cast_slice(job.data).to_vec()),
        (_, "i64") => parquet::<Int64Type>(name, cast_slice(job.data).to_vec()),
        (_, "f32") => parquet::<FloatType>(name, cast_slice(job.data).to_vec()),
        (_, "f64") => parquet::<DoubleType>(name, cast_slice(job.data).to_vec()),
        (_, "txt") => {
            parquet::<ByteArrayType>(name, lines().into_iter().map(ByteArray::from).collect())
        }
        other => panic!("no peer for {other:?}"),
    }
}

fn write_parquet<T: DataType>(
    values: &[T::T],
    compression: Compression,
) -> parquet::errors::Result<Vec<u8>> {
    let field = Type::primitive_type_builder("value", T::get_physical_type())
        .with_repetition(Repetition::REQUIRED)
        .build()?;
    let schema = Type::group_type_builder("table").with_fields(vec![Arc::new(field)]).build()?;
    let properties = WriterProperties::builder().set_compression(compression).build();
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))?;
    let mut group = file.next_row_group()?;
    let mut column = group.next_column()?.expect("the schema has a column");
    column.typed::<T>().write_batch(values, None, None)?;
    column.close()?;
    group.close()?;
    file.into_inner()
}

/// Parquet fills a vector of its own, so its result is checked here.
fn parquet<'a, T: DataType>(name: &str, values: Vec<T::T>) -> Run<'a> {
    if let Some(level) = name.strip_prefix("column parquet encode") {
        let level = level
            .trim()
            .parse()
            .map_or(ZstdLevel::default(), |level| ZstdLevel::try_new(level).unwrap());
        return Box::new(move |_| {
            write_parquet::<T>(&values, Compression::ZSTD(level)).unwrap().len()
        });
    }
    let compression = match name {
        "column parquet decode zstd" => Compression::ZSTD(ZstdLevel::default()),
        _ => Compression::SNAPPY,
    };
    let file = SerializedFileReader::new(bytes::Bytes::from(
        write_parquet::<T>(&values, compression).unwrap(),
    ))
    .unwrap();
    if name == "column parquet pages" {
        // It writes each page as it was before compression, behind its size.
        return Box::new(move |out| {
            let pages = file.get_row_group(0).unwrap().get_column_page_reader(0).unwrap();
            let sized = |page: &[u8]| [&(page.len() as u32).to_le_bytes(), page].concat();
            let listed: Vec<u8> = pages.flat_map(|page| sized(page.unwrap().buffer())).collect();
            out[..listed.len()].copy_from_slice(&listed);
            listed.len()
        });
    }
    let mut decoded = Vec::new();
    let mut unchecked = true;
    Box::new(move |_| {
        decoded.clear();
        let column = file.get_row_group(0).unwrap().get_column_reader(0).unwrap();
        get_typed_column_reader::<T>(column)
            .read_records(values.len(), None, None, &mut decoded)
            .unwrap();
        assert!(!std::mem::take(&mut unchecked) || decoded == values);
        0
    })
}

fn pco<'a, T: pco::data_types::Number + Pod>(name: &str, job: Job<'a>) -> Run<'a> {
    let encode = move || {
        pco::standalone::simple_compress::<T>(cast_slice(job.data), &pco::ChunkConfig::default())
            .unwrap()
    };
    if name == "column pco encode" {
        return Box::new(move |_| encode().len());
    }
    let bytes = encode();
    job.repeated(move |out| {
        _ = pco::standalone::simple_decompress_into::<T>(&bytes, cast_slice_mut(out)).unwrap()
    })
}

/// ALP's integers in `fastlanes` blocks, each with its own reference and width. A block is converted
/// while it is still in the cache. `job.data` is whole blocks.
fn alp(job: Job<'_>) -> Run<'_> {
    let (exponents, integers, positions, exceptions, _) =
        alp::encode::<f64>(cast_slice(job.data), None);
    let mut packed = Vec::new();
    let mut frames = Vec::new();
    for block in integers.chunks(1024) {
        let reference = *block.iter().min().unwrap();
        let offsets: Vec<u64> =
            block.iter().map(|integer| integer.wrapping_sub(reference) as u64).collect();
        let width = 64 - offsets.iter().max().unwrap().leading_zeros() as usize;
        let start = packed.len();
        packed.resize(start + 16 * width, 0);
        // SAFETY: the input is a block, and the output has the words of its width.
        unsafe { u64::unchecked_pack(width, &offsets, &mut packed[start..]) };
        frames.push((start, width, reference as u64));
    }
    job.repeated(move |out| {
        for (&(start, width, reference), block) in
            frames.iter().zip(cast_slice_mut::<u8, u64>(out).chunks_exact_mut(1024))
        {
            // SAFETY: as above.
            unsafe {
                u64::unchecked_unfor_pack(
                    width,
                    &packed[start..start + 16 * width],
                    reference,
                    block,
                )
            };
            alp::decode_slice_inplace::<f64>(cast_slice_mut(block), exponents);
        }
        let floats = cast_slice_mut::<u8, f64>(out);
        positions
            .iter()
            .zip(&exceptions)
            .for_each(|(&position, &value)| floats[position as usize] = value);
    })
}

fn fsst_compress(lines: &Vec<&[u8]>) -> (fsst::Compressor, Vec<u8>) {
    let compressor = fsst::Compressor::train(lines);
    let codes = compressor.compress_bulk(lines).concat();
    (compressor, codes)
}

/// Its fastest way: all codes as one stream. That does not say where the strings end, so for `offsets`
/// it adds up lengths that were stored beside the codes, uncompressed.
fn fsst_decode<'a>(lines: &Vec<&[u8]>, offsets: bool) -> Run<'a> {
    let (compressor, codes) = fsst_compress(lines);
    let lengths: Vec<u32> =
        lines.iter().map(|line| line.len() as u32).take_while(|_| offsets).collect();
    let mut offsets = vec![0i64; lengths.len()];
    Box::new(move |out| {
        let mut end = 0;
        for (offset, &len) in offsets.iter_mut().zip(&lengths) {
            end += i64::from(len);
            *offset = end;
        }
        std::hint::black_box(&offsets);
        // SAFETY: the decoder stores only initialised bytes.
        let out = unsafe { &mut *(out as *mut [u8] as *mut [MaybeUninit<u8>]) };
        compressor.decompressor().decompress_into(&codes, out)
    })
}
