//! Holds every reader and writer to docs/streams.md, with random calls over a file that is interrupted, blocks, falls
//! short, fails and grows.

use std::cell::RefCell;
use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::rc::Rc;

use lanepack::{Error, chunked, clickhouse, lz4, snappy};

use crate::data::{self, Random};
use crate::streams::read_all;

const SEEDS: u64 = 60;

struct FileState {
    bytes: Vec<u8>,
    /// The bytes that can be read so far.
    len: usize,
    position: usize,
    random: Random,
    has_faults: bool,
}

/// All clones are the same file, so a test keeps one.
#[derive(Clone)]
struct File(Rc<RefCell<FileState>>);

impl File {
    /// It has no faults until they are turned on.
    fn new(bytes: Vec<u8>, seed: u64) -> Self {
        let state = FileState {
            len: bytes.len(),
            bytes,
            position: 0,
            random: Random(seed),
            has_faults: false,
        };
        Self(Rc::new(RefCell::new(state)))
    }

    fn set_faults(&self, has_faults: bool) {
        self.0.borrow_mut().has_faults = has_faults;
    }
}

impl FileState {
    /// How many of `len` bytes a call moves.
    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        match self.random.below(8) {
            _ if !self.has_faults => Ok(len),
            0 => Err(ErrorKind::Interrupted.into()),
            1 => Err(ErrorKind::WouldBlock.into()),
            2 => Err(io::Error::other("the disk has failed")),
            3 => Ok(len),
            _ => Ok(len.min(1 + self.random.below(40))),
        }
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let file = &mut *self.0.borrow_mut();
        let len = file.allowance(buffer.len())?;
        let len =
            file.bytes.get(file.position..file.len).unwrap_or_default().read(&mut buffer[..len])?;
        file.position += len;
        Ok(len)
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let file = &mut *self.0.borrow_mut();
        file.allowance(0).or(Err(ErrorKind::NotSeekable))?;
        file.position = match to {
            SeekFrom::Start(position) => position as usize,
            SeekFrom::End(step) => file.len.wrapping_add_signed(step as isize),
            SeekFrom::Current(step) => file.position.wrapping_add_signed(step as isize),
        };
        Ok(file.position as u64)
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let file = &mut *self.0.borrow_mut();
        let is_full = file.has_faults && file.random.below(8) == 0;
        let len = if is_full { 0 } else { file.allowance(bytes.len().min(30_000))? };
        file.bytes.extend(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().allowance(0).map(drop)
    }
}

/// A place in the file, and the same one in the decoded text.
#[derive(Clone, Copy, PartialEq)]
struct Mark {
    stored: usize,
    decoded: usize,
}

/// Moves a reader to a mark, or up to `skip` bytes further. Returns the place in the text that it has aimed at.
type SeekTo<R> = fn(&mut R, Mark, usize) -> (usize, io::Result<()>);

/// How a format is written and read.
struct Format<R> {
    compress: fn(&[u8]) -> lanepack::Result<Vec<u8>>,
    open: fn(File) -> R,
    seek: Option<SeekTo<R>>,
    has_end_mark: bool,
}

const SHORTEST_PART: usize = 50;

impl<R: BufRead> Format<R> {
    /// The file is several streams of one block each, end to end.
    fn check(&self) {
        let text = data::logs(3000);
        for seed in 0..SEEDS {
            let mut random = Random(seed);
            let mut bytes = Vec::new();
            let mut marks = vec![Mark { stored: 0, decoded: 0 }];
            for _ in 0..5 {
                let start = marks[marks.len() - 1].decoded;
                let decoded = start + SHORTEST_PART + random.below(500);
                bytes.extend((self.compress)(&text[start..decoded]).unwrap());
                marks.push(Mark { stored: bytes.len(), decoded });
            }
            let file = File::new(bytes, seed);
            let reader = (self.open)(file.clone());
            let text = &text[..marks[5].decoded];
            check_reads(reader, &file, text, &marks, self.seek, self.has_end_mark, &mut random);
        }
    }
}

