//! Finds the exponents that suit some floats, from a sample of them.

use alloc::vec::Vec;

use bytemuck::cast_slice;

use super::exponents::Exponents;
use super::float::Float;
use super::formula::{Formula, max_exponent};
use crate::Isa;
use crate::common::sample::spread;
use crate::common::sort::sort_indices;
use crate::kernels::{Lane, Scratch};

const SAMPLE: usize = 512;

impl Exponents {
    /// The exponents that make a sample of `floats` smallest. Any floats of that type can be encoded with them.
    #[must_use]
    pub fn train<F: Float>(floats: &[F]) -> Self {
        if floats.is_empty() {
            return Self { e: 0, f: 0 };
        }
        let best = finalists::<F::Lane>(Isa::detect(), cast_slice(floats))[0].formula;
        Self { e: best.e, f: best.f }
    }
}

/// The best formula for some number of digits, and its rough cost for a value in thirds of a bit.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub cost: usize,
    pub formula: Formula,
}

impl Candidate {
    /// A digit takes log₂ 10 bits.
    const DIGIT_COST: usize = 10;

    /// Of the exponents that keep `digits`, those that miss the fewest of `sample`.
    fn new<L: Lane>(isa: Isa, digits: u8, sample: &[L]) -> Self {
        let mut formula = Formula { e: digits, f: 0, divides: false };
        let mut fewest = usize::MAX;
        for e in digits..=max_exponent::<L>() {
            let tried = Formula { e, f: e - digits, divides: false };
            let misses = tried.convert(isa, sample, &mut Scratch::<L>::new().output());
            if misses < fewest {
                formula = tried;
                fewest = misses;
            }
            if misses == 0 {
                break;
            }
        }
        Self::missing::<L>(formula, fewest, sample.len())
    }

    fn missing<L: Lane>(formula: Formula, misses: usize, sampled: usize) -> Self {
        let exception_bits = L::BITS as usize + 16;
        let digits = usize::from(formula.e - formula.f);
        Self { cost: Self::DIGIT_COST * digits + 3 * misses * exception_bits / sampled, formula }
    }

    fn digits(self) -> u8 {
        self.formula.e - self.formula.f
    }
}

fn cheapest_first(candidates: &[Candidate]) -> Vec<Candidate> {
    let mut order: Vec<u32> = (0..candidates.len() as u32).collect();
    sort_indices(&mut order, &|a, b| candidates[a].cost.cmp(&candidates[b].cost));
    order.into_iter().map(|index| candidates[index as usize]).collect()
}

/// The few best candidates for `floats`, which are not empty. The cheapest is first.
pub fn finalists<L: Lane>(isa: Isa, floats: &[L]) -> Vec<Candidate> {
    /// The candidates that get a second look, on a larger sample.
    const FINALISTS: usize = 4;

    let sample = spread(floats, SAMPLE);
    let few = spread(&sample, 64);
    let candidates: Vec<_> =
        (0..=max_exponent::<L>()).map(|digits| Candidate::new(isa, digits, &few)).collect();
    let mut candidates = cheapest_first(&candidates);
    candidates.truncate(FINALISTS);
    for candidate in &mut candidates {
        *candidate = Candidate::new(isa, candidate.digits(), &sample);
    }
    cheapest_first(&candidates)
}

/// A formula that divides, if one is cheaper than all the `finalists` for the same floats.
#[cfg(has_column)]
pub fn best_division<L: Lane>(isa: Isa, floats: &[L], finalists: &[Candidate]) -> Option<Formula> {
    let sample = spread(floats, SAMPLE);
    let mut best = finalists[0];
    for e in 1..=max_exponent::<L>() {
        if Candidate::DIGIT_COST * usize::from(e) >= best.cost {
            break;
        }
        let formula = Formula { e, f: 0, divides: true };
        let misses = formula.convert(isa, &sample, &mut Scratch::<L>::new().output());
        let candidate = Candidate::missing::<L>(formula, misses, sample.len());
        if candidate.cost < best.cost {
            best = candidate;
        }
    }
    best.formula.divides.then_some(best.formula)
}
