//! The codecs for byte strings alone.

pub mod fsst;
pub mod lz4;
pub mod prefix;
pub mod template;
pub mod tokens;
