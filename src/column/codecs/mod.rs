//! The codecs, and the one table that lists them.
//!
//! To add a codec:
//! 1. Give it the next variant of [`Codec`](super::Codec), which is its tag.
//! 2. Write it as one file in `numbers/`, `text/` or `shared/`, against the traits of `interface.rs`.
//! 3. Add its row to `table.rs`. With a handicap there, analysis tries it for whole segments. Name
//!    it in other rows' children to allow it below them too.
//!
//! No codec imports another or the table. Each reaches its children through the [`Trial`](interface::Trial)
//! that it is given, which holds the writer and the reader to the same row.

pub mod parts;
pub mod table;

mod numbers;
mod shared;
mod text;
