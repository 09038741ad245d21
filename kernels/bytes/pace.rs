//! Hurries the greedy search through input that barely compresses. Most of the time there goes to short matches
//! that save a byte or two each.

/// The bytes that are judged together. The first so many only fill the table.
const TRIAL: usize = 4096;

/// A trial is poor if it saves less than one byte in this many.
const POOR: usize = 11;

/// After a poor trial, searches start with a step that is larger by `HASTE`, for `HASTY_BYTES`. Those are not judged,
/// since the haste itself makes them poor.
const HASTE: usize = 2;
const HASTY_BYTES: usize = 7 * TRIAL;

pub struct Pace {
    /// Where the current stretch ends.
    pub until: usize,
    /// If it is a trial: where it began, and the output's room then.
    trial: Option<(usize, usize)>,
}

impl Pace {
    #[inline(always)]
    pub fn new(position: usize) -> Self {
        Self { until: position + TRIAL, trial: None }
    }

    /// Begins the next stretch, and returns what it adds to the step.
    #[cold]
    pub fn more_step(&mut self, position: usize, room: usize) -> usize {
        if let Some((start, room_then)) = self.trial.take() {
            let read = position - start;
            if room_then - room > read - read / POOR {
                self.until = position + HASTY_BYTES;
                return HASTE;
            }
        }
        *self = Self { until: position + TRIAL, trial: Some((position, room)) };
        0
    }
}
