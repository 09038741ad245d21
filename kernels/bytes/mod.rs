//! What the codecs for bytes share, whatever their format.

pub mod copy;
pub mod window;
