//! A caller's predicate, in the form that codecs test their values with.

pub mod number;
pub mod number_set;
pub mod text;
