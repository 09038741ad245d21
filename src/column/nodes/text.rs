//! The calls on a node of strings, and what they do for a codec that has no shortcut.

use core::ops::Range;

use super::sink::{Budget, Sink};
use super::{CodedText, Node, WRONG_TYPE};
use crate::Result;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::strings::Strings;
use crate::column::filters::text::TextFilter;
use crate::kernels::integers;

impl Node<'_> {
    pub fn decode_text(self, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        #[cfg(test)]
        super::work::count(self, rows.len());
        self.description.text_codec()?.decode(self, rows, sink)
    }

    pub fn pick_text(self, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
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
    pub fn pick_by_decoding(self, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let (first, last) = integers::min_max(self.isa(), rows, 0);
        let mut strings = Strings::new();
        self.decode_text(
            first as usize..last as usize + 1,
            &mut Sink::new(&mut strings, sink.budget.aside()),
        )?;
        rows.iter().try_for_each(|&row| sink.push(strings.at((row - first) as usize)))
    }

    /// Decodes each of the listed rows by itself.
    pub fn pick_singly(self, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        rows.iter().try_for_each(|&row| self.pick_text(&[row], sink))
    }

    /// Its codec, which must be a coded one.
    pub fn coded(self) -> Result<&'static dyn CodedText> {
        self.description.text_codec()?.coded().ok_or(WRONG_TYPE)
    }

    pub fn filter_text(
        self,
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
        self,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let mut strings = Strings::new();
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            strings.clear();
            let mut sink = Sink::new(&mut strings, *budget);
            self.decode_text(self.block(block), &mut sink)?;
            *budget = sink.budget;
            for (row, string) in strings.iter().enumerate() {
                bitmap::set(bits, row, filter.passes(string));
            }
        }
        Ok(())
    }
}
