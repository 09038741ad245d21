//! The last 128 values, which Chimp128 and Patas pick an XOR partner from.

use crate::kernels::Lane;

pub const SLOT_BITS: u32 = 7;
pub const SLOTS: usize = 1 << SLOT_BITS;

/// Value `i` of a block goes in slot `i % 128`. All slots start as zero.
pub type Ring<L> = [L; SLOTS];

/// The slot of the value before value `index`.
#[inline(always)]
pub fn previous_slot(index: usize) -> usize {
    index.wrapping_sub(1) % SLOTS
}

/// Calls `visit(slot, xor, found)` for each value. If `found`, the slot's value shares more than
/// `shared_bits` low bits with it; if not, the slot is the previous value's.
#[inline(always)]
pub fn each_partner<L: Lane>(
    values: &[L],
    shared_bits: u32,
    mut visit: impl FnMut(usize, L, bool),
) {
    const KEYS: usize = 4096;
    let mut ring: Ring<L> = [L::ZERO; SLOTS];
    let mut slots = [0u8; KEYS];
    for (index, &value) in values.iter().enumerate() {
        let low = (value & L::mask(shared_bits + 1)).widen() as usize;
        let candidate = usize::from(core::mem::replace(
            &mut slots[(low ^ (low / KEYS)) % KEYS],
            (index % SLOTS) as u8,
        )) % SLOTS;
        let found = (value ^ ring[candidate]).widen().trailing_zeros() > shared_bits;
        let slot = if found { candidate } else { previous_slot(index) };
        visit(slot, value ^ ring[slot], found);
        ring[index % SLOTS] = value;
    }
}
