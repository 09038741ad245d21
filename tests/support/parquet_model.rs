//! Sequential bits and Parquet's encodings, one bit at a time, as the specification describes them.

pub fn pack(values: &[u64], width: u32) -> Vec<u8> {
    let width = width as usize;
    let mut bytes = vec![0; (values.len() * width).div_ceil(8)];
    for bit in 0..values.len() * width {
        bytes[bit / 8] |= ((values[bit / width] >> (bit % width) & 1) as u8) << (bit % 8);
    }
    bytes
}

/// Value number `index`, if its bits are there.
pub fn packed_value(bytes: &[u8], width: u32, index: usize) -> Option<u64> {
    (0..width as usize).try_fold(0, |value, place| {
        let bit = index * width as usize + place;
        Some(value | u64::from(bytes.get(bit / 8)? >> (bit % 8) & 1) << place)
    })
}

pub fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

fn zigzag(value: i64) -> Vec<u8> {
    varint((value << 1 ^ value >> 63) as u64)
}

pub fn repeated_run(value: u64, count: usize, width: u32) -> Vec<u8> {
    [&varint(2 * count as u64), &value.to_le_bytes()[..width.div_ceil(8) as usize]].concat()
}

/// A run that claims whole groups of eight, and ends with the last of `values`.
pub fn packed_run(values: &[u64], width: u32) -> Vec<u8> {
    [varint(2 * values.len().div_ceil(8) as u64 + 1), pack(values, width)].concat()
}

/// How a writer lays out a delta page.
#[derive(Clone, Copy)]
pub struct DeltaStyle {
    pub bits: u32,
    pub block_len: usize,
    pub miniblocks: usize,
    /// What fills unused widths and padding.
    pub junk: u8,
    pub pads_last_miniblock: bool,
}

/// `values` are sign-extended from the style's bits.
pub fn delta_page(values: &[i64], style: DeltaStyle) -> Vec<u8> {
    let spare = 64 - style.bits;
    let miniblock_len = style.block_len / style.miniblocks;
    let mut page = [style.block_len, style.miniblocks, values.len()]
        .map(|field| varint(field as u64))
        .concat();
    page.extend(zigzag(values.first().copied().unwrap_or(0)));
    let steps: Vec<i64> =
        values.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]) << spare >> spare).collect();
    for block in steps.chunks(style.block_len) {
        let least = block.iter().copied().min().unwrap_or(0);
        let mut widths = vec![style.junk; style.miniblocks];
        let mut packed = Vec::new();
        for (miniblock, width) in block.chunks(miniblock_len).zip(&mut widths) {
            let mut above: Vec<u64> =
                miniblock.iter().map(|step| step.wrapping_sub(least) as u64).collect();
            *width = above.iter().map(|step| 64 - step.leading_zeros() as u8).max().unwrap_or(0);
            if style.pads_last_miniblock {
                above.resize(miniblock_len, u64::from_le_bytes([style.junk; 8]));
            }
            packed.extend(pack(&above, (*width).into()));
        }
        page.extend([zigzag(least), widths, packed].concat());
    }
    page
}
