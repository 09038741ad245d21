//! Fuzzes one ClickHouse codec behind the checksum. The input is a frame, whose checksum, method and
//! sizes are made right. It is also compressed, and must come back.

use lanepack::clickhouse::{ColumnType, Decoder, Encoder};

use crate::clickhouse_frames::{block, frame};
use crate::on_every_isa;

const TYPES: [ColumnType; 10] = [
    ColumnType::UInt8,
    ColumnType::Int8,
    ColumnType::Int16,
    ColumnType::UInt32,
    ColumnType::Int32,
    ColumnType::Int64,
    ColumnType::UInt128,
    ColumnType::Int256,
    ColumnType::Float32,
    ColumnType::Float64,
];

fn decode(frames: &[u8]) -> lanepack::Result<Vec<u8>> {
    on_every_isa(|isa| Decoder::new().with_isa(isa).with_frame_limit(1 << 16).decompress(frames))
}

/// `methods` and `chains` are what the first input byte chooses from.
pub fn fuzz(methods: &[u8], chains: &[&str], input: &[u8]) {
    let Some((header, body)) = input.split_first_chunk::<25>() else { return };
    let choice = usize::from(header[0]);
    let len = usize::from(u16::from_le_bytes([header[21], header[22]]));
    if let Ok(decoded) = decode(&frame(&block(methods[choice % methods.len()], len, body))) {
        assert_eq!(decoded.len(), len);
    }
    if header[1] % 4 == 0 {
        drop(decode(input));
        let new = || {
            Encoder::for_column(
                chains[choice % chains.len()].parse().unwrap(),
                TYPES[usize::from(header[2]) % TYPES.len()],
            )
        };
        if let Err(error) = new() {
            return assert!(matches!(error, lanepack::Error::CodecNotApplicable { .. }));
        }
        assert_eq!(
            decode(&on_every_isa(|isa| new().unwrap().with_isa(isa).compress(body)).unwrap())
                .as_deref(),
            Ok(body)
        );
    }
}
