//! Turns the generic algorithms into one ISA's kernel tables.

/// Defines the statics that `dispatch!` names, from the generic algorithms on `$vector`, compiled
/// with `$features`. Blocks are unpacked and packed in columns of the given types. With `plain`,
/// a reference of zero gets kernels of its own.
macro_rules! entry_points {
    ($vector:ty, $features:literal, unpack: $unpacked:ty, pack: $packed:ty, plain: $plain:literal) => {
        mod entry_points {
            use super::*;
            use $crate::kernels::generic::bitpack::{Packer, Rows, Unpacker};
            use $crate::kernels::layout::SHORT_ROW;
            use $crate::kernels::lz4::{Fault, WhenFull};
            use $crate::kernels::table::{Features, LaneKernels, Lz4Decode};
            use $crate::kernels::{Output, generic, lz4};

            const PLAIN: bool = $plain && cfg!(unrolled);

            pub static LZ4_DECODE: Lz4Decode = lz4_decode;

            #[target_feature(enable = $features)]
            unsafe fn lz4_decode(block: &[u8], dictionary: &[u8], output: &mut Output<'_, u8>, when_full: WhenFull) -> Result<(), Fault> {
                // SAFETY: the contract is the same.
                unsafe { lz4::decode::decode_with::<$vector>(block, dictionary, output, when_full) }
            }

            impl Features for $vector {
                #[inline(never)]
                #[target_feature(enable = $features)]
                unsafe fn enter<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
            }

            impl Rows for $vector {
                type Unpacked = $unpacked;
                type Packed = $packed;

                #[inline]
                #[target_feature(enable = $features)]
                unsafe fn unpack_row<L: Lane>(words: &mut Unpacker<$unpacked>, width: u32, row: u32, to: *mut L) {
                    // SAFETY: the contract is the same.
                    unsafe { words.unpack_row(width, row, to) }
                }

                #[inline]
                #[target_feature(enable = $features)]
                unsafe fn pack_row<L: Lane>(words: &mut Packer<$packed>, width: u32, row: u32, from: *const L) {
                    // SAFETY: the contract is the same.
                    unsafe { words.pack_row(width, row, from) }
                }
            }

            entry_points!(@per_width $vector, $features,
                unpack(packed: *const u8, values: *mut L);
                pack(values: *const L, packed: *mut u8) -> bool;
            );
            entry_points!(@lanes $vector, $features,
                bitpack::unpack_tail(packed: *const u8, width: u32, reference: L, rows: u32, values: *mut L);
                bitpack::pack_tail(values: *const L, width: u32, reference: L, rows: u32, packed: *mut u8);
                scan::min_max(values: &[L], flip: L) -> (L, L);
                scan::select(values: &[L], low: L, span: L, bits: &mut [u8]);
                scan::or_all(values: &[L]) -> L;
                delta::stripe(steps: *const L, striped: *mut L);
                delta::sum_stripes(striped: *const L, bases: &[u8; SHORT_ROW], values: *mut L);
                delta::differences(values: *const L, len: usize, previous: L, steps: *mut L);
                delta::running_sum(steps: *const L, len: usize, previous: L, values: *mut L);
            );
        }
        pub use entry_points::*;
    };
    (@per_width $vector:ty, $features:literal,
        $($name:ident($from:ident: $from_type:ty, $to:ident: $to_type:ty) $(-> $result:ty)?;)*
    ) => {$(
        #[target_feature(enable = $features)]
        unsafe fn $name<L: Lane, const ZERO: bool, const WIDTH: u32>($from: $from_type, width: u32, reference: L, $to: $to_type) $(-> $result)? {
            let width = if cfg!(unrolled) { WIDTH } else { width };
            let reference = if ZERO { L::ZERO } else { reference };
            // SAFETY: the contract is the same, and in an unrolled table this entry's index is `WIDTH`.
            unsafe { generic::bitpack::$name::<$vector, L>($from, width, reference, $to) }
        }
    )*};
    (@lanes $vector:ty, $features:literal,
        $($module:ident::$name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {
        $(
            #[target_feature(enable = $features)]
            unsafe fn $name<L: Lane>($($arg: $type),*) $(-> $result)? {
                // SAFETY: the contract is the same.
                unsafe { generic::$module::$name::<$vector, L>($($arg),*) }
            }
        )*
        entry_points!(@table U8, u8, $($name)*);
        entry_points!(@table U16, u16, $($name)*);
        entry_points!(@table U32, u32, $($name)*);
        entry_points!(@table U64, u64, $($name)*);
    };
    (@table $table:ident, $lane:tt, $($name:ident)*) => {
        pub static $table: LaneKernels<$lane> = LaneKernels {
            unpack: [per_width!(unpack, $lane, false), per_width!(unpack, $lane, PLAIN)],
            pack: [per_width!(pack, $lane, false), per_width!(pack, $lane, PLAIN)],
            $($name,)*
        };
    };
}
