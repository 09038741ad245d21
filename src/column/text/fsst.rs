//! FSST: a symbol table, the strings' lengths, and their codes.
//!
//! Storing decoded lengths lets a scan expand all codes as one stream. To find one string's codes, the
//! size of each sixteen strings' codes is stored too, and the symbols' lengths lead on from there.

use alloc::boxed::Box;
use alloc::format;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::analysis::total_bytes;
use super::{Rows, Sink, TextCodec, filter_by_decoding};
use crate::column::extents::Extents;
use crate::column::node::Node;
use crate::column::report::CodecInfo;
use crate::column::{Codec, Predicate, bitmap};
use crate::common::checks::check_format;
use crate::common::try_alloc;
use crate::fsst::{self, Matcher, Table};
use crate::kernels::fsst::{ESCAPE, Fault, MAX_SYMBOL, Symbols};
use crate::{BLOCK_LEN, Error, Result};

const GROUP: usize = 16;

const MISMATCH: Error = Error::corrupt("FSST codes disagree with the strings' lengths");

/// The bytes that training reads: a share of the strings, within these bounds.
const TRAINING: Range<usize> = 12 << 10..32 << 10;

/// A long string is sampled in pieces of this size.
const PIECE: usize = 256;

pub struct Fsst;

/// About `bytes` from all over the strings. Samples of another `phase` are drawn from other places.
fn sample<'a>(rows: &Rows<'a>, bytes: usize, phase: usize) -> Vec<&'a [u8]> {
    let share = (rows.total_bytes / bytes).max(1);
    // Every `share`-th on average, with a changing gap so that no period of the data is followed.
    let mut state = phase as u32;
    let mut gap = || {
        state = state.wrapping_mul(0x0019_660D).wrapping_add(0x3C6E_F35F);
        (state >> 8) as usize % (2 * share - 1)
    };
    let mut sample = Vec::new();
    let mut skip = 0;
    for string in rows.strings {
        let pieces = string.len().div_ceil(PIECE);
        while skip < pieces {
            sample.push(&string[skip * PIECE..string.len().min((skip + 1) * PIECE)]);
            skip += 1 + gap();
        }
        skip -= pieces;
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

/// A group's codes must be counted in 32 bits.
fn applies(rows: &Rows<'_>) -> bool {
    rows.total_bytes <= i32::MAX as usize
        || rows.strings.chunks(GROUP).all(|group| total_bytes(group) <= i32::MAX as usize)
}

#[derive(Clone, Copy)]
struct Body<'a> {
    table: Table<'a>,
    lengths: Extents<'a>,
    groups: Extents<'a>,
    codes: &'a [u8],
}

impl<'a> Body<'a> {
    fn read(node: Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let table = Table::read(&mut cursor)?;
        let lengths = Extents::read(node, &mut cursor, node.len)?;
        let body = Self {
            table,
            lengths,
            groups: Extents::read(node, &mut cursor, node.len.div_ceil(GROUP))?,
            codes: cursor.rest(),
        };
        check_format(
            body.groups.total() == body.codes.len() as u64,
            "FSST groups do not add up to their codes",
        )
        .map(|()| body)
    }

    /// Where the codes of `row` start. It may be the row after the last.
    fn find(self, symbols: &Symbols, row: usize, len: usize) -> Result<usize> {
        if row == 0 || row == len {
            return Ok(if row == 0 { 0 } else { self.codes.len() });
        }
        let group = self.groups.covered(row / GROUP..row / GROUP + 1, self.codes.len())?;
        let before = self.lengths.covered(row / GROUP * GROUP..row, usize::MAX)?;
        Ok(group.start + codes_for(symbols, &self.codes[group], before.len())?)
    }
}

/// How many of `codes` make up their first `bytes`.
fn codes_for(symbols: &Symbols, codes: &[u8], bytes: usize) -> Result<usize> {
    let mut at = 0;
    let mut done = 0;
    while let Some(&code) = codes.get(at).filter(|_| done < bytes) {
        if code == ESCAPE {
            at += 1;
            done += 1;
        }
        at += 1;
        done += symbols.len_of(code);
    }
    if done == bytes && at <= codes.len() { Ok(at) } else { Err(MISMATCH) }
}

