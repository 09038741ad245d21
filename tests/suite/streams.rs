//! Streams that behave as badly as `Read` and `Write` allow.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

/// Moves a byte or a few at a time, and fails two calls in five: with `Interrupted` and `WouldBlock`.
pub struct Fitful<T> {
    pub inner: T,
    calls: usize,
}

impl<T> Fitful<T> {
    pub fn new(inner: T) -> Self {
        Self { inner, calls: 0 }
    }

    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        self.calls += 1;
        match self.calls % 5 {
            1 => Err(ErrorKind::Interrupted.into()),
            3 => Err(ErrorKind::WouldBlock.into()),
            step => Ok(len.min(1 + step * step)),
        }
    }
}

impl<R: Read> Read for Fitful<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<R: Seek> Seek for Fitful<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

impl<W: Write> Write for Fitful<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

/// Repeats `call` while it would block.
pub fn patiently<R>(mut call: impl FnMut() -> io::Result<R>) -> R {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result.unwrap(),
        }
    }
}

pub fn write_patiently(writer: &mut impl Write, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        bytes = &bytes[patiently(|| writer.write(&bytes[..bytes.len().min(70_001)]))..];
    }
}

pub fn read_bytewise(mut reader: impl Read) -> Vec<u8> {
    let mut byte = [0];
    std::iter::from_fn(|| (patiently(|| reader.read(&mut byte)) == 1).then_some(byte[0])).collect()
}

/// All of a stream, or the lanepack error in its failure.
pub fn read_all(mut reader: impl Read) -> lanepack::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes).map_err(|error| error.downcast().unwrap())
}
