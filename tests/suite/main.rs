//! The integration tests, as one binary so that they link once.

#[path = "../../benches/support/data.rs"]
mod data;
#[path = "../../benches/support/liblz4.rs"]
mod liblz4;
#[path = "../../benches/support/sequences.rs"]
mod sequences;
#[macro_use]
mod support;

mod allocation;
mod bitpack;
mod dispatch;
#[cfg(unix)]
mod guard_pages;
mod lz4_block;
mod slices;
