//! CRC-32C, with the CPU's instruction for it where there is one.

use crate::kernels::Isa;
use crate::kernels::dispatch::isa::Kind;

/// Castagnoli's polynomial. Throughout, the highest bit stands for the lowest power of x.
const POLYNOMIAL: u32 = 0x82f6_3b78;
const ONE: u32 = 1 << 31;

/// The checksum of some bytes and then `bytes`, given that of the first. That of no bytes is 0.
pub fn update(isa: Isa, checksum: u32, bytes: &[u8]) -> u32 {
    !match isa.kind() {
        Kind::Scalar => by_tables(!checksum, bytes),
        // SAFETY: these ISAs include SSE4.2.
        #[cfg(x86_simd)]
        Kind::Sse42 | Kind::Avx2 | Kind::Avx512 => unsafe { by_instruction(!checksum, bytes) },
        // SAFETY: the guard has found the instruction.
        #[cfg(neon_simd)]
        Kind::Neon if arm_has_instruction() => unsafe { by_instruction(!checksum, bytes) },
        #[cfg(neon_simd)]
        Kind::Neon => by_tables(!checksum, bytes),
    }
}

/// Nearly every AArch64 CPU has it. Without `std`, only the target can say so.
#[cfg(neon_simd)]
fn arm_has_instruction() -> bool {
    #[cfg(feature = "std")]
    return std::arch::is_aarch64_feature_detected!("crc");
    #[cfg(not(feature = "std"))]
    cfg!(target_feature = "crc")
}

const fn times_x(value: u32) -> u32 {
    (value >> 1) ^ ((value & 1) * POLYNOMIAL)
}

/// Multiplies by a power of x, with a table for each byte of a state. That is what zero bytes do to a state.
struct Zeros([[u32; 256]; 4]);

impl Zeros {
    const fn new(count: usize) -> Self {
        let mut power = ONE;
        let mut bits = 0;
        while bits < 8 * count {
            power = times_x(power);
            bits += 1;
        }
        // `power` is now the product for a state's highest bit, and each lower bit has one more factor of x.
        let mut of_bit = [power; 32];
        let mut bit = 31;
        while bit > 0 {
            of_bit[bit - 1] = times_x(of_bit[bit]);
            bit -= 1;
        }
        let mut tables = [[0; 256]; 4];
        let mut index = 0usize;
        while index < 4 * 256 {
            let (table, byte) = (index / 256, index % 256);
            if byte > 0 {
                let lowest = of_bit[8 * table + byte.trailing_zeros() as usize];
                tables[table][byte] = tables[table][byte & (byte - 1)] ^ lowest;
            }
            index += 1;
        }
        Self(tables)
    }

    #[inline(always)]
    fn after(&self, state: u32) -> u32 {
        let of_byte = |index: usize| self.0[index][usize::from((state >> (8 * index)) as u8)];
        of_byte(0) ^ of_byte(1) ^ of_byte(2) ^ of_byte(3)
    }
}

fn by_tables(mut state: u32, bytes: &[u8]) -> u32 {
    static FOUR: Zeros = Zeros::new(4);
    static EIGHT: Zeros = Zeros::new(8);

    let (words, rest) = bytes.as_chunks();
    for &word in words {
        let word = u64::from_le_bytes(word);
        state = EIGHT.after(state ^ word as u32) ^ FOUR.after((word >> 32) as u32);
    }
    for &byte in rest {
        // A state's highest byte takes three of the four zeros to become its lowest.
        state = state >> 8 ^ FOUR.0[3][usize::from(state as u8 ^ byte)];
    }
    state
}

/// The instruction takes three cycles, and another can start in each. So three stripes are summed side by side,
/// and then joined.
#[cfg(simd)]
#[cfg_attr(x86_simd, target_feature(enable = "sse4.2"))]
#[cfg_attr(neon_simd, target_feature(enable = "crc"))]
fn by_instruction(mut state: u32, bytes: &[u8]) -> u32 {
    #[cfg(neon_simd)]
    use core::arch::aarch64::{__crc32cb as add_byte, __crc32cd};

    #[cfg(x86_simd)]
    use crate::kernels::isa::x86::{self, _mm_crc32_u8 as add_byte};

    const STRIPE_WORDS: usize = 64;
    static STRIPE: Zeros = Zeros::new(8 * STRIPE_WORDS);

    let add = |state: u32, word: [u8; 8]| {
        let word = u64::from_le_bytes(word);
        #[cfg(target_arch = "x86_64")]
        return x86::_mm_crc32_u64(state.into(), word) as u32;
        #[cfg(target_arch = "x86")]
        return x86::_mm_crc32_u32(x86::_mm_crc32_u32(state, word as u32), (word >> 32) as u32);
        #[cfg(neon_simd)]
        return __crc32cd(state, word);
    };
    let (words, last_bytes) = bytes.as_chunks();
    let (groups, last_words) = words.as_chunks::<{ 3 * STRIPE_WORDS }>();
    for group in groups {
        let [mut first, mut second, mut third] = [state, 0, 0];
        for index in 0..STRIPE_WORDS {
            first = add(first, group[index]);
            second = add(second, group[STRIPE_WORDS + index]);
            third = add(third, group[2 * STRIPE_WORDS + index]);
        }
        state = STRIPE.after(STRIPE.after(first) ^ second) ^ third;
    }
    for &word in last_words {
        state = add(state, word);
    }
    for &byte in last_bytes {
        state = add_byte(state, byte);
    }
    state
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    fn bit_by_bit(bytes: &[u8]) -> u32 {
        let add = |state: u32, &byte: &u8| {
            (0..8).fold(state ^ u32::from(byte), |state, _| times_x(state))
        };
        !bytes.iter().fold(!0, add)
    }

    #[test]
    fn every_isa_gives_the_checksum_of_the_definition() {
        let bytes: Vec<u8> =
            (0..5000u32).map(|index| (index.wrapping_mul(0x9E37_79B9) >> 13) as u8).collect();
        for isa in Isa::supported() {
            // The examples of RFC 3720.
            assert_eq!(update(isa, 0, &[0; 32]), 0x8a91_36aa);
            assert_eq!(update(isa, 0, &[0xff; 32]), 0x62a8_ab43);
            for len in (0..40).chain((1500..5000).step_by(47)) {
                let (first, second) = bytes[..len].split_at(len % 11);
                assert_eq!(
                    update(isa, update(isa, 0, first), second),
                    bit_by_bit(&bytes[..len]),
                    "{isa}"
                );
            }
        }
    }
}
