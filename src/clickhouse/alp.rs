//! Reads ClickHouse's `ALP`. Floats come in groups of 1024, as scaled integers, or split into high bits
//! from a small dictionary and low bits. Those that fit neither way are exceptions.

use crate::common::checks::{check_format, check_width};
use crate::common::cursor::Cursor;
use crate::kernels::{Lane, Output, vectorized};
use crate::{Error, Isa, Result};

const GROUP: usize = 1024;

/// The bytes in a row of packed words, which has one word of each lane.
const ROW: usize = GROUP / 8;

/// A body's first byte: version 1, and the variant above it.
const DECIMAL: u8 = 0x01;
const SPLIT: u8 = 0x11;

const MAX_HIGH_BITS: u32 = 16;
const MAX_ENTRIES: usize = 8;

const POWERS: [f64; 19] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18,
];

/// Fills all of the output's room.
pub fn read(isa: Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    let mut cursor = Cursor::new(body);
    let &[variant, width] = cursor.array()?;
    let group_len: u16 = cursor.read()?;
    if variant & 0xf != 1 {
        return Err(Error::UnknownVersion { version: variant & 0xf });
    }
    check_format(matches!(variant, DECIMAL | SPLIT), "an ALP block has an unknown variant")?;
    check_format(usize::from(group_len) == GROUP, "an ALP block's groups are not of 1024 values")?;
    match width {
        4 => read_groups::<u32>(isa, variant, cursor, output),
        8 => read_groups::<u64>(isa, variant, cursor, output),
        _ => Err(Error::corrupt("an ALP block's width is not 4 or 8")),
    }
}

/// `L` holds the bits of a float.
fn read_groups<L: Lane>(
    isa: Isa,
    variant: u8,
    mut cursor: Cursor<'_>,
    output: &mut Output<'_, u8>,
) -> Result<()> {
    check_format(
        output.room().is_multiple_of(L::BYTES),
        "an ALP block does not hold whole values",
    )?;
    let dictionary = (variant == SPLIT).then(|| Dictionary::read(&mut cursor)).transpose()?;
    // In place of an exponent, or of a count of exceptions.
    let plain_mark: &[u8] = if variant == SPLIT { &[0xff, 0xff] } else { &[0xff] };
    let mut group = [L::ZERO; GROUP];
    while output.room() > 0 {
        let count = GROUP.min(output.room() / L::BYTES);
        if cursor.rest().starts_with(plain_mark) {
            cursor.take(plain_mark.len())?;
            output.extend(cursor.take(count * L::BYTES)?);
            continue;
        }
        let exceptions = match &dictionary {
            Some(dictionary) => dictionary.read_group(isa, &mut cursor, &mut group)?,
            None => read_decimals(isa, &mut cursor, &mut group)?,
        };
        let values = &mut group[..count];
        for _ in 0..exceptions {
            let position: u16 = cursor.read()?;
            let value = values
                .get_mut(usize::from(position))
                .ok_or(Error::corrupt("an ALP exception lies outside its group"))?;
            *value = cursor.read()?;
        }
        output.extend(bytemuck::cast_slice(values));
    }
    cursor.end()
}

/// Reads a group up to its exceptions, and returns their count.
fn read_decimals<L: Lane>(
    isa: Isa,
    cursor: &mut Cursor<'_>,
    group: &mut [L; GROUP],
) -> Result<u16> {
    let power = |exponent: u8| {
        POWERS.get(usize::from(exponent)).ok_or(Error::corrupt("an ALP exponent is above 18"))
    };
    let down = 1.0 / power(cursor.read()?)?;
    let up = *power(cursor.read()?)?;
    let exceptions = cursor.read()?;
    let bits: u8 = cursor.read()?;
    let base: u64 = cursor.read()?;
    let mut integers = [0u64; GROUP];
    unpack(isa, cursor, bits.into(), &mut integers)?;
    vectorized(
        isa,
        #[inline(always)]
        || {
            for (value, integer) in group.iter_mut().zip(&integers) {
                let float = u64::wrapping_add(*integer, base).cast_signed() as f64 * up * down;
                let bits =
                    if L::BYTES == 4 { (float as f32).to_bits().into() } else { float.to_bits() };
                *value = L::truncate(bits);
            }
        },
    );
    Ok(exceptions)
}

/// The high bits that the split variant's values choose from.
struct Dictionary {
    high_bits: u32,
    code_bits: u32,
    /// Those past the stored ones are 0.
    entries: [u16; MAX_ENTRIES],
    len: usize,
}

impl Dictionary {
    fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        let high_bits = u32::from(cursor.read::<u8>()?);
        let len = usize::from(cursor.read::<u8>()?);
        check_format(
            (1..=MAX_HIGH_BITS).contains(&high_bits) && (1..=MAX_ENTRIES).contains(&len),
            "an ALP dictionary has an impossible size",
        )?;
        let mut entries = [0; MAX_ENTRIES];
        for entry in &mut entries[..len] {
            *entry = cursor.read()?;
        }
        Ok(Self { high_bits, code_bits: (len as u8 - 1).width(), entries, len })
    }

    /// Reads a group up to its exceptions, and returns their count.
    fn read_group<L: Lane>(
        &self,
        isa: Isa,
        cursor: &mut Cursor<'_>,
        group: &mut [L; GROUP],
    ) -> Result<u16> {
        let exceptions = cursor.read()?;
        let low_bits = L::BITS - self.high_bits;
        let mut codes = [0u16; GROUP];
        unpack(isa, cursor, self.code_bits, &mut codes)?;
        unpack(isa, cursor, low_bits, group)?;
        let highest = codes.iter().copied().fold(0, u16::max);
        check_format(usize::from(highest) < self.len, "an ALP code has no entry")?;
        let highs = self.entries.map(|entry| L::truncate(entry.into()) << low_bits);
        for (value, &code) in group.iter_mut().zip(&codes) {
            *value = *value | highs[usize::from(code) % MAX_ENTRIES];
        }
        Ok(exceptions)
    }
}

/// Reads a group of `bits` each. Its rows lie in their plain order, unlike in this crate's own blocks.
fn unpack<L: Lane>(
    isa: Isa,
    cursor: &mut Cursor<'_>,
    bits: u32,
    group: &mut [L; GROUP],
) -> Result<()> {
    check_width::<L>(bits)?;
    let words = cursor.take(ROW * bits as usize)?.as_chunks::<ROW>().0;
    if bits == 0 {
        group.fill(L::ZERO);
        return Ok(());
    }
    vectorized(
        isa,
        #[inline(always)]
        || {
            let mask = L::mask(bits);
            for (row, values) in (0..).zip(group.chunks_exact_mut(ROW / L::BYTES)) {
                let shift = row * bits % L::BITS;
                let first = &words[(row * bits / L::BITS) as usize];
                // Where a value lies within one word, the mask drops what is taken from this one.
                let last = &words[((row * bits + bits - 1) / L::BITS) as usize];
                for (lane, value) in values.iter_mut().enumerate() {
                    let carried = L::read(last, lane) << 1 << (L::BITS - 1 - shift);
                    *value = (L::read(first, lane) >> shift | carried) & mask;
                }
            }
        },
    );
    Ok(())
}
