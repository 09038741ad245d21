//! The three codecs for integers, and the format for slices that they share.

pub mod bitpack;
pub mod delta;
pub mod frame_of_reference;

mod block_reads;
mod slice_api;
mod slice_format;
