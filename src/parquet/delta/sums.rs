//! Adds up a page's steps, in batches.

use super::miniblocks::{Header, Miniblocks};
use crate::kernels::{Lane, Output, Scratch, integers};
use crate::{BLOCK_LEN, Isa, Result};

/// A bookmark among the values of a page. It holds positions and no bytes, so each call takes the page.
/// A batch that fails leaves the bookmark as it was, so no step is ever lost from a sum.
#[derive(Clone, Copy, Debug)]
pub struct Sums<L> {
    miniblocks: Miniblocks,
    /// The value before the next step.
    previous: L,
    /// Whether that is the header's value, and has not been handed out.
    is_first_left: bool,
    steps_left: usize,
}

impl<L: Lane> Sums<L> {
    /// The bookmark of the first value, if the header is at `start`.
    pub fn new(page: &[u8], start: usize) -> Result<Self> {
        let (header, blocks) = Header::read(&page[start..])?;
        Ok(Self {
            miniblocks: Miniblocks::new(header, page.len() - blocks.len()),
            previous: L::truncate(header.first),
            is_first_left: header.count > 0,
            steps_left: header.count.saturating_sub(1),
        })
    }

    pub fn remaining(&self) -> usize {
        self.steps_left + usize::from(self.is_first_left)
    }

    /// Where the next `count` values end, which are at most those that remain.
    pub fn end_of(&self, page: &[u8], count: usize) -> Result<usize> {
        self.miniblocks.end(page, count.saturating_sub(self.is_first_left.into()))
    }

    /// Fills the room of `values`, which is at most what remains.
    pub fn fill(&mut self, isa: Isa, page: &[u8], values: &mut Output<'_, L>) -> Result<()> {
        if self.is_first_left && values.room() > 0 {
            values.extend(&[self.previous]);
            self.is_first_left = false;
        }
        let mut scratch = Scratch::<L>::new();
        while values.room() > 0 {
            let mut miniblocks = self.miniblocks;
            if let Some((step, count)) = miniblocks.pass_equal(page, values.room())? {
                integers::equal_steps(isa, self.previous, L::truncate(step), count, values);
                self.steps_left -= count;
            } else {
                let most = values.room().min(BLOCK_LEN);
                let steps = scratch.try_fill(|steps| miniblocks.read(isa, page, most, steps))?;
                integers::running_sum(isa, steps, self.previous, values);
                self.steps_left -= steps.len();
            }
            self.miniblocks = miniblocks;
            self.previous = values.last(1)[0];
        }
        Ok(())
    }
}
