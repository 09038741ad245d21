//! What a parser asks of a search for matches.

use crate::kernels::lz4::emit::{LAST_MATCH, Match};

pub trait Search {
    fn source(&self) -> &[u8];

    /// Whether it looks at so few places that speed must matter more than size.
    fn is_hasty(&self) -> bool;

    /// The longest match that it finds which covers `position`, starts at `earliest` or later, and is
    /// longer than `to_beat`, which is at least 3. Positions must not fall from call to call.
    fn find(&mut self, position: usize, earliest: usize, to_beat: usize) -> Option<Match>;

    /// The first position at which no match may start.
    #[inline(always)]
    fn end(&self) -> usize {
        (self.source().len() + 1).saturating_sub(LAST_MATCH)
    }
}
