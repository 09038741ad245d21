//! Portable kernels without vector types: the fallback, and the reference for the other ISAs.
//!
//! Each `unsafe` function has the contract of the field of its name in `table.rs`.

#[cfg(has_clickhouse)]
pub mod bit_planes;
pub mod bitpack;
pub mod delta;
#[cfg(has_lz4)]
mod pattern;
pub mod scan;
#[cfg(has_sequential)]
pub mod sequential;
#[cfg(has_column)]
pub mod weave;

use crate::kernels::Lane;
use crate::kernels::dispatch::table::{Features, PackKernels, SliceKernels};

pub struct Scalar;

impl Features for Scalar {
    #[inline(never)]
    unsafe fn enter<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

#[cfg(has_lz4)]
pub static LZ4_DECODE: crate::kernels::dispatch::table::Lz4Decode =
    crate::kernels::lz4::decode::decode_with::<Scalar>;

#[cfg(has_bitpack)]
pub static PACKING: PerLane!(PackKernels) = (packing(), packing(), packing(), packing());

#[cfg(has_slices)]
pub static SLICES: PerLane!(SliceKernels) = (slices(), slices(), slices(), slices());

const fn packing<L: Lane>() -> PackKernels<L> {
    PackKernels {
        unpack: [[bitpack::unpack; _]; _],
        pack: [[bitpack::pack; _]; _],
        unpack_tail: bitpack::unpack_tail,
        pack_tail: bitpack::pack_tail,
        stripe: delta::stripe,
        sum_stripes: delta::sum_stripes,
    }
}

const fn slices<L: Lane>() -> SliceKernels<L> {
    SliceKernels {
        min_max: scan::min_max,
        select: scan::select,
        or_all: scan::or_all,
        differences: delta::differences,
        running_sum: delta::running_sum,
    }
}
