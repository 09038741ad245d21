//! Prints the time that each column codec takes to decode, in the units of the `nanos` in
//! `src/column/codecs/table.rs`. The encoder's margins follow from those.
//!
//! Each codec decodes data that suits it, and `packed` or `fsst` decodes the same data. Its children are
//! the plainest codecs, since a slower child adds its own margin. All take turns, and keep their best pass.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use lanepack::column::{Codec, Column, Encoder, Strings, Value};
use lanepack::{BLOCK_LEN, Isa};
use support::data::{self, Random};

/// Too many rows for the branch predictor to learn, and few enough to stay in the second-level cache.
const BLOCKS: usize = 48;
const ROWS: usize = BLOCKS * BLOCK_LEN;

const TIME_PER_TABLE: Duration = Duration::from_secs(2);

type Decode = Box<dyn FnMut()>;

struct Contender {
    codec: Codec,
    /// The blocks, or the KiB of strings, that a pass decodes.
    units: f64,
    /// With the codec, and with the one that it is compared with.
    decoders: [Decode; 2],
}

fn numbers<T: Value>(codec: Codec, value_of_row: impl FnMut(usize) -> T) -> Contender {
    let values: Vec<T> = (0..ROWS).map(value_of_row).collect();
    let decoders = [codec, Codec::Packed].map(|codec| -> Decode {
        let bytes = Encoder::new().with_codec(codec).encode(&values).unwrap();
        let mut decoded = values.clone();
        Box::new(move || {
            Column::open(&bytes).unwrap().decode_range_into(0..ROWS, &mut decoded).unwrap();
        })
    });
    Contender { codec, units: BLOCKS as f64, decoders }
}

fn strings(codec: Codec, strings: &[&[u8]]) -> Contender {
    let decoders = [codec, Codec::Fsst].map(|codec| -> Decode {
        let bytes = Encoder::new().with_codec(codec).encode_strings(strings).unwrap();
        let mut decoded = Strings::new();
        Box::new(move || {
            decoded.clear();
            let column = Column::open(&bytes).unwrap();
            column.decode_string_range_append(0..column.len(), &mut decoded).unwrap();
        })
    });
    Contender { codec, units: strings.concat().len() as f64 / 1024.0, decoders }
}

fn number_contenders() -> Vec<Contender> {
    let mut random = Random(1);
    let noise: Vec<u64> = random.values(ROWS, 12);
    let rising: Vec<u64> = random.ascending(ROWS, 12);
    let palette: Vec<u64> = random.values(256, 64);
    let price = |row: usize| noise[row] as f64 / 100.0;
    vec![
        numbers(Codec::Alp, price),
        numbers(Codec::Tiers, |_| random.skewed(4096) as u64),
        numbers(Codec::Steps, |row| rising[row]),
        numbers(Codec::Multiples, |row| 1000 * noise[row] + u64::from(row % 100 == 0)),
        numbers(Codec::AlpRd, |_| 1.0 + random.bits(52) as f64 / 2f64.powi(52)),
        numbers(Codec::RunLength, |row| noise[row / 32]),
        numbers(Codec::Dictionary, |row| palette[noise[row] as usize % 256]),
        numbers(Codec::Sparse, |row| if random.below(4) == 0 { noise[row] } else { 0 }),
        numbers(Codec::Repeats, |row| noise[row % 300]),
        numbers(Codec::DeltaVarint, |row| rising[row]),
        numbers(Codec::Widened, |_| f64::from(f32::from_bits(random.bits(30) as u32))),
        numbers(Codec::Patas, price),
        numbers(Codec::Chimp128, price),
    ]
}

fn string_contenders() -> Vec<Contender> {
    let text = data::prose(1 << 19);
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
    let mut random = Random(2);
    let drawn: Vec<&[u8]> = lines.iter().map(|_| lines[random.below(256)]).collect();
    let in_runs: Vec<&[u8]> = (0..lines.len()).map(|row| lines[row / 32]).collect();
    let logs = data::logs(1 << 19);
    let mut sorted: Vec<&[u8]> = logs.split(|&byte| byte == b'\n').collect();
    sorted.sort_unstable();
    let pages: Vec<&[u8]> = (0..64).map(|row| &text[row * 200..][..16 << 10]).collect();
    vec![
        strings(Codec::RunLength, &in_runs),
        strings(Codec::Dictionary, &drawn),
        strings(Codec::Tokens, &lines),
        strings(Codec::Prefix, &sorted),
        strings(Codec::Lz4, &lines),
        strings(Codec::Template, &pages),
    ]
}

fn print_table(unit: &str, plain: Codec, mut contenders: Vec<Contender>) {
    let mut nanos = vec![[f64::MAX; 2]; contenders.len()];
    let start = Instant::now();
    while start.elapsed() < TIME_PER_TABLE {
        for (contender, nanos) in contenders.iter_mut().zip(&mut nanos) {
            for (decode, least) in contender.decoders.iter_mut().zip(nanos) {
                for _ in 0..3 {
                    let pass = Instant::now();
                    decode();
                    *least = least.min(pass.elapsed().as_nanos() as f64 / contender.units);
                }
            }
        }
    }
    let head = format!("Nanoseconds for {unit}, {}", Isa::detect());
    println!("\n{head:42}{:>8}{plain:>8}{:>8}", "own", "beyond");
    for (contender, [own, plain]) in contenders.iter().zip(nanos) {
        println!("{:42}{own:8.0}{plain:8.0}{:8.0}", contender.codec, (own - plain).max(0.0));
    }
}

fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        print_table("1,024 numbers", Codec::Packed, number_contenders());
        print_table("1 KiB of strings", Codec::Fsst, string_contenders());
    }
}
