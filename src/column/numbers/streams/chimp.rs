//! Chimp128 (Liakos, Papakonstantinopoulou and Kotidis, 2022). docs/column-format.md lists the codes.

use alloc::vec::Vec;

use super::Stream;
use super::history::{Ring, SLOT_BITS, SLOTS, each_partner, previous_slot};
use crate::bits::{BitReader, BitWriter};
use crate::kernels::Lane;
use crate::{Error, Result};

/// Counts of leading zeros are rounded down to one of these, and stored as its index.
const LEADING: [u32; 8] = [0, 8, 12, 16, 18, 20, 22, 24];

const EQUAL: u64 = 0b00;
const CENTRE: u64 = 0b01;
const SAME_LEADING: u64 = 0b10;
const NEW_LEADING: u64 = 0b11;

pub struct Chimp128;

impl Stream for Chimp128 {
    const LEAST_BITS: usize = 9;

    fn write<L: Lane>(values: &[L], output: &mut Vec<u8>) {
        let (mut writer, len_bits, mut current) = (BitWriter::new(output), L::BITS.ilog2(), 0);
        each_partner(values, len_bits + SLOT_BITS, |slot, xor, found| {
            if xor == L::ZERO {
                return writer.write(EQUAL << SLOT_BITS | slot as u64, 2 + SLOT_BITS);
            }
            let class =
                LEADING[1..].iter().filter(|&&leading| leading <= L::BITS - xor.width()).count();
            let mut trailing = 0;
            if found {
                // With trailing zeros to drop, the length is never the whole lane, so it fits.
                trailing = xor.widen().trailing_zeros();
                writer
                    .write((CENTRE << SLOT_BITS | slot as u64) << 3 | class as u64, 5 + SLOT_BITS);
                writer.write((L::BITS - LEADING[class] - trailing).into(), len_bits);
            } else if class == current {
                writer.write(SAME_LEADING, 2);
            } else {
                current = class;
                writer.write(NEW_LEADING << 3 | class as u64, 5);
            }
            writer.write(xor.widen() >> trailing, L::BITS - LEADING[class] - trailing);
        });
        writer.finish();
    }

    fn read<L: Lane>(bytes: &[u8], values: &mut [L]) -> Result<()> {
        let (mut reader, mut ring, mut leading): (_, Ring<L>, _) =
            (BitReader::new(bytes), [L::ZERO; SLOTS], 0);
        for (index, value) in values.iter_mut().enumerate() {
            reader.refill();
            *value = match reader.take(2) {
                EQUAL => ring[reader.take(SLOT_BITS) as usize],
                CENTRE => {
                    let (partner, leading) =
                        (ring[reader.take(SLOT_BITS) as usize], LEADING[reader.take(3) as usize]);
                    let len = reader.take(L::BITS.ilog2()) as u32;
                    if len == 0 || leading + len > L::BITS {
                        return Err(Error::corrupt("a Chimp128 code has an impossible length"));
                    }
                    partner ^ L::truncate(reader.read(len) << (L::BITS - leading - len))
                }
                flag => {
                    if flag == NEW_LEADING {
                        leading = LEADING[reader.take(3) as usize];
                    }
                    ring[previous_slot(index)] ^ L::truncate(reader.read(L::BITS - leading))
                }
            };
            ring[index % SLOTS] = *value;
        }
        reader.finish()
    }
}
