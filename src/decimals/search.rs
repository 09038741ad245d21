//! Finds the exponents that suit some floats, from a sample of them.

use super::formula::{Formula, POWERS, max_exponent};
use crate::Isa;
use crate::common::sample::spread_rows;
use crate::kernels::{Lane, Scratch};

const SAMPLE: usize = 512;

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
        let mut lacking_digits = 0;
        for e in digits..=max_exponent::<L>() {
            let tried = Formula { e, f: e - digits, divides: false };
            let misses = count_misses(isa, tried, sample, fewest);
            if misses < fewest {
                formula = tried;
                fewest = misses;
            }
            // Other exponents round differently, but cannot make up for missing digits. A division misses only for those.
            if e == digits && misses > 0 {
                lacking_digits =
                    count_misses(isa, Formula { divides: true, ..tried }, sample, usize::MAX);
            }
            if fewest == 0
                || fewest == lacking_digits
                || 8 * fewest.min(lacking_digits) > 7 * sample.len()
            {
                break;
            }
        }
        Self::missing::<L>(formula, fewest, sample.len())
    }

    fn of<L: Lane>(isa: Isa, formula: Formula, sample: &[L]) -> Self {
        Self::missing::<L>(formula, count_misses(isa, formula, sample, usize::MAX), sample.len())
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

/// How many of `sample` a formula misses. It may stop counting once they are `enough`.
#[inline(never)]
fn count_misses<L: Lane>(isa: Isa, formula: Formula, sample: &[L], enough: usize) -> usize {
    let mut scratch = Scratch::<L, FEW>::new();
    let mut misses = 0;
    for part in sample.chunks(FEW) {
        misses += formula.convert(isa, part, &mut scratch.output());
        if misses >= enough {
            break;
        }
    }
    misses
}

/// The candidates that get a second look, on a larger sample.
const FINALISTS: usize = 4;

/// A candidate that costs this much more than another on a few values is no finalist.
const HOPELESS: usize = 4 * Candidate::DIGIT_COST;

/// The values in the sample that all candidates are tried on.
const FEW: usize = 64;

/// The first [`FINALISTS`] by cost, of at most 32.
#[inline(never)]
fn cheapest_first(candidates: &[Candidate]) -> [Candidate; FINALISTS] {
    let mut taken = 0u32;
    core::array::from_fn(|_| {
        let left = (0..candidates.len()).filter(|index| taken >> index & 1 == 0);
        let cheapest =
            left.min_by_key(|&index| candidates[index].cost).expect("there are enough candidates");
        taken |= 1 << cheapest;
        candidates[cheapest]
    })
}

#[inline(never)]
fn sample<'s, L: Lane, const N: usize>(floats: &[L], scratch: &'s mut Scratch<L, N>) -> &'s [L] {
    let count = (floats.len() / 4).clamp(FEW, N);
    scratch.fill(|sample| {
        spread_rows(floats.len(), count).for_each(|row| sample.extend(&[floats[row]]))
    })
}

/// The few best candidates for `floats`, which are not empty. The cheapest is first.
pub fn finalists<L: Lane>(isa: Isa, floats: &[L]) -> [Candidate; FINALISTS] {
    let mut scratches = (Scratch::<L, SAMPLE>::new(), Scratch::<L, FEW>::new());
    let many = sample(floats, &mut scratches.0);
    let few = sample(many, &mut scratches.1);
    let mut candidates = [Candidate::new(isa, 0, few); POWERS.len()];
    let mut least = candidates[0].cost;
    for digits in 1..=max_exponent::<L>() {
        // Where the digits alone cost too much, nothing need be tried.
        let at_least = Candidate::missing::<L>(Formula { e: digits, f: 0, divides: false }, 0, 1);
        let tried = if at_least.cost > least + HOPELESS {
            at_least
        } else {
            Candidate::new(isa, digits, few)
        };
        least = least.min(tried.cost);
        candidates[usize::from(digits)] = tried;
    }
    let mut best = cheapest_first(&candidates[..=max_exponent::<L>().into()]);
    for candidate in &mut best {
        *candidate = Candidate::new(isa, candidate.digits(), many);
    }
    cheapest_first(&best)
}

/// The best formula for `floats`, which are a part of those that gave the `finalists`, and not empty.
#[cfg(has_parquet)]
pub fn best_for_part<L: Lane>(
    isa: Isa,
    floats: &[L],
    finalists: &[Candidate; FINALISTS],
) -> Formula {
    let mut scratch = Scratch::<L, FEW>::new();
    let few = sample(floats, &mut scratch);
    cheapest_first(&finalists.map(|finalist| Candidate::of(isa, finalist.formula, few)))[0].formula
}

/// A formula that divides, if one is cheaper than all the `finalists` for the same floats.
#[cfg(has_column)]
pub fn best_division<L: Lane>(isa: Isa, floats: &[L], finalists: &[Candidate]) -> Option<Formula> {
    let mut scratch = Scratch::<L, SAMPLE>::new();
    let sample = sample(floats, &mut scratch);
    let mut best = finalists[0];
    for e in 1..=max_exponent::<L>() {
        if Candidate::DIGIT_COST * usize::from(e) >= best.cost {
            break;
        }
        let candidate = Candidate::of(isa, Formula { e, f: 0, divides: true }, sample);
        if candidate.cost < best.cost {
            best = candidate;
        }
    }
    best.formula.divides.then_some(best.formula)
}
