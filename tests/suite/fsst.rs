//! FSST on the caller's own buffers.

use lanepack::fsst::{Decoder, Encoder, Table};
use lanepack::{Error, Isa};

use crate::allocator::with_memory;
use crate::data::{self, Random};
use crate::helpers::golden;

pub fn decoders(table: &Table) -> impl Iterator<Item = Decoder> {
    Isa::supported().map(|isa| Decoder::new(table).with_isa(isa))
}

/// A table with its lengths ascending, with the single bytes last, or in no order.
pub fn random_table(random: &mut Random) -> Table {
    let count = [0, 1, 255, random.below(256)][random.below(4)];
    let longest = 1 + random.below(8);
    let lens: Vec<usize> = (0..count).map(|_| 1 + random.below(longest)).collect();
    let mut symbols: Vec<_> = lens.into_iter().map(|len| random.bytes(len)).collect();
    match random.below(3) {
        0 => symbols.sort_by_key(Vec::len),
        1 => symbols.sort_by_key(|symbol| symbol.len().wrapping_sub(2)),
        _ => {}
    }
    Table::from_symbols(symbols).unwrap()
}

/// Codes for `table`, and their bytes.
pub fn random_codes(random: &mut Random, table: &Table, count: usize) -> (Vec<u8>, Vec<u8>) {
    let symbols: Vec<&[u8]> = table.symbols().collect();
    let per_escape = [2, 30, 1000][random.below(3)];
    let mut codes = Vec::new();
    let mut bytes = Vec::new();
    for _ in 0..count {
        if symbols.is_empty() || random.below(per_escape) == 0 {
            let byte = if random.below(4) == 0 { 255 } else { random.next() as u8 };
            codes.extend([255, byte]);
            bytes.push(byte);
        } else {
            let code = random.below(symbols.len());
            codes.push(code as u8);
            bytes.extend(symbols[code]);
        }
    }
    (codes, bytes)
}

#[test]
fn tables_in_any_order_decode_and_encode() {
    let mut random = Random(1);
    for _ in 0..150 {
        let table = random_table(&mut random);
        let count = random.skewed(30_000);
        let (codes, bytes) = random_codes(&mut random, &table, count);
        let again = Encoder::new(&table).encode(&bytes).unwrap();
        for decoder in decoders(&table) {
            assert!(
                decoder.decode(&codes).unwrap() == bytes
                    && decoder.decode(&again).unwrap() == bytes
            );
            let mut exact = vec![0xee; bytes.len()];
            assert_eq!(decoder.decode_into(&codes, &mut exact), Ok(bytes.len()));
            assert!(exact == bytes);
            if let Some((_, short)) = exact.split_last_mut() {
                assert_eq!(
                    decoder.decode_into(&codes, short),
                    Err(Error::OutputTooSmall { capacity: short.len() })
                );
            }
        }
    }
}

#[test]
fn all_ways_to_encode_give_the_same_codes() {
    let text = [data::logs(60_000), Random(2).bytes(300)].concat();
    let mut random = Random(3);
    let mut rest = &text[..];
    let mut strings = Vec::new();
    while !rest.is_empty() {
        let len = if random.below(200) == 0 { 3000 } else { random.skewed(200) };
        strings.push(rest.split_off(..len.min(rest.len())).unwrap());
    }
    let table = Table::train(&strings);
    let encoder = Encoder::new(&table);
    let mut codes = vec![7];
    let mut ends = vec![1];
    assert_eq!(encoder.encode_all_append(&strings, &mut codes, &mut ends), Ok(codes.len() - 1));
    assert!(codes.len() < text.len() / 3 && ends.len() == 1 + strings.len());
    for (string, ends) in strings.iter().zip(ends.windows(2)) {
        let expected = &codes[ends[0]..ends[1]];
        assert_eq!(encoder.encode(string).unwrap(), expected);
        let mut exact = vec![0; expected.len()];
        assert_eq!(encoder.encode_into(string, &mut exact), Ok(expected.len()));
        assert_eq!(exact, expected);
        if let Some((_, short)) = exact.split_last_mut() {
            assert_eq!(
                encoder.encode_into(string, short),
                Err(Error::OutputTooSmall { capacity: short.len() })
            );
        }
    }
    assert!(Decoder::new(&table).decode(&codes[1..]).unwrap() == text);
    assert_eq!(Encoder::new(&Table::train::<&str>(&[])).encode(b"a"), Ok(vec![255, b'a']));
    assert_eq!(with_memory(1000, || encoder.encode(&text)), Err(Error::OutOfMemory));
}

#[test]
fn bad_codes_are_found_at_any_place() {
    let table = Table::from_symbols(["ab", "c"]).unwrap();
    for decoder in decoders(&table) {
        for place in 0..200 {
            let mut codes = [1; 200];
            let mut bytes = vec![9];
            codes[place] = 2;
            let error = decoder.decode_append(&codes, &mut bytes).unwrap_err();
            assert!(error.to_string().contains("no symbol") && bytes == [9]);
            codes[place] = 255;
            assert!(decoder.decode(&codes[..=place]).unwrap_err().to_string().contains("escape"));
        }
        assert_eq!(with_memory(1000, || decoder.decode(&[0; 5000])), Err(Error::OutOfMemory));
    }
}

#[test]
fn a_stored_table_opens_and_a_bad_one_is_refused() {
    let table = Table::from_symbols([&b"e"[..], b"12345678", b"\xff\0"]).unwrap();
    let bytes = golden("fsst_table/v1", &table.to_bytes());
    assert_eq!((Table::from_bytes(&bytes), &bytes), (Ok(table.clone()), &table.to_bytes()));
    for len in 0..bytes.len() {
        assert_eq!(Table::from_bytes(&bytes[..len]), Err(Error::Truncated));
    }
    assert_eq!(Table::from_bytes(&[&bytes[..], &[0]].concat()), Err(Error::TrailingBytes));
    assert_eq!(Table::from_bytes(b"LPS\x02\0"), Err(Error::UnknownVersion { version: 2 }));
    for len in [0, 9] {
        let stored = [&b"LPS\x01\x01"[..], &[len], &vec![0; len.into()]].concat();
        assert!(matches!(Table::from_bytes(&stored), Err(Error::Corrupt { .. })));
        assert!(matches!(
            Table::from_symbols([vec![0; len.into()]]),
            Err(Error::InvalidArgument { .. })
        ));
    }
    assert!(matches!(Table::from_symbols(["a"; 256]), Err(Error::InvalidArgument { .. })));
    assert_eq!(Table::from_symbols(["12345678"; 255]).unwrap().to_bytes().len(), 2300);
}
