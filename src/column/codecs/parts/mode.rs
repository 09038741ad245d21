//! Finds the most common value of a sample.

/// The value that comes most often, and how often. It sorts the sample.
pub fn most_common(sample: &mut [u64]) -> Option<(u64, usize)> {
    sample.sort_unstable();
    sample.chunk_by(|a, b| a == b).map(|equal| (equal[0], equal.len())).max_by_key(|found| found.1)
}
