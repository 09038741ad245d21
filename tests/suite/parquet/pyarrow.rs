//! Files that pyarrow wrote, through `scripts/write-parquet-samples`, read as the example reads them.

#[path = "../../../examples/parquet_pages/file.rs"]
mod file;
#[path = "../../../examples/parquet_pages/thrift.rs"]
mod thrift;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn expected(name: &str, row: i64) -> Option<i64> {
    let mixed = row.wrapping_mul(0x9E37_79B9_7F4A_7C15_u64 as i64);
    match name {
        "times" => Some(1_700_000_000 + 60 * row + row % 3),
        "overflowing" => Some((mixed as i32).into()),
        "extremes" => Some(if row < 70 { mixed } else { row }),
        "single" => (row == 333).then_some(-7),
        "none" => None,
        "constant" => Some(5),
        "runs" => Some(if row % 200 < 150 { row / 50 } else { row % 13 }),
        "sparse" => (row % 5 != 0 && !(100..300).contains(&row)).then_some(row % 40),
        _ => panic!("no column is called {name}"),
    }
}

#[test]
fn pages_of_both_versions_decode() {
    let files: [&[u8]; 2] = [
        include_bytes!("../../golden/parquet/pyarrow-v1.parquet"),
        include_bytes!("../../golden/parquet/pyarrow-v2.parquet"),
    ];
    for bytes in files {
        let columns = file::integer_columns(bytes).unwrap();
        assert_eq!(columns.len(), 8);
        for column in columns {
            let mut values = column.values.iter().copied();
            let is_valid = |row: usize| column.validity[row / 8] >> (row % 8) & 1 == 1;
            let rows: Vec<_> =
                (0..column.rows).map(|row| is_valid(row).then(|| values.next().unwrap())).collect();
            assert_eq!(rows, (0..700).map(|row| expected(&column.name, row)).collect::<Vec<_>>());
            assert_eq!(values.next(), None);
        }
    }
}
