//! The safe entry points. Each checks what its kernel's contract needs, and then dispatches.

#[cfg(has_clickhouse)]
pub mod bit_planes;
#[cfg(has_alp)]
pub mod decimal;
#[cfg(any(has_column, has_parquet))]
pub mod dictionary;
#[cfg(has_fsst)]
pub mod fsst;
#[cfg(has_column)]
pub mod gather;
#[cfg(has_slices)]
pub mod integers;
#[cfg(has_bitpack)]
pub mod packing;
#[cfg(has_column)]
pub mod runs;
#[cfg(has_sequential)]
pub mod sequential;
#[cfg(has_column)]
pub mod small_set;
#[cfg(has_column)]
pub mod tokens;
#[cfg(has_column)]
pub mod weave;
