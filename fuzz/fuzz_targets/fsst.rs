#![no_main]

use lanepack::fsst::{Decoder, Encoder, Table};
use lanepack_fuzz::{data, on_every_isa};

/// The length of a stored table in two bytes, that table, and codes.
fn seeds() -> Vec<Vec<u8>> {
    let text = data::logs(3000);
    let others = [&["ab", "cde", "f"][..], &["abc", "d", "ef"]]
        .map(|symbols| Table::from_symbols(symbols).unwrap());
    let seed = |table: &Table, text: &[u8]| {
        let stored = table.to_bytes();
        [
            &(stored.len() as u16).to_le_bytes()[..],
            &stored,
            &Encoder::new(table).encode(text).unwrap(),
        ]
        .concat()
    };
    let mut seeds = others.map(|table| seed(&table, &b"abcdef".repeat(100))).to_vec();
    seeds.push(seed(&Table::train(&[&text]), &text));
    seeds
}

fn model(table: &Table, mut codes: &[u8]) -> Option<Vec<u8>> {
    let symbols: Vec<&[u8]> = table.symbols().collect();
    let mut bytes = Vec::new();
    while let Some(&code) = codes.split_off_first() {
        bytes.extend(if code == 255 {
            codes.split_off(..1)?
        } else {
            symbols.get(usize::from(code))?
        });
    }
    Some(bytes)
}

lanepack_fuzz::target!(seeds(), |input: &[u8]| {
    let Some((&len, rest)) = input.split_first_chunk() else { return };
    let (stored, codes) = rest.split_at(rest.len().min(u16::from_le_bytes(len).into()));
    let pieces: Vec<&[u8]> = codes.split_inclusive(|&byte| byte % 16 == 0).collect();
    let table = Table::from_bytes(stored).unwrap_or_else(|_| Table::train(&pieces));
    assert_eq!(Table::from_bytes(&table.to_bytes()).as_ref(), Ok(&table));

    let decode = |codes: &[u8], room: usize| {
        on_every_isa(|isa| {
            let mut bytes = vec![0; room];
            Decoder::new(&table)
                .with_isa(isa)
                .decode_into(codes, &mut bytes)
                .map(|len| bytes[..len].to_vec())
        })
    };
    let expected = model(&table, codes);
    assert_eq!(Decoder::new(&table).decode(codes).ok(), expected);
    let room = 3 * codes.len();
    assert_eq!(decode(codes, room).ok(), expected.filter(|bytes| bytes.len() <= room));

    let mut encoded = Vec::new();
    Encoder::new(&table).encode_all_append(&pieces, &mut encoded, &mut Vec::new()).unwrap();
    assert_eq!(decode(&encoded, codes.len()).as_deref(), Ok(codes));
});
