//! FSST: a symbol table, and each row's codes with their lengths.

use alloc::boxed::Box;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::Range;

use super::analysis::total_bytes;
use super::plain::Pieces;
use super::{Rows, Sink, TextCodec, filter_by_decoding};
use crate::column::extents::{Extents, Part};
use crate::column::node::Node;
use crate::column::report::CodecInfo;
use crate::column::{Codec, Predicate};
use crate::error::ensure;
use crate::fsst::{self, Matcher, Table};
use crate::kernels::fsst::{BATCH, MAX_SYMBOL, Symbols};
use crate::{Isa, Result, buffer};

/// The bytes that training reads: a share of the strings, within these bounds.
const TRAINING: Range<usize> = 12 << 10..32 << 10;

/// A long string is sampled in pieces of this size.
const PIECE: usize = 256;

pub struct Fsst;

/// About `bytes` from all over the strings. Samples of another `phase` are drawn from other places.
fn sample<'a>(rows: &Rows<'a>, bytes: usize, phase: usize) -> Vec<&'a [u8]> {
    let share = (rows.total_bytes / bytes).max(1);
    let (mut sample, mut owed) = (Vec::new(), 0);
    // Every `share`-th piece, with a changing gap so that no period of the data is followed.
    let mut state = phase as u32;
    for piece in rows.strings.iter().flat_map(|string| string.chunks(PIECE)) {
        if owed == 0 {
            state = state.wrapping_mul(0x0019_660D).wrapping_add(0x3C6E_F35F);
            owed = 1 + (state >> 8) as usize % (2 * share - 1);
            sample.push(piece);
        }
        owed -= 1;
    }
    sample
}

fn matcher<'a>(rows: &'a Rows<'_>) -> &'a Matcher {
    rows.table.get_or_init(|| {
        Box::new(fsst::train(&sample(
            rows,
            (rows.total_bytes / 32).clamp(TRAINING.start, TRAINING.end),
            0,
        )))
    })
}

/// A string's codes must be counted in 32 bits.
fn applies(rows: &Rows<'_>) -> bool {
    rows.total_bytes <= i32::MAX as usize
        || rows.strings.iter().all(|string| string.len() <= i32::MAX as usize)
}

fn read(node: Node<'_>) -> Result<(Table<'_>, Pieces<'_>)> {
    let mut cursor = node.cursor();
    Ok((Table::read(&mut cursor)?, Pieces::read(node, cursor)?))
}

/// Expands the codes of many strings as one stream, and reads their offsets off as it goes.
fn expand(
    isa: Isa,
    symbols: &Symbols,
    codes: &[u8],
    part: &Part<'_>,
    ends: &mut [u16],
    sink: &mut Sink<'_>,
) -> Result<()> {
    let (mut lengths, mut escaped) = (part.lengths, false);
    // How far the next string's start lies past the batch's; negative once it has begun.
    let mut at = 0isize;
    for batch in codes.chunks(BATCH) {
        let (start, ends) = (sink.strings.bytes.len() as i64, &mut ends[..=batch.len()]);
        let known = buffer::append(&mut sink.strings.bytes, MAX_SYMBOL * batch.len(), |bytes| {
            Ok(symbols.expand(isa, batch, &mut escaped, &mut ends[1..], bytes))
        })?;
        ensure(known, "an FSST code has no symbol")?;
        sink.allow(0)?;
        let done = buffer::append(&mut sink.strings.offsets, lengths.len(), |offsets| {
            offsets.extend_while(lengths, |len| {
                let end = ends.get(at.wrapping_add(len as isize) as usize)?;
                at = at.wrapping_add(len as isize);
                Some(start + i64::from(*end))
            });
            Ok(offsets.len())
        })?;
        (lengths, at) = (&lengths[done..], at - batch.len() as isize);
    }
    // Only empty strings can be left.
    sink.push_lengths(lengths);
    ensure(!escaped, "an FSST string ends in an escape")
}

impl TextCodec for Fsst {
    fn estimate(&self, rows: &Rows<'_>, to_beat: usize) -> Option<usize> {
        let non_empty = rows.strings.iter().filter(|string| !string.is_empty()).count();
        if (rows.total_bytes / MAX_SYMBOL).max(non_empty) + 32 >= to_beat || !applies(rows) {
            return None;
        }
        let (matcher, sample, mut table) = (matcher(rows), sample(rows, 16 << 10, 1), Vec::new());
        let lengths: Vec<u32> =
            sample.iter().map(|piece| matcher.encoded_len(piece) as u32).collect();
        matcher.write_table(&mut table);
        let codes = rows.scale(lengths.iter().map(|&len| len as usize).sum(), total_bytes(&sample));
        let extents = Extents::estimate(rows.isa, &lengths) as u64 * rows.strings.len() as u64
            / lengths.len() as u64;
        Some(table.len() + codes + extents as usize)
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        if !applies(rows) {
            return Err(Codec::Fsst.not_applicable());
        }
        let (matcher, mut codes, mut len) = (matcher(rows), vec![0; rows.total_bytes / 2], 0);
        let mut encode = |string: &&[u8]| {
            if codes.len() < len + 2 * string.len() {
                codes.resize(len + 2 * string.len() + (64 << 10), 0);
            }
            let count = matcher.encode(string, &mut codes[len..]);
            len += count;
            count as u32
        };
        let lengths: Vec<u32> = rows.strings.iter().map(&mut encode).collect();
        matcher.write_table(body);
        Extents::write(rows.isa, &lengths, body)?;
        body.extend_from_slice(&codes[..len]);
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (table, Pieces { lengths, bytes }) = read(node)?;
        let (symbols, mut ends) = (table.symbols(), [0; BATCH + 1]);
        lengths.each_block(rows, bytes.len(), |part| {
            expand(node.isa, &symbols, &bytes[part.covered.clone()], &part, &mut ends, sink)
        })
    }

    fn filter(
        &self,
        node: Node<'_>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        let Predicate::Equal(wanted) = predicate else {
            return filter_by_decoding(node, predicate, budget, bits);
        };
        let (table, pieces) = read(node)?;
        let wanted = table.encode(wanted);
        pieces.select(node.len, bits, |codes| codes == wanted)
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (table, pieces) = read(node)?;
        info.detail = format!("{} symbols", table.len());
        info.children.push(pieces.lengths.describe()?);
        Ok(())
    }
}
