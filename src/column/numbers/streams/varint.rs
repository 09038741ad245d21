//! Each step as a zigzag varint, starting from zero.

use alloc::vec::Vec;

use super::Stream;
use crate::Result;
use crate::cursor::{Cursor, unzigzag, varint, zigzag};
use crate::kernels::Lane;

pub struct DeltaVarint;

impl Stream for DeltaVarint {
    const LEAST_BITS: usize = 8;

    fn write<L: Lane>(values: &[L], output: &mut Vec<u8>) {
        let mut previous = L::ZERO;
        for &value in values {
            output.extend(varint(zigzag(value.wrapping_sub(previous))));
            previous = value;
        }
    }

    fn read<L: Lane>(bytes: &[u8], values: &mut [L]) -> Result<()> {
        let (mut cursor, mut previous) = (Cursor::new(bytes), L::ZERO);
        for value in values {
            previous = previous.wrapping_add(unzigzag(cursor.varint()?));
            *value = previous;
        }
        cursor.end()
    }
}
