//! The kernels that every ISA provides, their contracts, and dispatch to them.
//!
//! Tables are statics, so the kernels are compiled once, in this crate, whatever the caller's types.
//! Every kernel requires the CPU to support its table's ISA, and a width of at most the lane's bits.
//! Pointers to bytes may have any alignment; pointers to lanes are aligned unless a field says not.

use super::Output;
use super::layout::SHORT_ROW;
use super::lz4::{Fault, WhenFull};

pub type Lz4Decode = unsafe fn(block: &[u8], dictionary: &[u8], &mut Output<'_, u8>, WhenFull) -> Result<(), Fault>;

/// Widths 0 to 64.
const WIDTHS: usize = 65;

type Unpack<L> = unsafe fn(packed: *const u8, width: u32, reference: L, values: *mut L);
type Pack<L> = unsafe fn(values: *const L, width: u32, reference: L, packed: *mut u8) -> bool;

#[derive(Debug)]
pub struct LaneKernels<L> {
    /// Indexed by width. Reads `128 * width` bytes and writes a block.
    pub(super) unpack: [Unpack<L>; WIDTHS],
    /// Indexed by width. Reads a block and writes `128 * width` bytes. Tells whether all values fit.
    pub(super) pack: [Pack<L>; WIDTHS],
    /// Reads the words of `rows` short rows and writes those rows.
    pub(super) unpack_tail: unsafe fn(packed: *const u8, width: u32, reference: L, rows: u32, values: *mut L),
    /// Reads `rows` short rows and writes their words.
    pub(super) pack_tail: unsafe fn(values: *const L, width: u32, reference: L, rows: u32, packed: *mut u8),
    /// The least and greatest value, in the unsigned order of `value ^ flip`.
    pub(super) min_max: unsafe fn(values: &[L], flip: L) -> (L, L),
    pub(super) or_all: unsafe fn(values: &[L]) -> L,
    /// Reads a block and writes it dealt into stripes.
    pub(super) stripe: unsafe fn(steps: *const L, striped: *mut L),
    /// Reads a striped block and writes each stripe's running sum, in the original order.
    pub(super) sum_stripes: unsafe fn(striped: *const L, bases: &[u8; SHORT_ROW], values: *mut L),
    /// Reads and writes `len` lanes, at any alignment.
    pub(super) differences: unsafe fn(values: *const L, len: usize, previous: L, steps: *mut L),
    /// Reads and writes `len` lanes, at any alignment, perhaps in place.
    pub(super) running_sum: unsafe fn(steps: *const L, len: usize, previous: L, values: *mut L),
}

/// The static named `$table` in the module of `$isa`.
macro_rules! dispatch {
    ($isa:expr, $table:ident) => {{
        use $crate::kernels::{self, isa::Kind};
        match $isa.kind() {
            Kind::Scalar => &kernels::scalar::$table,
            #[cfg(x86_simd)]
            Kind::Sse42 => &kernels::sse42::$table,
            #[cfg(x86_simd)]
            Kind::Avx2 => &kernels::avx2::$table,
            #[cfg(neon_simd)]
            Kind::Neon => &kernels::neon::$table,
        }
    }};
}

/// Defines an ISA's tables: the generic algorithms on `$vector`, compiled with `$features`.
#[cfg(simd)]
macro_rules! entry_points {
    ($vector:ty, $features:literal) => {
        pub static LZ4_DECODE: $crate::kernels::table::Lz4Decode = lz4_decode;

        #[target_feature(enable = $features)]
        unsafe fn lz4_decode(
            block: &[u8],
            dictionary: &[u8],
            output: &mut $crate::kernels::Output<'_, u8>,
            when_full: $crate::kernels::lz4::WhenFull,
        ) -> Result<(), $crate::kernels::lz4::Fault> {
            // SAFETY: the contract is the same.
            unsafe { $crate::kernels::lz4::decode::decode_with::<$vector>(block, dictionary, output, when_full) }
        }

        entry_points!(@per_width $vector, $features,
            unpack(packed: *const u8, reference: L, values: *mut L);
            pack(values: *const L, reference: L, packed: *mut u8) -> bool;
        );
        entry_points!(@lanes $vector, $features,
            bitpack::unpack_tail(packed: *const u8, width: u32, reference: L, rows: u32, values: *mut L);
            bitpack::pack_tail(values: *const L, width: u32, reference: L, rows: u32, packed: *mut u8);
            scan::min_max(values: &[L], flip: L) -> (L, L);
            scan::or_all(values: &[L]) -> L;
            delta::stripe(steps: *const L, striped: *mut L);
            delta::sum_stripes(striped: *const L, bases: &[u8; 32], values: *mut L);
            delta::differences(values: *const L, len: usize, previous: L, steps: *mut L);
            delta::running_sum(steps: *const L, len: usize, previous: L, values: *mut L);
        );
    };
    (@per_width $vector:ty, $features:literal,
        $($name:ident($from:ident: $from_type:ty, $($arg:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {$(
        #[target_feature(enable = $features)]
        unsafe fn $name<L: Lane, const WIDTH: u32>($from: $from_type, _: u32, $($arg: $type),*) $(-> $result)? {
            // SAFETY: the contract is the same, and this entry's index in its table is `WIDTH`.
            unsafe { $crate::kernels::generic::bitpack::$name::<$vector, L>($from, WIDTH, $($arg),*) }
        }
    )*};
    (@lanes $vector:ty, $features:literal,
        $($module:ident::$name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {
        $(
            #[target_feature(enable = $features)]
            unsafe fn $name<L: Lane>($($arg: $type),*) $(-> $result)? {
                // SAFETY: the contract is the same.
                unsafe { $crate::kernels::generic::$module::$name::<$vector, L>($($arg),*) }
            }
        )*
        entry_points!(@table U8, u8, $($name)*);
        entry_points!(@table U16, u16, $($name)*);
        entry_points!(@table U32, u32, $($name)*);
        entry_points!(@table U64, u64, $($name)*);
    };
    (@table $table:ident, $lane:tt, $($name:ident)*) => {
        pub static $table: $crate::kernels::table::LaneKernels<$lane> = $crate::kernels::table::LaneKernels {
            unpack: per_width!(unpack, $lane),
            pack: per_width!(pack, $lane),
            $($name,)*
        };
    };
}
