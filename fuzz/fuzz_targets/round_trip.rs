#![no_main]

use lanepack::{Integer, bitpack, delta, frame_of_reference, lz4};
use lanepack_fuzz::{liblz4, on_every_isa, with_integer};

fn integers<T: Integer>(bytes: &[u8], width: u32) {
    let values =
        bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect::<Vec<T>>();
    macro_rules! slices {
        ($($codec:ident),*) => {$(
            let on = |isa| $codec::Codec::new().with_isa(isa);
            let encoded = on_every_isa(|isa| on(isa).encode(&values));
            assert_eq!(on_every_isa(|isa| on(isa).decode(&encoded)).as_ref(), Ok(&values));
        )*};
    }
    slices!(bitpack, frame_of_reference, delta);

    if let Some(block) = values.first_chunk() {
        let unpacked = on_every_isa(|isa| {
            let codec = frame_of_reference::Codec::new().with_isa(isa);
            let mut packed = vec![0; bitpack::packed_len(width)];
            let mut unpacked = [T::default(); 1024];
            codec.pack(block, width, block[0], &mut packed)?;
            codec.unpack(&packed, width, block[0], &mut unpacked).map(|()| unpacked)
        });
        assert!(unpacked.iter().all(|unpacked| unpacked == block));
    }
}

lanepack_fuzz::target!(lanepack_fuzz::seeds::texts_with_settings(), |input: &[u8]| {
    let &[tag, width, ref pattern @ ..] = input else { return };
    // Repeating the input reaches whole blocks and long matches.
    let bytes = pattern.repeat(1 + usize::from(tag / 8));
    with_integer!(tag, integers(&bytes, u32::from(width % 66)));

    let block = lz4::compress(&bytes).unwrap();
    assert_eq!(liblz4::decompress_after(&[], &block, bytes.len()).as_ref(), Some(&bytes));
    for block in [block, liblz4::compress(&bytes, 0)] {
        let decoded = on_every_isa(|isa| {
            lz4::Decompressor::new().with_isa(isa).decompress(&block, bytes.len())
        });
        assert_eq!(decoded.as_ref(), Ok(&bytes));
    }
});
