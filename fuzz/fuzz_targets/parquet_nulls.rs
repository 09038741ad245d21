#![no_main]

use lanepack::parquet::Validity;
use lanepack_fuzz::data::Random;
use lanepack_fuzz::on_every_isa;

/// The length of a value, the first bit, the bits to leave out at the end, and then a bitmap.
fn seeds() -> Vec<Vec<u8>> {
    let bitmap = [vec![0xff; 40], Random(1).bytes(100), vec![0; 40]].concat();
    [0, 1, 3, 4, 7, 15].map(|value_len| [&[value_len, 3, 1], &bitmap[..]].concat()).to_vec()
}

fn bit(bitmap: &[u8], index: usize) -> bool {
    bitmap[index / 8] >> (index % 8) & 1 == 1
}

lanepack_fuzz::target!(seeds(), |input: &[u8]| {
    let Some((&[value_len, first, spare], bitmap)) = input.split_first_chunk() else { return };
    let value_len = 1 + usize::from(value_len % 20);
    let rows = usize::from(first)..(8 * bitmap.len()).wrapping_sub(spare.into());
    let Ok(validity) = Validity::new(bitmap, rows.clone()) else { return };
    let is_valid = || rows.clone().map(|row| bit(bitmap, row));
    assert_eq!(validity.count(), is_valid().filter(|&is_valid| is_valid).count());

    let values = Random(2).bytes(rows.len() * value_len);
    let spread = on_every_isa(|isa| {
        let mut values = values.clone();
        validity.with_isa(isa).spread_fixed(&mut values, value_len).map(|_| values)
    });
    let (mut dense, zero) = (values.chunks(value_len), vec![0; value_len]);
    let row = |is_valid| if is_valid { dense.next().unwrap() } else { &zero };
    assert_eq!(spread, Ok(is_valid().flat_map(row).copied().collect()));

    let ends = on_every_isa(|isa| {
        let mut offsets: Vec<i32> = (0..=rows.len() as i32).collect();
        validity.with_isa(isa).spread_offsets(&mut offsets).map(|_| offsets)
    });
    assert!(ends.unwrap().windows(2).map(|pair| pair[1] - pair[0]).eq(is_valid().map(i32::from)));

    let mut of_rows = vec![0; bitmap.len()];
    let mut of_values = vec![0; bitmap.len()];
    validity.spread_bits(&values, &mut of_rows).unwrap();
    validity.compact_bits(&of_rows, &mut of_values).unwrap();
    assert!((0..validity.count()).all(|index| bit(&of_values, index) == bit(&values, index)));
});
