#![no_main]

use lanepack::frame_of_reference::Codec;
use lanepack::{BLOCK_LEN, Integer, bitpack};
use lanepack_fuzz::{on_every_isa, values_in, with_integer};

fn check<T: Integer>(bytes: &[u8], width: u32) {
    let [reference, low, high, ..] = values_in::<T>(bytes)[..] else { return };
    let packed: Vec<u8> =
        bytes.iter().rev().copied().cycle().take(bitpack::packed_len(width)).collect();
    let mut values = [T::default(); BLOCK_LEN];
    let unpacked = Codec::new().unpack(&packed, width, reference, &mut values);

    let bits = on_every_isa(|isa| {
        let mut bits = [0xee; BLOCK_LEN / 8];
        Codec::new()
            .with_isa(isa)
            .filter_into(&packed, width, reference, low..high, &mut bits)
            .map(|()| bits)
    });
    assert_eq!(bits.as_ref().err(), unpacked.as_ref().err());
    let Ok(bits) = bits else { return };
    for (index, value) in values.iter().enumerate() {
        assert_eq!(bits[index / 8] >> (index % 8) & 1 == 1, (low..high).contains(value));
    }

    let positions: Vec<usize> =
        values_in::<u16>(bytes).into_iter().map(|position| usize::from(position) % 1025).collect();
    let gathered = on_every_isa(|isa| {
        let mut found = vec![T::default(); positions.len()];
        Codec::new()
            .with_isa(isa)
            .gather_into(&packed, width, reference, &positions, &mut found)
            .map(|_| found)
    });
    assert_eq!(
        gathered.ok(),
        positions.iter().map(|&position| values.get(position).copied()).collect()
    );
}

lanepack_fuzz::target!(lanepack_fuzz::seeds::texts_with_settings(), |input: &[u8]| {
    let Some((&[kind, width], bytes)) = input.split_first_chunk() else { return };
    with_integer!(kind, check(bytes, u32::from(width) % 66));
});
