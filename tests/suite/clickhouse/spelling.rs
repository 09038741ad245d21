//! Chains and types, as ClickHouse spells them.

use lanepack::Error;
use lanepack::clickhouse::{Chain, ColumnType, Encoder};

use super::{decode, encode};
use crate::data;

#[test]
fn chains_parse_and_print() {
    for (text, printed) in [
        ("Delta(4), LZ4", "Delta(4), LZ4"),
        ("  codec (\tdelta ( 4 ) ,lz4 ) ", "Delta(4), LZ4"),
        ("CODEC(T64('bit'), ZSTD(3))", "T64('bit'), ZSTD(3)"),
        ("t64( 'BYTE' ),none,Default", "T64, NONE, LZ4"),
        (
            "doubledelta(),GORILLA(8),lz4hc,zstd(1,24)",
            "DoubleDelta, Gorilla(8), LZ4HC, ZSTD(1, 24)",
        ),
        ("gcd, fpc, FPC(28), FPC(1, 4)", "GCD, FPC, FPC(28), FPC(1, 4)"),
        ("LZ4HC(13), LZ4HC(1000), LZ4HC(-1)", "LZ4HC(13), LZ4HC(255), LZ4HC(0)"),
        ("ZSTD(-1), ZSTD(-131073, 24)", "ZSTD(-1), ZSTD(-131073, 24)"),
        ("ZSTD(-2147483648)", "ZSTD(-2147483648)"),
        // This is how `system.columns` prints level -7.
        ("CODEC(ZSTD(18446744073709551609))", "ZSTD(-7)"),
    ] {
        let chain: Chain = text.parse().unwrap();
        assert_eq!((chain.to_string().as_str(), printed.parse()), (printed, Ok(chain.clone())));
    }
}

#[test]
fn bad_chains_are_refused() {
    let too_many = "LZ4,".repeat(255) + "LZ4";
    for text in [
        "",
        "CODEC",
        "CODEC()",
        "LZ4,",
        "Delta(3)",
        "Delta(4",
        "LZ4(1)",
        "LZ4HC(x)",
        "ZSTD(23)",
        "ZSTD(256)",
        "ZSTD(1, 5)",
        "ZSTD(-1, 5)",
        "T64(bit)",
        "GCD(4)",
        "FPC(0)",
        "FPC(29)",
        "FPC(12, 2)",
        "CODEC(LZ4))x",
        &too_many,
    ] {
        assert!(matches!(text.parse::<Chain>(), Err(Error::InvalidArgument { .. })), "{text}");
    }
    assert_eq!(
        "CODEC(Delta, ALP(RD))".parse::<Chain>(),
        Err(Error::UnknownCodec { name: "ALP".into() })
    );
}

#[test]
fn levels_out_of_the_usual_range_compress() {
    let text = data::logs(20_000);
    assert!(encode("LZ4HC(13)", "String", &text) == encode("LZ4HC(12)", "String", &text));
    if cfg!(feature = "zstd") {
        let fast = encode("ZSTD(-50)", "String", &text);
        assert!(
            decode(&fast).unwrap() == text && fast.len() > encode("ZSTD", "String", &text).len()
        );
    }
}

#[test]
fn types_parse_as_system_columns_prints_them() {
    for (text, expected) in [
        ("DateTime('UTC')", ColumnType::DateTime),
        ("DateTime64(3)", ColumnType::DateTime64),
        ("DateTime64(9, 'Europe/Berlin')", ColumnType::DateTime64),
        ("Time64(3)", ColumnType::Time64),
        ("Enum8('a' = -3, 'b)(,' = 1)", ColumnType::Enum8),
        ("Enum16('it\\'s' = 1000)", ColumnType::Enum16),
        ("Decimal(9, 2)", ColumnType::Decimal32),
        ("Decimal(10, 0)", ColumnType::Decimal64),
        ("Decimal(18, 4)", ColumnType::Decimal64),
        ("Decimal(19, 4)", ColumnType::Decimal128),
        ("Decimal(38, 4)", ColumnType::Decimal128),
        ("Decimal(76, 4)", ColumnType::Decimal256),
        ("Decimal32(2)", ColumnType::Decimal32),
        ("Bool", ColumnType::UInt8),
        ("BFloat16", ColumnType::BFloat16),
        ("FixedString(4)", ColumnType::FixedString4),
        ("FixedString(3)", ColumnType::String),
        ("UUID", ColumnType::String),
        (" int256 ", ColumnType::Int256),
        ("Nullable(Int32)", ColumnType::Int32),
        ("Array(Array(Nullable(DateTime64(3, 'UTC'))))", ColumnType::DateTime64),
        ("LowCardinality(Nullable(String))", ColumnType::String),
        ("SimpleAggregateFunction(max, Decimal(18, 4))", ColumnType::Decimal64),
        ("SimpleAggregateFunction(f(3, 4), Array(Int16))", ColumnType::Int16),
    ] {
        assert_eq!(text.parse(), Ok(expected), "{text}");
        assert_eq!(expected.to_string().parse(), Ok(expected));
    }
    let deep = "Array(".repeat(100_000) + "Date" + &")".repeat(100_000);
    assert_eq!(deep.parse(), Ok(ColumnType::Date));
    for text in [
        "",
        "Int33",
        "Int32(4)",
        "Nullable",
        "Nullable(Int32",
        "Decimal(77, 1)",
        "FixedString(0)",
        "Map(Int8, Int8)",
    ] {
        assert!(matches!(text.parse::<ColumnType>(), Err(Error::InvalidArgument { .. })), "{text}");
    }
}

