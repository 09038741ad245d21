//! ALP's arithmetic and its search for exponents, which `alp`, `column` and `parquet` share.

pub mod float;
pub mod formula;
pub mod search;
