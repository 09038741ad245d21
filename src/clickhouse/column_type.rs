//! The column types that codecs depend on.

use core::fmt;
use core::str::FromStr;

use crate::{Error, Result};

/// The type of a ClickHouse column. It gives Delta, DoubleDelta and Gorilla their width where the
/// chain does not, and T64 stores it. [`Encoder::for_column`](super::Encoder::for_column) takes it.
///
/// It prints as, and parses from, ClickHouse's name without arguments.
///
/// ```
/// use lanepack::clickhouse::ColumnType;
///
/// assert_eq!("DateTime64".parse(), Ok(ColumnType::DateTime64));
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
}

/// A type as T64 sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Base {
    /// Its stored id, or 0 if T64 does not take it.
    pub id: u8,
    pub width: u8,
    pub signed: bool,
}

const fn base(id: u8, width: u8, signed: bool) -> Base {
    Base { id, width, signed }
}

/// In the order of the enum. Enums count as unsigned, even those with negative values.
const TYPES: [(ColumnType, &str, Base); 21] = [
    (ColumnType::UInt8, "UInt8", base(1, 1, false)),
    (ColumnType::UInt16, "UInt16", base(2, 2, false)),
    (ColumnType::UInt32, "UInt32", base(3, 4, false)),
    (ColumnType::UInt64, "UInt64", base(4, 8, false)),
    (ColumnType::Int8, "Int8", base(6, 1, true)),
    (ColumnType::Int16, "Int16", base(7, 2, true)),
    (ColumnType::Int32, "Int32", base(8, 4, true)),
    (ColumnType::Int64, "Int64", base(9, 8, true)),
    (ColumnType::Float32, "Float32", base(0, 4, false)),
    (ColumnType::Float64, "Float64", base(0, 8, false)),
    (ColumnType::Date, "Date", base(13, 2, false)),
    (ColumnType::Date32, "Date32", base(22, 4, true)),
    (ColumnType::DateTime, "DateTime", base(14, 4, false)),
    (ColumnType::DateTime64, "DateTime64", base(15, 8, true)),
    (ColumnType::Time, "Time", base(23, 4, true)),
    (ColumnType::Time64, "Time64", base(24, 8, true)),
    (ColumnType::Enum8, "Enum8", base(17, 1, false)),
    (ColumnType::Enum16, "Enum16", base(18, 2, false)),
    (ColumnType::Decimal32, "Decimal32", base(19, 4, true)),
    (ColumnType::Decimal64, "Decimal64", base(20, 8, true)),
    (ColumnType::IPv4, "IPv4", base(21, 4, false)),
];

impl ColumnType {
    pub(super) const fn base(self) -> Base {
        TYPES[self as usize].2
    }
}

impl Base {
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

impl FromStr for ColumnType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = TYPES.into_iter().find(|entry| entry.1.eq_ignore_ascii_case(name.trim()));
        known.map(|entry| entry.0).ok_or(Error::InvalidArgument {
            reason: "no codec depends on a column type of this name",
        })
    }
}
