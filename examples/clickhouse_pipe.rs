//! Compresses standard input into ClickHouse frames on standard output, or decompresses them.
//!
//! ```text
//! cargo run --release --example clickhouse_pipe -- 'Delta, LZ4' UInt32 < values > column.bin
//! cargo run --release --example clickhouse_pipe -- -d < column.bin
//! ```

use std::env;
use std::io::{self, Write};
use std::process::ExitCode;

use lanepack::clickhouse::{Encoder, Reader, Writer};

fn compress(chain: &str, column_type: Option<&String>) -> io::Result<()> {
    let encoder = match column_type {
        Some(name) => Encoder::for_column(chain.parse()?, name.parse()?)?,
        None => Encoder::new(chain.parse()?)?,
    };
    encoder.check_server_accepts()?;
    let mut writer = Writer::with_encoder(io::stdout().lock(), encoder);
    io::copy(&mut io::stdin().lock(), &mut writer)?;
    writer.finish().map(drop)
}

fn decompress() -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    io::copy(&mut Reader::new(io::stdin().lock()), &mut stdout)?;
    stdout.flush()
}

fn main() -> ExitCode {
    let arguments: Vec<_> =
        env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect();
    let result = match &arguments[..] {
        [flag] if flag == "-d" => decompress(),
        [chain] | [chain, _] if !chain.starts_with('-') => compress(chain, arguments.get(1)),
        _ => {
            eprintln!("usage: clickhouse_pipe (CODECS [TYPE] | -d) < INPUT > OUTPUT");
            return ExitCode::from(2);
        }
    };
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("clickhouse_pipe: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
