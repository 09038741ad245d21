//! The column types that codecs depend on.

use core::fmt;
use core::str::FromStr;

use super::syntax::{outer_comma, split_call};
use crate::{Error, Result};

/// The type of a ClickHouse column. It gives a codec its width where the chain does not, and T64
/// stores it. [`Encoder::for_column`](super::Encoder::for_column) takes it.
///
/// It parses from what `system.columns` prints, and keeps only what matters to a codec. `Nullable`,
/// `Array`, `LowCardinality` and `SimpleAggregateFunction` give the type of the values within.
///
/// ```
/// use lanepack::clickhouse::ColumnType;
///
/// assert_eq!("DateTime64(3, 'UTC')".parse(), Ok(ColumnType::DateTime64));
/// assert_eq!("Nullable(Decimal(18, 4))".parse(), Ok(ColumnType::Decimal64));
/// assert_eq!("Bool".parse(), Ok(ColumnType::UInt8));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are ClickHouse's own")]
pub enum ColumnType {
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    Int8,
    Int16,
    Int32,
    Int64,
    Float32,
    Float64,
    Date,
    Date32,
    DateTime,
    DateTime64,
    Time,
    Time64,
    Enum8,
    Enum16,
    Decimal32,
    Decimal64,
    IPv4,
    UInt128,
    UInt256,
    Int128,
    Int256,
    Decimal128,
    Decimal256,
    BFloat16,
    FixedString1,
    FixedString2,
    FixedString4,
    FixedString8,
    /// Also the other types that give no codec a width: `UUID`, `IPv6`, and a `FixedString` of any
    /// other length.
    String,
    /// Any of `IntervalNanosecond` to `IntervalYear`.
    Interval,
}

/// What a type's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Unsigned,
    Signed,
    Float,
    Text,
}

/// A type as the codecs see it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Base {
    /// The id that T64 stores, or 0 if T64 does not take it.
    pub id: u8,
    /// The bytes of a value, or 0 if no codec takes them for its width.
    pub width: u8,
    pub family: Family,
}

const fn base(id: u8, width: u8, family: Family) -> Base {
    Base { id, width, family }
}

/// In the order of the enum. Enums count as unsigned, even those with negative values.
const TYPES: [(ColumnType, &str, Base); 34] = [
    (ColumnType::UInt8, "UInt8", base(1, 1, Family::Unsigned)),
    (ColumnType::UInt16, "UInt16", base(2, 2, Family::Unsigned)),
    (ColumnType::UInt32, "UInt32", base(3, 4, Family::Unsigned)),
    (ColumnType::UInt64, "UInt64", base(4, 8, Family::Unsigned)),
    (ColumnType::Int8, "Int8", base(6, 1, Family::Signed)),
    (ColumnType::Int16, "Int16", base(7, 2, Family::Signed)),
    (ColumnType::Int32, "Int32", base(8, 4, Family::Signed)),
    (ColumnType::Int64, "Int64", base(9, 8, Family::Signed)),
    (ColumnType::Float32, "Float32", base(0, 4, Family::Float)),
    (ColumnType::Float64, "Float64", base(0, 8, Family::Float)),
    (ColumnType::Date, "Date", base(13, 2, Family::Unsigned)),
    (ColumnType::Date32, "Date32", base(22, 4, Family::Signed)),
    (ColumnType::DateTime, "DateTime", base(14, 4, Family::Unsigned)),
    (ColumnType::DateTime64, "DateTime64", base(15, 8, Family::Signed)),
    (ColumnType::Time, "Time", base(23, 4, Family::Signed)),
    (ColumnType::Time64, "Time64", base(24, 8, Family::Signed)),
    (ColumnType::Enum8, "Enum8", base(17, 1, Family::Unsigned)),
    (ColumnType::Enum16, "Enum16", base(18, 2, Family::Unsigned)),
    (ColumnType::Decimal32, "Decimal32", base(19, 4, Family::Signed)),
    (ColumnType::Decimal64, "Decimal64", base(20, 8, Family::Signed)),
    (ColumnType::IPv4, "IPv4", base(21, 4, Family::Unsigned)),
    (ColumnType::UInt128, "UInt128", base(0, 16, Family::Unsigned)),
    (ColumnType::UInt256, "UInt256", base(0, 32, Family::Unsigned)),
    (ColumnType::Int128, "Int128", base(0, 16, Family::Signed)),
    (ColumnType::Int256, "Int256", base(0, 32, Family::Signed)),
    (ColumnType::Decimal128, "Decimal128", base(0, 16, Family::Signed)),
    (ColumnType::Decimal256, "Decimal256", base(0, 32, Family::Signed)),
    (ColumnType::BFloat16, "BFloat16", base(0, 2, Family::Float)),
    (ColumnType::FixedString1, "FixedString(1)", base(0, 1, Family::Text)),
    (ColumnType::FixedString2, "FixedString(2)", base(0, 2, Family::Text)),
    (ColumnType::FixedString4, "FixedString(4)", base(0, 4, Family::Text)),
    (ColumnType::FixedString8, "FixedString(8)", base(0, 8, Family::Text)),
    (ColumnType::String, "String", base(0, 0, Family::Text)),
    (ColumnType::Interval, "Interval", base(0, 8, Family::Signed)),
];

