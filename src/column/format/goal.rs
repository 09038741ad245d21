//! What the encoder aims for.

/// What [`Encoder::with_goal`](crate::column::Encoder::with_goal) asks the encoder to favour.
///
/// The same calls read a column of either goal. One row costs at most a block of 1,024 values, or
/// about 64 KiB of strings.
///
/// ```
/// use lanepack::column::{Encoder, Goal};
///
/// let failed: Vec<bool> = (0..100_000u64).map(|row| row * row % 10_007 < 1000).collect();
/// let fast = Encoder::new().encode(&failed)?;
/// let small = Encoder::new().with_goal(Goal::Size).encode(&failed)?;
/// assert!(small.len() < fast.len());
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// Takes a smaller codec only where it costs little time.
    #[default]
    Speed,
    /// Takes the smallest codec, and searches harder for it.
    Size,
}
