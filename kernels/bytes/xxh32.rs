//! XXH32, the checksum of LZ4's frames.
//!
//! Each word of the input takes two multiplications, and most CPUs start only one in a cycle. The first depends on
//! the input alone, so vectors do it. That leaves the four sums waiting only for their own latency. They stay out of
//! vectors, whose multiplications take up to three times as long to finish.

use core::hint::black_box;

use crate::kernels::support::hint::opaque;
use crate::kernels::{Isa, Lane, Scratch, vectorized};

const PRIMES: [u32; 5] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f, 0x1656_67b1];

/// The bytes that give one word to each sum.
const STRIPE: usize = 16;

/// The stripes that are multiplied ahead. With fewer, the sums wait for stores that are still under way. With more, they
/// wait for input that is not in the cache.
const BATCH: usize = 32;

/// The checksum of bytes that arrive in pieces.
#[derive(Clone)]
pub struct Xxh32 {
    seed: u32,
    sums: [u32; 4],
    len: u64,
    /// The bytes of a stripe that is not yet whole.
    pending: [u8; STRIPE],
}

impl Xxh32 {
    pub fn new(seed: u32) -> Self {
        let above_seed =
            [PRIMES[0].wrapping_add(PRIMES[1]), PRIMES[1], 0, PRIMES[0].wrapping_neg()];
        Self {
            seed,
            sums: above_seed.map(|above| seed.wrapping_add(above)),
            len: 0,
            pending: [0; _],
        }
    }

    /// The checksum of just `bytes`.
    pub fn of(isa: Isa, seed: u32, bytes: &[u8]) -> u32 {
        let mut checksum = Self::new(seed);
        checksum.write(isa, bytes);
        checksum.finish()
    }

    pub fn write(&mut self, isa: Isa, mut bytes: &[u8]) {
        let filled = (self.len % STRIPE as u64) as usize;
        self.len += bytes.len() as u64;
        if filled > 0 {
            let (front, rest) = bytes.split_at(bytes.len().min(STRIPE - filled));
            self.pending[filled..][..front.len()].copy_from_slice(front);
            if filled + front.len() < STRIPE {
                return;
            }
            self.sums = add_products(self.sums, &products(&self.pending));
            bytes = rest;
        }
        let (stripes, rest) = bytes.as_chunks::<STRIPE>();
        let (batches, stripes) = stripes.as_chunks();
        if !batches.is_empty() {
            let sums = self.sums;
            self.sums = vectorized(
                isa,
                #[inline(always)]
                || add_batches(sums, batches),
            );
        }
        for stripe in stripes {
            self.sums = add_products(self.sums, &products(stripe));
        }
        self.pending[..rest.len()].copy_from_slice(rest);
    }

    pub fn finish(&self) -> u32 {
        let start = if self.len < STRIPE as u64 {
            self.seed.wrapping_add(PRIMES[4])
        } else {
            let rotated =
                self.sums.iter().zip([1, 7, 12, 18]).map(|(sum, bits)| sum.rotate_left(bits));
            rotated.fold(0, u32::wrapping_add)
        };
        let mut hash = start.wrapping_add(self.len as u32);
        let (words, bytes) = self.pending[..(self.len % STRIPE as u64) as usize].as_chunks();
        for &word in words {
            hash = mix(hash, u32::from_le_bytes(word).wrapping_mul(PRIMES[2]), 17, PRIMES[3]);
        }
        for &byte in bytes {
            hash = mix(hash, u32::from(byte).wrapping_mul(PRIMES[4]), 11, PRIMES[0]);
        }
        hash = (hash ^ hash >> 15).wrapping_mul(PRIMES[1]);
        hash = (hash ^ hash >> 13).wrapping_mul(PRIMES[2]);
        hash ^ hash >> 16
    }
}

#[inline(always)]
fn mix(sum: u32, product: u32, rotation: u32, prime: u32) -> u32 {
    sum.wrapping_add(product).rotate_left(rotation).wrapping_mul(prime)
}

#[inline(always)]
fn products(stripe: &[u8; STRIPE]) -> [u32; 4] {
    core::array::from_fn(|index| u32::read(stripe, index).wrapping_mul(PRIMES[1]))
}

#[inline(always)]
fn add_products(mut sums: [u32; 4], products: &[u32; 4]) -> [u32; 4] {
    for (sum, &product) in sums.iter_mut().zip(products) {
        *sum = opaque(mix(*sum, product, 13, PRIMES[0]) as usize) as u32;
    }
    sums
}

#[inline(always)]
fn add_batches(mut sums: [u32; 4], batches: &[[[u8; STRIPE]; BATCH]]) -> [u32; 4] {
    let mut scratch = Scratch::<u32, { 4 * BATCH }>::new();
    for batch in batches {
        let mut ahead = scratch.output();
        ahead.extend_map(batch.as_flattened().as_chunks().0, |word| {
            u32::from_le_bytes(word).wrapping_mul(PRIMES[1])
        });
        // Loads are cheaper than taking the products out of their vectors, which the compiler would do.
        let ahead: &[u32; 4 * BATCH] = black_box(ahead.filled().first_chunk().expect("it is full"));
        for four_stripes in ahead.as_chunks::<16>().0 {
            for products in four_stripes.as_chunks().0 {
                sums = add_products(sums, products);
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_checksum_of_twox_hash_however_the_bytes_arrive() {
        let bytes: [u8; 1700] = core::array::from_fn(|index| (index * index / 7) as u8);
        for (isa, len) in Isa::supported()
            .flat_map(|isa| (0..=300).chain([511, 512, 600, 1700]).map(move |len| (isa, len)))
        {
            let seed = (len as u32).wrapping_mul(0x9747_b28c);
            let expected = twox_hash::XxHash32::oneshot(seed, &bytes[..len]);
            assert_eq!(Xxh32::of(isa, seed, &bytes[..len]), expected);
            for piece in [1, 5, 16, 139, 700] {
                let mut checksum = Xxh32::new(seed);
                bytes[..len].chunks(piece).for_each(|piece| checksum.write(isa, piece));
                assert_eq!(checksum.finish(), expected);
            }
        }
    }
}
