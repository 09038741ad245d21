//! Runs each kernel and its peers, either between marks for `plugin.c` or against the clock. It prints a
//! line for each contender: the work, the input, the contender, the units of work, and the seconds.
//!
//!     traced trace|time

#[allow(dead_code, reason = "each group takes a part")]
#[path = "../../../../tests/support/data.rs"]
mod data;

#[cfg(any(feature = "lz4", feature = "snappy"))]
mod blocks;
#[cfg(feature = "hybrid")]
mod hybrid;
#[cfg(feature = "packing")]
mod packing;
#[cfg(feature = "fsst")]
mod strings;

use std::hint::black_box;
use std::time::{Duration, Instant};

/// An input has this many pieces. The last is measured, and the others train the branch predictor.
const PIECES: usize = 8;

/// Works on the piece of a number, into a buffer, and returns the bytes that it has written there.
type Run<'a> = &'a mut dyn FnMut(usize, &mut [u8]) -> usize;

struct Stand {
    is_timed: bool,
    /// Words, so that any type can be written there.
    out: Vec<u64>,
}

impl Stand {
    /// Measures contenders that must each turn the last piece into `expected`, which is so many `units`. The
    /// first is compared with each of the others.
    fn compare(
        &mut self,
        work: &str,
        input: &str,
        units: usize,
        expected: &[u8],
        contenders: &mut [(&str, Run<'_>)],
    ) {
        let out: &mut [u8] = bytemuck::cast_slice_mut(&mut self.out);
        let start = out.as_ptr().align_offset(4096);
        let out = &mut out[start..];
        let mut best = vec![f64::MAX; contenders.len()];
        for (name, run) in &mut *contenders {
            out[..expected.len()].fill(0xee);
            mark();
            (0..PIECES - 1).for_each(|piece| _ = run(piece, out));
            mark();
            let len = run(PIECES - 1, out);
            mark();
            assert!(out[..len] == *expected, "{name} gave a wrong result for {input}");
        }
        // A short piece is repeated, so that reading the clock adds little.
        let repeats = if units <= 4096 { 100 } else { 1 };
        let begun = Instant::now();
        while self.is_timed && begun.elapsed() < Duration::from_millis(60) {
            for ((_, run), best) in contenders.iter_mut().zip(&mut best) {
                (0..PIECES - 1).for_each(|piece| _ = run(piece, out));
                let start = Instant::now();
                (0..repeats).for_each(|_| _ = run(PIECES - 1, black_box(&mut *out)));
                *best = best.min(start.elapsed().as_secs_f64() / f64::from(repeats));
            }
        }
        for ((name, _), seconds) in contenders.iter().zip(best) {
            println!("{work}\t{input}\t{name}\t{units}\t{seconds:e}");
        }
    }
}

/// Makes the system call that the plugin waits for.
fn mark() {
    black_box(std::os::unix::process::parent_id());
}

fn main() {
    let is_timed = std::env::args().nth(1).as_deref() == Some("time");
    let groups: &[fn(&mut Stand)] = &[
        #[cfg(feature = "packing")]
        packing::cases,
        #[cfg(feature = "lz4")]
        blocks::lz4,
        #[cfg(feature = "snappy")]
        blocks::snappy,
        #[cfg(feature = "fsst")]
        strings::cases,
        #[cfg(feature = "hybrid")]
        hybrid::cases,
    ];
    let mut stand = Stand { is_timed, out: vec![0; 1 << 17] };
    groups.iter().for_each(|group| group(&mut stand));
}
