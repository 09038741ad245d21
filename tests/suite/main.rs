//! The integration tests, as one binary so that they link once.

#[macro_use]
#[path = "../../benches/support/columns.rs"]
mod columns;
#[path = "../../benches/support/clickhouse_frames.rs"]
mod clickhouse_frames;
#[path = "../../benches/support/data.rs"]
mod data;
#[path = "../../benches/support/liblz4.rs"]
mod liblz4;
#[path = "../../benches/support/liblz4_frame.rs"]
mod liblz4_frame;
#[path = "../../benches/support/sequences.rs"]
mod sequences;
#[macro_use]
mod support;

mod allocation;
mod bitpack;
mod chunked;
mod clickhouse;
mod column;
mod dispatch;
#[cfg(unix)]
mod guard_pages;
mod lz4_block;
mod lz4_compressor;
mod lz4_envelopes;
mod lz4_frame;
mod slices;
mod streams;
