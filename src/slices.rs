//! Slices of any length: the header and block walk that `bitpack`, `frame_of_reference` and `delta`
//! share, and the public functions that they all have. docs/formats.md gives the layout.

use alloc::vec::Vec;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::cursor::{Cursor, MAX_VARINT, varint};
use crate::error::{expect_room, within_limit};
use crate::kernels::layout::{SHORT_ROW, packed_len};
use crate::kernels::{Lane, Output, Scratch, memory};
use crate::{BLOCK_LEN, DataType, Error, Integer, Isa, Result, buffer};

const VERSION: u8 = 1;

/// The magic, the version, the type and the count.
const MAX_HEADER: usize = 5 + MAX_VARINT;

/// How one codec stores a block or a tail.
pub trait Scheme {
    const MAGIC: &[u8; 3];
    const NAME: &str;

    /// The bytes that come before the packed ones, for `len` values.
    fn prefix_len<L: Lane>(len: usize) -> usize;

    /// Appends the prefix and the packed bytes, and returns the width. `flip` gives the values' order.
    fn encode<L: Lane>(isa: Isa, values: &[L], flip: L, output: &mut Output<'_, u8>)
    -> Result<u32>;

    /// Appends `len` values. The prefix and the packed bytes have their full lengths.
    fn decode<L: Lane>(
        isa: Isa,
        prefix: &[u8],
        packed: &[u8],
        width: u32,
        len: usize,
        output: &mut Output<'_, L>,
    );
}

/// Appends a block's prefix, if the packed bytes will fit behind it.
pub fn begin_block<L: Lane>(
    prefix: &[L],
    len: usize,
    width: u32,
    output: &mut Output<'_, u8>,
) -> Result<()> {
    expect_room(
        output.len() + size_of_val(prefix) + packed_len::<L>(len, width),
        output.capacity(),
    )?;
    output.extend(cast_slice(prefix));
    Ok(())
}

/// The length of each block of a slice, and then of its tail.
#[inline]
pub fn block_lens(len: usize) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(BLOCK_LEN)).map(move |block| BLOCK_LEN.min(len - block * BLOCK_LEN))
}

pub fn max_encoded_len<S: Scheme, L: Lane>(len: usize) -> usize {
    let overhead =
        len.div_ceil(BLOCK_LEN) * (1 + S::prefix_len::<L>(BLOCK_LEN)) + MAX_HEADER + SHORT_ROW;
    len.saturating_mul(L::BYTES).saturating_add(overhead)
}

pub fn encode<S: Scheme, T: Integer>(isa: Isa, values: &[T]) -> Vec<u8> {
    let room = max_encoded_len::<S, T::Lane>(values.len());
    let mut bytes = Vec::with_capacity(room);
    Output::append(&mut bytes, room, |output| write::<S, T>(isa, values, output))
        .expect("`max_encoded_len` is enough");
    bytes.shrink_to_fit();
    bytes
}

pub fn write<S: Scheme, T: Integer>(
    isa: Isa,
    values: &[T],
    output: &mut Output<'_, u8>,
) -> Result<()> {
    let blocks = cast_slice::<T, T::Lane>(values).chunks(BLOCK_LEN);
    let header = || {
        S::MAGIC
            .iter()
            .copied()
            .chain([VERSION, T::DATA_TYPE as u8])
            .chain(varint(values.len() as u64))
    };
    let widths = header().count();
    expect_room(widths + blocks.len(), output.room())?;
    header().for_each(|byte| output.extend(&[byte]));
    output.repeat(0, blocks.len());
    for (index, block) in blocks.enumerate() {
        output.filled()[widths + index] = S::encode(isa, block, T::FLIP, output)? as u8;
    }
    Ok(())
}

/// The element type, the claimed count, and what follows them.
fn header<S: Scheme>(bytes: &[u8]) -> Result<(DataType, u64, Cursor<'_>)> {
    let mut cursor = Cursor::new(bytes);
    cursor.magic(S::MAGIC, S::NAME)?;
    cursor.version(VERSION)?;
    Ok((DataType::from_tag(cursor.read()?)?, cursor.varint()?, cursor))
}

/// An encoded slice whose widths and length have been checked.
struct Encoded<'a> {
    len: usize,
    widths: &'a [u8],
    blocks: &'a [u8],
}

impl<'a> Encoded<'a> {
    fn open<S: Scheme, T: Integer>(bytes: &'a [u8], limit: usize) -> Result<Self> {
        let (stored, len, mut cursor) = header::<S>(bytes)?;
        stored.expect(T::DATA_TYPE)?;
        let len = within_limit(len, limit)?;
        let widths = cursor.take(len.div_ceil(BLOCK_LEN))?;
        let blocks = cursor.rest();
        for (len, &width) in block_lens(len).zip(widths) {
            check_width::<T::Lane>(width.into())?;
            cursor
                .take(S::prefix_len::<T::Lane>(len) + packed_len::<T::Lane>(len, width.into()))?;
        }
        cursor.end()?;
        Ok(Self { len, widths, blocks })
    }

