#![no_main]

//! Holds the calls that filter, select, gather strings and count levels to plainly decoded codes.

use lanepack::parquet::hybrid::{self, CodeSet, Decoder};
use lanepack::parquet::{StringDictionary, plain};
use lanepack_fuzz::data::Random;
use lanepack_fuzz::on_every_isa;

/// The width, a count, the size of the dictionary, a seed for the bitmaps, and then runs.
fn seeds() -> Vec<Vec<u8>> {
    let seed = |width: u32| {
        let mut values = Random(1).values::<u32>(1100, width);
        values[100..400].fill(0);
        [vec![width as u8, 120, 255, 1], hybrid::encode(&values, width).unwrap()].concat()
    };
    [0, 1, 2, 5, 8, 10].map(seed).to_vec()
}

fn bits(bitmap: &[u8]) -> impl Iterator<Item = bool> {
    (0..8 * bitmap.len()).map(|index| bitmap[index / 8] >> (index % 8) & 1 == 1)
}

lanepack_fuzz::target!(seeds(), |input: &[u8]| {
    let Some((&[width, count, len, seed], runs)) = input.split_first_chunk() else { return };
    let (width, count, len) = (u32::from(width), 9 * usize::from(count), 5 * usize::from(len));
    let on = |isa| Decoder::new(runs, width).map(|decoder| decoder.with_isa(isa));
    let mut random = Random(seed.into());
    let rarity = seed % 8;
    let mut sparse_byte = |_| (0..=rarity).fold(0xff, |byte, _| byte & random.next() as u8);
    let chosen: Vec<u8> = (0..300).map(&mut sparse_byte).collect();
    let is_chosen: Vec<bool> = bits(&chosen).collect();
    let entries: Vec<Vec<u8>> = (0..len).map(|code| vec![code as u8; code % 41]).collect();
    let dictionary =
        StringDictionary::from_plain(&plain::encode_strings(&entries).unwrap(), len).unwrap();
    let set = CodeSet::new(&chosen, len).unwrap();
    let marks = |bitmap: &[u8]| bits(bitmap).skip(3).take(count).collect::<Vec<_>>();

    let matches = on_every_isa(|isa| {
        let mut bitmap = [0xee; 300];
        on(isa)?.filter_into(&set, 3..3 + count, &mut bitmap).map(|_| marks(&bitmap))
    });
    let defined = on_every_isa(|isa| {
        let mut bitmap = [0xee; 300];
        on(isa)?.decode_at_least_into(2, 3..3 + count, &mut bitmap).map(|_| marks(&bitmap))
    });
    let selected = on_every_isa(|isa| {
        let mut codes = Vec::new();
        on(isa)?.select(&chosen, 0..count).decode_append(&mut codes).map(|_| codes)
    });
    let strings = on_every_isa(|isa| {
        let (mut offsets, mut data) = (Vec::<i32>::new(), Vec::new());
        on(isa)?
            .gather_strings_append(&dictionary, count, 1 << 20, &mut offsets, &mut data)
            .map(|_| data)
    });
    let ones = on_every_isa(|isa| on(isa)?.skip_and_count(count, 1));
    let records = on_every_isa(|isa| on(isa)?.skip_records(len, count));

    let Ok(codes) = hybrid::decode::<u32>(runs, width, count) else { return };
    assert_eq!(defined, Ok(codes.iter().map(|&level| level >= 2).collect()));
    assert_eq!(ones, Ok(codes.iter().filter(|&&level| level == 1).count()));
    let starts: Vec<usize> = (0..count).filter(|&index| codes[index] == 0).collect();
    assert_eq!(records, Ok(starts.get(len).map_or((starts.len(), count), |&end| (len, end))));
    let wanted = codes.iter().zip(&is_chosen).filter_map(|(&code, wanted)| wanted.then_some(code));
    assert_eq!(selected, Ok(wanted.collect()));
    if codes.iter().all(|&code| (code as usize) < len) {
        assert_eq!(matches, Ok(codes.iter().map(|&code| is_chosen[code as usize]).collect()));
        assert_eq!(
            strings,
            Ok(codes.iter().flat_map(|&code| entries[code as usize].clone()).collect())
        );
    } else {
        assert!(matches.is_err() && strings.is_err());
    }
});
