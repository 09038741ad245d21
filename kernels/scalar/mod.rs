//! Portable kernels without vector types: the fallback, and the reference for the other ISAs.
//!
//! Each `unsafe` function has the contract of the field of its name in `table.rs`.

pub mod bitpack;
pub mod delta;
mod pattern;
pub mod planes;
pub mod scan;

use super::Lane;
use super::lz4::decode::decode_with;
use super::table::{Features, LaneKernels, Lz4Decode};

pub struct Scalar;

impl Features for Scalar {
    #[inline(never)]
    unsafe fn enter<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

pub static LZ4_DECODE: Lz4Decode = decode_with::<Scalar>;

pub static U8: LaneKernels<u8> = lane_kernels();
pub static U16: LaneKernels<u16> = lane_kernels();
pub static U32: LaneKernels<u32> = lane_kernels();
pub static U64: LaneKernels<u64> = lane_kernels();

const fn lane_kernels<L: Lane>() -> LaneKernels<L> {
    LaneKernels {
        unpack: [[bitpack::unpack; _]; _],
        pack: [[bitpack::pack; _]; _],
        unpack_tail: bitpack::unpack_tail,
        pack_tail: bitpack::pack_tail,
        min_max: scan::min_max,
        select: scan::select,
        or_all: scan::or_all,
        stripe: delta::stripe,
        sum_stripes: delta::sum_stripes,
        differences: delta::differences,
        running_sum: delta::running_sum,
    }
}
