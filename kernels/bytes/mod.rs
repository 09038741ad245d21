//! What the codecs for bytes share, whatever their format.

pub mod copy;
pub mod pattern;
pub mod window;
