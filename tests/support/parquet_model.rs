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

impl DeltaStyle {
    /// The way that Arrow's writers store `i32`s, such as lengths.
    pub const USUAL: Self =
        Self { bits: 32, block_len: 128, miniblocks: 4, junk: 0, pads_last_miniblock: true };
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

pub fn plain_page(strings: &[Vec<u8>]) -> Vec<u8> {
    strings
        .iter()
        .flat_map(|string| [&(string.len() as u32).to_le_bytes(), &string[..]].concat())
        .collect()
}

pub fn lengths_page(strings: &[Vec<u8>], style: DeltaStyle) -> Vec<u8> {
    let lengths: Vec<i64> = strings.iter().map(|string| string.len() as i64).collect();
    [delta_page(&lengths, style), strings.concat()].concat()
}

/// `shorten` turns the longest prefix that a string has into the one that is stored.
pub fn prefixes_page(
    mut previous: Vec<u8>,
    strings: &[Vec<u8>],
    style: DeltaStyle,
    mut shorten: impl FnMut(usize) -> usize,
) -> Vec<u8> {
    let mut prefixes = Vec::new();
    let mut suffixes = Vec::new();
    for string in strings {
        let prefix = shorten(previous.iter().zip(string).take_while(|(a, b)| a == b).count());
        prefixes.push(prefix as i64);
        suffixes.push(string[prefix..].to_vec());
        previous.clone_from(string);
    }
    [delta_page(&prefixes, style), lengths_page(&suffixes, style)].concat()
}

pub fn split_page(values: &[u8], value_len: usize) -> Vec<u8> {
    (0..value_len).flat_map(|byte| values.iter().skip(byte).step_by(value_len).copied()).collect()
}

/// One vector of an ALP page. An exception is a position and the bits of a float.
#[derive(Clone)]
pub struct AlpVector {
    pub e: u8,
    pub f: u8,
    pub reference: i64,
    pub width: u32,
    pub offsets: Vec<u64>,
    pub exceptions: Vec<(u16, u64)>,
}

impl AlpVector {
    /// The bits of its floats, which have `size` bytes.
    pub fn floats(&self, size: usize) -> Vec<u64> {
        let [up, down] = [format!("1e{}", self.f), format!("1e-{}", self.e)];
        let wide: [f64; 2] = [&up, &down].map(|power| power.parse().unwrap());
        let narrow: [f32; 2] = [&up, &down].map(|power| power.parse().unwrap());
        let float = |&offset: &u64| match self.reference.wrapping_add(offset as i64) {
            integer if size == 8 => (integer as f64 * wide[0] * wide[1]).to_bits(),
            integer => (integer as i32 as f32 * narrow[0] * narrow[1]).to_bits().into(),
        };
        let mut floats: Vec<u64> = self.offsets.iter().map(float).collect();
        self.exceptions.iter().for_each(|&(position, bits)| floats[usize::from(position)] = bits);
        floats
    }

    fn bytes(&self, size: usize) -> Vec<u8> {
        let mut bytes = vec![self.e, self.f];
        bytes.extend((self.exceptions.len() as u16).to_le_bytes());
        bytes.extend(&self.reference.to_le_bytes()[..size]);
        bytes.push(self.width as u8);
        bytes.extend(pack(&self.offsets, self.width));
        self.exceptions.iter().for_each(|exception| bytes.extend(exception.0.to_le_bytes()));
        self.exceptions
            .iter()
            .for_each(|exception| bytes.extend(&exception.1.to_le_bytes()[..size]));
        bytes
    }
}

/// All but the last of `vectors` have `1 << vector_bits` values.
pub fn alp_page(vectors: &[AlpVector], vector_bits: u8, size: usize) -> Vec<u8> {
    let count: usize = vectors.iter().map(|vector| vector.offsets.len()).sum();
    let mut page = [&[0, 0, vector_bits], &(count as u32).to_le_bytes()[..]].concat();
    let mut body = Vec::new();
    for vector in vectors {
        page.extend(((4 * vectors.len() + body.len()) as u32).to_le_bytes());
        body.extend(vector.bytes(size));
    }
    [page, body].concat()
}
