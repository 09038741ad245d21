//! Where a segment's validity is stored.

use core::cell::OnceCell;

use crate::Result;
use crate::column::choosing::analysis::write_best;
use crate::column::codecs::table::validity_place;
use crate::column::format::container::Validity;
use crate::column::format::goal::Goal;
use crate::column::format::node::StoredNode;
use crate::column::nodes::Place;
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::work::WorkVec;

/// The nulls of one segment.
pub struct Nulls<'a> {
    /// A byte for each row and 0 for a null, or none at all.
    valid: &'a [u8],
    goal: Goal,
    /// Those bytes as a node, once one is needed.
    node: OnceCell<WorkVec<u8>>,
}

impl<'a> Nulls<'a> {
    pub fn new(valid: &'a [u8], goal: Goal) -> Self {
        Self { valid, goal, node: OnceCell::new() }
    }

    /// The validity that goes with the node which `values` start with, at `place`.
    pub fn beside(&self, place: Place, values: &[u8]) -> Result<Validity<&[u8]>> {
        if !self.valid.contains(&0) {
            return Ok(Validity::NoNulls);
        }
        let values = place.open(StoredNode::read(&mut Cursor::new(values))?, self.valid.len())?;
        if let Some(mask) = values.mask()? {
            let mut decoded = WorkVec::new();
            try_alloc::append::<u8, _>(&mut decoded, mask.len, |bytes| {
                mask.decode(0..mask.len, bytes)
            })?;
            if decoded[..] == *self.valid {
                return Ok(Validity::Mask);
            }
        }
        Ok(Validity::Own(try_alloc::cached(&self.node, || self.smallest_node(place)).or_error()?))
    }

    fn smallest_node(&self, values: Place) -> Fallible<WorkVec<u8>> {
        let under = |goal| {
            let mut node = WorkVec::new();
            let place = validity_place(values.version, values.isa).with_goal(goal);
            write_best(place, self.valid, &mut node).map(|()| node)
        };
        let for_speed = under(Goal::Speed)?;
        if self.goal == Goal::Speed {
            return Ok(for_speed);
        }
        let for_size = under(Goal::Size)?;
        Ok(if for_size.len() <= for_speed.len() { for_size } else { for_speed })
    }
}
