//! Seeded sample data, and the optional corpus, for tests, benchmarks and examples.

use std::path::PathBuf;
use std::{env, fs};

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    #[allow(clippy::should_implement_trait, reason = "it never ends")]
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    /// Below `bound`, with small numbers much more likely.
    pub fn skewed(&mut self, bound: usize) -> usize {
        let bound = self.below(bound) + 1;
        let bound = self.below(bound) + 1;
        self.below(bound)
    }

    pub fn bits(&mut self, width: u32) -> u64 {
        self.next().unbounded_shr(64 - width)
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.next() as u8).collect()
    }

    /// `len` values of `width` bits.
    pub fn values<T: bytemuck::Pod>(&mut self, len: usize, width: u32) -> Vec<T> {
        (0..len).map(|_| truncate(self.bits(width))).collect()
    }

    /// `len` values whose steps have `width` bits.
    pub fn ascending<T: bytemuck::Pod>(&mut self, len: usize, width: u32) -> Vec<T> {
        let mut sum = 0u64;
        let mut next = |_| {
            sum = sum.wrapping_add(self.bits(width));
            truncate(sum)
        };
        (0..len).map(&mut next).collect()
    }
}

/// The low bytes of `value`.
pub fn truncate<T: bytemuck::Pod>(value: u64) -> T {
    bytemuck::pod_read_unaligned(&value.to_le_bytes()[..size_of::<T>()])
}

/// Lines of made-up words, a few of them frequent.
pub fn prose(len: usize) -> Vec<u8> {
    let mut random = Random(1);
    let letters = b"etaoinshrdlucmfwypvbgkqjxz";
    let words: Vec<Vec<u8>> = (0..3000)
        .map(|_| (0..2 + random.below(8)).map(|_| letters[random.skewed(26)]).collect())
        .collect();
    let mut text = Vec::new();
    while text.len() < len {
        text.extend(&words[random.skewed(words.len())]);
        text.push(if random.below(7) == 0 { b'\n' } else { b' ' });
    }
    text.truncate(len);
    text
}

/// Log lines, which give long matches.
pub fn logs(len: usize) -> Vec<u8> {
    let mut random = Random(2);
    let mut text = Vec::new();
    let mut time = 1_700_000_000_000u64;
    while text.len() < len {
        time += random.bits(9);
        let path = ["orders", "users/profile", "search/suggestions", "cart/items", "health"]
            [random.skewed(5)];
        let id = random.skewed(100_000);
        let status = [200, 304, 404, 500][random.skewed(4)];
        text.extend(
            format!("time={time} level=info method=GET path=/api/v2/{path}/{id} status={status}\n")
                .bytes(),
        );
    }
    text.truncate(len);
    text
}

/// Runs of a random pattern of `period` bytes, each from 32 to 1055 bytes longer than the pattern.
pub fn runs(len: usize, period: usize) -> Vec<u8> {
    let mut random = Random(period as u64);
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let run = period + 32 + random.below(1024);
        bytes.extend(random.bytes(period).iter().cycle().take(run));
    }
    bytes.truncate(len);
    bytes
}

/// The folder `$LANEPACK_DATA/{folder}`, if the variable is set.
pub fn data_folder(folder: &str) -> Option<PathBuf> {
    env::var_os("LANEPACK_DATA").map(|root| PathBuf::from(root).join(folder))
}

/// The names and contents of the files in a data folder, sorted.
pub fn data_files(folder: &str) -> Option<Vec<(String, Vec<u8>)>> {
    let folder = data_folder(folder)?;
    let entries =
        fs::read_dir(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut files: Vec<_> = entries
        .map(|entry| entry.expect("a readable folder"))
        .map(|entry| {
            (
                entry.file_name().to_string_lossy().into_owned(),
                fs::read(entry.path()).expect("a readable file"),
            )
        })
        .collect();
    files.sort();
    Some(files)
}

/// The Silesia corpus, or generated text in its place.
pub fn texts() -> Vec<(String, Vec<u8>)> {
    data_files("corpus/silesia").unwrap_or_else(|| {
        eprintln!("LANEPACK_DATA is not set: using generated text");
        vec![("prose".into(), prose(4 << 20)), ("logs".into(), logs(4 << 20))]
    })
}

/// Real columns, or generated ones in their place. A name ends in the type, or in `txt` for lines.
pub fn columns() -> Vec<(String, Vec<u8>)> {
    data_files("corpus/columns").unwrap_or_else(|| {
        eprintln!("LANEPACK_DATA is not set: using generated columns");
        generated_columns(131_072)
    })
}

/// Those, and a second set if the data folder has one.
pub fn all_columns() -> Vec<(String, Vec<u8>)> {
    const MORE: &str = "corpus/more-columns";
    let mut all = columns();
    if data_folder(MORE).is_some_and(|folder| folder.exists()) {
        all.extend(data_files(MORE).unwrap_or_default());
    }
    all
}

pub fn generated_columns(rows: usize) -> Vec<(String, Vec<u8>)> {
    fn bytes<T: bytemuck::Pod>(values: Vec<T>) -> Vec<u8> {
        bytemuck::cast_slice(&values).to_vec()
    }
    let mut random = Random(3);
    vec![
        ("times.i64".into(), bytes(random.ascending::<i64>(rows, 9))),
        ("ids.u32".into(), bytes(random.values::<u32>(rows, 17))),
        ("delays.i32".into(), bytes((0..rows).map(|_| random.skewed(600) as i32 - 30).collect())),
        (
            "prices.f64".into(),
            bytes((0..rows).map(|_| random.skewed(100_000) as f64 / 100.0).collect()),
        ),
        ("comments.txt".into(), prose(8 * rows)),
    ]
}
