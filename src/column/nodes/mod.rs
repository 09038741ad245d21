//! What a codec implements, and the calls that reach it through a node. No codec is named here.

pub mod cost;
pub mod interface;
pub mod numbers;
mod root;
pub mod sink;
pub mod summary;
mod text;
#[cfg(test)]
pub mod work;
