//! Picks the lane that a block's quotients are handled in.

/// Calls `$function::<N, L>` for the lane `N` of `$bits`, which is no wider than `L`.
macro_rules! with_narrow {
    ($bits:expr, $function:ident($($argument:expr),*)) => {
        match $bits {
            16 if const { L::BITS > 16 } => $function::<u16, L>($($argument),*),
            32 if const { L::BITS > 32 } => $function::<u32, L>($($argument),*),
            8 => $function::<u8, L>($($argument),*),
            _ => $function::<L, L>($($argument),*),
        }
    };
}
pub(super) use with_narrow;
