//! Compresses standard input to an `.lz4` frame on standard output, or decompresses it.
//!
//! ```text
//! cargo run --release --example lz4_pipe -- -9 < file > file.lz4
//! cargo run --release --example lz4_pipe -- -d < file.lz4
//! ```

use std::env;
use std::io::{self, BufRead, Write};
use std::process::ExitCode;

use lanepack::lz4::Compressor;
use lanepack::lz4::frame::{Encoder, Reader, Writer};

/// Like `io::copy`, but straight from the reader's buffer.
fn pump(mut from: impl BufRead, to: &mut impl Write) -> io::Result<()> {
    loop {
        let bytes = from.fill_buf()?;
        if bytes.is_empty() {
            return Ok(());
        }
        to.write_all(bytes)?;
        let len = bytes.len();
        from.consume(len);
    }
}

fn compress(level: u8) -> io::Result<()> {
    let encoder = Encoder::new().with_compressor(Compressor::new().with_level(level));
    let mut writer = Writer::with_encoder(io::stdout().lock(), encoder);
    pump(io::BufReader::with_capacity(64 << 10, io::stdin().lock()), &mut writer)?;
    writer.finish().map(drop)
}

fn decompress() -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    pump(Reader::new(io::stdin().lock()), &mut stdout)?;
    stdout.flush()
}

fn main() -> ExitCode {
    let arguments: Vec<_> =
        env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect();
    let result = match &arguments[..] {
        [] => compress(1),
        [flag] if flag == "-d" => decompress(),
        [flag] if let Some(Ok(level @ 1..=12)) = flag.strip_prefix('-').map(str::parse) => {
            compress(level)
        }
        _ => {
            eprintln!("usage: lz4_pipe [-1 to -12 | -d] < INPUT > OUTPUT");
            return ExitCode::from(2);
        }
    };
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("lz4_pipe: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
