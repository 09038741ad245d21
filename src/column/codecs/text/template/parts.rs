//! Cuts strings into pieces, and works out the parts of a node.

use crate::column::data::distinct::{Distinct, distinct};
use crate::column::data::key::Text;
use crate::column::data::texts::Texts;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};

/// A piece ends with its line, once it has these bytes.
pub const SHORTEST_PIECE: usize = 16;
/// A longer line is also cut where the last bytes hash to one of so many values, and at the latest at the longest size.
const LINE: usize = 128;
const CUT_ODDS: u32 = 32;
pub const LONGEST_PIECE: usize = 512;

/// A piece that is used this often may be common.
const COMMON_USES: u32 = 32;

/// The common bytes are no more than so many rows have on average, and no more than a run can reach.
const COMMON_ROWS: usize = 4;
pub const MAX_COMMON: usize = 1 << 30;

/// The length of the piece that `bytes` start with. `is_long_line` is whether they are within a line that has been cut.
fn piece_len(bytes: &[u8], is_long_line: bool) -> usize {
    let bytes = &bytes[..bytes.len().min(LONGEST_PIECE)];
    let first_hashed = if is_long_line { SHORTEST_PIECE } else { LINE };
    let mut recent = 0u64;
    let is_last = |(index, &byte): (usize, &u8)| {
        recent = recent << 8 | u64::from(byte);
        let is_cut = recent.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            < u64::MAX / u64::from(CUT_ODDS);
        (byte == b'\n') & (index + 1 >= SHORTEST_PIECE) | is_cut & (index >= first_hashed)
    };
    bytes.iter().enumerate().position(is_last).map_or(bytes.len(), |last| last + 1)
}

pub struct Parts<'a> {
    /// How many runs each row has.
    pub runs: WorkVec<u32>,
    /// Where each run starts, and its count of common bytes or of pieces.
    pub starts: WorkVec<u32>,
    pub counts: WorkVec<u32>,
    pub common: WorkVec<u8>,
    pub pieces: Texts<'a>,
}

impl<'a> Parts<'a> {
    pub fn of(texts: &Texts<'a>) -> Fallible<Self> {
        let mut pieces = WorkVec::new();
        let mut ends = work::with_capacity(texts.strings.len())?;
        for &(mut rest) in &texts.strings {
            let mut is_long_line = false;
            while let Some(piece @ [.., last]) = rest.split_off(..piece_len(rest, is_long_line)) {
                is_long_line = *last != b'\n';
                try_alloc::push(&mut pieces, Text(piece))?;
            }
            ends.push(pieces.len());
        }
        // A node is never empty, so strings that all are get one run of a piece that no row uses.
        if pieces.is_empty() {
            return Ok(Self {
                runs: work::zeroed(ends.len())?,
                starts: work::copy(&[0])?,
                counts: work::copy(&[1])?,
                common: WorkVec::new(),
                pieces: Texts::of(&[Text(b" ")])?,
            });
        }
        let Distinct { entries, codes } = distinct(&pieces)?;
        let (is_common, common_len) = choose_common(texts, &entries, &codes)?;

        // The start and count that each distinct piece has as a run by itself.
        let mut places = work::zeroed(entries.len())?;
        let mut common = work::with_capacity(common_len)?;
        for &code in &common_order(&is_common, &codes, &ends)? {
            places[code] = (common.len() as u32, entries[code].0.len() as u32);
            common.extend_from_slice(entries[code].0);
        }
        let mut rare = work::with_capacity(entries.len())?;
        for code in (0..entries.len()).filter(|&code| !is_common[code]) {
            places[code] = ((common_len + rare.len()) as u32, 1);
            rare.push(entries[code]);
        }
        // The node of pieces is never empty either.
        if rare.is_empty() {
            rare.push(entries[0]);
        }

        let mut runs = work::with_capacity(ends.len())?;
        let (mut starts, mut counts) = (WorkVec::new(), WorkVec::<u32>::new());
        let mut first = 0;
        for &end in &ends {
            let before = starts.len();
            let mut run_end = None;
            for &code in &codes[first..end] {
                let (start, count) = places[code as usize];
                // No run goes on from the common bytes into the pieces.
                match counts.last_mut() {
                    Some(last) if run_end == Some(start) && start as usize != common_len => {
                        *last += count
                    }
                    _ => {
                        try_alloc::push(&mut starts, start)?;
                        try_alloc::push(&mut counts, count)?;
                    }
                }
                run_end = Some(start + count);
            }
            runs.push((starts.len() - before) as u32);
            first = end;
        }
        Ok(Self { runs, starts, counts, common, pieces: Texts::of(&rare)? })
    }
}

/// Whether each of the distinct pieces is common, and the bytes of those that are. Bytes that stay as they are take
/// more room. So none is common unless a few rows' worth of them make up nine tenths of all rows.
fn choose_common(
    texts: &Texts<'_>,
    entries: &[Text<'_>],
    codes: &[u32],
) -> Fallible<(WorkVec<bool>, usize)> {
    let mut uses = work::zeroed::<u32>(entries.len())?;
    for &code in codes {
        uses[code as usize] += 1;
    }
    let (mut len, mut covered) = (0, 0u64);
    for (entry, &uses) in entries.iter().zip(&uses) {
        if uses >= COMMON_USES {
            len += entry.0.len();
            covered += entry.0.len() as u64 * u64::from(uses);
        }
    }
    let filled = texts.strings.iter().filter(|string| !string.is_empty()).count();
    let pays = len <= MAX_COMMON.min((texts.total_bytes / filled).saturating_mul(COMMON_ROWS))
        && covered >= texts.total_bytes as u64 / 10 * 9;
    let is_common = work::listed(uses.iter().map(|&uses| pays && uses >= COMMON_USES))?;
    Ok((is_common, if pays { len } else { 0 }))
}

/// The codes of the common pieces. Each goes behind the common piece that it first followed, so that a line which the
/// first row lacks still lies within its template. `ends` has the end of each row's `codes`.
fn common_order(is_common: &[bool], codes: &[u32], ends: &[usize]) -> Fallible<WorkVec<usize>> {
    if !is_common.contains(&true) {
        return Ok(WorkVec::new());
    }
    // A linked ring, through a head that is no piece.
    let head = is_common.len();
    let mut next = work::filled(None, head + 1)?;
    next[head] = Some(head);
    let mut first = 0;
    for &end in ends {
        let mut before = head;
        for code in codes[first..end].iter().map(|&code| code as usize) {
            if is_common[code] {
                if next[code].is_none() {
                    next[code] = next[before].replace(code);
                }
                before = code;
            }
        }
        first = end;
    }
    let mut order = WorkVec::new();
    let mut code = head;
    while let Some(following) = next[code].filter(|&following| following != head) {
        try_alloc::push(&mut order, following)?;
        code = following;
    }
    Ok(order)
}
