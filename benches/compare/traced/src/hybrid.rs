//! One packed run of Parquet's hybrid at each width.

use bytemuck::{cast_slice, cast_slice_mut};
use bytes::Bytes;
use lanepack::Isa;
use lanepack::parquet::hybrid::Decoder;
use parquet::util::bit_util::BitReader;

use crate::Stand;
use crate::data::Random;

#[allow(dead_code, reason = "the benchmark needs only a part")]
#[path = "../../../../tests/support/parquet_model.rs"]
mod parquet_model;

const COUNT: usize = 4096;

pub fn cases(stand: &mut Stand) {
    for width in 1..=32 {
        let values = Random(1).values::<u64>(COUNT, width);
        let expected: Vec<u32> = values.iter().map(|&value| value as u32).collect();
        let run = parquet_model::packed_run(&values, width);
        // The peer's kernel gets the bits without the run's header, and with no count of references to keep.
        let packed = Bytes::from_static(parquet_model::pack(&values, width).leak());
        let mut reader = BitReader::new(Bytes::new());
        let mut theirs = |_, out: &mut [u8]| {
            reader.reset(packed.clone());
            4 * reader.get_batch::<u32>(cast_slice_mut(&mut out[..4 * COUNT]), width as usize)
        };
        for (work, isa) in
            [("Parquet's hybrid", Isa::detect()), ("Parquet's hybrid, scalar", Isa::SCALAR)]
        {
            let mut ours = |_, out: &mut [u8]| {
                let mut decoder = Decoder::new(&run, width).unwrap().with_isa(isa);
                4 * decoder.decode_into::<u32>(cast_slice_mut(&mut out[..4 * COUNT])).unwrap()
            };
            let contenders = &mut [("lanepack", &mut ours as _), ("parquet", &mut theirs as _)];
            stand.compare(
                work,
                &format!("width {width}"),
                COUNT,
                cast_slice(&expected),
                contenders,
            );
        }
    }
}