impl TextCodec for Fsst {
    fn estimate(&self, rows: &Rows<'_>, to_beat: usize) -> Option<usize> {
        let non_empty = rows.strings.iter().filter(|string| !string.is_empty()).count();
        if (rows.total_bytes / MAX_SYMBOL).max(non_empty) + 32 >= to_beat || !applies(rows) {
            return None;
        }
        let matcher = matcher(rows);
        let sample = sample(rows, 16 << 10, 1);
        let mut table = Vec::new();
        matcher.write_table(&mut table);
        let codes = rows.scale(
            sample.iter().map(|piece| matcher.encoded_len(piece)).sum(),
            total_bytes(&sample),
        );
        Some(table.len() + codes + rows.lengths_size() + 12 + rows.strings.len() / GROUP)
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        if !applies(rows) {
            return Err(Codec::Fsst.not_applicable());
        }
        let matcher = matcher(rows);
        let mut codes = vec![0; rows.total_bytes / 2];
        let mut len = 0;
        let mut encode = |string: &&[u8]| {
            if codes.len() < len + 2 * string.len() {
                codes.resize(len + 2 * string.len() + (64 << 10), 0);
            }
            let count = matcher.encode(string, &mut codes[len..]);
            len += count;
            count as u32
        };
        let groups: Vec<u32> =
            rows.strings.chunks(GROUP).map(|group| group.iter().map(&mut encode).sum()).collect();
        matcher.write_table(body);
        Extents::write(rows.isa, &rows.lengths(), body)?;
        Extents::write(rows.isa, &groups, body)?;
        body.extend_from_slice(&codes[..len]);
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let symbols = body.table.symbols();
        let mut total = 0;
        let codes = &body.codes[body.find(&symbols, rows.start, node.len)?..];
        body.lengths.each_block(rows.clone(), usize::MAX, |part| {
            total += part.covered.len();
            sink.allow(total as u64).map(|()| sink.push_lengths(part.lengths))
        })?;
        let count = match rows.len() {
            ..=GROUP if rows.end < node.len => codes_for(&symbols, codes, total)?,
            _ => codes
                .len()
                .checked_sub(body.codes.len() - body.find(&symbols, rows.end, node.len)?)
                .ok_or(MISMATCH)?,
        };
        check_format(
            total / MAX_SYMBOL <= count,
            "FSST strings are longer than their codes allow",
        )?;
        try_alloc::append(&mut sink.strings.bytes, total, |bytes| {
            match symbols.expand(node.isa, &codes[..count], bytes) {
                Ok(()) if bytes.room() == 0 => Ok(()),
                Ok(()) | Err(Fault::OutputFull) => Err(MISMATCH),
                Err(Fault::NoSymbol) => Err(Error::corrupt("an FSST code has no symbol")),
                Err(Fault::EndsInEscape) => Err(Error::corrupt("an FSST string ends in an escape")),
            }
        })
    }

    /// Equal strings have equal lengths and equal codes, so only rows of the right length are found,
    /// and none is decoded.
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
        let body = Body::read(node)?;
        let symbols = body.table.symbols();
        let mut wanted_codes = None;
        let mut groups = Vec::new();
        body.groups.each_block(0..node.len.div_ceil(GROUP), body.codes.len(), |part| {
            groups.extend(part.split(&body.codes[part.covered.clone()]));
            Ok(())
        })?;
        body.lengths.each_block(0..node.len, usize::MAX, |part| {
            for (lengths, first) in
                part.lengths.chunks(GROUP).zip((part.block * BLOCK_LEN..).step_by(GROUP))
            {
                let mut codes = groups[first / GROUP];
                let mut passed = 0;
                for (&len, row) in lengths.iter().zip(first..) {
                    if len as usize == wanted.len() {
                        codes = &codes[codes_for(&symbols, codes, core::mem::take(&mut passed))?..];
                        bitmap::set(
                            bits,
                            row,
                            codes.starts_with(
                                wanted_codes.get_or_insert_with(|| body.table.encode(wanted)),
                            ),
                        );
                    }
                    passed += len as usize;
                }
            }
            Ok(())
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.detail = format!("{} symbols", body.table.len());
        info.children.extend([
            body.lengths.describe()?,
            CodecInfo { role: "groups", ..body.groups.describe()? },
        ]);
        Ok(())
    }
}
