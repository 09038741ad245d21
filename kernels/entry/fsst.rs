//! Expands FSST codes: each stands for a symbol of up to eight bytes, or escapes the byte after it.

use crate::kernels::isa::scalar::symbols::BATCH;
pub use crate::kernels::isa::scalar::symbols::{ESCAPE, Fault, MAX_SYMBOL, Symbols, Wanted};
use crate::kernels::{Isa, Output};

/// The codes that are expanded singly where the vector code has stopped.
const STRETCH: usize = 32;

impl Symbols {
    /// The ISA that can work with this table.
    fn usable(&self, isa: Isa) -> Isa {
        if self.is_in_order { isa } else { Isa::SCALAR }
    }

    /// Writes where the codes for each of `wanted` start and end, without decoding any. Where the
    /// wanted bytes do not start and end with a symbol, that is some range within the group.
    pub fn find(&self, isa: Isa, codes: &[u8], wanted: &[Wanted], found: &mut [[usize; 2]]) {
        let isa = self.usable(isa);
        for (wanted, found) in wanted.chunks(BATCH).zip(found.chunks_mut(BATCH)) {
            // SAFETY: `isa` is supported.
            unsafe {
                with_vector!(
                    isa,
                    |V| generic::symbols::find::<V>(self, codes, wanted, found),
                    for (&wanted, found) in wanted.iter().zip(found) {
                        *found = self.find_singly(codes, wanted);
                    }
                );
            }
        }
    }

    /// Appends the bytes of `codes`. Room past them may be overwritten.
    pub fn expand(&self, isa: Isa, codes: &[u8], output: &mut Output<'_, u8>) -> Result<(), Fault> {
        let isa = self.usable(isa);
        let mut at = self.expand_singly(codes, 0..1, output)?;
        while at < codes.len() {
            // NEON's own code is the fastest where escapes are rare, and gets another turn after each batch.
            #[cfg(neon_simd)]
            if isa != Isa::SCALAR {
                at = crate::kernels::isa::neon::symbols::expand(self, codes, at, output);
            }
            #[cfg(simd)]
            let end = if cfg!(neon_simd) { codes.len().min(at + BATCH) } else { codes.len() };
            if codes[at - 1] != ESCAPE && codes.len() - at >= STRETCH {
                // SAFETY: `isa` is supported.
                at += unsafe {
                    with_vector!(
                        isa,
                        |V| generic::symbols::expand::<V>(self, &codes[at - 1..end], output),
                        0
                    )
                };
            }
            let stretch = if isa == Isa::SCALAR { codes.len() } else { STRETCH };
            at = self.expand_singly(codes, at..at + stretch, output)?;
        }
        Ok(())
    }
}
