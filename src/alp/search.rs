//! Finds the exponents that suit some floats, from a sample of them.

use alloc::vec::Vec;

use bytemuck::cast_slice;

use super::exponents::{Exponents, max_exponent};
use super::float::Float;
use crate::Isa;
use crate::common::sample::spread;
use crate::kernels::{Lane, Scratch};

impl Exponents {
    /// The exponents that make a sample of `floats` smallest. Any floats can be encoded with them.
    #[must_use]
    pub fn train<F: Float>(floats: &[F]) -> Self {
        match floats {
            [] => Self { e: 0, f: 0 },
            _ => finalists::<F::Lane>(Isa::detect(), cast_slice(floats))[0].exponents,
        }
    }
}

/// The best exponents for some number of digits, and their rough cost for a value in thirds of a bit.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub cost: usize,
    pub exponents: Exponents,
}

impl Candidate {
    /// A digit takes log₂ 10 bits.
    const DIGIT_COST: usize = 10;

    /// Of the exponents that keep `digits`, those that miss the fewest of `sample`.
    fn new<L: Lane>(isa: Isa, digits: u8, sample: &[L]) -> Self {
        let mut exponents = Exponents { e: digits, f: 0 };
        let mut fewest = usize::MAX;
        for e in digits..=max_exponent::<L>() {
            let tried = Exponents { e, f: e - digits };
            let misses = tried.convert(isa, sample, &mut Scratch::<L>::new().output());
            if misses < fewest {
                exponents = tried;
                fewest = misses;
            }
            if misses == 0 {
                break;
            }
        }
        let exception_bits = L::BITS as usize + 16;
        let cost =
            Self::DIGIT_COST * usize::from(digits) + 3 * fewest * exception_bits / sample.len();
        Self { cost, exponents }
    }

    fn digits(self) -> u8 {
        self.exponents.e - self.exponents.f
    }
}

fn cheapest_first(candidates: &mut [Candidate]) {
    candidates.sort_by_key(|candidate| candidate.cost);
}

/// The few best candidates for `floats`, which are not empty. The cheapest is first.
pub fn finalists<L: Lane>(isa: Isa, floats: &[L]) -> Vec<Candidate> {
    /// The candidates that get a second look, on a larger sample.
    const FINALISTS: usize = 4;

    let sample: Vec<L> = spread(floats, 512).collect();
    let few: Vec<L> = spread(&sample, 64).collect();
    let mut candidates: Vec<_> =
        (0..=max_exponent::<L>()).map(|digits| Candidate::new(isa, digits, &few)).collect();
    cheapest_first(&mut candidates);
    candidates.truncate(FINALISTS);
    for candidate in &mut candidates {
        *candidate = Candidate::new(isa, candidate.digits(), &sample);
    }
    cheapest_first(&mut candidates);
    candidates
}
