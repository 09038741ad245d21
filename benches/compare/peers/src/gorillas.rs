//! Gorilla crates, each decoding its own format. Two always store a time with a value, so they get
//! regular ones, which take one bit each.

use bytemuck::{cast_slice, cast_slice_mut};
use gibbon::vec_stream::{VecReader, VecWriter};
use tsz::stream::{BufferedReader, BufferedWriter};
use tsz::{DataPoint, Decode, Encode, StdDecoder, StdEncoder};

use crate::job::{Job, Run};

fn fill(out: &mut [u8], values: impl Iterator<Item = f64>) {
    cast_slice_mut::<u8, f64>(out).iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
}

pub fn prepare<'a>(name: &str, job: Job<'a>) -> Run<'a> {
    let points = (1_700_000_000u64..).zip(cast_slice::<u8, f64>(job.data).iter().copied());
    match name {
        "gibbon" => {
            let mut bits = VecWriter::new();
            let mut writer = gibbon::DoubleStreamWriter::new();
            points.for_each(|(_, value)| writer.push(value, &mut bits));
            job.repeated(move |out| {
                fill(
                    out,
                    gibbon::DoubleStreamIterator::new(VecReader::new(
                        &bits.bit_vector,
                        bits.used_bits_last_elm,
                    )),
                )
            })
        }
        "gorilla" => {
            let mut builder = gorilla::BlockBuilder::new();
            points.for_each(|(time, value)| builder.push(time, value));
            let block = builder.finalize();
            job.repeated(move |out| fill(out, block.iter().map(|point| point.1)))
        }
        _ => {
            let mut encoder = StdEncoder::new(1_700_000_000, BufferedWriter::new());
            points.for_each(|(time, value)| encoder.encode(DataPoint::new(time, value)));
            let bytes = encoder.close();
            job.repeated(move |out| {
                let mut decoder = StdDecoder::new(BufferedReader::new(bytes.clone()));
                fill(
                    out,
                    std::iter::from_fn(|| decoder.next().ok().map(|point| point.get_value())),
                );
            })
        }
    }
}
