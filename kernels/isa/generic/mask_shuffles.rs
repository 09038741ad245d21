//! Shuffles that a few bits choose, for weaving and for expanding runs.

/// For each mask, where each unit of a vector comes from. A lane takes the value after as many others
/// as there are ones below its bit.
pub const fn sources<const MASKS: usize, const UNITS: usize>() -> [[u8; UNITS]; MASKS] {
    let units = UNITS / MASKS.ilog2() as usize;
    let mut table = [[0; UNITS]; MASKS];
    let mut index = 0;
    while index < MASKS * UNITS {
        let mask = index / UNITS;
        let unit = index % UNITS;
        let rank = (mask % (1 << (unit / units))).count_ones() as usize;
        table[mask][unit] = (rank * units + unit % units) as u8;
        index += 1;
    }
    table
}

/// The shuffle for sixteen bits of `mask`, from those for eight. The second half takes the bytes after
/// those that the ones of the first have used up.
#[inline(always)]
pub fn join_halves(halves: &[[u8; 8]; 256], mask: usize) -> [u8; 16] {
    let low = u64::from_le_bytes(halves[mask % 256]);
    let high = u64::from_le_bytes(halves[mask / 256 % 256]);
    let taken = u64::from((mask as u8).count_ones());
    bytemuck::cast([low, high + taken * u64::from_le_bytes([1; 8])])
}
