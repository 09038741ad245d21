//! The calls on a node of strings, and what they do for a codec that has no shortcut.

use core::ops::Range;

use super::sink::{Budget, Sink};
use super::{CodedText, Node, WRONG_TYPE};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::pool::Pool;
use crate::column::data::strings::Strings;
use crate::column::filters::text::TextFilter;
use crate::column::format::blocks::block_spans;
use crate::common::try_alloc::OrError;
use crate::kernels::integers;
use crate::{BLOCK_LEN, Error, Result};

impl Node<'_> {
    pub fn decode_text(&self, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        #[cfg(test)]
        super::work::count(self, rows.len());
        self.description.text_codec()?.decode(self, rows, sink)
    }

    pub fn pick_text(&self, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        match rows {
            [] => Ok(()),
            &[row] => self.decode_text(row as usize..row as usize + 1, sink),
            _ => {
                #[cfg(test)]
                super::work::count(self, rows.len());
                self.description.text_codec()?.pick(self, rows, sink)
            }
        }
    }

    /// Decodes all from the first of the listed rows to the last, and copies them out of that.
    pub fn pick_by_decoding(&self, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let (first, last) = integers::min_max(self.isa(), rows, 0);
        let mut strings = sink.pool.lend::<Strings>().or_error()?;
        self.decode_text(first as usize..last as usize + 1, &mut sink.aside(&mut strings))?;
        rows.iter().try_for_each(|&row| sink.push(strings.at((row - first) as usize)))
    }

    /// Decodes each of the listed rows by itself.
    pub fn pick_singly(&self, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        rows.iter().try_for_each(|&row| self.pick_text(&[row], sink))
    }

    /// Its codec, which must be a coded one.
    pub fn coded(&self) -> Result<&'static dyn CodedText> {
        self.description.text_codec()?.coded().ok_or(WRONG_TYPE)
    }

    pub fn filter_text(
        &self,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        if blocks.is_empty() {
            return Ok(());
        }
        self.description.text_codec()?.filter(self, blocks, filter, budget, bits)
    }

    pub fn filter_text_by_decoding(
        &self,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        self.decode_and_test(self.rows_of(blocks), filter, budget, bits)
    }

    /// Like `filter_text` for the blocks that hold `rows`. The bits of their other rows are left open, so that a huge string
    /// among those takes nothing from the budget.
    pub fn filter_text_rows(
        &self,
        rows: Range<usize>,
        filter: &TextFilter<'_>,
        budget: Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let blocks = rows.start / BLOCK_LEN..rows.end.div_ceil(BLOCK_LEN);
        if rows.len() == self.len {
            return self.filter_text(blocks, filter, &mut { budget }, bits);
        }
        // The codec may have a shortcut, or may decode other rows too. So it is stopped at twice the bytes that these rows
        // have on average. A dictionary's entries serve rows anywhere, and only the limit stops those.
        let shares_entries = self.coded().is_ok_and(|codec| !codec.codes_ascend());
        let usual = (budget.stated() / self.len as u64).saturating_mul(2 * rows.len() as u64);
        let most = match usize::try_from(usual) {
            Ok(usual) if !shares_entries => usual.max(64 << 10),
            _ => usize::MAX,
        };
        match self.filter_text(blocks, filter, &mut budget.aside_up_to(most), bits) {
            Err(Error::LimitExceeded { .. }) => {
                bits.fill(0);
                self.decode_and_test(rows, filter, &mut { budget }, bits)
            }
            result => result,
        }
    }

    /// `bits` start with the block of the first of `rows`.
    fn decode_and_test(
        &self,
        rows: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let mut strings = Strings::new();
        let pool = Pool::default();
        for (span, bits) in block_spans(rows).zip(bits.chunks_mut(BLOCK_BYTES)) {
            strings.clear();
            let mut sink = Sink::new(&mut strings, *budget, &pool);
            self.decode_text(span.clone(), &mut sink)?;
            *budget = sink.budget;
            for (string, row) in strings.iter().zip(span.start % BLOCK_LEN..) {
                bitmap::set(bits, row, filter.passes(string));
            }
        }
        Ok(())
    }
}