impl ColumnType {
    pub(super) const fn base(self) -> Base {
        TYPES[self as usize].2
    }
}

impl Base {
    pub fn is_signed(self) -> bool {
        self.family == Family::Signed
    }

    pub fn from_id(id: u8) -> Result<Self> {
        TYPES
            .into_iter()
            .map(|entry| entry.2)
            .find(|base| base.id == id && id != 0)
            .ok_or(Error::corrupt("a T64 block has an unknown type"))
    }
}

impl fmt::Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(TYPES[*self as usize].1)
    }
}

const UNKNOWN: Error = Error::InvalidArgument { reason: "the column type is not known" };

impl FromStr for ColumnType {
    type Err = Error;

    fn from_str(mut text: &str) -> Result<Self> {
        loop {
            let (name, inside) = split_call(text)?;
            text = match (name.to_ascii_lowercase().as_str(), inside) {
                ("nullable" | "array" | "lowcardinality", Some(values)) => values,
                ("simpleaggregatefunction", Some(inside)) => {
                    inside.split_once(outer_comma()).ok_or(UNKNOWN)?.1
                }
                (name, inside) => return parse_plain(name, inside),
            };
        }
    }
}

fn is_interval(name: &str) -> bool {
    const UNITS: &str =
        "nanosecond microsecond millisecond second minute hour day week month quarter year";

    name.strip_prefix("interval").is_some_and(|unit| UNITS.split(' ').any(|known| known == unit))
}

/// The type with this name, which is in lower case, and these arguments.
fn parse_plain(name: &str, arguments: Option<&str>) -> Result<ColumnType> {
    let first_number = || {
        let first = arguments.and_then(|arguments| arguments.split(',').next());
        first.and_then(|first| first.trim().parse::<u32>().ok())
    };
    let takes_arguments =
        ["datetime", "time64", "enum", "decimal"].iter().any(|start| name.starts_with(start));
    match name {
        "bool" if arguments.is_none() => Ok(ColumnType::UInt8),
        "uuid" | "ipv6" if arguments.is_none() => Ok(ColumnType::String),
        _ if arguments.is_none() && is_interval(name) => Ok(ColumnType::Interval),
        "decimal" if arguments.is_none() => Ok(ColumnType::Decimal64),
        "decimal" => match first_number() {
            Some(1..=9) => Ok(ColumnType::Decimal32),
            Some(10..=18) => Ok(ColumnType::Decimal64),
            Some(19..=38) => Ok(ColumnType::Decimal128),
            Some(39..=76) => Ok(ColumnType::Decimal256),
            _ => Err(Error::InvalidArgument { reason: "a Decimal has from 1 to 76 digits" }),
        },
        "fixedstring" => match first_number() {
            Some(1) => Ok(ColumnType::FixedString1),
            Some(2) => Ok(ColumnType::FixedString2),
            Some(4) => Ok(ColumnType::FixedString4),
            Some(8) => Ok(ColumnType::FixedString8),
            Some(0) | None => {
                Err(Error::InvalidArgument { reason: "a FixedString needs a length" })
            }
            Some(_) => Ok(ColumnType::String),
        },
        "tuple" | "map" | "nested" | "variant" | "dynamic" | "json" => {
            Err(Error::InvalidArgument {
                reason: "this type has a file for each of its parts, so give the type of one part",
            })
        }
        _ if arguments.is_some() && !takes_arguments => Err(UNKNOWN),
        _ => {
            let known = TYPES.iter().find(|entry| entry.1.eq_ignore_ascii_case(name));
            known.map(|entry| entry.0).ok_or(UNKNOWN)
        }
    }
}
