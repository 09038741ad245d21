//! What an error says about a limit.

use lanepack::{DEFAULT_VALUE_LIMIT, Error, chunked, clickhouse, column, lz4};

#[test]
fn a_built_in_limit_is_named_with_its_remedy() {
    for (limit, name, remedy) in [
        (DEFAULT_VALUE_LIMIT, "DEFAULT_VALUE_LIMIT", "`with_limit`"),
        (column::DEFAULT_STRING_BYTE_LIMIT, "DEFAULT_STRING_BYTE_LIMIT", "`with_byte_limit`"),
        (clickhouse::DEFAULT_FRAME_LIMIT, "DEFAULT_FRAME_LIMIT", "`with_frame_limit`"),
        (clickhouse::DEFAULT_BYTE_LIMIT, "DEFAULT_BYTE_LIMIT", "`with_byte_limit`"),
        (lz4::MAX_INPUT_LEN, "MAX_INPUT_LEN", "use a frame"),
        (chunked::MAX_CHUNK_LEN, "MAX_CHUNK_LEN", "fixed"),
    ] {
        let message = Error::LimitExceeded { claimed: u64::MAX, limit: limit as u64 }.to_string();
        assert!(message.contains(name) && message.contains(remedy), "{message}");
    }
}

#[test]
fn the_callers_own_limit_is_called_that() {
    let message = lz4::decompress(b"\x30abc", 2).unwrap_err().to_string();
    assert!(message.starts_with("a size of 3 is above the limit of 2: "), "{message}");
    assert!(message.contains("the `limit` argument") && !message.contains("DEFAULT"), "{message}");
}
