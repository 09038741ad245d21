//! The codecs in which each value depends on those before it. Each block is a stream of its own, so
//! a row costs at most one block.

pub mod chimp;
pub mod delta_varint;
pub mod patas;

mod history;
mod stream;

pub use stream::Streamed;
