//! A filter on dictionary codes, against gathering the values with lanepack and comparing them.

use std::collections::HashMap;

use bytemuck::{Pod, pod_read_unaligned};
use lanepack::parquet::hybrid::{self, CodeSet, Decoder};
use lanepack::parquet::{StringDictionary, plain};

use crate::Peers;
use crate::job::Run;
use crate::parquet_files::Source;
use crate::race::{race, speedup};
use crate::report::{Ratio, Ratios, Report};

/// The values that are gathered at once, so that they are compared in the cache.
const BATCH: usize = 1024;

/// A column chunk's codes, as one page.
struct Coded<'a> {
    /// In the order of their first row, as writers have them.
    entries: Vec<&'a [u8]>,
    runs: Vec<u8>,
    width: u32,
    rows: usize,
}

impl<'a> Coded<'a> {
    fn new(values: &[&'a [u8]]) -> Self {
        let mut known = HashMap::new();
        let mut entries = Vec::new();
        let mut code = |value: &'a [u8]| {
            *known.entry(value).or_insert_with(|| {
                entries.push(value);
                entries.len() as u32 - 1
            })
        };
        let codes: Vec<u32> = values.iter().map(|value| code(value)).collect();
        let width = lanepack::bitpack::needed_width(&codes);
        Self { entries, runs: hybrid::encode(&codes, width).unwrap(), width, rows: values.len() }
    }

    fn decoder(&self) -> Decoder<'_> {
        Decoder::new(&self.runs, self.width).unwrap()
    }

    /// Races the filter against `gathering`. Each pass of the filter starts with `test_entries`, which sets
    /// their bits.
    fn race(
        &self,
        test_entries: impl Fn(&mut [u8]),
        gathering: Run<'_>,
        plain_bytes: usize,
    ) -> Ratio {
        let mut passing = vec![0; self.entries.len().div_ceil(8)];
        let filtering: Run<'_> = Box::new(|bitmap| {
            test_entries(&mut passing);
            let set = CodeSet::new(&passing, self.entries.len()).unwrap();
            self.decoder().filter_into(&set, 0..self.rows, bitmap).unwrap();
            self.rows / 8
        });
        let mut runs = [filtering, gathering];
        let mut expected = vec![0; self.rows.div_ceil(8)];
        runs[1](&mut expected);
        let laps = race(runs, &mut expected.clone(), 60, |_, bitmap| expected.starts_with(bitmap));
        speedup(laps[0], &laps[1..], plain_bytes)
    }
}

/// Sets a bit for each of `values` that passes. It uses AVX2 where lanepack would.
fn compare<T: Copy>(values: &[T], test: impl Fn(T) -> bool, bitmap: &mut [u8]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T: Copy>(values: &[T], test: impl Fn(T) -> bool, bitmap: &mut [u8]) {
            compare_words(values, test, bitmap);
        }
        // SAFETY: the CPU has AVX2.
        return unsafe { with_avx2(values, test, bitmap) };
    }
    compare_words(values, test, bitmap);
}

/// The compiler turns each word into vector comparisons.
#[inline(always)]
fn compare_words<T: Copy>(values: &[T], test: impl Fn(T) -> bool, bitmap: &mut [u8]) {
    let word = |values: &[T]| {
        let bits = values.iter().enumerate().map(|(bit, &value)| u32::from(test(value)) << bit);
        bits.fold(0, |word, bit| word | bit).to_le_bytes()
    };
    let (groups, rest) = values.as_chunks::<32>();
    let (words, last) = bitmap.split_at_mut(4 * groups.len());
    for (group, bytes) in groups.iter().zip(words.as_chunks_mut().0) {
        *bytes = word(group);
    }
    let len = rest.len().div_ceil(8);
    last[..len].copy_from_slice(&word(rest)[..len]);
}

