//! Seeking to marks.

use std::io::{Cursor, ErrorKind, Read, Seek};

use lanepack::Error;
use lanepack::clickhouse::{self, Reader};

use crate::data::{self, Random};
use crate::streams::{Fitful, read_all, read_bytewise};

const FRAME: usize = 1000;

/// Text, its frames, and where each frame starts and the last one ends.
fn file() -> (Vec<u8>, Vec<u8>, Vec<u64>) {
    let text = data::logs(5 * FRAME);
    let mut file = Vec::new();
    let mut offsets = vec![0];
    for part in text.chunks(FRAME) {
        file.extend(clickhouse::compress(part).unwrap());
        offsets.push(file.len() as u64);
    }
    (text, file, offsets)
}

#[test]
fn any_mark_can_follow_any_read() {
    let (text, file, offsets) = file();
    let mut reader = Reader::new(Cursor::new(file));
    let mut random = Random(1);
    for round in 0..500 {
        let frame = random.below(5);
        let skip = [0, FRAME, random.below(FRAME)][random.below(3)];
        if round % 7 == 0 {
            reader.get_mut().rewind().unwrap();
        }
        reader.seek_to_mark(offsets[frame], skip as u64).unwrap();
        let rest = &text[frame * FRAME + skip..];
        let len = random.skewed(3 * FRAME);
        assert_eq!(read_all((&mut reader).take(len as u64)).unwrap(), rest[..len.min(rest.len())]);
    }
    reader.seek_to_mark(offsets[5], 0).unwrap();
    assert_eq!(read_all(reader).unwrap(), b"");
}

#[test]
fn a_false_mark_is_an_error_until_the_next_seek() {
    let (text, file, offsets) = file();
    let mut reader = Reader::new(Cursor::new(file));
    reader.seek_to_mark(offsets[1], 5).unwrap();
    for (offset, skip, expected) in [
        (offsets[1], 1001, Error::IndexOutOfRange { index: 1001, len: 1000 }),
        (offsets[5], 1, Error::Truncated),
        (offsets[5] + 9, 0, Error::Truncated),
        (offsets[5] - 3, 0, Error::Truncated),
    ] {
        let error = reader.seek_to_mark(offset, skip).unwrap_err();
        assert_eq!(error.downcast::<Error>().unwrap(), expected);
        assert_eq!(read_all(&mut reader), Err(expected));
    }
    assert!(reader.seek_to_mark(offsets[1] + 1, 0).is_err() && read_all(&mut reader).is_err());
    reader.seek_to_mark(offsets[4], 990).unwrap();
    assert_eq!(read_all(reader).unwrap(), text[4990..]);
}

#[test]
fn a_seek_that_would_block_is_finished_by_the_next_read() {
    let (text, file, offsets) = file();
    let mut reader = Reader::new(Fitful::new(Cursor::new(file)));
    assert_eq!(reader.seek_to_mark(offsets[3], 17).unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!(read_bytewise(reader), text[3017..]);
}
