//! The codecs that hold both numbers and strings.

pub mod constant;
pub mod dictionary;
pub mod run_length;
pub mod uncompressed;