    /// Calls `visit(prefix, packed, width, len)` for each block.
    #[inline(always)]
    fn each_block<S: Scheme, L: Lane>(
        &self,
        mut visit: impl FnMut(&[u8], &[u8], u32, usize),
    ) -> Result<()> {
        let mut cursor = Cursor::new(self.blocks);
        for (len, &width) in block_lens(self.len).zip(self.widths) {
            let prefix = cursor.take(S::prefix_len::<L>(len))?;
            let packed = cursor.take(packed_len::<L>(len, width.into()))?;
            visit(prefix, packed, width.into(), len);
        }
        Ok(())
    }

    fn decode<S: Scheme, L: Lane>(&self, isa: Isa, output: &mut Output<'_, L>) -> Result<()> {
        self.each_block::<S, L>(|prefix, packed, width, len| {
            S::decode(isa, prefix, packed, width, len, output)
        })
    }

    #[inline(never)]
    fn stream<S: Scheme, L: Lane>(&self, isa: Isa, output: &mut Output<'_, L>) -> Result<()> {
        let mut scratch = Scratch::<L>::new();
        memory::stream(output, |stream| {
            self.each_block::<S, L>(|prefix, packed, width, len| {
                stream
                    .extend(scratch.fill(|block| S::decode(isa, prefix, packed, width, len, block)))
            })
        })
    }
}

#[inline]
pub fn check_width<L: Lane>(width: u32) -> Result<()> {
    if width > L::BITS { Err(Error::InvalidWidth { width, max: L::BITS }) } else { Ok(()) }
}

pub fn decoded_len<S: Scheme>(bytes: &[u8], limit: usize) -> Result<usize> {
    within_limit(header::<S>(bytes)?.1, limit)
}

pub fn decode<S: Scheme, T: Integer>(isa: Isa, bytes: &[u8], limit: usize) -> Result<Vec<T>> {
    let encoded = Encoded::open::<S, T>(bytes, limit)?;
    buffer::collect(encoded.len, |output| encoded.decode::<S, T::Lane>(isa, output))
        .map(bytemuck::cast_vec)
}

pub fn decode_into<S: Scheme, T: Integer>(
    isa: Isa,
    bytes: &[u8],
    limit: usize,
    values: &mut [T],
) -> Result<usize> {
    let encoded = Encoded::open::<S, T>(bytes, limit.max(values.len()))?;
    expect_room(encoded.len, values.len())?;
    buffer::overwrite(cast_slice_mut(values), |output| {
        // Not so in `decode`: the system has just zeroed a new vector's pages, so they are in the cache.
        if memory::worth_streaming(encoded.len * size_of::<T>()) {
            encoded.stream::<S, T::Lane>(isa, output)
        } else {
            encoded.decode::<S, T::Lane>(isa, output)
        }
    })
}

