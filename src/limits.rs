//! The crate's size limits, and what an error says about each.

use core::fmt;

/// The most values that a decoder allocates for, unless its `with_limit` says otherwise: 2³⁰.
///
/// ```
/// let codec = lanepack::delta::Codec::new().with_limit(2 * lanepack::DEFAULT_VALUE_LIMIT);
/// ```
pub const DEFAULT_VALUE_LIMIT: usize = 1 << 30;

pub const LZ4_INPUT: usize = 0x7E00_0000;
pub const PARQUET_VALUES: usize = 1_000_000_000;
pub const SNAPPY_BLOCK: usize = 1 << 30;
pub const CHUNK: usize = 64 << 20;
pub const CLICKHOUSE_FRAME: usize = 128 << 20;
pub const STRING_BYTES: usize = 1 << if usize::BITS > 32 { 33 } else { 30 };

/// The built-in limits of the modules in this build: whether it is there, its value, and its meaning.
const BUILT_IN: &[(bool, usize, &str)] = &[
    (
        cfg!(any(has_bitpack, has_clickhouse)),
        DEFAULT_VALUE_LIMIT,
        "`DEFAULT_VALUE_LIMIT`, the most values in a result, which `with_limit` raises",
    ),
    (
        cfg!(has_parquet),
        PARQUET_VALUES,
        "`parquet::MAX_VALUES`, the most values in a run or a page, which is fixed",
    ),
    (
        cfg!(has_column),
        STRING_BYTES,
        "`column::DEFAULT_STRING_BYTE_LIMIT`, the most bytes of strings in a result, which `with_byte_limit` raises",
    ),
    (
        cfg!(has_clickhouse),
        CLICKHOUSE_FRAME,
        "`clickhouse::DEFAULT_FRAME_LIMIT`, the most bytes in a frame, which `with_frame_limit` raises",
    ),
    (
        cfg!(has_clickhouse),
        u32::MAX as usize,
        "`clickhouse::DEFAULT_BYTE_LIMIT`, the most bytes in a result, which `with_byte_limit` raises",
    ),
    (
        cfg!(has_lz4),
        LZ4_INPUT,
        "`lz4::MAX_INPUT_LEN`, the most bytes in a block, so split the input or use a frame",
    ),
    (
        cfg!(has_snappy),
        u32::MAX as usize,
        "`snappy::MAX_INPUT_LEN`, the most bytes in a block, so split the input or use a frame",
    ),
    (
        cfg!(has_snappy),
        SNAPPY_BLOCK,
        "the most bytes in a block of a Snappy `Reader`, which `with_limit` raises",
    ),
    (
        cfg!(has_chunked),
        CHUNK,
        "`chunked::MAX_CHUNK_LEN`, the most bytes in a chunk, which is fixed",
    ),
    (
        cfg!(has_clickhouse),
        1 << 30,
        "the most that an encoder puts in a ClickHouse frame, so write shorter ones",
    ),
    (
        cfg!(any(has_column, has_clickhouse)),
        u32::MAX as usize,
        "the most that an encoder puts in one string or ClickHouse block, so split the input",
    ),
    (
        cfg!(any(has_column, has_chunked, has_parquet)),
        i32::MAX as usize,
        "the most that 32-bit offsets or chunk numbers can count, so use 64-bit offsets or longer chunks",
    ),
    (
        cfg!(has_parquet),
        i32::MAX as usize,
        "the most bytes in one string or dictionary of Parquet, which is fixed",
    ),
    (
        cfg!(has_alp),
        u32::MAX as usize,
        "the most floats that ALP's positions can count, so split the input",
    ),
    (
        cfg!(has_parquet),
        u32::MAX as usize,
        "the most bytes that the offsets of an ALP page can count, so write shorter pages",
    ),
    (cfg!(has_column), isize::MAX as usize, "the most rows that this target can address"),
];

/// Says which limit has this value, and how to raise it. The fields of `Error::LimitExceeded` are part
/// of the API and hold no name, so the value is all there is to go by.
pub fn explain(limit: u64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    // Left in sight, the list is unrolled twice, which lengthens the build.
    let mut built_in = core::hint::black_box(BUILT_IN)
        .iter()
        .filter(|&&(built, value, _)| built && value as u64 == limit);
    let Some((_, _, first)) = built_in.next() else {
        return f.write_str(
            "that is the limit that the caller set, so pass a larger one as the `limit` argument, \
             or to `with_limit`, `with_byte_limit` or `with_frame_limit`",
        );
    };
    write!(f, "unless the caller set that limit, it is {first}")?;
    built_in.try_for_each(|(_, _, meaning)| write!(f, "; or {meaning}"))
}
