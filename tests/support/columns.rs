//! Column files, and forged checksums.

/// Calls `$numbers::<T>(values, ...)` for a file of little-endian numbers, named like `delay.i32`,
/// or `$strings(lines, ...)` for any other file.
macro_rules! with_column {
    ($name:expr, $bytes:expr, $numbers:ident, $strings:ident $(, $argument:expr)*) => {
        with_column!(@types $name, $bytes, $numbers, $strings, ($($argument),*), u8 u16 u32 u64 i8 i16 i32 i64 f32 f64)
    };
    (@types $name:expr, $bytes:expr, $numbers:ident, $strings:ident, $arguments:tt, $($type:ident)*) => {
        match $name.rsplit('.').next() {
            $(Some(stringify!($type)) => with_column!(@call $numbers::<$type>, &$crate::support::columns::values($bytes), $arguments),)*
            _ => with_column!(@call $strings, &$crate::support::columns::lines($bytes), $arguments),
        }
    };
    (@call $function:expr, $column:expr, ($($argument:expr),*)) => {
        $function($column $(, $argument)*)
    };
}

/// The whole values in `bytes`.
pub fn values<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}

pub fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    bytes.strip_suffix(b"\n").unwrap_or(bytes).split(|&byte| byte == b'\n').collect()
}

/// The versions of the format that the encoder can write with `codec`, oldest first.
pub fn versions_with(codec: lanepack::column::Codec) -> impl Iterator<Item = u8> {
    use lanepack::Error::{NotInFormatVersion, UnknownVersion};

    let encoder = lanepack::column::Encoder::new().with_codec(codec);
    let error = move |version| encoder.with_format_version(version).encode::<u8>(&[]).err();
    (1..)
        .take_while(move |&version| !matches!(error(version), Some(UnknownVersion { .. })))
        .filter(move |&version| !matches!(error(version), Some(NotInFormatVersion { .. })))
}

pub fn newest_version() -> u8 {
    versions_with(lanepack::column::Codec::Uncompressed).last().unwrap()
}

/// A column of one segment, with a matching checksum whatever the segment holds.
pub fn forge(type_tag: u8, has_nulls: bool, rows: usize, segment: &[u8]) -> Vec<u8> {
    forge_version(newest_version(), type_tag, has_nulls, rows, segment)
}

pub fn forge_version(
    version: u8,
    type_tag: u8,
    has_nulls: bool,
    rows: usize,
    segment: &[u8],
) -> Vec<u8> {
    let header =
        [&b"LPC"[..], &[version, type_tag, has_nulls.into()], &varint(rows as u64), &varint(1024)]
            .concat();
    let checksum =
        twox_hash::XxHash3_64::oneshot_with_seed(twox_hash::XxHash3_64::oneshot(&header), segment);
    [&header[..], &(segment.len() as u64).to_le_bytes(), &checksum.to_le_bytes(), segment].concat()
}

pub fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

/// A node of a codec tree, from the parts of its body.
pub fn node(codec: lanepack::column::Codec, body: &[&[u8]]) -> Vec<u8> {
    let body = body.concat();
    [&varint(1 + body.len() as u64)[..], &[codec as u8], &body].concat()
}
