//! Encodes many strings at once. Each code waits for the length of the one before it, so a single string
//! leaves most of the CPU idle. Here several streams of strings take their steps in turn.

use alloc::vec::Vec;

use super::matcher::{Flat, Matcher};
use crate::common::try_alloc::{self, Fallible, OutOfMemory};
use crate::kernels::fsst::{ESCAPE, MAX_SYMBOL};
use crate::kernels::{Lane, WorkArray};

const STREAMS: usize = 4;

/// The bytes of a batch are fewer than this. It is a power of two, which makes each index safe with a
/// mask.
const SIZE: usize = 16 << 10;

/// A longer string would leave the streams too uneven, and is encoded alone.
const LONGEST: usize = SIZE / 8;

struct Batch {
    /// The strings, end to end.
    text: WorkArray<u8, { SIZE + MAX_SYMBOL }>,
    /// From [`MAX_SYMBOL`] on, how many bytes a symbol may cover at each place of the text.
    left: WorkArray<u8, { SIZE + MAX_SYMBOL }>,
    /// A stream's codes start at twice its place in the text.
    codes: WorkArray<u8, { 2 * SIZE + 1 }>,
    /// For each place where a symbol starts, where its code is.
    code_places: WorkArray<u16, SIZE>,
}

/// Consecutive strings of a batch, and how far they are encoded.
#[derive(Clone, Copy, Default)]
struct Stream {
    at: usize,
    end: usize,
    code_place: usize,
}

/// Appends the codes of `strings`, and calls `visit` with the number of codes of each.
pub fn encode_all(
    matcher: &Matcher,
    mut strings: &[&[u8]],
    codes: &mut Vec<u8>,
    mut visit: impl FnMut(usize),
) -> Fallible {
    let mut batch = None;
    while !strings.is_empty() {
        let mut total = 0;
        let fits = |string: &&&[u8]| {
            total += string.len();
            string.len() <= LONGEST && total < SIZE
        };
        let count = strings.iter().take_while(fits).count();
        // A few strings do not pay for setting a batch up.
        if let Some(flat) = &matcher.flat
            && count > 0
            && (batch.is_some() || total >= SIZE / 4)
        {
            let ready = batch.take().or_else(Batch::new).ok_or(OutOfMemory)?;
            batch.insert(ready).encode(matcher, flat, &strings[..count], codes, &mut visit)?;
        } else {
            for string in &strings[..count.max(1)] {
                let start = codes.len();
                matcher.encode(string, codes)?;
                visit(codes.len() - start);
            }
        }
        strings = &strings[count.max(1)..];
    }
    Ok(())
}

impl Batch {
    fn new() -> Option<Self> {
        Some(Self {
            text: WorkArray::try_new(0)?,
            left: WorkArray::try_new(0)?,
            codes: WorkArray::try_new(0)?,
            code_places: WorkArray::try_new(0)?,
        })
    }

    fn encode(
        &mut self,
        matcher: &Matcher,
        flat: &Flat,
        strings: &[&[u8]],
        codes: &mut Vec<u8>,
        visit: &mut impl FnMut(usize),
    ) -> Fallible {
        let streams = self.load(strings);
        let streams = self.run(matcher, flat, streams);
        let mut strings = strings.iter().peekable();
        let mut at = 0;
        for stream in streams {
            let mut code_place = 2 * at;
            try_alloc::extend(codes, &self.codes[code_place..stream.code_place])?;
            while let Some(string) = strings.next_if(|string| at + string.len() <= stream.end) {
                at += string.len();
                let next =
                    if at == stream.end { stream.code_place } else { self.code_places[at].into() };
                visit(next - code_place);
                code_place = next;
            }
        }
        Ok(())
    }

    /// Copies the strings in, and divides them into streams of about the same size.
    fn load(&mut self, strings: &[&[u8]]) -> [Stream; STREAMS] {
        let total: usize = strings.iter().map(|string| string.len()).sum();
        let mut starts = [0; STREAMS + 1];
        starts[STREAMS] = total;
        self.left.fill(MAX_SYMBOL as u8);
        let mut end = total;
        let mut stream = STREAMS - 1;
        // Backwards, so that the countdown of a short string gives way to the string before it.
        for string in strings.iter().rev() {
            let start = end - string.len();
            self.text[start..end].copy_from_slice(string);
            self.left[end..end + MAX_SYMBOL].copy_from_slice(&[8, 7, 6, 5, 4, 3, 2, 1]);
            if start * STREAMS <= stream * total {
                starts[stream] = start;
                stream = stream.saturating_sub(1);
            }
            end = start;
        }
        core::array::from_fn(|index| Stream {
            at: starts[index],
            end: starts[index + 1],
            code_place: 2 * starts[index],
        })
    }

    #[inline(never)]
    fn run(
        &mut self,
        matcher: &Matcher,
        flat: &Flat,
        mut streams: [Stream; STREAMS],
    ) -> [Stream; STREAMS] {
        while streams.iter().all(|stream| stream.at < stream.end) {
            for stream in &mut streams {
                self.step(matcher, flat, stream);
            }
        }
        streams.map(|mut stream| {
            while stream.at < stream.end {
                self.step(matcher, flat, &mut stream);
            }
            stream
        })
    }

    #[inline(always)]
    fn step(&mut self, matcher: &Matcher, flat: &Flat, stream: &mut Stream) {
        let at = stream.at % SIZE;
        let word = u64::read(&self.text[at..], 0);
        let found = matcher.longest_by(flat, word, self.left[MAX_SYMBOL + at].into());
        self.code_places[at] = stream.code_place as u16;
        self.codes[stream.code_place % (2 * SIZE)..][..2]
            .copy_from_slice(&[found.code(), word as u8]);
        stream.code_place += 1 + usize::from(found.code() == ESCAPE);
        stream.at += found.len();
    }
}