#[test]
fn a_type_gives_its_width_or_refuses_the_codec() {
    for (column_type, width) in [("BFloat16", 2), ("FixedString(4)", 4), ("Bool", 1)] {
        assert_eq!(encode("Delta", column_type, &[0; 8])[25], width);
    }
    assert_eq!(encode("Delta(4)", "String", &[0; 8])[25], 4);
    for (codec, column_type) in [
        ("T64", "Float32"),
        ("T64", "BFloat16"),
        ("T64", "FixedString(4)"),
        ("T64", "Decimal(38, 4)"),
        ("Delta", "Decimal(38, 4)"),
        ("Gorilla", "String"),
        ("DoubleDelta", "FixedString(4)"),
        ("GCD", "Float64"),
        ("GCD", "String"),
        ("FPC", "UInt64"),
        ("FPC", "BFloat16"),
    ] {
        let encoder = Encoder::for_column(codec.parse().unwrap(), column_type.parse().unwrap());
        assert_eq!(encoder.unwrap_err(), Error::CodecNotApplicable { codec });
    }
    for needs_a_type in ["T64", "FPC"] {
        assert!(Encoder::new(needs_a_type.parse().unwrap()).is_err());
    }
}

/// These are the answers of ClickHouse 26.11 to `CREATE TABLE`, and the widths in the frames that it then writes.
#[test]
fn codecs_apply_to_the_types_that_the_server_allows() {
    const CHAINS: [&str; 5] = ["GCD", "DoubleDelta", "DoubleDelta(2)", "Delta", "Gorilla(2)"];
    const REFUSED: u8 = 0;
    /// A frame's checksum and header come before it.
    const WIDTH_AT: usize = 25;

    let answers = [
        ("Int32", [4, 4, 4, 4, 2]),
        ("Bool", [1, 1, 1, 1, 2]),
        ("DateTime64(3)", [8, 8, 8, 8, 2]),
        ("Enum8('a' = 1)", [REFUSED, 1, 1, 1, 2]),
        ("Enum16('a' = 1)", [REFUSED, 2, 2, 2, 2]),
        ("Time", [REFUSED, 4, 4, 4, 2]),
        ("Time64(3)", [REFUSED, 8, 8, 8, 2]),
        ("IPv4", [REFUSED, 4, 4, 4, 2]),
        ("IntervalSecond", [REFUSED, 8, 8, 8, 2]),
        ("Float32", [REFUSED, 4, 4, 4, 2]),
        ("Int128", [16, REFUSED, REFUSED, REFUSED, 2]),
        ("UInt256", [32, REFUSED, REFUSED, REFUSED, 2]),
        ("FixedString(4)", [REFUSED, REFUSED, REFUSED, 4, 2]),
        ("UUID", [REFUSED, REFUSED, REFUSED, REFUSED, 2]),
    ];
    for (name, widths) in answers {
        let width = |chain: &str| {
            let mut encoder = Encoder::for_column(chain.parse()?, name.parse()?)?;
            encoder.check_server_accepts()?;
            encoder.compress(&[0; 32]).map(|frame| frame[WIDTH_AT])
        };
        assert_eq!(CHAINS.map(|chain| width(chain).unwrap_or(REFUSED)), widths, "{name}");
    }
}
