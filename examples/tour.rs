//! Round-trips built-in data, or the given files, and prints each codec's ratio and its decoding
//! speed on every ISA.
//!
//! A file named like `delay.i32` or `price.f64` is read as little-endian numbers. Any other is read as
//! bytes, and also as a column of lines if its name ends in `.txt`. A folder stands for its files.

#[macro_use]
#[path = "../tests/support/mod.rs"]
mod support;

use std::error::Error;
use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, fs};

use bytemuck::{Pod, cast_slice};
use lanepack::column::{self, Column, Strings, Value};
use lanepack::{Integer, Isa, bitpack, delta, frame_of_reference, lz4, snappy};
use support::data;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const BYTE_BLOCK: usize = 64 << 10;

/// The report on one input.
struct Table {
    text: String,
    input_len: usize,
}

impl Table {
    /// Adds a row. `decode` fills `decoded`, which `is_right` then checks.
    fn row<D>(
        &mut self,
        codec: &str,
        size: usize,
        mut decoded: D,
        decode: impl Fn(Isa, &mut D) -> lanepack::Result<()>,
        is_right: impl Fn(&D) -> bool,
    ) -> Result {
        write!(self.text, "  {codec:<20}{:>9.2}", self.input_len as f64 / size as f64)?;
        for isa in Isa::supported() {
            let began = Instant::now();
            let mut best = Duration::MAX;
            while began.elapsed() < Duration::from_millis(30) {
                let pass = Instant::now();
                decode(isa, &mut decoded)?;
                best = best.min(pass.elapsed());
            }
            if !is_right(&decoded) {
                return Err(format!("{codec} did not round-trip on {isa}").into());
            }
            write!(self.text, "{:>9.1}", self.input_len as f64 / best.as_nanos().max(1) as f64)?;
        }
        Ok(writeln!(self.text)?)
    }

    fn lz4(&mut self, input: &[u8]) -> Result {
        let blocks =
            input.chunks(BYTE_BLOCK).map(lz4::compress).collect::<lanepack::Result<Vec<_>>>()?;
        let decode = |isa, out: &mut Vec<u8>| {
            let decompressor = lz4::Decompressor::new().with_isa(isa);
            blocks
                .iter()
                .zip(out.chunks_mut(BYTE_BLOCK))
                .try_for_each(|(block, out)| decompressor.decompress_exact(block, out))
        };
        self.row("lz4", blocks.iter().map(Vec::len).sum(), vec![0; input.len()], decode, |out| {
            out == input
        })
    }

    fn snappy(&mut self, input: &[u8]) -> Result {
        let blocks =
            input.chunks(BYTE_BLOCK).map(snappy::compress).collect::<lanepack::Result<Vec<_>>>()?;
        let decode = |isa, out: &mut Vec<u8>| {
            let decompressor = snappy::Decompressor::new().with_isa(isa);
            blocks
                .iter()
                .zip(out.chunks_mut(BYTE_BLOCK))
                .try_for_each(|(block, out)| decompressor.decompress_exact(block, out))
        };
        self.row("snappy", blocks.iter().map(Vec::len).sum(), vec![0; input.len()], decode, |out| {
            out == input
        })
    }

    fn integers<T: Integer>(&mut self, input: &[u8]) -> Result {
        let values = support::columns::values::<T>(input);
        macro_rules! rows {
            ($($module:ident),*) => {$(
                let bytes = $module::encode(&values);
                let decode = |isa, out: &mut Vec<T>| $module::Codec::new().with_isa(isa).decode_into(&bytes, out).map(drop);
                self.row(stringify!($module), bytes.len(), vec![T::default(); values.len()], decode, |out| *out == values)?;
            )*};
        }
        rows!(bitpack, frame_of_reference, delta);
        Ok(())
    }

    fn storage(&mut self, column: Column<'_>) -> Result {
        column
            .storage_info()?
            .to_string()
            .lines()
            .try_for_each(|line| writeln!(self.text, "    {line}"))?;
        Ok(())
    }
}

fn numbers<T: Value + Pod>(values: &[T], table: &mut Table, _: &str) -> Result {
    if size_of_val(values) != table.input_len {
        return Err(format!("its length is not a multiple of {}", size_of::<T>()).into());
    }
    let bytes = column::encode(values);
    let column = Column::open(&bytes)?;
    let decode = |isa, out: &mut Vec<T>| column.with_isa(isa).decode_into(out).map(drop);
    table.row("column", bytes.len(), vec![T::default(); values.len()], decode, |out| {
        cast_slice::<T, u8>(out) == cast_slice::<T, u8>(values)
    })?;
    table.storage(column)
}

fn strings(lines: &[&[u8]], table: &mut Table, name: &str) -> Result {
    if !name.ends_with(".txt") {
        return Ok(());
    }
    let bytes = column::encode_strings(lines)?;
    let column = Column::open(&bytes)?;
    let decode = |isa, out: &mut Strings| {
        out.clear();
        column.with_isa(isa).decode_string_range_append(0..lines.len(), out).map(drop)
    };
    table.row("column", bytes.len(), Strings::new(), decode, |out| {
        out.iter().eq(lines.iter().copied())
    })?;
    table.storage(column)
}

fn show(name: &str, input: &[u8]) -> Result {
    if input.is_empty() {
        return Ok(writeln!(io::stdout(), "\n{name} is empty")?);
    }
    let speeds: String = Isa::supported().map(|isa| format!("{isa:>9}")).collect();
    let text = format!(
        "\n{name}, {} bytes\n  {:<20}{:>9}{speeds}  (decoding, GB/s)\n",
        input.len(),
        "codec",
        "ratio"
    );
    let mut table = Table { text, input_len: input.len() };
    table.lz4(input)?;
    table.snappy(input)?;
    macro_rules! by_extension {
        ($($type:ident)*) => {
            match name.rsplit('.').next() {
                $(Some(stringify!($type)) => table.integers::<$type>(input)?,)*
                _ => {}
            }
        };
    }
    by_extension!(u8 u16 u32 u64 i8 i16 i32 i64);
    with_column!(name, input, numbers, strings, &mut table, name)
        .map_err(|error| format!("{name}: {error}"))?;
    Ok(io::stdout().write_all(table.text.as_bytes())?)
}

fn visit(path: &Path) -> Result {
    let named = |error: io::Error| format!("{}: {error}", path.display());
    if !path.is_dir() {
        return show(&path.display().to_string(), &fs::read(path).map_err(named)?);
    }
    let mut entries = fs::read_dir(path)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>())
        .map_err(named)?;
    entries.sort();
    entries.iter().try_for_each(|entry| visit(entry))
}

fn run() -> Result {
    writeln!(io::stdout(), "lanepack is using {}.", Isa::detect())?;
    if env::args_os().len() == 1 {
        show("built-in logs", &data::logs(4 << 20))?;
        return data::generated_columns(100_000)
            .iter()
            .try_for_each(|(name, input)| show(&format!("built-in {name}"), input));
    }
    env::args_os().skip(1).try_for_each(|path| visit(path.as_ref()))
}

fn main() -> ExitCode {
    match run() {
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_none_or(|error| error.kind() != io::ErrorKind::BrokenPipe) =>
        {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
