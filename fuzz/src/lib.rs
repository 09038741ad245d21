//! What the fuzz targets share.

#[path = "../../tests/support/mod.rs"]
mod support;

#[cfg(feature = "clickhouse")]
pub mod clickhouse_codec;
#[cfg(feature = "column")]
pub mod column_codec;
#[cfg(feature = "column")]
pub mod column_values;
pub mod seeds;

use std::fmt::Debug;
#[cfg(feature = "clickhouse")]
use support::clickhouse_frames;
#[cfg(feature = "column")]
use support::column_reads;
#[cfg(feature = "column")]
pub use support::columns;
pub use support::{data, liblz4, liblz4_frame, parquet_model, snappy_elements};

use lanepack::Isa;

/// Defines a fuzz target that starts from the given seeds.
#[macro_export]
macro_rules! target {
    ($seeds:expr, |$input:ident: &[u8]| $body:expr) => {
        libfuzzer_sys::fuzz_target!(
            init: {
                $crate::seeds::plant(env!("CARGO_BIN_NAME"), $seeds)
            },
            |$input: &[u8]| $body
        );
    };
}

/// Runs `work` on every ISA, and returns the outcome that they must all have.
pub fn on_every_isa<R: PartialEq + Debug>(work: impl Fn(Isa) -> R) -> R {
    let expected = work(Isa::SCALAR);
    for isa in Isa::supported().skip(1) {
        assert_eq!(work(isa), expected, "{isa} differs from scalar");
    }
    expected
}

/// The whole values in `bytes`.
pub fn values_in<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}

/// Calls `$check::<T>` for the integer type whose stored tag is `$tag` modulo 8.
#[macro_export]
macro_rules! with_integer {
    ($tag:expr, $check:ident($($argument:expr),*)) => {
        match $tag % 8 {
            0 => $check::<u8>($($argument),*),
            1 => $check::<u16>($($argument),*),
            2 => $check::<u32>($($argument),*),
            3 => $check::<u64>($($argument),*),
            4 => $check::<i8>($($argument),*),
            5 => $check::<i16>($($argument),*),
            6 => $check::<i32>($($argument),*),
            _ => $check::<i64>($($argument),*),
        }
    };
}

/// The target of one slice decoder. It tries the input as it is, and again cut or padded to the
/// length that its header calls for, which a fuzzer seldom hits by itself.
#[macro_export]
macro_rules! fuzz_slices {
    ($codec:ident) => {
        fn check<T: lanepack::Integer>(bytes: &[u8]) {
            use lanepack::$codec::Codec;

            let codec = Codec::new().with_limit(1 << 14);
            let padded: Vec<u8> = bytes.repeat((1 << 14) / bytes.len().max(1));
            let is_cut = |len| {
                codec.decode_into::<T>(&padded[..len], &mut []) == Err(lanepack::Error::Truncated)
            };
            let fitting =
                padded.partition_point(|byte| is_cut(padded.element_offset(byte).unwrap()));
            for bytes in [bytes, &padded[..fitting].to_vec()] {
                if let Ok(values) =
                    $crate::on_every_isa(|isa| codec.with_isa(isa).decode::<T>(bytes))
                {
                    let mut exact = vec![T::default(); values.len()];
                    assert_eq!(codec.decode_into(bytes, &mut exact), Ok(values.len()));
                    assert_eq!(exact, values);
                }
            }
        }

        $crate::target!(
            $crate::seeds::golden(stringify!($codec)),
            |bytes: &[u8]| $crate::with_integer!(bytes.get(4).unwrap_or(&0), check(bytes))
        );
    };
}
