//! Chains of codecs, and ClickHouse's spelling of them.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use super::fpc;
use super::syntax::{outer_comma, split_call};
use super::variant::Variant;
use crate::common::checks::check_argument;
use crate::{Error, Result};

/// One codec of a [`Chain`]. An argument of `None` is left to its default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// `NONE`.
    None,
    /// `LZ4`.
    Lz4,
    /// `LZ4HC(level)`.
    Lz4Hc {
        /// From 1 to 12, and a higher one counts as 12. The default, and what 0 means, is 9.
        level: Option<u8>,
    },
    /// `ZSTD(level, window_log)`, which needs the `zstd` feature.
    Zstd {
        /// From 0 to 22. The default is 1.
        level: Option<u8>,
        /// Turns on long-range matching, in a window of 2¹⁰ to 2³¹ bytes. 0 leaves the size to Zstandard.
        window_log: Option<u8>,
    },
    /// `Delta(width)`.
    Delta {
        /// 1, 2, 4 or 8 bytes. The default is the column type's, or else 1.
        width: Option<u8>,
    },
    /// `DoubleDelta(width)`.
    DoubleDelta {
        /// As for `Delta`, but a column of numbers of up to 8 bytes overrides it.
        width: Option<u8>,
    },
    /// `Gorilla(width)`.
    Gorilla {
        /// As for `Delta`.
        width: Option<u8>,
    },
    /// `T64` or `T64('bit')`, which needs a column type.
    T64 {
        /// How the kept bits are laid out.
        variant: Variant,
    },
    /// `GCD`. Its width is the column type's, or else 1.
    Gcd,
    /// `FPC(level, width)`, for floats.
    Fpc {
        /// From 1 to 28: the bits of a position in its tables. The default is 12.
        level: Option<u8>,
        /// 4 or 8 bytes. It is needed only without a column type, which overrides it.
        width: Option<u8>,
    },
    /// `ZSTD(-speed, window_log)`: a level below zero.
    ZstdFast {
        /// The level without its sign, from 1 to 2³¹. Higher is faster, and larger.
        speed: u32,
        /// As for `Zstd`.
        window_log: Option<u8>,
    },
}

/// Codecs in the order that they are applied. The default is `LZ4`.
///
/// It parses from ClickHouse's spelling, with or without `CODEC(...)` and in any spacing or letter
/// case, and prints without it.
///
/// ```
/// use lanepack::clickhouse::{Chain, Stage};
///
/// let chain: Chain = "codec( t64('BIT'),zstd (3) )".parse()?;
/// assert_eq!(chain.to_string(), "T64('bit'), ZSTD(3)");
/// assert_eq!(Chain::new([Stage::Delta { width: Some(4) }, Stage::Lz4])?.to_string(), "Delta(4), LZ4");
/// assert_eq!("ZXC".parse::<Chain>().unwrap_err().to_string(), "unknown or unsupported codec `ZXC`");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Chain(Vec<Stage>);

impl Chain {
    /// A chain of these stages.
    ///
    /// # Errors
    /// There are none or more than 255, or an argument is out of range.
    pub fn new(stages: impl IntoIterator<Item = Stage>) -> Result<Self> {
        let stages: Vec<Stage> = stages.into_iter().take(256).collect();
        check_argument((1..=255).contains(&stages.len()), "a chain has from 1 to 255 codecs")?;
        stages.iter().try_for_each(|stage| stage.check()).map(|()| Self(stages))
    }

    /// The stages, in the order that they are applied.
    #[must_use]
    pub fn stages(&self) -> &[Stage] {
        &self.0
    }
}

impl Default for Chain {
    fn default() -> Self {
        Self(alloc::vec![Stage::Lz4])
    }
}

impl Stage {
    fn check(self) -> Result<()> {
        match self {
            Self::Zstd { level, window_log } => {
                check_argument(level <= Some(22), "ZSTD's level is at most 22")?;
                check_window(window_log)
            }
            Self::ZstdFast { speed, window_log } => {
                check_argument((1..=1 << 31).contains(&speed), "ZSTD's speed is from 1 to 2³¹")?;
                check_window(window_log)
            }
            Self::Fpc { level, width } => {
                let is_known = level.is_none_or(|level| fpc::LEVELS.contains(&level));
                check_argument(is_known, "FPC's level is from 1 to 28")?;
                check_argument(matches!(width, None | Some(4 | 8)), "FPC's width is 4 or 8")
            }
            Self::Delta { width } | Self::DoubleDelta { width } | Self::Gorilla { width } => {
                check_argument(
                    matches!(width, None | Some(1 | 2 | 4 | 8)),
                    "a codec's width is 1, 2, 4 or 8",
                )
            }
            Self::None | Self::Lz4 | Self::Lz4Hc { .. } | Self::T64 { .. } | Self::Gcd => Ok(()),
        }
    }