/// `marks` are where the file's parts start, and its end.
fn check_reads<R: BufRead>(
    mut reader: R,
    file: &File,
    text: &[u8],
    marks: &[Mark],
    seek: Option<SeekTo<R>>,
    has_end_mark: bool,
    random: &mut Random,
) {
    let whole = marks[marks.len() - 1].stored;
    let mut len = random.below(whole);
    let mut position = 0;
    file.set_faults(true);
    for _ in 0..300 {
        file.0.borrow_mut().len = len;
        let mut buffer = vec![0; 1 + random.skewed(700)];
        let result = match (random.below(12), seek) {
            (0, _) => {
                let next_mark = marks
                    .iter()
                    .map(|mark| mark.stored)
                    .find(|&stored| stored > len)
                    .unwrap_or(whole);
                len = if random.below(2) == 0 {
                    next_mark
                } else {
                    whole.min(len + random.below(60))
                };
                continue;
            }
            (1, Some(seek)) => {
                let mark = marks[random.below(marks.len() - 1)];
                let (aim, result) =
                    seek(&mut reader, mark, random.below(2) * random.below(SHORTEST_PART));
                if !result.is_err_and(|error| error.kind() == ErrorKind::NotSeekable) {
                    position = aim;
                }
                continue;
            }
            (2..6, _) => reader
                .fill_buf()
                .and_then(|mut held| held.read(&mut buffer))
                .inspect(|&count| reader.consume(count)),
            _ => reader.read(&mut buffer),
        };
        match result {
            Ok(0) => {
                let end = marks.iter().rfind(|mark| mark.stored <= len).unwrap();
                assert_eq!(position, end.decoded, "a clean end in the wrong place");
                assert!(!has_end_mark || end.stored == len, "a cut stream has a clean end");
            }
            Ok(count) => {
                assert!(
                    text[position..].starts_with(&buffer[..count]),
                    "wrong bytes at {position}"
                );
                position += count;
            }
            Err(error) => {
                let is_ours = error.get_ref().is_some_and(|cause| cause.is::<Error>());
                assert!(!is_ours || len < whole, "a whole file gives {error}");
            }
        }
    }
    file.0.borrow_mut().len = whole;
    file.set_faults(false);
    assert!(read_all(reader).unwrap() == text[position..]);
}

#[test]
fn lz4_readers() {
    let linked = |text: &[u8]| lz4::frame::Encoder::new().with_linked_blocks(true).compress(text);
    for compress in [lz4::frame::compress, linked] {
        let seek: SeekTo<lz4::frame::Reader<File>> =
            |reader, mark, _| (mark.decoded, reader.seek_to_frame(mark.stored as u64));
        Format { compress, open: lz4::frame::Reader::new, seek: Some(seek), has_end_mark: true }
            .check();
    }
    let seek: SeekTo<lz4::java::Reader<File>> =
        |reader, mark, _| (mark.decoded, reader.seek_to_block(mark.stored as u64));
    Format {
        compress: lz4::java::compress,
        open: lz4::java::Reader::new,
        seek: Some(seek),
        has_end_mark: true,
    }
    .check();
}

#[test]
fn snappy_readers() {
    use snappy::{frame, hadoop, java};

    Format { compress: frame::compress, open: frame::Reader::new, seek: None, has_end_mark: false }
        .check();
    Format { compress: java::compress, open: java::Reader::new, seek: None, has_end_mark: false }
        .check();
    Format {
        compress: hadoop::compress,
        open: hadoop::Reader::new,
        seek: None,
        has_end_mark: false,
    }
    .check();
}

#[test]
fn the_clickhouse_reader() {
    let seek: SeekTo<clickhouse::Reader<File>> = |reader, mark, skip| {
        (mark.decoded + skip, reader.seek_to_mark(mark.stored as u64, skip as u64))
    };
    // A cut within a frame shows, as if there were an end mark.
    Format {
        compress: clickhouse::compress,
        open: clickhouse::Reader::new,
        seek: Some(seek),
        has_end_mark: true,
    }
    .check();
}

