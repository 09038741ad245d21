//! The high-compression levels: one of two searches of the earlier places with the same first bytes, and
//! one of two parsers that choose among the matches.

mod buckets;
mod chains;
mod lazy;
mod optimal;
mod search;
mod tables;

use self::buckets::Buckets;
use self::chains::Chains;
use self::optimal::{ARRIVALS, Arrival};
use self::tables::Tables;
use super::emit::{Emitter, Full};
use crate::kernels::bytes::greedy::Emit;
use crate::kernels::bytes::window::Window;
use crate::kernels::{Output, WorkArray};

pub const MIN_LEVEL: u8 = 2;
pub const MAX_LEVEL: u8 = 12;
const FIRST_OPTIMAL: u8 = 10;

/// The candidates that one search may look at, by level.
const ATTEMPTS: [u32; (MAX_LEVEL - MIN_LEVEL + 1) as usize] =
    [1, 2, 4, 8, 16, 32, 64, 160, 64, 256, 2048];

fn attempts_at(level: u8) -> u32 {
    ATTEMPTS[usize::from(level - MIN_LEVEL)]
}

fn uses_buckets(attempts: u32, fast_decoding: bool) -> bool {
    !fast_decoding && attempts <= buckets::PLACES
}

/// The tables for a source that starts with a dictionary, as linked blocks have it.
#[derive(Clone)]
pub(super) struct Index(Tables);

impl Index {
    pub fn new(dictionary: &[u8], level: u8, fast_decoding: bool) -> Self {
        let mut tables = Tables::new().expect("out of memory");
        let attempts = attempts_at(level);
        // The last positions need bytes of the first block, so the search inserts those.
        if let Some(end) = dictionary.len().checked_sub(size_of::<u64>()) {
            if uses_buckets(attempts, fast_decoding) {
                Buckets::new(dictionary, &mut tables, attempts).insert_up_to(end);
            } else {
                tables.insert_up_to(dictionary, end, chains::is_thorough(attempts));
            }
        }
        Self(tables)
    }
}

/// All the memory that compression needs.
#[derive(Clone)]
pub struct State {
    tables: Tables,
    /// The chains of the dictionary alone.
    primed: Option<Tables>,
    arrivals: WorkArray<Arrival, ARRIVALS>,
    /// Whether the tables are a copy of an [`Index`], with only later positions added.
    follows_index: bool,
}

impl State {
    /// Gives `None` if memory runs out, as `prime` does.
    pub fn new() -> Option<Self> {
        Some(Self {
            tables: Tables::new()?,
            primed: None,
            arrivals: WorkArray::try_new(Arrival::default())?,
            follows_index: false,
        })
    }

    /// Prepares for blocks that come after `dictionary`.
    pub fn prime(&mut self, dictionary: &[u8]) -> Option<()> {
        if !dictionary.is_empty() {
            let primed = self.primed.take().or_else(Tables::new)?;
            self.primed.insert(primed).prime(super::reachable(dictionary));
        }
        Some(())
    }

    /// Appends `source`, of less than 2 GiB, as one block. `dictionary` is the one last primed.
    pub fn compress(
        &mut self,
        dictionary: &[u8],
        source: &[u8],
        level: u8,
        fast_decoding: bool,
        output: &mut Output<'_, u8>,
    ) -> Result<(), Full> {
        self.follows_index = false;
        match self.primed.as_ref().filter(|_| !dictionary.is_empty()) {
            Some(primed) => {
                self.tables.copy_from(primed);
                self.parse(Window::<true> { dictionary, source }, 0, level, fast_decoding, output)
            }
            None => {
                self.tables.clear();
                self.parse(
                    Window::<false> { dictionary: &[], source },
                    0,
                    level,
                    fast_decoding,
                    output,
                )
            }
        }
    }

    /// Forgets the source, before the first of some linked blocks. `index` is that of the dictionary that they follow.
    pub(super) fn restart(&mut self, index: Option<&Index>) {
        match index {
            Some(index) if self.follows_index => self.tables.return_to(&index.0),
            Some(index) => self.tables.copy_from(&index.0),
            None => self.tables.clear(),
        }
        self.follows_index = index.is_some();
    }

    /// See [`Tables::slide`].
    pub(super) fn slide(&mut self, dropped: usize) {
        self.follows_index = false;
        self.tables.slide(dropped);
    }

    /// Appends the window's source from `start` on as one block.
    pub(super) fn parse<const DICTIONARY: bool>(
        &mut self,
        window: Window<'_, DICTIONARY>,
        start: usize,
        level: u8,
        fast_decoding: bool,
        output: &mut Output<'_, u8>,
    ) -> Result<(), Full> {
        let attempts = attempts_at(level);
        let mut emitter = Emitter::new(window.source, start, output);
        if !DICTIONARY && uses_buckets(attempts, fast_decoding) {
            lazy::parse(
                &mut Buckets::new(window.source, &mut self.tables, attempts),
                &mut emitter,
            )?;
            return emitter.finish();
        }
        let mut chains = Chains::new(window, &mut self.tables, attempts);
        if fast_decoding {
            optimal::parse::<_, true>(&mut chains, &mut self.arrivals, &mut emitter)?;
        } else if level >= FIRST_OPTIMAL {
            optimal::parse::<_, false>(
                &mut chains.changing_chains(),
                &mut self.arrivals,
                &mut emitter,
            )?;
        } else {
            lazy::parse(&mut chains, &mut emitter)?;
        }
        emitter.finish()
    }
}
