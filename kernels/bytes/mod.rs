//! What the codecs for bytes share, whatever their format.

pub mod copy;
pub mod greedy;
pub mod pattern;
pub mod window;
