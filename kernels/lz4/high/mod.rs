//! The high-compression levels: a search of every earlier place with the same first bytes, and one of
//! two parsers that choose among the matches.

mod finder;
mod lazy;
mod optimal;

use alloc::boxed::Box;

use self::finder::{Chains, Finder};
use self::optimal::Steps;
use super::emit::{Emitter, Full};
use super::window::Window;
use crate::kernels::Output;

pub const MIN_LEVEL: u8 = 2;
pub const MAX_LEVEL: u8 = 12;
const FIRST_OPTIMAL: u8 = 10;

/// The candidates that one search may look at, by level.
const ATTEMPTS: [u32; (MAX_LEVEL - MIN_LEVEL + 1) as usize] =
    [1, 2, 4, 8, 16, 32, 64, 160, 64, 256, 2048];

/// All the memory that compression needs.
#[derive(Clone)]
pub struct State {
    chains: Chains,
    /// The chains of the dictionary alone.
    primed: Option<Chains>,
    steps: Box<Steps>,
}

impl State {
    pub fn new() -> Self {
        Self {
            chains: Chains::new(),
            primed: None,
            steps: crate::kernels::boxed(optimal::Step::default()),
        }
    }

    /// Prepares for blocks that come after `dictionary`.
    pub fn prime(&mut self, dictionary: &[u8]) {
        if !dictionary.is_empty() {
            self.primed.get_or_insert_with(Chains::new).prime(super::reachable(dictionary));
        }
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
        match self.primed.as_ref().filter(|_| !dictionary.is_empty()) {
            Some(primed) => {
                self.chains.copy_from(primed);
                self.parse(Window::<true> { dictionary, source }, 0, level, fast_decoding, output)
            }
            None => {
                self.chains.clear();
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

    /// Forgets the source, before the first of some linked blocks.
    pub(super) fn restart(&mut self) {
        self.chains.clear();
    }

    /// See [`Chains::slide`].
    pub(super) fn slide(&mut self, dropped: usize) {
        self.chains.slide(dropped);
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
        let mut finder =
            Finder::new(window, &mut self.chains, ATTEMPTS[usize::from(level - MIN_LEVEL)]);
        let mut emitter = Emitter::new(window.source, start, output);
        if fast_decoding {
            optimal::parse::<_, true>(&mut finder, &mut self.steps, &mut emitter)?;
        } else if level >= FIRST_OPTIMAL {
            optimal::parse::<_, false>(&mut finder, &mut self.steps, &mut emitter)?;
        } else {
            lazy::parse(&mut finder, &mut emitter)?;
        }
        emitter.finish()
    }
}
