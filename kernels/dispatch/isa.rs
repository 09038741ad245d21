//! Which instruction sets this CPU has, and which one the process uses.
//!
//! Invariant: an [`Isa`] exists only for an instruction set that the CPU supports.

use core::fmt;
use core::sync::atomic::{AtomicU8, Ordering};

/// An instruction set that this CPU supports.
///
/// Free functions such as [`lz4::decompress_into`](crate::lz4::decompress_into) run on
/// [`Isa::detect`]. To run on another one, pass it to a codec's `with_isa`. All give the same
/// bytes and values. It displays as `scalar`, `sse4.2`, `avx2`, `avx512` or `neon`.
///
/// ```
/// use lanepack::{Isa, delta};
///
/// let bytes = delta::encode(&[10u32, 20, 30]);
/// for isa in Isa::supported() {
///     assert_eq!(delta::Codec::new().with_isa(isa).decode::<u32>(&bytes)?, [10, 20, 30]);
/// }
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Isa(Kind);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u8)]
#[deny(dead_code, reason = "a variant that `KINDS` lacks would never be used")]
pub(in crate::kernels) enum Kind {
    Scalar,
    #[cfg(x86_simd)]
    Sse42,
    #[cfg(x86_simd)]
    Avx2,
    #[cfg(x86_simd)]
    Avx512,
    #[cfg(neon_simd)]
    Neon,
}

/// Every kind built for this target, slowest first and in the enum's order.
const KINDS: &[Kind] = &[
    Kind::Scalar,
    #[cfg(x86_simd)]
    Kind::Sse42,
    #[cfg(x86_simd)]
    Kind::Avx2,
    #[cfg(x86_simd)]
    Kind::Avx512,
    #[cfg(neon_simd)]
    Kind::Neon,
];

const _: () = {
    let mut index = 0;
    while index < KINDS.len() {
        assert!(KINDS[index] as usize == index, "`KINDS` must list the variants in their order");
        index += 1;
    }
};

/// The index in [`KINDS`] of the process's choice; out of range until it is made.
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

impl Isa {
    /// Portable code without vector instructions, which every CPU supports.
    ///
    /// ```
    /// assert_eq!(lanepack::Isa::SCALAR.to_string(), "scalar");
    /// ```
    pub const SCALAR: Self = Self(Kind::Scalar);

    /// The instruction set in use: the fastest that this CPU supports.
    ///
    /// With the `std` feature, the environment variable `LANEPACK_ISA` picks another by name. It is
    /// read once, and an unknown or unsupported name is ignored.
    ///
    /// ```
    /// println!("running on {}", lanepack::Isa::detect());
    /// ```
    #[inline]
    #[must_use]
    pub fn detect() -> Self {
        let chosen = CHOSEN.load(Ordering::Relaxed);
        if usize::from(chosen) < KINDS.len() {
            // SAFETY: a `Kind` is one byte, and its variants are numbered from 0 like those of `KINDS`.
            Self(unsafe { core::mem::transmute::<u8, Kind>(chosen) })
        } else {
            Self::choose()
        }
    }

    /// Every instruction set that this CPU supports, slowest first.
    ///
    /// ```
    /// use lanepack::Isa;
    ///
    /// assert!(Isa::supported().any(|isa| isa == Isa::detect()));
    /// ```
    pub fn supported() -> impl Iterator<Item = Self> + Clone {
        KINDS.iter().copied().filter(|kind| kind.is_supported()).map(Self)
    }

    /// The name that `LANEPACK_ISA` takes and `Display` prints.
    ///
    /// ```
    /// let avx2 = lanepack::Isa::supported().find(|isa| isa.name() == "avx2");
    /// println!("AVX2 is available: {}", avx2.is_some());
    /// ```
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self.0 {
            Kind::Scalar => "scalar",
            #[cfg(x86_simd)]
            Kind::Sse42 => "sse4.2",
            #[cfg(x86_simd)]
            Kind::Avx2 => "avx2",
            #[cfg(x86_simd)]
            Kind::Avx512 => "avx512",
            #[cfg(neon_simd)]
            Kind::Neon => "neon",
        }
    }

    #[inline]
    pub(in crate::kernels) fn kind(self) -> Kind {
        self.0
    }

    /// AVX2 in place of AVX-512, which includes it.
    #[inline]
    pub(in crate::kernels) fn up_to_32_bytes(self) -> Self {
        match self.0 {
            #[cfg(x86_simd)]
            Kind::Avx512 => Self(Kind::Avx2),
            Kind::Scalar => self,
            #[cfg(x86_simd)]
            Kind::Sse42 | Kind::Avx2 => self,
            #[cfg(neon_simd)]
            Kind::Neon => self,
        }
    }

    #[cold]
    fn choose() -> Self {
        let isa = Self::requested().or_else(|| Self::supported().last()).unwrap_or(Self::SCALAR);
        CHOSEN.store(isa.0 as u8, Ordering::Relaxed);
        isa
    }

    #[cfg(feature = "std")]
    fn requested() -> Option<Self> {
        let name = std::env::var_os("LANEPACK_ISA")?;
        Self::supported().find(|isa| name == isa.name())
    }

    #[cfg(not(feature = "std"))]
    fn requested() -> Option<Self> {
        None
    }
}

impl Kind {
    fn is_supported(self) -> bool {
        match self {
            Self::Scalar => true,
            #[cfg(x86_simd)]
            Self::Sse42 => crate::kernels::isa::sse42::is_supported(),
            #[cfg(x86_simd)]
            Self::Avx2 => crate::kernels::isa::avx2::is_supported(),
            #[cfg(x86_simd)]
            Self::Avx512 => crate::kernels::isa::avx512::is_supported(),
            // `neon_simd` is set only where the target itself requires NEON.
            #[cfg(neon_simd)]
            Self::Neon => true,
        }
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
