//! The rows for Parquet's pages.

use bytemuck::cast_slice;
use lanepack::parquet::hybrid::{self, CodeSet};
use lanepack::parquet::{
    StringDictionary, Validity, alp, byte_stream_split, delta, delta_lengths, delta_strings, plain,
};
use lanepack::{Integer, Isa, Result};

use crate::LEN;
use crate::support::data::{self, Random};
use crate::table::Table;

pub fn rows(table: &mut Table) {
    delta_pages::<i32>(table);
    delta_pages::<i64>(table);
    hybrid_runs(table);
    filters(table);
    strings(table);
    nulls::<u32>(table);
    nulls::<u64>(table);
    floats(table);
}

fn delta_pages<T: delta::Element>(table: &mut Table) {
    let name = std::any::type_name::<T>();
    let values = Random(5).ascending::<T>(LEN, 11);
    let bytes = size_of_val(&values[..]);
    let mut page = delta::encode(&values).unwrap();
    let mut out = values.clone();
    table.row(&format!("parquet delta encode {name}"), bytes, |isa| {
        delta::Encoder::new().with_isa(isa).encode_into(&values, &mut page)
    });
    table.row(&format!("parquet delta decode {name}"), bytes, |isa| {
        delta::Decoder::new(&page)?.with_isa(isa).decode_into(&mut out)
    });
    let row_ids: Vec<T> = (0..LEN as u64).map(data::truncate).collect();
    let page = delta::encode(&row_ids).unwrap();
    table.row(&format!("parquet equal steps decode {name}"), bytes, |isa| {
        delta::Decoder::new(&page)?.with_isa(isa).decode_into(&mut out)
    });
}

fn hybrid_runs(table: &mut Table) {
    let codes = Random(6).values::<u32>(LEN, 10);
    let mut runs = hybrid::encode(&codes, 10).unwrap();
    let mut out = codes.clone();
    table.row("parquet hybrid encode u32", 4 * LEN, |isa| {
        hybrid::Encoder::new().with_isa(isa).encode_into(&codes, 10, &mut runs)
    });
    table.row("parquet hybrid decode u32", 4 * LEN, |isa| {
        hybrid::Decoder::new(&runs, 10)?.with_isa(isa).decode_into(&mut out)
    });
    table.row("parquet dictionary u32", 4 * LEN, |isa| {
        hybrid::Decoder::new(&runs, 10)?.with_isa(isa).gather_into(&codes[..1024], &mut out)
    });
    let levels = hybrid::encode(&Random(7).values::<u8>(8 * LEN, 1), 1).unwrap();
    let mut bitmap = vec![0; LEN + 1];
    table.row("parquet levels to a bitmap", LEN, |isa| {
        hybrid::Decoder::new(&levels, 1)?.with_isa(isa).decode_bitmap_into(3..8 * LEN, &mut bitmap)
    });
}

fn filters(table: &mut Table) {
    let mut random = Random(6);
    let codes = random.values::<u32>(LEN, 10);
    let runs = hybrid::encode(&codes, 10).unwrap();
    let on = |isa| Ok(hybrid::Decoder::new(&runs, 10)?.with_isa(isa));
    let mut bitmap = random.bytes(LEN / 8);
    let mut wanted = Vec::new();
    table.row("parquet select half u32", 4 * LEN, |isa| {
        wanted.clear();
        on(isa)?.select(&bitmap, 0..LEN).gather_append(&codes[..1024], &mut wanted)
    });
    let set = CodeSet::new(&bitmap, 1024).unwrap();
    table.row("parquet filter on codes u32", 4 * LEN, |isa| {
        on(isa)?.filter_into(&set, 0..LEN, &mut bitmap)
    });
    table.row("parquet levels of at least u32", 4 * LEN, |isa| {
        on(isa)?.decode_at_least_into(512, 0..LEN, &mut bitmap)
    });
}

fn strings(table: &mut Table) {
    type Read<'a> = &'a dyn Fn(Isa, &mut Vec<i32>, &mut Vec<u8>) -> Result<usize>;
    let mut row = |name: &str, read: Read<'_>| {
        let (mut offsets, mut data) = (Vec::new(), Vec::new());
        read(Isa::detect(), &mut offsets, &mut data).unwrap();
        table.row(name, data.len(), |isa| {
            offsets.clear();
            data.clear();
            read(isa, &mut offsets, &mut data)
        });
    };
    let text = data::prose(1 << 19);
    let mut random = Random(10);
    let mut strings: Vec<&[u8]> =
        text.chunks(32).map(|piece| &piece[..4 + random.below(28)]).collect();
    strings.sort();

    let page = plain::encode_strings(&strings).unwrap();
    row("parquet plain strings", &|isa, offsets, data| {
        plain::Decoder::new(&page).with_isa(isa).decode_append(LEN, offsets, data)
    });
    let dictionary = StringDictionary::from_plain(&page, 1024).unwrap();
    let runs = hybrid::encode(&random.values::<u32>(LEN, 10), 10).unwrap();
    row("parquet dictionary strings", &|isa, offsets, data| {
        let mut decoder = hybrid::Decoder::new(&runs, 10)?.with_isa(isa);
        decoder.gather_strings_append(&dictionary, LEN, usize::MAX, offsets, data)
    });
    let page = delta_lengths::encode(&strings).unwrap();
    row("parquet delta lengths", &|isa, offsets, data| {
        let mut decoder = delta_lengths::Decoder::new(&page)?.with_isa(isa);
        decoder.decode_append(LEN, usize::MAX, offsets, data)
    });
    let page = delta_strings::encode(&strings).unwrap();
    row("parquet delta strings", &|isa, offsets, data| {
        let mut decoder = delta_strings::Decoder::new(&page)?.with_isa(isa);
        decoder.decode_append(LEN, usize::MAX, offsets, data)
    });
}

fn nulls<T: Integer>(table: &mut Table) {
    let mut random = Random(11);
    let bitmap: Vec<u8> = (0..LEN / 8).map(|_| (random.next() | random.next()) as u8).collect();
    let mut values = random.values::<T>(LEN, 20);
    let name = format!("parquet spread over nulls {}", std::any::type_name::<T>());
    table.row(&name, size_of::<T>() * LEN, |isa| {
        Validity::new(&bitmap, 0..LEN)?.with_isa(isa).spread(&mut values)
    });
}

fn floats(table: &mut Table) {
    let cents = Random(3).values::<i64>(LEN, 12);
    let prices: Vec<f64> = cents.iter().map(|&cents| cents as f64 / 100.0).collect();
    let mut out = prices.clone();
    let mut page = byte_stream_split::encode(&prices).unwrap();
    table.row("parquet split encode f64", 8 * LEN, |isa| {
        byte_stream_split::Encoder::new().with_isa(isa).encode_into(
            cast_slice(&prices),
            8,
            &mut page,
        )
    });
    table.row("parquet split decode f64", 8 * LEN, |isa| {
        byte_stream_split::Decoder::new(&page, 8)?.with_isa(isa).decode_into(&mut out)
    });
    let mut page = alp::encode(&prices).unwrap();
    table.row("parquet alp encode f64", 8 * LEN, |isa| {
        alp::Encoder::new().with_isa(isa).encode_into(&prices, &mut page)
    });
    table.row("parquet alp decode f64", 8 * LEN, |isa| {
        alp::Decoder::new(&page)?.with_isa(isa).decode_into(&mut out)
    });
}
