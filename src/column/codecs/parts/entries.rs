//! Strings that rows refer to by their number, as under a dictionary or runs.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::codecs::sink::Sink;
use crate::column::data::strings::Strings;
use crate::common::try_alloc;
use crate::kernels::{Scratch, gather, vectorized};
use crate::{Error, Isa, Result};

pub const NO_ENTRY: Error = Error::corrupt("a dictionary code has no entry");

pub struct Entries {
    /// With room behind the last, so that every string can be copied as a whole vector.
    bytes: Vec<u8>,
    starts: Vec<i64>,
    lengths: Vec<u32>,
}

impl Entries {
    pub fn new(strings: Strings) -> Self {
        let lengths = strings.iter().map(|string| string.len() as u32).collect();
        let (starts, mut bytes) = strings.into_parts();
        bytes.extend([0; gather::SHORT]);
        Self { bytes, starts, lengths }
    }

    /// Appends the entry for each code of at most a block of `rows`. Nulls were stored as a
    /// neighbour's string, and come out empty.
    pub fn gather(
        &self,
        isa: Isa,
        codes: &[u32],
        rows: Range<usize>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let mut scratch = Scratch::<u32>::new();
        let lengths = scratch.try_fill(|lengths| {
            let found = gather::look_up(isa, bytemuck::cast_slice(&self.lengths), codes, lengths);
            if found { Ok(()) } else { Err(NO_ENTRY) }
        })?;
        if let Some(validity) = sink.validity {
            let mut valid = Scratch::<u8>::new();
            for (len, valid) in
                lengths.iter_mut().zip(valid.try_fill(|valid| validity(rows, valid))?)
            {
                *len *= u32::from(*valid != 0);
            }
        }
        let total = vectorized(
            isa,
            #[inline(always)]
            || lengths.iter().map(|&len| u64::from(len)).sum(),
        );
        sink.allow(total)?;
        try_alloc::append(&mut sink.strings.bytes, total as usize, |bytes| {
            let starts = codes.iter().map(|&code| self.starts[code as usize] as usize);
            gather::concatenate(&self.bytes, starts.zip(lengths.iter().copied()), bytes);
            Ok(())
        })?;
        sink.push_lengths(lengths);
        Ok(())
    }
}