fn numbers<T: Pod + PartialOrd>(source: &Source, test: impl Fn(T, T) -> bool + Copy) -> Ratio {
    let values = source.values();
    let coded = Coded::new(&values);
    let dictionary: Vec<T> = coded.entries.iter().map(|bytes| pod_read_unaligned(bytes)).collect();
    let operand: T = pod_read_unaligned(values[values.len() / 2]);
    let test = move |value| test(value, operand);
    let mut batch = [T::zeroed(); BATCH];
    let gathering = Box::new(|bitmap: &mut [u8]| {
        let mut decoder = coded.decoder();
        for first in (0..coded.rows).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(coded.rows - first)];
            decoder.gather_into(&dictionary, batch).unwrap();
            compare(batch, test, &mut bitmap[first / 8..]);
        }
        coded.rows / 8
    });
    coded.race(|bits| compare(&dictionary, test, bits), gathering, source.bytes.len())
}

fn compare_strings(offsets: &[i32], data: &[u8], test: impl Fn(&[u8]) -> bool, bitmap: &mut [u8]) {
    for (byte, first) in bitmap.iter_mut().zip((0..offsets.len() - 1).step_by(8)) {
        let pairs = offsets[first..].windows(2).take(8).enumerate();
        *byte = pairs.fold(0, |byte, (bit, pair)| {
            byte | u8::from(test(&data[pair[0] as usize..pair[1] as usize])) << bit
        });
    }
}

fn strings(source: &Source, test: impl Fn(&[u8], &[u8]) -> bool + Copy) -> Ratio {
    let values = source.values();
    let coded = Coded::new(&values);
    let page = plain::encode_strings(&coded.entries).unwrap();
    let dictionary = StringDictionary::from_plain(&page, coded.entries.len()).unwrap();
    let operand = values[values.len() / 2];
    let test = move |value: &[u8]| test(value, operand);
    let (mut offsets, mut data) = (vec![0], Vec::new());
    let gathering = Box::new(|bitmap: &mut [u8]| {
        let mut decoder = coded.decoder();
        for first in (0..coded.rows).step_by(BATCH) {
            offsets.truncate(1);
            data.clear();
            let count = BATCH.min(coded.rows - first);
            decoder
                .gather_strings_append(&dictionary, count, usize::MAX, &mut offsets, &mut data)
                .unwrap();
            compare_strings(&offsets, &data, test, &mut bitmap[first / 8..]);
        }
        coded.rows / 8
    });
    let test_entries =
        |bits: &mut [u8]| compare_strings(dictionary.offsets(), dictionary.data(), test, bits);
    coded.race(test_entries, gathering, source.bytes.len())
}

/// Whether a writer keeps the whole column in a dictionary, which may have 1 MiB.
fn fits_a_dictionary(source: &Source) -> bool {
    let length = if source.kind == "text" { 4 } else { 0 };
    Coded::new(&source.values()).entries.iter().map(|entry| length + entry.len()).sum::<usize>()
        <= 1 << 20
}

pub fn filter(_: &Peers, report: &mut Report) {
    report.section("A filter on Parquet's dictionary codes");
    let sources: Vec<Source> = Source::all().into_iter().filter(fits_a_dictionary).collect();
    macro_rules! rows {
        ($words:literal, $operator:tt) => {
            let mut of_numbers = Ratios::default();
            let mut of_strings = Ratios::default();
            for source in &sources {
                match source.kind {
                    "i32" => of_numbers.push(&source.name, numbers::<i32>(source, |a, b| a $operator b)),
                    "i64" => of_numbers.push(&source.name, numbers::<i64>(source, |a, b| a $operator b)),
                    "f32" => of_numbers.push(&source.name, numbers::<f32>(source, |a, b| a $operator b)),
                    "f64" => of_numbers.push(&source.name, numbers::<f64>(source, |a, b| a $operator b)),
                    _ => of_strings.push(&source.name, strings(source, |a, b| a $operator b)),
                }
            }
            report.row(concat!("Numbers ", $words), "gathering and comparing", &of_numbers);
            report.row(concat!("Strings ", $words), "the same", &of_strings);
        };
    }
    rows!("equal to the middle row's", ==);
    rows!("below the middle row's", <);
}
