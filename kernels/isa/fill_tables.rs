//! Turns the generic algorithms into one ISA's kernel tables.

/// Lets code be compiled with `$features` on behalf of `$vector`.
macro_rules! impl_features {
    ($vector:ty, $features:literal) => {
        impl $crate::kernels::isa::contract::Features for $vector {
            #[inline(never)]
            #[target_feature(enable = $features)]
            unsafe fn enter<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        }
    };
}

/// Defines each named function for all lanes, as the generic algorithm of its name on `$vector`.
macro_rules! lane_kernels {
    ($vector:ty, $features:literal,
        $($module:ident::$name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {$(
        #[target_feature(enable = $features)]
        unsafe fn $name<L: Lane>($($arg: $type),*) $(-> $result)? {
            // SAFETY: the contract is the same.
            unsafe { $crate::kernels::isa::generic::$module::$name::<$vector, L>($($arg),*) }
        }
    )*};
}

/// Defines `unpack` and `pack` for `per_width!`. They work in columns of the given types.
macro_rules! block_kernels {
    ($vector:ty, $features:literal, unpack: $unpacked:ty, pack: $packed:ty) => {
        use $crate::kernels::isa::generic::bitpack::{self, Packer, Rows, Unpacker};
        use $crate::kernels::layout::{BLOCK_ROW, row_start};
        use $crate::kernels::support::hint::within_reach;

        impl Rows for $vector {
            type Unpacked = $unpacked;
            type Packed = $packed;

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn unpack_row<L: Lane>(unpacker: &Unpacker<$unpacked, BLOCK_ROW>, words: *const u8, width: u32, row: u32, column: *mut L) {
                // SAFETY: the contract is the same.
                unsafe { unpacker.unpack_row(words, width, row, within_reach(column, row_start(row))) }
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn pack_row<L: Lane>(packer: &Packer<$packed, BLOCK_ROW>, words: *mut u8, width: u32, row: u32, column: *const L) {
                // SAFETY: the contract is the same.
                unsafe { packer.pack_row(words, width, row, column.add(row_start(row))) }
            }
        }

        block_kernels!(@per_width $vector, $features,
            unpack(packed: *const u8, values: *mut L);
            pack(values: *const L, packed: *mut u8) -> bool;
        );
    };
    (@per_width $vector:ty, $features:literal,
        $($name:ident($from:ident: $from_type:ty, $to:ident: $to_type:ty) $(-> $result:ty)?;)*
    ) => {$(
        #[target_feature(enable = $features)]
        unsafe fn $name<L: Lane, const ZERO: bool, const WIDTH: u32>($from: $from_type, width: u32, reference: L, $to: $to_type) $(-> $result)? {
            let width = if cfg!(unrolled) { WIDTH } else { width };
            let reference = if ZERO { L::ZERO } else { reference };
            // SAFETY: the contract is the same, and in an unrolled table this entry's index is `WIDTH`.
            unsafe { bitpack::$name::<$vector, L>($from, width, reference, $to) }
        }
    )*};
}

/// Defines `BLOCK128`. The functions of `$module` move the bits, for a constant width. A vector of 16 bytes needs none of its own.
macro_rules! block128_table {
    ($vector:ty, $features:literal) => {
        block128_table!($vector, $features, generic, $vector);

        #[cfg(has_bitpack)]
        const _: () = {
            use $crate::kernels::isa::generic::bitpack::{Packer, Unpacker};
            use $crate::kernels::isa::generic::block128::{ROW, Rows};

            impl Rows for $vector {
                #[inline]
                #[target_feature(enable = $features)]
                unsafe fn unpack_row(unpacker: &Unpacker<Self, ROW>, words: *const u8, width: u32, row: u32, to: *mut u32) {
                    // SAFETY: the contract is the same.
                    unsafe { unpacker.unpack_row(words, width, row, to) }
                }

                #[inline]
                #[target_feature(enable = $features)]
                unsafe fn pack_row(packer: &Packer<Self, ROW>, words: *mut u8, width: u32, row: u32, from: *const u32) {
                    // SAFETY: the contract is the same.
                    unsafe { packer.pack_row(words, width, row, from) }
                }

                #[inline]
                #[target_feature(enable = $features)]
                unsafe fn pack_steps_row(packer: &Packer<Self, ROW>, words: *mut u8, width: u32, row: u32, from: *const u32, before: *const u32) {
                    // SAFETY: the contract is the same, and covers `before`.
                    unsafe {
                        let steps = Self::load(from).sub::<u32>(Self::load(before));
                        packer.pack_row(words, width, row, (&raw const steps).cast::<u32>())
                    }
                }
            }
        };
    };
    ($vector:ty, $features:literal, $module:ident $(, $argument:ty)?) => {
        #[cfg(has_bitpack)]
        pub use block128_table::BLOCK128;
        #[cfg(has_bitpack)]
        mod block128_table {
            use super::*;
            use $crate::kernels::isa::contract::{Block128Kernels, Steps};
            use $crate::kernels::isa::generic::block128 as generic;

            pub static BLOCK128: Block128Kernels = Block128Kernels {
                unpack: per_width!(unpack),
                pack: per_width!(pack),
                pack_steps: per_width!(pack_steps),
                or_all,
                or_steps,
                sum: [sum::<0>, sum::<1>],
            };

            block128_table!(@kernels $features,
                unpack<WIDTH>(packed: *const u8, width: u32, values: *mut u32) =
                    $module::unpack$(::<$argument>)?(packed, if cfg!(unrolled) { WIDTH } else { width }, values);
                pack<WIDTH>(values: &[u32; 128], width: u32, packed: *mut u8) -> bool =
                    $module::pack$(::<$argument>)?(values, if cfg!(unrolled) { WIDTH } else { width }, packed);
                pack_steps<WIDTH>(values: &[u32; 128], steps: Steps, width: u32, packed: *mut u8) -> bool =
                    $module::pack_steps$(::<$argument>)?(values, steps, if cfg!(unrolled) { WIDTH } else { width }, packed);
                or_all(values: &[u32; 128]) -> u32 = generic::or_all::<$vector>(values, None);
                or_steps(values: &[u32; 128], steps: Steps) -> u32 = generic::or_all::<$vector>(values, Some(steps));
                sum<LEAST_STEP>(steps: &mut [u32; 128], base: u32) =
                    generic::sum::<$vector>(steps, base, LEAST_STEP);
            );
        }
    };
    (@kernels $features:literal,
        $($name:ident$(<$constant:ident>)?($($arg:ident: $type:ty),*) $(-> $result:ty)? = $body:expr;)*
    ) => {$(
        #[target_feature(enable = $features)]
        unsafe fn $name$(<const $constant: u32>)?($($arg: $type),*) $(-> $result)? {
            // SAFETY: the contract is the same, and in an unrolled table a kernel's index is its `WIDTH`.
            unsafe { $body }
        }
    )*};
}

/// Defines `PACKING` and `SLICES`, for a vector of up to 32 bytes. With `plain`, a
/// reference of zero gets kernels of its own.
macro_rules! fill_tables {
    ($vector:ty, $features:literal, unpack: $unpacked:ty, pack: $packed:ty, plain: $plain:literal) => {
        impl_features!($vector, $features);

        #[cfg(has_bitpack)]
        mod pack_table {
            use super::*;
            use $crate::kernels::layout::SHORT_ROW;
            use $crate::kernels::isa::contract::{PackKernels, Packing};

            const PLAIN: bool = $plain && cfg!(unrolled);
            const MASKS: bool = <$packed as $crate::kernels::isa::vector::Arithmetic>::SHIFTS_AND_INSERTS;

            pub static PACKING: PerLane<Packing> = (
                fill_tables!(@pack_table u8),
                fill_tables!(@pack_table u16),
                fill_tables!(@pack_table u32),
                fill_tables!(@pack_table u64),
            );

            block_kernels!($vector, $features, unpack: $unpacked, pack: $packed);
            lane_kernels!($vector, $features,
                bitpack::unpack_tail(packed: *const u8, width: u32, reference: L, rows: u32, values: *mut L);
                bitpack::pack_tail(values: *const L, width: u32, reference: L, rows: u32, packed: *mut u8);
                stripes::stripe(steps: *const L, striped: *mut L);
                stripes::sum_stripes(striped: *const L, bases: &[u8; SHORT_ROW], values: *mut L, next: *const L);
            );
        }
        #[cfg(has_bitpack)]
        pub use pack_table::PACKING;

        #[cfg(has_slices)]
        mod slice_table {
            use super::*;
            use $crate::kernels::isa::contract::{SliceKernels, Slices};

            pub static SLICES: PerLane<Slices> = (table(), table(), table(), table());

            const fn table<L: Lane>() -> SliceKernels<L> {
                SliceKernels { min_max, select, or_all, differences, running_sum }
            }

            lane_kernels!($vector, $features,
                scan::min_max(values: &[L], flip: L) -> (L, L);
                scan::select(values: &[L], low: L, span: L, bits: &mut [u8]);
                scan::or_all(values: &[L]) -> L;
                delta::differences(values: *const L, len: usize, previous: L, steps: *mut L);
                delta::running_sum(steps: *const L, len: usize, previous: L, values: *mut L);
            );
        }
        #[cfg(has_slices)]
        pub use slice_table::SLICES;
    };
    (@pack_table $lane:tt) => {
        PackKernels {
            unpack: [per_width!(unpack, $lane, false), per_width!(unpack, $lane, PLAIN)],
            pack: [per_width!(pack, $lane, false), per_width!(pack, $lane, PLAIN)],
            masks: MASKS,
            unpack_tail,
            pack_tail,
            stripe,
            sum_stripes,
        }
    };
}