    fn parse(text: &str) -> Result<Self> {
        let (name, inside) = split_call(text)?;
        let arguments: Vec<&str> = inside
            .filter(|inside| !inside.trim().is_empty())
            .map_or(Vec::new(), |inside| inside.split(',').map(str::trim).collect());
        let number = |index: usize| {
            arguments.get(index).map(|text| text.parse().map_err(|_| NOT_A_NUMBER)).transpose()
        };
        let level = || arguments.first().map(|text| parse_level(text)).transpose();
        let saturated = |level: i32| level.clamp(0, u8::MAX.into()) as u8;
        let (stage, most_arguments) = match name.to_ascii_lowercase().as_str() {
            "none" => (Self::None, 0),
            "lz4" | "default" => (Self::Lz4, 0),
            "lz4hc" => (Self::Lz4Hc { level: level()?.map(saturated) }, 1),
            "zstd" => match level()? {
                Some(level @ ..0) => {
                    (Self::ZstdFast { speed: level.unsigned_abs(), window_log: number(1)? }, 2)
                }
                level => (Self::Zstd { level: level.map(saturated), window_log: number(1)? }, 2),
            },
            "gcd" => (Self::Gcd, 0),
            "fpc" => (Self::Fpc { level: number(0)?, width: number(1)? }, 2),
            "delta" => (Self::Delta { width: number(0)? }, 1),
            "doubledelta" => (Self::DoubleDelta { width: number(0)? }, 1),
            "gorilla" => (Self::Gorilla { width: number(0)? }, 1),
            "t64" => match arguments.first().map(|text| text.to_ascii_lowercase()).as_deref() {
                None | Some("'byte'") => (Self::T64 { variant: Variant::Byte }, 1),
                Some("'bit'") => (Self::T64 { variant: Variant::Bit }, 1),
                _ => {
                    return Err(Error::InvalidArgument {
                        reason: "T64's variant is 'byte' or 'bit'",
                    });
                }
            },
            "" => return Err(Error::InvalidArgument { reason: "a codec's name is missing" }),
            _ => return Err(Error::UnknownCodec { name: String::from(name) }),
        };
        check_argument(arguments.len() <= most_arguments, "a codec has too many arguments")
            .map(|()| stage)
    }
}

const NOT_A_NUMBER: Error =
    Error::InvalidArgument { reason: "a codec's argument is not a number in its range" };

/// ClickHouse keeps a level's low 32 bits, and prints a negative one as a `u64`.
fn parse_level(text: &str) -> Result<i32> {
    let bits = text.parse::<u64>().or_else(|_| text.parse().map(i64::cast_unsigned));
    bits.map(|bits| bits as i32).map_err(|_| NOT_A_NUMBER)
}

fn check_window(window_log: Option<u8>) -> Result<()> {
    check_argument(
        matches!(window_log, None | Some(0 | 10..=31)),
        "ZSTD's window is from 10 to 31 bits",
    )
}

impl FromStr for Chain {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wrapped =
            text.split('(').next().is_some_and(|name| name.trim().eq_ignore_ascii_case("codec"));
        let list = if wrapped { split_call(text)?.1.unwrap_or_default() } else { text };
        let stages = list.split(outer_comma()).take(256).map(Stage::parse);
        Self::new(stages.collect::<Result<Vec<_>>>()?)
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, argument) = match *self {
            Self::None => ("NONE", None),
            Self::Lz4 => ("LZ4", None),
            Self::Lz4Hc { level } => ("LZ4HC", level),
            Self::Zstd { level, window_log: Some(log) } => {
                return write!(f, "ZSTD({}, {log})", level.unwrap_or(1));
            }
            Self::Zstd { level, window_log: None } => ("ZSTD", level),
            Self::ZstdFast { speed, window_log: Some(log) } => {
                return write!(f, "ZSTD(-{speed}, {log})");
            }
            Self::ZstdFast { speed, window_log: None } => return write!(f, "ZSTD(-{speed})"),
            Self::Gcd => ("GCD", None),
            Self::Fpc { level, width: Some(width) } => {
                return write!(f, "FPC({}, {width})", level.unwrap_or(fpc::DEFAULT_LEVEL));
            }
            Self::Fpc { level, width: None } => ("FPC", level),
            Self::Delta { width } => ("Delta", width),
            Self::DoubleDelta { width } => ("DoubleDelta", width),
            Self::Gorilla { width } => ("Gorilla", width),
            Self::T64 { variant: Variant::Byte } => ("T64", None),
            Self::T64 { variant: Variant::Bit } => ("T64('bit')", None),
        };
        f.write_str(name)?;
        argument.map_or(Ok(()), |argument| write!(f, "({argument})"))
    }
}

impl fmt::Display for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, stage)| {
            write!(f, "{}{stage}", if index == 0 { "" } else { ", " })
        })
    }
}
