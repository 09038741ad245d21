//! Compresses or decompresses standard input to standard output, in one of Snappy's envelopes.
//!
//!     cargo run --release --example snappy_pipe -- compress|decompress frame|java|hadoop

use std::io::{self, Write};
use std::process::ExitCode;

use lanepack::snappy::{frame, hadoop, java};

fn run(arguments: &[&str]) -> io::Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    macro_rules! compress {
        ($envelope:ident) => {{
            let mut writer = $envelope::Writer::new(&mut output);
            io::copy(&mut input, &mut writer)?;
            writer.finish().map(drop)?
        }};
    }
    match arguments {
        ["compress", "frame"] => compress!(frame),
        ["compress", "java"] => compress!(java),
        ["compress", "hadoop"] => compress!(hadoop),
        ["decompress", "frame"] => _ = io::copy(&mut frame::Reader::new(input), &mut output)?,
        ["decompress", "java"] => _ = io::copy(&mut java::Reader::new(input), &mut output)?,
        ["decompress", "hadoop"] => _ = io::copy(&mut hadoop::Reader::new(input), &mut output)?,
        _ => {
            return Err(io::Error::other(
                "usage: snappy_pipe compress|decompress frame|java|hadoop",
            ));
        }
    }
    output.flush()
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