#[test]
fn the_chunked_reader() {
    let text = data::logs(3000);
    let (bytes, info) = chunked::Encoder::new().with_chunk_len(256).compress(&text).unwrap();
    let marks = [Mark { stored: 0, decoded: 0 }, Mark { stored: bytes.len(), decoded: text.len() }];
    let seek: SeekTo<chunked::Reader<File>> =
        |reader, _, skip| (skip * 57, reader.seek(SeekFrom::Start(skip as u64 * 57)).map(drop));
    for seed in 0..SEEDS {
        let file = File::new(bytes.clone(), seed);
        let reader = chunked::Reader::new(file.clone(), info.clone()).unwrap();
        check_reads(reader, &file, &text, &marks, Some(seek), true, &mut Random(seed));
    }
}

/// Makes random calls, and returns the bytes that the writer has said it took.
fn write_randomly<W: Write>(
    writer: &mut W,
    try_finish: fn(&mut W) -> io::Result<()>,
    text: &[u8],
    seed: u64,
) -> Vec<u8> {
    let mut random = Random(seed);
    let mut taken = 0;
    for _ in 0..seed * 5 {
        if random.below(10) == 0 {
            let _ = writer.flush();
        } else {
            let len = random.skewed(100_000).min(text.len() - taken);
            taken += writer.write(&text[taken..][..len]).unwrap_or(0);
        }
    }
    assert!((0..100_000).any(|_| try_finish(writer).is_ok()), "it never finishes");
    assert!(writer.write(b"more").is_err());
    text[..taken].to_vec()
}

#[test]
fn writers() {
    let text = data::logs(300_000);
    macro_rules! check {
        ($($module:ident)::*, $seed:expr) => {{
            let file = File::new(Vec::new(), $seed);
            file.set_faults(true);
            let mut writer = $($module)::*::Writer::new(file.clone());
            let taken = write_randomly(&mut writer, $($module)::*::Writer::try_finish, &text, $seed);
            file.set_faults(false);
            let bytes = file.0.borrow().bytes.clone();
            (writer, bytes, taken)
        }};
        ($($($module:ident)::*),*; $seed:expr) => {$(
            let (_, bytes, taken) = check!($($module)::*, $seed);
            assert!(read_all($($module)::*::Reader::new(&bytes[..])).unwrap() == taken);
        )*};
    }
    for seed in 0..SEEDS / 3 {
        check!(lz4::frame, lz4::java, snappy::frame, snappy::java, snappy::hadoop, clickhouse; seed);
        let (writer, bytes, taken) = check!(chunked, seed);
        let info = writer.finish().unwrap().1;
        assert!(
            read_all(chunked::Reader::new(Cursor::new(bytes), info).unwrap()).unwrap() == taken
        );
    }
}

#[test]
fn a_seek_that_would_block_goes_on_when_it_is_repeated() {
    let text = data::logs(2000);
    let first = clickhouse::compress(b"first").unwrap();
    let file = [first.clone(), clickhouse::compress(&text).unwrap()].concat();
    for skip in [0, 7] {
        let mut reader = clickhouse::Reader::new(crate::streams::Fitful::new(Cursor::new(&file)));
        assert!(
            (0..file.len()).any(|_| reader.seek_to_mark(first.len() as u64, skip as u64).is_ok())
        );
        assert!(read_all(reader.take((text.len() - skip) as u64)).unwrap() == text[skip..]);
    }
}

#[test]
fn a_single_frame_must_begin() {
    let skippable = [0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 9];
    let legacy_magic = [0x02, 0x21, 0x4c, 0x18];
    for bytes in [&skippable[..], &legacy_magic, &[&skippable[..], &legacy_magic].concat()] {
        assert_eq!(read_all(lz4::frame::Reader::new(bytes).single_frame()), Err(Error::Truncated));
        assert_eq!(read_all(lz4::frame::Reader::new(bytes)), Ok(Vec::new()));
    }
}

#[test]
fn a_dropped_writer_shows_even_after_a_whole_stream() {
    let mut bytes = lz4::java::compress(b"whole").unwrap();
    lz4::java::Writer::new(&mut bytes).write_all(b"lost").unwrap();
    assert_eq!(read_all(lz4::java::Reader::new(&bytes[..])), Err(Error::Truncated));

    let mut bytes = lz4::frame::compress(b"whole").unwrap();
    lz4::frame::Writer::new(&mut bytes).write_all(b"lost").unwrap();
    assert_eq!(read_all(lz4::frame::Reader::new(&bytes[..])), Err(Error::Truncated));
}