/// Defines a module's `Codec`, and its functions for slices, over `$scheme`.
macro_rules! slice_api {
    ($module:literal, $scheme:ty) => {
        /// This module's functions, on a chosen ISA or with another limit.
        ///
        /// ```
        #[doc = concat!("use lanepack::{Isa, ", $module, "::Codec};")]
        ///
        /// let codec = Codec::new().with_isa(Isa::SCALAR).with_limit(2);
        /// assert_eq!(codec.decode::<u8>(&codec.encode(&[1u8, 2]))?, [1, 2]);
        /// assert!(codec.decode::<u8>(&codec.encode(&[1u8, 2, 3])).is_err());
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug)]
        pub struct Codec {
            isa: $crate::Isa,
            limit: usize,
        }

        impl Default for Codec {
            fn default() -> Self {
                Self::new()
            }
        }

        impl Codec {
            /// The settings that the free functions use.
            #[inline]
            #[must_use]
            pub fn new() -> Self {
                Self { isa: $crate::Isa::detect(), limit: $crate::DEFAULT_VALUE_LIMIT }
            }

            /// Runs on `isa`.
            #[inline]
            #[must_use]
            pub fn with_isa(self, isa: $crate::Isa) -> Self {
                Self { isa, ..self }
            }

            /// Refuses to allocate for more than `values`, in place of
            /// [`DEFAULT_VALUE_LIMIT`](crate::DEFAULT_VALUE_LIMIT).
            #[must_use]
            pub fn with_limit(self, values: usize) -> Self {
                Self { limit: values, ..self }
            }

            /// [`encode`] with these settings.
            #[must_use]
            pub fn encode<T: $crate::Integer>(&self, values: &[T]) -> alloc::vec::Vec<u8> {
                $crate::slices::encode::<$scheme, T>(self.isa, values)
            }

            /// [`encode_into`] with these settings.
            ///
            /// # Errors
            /// As for [`encode_into`].
            pub fn encode_into<T: $crate::Integer>(
                &self,
                values: &[T],
                bytes: &mut [u8],
            ) -> $crate::Result<usize> {
                $crate::buffer::overwrite(bytes, |output| {
                    $crate::slices::write::<$scheme, T>(self.isa, values, output)
                })
            }

            /// [`decode`] with these settings.
            ///
            /// # Errors
            /// As for [`decode`].
            pub fn decode<T: $crate::Integer>(
                &self,
                bytes: &[u8],
            ) -> $crate::Result<alloc::vec::Vec<T>> {
                $crate::slices::decode::<$scheme, T>(self.isa, bytes, self.limit)
            }

            /// [`decode_into`] with these settings.
            ///
            /// # Errors
            /// As for [`decode_into`].
            pub fn decode_into<T: $crate::Integer>(
                &self,
                bytes: &[u8],
                values: &mut [T],
            ) -> $crate::Result<usize> {
                $crate::slices::decode_into::<$scheme, T>(self.isa, bytes, self.limit, values)
            }

            /// [`decoded_len`] with these settings.
            ///
            /// # Errors
            /// As for [`decoded_len`].
            pub fn decoded_len(&self, bytes: &[u8]) -> $crate::Result<usize> {
                $crate::slices::decoded_len::<$scheme>(bytes, self.limit)
            }
        }

        /// Encodes a slice of any length, with a width for each 1024 values. The bytes describe
        /// themselves.
        ///
        /// ```
        #[doc = concat!("let bytes = lanepack::", $module, "::encode(&[3u32; 5000]);")]
        /// assert!(bytes.len() < 1400);
        /// ```
        #[must_use]
        pub fn encode<T: $crate::Integer>(values: &[T]) -> alloc::vec::Vec<u8> {
            Codec::new().encode(values)
        }

        /// Like [`encode`], into the caller's buffer. Returns the bytes written.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{encode, encode_into, max_encoded_len};")]
        ///
        /// let mut bytes = vec![0; max_encoded_len::<i16>(3)];
        /// let len = encode_into(&[1i16, -2, 3], &mut bytes)?;
        /// assert_eq!(bytes[..len], encode(&[1i16, -2, 3]));
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// [`OutputTooSmall`](crate::Error::OutputTooSmall), which [`max_encoded_len`] rules out.
        pub fn encode_into<T: $crate::Integer>(
            values: &[T],
            bytes: &mut [u8],
        ) -> $crate::Result<usize> {
            Codec::new().encode_into(values, bytes)
        }

        /// The size that any `len` values encode within.
        ///
        /// ```
        #[doc = concat!("assert!(lanepack::", $module, "::max_encoded_len::<u32>(1024) < 4200);")]
        /// ```
        #[must_use]
        pub fn max_encoded_len<T: $crate::Integer>(len: usize) -> usize {
            $crate::slices::max_encoded_len::<$scheme, T::Lane>(len)
        }

        /// Decodes what [`encode`] wrote. The bytes may sit at any address.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{decode, encode};")]
        ///
        /// assert_eq!(decode::<i64>(&encode(&[i64::MIN, i64::MAX]))?, [i64::MIN, i64::MAX]);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// The bytes are of another format, version or element type, are cut short or run on, or hold
        /// an impossible width. They claim more than [`DEFAULT_VALUE_LIMIT`](crate::DEFAULT_VALUE_LIMIT)
        /// values, or more than fit in memory. There is no checksum: damaged values go unnoticed.
        pub fn decode<T: $crate::Integer>(bytes: &[u8]) -> $crate::Result<alloc::vec::Vec<T>> {
            Codec::new().decode(bytes)
        }

        /// Like [`decode`], into the front of `values`. Returns the count, and touches nothing past
        /// it. After an error `values` is unchanged.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{decode_into, encode};")]
        ///
        /// let mut values = [9u8; 4];
        /// assert_eq!(decode_into(&encode(&[1u8, 2, 3]), &mut values)?, 3);
        /// assert_eq!(values, [1, 2, 3, 9]);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// As for [`decode`], and [`OutputTooSmall`](crate::Error::OutputTooSmall). The limit never
        /// refuses what fits `values`.
        pub fn decode_into<T: $crate::Integer>(
            bytes: &[u8],
            values: &mut [T],
        ) -> $crate::Result<usize> {
            Codec::new().decode_into(bytes, values)
        }

        /// The number of values that the header claims.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{decoded_len, encode};")]
        ///
        /// assert_eq!(decoded_len(&encode(&[0u16; 1025]))?, 1025);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// The header is not of this format and version, or its count is above the limit.
        pub fn decoded_len(bytes: &[u8]) -> $crate::Result<usize> {
            Codec::new().decoded_len(bytes)
        }
    };
}
pub(crate) use slice_api;
