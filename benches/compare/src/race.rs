//! Timing: contenders take turns, and each keeps its best pass.

use std::time::{Duration, Instant};

use crate::job::Run;
use crate::report::Ratio;

/// Bytes at a chosen distance from a page boundary.
pub struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    len: usize,
}

impl Buffer {
    pub fn new(len: usize, misalignment: usize) -> Self {
        let bytes = vec![1; len + 4096 + misalignment];
        Self { start: bytes.as_ptr().align_offset(4096) + misalignment, len, bytes }
    }

    pub fn holding(content: &[u8]) -> Self {
        // Half a page from the outputs, so that no contender's loads falsely wait on its stores.
        let mut buffer = Self::new(content.len(), 2048);
        buffer.bytes_mut().copy_from_slice(content);
        buffer
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..][..self.len]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..][..self.len]
    }
}

/// What one contender did.
#[derive(Clone, Copy)]
pub struct Lap {
    pub seconds: f64,
    pub bytes: usize,
}

/// Runs each contender once to `check` its output, and then in turns for at least `millis`.
pub fn race<const N: usize>(
    mut runs: [Run<'_>; N],
    out: &mut [u8],
    millis: u64,
    check: impl Fn(usize, &[u8]) -> bool,
) -> [Lap; N] {
    let mut laps = std::array::from_fn(|index| {
        out.fill(0xee);
        let bytes = runs[index](out);
        assert!(
            check(index, &out[..bytes.min(out.len())]),
            "contender {index} gave a wrong result"
        );
        Lap { seconds: f64::MAX, bytes }
    });
    let start = Instant::now();
    let mut passes = 0;
    while passes < 3 || start.elapsed() < Duration::from_millis(millis) {
        for (run, lap) in runs.iter_mut().zip(&mut laps) {
            let start = Instant::now();
            run(out);
            lap.seconds = lap.seconds.min(start.elapsed().as_secs_f64());
        }
        passes += 1;
    }
    laps
}

/// How many times faster `ours` is than the fastest of `theirs`. Each lap worked through
/// `plain_bytes` of uncompressed data.
pub fn speedup(ours: Lap, theirs: &[Lap], plain_bytes: usize) -> Ratio {
    let fastest = theirs.iter().map(|lap| lap.seconds).fold(f64::MAX, f64::min);
    Ratio {
        times: fastest / ours.seconds,
        gigabytes_per_second: Some(plain_bytes as f64 / ours.seconds / 1e9),
    }
}
